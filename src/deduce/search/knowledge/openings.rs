//! What the rewrite rules can make of one term, and what else they need for it.

use rustc_hash::FxHashMap;

use crate::kernel::{Bindings, Images, Result, RewriteRule, Store, Substitution, Symbol, Term};

/// A part of a left side that a message may fill, and what the intruder must supply beside it.
pub struct Slot {
    pub rule: RewriteRule,
    pub pattern: Term,
    pub beside: Vec<Term>,
}

/// A rule, with a term in one of its slots. The terms may have variables that it leaves free.
pub struct Opening {
    pub rule: RewriteRule,
    pub result: Term,
    pub needs: Vec<Term>,
}

/// The slots from which something passes to the right side, by their heads.
#[derive(Default)]
pub struct Openings {
    slots: FxHashMap<Symbol, Vec<Slot>>,
    /// How far below the head of a slot a variable can be.
    pub depth: usize,
}

/// Every slot of a rule. A pair has none of its own, as it is known exactly when its parts are.
pub fn slots(store: &Store, rule: RewriteRule) -> Vec<Slot> {
    let (mut slots, mut pending) = (Vec::new(), vec![(rule.left, Vec::new())]);
    while let Some((pattern, beside)) = pending.pop() {
        let (head, args) = (store.head(pattern), store.args(pattern));
        if store.signature.can_build(head) {
            for at in (0..args.len()).rev().filter(|&at| !store.is_variable(args[at])) {
                pending.push((args[at], [&beside[..], &args[..at], &args[at + 1..]].concat()));
            }
        }
        if pattern != rule.left && head != Symbol::PAIR {
            slots.push(Slot { rule, pattern, beside });
        }
    }
    slots
}

impl Openings {
    pub fn new(store: &Store) -> Self {
        let mut openings = Self::default();
        for rule in store.signature.rewrites() {
            let passed = store.variables(&[rule.right]);
            for slot in slots(store, rule) {
                let passes = store.contains(slot.pattern, rule.right)
                    || passed.iter().any(|&variable| store.contains(slot.pattern, variable));
                if passes && slot.pattern != rule.right {
                    openings.depth = openings.depth.max(depth(store, slot.pattern));
                    openings.slots.entry(store.head(slot.pattern)).or_default().push(slot);
                }
            }
        }
        openings
    }

    pub fn of(&self, store: &mut Store, term: Term) -> Result<Vec<Opening>> {
        let mut found = Vec::new();
        let slots = self.slots.get(&store.head(term));
        for Slot { rule, pattern, beside } in slots.into_iter().flatten() {
            let mut bindings = Bindings::new();
            if may_match(store, *pattern, term, &mut bindings) {
                let mut filled = |pattern| instance(store, pattern, &bindings);
                let result = filled(rule.right)?;
                let needs =
                    beside.iter().map(|&pattern| filled(pattern)).collect::<Result<_, _>>()?;
                found.push(Opening { rule: *rule, result, needs });
            }
        }
        Ok(found)
    }
}

/// `pattern` with its bound variables replaced, and in normal form if their values are ground.
pub fn instance(store: &mut Store, pattern: Term, bindings: &Bindings) -> Result<Term> {
    if bindings.iter().any(|&(_, value)| store.is_open(value)) {
        return Ok(store.instantiate(pattern, bindings));
    }
    Substitution(bindings.clone()).normal(store, pattern, &mut Images::default())
}

/// Matching, in which a variable of `term` is the intruder's to choose. It recurses only as deep as the pattern.
fn may_match(store: &Store, pattern: Term, term: Term, bindings: &mut Bindings) -> bool {
    if store.is_variable(term) {
        return true;
    } else if store.is_variable(pattern) || !store.is_open(term) {
        return store.matches(pattern, term, bindings);
    }
    let mut pairs = store.args(pattern).iter().zip(store.args(term));
    store.head(pattern) == store.head(term)
        && pairs.all(|(&pattern, &arg)| may_match(store, pattern, arg, bindings))
}

fn depth(store: &Store, pattern: Term) -> usize {
    store.args(pattern).iter().map(|&arg| 1 + depth(store, arg)).max().unwrap_or(0)
}

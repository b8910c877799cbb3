//! The secrets that could make a difference: terms that no one can build, and that have a use.
//!
//! Every lock is taken to be open. The parts of Γ and of the goal are put in the slots of each rule, in
//! every way. The keys that the rule then needs, and its result, are parts for the next round. What no
//! part fixes is `'any'`.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::deduce::search::knowledge::openings::{instance, slots};
use crate::deduce::theory::is_bound;
use crate::kernel::{
    Bindings, Result, RewriteRule, Stop, Store, Symbol, SymbolInfo, Term, TermMap,
};

/// The most symbols in a secret that can be listed.
const LARGEST: u32 = 10_000;
const ROUNDS: usize = 12;
/// The parts that may be tried in slots, and the new ones: at the start, and for each part of Γ.
const TRIALS: [usize; 2] = [1_000_000, 32];
const NEW_PARTS: [usize; 2] = [5_000, 4];

fn is_secret(store: &Store, term: Term) -> bool {
    let head = store.head(term);
    head == Symbol::NAME
        || head == Symbol::PUB
        || matches!(store.signature.info(head), SymbolInfo::Function { private: true, .. })
}

/// The secrets for `roots`, in order, and whether some may be missing.
pub fn of(store: &mut Store, roots: Vec<Term>) -> Result<(Vec<Term>, bool)> {
    let mut parts = Parts::default();
    parts.add(store, roots);
    parts.close(store)?;
    let mut secrets = parts.secrets;
    secrets.sort_unstable();
    let mut sizes = TermMap::<u32>::default();
    let compounds = secrets.iter().copied().filter(|&term| !store.args(term).is_empty());
    for term in store.subterms(compounds, |_| true) {
        let parts = store.args(term).iter().map(|&arg| sizes.get(arg));
        sizes.set(term, parts.fold(1, u32::saturating_add));
    }
    let count = secrets.len();
    secrets.retain(|&secret| sizes.get(secret) <= LARGEST);
    let is_partial = parts.is_partial || secrets.len() < count;
    Ok((secrets, is_partial))
}

/// The terms that may come up, closed under subterms.
#[derive(Default)]
struct Parts {
    all: FxHashSet<Term>,
    by_head: FxHashMap<Symbol, Vec<Term>>,
    secrets: Vec<Term>,
    trials_left: usize,
    most: usize,
    is_partial: bool,
}

impl Parts {
    fn add(&mut self, store: &mut Store, mut pending: Vec<Term>) {
        while let Some(part) = pending.pop() {
            if !self.all.insert(part) {
                continue;
            }
            pending.extend(store.args(part));
            if store.signature.is_mentioned(store.head(part)) {
                self.by_head.entry(store.head(part)).or_default().push(part);
            }
            if is_secret(store, part) {
                self.secrets.push(part);
            } else if let Some([body, key]) = store.binary(part, Symbol::SIGN) {
                pending.push(store.construct(Symbol::PUB, &[key]));
                if let Some([message, _]) = store.binary(body, Symbol::BLIND) {
                    pending.push(store.construct(Symbol::SIGN, &[message, key]));
                }
            }
        }
    }

    fn close(&mut self, store: &mut Store) -> Result<()> {
        self.trials_left = TRIALS[0] + TRIALS[1] * self.all.len();
        self.most = NEW_PARTS[0] + NEW_PARTS[1] * self.all.len();
        let rules: Vec<_> = store.signature.rewrites().collect();
        for _ in 0..ROUNDS {
            let before = self.all.len();
            for &rule in &rules {
                match self.apply(store, rule) {
                    Err(Stop::RewriteSteps) => self.is_partial = true,
                    result => result?,
                }
            }
            if self.all.len() == before {
                return Ok(());
            }
        }
        self.is_partial = true;
        Ok(())
    }

    /// Adds the keys and the result of each use of `rule`.
    fn apply(&mut self, store: &mut Store, rule: RewriteRule) -> Result<()> {
        let patterns: Vec<Term> = slots(store, rule).iter().map(|slot| slot.pattern).collect();
        let keys: Vec<Term> =
            patterns.iter().copied().filter(|&slot| is_secret(store, slot)).collect();
        if rule.is_subterm && keys.is_empty() {
            return Ok(());
        }
        let right = store.rewrite(rule.right)?;
        let [all, passed, in_keys] =
            [&[rule.left], &[right], &keys[..]].map(|terms| store.variables(terms));
        let is_buildable = (store.subterms([right], |_| true).into_iter())
            .all(|part| store.is_variable(part) || store.signature.can_build(store.head(part)));
        let any = store.signature.constant("any");
        let any = store.construct(any, &[]);
        let made = [&keys[..], &[right]].concat();
        for mut bindings in self.fillings(store, &[&patterns[..], &[right]].concat())? {
            store.budget.poll()?;
            if self.all.len() > self.most {
                self.is_partial = true;
                break;
            }
            let mut free = all.clone();
            free.retain(|&variable| !is_bound(store, variable, &bindings));
            let chosen = || passed.iter().filter(|variable| free.contains(variable));
            // A secret that hands on whatever is in it could hold anything, the goal included.
            if chosen().any(|variable| in_keys.contains(variable)) {
                self.is_partial = true;
                continue;
            }
            // `'any'` is then only one of the choices, unless the intruder could build the result.
            let is_new = !(rule.is_subterm || (is_buildable && chosen().count() == passed.len()));
            self.is_partial |= is_new && chosen().next().is_some();
            bindings.extend(free.iter().map(|&variable| (variable, any)));
            let terms = made.iter().map(|&pattern| instance(store, pattern, &bindings));
            let terms = terms.collect::<Result<_, _>>()?;
            self.add(store, terms);
        }
        Ok(())
    }

    /// Each way to match some of `patterns`, or none, with parts.
    fn fillings(&mut self, store: &Store, patterns: &[Term]) -> Result<Vec<Bindings>> {
        let mut found = vec![Bindings::new()];
        for &pattern in patterns {
            let Some(parts) = self.by_head.get(&store.head(pattern)) else { continue };
            for at in 0..found.len() {
                store.budget.poll()?;
                if is_bound(store, pattern, &found[at]) {
                    continue;
                } else if self.trials_left < parts.len() || found.len() > self.most {
                    self.is_partial = true;
                    break;
                }
                self.trials_left -= parts.len();
                for &part in parts {
                    let mut bindings = found[at].clone();
                    if store.matches(pattern, part, &mut bindings) {
                        found.push(bindings);
                    }
                }
            }
        }
        Ok(found)
    }
}

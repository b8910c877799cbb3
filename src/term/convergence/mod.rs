//! Whether a new rewrite rule keeps the rule set subterm-convergent.
//!
//! Such rules always terminate, so the set converges exactly when its critical pairs join.
//! Recursion here is bounded by [`crate::limits::REWRITE_SYMBOLS`].

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Bindings, Declaration, RewriteRule, Store, SymbolInfo, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RewriteFault {
    /// The right side is neither a proper subterm of the left nor ground.
    NotSubterm,
    /// This rule's ground right side could be rewritten further.
    ReducibleRight(RewriteRule),
    /// `peak` has two normal forms, because the new rule overlaps `other`.
    Diverges { peak: Term, results: [Term; 2], other: RewriteRule },
}

/// Checks `rule` against the rules in force, which it leaves as they are.
pub fn check_rewrite(store: &mut Store, rule: RewriteRule) -> Result<(), RewriteFault> {
    if !has_subterm_right(store, rule) && !variables(store, rule.right).is_empty() {
        return Err(RewriteFault::NotSubterm);
    }
    store.signature.push(Declaration::Rewrite(rule));
    let verdict = check_against_all(store, rule);
    store.signature.pop();
    verdict
}

fn has_subterm_right(store: &Store, rule: RewriteRule) -> bool {
    rule.left != rule.right && store.contains(rule.left, rule.right)
}

fn variables(store: &Store, term: Term) -> Vec<Term> {
    let mut subterms = store.subterms([term], |_| true);
    subterms.retain(|&subterm| store.is_variable(subterm));
    subterms
}

fn check_against_all(store: &mut Store, new: RewriteRule) -> Result<(), RewriteFault> {
    let rules: Vec<RewriteRule> = store.signature.rewrites().collect();
    for &rule in rules.iter().filter(|&&rule| !has_subterm_right(store, rule)) {
        let is_redex = |term| {
            let mut candidates = store.signature.rewrites_for(store.head(term)).iter();
            candidates.any(|other| store.matches(other.left, term, &mut Bindings::new()))
        };
        if store.subterms([rule.right], |_| true).into_iter().any(is_redex) {
            return Err(RewriteFault::ReducibleRight(rule));
        }
    }
    for other in rules {
        for (outer, inner) in [(new, other), (other, new)] {
            if let Some((peak, results)) = diverging_overlap(store, outer, inner) {
                return Err(RewriteFault::Diverges { peak, results, other });
            }
        }
    }
    Ok(())
}

/// A critical pair of `inner` inside `outer` that does not join, with the term that it comes from.
fn diverging_overlap(
    store: &mut Store,
    outer: RewriteRule,
    inner: RewriteRule,
) -> Option<(Term, [Term; 2])> {
    let mut pending = vec![(outer.left, Vec::new())];
    while let Some((subterm, path)) = pending.pop() {
        for (position, &arg) in store.args(subterm).iter().enumerate() {
            pending.push((arg, [&path[..], &[position]].concat()));
        }
        if store.head(subterm) != inner.head {
            continue;
        }
        let inner = rename_apart(store, inner, outer);
        let mut unifier = Unifier::default();
        if !unifier.unify(store, subterm, inner.left) {
            continue;
        }
        let by_inner = replace_at(store, outer.left, &path, inner.right);
        let results = [outer.right, by_inner].map(|term| {
            let instance = unifier.apply(store, term);
            store.rewrite(instance)
        });
        if results[0] != results[1] {
            return Some((unifier.apply(store, outer.left), results));
        }
    }
    None
}

/// `rule` with primes on its variables until none is a variable of `other`.
fn rename_apart(store: &mut Store, rule: RewriteRule, other: RewriteRule) -> RewriteRule {
    let mut taken = variables(store, other.left);
    let mut renaming = Bindings::new();
    for variable in variables(store, rule.left) {
        let mut fresh = variable;
        while taken.contains(&fresh) {
            let name = format!("{}'", store.signature.name(store.head(fresh)));
            let symbol = store.signature.symbol(SymbolInfo::Variable(name));
            fresh = store.construct(symbol, &[]);
        }
        taken.push(fresh);
        renaming.push((variable, fresh));
    }
    let [left, right] = [rule.left, rule.right].map(|side| store.instantiate(side, &renaming));
    RewriteRule { left, right, ..rule }
}

fn replace_at(store: &mut Store, term: Term, path: &[usize], replacement: Term) -> Term {
    let Some((&position, rest)) = path.split_first() else { return replacement };
    let mut args = store.args(term).to_vec();
    args[position] = replace_at(store, args[position], rest, replacement);
    store.construct(store.head(term), &args)
}

/// Syntactic unification. It shares structure, since a unifier can be exponential as a tree.
#[derive(Default)]
struct Unifier {
    values: FxHashMap<Term, Term>,
}

impl Unifier {
    fn unify(&mut self, store: &mut Store, left: Term, right: Term) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.apply(store, left), self.apply(store, right));
            if left == right || !seen.insert((left, right)) {
                continue;
            }
            let (term, variable) =
                if store.is_variable(right) { (left, right) } else { (right, left) };
            if store.is_variable(variable) {
                if store.contains(term, variable) {
                    return false;
                }
                let single = Self { values: FxHashMap::from_iter([(variable, term)]) };
                self.values.values_mut().for_each(|value| *value = single.apply(store, *value));
                self.values.insert(variable, term);
            } else if store.head(left) == store.head(right) {
                pending.extend(store.args(left).iter().copied().zip(store.args(right).to_vec()));
            } else {
                return false;
            }
        }
        true
    }

    fn apply(&self, store: &mut Store, term: Term) -> Term {
        let mut image = FxHashMap::default();
        for subterm in store.subterms([term], |_| true) {
            let args: Vec<Term> = store.args(subterm).iter().map(|arg| image[arg]).collect();
            let value = self.values.get(&subterm).copied();
            image.insert(
                subterm,
                value.unwrap_or_else(|| store.construct(store.head(subterm), &args)),
            );
        }
        image[&term]
    }
}

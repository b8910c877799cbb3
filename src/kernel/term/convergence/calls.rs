//! Termination of rules that are not recursive (Arts and Giesl's dependency pairs).
//!
//! A *call* is a part of a right side that may be a new redex. An endless rewriting needs an endless
//! chain of calls, each of which leads to the rule that makes the next. So if no rule can lead back to
//! itself, the rules terminate. Subterm rules make no calls at all. A rule that can lead back needs an
//! order, but only for the rules that its right side may use, so unrelated rules need not share one.

use crate::kernel::limits::Stop;
use crate::kernel::term::{RewriteRule, Store, Substitution, Term};

/// The rules whose calls may lead back to them.
pub fn recursive_rules(store: &mut Store) -> Result<Vec<RewriteRule>, Stop> {
    let rules: Vec<RewriteRule> = store.signature.rewrites().collect();
    let mut callees: Vec<Vec<usize>> = vec![Vec::new(); rules.len()];
    for (index, rule) in rules.iter().enumerate().filter(|(_, rule)| !rule.is_subterm) {
        for call in store.subterms([rule.right], |_| true) {
            let is_old = call != rule.left && store.contains(rule.left, call);
            if is_old || store.signature.rewrites_for(store.head(call)).is_empty() {
                continue;
            }
            let shape = with_vague_args(store, call, &mut 0);
            for (callee, other) in rules.iter().enumerate() {
                store.budget.poll()?;
                callees[index]
                    .extend(Substitution::unifier(store, shape, other.left).map(|_| callee));
            }
        }
    }
    let mut recursive = Vec::new();
    for start in 0..rules.len() {
        store.budget.poll()?;
        let (mut is_reached, mut pending) = (vec![false; rules.len()], callees[start].clone());
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut is_reached[index], true) {
                pending.extend(&callees[index]);
            }
        }
        recursive.extend(is_reached[start].then_some(rules[start]));
    }
    Ok(recursive)
}

/// `rule`, and the rules for each function on the right side of one of these.
pub fn usable_rules(store: &Store, rule: RewriteRule) -> Vec<RewriteRule> {
    let (mut usable, mut next) = (vec![rule], 0);
    while let Some(&rule) = usable.get(next) {
        next += 1;
        for part in store.subterms([rule.right], |_| true) {
            for other in store.signature.rewrites_for(store.head(part)) {
                if !usable.contains(other) {
                    usable.push(*other);
                }
            }
        }
    }
    usable
}

/// `term` with a new variable for each part of its arguments that rewriting could change.
fn with_vague_args(store: &mut Store, term: Term, count: &mut usize) -> Term {
    let mut args = store.args(term).to_vec();
    for arg in &mut args {
        let shape = with_vague_args(store, *arg, count);
        let may_change = store.is_variable(shape)
            || store
                .signature
                .rewrites_for(store.head(shape))
                .iter()
                .any(|rule| Substitution::unifier(store, shape, rule.left).is_some());
        *count += 1;
        // No user can type this name.
        *arg = if may_change { store.variable(&format!("#{count}")) } else { shape };
    }
    store.construct(store.head(term), &args)
}

//! Termination of rules that are not recursive (Arts and Giesl's dependency pairs).
//!
//! A *call* is a part of a right side that may be a new redex. An endless rewriting needs an endless
//! chain of calls, each of which leads to the rule that makes the next. So if no rule can lead back to
//! itself, the rules terminate. Subterm rules make no calls at all.

use crate::interrupt;
use crate::limits::Stop;
use crate::term::{RewriteRule, Store, Substitution, Term};

/// A rule whose calls may lead back to it.
pub fn recursive_rule(store: &mut Store) -> Result<Option<RewriteRule>, Stop> {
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
                interrupt::poll()?;
                callees[index]
                    .extend(Substitution::unifier(store, shape, other.left).map(|_| callee));
            }
        }
    }
    // Rules that call only rules that end, end.
    let mut ends = vec![false; rules.len()];
    while let Some(index) =
        (0..rules.len()).find(|&at| !ends[at] && callees[at].iter().all(|&callee| ends[callee]))
    {
        ends[index] = true;
    }
    // Following calls for long enough arrives on a cycle.
    let next = |&index: &usize| callees[index].iter().copied().find(|&callee| !ends[callee]);
    Ok(std::iter::successors(ends.iter().position(|ends| !ends), next)
        .nth(rules.len())
        .map(|index| rules[index]))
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

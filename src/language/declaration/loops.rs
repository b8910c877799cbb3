//! Looks for a rewriting that never ends, to show why rules were refused.
//!
//! It starts from each rule, and goes on from the right side by narrowing. If a term is reached that
//! holds an instance of the first, the same steps can be made again inside it, for ever.

use std::collections::VecDeque;

use crate::kernel::term::convergence::{Narrowing, narrowings};
use crate::kernel::{Bindings, RewriteRule, Stop, Store, Term};

const SEQUENCES: usize = 3_000;
const LARGEST_TERM: usize = 600;

/// Terms of which each rewrites to the next, and the last has an instance of the first inside it.
pub fn find(store: &mut Store, rules: &[RewriteRule]) -> Result<Option<Vec<Term>>, Stop> {
    let mut pending: VecDeque<Vec<Term>> =
        rules.iter().map(|rule| vec![rule.left, rule.right]).collect();
    let mut made = 0;
    while let Some(sequence) = pending.pop_front() {
        let (first, last) = (sequence[0], sequence[sequence.len() - 1]);
        if !store.is_within(first, LARGEST_TERM) || !store.is_within(last, LARGEST_TERM) {
            continue;
        }
        let parts = store.subterms([last], |_| true);
        if parts.iter().any(|&part| store.matches(first, part, &mut Bindings::new())) {
            return Ok(Some(sequence));
        }
        for &rule in rules.iter().filter(|_| made < SEQUENCES).collect::<Vec<_>>() {
            for Narrowing { unifier, result } in narrowings(store, last, rule, &sequence)? {
                made += 1;
                let terms = sequence.iter().chain([&result]);
                let terms = terms.map(|&term| unifier.apply(store, term));
                pending.push_back(terms.collect::<Result<_, _>>()?);
            }
        }
    }
    Ok(None)
}

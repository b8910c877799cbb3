//! A few rounds of completion, to suggest the rules that a set lacks.
//!
//! The two results of a critical pair are equal in the theory already, so a rule from one to the other
//! changes no equation. The smallest such rule that keeps the set terminating is added, until all join.

use std::rc::Rc;

use super::{diverging_overlaps, is_within, unproved_termination, with_rules};
use crate::limits::Stop;
use crate::term::{Bindings, Rewrites, Store, SymbolInfo, Term};

const MOST_RULES: usize = 6;
const PAIRS: usize = 40;
const LARGEST_SIDE: usize = 40;

/// The rules that would complete those in force, of which `new` are the latest. None, if that fails.
pub fn complete(store: &mut Store, new: &Rewrites) -> Result<Vec<[Term; 2]>, Stop> {
    let mut added: Vec<[Term; 2]> = Vec::new();
    loop {
        let extra = Rc::new(store.rewrites(&added));
        let unchecked = [&new.rules[..], &extra.rules].concat();
        let overlaps =
            match with_rules(store, &extra, |store| diverging_overlaps(store, &unchecked, PAIRS)) {
                Err(Stop::RewriteSteps) => return Ok(Vec::new()),
                overlaps => overlaps?,
            };
        if overlaps.is_empty() {
            return Ok(added);
        }
        let both_ways = overlaps
            .iter()
            .flat_map(|overlap| [overlap.results, [overlap.results[1], overlap.results[0]]]);
        let candidates: Vec<_> = both_ways.filter(|&sides| is_rule(store, sides)).collect();
        let mut best: Option<((usize, usize), [Term; 2])> = None;
        for sides in candidates {
            let [left, right] = sides.map(|side| store.subterms([side], |_| true).len());
            let (size, trial) =
                ((left + right, right), Rc::new(store.rewrites(&[&added[..], &[sides]].concat())));
            if best.is_none_or(|best| size < best.0)
                && with_rules(store, &trial, unproved_termination)?.is_none()
            {
                best = Some((size, sides));
            }
        }
        match best.filter(|_| added.len() < MOST_RULES) {
            Some((_, sides)) => added.push(without_needless_primes(store, sides)),
            None => return Ok(Vec::new()),
        }
    }
}

fn is_rule(store: &Store, [left, right]: [Term; 2]) -> bool {
    matches!(store.signature.info(store.head(left)), SymbolInfo::Function { .. })
        && [left, right].into_iter().all(|side| is_within(store, side, LARGEST_SIDE))
        && store.variables(&[left, right]) == store.variables(&[left])
}

fn without_needless_primes(store: &mut Store, sides: [Term; 2]) -> [Term; 2] {
    let (mut taken, mut renaming) = (store.variables(&sides), Bindings::new());
    for variable in taken.clone() {
        let name = store.signature.name(store.head(variable)).trim_end_matches('\'').to_owned();
        let plain = store.variable(&name);
        if !taken.contains(&plain) {
            taken.push(plain);
            renaming.push((variable, plain));
        }
    }
    sides.map(|side| store.instantiate(side, &renaming))
}

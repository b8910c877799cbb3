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
/// The candidates for one rule that are tried for termination.
const TRIALS: usize = 4;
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
        let mut candidates: Vec<_> = both_ways.filter(|&sides| is_rule(store, sides)).collect();
        let mut chosen = None;
        for _ in 0..if added.len() < MOST_RULES { TRIALS } else { 0 } {
            let smallest = candidates.iter().copied().min_by_key(|sides| {
                let [left, right] = sides.map(|side| store.subterms([side], |_| true).len());
                (left + right, right)
            });
            let Some(sides) = smallest else { break };
            candidates.retain(|other| *other != sides);
            let trial = Rc::new(store.rewrites(&[&added[..], &[sides]].concat()));
            if with_rules(store, &trial, unproved_termination)?.is_none() {
                chosen = Some(sides);
                break;
            }
        }
        let Some(sides) = chosen else { return Ok(Vec::new()) };
        added.push(without_needless_primes(store, sides));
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

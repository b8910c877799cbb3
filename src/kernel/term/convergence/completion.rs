//! A few rounds of completion, to suggest the rules that a set lacks.
//!
//! The two results of a critical pair are equal in the theory already, so a rule from one to the other
//! changes no equation. The smallest such rule that keeps the set terminating is added, until all join.
//! If that does not end, it is tried again from a guess, which does add an equation.

use std::rc::Rc;

use super::{diverging_overlaps, guesses, is_within, unproved_termination, with_rules};
use crate::kernel::limits::Stop;
use crate::kernel::term::{Bindings, Rewrites, Store, SymbolInfo, Term};

const MOST_RULES: usize = 6;
const PAIRS: usize = 40;
/// The candidates for one rule that are tried for termination.
const TRIALS: usize = 4;
const LARGEST_SIDE: usize = 40;
const GUESSES: usize = 6;

/// The rules that would complete a set. There are none if the search failed.
#[derive(Clone, Debug)]
pub struct Completion {
    pub rules: Vec<[Term; 2]>,
    /// Whether the first is a guess, and not a consequence of the set.
    pub is_guessed: bool,
}

/// Completes the rules in force, of which `new` are the latest.
pub fn complete(store: &mut Store, new: &Rewrites) -> Result<Completion, Stop> {
    let rules = extend(store, new, Vec::new())?;
    if !rules.is_empty() {
        return Ok(Completion { rules, is_guessed: false });
    }
    let mut best = Vec::new();
    for guess in first_guesses(store, new)? {
        let trial = Rc::new(store.rewrites(&[guess]));
        if best.len() != 1 && with_rules(store, &trial, unproved_termination)?.is_none() {
            let rules = extend(store, new, vec![guess])?;
            if best.is_empty() || (1..best.len()).contains(&rules.len()) {
                best = rules;
            }
        }
    }
    Ok(Completion { rules: best, is_guessed: true })
}

fn first_guesses(store: &mut Store, new: &Rewrites) -> Result<Vec<[Term; 2]>, Stop> {
    let overlaps = match diverging_overlaps(store, &new.rules, PAIRS) {
        Err(Stop::RewriteSteps) => Vec::new(),
        overlaps => overlaps?,
    };
    let mut found = Vec::new();
    for [first, second] in overlaps.into_iter().map(|overlap| overlap.results) {
        for sides in [[first, second], [second, first]] {
            if !is_rule(store, sides) {
                continue;
            }
            for guess in guesses::from(store, sides) {
                let guess = without_needless_primes(store, guess);
                if is_rule(store, guess) && !found.contains(&guess) && found.len() < GUESSES {
                    found.push(guess);
                }
            }
        }
    }
    Ok(found)
}

/// `added`, and the consequences that would make all pairs join. Nothing, if that fails.
fn extend(
    store: &mut Store,
    new: &Rewrites,
    mut added: Vec<[Term; 2]>,
) -> Result<Vec<[Term; 2]>, Stop> {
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

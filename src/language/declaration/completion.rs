//! A few rounds of Knuth and Bendix's completion, to suggest the rules that a set lacks.
//!
//! The two results of a critical pair are equal in the theory already, so a rule from one to the other
//! changes no equation. The smallest such rule that keeps the set terminating is added, until all join.
//! If that does not end, it is tried again from a guess, which does add an equation.

use super::guesses;
use crate::kernel::term::convergence::{self, Overlap, unproved_termination};
use crate::kernel::{Bindings, Result, RewriteRule, Stop, Store, Term};

pub type Sides = [Term; 2];

const MOST_RULES: usize = 6;
const PAIRS: usize = 40;
/// The candidates for one rule that are tried for termination.
const TRIALS: usize = 4;
const LARGEST_SIDE: usize = 40;
const GUESSES: usize = 6;

/// The rules that would complete a set. There are none if the search failed.
#[derive(Clone, Debug)]
pub struct Completion {
    pub rules: Vec<Sides>,
    /// Whether the first is a guess, and not a consequence of the set.
    pub is_guessed: bool,
}

/// Completes `new` and the rules in force, which together are `all`.
pub fn complete(store: &mut Store, new: &[Sides], all: &[RewriteRule]) -> Result<Completion> {
    let rules = extend(store, new, Vec::new())?;
    if !rules.is_empty() {
        return Ok(Completion { rules, is_guessed: false });
    }
    let mut best = Vec::new();
    for guess in first_guesses(store, new, all)? {
        if best.len() != 1 && unproved_termination(store, &[new, &[guess]].concat())?.is_none() {
            let rules = extend(store, new, vec![guess])?;
            if best.is_empty() || (1..best.len()).contains(&rules.len()) {
                best = rules;
            }
        }
    }
    Ok(Completion { rules: best, is_guessed: true })
}

/// The results of the critical pairs that do not join, each both ways round, if they can be worked out.
fn unjoined(store: &mut Store, new: &[Sides]) -> Result<Option<Vec<Sides>>> {
    let both_ways = |Overlap { results: [first, second], .. }| [[first, second], [second, first]];
    match convergence::diverging_overlaps(store, new, PAIRS) {
        Err(Stop::RewriteSteps) => Ok(None),
        overlaps => Ok(Some(overlaps?.into_iter().flat_map(both_ways).collect())),
    }
}

fn first_guesses(store: &mut Store, new: &[Sides], all: &[RewriteRule]) -> Result<Vec<Sides>> {
    let mut found = Vec::new();
    for sides in unjoined(store, new)?.unwrap_or_default() {
        if !is_rule(store, sides) {
            continue;
        }
        for guess in guesses::from(store, all, sides) {
            let guess = without_needless_primes(store, guess);
            if is_rule(store, guess) && !found.contains(&guess) && found.len() < GUESSES {
                found.push(guess);
            }
        }
    }
    Ok(found)
}

/// `added`, and the consequences that would make all pairs join. Nothing, if that fails.
fn extend(store: &mut Store, new: &[Sides], mut added: Vec<Sides>) -> Result<Vec<Sides>> {
    loop {
        let so_far = [new, &added].concat();
        let Some(mut candidates) = unjoined(store, &so_far)? else { return Ok(Vec::new()) };
        if candidates.is_empty() {
            return Ok(added);
        }
        candidates.retain(|&sides| is_rule(store, sides));
        let mut chosen = None;
        for _ in 0..if added.len() < MOST_RULES { TRIALS } else { 0 } {
            let smallest = candidates.iter().copied().min_by_key(|sides| {
                let [left, right] = sides.map(|side| store.subterms([side], |_| true).len());
                (left + right, right)
            });
            let Some(sides) = smallest else { break };
            candidates.retain(|other| *other != sides);
            if unproved_termination(store, &[&so_far[..], &[sides]].concat())?.is_none() {
                chosen = Some(sides);
                break;
            }
        }
        let Some(sides) = chosen else { return Ok(Vec::new()) };
        added.push(without_needless_primes(store, sides));
    }
}

fn is_rule(store: &Store, sides: Sides) -> bool {
    sides.iter().all(|&side| store.is_within(side, LARGEST_SIDE))
        && convergence::is_rule(store, sides)
}

fn without_needless_primes(store: &mut Store, sides: Sides) -> Sides {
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

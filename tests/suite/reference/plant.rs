//! Derivable terms, made by running the rules forwards. This needs no decision procedure.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::decide::{eliminations, is_public};
use super::generate::World;
use super::term::{Term, Values};

const LARGEST: usize = 24;

/// The terms that some random moves of the intruder add to Γ, oldest first.
pub fn planted(world: &World, gamma: &[Term], rng: &mut Rng) -> Vec<Term> {
    let mut known = gamma.to_vec();
    let rules = world.rules.sides.iter();
    let rules: Vec<_> =
        rules.filter(|(left, _)| matches!(left, Term::Apply(head, _) if is_public(head))).collect();
    for _ in 0..40 {
        let mut new = Vec::new();
        if rules.is_empty() || rng.usize(..5) == 0 {
            new.push(world.combine(rng, true, &mut |rng| known[rng.usize(..known.len())].clone()));
        } else {
            let (left, _) = rules[rng.usize(..rules.len())];
            let mut values = Values::new();
            if supply(left.args(), &known, &mut values, rng) {
                new.push(left.instance(&values));
            }
        }
        let all: BTreeSet<Term> = known.iter().cloned().collect();
        new.extend(known.iter().flat_map(|term| eliminations(world, &all, term)));
        for term in new {
            if term.size() <= LARGEST && !known.contains(&term) {
                known.push(term);
            }
        }
    }
    known.split_off(gamma.len())
}

/// Chooses values under which each pattern is known or built from known terms, if it comes on some.
fn supply(mut patterns: Vec<&Term>, known: &[Term], values: &mut Values, rng: &mut Rng) -> bool {
    loop {
        patterns.sort_by_key(|pattern| pattern.size());
        let Some(pattern) = patterns.pop() else { return true };
        let fit = |term: &Term| {
            let mut extended = values.clone();
            pattern.matches(term, &mut extended).then_some(extended)
        };
        let mut fits: Vec<Values> = known.iter().filter_map(fit).collect();
        let can_build = matches!(pattern, Term::Apply(head, _) if is_public(head));
        if can_build && (fits.is_empty() || rng.usize(..4) == 0) {
            patterns.extend(pattern.args());
        } else if fits.is_empty() {
            return false;
        } else {
            *values = fits.swap_remove(rng.usize(..fits.len()));
        }
    }
}

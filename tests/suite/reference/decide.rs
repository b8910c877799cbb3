//! Derivability as closure under 𝒩, within the subterms and the unblinded signatures.

use std::collections::{BTreeMap, BTreeSet};

use dashu_int::IBig;
use dashu_int::ops::Abs;

use super::generate::World;
use super::rules::Rules;
use super::term::{CONSTRUCTORS, Op, Term, Values, Vector, subterms};

/// How often a homomorphism is applied to each known term. The problems are small enough for this.
const DEGREES: u32 = 7;

/// Rules beyond subterms give terms without end, so those are added only up to this many known terms.
const MOST_KNOWN: usize = 16;

type Known = BTreeSet<Term>;

pub fn is_derivable(world: &World, gamma: &[Term], goal: &Term) -> bool {
    let universe = subterms(gamma.iter().chain([goal]));
    let mut known: Known = gamma.iter().cloned().collect();
    while !known.contains(goal) {
        let mut new: Vec<Term> =
            known.iter().flat_map(|term| eliminations(world, &known, term)).collect();
        new.extend(universe.iter().filter(|term| can_build(&known, term)).cloned());
        for &op in &world.ops {
            let is_sum = combinations(op, world.has_homomorphism(op), &known);
            new.extend(
                universe
                    .iter()
                    .filter(|term| !known.contains(term) && is_sum(term.vector(op)))
                    .cloned(),
            );
            if world.has_powers && op == Op::Times {
                let is_raised = |term: &&Term| {
                    let (base, exponent) = term.as_power();
                    known.iter().map(Term::as_power).any(|(own, from)| {
                        let parts = [(exponent.clone(), 0, IBig::ONE), (from, 0, IBig::NEG_ONE)];
                        own == base && is_sum(Term::sum(op, parts).vector(op))
                    })
                };
                new.extend(universe.iter().filter(is_raised).cloned());
            }
        }
        for (left, right) in &world.rules.sides {
            if matches!(left, Term::Apply(head, _) if is_public(head)) {
                let aimed =
                    universe.iter().filter(|term| !known.contains(term)).filter_map(|term| {
                        let mut values = Values::new();
                        (matches!(right, Term::Apply(..)) && right.matches(term, &mut values))
                            .then_some(values)
                    });
                let starts = aimed.chain([Values::new()]);
                let ways: Vec<_> =
                    starts.flat_map(|values| assignments(&left.args(), values, &known)).collect();
                new.extend(ways.iter().map(|values| right.instance(values)).filter(|result| {
                    universe.contains(result) || (known.len() < MOST_KNOWN && result.size() < 12)
                }));
            }
        }
        let before = known.len();
        known.extend(new);
        if known.len() == before {
            return false;
        }
    }
    true
}

pub fn eliminations(world: &World, known: &Known, term: &Term) -> Vec<Term> {
    let mut results = Vec::new();
    results.extend(
        term.split("pair").into_iter().flat_map(|(left, right)| [left.clone(), right.clone()]),
    );
    let locked = term.split("enc").or(term.split("blind"));
    results
        .extend(locked.filter(|(_, key)| known.contains(key)).map(|(message, _)| message.clone()));
    if let Some((body, key)) = term.split("sign") {
        if world.reveals || known.contains(&Term::apply("pub", vec![key.clone()])) {
            results.push(body.clone());
        }
        let blinded = body.split("blind").filter(|(_, factor)| known.contains(factor));
        results.extend(
            blinded.map(|(message, _)| Term::apply("sign", vec![message.clone(), key.clone()])),
        );
    }
    results
}

pub fn is_public(head: &str) -> bool {
    CONSTRUCTORS.contains(&head) || Rules::in_force().is_public(head)
}

fn can_build(known: &Known, term: &Term) -> bool {
    known.contains(term)
        || matches!(term, Term::Apply(head, args) if is_public(head) && args.iter().all(|arg| can_build(known, arg)))
}

/// Each way to extend `values` so that all the patterns are known, or built from known terms.
fn assignments(patterns: &[&Term], values: Values, known: &Known) -> Vec<Values> {
    // Variables go last, and any known term will do for one that nothing else has fixed.
    let Some(at) = (0..patterns.len()).max_by_key(|&at| patterns[at].size()) else {
        return vec![values];
    };
    let (pattern, rest) = (patterns[at], [&patterns[..at], &patterns[at + 1..]].concat());
    if let Term::Name(variable) = pattern
        && let Some(value) = values.get(variable)
    {
        return if can_build(known, value) {
            assignments(&rest, values, known)
        } else {
            Vec::new()
        };
    }
    let mut ways = Vec::new();
    for term in known.iter().take(if let Term::Name(_) = pattern { 1 } else { usize::MAX }) {
        let mut extended = values.clone();
        if pattern.matches(term, &mut extended) {
            ways.extend(assignments(&rest, extended, known));
        }
    }
    if matches!(pattern, Term::Apply(head, _) if is_public(head)) {
        ways.extend(assignments(&[rest, pattern.args()].concat(), values, known));
    }
    ways
}

/// A test for whether a vector is a combination of the known terms.
fn combinations(op: Op, has_homomorphism: bool, known: &Known) -> Box<dyn Fn(Vector) -> bool> {
    let mut rows: Vec<Vector> = known.iter().map(|term| term.vector(op)).collect();
    if op == Op::Plus {
        return Box::new(move |goal| adds_up(&rows, &goal));
    }
    for shift in (1..=DEGREES).filter(|_| has_homomorphism) {
        rows.extend(
            known.iter().map(|term| Term::sum(op, [(term.clone(), shift, IBig::ONE)]).vector(op)),
        );
    }
    // Xor is the integers with twice every coordinate thrown in.
    let coordinates: BTreeSet<_> =
        rows.iter().flat_map(|row| row.keys().cloned()).filter(|_| op == Op::Xor).collect();
    rows.extend(
        coordinates.into_iter().map(|coordinate| Vector::from([(coordinate, IBig::from(2))])),
    );
    let mut echelon = BTreeMap::new();
    while let Some(lead) = rows.iter().filter_map(|row| row.keys().next().cloned()).min() {
        // Euclid's algorithm on one column.
        let smallest = (0..rows.len())
            .filter(|&at| rows[at].contains_key(&lead))
            .min_by_key(|&at| (&rows[at][&lead]).abs());
        let pivot = rows.swap_remove(smallest.unwrap());
        rows.iter_mut().for_each(|row| reduce(row, &pivot, &lead));
        if rows.iter().any(|row| row.contains_key(&lead)) {
            rows.push(pivot)
        } else {
            drop(echelon.insert(lead, pivot))
        }
    }
    Box::new(move |mut goal| {
        echelon.iter().for_each(|(lead, pivot)| reduce(&mut goal, pivot, lead));
        goal.is_empty()
    })
}

fn reduce(row: &mut Vector, pivot: &Vector, lead: &(Term, u32)) {
    if let Some(quotient) = row.get(lead).map(|count| count / &pivot[lead]) {
        subtract(row, pivot, &quotient);
    }
}

fn subtract(row: &mut Vector, other: &Vector, times: &IBig) {
    other.iter().for_each(|(coordinate, count)| {
        *row.entry(coordinate.clone()).or_default() -= count * times
    });
    row.retain(|_, count| !count.is_zero());
}

fn adds_up(rows: &[Vector], goal: &Vector) -> bool {
    let Some(first) = goal.keys().next() else { return true };
    rows.iter().filter(|row| row.contains_key(first)).any(|row| {
        let mut rest = goal.clone();
        subtract(&mut rest, row, &IBig::ONE);
        rest.values().all(|count| *count > IBig::ZERO) && adds_up(rows, &rest)
    })
}

//! Derivability as closure under 𝒩, within the subterms and the unblinded signatures.

use std::collections::{BTreeMap, BTreeSet};

use dashu_int::IBig;
use dashu_int::ops::Abs;

use super::generate::World;
use super::term::{CONSTRUCTORS, Op, PATTERNS, Term, Values, Vector, subterms};

/// How often a homomorphism is applied to each known term. The problems are small enough for this.
const DEGREES: u32 = 7;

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
        }
        for (left, right) in PATTERNS.iter().filter(|_| world.has_rules) {
            let variables = subterms([left])
                .into_iter()
                .filter_map(|term| if let Term::Name(name) = term { Some(name) } else { None });
            let can_apply = |values: &Values| {
                left.args().iter().all(|arg| can_build(&known, &arg.instance(values)))
            };
            new.extend(
                assignments(variables, &universe)
                    .into_iter()
                    .filter(can_apply)
                    .map(|values| right.instance(&values)),
            );
        }
        let before = known.len();
        known.extend(new);
        if known.len() == before {
            return false;
        }
    }
    true
}

fn eliminations(world: &World, known: &Known, term: &Term) -> Vec<Term> {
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

fn can_build(known: &Known, term: &Term) -> bool {
    let is_public =
        |head: &String| CONSTRUCTORS.contains(&head.as_str()) || term.theory().is_some();
    known.contains(term)
        || matches!(term, Term::Apply(head, args) if is_public(head) && args.iter().all(|arg| can_build(known, arg)))
}

fn assignments(variables: impl Iterator<Item = String>, universe: &Known) -> Vec<Values> {
    variables.fold(vec![Values::new()], |partial, variable| {
        let extended = |values: &Values, term: &Term| {
            values.clone().into_iter().chain([(variable.clone(), term.clone())]).collect()
        };
        partial
            .iter()
            .flat_map(|values| universe.iter().map(|term| extended(values, term)))
            .collect()
    })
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

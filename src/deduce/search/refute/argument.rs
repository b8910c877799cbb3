//! A refutation for people: with the smallest invariants that will do, and why each term is outside.

use rustc_hash::FxHashMap;

use super::invariant::{Invariant, tally_against};
use super::witness::{Parities, echelon, first_accepted};
use crate::deduce::search::Prover;
use crate::deduce::theory::{self, Echelon, anchors};
use crate::kernel::refutation::{
    Advice, ClosedSet, Flaw, Refutation, Span, Tally, Test, Witness, openings,
};
use crate::kernel::{AlgebraKind, Bindings, Count, Gamma, Result, Store, Summand, Symbol, Term};

/// Beyond so many atoms, invariants or sums to tell apart, nobody would check by hand.
const PLAIN_ATOMS: usize = 300;
const PLAIN_INVARIANTS: usize = 12;
const PLAIN_SUMS: usize = 2_000;

pub struct Argument {
    pub refutation: Refutation,
    pub witness: Witness,
    /// The evidence for each plain AC sum that needed any.
    pub advice: Vec<(Term, Advice)>,
    /// For each of the witness's spans, which sums it has.
    pub sums: Vec<Sums>,
    pub invariants: Vec<Invariant>,
    /// Held terms, each with a term that opening it would take.
    pub shut: Vec<(Term, Term)>,
    /// The goal, and then the other terms that the argument needs to be outside.
    pub outside: Vec<(Term, Vec<Obstacle>)>,
}

impl Argument {
    pub fn goal(&self) -> Term {
        self.refutation.goal()
    }
}

pub enum Sums {
    /// Those that keep to these of the invariants.
    Keeping(std::ops::Range<usize>),
    /// Those that these sums reduce to nothing.
    Reducible(Vec<Term>),
    /// Those that pass many parities at once.
    Even,
}

/// Why one of the ways to be inside fails.
pub enum Obstacle {
    /// It is not held, and it cannot be built.
    Secret,
    Lacks(Term),
    /// No held sum has this atom of it, which is outside.
    Stray(Term),
    /// The invariant at this position comes to this.
    Breaks(usize, Count),
    /// The span of this operator does not have it.
    Unspanned(Symbol),
    NoPower,
    /// It is no instance of a schema with values that are inside.
    NoInstance,
    /// No piece that fits into a plain AC sum has this atom.
    Uncovered(Term),
    /// This comes to zero in each piece, and to the number in the sum.
    Weighed(Invariant, Count),
    NoCombination,
    /// A tree with this many nodes.
    Cases(usize),
}

/// A witness that the kernel has accepted.
struct Accepted {
    refutation: Refutation,
    set: ClosedSet,
    witness: Witness,
    advice: Vec<(Term, Advice)>,
}

fn accept(
    store: &mut Store,
    gamma: &Gamma,
    goal: Term,
    witness: Witness,
) -> Result<Accepted, Flaw> {
    let mut given = indexmap::IndexMap::<_, _, rustc_hash::FxBuildHasher>::default();
    let adviser = &mut |store: &mut Store, sum, pieces: &[Term]| {
        if !given.contains_key(&sum) {
            given.insert(sum, theory::advise(store, sum, pieces, PLAIN_ATOMS)?);
        }
        Ok(given.get(&sum).cloned())
    };
    let mut set = ClosedSet::check(store, witness.clone(), adviser)?;
    let refutation = set.refute(store, gamma, goal, adviser)?;
    Ok(Accepted { refutation, set, witness, advice: given.into_iter().collect() })
}

impl Prover {
    /// A checked argument that `goal` is underivable, unless it is derivable.
    pub fn argue(&mut self, store: &mut Store, goal: Term) -> Result<Option<Argument>, Flaw> {
        let (gamma, settled) = (&self.gamma, self.settled);
        let saturation = self.saturation.over(store, gamma, settled, true)?;
        if saturation.decide(store, goal)? {
            return Ok(None);
        }
        let mut accepted =
            first_accepted(store, saturation, gamma, Parities::Always, &mut |store, witness| {
                accept(store, gamma, goal, witness)
            })?;
        let (mut plain, mut are_plain) = (accepted.witness.clone(), Vec::new());
        for (operator, span) in &mut plain.spans {
            let echelon =
                (span.atoms.len() <= PLAIN_ATOMS).then(|| echelon(saturation, *operator)).flatten();
            if let Some(echelon) = echelon
                && let Some(tallies) = plain_tallies(store, &accepted, *operator, &echelon)?
            {
                *span = Span { atoms: echelon.atoms, test: Test::Tallies(tallies) };
                are_plain.push(*operator);
            }
        }
        if !are_plain.is_empty() {
            accepted = accept(store, gamma, goal, plain)?;
        }
        Ok(Some(describe(store, accepted, &are_plain)?))
    }
}

impl Accepted {
    /// The goal first.
    fn outside(&self) -> impl Iterator<Item = Term> {
        let goal = self.refutation.goal();
        let others = self.set.judged().iter().rev().copied();
        let is_outside = move |&term: &Term| term != goal && self.set.verdict(term) == Some(false);
        [goal].into_iter().chain(others.filter(is_outside))
    }

    /// The parts of a sum that are outside, and that the span does not list.
    fn strays(&self, store: &Store, operator: Symbol, sum: Term) -> Vec<Summand> {
        let is_accounted =
            |atom| self.set.lists(operator, atom) || self.set.verdict(atom) == Some(true);
        store.summands(operator, sum).filter(|part| !is_accounted(part.atom)).collect()
    }
}

/// A few tallies that keep out all that the exact span had to.
fn plain_tallies(
    store: &Store,
    exact: &Accepted,
    operator: Symbol,
    echelon: &Echelon,
) -> Result<Option<Vec<Tally>>> {
    let strays = |sum| exact.strays(store, operator, sum);
    let power = |term| {
        store.binary(term, Symbol::POWER).filter(|_| store.signature.exponents() == Some(operator))
    };
    let mut exponents = FxHashMap::<_, Vec<Term>>::default();
    for [base, exponent] in exact.witness.held.iter().filter_map(|&term| power(term)) {
        exponents.entry((base, strays(exponent))).or_default().push(exponent);
    }
    let mut sums: Vec<Vec<Summand>> = Vec::new();
    for term in exact.outside() {
        sums.extend(strays(term).is_empty().then(|| store.summands(operator, term).collect()));
        if let Some([base, exponent]) = power(term) {
            for &held in exponents.get(&(base, strays(exponent))).into_iter().flatten() {
                let negated = |part: Summand| Summand { count: -part.count, ..part };
                let inverse = store.summands(operator, held).map(negated);
                sums.push(store.summands(operator, exponent).chain(inverse).collect());
            }
        }
        if sums.len() > PLAIN_SUMS {
            return Ok(None);
        }
    }
    let mut tallies = Vec::new();
    while let Some(sum) = sums.first() {
        let tally = tally_against(store, operator, echelon, sum)?;
        let Some(tally) = tally.filter(|_| tallies.len() < PLAIN_INVARIANTS) else {
            return Ok(None);
        };
        let invariant = Invariant::new(operator, &echelon.atoms, &tally);
        sums.retain(|sum| invariant.breach(sum).is_none());
        tallies.push(tally);
    }
    Ok(Some(tallies))
}

fn describe(store: &mut Store, accepted: Accepted, are_plain: &[Symbol]) -> Result<Argument> {
    let (mut sums, mut invariants) = (Vec::new(), Vec::new());
    let mut listings = FxHashMap::<Term, Vec<Symbol>>::default();
    for &(operator, Span { ref atoms, ref test }) in &accepted.witness.spans {
        atoms.iter().for_each(|&atom| listings.entry(atom).or_default().push(operator));
        sums.push(match test {
            Test::Tallies(tallies) if are_plain.contains(&operator) => {
                invariants
                    .extend(tallies.iter().map(|tally| Invariant::new(operator, atoms, tally)));
                Sums::Keeping(invariants.len() - tallies.len()..invariants.len())
            }
            Test::Tallies(_) => Sums::Even,
            Test::Basis(rows) => {
                let sum = |row: &Vec<Summand<u32>>| {
                    let parts: Vec<_> =
                        row.iter().map(|part| part.with_atom(atoms[part.atom as usize])).collect();
                    store.sum(operator, &parts)
                };
                Sums::Reducible(rows.iter().map(sum).collect::<Result<_, _>>()?)
            }
        });
    }
    let shut = shut(store, &accepted)?;
    let advice = accepted.advice.iter().map(|(sum, advice)| (*sum, advice)).collect();
    let mut ac_sums = FxHashMap::<_, Vec<Term>>::default();
    let is_ac = |term| {
        store.is_sum(term) && store.signature.algebra(store.head(term)).kind == AlgebraKind::Ac
    };
    for &sum in accepted.witness.held.iter().filter(|&&term| is_ac(term)) {
        store.args(sum).iter().for_each(|&atom| ac_sums.entry(atom).or_default().push(sum));
    }
    let view =
        View { store, accepted: &accepted, invariants: &invariants, listings, advice, ac_sums };
    let obstacles = |term| store.budget.poll().map(|()| (term, view.obstacles(term)));
    let outside = accepted.outside().map(obstacles).collect::<Result<_, _>>()?;
    let Accepted { refutation, witness, advice, .. } = accepted;
    Ok(Argument { refutation, witness, advice, sums, invariants, shut, outside })
}

/// The held terms that a left rule, a root or a rewrite rule would open, each with what that lacks.
fn shut(store: &mut Store, accepted: &Accepted) -> Result<Vec<(Term, Term)>> {
    let Accepted { set, witness, .. } = accepted;
    let anchors: Vec<_> =
        store.signature.rewrites().flat_map(|rule| anchors(store, rule)).collect();
    let mut shut = Vec::new();
    for &holder in &witness.held {
        store.budget.poll()?;
        let mut ways = openings(store, holder).into_vec();
        for anchor in &anchors {
            let mut values = Bindings::new();
            if store.matches(anchor.pattern, holder, &mut values) {
                let part = store.instantiate(anchor.rule.right, &values);
                let mut beside =
                    anchor.beside.iter().map(|&pattern| store.instantiate(pattern, &values));
                ways.push((beside.find(|&key| set.verdict(key) == Some(false)), part));
            }
        }
        let keys =
            ways.into_iter().filter(|way| set.verdict(way.1) != Some(true)).filter_map(|way| way.0);
        shut.extend(keys.filter(|&key| set.verdict(key) == Some(false)).map(|key| (holder, key)));
    }
    shut.dedup();
    Ok(shut)
}

struct View<'a> {
    store: &'a Store,
    accepted: &'a Accepted,
    invariants: &'a [Invariant],
    /// For each atom, the operators whose spans list it.
    listings: FxHashMap<Term, Vec<Symbol>>,
    advice: FxHashMap<Term, &'a Advice>,
    /// For each atom, the held plain AC sums that have it.
    ac_sums: FxHashMap<Term, Vec<Term>>,
}

impl View<'_> {
    fn obstacles(&self, term: Term) -> Vec<Obstacle> {
        let (store, head) = (self.store, self.store.head(term));
        let listings = self.listings.get(&term).map_or(&[][..], Vec::as_slice);
        let is_built = head == Symbol::POWER || store.signature.can_build(head);
        let lacking =
            store.args(term).iter().find(|&&arg| self.accepted.set.verdict(arg) == Some(false));
        let own = match lacking {
            _ if store.is_sum(term) => Some(self.of_sum(head, term)),
            Some(&arg) if is_built => Some(Obstacle::Lacks(arg)),
            _ => listings.is_empty().then_some(Obstacle::Secret),
        };
        let as_atom = listings.iter().map(|&operator| self.unspanned(operator, term));
        let has_schema =
            self.accepted.witness.schemas.iter().any(|&schema| store.head(schema) == head);
        let no_power = (head == Symbol::POWER).then_some(Obstacle::NoPower);
        let ways = [own, has_schema.then_some(Obstacle::NoInstance), no_power];
        ways.into_iter().flatten().chain(as_atom).collect()
    }

    fn of_sum(&self, operator: Symbol, sum: Term) -> Obstacle {
        if self.store.signature.algebra(operator).kind != AlgebraKind::Ac {
            return match self.accepted.strays(self.store, operator, sum).first() {
                Some(part) => Obstacle::Stray(part.atom),
                None => self.unspanned(operator, sum),
            };
        }
        match self.advice.get(&sum) {
            Some(Advice::Cases(splits)) => Obstacle::Cases(splits.len()),
            Some(Advice::Span(Span { atoms, test: Test::Tallies(tallies) })) => {
                let invariant = Invariant::new(operator, atoms, &tallies[0]);
                let total =
                    invariant.breach(&self.store.summands(operator, sum).collect::<Vec<_>>());
                total.map_or(Obstacle::NoCombination, |total| Obstacle::Weighed(invariant, total))
            }
            Some(_) => Obstacle::NoCombination,
            None => {
                self.uncovered(operator, sum).map_or(Obstacle::NoCombination, Obstacle::Uncovered)
            }
        }
    }

    fn uncovered(&self, operator: Symbol, sum: Term) -> Option<Term> {
        let (store, atoms) = (self.store, self.store.args(sum));
        let need: Vec<_> = store.summands(operator, sum).map(|part| part.count).collect();
        let fits =
            |part: Summand| atoms.binary_search(&part.atom).is_ok_and(|at| part.count <= need[at]);
        let supplies = |piece: &Term| store.summands(operator, *piece).all(fits);
        let is_outside = |atom: &Term| self.accepted.set.verdict(*atom) == Some(false);
        let is_supplied =
            |atom: &Term| self.ac_sums.get(atom).is_some_and(|own| own.iter().any(supplies));
        atoms.iter().copied().find(|atom| is_outside(atom) && !is_supplied(atom))
    }

    fn unspanned(&self, operator: Symbol, term: Term) -> Obstacle {
        let sum: Vec<_> = self.store.summands(operator, term).collect();
        let mut own = self.invariants.iter().enumerate().filter(|own| own.1.operator == operator);
        own.find_map(|(at, invariant)| Some(Obstacle::Breaks(at, invariant.breach(&sum)?)))
            .unwrap_or(Obstacle::Unspanned(operator))
    }
}

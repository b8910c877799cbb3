//! Proposing refutations. The state in which a search ended describes all that is derivable, so one
//! closed set serves for every goal. It is kept, and follows the search's layers as Γ grows and shrinks.

mod argument;
mod invariant;
#[cfg(test)]
mod tests;

pub use argument::{Argument, Obstacle, Sums};
pub use invariant::Invariant;

use super::Prover;
use super::saturate::{Origin, Saturation};
use crate::kernel::Gamma;
use crate::kernel::refutation::{Advice, ClosedSet, Flaw, Refutation, Witness};
use crate::limits::Stop;
use crate::term::{AlgebraKind, Store, Symbol, Term};
use crate::theory::{self, Echelon};

/// How often one no may describe a set afresh, on the way through the layers.
const FRESH_STARTS: usize = 3;

/// What earlier refutations have left for the next.
#[derive(Default)]
pub(super) struct Kept {
    set: Option<ClosedSet>,
    /// The set was described whole when there were `base` layers. It has a checkpoint under each later one.
    base: usize,
    depth: usize,
    /// How many sets have been described whole.
    wholes: usize,
}

fn advise(store: &mut Store, sum: Term, pieces: &[Term]) -> Result<Option<Advice>, Stop> {
    theory::advise(store, sum, pieces, 0).map(Some)
}

impl Prover {
    /// Has the kernel check a no that the search has just given.
    pub fn refute(&mut self, store: &mut Store, goal: Term) -> Result<Refutation, Flaw> {
        let Self { saturation: layers, gamma, settled, closed: kept, .. } = self;
        layers.over(store, gamma, *settled, false)?;
        kept.rewind_to(layers.unchanged());
        let (first, wholes) =
            (if kept.wholes == 0 { layers.depth() } else { kept.depth }, kept.wholes);
        layers.revisit(store, gamma, first, &mut |store, saturation, len| {
            kept.follow(store, saturation, (gamma, len), kept.wholes < wholes + FRESH_STARTS)
        })?;
        let depth = layers.depth();
        let saturation = layers.over(store, gamma, *settled, false)?;
        saturation.consider(store, &[goal])?;
        if let Some(set) = &mut kept.set
            && let Some(refutation) = accepted(set.refute(store, gamma, goal, &mut advise))?
        {
            return Ok(refutation);
        }
        // Most sessions ask once, or of one Γ. A set that is to grow needs its rows.
        let parities = if kept.wholes == 0 { Parities::Always } else { Parities::IfDense };
        **kept = Kept { set: None, base: depth, depth, wholes: kept.wholes + 1 };
        first_accepted(store, saturation, gamma, parities, &mut |store, witness| {
            let mut set = ClosedSet::check(store, witness, &mut advise)?;
            let refutation = set.refute(store, gamma, goal, &mut advise)?;
            kept.set = Some(set);
            Ok(refutation)
        })
    }
}

impl Kept {
    fn rewind_to(&mut self, depth: usize) {
        match &mut self.set {
            Some(set) if self.base <= depth => {
                (depth..self.depth).for_each(|_| set.rewind());
                self.depth = self.depth.min(depth);
            }
            None if self.base <= depth => self.depth = self.depth.min(depth),
            _ => *self = Self { wholes: self.wholes, ..Self::default() },
        }
    }

    /// Takes in the top layer of `saturation`, which ends at `len` members.
    fn follow(
        &mut self,
        store: &mut Store,
        saturation: &mut Saturation,
        (gamma, len): (&Gamma, usize),
        may_start_afresh: bool,
    ) -> Result<(), Stop> {
        let conclude = |store: &mut Store, mut set: ClosedSet| {
            set.include(store, gamma, len, &mut advise).map(|()| set)
        };
        self.depth += 1;
        if let Some(mut set) = self.set.take() {
            let is_spent = |operator, atom| {
                (saturation.is_known(atom) || set.is_held(atom)) && !set.lists(operator, atom)
            };
            if let Some(mut growth) = saturation.theories.news(store, &is_spent) {
                growth.held.extend(saturation.recently_known().iter().map(|known| known.0));
                set.checkpoint();
                let grown = set.with(store, &growth, &mut advise);
                self.set = accepted(grown.and_then(|set| conclude(store, set)))?;
            }
        }
        if self.set.is_none() && may_start_afresh {
            (self.base, self.wholes) = (self.depth, self.wholes + 1);
            let witness = witness(store, saturation, (gamma, len), Parities::IfDense)?;
            let set = ClosedSet::check(store, witness, &mut advise);
            self.set = accepted(set.and_then(|set| conclude(store, set)))?;
        }
        Ok(())
    }
}

/// What the kernel gave, if anything. Another description may succeed where it has refused one.
fn accepted<T>(checked: Result<T, Flaw>) -> Result<Option<T>, Stop> {
    match checked {
        Err(Flaw::Stop(stop)) if !stop.is_unknown() => Err(stop),
        checked => Ok(checked.ok()),
    }
}

/// When random parities stand in for the rows of xor. They are faster to check, but cannot change.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Parities {
    Always,
    IfDense,
    Never,
}

/// Tries the witness that is fastest to check, and if chance is against it, the exact one.
fn first_accepted<T>(
    store: &mut Store,
    saturation: &mut Saturation,
    gamma: &Gamma,
    parities: Parities,
    check: &mut dyn FnMut(&mut Store, Witness) -> Result<T, Flaw>,
) -> Result<T, Flaw> {
    let fast = witness(store, saturation, (gamma, gamma.len()), parities)?;
    match check(store, fast) {
        Err(Flaw::GoalInside | Flaw::NoSecret(_) | Flaw::Unopened { .. } | Flaw::Escapes(_)) => {
            let exact = witness(store, saturation, (gamma, gamma.len()), Parities::Never)?;
            check(store, exact)
        }
        done => done,
    }
}

fn witness(
    store: &mut Store,
    saturation: &mut Saturation,
    (gamma, len): (&Gamma, usize),
    parities: Parities,
) -> Result<Witness, Stop> {
    // The solver for powers keeps some of its findings to itself until it is asked.
    if let Some(group) = store.signature.exponents() {
        let mut powers = echelon(saturation, group).map_or(Vec::new(), |echelon| echelon.atoms);
        powers.retain(|&atom| store.head(atom) == Symbol::POWER);
        saturation.consider(store, &powers)?;
    }
    let span = |&operator: &Symbol| {
        let echelon = echelon(saturation, operator).filter(|echelon| !echelon.rows.is_empty())?;
        let is_plain_xor =
            store.signature.algebra(operator).kind == AlgebraKind::Xor && !echelon.has_degrees();
        let uses_parities =
            parities == Parities::Always || (parities == Parities::IfDense && echelon.is_dense);
        Some((
            operator,
            if uses_parities && is_plain_xor {
                echelon.into_parities()
            } else {
                echelon.into_basis()
            },
        ))
    };
    let spans = store.signature.algebras().iter().filter_map(span).collect();
    let is_member = |term| gamma.position(term).is_some_and(|at| at < len);
    let mut held = gamma.members()[..len].to_vec();
    held.extend(learned(store, saturation.known()).filter(|&term| !is_member(term)));
    held.extend(unreported(saturation, &saturation.theories.ground_facts()));
    Ok(Witness { held, schemas: saturation.theories.schemas(store), spans })
}

fn echelon(saturation: &Saturation, operator: Symbol) -> Option<Echelon> {
    saturation.theories.echelon(operator, usize::MAX, &|atom| saturation.is_known(atom))
}

/// The known terms that need to be held. One that was built does only if it may be in an exponent.
fn learned(store: &Store, known: &[(Term, Origin)]) -> impl Iterator<Item = Term> {
    let has_powers = store.signature.exponents().is_some();
    known.iter().filter(move |known| has_powers || known.1 != Origin::Built).map(|known| known.0)
}

/// What the rules gave that nothing else had a use for.
fn unreported(saturation: &Saturation, facts: &[Term]) -> impl Iterator<Item = Term> {
    facts.iter().copied().filter(|&fact| !saturation.is_known(fact))
}

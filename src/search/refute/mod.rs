//! Proposing refutations. The state in which a search ended describes all that is derivable, so one
//! closed set serves for every goal, and often still does when Γ has a few more members. When it
//! does not, a small set for the goal's part of Γ may do.

mod argument;
mod growth;
mod invariant;
mod slice;
#[cfg(test)]
mod tests;

pub use argument::{Argument, Obstacle, Sums};
pub use invariant::Invariant;

use rustc_hash::FxHashMap;

use super::Prover;
use super::saturate::{Origin, Saturation};
use crate::kernel::refutation::{Advice, ClosedSet, Flaw, Refutation, Witness};
use crate::kernel::{Gamma, Prefix};
use crate::limits::Stop;
use crate::term::{AlgebraKind, Store, Symbol, Term};
use crate::theory::{self, Echelon};
use growth::grown;
use slice::Slices;

/// What earlier refutations have left for the next.
#[derive(Default)]
pub(super) struct Kept {
    whole: Option<Whole>,
    slices: Slices,
    /// Whether aliases alone have failed to describe the sums of Γ.
    needs_spans: bool,
}

/// A set that the kernel has found closed, and the members that it was made for.
#[derive(Default)]
struct Whole {
    set: ClosedSet,
    members: Prefix,
    /// How many ground facts the rules had given when they were last looked at.
    facts: usize,
    /// The sum that each alias was made for.
    sums: FxHashMap<Term, Term>,
}

fn advise(store: &mut Store, sum: Term, pieces: &[Term]) -> Result<Option<Advice>, Stop> {
    theory::advise(store, sum, pieces, 0).map(Some)
}

impl Prover {
    /// Has the kernel check a no that the search has just given.
    pub fn refute(&mut self, store: &mut Store, goal: Term) -> Result<Refutation, Flaw> {
        let saturation = self.saturation.over(store, &self.gamma, self.settled, false)?;
        let gamma = &self.gamma;
        let conclude = |store: &mut Store, mut whole: Whole| {
            whole.members = gamma.prefix(gamma.len());
            Ok((whole.set.refute(store, gamma, goal, &mut advise)?, whole))
        };
        let is_first = self.closed.is_none();
        let Kept { whole, slices, needs_spans } = &mut **self.closed.get_or_insert_default();
        let extend = |store: &mut Store, saturation: &mut Saturation, old| match grown(
            store, saturation, gamma, old,
        )
        .and_then(|new| conclude(store, new))
        {
            Err(Flaw::Stop(stop)) if !stop.is_unknown() => Err(stop),
            done => Ok(done.ok()),
        };
        let mut done = whole.take().map_or(Ok(None), |old| extend(store, saturation, old))?;
        if done.is_none() && !is_first {
            match slices.refute(store, saturation, gamma, goal) {
                Ok(Some(refutation)) => return Ok(refutation),
                Err(Flaw::Stop(stop)) if !stop.is_unknown() => return Err(stop.into()),
                // A term of the slice was past a limit, and the search may have stopped half-way.
                Err(Flaw::Stop(_)) => {
                    self.forget_work();
                    self.is_derivable(store, goal)?;
                    return self.refute(store, goal);
                }
                _ => {}
            }
            // An atom that a span lists can never be learned, so a set with none lasts longer.
            if !*needs_spans {
                let empty = ClosedSet::check(store, Witness::default(), &mut advise);
                if let Ok(set) = empty {
                    done = extend(store, saturation, Whole { set, ..Whole::default() })?;
                }
                *needs_spans = done.is_none();
            }
        }
        let (refutation, new) = match done {
            Some(done) => done,
            None => first_accepted(store, saturation, gamma, &mut |store, witness| {
                let set = ClosedSet::check(store, witness, &mut advise)?;
                conclude(store, Whole { set, ..Whole::default() })
            })?,
        };
        *whole = Some(new);
        Ok(refutation)
    }
}

/// Tries the witness that is fastest to check, and if chance is against it, the exact one.
fn first_accepted<T>(
    store: &mut Store,
    saturation: &mut Saturation,
    gamma: &Gamma,
    check: &mut dyn FnMut(&mut Store, Witness) -> Result<T, Flaw>,
) -> Result<T, Flaw> {
    let fast = witness(store, saturation, gamma, true)?;
    match check(store, fast) {
        Err(Flaw::GoalInside | Flaw::NoSecret(_) | Flaw::Unopened { .. } | Flaw::Escapes(_)) => {
            let exact = witness(store, saturation, gamma, false)?;
            check(store, exact)
        }
        done => done,
    }
}

fn witness(
    store: &mut Store,
    saturation: &mut Saturation,
    gamma: &Gamma,
    uses_parities: bool,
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
    let mut held = gamma.members().to_vec();
    held.extend(learned(store, saturation.known()).filter(|&term| !gamma.contains(term)));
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

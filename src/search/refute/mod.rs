//! Proposing refutations. The state in which a search ended describes all that is derivable, so one
//! closed set serves for every goal. It is kept, and follows the search's layers as Γ grows and shrinks.

mod argument;
mod invariant;
#[cfg(test)]
mod tests;
mod witness;

pub use argument::{Argument, Obstacle, Sums};
pub use invariant::Invariant;

use super::Prover;
use super::saturate::Saturation;
use crate::kernel::Gamma;
use crate::kernel::refutation::{Advice, ClosedSet, Flaw, Refutation};
use crate::limits::Stop;
use crate::term::{Store, Term};
use crate::theory;
use witness::{Parities, first_accepted, witness};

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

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
use super::layers::Layers;
use super::saturate::Saturation;
use crate::deduce::theory;
use crate::kernel::refutation::{Advice, ClosedSet, Flaw, Refutation};
use crate::kernel::{Gamma, Result, Store, Term};
use witness::{Parities, first_accepted, witness};

/// How often one no may describe a set afresh, on the way through the layers.
const FRESH_STARTS: usize = 3;

type Checked = Result<ClosedSet, Flaw>;

/// What earlier refutations have left for the next.
#[derive(Default)]
pub(super) struct Kept {
    /// It has a checkpoint under each layer after its base, and one more under the goals judged since.
    set: Option<ClosedSet>,
    /// How many of the search's layers the set was described from, and how many it has taken in by now.
    base: usize,
    depth: usize,
    /// How often a set has been described whole.
    descriptions: usize,
}

fn advise(store: &mut Store, sum: Term, pieces: &[Term]) -> Result<Option<Advice>> {
    theory::advise(store, sum, pieces, 0).map(Some)
}

impl Prover {
    /// Has the kernel check a no that the search has just given.
    pub fn refute(&mut self, store: &mut Store, goal: Term) -> Result<Refutation, Flaw> {
        let Self { saturation: layers, gamma, settled, closed: kept, .. } = self;
        // Most sessions ask just once, so the first set is made to be checked fast, and not to grow.
        let is_first = kept.descriptions == 0;
        layers.over(store, gamma, *settled, false)?;
        if !is_first {
            kept.catch_up(store, layers, gamma)?;
        }
        let depth = layers.mark();
        let saturation = layers.over(store, gamma, *settled, false)?;
        saturation.consider(store, &[goal])?;
        if let Some(set) = &mut kept.set
            && let Some(refutation) = accepted(set.refute(store, gamma, goal, &mut advise))?
        {
            return Ok(refutation);
        }
        let parities = if is_first { Parities::Always } else { Parities::IfDense };
        **kept = Kept { set: None, base: depth, depth, descriptions: kept.descriptions + 1 };
        first_accepted(store, saturation, gamma, parities, &mut |store, witness| {
            let mut set = ClosedSet::check(store, witness, &mut advise)?;
            set.include(store, gamma, gamma.len(), &mut advise)?;
            set.checkpoint();
            let refutation = set.refute(store, gamma, goal, &mut advise)?;
            kept.set = Some(set);
            Ok(refutation)
        })
    }
}

impl Kept {
    /// Drops the layers that the search has dropped, and takes in its new ones.
    fn catch_up(
        &mut self,
        store: &mut Store,
        layers: &mut Layers<Saturation>,
        gamma: &Gamma,
    ) -> Result<()> {
        let shared = layers.unchanged();
        if shared == self.depth && shared == layers.depth() {
            return Ok(());
        }
        if shared < self.base {
            (self.set, self.base, self.depth) = (None, 0, 0);
        }
        // Old goals go too, or each would be judged again whenever Γ changes.
        let mut set = self.set.take();
        set.iter_mut().for_each(|set| (shared..=self.depth).for_each(|_| set.rewind()));
        self.depth = self.depth.min(shared);
        let most = self.descriptions + FRESH_STARTS;
        layers.revisit(store, gamma, self.depth, &mut |store, saturation, len| {
            self.depth += 1;
            // A set that is closed will do if it also has the members so far.
            let including = |store: &mut Store, checked: Checked| -> Result<_> {
                let Some(mut set) = accepted(checked)? else { return Ok(None) };
                Ok(accepted(set.include(store, gamma, len, &mut advise))?.map(|()| set))
            };
            let larger = set.take().and_then(|set| grown(store, saturation, set));
            set = larger.map_or(Ok(None), |larger| including(store, larger))?;
            if set.is_none() && self.descriptions < most {
                (self.base, self.descriptions) = (self.depth, self.descriptions + 1);
                let witness = witness(store, saturation, (gamma, len), Parities::IfDense)?;
                let whole = ClosedSet::check(store, witness, &mut advise);
                set = including(store, whole)?;
            }
            Ok(())
        })?;
        set.iter_mut().for_each(ClosedSet::checkpoint);
        self.set = set;
        Ok(())
    }
}

/// The set with the top layer of `saturation`, if that can be checked piecemeal.
fn grown(store: &mut Store, saturation: &Saturation, mut set: ClosedSet) -> Option<Checked> {
    let is_spent = |operator, atom| {
        (saturation.is_known(atom) || set.is_held(atom)) && !set.lists(operator, atom)
    };
    let mut growth = saturation.theories.news(store, &is_spent)?;
    growth.held.extend(saturation.recently_known().iter().map(|known| known.0));
    set.checkpoint();
    Some(set.with(store, &growth, &mut advise))
}

/// What the kernel gave, if anything. Another description may succeed where it has refused one.
fn accepted<T>(checked: Result<T, Flaw>) -> Result<Option<T>> {
    match checked {
        Err(Flaw::Stop(stop)) if !stop.is_unknown() => Err(stop),
        checked => Ok(checked.ok()),
    }
}

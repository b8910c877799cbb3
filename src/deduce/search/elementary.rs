//! The context for `id` by hand, from the solvers over exactly Γ.
//!
//! Along a hash chain each context repeats the one before, so the work behind a long one is kept.

use super::Prover;
use super::layers::Incremental;
use crate::deduce::theory::{Reach, SharedParts, Supply, Theories};
use crate::deduce::trail::undo_fields;
use crate::kernel::{Context, Result, Store, Term, Theory};

/// A context with fewer new parts is cheap to find again, and may be shorter for a larger Γ.
const LONG_CONTEXT: usize = 32;

pub(super) struct Elementary {
    theories: Theories,
    /// Those of the contexts whose work has been kept.
    parts: SharedParts,
}

impl Prover {
    /// A context with which `id` proves Γ ⊢ `goal`, if there is one.
    pub fn context_for(&mut self, store: &mut Store, goal: Term) -> Result<Option<Context>> {
        if self.gamma.contains(goal) {
            return Ok(Some(Context::Hole(goal)));
        }
        let Elementary { theories, parts } =
            self.elementary.over(store, &self.gamma, self.settled, true)?;
        // A solver reports a term only once.
        let powers = store.signature.exponents().map(Theory::Sum);
        for theory in powers.into_iter().chain([Theory::Rewriting]) {
            if let Some(&Some((part, _))) = parts.get(&(theory, goal)) {
                return Ok(Some(Context::nested(store, theory, part)));
            }
        }
        theories.want(store, goal);
        let Some((_, theory)) = theories.settle(store)?.into_iter().find(|found| found.0 == goal)
        else {
            return theories.doubt(&|term| term != goal).map_or(Ok(None), Err);
        };
        let (since, before) = (&|term| self.gamma.contains(term).then_some(0), parts.values.len());
        let context =
            theories.solver(theory).witness(store, goal, &mut Supply { since, now: 1, parts })?;
        if parts.values.len() >= before + LONG_CONTEXT {
            self.elementary.keep_scratch();
        }
        Ok(Some(context))
    }
}

impl Incremental for Elementary {
    fn empty(store: &Store) -> Self {
        Self { theories: Theories::new(store, Reach::Contexts), parts: SharedParts::default() }
    }

    fn assume(&mut self, store: &mut Store, members: &[Term]) -> Result<()> {
        members.iter().for_each(|&member| self.theories.hold(store, member, None));
        self.theories.bridges.clear();
        self.theories.settle(store).map(drop)
    }
}

undo_fields!(Elementary: theories, parts);

//! Keeps an incremental structure in step with a Γ that grows and shrinks.
//!
//! Γ is a stack, and so is the work on it: each batch of members is a layer over a checkpoint. After
//! `assume a; derive s; assume b; derive s; undo`, the layer for `b` is rolled back, and that for `a` stays.

use crate::kernel::{Gamma, Prefix};
use crate::limits::Stop;
use crate::term::{Store, Term};
use crate::theory::{Reach, Theories};
use crate::trail::Backtrack;

pub trait Incremental: Backtrack {
    fn empty(store: &Store) -> Self;
    fn assume(&mut self, store: &mut Store, members: &[Term]) -> Result<(), Stop>;
}

impl Incremental for Theories {
    fn empty(store: &Store) -> Self {
        Self::new(store, Reach::Contexts)
    }

    fn assume(&mut self, store: &mut Store, members: &[Term]) -> Result<(), Stop> {
        members.iter().for_each(|&member| self.hold(store, member, None));
        self.bridges.clear();
        self.settle(store).map(drop)
    }
}

/// One layer for each batch of members, and on top a scratch layer for goals.
pub struct Layers<T> {
    state: Option<T>,
    /// The first has no checkpoint under it: starting again is cheaper than logging it all.
    layers: Vec<Prefix>,
    has_scratch: bool,
}

impl<T> Default for Layers<T> {
    fn default() -> Self {
        Self { state: None, layers: Vec::new(), has_scratch: false }
    }
}

impl<T: Incremental> Layers<T> {
    /// The structure for exactly `gamma`. With `fresh`, its scratch layer is empty.
    pub fn over(
        &mut self,
        store: &mut Store,
        gamma: &Gamma,
        boundary: usize,
        fresh: bool,
    ) -> Result<&mut T, Stop> {
        let has_shrunk = self.layers.last().is_some_and(|&layer| !gamma.starts_with(layer));
        if self
            .layers
            .first()
            .is_none_or(|&first| first.len == 0 && gamma.len() > 0 || !gamma.starts_with(first))
        {
            *self = Self::default();
        }
        let state = self.state.get_or_insert_with(|| T::empty(store));
        if self.has_scratch {
            if !fresh && self.layers.last() == Some(&gamma.prefix(gamma.len())) {
                return Ok(state);
            }
            state.rollback();
            self.has_scratch = false;
        }
        while self.layers.pop_if(|layer| !gamma.starts_with(*layer)).is_some() {
            state.rollback();
        }
        // A Γ that has shrunk may shrink again, so its end goes into ever thinner layers.
        let margins = [4_096, 256, 16, 1].into_iter().filter(|_| has_shrunk);
        let mut ends: Vec<usize> =
            margins.filter_map(|margin| gamma.len().checked_sub(margin)).collect();
        ends.extend([boundary.min(gamma.len()), gamma.len()]);
        ends.sort_unstable();
        for end in ends {
            let start = self.layers.last().map(|layer| layer.len);
            if start.map_or(end > 0 || gamma.len() == 0, |start| start < end) {
                if start.is_some() {
                    state.checkpoint();
                }
                state.assume(store, &gamma.members()[start.unwrap_or(0)..end])?;
                self.layers.push(gamma.prefix(end));
            }
        }
        state.checkpoint();
        self.has_scratch = true;
        Ok(state)
    }
}

//! Keeps an incremental structure in step with a Γ that grows and shrinks.
//!
//! Γ is a stack, and so is the work on it: each batch of members is a layer over a checkpoint. After
//! `assume a; derive s; assume b; derive s; undo`, the layer for `b` is rolled back, and that for `a` stays.

use crate::deduce::trail::Undo;
use crate::kernel::{Gamma, Prefix, Result, Store, Term};

pub trait Incremental: Undo {
    fn empty(store: &Store) -> Self;
    fn assume(&mut self, store: &mut Store, members: &[Term]) -> Result<()>;
}

/// One layer for each batch of members, and on top a scratch layer for goals.
pub struct Layers<T> {
    state: Option<T>,
    /// The first has no checkpoint under it: starting again is cheaper than logging it all.
    layers: Vec<Prefix>,
    has_scratch: bool,
    /// How many layers have stayed since [`Self::mark`].
    unchanged: usize,
}

impl<T> Default for Layers<T> {
    fn default() -> Self {
        Self { state: None, layers: Vec::new(), has_scratch: false, unchanged: 0 }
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
    ) -> Result<&mut T> {
        let has_shrunk = self.layers.last().is_some_and(|&layer| !gamma.starts_with(layer));
        let is_stale =
            |&first: &Prefix| first.len == 0 && gamma.len() > 0 || !gamma.starts_with(first);
        if self.layers.first().is_none_or(is_stale) {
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
        self.unchanged = self.unchanged.min(self.layers.len());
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

    /// Makes the scratch layer one that lasts for as long as the members under it do.
    pub fn keep_scratch(&mut self) {
        if std::mem::take(&mut self.has_scratch) {
            self.layers.extend(self.layers.last().copied());
        }
    }

    pub fn depth(&self) -> usize {
        self.layers.len()
    }

    /// Counts changes from here on, and gives the depth.
    pub fn mark(&mut self) -> usize {
        self.unchanged = self.depth();
        self.unchanged
    }

    pub fn unchanged(&self) -> usize {
        self.unchanged
    }

    /// After [`Self::over`], visits the layers from position `first` on, each with only a scratch layer
    /// above it, and with the number of members that it ends at. For that the later ones are made again.
    pub fn revisit(
        &mut self,
        store: &mut Store,
        gamma: &Gamma,
        first: usize,
        visit: &mut dyn FnMut(&mut Store, &mut T, usize) -> Result<()>,
    ) -> Result<()> {
        // An error half-way leaves no structure, rather than one with layers missing.
        let Some(mut state) = self.state.take() else { return Ok(()) };
        let layers = std::mem::take(self).layers;
        if first + 1 < layers.len() {
            (first..layers.len()).for_each(|_| state.rollback());
            state.checkpoint();
        }
        for (at, layer) in layers.iter().enumerate().skip(first) {
            if at > first {
                state.rollback();
                state.checkpoint();
                state.assume(store, &gamma.members()[layers[at - 1].len..layer.len])?;
                state.checkpoint();
            }
            visit(store, &mut state, layer.len)?;
        }
        *self = Self { state: Some(state), unchanged: first, layers, has_scratch: true };
        Ok(())
    }
}

//! A map from terms that costs little to make, however many terms the store has.

use crate::term::Term;

const PAGE: usize = 1_024;

/// A page that was never written to is empty.
#[derive(Default)]
pub(super) struct Paged<T>(Vec<Box<[T]>>);

impl<T: Copy + Default> Paged<T> {
    #[inline]
    pub fn get(&self, term: Term) -> T {
        let page = self.0.get(term.index() / PAGE);
        page.and_then(|page| page.get(term.index() % PAGE)).copied().unwrap_or_default()
    }

    #[inline]
    pub fn entry(&mut self, term: Term) -> &mut T {
        let at = term.index() / PAGE;
        if at >= self.0.len() {
            self.0.resize_with(at + 1, Box::default);
        }
        if self.0[at].is_empty() {
            self.0[at] = vec![T::default(); PAGE].into();
        }
        &mut self.0[at][term.index() % PAGE]
    }

    #[inline]
    pub fn set(&mut self, term: Term, value: T) {
        *self.entry(term) = value;
    }
}

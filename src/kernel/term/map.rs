//! A table with one value for every term.

use super::Term;

/// A dense map from terms, in which a missing entry is the default value.
#[derive(Clone, Debug, Default)]
pub struct TermMap<T>(Vec<T>);

impl<T: Copy + Default> TermMap<T> {
    pub const EMPTY: Self = Self(Vec::new());

    #[inline]
    pub fn get(&self, term: Term) -> T {
        self.0.get(term.index()).copied().unwrap_or_default()
    }

    #[inline(always)]
    pub fn entry(&mut self, term: Term) -> &mut T {
        if term.index() >= self.0.len() {
            self.grow(term);
        }
        &mut self.0[term.index()]
    }

    #[cold]
    fn grow(&mut self, term: Term) {
        self.0.resize(term.index() + 64, T::default());
    }

    #[inline(always)]
    pub fn set(&mut self, term: Term, value: T) {
        *self.entry(term) = value;
    }
}

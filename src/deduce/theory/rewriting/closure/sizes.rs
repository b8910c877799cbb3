//! The sizes of terms as trees, each worked out once.

use crate::kernel::{Store, Term};

#[derive(Default)]
pub struct Sizes(Vec<[u64; 2]>);

impl Sizes {
    fn both(&mut self, store: &Store, term: Term) -> [u64; 2] {
        for term in store.terms_from(self.0.len()) {
            let parts = || store.args(term).iter().map(|arg| self.0[arg.index()]);
            let [whole, open] =
                [0, 1].map(|at| parts().fold(1, |size, part| part[at].saturating_add(size)));
            self.0.push([whole, if store.is_open(term) { open } else { 0 }]);
        }
        self.0[term.index()]
    }

    pub fn whole(&mut self, store: &Store, term: Term) -> u64 {
        self.both(store, term)[0]
    }

    /// The symbols outside the ground parts. Matching takes about this long, and recurses no deeper.
    pub fn open(&mut self, store: &Store, term: Term) -> usize {
        self.both(store, term)[1].min(u32::MAX.into()) as usize
    }
}

//! Syntactic unification. It shares structure, since a unifier can be exponential as a tree.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::{Bindings, Images, Store, Term};
use crate::kernel::limits::Result;

/// Values for variables. A value may have other variables that have values, but there is no cycle.
#[derive(Clone, Debug, Default)]
pub struct Substitution(pub Bindings);

impl Substitution {
    /// The most general one that makes two terms equal. They have no variable under a sum.
    pub fn unifier(store: &Store, left: Term, right: Term) -> Option<Self> {
        let (mut unifier, mut seen) = (Self::default(), FxHashSet::default());
        let mut pending: SmallVec<[(Term, Term); 8]> = smallvec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (unifier.resolve(left), unifier.resolve(right));
            let (term, variable) =
                if store.is_variable(right) { (left, right) } else { (right, left) };
            if left == right {
            } else if store.is_variable(variable) {
                if unifier.occurs(store, variable, term) {
                    return None;
                }
                unifier.0.push((variable, term));
            } else if store.head(left) != store.head(right)
                || !(store.is_open(left) || store.is_open(right))
            {
                return None;
            } else if unifier.0.is_empty() || seen.insert((left, right)) {
                pending.extend(
                    store.args(left).iter().copied().zip(store.args(right).iter().copied()),
                );
            }
        }
        Some(unifier)
    }

    /// The value of a variable, at its root.
    pub fn resolve(&self, mut term: Term) -> Term {
        while let Some(&(_, value)) = self.0.iter().find(|binding| binding.0 == term) {
            term = value;
        }
        term
    }

    fn occurs(&self, store: &Store, variable: Term, root: Term) -> bool {
        let (mut pending, mut seen): (SmallVec<[Term; 8]>, _) =
            (smallvec![root], FxHashSet::default());
        while let Some(term) = pending.pop().map(|term| self.resolve(term)) {
            if term == variable {
                return true;
            }
            if store.is_open(term) && !store.is_variable(term) && seen.insert(term) {
                pending.extend_from_slice(store.args(term));
            }
        }
        false
    }

    /// `term` with the values put in, as written.
    pub fn apply(&self, store: &mut Store, term: Term) -> Result<Term> {
        self.remake(store, term, &mut Images::default(), false)
    }

    /// The normal form of that, if the ground parts of `term` and of the values are normal.
    /// `images` has the terms that have been through this before.
    pub fn normal(&self, store: &mut Store, term: Term, images: &mut Images) -> Result<Term> {
        self.remake(store, term, images, true)
    }

    fn remake(
        &self,
        store: &mut Store,
        root: Term,
        images: &mut Images,
        is_normalizing: bool,
    ) -> Result<Term> {
        let mut values: SmallVec<[Term; 8]> = SmallVec::new();
        let mut pending: SmallVec<[(Term, bool); 8]> = smallvec![(root, false)];
        while let Some((term, is_entered)) = pending.pop() {
            let term = if store.is_variable(term) { self.resolve(term) } else { term };
            if is_entered {
                let args: SmallVec<[Term; 4]> =
                    values.drain(values.len() - store.args(term).len()..).collect();
                let value = if is_normalizing {
                    store.normal_with_args(term, &args)
                } else {
                    store.with_args(term, &args)
                }?;
                images.insert(term, value);
                values.push(value);
            } else if !store.is_open(term) || store.is_variable(term) {
                values.push(term);
            } else if let Some(&value) = images.get(&term) {
                values.push(value);
            } else {
                pending.push((term, true));
                pending.extend(store.args(term).iter().rev().map(|&arg| (arg, false)));
            }
        }
        Ok(values[0])
    }
}

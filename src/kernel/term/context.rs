//! E-contexts with their holes filled: the witness of an `id` step.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::{Images, Store, Summand, Symbol, Term, Theory};
use crate::kernel::limits::Result;

/// A context over one theory. Its pointer is thin, since its size is paid for in every step of a derivation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Context {
    Hole(Term),
    /// A sum whose atoms are the holes.
    Sum(Symbol, Rc<Vec<Summand>>),
    /// An unreduced term over [`Symbol::HOLE`]s. The store shares its parts between contexts, so the
    /// keys of a hash chain, each of which repeats the one before, take linear space in all.
    Nested(Theory, Term),
}

impl Context {
    /// A sum of holes, or the bare hole if that is all it is.
    pub fn sum(operator: Symbol, holes: Vec<Summand>) -> Self {
        match &holes[..] {
            [Summand { atom, degree: 0, count }] if count.is_one() => Self::Hole(*atom),
            _ => Self::Sum(operator, holes.into()),
        }
    }

    /// A term over holes, or the bare hole if that is all it is.
    pub fn nested(store: &Store, theory: Theory, root: Term) -> Self {
        store.hole_content(root).map_or(Self::Nested(theory, root), Self::Hole)
    }

    pub fn theory(&self) -> Option<Theory> {
        match *self {
            Self::Hole(_) => None,
            Self::Sum(operator, _) => Some(Theory::Sum(operator)),
            Self::Nested(theory, _) => Some(theory),
        }
    }

    /// The terms in the holes.
    pub fn holes(&self, store: &Store) -> SmallVec<[Term; 4]> {
        self.new_holes(store, &mut FxHashSet::default())
    }

    /// The same, less those in parts that were `seen` in earlier contexts.
    pub fn new_holes(&self, store: &Store, seen: &mut FxHashSet<Term>) -> SmallVec<[Term; 4]> {
        match *self {
            Self::Hole(term) => smallvec![term],
            Self::Sum(_, ref summands) => summands.iter().map(|summand| summand.atom).collect(),
            Self::Nested(_, root) => {
                let mut holes = SmallVec::new();
                let mut pending: SmallVec<[Term; 8]> = smallvec![root];
                while let Some(part) = pending.pop() {
                    match store.hole_content(part) {
                        Some(content) => holes.push(content),
                        None if seen.insert(part) => {
                            pending.extend(store.args(part).iter().rev().copied())
                        }
                        None => {}
                    }
                }
                holes
            }
        }
    }

    /// The context as an unreduced term, with `leaf` of its content in place of each hole.
    /// `images` has the parts that have been through the same `leaf` before.
    pub fn to_term(
        &self,
        store: &mut Store,
        images: &mut Images,
        leaf: &dyn Fn(&mut Store, Term) -> Term,
    ) -> Result<Term> {
        match *self {
            Self::Hole(term) => Ok(leaf(store, term)),
            Self::Sum(operator, ref summands) => {
                let parts: Vec<_> =
                    summands.iter().map(|part| part.with_atom(leaf(store, part.atom))).collect();
                store.construct_sum(operator, &parts)
            }
            Self::Nested(_, root) => {
                let leaf = &|store: &mut Store, part| {
                    store.hole_content(part).map(|term| leaf(store, term))
                };
                store.rebuild(root, images, leaf, Store::with_args)
            }
        }
    }

    /// The context as an unreduced term whose leaves are [`Symbol::HOLE`]s.
    pub fn with_holes(&self, store: &mut Store) -> Result<Term> {
        match *self {
            Self::Nested(_, root) => Ok(root),
            _ => self.to_term(store, &mut Images::default(), &Store::hole),
        }
    }
}

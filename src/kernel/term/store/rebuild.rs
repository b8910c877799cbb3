//! Making a term again from changed parts, with no recursion and each shared part once.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{Store, Term};
use crate::kernel::limits::Result;
use crate::kernel::term::Symbol;

/// What some terms have become.
pub type Images = FxHashMap<Term, Term>;

/// Makes a term with the head of another, over these arguments.
type Make = fn(&mut Store, Term, &[Term]) -> Result<Term>;

impl Store {
    pub fn hole(&mut self, content: Term) -> Term {
        self.construct(Symbol::HOLE, &[content])
    }

    #[inline]
    pub fn hole_content(&self, term: Term) -> Option<Term> {
        (self.head(term) == Symbol::HOLE).then(|| self.args(term)[0])
    }

    /// `term` over other arguments, as written.
    pub fn with_args(&mut self, term: Term, args: &[Term]) -> Result<Term> {
        let head = self.head(term);
        if self.args(term) == args {
            Ok(term)
        } else if self.is_sum(term) {
            self.construct_sum(head, &self.summands_with(term, args))
        } else {
            Ok(self.construct(head, args))
        }
    }

    /// The normal form of `term` over other arguments, which are in normal form.
    pub fn normal_with_args(&mut self, term: Term, args: &[Term]) -> Result<Term> {
        match self.head(term) {
            Symbol::NAME => Ok(term),
            head if self.is_sum(term) => self.sum(head, &self.summands_with(term, args)),
            head => self.apply(head, args),
        }
    }

    /// `root`, with each part for which `leaf` gives a term replaced by it, and the others remade.
    pub fn rebuild(
        &mut self,
        root: Term,
        images: &mut Images,
        leaf: &dyn Fn(&mut Self, Term) -> Option<Term>,
        make: Make,
    ) -> Result<Term> {
        let mut pending: SmallVec<[(Term, bool); 16]> = smallvec![(root, false)];
        while let Some((term, is_entered)) = pending.pop() {
            if is_entered {
                self.budget.poll()?;
                let args: SmallVec<[Term; 4]> =
                    self.args(term).iter().map(|arg| images[arg]).collect();
                images.insert(term, make(self, term, &args)?);
            } else if let Some(image) = images.get(&term).copied().or_else(|| leaf(self, term)) {
                images.insert(term, image);
            } else {
                pending.push((term, true));
                pending.extend(self.args(term).iter().rev().map(|&arg| (arg, false)));
            }
        }
        Ok(images[&root])
    }
}

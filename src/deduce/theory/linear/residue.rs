//! Classes modulo the held terms: two terms are in one if their quotient is a filled context.
//!
//! With `x` held, `x * y` and `y` both reduce to `y`. A fully reduced vector is the same for a whole
//! class, and changes only when one of its own atoms gets a pivot. So classes can be hashed.

use super::Linear;
use super::ledger::{Multiple, Record, RecordId};
use crate::deduce::sorting;
use crate::kernel::{Count, Result, Store, Summand, Term};

/// A term whose class is followed as more terms are held.
#[derive(Clone, Copy)]
pub struct Residue(pub(super) u32);

/// The reduced vector of a class. The default is the class of the unit.
pub type Class = Vec<(u32, Count)>;

/// The quotient of two terms of one class.
#[derive(Clone, Copy)]
pub struct Difference(RecordId);

impl Linear<Count> {
    /// Follows the class of `vector`. Each change is put in `moved`, and so is the first class.
    pub fn follow(&mut self, store: &Store, vector: Term, owner: Term) -> Residue {
        Residue(self.add_target(store, vector, owner, true))
    }

    pub fn owner(&self, residue: Residue) -> Term {
        self.targets.at(residue.0).term
    }

    pub fn class(&self, residue: Residue) -> Class {
        let rest = self.targets.at(residue.0).rest.iter();
        let mut class: Class = rest.map(|entry| (entry.column, entry.factor.clone())).collect();
        sorting::sort_by_key(&mut class, |entry| entry.0);
        class
    }

    /// The first less the second, which must be in one class. None stands for the unit.
    pub fn difference(&mut self, pair: [Option<Residue>; 2]) -> Result<Difference> {
        let multiple = |(residue, factor): (Option<Residue>, Count)| {
            Some(Multiple { record: self.targets.at(residue?.0).reached?, shift: 0, factor })
        };
        let parts =
            pair.into_iter().zip([Count::ONE, Count::NEG_ONE]).filter_map(multiple).collect();
        self.basis.ledger.record(Record::Sum(parts), 0).map(Difference)
    }

    /// A difference, as a sum of terms that are held or `at_hand`.
    pub fn spell(
        &self,
        difference: Difference,
        at_hand: &dyn Fn(Term) -> bool,
    ) -> Result<Vec<Summand>> {
        self.basis.ledger.expand(difference.0, &self.basis.budget, at_hand)
    }
}

//! How each derived row was made from the held terms. A context is read from here on demand.
//!
//! Carrying its whole combination along with each row would take quadratic space. So a row has only a
//! *record* of the last step: if r₀ and r₁ are held, then r₂ = r₀ − r₁, and later r₃ = r₂ + 2·r₁. To
//! write r₃ over the held terms, go through the records once, newest first, and pass what is owed of each
//! on to its parts: one r₃ is r₂ + 2·r₁, which is r₀ + r₁.

use std::cell::Cell;
use std::collections::BinaryHeap;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::basis::{Entry, Pivot};
use super::ring::Ring;
use crate::deduce::trail::{Trail, undo_fields};
use crate::kernel::{Budget, Result, Stop, Summand, Term, limits};

/// A position in the ledger. A record refers only to earlier ones.
pub type RecordId = u32;

/// `factor` · h^`shift` · the value of `record`.
#[derive(Clone, Debug)]
pub struct Multiple<R> {
    pub record: RecordId,
    pub shift: u32,
    pub factor: R,
}

impl<R: Ring> Multiple<R> {
    pub fn once(record: RecordId) -> Self {
        Self { record, shift: 0, factor: R::one() }
    }
}

pub type Multiples<R> = smallvec::SmallVec<[Multiple<R>; 2]>;

pub enum Record<R> {
    /// The row of a held term.
    Held(Term),
    /// A combination of earlier records.
    Sum(Multiples<R>),
    /// Pivots of degree 0 with unit leads, in order of rank.
    Block(Vec<Rc<Pivot<R>>>),
    /// A row, less the multiples of a block's pivots that clear their columns.
    /// Those multiples are too many to keep, so they are found again, once for all such rows.
    Cleared { row: RecordId, entries: Vec<Entry<R>>, block: RecordId },
}

#[derive(Default)]
pub struct Ledger<R> {
    records: Trail<Record<R>>,
    /// The entries held so far, up to and including each record.
    weights: Trail<usize>,
    /// A watched term, and the unit by which it differs from the record's value.
    equals: Trail<Option<(Term, R)>>,
    /// Empty tables from the last small expansion, which is mostly followed by many more.
    spare: Cell<Option<Box<Accounts<R>>>>,
}

/// Emptying a larger table would cost each later expansion its size.
const SPARE_HOLES: usize = 64;

#[derive(Default)]
struct Accounts<R> {
    /// What is owed of each record, under each power of h.
    owed: FxHashMap<(RecordId, u32), R>,
    newest: BinaryHeap<(RecordId, u32)>,
    holes: IndexMap<(Term, u32), R, FxBuildHasher>,
}

impl<R: Ring> Ledger<R> {
    /// Adds a record, whose row has the given weight.
    pub fn record(&mut self, record: Record<R>, row_weight: usize) -> Result<RecordId> {
        let own = match &record {
            Record::Sum(parts) => parts.iter().map(|part| 1 + part.factor.length() / 64).sum(),
            _ => 1,
        };
        let weight = self.weights.last().unwrap_or(&0) + own + row_weight;
        if weight > limits::SOLVER_ENTRIES {
            return Err(Stop::SolverSize);
        }
        self.weights.push(weight);
        self.equals.push(None);
        Ok(self.records.push(record))
    }

    /// Notes that `term` is `multiple`, so that later contexts can stop at it.
    pub fn identify(&mut self, term: Term, multiple: &Multiple<R>) {
        if multiple.shift == 0 && multiple.factor.length() == 1 {
            *self.equals.edit(multiple.record) = Some((term, multiple.factor.clone()));
        }
    }

    /// The value of a record as a sum of terms that are held or `at_hand`.
    pub fn expand(
        &self,
        root: RecordId,
        budget: &Budget,
        at_hand: &dyn Fn(Term) -> bool,
    ) -> Result<Vec<Summand>> {
        let mut accounts = self.spare.take().unwrap_or_default();
        let Accounts { owed, newest, holes } = &mut *accounts;
        owed.insert((root, 0), R::one());
        newest.push((root, 0));
        let mut to_clear: FxHashMap<(RecordId, u32), FxHashMap<u32, R>> = FxHashMap::default();
        while let Some(((id, shift), factor)) = newest.pop().and_then(|key| owed.remove_entry(&key))
        {
            budget.poll()?;
            // The factors in the two maps are about as long as this one.
            if (owed.len() + holes.len()) * (1 + factor.length() / 512) > limits::SOLVER_ENTRIES / 4
            {
                return Err(Stop::SolverSize);
            }
            let mut owe = |record, shift, amount: R| {
                let newly_owed = || {
                    newest.push((record, shift));
                    R::default()
                };
                owed.entry((record, shift)).or_insert_with(newly_owed).add(amount);
            };
            let mut fill = |term, amount: R| holes.entry((term, shift)).or_default().add(amount);
            match (self.records.at(id), self.equals.at(id)) {
                (Record::Block(pivots), _) => {
                    let mut row = to_clear.remove(&(id, shift)).unwrap_or_default();
                    for pivot in pivots {
                        let Some(entry) = row.remove(&pivot.lead.column) else { continue };
                        let amount = entry.times(&pivot.lead.factor).negated();
                        if !amount.is_zero() {
                            accumulate(&mut row, &pivot.tail, &amount);
                            owe(pivot.record, shift, amount);
                        }
                    }
                }
                _ if factor.is_zero() => {}
                (Record::Held(term), _) => fill(*term, factor),
                (_, Some((term, unit))) if at_hand(*term) => fill(*term, factor.times(unit)),
                (Record::Sum(parts), _) => {
                    for part in parts {
                        let shift = shift.checked_add(part.shift).ok_or(Stop::SolverSize)?;
                        owe(part.record, shift, factor.times(&part.factor));
                    }
                }
                (Record::Cleared { row, entries, block }, _) => {
                    accumulate(to_clear.entry((*block, shift)).or_default(), entries, &factor);
                    owe(*block, shift, R::one());
                    owe(*row, shift, factor);
                }
            }
        }
        let mut parts = Vec::with_capacity(holes.len());
        for ((atom, degree), factor) in holes.drain(..).rev().filter(|hole| !hole.1.is_zero()) {
            parts.push(Summand { atom, degree, count: factor.into_count() });
        }
        self.spare.set((accounts.holes.capacity() <= SPARE_HOLES).then_some(accounts));
        Ok(parts)
    }
}

fn accumulate<R: Ring>(row: &mut FxHashMap<u32, R>, entries: &[Entry<R>], factor: &R) {
    for entry in entries {
        row.entry(entry.column).or_default().add(entry.factor.times(factor));
    }
}

undo_fields!(Ledger<R>: records, weights, equals);

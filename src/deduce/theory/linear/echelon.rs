//! A solver's basis, as the span that a refutation needs.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::rc::Rc;

use super::Linear;
use super::basis::{Entry, Pivot};
use super::ring::Ring;
use crate::kernel::refutation::{Depths, Row, Span, Tally, Test};
use crate::kernel::{Count, Summand, Term};

/// Rows in echelon form, each with its lead first, and in the order of their leads' atoms.
pub struct Echelon {
    pub atoms: Vec<Term>,
    pub rows: Vec<Row>,
    /// Whether the rows have filled in so far that reducing by them is slow.
    pub is_dense: bool,
}

impl<R: Ring> Linear<R> {
    /// The basis without the atoms that `is_known`, all of which must be in its span. There is none if
    /// the solver has over `most` atoms.
    pub fn echelon(&self, most: usize, is_known: &dyn Fn(Term) -> bool) -> Option<Echelon> {
        (self.atoms.len() <= most).then(|| self.whole_echelon(is_known))
    }

    pub fn whole_echelon(&self, is_known: &dyn Fn(Term) -> bool) -> Echelon {
        let mut echelon =
            Echelon { atoms: Vec::new(), rows: Vec::new(), is_dense: !self.packings.is_empty() };
        let mut pivots = self.basis.pivots_from(0);
        pivots.retain(|pivot| !is_known(self.atoms.at(pivot.lead.column).term));
        let mut positions = vec![None; self.atoms.len()];
        let mut position = |column: u32| {
            let term = self.atoms.at(column).term;
            (!is_known(term)).then(|| {
                *positions[column as usize].get_or_insert_with(|| {
                    echelon.atoms.push(term);
                    echelon.atoms.len() as u32 - 1
                })
            })
        };
        for pivot in &pivots {
            position(pivot.lead.column);
        }
        echelon.rows = rows(&pivots, position);
        echelon
    }

    /// The rows that are new since the last checkpoint but one, without the atoms that are spent.
    pub(super) fn recent_rows(&self, is_spent: &dyn Fn(Term) -> bool) -> Vec<Vec<Summand>> {
        let unspent = |column| Some(self.atoms.at(column).term).filter(|&term| !is_spent(term));
        let mut pivots = self.basis.recent_pivots();
        pivots.retain(|pivot| unspent(pivot.lead.column).is_some());
        rows(&pivots, unspent)
    }
}

/// The rows of each top pivot's column, by rising degree, without the columns that have no `atom`.
fn rows<R: Ring, A>(
    tops: &[Rc<Pivot<R>>],
    mut atom: impl FnMut(u32) -> Option<A>,
) -> Vec<Vec<Summand<A>>> {
    let mut part = |entry: &Entry<R>| Some(entry.summand(atom(entry.column)?));
    let mut rows = Vec::new();
    for top in tops {
        let first = rows.len();
        for pivot in std::iter::successors(Some(top), |pivot| pivot.lower.as_ref()) {
            let mut row = Vec::with_capacity(1 + pivot.tail.len());
            row.extend([&pivot.lead].into_iter().chain(&pivot.tail).filter_map(&mut part));
            rows.push(row);
        }
        rows[first..].reverse();
    }
    rows
}

impl Echelon {
    pub fn has_degrees(&self) -> bool {
        self.rows.iter().any(|row| row[0].degree > 0)
    }

    pub fn into_basis(self) -> Span {
        Span { atoms: self.atoms, test: Test::Basis(self.rows) }
    }

    /// For xor with no degrees: 64 random parities that are even on each row. They are checked far faster
    /// than a basis that has filled in, and a sum outside the span passes them all once in 2^64 times.
    pub fn into_parities(self) -> Span {
        // A linear hash would make the same few atoms cancel in every problem.
        let random = |atom| BuildHasherDefault::<DefaultHasher>::default().hash_one(atom);
        let mut bits: Vec<u64> = (0..self.atoms.len()).map(random).collect();
        for row in self.rows.iter().rev() {
            bits[row[0].atom as usize] =
                row[1..].iter().fold(0, |sum, part| sum ^ bits[part.atom as usize]);
        }
        let weights = bits.into_iter().map(Count::from).collect();
        let tally = Tally { weights, modulus: 2.into(), depths: Depths::Apart };
        Span { atoms: self.atoms, test: Test::Tallies(vec![tally]) }
    }
}

//! A count that a person can check: it comes to zero on some rows, and not on one more sum.
//!
//! Reduce the sum by the rows. Give the weight 1 to an atom that is left, and then to each lead, from the
//! last row to the first, the weight that balances its row. If the atom left itself leads a row, as `a`
//! does `a * a`, that row balances only modulo its lead's count.

use dashu_int::ops::{Abs, Gcd, RemEuclid};

use super::basis::{Basis, Entry, Row};
use super::ledger::Record;
use super::ring::{Bit, Ring};
use crate::kernel::refutation::{self, Depths, Tally};
use crate::kernel::{Budget, Count, Result, Summand};

/// The atoms left over that are tried, for the count with the fewest atoms.
const SEEDS: usize = 8;
/// Larger weights are worth a modulus, if there is one below the second bound.
const PLAIN_WEIGHT: u8 = 9;
const SMALL_MODULUS: u8 = 100;

/// Rows over `atoms` atoms.
#[derive(Clone, Copy)]
pub struct Balanced<'a> {
    pub atoms: usize,
    pub rows: &'a [refutation::Row],
    pub is_xor: bool,
    pub budget: &'a Budget,
}

impl Balanced<'_> {
    /// A tally that is zero on the rows and not on `sum`. Under a homomorphism there may be none.
    pub fn tally_against(self, sum: &[Summand<u32>]) -> Result<Option<Tally>> {
        let is_flat = self.rows.iter().flatten().chain(sum).all(|part| part.degree == 0);
        for depths in [Depths::Together, Depths::Outermost, Depths::Apart] {
            let top = sum.iter().map(|part| part.degree).max().filter(|_| depths == Depths::Apart);
            for degree in [0].into_iter().chain(top) {
                let find = if self.is_xor { Self::find::<Bit> } else { Self::find::<Count> };
                let tally = find(self, sum, depths, degree)?;
                if tally.is_some() || is_flat {
                    return Ok(tally);
                }
            }
        }
        Ok(None)
    }

    /// The same, with `sum` read at `degree` if degrees are kept apart.
    fn find<R: Ring>(
        self,
        sum: &[Summand<u32>],
        depths: Depths,
        degree: u32,
    ) -> Result<Option<Tally>> {
        let flat = |parts: &[Summand<u32>], degree| -> Vec<Entry<R>> {
            let parts =
                parts.iter().filter(|part| depths == Depths::Together || part.degree == degree);
            parts.map(|part| Entry::new(part.atom, 0, part.count.clone())).collect()
        };
        let mut basis = Basis::<R>::new(self.budget);
        (0..self.atoms).for_each(|_| _ = basis.add_column());
        let record = basis.ledger.record(Record::Sum(Default::default()), 0)?;
        for row in self.rows.iter().rev() {
            let deeper = row.iter().filter(|part| part.degree > 0 && depths == Depths::Apart);
            for degree in [0].into_iter().chain(deeper.map(|part| part.degree)) {
                basis.insert(Row { entries: flat(row, degree), record })?;
            }
        }
        let sum = flat(sum, degree);
        let (rest, pivots) = (basis.reduce(&sum)?.rest, basis.pivots_from(0));
        let weigh = |entries: &[Entry<R>], weights: &[Count]| -> Count {
            let weight = |entry: &Entry<R>| &weights[entry.column as usize];
            entries.iter().map(|entry| entry.factor.clone().into_count() * weight(entry)).sum()
        };
        let tallies = rest.iter().take(SEEDS).filter_map(|seed| {
            let (mut weights, mut modulus) =
                (vec![Count::ZERO; self.atoms], Count::from(2 * u8::from(self.is_xor)));
            weights[seed.column as usize] = Count::ONE;
            for pivot in pivots.iter().rev() {
                let (lead, owed) =
                    (pivot.lead.factor.clone().into_count(), -weigh(&pivot.tail, &weights));
                if pivot.lead.column == seed.column {
                    modulus = lead.abs();
                } else if self.is_xor {
                    weights[pivot.lead.column as usize] = owed.rem_euclid(&modulus).into();
                } else if !owed.is_zero() {
                    let divisor = Count::from((&lead).gcd(&owed)) * lead.signum();
                    let scale = lead / &divisor;
                    weights.iter_mut().chain([&mut modulus]).for_each(|weight| *weight *= &scale);
                    weights[pivot.lead.column as usize] = owed / divisor;
                }
            }
            simplest(weigh(&sum, &weights), Tally { weights, modulus, depths })
        });
        Ok(tallies
            .min_by_key(|tally| tally.weights.iter().filter(|weight| !weight.is_zero()).count()))
    }
}

/// A tally with small numbers that still tells `total` from zero, if this one does.
fn simplest(total: Count, mut tally: Tally) -> Option<Tally> {
    let divides = |divisor: &Count, number: &Count| {
        if divisor.is_zero() { number.is_zero() } else { (number % divisor).is_zero() }
    };
    if divides(&tally.modulus, &total) {
        return None;
    }
    let is_plain = tally.modulus.is_zero()
        && tally.weights.iter().all(|weight| weight.abs() <= PLAIN_WEIGHT.into());
    let mut moduli = (2..if is_plain { 3 } else { SMALL_MODULUS }).map(Count::from);
    let small = moduli.find(|small| divides(small, &tally.modulus) && !divides(small, &total));
    tally.modulus = small.unwrap_or(tally.modulus);
    for weight in tally.weights.iter_mut().filter(|_| !tally.modulus.is_zero()) {
        *weight = (&*weight).rem_euclid(&tally.modulus).into();
    }
    Some(tally)
}

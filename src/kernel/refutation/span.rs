//! Sets of sums that are closed under adding, negating and the homomorphism.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use dashu_int::ops::{BitTest, DivRemEuclid, RemEuclid};

use super::{Flaw, require};
use crate::interrupt;
use crate::limits::{self, Stop};
use crate::term::{Count, Summand, Term};

/// A sum over the positions of a span's atoms.
pub type Row = Vec<Summand<u32>>;

/// The sums of `atoms` that pass a test.
#[derive(Clone, Debug)]
pub struct Span {
    pub atoms: Vec<Term>,
    pub test: Test,
}

#[derive(Clone, Debug)]
pub enum Test {
    /// Each of these comes to zero.
    Tallies(Vec<Tally>),
    /// Subtracting these rows, and their images under the homomorphism, leaves nothing. Each starts
    /// with its *lead*: of its parts of the highest degree, the one with the earliest atom.
    Basis(Vec<Row>),
}

/// A weighted count of the atoms. Under xor a weight is a bit vector, so it is many parities at once.
#[derive(Clone, Debug)]
pub struct Tally {
    pub weights: Vec<Count>,
    /// Zero stands for none. Xor has no use for it.
    pub modulus: Count,
    pub depths: Depths,
}

/// How a tally treats atoms under the homomorphism.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depths {
    /// Each degree has a total of its own.
    Apart,
    Together,
    /// Only degree 0 counts.
    Outermost,
}

/// What tells the classes of sums modulo a span apart. That of the span itself is empty.
pub(super) type Residue = Vec<(u64, Count)>;

/// Higher degrees come first, and then earlier atoms.
fn place(degree: u32, position: u32) -> u64 {
    u64::from(!degree) << 32 | u64::from(position)
}

/// A [`Span`] that is well formed.
pub(super) struct Checked {
    test: Test,
    is_xor: bool,
    /// For each atom, the rows that it leads, by rising degree.
    leads: Vec<smallvec::SmallVec<[u32; 2]>>,
}

impl Checked {
    pub fn new(test: Test, atoms: usize, is_xor: bool) -> Result<Self, Flaw> {
        let mut span = Self { test, is_xor, leads: Vec::new() };
        let rows = match &span.test {
            Test::Basis(rows) => rows,
            Test::Tallies(tallies) => {
                let fits = tallies.iter().all(|tally| tally.weights.len() == atoms);
                return require(fits, Flaw::Malformed("a tally needs a weight for each atom"))
                    .map(|()| span);
            }
        };
        span.leads.resize(atoms, Default::default());
        for (row, index) in rows.iter().zip(0..) {
            let is_in_order = row.split_first().is_some_and(|(lead, tail)| {
                let first = place(lead.degree, lead.atom);
                (if is_xor { lead.count.is_one() } else { !lead.count.is_zero() })
                    && tail.iter().all(|part| first < place(part.degree, part.atom))
                    && row.iter().all(|part| (part.atom as usize) < atoms)
            });
            require(
                is_in_order,
                Flaw::Malformed("a row must start with its lead, and be over the atoms"),
            )?;
            span.leads[row[0].atom as usize].push(index);
        }
        // Buchberger's criterion, without which a sum of rows might not reduce to nothing.
        for pair in span.leads.iter().flat_map(|led| led.windows(2)) {
            let (low, high) = (&rows[pair[0] as usize], &rows[pair[1] as usize]);
            let (ratio, remainder) = (&low[0].count).div_rem_euclid(&high[0].count);
            require(low[0].degree < high[0].degree && remainder.is_zero(), Flaw::IncompleteBasis)?;
            let shift = high[0].degree - low[0].degree;
            let raised =
                low.iter().map(|part| Summand { degree: part.degree + shift, ..part.clone() });
            let scaled =
                high.iter().map(|part| Summand { count: -(&part.count * &ratio), ..part.clone() });
            require(span.has(&raised.chain(scaled).collect::<Row>())?, Flaw::IncompleteBasis)?;
        }
        Ok(span)
    }

    pub fn has(&self, sum: &[Summand<u32>]) -> Result<bool, Stop> {
        // Most sums that are asked about are one atom, which leads no row.
        if let ([only], Test::Basis(_)) = (sum, &self.test)
            && only.count.is_one()
            && self.leads[only.atom as usize].is_empty()
        {
            return Ok(false);
        }
        Ok(self.residue(sum, 1)?.is_empty())
    }

    /// The residue of `sum`, or at least its `most` first entries.
    pub fn residue(&self, sum: &[Summand<u32>], most: usize) -> Result<Residue, Stop> {
        match &self.test {
            Test::Tallies(tallies) => self.totals(tallies, sum),
            Test::Basis(rows) => self.reduce(rows, sum, most),
        }
    }

    fn totals(&self, tallies: &[Tally], sum: &[Summand<u32>]) -> Result<Residue, Stop> {
        let mut residue = Residue::new();
        for (tally, index) in tallies.iter().zip(0..) {
            interrupt::poll()?;
            let mut totals = BTreeMap::<u64, Count>::new();
            for part in
                sum.iter().filter(|part| part.degree == 0 || tally.depths != Depths::Outermost)
            {
                let degree = if tally.depths == Depths::Apart { part.degree } else { 0 };
                let total = totals.entry(place(degree, index)).or_default();
                let weight = &tally.weights[part.atom as usize];
                if self.is_xor { *total ^= weight } else { *total += weight * &part.count }
            }
            for (place, mut total) in totals {
                if !self.is_xor && !tally.modulus.is_zero() {
                    total = total.rem_euclid(&tally.modulus).into();
                }
                residue.extend((!total.is_zero()).then_some((place, total)));
            }
        }
        Ok(residue)
    }

    fn reduce(&self, rows: &[Row], sum: &[Summand<u32>], most: usize) -> Result<Residue, Stop> {
        let entry =
            |part: &Summand<u32>| (Reverse(place(part.degree, part.atom)), part.count.clone());
        let mut rest: BinaryHeap<_> = sum.iter().map(entry).collect();
        let (mut residue, mut effort) = (Residue::new(), 0);
        while residue.len() < most
            && let Some((Reverse(first), mut count)) = rest.pop()
        {
            while rest.peek().is_some_and(|next| next.0.0 == first)
                && let Some((_, like)) = rest.pop()
            {
                count += like;
            }
            if self.is_xor {
                count = u8::from(count.bit(0)).into();
            }
            let (degree, atom) = (!(first >> 32) as u32, first as u32);
            let mut led = self.leads[atom as usize].iter().map(|&row| &rows[row as usize]);
            if !count.is_zero()
                && let Some(row) = led.rfind(|row| row[0].degree <= degree)
            {
                interrupt::poll()?;
                let (times, remainder) = count.div_rem_euclid(&row[0].count);
                effort += row.len() * (1 + times.bit_len() / 256);
                if effort > 4 * limits::SOLVER_ENTRIES || rest.len() > limits::SOLVER_ENTRIES / 2 {
                    return Err(Stop::SolverSize);
                }
                for part in row[1..].iter().filter(|_| !times.is_zero()) {
                    let degree = part.degree + (degree - row[0].degree);
                    rest.push((Reverse(place(degree, part.atom)), -(&times * &part.count)));
                }
                count = remainder.into();
            }
            residue.extend((!count.is_zero()).then_some((first, count)));
        }
        Ok(residue)
    }
}

//! Sets of sums that are closed under adding, negating and the homomorphism.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use dashu_int::ops::{BitTest, DivRemEuclid, RemEuclid};

use super::{Flaw, Result, require};
use crate::kernel::budget::Budget;
use crate::kernel::limits::{self, Stop};
use crate::kernel::term::{Count, Summand, Term};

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
    /// with its *lead*: of its parts of the highest degree, the one whose atom was the first to lead a
    /// row. A row replaces the earlier rows of its atom that have no lower degree.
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
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Residue {
    /// What no row reduces.
    pub parts: Row,
    totals: Totals,
}

/// A degree, the position of a tally, and a total that is not zero.
type Totals = Vec<(u32, usize, Count)>;

impl Residue {
    pub fn is_empty(&self) -> bool {
        self.parts.is_empty() && self.totals.is_empty()
    }
}

/// How much of a residue is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Whole,
    /// The parts of which one is its lead, whichever atoms come to lead rows later.
    Front,
}

/// The rows that an atom leads.
#[derive(Clone, Default)]
struct Led {
    /// The first that it ever led. Atoms go in this order, and then come those that lead none.
    rank: Option<u32>,
    /// By rising degree.
    rows: smallvec::SmallVec<[u32; 2]>,
}

/// A [`Span`] that is well formed. If it has tallies and then gains rows, the rows lead with later atoms,
/// and the tallies count what is left of the earlier ones.
pub(super) struct Checked {
    is_xor: bool,
    tallies: Vec<Tally>,
    /// How many atoms the tallies count.
    weighed: u32,
    rows: Vec<Row>,
    leads: Vec<Led>,
    budget: Budget,
}

/// What a span was before it gained rows.
pub(super) struct Before {
    atoms: usize,
    rows: usize,
    leads: Vec<(u32, Led)>,
}

impl Checked {
    pub fn new(test: Test, atoms: usize, is_xor: bool, budget: Budget) -> Result<Self> {
        let (tallies, weighed, rows) = match test {
            Test::Tallies(tallies) => (tallies, atoms as u32, Vec::new()),
            Test::Basis(rows) => (Vec::new(), 0, rows),
        };
        let fits = tallies.iter().all(|tally| tally.weights.len() == atoms);
        require(fits, Flaw::Malformed("a tally needs a weight for each atom"))?;
        let mut span =
            Self { is_xor, tallies, weighed, rows: Vec::new(), leads: Vec::new(), budget };
        span.extend(atoms, rows).map(|_| span)
    }

    /// Higher degrees come first, and then earlier atoms. One that the tallies count has no place.
    fn place(&self, degree: u32, atom: u32) -> Option<u64> {
        let rank = self.leads[atom as usize].rank.unwrap_or(1 << 31 | atom);
        (atom >= self.weighed).then(|| u64::from(!degree) << 32 | u64::from(rank))
    }

    /// Takes in rows over `atoms` atoms. Each replaces those of its atom that have no lower degree.
    pub fn extend(&mut self, atoms: usize, rows: Vec<Row>) -> Result<Before> {
        let mut before = Before { atoms: self.leads.len(), rows: self.rows.len(), leads: vec![] };
        self.leads.resize(atoms, Led::default());
        // The sums that the rows must still reduce to nothing.
        let mut due = Vec::new();
        for row in rows {
            let disorder = Flaw::Malformed("a row must start with its lead, and be over the atoms");
            require(row.iter().all(|part| (part.atom as usize) < atoms), disorder)?;
            let ((lead, tail), index) =
                (row.split_first().ok_or(disorder)?, self.rows.len() as u32);
            let led = &mut self.leads[lead.atom as usize];
            if before.atoms > lead.atom as usize {
                before.leads.push((lead.atom, led.clone()));
            }
            led.rank.get_or_insert(index);
            let first = self.place(lead.degree, lead.atom).ok_or(disorder)?;
            let is_later = |part: &Summand<u32>| {
                part.degree <= lead.degree
                    && self.place(part.degree, part.atom).is_none_or(|at| first < at)
            };
            let leads = if self.is_xor { lead.count.is_one() } else { !lead.count.is_zero() };
            require(leads && tail.iter().all(is_later), disorder)?;
            let led = &mut self.leads[lead.atom as usize].rows;
            while let Some(old) = led.last().map(|&old| &self.rows[old as usize]) {
                if old[0].degree < lead.degree {
                    due.push(difference(old, &row)?);
                    break;
                }
                due.push(old.clone());
                led.pop();
            }
            led.push(index);
            self.rows.push(row);
        }
        for sum in due {
            require(self.has(&sum)?, Flaw::IncompleteBasis)?;
        }
        Ok(before)
    }

    pub fn restore(&mut self, before: Before) {
        before.leads.into_iter().rev().for_each(|(atom, led)| self.leads[atom as usize] = led);
        self.leads.truncate(before.atoms);
        self.rows.truncate(before.rows);
    }

    pub fn has(&self, sum: &[Summand<u32>]) -> Result<bool, Stop> {
        Ok(self.residue(sum, Extent::Front)?.is_empty())
    }

    pub fn residue(&self, sum: &[Summand<u32>], extent: Extent) -> Result<Residue, Stop> {
        if self.leads.len() == self.weighed as usize {
            return Ok(Residue { parts: Row::new(), totals: self.totals(sum)? });
        }
        // Most sums that are asked about are one atom, which leads no row.
        if let [only] = sum
            && only.count.is_one()
            && only.atom >= self.weighed
            && self.leads[only.atom as usize].rows.is_empty()
        {
            return Ok(Residue { parts: sum.into(), totals: Totals::new() });
        }
        let (mut rest, mut weighed) = (BinaryHeap::new(), Row::new());
        let add = |rest: &mut BinaryHeap<_>, weighed: &mut Row, part: Summand<u32>| match self
            .place(part.degree, part.atom)
        {
            Some(place) => rest.push((Reverse(place), part.atom, part.count)),
            None => weighed.push(part),
        };
        sum.iter().for_each(|part| add(&mut rest, &mut weighed, part.clone()));
        let (mut parts, mut effort) = (Row::new(), 0);
        while let Some((Reverse(first), atom, mut count)) = rest.pop() {
            let degree = !(first >> 32) as u32;
            if let (Extent::Front, Some(lead)) = (extent, parts.first())
                && (lead.degree > degree || self.leads[lead.atom as usize].rank.is_some())
            {
                break;
            }
            while rest.peek().is_some_and(|next| next.0.0 == first)
                && let Some((_, _, like)) = rest.pop()
            {
                count += like;
            }
            if self.is_xor {
                count = u8::from(count.bit(0)).into();
            }
            let mut led =
                self.leads[atom as usize].rows.iter().map(|&row| &self.rows[row as usize]);
            if !count.is_zero()
                && let Some(row) = led.rfind(|row| row[0].degree <= degree)
            {
                self.budget.poll()?;
                let (times, remainder) = count.div_rem_euclid(&row[0].count);
                effort += row.len() * (1 + times.bit_len() / 256);
                let entries = rest.len() + parts.len() + weighed.len();
                if effort > 4 * limits::SOLVER_ENTRIES || entries > limits::SOLVER_ENTRIES / 2 {
                    return Err(Stop::SolverSize);
                }
                for part in row[1..].iter().filter(|_| !times.is_zero()) {
                    let degree = part.degree + (degree - row[0].degree);
                    let count = -(&times * &part.count);
                    add(&mut rest, &mut weighed, Summand { atom: part.atom, degree, count });
                }
                count = remainder.into();
            }
            parts.extend((!count.is_zero()).then_some(Summand { atom, degree, count }));
        }
        Ok(Residue { parts, totals: self.totals(&weighed)? })
    }

    fn totals(&self, sum: &[Summand<u32>]) -> Result<Totals, Stop> {
        let mut all = Vec::new();
        for (index, tally) in self.tallies.iter().enumerate() {
            self.budget.poll()?;
            let mut totals = BTreeMap::<u32, Count>::new();
            let is_counted =
                |part: &&Summand<u32>| part.degree == 0 || tally.depths != Depths::Outermost;
            for part in sum.iter().filter(is_counted) {
                let degree = if tally.depths == Depths::Apart { part.degree } else { 0 };
                let (total, weight) =
                    (totals.entry(degree).or_default(), &tally.weights[part.atom as usize]);
                if !self.is_xor {
                    *total += weight * &part.count;
                } else if part.count.bit(0) {
                    *total ^= weight;
                }
            }
            for (degree, mut total) in totals {
                if !self.is_xor && !tally.modulus.is_zero() {
                    total = total.rem_euclid(&tally.modulus).into();
                }
                all.extend((!total.is_zero()).then_some((degree, index, total)));
            }
        }
        Ok(all)
    }
}

/// The sum of two rows of one atom in which their leads cancel. By Buchberger's criterion, all sums of
/// rows reduce to nothing if each of these does.
fn difference(low: &Row, high: &Row) -> Result<Row> {
    let (ratio, remainder) = (&low[0].count).div_rem_euclid(&high[0].count);
    require(remainder.is_zero(), Flaw::IncompleteBasis)?;
    let shift = high[0].degree - low[0].degree;
    let raised = low.iter().map(|part| Summand { degree: part.degree + shift, ..part.clone() });
    let scaled = high.iter().map(|part| Summand { count: -(&part.count * &ratio), ..part.clone() });
    Ok(raised.chain(scaled).collect())
}

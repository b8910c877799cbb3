//! An echelon basis of a submodule over GF(2)[h] or ℤ[h]; without h, of a span or a lattice.
//!
//! Each row of the basis is the *pivot* of its first coordinate, its *lead*, and says how to trade that
//! for the later ones, its *tail*. To test a vector, subtract pivots until none applies: with pivots
//! a + b and b + c, a − c becomes −b − c and then 0. A new row is reduced in the same way, and what is
//! left of it is a new pivot. Over ℤ a pivot may fail to divide, as 2a does 3a; Euclid's algorithm then
//! replaces the two by one that leads with their gcd, as in the Hermite normal form.
//!
//! Coordinates are pairs (degree, column), highest degree first. Within a degree, columns go in the
//! order in which they first led a row, so that each row can choose a sparse column to lead it.
//! A pivot also stands for its images under h, which makes this a strong Gröbner basis: a vector
//! is in the submodule exactly when it reduces to zero, whatever degree that takes.

use std::rc::Rc;

use super::ledger::{Ledger, Multiple, Multiples, Record, RecordId};
use super::queue::Queue;
use super::ring::Ring;
use crate::deduce::trail::{Trail, undo_fields};
use crate::kernel::{Budget, Count, Result, Stop, Summand, limits};

const UNRANKED: u32 = u32::MAX;
/// The longest tail that [`Basis::shorten_from`] makes out of a shorter one.
const SHORT_TAIL: usize = 12;

#[derive(Clone, Debug)]
pub struct Entry<R> {
    pub column: u32,
    pub degree: u32,
    pub factor: R,
}

pub struct Row<R> {
    pub entries: Vec<Entry<R>>,
    pub record: RecordId,
}

impl<R> Row<R> {
    pub fn degree(&self) -> u32 {
        self.entries.iter().map(|entry| entry.degree).max().unwrap_or(0)
    }
}

pub struct Pivot<R> {
    pub lead: Entry<R>,
    pub tail: Vec<Entry<R>>,
    pub record: RecordId,
    /// Whether the tail may be filled in to keep its integers small. A planned pivot stays sparse.
    may_fill: bool,
    /// The pivot of the same column with the next lower degree. This one's lead divides its lead.
    pub lower: Option<Rc<Self>>,
}

#[derive(Clone)]
struct Column<R> {
    rank: u32,
    /// Roughly how many rows depend on this column.
    load: u32,
    pivot: Option<Rc<Pivot<R>>>,
}

/// vector = `rest` + the sum of `used`
pub struct Reduction<R> {
    pub rest: Vec<Entry<R>>,
    pub used: Multiples<R>,
    /// The additions that it took.
    effort: usize,
    /// The ranks of the used pivots that may be filled in.
    fillable: Vec<u32>,
}

#[derive(Default)]
pub struct Basis<R> {
    columns: Trail<Column<R>>,
    by_rank: Trail<u32>,
    pub ledger: Ledger<R>,
    /// The pivots that have enlarged the submodule, for the owner to take.
    pub news: Vec<Rc<Pivot<R>>>,
    queue: Queue<R>,
    pub budget: Budget,
}

impl<R: Ring> Entry<R> {
    pub fn new(column: u32, degree: u32, count: Count) -> Self {
        Self { column, degree, factor: R::from_count(count) }
    }

    pub fn summand<A>(&self, atom: A) -> Summand<A> {
        Summand { atom, degree: self.degree, count: self.factor.clone().into_count() }
    }
}

fn weight<R: Ring>(entries: &[Entry<R>]) -> usize {
    entries.iter().map(|entry| 1 + entry.factor.length() / 64).sum()
}

fn scaled<'a, R: Ring>(
    entries: impl IntoIterator<Item = &'a Entry<R>>,
    shift: u32,
    by: &R,
) -> impl Iterator<Item = Entry<R>> {
    let scale =
        move |e: &Entry<R>| Entry { degree: e.degree + shift, factor: e.factor.times(by), ..*e };
    entries.into_iter().map(scale)
}

impl<R: Ring> Basis<R> {
    pub fn new(budget: &Budget) -> Self {
        Self { budget: budget.clone(), ..Self::default() }
    }

    pub fn add_column(&mut self) -> u32 {
        self.columns.push(Column { rank: UNRANKED, load: 0, pivot: None })
    }

    pub fn add_load(&mut self, column: u32, load: u32) {
        let column = self.columns.edit(column);
        column.load = column.load.saturating_add(load);
    }

    pub fn is_ranked(&self, column: u32) -> bool {
        self.columns.at(column).rank != UNRANKED
    }

    pub fn ranks(&self) -> usize {
        self.by_rank.len()
    }

    /// The top pivot of each column, from the given rank on.
    pub fn pivots_from(&self, rank: usize) -> Vec<Rc<Pivot<R>>> {
        self.by_rank[rank..].iter().filter_map(|&c| self.columns.at(c).pivot.clone()).collect()
    }

    /// The top pivots that are new since the last checkpoint but one, in order of rank.
    pub fn recent_pivots(&self) -> Vec<Rc<Pivot<R>>> {
        let first_new = self.ranks() - self.by_rank.recent().len();
        let mut ranks = Vec::new();
        for (column, old) in self.columns.recently_overwritten() {
            let address = |column: &Column<R>| column.pivot.as_ref().map(Rc::as_ptr);
            if (old.rank as usize) < first_new && address(old) != address(self.columns.at(*column))
            {
                ranks.push(old.rank);
            }
        }
        ranks.sort_unstable();
        ranks.dedup();
        ranks.extend(first_new as u32..self.ranks() as u32);
        let top = |rank| self.columns.at(*self.by_rank.at(rank)).pivot.clone();
        ranks.into_iter().filter_map(top).collect()
    }

    fn pivot_within(columns: &Trail<Column<R>>, column: u32, degree: u32) -> Option<&Rc<Pivot<R>>> {
        let top = columns.at(column).pivot.as_ref();
        std::iter::successors(top, |pivot| pivot.lower.as_ref()).find(|p| p.lead.degree <= degree)
    }

    /// Subtracts pivots for as long as any applies. What is left comes in order, lead first.
    pub fn reduce(&mut self, vector: &[Entry<R>]) -> Result<Reduction<R>> {
        self.reduce_within(vector, usize::MAX)?.ok_or(Stop::SolverSize)
    }

    /// The same, unless that takes more than `most` additions.
    fn reduce_within(&mut self, vector: &[Entry<R>], most: usize) -> Result<Option<Reduction<R>>> {
        let Self { columns, queue, .. } = self;
        let rank = |column| columns.at(column).rank;
        let mut result =
            Reduction { rest: Vec::new(), used: Multiples::new(), effort: 0, fillable: Vec::new() };
        let mut held = 0;
        queue.reset(columns.len());
        vector.iter().for_each(|entry| queue.push(entry.clone(), rank));
        while let Some(Entry { column, degree, mut factor }) = queue.pop() {
            if !factor.is_zero()
                && let Some(pivot) = Self::pivot_within(columns, column, degree)
            {
                self.budget.poll()?;
                let quotient;
                (quotient, factor) = factor.divide(&pivot.lead.factor);
                if !quotient.is_zero() {
                    result.effort += 1 + pivot.tail.len();
                    held += 1 + quotient.length() / 256;
                    if held + queue.len() > limits::SOLVER_ENTRIES / 2 {
                        return Err(Stop::SolverSize);
                    }
                    if result.effort > most {
                        return Ok(None);
                    }
                    let shift = degree - pivot.lead.degree;
                    for entry in scaled(&pivot.tail, shift, &quotient.clone().negated()) {
                        queue.push(entry, rank);
                    }
                    result.used.push(Multiple { record: pivot.record, shift, factor: quotient });
                }
                if !R::IS_BINARY && pivot.may_fill {
                    result.fillable.push(rank(column));
                }
            }
            if !factor.is_zero() {
                // The rest is mostly kept as it is, and is seldom longer than this.
                if result.rest.is_empty() {
                    result.rest.reserve_exact(1 + queue.len());
                }
                result.rest.push(Entry { column, degree, factor });
            }
        }
        Ok(Some(result))
    }

    /// The row that is left when `reduction` is applied to the row with this record.
    pub fn remainder(&mut self, record: RecordId, reduction: Reduction<R>) -> Result<Row<R>> {
        let Reduction { rest: entries, mut used, .. } = reduction;
        if used.is_empty() {
            return Ok(Row { entries, record });
        }
        used.iter_mut().for_each(|part| part.factor = part.factor.clone().negated());
        used.push(Multiple::once(record));
        let record = self.ledger.record(Record::Sum(used), weight(&entries))?;
        Ok(Row { entries, record })
    }

    /// Adds a row to the submodule. The result is the number of additions that this took.
    pub fn insert(&mut self, row: Row<R>) -> Result<usize> {
        let (mut first, mut pending) = (Some(row), Vec::new());
        let (mut effort, mut fillable) = (0, Vec::new());
        // Low degrees first: what they reduce then stays small.
        let lowest = |rows: &mut Vec<Row<R>>| {
            (0..rows.len()).min_by_key(|&at| rows[at].degree()).map(|at| rows.swap_remove(at))
        };
        while let Some(row) = first.take().or_else(|| lowest(&mut pending)) {
            let mut reduction = self.reduce(&row.entries)?;
            effort += reduction.effort;
            let Some(Entry { column, degree, .. }) = reduction.rest.first().cloned() else {
                continue;
            };
            fillable.append(&mut reduction.fillable);
            let mut row = self.remainder(row.record, reduction)?;
            if let Some(pivot) = Self::pivot_within(&self.columns, column, degree).cloned() {
                let lower;
                (row, lower) = self.combine(&pivot, row)?;
                pending.push(lower);
            }
            let lead = if self.is_ranked(column) { 0 } else { self.choose_lead(&row.entries) };
            self.install(row, lead, true, &mut pending);
        }
        // Without this, as in Kannan and Bachem's method, the integers double in length at each row.
        fillable.sort_unstable();
        fillable.dedup();
        for &rank in fillable.iter().rev() {
            self.reduce_tail(*self.by_rank.at(rank), usize::MAX, usize::MAX)?;
        }
        Ok(effort)
    }

    /// Among the entries of top degree, the smallest in the least loaded column.
    fn choose_lead(&mut self, entries: &[Entry<R>]) -> usize {
        let top = entries.iter().take_while(|entry| entry.degree == entries[0].degree).enumerate();
        let cost = |entry: &Entry<R>| (entry.factor.length(), self.columns.at(entry.column).load);
        let lead = top.min_by_key(|(_, entry)| cost(entry)).map_or(0, |(index, _)| index);
        let load = self.columns.at(entries[lead].column).load;
        entries.iter().for_each(|entry| self.add_load(entry.column, load));
        lead
    }

    /// Replaces a pivot and a row, whose lead it does not divide, by two rows that span the same:
    /// one led by their greatest common divisor, and one that leads lower.
    fn combine(&mut self, pivot: &Pivot<R>, row: Row<R>) -> Result<(Row<R>, Row<R>)> {
        let (a, b) = (&pivot.lead.factor, &row.entries[0].factor);
        let shift = row.entries[0].degree - pivot.lead.degree;
        let [divisor, s, t] = a.bezout(b);
        let (u, v) = (b.clone().divide(&divisor).0, a.clone().divide(&divisor).0.negated());
        let mut mix = |of_pivot: R, of_row: R| {
            let tails =
                scaled(&pivot.tail, shift, &of_pivot).chain(scaled(&row.entries[1..], 0, &of_row));
            let reduction = self.reduce(&tails.collect::<Vec<_>>())?;
            let parts = [
                Multiple { record: pivot.record, shift, factor: of_pivot },
                Multiple { record: row.record, shift: 0, factor: of_row },
            ];
            let record = self.ledger.record(Record::Sum(parts.into()), weight(&reduction.rest))?;
            self.remainder(record, reduction)
        };
        let (mut upper, lower) = (mix(s, t)?, mix(u, v)?);
        upper.entries.insert(0, Entry { factor: divisor, ..row.entries[0] });
        Ok((upper, lower))
    }

    /// Makes a row the pivot of entry `lead`. Pivots of a higher degree there go back to `pending`.
    pub fn install(&mut self, row: Row<R>, lead: usize, may_fill: bool, pending: &mut Vec<Row<R>>) {
        let Row { entries: mut tail, record } = row;
        let lead = tail.swap_remove(lead);
        let column = self.columns.edit(lead.column);
        if column.rank == UNRANKED {
            column.rank = self.by_rank.push(lead.column);
        }
        let mut lower = column.pivot.take();
        while let Some(old) = lower.take_if(|old| old.lead.degree >= lead.degree) {
            if old.lead.degree > lead.degree {
                let entries = old.tail.iter().chain([&old.lead]).cloned().collect();
                pending.push(Row { entries, record: old.record });
            }
            lower = old.lower.clone();
        }
        let pivot = Rc::new(Pivot { lead, tail, record, may_fill, lower });
        column.pivot = Some(pivot.clone());
        self.news.push(pivot);
    }

    /// Reduces the tail of a column's top pivot, if that is within `budget` and `longest`.
    fn reduce_tail(&mut self, column: u32, budget: usize, longest: usize) -> Result<()> {
        let Some(old) = self.columns.at(column).pivot.clone() else { return Ok(()) };
        if !old.tail.iter().any(|entry| self.is_ranked(entry.column)) {
            return Ok(());
        }
        if let Some(reduction) = self.reduce_within(&old.tail, budget)?
            && !reduction.used.is_empty()
            && reduction.rest.len() <= longest.max(old.tail.len())
        {
            let Row { entries: tail, record } = self.remainder(old.record, reduction)?;
            let (lead, lower) = (old.lead.clone(), old.lower.clone());
            let pivot = Pivot { lead, tail, record, may_fill: old.may_fill, lower };
            self.columns.edit(column).pivot = Some(Rc::new(pivot));
        }
        Ok(())
    }

    /// Path compression: where pivots from `rank` on form chains, points each at the chain's end.
    pub fn shorten_from(&mut self, rank: usize) -> Result<()> {
        for rank in (rank..self.by_rank.len()).rev() {
            self.reduce_tail(self.by_rank[rank], 3 * SHORT_TAIL, SHORT_TAIL)?;
        }
        Ok(())
    }
}

undo_fields!(Basis<R>: columns, by_rank, ledger);

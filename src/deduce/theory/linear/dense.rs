//! The core of a sparse system over GF(2), where rows fill in and are packed into bits.
//!
//! The planned pivots are first cleared from all the core's rows, 64 rows at a time: a machine word holds
//! one column of 64 rows, so one xor adds a pivot's entry to all of them. What remains has few columns,
//! and goes through plain Gauss-Jordan elimination on bit rows, each of which notes the rows in it.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::basis::{Basis, Entry, Pivot, Row};
use super::ledger::{Multiple, Record};
use super::ring::Ring;
use crate::kernel::{Budget, Result, Stop, limits};

const WORD: usize = u64::BITS as usize;

type Columns = IndexSet<u32, FxBuildHasher>;

/// Adds `rows` to the basis. They have degree 0, and meet no pivot from before `first_rank`.
pub fn eliminate<R: Ring>(basis: &mut Basis<R>, first_rank: usize, rows: &[Row<R>]) -> Result<()> {
    let pivots = basis.pivots_from(first_rank);
    let (columns, cleared) = clear(&pivots, rows, &basis.budget)?;
    let block = basis.ledger.record(Record::Block(pivots), 0)?;

    // Each packed row is its entries, then one bit for each accepted row that went into it.
    let entry_words = columns.len().div_ceil(WORD);
    let mut packed: Vec<(usize, Vec<u64>)> = Vec::new();
    let mut sources = Vec::new();
    let total_words = entry_words + columns.len().min(rows.len()).div_ceil(WORD);
    for (row, bits) in rows.iter().zip(cleared) {
        basis.budget.poll()?;
        let mut words = vec![0_u64; total_words];
        words[..bits.len()].copy_from_slice(&bits);
        let live = entry_words + packed.len().div_ceil(WORD);
        for (lead, pivot) in &packed {
            if has(&words, *lead) {
                add(&mut words[lead / WORD..live], &pivot[lead / WORD..]);
            }
        }
        let Some(lead) = ones(&words[..entry_words]).next() else { continue };
        words[entry_words + packed.len() / WORD] |= 1 << (packed.len() % WORD);
        packed.push((lead, words));
        let record = Record::Cleared { row: row.record, entries: row.entries.clone(), block };
        sources.push(basis.ledger.record(record, 0)?);
    }

    // Back substitution leaves the rows nearly empty, so that they can be sparse again.
    for last in (0..packed.len()).rev() {
        basis.budget.poll()?;
        let (earlier, [(lead, pivot), ..]) = packed.split_at_mut(last) else { continue };
        for (_, words) in earlier.iter_mut().filter(|(_, words)| has(words, *lead)) {
            add(&mut words[*lead / WORD..], &pivot[*lead / WORD..]);
        }
    }
    for (_, words) in packed {
        basis.budget.poll()?;
        let entry = |index| Entry { column: columns[index], degree: 0, factor: R::one() };
        let entries: Vec<_> = ones(&words[..entry_words]).map(entry).collect();
        let parts = ones(&words[entry_words..]).map(|index| Multiple::once(sources[index]));
        let record = basis.ledger.record(Record::Sum(parts.collect()), entries.len())?;
        basis.install(Row { entries, record }, 0, false, &mut Vec::new());
    }
    Ok(())
}

/// Clears the pivots' columns from the rows, 64 rows at a time. Gives the columns that remain, and
/// the rows as bits over them.
fn clear<R: Ring>(
    pivots: &[Rc<Pivot<R>>],
    rows: &[Row<R>],
    budget: &Budget,
) -> Result<(Columns, Vec<Vec<u64>>)> {
    let mut local: Columns = pivots.iter().map(|pivot| pivot.lead.column).collect();
    let mut number = |entries: &[Entry<R>]| -> Vec<u32> {
        entries.iter().map(|entry| local.insert_full(entry.column).0 as u32).collect()
    };
    let tails: Vec<_> = pivots.iter().map(|pivot| number(&pivot.tail)).collect();
    let rows: Vec<_> = rows.iter().map(|row| number(&row.entries)).collect();

    let mut remaining = Columns::default();
    let mut cleared = Vec::with_capacity(rows.len());
    for strip in rows.chunks(WORD) {
        budget.poll()?;
        let mut lanes = vec![0_u64; local.len()];
        for (lane, row) in strip.iter().enumerate() {
            row.iter().for_each(|&column| lanes[column as usize] ^= 1 << lane);
        }
        for (lead, tail) in tails.iter().enumerate() {
            let word = lanes[lead];
            tail.iter().for_each(|&column| lanes[column as usize] ^= word);
        }
        let left = (pivots.len()..local.len()).filter(|&column| lanes[column] != 0);
        let left: Vec<_> = left.map(|c| (remaining.insert_full(local[c]).0, lanes[c])).collect();
        if rows.len() * remaining.len() / WORD > limits::SOLVER_ENTRIES {
            return Err(Stop::SolverSize);
        }
        let mut bits = vec![vec![0_u64; remaining.len().div_ceil(WORD)]; strip.len()];
        for (index, word) in left {
            ones(&[word]).for_each(|lane| bits[lane][index / WORD] |= 1 << (index % WORD));
        }
        cleared.append(&mut bits);
    }
    Ok((remaining, cleared))
}

fn has(words: &[u64], index: usize) -> bool {
    words[index / WORD] >> (index % WORD) & 1 == 1
}

fn add(words: &mut [u64], other: &[u64]) {
    let other = &other[..words.len()];
    (0..words.len()).for_each(|at| words[at] ^= other[at]);
}

fn ones(words: &[u64]) -> impl Iterator<Item = usize> {
    words.iter().enumerate().flat_map(|(index, &word)| {
        let nonzero = |word: u64| (word != 0).then_some(word);
        let lowest_cleared =
            std::iter::successors(nonzero(word), move |word| nonzero(word & (word - 1)));
        lowest_cleared.map(move |word| index * WORD + word.trailing_zeros() as usize)
    })
}

//! The order of elimination for a batch of sparse rows (structured Gaussian elimination, after
//! LaMacchia and Odlyzko).
//!
//! Eliminating in the order given soon fills the rows in. But the rows a + b, b + c and c + d are an
//! echelon basis as they stand, if a, b and c lead them. So first *peel* off each row that has a column to
//! itself. Then place each row that has just one column still open; when there is none, give up the
//! heaviest column, and go on. Most rows of a sparse system become pivots like this, with no arithmetic.
//! The few that are left are the *core*, which is eliminated in the usual way.

use rustc_hash::FxHashMap;

use super::basis::Row;
use super::ring::Ring;
use crate::deduce::sorting;

pub struct Plan {
    /// Each row with the position of its lead, in order of rank.
    pub pivots: Vec<(usize, usize)>,
    /// The other rows.
    pub core: Vec<usize>,
}

struct Matrix<'a, R> {
    rows: &'a [Row<R>],
    /// Each row's columns, renumbered from zero.
    cells: Vec<u32>,
    row_starts: Vec<usize>,
    /// Each column's rows.
    holders: Vec<u32>,
    column_starts: Vec<usize>,
    is_placed: Vec<bool>,
    /// For each column, the rows in it that are not placed.
    heights: Vec<u32>,
}

pub fn plan<R: Ring>(rows: &[Row<R>]) -> Plan {
    let mut matrix = Matrix::new(rows);
    let mut pivots = matrix.peel();
    pivots.extend(matrix.triangulate().into_iter().rev());
    Plan { pivots, core: (0..rows.len()).filter(|&row| !matrix.is_placed[row]).collect() }
}

impl<'a, R: Ring> Matrix<'a, R> {
    fn new(rows: &'a [Row<R>]) -> Self {
        let mut numbers = FxHashMap::default();
        let (mut cells, mut row_starts, mut heights) = (Vec::new(), vec![0], Vec::<u32>::new());
        for row in rows {
            for entry in &row.entries {
                let column = *numbers.entry(entry.column).or_insert_with(|| {
                    heights.push(0);
                    heights.len() as u32 - 1
                });
                heights[column as usize] += 1;
                cells.push(column);
            }
            row_starts.push(cells.len());
        }
        let mut column_starts = vec![0];
        for (column, &height) in heights.iter().enumerate() {
            column_starts.push(column_starts[column] + height as usize);
        }
        let (mut holders, mut next) = (vec![0; cells.len()], column_starts.clone());
        for (row, bounds) in row_starts.windows(2).enumerate() {
            for &column in &cells[bounds[0]..bounds[1]] {
                holders[next[column as usize]] = row as u32;
                next[column as usize] += 1;
            }
        }
        let is_placed = vec![false; rows.len()];
        Self { rows, cells, row_starts, holders, column_starts, is_placed, heights }
    }

    fn columns_of(&self, row: usize) -> &[u32] {
        &self.cells[self.row_starts[row]..self.row_starts[row + 1]]
    }

    fn unplaced_in(&self, column: usize) -> impl Iterator<Item = usize> {
        let holders = &self.holders[self.column_starts[column]..self.column_starts[column + 1]];
        holders.iter().map(|&row| row as usize).filter(|&row| !self.is_placed[row])
    }

    /// The position in `row` of the first column that passes `test`, if its entry is a unit.
    fn unit_lead(&self, row: usize, test: impl Fn(usize) -> bool) -> Option<usize> {
        let lead = self.columns_of(row).iter().position(|&column| test(column as usize))?;
        (self.rows[row].entries[lead].factor.length() == 1).then_some(lead)
    }

    /// Places rows that have a column to themselves. No later row needs them.
    fn peel(&mut self) -> Vec<(usize, usize)> {
        let mut pivots = Vec::new();
        let mut lonely: Vec<usize> =
            (0..self.heights.len()).filter(|&c| self.heights[c] == 1).collect();
        while let Some(column) = lonely.pop() {
            let Some(row) = self.unplaced_in(column).next() else { continue };
            let Some(lead) = self.unit_lead(row, |other| other == column) else { continue };
            self.is_placed[row] = true;
            pivots.push((row, lead));
            for cell in self.row_starts[row]..self.row_starts[row + 1] {
                let other = self.cells[cell] as usize;
                self.heights[other] -= 1;
                if self.heights[other] == 1 {
                    lonely.push(other);
                }
            }
        }
        pivots
    }

    /// Places rows that have one open column left. When there is none, closes the heaviest column.
    fn triangulate(&mut self) -> Vec<(usize, usize)> {
        let mut pivots = Vec::new();
        let mut is_open = vec![true; self.heights.len()];
        let mut widths: Vec<usize> = self.rows.iter().map(|row| row.entries.len()).collect();
        let mut ready: Vec<usize> =
            (0..widths.len()).rev().filter(|&row| widths[row] == 1).collect();
        let mut by_height: Vec<usize> =
            (0..is_open.len()).filter(|&c| self.heights[c] > 0).collect();
        sorting::sort_by_key(&mut by_height, |&column| self.heights[column]);
        loop {
            let column = if let Some(row) = ready.pop() {
                let lead = self.unit_lead(row, |column| is_open[column]);
                let Some(lead) = lead.filter(|_| !self.is_placed[row]) else { continue };
                self.is_placed[row] = true;
                pivots.push((row, lead));
                self.columns_of(row)[lead] as usize
            } else if let Some(column) = by_height.pop() {
                column
            } else {
                return pivots;
            };
            if std::mem::take(&mut is_open[column]) {
                for row in self.unplaced_in(column) {
                    widths[row] -= 1;
                    if widths[row] == 1 {
                        ready.push(row);
                    }
                }
            }
        }
    }
}

//! The clauses that are put off, and the budgets that decide whether they are ever taken up.
//!
//! Work within the given problem is finite, and is always done. All the rest is counted: generously
//! near the problem, where saturations that end do their work, and tightly far from it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::clause::Clause;

/// The highest level that is near the given problem.
pub const NEAR: u32 = 3;
/// The level of a clause that is too large ever to be taken up.
pub const TOO_LARGE: u32 = u32::MAX;

/// For near and for far work: the budget to start with, and what each term of the problem adds.
const BUDGETS: [(u64, u64); 2] = [(800_000, 400), (250_000, 40)];
/// With no left rule to take them apart, pairs under a rule such as ECB's give ever new contexts.
/// That comes up at each `id` by hand, and is no question of derivability, so it gets less.
const FRUGAL_BUDGETS: [(u64, u64); 2] = [BUDGETS[0], (15_000, 40)];

#[derive(Clone, Default)]
pub struct Agenda {
    /// Levels and clauses, the lowest level first.
    entries: BinaryHeap<Reverse<(u32, u32)>>,
    pub given_terms: u64,
    pub is_frugal: bool,
    spent: [u64; 2],
    /// Whether any work was dropped for good.
    is_cut: bool,
    /// The highest level that gave anything new, and the rule that led there.
    furthest: (u32, u32),
}

impl Agenda {
    pub fn push(&mut self, level: u32, clause: u32) {
        self.entries.push(Reverse((level, clause)));
    }

    pub fn first(&self) -> Option<(u32, u32)> {
        self.entries.peek().map(|entry| entry.0)
    }

    pub fn pop(&mut self) {
        self.entries.pop();
    }

    pub fn charge(&mut self, level: u32, work: usize) {
        if level > 0 {
            self.spent[usize::from(level > NEAR)] += work as u64;
        }
    }

    /// How many times over the budget for this level has been spent.
    pub fn overdraft(&self, level: u32) -> u64 {
        let tier = usize::from(level > NEAR);
        let (base, per_term) = if self.is_frugal { FRUGAL_BUDGETS[tier] } else { BUDGETS[tier] };
        if level == 0 { 0 } else { self.spent[tier] / (base + per_term * self.given_terms) }
    }

    pub fn can_afford(&self, level: u32) -> bool {
        level != TOO_LARGE && self.overdraft(level) == 0
    }

    pub fn note_progress(&mut self, clause: &Clause) {
        let rule = clause.lineage.culprit.unwrap_or(clause.cause.position);
        self.furthest = self.furthest.max((clause.lineage.level, rule));
    }

    pub fn cut(&mut self) {
        self.is_cut = true;
    }

    /// The position of the rule to blame, if there is work that has not been done.
    pub fn unfinished(&self) -> Option<u32> {
        (self.is_cut || !self.entries.is_empty()).then_some(self.furthest.1)
    }
}

//! Exact cover with multiplicities: which pieces, each taken any number of times, add up to a need?
//!
//! For the need 2a + b and the pieces a + b and a, only the first piece has b, so it is taken once, and
//! then the second once. The search always branches on the atom with the fewest pieces left, as Knuth's
//! Algorithm X does. It takes a piece as often as it fits, and on failure one time fewer.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use dashu_int::ops::Gcd;

use crate::deduce::sorting;
use crate::kernel::{Budget, Count, Result};

/// How many of each atom one piece supplies.
pub type Piece = Vec<(usize, Count)>;

/// An atom that the search branched on, and the piece that it tried first.
pub type Case = (usize, Option<usize>);

pub enum Outcome {
    /// How often each piece is used.
    Found(Vec<Count>),
    Impossible,
    OutOfBudget,
}

/// A piece, taken `times` times. On failure it is taken fewer times, down to `least`.
struct Choice {
    piece: usize,
    times: Count,
    least: Count,
    retired_before: usize,
}

struct Search<'a> {
    pieces: &'a [Piece],
    /// For each atom, the pieces that have it and how often, the longest pieces first.
    suppliers: Vec<Vec<(usize, &'a Count)>>,
    largest_supply: Vec<Count>,
    need: Vec<Count>,
    is_live: Vec<bool>,
    live_suppliers: Vec<usize>,
    /// The atoms of the current component that are still needed, by their number of live suppliers.
    unmet: BTreeSet<(usize, usize)>,
    retired: Vec<usize>,
    moves: u64,
}

/// If there is no cover, `cases` ends up with the tree that shows it.
pub fn search(
    need: &[Count],
    pieces: &[Piece],
    most_moves: u64,
    budget: &Budget,
    mut cases: Option<&mut Vec<Case>>,
) -> Result<Outcome> {
    let mut search = Search::new(need, pieces);
    let mut counts = vec![Count::ZERO; pieces.len()];
    let mut is_out_of_budget = false;
    // Atoms that share no piece are solved apart, or a failure in one would retry all the others.
    for component in search.components() {
        search.unmet = component.iter().map(|&atom| (search.live_suppliers[atom], atom)).collect();
        let allowance = most_moves.max(search.moves + 4 * component.len() as u64);
        cases.iter_mut().for_each(|cases| cases.clear());
        match search.solve(allowance, budget, &mut counts, &mut cases)? {
            Some(true) => {}
            Some(false) => return Ok(Outcome::Impossible),
            None => is_out_of_budget = true,
        }
    }
    Ok(if is_out_of_budget { Outcome::OutOfBudget } else { Outcome::Found(counts) })
}

impl<'a> Search<'a> {
    fn new(need: &[Count], pieces: &'a [Piece]) -> Self {
        let mut suppliers = vec![Vec::new(); need.len()];
        let mut longest_first: Vec<usize> = (0..pieces.len()).collect();
        sorting::sort_by_key(&mut longest_first, |&piece| {
            Reverse((pieces[piece].len(), &pieces[piece][0].1))
        });
        for piece in longest_first {
            pieces[piece].iter().for_each(|(atom, count)| suppliers[*atom].push((piece, count)));
        }
        let largest = |list: &Vec<(usize, &Count)>| list.iter().map(|&(_, n)| n).max().cloned();
        Self {
            pieces,
            largest_supply: suppliers.iter().map(|own| largest(own).unwrap_or_default()).collect(),
            live_suppliers: suppliers.iter().map(Vec::len).collect(),
            suppliers,
            need: need.to_vec(),
            is_live: vec![true; pieces.len()],
            unmet: BTreeSet::new(),
            retired: Vec::new(),
            moves: 0,
        }
    }

    /// The connected sets of atoms, smallest first.
    fn components(&self) -> Vec<Vec<usize>> {
        let mut atom_seen = vec![false; self.need.len()];
        let mut piece_seen = vec![false; self.pieces.len()];
        let mut components = Vec::new();
        for start in 0..self.need.len() {
            let (mut component, mut pending) = (Vec::new(), vec![start]);
            while let Some(atom) = pending.pop() {
                if std::mem::replace(&mut atom_seen[atom], true) {
                    continue;
                }
                component.push(atom);
                for &(piece, _) in &self.suppliers[atom] {
                    if !std::mem::replace(&mut piece_seen[piece], true) {
                        pending.extend(self.pieces[piece].iter().map(|&(other, _)| other));
                    }
                }
            }
            components.extend((!component.is_empty()).then_some(component));
        }
        sorting::sort_by_key(&mut components, Vec::len);
        components
    }

    /// Whether the unmet atoms can be met. There is no answer once `allowance` moves are made.
    fn solve(
        &mut self,
        allowance: u64,
        budget: &Budget,
        counts: &mut [Count],
        cases: &mut Option<&mut Vec<Case>>,
    ) -> Result<Option<bool>> {
        let mut choices: Vec<Choice> = Vec::new();
        while let Some(&(_, atom)) = self.unmet.first() {
            budget.poll()?;
            if let Some(cases) = cases {
                let mut pieces = self.suppliers[atom].iter().map(|&(piece, _)| piece);
                cases.push((atom, pieces.find(|&piece| self.is_live[piece])));
            }
            let mut next = self.choose(atom);
            while next.is_none() {
                let Some(mut last) = choices.pop() else { return Ok(Some(false)) };
                self.undo(&last);
                last.times -= 1;
                next = (last.times >= last.least).then_some(last);
            }
            if self.moves > allowance {
                return Ok(None);
            }
            choices.extend(next.inspect(|choice| self.take(choice)));
        }
        choices.into_iter().for_each(|choice| counts[choice.piece] = choice.times);
        Ok(Some(true))
    }

    fn choose(&self, atom: usize) -> Option<Choice> {
        let mut live = self.suppliers[atom].iter().filter(|(piece, _)| self.is_live[*piece]);
        let &(piece, supply) = live.next()?;
        let mut divisor = supply.clone();
        while !divisor.is_one()
            && let Some(&(_, other)) = live.next()
        {
            divisor = divisor.gcd(other).into();
        }
        if !(&self.need[atom] % divisor).is_zero() {
            return None;
        }
        let times =
            self.pieces[piece].iter().map(|(atom, count)| &self.need[*atom] / count).min()?;
        let least =
            if self.live_suppliers[atom] == 1 { &self.need[atom] / supply } else { Count::ZERO };
        let retired_before = self.retired.len();
        (times >= least).then_some(Choice { piece, times, least, retired_before })
    }

    fn take(&mut self, choice: &Choice) {
        self.retire(choice.piece);
        for (atom, count) in &self.pieces[choice.piece] {
            self.change(*atom, |search| search.need[*atom] -= count * &choice.times);
            if self.need[*atom] >= self.largest_supply[*atom] {
                continue;
            }
            for index in 0..self.suppliers[*atom].len() {
                let (other, supply) = self.suppliers[*atom][index];
                if self.is_live[other] && *supply > self.need[*atom] {
                    self.retire(other);
                }
            }
        }
    }

    fn undo(&mut self, choice: &Choice) {
        for (atom, count) in &self.pieces[choice.piece] {
            self.change(*atom, |search| search.need[*atom] += count * &choice.times);
        }
        for piece in self.retired.split_off(choice.retired_before) {
            self.is_live[piece] = true;
            for &(atom, _) in &self.pieces[piece] {
                self.change(atom, |search| search.live_suppliers[atom] += 1);
            }
        }
    }

    fn retire(&mut self, piece: usize) {
        self.moves += 1;
        self.is_live[piece] = false;
        self.retired.push(piece);
        for &(atom, _) in &self.pieces[piece] {
            self.change(atom, |search| search.live_suppliers[atom] -= 1);
        }
    }

    /// Changes what is known of an atom, and keeps `unmet` in step.
    fn change(&mut self, atom: usize, change: impl FnOnce(&mut Self)) {
        self.unmet.remove(&(self.live_suppliers[atom], atom));
        change(self);
        if !self.need[atom].is_zero() {
            self.unmet.insert((self.live_suppliers[atom], atom));
        }
    }
}

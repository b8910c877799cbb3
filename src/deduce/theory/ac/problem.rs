//! Whether some terms add up to a sum: for a proof, and with evidence for the kernel.

use super::cover::{self, Case, Outcome, Piece};
use crate::deduce::sorting;
use crate::deduce::theory::linear::Linear;
use crate::deduce::theory::{Balanced, Solver};
use crate::kernel::refutation::{Advice, Row, Span, Split, Test};
use crate::kernel::{Count, Result, Stop, Store, Summand, Term, limits};

/// The moves that search gets before the question is put to the lattice solver.
const FIRST_TRY: u64 = 2_000;

/// A sum and the terms that fit into it, as counts over the positions of its atoms.
pub struct Problem {
    sum: Term,
    need: Vec<Count>,
    terms: Vec<Term>,
    pub pieces: Vec<Piece>,
}

pub enum Answer {
    Cover(Vec<Summand>),
    /// The search has tried everything.
    NoCase,
    /// This lattice of the terms does not have the sum.
    NoCombination(Box<Linear<Count>>),
    OutOfBudget,
}

impl Problem {
    pub fn new(store: &Store, sum: Term, candidates: impl Iterator<Item = Term>) -> Self {
        let (operator, atoms) = (store.head(sum), store.args(sum));
        let need: Vec<Count> = store.summands(operator, sum).map(|part| part.count).collect();
        let cell = |part: Summand| {
            let position = atoms.binary_search(&part.atom).ok()?;
            (part.count <= need[position]).then_some((position, part.count))
        };
        let fitted = |term| {
            Some((term, store.summands(operator, term).map(cell).collect::<Option<Piece>>()?))
        };
        let (terms, pieces) = candidates.filter_map(fitted).unzip();
        Self { sum, need, terms, pieces }
    }

    /// If the search finds no cover, `cases` ends up with the tree that shows it.
    pub fn solve(
        &self,
        store: &mut Store,
        most_moves: u64,
        mut cases: Option<&mut Vec<Case>>,
    ) -> Result<Answer> {
        let mut search = |store: &Store, moves| {
            cover::search(&self.need, &self.pieces, moves, &store.budget, cases.as_deref_mut())
        };
        let mut outcome = search(store, FIRST_TRY + 4 * self.pieces.len() as u64)?;
        if let Outcome::OutOfBudget = outcome {
            // No integer solution means no natural one, and an integer solution may happen to be natural.
            let (mut lattice, mut found) =
                (Linear::new(store.head(self.sum), &store.budget), Vec::new());
            self.terms.iter().for_each(|&term| lattice.hold(store, term));
            lattice.watch(store, self.sum);
            lattice.settle(store, &mut found)?;
            if found.is_empty() {
                return Ok(Answer::NoCombination(Box::new(lattice)));
            }
            let holes = lattice.combination(self.sum, &|_| false)?;
            if holes.iter().all(|hole| hole.count > Count::ZERO) {
                return Ok(covered(holes));
            }
            outcome = search(store, most_moves)?;
        }
        Ok(match outcome {
            Outcome::Found(counts) => {
                let used = self.terms.iter().zip(counts).filter(|(_, count)| !count.is_zero());
                covered(used.map(|(&atom, count)| Summand { atom, degree: 0, count }).collect())
            }
            Outcome::Impossible => Answer::NoCase,
            Outcome::OutOfBudget => Answer::OutOfBudget,
        })
    }
}

fn covered(mut holes: Vec<Summand>) -> Answer {
    sorting::sort_by_key(&mut holes, |hole| hole.atom);
    Answer::Cover(holes)
}

/// Whether `terms`, each of which fits into `sum`, add up to it. A sum of at most `weighed` atoms gets
/// weights if there are any.
pub fn advise(store: &mut Store, sum: Term, terms: &[Term], weighed: usize) -> Result<Advice> {
    let (problem, atoms) =
        (Problem::new(store, sum, terms.iter().copied()), store.args(sum).to_vec());
    if atoms.len() <= weighed {
        let part = |(atom, count): (usize, Count)| Summand { atom: atom as u32, degree: 0, count };
        let rows: Vec<Row> =
            problem.pieces.iter().map(|piece| piece.iter().cloned().map(part).collect()).collect();
        let need: Row = problem.need.iter().cloned().enumerate().map(part).collect();
        let balanced =
            Balanced { atoms: atoms.len(), rows: &rows, is_xor: false, budget: &store.budget };
        if let Some(tally) = balanced.tally_against(&need)? {
            return Ok(Advice::Span(Span { atoms, test: Test::Tallies(vec![tally]) }));
        }
    }
    let mut cases = Vec::new();
    let split =
        |(atom, piece): Case| Split { atom: atoms[atom], piece: piece.map(|at| problem.terms[at]) };
    // The pieces come in another order than in the search for a proof, which may take longer.
    match problem.solve(store, 4 * limits::AC_MOVES, Some(&mut cases))? {
        Answer::Cover(holes) => Ok(Advice::Cover(holes)),
        Answer::NoCase => Ok(Advice::Cases(cases.into_iter().map(split).collect())),
        Answer::NoCombination(lattice) => {
            Ok(Advice::Span(lattice.whole_echelon(&|_| false).into_basis()))
        }
        Answer::OutOfBudget => Err(Stop::AcSearch),
    }
}

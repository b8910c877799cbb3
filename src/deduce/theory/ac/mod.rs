//! Plain AC: `id` asks for a sum of held terms with natural coefficients. This is NP-complete,
//! so the search has a budget, and running out of it is not a no.

mod advice;
mod cover;

pub use advice::advise;

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::linear::Linear;
use super::{Solver, Supply};
use crate::deduce::sorting;
use crate::deduce::trail::{Backtrack, Head, Keyed, Lists, Trail, Undo};
use crate::kernel::limits::{self, Stop};
use crate::kernel::term::{Context, Count, Store, Summand, Symbol, Term};
use cover::{Outcome, Piece};

/// The moves that search gets before the question is put to the lattice solver.
const FIRST_TRY: u64 = 2_000;

#[derive(Clone, Copy, Default)]
struct Atom {
    /// Each held term is listed under one of its atoms.
    held: Head,
    listed: u32,
    waiting: Head,
}

#[derive(Clone, Default)]
enum Progress {
    #[default]
    Queued,
    Waiting,
    Undecided,
    Found(Context),
}

pub struct Ac {
    operator: Symbol,
    atoms: Keyed<Term, Atom>,
    targets: Keyed<Term, Progress>,
    lists: Lists<Term>,
    /// The targets on which the budget has ever run out.
    hard: Trail<Term>,
    queue: Vec<Term>,
}

impl Ac {
    pub fn new(operator: Symbol) -> Self {
        let (atoms, targets, lists, hard) = Default::default();
        Self { operator, atoms, targets, lists, hard, queue: Vec::new() }
    }

    /// The held terms that are part of `target`, as counts over the positions of its atoms.
    fn pieces(&self, store: &Store, target: Term, need: &[Count]) -> Vec<(Term, Piece)> {
        let atoms = store.args(target);
        let as_piece = |term: Term| -> Option<(Term, Piece)> {
            let cell = |part: Summand| {
                let position = atoms.binary_search(&part.atom).ok()?;
                (part.count <= need[position]).then_some((position, part.count))
            };
            Some((term, store.summands(self.operator, term).map(cell).collect::<Option<_>>()?))
        };
        let lists = atoms.iter().filter_map(|atom| self.atoms.get(atom));
        lists.flat_map(|atom| self.lists.list(atom.held)).filter_map(as_piece).collect()
    }

    fn decide(&mut self, store: &mut Store, target: Term) -> Result<Progress, Stop> {
        let need: Vec<Count> =
            store.summands(self.operator, target).map(|part| part.count).collect();
        let (terms, pieces): (Vec<_>, Vec<_>) =
            self.pieces(store, target, &need).into_iter().unzip();
        let mut awaited: FxHashMap<usize, Term> =
            store.args(target).iter().copied().enumerate().collect();
        for (position, _) in pieces.iter().flatten() {
            awaited.remove(position);
        }
        if !awaited.is_empty() {
            // A scattered choice wakes a long sum about log n times, in whatever order terms arrive.
            let scatter = |position: &&usize| FxBuildHasher.hash_one((**position, awaited.len()));
            self.wait(target, awaited.keys().min_by_key(scatter).map(|position| awaited[position]));
            return Ok(Progress::Waiting);
        }
        let mut outcome = cover::search(
            &need,
            &pieces,
            FIRST_TRY + 4 * pieces.len() as u64,
            &store.budget,
            None,
        )?;
        if let Outcome::OutOfBudget = outcome {
            outcome = Self::ask_lattice(store, target, &terms)?;
        }
        if let Outcome::OutOfBudget = outcome {
            outcome = cover::search(&need, &pieces, limits::AC_MOVES, &store.budget, None)?;
        }
        if let Outcome::Found(counts) = outcome {
            return Ok(Progress::Found(Context::sum(self.operator, holes(&terms, counts))));
        }
        self.wait(target, store.args(target).iter().copied());
        if let Outcome::Impossible = outcome {
            return Ok(Progress::Waiting);
        }
        self.hard.push(target);
        Ok(Progress::Undecided)
    }

    /// No integer solution means no natural one, and an integer solution may happen to be natural.
    fn ask_lattice(store: &mut Store, target: Term, terms: &[Term]) -> Result<Outcome, Stop> {
        Ok(match lattice_of(store, target, terms)?.1 {
            None => Outcome::Impossible,
            Some(holes) if holes.iter().all(|hole| hole.count > Count::ZERO) => {
                let counts: FxHashMap<_, _> =
                    holes.iter().map(|hole| (hole.atom, &hole.count)).collect();
                let count_of = |term| counts.get(term).map_or(Count::ZERO, |&count| count.clone());
                Outcome::Found(terms.iter().map(count_of).collect())
            }
            Some(_) => Outcome::OutOfBudget,
        })
    }

    fn wait(&mut self, target: Term, atoms: impl IntoIterator<Item = Term>) {
        for atom in atoms {
            self.lists.prepend(target, &mut self.atoms.entry(atom).waiting);
        }
    }
}

/// The terms that a cover uses, with their counts.
fn holes(terms: &[Term], counts: Vec<Count>) -> Vec<Summand> {
    let used = terms.iter().zip(counts).filter(|(_, count)| !count.is_zero());
    let mut holes: Vec<_> = used.map(|(&atom, count)| Summand { atom, degree: 0, count }).collect();
    sorting::sort_by_key(&mut holes, |hole| hole.atom);
    holes
}

/// The integer combinations of `terms`, and one that gives `sum`, if any does.
fn lattice_of(
    store: &mut Store,
    sum: Term,
    terms: &[Term],
) -> Result<(Linear<Count>, Option<Vec<Summand>>), Stop> {
    let mut lattice = Linear::<Count>::new(store.head(sum), &store.budget);
    terms.iter().for_each(|&term| lattice.hold(store, term));
    lattice.watch(store, sum);
    let mut found = Vec::new();
    lattice.settle(store, &mut found)?;
    let holes = (!found.is_empty()).then(|| lattice.combination(sum, &|_| false)).transpose()?;
    Ok((lattice, holes))
}

impl Solver for Ac {
    fn hold(&mut self, store: &Store, term: Term) {
        let atoms: Vec<u32> =
            store.summands(self.operator, term).map(|part| self.atoms.index(part.atom)).collect();
        for &atom in &atoms {
            let mut waiting = std::mem::take(&mut self.atoms.values.edit(atom).waiting);
            while let Some(target) = self.lists.advance(&mut waiting) {
                if let Some(Progress::Waiting | Progress::Undecided) = self.targets.get(&target) {
                    *self.targets.entry(target) = Progress::Queued;
                    self.queue.push(target);
                }
            }
        }
        if let Some(rarest) =
            atoms.into_iter().min_by_key(|&atom| self.atoms.values.at(atom).listed)
        {
            let atom = self.atoms.values.edit(rarest);
            atom.listed += 1;
            self.lists.prepend(term, &mut atom.held);
        }
    }

    fn watch(&mut self, store: &Store, term: Term) {
        // Nothing subtracts, so an atom never comes out of a sum.
        if store.head(term) == self.operator {
            *self.targets.entry(term) = Progress::Queued;
            self.queue.push(term);
        }
    }

    fn settle(&mut self, store: &mut Store, found: &mut Vec<Term>) -> Result<(), Stop> {
        while let Some(target) = self.queue.pop() {
            store.budget.poll()?;
            let progress = self.decide(store, target)?;
            if let Progress::Found(_) = progress {
                found.push(target);
            }
            *self.targets.entry(target) = progress;
        }
        Ok(())
    }

    fn witness(
        &self,
        _store: &mut Store,
        term: Term,
        _supply: &mut Supply,
    ) -> Result<Context, Stop> {
        match self.targets.get(&term) {
            Some(Progress::Found(context)) => Ok(context.clone()),
            _ => unreachable!("a witness is asked only for a reported term"),
        }
    }

    fn doubt(&self, is_known: &dyn Fn(Term) -> bool) -> Option<Stop> {
        let is_undecided = |term: &Term| {
            matches!(self.targets.get(term), Some(Progress::Undecided)) && !is_known(*term)
        };
        self.hard.iter().any(is_undecided).then_some(Stop::AcSearch)
    }
}

impl Backtrack for Ac {
    fn parts(&mut self, visit: &mut dyn FnMut(&mut dyn Undo)) {
        visit(&mut self.atoms);
        visit(&mut self.targets);
        visit(&mut self.lists);
        visit(&mut self.hard);
    }
}

//! Plain AC: `id` asks for a sum of held terms with natural coefficients. This is NP-complete,
//! so the search has a budget, and running out of it is not a no.

mod cover;
mod problem;

pub use problem::advise;

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Solver, Supply};
use crate::deduce::trail::{Head, Keyed, Lists, Trail, undo_fields};
use crate::kernel::{Context, Result, Stop, Store, Symbol, Term, limits};
use problem::{Answer, Problem};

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

    fn decide(&mut self, store: &mut Store, target: Term) -> Result<Progress> {
        let lists = store.args(target).iter().filter_map(|atom| self.atoms.get(atom));
        let problem =
            Problem::new(store, target, lists.flat_map(|atom| self.lists.list(atom.held)));
        let mut awaited: FxHashMap<usize, Term> =
            store.args(target).iter().copied().enumerate().collect();
        for (position, _) in problem.pieces.iter().flatten() {
            awaited.remove(position);
        }
        if !awaited.is_empty() {
            // A scattered choice wakes a long sum about log n times, in whatever order terms arrive.
            let scatter = |position: &&usize| FxBuildHasher.hash_one((**position, awaited.len()));
            self.wait(target, awaited.keys().min_by_key(scatter).map(|position| awaited[position]));
            return Ok(Progress::Waiting);
        }
        let progress = match problem.solve(store, limits::AC_MOVES, None)? {
            Answer::Cover(holes) => return Ok(Progress::Found(Context::sum(self.operator, holes))),
            Answer::NoCase | Answer::NoCombination(_) => Progress::Waiting,
            Answer::OutOfBudget => {
                self.hard.push(target);
                Progress::Undecided
            }
        };
        self.wait(target, store.args(target).iter().copied());
        Ok(progress)
    }

    fn wait(&mut self, target: Term, atoms: impl IntoIterator<Item = Term>) {
        for atom in atoms {
            self.lists.prepend(target, &mut self.atoms.entry(atom).waiting);
        }
    }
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

    fn settle(&mut self, store: &mut Store, found: &mut Vec<Term>) -> Result<()> {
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

    fn witness(&self, _: &mut Store, term: Term, _: &mut Supply) -> Result<Context> {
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

undo_fields!(Ac: atoms, targets, lists, hard);

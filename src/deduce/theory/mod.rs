//! Elementary deduction: whether `id` applies, and with which context.
//!
//! Each kind of theory has one [`Solver`]. [`Theories`] gives each solver the terms that concern it.

mod ac;
mod linear;
mod nesting;
mod powers;
mod rewriting;

pub use ac::advise;
pub use linear::{Balanced, Echelon};
pub use rewriting::{anchors, is_bound};

use std::any::Any;

use crate::deduce::trail::{Keyed, Marks, Undo};
use crate::kernel::refutation::Growth;
use crate::kernel::{
    AlgebraKind, Context, Count, Left, Result, Stop, Store, Summand, Symbol, Term, Theory,
};
use rewriting::Rewriting;

/// An incremental decision procedure for one theory, to which every alien term is an atom.
pub trait Solver: Undo + Any {
    /// Lets `term` fill holes.
    fn hold(&mut self, store: &Store, term: Term);

    /// Asks to be told when `term` is a filled context.
    fn watch(&mut self, store: &Store, term: Term);

    /// Does the work, and reports the watched terms that have just come within reach.
    fn settle(&mut self, store: &mut Store, found: &mut Vec<Term>) -> Result<()>;

    /// A context for a reported term. Besides the held terms, it may use any that `supply` has.
    fn witness(&self, store: &mut Store, term: Term, supply: &mut Supply) -> Result<Context>;

    /// What remains of a watched sum once all that can be cancelled has been.
    fn leftover(&self, _term: Term) -> Option<Vec<Summand>> {
        None
    }

    /// Why a term that has not been reported may be within reach all the same.
    fn doubt(&self, _is_known: &dyn Fn(Term) -> bool) -> Option<Stop> {
        None
    }

    /// Adds what it has come to know since the last checkpoint but one, and has not reported. It says
    /// whether that is fit to be checked piecemeal.
    fn add_news(&self, _store: &Store, _is_spent: IsSpent, _growth: &mut Growth) -> bool {
        true
    }
}

/// Whether an atom is derivable and is to be left out of an operator's rows.
type IsSpent<'a> = &'a dyn Fn(Symbol, Term) -> bool;

/// How far the rules' solver goes, if a rule mentions a constructor.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// To what one context gives.
    Contexts,
    /// Also through the left and right rules, on terms that may be no subterms, and so need a cut.
    Detours,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Way {
    Context,
    Right,
    Left(Left, Term),
}

/// The terms, other than the held ones, that may fill the holes of a context.
pub struct Supply<'a> {
    /// The time from which a term can be in Γ, if it ever can.
    pub since: &'a dyn Fn(Term) -> Option<u32>,
    /// The time of the step that the context is for.
    pub now: u32,
    pub parts: &'a mut SharedParts,
}

/// For some terms, a part of an earlier context that gives it, and the time of its latest hole.
pub type SharedParts = Keyed<(Theory, Term), Option<(Term, u32)>>;

impl Supply<'_> {
    /// Since when `term` has been at hand, if it is.
    fn at_hand(&self, term: Term) -> Option<u32> {
        (self.since)(term).filter(|&since| since < self.now)
    }
}

#[derive(Clone, Copy, Default)]
struct Status {
    held: bool,
    wanted: bool,
    /// Whether the atoms of this term have been linked to its theory.
    opened: bool,
    /// The solvers to which this term is an atom, one bit each. There are five operators at most.
    atom_of: u8,
}

/// The solvers of all the theories in force.
pub struct Theories {
    solvers: Vec<(Theory, Box<dyn Solver>)>,
    reach: Reach,
    has_constructors: bool,
    status: Marks<Status>,
    /// Atoms that may lead somewhere: they have parts, or they link two theories.
    pub bridges: Vec<Term>,
    /// What one solver has just reported.
    found: Vec<Term>,
}

impl Theories {
    pub fn new(store: &Store, reach: Reach) -> Self {
        let has_constructors = store.signature.rewrites_constructors();
        let reach = if has_constructors { reach } else { Reach::Contexts };
        let mut solvers: Vec<(Theory, Box<dyn Solver>)> = Vec::new();
        for &operator in store.signature.algebras() {
            let (algebra, budget) = (store.signature.algebra(operator), &store.budget);
            let solver: Box<dyn Solver> = match algebra.kind {
                _ if algebra.has_power => Box::new(powers::Powers::new(operator, budget)),
                AlgebraKind::Xor => Box::new(linear::Linear::<linear::Bit>::new(operator, budget)),
                AlgebraKind::Group => Box::new(linear::Linear::<Count>::new(operator, budget)),
                AlgebraKind::Ac => Box::new(ac::Ac::new(operator)),
            };
            solvers.push((Theory::Sum(operator), solver));
        }
        solvers.push((Theory::Rewriting, Box::new(Rewriting::new(store, reach))));
        let (status, bridges, found) = Default::default();
        Self { solvers, reach, has_constructors, status, bridges, found }
    }

    fn slot(&self, theory: Theory) -> usize {
        let slot = self.solvers.iter().position(|(own, _)| *own == theory);
        slot.expect("every term in use is over declared theories")
    }

    /// The theory whose solver looks inside `term`. That of the rules may look inside constructors.
    #[inline(always)]
    fn owner(&self, store: &Store, term: Term) -> Option<Theory> {
        let head = store.head(term);
        let is_lent = self.has_constructors
            && head.is_constructor()
            && (self.reach == Reach::Detours || store.signature.is_mentioned(head));
        if is_lent { Some(Theory::Rewriting) } else { store.signature.theory(head) }
    }

    #[inline(always)]
    pub fn may_concern(&self, store: &Store, term: Term) -> bool {
        self.status.get(term).atom_of != 0 || self.owner(store, term).is_some()
    }

    /// The solvers that know `term`, as a term of their own or as an atom.
    #[inline]
    fn concerned(&mut self, store: &Store, term: Term) -> impl Iterator<Item = usize> + use<> {
        let mut slots = self.status.get(term).atom_of;
        if let Some(theory) = self.owner(store, term) {
            if !self.status.get(term).opened {
                self.link_atoms(store, theory, term);
            }
            slots |= 1 << self.slot(theory);
        }
        (0..(u8::BITS - slots.leading_zeros()) as usize).filter(move |slot| slots >> slot & 1 == 1)
    }

    fn link_atoms(&mut self, store: &Store, theory: Theory, root: Term) {
        let slot = self.slot(theory);
        let mut pending: smallvec::SmallVec<[Term; 8]> = smallvec::smallvec![root];
        while let Some(term) = pending.pop() {
            let status = self.status.get(term);
            if self.owner(store, term) == Some(theory) {
                if !status.opened {
                    self.status.set(term, Status { opened: true, ..status });
                    store.args(term).iter().rev().for_each(|&arg| pending.push(arg));
                }
            } else if status.atom_of >> slot & 1 == 0 {
                self.status.set(term, Status { atom_of: status.atom_of | 1 << slot, ..status });
                if status.held {
                    self.solvers[slot].1.hold(store, term);
                } else if status.wanted {
                    self.solvers[slot].1.watch(store, term);
                } else if status.atom_of != 0 || store.name_text(term).is_none() {
                    self.bridges.push(term);
                }
            }
        }
    }

    /// Lets `term` fill holes. The theory that found it, if one did, has no use for it.
    #[inline(always)]
    pub fn hold(&mut self, store: &Store, term: Term, found_by: Option<Theory>) {
        if self.may_concern(store, term) {
            for slot in self.concerned(store, term) {
                let (theory, solver) = &mut self.solvers[slot];
                if Some(*theory) != found_by {
                    solver.hold(store, term);
                }
            }
        }
        self.status.update(term, |status| status.held = true);
    }

    /// Asks [`Self::settle`] to report `term` when one theory reaches it.
    #[inline]
    pub fn want(&mut self, store: &Store, term: Term) {
        if self.may_concern(store, term) {
            for slot in self.concerned(store, term) {
                self.solvers[slot].1.watch(store, term);
            }
        }
        self.status.update(term, |status| status.wanted = true);
    }

    /// The wanted terms that have come within reach, each with the theory that reaches it.
    pub fn settle(&mut self, store: &mut Store) -> Result<Vec<(Term, Theory)>> {
        let mut all = Vec::new();
        for (theory, solver) in &mut self.solvers {
            self.found.clear();
            solver.settle(store, &mut self.found)?;
            self.found.iter().for_each(|&term| all.push((term, *theory)));
        }
        Ok(all)
    }

    /// The rule that is to give a term which `theory` has reported.
    #[inline]
    pub fn way(&self, store: &Store, theory: Theory, term: Term) -> Way {
        let may_detour = self.reach == Reach::Detours && theory == Theory::Rewriting;
        if may_detour { self.rules().facts.way(store, term) } else { Way::Context }
    }

    pub fn solver(&self, theory: Theory) -> &dyn Solver {
        &*self.solvers[self.slot(theory)].1
    }

    /// Why a wanted term that is not known may be derivable all the same.
    pub fn doubt(&self, is_known: &dyn Fn(Term) -> bool) -> Option<Stop> {
        self.solvers.iter().find_map(|(_, solver)| solver.doubt(is_known))
    }

    /// The basis for xor or a group, without the atoms that `is_known`, unless it has over `most` atoms.
    pub fn echelon(
        &self,
        operator: Symbol,
        most: usize,
        is_known: &dyn Fn(Term) -> bool,
    ) -> Option<Echelon> {
        let solver: &dyn Any = self.solver(Theory::Sum(operator));
        if let Some(xor) = solver.downcast_ref::<linear::Linear<linear::Bit>>() {
            return xor.echelon(most, is_known);
        }
        let powers = solver.downcast_ref().map(|own: &powers::Powers| &own.lattice);
        powers.or(solver.downcast_ref())?.echelon(most, is_known)
    }

    /// The solver for the rewrite rules, which comes last.
    pub fn rules(&self) -> &Rewriting {
        let solver: &dyn Any = &*self.solvers[self.solvers.len() - 1].1;
        solver.downcast_ref().expect("`new` puts it there")
    }

    /// What a closed set must take in for the last layer of work, besides the terms that were reported.
    pub fn news(&self, store: &Store, is_spent: IsSpent) -> Option<Growth> {
        let mut growth = Growth::default();
        let is_fit = self.solvers.iter().all(|own| own.1.add_news(store, is_spent, &mut growth));
        is_fit.then_some(growth)
    }
}

impl Undo for Theories {
    fn checkpoint(&mut self) {
        self.status.checkpoint();
        self.solvers.iter_mut().for_each(|(_, solver)| solver.checkpoint());
    }

    fn rollback(&mut self) {
        self.status.rollback();
        self.solvers.iter_mut().for_each(|(_, solver)| solver.rollback());
    }
}

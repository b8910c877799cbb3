//! Proof search in ℒ and ℒ𝒟 (the paper's Section 4), driven by a queue, as unit propagation is.
//!
//! The left rules are invertible, so all are applied, to each term as it becomes *known*. A term is
//! tried with the right rules and `id` only once it is *wanted*: as a goal, a key, a part of a wanted
//! term, or an atom of a theory. From `enc(s, <a, b>)` and `a`, the task of opening the cipher waits on
//! `<a, b>`, whose task waits on `b`. If `b` is ever learned, both go ahead. No task is looked at more
//! than a few times, so the search is linear, but for the theories' solvers.

use super::layers::Incremental;
use crate::deduce::theory::{Reach, Theories, Way};
use crate::deduce::trail::{Head, Lists, Marks, Trail, undo_fields};
use crate::kernel::{Left, Result, Store, Symbol, Term, Theory};

const LOOK_AHEAD: usize = 64;

/// The one step that first gave a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// It is a member of Γ.
    Assumed,
    /// A left rule on a principal term, with its key, if it has one, and when that was learned.
    Opened { rule: Left, principal: Term, key: Option<Term>, key_time: u32 },
    /// A right rule.
    Built,
    /// `id` in this theory.
    Solved(Theory),
}

#[derive(Clone, Copy, Default)]
struct Status {
    /// One more than the term's position in `known`.
    time: u32,
    is_wanted: bool,
    waiting: Head,
}

#[derive(Clone, Copy)]
enum Task {
    /// The right rule for this term.
    Build(Term),
    /// `blind_L2` on this term.
    Unblind(Term),
    /// Any other left rule. Along a chain, having the body here saves a wait for memory.
    Unlock { rule: Left, principal: Term, body: Term },
}

pub struct Saturation {
    pub theories: Theories,
    status: Marks<Status>,
    /// The known terms, each after all that its origin uses. Those not yet used are the queue.
    known: Trail<(Term, Origin)>,
    tasks: Lists<Task>,
    newly_wanted: Vec<Term>,
    /// Terms handled so far, which no rollback takes back.
    pub effort: u64,
}

/// What a left rule needs besides its principal term: a left premise, or for `sign_L` a member.
#[inline(always)]
pub fn key_for(store: &mut Store, rule: Left, principal: Term) -> Option<Term> {
    let args = store.args(principal);
    match rule {
        Left::Pair => None,
        Left::Enc | Left::Blind1 => Some(args[1]),
        Left::Blind2 => Some(store.args(args[0])[1]),
        Left::Sign if store.signature.signatures_reveal() => None,
        Left::Sign => Some(store.construct(Symbol::PUB, &[store.args(principal)[1]])),
    }
}

impl Saturation {
    pub fn new(store: &Store, reach: Reach) -> Self {
        let (status, known, tasks) = Default::default();
        let theories = Theories::new(store, reach);
        Self { theories, status, known, tasks, newly_wanted: Vec::new(), effort: 0 }
    }

    #[inline]
    pub fn is_known(&self, term: Term) -> bool {
        self.status.get(term).time != 0
    }

    /// When a known term was learned.
    #[inline]
    pub fn time(&self, term: Term) -> u32 {
        self.status.get(term).time
    }

    #[inline]
    pub fn origin(&self, term: Term) -> Option<Origin> {
        Some(self.learned_at(self.time(term))?.1)
    }

    /// What was learned at a time. Time 0 is never.
    #[inline]
    pub fn learned_at(&self, time: u32) -> Option<(Term, Origin)> {
        Some(*self.known.at(time.checked_sub(1)?))
    }

    pub fn known(&self) -> &[(Term, Origin)] {
        &self.known
    }

    /// What was learned since the last checkpoint but one.
    pub fn recently_known(&self) -> &[(Term, Origin)] {
        self.known.recent()
    }

    /// Whether `goal` is derivable.
    pub fn decide(&mut self, store: &mut Store, goal: Term) -> Result<bool> {
        self.consider(store, &[goal])?;
        if self.is_known(goal) { Ok(true) } else { self.require_complete().map(|()| false) }
    }

    /// Fails if a solver was cut short, so that what is not known may be derivable.
    pub fn require_complete(&self) -> Result<()> {
        self.theories.doubt(&|term| self.is_known(term)).map_or(Ok(()), Err)
    }

    /// Makes [`Self::is_known`] tell whether each of `terms` is derivable.
    pub fn consider(&mut self, store: &mut Store, terms: &[Term]) -> Result<()> {
        self.newly_wanted.extend(terms.iter().rev());
        self.run(store, self.known.len())
    }

    #[inline(always)]
    fn learn(&mut self, term: Term, origin: Origin) {
        if !self.is_known(term) {
            let time = self.known.push((term, origin)) + 1;
            self.status.update(term, |status| status.time = time);
        }
    }

    fn run(&mut self, store: &mut Store, mut next: usize) -> Result<()> {
        loop {
            store.budget.poll()?;
            self.effort += 1;
            if let Some(&(term, origin)) = self.known.get(next) {
                if next.is_multiple_of(LOOK_AHEAD) {
                    self.anticipate(store, next);
                }
                next += 1;
                self.use_term(store, term, origin);
            } else if let Some(term) =
                self.newly_wanted.pop().or_else(|| self.theories.bridges.pop())
            {
                self.want(store, term);
            } else {
                // The solvers go last, so that they see their rows in batches as large as can be.
                let found = self.theories.settle(store)?;
                if found.is_empty() {
                    return Ok(());
                }
                for (term, theory) in found {
                    match self.theories.way(store, theory, term) {
                        Way::Context => self.learn(term, Origin::Solved(theory)),
                        Way::Right => self.learn(term, Origin::Built),
                        Way::Left(rule, principal) => self.open(store, rule, principal),
                    }
                }
            }
        }
    }

    /// Brings the next terms of the queue into the processor's cache, so that the waits for them overlap.
    fn anticipate(&self, store: &Store, next: usize) {
        for &(term, _) in self.known[next..].iter().take(LOOK_AHEAD) {
            std::hint::black_box((self.time(term), self.theories.may_concern(store, term)));
        }
    }

    #[inline(always)]
    fn use_term(&mut self, store: &mut Store, term: Term, origin: Origin) {
        let found_by = if let Origin::Solved(theory) = origin { Some(theory) } else { None };
        self.theories.hold(store, term, found_by);
        let mut waiting = self.status.get(term).waiting;
        while let Some(task) = self.tasks.advance(&mut waiting) {
            match task {
                Task::Build(whole) => self.build(store, whole),
                Task::Unblind(signed) => self.open(store, Left::Blind2, signed),
                Task::Unlock { rule, principal, body } => {
                    let (key, key_time) = (Some(term), self.time(term));
                    self.learn(body, Origin::Opened { rule, principal, key, key_time })
                }
            }
        }
        // A term that was built holds nothing that its parts do not.
        if origin != Origin::Built && store.head(term).is_buildable() {
            for rule in Left::ALL {
                if rule.fits(store, term) {
                    self.open(store, rule, term);
                }
            }
        }
    }

    fn want(&mut self, store: &mut Store, term: Term) {
        let status = self.status.get(term);
        if status.time != 0 || status.is_wanted {
            return;
        }
        self.status.set(term, Status { is_wanted: true, ..status });
        self.theories.want(store, term);
        if store.head(term).is_buildable() {
            self.build(store, term);
        }
    }

    #[inline(always)]
    fn wait(&mut self, lacking: Term, task: Task) {
        self.newly_wanted.push(lacking);
        self.status.update(lacking, |status| self.tasks.prepend(task, &mut status.waiting));
    }

    /// Learns `term` by its right rule, or waits on the first part that it lacks.
    fn build(&mut self, store: &Store, term: Term) {
        if !self.is_known(term) {
            match store.args(term).iter().find(|&&arg| !self.is_known(arg)) {
                Some(&lacking) => self.wait(lacking, Task::Build(term)),
                None => self.learn(term, Origin::Built),
            }
        }
    }

    /// Applies a left rule, or waits on its key.
    #[inline]
    fn open(&mut self, store: &mut Store, rule: Left, principal: Term) {
        let key = key_for(store, rule, principal);
        let key_time = key.map_or(0, |key| self.time(key));
        let [body, second] = [0, 1].map(|at| store.args(principal)[at]);
        let origin = Origin::Opened { rule, principal, key, key_time };
        match (key.filter(|_| key_time == 0), rule) {
            (Some(key), Left::Blind2) => self.wait(key, Task::Unblind(principal)),
            (Some(key), _) => self.wait(key, Task::Unlock { rule, principal, body }),
            (None, Left::Blind2) => {
                self.learn(store.construct(Symbol::SIGN, &[store.args(body)[0], second]), origin)
            }
            (None, Left::Pair) => {
                [body, second].into_iter().for_each(|part| self.learn(part, origin))
            }
            (None, _) => self.learn(body, origin),
        }
    }
}

impl Incremental for Saturation {
    fn empty(store: &Store) -> Self {
        Self::new(store, Reach::Detours)
    }

    fn assume(&mut self, store: &mut Store, members: &[Term]) -> Result<()> {
        let next = self.known.len();
        members.iter().for_each(|&member| self.learn(member, Origin::Assumed));
        self.run(store, next)
    }
}

undo_fields!(Saturation: theories, status, known, tasks);

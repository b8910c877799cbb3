//! The ground terms that the rules' solver knows, each with its last step, and the work that waits on others.

use std::collections::VecDeque;

use crate::deduce::theory::{Reach, Way};
use crate::deduce::trail::{Head, Lists, Marks, Trail, undo_fields};
use crate::kernel::{Left, Store, Symbol, Term, Theory};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Held,
    /// The head of this term applied to its arguments: the term itself, or a redex that gives it.
    Applied(Term),
    /// A left rule on this term, which is a detour out of the theory.
    Opened(Left, Term),
}

#[derive(Clone, Copy, Default)]
struct Fact {
    source: Option<Source>,
    is_tracked: bool,
    is_watched: bool,
    is_reported: bool,
    waiting: Head,
}

#[derive(Clone, Copy)]
pub enum Task {
    /// Draw the consequences of a term that is now known.
    Use(Term),
    /// See whether all the arguments of a term are known.
    Build(Term),
    Expand(Term),
    Continue(u32),
}

pub struct Facts {
    pub reach: Reach,
    /// Whether a term may be had in other ways than as a subterm, or by building it.
    expands: bool,
    facts: Marks<Fact>,
    tasks: Lists<Task>,
    /// The known terms that were not merely built, in order.
    pub unbuilt: Trail<Term>,
    pub queue: VecDeque<Task>,
    pub found: Vec<Term>,
}

impl Facts {
    pub fn new(reach: Reach, expands: bool) -> Self {
        let (facts, tasks, unbuilt, queue, found) = Default::default();
        Self { reach, expands, facts, tasks, unbuilt, queue, found }
    }

    #[inline]
    pub fn source(&self, term: Term) -> Option<Source> {
        self.facts.get(term).source
    }

    #[inline]
    pub fn is_known(&self, term: Term) -> bool {
        self.source(term).is_some()
    }

    #[inline]
    pub fn can_build(&self, store: &Store, head: Symbol) -> bool {
        store.signature.can_apply(Theory::Rewriting, head)
            || (self.reach == Reach::Detours && head.is_buildable())
    }

    pub fn learn(&mut self, store: &Store, term: Term, source: Source) {
        let fact = self.facts.get(term);
        if fact.source.is_some() {
            return;
        }
        self.facts.set(term, Fact { source: Some(source), ..fact });
        self.queue.extend(self.tasks.list(fact.waiting));
        // A term that was built holds nothing that its parts do not.
        let is_built = source == Source::Applied(term);
        if !is_built {
            self.unbuilt.push(term);
            self.queue.push_back(Task::Use(term));
        }
        // The calculus must take over what a left rule could open, and what no context can make.
        let is_detour = || {
            let head = store.head(term);
            matches!(source, Source::Opened(..))
                || (head.is_constructor() && !(is_built && store.signature.is_mentioned(head)))
        };
        if fact.is_watched || (self.reach == Reach::Detours && is_detour()) {
            self.report(store, term);
        }
    }

    /// Reports a known term, after the premises of the rule that is to give it.
    pub fn report(&mut self, store: &Store, root: Term) {
        let mut pending: smallvec::SmallVec<[(Term, bool); 4]> = smallvec::smallvec![(root, false)];
        while let Some((term, is_entered)) = pending.pop() {
            if is_entered {
                self.found.push(term);
            } else if self.source(term) != Some(Source::Held)
                && !self.facts.update(term, |fact| std::mem::replace(&mut fact.is_reported, true))
            {
                pending.push((term, true));
                if self.way(store, term) == Way::Right {
                    pending.extend(store.args(term).iter().map(|&arg| (arg, false)));
                }
            }
        }
    }

    #[inline]
    pub fn way(&self, store: &Store, term: Term) -> Way {
        match self.source(term).filter(|_| self.reach == Reach::Detours) {
            Some(Source::Applied(redex)) if store.head(redex).is_buildable() => Way::Right,
            Some(Source::Opened(rule, principal)) => Way::Left(rule, principal),
            _ => Way::Context,
        }
    }

    pub fn watch(&mut self, store: &Store, term: Term) {
        self.facts.update(term, |fact| fact.is_watched = true);
        if self.is_known(term) {
            self.report(store, term);
        } else {
            self.track(store, term);
        }
    }

    /// Sees to it that `term` is learned if it comes within reach, and says whether that is new work.
    pub fn track(&mut self, store: &Store, term: Term) -> bool {
        let head = store.head(term);
        let (can_build, can_expand) =
            (self.can_build(store, head), self.expands && store.signature.is_mentioned(head));
        let is_new = (can_build || can_expand)
            && !self.facts.update(term, |fact| std::mem::replace(&mut fact.is_tracked, true));
        if is_new {
            self.queue.extend(can_build.then_some(Task::Build(term)));
            self.queue.extend(can_expand.then_some(Task::Expand(term)));
        }
        is_new
    }

    pub fn wait(&mut self, store: &Store, term: Term, task: Task) {
        self.track(store, term);
        self.facts.update(term, |fact| self.tasks.prepend(task, &mut fact.waiting));
    }

    pub fn build(&mut self, store: &Store, term: Term) {
        if !self.is_known(term) {
            match store.args(term).iter().find(|&&arg| !self.is_known(arg)) {
                Some(&arg) => self.wait(store, arg, Task::Build(term)),
                None => self.learn(store, term, Source::Applied(term)),
            }
        }
    }
}

undo_fields!(Facts: facts, tasks, unbuilt);

//! All that commands change, and the journal that takes the changes back.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::abbreviations::{Abbreviations, Speller};
use super::assumptions::{Assumptions, Branch, Label, Member, Members};
use super::draft::Draft;
use crate::kernel::Theorem;
use crate::search::Prover;
use crate::term::{Declaration, Store, Term};

/// A finished proof, which keeps its own Γ.
#[derive(Clone)]
pub struct Proof {
    pub members: Members,
    pub theorem: Theorem,
}

/// The proof that commands act on.
#[derive(Clone, Default)]
pub enum Current {
    #[default]
    None,
    Open(Draft),
    /// The last proof has no goals left, and `qed` may still name it.
    Complete,
    Finished(usize),
}

/// Which Γ: the session's, or the one that the open proof was started with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Session,
    Proof,
}

#[derive(Default)]
pub struct State {
    pub store: Store,
    pub abbreviations: Abbreviations,
    pub gamma: Assumptions,
    /// The Γ of an open proof that was started with `|-`.
    pub own_gamma: Option<Box<Assumptions>>,
    pub proofs: IndexMap<String, Proof, FxBuildHasher>,
    pub current: Current,
    /// Changes whenever a verdict on a goal might.
    pub edition: u64,
}

/// One change. Where it holds an option, some value is pushed and none means a pop.
/// The journal keeps one for each line of a script, so anything large is boxed.
pub enum Change {
    Member(Owner, Option<Box<Member>>),
    Forget(u32),
    Label(Owner, Box<(Label, Option<u32>)>),
    ShowAs(Owner, u32, Option<Label>),
    Abbreviation(Option<(Term, Term)>),
    Declaration(Option<Box<Declaration>>),
    OwnGamma(Option<Box<Assumptions>>),
    Proof(Option<Box<(String, Proof)>>),
    Theorem(Box<(usize, Theorem)>),
    Current(Box<Current>),
    Everything(Box<State>),
}

impl State {
    pub fn speller(&self) -> Speller<'_> {
        Speller { store: &self.store, abbreviations: &self.abbreviations }
    }

    pub fn draft(&self) -> Option<&Draft> {
        if let Current::Open(draft) = &self.current { Some(draft) } else { None }
    }

    /// The position of the current proof among the finished ones.
    pub fn finished(&self) -> Option<usize> {
        match self.current {
            Current::Complete => self.proofs.len().checked_sub(1),
            Current::Finished(index) => Some(index),
            Current::None | Current::Open(_) => None,
        }
    }

    pub fn assumptions(&self, owner: Owner) -> &Assumptions {
        self.own_gamma.as_deref().filter(|_| owner == Owner::Proof).unwrap_or(&self.gamma)
    }

    pub fn split(&mut self, owner: Owner) -> (&mut Store, &mut Assumptions) {
        let own = self.own_gamma.as_deref_mut().filter(|_| owner == Owner::Proof);
        (&mut self.store, own.unwrap_or(&mut self.gamma))
    }

    /// The prover for the session's Γ.
    pub fn prover(&mut self) -> (&mut Store, &mut Prover) {
        (&mut self.store, self.gamma.prover(&Branch::default()))
    }

    pub fn forget_work(&mut self) {
        self.gamma.forget_work();
        self.own_gamma.iter_mut().for_each(|own| own.forget_work());
    }

    /// Makes a change, and gives the one that reverses it.
    fn apply(&mut self, change: Change) -> Change {
        use std::mem::replace;
        if matches!(change, Change::Member(..) | Change::Forget(_) | Change::Declaration(_)) {
            self.edition += 1;
        }
        match change {
            Change::Member(owner, Some(member)) => {
                self.split(owner).1.push(*member);
                Change::Member(owner, None)
            }
            Change::Member(owner, None) => {
                Change::Member(owner, self.split(owner).1.pop().map(Box::new))
            }
            Change::Forget(index) => {
                self.gamma.toggle(index);
                Change::Forget(index)
            }
            Change::Label(owner, mut pointing) => {
                pointing.1 = self.split(owner).1.point(pointing.0.clone(), pointing.1);
                Change::Label(owner, pointing)
            }
            Change::ShowAs(owner, index, label) => {
                Change::ShowAs(owner, index, self.split(owner).1.show_as(index, label))
            }
            Change::Abbreviation(Some((name, value))) => {
                self.abbreviations.push(name, value);
                Change::Abbreviation(None)
            }
            Change::Abbreviation(None) => Change::Abbreviation(self.abbreviations.pop()),
            Change::Declaration(declaration) => {
                self.forget_work();
                let Some(declaration) = declaration else {
                    return Change::Declaration(self.store.signature.pop().map(Box::new));
                };
                self.store.signature.push(*declaration);
                Change::Declaration(None)
            }
            Change::OwnGamma(own) => Change::OwnGamma(replace(&mut self.own_gamma, own)),
            Change::Proof(Some(named)) => {
                self.proofs.insert(named.0, named.1);
                Change::Proof(None)
            }
            Change::Proof(None) => Change::Proof(self.proofs.pop().map(Box::new)),
            Change::Theorem(mut placed) => {
                std::mem::swap(&mut self.proofs[placed.0].theorem, &mut placed.1);
                Change::Theorem(placed)
            }
            Change::Current(mut current) => {
                std::mem::swap(&mut self.current, &mut current);
                Change::Current(current)
            }
            Change::Everything(state) => Change::Everything(Box::new(replace(self, *state))),
        }
    }
}

/// Reversing changes, in groups of one command each.
#[derive(Default)]
struct Stack {
    changes: Vec<Change>,
    /// Where each command's changes end.
    ends: Vec<u32>,
    /// The command words, each with the number of commands before its run. Long scripts repeat few.
    words: Vec<(&'static str, usize)>,
}

impl Stack {
    fn closed(&self) -> usize {
        self.ends.last().map_or(0, |&end| end as usize)
    }

    /// Makes the changes since the last command into one.
    fn close(&mut self, word: &'static str) {
        if self.words.last().is_none_or(|&(last, _)| last != word) {
            self.words.push((word, self.ends.len()));
        }
        self.ends.push(self.changes.len() as u32);
    }

    /// Keeps `count` commands, and leaves the changes of the others open.
    fn reopen_after(&mut self, count: usize) {
        self.ends.truncate(count);
        self.words.truncate(self.words.partition_point(|&(_, before)| before < count));
    }

    /// Applies the last group, and puts what reverses it on `other`.
    fn unwind(&mut self, state: &mut State, other: &mut Self) -> Option<&'static str> {
        let &(name, _) = self.words.last()?;
        self.reopen_after(self.ends.len() - 1);
        let group = self.changes.drain(self.closed()..).rev();
        other.changes.extend(group.map(|change| state.apply(change)));
        other.close(name);
        Some(name)
    }
}

#[derive(Default)]
pub struct Journal {
    past: Stack,
    future: Stack,
    /// For each script that is being loaded, where it began and what could be redone then.
    loading: Vec<(usize, Stack)>,
    /// Counts every change of state, `undo` too.
    pub revision: u64,
}

impl Journal {
    #[inline]
    pub fn change(&mut self, state: &mut State, change: Change) {
        self.past.changes.push(state.apply(change));
    }

    /// Ends a command that succeeded.
    #[inline]
    pub fn commit(&mut self, name: &'static str) {
        if self.past.changes.len() > self.past.closed() {
            self.past.close(name);
            self.future.changes.clear();
            self.future.reopen_after(0);
            self.revision += 1;
        }
    }

    /// Ends a command that failed, taking back what it did.
    pub fn roll_back(&mut self, state: &mut State) {
        self.past
            .changes
            .drain(self.past.closed()..)
            .rev()
            .for_each(|change| drop(state.apply(change)));
    }

    pub fn undo(&mut self, state: &mut State) -> Option<&'static str> {
        if self.loading.last().is_some_and(|&(start, _)| self.past.ends.len() == start) {
            return None;
        }
        self.past.unwind(state, &mut self.future).inspect(|_| self.revision += 1)
    }

    pub fn redo(&mut self, state: &mut State) -> Option<&'static str> {
        self.future.unwind(state, &mut self.past).inspect(|_| self.revision += 1)
    }

    /// Starts a run of commands that will count as one.
    pub fn begin_group(&mut self) {
        self.loading.push((self.past.ends.len(), std::mem::take(&mut self.future)));
    }

    pub fn end_group(&mut self, state: &mut State, name: &'static str, succeeded: bool) {
        let Some((start, future)) = self.loading.pop() else { return };
        self.past.reopen_after(start);
        self.future = future;
        if succeeded { self.commit(name) } else { self.roll_back(state) }
    }
}

//! All that commands change, and each change with its reverse.

pub mod assumptions;
pub mod draft;
pub mod journal;

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::protocol::Play;
use super::refuting::Denied;
use crate::deduce::search::Prover;
use crate::kernel::Theorem;
use crate::kernel::budget::Budget;
use crate::kernel::term::{Admitted, Store, Term};
use crate::language::speller::{Abbreviations, Speller};
use crate::protocol::Protocol;
use crate::protocol::verdicts::Attack;
use assumptions::{Assumptions, Branch, Label, Member, Members};
use draft::Draft;

/// A finished proof, which keeps its own Γ.
#[derive(Clone)]
pub struct Proof {
    pub members: Members,
    pub theorem: Theorem,
    /// The commands that have transformed it, oldest first.
    pub transformations: Vec<&'static str>,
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
    /// The proof from the last `derive`. A question changes nothing, so the journal does not have it.
    pub derived: Option<Proof>,
    /// The sequent of the last no. The journal does not have that either.
    pub refuted: Option<Denied>,
    pub protocol: Protocol,
    pub play: Option<Rc<Play>>,
    /// The attacks that have been found on these roles, the latest search's first. Nor has it these.
    pub attacks: Vec<Rc<Attack>>,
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
    Declaration(Option<Box<Admitted>>),
    OwnGamma(Option<Box<Assumptions>>),
    Proof(Option<Box<(String, Proof)>>),
    Transformed(Box<(usize, Proof)>),
    Current(Box<Current>),
    Protocol(Box<Protocol>),
    Play(Option<Rc<Play>>),
    Everything(Box<State>),
}

impl State {
    pub fn new(budget: Budget) -> Self {
        Self { store: Store::new(budget), ..Self::default() }
    }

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
                (self.derived, self.refuted) = (None, None);
                self.attacks.clear();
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
            Change::Transformed(mut placed) => {
                std::mem::swap(&mut self.proofs[placed.0], &mut placed.1);
                Change::Transformed(placed)
            }
            Change::Current(mut current) => {
                std::mem::swap(&mut self.current, &mut current);
                Change::Current(current)
            }
            Change::Protocol(mut protocol) => {
                if !self.protocol.acts_as(&protocol) {
                    self.attacks.clear();
                }
                std::mem::swap(&mut self.protocol, &mut protocol);
                Change::Protocol(protocol)
            }
            Change::Play(play) => Change::Play(replace(&mut self.play, play)),
            Change::Everything(state) => Change::Everything(Box::new(replace(self, *state))),
        }
    }
}

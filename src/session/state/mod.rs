//! All that commands change, and each change with its reverse.

pub mod assumptions;
pub mod draft;
pub mod journal;

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::protocol::Play;
use super::refuting::Denied;
use crate::deduce::search::Prover;
use crate::kernel::security::{self, Security, Thesis};
use crate::kernel::{Admitted, Budget, Store, Term, Theorem};
use crate::language::speller::{Abbreviations, Speller};
use crate::protocol::Protocol;
use crate::protocol::verdicts::{Attack, Check};
use assumptions::{Assumptions, Branch, Label, Member, Members};
use draft::{Draft, Goal};

/// A finished proof, which keeps its own Γ.
#[derive(Clone)]
pub struct Proof {
    pub members: Members,
    pub theorem: Theorem,
    /// The commands that have transformed it, oldest first.
    pub transformations: Vec<&'static str>,
}

impl Proof {
    pub fn new(members: Members, theorem: Theorem) -> Self {
        Self { members, theorem, transformations: Vec::new() }
    }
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
    /// Proofs of `secure`, each interrupted by a lemma. The last may have no goals left, and await `qed`.
    Arguing(Vec<security::Proof>),
    Argued(usize),
}

/// Which Γ: the session's, or the one that the open proof was started with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Owner {
    #[default]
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
    /// For each claim whose last verdict was `secure`, what the kernel made of it, latest first. Nor these.
    pub checks: IndexMap<usize, Check, FxBuildHasher>,
    /// The finished proofs of `secure`, and the lemmas. A lemma hides any earlier one of its name.
    pub arguments: Vec<(String, Security)>,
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
    Argument(Option<Box<(String, Security)>>),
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

    pub fn first_goal(&self) -> Option<&Goal> {
        self.draft()?.open.first()
    }

    /// The position of the current proof among the finished ones.
    pub fn finished(&self) -> Option<usize> {
        match self.current {
            Current::Complete => self.proofs.len().checked_sub(1),
            Current::Finished(index) => Some(index),
            Current::None | Current::Open(_) | Current::Arguing(_) | Current::Argued(_) => None,
        }
    }

    /// The current proof, if it is one of `secure`.
    pub fn argument(&self) -> Option<&security::Proof> {
        match self.current {
            Current::Arguing(ref proofs) => proofs.last(),
            Current::Argued(index) => Some(&self.arguments[index].1),
            _ => None,
        }
    }

    /// The proof of `secure` that the next step is for.
    pub fn open_argument(&self) -> Option<&security::Proof> {
        let Current::Arguing(proofs) = &self.current else { return None };
        proofs.iter().rfind(|proof| proof.open().len() > 0)
    }

    pub fn open_goals(&self) -> usize {
        let cases = self.open_argument().map(|proof| proof.open().len());
        cases.or(self.draft().map(|draft| draft.open.len())).unwrap_or(0)
    }

    pub fn lemma(&self, name: &str) -> Option<&Security> {
        let is_it =
            |own: &&(String, Security)| own.0 == name && matches!(own.1.thesis(), Thesis::Lemma(_));
        self.arguments.iter().rfind(is_it).map(|own| &own.1)
    }

    /// The latest attacks come first, so that `replay` takes the first of them.
    pub fn note_attacks(&mut self, attacks: Vec<Rc<Attack>>) {
        let attacked: FxHashSet<_> = attacks.iter().map(|new| new.claim().number).collect();
        self.attacks.retain(|old| !attacked.contains(&old.claim().number));
        self.checks.retain(|number, _| !attacked.contains(number));
        self.attacks.splice(..0, attacks);
    }

    pub fn forget_verdicts(&mut self) {
        self.attacks.clear();
        self.checks.clear();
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
        self.open_argument().iter().for_each(|proof| proof.setting().forget_work());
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
                self.forget_verdicts();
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
            Change::Argument(Some(named)) => {
                self.arguments.push(*named);
                Change::Argument(None)
            }
            Change::Argument(None) => Change::Argument(self.arguments.pop().map(Box::new)),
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
                    self.forget_verdicts();
                }
                std::mem::swap(&mut self.protocol, &mut protocol);
                Change::Protocol(protocol)
            }
            Change::Play(play) => Change::Play(replace(&mut self.play, play)),
            Change::Everything(state) => Change::Everything(Box::new(replace(self, *state))),
        }
    }
}

//! Proofs that no execution breaks a claim. A proof splits a supposed attack into cases, until each is absurd.
//! It only chooses which term to ask about: the kernel lists the cases, after Meier, Cremers and Basin's chain rule.
//!
//! The arguments in this folder are about one execution, in which the intruder gets terms one step at a time.
//! Γ is the first stage, and after each stage it takes every step that gives a new term. A step
//!
//! - *builds* a term from its arguments;
//! - *opens* a term that was not built, with keys that it has (see [`setting::Opening`]);
//! - *adds up* terms, none of which was got by adding under the same operator;
//! - *raises* a term that was not got by raising; or *unblinds* a signature that was not built.
//!
//! The last two wait until no other step is possible. There is no end of steps, so count them with ordinals: all that
//! matters is that moments cannot fall for ever. Pairs split at once, and a pair is had when its last part is.
//! These steps reach all that can be derived. To open a built term gives back an argument. A sum of sums and a power
//! of a power can each be made in one step. And `sign_L` is never needed on an unblinded signature, as it can be used
//! on the blinded one. So each term but a pair is first had at one *moment*, by one step, and has one *origin*: it
//! was built, or else there is a chain of parents that leads back to some stage.
//!
//! A [`Case`] describes a part of an execution. A step replaces it by cases that between them fit every execution that
//! it fits. To ignore something that a case says is always sound.

mod case;
mod chains;
mod closing;
mod equations;
mod setting;
mod steps;
mod sums;
mod theses;

use std::rc::Rc;

pub use case::{Call, Case, Chain, Fact, Origin, Point, Run, Sort, Span, Target, Unblinding};
pub use closing::Closing;
pub use setting::{Outside, Setting};
pub use steps::{Misstep, Split, Way};
pub use sums::{Tally, atoms};

use super::limits::Stop;
use super::list::List;
use super::role::Property;
use super::term::{Store, Term};

#[derive(Clone, Debug)]
pub enum Thesis {
    /// No execution breaks the claim with this number.
    Claim(usize),
    Lemma(Lemma),
}

/// The intruder never has `term`, in an execution with distinct runs of the roles at these positions.
#[derive(Clone, Debug)]
pub struct Lemma {
    pub name: String,
    pub runs: Vec<usize>,
    pub term: Term,
    /// The variables that are honest agents.
    pub honest: Vec<Term>,
}

#[derive(Clone, Debug)]
pub enum Step {
    Source(Term),
    Rewrite(Term),
    Cases(Term),
    Span(Term, Tally),
    By(Security),
    /// Puts the case at this position first.
    Focus(usize),
}

/// A proof so far. Each step acts on the first of its open cases.
#[derive(Clone, Debug)]
pub struct Proof {
    setting: Rc<Setting>,
    thesis: Thesis,
    open: List<Rc<Case>>,
    steps: List<Step>,
    is_bounded: bool,
    /// How many runs make the claim in the cases at hand, and whether one of these was closed by its records.
    claimants: usize,
    has_used_records: bool,
}

/// A proof with no case left. There is no other way to make one.
#[derive(Clone, Debug)]
pub struct Security(Rc<Proof>);

impl Proof {
    pub fn new(store: &mut Store, setting: Rc<Setting>, thesis: Thesis) -> Result<Self, Misstep> {
        setting.require_declarations(store)?;
        let (open, steps) = (List::default(), List::default());
        let mut proof = Self {
            setting,
            thesis,
            open,
            steps,
            is_bounded: false,
            claimants: 1,
            has_used_records: false,
        };
        let first = Split::first(store, &proof.setting, &proof.thesis, 1)?;
        proof.absorb(store, first).map(|()| proof)
    }

    pub fn setting(&self) -> &Rc<Setting> {
        &self.setting
    }

    pub fn thesis(&self) -> &Thesis {
        &self.thesis
    }

    pub fn open(&self) -> &List<Rc<Case>> {
        &self.open
    }

    /// The steps, newest first.
    pub fn steps(&self) -> &List<Step> {
        &self.steps
    }

    /// Whether it says nothing of more runs than its scope has.
    pub fn is_bounded(&self) -> bool {
        self.is_bounded || self.setting.scope().given.is_some()
    }

    pub fn claimants(&self) -> usize {
        self.claimants
    }

    /// The proof after a step on its first case.
    pub fn after(&self, store: &mut Store, split: Split) -> Result<Self, Misstep> {
        self.setting.require_declarations(store)?;
        let is_first =
            |own: &(&Rc<Case>, _)| self.open.first().is_some_and(|first| Rc::ptr_eq(first, own.0));
        let (_, step) = split.step().filter(is_first).ok_or(Misstep::NoCase)?;
        let (open, steps) = (self.open.rest().clone(), self.steps.with(step.clone()));
        let mut proof = Self { open, steps, ..self.clone() };
        proof.absorb(store, split).map(|()| proof)
    }

    pub fn focus(&self, position: usize) -> Option<Self> {
        let open = self.open.without(position).with(self.open.iter().nth(position)?.clone());
        Some(Self { open, steps: self.steps.with(Step::Focus(position)), ..self.clone() })
    }

    /// `commit once` is broken by k claimants of one term with fewer than k records, for some k. If k of them are
    /// absurd whatever has been recorded, then so are more.
    fn absorb(&mut self, store: &mut Store, mut split: Split) -> Result<(), Misstep> {
        loop {
            let is_used = |closing| split.closed().iter().any(|closed| closed.1 == closing);
            self.is_bounded |= is_used(Closing::Bound);
            self.has_used_records |= is_used(Closing::Recorded);
            let cases = split.cases().iter().rev();
            self.open = cases.fold(self.open.clone(), |open, (_, case)| open.with(case.clone()));
            if self.open.len() > 0 || !self.has_used_records || !self.may_be_replayed() {
                return Ok(());
            }
            if self.claimants > self.setting.scope().most_runs {
                self.is_bounded = true;
                return Ok(());
            }
            (self.claimants, self.has_used_records) = (self.claimants + 1, false);
            split = Split::first(store, &self.setting, &self.thesis, self.claimants)?;
        }
    }

    fn may_be_replayed(&self) -> bool {
        let Thesis::Claim(number) = self.thesis else { return false };
        self.setting.claim(number).is_some_and(|own| match own.claim.property {
            Property::Secret { .. } => false,
            Property::Commit { is_once, .. } => is_once,
        })
    }

    pub fn finished(&self) -> Option<Security> {
        (self.open.len() == 0).then(|| Security(Rc::new(self.clone())))
    }
}

impl std::ops::Deref for Security {
    type Target = Proof;

    fn deref(&self) -> &Proof {
        &self.0
    }
}

impl From<Stop> for Misstep {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

//! What a search for attacks has established.

use crate::kernel::security::{Outside, Security};
use std::rc::Rc;

use super::Move;
use super::search::Gap;
use super::story::Story;
use crate::kernel::Stop;
use crate::kernel::model::{Model, NumberedClaim, Scope};
use crate::kernel::trace::Breach;

pub struct Report {
    pub model: Model,
    pub scope: Scope,
    pub findings: Vec<Finding>,
    /// Why the search ended early, if it did.
    pub stop: Option<Stop>,
}

pub struct Finding {
    pub claim: NumberedClaim,
    pub verdict: Verdict,
    /// Whether a run in which the claim counts gets as far as it, unless the search could not tell.
    pub is_reached: Option<bool>,
}

pub enum Verdict {
    Attack(Rc<Attack>),
    /// If it `is_unbounded`, the search ended without ever wanting one more run.
    Secure {
        is_unbounded: bool,
        check: Check,
    },
    /// The claim is secure for up to `settled` runs.
    Unknown {
        doubt: Doubt,
        settled: usize,
    },
}

/// How much of a `secure` the kernel has checked. A proof may cover the bound, and yet not any number of runs.
#[derive(Clone)]
pub struct Check {
    pub proof: Option<Security>,
    /// None, if the proof shows all that the verdict says.
    pub unproved: Option<Unproved>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unproved {
    Outside(Outside),
    /// A case depends on the value of a variable that nothing fixes.
    Stuck,
    Size,
    /// The search was wrong about any number of runs: there is an attack with more.
    LargerAttack,
}

#[derive(Clone, Copy)]
pub enum Doubt {
    Gap(Gap),
    /// The search proposed moves that did not break the claim when they were played.
    Unconfirmed,
    Stopped(Stop),
}

/// Moves that have been played, and have broken one claim.
pub struct Attack {
    pub moves: Vec<Move>,
    pub breach: Breach,
    pub story: Story,
    /// Whether the search with fewer runs was complete.
    pub has_fewest_runs: bool,
}

impl Report {
    pub fn relies_on_sorts(&self) -> bool {
        self.model.relies_on_sorts(&self.scope)
    }

    pub fn attacks(&self) -> impl Iterator<Item = &Rc<Attack>> {
        self.findings.iter().filter_map(|finding| {
            if let Verdict::Attack(attack) = &finding.verdict { Some(attack) } else { None }
        })
    }
}

impl Attack {
    pub fn claim(&self) -> &NumberedClaim {
        &self.story.broken[0].claim
    }

    pub fn runs(&self) -> usize {
        self.breach.trace().runs().len()
    }
}

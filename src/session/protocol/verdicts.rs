//! What a search for attacks has established.

use std::rc::Rc;

use super::Story;
use crate::kernel::limits::Stop;
use crate::kernel::role::Role;
use crate::kernel::term::Term;
use crate::language::diagnostic::listed;
use crate::protocol::search::Gap;
use crate::protocol::{Move, NumberedClaim};

/// What was tried.
#[derive(Clone)]
pub struct Scope {
    pub most_runs: usize,
    pub given: Option<Vec<(Rc<Role>, Vec<Term>)>>,
    pub is_untyped: bool,
    pub is_distinct: bool,
    /// Whether a sort, other than `agent`, has kept a variable from some values.
    pub relies_on_sorts: bool,
}

pub struct Report {
    pub scope: Scope,
    pub findings: Vec<Finding>,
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
    },
    /// The claim is secure for up to `settled` runs.
    Unknown {
        doubt: Doubt,
        settled: usize,
    },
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
    pub story: Story,
    /// Whether the search with fewer runs was complete.
    pub has_fewest_runs: bool,
}

impl Report {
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
        self.story.trace.runs().len()
    }
}

/// "claim 4", or "claims 4, 5 and 6".
pub fn claim_numbers(numbers: &[usize]) -> String {
    let listed = listed(&numbers.iter().map(usize::to_string).collect::<Vec<_>>(), "and");
    format!("claim{} {listed}", if numbers.len() == 1 { "" } else { "s" })
}

//! Backing each no with a refutation that the kernel has checked.

use crate::deduce::search::{Argument, Invariant};
use crate::kernel::refutation::{Flaw, Refutation};
use crate::kernel::{Count, Term};
use crate::language::ast::{NodeId, Statement};
use crate::language::diagnostic::Diagnostic;
use crate::protocol::narration::prover_of;
use crate::session::outcome::internal;
use crate::session::{Error, Goal, Members, Outcome, Owner, Reply, Result, Session};

const UNCHECKED: &str = "This no is unchecked: the search was complete, but the rules have too many cases for the kernel to go through.";

/// A sequent that was found underivable.
#[derive(Clone)]
pub struct Denied {
    members: Members,
    goal: Goal,
}

/// What a no rests on.
pub struct Grounds {
    /// There is none only if the kernel gave up on the rewrite rules.
    pub refutation: Option<Refutation>,
    /// Short invariants that the goal breaks, each with what it comes to there.
    pub invariants: Vec<(Invariant, Count)>,
}

impl Grounds {
    /// What must be said of a no that the kernel has not checked.
    pub fn caveat(&self) -> Option<&'static str> {
        self.refutation.is_none().then_some(UNCHECKED)
    }
}

/// The kernel refused a refutation that the program itself made.
impl From<Flaw> for Error {
    fn from(flaw: Flaw) -> Self {
        match flaw {
            Flaw::Stop(stop) => stop.into(),
            Flaw::Endless => {
                Diagnostic::failed("there is no checked refutation").help(UNCHECKED).into()
            }
            _ => internal(&format!("a refutation ({flaw:?})")),
        }
    }
}

impl Session {
    /// The grounds for a goal that the search has just failed on.
    pub(in crate::session) fn grounds(&mut self, owner: Owner, goal: &Goal) -> Result<Grounds> {
        let (store, assumptions) = self.state.split(owner);
        let refutation = match assumptions.prover(&goal.branch).refute(store, goal.goal) {
            Err(Flaw::Endless) => None,
            checked => Some(checked?),
        };
        self.state.refuted =
            Some(Denied { members: assumptions.members().clone(), goal: goal.clone() });
        Ok(Grounds { refutation, invariants: Vec::new() })
    }

    pub(in crate::session) fn refute(&mut self, statement: &Statement, node: NodeId) -> Reply {
        let goal = self.term(statement, node, Owner::Proof)?;
        let denied = Denied { members: self.state.gamma.members().clone(), goal: Goal::root(goal) };
        let Some(refuted) = self.argue(&denied)? else {
            let theorem = self.theorem(goal, true)?.ok_or_else(|| internal("a derivable goal"))?;
            let span = statement.node(node).span;
            return Err(self.derivable("there is no refutation", &theorem, span)?);
        };
        self.warn_of_slips(statement, Some(node), goal)?;
        self.state.refuted = Some(denied);
        Ok(Outcome::Refuted(Box::new(refuted)))
    }

    /// The argument for the last no.
    pub fn last_refutation(&mut self) -> Result<Argument> {
        let help = "`refute TERM` makes one, and so does any other no since the last declaration";
        let missing = || Diagnostic::failed("there is no refutation yet").help(help);
        let denied = self.state.refuted.clone().ok_or_else(missing)?;
        self.argue(&denied)?.ok_or_else(|| internal("a refutation of a derivable goal"))
    }

    /// It starts afresh, so that the argument depends on the sequent alone.
    fn argue(&mut self, Denied { members, goal }: &Denied) -> Result<Option<Argument>> {
        let branch: Vec<Term> = goal.branch.iter().map(|member| member.term).collect();
        let mut prover = prover_of(members.terms().chain(branch.into_iter().rev()).collect());
        Ok(prover.argue(&mut self.state.store, goal.goal)?)
    }
}

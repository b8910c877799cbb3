//! Backing each no with a refutation.

use crate::diagnostic::Diagnostic;
use crate::session::{Error, Goal, Members, Outcome, Owner, Session};
use crate::syntax::ast::{NodeId, Statement};
use crate::term::Term;

/// A sequent that was found underivable.
#[derive(Clone)]
pub struct Denied {
    members: Members,
    goal: Goal,
}

/// What a no rests on.
pub struct Grounds;

impl Grounds {
    /// What must be said of a no that the kernel has not checked.
    pub fn caveat(&self) -> Option<&'static str> {
        None
    }
}

/// An underivable sequent.
pub struct Refuted {
    pub gamma: Vec<Term>,
    goal: Term,
}

impl Refuted {
    pub fn goal(&self) -> Term {
        self.goal
    }
}

impl Session {
    /// The grounds for a goal that the search has just failed on.
    pub(in crate::session) fn grounds(
        &mut self,
        owner: Owner,
        goal: &Goal,
    ) -> Result<Grounds, Error> {
        let members = self.state.assumptions(owner).members().clone();
        self.state.refuted = Some(Denied { members, goal: goal.clone() });
        Ok(Grounds)
    }

    pub(in crate::session) fn refute(
        &mut self,
        statement: &Statement,
        node: NodeId,
    ) -> Result<Outcome, Error> {
        let goal = self.assert_one(statement, false, node)?;
        self.grounds(Owner::Session, &Goal::root(goal))?;
        Ok(Outcome::Refuted(Box::new(self.last_refutation()?)))
    }

    pub fn last_refutation(&mut self) -> Result<Refuted, Error> {
        let Denied { members, goal } = self
            .state
            .refuted
            .as_ref()
            .ok_or_else(|| Diagnostic::failed("there is no refutation yet"))?;
        Ok(Refuted { gamma: members.terms().collect(), goal: goal.goal })
    }
}

//! Asking what follows from Γ.

mod evaluate;
pub mod refuting;

use super::outcome::{Error, Outcome, internal};
use super::state::{Owner, Proof};
use super::{Goal, Grounds, Session, decide};
use crate::deduce::search::{Prover, Reason};
use crate::deduce::transform;
use crate::kernel::term::{Store, Term};
use crate::kernel::{self, Theorem};
use crate::language::ast::{NodeId, Statement};
use crate::language::diagnostic::{Diagnostic, Warning};

enum Answer {
    Yes(Theorem),
    No(Grounds),
}

/// As [`decide`], for a derivation that nobody will read.
fn decide_unread(
    store: &mut Store,
    prover: &mut Prover,
    goal: Term,
) -> Result<Option<Theorem>, Error> {
    let Some(derivation) = prover.find(store, goal)? else { return Ok(None) };
    Ok(Some(kernel::check(store, &mut prover.gamma, goal, derivation)?))
}

impl Session {
    fn theorem(&mut self, goal: Term, is_read: bool) -> Result<Option<Theorem>, Error> {
        let (store, prover) = self.state.prover();
        if is_read { decide(store, prover, goal) } else { decide_unread(store, prover, goal) }
    }

    /// Decides the goal at `node`. Either answer has been through the kernel.
    fn answer(
        &mut self,
        statement: &Statement,
        node: NodeId,
        is_read: bool,
    ) -> Result<(Term, Answer), Error> {
        let goal = self.term(statement, node, Owner::Proof)?;
        let answer = match self.theorem(goal, is_read)? {
            Some(theorem) => Answer::Yes(theorem),
            None => Answer::No(self.grounds(Owner::Session, &Goal::root(goal))?),
        };
        if let Answer::No(_) = answer {
            self.warn_of_slips(statement, Some(node), goal)?;
        }
        Ok((goal, answer))
    }

    fn recipe(&mut self, theorem: &Theorem) -> Result<Term, Error> {
        let (store, prover) = self.state.prover();
        let gamma = &prover.gamma;
        let recipe = transform::recipe(
            store,
            |term| gamma.contains(term),
            theorem.goal(),
            theorem.derivation(),
        )?;
        super::proving::transform::check_natural(store, gamma, theorem.goal(), recipe)?;
        Ok(recipe)
    }

    fn reason(&mut self, goal: Term) -> Result<Reason, Error> {
        let (store, prover) = self.state.prover();
        Ok(prover.explain(store, goal)?)
    }

    pub(super) fn derive(&mut self, statement: &Statement, node: NodeId) -> Result<Outcome, Error> {
        let (goal, answer) = self.answer(statement, node, true)?;
        self.state.derived = match &answer {
            Answer::Yes(theorem) => Some(Proof {
                members: self.state.gamma.members().clone(),
                theorem: theorem.clone(),
                transformations: Vec::new(),
            }),
            Answer::No(_) => None,
        };
        Ok(match answer {
            _ if self.is_terse => Outcome::Silent,
            Answer::Yes(theorem) => Outcome::Derivable { recipe: self.recipe(&theorem)?, theorem },
            Answer::No(mut grounds) => {
                let (store, prover) = self.state.prover();
                grounds.invariants = prover.invariants(store, goal)?;
                Outcome::Underivable { goal, reason: self.reason(goal)?, grounds }
            }
        })
    }

    pub(super) fn assert(
        &mut self,
        statement: &Statement,
        is_derivable: bool,
        nodes: &[NodeId],
    ) -> Result<Outcome, Error> {
        let (mut goals, mut is_checked) = (Vec::new(), true);
        for &node in nodes {
            let (goal, checked) = self.assert_one(statement, is_derivable, node)?;
            goals.push(goal);
            is_checked &= checked;
        }
        Ok(Outcome::Asserted { goals, is_derivable, is_checked })
    }

    /// The goal, and whether its verdict was checked.
    fn assert_one(
        &mut self,
        statement: &Statement,
        is_derivable: bool,
        node: NodeId,
    ) -> Result<(Term, bool), Error> {
        // Only an assertion that fails shows a recipe.
        let (goal, answer) = self.answer(statement, node, !is_derivable)?;
        let caveat = if let Answer::No(grounds) = &answer { grounds.caveat() } else { None };
        if let Some(caveat) = caveat {
            self.warnings.push(Warning { message: caveat.into(), span: statement.node(node).span });
        }
        if matches!(answer, Answer::Yes(_)) == is_derivable {
            if let Answer::Yes(theorem) = answer {
                self.asserted = Some(theorem);
            }
            return Ok((goal, caveat.is_none()));
        }
        let (truth, label) = match answer {
            Answer::Yes(_) => ("derivable", "the intruder can compute this"),
            Answer::No(_) => ("underivable", "the intruder cannot compute this"),
        };
        let message = format!("assertion failed: {} is {truth}", self.state.speller().quoted(goal));
        let mut error =
            Error::from(Diagnostic::failed(message).at(statement.node(node).span, label));
        match answer {
            Answer::Yes(theorem) => error.0.recipe = Some(self.recipe(&theorem)?),
            Answer::No(_) => error.0.reason = Some(self.reason(goal)?),
        }
        Err(error)
    }

    pub(super) fn knowledge(&mut self) -> Result<Outcome, Error> {
        let (store, prover) = self.state.prover();
        let knowledge = prover.knowledge(store)?;
        // One derivation of all that is learned, as a tuple, lets the kernel vouch for the list.
        let learned: Vec<_> = knowledge.learned.iter().map(|&(term, _)| term).collect();
        if let Some(all) = store.tuple(&learned) {
            decide_unread(store, prover, all)?.ok_or_else(|| internal("what is learned"))?;
        }
        Ok(Outcome::Knowledge(knowledge))
    }

    pub(super) fn leaks(&mut self, statement: &Statement, node: NodeId) -> Result<Outcome, Error> {
        let goal = self.term(statement, node, Owner::Proof)?;
        let (store, prover) = self.state.prover();
        let leaks = prover.leaks(store, goal)?;
        // Each leak is a "derivable", so the kernel sees its derivation.
        let base = prover.gamma.len();
        for names in &leaks.sets {
            prover.gamma.extend(names.iter().copied());
            let checked = decide_unread(store, prover, goal);
            prover.gamma.truncate(base);
            checked?.ok_or_else(|| internal("a leak"))?;
        }
        if leaks.sets != [[]] {
            self.warn_of_slips(statement, Some(node), goal)?;
        }
        Ok(Outcome::Leaks { goal, leaks })
    }
}

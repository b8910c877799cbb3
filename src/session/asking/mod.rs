//! Asking what follows from Γ.

mod evaluate;
pub mod refuting;

use super::outcome::{Error, Outcome, internal};
use super::proving::transform::checked_natural;
use super::state::{Owner, Proof};
use super::{Goal, Grounds, Reply, Result, Session, decide};
use crate::deduce::search::{Prover, Reason};
use crate::kernel::{self, Store, Term, Theorem};
use crate::language::ast::{NodeId, Statement};
use crate::language::diagnostic::{Diagnostic, Span, Warning};

enum Answer {
    Yes(Theorem),
    No(Grounds),
}

/// As [`decide`], for a derivation that nobody will read.
fn decide_unread(store: &mut Store, prover: &mut Prover, goal: Term) -> Result<Option<Theorem>> {
    let Some(derivation) = prover.find(store, goal)? else { return Ok(None) };
    Ok(Some(kernel::check(store, &mut prover.gamma, goal, derivation)?))
}

impl Session {
    fn theorem(&mut self, goal: Term, is_read: bool) -> Result<Option<Theorem>> {
        let (store, prover) = self.state.prover();
        if is_read { Ok(decide(store, prover, goal)?) } else { decide_unread(store, prover, goal) }
    }

    /// Decides the goal at `node`. Either answer has been through the kernel.
    fn answer(
        &mut self,
        statement: &Statement,
        node: NodeId,
        is_read: bool,
    ) -> Result<(Term, Answer)> {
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

    fn recipe(&mut self, theorem: &Theorem) -> Result<Term> {
        let (store, prover) = self.state.prover();
        Ok(checked_natural(store, &prover.gamma, theorem.goal(), theorem.derivation())?.recipe())
    }

    /// The error for a goal that was expected to be underivable, with its recipe.
    fn derivable(&mut self, lead: &str, theorem: &Theorem, span: Span) -> Result<Error> {
        let goal = self.state.speller().quoted(theorem.goal());
        let error = Diagnostic::failed(format!("{lead}: {goal} is derivable"));
        let mut error = Error::from(error.at(span, "the intruder can compute this"));
        error.0.recipe = Some(self.recipe(theorem)?);
        Ok(error)
    }

    fn reason(&mut self, goal: Term) -> Result<Reason> {
        let (store, prover) = self.state.prover();
        Ok(prover.explain(store, goal)?)
    }

    pub(super) fn derive(&mut self, statement: &Statement, node: NodeId) -> Reply {
        let (goal, answer) = self.answer(statement, node, true)?;
        self.state.derived = match &answer {
            Answer::Yes(own) => Some(Proof::new(self.state.gamma.members().clone(), own.clone())),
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
    ) -> Reply {
        let (mut goals, mut is_checked) = (Vec::new(), true);
        for &node in nodes {
            // Only an assertion that fails shows a recipe.
            let (goal, answer) = self.answer(statement, node, !is_derivable)?;
            let span = statement.node(node).span;
            if let Answer::No(grounds) = &answer
                && let Some(caveat) = grounds.caveat()
            {
                self.warnings.push(Warning { message: caveat.into(), span });
                is_checked = false;
            }
            match answer {
                Answer::Yes(theorem) if is_derivable => self.asserted = Some(theorem),
                Answer::Yes(proof) => {
                    return Err(self.derivable("assertion failed", &proof, span)?);
                }
                Answer::No(_) if is_derivable => {
                    let term = self.state.speller().quoted(goal);
                    let error =
                        Diagnostic::failed(format!("assertion failed: {term} is underivable"));
                    let mut error = Error::from(error.at(span, "the intruder cannot compute this"));
                    error.0.reason = Some(self.reason(goal)?);
                    return Err(error);
                }
                Answer::No(_) => {}
            }
            goals.push(goal);
        }
        Ok(Outcome::Asserted { goals, is_derivable, is_checked })
    }

    pub(super) fn knowledge(&mut self) -> Reply {
        let (store, prover) = self.state.prover();
        let knowledge = prover.knowledge(store)?;
        // One derivation of all that is learned, as a tuple, lets the kernel vouch for the list.
        let learned: Vec<_> = knowledge.learned.iter().map(|&(term, _)| term).collect();
        if let Some(all) = store.tuple(&learned) {
            decide_unread(store, prover, all)?.ok_or_else(|| internal("what is learned"))?;
        }
        Ok(Outcome::Knowledge(knowledge))
    }

    pub(super) fn leaks(&mut self, statement: &Statement, node: NodeId) -> Reply {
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

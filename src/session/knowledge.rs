//! Changing Γ, and asking what follows from it.

use std::rc::Rc;

use super::assumptions::Member;
use super::draft::{Draft, Move};
use super::outcome::{Error, Goals, Outcome, internal};
use super::state::{Change, Current, Owner};
use super::{Session, decide};
use crate::diagnostic::{Diagnostic, Span, clip};
use crate::kernel::Theorem;
use crate::search::Reason;
use crate::syntax::ast::{Item, NodeId, Statement};
use crate::term::{Symbol, Term};
use crate::transform;

impl Session {
    pub(super) fn assume(
        &mut self,
        statement: &Statement,
        items: &[Item],
    ) -> Result<Outcome, Error> {
        let mut members = smallvec::SmallVec::new();
        for item in items {
            let term = self.term(statement, item.term, Owner::Proof)?;
            // Members that come after a step's additions have later numbers, so `save` needs the order.
            if let Some(draft) = self.state.draft().filter(|draft| draft.highest_number > 0)
                && self.state.assumptions(Owner::Proof).find(term).is_none()
            {
                let draft = Draft { moves: draft.moves.with(Move::Weaken(term)), ..draft.clone() };
                self.change(Change::Current(Box::new(Current::Open(draft))));
            }
            let added = self.add_member(statement, Owner::Session, term, &item.tags)?;
            if self.state.own_gamma.is_some() {
                // The proof's Γ has numbers of its own, and may have used the label.
                let is_free = |tag: &&Span| {
                    let word = statement.word(**tag).into_owned();
                    word.parse::<u32>().is_err()
                        && self.state.assumptions(Owner::Proof).labelled(&word).is_none()
                };
                let labels: Vec<Span> = item.tags.iter().filter(is_free).copied().collect();
                self.add_member(statement, Owner::Proof, term, &labels)?;
            }
            members.push(added);
        }
        if self.is_terse {
            return Ok(Outcome::Silent);
        }
        let goals = self
            .state
            .draft()
            .is_some()
            .then(|| self.with_verdicts(Goals::default()))
            .transpose()?;
        Ok(Outcome::Assumed { members, public_cipher: self.resolver.public_cipher, goals })
    }

    /// Adds a term to a Γ, with the number and labels among `tags`, and says whether it is new.
    pub(super) fn add_member(
        &mut self,
        statement: &Statement,
        owner: Owner,
        term: Term,
        tags: &[Span],
    ) -> Result<(Member, bool), Diagnostic> {
        let gamma = self.state.assumptions(owner);
        let is_proofs = owner == Owner::Proof || self.state.own_gamma.is_none();
        let taken =
            self.state.draft().filter(|_| is_proofs).map_or(0, |draft| draft.highest_number);
        let existing = gamma.find(term).map(|member| member.number);
        let mut number = existing.unwrap_or(gamma.members().next_number().max(taken + 1));
        let is_number =
            |tag: &&Span| statement.word(**tag).bytes().all(|byte| byte.is_ascii_digit());
        for &tag in tags.iter().filter(is_number) {
            let wanted = statement.word(tag).parse().ok().filter(|&wanted| wanted < u32::MAX / 2);
            number = wanted
                .filter(|&wanted| existing.map_or(wanted >= number, |own| own == wanted))
                .ok_or_else(|| {
                    Diagnostic::refused("this message cannot have that number")
                        .at(tag, format!("its number would be {number}"))
                        .help("numbers only go up, and stay below 2^31; for a label, use a word")
                })?;
        }
        if existing.is_none() {
            self.change(Change::Member(owner, Some(Box::new(Member::new(term, number)))));
        }
        let index = self.state.assumptions(owner).index_of(term).unwrap_or_default();
        for &tag in tags.iter().filter(|tag| !is_number(tag)) {
            let (gamma, label) =
                (self.state.assumptions(owner), Rc::new(statement.word(tag).into_owned()));
            match gamma.labelled(&label).filter(|holder| !holder.is_forgotten) {
                Some(holder) if holder.term == term => continue,
                Some(holder) => {
                    return Err(Diagnostic::refused(format!(
                        "the label `{}` is taken",
                        clip(&label, 40)
                    ))
                    .at(tag, format!("stands for {}", self.state.speller().quoted(holder.term)))
                    .help("choose another label, or `forget` that message first"));
                }
                None if gamma.member(index).label.is_none() => {
                    self.change(Change::ShowAs(owner, index, Some(label.clone())));
                }
                None => {}
            }
            self.change(Change::Label(owner, Box::new((label, Some(index)))));
        }
        Ok((self.state.assumptions(owner).member(index).clone(), existing.is_none()))
    }

    pub(super) fn forget(
        &mut self,
        statement: &Statement,
        nodes: &[NodeId],
    ) -> Result<Outcome, Error> {
        if self.state.draft().is_some() {
            let error = Diagnostic::refused(
                "`forget` is refused while a proof is open, as its steps may use the message",
            );
            return Err(error.help("finish the proof, or `abort` it").into());
        }
        let mut indices = Vec::new();
        for &node in nodes {
            let term = self.term(statement, node, Owner::Proof)?;
            indices.push(self.state.gamma.index_of(term).ok_or_else(|| {
                Diagnostic::refused(format!("{} is not in Γ", self.state.speller().quoted(term)))
                    .at(statement.node(node).span, "not a member")
                    .help("only a whole message can be forgotten; `knowledge` lists them")
            })?);
        }
        indices.sort_unstable();
        indices.dedup();
        indices.iter().for_each(|&index| self.change(Change::Forget(index)));
        Ok(Outcome::Forgot(
            indices.into_iter().map(|index| self.state.gamma.member(index).clone()).collect(),
        ))
    }

    fn decide(&mut self, goal: Term) -> Result<Option<Theorem>, Error> {
        let (store, prover) = self.state.prover();
        decide(store, prover, goal)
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
        super::transform::check_natural(store, gamma, theorem.goal(), recipe)?;
        Ok(recipe)
    }

    fn reason(&mut self, goal: Term) -> Result<Reason, Error> {
        let (store, prover) = self.state.prover();
        Ok(prover.explain(store, goal)?)
    }

    pub(super) fn derive(&mut self, statement: &Statement, node: NodeId) -> Result<Outcome, Error> {
        let goal = self.term(statement, node, Owner::Proof)?;
        Ok(match self.decide(goal)? {
            _ if self.is_terse => Outcome::Silent,
            Some(theorem) => Outcome::Derivable { recipe: self.recipe(&theorem)?, theorem },
            None => Outcome::Underivable { goal, reason: self.reason(goal)? },
        })
    }

    pub(super) fn assert(
        &mut self,
        statement: &Statement,
        is_derivable: bool,
        node: NodeId,
    ) -> Result<Outcome, Error> {
        let goal = self.term(statement, node, Owner::Proof)?;
        let theorem = self.decide(goal)?;
        if theorem.is_some() == is_derivable {
            return Ok(Outcome::Asserted { goal, theorem });
        }
        let (truth, label) = match theorem {
            Some(_) => ("derivable", "the intruder can compute this"),
            None => ("underivable", "the intruder cannot compute this"),
        };
        let message = format!("assertion failed: {} is {truth}", self.state.speller().quoted(goal));
        let mut error =
            Error::from(Diagnostic::failed(message).at(statement.node(node).span, label));
        match theorem {
            Some(theorem) => error.0.recipe = Some(self.recipe(&theorem)?),
            None => error.0.reason = Some(self.reason(goal)?),
        }
        Err(error)
    }

    pub(super) fn knowledge(&mut self) -> Result<Outcome, Error> {
        let (store, prover) = self.state.prover();
        let knowledge = prover.knowledge(store)?;
        // One derivation of all that is learned, as a tuple, lets the kernel vouch for the list.
        let learned = knowledge.learned.iter().rev().map(|&(term, _)| term);
        if let Some(all) = learned.reduce(|rest, term| store.construct(Symbol::PAIR, &[term, rest]))
        {
            decide(store, prover, all)?.ok_or_else(|| internal("what is learned"))?;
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
            let checked = decide(store, prover, goal);
            prover.gamma.truncate(base);
            checked?.ok_or_else(|| internal("a leak"))?;
        }
        Ok(Outcome::Leaks { goal, leaks })
    }
}

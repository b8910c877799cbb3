//! `assume` and `forget`.

use std::rc::Rc;

use crate::kernel::Term;
use crate::language::ast::{Item, NodeId, Statement};
use crate::language::diagnostic::{Diagnostic, Span, code};
use crate::session::protocol::old_scripts;
use crate::session::state::Change;
use crate::session::state::draft::Draft;
use crate::session::{Current, Goals, Member, Move, Outcome, Owner, Reply, Result, Session};

impl Session {
    pub(in crate::session) fn assume(&mut self, statement: &Statement, items: &[Item]) -> Reply {
        let mut members = smallvec::SmallVec::new();
        for item in items {
            let term = self.term(statement, item.term, Owner::Proof)?;
            // Members that come after a step's additions have later numbers, so `save` needs the order.
            if let Some(draft) = self.state.draft().filter(|draft| draft.highest_number > 0)
                && self.state.assumptions(Owner::Proof).find(term).is_none()
            {
                let moves = draft.moves.with(Move::Weaken(term));
                let draft = Draft { moves, has_late_members: true, ..draft.clone() };
                self.set_current(Current::Open(draft));
            }
            if old_scripts::is_old(statement.text) {
                let label = item.tags.last().map(|&tag| statement.word(tag));
                if self.migrate_member(term, label.as_deref())
                    && let Some(member) = self.state.gamma.find(term)
                {
                    members.push((member.clone(), false));
                    continue;
                }
            }
            self.disown(term);
            self.release_from_roles(term);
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
        let is_proving = self.state.draft().is_some();
        let goals = is_proving.then(|| self.with_verdicts(Goals::default())).transpose()?;
        let public_cipher = self.resolver.public_cipher(&mut self.state.store);
        Ok(Outcome::Assumed { members, public_cipher, goals })
    }

    /// Adds a term to a Γ, with the number and labels among `tags`, and says whether it is new.
    pub(in crate::session) fn add_member(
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
            let label = Rc::new(statement.word(tag).into_owned());
            match self.state.assumptions(owner).labelled(&label).filter(|own| !own.is_forgotten) {
                Some(holder) if holder.term == term => {}
                Some(holder) => {
                    let held = self.state.speller().quoted(holder.term);
                    return Err(Diagnostic::refused(format!(
                        "the label {} is taken",
                        code(&label)
                    ))
                    .at(tag, format!("stands for {held}"))
                    .help("choose another label, or `forget` that message first"));
                }
                None => self.label_member(owner, index, label),
            }
        }
        Ok((self.state.assumptions(owner).member(index).clone(), existing.is_none()))
    }

    /// A member is shown with the first label that it gets.
    pub(in crate::session) fn label_member(&mut self, owner: Owner, index: u32, label: Rc<String>) {
        if self.state.assumptions(owner).member(index).label.is_none() {
            self.change(Change::ShowAs(owner, index, Some(label.clone())));
        }
        self.change(Change::Label(owner, Box::new((label, Some(index)))));
    }

    pub(in crate::session) fn forget(&mut self, statement: &Statement, nodes: &[NodeId]) -> Reply {
        if self.state.draft().is_some() {
            let message =
                "`forget` is refused while a proof is open, as its steps may use the message";
            return Err(Diagnostic::refused(message)
                .help("finish the proof, or `abort` it")
                .into());
        }
        let mut indices = Vec::new();
        for &node in nodes {
            let term = self.term(statement, node, Owner::Proof)?;
            self.resolver.usage.note_forgotten(&self.state.store, term);
            self.disown(term);
            self.release_from_roles(term);
            indices.push(self.state.gamma.index_of(term).ok_or_else(|| {
                Diagnostic::refused(format!("{} is not in Γ", self.state.speller().quoted(term)))
                    .at(statement.node(node).span, "not a member")
                    .help("only a whole message can be forgotten; `knowledge` lists them")
            })?);
        }
        indices.sort_unstable();
        indices.dedup();
        indices.iter().for_each(|&index| self.change(Change::Forget(index)));
        let members = indices.into_iter().map(|index| self.state.gamma.member(index).clone());
        Ok(Outcome::Forgot(members.collect()))
    }
}

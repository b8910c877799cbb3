//! What a `protocol` adds to Γ: the trusted names, and what a dishonest agent knows in its roles.
//!
//! Each such member gets a label such as `A_knows_1`, which says what role it is there for. So when
//! that role is replaced, what it alone needed can be forgotten.

use std::rc::Rc;

use indexmap::IndexMap;

use super::{Narrated, Reading};
use crate::kernel::role::Agents;
use crate::kernel::term::{Images, Term};
use crate::language::ast::Statement;
use crate::language::diagnostic::{Class, Diagnostic, Span, Warning};
use crate::protocol::narration::{Narration, substituted};
use crate::session::state::{Change, Owner};
use crate::session::{Error, Member, Session};

const MARK: &str = "_knows_";
/// The most instances of one term.
const INSTANCES: usize = 10_000;

/// The role that a label is for.
fn role_of(label: &str) -> Option<&str> {
    let (role, number) = label.rsplit_once(MARK)?;
    number.parse::<u32>().is_ok().then_some(role)
}

impl Session {
    /// `roles` has the name of each participant, and then those of the roles that are dropped.
    pub(super) fn assume_insiders(
        &mut self,
        reading: &Reading,
        roles: &[String],
    ) -> Result<Narrated, Error> {
        let (narration, agents) = (&reading.narration, self.agents());
        let mut old = self.release(roles);
        // Each term, and the roles that it is there for. A trusted name is public for good.
        let mut wanted: IndexMap<Term, Vec<usize>> =
            narration.trusted.iter().map(|&name| (name, Vec::new())).collect();
        let mut plain = Vec::new();
        for &(own, term, span) in &reading.known {
            if !narration.trusted.contains(&narration.participants[own].name) {
                for instance in self.instances(narration, &agents, own, term, span)? {
                    let owners = wanted.entry(instance).or_default();
                    owners.extend((!owners.contains(&own)).then_some(own));
                    plain.push((term, span));
                }
            }
        }
        wanted.retain(|&term, _| agents.all().all(|agent| agent != term));
        plain.dedup();
        self.warn_of_plain_names(narration, &plain, &old);
        let mut narrated = Narrated::default();
        for (term, owners) in wanted {
            self.disown(term);
            let is_new = self.state.gamma.find(term).is_none();
            if is_new {
                let member = Member::new(term, self.state.gamma.members().next_number());
                self.change(Change::Member(Owner::Session, Some(Box::new(member))));
            }
            let index = self.state.gamma.index_of(term).unwrap_or_default();
            let member = self.state.gamma.member(index).clone();
            if narration.trusted.contains(&term) {
                narrated.public.push(member);
                continue;
            }
            // What the user has assumed is not ours to forget.
            if is_new || old.contains(&term) || self.is_for_a_role(term) {
                owners.iter().for_each(|&own| self.mark(&roles[own], index));
            }
            narrated.inside.push(member);
            old.retain(|&other| other != term);
        }
        for term in old {
            if let Some(index) = self.state.gamma.index_of(term) {
                self.change(Change::Forget(index));
                narrated.forgotten.push(self.state.gamma.member(index).clone());
            }
        }
        Ok(narrated)
    }

    /// Whether a label only marks a member as a role's, and so is not one to show it by.
    pub(in crate::session) fn is_mark(&self, label: &str) -> bool {
        role_of(label).is_some_and(|role| self.state.protocol.position(role).is_some())
    }

    /// Makes a member the user's own, unless one of the `tags` is a mark, as in a saved script.
    pub(in crate::session) fn unmark(&mut self, statement: &Statement, term: Term, tags: &[Span]) {
        if self.state.protocol.roles.is_empty()
            || self.state.gamma.find(term).is_none()
            || tags.iter().any(|&tag| role_of(&statement.word(tag)).is_some())
        {
            return;
        }
        let labels = self
            .state
            .gamma
            .labels()
            .filter(|(label, own)| own.term == term && self.is_mark(label));
        for label in labels.map(|(label, _)| label.clone()).collect::<Vec<_>>() {
            self.change(Change::Label(Owner::Session, Box::new((label, None))));
        }
    }

    fn is_for_a_role(&self, term: Term) -> bool {
        self.state.gamma.labels().any(|(label, own)| own.term == term && role_of(label).is_some())
    }

    /// Takes away the labels for these roles, and gives the members that are then there for none.
    fn release(&mut self, roles: &[String]) -> Vec<Term> {
        let is_theirs =
            |label: &str| role_of(label).is_some_and(|role| roles.iter().any(|own| own == role));
        let labels = self.state.gamma.labels().filter(|(label, _)| is_theirs(label));
        let labels: Vec<_> = labels.map(|(label, member)| (label.clone(), member.term)).collect();
        let mut released = Vec::new();
        for (label, term) in labels {
            self.change(Change::Label(Owner::Session, Box::new((label, None))));
            released.extend((!self.is_for_a_role(term)).then_some(term));
        }
        released
    }

    fn mark(&mut self, role: &str, index: u32) {
        let mut labels = (1..).map(|number| format!("{role}{MARK}{number}"));
        let label = labels.find(|label| self.state.gamma.labelled(label).is_none());
        let label = Rc::new(label.expect("there is no end"));
        self.change(Change::Label(Owner::Session, Box::new((label, Some(index)))));
    }

    /// A term that a participant knows, with a dishonest agent as that one, and any agents as the others.
    fn instances(
        &mut self,
        narration: &Narration,
        agents: &Agents,
        participant: usize,
        term: Term,
        span: Span,
    ) -> Result<Vec<Term>, Error> {
        let parts = self.state.store.subterms([term], |_| true);
        if agents.dishonest.is_empty() || narration.maker(term).is_some() {
            return Ok(Vec::new());
        }
        // The participant's insider role hands these out.
        if parts.iter().any(|&part| narration.maker(part).is_some()) {
            return Ok(Vec::new());
        }
        let mut choices = vec![Images::default()];
        for name in narration.parameters().filter(|name| parts.contains(name)) {
            let is_player = name == narration.participants[participant].name;
            let values: Vec<_> =
                if is_player { agents.dishonest.clone() } else { agents.all().collect() };
            if choices.len() * values.len() > INSTANCES {
                let message = "a dishonest agent would know too many terms like this one";
                return Err(Diagnostic::new(Class::Limit, message)
                    .at(span, "one for each choice of agents")
                    .help("name fewer participants in one term, or fewer agents")
                    .into());
            }
            let extended = |choice: &Images| {
                let with = |&value| choice.clone().into_iter().chain([(name, value)]).collect();
                values.iter().map(with).collect::<Vec<Images>>()
            };
            choices = choices.iter().flat_map(extended).collect();
        }
        let instance = |choice| Ok(substituted(&mut self.state.store, term, choice)?);
        choices.into_iter().map(instance).collect()
    }

    /// Warns of each name in what insiders know that is no participant, and that the user has not made public.
    fn warn_of_plain_names(&mut self, narration: &Narration, known: &[(Term, Span)], old: &[Term]) {
        let (agents, store) = (self.agents(), &self.state.store);
        let mut seen: Vec<Term> = narration.parameters().chain(narration.trusted.clone()).collect();
        seen.extend(agents.all());
        for &(term, span) in known {
            for name in store.subterms([term], |_| true) {
                let is_public = self.state.gamma.find(name).is_some() && !old.contains(&name);
                if let Some(word) =
                    store.name_text(name).filter(|_| !is_public && !seen.contains(&name))
                {
                    let message = format!(
                        "`{word}` is a plain name, the same for all agents, so a dishonest one in this role has it too. A key for two agents is `k(A, B)`, after `fun k/2 private`. If `{word}` is public, declare `fun {word}/0` before the block."
                    );
                    self.warnings.push(Warning { message, span });
                    seen.push(name);
                }
            }
        }
    }

    /// Warns if what a `protocol` assumed for the `old` agents is wrong for the `new` ones.
    pub(in crate::session::protocol) fn warn_of_old_insiders(
        &mut self,
        [old, new]: [&Agents; 2],
        span: Span,
    ) {
        let is_within = |new: &[Term], old: &[Term]| new.iter().all(|agent| old.contains(agent));
        let are_fewer =
            is_within(&new.honest, &old.honest) && is_within(&new.dishonest, &old.dishonest);
        // With no dishonest agent, a `protocol` has left no label.
        let is_narrated = self.state.gamma.labels().any(|(label, _)| role_of(label).is_some())
            || (old.dishonest.is_empty()
                && self.state.protocol.roles.iter().any(|role| self.is_named_for_player(role)));
        if is_narrated && !are_fewer {
            let message = "Γ is as it was for the old agents, so verdicts may mislead. Put this line before the `protocol`, or declare that again: its `end` assumes what the dishonest agents know.".into();
            self.warnings.push(Warning { message, span });
        }
    }
}

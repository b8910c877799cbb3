//! What a `protocol` adds to Γ: the trusted names, and what a dishonest agent knows in its roles.
//!
//! A role records the members that are there for it, so when it is replaced, what it alone needed
//! can be forgotten.

use std::rc::Rc;

use indexmap::IndexMap;

use super::{Narrated, Reading};
use crate::kernel::role::{Agents, Role};
use crate::kernel::term::{Images, Term};
use crate::language::diagnostic::{Class, Diagnostic, Span, Warning};
use crate::protocol::narration::{Narration, substituted};
use crate::session::state::{Change, Owner};
use crate::session::{Error, Member, Session};

/// The most instances of one term.
const INSTANCES: usize = 10_000;

impl Session {
    /// `roles` starts with the participants' new roles. `old` was there for the roles that have gone.
    pub(super) fn assume_insiders(
        &mut self,
        reading: &Reading,
        roles: &mut [Role],
        mut old: Vec<Term>,
    ) -> Result<Narrated, Error> {
        let (narration, agents) = (&reading.narration, self.agents());
        let stays = |own: &&Rc<Role>| roles.iter().all(|new| new.name != own.name);
        let others: Vec<Term> = self
            .state
            .protocol
            .roles
            .iter()
            .filter(stays)
            .flat_map(|role| role.inside().to_vec())
            .collect();
        old.retain(|term| !others.contains(term));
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
            if is_new || old.contains(&term) || others.contains(&term) {
                for own in owners {
                    roles[own].origin.get_or_insert_default().inside.push(term);
                }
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

    /// A member that the user assumes again or forgets is no longer there for a role.
    pub(in crate::session) fn release_from_roles(&mut self, term: Term) {
        if !self.state.protocol.roles.is_empty() && self.state.gamma.find(term).is_some() {
            self.edit_roles(|role| {
                let mut role = role.inside().contains(&term).then(|| role.clone())?;
                role.origin.as_mut()?.inside.retain(|&own| own != term);
                Some(role)
            });
        }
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
        let is_narrated = self.state.protocol.roles.iter().any(|role| role.origin.is_some());
        if is_narrated && !are_fewer {
            let message = "Γ is as it was for the old agents, so verdicts may mislead. Put this line before the `protocol`, or declare that again: its `end` assumes what the dishonest agents know.".into();
            self.warnings.push(Warning { message, span });
        }
    }
}

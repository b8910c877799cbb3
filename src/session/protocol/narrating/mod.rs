//! `protocol`: the block is read as a narration, and its translation is declared.

mod faults;
mod insiders;
mod reading;
mod slips;

use std::rc::Rc;

use super::News;
use crate::kernel::role::{Role, local_name};
use crate::kernel::term::Term;
use crate::language::ast::Statement;
use crate::language::blocks::NarrationBlock;
use crate::language::diagnostic::{Span, Warning};
use crate::protocol::narration::Translation;
use crate::session::state::Change;
use crate::session::{Error, Member, Session};
use reading::Reading;

/// Ends the name of the role that hands out what a dishonest participant makes anew.
const INSIDER: &str = "_insider";

/// What a `protocol` did, besides declaring roles.
#[derive(Default)]
pub struct Narrated {
    /// The roles of an old version that this one lacks.
    pub dropped: Vec<String>,
    /// A role's name, and what it receives but can never open or check.
    pub unchecked: Vec<(String, Vec<Term>)>,
    /// A participant, and the role that hands out what a dishonest one makes anew.
    pub insiders: Vec<(String, String)>,
    /// The trusted names that joined Γ.
    pub public: Vec<Member>,
    /// What a dishonest agent knows in its roles.
    pub inside: Vec<Member>,
    /// What was assumed only for the roles that these replace.
    pub forgotten: Vec<Member>,
}

impl Session {
    pub(super) fn declare_protocol(
        &mut self,
        statement: &Statement,
        block: &NarrationBlock,
    ) -> Result<News, Error> {
        self.require_no_open_proof()?;
        let reading = self.read_narration(statement, block)?;
        self.check_despite(statement, &reading)?;
        let translation = reading
            .narration
            .translate(&mut self.state.store)
            .map_err(|fault| self.narration_error(&reading, fault))?;
        self.warn_of_shut_parts(&reading, &translation);
        let Translation { mut roles, unchecked, unnamed, .. } = translation;
        let names: Vec<String> = roles.iter().map(|role| role.name.clone()).collect();
        for (goal, participant, term) in unnamed {
            let (name, term) = (&names[participant], self.state.speller().quoted(term));
            let message =
                format!("`{name}` never has {term}, so its claim is not made despite that.");
            self.warnings.push(Warning { message, span: reading.goals[goal] });
        }
        let (dishonest, mut insiders) = (self.agents().dishonest.clone(), Vec::new());
        for (position, own) in names.iter().enumerate() {
            let mut name = format!("{own}{INSIDER}");
            while names.contains(&name) {
                name += INSIDER;
            }
            let store = &mut self.state.store;
            if let Some(role) = reading.narration.insider(store, position, &dishonest, name)? {
                insiders.push((own.clone(), role.name.clone()));
                roles.push(role);
            }
        }
        let all: Vec<_> = roles.iter().map(|role| role.name.clone()).collect();
        let dropped = self.drop_old_roles(&all, block.name);
        let mut narrated = self.assume_insiders(&reading, &[&names[..], &dropped].concat())?;
        (narrated.dropped, narrated.insiders) = (dropped, insiders);
        for (position, name) in names.into_iter().enumerate() {
            let terms: Vec<_> =
                unchecked.iter().filter(|own| own.0 == position).map(|own| own.1).collect();
            narrated.unchecked.extend((!terms.is_empty()).then_some((name, terms)));
        }
        let (roles, cleared) = self.install(statement, roles)?;
        Ok(News::Declared { roles, cleared, narrated: Some(narrated) })
    }

    /// Whether a role is as `end` makes them: named after its player, or after a trusted agent.
    fn is_named_for_player(&self, role: &Role) -> bool {
        let store = &self.state.store;
        role.parameters.first().and_then(|&first| local_name(store, first)) == Some(&role.name)
            || store.find_name(&role.name).is_some_and(|name| self.state.gamma.find(name).is_some())
    }

    /// Drops the participants of an old version that the new one lacks, and gives their names. They have
    /// the same parameters as a role that is being replaced. Any other role stays, with a warning
    /// if it may be from an old version.
    fn drop_old_roles(&mut self, names: &[String], span: Span) -> Vec<String> {
        let mut protocol = self.state.protocol.clone();
        let (replaced, others): (Vec<_>, Vec<_>) =
            protocol.roles.iter().cloned().partition(|role| names.contains(&role.name));
        let mut dropped: Vec<String> = Vec::new();
        for role in others {
            let is_peer = |old: &Rc<Role>| {
                self.is_named_for_player(old)
                    && old.parameters.len() == role.parameters.len()
                    && old.parameters.iter().all(|own| role.parameters.contains(own))
            };
            let is_insider = role.name.strip_suffix(INSIDER).is_some_and(|own| {
                role.stages.len() == 1
                    && role.claims().next().is_none()
                    && names.iter().chain(&dropped).any(|name| name == own)
            });
            if is_insider || (self.is_named_for_player(&role) && replaced.iter().any(is_peer)) {
                dropped.push(role.name.clone());
            } else if (!replaced.is_empty() || self.is_named_for_player(&role))
                && !role.terms().is_empty()
            {
                let message = format!(
                    "the role `{0}` is not in this protocol, but stays from before, and takes part in attacks. `role {0}(); end` empties it.",
                    role.name
                );
                self.warnings.push(Warning { message, span });
            }
        }
        if !dropped.is_empty() {
            protocol.roles.retain(|role| !dropped.contains(&role.name));
            self.change(Change::Protocol(Box::new(protocol)));
        }
        dropped
    }
}

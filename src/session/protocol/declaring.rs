//! Declaring the roles of a block, and keeping in Γ what a dishonest agent knows in them.
//!
//! A narrated role records the members that are there for it, so when it is replaced, what it alone
//! needed can be forgotten.

use std::rc::Rc;

use indexmap::IndexSet;

use super::old_scripts;
use crate::kernel::Term;
use crate::kernel::role::{Agents, Role};
use crate::language::ast::Statement;
use crate::language::blocks::{NarrationBlock, RoleBlock, RoleLine};
use crate::language::diagnostic::{Span, Warning};
use crate::language::reader::{Addition, Setting};
use crate::protocol::players;
use crate::session::state::Change;
use crate::session::{Member, Outcome, Owner, Reply, Session};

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
    pub(super) fn declare_role(&mut self, statement: &Statement, block: &RoleBlock) -> Reply {
        let mut role = self.read(statement, Owner::Session, |reader| reader.role(block))?;
        let (store, roles) = (&mut self.state.store, &self.state.protocol.roles);
        if old_scripts::is_old(statement.text) {
            old_scripts::migrate(store, &mut role);
        }
        if !block.lines.iter().any(|(_, line)| matches!(line, RoleLine::Player(_))) {
            role.player = role.player.or_else(|| players::server(store, roles, &role));
        }
        // A role that is written in place of a narrated one is an edit of it.
        let old = roles.iter().find(|old| old.name == role.name);
        role.origin = role.origin.or_else(|| old?.origin.clone());
        let (roles, cleared) = self.install(statement, vec![role])?;
        Ok(Outcome::Installed { roles, cleared, narrated: None })
    }

    pub(super) fn declare_protocol(
        &mut self,
        statement: &Statement,
        block: &NarrationBlock,
    ) -> Reply {
        self.require_no_open_proof()?;
        let (agents, roles) = (self.agents(), self.state.protocol.roles.clone());
        let gamma: Vec<Term> = self.state.gamma.members().terms().collect();
        let setting = Setting { agents: &agents, roles: &roles, gamma: &gamma };
        let Addition { mut roles, trusted, inside, unchecked, insiders } =
            self.read(statement, Owner::Session, |reader| reader.protocol(block, setting))?;
        let (dropped, mut old) = self.drop_old_roles(&roles, block.name);
        let mut narrated = Narrated { dropped, unchecked, insiders, ..Narrated::default() };
        let stays = |own: &&Rc<Role>| roles.iter().all(|new| new.name != own.name);
        let others = self.state.protocol.roles.iter().filter(stays);
        let others: IndexSet<Term> = others.flat_map(|role| role.inside()).copied().collect();
        // A trusted name is public for good.
        for &name in &trusted {
            narrated.public.push(self.assume_for_roles(name));
        }
        for (&term, owners) in &inside {
            // What the user has assumed is not ours to forget.
            let is_there = self.state.gamma.find(term).is_some();
            if !is_there || old.contains(&term) || others.contains(&term) {
                for &own in owners {
                    roles[own].origin.get_or_insert_default().inside.push(term);
                }
            }
            narrated.inside.push(self.assume_for_roles(term));
        }
        old.retain(|term| {
            !(others.contains(term) || inside.contains_key(term) || trusted.contains(term))
        });
        for term in old {
            if let Some(index) = self.state.gamma.index_of(term) {
                self.change(Change::Forget(index));
                narrated.forgotten.push(self.state.gamma.member(index).clone());
            }
        }
        let (roles, cleared) = self.install(statement, roles)?;
        Ok(Outcome::Installed { roles, cleared, narrated: Some(narrated.into()) })
    }

    fn assume_for_roles(&mut self, term: Term) -> Member {
        self.disown(term);
        self.member_for(term)
    }

    /// The member of the session's Γ that is `term`. It is added if there is none.
    pub(super) fn member_for(&mut self, term: Term) -> Member {
        self.state.gamma.find(term).cloned().unwrap_or_else(|| {
            let member = Member::new(term, self.state.gamma.members().next_number());
            self.change(Change::Member(Owner::Session, Some(Box::new(member.clone()))));
            member
        })
    }

    /// Drops the roles of an old version that the `new` one lacks: they came from the same narration as
    /// one that is being replaced. Any other role stays, with a warning if it may be from an old version.
    /// It gives the names of the dropped roles, and what Γ had for them and for the replaced ones.
    fn drop_old_roles(&mut self, new: &[Role], span: Span) -> (Vec<String>, IndexSet<Term>) {
        let mut protocol = self.state.protocol.clone();
        let is_replaced = |role: &Rc<Role>| new.iter().any(|own| own.name == role.name);
        let (replaced, others): (Vec<_>, Vec<_>) =
            protocol.roles.iter().cloned().partition(is_replaced);
        let mut inside: IndexSet<Term> =
            replaced.iter().flat_map(|role| role.inside().to_vec()).collect();
        let mut dropped = Vec::new();
        for role in others {
            let mut origins = replaced.iter().filter_map(|old| old.origin.as_ref());
            if role
                .origin
                .as_ref()
                .is_some_and(|own| origins.any(|old| old.protocol == own.protocol))
            {
                dropped.push(role.name.clone());
                inside.extend(role.inside());
            } else if (!replaced.is_empty() || role.origin.is_some()) && !role.terms().is_empty() {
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
        (dropped, inside)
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

    /// Warns if what a `protocol` assumed for the `old` agents is wrong for the `new` ones.
    pub(super) fn warn_of_old_insiders(&mut self, [old, new]: [&Agents; 2], span: Span) {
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

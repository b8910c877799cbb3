//! `protocol`: the block is read as a narration, and its translation is declared.

mod faults;
mod insiders;
mod reading;
mod slips;

use std::rc::Rc;

use super::News;
use crate::kernel::role::{Origin, Role};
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
        let origin = Origin { protocol: statement.word(block.name).into(), inside: Vec::new() };
        roles.iter_mut().for_each(|role| role.origin = Some(origin.clone()));
        let (dropped, old) = self.drop_old_roles(&roles, block.name);
        let mut narrated = self.assume_insiders(&reading, &mut roles, old)?;
        (narrated.dropped, narrated.insiders) = (dropped, insiders);
        for (position, name) in names.into_iter().enumerate() {
            let terms: Vec<_> =
                unchecked.iter().filter(|own| own.0 == position).map(|own| own.1).collect();
            narrated.unchecked.extend((!terms.is_empty()).then_some((name, terms)));
        }
        let (roles, cleared) = self.install(statement, roles)?;
        Ok(News::Declared { roles, cleared, narrated: Some(narrated) })
    }

    /// Drops the roles of an old version that the `new` one lacks: they came from the same narration as
    /// one that is being replaced. Any other role stays, with a warning if it may be from an old version.
    /// It gives the names of the dropped roles, and what Γ had for them and for the replaced ones.
    fn drop_old_roles(&mut self, new: &[Role], span: Span) -> (Vec<String>, Vec<Term>) {
        let mut protocol = self.state.protocol.clone();
        let is_replaced = |role: &Rc<Role>| new.iter().any(|own| own.name == role.name);
        let (replaced, others): (Vec<_>, Vec<_>) =
            protocol.roles.iter().cloned().partition(is_replaced);
        let mut inside: Vec<Term> =
            replaced.iter().flat_map(|role| role.inside().to_vec()).collect();
        let mut dropped = Vec::new();
        for role in others {
            let is_peer = |old: &Rc<Role>| {
                old.origin
                    .as_ref()
                    .zip(role.origin.as_ref())
                    .is_some_and(|(old, own)| old.protocol == own.protocol)
            };
            if replaced.iter().any(is_peer) {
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
}

//! Saved scripts of format 1 have no `player` or `from` lines. They told those things by names, such as
//! the label `A_knows_1` and the role `A_insider`, which mean nothing in any other script.

use crate::kernel::role::{Origin, Role, local_name};
use crate::kernel::{Store, Term};
use crate::session::{Session, State};

pub const FORMAT_1: &str = "# eavesdrop script, format 1";

pub fn is_old(script: &str) -> bool {
    script.strip_prefix(FORMAT_1).is_some_and(|rest| rest.starts_with(['\n', '\r']))
}

/// Whether format 1 can hold a state, with nothing lost and no name misread.
pub fn can_hold(state: &State) -> bool {
    let is_plain = |role: &Role| {
        let namesake = state.store.find_name(&role.name);
        role.player.is_none()
            && role.origin.is_none()
            && !seems_narrated(&state.store, role)
            && namesake.is_none_or(|name| state.gamma.find(name).is_none())
    };
    let marks_a_role =
        |label: &str| marked_role(label).and_then(|own| state.protocol.position(own));
    state.protocol.roles.iter().all(|role| is_plain(role))
        && state.gamma.labels().all(|(label, _)| marks_a_role(label).is_none())
}

fn seems_narrated(store: &Store, role: &Role) -> bool {
    role.parameters.first().and_then(|&first| local_name(store, first)) == Some(&role.name)
        || (role.name.ends_with("_insider") && role.stages.len() == 1 && role.claims().count() == 0)
}

fn marked_role(label: &str) -> Option<&str> {
    let (role, number) = label.rsplit_once("_knows_")?;
    number.parse::<u32>().is_ok().then_some(role)
}

/// The format did not keep the names of protocols.
fn unnamed() -> Origin {
    Origin { protocol: "saved".into(), inside: Vec::new() }
}

pub fn migrate(store: &Store, role: &mut Role) {
    if seems_narrated(store, role) {
        role.origin.get_or_insert_with(unnamed);
    }
}

impl Session {
    /// Reads what an `assume` says about the roles: that a name is the trusted agent of the role of that
    /// name, or that a member is there for a role. It gives whether the label was such a mark.
    pub(in crate::session) fn migrate_member(&mut self, term: Term, label: Option<&str>) -> bool {
        let word = self.state.store.name_text(term).map(String::from);
        let marked =
            label.and_then(marked_role).filter(|own| self.state.protocol.position(own).is_some());
        self.edit_roles(|role| {
            let mut role = (marked == Some(&role.name) || word.as_ref() == Some(&role.name))
                .then(|| role.clone())?;
            let origin = role.origin.get_or_insert_with(unnamed);
            match marked {
                Some(_) => origin.inside.push(term),
                None => role.player = Some(term),
            }
            Some(role)
        });
        marked.is_some()
    }
}

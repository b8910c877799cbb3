//! Roles, runs and attacks on the terminal.

pub mod chart;
pub mod runs;
pub mod security;
pub mod verdicts;

use super::page::{Line, Page, Role};
use crate::kernel::Term;
use crate::kernel::role::{Action, Agents};
use crate::language::diagnostic::{counted, listed};
use crate::language::role;
use crate::session::protocol::Narrated;
use crate::session::{Member, State};

pub fn agents(page: &mut Page, state: &State, agents: &Agents) {
    let [honest, dishonest] = [&agents.honest, &agents.dishonest].map(|agents| {
        let names = agents.iter().map(|&own| state.speller().quoted(own));
        if agents.is_empty() { "nobody".into() } else { listed(names, "and") }
    });
    page.say(&format!("Honest: {honest}. Dishonest: {dishonest}."));
}

pub fn ended(page: &mut Page, runs: usize) {
    if runs > 0 {
        page.say(&format!("That ends {}, and what was sent is forgotten.", counted(runs, "run")));
    }
}

pub fn declared(page: &mut Page, state: &State, position: usize) {
    let own = &state.protocol.roles[position];
    let claims = state.protocol.claims();
    let numbers = claims.iter().filter(|claim| claim.role == *own).map(|claim| claim.number);
    let claims = match numbers.collect::<Vec<_>>()[..] {
        [] => "no claim".into(),
        [only] => format!("claim {only}"),
        [first, second] => format!("claims {first} and {second}"),
        [first, .., last] => format!("claims {first} to {last}"),
    };
    let sends = own.actions().filter(|(_, action)| matches!(action, Action::Send(_))).count();
    let (sends, receives) = (counted(sends, "message"), own.stages.len() - 1);
    let head = role::call(state.speller(), &own.name, own.parameters.iter().copied());
    page.say(&format!("Role `{head}` sends {sends}, receives {receives}, and makes {claims}."));
}

pub fn translated(page: &mut Page, state: &State, narrated: &Narrated) {
    const MOST: usize = 12;
    let list = |terms: &[Term]| {
        let more = (terms.len() > MOST).then(|| format!("{} more", terms.len() - MOST));
        listed(terms.iter().take(MOST).map(|&term| state.speller().quoted(term)).chain(more), "and")
    };
    for role in &narrated.dropped {
        page.say(&format!("The old role `{role}` is dropped, as this version has none."));
    }
    for (role, terms) in &narrated.unchecked {
        let terms = list(terms);
        page.say(&format!("`{role}` cannot open or check {terms}: any message will do there."));
    }
    for (own, role) in &narrated.insiders {
        page.say(&format!(
            "`{role}` gives the intruder what a dishonest `{own}` makes anew. It counts as a run, so allow one more in `attack`."
        ));
    }
    let mut say = |lead: &str, members: &[Member]| {
        if !members.is_empty() {
            let terms: Vec<_> = members.iter().map(|member| member.term).collect();
            page.say(&format!("{lead}: {}.", list(&terms)));
        }
    };
    say("Assumed, as the names of trusted agents are public", &narrated.public);
    say("Assumed, as a dishonest agent may play a role", &narrated.inside);
    say("Forgotten, as only the old roles knew it", &narrated.forgotten);
    if state.protocol.claims().is_empty() {
        page.say("There is nothing to attack yet: add a line such as `secret na`, or `B authenticates A on na`.");
    }
}

/// The roles as they read back. No line is cut or wrapped, since that would spoil it.
pub fn blocks(page: &mut Page, state: &State) {
    if state.protocol.roles.is_empty() {
        return page.say("There are no roles. `role` and `protocol` declare them.");
    }
    let (speller, mut number) = (state.speller(), 0);
    for (text, is_claim) in state.protocol.roles.iter().flat_map(|own| role::block(speller, own)) {
        let mut line = Line::of(if text.starts_with(' ') { Role::Term } else { Role::Typed }, text);
        if is_claim {
            number += 1;
            line = line.padded(48).and(Role::Faint, format!("  # claim {number}"));
        }
        page.push(line);
    }
}

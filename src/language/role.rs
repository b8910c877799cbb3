//! Roles, and the commands that drive their runs, as text that reads back.

use super::speller::Speller;
use crate::kernel::Term;
use crate::kernel::role::{self, Action, Claim, NONCE, Origin, Property, Role};

/// A term of a role. A global name that a parameter or a fresh name hides gets a `~`.
pub fn pattern(speller: Speller, role: &Role, term: Term) -> String {
    let hidden = |part| {
        let name = speller.store.name_text(part)?;
        role.locals()
            .any(|local| role::local_name(speller.store, local) == Some(name))
            .then(|| format!("~{name}"))
    };
    speller.with(&hidden, |printer| printer.full(term))
}

fn patterns(speller: Speller, role: &Role, terms: &[Term]) -> String {
    terms.iter().map(|&term| pattern(speller, role, term)).collect::<Vec<_>>().join(", ")
}

/// `Resp(b, a)`
pub fn call(speller: Speller, role: &str, agents: impl IntoIterator<Item = Term>) -> String {
    let spell =
        |agent| speller.store.name_text(agent).map_or_else(|| speller.whole(agent), String::from);
    format!("{role}({})", agents.into_iter().map(spell).collect::<Vec<_>>().join(", "))
}

/// A claim's line, without its label.
pub fn claim(speller: Speller, role: &Role, claim: &Claim) -> String {
    let term = pattern(speller, role, claim.property.term());
    match &claim.property {
        Property::Secret { despite, .. } if despite.is_empty() => format!("secret {term}"),
        Property::Secret { despite, .. } => {
            format!("secret {term} despite {}", patterns(speller, role, despite))
        }
        Property::Commit { is_once: true, .. } => format!("commit once {term}"),
        Property::Commit { .. } if term.starts_with("once(") => format!("commit ({term})"),
        Property::Commit { .. } => format!("commit {term}"),
    }
}

/// The `from` line, which a saved script adds to the block.
pub fn origin(speller: Speller, role: &Role) -> Option<String> {
    let Origin { protocol, inside } = role.origin.as_ref()?;
    let colon = if inside.is_empty() { "" } else { ": " };
    Some(format!("  from {protocol}{colon}{}", patterns(speller, role, inside)))
}

/// The lines of a `role` block, each with whether it is a claim.
pub fn block(speller: Speller, role: &Role) -> Vec<(String, bool)> {
    let spell = |term| pattern(speller, role, term);
    let head = call(speller, &role.name, role.parameters.iter().copied());
    let mut lines = vec![(format!("role {head}"), false)];
    let player = role.player.and_then(|player| speller.store.name_text(player));
    lines.extend(player.map(|name| (format!("  player {name}"), false)));
    for (word, sorted) in [("fresh", &role.fresh), ("var", &role.sorts)] {
        for group in sorted.chunk_by(|first, second| first.1 == second.1) {
            let names = patterns(speller, role, &group.iter().map(|own| own.0).collect::<Vec<_>>());
            let is_usual = word == "fresh" && group[0].1 == NONCE;
            let sort = if is_usual { "" } else { &format!(": {}", group[0].1) };
            lines.push((format!("  {word} {names}{sort}"), false));
        }
    }
    for stage in &role.stages {
        if let Some(reception) = &stage.reception {
            lines.push((format!("  recv {}", spell(reception.message)), false));
            lines.extend(reception.matches.iter().map(|sides| {
                (format!("  match {} = {}", spell(sides[0]), spell(sides[1])), false)
            }));
        }
        lines.extend(stage.actions.iter().map(|action| match action {
            &Action::Send(term) => (format!("  send {}", spell(term)), false),
            &Action::Running(term) => (format!("  running {}", spell(term)), false),
            Action::Claim(own) => {
                let label = own.label.as_ref().map_or(String::new(), |label| format!("{label}: "));
                (format!("  {label}{}", claim(speller, role, own)), true)
            }
        }));
    }
    lines.push(("end".into(), false));
    lines
}

/// `deliver 2 ?x = T, …`, for the run at this position.
pub fn delivery(run: usize, values: &[(Term, Term)], spell: &dyn Fn(Term) -> String) -> String {
    let value =
        |&(variable, value): &(Term, Term)| format!(" {} = {}", spell(variable), spell(value));
    format!("deliver {}{}", run + 1, values.iter().map(value).collect::<Vec<_>>().join(","))
}

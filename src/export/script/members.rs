//! The commands that restore Γ, with its numbers and labels.

use rustc_hash::FxHashSet;

use super::Definitions;
use crate::session::{Members, State};
use crate::term::Term;

/// Each member but the `late` ones, as `assume` takes it. It has its number only after a gap.
pub fn items(members: &Members, late: &FxHashSet<Term>, definitions: &Definitions) -> Vec<String> {
    let mut expected = 1;
    let item = |member: &crate::session::Member| {
        let is_next = std::mem::replace(&mut expected, member.number + 1) == member.number;
        let number = if is_next { String::new() } else { format!("{}: ", member.number) };
        let label = member.label.as_ref().map_or(String::new(), |label| format!("{label}: "));
        format!("{number}{label}{}", definitions.spell(member.term))
    };
    members.iter().filter(|member| !late.contains(&member.term)).map(item).collect()
}

/// The commands that restore the session's Γ, with its labels and its next number.
pub fn assumptions(
    state: &State,
    late: &FxHashSet<Term>,
    definitions: &mut Definitions,
) -> Vec<String> {
    let members = state.gamma.members();
    let mut commands: Vec<String> =
        items(members, late, definitions).iter().map(|item| format!("assume {item}")).collect();
    for (label, member) in state.gamma.labels() {
        if member.label.as_ref() != Some(label) && !late.contains(&member.term) {
            commands.push(format!("assume {label}: @{}", member.number));
        }
    }
    if let Some(last) =
        state.gamma.numbered(members.next_number() - 1).filter(|last| last.is_forgotten)
    {
        commands.push(format!(
            "assume {0}: {1}; forget {1}",
            last.number,
            definitions.fresh_name()
        ));
    }
    commands
}

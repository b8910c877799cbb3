//! The commands that restore Γ, with its numbers and labels.

use std::fmt::Display;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Definitions;
use crate::kernel::Term;
use crate::session::protocol::Stock;
use crate::session::{Member, Members, State};

fn tag(tag: Option<impl Display>) -> String {
    tag.map_or(String::new(), |tag| format!("{tag}: "))
}

fn item(member: &Member, has_number: bool, definitions: &Definitions) -> String {
    let number = tag(has_number.then_some(member.number));
    number + &tag(member.label.as_ref()) + &definitions.spell(member.term)
}

/// Each member but the `late` ones, as `assume` takes it. It has its number only after a gap.
pub fn items(members: &Members, late: &FxHashSet<Term>, definitions: &Definitions) -> Vec<String> {
    let mut expected = 1;
    let next = |member: &Member| {
        let is_next = std::mem::replace(&mut expected, member.number + 1) == member.number;
        item(member, !is_next, definitions)
    };
    members.iter().filter(|member| !late.contains(&member.term)).map(next).collect()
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
    let last = state.gamma.numbered(members.next_number() - 1);
    if let Some(last) = last.filter(|last| last.is_forgotten) {
        let filler = definitions.fresh_name();
        commands.push(format!("assume {}: {filler}; forget {filler}", last.number));
    }
    commands
}

/// Γ as it was when the open proof began, before it assumed the `late` members.
pub fn before_late(state: &State, mut stock: Stock, late: &FxHashSet<Term>) -> Stock {
    let first = stock.members.iter().find(|member| late.contains(&member.term));
    let Some(first) = first.map(|member| member.number) else { return stock };
    let numbers = stock.members.iter().map(|member| member.number);
    let live = numbers.take_while(|&number| number < first).last().unwrap_or(0);
    let last = (live..first).rev().take(LONGEST_GAP).find(|&at| state.gamma.numbered(at).is_some());
    stock.next_number = last.unwrap_or(live) + 1;
    stock
}

/// How far back a forgotten member is looked for.
const LONGEST_GAP: usize = 100_000;

/// What the user has done to Γ between two moves of the runs.
#[derive(Default)]
pub struct Shift {
    forgotten: Vec<u32>,
    /// Each with whether it has to be given its number.
    assumed: Vec<(Member, bool)>,
    /// Members that were assumed again: for a label, or to keep them when the runs end.
    again: Vec<(u32, Option<String>)>,
    /// The last number that was given out, if its member is gone; and Γ, which its stand-in must not be in.
    spent: Option<(u32, Vec<Term>)>,
}

impl Shift {
    pub fn new(from: &Stock, to: &Stock) -> Self {
        let mut shift = Self::default();
        let mut old: FxHashMap<u32, &Member> =
            from.members.iter().map(|member| (member.number, member)).collect();
        let mut next = from.next_number.max(1);
        let members = || to.members.iter().take_while(|member| member.number < to.next_number);
        let is_kept = |term| from.added.contains(term) && !to.added.contains(term);
        for member in members() {
            match old.remove(&member.number) {
                None => {
                    shift.assumed.push((member.clone(), member.number != next));
                    next = member.number + 1;
                }
                Some(old) if old.label != member.label => {
                    shift.again.push((member.number, member.label.as_deref().cloned()));
                }
                Some(_) if is_kept(&member.term) => shift.again.push((member.number, None)),
                Some(_) => {}
            }
        }
        let numbers = from.members.iter().map(|member| member.number);
        shift.forgotten = numbers.filter(|number| old.contains_key(number)).collect();
        let is_live = |number| to.members.numbered(number).is_some_and(|own| !own.is_forgotten);
        let aliases = (to.aliases.iter()).filter(|alias| {
            !from.aliases.contains(alias) && alias.0 < to.next_number && is_live(alias.0)
        });
        for (number, label) in aliases {
            shift.again.retain(|again| *again != (*number, None));
            shift.again.push((*number, Some(label.to_string())));
        }
        shift.spent = (next < to.next_number)
            .then(|| (to.next_number - 1, members().map(|member| member.term).collect()));
        shift
    }

    pub fn terms(&self) -> impl Iterator<Item = Term> {
        self.assumed.iter().map(|(member, _)| member.term)
    }

    pub fn commands(&self, definitions: &Definitions) -> Vec<String> {
        let mut commands: Vec<_> =
            self.forgotten.iter().map(|number| format!("forget @{number}")).collect();
        for (member, has_number) in &self.assumed {
            commands.push(format!("assume {}", item(member, *has_number, definitions)));
        }
        for (number, label) in &self.again {
            commands.push(format!("assume {}@{number}", tag(label.as_ref())));
        }
        if let Some((number, members)) = &self.spent {
            let taken: FxHashSet<_> = members.iter().map(|&term| definitions.spell(term)).collect();
            let mut filler = "'unused'".to_owned();
            while taken.contains(&filler) {
                filler.insert(1, '_');
            }
            commands.push(format!("assume {number}: {filler}; forget @{number}"));
        }
        commands
    }
}

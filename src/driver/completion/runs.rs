//! Tab completion in blocks, and in the commands about runs and attacks.

use super::{Choice, names, plain};
use crate::driver::block::Block;
use crate::kernel::role::{AGENT, NONCE};
use crate::language::blocks::ATTACK_OPTIONS;
use crate::language::{catalog, role};
use crate::session::Session;

fn spaced(word: &str) -> Choice {
    plain(if word == "end" { word.into() } else { format!("{word} ") })
}

/// `typed` is the last word of `line`, which is one of the block's.
pub fn in_block(session: &Session, block: Block, line: &str, typed: &str) -> Vec<Choice> {
    let before = line.strip_suffix(typed).unwrap_or_default().trim_end();
    let first = before.split(' ').next().unwrap_or_default();
    let keywords = |is_first| Block::keywords(block.entry, is_first).iter().copied().map(spaced);
    let is_role = block.entry.name == "role";
    let has_sort = matches!(first, "var" | "fresh") || before.contains(" generates ");
    let own = block.words().into_iter().map(plain);
    let mut choices: Vec<Choice> = if has_sort && before.ends_with(':') {
        [NONCE].into_iter().chain((first == "var").then_some(AGENT)).map(plain).collect()
    } else if is_role && (before.is_empty() || before.ends_with(':')) {
        keywords(true).collect()
    } else if before.is_empty() {
        keywords(true).chain(own).collect()
    } else if !is_role && !before.contains([' ', ':']) && !matches!(first, "secret" | "trusted") {
        keywords(false).take(3).collect()
    } else {
        let fits = |choice: &Choice| match &*choice.display {
            "once" => first == "commit" || before.contains(" on "),
            "despite" => before.contains("secret "),
            word => word == "on" && before.contains(" authenticates "),
        };
        keywords(false).filter(fits).chain(own).chain(names(session, typed)).collect()
    };
    let mut seen = rustc_hash::FxHashSet::default();
    choices.retain(|choice| seen.insert(choice.display.clone()));
    choices
}

/// There are none unless the command is about runs, and its own words are complete.
pub fn in_command(session: &mut Session, command: &str, typed: &str) -> Option<Vec<Choice>> {
    let before = command.strip_suffix(typed)?;
    let mut words = before.split_whitespace();
    let name = catalog::find(words.next()?)?.name;
    let topic = if matches!(name, "assert" | "show" | "prove") { words.next()? } else { name };
    let rest: Vec<&str> = words.collect();
    let is_in_call = before.matches('(').count() > before.matches(')').count();
    Some(match (name, topic) {
        ("show", "attack" | "secure") | (_, "replay" | "broken") => claims(session),
        (_, "start" | "attack" | "secure") if is_in_call => agents(session),
        (_, "honest" | "dishonest") => agents(session),
        (_, "start" | "attack" | "secure") if rest.is_empty() => roles(session),
        (_, "start") => Vec::new(),
        (_, "attack" | "secure") => match (rest.contains(&"claim"), rest.last()?) {
            (_, &"claim") => claims(session),
            (true, last) if last.ends_with(',') => claims(session),
            (false, last) if last.ends_with(',') => roles(session),
            _ => ATTACK_OPTIONS.into_iter().filter(|own| !rest.contains(own)).map(spaced).collect(),
        },
        (_, "deliver") => deliveries(session, &rest, is_in_call, typed),
        _ => return None,
    })
}

fn roles(session: &Session) -> Vec<Choice> {
    let roles = session.state.protocol.roles.iter().map(|own| Choice {
        display: role::call(session.state.speller(), &own.name, own.parameters.iter().copied()),
        replacement: format!("{}({}", own.name, if own.parameters.is_empty() { ")" } else { "" }),
    });
    roles.collect()
}

fn agents(session: &mut Session) -> Vec<Choice> {
    let state = &mut session.state;
    let agents = state.protocol.agents(&mut state.store);
    agents.all().filter_map(|agent| state.store.name_text(agent)).map(plain).collect()
}

fn claims(session: &Session) -> Vec<Choice> {
    let mut choices = Vec::<Choice>::new();
    for own in session.state.protocol.claims() {
        let text = role::claim(session.state.speller(), &own.role, &own.claim);
        for word in own.claim.label.clone().into_iter().chain([own.number.to_string()]) {
            if choices.iter().all(|choice| choice.replacement != word) {
                let display = format!("{word} ({})", crate::language::diagnostic::clip(&text, 30));
                choices.push(Choice { display, replacement: word });
            }
        }
    }
    choices
}

/// The runs that wait; or after one's number, its new variables and the names.
fn deliveries(session: &Session, rest: &[&str], is_in_call: bool, typed: &str) -> Vec<Choice> {
    let (state, speller) = (&session.state, session.state.speller());
    let runs = &state.play.as_ref().map(|play| play.trace.runs().clone()).unwrap_or_default();
    let mut waiting =
        (1_usize..).zip(runs).filter_map(|(at, run)| Some((at, run, run.reception()?)));
    let Some((number, given)) = rest.split_first() else {
        let choices = waiting.map(|(number, run, _)| Choice {
            display: format!("{number} {}", role::call(speller, &run.role.name, run.agents())),
            replacement: format!("{number} "),
        });
        return choices.collect();
    };
    let is_by_values = given.first().is_some_and(|first| first.starts_with('?'));
    let wants_variable =
        !is_in_call && given.last().is_none_or(|last| is_by_values && last.ends_with(','));
    let reception = waiting.find(|own| number.parse() == Ok(own.0)).filter(|_| wants_variable);
    let variables = reception.iter().flat_map(|own| &own.2.variables);
    let choices: Vec<Choice> = variables
        .map(|&variable| speller.whole(variable))
        .filter(|word| given.iter().all(|own| own.split('=').next() != Some(word)))
        .map(|word| Choice { replacement: format!("{word} = "), display: word })
        .filter(|choice| choice.replacement.starts_with(typed))
        .collect();
    if choices.is_empty() { names(session, typed) } else { choices }
}

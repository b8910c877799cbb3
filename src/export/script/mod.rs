//! Scripts that restore a state or replay a proof. They spell terms out, so no number has to match.

mod definitions;
mod members;
mod replay;

use rustc_hash::FxHashSet;

use crate::interrupt;
use crate::limits::Stop;
use crate::session::{Current, Members, State};
use crate::syntax::declaration;
pub use definitions::Definitions;
use members::{assumptions, items};
use replay::{Replay, finished, open, steps};

/// The first line of every script that the program writes.
const HEADER: &str = "# eavesdrop script, format 1";

/// `save`: the declarations, abbreviations, Γ, the finished proofs and the open one.
pub fn whole_state(state: &mut State) -> Result<String, Stop> {
    let mut replays = (0..state.proofs.len())
        .map(|index| finished(state, index))
        .collect::<Result<Vec<_>, _>>()?;
    let mut open = open(state)?;
    if open.as_ref().is_none_or(|open| open.late.is_empty()) {
        for replay in &mut replays {
            replay.members.take_if(|members| members.is_same_as(state.gamma.members()));
        }
    }
    if let Some(open) = open.as_mut().filter(|_| state.own_gamma.is_none()) {
        open.members = None;
    }
    replays.extend(open);
    let mut script = write(state, true, &replays)?;
    if let Current::Finished(index) = state.current
        && let Some((name, _)) =
            state.proofs.get_index(index).filter(|_| index + 1 < state.proofs.len())
    {
        script += &format!("\nuse {name}\n");
    }
    Ok(script)
}

/// `export script`: the current proof alone.
pub fn current_proof(state: &mut State) -> Result<String, Stop> {
    let replay = match state.finished() {
        Some(index) => Some(finished(state, index)?),
        None => match state.derived.clone().filter(|_| state.draft().is_none()) {
            Some(proof) => Some(Replay {
                steps: steps(state, proof.theorem.derivation())?,
                members: Some(proof.members),
                goal: proof.theorem.goal(),
                late: FxHashSet::default(),
            }),
            None => open(state)?,
        },
    };
    write(state, false, replay.as_slice())
}

fn write(state: &State, is_whole_state: bool, replays: &[Replay]) -> Result<String, Stop> {
    let (speller, store) = (state.speller(), &state.store);
    let mut definitions = Definitions::new(speller);
    let mut sections = vec![
        [HEADER].into_iter().chain(is_whole_state.then_some("reset")).map(String::from).collect(),
    ];
    sections.push(declaration::commands(store));

    let (mut lets, mut roots) = (Vec::new(), Vec::new());
    if is_whole_state {
        for (name, value) in state.abbreviations.iter() {
            interrupt::poll()?;
            lets.extend(definitions.abbreviation(store.name_text(name).unwrap_or_default(), value));
        }
        roots.extend(state.gamma.members().terms());
    }
    for replay in replays {
        roots.extend(replay.members.iter().flat_map(Members::terms).chain([replay.goal]));
        for (word, argument) in &replay.steps {
            let context = argument.filter(|_| word == "id");
            let parts =
                store.subterms(context, |part| store.head(part) != crate::term::Symbol::HOLE);
            let holes =
                parts.into_iter().filter(|&part| store.head(part) == crate::term::Symbol::HOLE);
            roots.extend(
                holes.map(|hole| store.args(hole)[0]).chain(argument.filter(|_| context.is_none())),
            );
        }
    }
    lets.extend(definitions.define(&roots));
    sections.push(lets);

    if is_whole_state {
        let late =
            replays.last().filter(|last| last.members.is_none()).map(|last| last.late.clone());
        sections.push(assumptions(state, &late.unwrap_or_default(), &mut definitions));
    }
    for replay in replays {
        let mut gamma = replay.members.as_ref().map_or(String::new(), |members| {
            items(members, &replay.late, &definitions).join(",\n     ") + " |- "
        });
        if gamma.len() < 100 {
            gamma = gamma.replace("\n    ", "");
        }
        let mut lines =
            vec![format!("goal {}{}", gamma.trim_start(), definitions.spell(replay.goal))];
        for (word, argument) in &replay.steps {
            interrupt::poll()?;
            lines.push(argument.map_or_else(
                || word.clone(),
                |term| format!("{word} {}", definitions.spell(term)),
            ));
        }
        sections.push(lines);
    }
    sections.retain(|lines: &Vec<String>| !lines.is_empty());
    Ok(sections.iter().map(|lines| lines.join("\n") + "\n").collect::<Vec<_>>().join("\n"))
}

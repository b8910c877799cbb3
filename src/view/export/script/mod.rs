//! Scripts that restore a state or replay a proof. They spell terms out, so no number has to match.

mod members;
pub(super) mod protocol;
mod replay;
pub(super) mod security;

use rustc_hash::FxHashSet;

use crate::kernel::model::Model;
use crate::kernel::{Result, Term};
use crate::language::declaration;
use crate::language::definitions::Definitions;
use crate::language::diagnostic::{code, listed};
use crate::session::State;
use crate::session::protocol::{Stock, old_scripts};
use members::{Shift, assumptions};
use replay::{Replay, finished, open, steps};
use security::Sequence;

/// The first line of a script that has more than the older format can hold.
const FORMAT_2: &str = "# eavesdrop script, format 2";
/// And of one with proofs of `secure`.
const FORMAT_3: &str = "# eavesdrop script, format 3";
/// Starts the comment that names the proofs which a saved script lacks.
pub(super) const LEFT_OUT: &str = "# Left out, as the model has changed since: ";

/// A stretch of a script, after its declarations.
enum Part {
    /// All of the session's Γ, but for what the open proof assumes on its way.
    Gamma(FxHashSet<Term>),
    Shift(Shift),
    Start(String),
    Proof(Replay),
    /// The agents, the roles and Γ, in place of the session's.
    Model(Model),
    Security(Sequence),
}

/// `save`: the declarations, abbreviations, roles, Γ, the runs, the finished proofs and the open one.
/// It comes with a list of the proofs of `secure` that it lacks, if there are any.
pub fn whole_state(state: &mut State) -> Result<(String, Option<String>)> {
    let (mut parts, written) = protocol::moves(state)?;
    let replays = (written..state.proofs.len()).map(|index| finished(state, index));
    let mut replays = replays.collect::<Result<Vec<_>, _>>()?;
    let mut open = open(state)?;
    if open.as_ref().is_none_or(|open| open.late.is_empty()) {
        for replay in &mut replays {
            replay.members.take_if(|members| members.is_same_as(state.gamma.members()));
        }
    }
    let mut late = Default::default();
    if let Some(open) = open.as_mut().filter(|_| state.own_gamma.is_none()) {
        open.members = None;
        open.offer = state.play.as_ref().and_then(|play| play.pending.clone());
        late = open.late.clone();
    }
    let saved = security::saved(state, &late, written);
    parts.push(if state.protocol == Default::default() {
        Part::Gamma(late)
    } else {
        let play = state.play.as_deref();
        let last = play.and_then(|play| play.turns.last()).map(|turn| turn.to.clone());
        let now = Stock::of(state, play);
        Part::Shift(Shift::new(&last.unwrap_or_default(), &members::before_late(state, now, &late)))
    });
    // The last proof of the script becomes the current one.
    let ends_in_claim = saved.finished.is_some() && replays.is_empty();
    let chosen = match state.finished().and_then(|index| state.proofs.get_index(index)) {
        Some((name, _)) => {
            Some((name.clone(), !ends_in_claim && state.finished() == Some(state.proofs.len() - 1)))
        }
        None => saved.chosen.map(|(name, is_last)| (name, is_last && ends_in_claim)),
    };
    parts.extend(saved.finished);
    parts.extend(replays.into_iter().chain(open).map(Part::Proof).chain(saved.current));
    let mut script = write(state, true, &parts)?;
    if let Some((name, false)) = chosen {
        script += &format!("\nuse {name}\n");
    }
    let names = saved.left_out.iter().map(|name| code(name));
    let left_out = (!saved.left_out.is_empty()).then(|| listed(names, "and"));
    script.extend(left_out.iter().map(|names| format!("\n{LEFT_OUT}{names}.\n")));
    Ok((script, left_out))
}

/// `export script`, of proofs of `secure`.
pub(super) fn security(state: &State, model: &Model, proofs: Sequence) -> Result<String> {
    write(state, false, &[Part::Model(model.clone()), Part::Security(proofs)])
}

/// `export script`: the current proof alone.
pub fn current_proof(state: &mut State) -> Result<String> {
    let replay = match state.finished() {
        Some(index) => Some(finished(state, index)?),
        None => match state.derived.clone().filter(|_| state.draft().is_none()) {
            Some(proof) => {
                let steps = steps(state, proof.theorem.derivation())?;
                Some(Replay::new(Some(proof.members), proof.theorem.goal(), steps))
            }
            None => open(state)?,
        },
    };
    write(state, false, replay.map(Part::Proof).as_slice())
}

fn write(state: &State, is_whole_state: bool, parts: &[Part]) -> Result<String> {
    let (speller, store) = (state.speller(), &state.store);
    let mut definitions = Definitions::new(speller);
    let header = if parts.iter().any(|part| matches!(part, Part::Security(_))) {
        FORMAT_3
    } else if is_whole_state && !old_scripts::can_hold(state) {
        FORMAT_2
    } else {
        old_scripts::FORMAT_1
    };
    let start = [header].into_iter().chain(is_whole_state.then_some("reset"));
    let mut sections = vec![start.map(String::from).collect(), declaration::commands(store)];

    let (mut lets, mut roots) = (Vec::new(), Vec::new());
    if is_whole_state {
        for (name, value) in state.abbreviations.iter() {
            store.budget.poll()?;
            lets.extend(definitions.abbreviation(store.name_text(name).unwrap_or_default(), value));
        }
    }
    for part in parts {
        match part {
            Part::Gamma(_) => roots.extend(state.gamma.members().terms()),
            Part::Shift(shift) => roots.extend(shift.terms()),
            Part::Start(_) => {}
            Part::Proof(replay) => replay.add_roots(store, &mut roots),
            Part::Model(model) => roots.extend(security::gamma(model)),
            Part::Security(proofs) => roots.extend(proofs.roots(store)),
        }
    }
    lets.extend(definitions.define(&roots));
    sections.push(lets);

    // A role is refused if Γ already has one of its fresh names as a global one.
    if is_whole_state {
        let agents = state.protocol.agents.as_ref();
        sections.extend(protocol::declarations(speller, agents, &state.protocol.roles));
    }
    for part in parts {
        let lines = match part {
            Part::Gamma(late) => assumptions(state, late, &mut definitions),
            Part::Shift(shift) => shift.commands(&definitions),
            Part::Start(call) => vec![format!("start {call}")],
            Part::Proof(replay) => replay.lines(&definitions)?,
            Part::Model(model) => {
                let agents = Some(model.agents());
                sections.extend(protocol::declarations(speller, agents, model.roles()));
                let assume = |&term| format!("assume {}", definitions.spell(term));
                security::gamma(model).iter().map(assume).collect()
            }
            Part::Security(proofs) => {
                sections.extend(proofs.sections(&definitions)?);
                continue;
            }
        };
        sections.push(lines);
    }
    sections.retain(|lines: &Vec<String>| !lines.is_empty());
    Ok(sections.iter().map(|lines| lines.join("\n") + "\n").collect::<Vec<_>>().join("\n"))
}

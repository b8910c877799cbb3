//! Scripts that restore a state or replay a proof. They spell terms out, so no number has to match.

mod members;
mod protocol;
mod replay;

use rustc_hash::FxHashSet;

use crate::kernel::limits::Stop;
use crate::kernel::term::Term;
use crate::language::declaration;
use crate::language::definitions::Definitions;
use crate::session::protocol::{Stock, old_scripts};
use crate::session::{Current, State};
use members::{Shift, assumptions};
use replay::{Replay, finished, open, steps};

/// The first line of a script that has more than the older format can hold.
const FORMAT_2: &str = "# eavesdrop script, format 2";

/// A stretch of a script, after its declarations.
enum Part {
    /// All of the session's Γ, but for what the open proof assumes on its way.
    Gamma(FxHashSet<Term>),
    Shift(Shift),
    Start(String),
    Proof(Replay),
}

/// `save`: the declarations, abbreviations, roles, Γ, the runs, the finished proofs and the open one.
pub fn whole_state(state: &mut State) -> Result<String, Stop> {
    let (mut parts, written) = protocol::moves(state)?;
    let mut replays = (written..state.proofs.len())
        .map(|index| finished(state, index))
        .collect::<Result<Vec<_>, _>>()?;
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
    parts.push(if state.protocol == Default::default() {
        Part::Gamma(late)
    } else {
        let play = state.play.as_deref();
        let last = play.and_then(|play| play.turns.last()).map(|turn| turn.to.clone());
        let now = Stock::of(state, play);
        Part::Shift(Shift::new(&last.unwrap_or_default(), &members::before_late(state, now, &late)))
    });
    parts.extend(replays.into_iter().chain(open).map(Part::Proof));
    let mut script = write(state, true, &parts)?;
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
            Some(proof) => {
                let steps = steps(state, proof.theorem.derivation())?;
                Some(Replay::new(Some(proof.members), proof.theorem.goal(), steps))
            }
            None => open(state)?,
        },
    };
    write(state, false, replay.map(Part::Proof).as_slice())
}

fn write(state: &State, is_whole_state: bool, parts: &[Part]) -> Result<String, Stop> {
    let (speller, store) = (state.speller(), &state.store);
    let mut definitions = Definitions::new(speller);
    let header = if is_whole_state && !old_scripts::can_hold(state) {
        FORMAT_2
    } else {
        old_scripts::FORMAT_1
    };
    let mut sections = vec![
        [header].into_iter().chain(is_whole_state.then_some("reset")).map(String::from).collect(),
    ];
    sections.push(declaration::commands(store));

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
        }
    }
    lets.extend(definitions.define(&roots));
    sections.push(lets);

    // A role is refused if Γ already has one of its fresh names as a global one.
    if is_whole_state {
        sections.extend(protocol::declarations(state));
    }
    for part in parts {
        sections.push(match part {
            Part::Gamma(late) => assumptions(state, late, &mut definitions),
            Part::Shift(shift) => shift.commands(&definitions),
            Part::Start(call) => vec![format!("start {call}")],
            Part::Proof(replay) => replay.lines(&definitions)?,
        });
    }
    sections.retain(|lines: &Vec<String>| !lines.is_empty());
    Ok(sections.iter().map(|lines| lines.join("\n") + "\n").collect::<Vec<_>>().join("\n"))
}

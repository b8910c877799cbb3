//! The agents, the roles, and the moves that bring the runs to where they are.

use std::rc::Rc;

use super::Part;
use super::members::Shift;
use super::replay::{Replay, bare, finished, steps};
use crate::kernel::role::{Agents, Role};
use crate::kernel::trace::Event;
use crate::kernel::{Stop, Store, Term};
use crate::language::role;
use crate::protocol::{USUAL_DISHONEST, USUAL_HONEST};
use crate::session::protocol::Stock;
use crate::session::{Speller, State};

/// The lines of `honest` and `dishonest`, and those of each role.
pub(super) fn declarations(
    speller: Speller,
    named: Option<&Agents>,
    roles: &[Rc<Role>],
) -> Vec<Vec<String>> {
    let blocks = roles.iter().map(|own| {
        let mut lines: Vec<_> =
            role::block(speller, own).into_iter().map(|(line, _)| line).collect();
        lines.splice(1..1, role::origin(speller, own));
        lines
    });
    named.map(|named| agents(speller.store, named)).into_iter().chain(blocks).collect()
}

/// A usual list is left out, as its names may since have been declared as something else.
pub fn agents(store: &Store, agents: &Agents) -> Vec<String> {
    let names = |terms: &[Term]| -> Vec<&str> {
        terms.iter().filter_map(|&term| store.name_text(term)).collect()
    };
    let (honest, dishonest) = (names(&agents.honest), names(&agents.dishonest));
    let is_usual = |own: &[&str], usual: &[&str], other: &[&str]| {
        usual.iter().filter(|name| !other.contains(name)).eq(own)
    };
    let command =
        |word: &str, names: &[&str]| format!("{word} {}", names.join(", ")).trim_end().into();
    let (mut commands, has_usual_honest) =
        (Vec::new(), is_usual(&honest, &USUAL_HONEST, &dishonest));
    // `honest` needs a name, so its list is emptied by moving the names out.
    let is_emptied = !has_usual_honest && honest.is_empty();
    if is_emptied {
        commands.push(command("dishonest", &USUAL_HONEST));
    } else if !has_usual_honest {
        commands.push(command("honest", &honest));
    }
    if is_emptied || !is_usual(&dishonest, &USUAL_DISHONEST, &honest) {
        commands.push(command("dishonest", &dishonest));
    }
    commands
}

/// Each start and delivery, after what was done to Γ before it; and how many of the finished proofs
/// are among them, since those must keep their order.
pub(super) fn moves(state: &mut State) -> Result<(Vec<Part>, usize), Stop> {
    let (mut parts, mut written, nothing) = (Vec::new(), 0, Stock::default());
    let Some(play) = state.play.clone() else { return Ok((parts, written)) };
    let mut stock = &nothing;
    for turn in &play.turns {
        parts.push(Part::Shift(Shift::new(stock, &turn.from)));
        stock = &turn.to;
        let (run, event) = &play.trace.events()[turn.event];
        let Event::Delivered(offer, theorem) = event else {
            let run = &play.trace.runs()[*run];
            parts.push(Part::Start(role::call(state.speller(), &run.role.name, run.agents())));
            continue;
        };
        let own = (written..state.proofs.len()).find(|&index| {
            let proof = &state.proofs[index];
            proof.theorem.derivation().address() == theorem.derivation().address()
                && proof.theorem.goal() == theorem.goal()
                && proof.members.is_same_as(&turn.from.members)
        });
        let delivery = match own {
            Some(own) => {
                for index in written..own {
                    let mut replay = finished(state, index)?;
                    replay.members.take_if(|members| members.is_same_as(&turn.from.members));
                    parts.push(Part::Proof(replay));
                }
                written = own + 1;
                finished(state, own)?
            }
            // Its proof was dropped, or has been transformed and is written as a proof of its own.
            None => {
                let mut steps = steps(state, theorem.derivation())?;
                steps.push(bare("abort".into()));
                Replay::new(None, theorem.goal(), steps)
            }
        };
        parts.push(Part::Proof(Replay { offer: Some(offer.clone()), ..delivery }));
    }
    Ok((parts, written))
}

//! A proof as the steps that make it again.

use rustc_hash::FxHashSet;

use crate::interrupt;
use crate::kernel::{Derivation, Rule};
use crate::limits::Stop;
use crate::session::{Current, Members, Move, Owner, State};
use crate::term::{Context, Store, Term};

/// A command word, and the term after it.
pub type Step = (String, Option<Term>);

/// A proof to write. With no members of its own, it starts from the script's Γ.
pub struct Replay {
    pub members: Option<Members>,
    pub goal: Term,
    pub steps: Vec<Step>,
    /// The members that its steps assume on the way.
    pub late: FxHashSet<Term>,
}

/// Whether a context can be written out: `let` cannot share parts that have holes.
fn is_writable(store: &Store, context: &Context) -> bool {
    let &Context::Nested(_, root) = context else { return context.theory().is_some() };
    let mut pending = vec![root];
    (0..=1_000).any(|_| match pending.pop() {
        Some(part) => {
            pending.extend(store.args(part).iter().filter(|_| store.hole_content(part).is_none()));
            false
        }
        None => true,
    })
}

fn step(state: &mut State, rule: &Rule) -> Result<Step, Stop> {
    interrupt::poll()?;
    let argument = match rule {
        Rule::Id(context) if is_writable(&state.store, context) => {
            Some(context.with_holes(&mut state.store)?)
        }
        _ => rule.term(),
    };
    Ok((rule.spelling().into(), argument))
}

pub fn steps(state: &mut State, derivation: &Derivation) -> Result<Vec<Step>, Stop> {
    derivation.steps().map(|each| step(state, each.rule())).collect()
}

pub fn finished(state: &mut State, index: usize) -> Result<Replay, Stop> {
    let proof = state.proofs[index].clone();
    let mut steps = steps(state, proof.theorem.derivation())?;
    let awaits_qed = matches!(state.current, Current::Complete) && state.finished() == Some(index);
    steps.extend(
        state
            .proofs
            .get_index(index)
            .filter(|_| !awaits_qed)
            .map(|(name, _)| (format!("qed {name}"), None)),
    );
    Ok(Replay {
        members: Some(proof.members),
        goal: proof.theorem.goal(),
        steps,
        late: FxHashSet::default(),
    })
}

pub fn open(state: &mut State) -> Result<Option<Replay>, Stop> {
    let Some(draft) = state.draft().cloned() else { return Ok(None) };
    let mut replay = Replay {
        members: Some(state.assumptions(Owner::Proof).members().clone()),
        goal: draft.goal,
        steps: Vec::new(),
        late: FxHashSet::default(),
    };
    let focus = |position: usize| (position > 0).then(|| (format!("focus {}", position + 1), None));
    let moves: Vec<_> = draft.moves.iter().collect();
    let last_weakening = moves.iter().position(|each| matches!(each, Move::Weaken(_)));
    for (index, each) in moves.into_iter().enumerate().rev() {
        match each {
            Move::Apply { rule, .. } => replay.steps.push(step(state, rule)?),
            Move::Weaken(term) => {
                let gamma = state.assumptions(Owner::Proof);
                let mut labels: Vec<_> =
                    gamma.labels().filter(|(_, member)| member.term == *term).collect();
                // The label that it is shown with has to come first.
                labels.sort_by_key(|(label, member)| member.label.as_ref() != Some(label));
                let labels: String = labels.iter().map(|(label, _)| format!(" {label}:")).collect();
                // A proof with a Γ of its own numbers its members by itself.
                let number = gamma.find(*term).filter(|_| state.own_gamma.is_none());
                let number = number.map_or(String::new(), |member| format!(" {}:", member.number));
                replay.steps.push((format!("assume{number}{labels}"), Some(*term)));
                replay.late.insert(*term);
            }
            Move::Focus(position) => replay.steps.extend(focus(*position)),
            // By hand these steps would use up numbers, which a later `assume` was given.
            Move::Close { position, derivation, .. }
                if last_weakening.is_some_and(|last| last < index)
                    && derivation.rule().is_left() =>
            {
                replay.steps.push((format!("auto {}", position + 1), None));
            }
            Move::Close { position, derivation, .. } => {
                replay.steps.extend(focus(*position).into_iter().chain(steps(state, derivation)?));
            }
        }
    }
    Ok(Some(replay))
}

//! A proof as the steps that make it again.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::Definitions;
use super::members::items;
use crate::kernel::trace::Offer;
use crate::kernel::{Context, Derivation, Result, Rule, Store, Term};
use crate::language::role;
use crate::session::{Current, Members, Move, Owner, State};

/// The start of a command, and the term or the context after it.
pub struct Step {
    words: String,
    term: Option<Term>,
    context: Option<Term>,
}

pub fn bare(words: String) -> Step {
    Step { words, term: None, context: None }
}

/// A proof to write. With no members of its own, it starts from the script's Γ.
pub struct Replay {
    pub members: Option<Members>,
    pub goal: Term,
    pub steps: Vec<Step>,
    /// The members that its steps assume on the way.
    pub late: FxHashSet<Term>,
    /// The delivery that opens it, in place of `goal`.
    pub offer: Option<Offer>,
}

impl Replay {
    pub fn new(members: Option<Members>, goal: Term, steps: Vec<Step>) -> Self {
        Self { members, goal, steps, late: FxHashSet::default(), offer: None }
    }

    /// Adds the terms that its lines spell out.
    pub fn add_roots(&self, store: &Store, roots: &mut Vec<Term>) {
        match &self.offer {
            Some(offer) => roots.extend(offer.values().iter().map(|value| value.1)),
            None => roots.extend(self.members.iter().flat_map(Members::terms).chain([self.goal])),
        }
        for step in &self.steps {
            let parts = store.subterms(step.context, |part| store.hole_content(part).is_none());
            roots.extend(parts.into_iter().filter_map(|part| store.hole_content(part)));
            roots.extend(step.term);
        }
    }

    fn opening(&self, definitions: &Definitions) -> String {
        if let Some(offer) = &self.offer {
            // The order of a role's variables depends on which of them the session met first.
            let by_name: BTreeMap<_, _> =
                offer.values().iter().map(|&value| (definitions.spell(value.0), value)).collect();
            let values: Vec<_> = by_name.into_values().collect();
            return role::delivery(offer.run(), &values, &|term| definitions.spell(term));
        }
        let mut gamma = self.members.as_ref().map_or(String::new(), |members| {
            items(members, &self.late, definitions).join(",\n     ") + " |- "
        });
        if gamma.len() < 100 {
            gamma = gamma.replace("\n    ", "");
        }
        format!("goal {}{}", gamma.trim_start(), definitions.spell(self.goal))
    }

    pub fn lines(&self, definitions: &Definitions) -> Result<Vec<String>> {
        let mut lines = vec![self.opening(definitions)];
        for Step { words, term, context } in &self.steps {
            definitions.speller.store.budget.poll()?;
            let term = term.or(*context).map(|term| format!(" {}", definitions.spell(term)));
            lines.push(format!("{words}{}", term.unwrap_or_default()));
        }
        Ok(lines)
    }
}

/// Whether a context can be written out: `let` cannot share parts that have holes.
fn is_writable(store: &Store, context: &Context) -> bool {
    let &Context::Nested(_, root) = context else { return context.theory().is_some() };
    let mut pending = vec![root];
    (0..=1_000).any(|_| {
        let Some(part) = pending.pop() else { return true };
        pending.extend(store.args(part).iter().filter(|_| store.hole_content(part).is_none()));
        false
    })
}

fn step(state: &mut State, rule: &Rule) -> Result<Step> {
    state.store.budget.poll()?;
    let context = match rule {
        Rule::Id(context) if is_writable(&state.store, context) => {
            Some(context.with_holes(&mut state.store)?)
        }
        _ => None,
    };
    Ok(Step { words: rule.spelling().into(), term: rule.term(), context })
}

pub fn steps(state: &mut State, derivation: &Derivation) -> Result<Vec<Step>> {
    derivation.steps().map(|each| step(state, each.rule())).collect()
}

pub fn finished(state: &mut State, index: usize) -> Result<Replay> {
    let proof = state.proofs[index].clone();
    let mut steps = steps(state, proof.theorem.derivation())?;
    let awaits_qed = matches!(state.current, Current::Complete) && state.finished() == Some(index);
    let named = state.proofs.get_index(index).filter(|_| !awaits_qed);
    steps.extend(named.map(|(name, _)| bare(format!("qed {name}"))));
    Ok(Replay::new(Some(proof.members), proof.theorem.goal(), steps))
}

pub fn open(state: &mut State) -> Result<Option<Replay>> {
    let Some(draft) = state.draft().cloned() else { return Ok(None) };
    let members = state.assumptions(Owner::Proof).members().clone();
    let mut replay = Replay::new(Some(members), draft.goal, Vec::new());
    let focus = |position: usize| (position > 0).then(|| bare(format!("focus {}", position + 1)));
    let moves: Vec<_> = draft.moves.iter().collect();
    let last_weakening = moves.iter().position(|each| matches!(each, Move::Weaken(_)));
    for (index, each) in moves.into_iter().enumerate().rev() {
        match each {
            Move::Apply { rule, .. } => replay.steps.push(step(state, rule)?),
            Move::Weaken(term) => {
                let gamma = state.assumptions(Owner::Proof);
                let labels = gamma.labels().filter(|(_, member)| member.term == *term);
                // The label that it is shown with has to come first.
                let (shown, others): (Vec<_>, Vec<_>) =
                    labels.partition(|(label, own)| own.label.as_ref() == Some(label));
                let labels: String =
                    shown.iter().chain(&others).map(|(label, _)| format!(" {label}:")).collect();
                // A proof with a Γ of its own numbers its members by itself.
                let number = gamma.find(*term).filter(|_| state.own_gamma.is_none());
                let number = number.map_or(String::new(), |member| format!(" {}:", member.number));
                let words = format!("assume{number}{labels}");
                replay.steps.push(Step { words, term: Some(*term), context: None });
                replay.late.insert(*term);
            }
            Move::Focus(position) => replay.steps.extend(focus(*position)),
            // By hand these steps would use up numbers, which a later `assume` was given.
            Move::Close { position, derivation, .. }
                if last_weakening.is_some_and(|last| last < index)
                    && derivation.rule().is_left() =>
            {
                replay.steps.push(bare(format!("auto {}", position + 1)));
            }
            Move::Close { position, derivation, .. } => {
                replay.steps.extend(focus(*position).into_iter().chain(steps(state, derivation)?));
            }
        }
    }
    Ok(Some(replay))
}

//! Proofs of `secure`, and the model that they are about, as the commands that make them again.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Definitions, Part};
use crate::kernel::model::Model;
use crate::kernel::security::{Proof, Step};
use crate::kernel::{Result, Stop, Store, Term, limits};
use crate::language::security::{self, lemma_of};
use crate::session::{Current, State};

/// Proofs in an order in which they can be made, each after the lemmas that it uses.
#[derive(Default)]
pub struct Sequence {
    /// Each with its name, and whether `qed` ends it.
    proofs: Vec<(Proof, String, bool)>,
    /// What each of them is called in `by`. Two lemmas may have had one name.
    names: FxHashMap<*const Proof, String>,
    taken: FxHashSet<String>,
}

impl Sequence {
    /// Some proofs on their own. Those that are finished end in `qed`, with no name for a claim's.
    pub fn of(proofs: &[&Proof]) -> Self {
        let mut sequence = Self::default();
        let name = |proof: &Proof| lemma_of(proof).map_or(String::new(), |own| own.name.clone());
        sequence.taken.extend(proofs.iter().map(|proof| name(proof)));
        proofs.iter().for_each(|proof| sequence.add(proof, name(proof), proof.open().len() == 0));
        sequence
    }

    fn add(&mut self, proof: &Proof, name: String, is_ended: bool) {
        for lemma in security::lemmas(proof) {
            if !self.names.contains_key(&(&raw const **lemma)) {
                let name = self.free_name(lemma_of(lemma).map_or("", |own| &own.name));
                self.names.insert(&raw const **lemma, name.clone());
                self.proofs.push((Proof::clone(lemma), name, true));
            }
        }
        self.names.insert(proof, name.clone());
        self.proofs.push((proof.clone(), name, is_ended));
    }

    fn free_name(&mut self, wanted: &str) -> String {
        let stem = wanted.trim_end_matches(|sign: char| !sign.is_alphanumeric());
        let mut names = [wanted.into()].into_iter().chain((2..).map(|at| format!("{stem}_{at}")));
        names.find(|name| self.taken.insert(name.clone())).unwrap_or_default()
    }

    pub fn proofs(&self) -> impl Iterator<Item = &Proof> {
        self.proofs.iter().map(|own| &own.0)
    }

    /// The parts of its terms that `let` can name: those with no variable.
    pub fn roots(&self, store: &Store) -> Vec<Term> {
        let terms = RefCell::new(Vec::new());
        let note = &|term| {
            terms.borrow_mut().push(term);
            String::new()
        };
        for proof in self.proofs() {
            terms.borrow_mut().extend(lemma_of(proof).map(|lemma| lemma.term));
            proof.steps().iter().for_each(|step| drop(security::step(step, note)));
        }
        let mut parts = store.subterms(terms.into_inner(), |term| store.is_open(term));
        parts.retain(|&part| !store.is_open(part));
        parts
    }

    /// For each proof, the command that opens it and its steps.
    pub fn commands(&self, definitions: &Definitions) -> Result<Vec<Vec<String>>> {
        let room = std::cell::Cell::new(Some(limits::FILE_BYTES));
        let spell = &|term| {
            let text = room.get().and_then(|room| definitions.spell_within(term, room));
            room.set(room.get().zip(text.as_ref()).and_then(|own| own.0.checked_sub(own.1.len())));
            text.unwrap_or_default()
        };
        let mut all = Vec::new();
        for (proof, name, _) in &self.proofs {
            let mut commands = vec![security::opening(definitions.speller, proof, spell)];
            if let Some(lemma) = lemma_of(proof) {
                commands[0].replace_range("lemma ".len().."lemma ".len() + lemma.name.len(), name);
            }
            for step in security::steps(proof) {
                definitions.speller.store.budget.poll()?;
                commands.push(match step {
                    Step::By(lemma) => format!("by {}", self.names[&(&raw const **lemma)]),
                    _ => security::step(step, spell),
                });
            }
            all.push(commands);
        }
        room.get().map(|_| all).ok_or(Stop::FileSize)
    }

    pub(super) fn sections(&self, definitions: &Definitions) -> Result<Vec<Vec<String>>> {
        let mut sections = self.commands(definitions)?;
        for (lines, (proof, name, is_ended)) in sections.iter_mut().zip(&self.proofs) {
            let name = if lemma_of(proof).is_some() { "" } else { name };
            lines.extend(is_ended.then(|| format!("qed {name}").trim_end().into()));
        }
        Ok(sections)
    }
}

/// The Γ that gives this model, which adds the agents to it.
pub fn gamma(model: &Model) -> &[Term] {
    let (all, agents) = (model.knowledge(), model.agents());
    let is_enough = |&count: &usize| {
        let (own, added) = all.split_at(count);
        agents.all().filter(|agent| !own.contains(agent)).eq(added.iter().copied())
    };
    let least = all.len().saturating_sub(agents.all().count());
    &all[..(least..all.len()).find(is_enough).unwrap_or(all.len())]
}

/// Whether a proof can be made again in the session, when its Γ lacks the `late` members.
pub fn test_of_model(
    state: &mut State,
    late: &FxHashSet<Term>,
) -> impl Fn(&Store, &Proof) -> bool + use<> {
    let (agents, roles) = (state.protocol.agents(&mut state.store), state.protocol.roles.clone());
    let is_own = |term: &Term| {
        !late.contains(term) && state.play.as_ref().is_none_or(|play| !play.added.contains(term))
    };
    let now = Model::new(&state.store, roles, agents, state.gamma.members().terms().filter(is_own));
    move |store, proof| {
        let setting = proof.setting();
        setting.is_under(store) && now.as_ref().is_ok_and(|now| now == setting.model())
    }
}

/// A session's proofs of `secure`, for a saved script.
#[derive(Default)]
pub(super) struct Saved {
    pub finished: Option<Part>,
    /// Those that are open, and then one that awaits `qed`.
    pub current: Option<Part>,
    /// The name of the finished one that is current, and whether it is the last.
    pub chosen: Option<(String, bool)>,
    /// The names of those about an earlier model.
    pub left_out: Vec<String>,
}

/// The first `delivered` of the derivations come before them in the script.
pub(super) fn saved(state: &mut State, late: &FxHashSet<Term>, delivered: usize) -> Saved {
    let mut saved = Saved::default();
    if state.arguments.is_empty() && state.argument().is_none() {
        return saved;
    }
    let (is_present, mut sequence) = (test_of_model(state, late), Sequence::default());
    let names = state.arguments.iter().map(|own| &own.0).chain(state.proofs.keys());
    sequence.taken.extend(names.cloned());
    let stack = if let Current::Arguing(proofs) = &state.current { &proofs[..] } else { &[] };
    let awaits_qed = stack.last().is_some_and(|proof| proof.open().len() == 0);
    let named = state.arguments.len() - usize::from(awaits_qed);
    for (index, (name, proof)) in state.arguments.iter().enumerate() {
        if !is_present(&state.store, proof) {
            saved.left_out.push(name.clone());
        } else if index < named {
            let is_taken = lemma_of(proof).is_none()
                && state.proofs.get_index_of(name).is_some_and(|own| own < delivered);
            let name = if is_taken { sequence.free_name(name) } else { name.clone() };
            saved.chosen.iter_mut().for_each(|chosen| chosen.1 = false);
            if matches!(state.current, Current::Argued(own) if own == index) {
                saved.chosen = Some((name.clone(), true));
            }
            sequence.add(proof, name, true);
        }
    }
    let finished = std::mem::take(&mut sequence.proofs);
    let names = sequence.names.clone();
    for proof in stack.iter().filter(|proof| is_present(&state.store, proof)) {
        sequence.add(proof, lemma_of(proof).map_or(String::new(), |own| own.name.clone()), false);
    }
    let part = |own: Sequence| (!own.proofs.is_empty()).then_some(Part::Security(own));
    saved.finished = part(Sequence { proofs: finished, names, ..Sequence::default() });
    saved.current = part(sequence);
    saved
}

//! Scripts that restore a state or replay a proof. They spell terms out, so no number has to match.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::interrupt;
use crate::kernel::{Derivation, Rule};
use crate::limits::Stop;
use crate::session::{Current, Members, Move, Owner, Speller, State};
use crate::syntax::declaration;
use crate::syntax::naming::Naming;
use crate::term::{Context, Store, Term};

/// The first line of every script that the program writes.
const HEADER: &str = "# eavesdrop script, format 1";
const NAMING: Naming = Naming { repeated_over: 100, single_over: 2_000 };

/// The `let`s in force in a script. With them no term is exponential, or deeper than the parser allows.
pub struct Definitions<'a> {
    speller: Speller<'a>,
    has_abbreviations: bool,
    names: FxHashMap<Term, String>,
    next: usize,
}

impl<'a> Definitions<'a> {
    pub fn new(speller: Speller<'a>) -> Self {
        Self { speller, has_abbreviations: false, names: FxHashMap::default(), next: 1 }
    }

    /// For commands that run in the present session, where its abbreviations are in force.
    pub fn with_abbreviations(speller: Speller<'a>) -> Self {
        Self { has_abbreviations: true, ..Self::new(speller) }
    }

    fn name(&self, term: Term) -> Option<String> {
        self.names
            .get(&term)
            .cloned()
            .or_else(|| self.speller.abbreviation(term).filter(|_| self.has_abbreviations))
    }

    pub fn spell(&self, term: Term) -> String {
        self.speller.with(&|part| self.name(part), |printer| printer.full(term))
    }

    fn bind(&mut self, name: String, term: Term) -> String {
        let command = format!("let {name} = {}", self.spell(term));
        if !self.speller.store.args(term).is_empty() {
            self.names.entry(term).or_insert(name);
        }
        command
    }

    /// The `let` commands that must come before `roots` are spelled.
    pub fn define(&mut self, roots: &[Term]) -> Vec<String> {
        let parts = NAMING.parts(self.speller.store, roots, &|part| self.name(part).is_some());
        self.define_parts(parts)
    }

    fn define_parts(&mut self, parts: Vec<Term>) -> Vec<String> {
        let define = |part| {
            let name = self.fresh_name();
            self.bind(name, part)
        };
        parts.into_iter().map(define).collect()
    }

    fn fresh_name(&mut self) -> String {
        let store = self.speller.store;
        loop {
            let name = format!("_{}", self.next);
            self.next += 1;
            if store.find_name(&name).is_none() && store.signature.meaning(&name).is_none() {
                return name;
            }
        }
    }

    /// The commands for one of the user's own abbreviations.
    fn abbreviation(&mut self, name: &str, value: Term) -> Vec<String> {
        let mut parts =
            NAMING.parts(self.speller.store, &[value], &|part| self.name(part).is_some());
        parts.pop_if(|last| *last == value);
        let mut commands = self.define_parts(parts);
        commands.push(self.bind(name.into(), value));
        commands
    }
}

/// A command word, and the term after it.
type Step = (String, Option<Term>);

/// A proof to write. With no members of its own, it starts from the script's Γ.
struct Replay {
    members: Option<Members>,
    goal: Term,
    steps: Vec<Step>,
    /// The members that its steps assume on the way.
    late: FxHashSet<Term>,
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

fn steps(state: &mut State, derivation: &Derivation) -> Result<Vec<Step>, Stop> {
    derivation.steps().map(|each| step(state, each.rule())).collect()
}

fn finished(state: &mut State, index: usize) -> Result<Replay, Stop> {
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

fn open(state: &mut State) -> Result<Option<Replay>, Stop> {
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

/// Each member but the `late` ones, as `assume` takes it. It has its number only after a gap.
fn items(members: &Members, late: &FxHashSet<Term>, definitions: &Definitions) -> Vec<String> {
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
fn assumptions(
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

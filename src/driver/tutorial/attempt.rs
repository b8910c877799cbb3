//! Judges a student's work on one lesson by the state that it reaches, so any right way counts.

use super::lemma;
use super::lessons::{Lesson, Task};
use crate::kernel::{Derivation, Term, security};
use crate::language::catalog::{self, Verb};
use crate::language::declaration;
use crate::language::diagnostic::listed;
use crate::language::speller::Speller;
use crate::protocol::Protocol;
use crate::session::securing::Cases;
use crate::session::{Current, Outcome, Owner, Session, State, Verdict};

/// Longer than any term of a lesson.
const LONGEST_TERM: usize = 200;

/// A question as text, which outlives a `reset`: the declarations, Γ, and the goal.
#[derive(PartialEq)]
struct Problem(Vec<String>);

impl Problem {
    fn new(state: &State, gamma: &mut dyn Iterator<Item = Term>, goal: Term) -> Self {
        let mut parts = declaration::commands(&state.store);
        let speller = Speller::plain(&state.store);
        parts.extend(gamma.chain([goal]).map(|term| speller.brief(term, LONGEST_TERM)));
        Self(parts)
    }

    /// What the current proof is about, and its steps so far.
    fn current(state: &State) -> Option<(Self, Derivation)> {
        if let Some(draft) = state.draft() {
            let gamma = &mut state.assumptions(Owner::Proof).members().terms();
            return Some((Self::new(state, gamma, draft.goal), draft.derivation(|_, _| ())));
        }
        let proof = &state.proofs[state.finished()?];
        let problem = Self::new(state, &mut proof.members.terms(), proof.theorem.goal());
        Some((problem, proof.theorem.derivation().clone()))
    }
}

/// What the intruder is up against: the declarations, the roles, and Γ without what the runs added.
type Setting = (Vec<String>, Protocol, Vec<Term>);

fn setting(state: &State) -> Setting {
    let is_own = |term: &Term| state.play.as_ref().is_none_or(|play| !play.added.contains(term));
    let known = state.gamma.members().terms().filter(is_own).collect();
    (declaration::commands(&state.store), state.protocol.clone(), known)
}

fn opening(state: &State, proof: &security::Proof) -> String {
    let speller = Speller::plain(&state.store);
    crate::language::security::opening(speller, proof, &|term| speller.brief(term, LONGEST_TERM))
}

const ASTRAY: &str = "that is not the lesson's problem. `undo` goes back, and `tutorial` restarts.";

pub enum Judgement {
    /// The student did it, and this may be said of how.
    Earned(String),
    /// It is done, but the program did the work.
    Given,
    NotYet(&'static str),
}

pub struct Attempt {
    lesson: &'static Lesson,
    problem: Option<Problem>,
    setting: Setting,
    /// The command that opened the lesson's proof of `secure`.
    thesis: Option<String>,
    /// The word of each command in the session's history, or an empty one if it is from before the lesson.
    history: Vec<&'static str>,
    /// Whether the lesson's own proof was open before the latest command.
    was_open: bool,
}

impl Attempt {
    pub fn new(lesson: &'static Lesson, session: &Session) -> Self {
        Self {
            lesson,
            problem: Problem::current(&session.state).map(|(problem, _)| problem),
            setting: setting(&session.state),
            thesis: session.state.argument().map(|proof| opening(&session.state, proof)),
            history: vec![""; session.undoable()],
            was_open: session.state.draft().is_some(),
        }
    }

    /// Notes a command that has changed the state.
    pub fn record(&mut self, session: &Session, command: &'static str) {
        if !matches!(command, "undo" | "redo") {
            self.history.resize(session.undoable().saturating_sub(1), "");
            self.history.push(command);
        }
    }

    pub fn judge(&mut self, session: &mut Session, command: &str, outcome: &Outcome) -> Judgement {
        let task = self.lesson.task;
        let cut_fault = match task {
            Task::ProveWithCut { uses } => lemma::fault(session, uses),
            _ => None,
        };
        let state = &session.state;
        if let Task::Intrude(is_reached) = task {
            return self.judge_intruder(session, is_reached(state, outcome), outcome);
        }
        if let Task::Argue(is_reached) = task {
            return self.judge_argument(session, is_reached, outcome);
        }
        let current = Problem::current(state);
        let typed = &self.history[..session.undoable().min(self.history.len())];
        let has_typed = |words: &[&str]| typed.iter().any(|word| words.contains(word));
        // Where the lesson gives a proof to transform, another proof of the same goal will not do.
        let is_replaced =
            matches!(task, Task::RemoveCuts) && has_typed(&["goal", "load", "import"]);
        let is_astray =
            is_replaced || current.as_ref().map(|(problem, _)| problem) != self.problem.as_ref();
        let steps = current.map(|(_, steps)| steps).filter(|_| !is_astray);
        let is_open = state.draft().is_some();
        let is_given_up =
            std::mem::replace(&mut self.was_open, is_open && !is_astray) && command == "abort";
        let is_automatic = has_typed(&["auto", "load", "import", "natural"]);
        let earned = |how: &str| Judgement::Earned(how.into());
        match (task, steps) {
            (Task::See(is_wanted), _)
                if is_wanted(outcome) && (!is_astray || self.problem.is_none()) =>
            {
                earned("")
            }
            (Task::Refuse, _) if is_given_up || self.is_refuted(state, outcome) => {
                earned("There is no proof. ")
            }
            _ if is_given_up => {
                Judgement::NotYet("but this goal can be proved. `undo` brings it back.")
            }
            _ if is_astray => Judgement::NotYet(ASTRAY),
            (Task::Apply(rule), Some(steps))
                if steps.steps().any(|step| step.rule().name() == Some(rule)) =>
            {
                if is_automatic {
                    Judgement::Given
                } else {
                    earned("")
                }
            }
            (Task::RemoveCuts, Some(proof)) if !is_open && proof.cuts() == 0 => earned(""),
            (Task::ProveWithCut { .. }, Some(_)) if let Some(fault) = cut_fault => {
                Judgement::NotYet(fault)
            }
            (Task::Prove | Task::ProveWithCut { .. } | Task::Search, Some(_)) if !is_open => {
                match task {
                    Task::Search if is_automatic => earned(""),
                    _ if is_automatic => Judgement::Given,
                    _ => earned(&format!("You used {}. ", rules_among(typed))),
                }
            }
            (Task::Refuse, _) => Judgement::NotYet(self.lesson.reminder),
            _ if has_dead_end(outcome) => {
                Judgement::NotYet("that goal can never be closed. Type `undo`.")
            }
            _ => Judgement::NotYet(self.lesson.reminder),
        }
    }

    fn judge_intruder(&self, session: &Session, is_reached: bool, outcome: &Outcome) -> Judgement {
        let typed = &self.history[..session.undoable().min(self.history.len())];
        if setting(&session.state) != self.setting {
            Judgement::NotYet(ASTRAY)
        } else if matches!(outcome, Outcome::Replayed(_)) {
            Judgement::NotYet("the program played that. `tutorial` lets you do it yourself.")
        } else if is_reached && typed.iter().any(|word| ["replay", "load"].contains(word)) {
            Judgement::Given
        } else if is_reached {
            Judgement::Earned(String::new())
        } else if has_dead_end(outcome) {
            Judgement::NotYet("you cannot make that message, at least not yet. Type `undo`.")
        } else if session.state.draft().is_some() {
            Judgement::NotYet("prove that you can make it, by hand or with `auto`.")
        } else {
            Judgement::NotYet(self.lesson.reminder)
        }
    }

    fn judge_argument(
        &self,
        session: &Session,
        is_reached: fn(&Cases) -> bool,
        outcome: &Outcome,
    ) -> Judgement {
        let (state, typed) =
            (&session.state, &self.history[..session.undoable().min(self.history.len())]);
        let is_own = |proof: &security::Proof| Some(opening(state, proof)) == self.thesis;
        // A lemma of the student's own may have interrupted it.
        let is_under_way =
            matches!(&state.current, Current::Arguing(proofs) if proofs.iter().any(is_own));
        match outcome {
            Outcome::Replayed(_) => {
                Judgement::NotYet("the program found that. `tutorial` lets you find it yourself.")
            }
            _ if setting(state) != self.setting || !is_under_way => Judgement::NotYet(ASTRAY),
            Outcome::Cases(cases) if is_own(&cases.proof) && is_reached(cases) => {
                match typed.iter().any(|word| ["auto", "load"].contains(word)) {
                    true => Judgement::Given,
                    false => Judgement::Earned(String::new()),
                }
            }
            _ => Judgement::NotYet(self.lesson.reminder),
        }
    }

    /// Whether the outcome is a no to the lesson's own question.
    fn is_refuted(&self, state: &State, outcome: &Outcome) -> bool {
        let goals =
            match outcome {
                Outcome::Refuted(refuted)
                    if state.gamma.members().terms().all(|term| {
                        refuted.refutation.sequent().gamma().any(|own| own == term)
                    }) =>
                {
                    &[refuted.goal()][..]
                }
                Outcome::Underivable { goal, .. } => std::slice::from_ref(goal),
                Outcome::Asserted { goals, is_derivable: false, .. } => goals,
                _ => &[],
            };
        goals.iter().any(|&goal| {
            Some(Problem::new(state, &mut state.gamma.members().terms(), goal)) == self.problem
        })
    }
}

fn has_dead_end(outcome: &Outcome) -> bool {
    matches!(outcome, Outcome::Goals(report) if report.shown.iter().any(|shown| shown.1 == Some(Verdict::Underivable)))
}

fn rules_among(commands: &[&str]) -> String {
    let is_rule = |word: &&&str| {
        catalog::find(word).is_some_and(|entry| matches!(entry.verb, Verb::Apply(_)))
    };
    let mut names = Vec::new();
    for name in commands.iter().filter(is_rule).map(|word| format!("`{word}`")) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    listed(&names, "and")
}

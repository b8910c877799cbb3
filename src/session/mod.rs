//! Γ, the open goals and undo: a command in, a typed outcome out. Nothing here prints or opens a file.

mod asking;
mod declaring;
mod history;
mod outcome;
pub mod protocol;
mod proving;
mod reading;
pub mod securing;
mod state;

pub use crate::language::speller::Speller;
pub use asking::refuting::{self, Grounds};
pub use outcome::{Error, Goals, Outcome, Reply, Result};
pub use proving::finished::{Mark, Picture};
pub use proving::transform::{Film, Series, Transformed};
pub use state::assumptions::{Member, Members};
pub use state::draft::{Goal, Move, Verdict};
pub use state::{Current, Owner, Proof, State};

use crate::kernel::{Budget, Stop, Theorem};
use crate::language::ast::{Command, Statement};
use crate::language::declaration;
use crate::language::diagnostic::Warning;
use crate::language::reader::Resolver;
use crate::protocol::rounds::{Serial, Tasks};
use crate::protocol::story::derive as decide;
use state::Change;
use state::journal::Journal;

impl Default for &'static dyn Tasks {
    fn default() -> Self {
        &Serial
    }
}

#[derive(Default)]
pub struct Session {
    pub state: State,
    tasks: &'static dyn Tasks,
    journal: Journal,
    resolver: Resolver,
    /// Whether to skip the work behind output that is only informative, such as dead-end warnings.
    pub is_terse: bool,
    /// `goals off`. It is a matter of display, so `undo` and `save` leave it alone.
    pub hides_goals: bool,
    /// The proof of the last assertion. Freeing a long one takes a while, which the last need not.
    asserted: Option<Theorem>,
    /// The warnings of the latest command, for the shell to take.
    pub warnings: Vec<Warning>,
}

impl Session {
    pub fn new(budget: Budget, tasks: &'static dyn Tasks) -> Self {
        Self { state: State::new(budget), tasks, ..Self::default() }
    }

    /// A session with nothing in it, which is stopped and runs its searches as this one does.
    pub fn blank(&self) -> Self {
        Self::new(self.budget().clone(), self.tasks)
    }

    pub fn budget(&self) -> &Budget {
        &self.state.store.budget
    }

    /// Runs a command. If it fails, the state is as it was.
    pub fn execute(&mut self, statement: &Statement, command: &Command) -> Reply {
        self.resolver.begin_command();
        self.warnings.clear();
        self.transaction(statement.name, |session| session.dispatch(statement, command))
    }

    /// Runs `work` as one command: all of its changes are kept, or none.
    pub fn transaction<T>(
        &mut self,
        name: &'static str,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let terms = self.state.store.len();
        let mut result = self.budget().poll().map_err(Error::from).and_then(|()| work(self));
        match &mut result {
            Ok(_) => self.journal.commit(name),
            Err(error) => {
                if let Some(Stop::Unsaturated(index)) = error.0.stop
                    && let Some(rule) = self.state.store.signature.rewrites().nth(index as usize)
                {
                    let rule = declaration::rewrite_command(&self.state.store, &[rule]);
                    error.0.diagnostic.help.insert(0, format!("the rule to blame is `{rule}`"));
                }
                self.journal.roll_back(&mut self.state);
                if error.0.stop.is_some_and(|stop| !stop.is_inconclusive()) {
                    self.state.forget_work();
                }
                if error.0.stop == Some(Stop::Summands) && !matches!(name, "undo" | "redo") {
                    self.state.store.truncate(terms);
                    self.state.refuted = None;
                    self.state.forget_verdicts();
                }
            }
        }
        result
    }

    fn change(&mut self, change: Change) {
        self.journal.change(&mut self.state, change);
    }

    fn set_current(&mut self, current: Current) {
        self.change(Change::Current(Box::new(current)));
    }

    fn dispatch(&mut self, statement: &Statement, command: &Command) -> Reply {
        if self.state.argument().is_some()
            && let Some(outcome) = self.while_securing(statement, command)?
        {
            return Ok(outcome);
        }
        match *command {
            Command::Theory(_)
            | Command::Fun(_)
            | Command::Pki
            | Command::Rewrites(_)
            | Command::SignaturesReveal => self.declare(statement, command).map(Outcome::Declared),
            Command::Let { name, value } => self.abbreviate(statement, name, value),
            Command::Assume(ref items) => self.assume(statement, items),
            Command::Forget(ref terms) => self.forget(statement, terms),
            Command::Reset => {
                self.change(Change::Everything(State::new(self.budget().clone()).into()));
                let note = "Back at the start: no declarations, no messages, no proofs.";
                Ok(Outcome::Note(note.into()))
            }
            Command::Nf(term) => self.term(statement, term, Owner::Proof).map(Outcome::NormalForm),
            Command::Declarations => Ok(Outcome::Declarations),
            Command::Eval(recipe) => self.evaluate(statement, recipe).map(Outcome::NormalForm),
            Command::Derive(term) => self.derive(statement, term),
            Command::Refute(term) => self.refute(statement, term),
            Command::Assert { derivable, ref terms } => self.assert(statement, derivable, terms),
            Command::Knowledge => self.knowledge(),
            Command::Leaks(term) => self.leaks(statement, term),
            Command::Goal { ref gamma, goal } => {
                self.start_proof(statement, gamma.as_deref(), goal)
            }
            Command::Apply { rule, argument } => {
                self.apply(statement, rule, argument).and_then(|outcome| self.after_step(outcome))
            }
            Command::Auto(number) => match self.auto(number) {
                Err(error)
                    if error.0.reason.is_some()
                        && let Some(draft) = self.state.draft() =>
                {
                    self.warn_of_slips(statement, None, draft.goal).and(Err(error))
                }
                outcome => self.after_step(outcome?),
            },
            Command::Hint => self.hint(),
            Command::Goals => self.report(Goals { is_asked_for: true, ..Goals::default() }),
            Command::GoalDisplay { is_on } => {
                self.hides_goals = !is_on;
                let note = if is_on {
                    "The goals are shown after each step."
                } else {
                    "The goals are shown only by `goals`. Notes and warnings stay."
                };
                Ok(Outcome::Note(note.into()))
            }
            Command::Focus(number) => self.focus(number),
            Command::Undo(times) => self.undo(times),
            Command::Redo(times) => self.redo(times),
            Command::Abort => self.abort(),
            Command::Qed(name) => self.qed(statement, name),
            Command::Proofs => Ok(Outcome::Proofs),
            Command::Use(name) => self.choose(statement, name),
            Command::Show(view) => self.show(view),
            Command::Cuts => self.cuts(),
            Command::CutElim => self.eliminate_cuts(),
            Command::CutElimTrivial => self.drop_trivial_cuts(),
            Command::CutElimStep(number) => self.reduce_cut(number),
            Command::Normalize => self.normalize(false),
            Command::NormalizeStep => self.normalize(true),
            Command::Natural => self.natural(),
            Command::Security(ref command) => self.security_command(statement, command),
            Command::Protocol(ref command) => self.protocol_command(statement, command),
        }
    }
}

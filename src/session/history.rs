//! Moving through the journal: `undo`, `redo`, and commands that count as one.

use super::{Error, Goals, Outcome, Session};
use crate::diagnostic::{Diagnostic, counted, listed};
use crate::syntax::ast::Number;

impl Session {
    /// Makes the commands until [`Self::end_load`] count as one, for `undo` and for failure.
    pub fn begin_load(&mut self) {
        self.journal.begin_group();
    }

    pub fn end_load(&mut self, succeeded: bool) {
        self.journal.end_group(&mut self.state, "load", succeeded);
    }

    /// A number that changes whenever the state does.
    pub fn revision(&self) -> u64 {
        self.journal.revision
    }

    pub(super) fn undo(&mut self, times: Option<Number>) -> Result<Outcome, Error> {
        let count = within(times, self.journal.undoable(), "undo")?;
        let names = (0..count).filter_map(|_| self.journal.undo(&mut self.state)).collect();
        self.moved_in_history(names, "Undid")
    }

    pub(super) fn redo(&mut self, times: Option<Number>) -> Result<Outcome, Error> {
        let count = within(times, self.journal.redoable(), "redo")?;
        let names = (0..count).filter_map(|_| self.journal.redo(&mut self.state)).collect();
        self.moved_in_history(names, "Redid")
    }

    fn moved_in_history(&mut self, names: Vec<&str>, done: &str) -> Result<Outcome, Error> {
        let note = match names.len() {
            1..=4 => format!(
                "{done} {}.",
                listed(&names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>(), "and")
            ),
            count => format!("{done} {}.", counted(count, "command")),
        };
        // The move is made, so an interrupted look at the goals must not report it as failed.
        let goals = self
            .state
            .draft()
            .is_some()
            .then(|| Goals { note: Some(note.clone()), ..Goals::default() });
        let report =
            goals.map(|goals| self.report(goals).inspect_err(|_| self.state.forget_work()));
        Ok(report.and_then(Result::ok).unwrap_or(Outcome::Note(note)))
    }
}

/// How many commands to move by, if there are that many.
fn within(times: Option<Number>, most: usize, verb: &str) -> Result<usize, Diagnostic> {
    match times {
        _ if most == 0 => Err(Diagnostic::failed(format!("there is nothing to {verb}"))),
        Some(Number { value, span }) if value > most => {
            Err(Diagnostic::failed(format!("cannot {verb} {}", counted(value, "command")))
                .at(span, format!("the history has {}", counted(most, "command")))
                .help(format!("`{verb} {most}` goes as far as can be")))
        }
        _ => Ok(times.map_or(1, |times| times.value)),
    }
}

//! Moving through the journal: `undo`, `redo`, and commands that count as one.

use super::{Error, Goals, Outcome, Session};
use crate::diagnostic::Diagnostic;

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

    pub(super) fn undo(&mut self) -> Result<Outcome, Error> {
        let name = self.journal.undo(&mut self.state);
        self.moved_in_history(name, "undo", "Undid")
    }

    pub(super) fn redo(&mut self) -> Result<Outcome, Error> {
        let name = self.journal.redo(&mut self.state);
        self.moved_in_history(name, "redo", "Redid")
    }

    fn moved_in_history(
        &mut self,
        name: Option<&str>,
        verb: &str,
        done: &str,
    ) -> Result<Outcome, Error> {
        let name = name.ok_or_else(|| Diagnostic::failed(format!("there is nothing to {verb}")))?;
        let note = format!("{done} `{name}`.");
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

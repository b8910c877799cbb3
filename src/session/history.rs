//! Moving through the journal: `undo`, `redo`, and commands that count as one.

use super::state::journal::{Bookmark, Journal};
use super::{Goals, Outcome, Reply, Result, Session};
use crate::language::ast::Number;
use crate::language::diagnostic::{Diagnostic, counted, listed};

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

    pub fn forget_history(&mut self) {
        self.journal = Journal::default();
    }

    pub fn undoable(&self) -> usize {
        self.journal.undoable()
    }

    pub fn redoable(&self) -> usize {
        self.journal.redoable()
    }

    /// Marks a point to return to exactly, whatever is undone or reset in between.
    pub fn place_bookmark(&mut self) {
        let (derived, hides_goals) = (self.state.derived.clone(), self.hides_goals);
        self.journal.place(Bookmark { derived, hides_goals });
    }

    /// Returns to the latest bookmark, and takes it out.
    pub fn return_to_bookmark(&mut self) {
        if let Some(Bookmark { derived, hides_goals }) = self.journal.rewind(&mut self.state) {
            (self.state.derived, self.hides_goals) = (derived, hides_goals);
        }
    }

    /// Takes back one command, and gives its word in backticks.
    pub fn undo_one(&mut self) -> Option<String> {
        self.journal.undo(&mut self.state).map(|name| format!("`{name}`"))
    }

    pub fn redo_one(&mut self) -> Option<String> {
        self.journal.redo(&mut self.state).map(|name| format!("`{name}`"))
    }

    pub(super) fn undo(&mut self, times: Option<Number>) -> Reply {
        let count = Self::moves(times, self.undoable(), "undo")?;
        let names: Vec<_> = (0..count).filter_map(|_| self.undo_one()).collect();
        Ok(self.moved_in_history(&names, "Undid"))
    }

    pub(super) fn redo(&mut self, times: Option<Number>) -> Reply {
        let count = Self::moves(times, self.redoable(), "redo")?;
        let names: Vec<_> = (0..count).filter_map(|_| self.redo_one()).collect();
        Ok(self.moved_in_history(&names, "Redid"))
    }

    /// Says what was `done`, and shows the goals as they now are.
    pub fn moved_in_history(&mut self, names: &[String], done: &str) -> Outcome {
        let note = match names.len() {
            1..=4 => format!("{done} {}.", listed(names, "and")),
            count => format!("{done} {}.", counted(count, "command")),
        };
        if let Some(proof) = self.state.open_argument().cloned().filter(|_| !self.is_terse) {
            let cases = self.cases(proof, None, Some(note.clone()), usize::from(!self.hides_goals));
            return cases.unwrap_or(Outcome::Note(note));
        }
        // The move is made, so an interrupted look at the goals must not report it as failed.
        if self.state.draft().is_none() {
            return Outcome::Note(note);
        }
        let report = self.report(Goals { note: Some(note.clone()), ..Goals::default() });
        report.inspect_err(|_| self.state.forget_work()).unwrap_or(Outcome::Note(note))
    }

    /// How many commands to move by, if there are that many.
    pub fn moves(times: Option<Number>, most: usize, verb: &str) -> Result<usize, Diagnostic> {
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
}

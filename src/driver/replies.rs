//! Prints what a command has to say, or why it failed, as text or as JSON.

use serde_json::json;

use super::{Halt, Shell, Source};
use crate::language::ast::{Command, Request, Statement};
use crate::language::diagnostic::Warning;
use crate::language::directive::Directive;
use crate::session::{Error, Outcome};
use crate::view::format::report;
use crate::view::screen::{self, Location, Page, Style};

/// What a command that succeeded leaves to be printed.
pub enum Reply {
    Outcome(Outcome),
    Repeat,
    /// The start of a lesson, or the end of the last.
    Lesson(String),
    /// What is left to say after some lines of a script, and the comments that were shown with them.
    Stepped {
        text: String,
        comments: Vec<String>,
    },
    /// An export to standard output.
    Raw(String),
}

impl Shell {
    pub(super) fn reply(
        &mut self,
        source: &Source,
        statement: &Statement,
        reply: Reply,
        revision: u64,
    ) -> Result<(), Halt> {
        let is_unheard =
            self.console.is_quiet && self.session.warnings.is_empty() && !self.is_in_tutorial();
        if is_unheard && matches!(reply, Reply::Outcome(Outcome::Silent)) {
            self.last_outcome = Some(Outcome::Silent);
            return Ok(());
        }
        let is_output = matches!(
            statement.request,
            Request::Session(Command::Nf(_) | Command::Eval(_)) | Request::Shell(Directive::More)
        ) || statement.name == "show";
        let mut style = self.console.style();
        let is_export = matches!(reply, Reply::Raw(_));
        let is_lesson = matches!(reply, Reply::Lesson(_));
        let mut extra = self.step_fields();
        let warnings = std::mem::take(&mut self.session.warnings);
        let raw = match reply {
            Reply::Stepped { text, comments } => {
                extra.insert("comments".into(), comments.into());
                Some(text)
            }
            Reply::Outcome(Outcome::Text(text)) => Some(text),
            Reply::Outcome(outcome) => {
                self.last_outcome = Some(outcome);
                None
            }
            Reply::Repeat => {
                style.is_full = true;
                None
            }
            Reply::Lesson(text) | Reply::Raw(text) => Some(text),
        };
        if self.console.is_quiet && !is_output && !is_export && !is_lesson && !self.is_in_tutorial()
        {
            self.warn(&warnings, source.at(statement.span));
            return Ok(());
        }
        let (mut text, mut fields) = match raw
            .map_or_else(|| self.render_last(style), |text| Ok((text, Default::default())))
        {
            Ok(rendered) => rendered,
            // The command has been carried out, so it must not be reported as failed.
            Err(_) if self.session.revision() != revision => {
                ("Done; its output was stopped.\n".into(), Default::default())
            }
            Err(error) => {
                return Err(self.fail(
                    Some(statement.name),
                    &error,
                    Some(source.at(statement.span)),
                ));
            }
        };
        if !is_export && !is_lesson && self.is_in_tutorial() && self.loading.is_empty() {
            text += &self.teach(statement, revision, text.lines().count());
        }
        if !self.console.is_json {
            return self
                .console
                .print(&text)
                .map(|()| self.warn(&warnings, source.at(statement.span)));
        }
        self.warn(&warnings, source.at(statement.span));
        fields.extend(report::warnings(&warnings, source.at(statement.span)));
        let open_goals = self.session.state.draft().map_or(0, |draft| draft.open.len());
        fields.extend(extra);
        let line = source.line_of(statement.span);
        fields.extend(report::object(json!({
            "ok": true, "command": statement.name, "file": source.name, "line": line, "depth": self.load_depth,
            "open_goals": open_goals, "text": text,
        })));
        self.console.print_json(fields)
    }

    #[inline]
    fn warn(&mut self, warnings: &[Warning], command: Location) {
        for warning in warnings {
            let mut page = self.console.error_page();
            screen::warning_report(&mut page, warning, Location { span: warning.span, ..command });
            self.console.print_error(&page.into_text());
        }
    }

    /// The place in the script that is being stepped, for `--json`.
    pub(super) fn step_fields(&self) -> report::Object {
        let stepper = self.stepper.iter().filter(|_| self.console.is_json && self.load_depth == 0);
        stepper.map(|stepper| ("script".into(), stepper.as_json())).collect()
    }

    fn render_last(&mut self, style: Style) -> Result<(String, report::Object), Error> {
        let mut page = Page::new(style);
        let outcome = self
            .last_outcome
            .get_or_insert_with(|| Outcome::Note("There is nothing more to show.".into()));
        screen::outcome(&mut page, &mut self.session.state, outcome)?;
        let fields = self
            .console
            .is_json
            .then(|| report::outcome(&mut self.session.state, outcome, style.is_full));
        Ok((page.into_text(), fields.transpose()?.unwrap_or_default()))
    }

    /// Fails if a proof is open at the end of a run.
    pub fn finish(&mut self, last: Option<Location>) -> Result<(), Halt> {
        self.leave_tutorial();
        match self.session.open_goals_error("the script ends in the middle of a proof") {
            Some(mut error) => {
                error.0.diagnostic.place = last.map(|last| (last.span, "the last command".into()));
                Err(self.fail(None, &error, last))
            }
            None => Ok(()),
        }
    }

    /// Reports an error. It points at its own place if it has one, and otherwise at the command.
    pub fn fail(
        &mut self,
        command: Option<&str>,
        error: &Error,
        location: Option<Location>,
    ) -> Halt {
        let (diagnostic, warnings) =
            (&error.0.diagnostic, std::mem::take(&mut self.session.warnings));
        let location = location.map(|whole| Location {
            span: diagnostic.place.as_ref().map_or(whole.span, |place| place.0),
            ..whole
        });
        if self.console.is_json {
            let mut fields = report::error(&self.session.state, error, location);
            let open_goals = self.session.state.draft().map_or(0, |draft| draft.open.len());
            fields.extend(report::object(
                json!({"ok": false, "command": command, "depth": self.load_depth, "open_goals": open_goals}),
            ));
            fields.extend(self.step_fields());
            fields.extend(
                location.into_iter().flat_map(|location| report::warnings(&warnings, location)),
            );
            let _ = self.console.print_json(fields);
        }
        let mut page = self.console.error_page();
        screen::error_report(&mut page, &self.session.state, error, location);
        self.console.print_error(&page.into_text());
        location.into_iter().for_each(|location| self.warn(&warnings, location));
        if !self.is_in_tutorial() {
            self.worst = self.worst.max(Some(diagnostic.class));
        }
        Halt::Failed(diagnostic.class)
    }
}

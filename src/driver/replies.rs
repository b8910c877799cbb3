//! Gives out what a command has to say, or why it failed, as text or as JSON.

use serde_json::json;

use super::outside::{Message, Screen, Work};
use super::{Halt, Manner, Shell, Source};
use crate::language::ast::{Command, Request, Statement};
use crate::language::diagnostic::Warning;
use crate::language::directive::Directive;
use crate::session::{Error, Outcome};
use crate::view::format::report::{self, Object};
use crate::view::screen::{self, Location, Page, Style};

impl Work {
    /// The line of `--json` with these `fields`, and those that every line has.
    pub fn json_line(self, mut fields: Object) -> String {
        let (Self { command, depth, open_goals }, ok) = (self, !fields.contains_key("error"));
        let common =
            json!({"ok": ok, "command": command, "depth": depth, "open_goals": open_goals});
        fields.extend(report::object(common));
        format!("{}\n", serde_json::Value::Object(fields))
    }
}

impl Shell {
    pub fn page(&self) -> Page {
        Page::new(self.outside.screen().style)
    }

    pub fn error_page(&self) -> Page {
        let Screen { style, errors_have_colour: has_colour, .. } = self.outside.screen();
        Page::new(Style { has_colour, ..style })
    }

    pub(super) fn print(&self, text: String) -> Result<(), Halt> {
        self.outside.emit(Message::Output(text))
    }

    #[inline]
    fn work(&self, command: Option<&'static str>) -> Work {
        let open_goals = self.session.state.open_goals();
        Work { command, depth: self.load_depth, open_goals }
    }

    #[inline]
    pub(super) fn start(&self, command: Option<&'static str>) -> Result<(), Halt> {
        self.outside.emit(Message::Started(self.work(command)))
    }

    pub(super) fn print_json(
        &self,
        command: Option<&'static str>,
        mut fields: Object,
    ) -> Result<(), Halt> {
        let stepper = self.stepper.iter().filter(|_| self.load_depth == 0);
        fields.extend(stepper.map(|stepper| ("script".into(), stepper.as_json())));
        self.print(self.work(command).json_line(fields))
    }

    /// `revision` is the session's before the command. A lesson's own text gets no comment from the tutorial.
    pub(super) fn reply(
        &mut self,
        source: &Source,
        statement: &Statement,
        outcome: Outcome,
        revision: u64,
        is_lesson: bool,
    ) -> Result<(), Halt> {
        let (warnings, place) =
            (std::mem::take(&mut self.session.warnings), source.at(statement.span));
        let comments = self.stepper.as_mut().and_then(|stepper| stepper.comments.take());
        // Text is not worth repeating, and leaves the outcome before it for `more` and `export chart`.
        let laid_out = match outcome {
            Outcome::Text(text) => Some(text),
            outcome => self.last_outcome.replace(outcome).and(None),
        };
        let (is_shown, is_bare) = match statement.request {
            Request::Session(Command::Nf(_) | Command::Eval(_))
            | Request::Shell(Directive::More) => (true, false),
            Request::Shell(Directive::Save(path) | Directive::Export(_, path)) => {
                (false, path.text == "-")
            }
            _ => (statement.name == "show", is_lesson),
        };
        if self.manner == Manner::Quiet && !is_shown && !is_bare && !self.is_in_tutorial() {
            return self.warn(&warnings, place);
        }
        let is_more = matches!(statement.request, Request::Shell(Directive::More));
        let rendered =
            laid_out.map_or_else(|| self.render_last(is_more), |text| Ok((text, Object::new())));
        let (mut text, mut fields) = match rendered {
            Ok(rendered) => rendered,
            // The command has been carried out, so it must not be reported as failed.
            Err(_) if self.session.revision() != revision => {
                ("Done; its output was stopped.\n".into(), Object::new())
            }
            Err(error) => return Err(self.fail(Some(statement.name), &error, Some(place))),
        };
        if !is_bare && self.is_in_tutorial() && self.loading.is_empty() {
            text += &self.teach(statement, revision, text.lines().count());
        }
        if self.manner != Manner::Json {
            return self.print(text).and_then(|()| self.warn(&warnings, place));
        }
        self.warn(&warnings, place)?;
        fields.extend(report::warnings(&warnings, place));
        fields.extend(comments.map(|comments| ("comments".into(), comments.into())));
        let line = source.line_of(statement.span);
        fields.extend(report::object(json!({"file": source.name, "line": line, "text": text})));
        self.print_json(Some(statement.name), fields)
    }

    #[inline]
    fn warn(&self, warnings: &[Warning], command: Location) -> Result<(), Halt> {
        warnings.iter().try_for_each(|warning| {
            let mut page = self.error_page();
            screen::warning_report(&mut page, warning, Location { span: warning.span, ..command });
            self.outside.emit(Message::Warning(page.into_text()))
        })
    }

    fn render_last(&mut self, is_full: bool) -> Result<(String, Object), Error> {
        let mut page = self.page();
        page.style.is_full |= is_full;
        let state = &mut self.session.state;
        let outcome = self.last_outcome.as_ref().unwrap_or(&Outcome::Silent);
        screen::outcome(&mut page, state, outcome)?;
        let fields = match self.manner {
            Manner::Json => report::outcome(state, outcome, page.style.is_full)?,
            Manner::Text | Manner::Quiet => Object::new(),
        };
        Ok((page.into_text(), fields))
    }

    /// Fails if a proof is open at the end of a run.
    pub fn finish(&mut self, last: Option<Location>) -> Result<(), Halt> {
        self.leave_tutorial();
        let error = self.session.open_goals_error("the script ends in the middle of a proof");
        let Some(mut error) = error else { return Ok(()) };
        error.0.diagnostic.place = last.map(|last| (last.span, "the last command".into()));
        Err(self.fail(None, &error, last))
    }

    /// Reports an error. It points at its own place if it has one, and otherwise at the command.
    pub fn fail(
        &mut self,
        command: Option<&'static str>,
        error: &Error,
        location: Option<Location>,
    ) -> Halt {
        let (diagnostic, warnings) =
            (&error.0.diagnostic, std::mem::take(&mut self.session.warnings));
        let span = diagnostic.place.as_ref().map(|place| place.0);
        let location = location.map(|whole| Location { span: span.unwrap_or(whole.span), ..whole });
        // The error decides how the run ends, even if nothing reads the output.
        if self.manner == Manner::Json {
            let mut fields = report::error(&self.session.state, error, location);
            fields.extend(location.iter().flat_map(|&place| report::warnings(&warnings, place)));
            let _ = self.print_json(command, fields);
        }
        let mut page = self.error_page();
        screen::error_report(&mut page, &self.session.state, error, location);
        let _ = self.outside.emit(Message::Error(diagnostic.class, page.into_text()));
        let _ = location.map(|location| self.warn(&warnings, location));
        if !self.is_in_tutorial() {
            self.worst = self.worst.max(Some(diagnostic.class));
        }
        Halt::Failed(diagnostic.class)
    }
}

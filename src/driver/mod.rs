//! Runs text: scripts, stepping, the tutorial, completion, and the library's `Intruder`.
//!
//! A [`Shell`] runs commands against a session. Files, output and threads are its [`Outside`].

pub mod api;
pub mod block;
pub mod completion;
mod file_commands;
pub mod outside;
mod proof_files;
mod reading;
mod replies;
mod source;
mod stepping;
mod tutorial;

use std::path::PathBuf;

use crate::kernel::{Budget, Stop, limits};
use crate::language::Ending;
use crate::language::ast::{Command, Request, Statement};
use crate::language::decode::Decoder;
use crate::language::diagnostic::{Class, Span};
use crate::language::directive::Directive;
use crate::session::{Current, Error, Outcome, Session};
use crate::view::export;
use crate::view::screen::{self, Location, help::Topic};
use outside::Outside;
use source::Cursor;
pub use source::Source;
use stepping::Stepper;
use tutorial::Tutorial;

/// Why a run ends before its text does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// The error has been reported.
    Failed(Class),
    Quit,
    /// Nothing reads the output any more.
    Unheard,
}

/// Why a command ends early.
pub enum Break {
    /// An error that is still to be reported.
    Error(Error),
    Halt(Halt),
}

impl<E: Into<Error>> From<E> for Break {
    fn from(error: E) -> Self {
        Self::Error(error.into())
    }
}

impl From<Halt> for Break {
    fn from(halt: Halt) -> Self {
        Self::Halt(halt)
    }
}

/// What is given out for each command.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Manner {
    Text,
    /// Only errors, warnings, and output that was asked for.
    Quiet,
    Json,
}

pub struct Shell {
    pub session: Session,
    outside: Box<dyn Outside>,
    pub manner: Manner,
    /// Whether a run goes on after an error, as it does at the prompt; and the worst error so far.
    pub keeps_going: bool,
    pub worst: Option<Class>,
    /// The command that Enter on an empty line repeats.
    repeatable: Option<&'static str>,
    /// The scripts being run, outermost first.
    loading: Vec<PathBuf>,
    /// How many of them were started by `load` or `next`.
    load_depth: usize,
    last_outcome: Option<Outcome>,
    saved_revision: u64,
    pub stepper: Option<Stepper>,
    tutorial: Option<Tutorial>,
}

impl Shell {
    pub fn new(outside: Box<dyn Outside>, manner: Manner, budget: Budget) -> Self {
        let mut session = Session::new(budget, outside.tasks());
        session.is_terse = manner == Manner::Quiet;
        Self {
            session,
            outside,
            manner,
            keeps_going: false,
            worst: None,
            repeatable: None,
            loading: Vec::new(),
            load_depth: 0,
            last_outcome: None,
            saved_revision: 0,
            stepper: None,
            tutorial: None,
        }
    }

    /// The same outside, with a fresh state.
    pub fn restarted(self) -> Self {
        Self::new(self.outside, self.manner, self.session.budget().clone())
    }

    pub fn is_in_tutorial(&self) -> bool {
        self.tutorial.is_some()
    }

    /// The command that Enter on an empty line stands for.
    pub fn on_empty_line(&self) -> Option<&'static str> {
        let is_next = self.has_line_to_step() || self.is_between_lessons();
        if is_next { Some("next") } else { self.repeatable }
    }

    fn is_saved(&self) -> bool {
        self.session.revision() == self.saved_revision
    }

    /// Notes that a file has the user's own state as it is now.
    pub fn mark_saved(&mut self) {
        if !self.is_in_tutorial() {
            self.saved_revision = self.session.revision();
        }
    }

    /// A script of the user's work, if there is any that no file has.
    pub fn unsaved_work(&mut self) -> Result<Option<String>, Stop> {
        self.leave_tutorial();
        let state = &mut self.session.state;
        let is_blank = state.store.signature.declarations().is_empty()
            && state.gamma.len() == 0
            && state.protocol == Default::default()
            && state.arguments.is_empty()
            && state.abbreviations.iter().next().is_none()
            && matches!(state.current, Current::None);
        let is_saved = is_blank || self.is_saved();
        (!is_saved).then(|| Ok(export::script::whole_state(&mut self.session.state)?.0)).transpose()
    }

    /// Runs a whole text, and gives the span of its last command.
    pub fn run(&mut self, source: &Source) -> Result<Span, Halt> {
        self.run_from(source, Cursor::default())
    }

    fn run_from(&mut self, source: &Source, mut cursor: Cursor) -> Result<Span, Halt> {
        self.loading.extend(source.identity.clone());
        let outcome = self.advance(source, &mut cursor, true);
        self.loading.truncate(self.loading.len() - source.identity.iter().len());
        outcome.map(|()| cursor.last)
    }

    /// Runs each command as soon as `read` has given it, so that a program can wait for the answer.
    pub fn run_stream(
        &mut self,
        source: &mut Source,
        read: &mut dyn FnMut(&mut [u8]) -> Result<usize, Break>,
    ) -> Result<Span, Halt> {
        let (mut decoder, mut cursor, mut total) = (Decoder::default(), Cursor::default(), 0);
        let mut buffer = vec![0; 1 << 20];
        source.is_stream = true;
        loop {
            let decoded = read(&mut buffer).and_then(|len| {
                total += len;
                if total > limits::FILE_BYTES {
                    return Err(Stop::FileSize.into());
                }
                let text = decoder.feed(&buffer[..len], len == 0);
                Ok((text.map_err(|fault| source::undecodable(&source.name, &fault))?, len == 0))
            });
            let (text, is_last) = decoded.map_err(|cause| self.halt(cause, None, None))?;
            source.text += &text;
            // Reading a long unfinished command again for every piece of it would take quadratic time.
            let waiting = source.text.len() - cursor.position;
            if is_last || waiting < 4 << 20 || waiting > 2 * cursor.unfinished {
                self.advance(source, &mut cursor, is_last)?;
                cursor.unfinished = source.text.len() - cursor.position;
            }
            if is_last {
                return Ok(cursor.last);
            }
        }
    }

    fn advance(
        &mut self,
        source: &Source,
        cursor: &mut Cursor,
        is_whole: bool,
    ) -> Result<(), Halt> {
        self.start(None)?;
        let text = &source.text[..cursor.end.unwrap_or(source.text.len())];
        std::thread::scope(|scope| {
            for batch in reading::batches(scope, text, cursor.position, is_whole) {
                self.session.anticipate(batch.words(&source.text), batch.assumes_compounds());
                for (statement, after) in batch.statements(&source.text) {
                    self.step_on_empty_lines(source, cursor)?;
                    self.start(Some(statement.name))?;
                    self.echo(source, cursor, Some(statement.span))?;
                    (cursor.last, cursor.position) = (statement.span, after);
                    self.command(source, &statement).or_else(|halt| self.forgive(source, halt))?;
                }
                if !matches!(batch.ending, Ending::More) {
                    self.step_on_empty_lines(source, cursor)?;
                }
                cursor.position = batch.position;
                match batch.ending {
                    Ending::Fault(error) => {
                        self.repeatable = None;
                        let halt = self.fail(None, &error.into(), Some(source.at(cursor.last)));
                        self.forgive(source, halt)?;
                    }
                    Ending::End if cursor.end.is_none() => self.echo(source, cursor, None)?,
                    Ending::End | Ending::More | Ending::Unfinished => {}
                }
            }
            Ok(())
        })
    }

    /// In a stream, as at the prompt, each empty line before the next command means `next`.
    #[inline]
    fn step_on_empty_lines(&mut self, source: &Source, cursor: &Cursor) -> Result<(), Halt> {
        if !source.is_stream || self.stepper.is_none() {
            return Ok(());
        }
        for span in reading::empty_lines(&source.text, cursor.position) {
            if self.has_line_to_step() {
                let request = &Request::Shell(Directive::Next);
                let next =
                    Statement { name: "next", request, span, text: &source.text, nodes: &[] };
                self.command(source, &next).or_else(|halt| self.forgive(source, halt))?;
            }
        }
        Ok(())
    }

    /// Lets a run go on after an error, where it stands in for the prompt.
    fn forgive(&self, source: &Source, halt: Halt) -> Result<(), Halt> {
        let is_lenient = (self.keeps_going || self.is_in_tutorial()) && source.is_stream;
        let is_failure = matches!(halt, Halt::Failed(_)) && self.session.budget().poll().is_ok();
        if is_lenient && is_failure { Ok(()) } else { Err(halt) }
    }

    #[inline]
    fn echo(
        &mut self,
        source: &Source,
        cursor: &mut Cursor,
        command: Option<Span>,
    ) -> Result<(), Halt> {
        if source.identity.is_none() || self.manner != Manner::Text {
            return Ok(());
        }
        let mut page = self.page();
        source.echo(&mut page, cursor, command);
        self.print(page.into_text())
    }

    fn halt(&mut self, cause: Break, command: Option<&'static str>, at: Option<Location>) -> Halt {
        match cause {
            Break::Error(error) => self.fail(command, &error, at),
            Break::Halt(halt) => halt,
        }
    }

    fn command(&mut self, source: &Source, statement: &Statement) -> Result<(), Halt> {
        let revision = self.session.revision();
        let (is_lesson, is_last) = match statement.request {
            Request::Shell(Directive::Tutorial(_)) => (true, false),
            Request::Shell(Directive::Next) => (self.is_in_tutorial(), false),
            Request::Shell(Directive::Quit) => (false, !self.is_in_tutorial()),
            _ => (false, false),
        };
        self.repeatable = None;
        let outcome = self.execute(source, statement).map_err(|cause| {
            self.halt(cause, Some(statement.name), Some(source.at(statement.span)))
        })?;
        if matches!(&outcome, Outcome::Transformed(done) if done.stage.is_some()) {
            self.repeatable = match statement.request {
                Request::Session(Command::CutElimStep(_)) => Some("cutelim step"),
                Request::Session(Command::NormalizeStep) => Some("normalize step"),
                _ => None,
            };
        }
        self.reply(source, statement, outcome, revision, is_lesson)?;
        if is_last { Err(Halt::Quit) } else { Ok(()) }
    }

    fn execute(&mut self, source: &Source, statement: &Statement) -> Result<Outcome, Break> {
        let directive = match statement.request {
            Request::Session(Command::Undo(times)) if self.is_beside_script() => {
                return self.undo_beside_script(*times);
            }
            Request::Session(Command::Redo(times)) if self.is_beside_script() => {
                return self.redo_beside_script(statement, *times);
            }
            Request::Session(command) => return Ok(self.session.execute(statement, command)?),
            Request::Shell(directive) => directive,
        };
        let note = |note: &str| Outcome::Note(note.into());
        Ok(match directive {
            Directive::Load(path) => self.load(source, path)?,
            Directive::Step(path) => self.step(source, statement, path)?,
            Directive::Next if self.is_in_tutorial() && self.loading.is_empty() => {
                self.next_lesson()
            }
            Directive::Next => self.run_lines(statement, 1)?,
            Directive::Continue => self.run_lines(statement, usize::MAX)?,
            Directive::Save(path) => self.save(source, path)?,
            Directive::Export(format, path) => self.export(source, *format, path)?,
            Directive::Import(path) => self.import(source, path)?,
            Directive::More => {
                self.last_outcome.take().unwrap_or_else(|| note("There is nothing more to show."))
            }
            Directive::Tutorial(number) => self.start_tutorial(*number)?,
            Directive::Quit if self.leave_tutorial() => {
                note("You have left the tutorial. Your own work is as it was.")
            }
            Directive::Quit => Outcome::Silent,
            Directive::Help(word) => {
                let (topics, mut page) = (screen::help::find(statement, *word)?, self.page());
                screen::help::write(&mut page, &topics);
                if matches!(topics[..], [Topic::Command(entry)] if entry.name == "tutorial") {
                    page.say(&tutorial::contents());
                }
                Outcome::Text(page.into_text())
            }
        })
    }
}

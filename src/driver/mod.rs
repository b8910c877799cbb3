//! All that touches the outside: arguments, scripts, files, the prompt and the tutorial.
//!
//! A [`Shell`] runs text against a session, and prints what each command has to say.

pub mod api;
pub mod block;
pub mod completion;
mod file_commands;
mod proof_files;
mod reading;
mod replies;
mod source;
mod stepping;
mod tutorial;

use std::io::Read;
use std::path::PathBuf;

use crate::cli::{console::Console, ctrl_c, files};
use crate::kernel::budget::Budget;
use crate::kernel::limits::{self, Stop};
use crate::language::Ending;
use crate::language::ast::{Command, Request, Statement};
use crate::language::blocks::ProtocolCommand;
use crate::language::decode::{Content, Decoder};
use crate::language::diagnostic::{Class, Span};
use crate::language::directive::Directive;
use crate::session::{Current, Error, Outcome, Session};
use crate::view::export;
use crate::view::screen::{self, help::Topic};
use file_commands::about_file;
use replies::Reply;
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

pub struct Shell {
    pub session: Session,
    pub console: Console,
    /// Whether a run goes on after an error, as it does at the prompt; and the worst error so far.
    pub keeps_going: bool,
    pub worst: Option<Class>,
    /// The command that Enter on an empty line repeats.
    pub repeatable: Option<&'static str>,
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
    pub fn new(console: Console, budget: Budget) -> Self {
        let mut session = Session::new(budget);
        session.is_terse = console.is_quiet;
        let (worst, repeatable, loading, last_outcome, tutorial) = Default::default();
        Self {
            session,
            console,
            keeps_going: false,
            worst,
            repeatable,
            loading,
            last_outcome,
            load_depth: 0,
            saved_revision: 0,
            stepper: None,
            tutorial,
        }
    }

    /// The same console, with a fresh state.
    pub fn restarted(self) -> Self {
        Self::new(self.console, self.session.budget().clone())
    }

    pub fn is_in_tutorial(&self) -> bool {
        self.tutorial.is_some()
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
            && state.abbreviations.iter().next().is_none()
            && matches!(state.current, Current::None);
        let is_saved = is_blank || self.is_saved();
        (!is_saved).then(|| export::script::whole_state(&mut self.session.state)).transpose()
    }

    pub fn read(&mut self, path: &std::path::Path, content: Content) -> Result<Source, Halt> {
        Source::read(path, content).map_err(|error| self.fail(None, &error.into(), None))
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

    /// Runs each command as soon as it has arrived, so that a program can wait for the answer.
    pub fn run_stream(&mut self, source: &mut Source, mut input: impl Read) -> Result<Span, Halt> {
        let (mut decoder, mut cursor, mut total) = (Decoder::default(), Cursor::default(), 0);
        let mut buffer = vec![0; 1 << 20];
        source.is_stream = true;
        loop {
            self.console.pause()?;
            let len = match input.read(&mut buffer) {
                Err(error) if error.kind() == std::io::ErrorKind::Interrupted => continue,
                len => len.map_err(|error| files::cannot("read", &source.name, &error)),
            };
            let decoded = len.and_then(|len| {
                total += len;
                if total > limits::FILE_BYTES {
                    return Err(Stop::FileSize.into());
                }
                let text = decoder
                    .feed(&buffer[..len], len == 0)
                    .map_err(|fault| files::undecodable(&source.name, &fault))?;
                Ok((text, len == 0))
            });
            let (text, is_last) = decoded.map_err(|error| self.fail(None, &error.into(), None))?;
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
        self.console.resume();
        let text = &source.text[..cursor.end.unwrap_or(source.text.len())];
        std::thread::scope(|scope| {
            for batch in reading::batches(scope, text, cursor.position, is_whole) {
                self.session.anticipate(batch.words(&source.text));
                for (statement, after) in batch.statements(&source.text) {
                    self.step_on_empty_lines(source, cursor)?;
                    self.console.working_on(statement.name);
                    self.echo(source, cursor, Some(statement.span))?;
                    (cursor.last, cursor.position) = (statement.span, after);
                    let done = match statement.request {
                        Request::Session(Command::Protocol(command)) if is_search(command) => {
                            self.search(source, &statement)
                        }
                        _ => self.command(source, &statement),
                    };
                    done.or_else(|halt| self.forgive(source, halt))?;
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

    /// Runs a search for attacks, which has something to say even after Ctrl-C.
    fn search(&mut self, source: &Source, statement: &Statement) -> Result<(), Halt> {
        if !self.console.is_standard() {
            return self.command(source, statement);
        }
        ctrl_c::note_search(true);
        ctrl_c::watch(self.console.progress());
        let done = self.command(source, statement);
        ctrl_c::note_search(false);
        let flushed = self.console.pause();
        ctrl_c::end_if_pressed();
        done.and(flushed)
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
        if matches!(halt, Halt::Failed(_)) && is_lenient && self.session.budget().poll().is_ok() {
            Ok(())
        } else {
            Err(halt)
        }
    }

    #[inline]
    fn echo(
        &mut self,
        source: &Source,
        cursor: &mut Cursor,
        command: Option<Span>,
    ) -> Result<(), Halt> {
        if source.identity.is_none() || self.console.is_quiet || self.console.is_json {
            return Ok(());
        }
        let mut page = self.console.page();
        source.echo(&mut page, cursor, command);
        self.console.print(&page.into_text())
    }

    fn command(&mut self, source: &Source, statement: &Statement) -> Result<(), Halt> {
        let revision = self.session.revision();
        self.repeatable = None;
        let note = |note: String| Reply::Outcome(Outcome::Note(note));
        let reply = match statement.request {
            Request::Session(Command::Undo(times)) if self.is_beside_script() => {
                self.undo_beside_script(*times)
            }
            Request::Session(Command::Redo(times)) if self.is_beside_script() => {
                self.redo_beside_script(statement, *times)?
            }
            Request::Session(command) => {
                self.session.execute(statement, command).map(Reply::Outcome)
            }
            Request::Shell(Directive::Load(path)) => self.load(source, statement, path)?.map(note),
            Request::Shell(Directive::Step(path)) => self.step(source, statement, path),
            Request::Shell(Directive::Next) if self.is_in_tutorial() && self.loading.is_empty() => {
                Ok(self.next_lesson())
            }
            Request::Shell(Directive::Next) => self.run_lines(statement, 1)?,
            Request::Shell(Directive::Continue) => self.run_lines(statement, usize::MAX)?,
            Request::Shell(Directive::Save(path)) => self.save(source, path),
            Request::Shell(Directive::Export(format, path)) => self.export(source, *format, path),
            Request::Shell(Directive::Import(path)) => {
                match Source::read(&source.resolve(&path.text), Content::Json) {
                    Ok(file) => self.import(&file, source.at(path.span))?.map(Reply::Outcome),
                    Err(error) => Err(about_file(path, error)),
                }
            }
            Request::Shell(Directive::More) => Ok(Reply::Repeat),
            Request::Shell(Directive::Tutorial(number)) => self.start_tutorial(*number),
            Request::Shell(Directive::Quit) if self.leave_tutorial() => {
                Ok(note("You have left the tutorial. Your own work is as it was.".into()))
            }
            Request::Shell(Directive::Quit) => {
                self.reply(source, statement, Reply::Outcome(Outcome::Silent), revision)?;
                return Err(Halt::Quit);
            }
            Request::Shell(Directive::Help(word)) => {
                screen::help::find(statement, *word).map_err(Error::from).map(|topics| {
                    let mut page = self.console.page();
                    screen::help::write(&mut page, &topics);
                    if matches!(topics[..], [Topic::Command(entry)] if entry.name == "tutorial") {
                        page.say(&tutorial::contents());
                    }
                    Reply::Outcome(Outcome::Text(page.into_text()))
                })
            }
        };
        let reply = reply.map_err(|error| {
            self.fail(Some(statement.name), &error, Some(source.at(statement.span)))
        })?;
        if matches!(&reply, Reply::Outcome(Outcome::Transformed(done)) if done.stage.is_some()) {
            self.repeatable = match statement.request {
                Request::Session(Command::CutElimStep(_)) => Some("cutelim step"),
                Request::Session(Command::NormalizeStep) => Some("normalize step"),
                _ => None,
            };
        }
        self.reply(source, statement, reply, revision)
    }
}

fn is_search(command: &ProtocolCommand) -> bool {
    matches!(command, ProtocolCommand::Attack(_) | ProtocolCommand::AssertAttack { .. })
}

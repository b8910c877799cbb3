//! `step`, `next` and `continue`, and what `undo` and `redo` mean while a script is open.
//!
//! A line is not a command: it may change nothing, make several changes, or itself undo. So each line
//! starts with a bookmark in the session, and taking it back is a return to that. Commands that are
//! typed in between are undone in the usual way.

mod script;

use std::rc::Rc;

use serde_json::{Value, json};

use super::outside::Message;
use super::{Break, Halt, Manner, Shell, Source};
use crate::language::ast::{Number, Statement};
use crate::language::decode::Content;
use crate::language::diagnostic::{Diagnostic, clip, counted};
use crate::language::directive::Path;
use crate::session::{Error, Outcome, Session};
use crate::view::format::report;
use crate::view::screen::Role;
use script::Script;

#[derive(Clone)]
struct Place {
    script: Rc<Script>,
    /// How many of its lines have run.
    done: usize,
}

/// A line that has run, or a `step` that replaced a script. Each has a bookmark in the session.
struct Stride {
    from: Place,
    is_line: bool,
    /// The length of the session's own history, before it and after it.
    depths: [usize; 2],
    /// How many times `undo` could be typed just after it.
    undoable: usize,
}

/// What the latest `undo` commands took back, with the commands that were typed to be redone first.
#[derive(Clone, Copy, Default)]
struct Undone {
    typed: usize,
    lines: usize,
    /// It holds only until the state changes in another way.
    revision: u64,
}

pub struct Stepper {
    place: Place,
    strides: Vec<Stride>,
    undone: Undone,
    /// The comments that the latest command has passed, for `--json`.
    pub(super) comments: Option<Vec<String>>,
}

impl Stepper {
    /// The line that `next` would run, as an editor counts.
    pub fn next_line(&self) -> Option<usize> {
        self.place.script.line_number(self.place.done)
    }

    pub fn as_json(&self) -> Value {
        let Place { script, done } = &self.place;
        json!({"file": script.source.name, "next_line": self.next_line(), "done": done, "total": script.len()})
    }

    /// How many changes have been typed since the last stride.
    fn typed(&self, session: &Session) -> usize {
        session.undoable() - self.strides.last().map_or(0, |last| last.depths[1])
    }

    fn undoable(&self, session: &Session) -> usize {
        self.typed(session) + self.strides.last().map_or(0, |last| last.undoable)
    }

    fn undone(&self, session: &Session) -> Undone {
        if self.undone.revision == session.revision() { self.undone } else { Undone::default() }
    }

    /// Places a bookmark. What follows is ended by `finish`, or by a return to the bookmark.
    fn begin(&self, session: &mut Session, is_line: bool) -> Stride {
        session.place_bookmark();
        let (from, undoable) = (self.place.clone(), self.undoable(session) + 1);
        Stride { from, is_line, depths: [session.undoable(); 2], undoable }
    }

    fn finish(&mut self, session: &Session, mut stride: Stride, place: Place) {
        stride.depths[1] = session.undoable();
        self.strides.push(stride);
        self.place = place;
    }

    /// Moves to the start of another script. If that is the open one again, its earlier pass is undone,
    /// and the result is how many typed changes went with it.
    fn replace(&mut self, session: &mut Session, place: Place) -> Option<usize> {
        let is_same = self.place.script.source.identity == place.script.source.identity;
        let earlier = self.strides.iter().rposition(|stride| !stride.is_line);
        let pass = &self.strides[earlier.map_or(0, |opening| opening + 1)..];
        let start = pass.iter().flat_map(|line| line.depths).min().filter(|_| is_same);
        let typed = start.map(|_| self.undoable(session) - pass[0].undoable - (pass.len() - 1));
        let stride = self.begin(session, false);
        while start.is_some_and(|start| session.undoable() > start) {
            session.undo_one();
        }
        self.finish(session, stride, place);
        self.undone = Undone::default();
        typed
    }

    /// Takes back one typed change or one stride, and says which.
    fn back(&mut self, session: &mut Session) -> Option<String> {
        let Undone { typed, lines, .. } = self.undone(session);
        let (name, typed, lines) = if self.typed(session) > 0 {
            (session.undo_one()?, typed + 1, lines)
        } else {
            let stride = self.strides.pop()?;
            session.return_to_bookmark();
            self.place = stride.from;
            match self.next_line().filter(|_| stride.is_line) {
                // What was typed after this line is gone, so the lines after that cannot be redone.
                Some(line) => (format!("line {line}"), 0, if typed > 0 { 1 } else { lines + 1 }),
                None => ("`step`".into(), 0, 0),
            }
        };
        self.undone = Undone { typed, lines, revision: session.revision() };
        Some(name)
    }
}

impl Shell {
    /// Whether an empty line means `next`.
    pub fn has_line_to_step(&self) -> bool {
        self.stepper.as_ref().is_some_and(|stepper| stepper.next_line().is_some())
    }

    /// Whether a command is one that is given beside an open script, and not from within a script.
    pub(super) fn is_beside_script(&self) -> bool {
        self.stepper.is_some() && self.load_depth == 0
    }

    fn check_outermost(&self, statement: &Statement) -> Result<(), Diagnostic> {
        let (place, help) = if self.load_depth > 0 {
            ("a script that is loaded or stepped", "a script runs another with `load`")
        } else if self.is_in_tutorial() {
            ("the tutorial", "`tutorial N` goes to lesson N, and `quit` leaves")
        } else {
            return Ok(());
        };
        Err(Diagnostic::about(statement.name, &format!("cannot be used in {place}")).help(help))
    }

    pub(super) fn step(
        &mut self,
        source: &Source,
        statement: &Statement,
        path: &Path,
    ) -> Result<Outcome, Error> {
        self.check_outermost(statement)?;
        Ok(Outcome::Note(self.open(self.read_named(source, path, Content::Script)?)))
    }

    /// `--step`.
    pub fn open_at_start(&mut self, source: Source) -> Result<(), Halt> {
        let (note, mut page) = (self.open(source), self.page());
        page.say(&note);
        match self.manner {
            Manner::Text => self.print(page.into_text()),
            Manner::Quiet => Ok(()),
            Manner::Json => {
                self.print_json(Some("step"), report::object(json!({"text": page.into_text()})))
            }
        }
    }

    /// Opens a script to be stepped, and says so.
    fn open(&mut self, source: Source) -> String {
        let (name, was_saved) = (clip(&source.name, 200), self.is_saved());
        let place = Place { script: Rc::new(Script::new(source)), done: 0 };
        let opened = format!("Opened `{name}`: {} to run.", counted(place.script.len(), "line"));
        let typed = match &mut self.stepper {
            Some(stepper) => stepper.replace(&mut self.session, place),
            none => {
                let (strides, undone, comments) = Default::default();
                *none = Some(Stepper { place, strides, undone, comments });
                None
            }
        };
        if was_saved {
            self.mark_saved();
        }
        match typed {
            None => format!(
                "{opened} Enter or `next` runs one, `undo` takes it back, and `continue` runs the rest."
            ),
            Some(0) => format!("{opened} The earlier pass was taken back; `undo` returns to it."),
            Some(typed) => format!(
                "{opened} The earlier pass was taken back, with {} that you typed during it; `undo` returns to all that.",
                counted(typed, "change")
            ),
        }
    }

    /// Runs up to `count` lines. It stops at one that fails, of which nothing stays.
    pub(super) fn run_lines(
        &mut self,
        statement: &Statement,
        count: usize,
    ) -> Result<Outcome, Break> {
        self.check_outermost(statement)?;
        let Some(Place { script, .. }) = self.stepper.as_ref().map(|stepper| stepper.place.clone())
        else {
            let error = Diagnostic::failed("no script is being stepped");
            return Err(error.help("`step FILE` opens one").into());
        };
        let (mut comments, mut page) = (Vec::new(), self.page());
        for _ in 0..count {
            let Some(stepper) = self.stepper.take_if(|stepper| stepper.place.done < script.len())
            else {
                break;
            };
            let (index, line) = (stepper.place.done, stepper.next_line().unwrap_or_default());
            match self.run_line(stepper) {
                Ok(()) => comments.extend(script.comments(index).map(String::from)),
                Err(Halt::Failed(class)) => {
                    let message = format!("line {line} stopped, so none of it was kept");
                    if self.manner == Manner::Json {
                        return Err(Diagnostic::new(class, message).into());
                    }
                    let mut page = self.error_page();
                    let advice =
                        "Try it again with `next`, or edit the script and `step` it again.";
                    page.lead(Role::Warning, "Note: ", &format!("{message}. {advice}"));
                    self.outside.emit(Message::Warning(page.into_text()))?;
                    return Err(Halt::Failed(class).into());
                }
                Err(halt) => return Err(halt.into()),
            }
        }
        if !self.has_line_to_step() {
            page.say("That is the end of the script.");
        }
        if let Some(stepper) = &mut self.stepper {
            stepper.comments = Some(comments);
        }
        Ok(Outcome::Text(page.into_text()))
    }

    /// The stepper is out of the shell while the line runs, so the line's own `undo` is an ordinary one.
    fn run_line(&mut self, mut stepper: Stepper) -> Result<(), Halt> {
        let Place { script, done } = stepper.place.clone();
        let (was_saved, undone) = (self.is_saved(), stepper.undone(&self.session));
        let stride = stepper.begin(&mut self.session, true);
        self.load_depth += 1;
        let outcome = self.run_from(&script.source, script.cursor(done));
        self.load_depth -= 1;
        self.repeatable = None;
        let outcome = match outcome {
            Ok(_) | Err(Halt::Quit) => {
                let done = if outcome.is_ok() { done + 1 } else { script.len() };
                stepper.finish(&self.session, stride, Place { script, done });
                stepper.undone =
                    Undone { typed: 0, lines: undone.lines.saturating_sub(1), revision: 0 };
                Ok(())
            }
            Err(halt) => {
                self.session.return_to_bookmark();
                (self.last_outcome, stepper.undone) = (None, undone);
                Err(halt)
            }
        };
        stepper.undone.revision = self.session.revision();
        self.stepper = Some(stepper);
        if was_saved {
            self.mark_saved();
        }
        outcome
    }

    pub(super) fn undo_beside_script(&mut self, times: Option<Number>) -> Result<Outcome, Break> {
        let (was_saved, session) = (self.is_saved(), &mut self.session);
        let Some(stepper) = &mut self.stepper else { return Ok(Outcome::Silent) };
        let count = Session::moves(times, stepper.undoable(session), "undo")?;
        let names: Vec<_> = (0..count).filter_map(|_| stepper.back(session)).collect();
        let outcome = session.moved_in_history(&names, "Undid");
        // Only lines went, and the script has those.
        if was_saved && names.iter().all(|name| name.starts_with("line")) {
            self.mark_saved();
        }
        Ok(outcome)
    }

    pub(super) fn redo_beside_script(
        &mut self,
        statement: &Statement,
        times: Option<Number>,
    ) -> Result<Outcome, Break> {
        let session = &mut self.session;
        let Some(stepper) = &mut self.stepper else { return Ok(Outcome::Silent) };
        let Undone { typed, lines, .. } = stepper.undone(session);
        let typed = if lines == 0 { session.redoable() } else { typed };
        let count = Session::moves(times, typed + lines, "redo")?;
        let names: Vec<_> = (0..count.min(typed)).filter_map(|_| session.redo_one()).collect();
        stepper.undone = Undone { typed: typed - names.len(), lines, revision: session.revision() };
        if count > typed {
            return self.run_lines(statement, count - typed);
        }
        Ok(session.moved_in_history(&names, "Redid"))
    }
}

//! All that a [`Shell`](super::Shell) asks of its surroundings. The terminal is one kind, and the
//! library's [`Transcript`] another. Only `emit` has to be given: by default there are no files.

use std::cell::RefCell;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::Halt;
use crate::kernel::{Budget, Stop};
use crate::language::diagnostic::{Class, Diagnostic, clip};
use crate::protocol::rounds::{Tasks, Threads};
use crate::view::screen::Style;

pub trait Outside {
    fn emit(&self, message: Message) -> Result<(), Halt>;

    fn screen(&self) -> Screen {
        Screen::default()
    }

    /// The bytes of a file, and a path that is the same however the file is reached.
    fn read(&self, _path: &Path, _budget: &Budget) -> io::Result<(Vec<u8>, PathBuf)> {
        Err(no_files())
    }

    fn write(&self, _path: &Path, _text: &str, _budget: &Budget) -> io::Result<Written> {
        Err(no_files())
    }

    /// The names in a folder, with a `/` after those of folders.
    fn list(&self, _folder: &Path) -> Vec<String> {
        Vec::new()
    }

    fn tasks(&self) -> &'static dyn Tasks {
        &Threads
    }
}

pub enum Message {
    Started(Work),
    Output(String),
    Warning(String),
    Error(Class, String),
}

/// What the shell is busy with.
#[derive(Clone, Copy, Default)]
pub struct Work {
    /// There is none while text is being read.
    pub command: Option<&'static str>,
    /// How many of the scripts around it were started by `load` or `next`.
    pub depth: usize,
    pub open_goals: usize,
}

#[derive(Clone, Copy, Default)]
pub struct Screen {
    pub style: Style,
    pub errors_have_colour: bool,
    /// How many rows can be seen at once, if that is limited.
    pub rows: Option<usize>,
}

pub enum Written {
    ToFile,
    /// Over a file that a person had written, of which this is a copy.
    Over(PathBuf),
    /// To a pipe, a device or a descriptor that is open already, which may not keep it.
    ToStream,
}

/// Keeps all that is said. Its clones share that.
#[derive(Clone, Default)]
pub struct Transcript(Rc<RefCell<Vec<Message>>>);

impl Transcript {
    pub fn take(&self) -> Vec<Message> {
        self.0.take()
    }
}

impl Outside for Transcript {
    fn emit(&self, message: Message) -> Result<(), Halt> {
        if !matches!(message, Message::Started(_)) {
            self.0.borrow_mut().push(message);
        }
        Ok(())
    }
}

fn no_files() -> io::Error {
    io::Error::new(ErrorKind::Unsupported, "there are no files here")
}

/// Why the file `name` could not be read or written. A wait that was stopped has a [`Stop`] inside.
pub fn cannot(verb: &str, name: &str, error: io::Error) -> Diagnostic {
    let error = match error.downcast::<Stop>() {
        Ok(stop) => return stop.into(),
        Err(error) => error,
    };
    let reason = error.to_string().to_lowercase();
    let reason = reason.split(" (os error").next().unwrap_or_default();
    let past = |stop: Stop| Diagnostic { message: format!("{name}: {stop}"), ..stop.into() };
    let help = match (verb, error.kind()) {
        ("read", ErrorKind::FileTooLarge) => return past(Stop::FileSize),
        (_, ErrorKind::OutOfMemory) => return past(Stop::Memory),
        ("read", ErrorKind::Unsupported) => "give its text as commands",
        (_, ErrorKind::Unsupported) => "`-` in place of the file shows the text",
        ("read", ErrorKind::NotFound) => {
            "check the path; one written inside a script starts from that script's folder"
        }
        (_, ErrorKind::NotFound) => "make the folder first, or choose another path",
        ("read", _) => "name a file that you can read",
        _ => "nothing was written; choose another path",
    };
    Diagnostic::refused(format!("cannot {verb} `{}`: {reason}", clip(name, 300))).help(help)
}

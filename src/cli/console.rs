//! Where output goes, and in which style.

use std::io::{self, BufWriter, IsTerminal, Stdout, Write};

use super::progress::Progress;
use crate::driver::Halt;
use crate::language::diagnostic::Class;
use crate::view::format::report::Object;
use crate::view::screen::{Page, Style};

const NARROWEST: usize = 40;

enum Streams {
    Standard { output: BufWriter<Stdout>, is_terminal: bool, progress: Option<Progress> },
    Memory { output: String, errors: String },
}

pub struct Console {
    streams: Streams,
    style: Style,
    errors_have_colour: bool,
    /// Whether the width follows the terminal's.
    is_elastic: bool,
    pub is_quiet: bool,
    pub is_json: bool,
}

pub struct Settings {
    /// With none, each stream has colour if it is a terminal that wants it.
    pub colour: Option<bool>,
    pub width: Option<usize>,
    pub is_ascii: bool,
    pub is_full: bool,
    pub is_quiet: bool,
    pub is_json: bool,
}

impl Console {
    pub fn standard(settings: Settings) -> Self {
        let Settings { colour, width, is_ascii, is_full, is_quiet, is_json } = settings;
        let variable = |name| std::env::var(name).unwrap_or_default();
        let has_colour = |is_terminal: bool| {
            colour.unwrap_or(
                is_terminal && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb",
            )
        };
        // Each page decides for its own stream, so the crate's guess from standard output is overruled.
        colored::control::set_override(true);
        // The older Windows console prints escape sequences as text unless it is asked.
        #[cfg(windows)]
        let _ = colored::control::set_virtual_terminal(true);
        let (is_terminal, errors_are_terminal) =
            (io::stdout().is_terminal(), io::stderr().is_terminal());
        let progress = (errors_are_terminal && variable("TERM") != "dumb").then(Progress::start);
        if progress.is_some() {
            super::ctrl_c::watch(progress.as_ref());
        }
        let columns = width.or(variable("COLUMNS").parse().ok()).unwrap_or(Style::default().width);
        Self {
            streams: Streams::Standard {
                output: BufWriter::new(io::stdout()),
                is_terminal,
                progress,
            },
            style: Style {
                width: columns.clamp(NARROWEST, 100_000),
                is_ascii,
                has_colour: has_colour(is_terminal) && !is_json,
                is_full,
            },
            errors_have_colour: has_colour(errors_are_terminal),
            is_elastic: is_terminal && width.is_none() && !is_json,
            is_quiet: is_quiet && !is_json,
            is_json,
        }
    }

    pub fn in_memory() -> Self {
        let streams = Streams::Memory { output: String::new(), errors: String::new() };
        Self {
            streams,
            style: Style::default(),
            errors_have_colour: false,
            is_elastic: false,
            is_quiet: false,
            is_json: false,
        }
    }

    /// The output and the errors that were kept in memory since the last call.
    pub fn take(&mut self) -> (String, String) {
        match &mut self.streams {
            Streams::Memory { output, errors } => (std::mem::take(output), std::mem::take(errors)),
            Streams::Standard { .. } => Default::default(),
        }
    }

    pub fn style(&self) -> Style {
        let measured =
            (self.is_elastic && !self.is_quiet).then(terminal_size::terminal_size).flatten();
        let width =
            measured.map_or(self.style.width, |(width, _)| usize::from(width.0).max(NARROWEST));
        Style { width, ..self.style }
    }

    /// How many rows can be seen at once, if the output is a terminal.
    pub fn height(&self) -> Option<usize> {
        let is_seen =
            matches!(self.streams, Streams::Standard { is_terminal: true, .. }) && !self.is_json;
        is_seen.then(terminal_size::terminal_size).flatten().map(|(_, height)| height.0.into())
    }

    pub fn page(&self) -> Page {
        Page::new(self.style())
    }

    pub fn error_page(&self) -> Page {
        Page::new(Style { has_colour: self.errors_have_colour, ..self.style() })
    }

    /// Whether it is the process's own, and not the library's.
    pub fn is_standard(&self) -> bool {
        matches!(self.streams, Streams::Standard { .. })
    }

    pub fn progress(&self) -> Option<&Progress> {
        if let Streams::Standard { progress, .. } = &self.streams {
            progress.as_ref()
        } else {
            None
        }
    }

    pub fn resume(&self) {
        self.progress().inspect(|progress| progress.resume());
    }

    pub fn working_on(&self, command: &'static str) {
        self.progress().inspect(|progress| progress.working_on(command));
    }

    /// Brings the screen up to date, before a wait for input or the end.
    pub fn pause(&mut self) -> Result<(), Halt> {
        self.progress().inspect(|progress| progress.pause());
        let Streams::Standard { output, .. } = &mut self.streams else { return Ok(()) };
        output.flush().map_err(unwritable)
    }

    pub fn print(&mut self, text: &str) -> Result<(), Halt> {
        match &mut self.streams {
            Streams::Memory { output, .. } => *output += text,
            Streams::Standard { output, is_terminal, progress } if *is_terminal || self.is_json => {
                progress.iter().for_each(Progress::pause);
                output
                    .write_all(text.as_bytes())
                    .and_then(|()| output.flush())
                    .map_err(unwritable)?;
                progress.iter().for_each(Progress::resume);
            }
            Streams::Standard { output, .. } => {
                output.write_all(text.as_bytes()).map_err(unwritable)?
            }
        }
        Ok(())
    }

    pub fn print_json(&mut self, fields: Object) -> Result<(), Halt> {
        self.print(&format!("{}\n", serde_json::Value::Object(fields)))
    }

    pub fn print_error(&mut self, text: &str) {
        let _ = self.pause();
        match &mut self.streams {
            Streams::Memory { errors, .. } => *errors += text,
            Streams::Standard { .. } => drop(io::stderr().write_all(text.as_bytes())),
        }
    }
}

fn unwritable(error: io::Error) -> Halt {
    if error.kind() == io::ErrorKind::BrokenPipe {
        return Halt::Unheard;
    }
    let _ = writeln!(io::stderr(), "Error: cannot write the output: {error}");
    Halt::Failed(Class::Refused)
}

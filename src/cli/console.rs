//! The process's own streams and files, as the outside of a shell.

use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::spinner::{self, Spinner};
use super::{Arguments, files, in_background};
use crate::driver::Halt;
use crate::driver::outside::{Message, Outside, Screen, Work, Written};
use crate::kernel::{Budget, Stop};
use crate::language::diagnostic::Class;
use crate::view::format::report;
use crate::view::screen::Style;

const NARROWEST: usize = 40;

/// Its clones write to the same streams, from any thread.
#[derive(Clone)]
pub struct Console {
    streams: Arc<Mutex<Streams>>,
    screen: Screen,
    /// Whether a person reads the output as it comes.
    is_seen: bool,
    /// Whether the width follows the terminal's.
    is_elastic: bool,
    errors_take_escapes: bool,
    is_json: bool,
}

struct Streams {
    output: BufWriter<Stdout>,
    spinner: Spinner,
    /// There is none during a wait for input.
    work: Option<Work>,
    /// Whether that work has been reported as stopped.
    has_stopped: bool,
}

impl Streams {
    fn write(&mut self, text: &str) -> Result<(), Halt> {
        self.output.write_all(text.as_bytes()).map_err(unwritable)
    }

    fn flush(&mut self) -> Result<(), Halt> {
        self.spinner.clear();
        self.output.flush().map_err(unwritable)
    }

    fn complain(&mut self, text: &str) {
        let _ = self.flush();
        let _ = io::stderr().write_all(text.as_bytes());
    }
}

impl Console {
    pub(super) fn new(arguments: &Arguments) -> Self {
        let &Arguments { width, ascii: is_ascii, full: is_full, json: is_json, .. } = arguments;
        let variable = |name| std::env::var(name).unwrap_or_default();
        let is_terminal = io::stdout().is_terminal();
        // Each stream has its own setting, so `colored` is not to decide for them.
        colored::control::set_override(true);
        // The older Windows console prints escapes as text, unless it is asked through standard output.
        #[cfg(windows)]
        let _ = colored::control::set_virtual_terminal(true);
        let takes_escapes = variable("TERM") != "dumb" && (is_terminal || cfg!(not(windows)));
        let errors_take_escapes = takes_escapes && io::stderr().is_terminal();
        let has_colour = |takes_escapes: bool| match arguments.color {
            clap::ColorChoice::Auto => takes_escapes && variable("NO_COLOR").is_empty(),
            choice => choice == clap::ColorChoice::Always,
        };
        let columns = width.or(variable("COLUMNS").parse().ok()).unwrap_or(Style::default().width);
        let style = Style {
            width: columns.clamp(NARROWEST, 100_000),
            is_ascii,
            has_colour: has_colour(takes_escapes && is_terminal) && !is_json,
            is_full,
        };
        let (output, spinner) = (BufWriter::new(io::stdout()), Spinner::default());
        let screen =
            Screen { style, errors_have_colour: has_colour(errors_take_escapes), rows: None };
        let work = Some(Work::default());
        let streams = Arc::new(Mutex::new(Streams { output, spinner, work, has_stopped: false }));
        let (is_seen, is_elastic) = (is_terminal && !is_json, width.is_none());
        Self { streams, screen, is_seen, is_elastic, errors_take_escapes, is_json }
    }

    fn streams(&self) -> MutexGuard<'_, Streams> {
        self.streams.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn show_progress(&self, budget: &Budget) {
        let (console, budget) = (self.clone(), budget.clone());
        let spin = move || {
            loop {
                std::thread::sleep(spinner::TICK);
                let Streams { spinner, work: Some(work), .. } = &mut *console.streams() else {
                    continue;
                };
                spinner.tick(work.command.unwrap_or("the input"), &budget);
            }
        };
        // Without the thread there is no spinner, which is no reason to stop.
        let _ = self.errors_take_escapes && in_background(spin);
    }

    /// Brings the screen up to date, before a wait for input or the end.
    pub fn pause(&self) -> Result<(), Halt> {
        let mut streams = self.streams();
        streams.work = None;
        streams.flush()
    }

    /// Says something to the person at the prompt, which is no part of the output.
    pub fn tell(&self, text: String) {
        let _ =
            self.emit(if self.is_seen { Message::Output(text) } else { Message::Warning(text) });
    }

    pub fn is_paused(&self) -> bool {
        self.streams.try_lock().is_ok_and(|streams| streams.work.is_none())
    }

    /// Reports a stop for work that has not noticed it. Nothing can be printed after this.
    pub fn give_up(&self, stop: Stop) {
        let mut streams = self.streams();
        if !streams.has_stopped {
            if self.is_json {
                let fields = report::diagnostic(&stop.into(), None);
                let line = streams.work.unwrap_or_default().json_line(fields);
                let _ = streams.output.write_all(line.as_bytes());
            }
            streams.complain(&format!("Error: {stop}\n"));
        }
        std::mem::forget(streams);
    }
}

impl Outside for Console {
    fn emit(&self, message: Message) -> Result<(), Halt> {
        let mut streams = self.streams();
        match message {
            Message::Started(work) => (streams.work, streams.has_stopped) = (Some(work), false),
            Message::Output(text) if self.is_seen || self.is_json => {
                streams.spinner.clear();
                streams.write(&text)?;
                streams.flush()?;
            }
            Message::Output(text) => streams.write(&text)?,
            Message::Warning(text) => streams.complain(&text),
            Message::Error(class, text) => {
                streams.complain(&text);
                streams.has_stopped = class == Class::Limit;
            }
        }
        Ok(())
    }

    fn screen(&self) -> Screen {
        let mut screen = self.screen;
        if let Some((width, height)) = self.is_seen.then(terminal_size::terminal_size).flatten() {
            screen.rows = Some(height.0.into());
            if self.is_elastic {
                screen.style.width = usize::from(width.0).max(NARROWEST);
            }
        }
        screen
    }

    fn read(&self, path: &Path, budget: &Budget) -> io::Result<(Vec<u8>, PathBuf)> {
        files::read(path, budget)
    }

    fn write(&self, path: &Path, text: &str, budget: &Budget) -> io::Result<Written> {
        // The path may lead to the output, where the text must follow what has been printed.
        let _ = self.streams().flush();
        files::write(path, text, budget)
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        files::list(folder)
    }
}

fn unwritable(error: io::Error) -> Halt {
    if error.kind() == io::ErrorKind::BrokenPipe {
        return Halt::Unheard;
    }
    let _ = writeln!(io::stderr(), "Error: cannot write the output: {error}");
    Halt::Failed(Class::Refused)
}

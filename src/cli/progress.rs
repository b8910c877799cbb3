//! A spinner for work that has gone on for a second with nothing to show.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::language::diagnostic::{counted, grouped};

const PATIENCE: Duration = Duration::from_secs(1);
const CLEAR_LINE: &str = "\r\x1b[K";
const TICK: Duration = Duration::from_millis(100);

#[derive(Default)]
struct Activity {
    /// When the work began, and how much had been done before it.
    since: Option<(Instant, u64)>,
    command: &'static str,
    /// How often the spinner has been drawn, since it came on the screen.
    turns: usize,
}

#[derive(Clone, Default)]
pub struct Progress(Arc<Mutex<Activity>>);

impl Progress {
    pub fn start() -> Self {
        let progress = Self::default();
        progress.activity().command = "the input";
        let watcher = progress.clone();
        // Without the thread there is no spinner, which is no reason to stop.
        let _ = std::thread::Builder::new().spawn(move || {
            loop {
                std::thread::sleep(TICK);
                watcher.tick();
            }
        });
        progress
    }

    fn activity(&self) -> MutexGuard<'_, Activity> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn tick(&self) {
        let mut activity = self.activity();
        let Some((since, before)) = activity.since.filter(|(since, _)| since.elapsed() >= PATIENCE)
        else {
            return;
        };
        let (seconds, done) = (
            since.elapsed().as_secs(),
            grouped(crate::cli::ctrl_c::budget().work_done().saturating_sub(before)),
        );
        let (spoke, command) = (['-', '\\', '|', '/'][activity.turns % 4], activity.command);
        let done = match crate::cli::ctrl_c::budget().finished_bound() {
            Some(runs) => format!("done with up to {}", counted(runs, "run")),
            None => format!("{done} steps"),
        };
        let mut line =
            format!("{spoke} working on {command}: {seconds} s, {done} (Ctrl-C stops it)");
        // A line that wraps cannot be taken back, and the terminal's own `^C` needs room too.
        let columns =
            terminal_size::terminal_size_of(io::stderr()).map_or(80, |(width, _)| width.0);
        line.truncate(usize::from(columns).saturating_sub(8));
        let _ = io::stderr().write_all(format!("{CLEAR_LINE}{line}").as_bytes());
        activity.turns += 1;
    }

    pub fn resume(&self) {
        self.activity()
            .since
            .get_or_insert_with(|| (Instant::now(), crate::cli::ctrl_c::budget().work_done()));
    }

    pub fn working_on(&self, command: &'static str) {
        self.activity().command = command;
        self.resume();
    }

    /// Takes the spinner off the screen, before output or a wait for input.
    pub fn pause(&self) {
        let mut activity = self.activity();
        activity.since = None;
        if std::mem::take(&mut activity.turns) > 0 {
            let _ = io::stderr().write_all(CLEAR_LINE.as_bytes());
        }
    }
}

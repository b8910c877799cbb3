//! A spinner for work that has gone on for a second with nothing to show.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::diagnostic::grouped;
use crate::interrupt;

const PATIENCE: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);

#[derive(Default)]
struct Activity {
    /// When the work began, and how much had been done before it.
    since: Option<(Instant, u64)>,
    command: &'static str,
    spinner: Option<ProgressBar>,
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
        let (seconds, done) =
            (since.elapsed().as_secs(), grouped(interrupt::work_done().saturating_sub(before)));
        let message =
            format!("working on {}: {seconds} s, {done} steps (Ctrl-C stops it)", activity.command);
        let style = || ProgressStyle::default_spinner().tick_chars("-\\|/ ");
        let spinner =
            activity.spinner.get_or_insert_with(|| ProgressBar::new_spinner().with_style(style()));
        spinner.set_message(message);
        spinner.tick();
    }

    pub fn resume(&self) {
        self.activity().since.get_or_insert_with(|| (Instant::now(), interrupt::work_done()));
    }

    pub fn working_on(&self, command: &'static str) {
        self.activity().command = command;
        self.resume();
    }

    /// Takes the spinner off the screen, before output or a wait for input.
    pub fn pause(&self) {
        let mut activity = self.activity();
        activity.since = None;
        activity.spinner.take().inspect(|spinner| spinner.finish_and_clear());
    }
}

//! Signals and `--timeout`. Each stops the command, which then reports what it has found.
//!
//! At the prompt that is all that Ctrl-C does, while a hang-up or SIGTERM also ends the input, so that
//! the work is kept in the usual way. In the end the process dies of the signal, so that a shell's loop
//! around it stops too.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread::sleep;
use std::time::Duration;

use super::console::Console;
use super::in_background;
use super::system::{self, Signal, Terminal};
use crate::kernel::{Budget, Stop};
use crate::language::diagnostic::Class;

/// How long a script gets to notice a stop. One huge multiplication never does.
const GRACE: Duration = Duration::from_millis(700);
/// How long the report of that may take, since a full pipe holds it up for ever.
const LAST_WORDS: Duration = Duration::from_millis(200);
/// How long a command at the prompt gets, before the process ends without a copy of the work.
const GRACE_AT_PROMPT: Duration = Duration::from_secs(20);

#[derive(Default)]
enum Phase {
    #[default]
    Scripts,
    Prompt(Terminal),
    /// The work is being saved, which nothing may interrupt.
    Leaving,
}

#[derive(Default)]
struct Status {
    phase: Phase,
    /// The signal that is ending the program.
    ending: Option<Signal>,
}

#[derive(Clone)]
pub struct Signals {
    status: Arc<Mutex<Status>>,
    console: Console,
    budget: Budget,
}

impl Signals {
    /// Starts to listen. Call it before any other thread is started.
    pub fn watch(console: &Console, budget: &Budget) -> Self {
        let signals =
            Self { status: Arc::default(), console: console.clone(), budget: budget.clone() };
        let listener = signals.clone();
        system::listen(move |signal| listener.receive(signal));
        signals
    }

    fn status(&self) -> MutexGuard<'_, Status> {
        self.status.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn receive(&self, signal: Signal) {
        let mut status = self.status();
        if signal != system::CTRL_C || matches!(status.phase, Phase::Scripts) {
            status.ending = Some(signal);
        }
        match &status.phase {
            Phase::Leaving => {}
            Phase::Prompt(_) if signal == system::CTRL_C => self.budget.interrupt(),
            Phase::Prompt(terminal) => {
                self.budget.interrupt();
                terminal.end_input();
                drop(status);
                sleep(GRACE_AT_PROMPT);
                if let Phase::Prompt(terminal) = &self.status().phase {
                    terminal.restore();
                    system::die_of(signal);
                }
            }
            Phase::Scripts => {
                self.budget.interrupt();
                drop(status);
                if self.is_busy_after_grace() {
                    self.give_up(Stop::Interrupted);
                }
                system::die_of(signal);
            }
        }
    }

    /// Ends the scripts after `limit`, and says whether the system allows that to be timed.
    pub fn stop_after(&self, limit: Duration) -> bool {
        let signals = self.clone();
        in_background(move || {
            sleep(limit);
            let status = signals.status();
            if matches!(status.phase, Phase::Scripts) {
                signals.budget.time_out();
                drop(status);
                signals.is_busy_after_grace();
                signals.give_up(Stop::TimedOut);
                std::process::exit(Class::Limit as i32);
            }
        })
    }

    /// Waits for a script to notice a stop, which one that waits for input never does.
    fn is_busy_after_grace(&self) -> bool {
        (0..10).all(|_| {
            sleep(GRACE / 10);
            !self.console.is_paused()
        })
    }

    fn give_up(&self, stop: Stop) {
        let (console, (done, wait)) = (self.console.clone(), mpsc::channel());
        in_background(move || {
            console.give_up(stop);
            let _ = done.send(());
        });
        let _ = wait.recv_timeout(LAST_WORDS);
    }

    /// Fails if the scripts have been stopped. Call it on the thread that reads the terminal.
    pub fn enter_prompt(&self) -> Result<(), Stop> {
        let mut status = self.status();
        self.budget.poll().map(|()| status.phase = Phase::Prompt(Terminal::note()))
    }

    pub fn leave_prompt(&self) {
        let mut status = self.status();
        if let Phase::Prompt(terminal) = std::mem::replace(&mut status.phase, Phase::Leaving)
            && status.ending.is_some()
        {
            terminal.restore();
        }
        self.budget.resume();
    }

    pub fn ending(&self) -> Option<Signal> {
        self.status().ending
    }
}

//! A spinner for work that has gone on for a second with nothing to show.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use crate::kernel::Budget;
use crate::language::diagnostic::{counted, grouped};

const PATIENCE: Duration = Duration::from_secs(1);
const CLEAR_LINE: &str = "\r\x1b[K";
pub const TICK: Duration = Duration::from_millis(100);

#[derive(Default)]
pub struct Spinner {
    /// When the work was first seen, and how much had been done by then.
    since: Option<(Instant, u64)>,
    /// How often it has been drawn, since it came on the screen.
    turns: usize,
}

impl Spinner {
    pub fn tick(&mut self, command: &str, budget: &Budget) {
        let (since, before) = *self.since.get_or_insert((Instant::now(), budget.work_done()));
        if since.elapsed() < PATIENCE {
            return;
        }
        let done = match budget.finished_bound() {
            Some(runs) => format!("done with up to {}", counted(runs, "run")),
            None => format!("{} steps", grouped(budget.work_done().saturating_sub(before))),
        };
        let (spoke, seconds) = (['-', '\\', '|', '/'][self.turns % 4], since.elapsed().as_secs());
        let mut line =
            format!("{spoke} working on {command}: {seconds} s, {done} (Ctrl-C stops it)");
        // A line that wraps cannot be taken back, and the terminal's own `^C` needs room too.
        let columns =
            terminal_size::terminal_size_of(io::stderr()).map_or(80, |(width, _)| width.0);
        line.truncate(usize::from(columns).saturating_sub(8));
        let _ = io::stderr().write_all(format!("{CLEAR_LINE}{line}").as_bytes());
        self.turns += 1;
    }

    /// Takes it off the screen, before output or a wait for input.
    pub fn clear(&mut self) {
        if std::mem::take(self).turns > 0 {
            let _ = io::stderr().write_all(CLEAR_LINE.as_bytes());
        }
    }
}

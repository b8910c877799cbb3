//! Signals and the terminal, on Unix.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::os::fd::AsFd;
use std::time::Duration;

use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::pthread::{Pthread, pthread_kill, pthread_self};
pub use nix::sys::signal::Signal;
use nix::sys::signal::{SigSet, raise};
use nix::sys::termios::{self, FlushArg, SetArg, Termios};
use nix::unistd::{dup2_stdin, dup2_stdout};

pub const CTRL_C: Signal = Signal::SIGINT;
const BRACKETED_PASTE_OFF: &[u8] = b"\x1b[?2004l";

/// The signals are blocked and waited for, since a handler would replace an inherited "ignore".
pub fn listen(receive: impl Fn(Signal) + Send + 'static) {
    // Unlike other systems, Linux delivers an ignored signal to a thread that waits for it.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok()).unwrap_or(0);
    let is_heeded = |&signal: &Signal| ignored >> (signal as u32 - 1) & 1 == 0;
    let signals: SigSet =
        [CTRL_C, Signal::SIGHUP, Signal::SIGTERM].into_iter().filter(is_heeded).collect();
    let wait = move || std::iter::from_fn(|| signals.wait().ok()).for_each(receive);
    if signals.thread_block().is_ok() && !crate::cli::in_background(wait) {
        let _ = signals.thread_unblock();
    }
}

pub fn die_of(signal: Signal) -> ! {
    let _ = SigSet::from(signal).thread_unblock().and_then(|()| raise(signal));
    std::process::exit(128 + signal as i32)
}

pub struct Terminal {
    /// The device, and its modes before the line editor changed them.
    modes: Option<(File, Termios)>,
    reader: Pthread,
}

impl Terminal {
    /// Call it on the thread that reads.
    pub fn note() -> Self {
        let device = io::stdin().as_fd().try_clone_to_owned().ok().map(File::from);
        Self { modes: device.zip(termios::tcgetattr(io::stdin()).ok()), reader: pthread_self() }
    }

    /// The line editor cannot be told to stop, but a read that is woken now finds the end of input.
    pub fn end_input(&self) {
        let _ = File::open("/dev/null").map(dup2_stdin);
        let _ = pthread_kill(self.reader, Signal::SIGWINCH);
    }

    pub fn restore(&self) {
        let Some((device, modes)) = &self.modes else { return };
        let _ = termios::tcsetattr(device, SetArg::TCSANOW, modes);
        if std::env::var("TERM").is_ok_and(|kind| kind != "dumb") {
            let _ = (&*device).write_all(BRACKETED_PASTE_OFF);
        }
    }
}

/// Runs `work` with standard output on the terminal, since that is where the line editor draws.
pub fn on_terminal<T>(work: impl FnOnce() -> T) -> T {
    let own = (!io::stdout().is_terminal()).then(|| io::stdout().as_fd().try_clone_to_owned());
    let Some(Ok(own)) = own else { return work() };
    // A program such as `tee` gets a moment to show the last output before the prompt.
    std::thread::sleep(Duration::from_millis(20));
    let terminal = File::options().write(true).open("/dev/tty");
    let _ = terminal.map_or_else(|_| dup2_stdout(io::stdin()), dup2_stdout);
    let result = work();
    let _ = dup2_stdout(own);
    result
}

/// Throws input away until no more comes.
pub fn drop_pending_input() {
    let input = io::stdin();
    let is_coming = || poll(&mut [PollFd::new(input.as_fd(), PollFlags::POLLIN)], 100_u8) == Ok(1);
    while termios::tcflush(&input, FlushArg::TCIFLUSH).is_ok() && is_coming() {}
    let _ = termios::tcflush(&input, FlushArg::TCIFLUSH);
}

//! Signals at the prompt. Ctrl-C stops the command. A hang-up or SIGTERM also ends the input, so the
//! prompt is left in the usual way, with a copy of the work; then the process dies of that signal.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

#[derive(Default)]
struct Status {
    /// The signal that is ending the program.
    ending: Option<i32>,
    /// Whether the work is being saved, which nothing may interrupt.
    is_leaving: bool,
}

#[derive(Clone, Default)]
pub struct Signals {
    status: Arc<Mutex<Status>>,
    terminal: Arc<system::Terminal>,
}

impl Signals {
    /// Starts to listen. Call it on the thread that reads the terminal.
    pub fn watch() -> Self {
        let signals = Self::default();
        system::listen(signals.clone());
        signals
    }

    fn status(&self) -> MutexGuard<'_, Status> {
        self.status.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn stop_the_command(&self) {
        let status = self.status();
        if !status.is_leaving {
            crate::cli::ctrl_c::budget().interrupt();
        }
    }

    pub fn is_ending(&self) -> bool {
        self.status().ending.is_some()
    }

    /// Runs `save` to its end. It does not return if a signal has asked the program to end.
    pub fn leave(&self, save: impl FnOnce()) {
        self.status().is_leaving = true;
        crate::cli::ctrl_c::budget().resume();
        if self.is_ending() {
            self.terminal.restore();
        }
        save();
        self.status().ending.inspect(|&signal| system::die_of(signal));
    }
}

#[cfg(unix)]
mod system {
    use std::fs::File;
    use std::io::{self, IsTerminal, Write};
    use std::os::fd::{AsFd, OwnedFd};
    use std::sync::Mutex;
    use std::time::Duration;

    use nix::sys::pthread::{pthread_kill, pthread_self};
    use nix::sys::signal::Signal;
    use nix::sys::termios::{self, SetArg, Termios};
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    use super::Signals;

    /// How long a command gets to stop, before the process ends without a copy of the work.
    const GRACE: Duration = Duration::from_secs(20);
    const BRACKETED_PASTE_OFF: &[u8] = b"\x1b[?2004l";

    /// The terminal, and its modes before the line editor changed them.
    pub struct Terminal(Option<(OwnedFd, Mutex<Termios>)>);

    impl Default for Terminal {
        fn default() -> Self {
            let modes = termios::tcgetattr(io::stdin()).ok().map(Mutex::new);
            Self(io::stdin().as_fd().try_clone_to_owned().ok().zip(modes))
        }
    }

    impl Terminal {
        fn restore_modes(&self) {
            if let Some((terminal, modes)) = &self.0
                && let Ok(modes) = modes.lock()
            {
                let _ = termios::tcsetattr(terminal, SetArg::TCSANOW, &modes);
            }
        }

        pub fn restore(&self) {
            self.restore_modes();
            if io::stdout().is_terminal() && std::env::var("TERM").is_ok_and(|kind| kind != "dumb")
            {
                let _ = io::stdout().write_all(BRACKETED_PASTE_OFF);
            }
        }
    }

    pub fn listen(signals: Signals) {
        let Ok(mut arrivals) = signal_hook::iterator::Signals::new([SIGINT, SIGHUP, SIGTERM])
        else {
            return;
        };
        let reader = pthread_self();
        std::thread::spawn(move || {
            let mut arrivals = arrivals.forever();
            let signal = loop {
                match arrivals.next() {
                    Some(SIGINT) => signals.stop_the_command(),
                    Some(signal) => break signal,
                    None => return,
                }
            };
            signals.status().ending = Some(signal);
            signals.stop_the_command();
            // The line editor cannot be told to stop, but a read that is woken now finds the end of input.
            if let Ok(nothing) = File::open("/dev/null") {
                let _ = nix::unistd::dup2_stdin(nothing);
            }
            let _ = pthread_kill(reader, Signal::SIGINT);
            std::thread::sleep(GRACE);
            if !signals.status().is_leaving {
                signals.terminal.restore_modes();
                die_of(signal);
            }
        });
    }

    pub fn die_of(signal: i32) {
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    }
}

#[cfg(not(unix))]
mod system {
    #[derive(Default)]
    pub struct Terminal;

    impl Terminal {
        pub fn restore(&self) {}
    }

    pub fn listen(signals: super::Signals) {
        let _ = ctrlc::set_handler(move || signals.stop_the_command());
    }

    pub fn die_of(signal: i32) {
        std::process::exit(128 + signal);
    }
}

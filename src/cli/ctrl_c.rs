//! Ctrl-C away from the prompt. It ends the program as usual, but takes the spinner off the screen
//! first, and lets a search for attacks report what it has found.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use super::progress::Progress;
use crate::kernel::budget::Budget;

static IS_SEARCHING: AtomicBool = AtomicBool::new(false);
#[cfg(unix)]
static WAS_PRESSED: AtomicBool = AtomicBool::new(false);
static IS_AT_PROMPT: AtomicBool = AtomicBool::new(false);

/// The one that signals and `--timeout` act on.
pub fn budget() -> &'static Budget {
    static BUDGET: std::sync::OnceLock<Budget> = std::sync::OnceLock::new();
    BUDGET.get_or_init(Budget::default)
}

/// The prompt has its own way with signals.
pub fn leave_to_prompt() {
    IS_AT_PROMPT.store(true, SeqCst);
}

pub fn note_search(is_searching: bool) {
    IS_SEARCHING.store(is_searching, SeqCst);
}

/// Starts to listen, unless it has already.
#[cfg(unix)]
pub fn watch(progress: Option<&Progress>) {
    static ONCE: std::sync::Once = std::sync::Once::new();
    ONCE.call_once(|| {
        let progress = progress.cloned();
        let Ok(mut arrivals) = signal_hook::iterator::Signals::new([signal_hook::consts::SIGINT])
        else {
            return;
        };
        std::thread::spawn(move || {
            for _ in arrivals.forever().filter(|_| !IS_AT_PROMPT.load(SeqCst)) {
                if !WAS_PRESSED.swap(true, SeqCst) && IS_SEARCHING.load(SeqCst) {
                    crate::cli::ctrl_c::budget().interrupt();
                } else {
                    progress.iter().for_each(Progress::pause);
                    end_if_pressed();
                }
            }
        });
    });
}

#[cfg(not(unix))]
pub fn watch(_: Option<&Progress>) {}

/// Dies of the signal, so that a shell's loop around the program stops too.
pub fn end_if_pressed() {
    #[cfg(unix)]
    if WAS_PRESSED.load(SeqCst) {
        let _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGINT);
    }
}

//! The process-wide flag that stops long work early, and the count that the spinner shows.

use std::sync::atomic::{AtomicU8, AtomicU64, Ordering::Relaxed};

use crate::kernel::limits::Stop;

const RUNNING: u8 = 0;
const INTERRUPTED: u8 = 1;
const TIMED_OUT: u8 = 2;

static SIGNAL: AtomicU8 = AtomicU8::new(RUNNING);
static WORK: AtomicU64 = AtomicU64::new(0);
static BOUND: AtomicU8 = AtomicU8::new(0);

/// Counts one unit of work, and fails if the user has asked to stop.
#[inline]
pub fn poll() -> Result<(), Stop> {
    // A lost update only slows the progress display, so a locked add is not worth its cost.
    WORK.store(WORK.load(Relaxed).wrapping_add(1), Relaxed);
    match SIGNAL.load(Relaxed) {
        RUNNING => Ok(()),
        INTERRUPTED => Err(Stop::Interrupted),
        _ => Err(Stop::TimedOut),
    }
}

/// Units of work since start-up.
pub fn work_done() -> u64 {
    WORK.load(Relaxed)
}

pub fn raise() {
    SIGNAL.fetch_max(INTERRUPTED, Relaxed);
}

pub fn time_out() {
    SIGNAL.store(TIMED_OUT, Relaxed);
}

/// Forgets a Ctrl-C. A time-out stays.
pub fn resume() {
    let _ = SIGNAL.compare_exchange(INTERRUPTED, RUNNING, Relaxed, Relaxed);
}

/// Does some short work even if the user has asked to stop, so that what has been found is not lost.
pub fn regardless<T>(work: impl FnOnce() -> T) -> T {
    let signal = SIGNAL.swap(RUNNING, Relaxed);
    let result = work();
    SIGNAL.fetch_max(signal, Relaxed);
    result
}

/// Notes the number of runs that a search for attacks has finished, or that there is no such search.
pub fn finish_bound(runs: Option<usize>) {
    BOUND.store(runs.unwrap_or(0) as u8, Relaxed);
}

pub fn finished_bound() -> Option<u8> {
    Some(BOUND.load(Relaxed)).filter(|&runs| runs > 0)
}

//! What long work asks before it goes on, and where it leaves word of its progress.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, AtomicU64, Ordering::Relaxed};

use super::limits::Stop;

const RUNNING: u8 = 0;
const INTERRUPTED: u8 = 1;
const TIMED_OUT: u8 = 2;

/// A handle that another thread may use to stop the work that holds a clone of it.
#[derive(Clone, Debug, Default)]
pub struct Budget(Arc<Meter>);

#[derive(Debug, Default)]
struct Meter {
    signal: AtomicU8,
    work: AtomicU64,
    bound: AtomicU8,
}

impl Budget {
    /// Counts one unit of work, and fails if the work is to stop.
    #[inline]
    pub fn poll(&self) -> Result<(), Stop> {
        // A lost update only slows the progress display, so a locked add is not worth its cost.
        self.0.work.store(self.0.work.load(Relaxed).wrapping_add(1), Relaxed);
        match self.0.signal.load(Relaxed) {
            RUNNING => Ok(()),
            INTERRUPTED => Err(Stop::Interrupted),
            _ => Err(Stop::TimedOut),
        }
    }

    pub fn work_done(&self) -> u64 {
        self.0.work.load(Relaxed)
    }

    pub fn interrupt(&self) {
        self.0.signal.fetch_max(INTERRUPTED, Relaxed);
    }

    pub fn time_out(&self) {
        self.0.signal.store(TIMED_OUT, Relaxed);
    }

    /// Forgets an interruption. A time-out stays.
    pub fn resume(&self) {
        let _ = self.0.signal.compare_exchange(INTERRUPTED, RUNNING, Relaxed, Relaxed);
    }

    /// Does some short work even after a stop, so that what has been found is not lost.
    pub fn regardless<T>(&self, work: impl FnOnce() -> T) -> T {
        let signal = self.0.signal.swap(RUNNING, Relaxed);
        let result = work();
        self.0.signal.fetch_max(signal, Relaxed);
        result
    }

    /// Notes the number of runs that a search for attacks has finished, or that there is no such search.
    pub fn finish_bound(&self, runs: Option<usize>) {
        self.0.bound.store(runs.unwrap_or(0) as u8, Relaxed);
    }

    pub fn finished_bound(&self) -> Option<u8> {
        Some(self.0.bound.load(Relaxed)).filter(|&runs| runs > 0)
    }
}

//! The searches for one bound. They may run side by side, and their results do not depend on which is faster.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::search::{Compiled, Found, Question, search};
use crate::kernel::{Result, Stop};

/// Where searches run.
pub trait Tasks {
    /// Calls `work` at least once, and at most `most` times side by side, and waits for all the calls.
    /// Each is told how many bytes of stack it may use.
    fn share(&self, most: usize, work: &(dyn Fn(usize) + Sync));
}

/// Runs everything on the calling thread.
pub struct Serial;

impl Tasks for Serial {
    fn share(&self, _: usize, work: &(dyn Fn(usize) + Sync)) {
        // Half of the smallest usual stack, which is that of Windows and of WebAssembly.
        work(512 << 10);
    }
}

/// Runs on a thread for each core, or on the calling one if the system gives none.
pub struct Threads;

impl Tasks for Threads {
    fn share(&self, most: usize, work: &(dyn Fn(usize) + Sync)) {
        const STACK_BYTES: usize = 32 << 20;
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        std::thread::scope(|scope| {
            let start = |_| {
                let builder = std::thread::Builder::new().stack_size(STACK_BYTES);
                builder.spawn_scoped(scope, || work(STACK_BYTES - (1 << 20))).ok()
            };
            let threads: Vec<_> = (0..cores.min(most)).map_while(start).collect();
            if threads.is_empty() {
                Serial.share(most, work);
            }
            // The end of the scope would not wait for their stacks to be freed.
            for thread in threads {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            }
        });
    }
}

/// A search, and how many steps it took for the bound before.
pub type Task<'a> = (Question<'a>, u64);

/// Below this many steps in all, a second thread costs more than it saves.
const WORTH_SHARING: u64 = 500;

pub fn round(on: &dyn Tasks, compiled: &Compiled, tasks: &[Task]) -> Vec<Result<Found>> {
    let mut order: Vec<_> =
        tasks.iter().enumerate().map(|(position, task)| (u64::MAX - task.1, position)).collect();
    order.sort_unstable();
    let (results, next): (Vec<_>, _) =
        (tasks.iter().map(|_| OnceLock::new()).collect(), AtomicUsize::new(0));
    let is_long = tasks.iter().map(|task| task.1).sum::<u64>() >= WORTH_SHARING;
    // Any one call does all that is left.
    on.share(if is_long { tasks.len() } else { 1 }, &|stack| {
        while let Some(&(_, position)) = order.get(next.fetch_add(1, Relaxed)) {
            results[position].get_or_init(|| most_natural(compiled, tasks[position].0, stack));
        }
    });
    results.into_iter().map(|own| own.into_inner().unwrap_or(Err(Stop::Interrupted))).collect()
}

/// An attack in which nobody talks to themselves, if there is one with as few runs.
fn most_natural(compiled: &Compiled, question: Question, stack: usize) -> Result<Found> {
    let found = search(compiled, question, stack)?;
    if question.claim.is_some()
        && matches!(&found, Found::Plan(plan) if plan.repeats > 0)
        && let Ok(better @ Found::Plan(_)) =
            search(compiled, Question { is_distinct: true, ..question }, stack)
    {
        return Ok(better);
    }
    Ok(found)
}

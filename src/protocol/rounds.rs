//! The searches for one bound, spread over the cores. Their results do not depend on which is faster.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::search::{Compiled, Found, Question, STACK_BYTES, search};
use crate::kernel::limits::Stop;

/// A search, and how many steps it took for the bound before.
pub type Task<'a> = (Question<'a>, u64);

/// Below this many steps in all, a second thread costs more than it saves.
const WORTH_SHARING: u64 = 500;

pub fn round(compiled: &Compiled, tasks: &[Task]) -> Vec<Result<Found, Stop>> {
    let mut order: Vec<_> =
        tasks.iter().enumerate().map(|(position, task)| (u64::MAX - task.1, position)).collect();
    order.sort_unstable();
    let (results, next): (Vec<_>, _) =
        (tasks.iter().map(|_| OnceLock::new()).collect(), AtomicUsize::new(0));
    let work = || {
        while let Some(&(_, position)) = order.get(next.fetch_add(1, Relaxed)) {
            results[position].get_or_init(|| most_natural(compiled, tasks[position].0));
        }
    };
    let is_long = tasks.iter().map(|task| task.1).sum::<u64>() >= WORTH_SHARING;
    let threads =
        if is_long { std::thread::available_parallelism().map_or(1, usize::from) } else { 1 };
    std::thread::scope(|scope| {
        for _ in 0..threads.min(tasks.len()) {
            // Any one thread does all that is left, so it is enough if one starts.
            let _ = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        }
    });
    results
        .into_iter()
        .map(|result| result.into_inner().unwrap_or(Err(Stop::AttackStack)))
        .collect()
}

/// An attack in which nobody talks to themselves, if there is one with as few runs.
fn most_natural(compiled: &Compiled, question: Question) -> Result<Found, Stop> {
    let found = search(compiled, question)?;
    if question.claim.is_some()
        && matches!(&found, Found::Plan(plan) if plan.repeats > 0)
        && let Ok(better @ Found::Plan(_)) =
            search(compiled, Question { is_distinct: true, ..question })
    {
        return Ok(better);
    }
    Ok(found)
}

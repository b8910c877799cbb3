//! Cuts short a search that tries every way to meet its easy goals, and each time fails on the same hard one.
//!
//! After a long branch has failed, each open goal is tried with the others left out. If one cannot be
//! met even so, and with no gap, no branch beside that one can succeed: each would have to meet it too.
//! Effort is counted in steps, never in time.

use std::ops::ControlFlow::{Break, Continue};

use super::pattern::Goal;
use super::{Exit, Flow, Search};

/// The steps of a branch that is worth a probe.
const LONG_BRANCH: u64 = 100;

pub struct Probing {
    /// The step at which the current probe gives up.
    until: Option<u64>,
    /// The steps of the probes that showed nothing. They are kept below half of all.
    wasted: u64,
}

impl Probing {
    /// With a step to give up at, the whole search is a probe.
    pub fn until(until: Option<u64>) -> Self {
        Self { until, wasted: 0 }
    }

    pub fn is_on(&self) -> bool {
        self.until.is_some()
    }

    #[inline]
    pub fn has_given_up(&self, steps: u64) -> bool {
        self.until.is_some_and(|until| steps > until)
    }
}

impl Search<'_> {
    #[inline]
    pub(super) fn probe_after(&mut self, steps: u64) -> Flow {
        if steps < LONG_BRANCH || self.probing.is_on() || 2 * self.probing.wasted > self.steps {
            Continue(())
        } else {
            self.probe(steps)
        }
    }

    fn probe(&mut self, effort: u64) -> Flow {
        let is_choice = |goal: &(usize, Goal)| match goal.1 {
            Goal::Know(term, ..) => {
                self.pattern.heap.domain(self.pattern.heap.simplest(term)).is_none()
            }
            Goal::Equal(_) | Goal::Evaluate(..) => false,
            Goal::Span(_) | Goal::Enter(..) | Goal::Open { .. } | Goal::Blinded(..) => true,
        };
        let goals: Vec<usize> =
            self.pattern.open_goals().filter(is_choice).map(|goal| goal.0).collect();
        for &goal in &goals {
            let before = (self.has_met_bound, self.has_held, self.pattern.heap.gap.take());
            let (checkpoint, start) = (self.pattern.checkpoint(), self.steps);
            goals
                .iter()
                .filter(|&&other| other != goal)
                .for_each(|&other| self.pattern.close(other));
            self.probing.until = Some(start + effort);
            let flow = self.solve();
            self.probing.until = None;
            self.pattern.rollback(&checkpoint);
            // With a gap, the goals that were left out might have shown the way.
            let is_complete = self.pattern.heap.gap.replace(before.2).is_none();
            match flow {
                Continue(()) if is_complete => return Break(Exit::Hopeless),
                Break(Exit::Stop(_)) => return flow,
                _ => (self.has_met_bound, self.has_held) = (before.0, before.1),
            }
            self.probing.wasted += self.steps - start;
        }
        Continue(())
    }
}

//! Proves cases depth first, and now and then goes back to see if a long proof of one is needless.
//!
//! The step with the fewest cases may lead through every way to meet the easy goals, each failing on the same hard one;
//! or to one run after another for ever. So an earlier case is *probed*: each goal is followed with the others left aside.

use std::rc::Rc;

use super::choice::View;
use super::{Adviser, attack_in, stop_of};
use crate::kernel::security::{Proof, Split};
use crate::kernel::{Result, Stop, Store};
use crate::protocol::verdicts::Attack;

/// The steps that a case's first probe may take for each goal. Each later one may take that many times more.
const FIRST_EFFORT: usize = 8;
const GROWTH: usize = 3;
/// The cost below which a proof is not worth a probe. A step costs one more than the runs in its case.
const PATIENCE: usize = 250;

/// Why a case was left open.
pub enum Obstacle {
    Attack(Rc<Attack>),
    /// No step would help, but the case could not be played as an attack.
    Stuck,
    Work,
}

/// A proof as it was when its first case, which is still not closed, came up.
struct Fork {
    proof: Proof,
    /// The cost of the steps before it.
    taken: usize,
    effort: usize,
}

enum Probe {
    Closed(Proof),
    Unfinished,
    Hopeless,
}

impl Fork {
    fn is_closed_in(&self, later: &Proof) -> bool {
        later.open().len() < self.proof.open().len() || later.claimants() > self.proof.claimants()
    }

    /// About what a probe costs for each goal.
    fn price(&self) -> usize {
        self.effort.saturating_mul(self.proof.open().first().map_or(0, |case| case.runs.len()) + 1)
    }
}

impl Adviser {
    /// Proves the first `count` cases, with at most that much `work`. At an obstacle, the case that has it comes first.
    pub fn auto(
        &mut self,
        store: &mut Store,
        mut proof: Proof,
        count: usize,
        work: u64,
    ) -> Result<(Proof, Option<Obstacle>)> {
        self.until = proof.setting().work().saturating_add(work);
        let obstacle = self.descend(store, &mut proof, count);
        self.until = u64::MAX;
        match obstacle {
            Err(Stop::StepCases) => Ok((proof, Some(Obstacle::Work))),
            obstacle => Ok((proof, obstacle?)),
        }
    }

    fn descend(
        &mut self,
        store: &mut Store,
        proof: &mut Proof,
        count: usize,
    ) -> Result<Option<Obstacle>> {
        let (setting, left) = (proof.setting().clone(), proof.open().len().saturating_sub(count));
        let (mut forks, mut taken) = (Vec::<Fork>::new(), 0);
        // Probes get as much work as the other steps, or all of it once those can go no further.
        let (mut credit, mut is_blocked) = (0_i64, false);
        while let Some(case) = proof.open().first().filter(|_| proof.open().len() > left).cloned() {
            while forks.pop_if(|fork| fork.is_closed_in(proof)).is_some() {}
            let before = setting.work();
            let age = |at: usize| (taken - forks[at].taken) as u64;
            let is_due = |&at: &usize| is_blocked || age(at) > (GROWTH * forks[at].price()) as u64;
            let may_probe = is_blocked || credit >= 0 && taken > PATIENCE;
            let due = (0..if may_probe { forks.len() } else { 0 }).rev().filter(is_due);
            if let Some(at) = due.max_by_key(|&at| (age(at) << 16) / forks[at].price() as u64) {
                match self.probe(store, &forks[at])? {
                    Probe::Closed(shorter) => {
                        forks.truncate(at);
                        (*proof, is_blocked) = (shorter, false);
                        continue;
                    }
                    Probe::Unfinished => forks[at].effort *= GROWTH,
                    Probe::Hopeless => drop(forks.remove(at)),
                }
                credit -= (setting.work() - before) as i64;
                continue;
            }
            if is_blocked {
                return Ok(Some(Obstacle::Work));
            }
            let mut split = self.best(store, &case, View::Latest)?;
            if split.is_none() {
                if let Some(attack) = attack_in(store, proof.thesis(), &case)? {
                    return Ok(Some(Obstacle::Attack(attack)));
                }
                split = self.last_resort(store, &case)?;
            }
            match split {
                None if !self.has_met_limit => return Ok(Some(Obstacle::Stuck)),
                Some(split) if self.allows(&split) => {
                    forks.push(Fork { proof: proof.clone(), taken, effort: FIRST_EFFORT });
                    *proof = proof.after(store, split).map_err(stop_of)?;
                }
                _ => is_blocked = true,
            }
            taken += case.runs.len() + 1;
            credit += (setting.work() - before) as i64;
        }
        Ok(None)
    }

    fn allows(&self, split: &Split) -> bool {
        !(self.shuns_bound && super::choice::is_bounded(split))
    }

    fn probe(&mut self, store: &mut Store, fork: &Fork) -> Result<Probe> {
        let mut outcome = Probe::Hopeless;
        let Some(root) = fork.proof.open().first() else { return Ok(outcome) };
        for first in self.splits(store, root, View::Latest)? {
            let (mut proof, mut next) = (fork.proof.clone(), Some(first));
            for effort in (0..fork.effort).rev() {
                let Some(split) = next.filter(|split| self.allows(split)) else { break };
                proof = proof.after(store, split).map_err(stop_of)?;
                let Some(case) = proof.open().first().filter(|_| !fork.is_closed_in(&proof)) else {
                    return Ok(Probe::Closed(proof));
                };
                if effort == 0 {
                    outcome = Probe::Unfinished;
                    break;
                }
                next = self.best(store, case, View::Since(root.points))?;
            }
        }
        Ok(outcome)
    }
}

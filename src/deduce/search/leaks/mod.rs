//! Subset-minimal sets of secrets whose disclosure would give a goal away. A secret is a term that no
//! one can build: a name, a private function's term, or `pub(k)`.
//!
//! Derivability is monotone. So each largest harmless set of secrets yields a *clause*, the secrets
//! outside it, and every leak takes one from every clause. Candidates that do are tried smallest
//! first; one that turns out harmless is grown to give a new clause.

mod secrets;

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::Prover;
use crate::kernel::{Result, Stop, Store, Term};

/// The bounds: sets reported, candidates made, and terms handled by the search.
pub const MOST_LEAKS: usize = 1_000;
const CANDIDATES: usize = 200_000;
const EFFORT: u64 = 5_000_000;
/// What a search that is cut short counts for.
const CUT_SHORT: u64 = EFFORT / 24;

#[derive(Default)]
pub struct Leaks {
    pub sets: Vec<Vec<Term>>,
    /// If a bound was reached, the size of the sets that were being tried. None below that is missing.
    pub stopped_at_size: Option<usize>,
    /// Whether the rules gave ever new terms, so that a set that seemed harmless may not be.
    pub is_cut_short: bool,
    /// Whether the rules can use secrets that were not among those tried.
    pub is_partial: bool,
}

/// Tries secrets on one goal. They go into Γ after its first `base` members.
struct Trial<'a> {
    prover: &'a mut Prover,
    store: &'a mut Store,
    goal: Term,
    base: usize,
    /// The terms that have been handled, and whether some search was cut short.
    effort: u64,
    is_cut_short: bool,
}

impl Prover {
    pub fn leaks(&mut self, store: &mut Store, goal: Term) -> Result<Leaks> {
        self.trial(store, goal).leaks()
    }

    /// Whether `goal` would be derivable, were `secrets` known too.
    pub fn would_derive(
        &mut self,
        store: &mut Store,
        secrets: &[Term],
        goal: Term,
        effort: &mut u64,
    ) -> Result<bool> {
        let mut trial = self.trial(store, goal);
        let verdict = trial.gives_away(secrets);
        *effort += trial.effort;
        verdict
    }

    fn trial<'a>(&'a mut self, store: &'a mut Store, goal: Term) -> Trial<'a> {
        Trial { base: self.gamma.len(), prover: self, store, goal, effort: 0, is_cut_short: false }
    }
}

impl Drop for Trial<'_> {
    fn drop(&mut self) {
        self.prover.gamma.truncate(self.base);
    }
}

impl Trial<'_> {
    fn leaks(&mut self) -> Result<Leaks> {
        let (secrets, is_partial) = self.secrets()?;
        let (mut leaks, is_cut_short) = (self.find_leaks(&secrets)?, self.is_cut_short);
        let is_few = secrets.len() <= if is_cut_short { 8 } else { MOST_LEAKS };
        if leaks.sets.is_empty() && leaks.stopped_at_size.is_some() && is_few {
            leaks.sets.extend(self.any_leak(secrets)?);
        }
        if (is_cut_short || is_partial) && leaks.sets != [[]] {
            leaks.stopped_at_size = Some(usize::from(!is_cut_short));
        }
        Ok(Leaks { is_cut_short, is_partial, ..leaks })
    }

    /// The secrets that could make a difference, in order, and whether some may be missing.
    fn secrets(&mut self) -> Result<(Vec<Term>, bool)> {
        let (store, goal) = (&mut *self.store, self.goal);
        let roots = self.prover.gamma.members().iter().copied().chain([goal]).collect();
        let (mut secrets, is_partial) = secrets::of(store, roots)?;
        let saturation = self.prover.saturated(store, true)?;
        saturation.consider(store, &secrets)?;
        secrets.retain(|&secret| secret != goal && !saturation.is_known(secret));
        Ok((secrets, is_partial))
    }

    /// One minimal leak, of any size: all the secrets, less each that is not needed.
    fn any_leak(&mut self, mut secrets: Vec<Term>) -> Result<Option<Vec<Term>>> {
        if !self.suffices(&secrets)? {
            return Ok(None);
        }
        for at in (0..secrets.len()).rev() {
            let secret = secrets.remove(at);
            if !self.suffices(&secrets)? {
                secrets.insert(at, secret);
            }
        }
        Ok(Some(secrets))
    }

    fn find_leaks(&mut self, secrets: &[Term]) -> Result<Leaks> {
        let mut leaks = Leaks::default();
        let mut clauses: Vec<Vec<Term>> = Vec::new();
        let mut seen = FxHashSet::default();
        let mut candidates = VecDeque::from([Vec::new()]);
        while let Some(candidate) = candidates.pop_front() {
            self.store.budget.poll()?;
            let has = |secret: &Term| candidate.binary_search(secret).is_ok();
            if leaks.sets.iter().any(|leak| leak.iter().all(has)) {
                continue;
            }
            leaks.stopped_at_size = Some(candidate.len());
            if self.effort > EFFORT || seen.len() > CANDIDATES || leaks.sets.len() == MOST_LEAKS {
                return Ok(leaks);
            }
            let is_met =
                |clause: &&Vec<Term>| candidate.iter().any(|n| clause.binary_search(n).is_ok());
            let mut clause =
                clauses.iter().filter(|c| !is_met(c)).min_by_key(|clause| clause.len());
            if clause.is_none() {
                if self.suffices(&candidate)? {
                    leaks.sets.push(candidate);
                    continue;
                }
                let Some(new) = self.clause(secrets)? else { return Ok(leaks) };
                clauses.push(new);
                clause = clauses.last();
            }
            for &secret in clause.into_iter().flatten() {
                let mut larger = candidate.clone();
                larger.insert(larger.partition_point(|&other| other < secret), secret);
                if seen.insert(larger.clone()) {
                    candidates.push_back(larger);
                }
            }
        }
        Ok(Leaks { stopped_at_size: None, ..leaks })
    }

    /// Whether `secrets` alone give the goal away.
    fn suffices(&mut self, secrets: &[Term]) -> Result<bool> {
        self.prover.gamma.truncate(self.base);
        self.gives_away(secrets)
    }

    /// Adds `secrets` to Γ, and says whether the goal is then derivable.
    fn gives_away(&mut self, secrets: &[Term]) -> Result<bool> {
        let before = self.prover.saturated(self.store, false)?.effort;
        self.prover.gamma.extend(secrets.iter().copied());
        let is_derivable = match self.prover.is_derivable(self.store, self.goal) {
            Err(Stop::Unsaturated(_)) => {
                (self.effort, self.is_cut_short) = (self.effort + CUT_SHORT, true);
                false
            }
            verdict => verdict?,
        };
        self.effort += 10 + self.prover.saturated(self.store, false)?.effort.saturating_sub(before);
        Ok(is_derivable)
    }

    /// Adds secrets to Γ for as long as the goal stays underivable, and gives the others, in order.
    fn clause(&mut self, secrets: &[Term]) -> Result<Option<Vec<Term>>> {
        let (mut clause, mut pending) = (Vec::new(), vec![secrets]);
        while let Some(group) = pending.pop() {
            if self.effort > EFFORT {
                return Ok(None);
            }
            let before = self.prover.gamma.len();
            if self.gives_away(group)? {
                self.prover.gamma.truncate(before);
                match group.split_at(group.len() / 2) {
                    ([], secret) => clause.extend_from_slice(secret),
                    (first, second) => pending.extend([second, first]),
                }
            }
        }
        Ok(Some(clause))
    }
}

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
use crate::kernel::limits::Stop;
use crate::kernel::term::{Store, Term};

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

/// The work that has been done, and whether some search in it was cut short.
#[derive(Default)]
struct Effort {
    terms: u64,
    is_cut_short: bool,
}

impl Prover {
    pub fn leaks(&mut self, store: &mut Store, goal: Term) -> Result<Leaks, Stop> {
        let base = self.gamma.len();
        let leaks = self.secrets(store, goal).and_then(|(secrets, is_partial)| {
            let mut effort = Effort::default();
            let mut leaks = self.find_leaks(store, goal, &secrets, base, &mut effort)?;
            let is_few = secrets.len() <= if effort.is_cut_short { 8 } else { MOST_LEAKS };
            if leaks.sets.is_empty() && leaks.stopped_at_size.is_some() && is_few {
                leaks.sets.extend(self.any_leak(store, goal, secrets, base)?);
            }
            (leaks.is_cut_short, leaks.is_partial) = (effort.is_cut_short, is_partial);
            if (effort.is_cut_short || is_partial) && leaks.sets != [[]] {
                leaks.stopped_at_size = Some(usize::from(!effort.is_cut_short));
            }
            Ok(leaks)
        });
        self.gamma.truncate(base);
        leaks
    }

    /// The secrets that could make a difference, in order, and whether some may be missing.
    fn secrets(&mut self, store: &mut Store, goal: Term) -> Result<(Vec<Term>, bool), Stop> {
        let roots = self.gamma.members().iter().copied().chain([goal]).collect();
        let (mut secrets, is_partial) = secrets::of(store, roots)?;
        let saturation = self.saturated(store, true)?;
        saturation.consider(store, &secrets)?;
        secrets.retain(|&secret| secret != goal && !saturation.is_known(secret));
        Ok((secrets, is_partial))
    }

    /// One minimal leak, of any size: all the secrets, less each that is not needed.
    fn any_leak(
        &mut self,
        store: &mut Store,
        goal: Term,
        mut secrets: Vec<Term>,
        base: usize,
    ) -> Result<Option<Vec<Term>>, Stop> {
        let mut suffices = |secrets: &[Term]| {
            self.gamma.truncate(base);
            self.gives_away(store, goal, secrets, &mut Effort::default())
        };
        if !suffices(&secrets)? {
            return Ok(None);
        }
        for at in (0..secrets.len()).rev() {
            let secret = secrets.remove(at);
            if !suffices(&secrets)? {
                secrets.insert(at, secret);
            }
        }
        Ok(Some(secrets))
    }

    fn find_leaks(
        &mut self,
        store: &mut Store,
        goal: Term,
        secrets: &[Term],
        base: usize,
        effort: &mut Effort,
    ) -> Result<Leaks, Stop> {
        let mut leaks = Leaks::default();
        let mut clauses: Vec<Vec<Term>> = Vec::new();
        let mut seen = FxHashSet::default();
        let mut candidates = VecDeque::from([Vec::new()]);
        while let Some(candidate) = candidates.pop_front() {
            store.budget.poll()?;
            let has = |secret: &Term| candidate.binary_search(secret).is_ok();
            if leaks.sets.iter().any(|leak| leak.iter().all(has)) {
                continue;
            }
            leaks.stopped_at_size = Some(candidate.len());
            if effort.terms > EFFORT || seen.len() > CANDIDATES || leaks.sets.len() == MOST_LEAKS {
                return Ok(leaks);
            }
            let is_met =
                |clause: &&Vec<Term>| candidate.iter().any(|n| clause.binary_search(n).is_ok());
            let mut clause =
                clauses.iter().filter(|c| !is_met(c)).min_by_key(|clause| clause.len());
            if clause.is_none() {
                self.gamma.truncate(base);
                if self.gives_away(store, goal, &candidate, effort)? {
                    leaks.sets.push(candidate);
                    continue;
                }
                let Some(new) = self.clause(store, goal, secrets, effort)? else {
                    return Ok(leaks);
                };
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

    /// Whether `goal` would be derivable, were `secrets` known too.
    pub fn would_derive(
        &mut self,
        store: &mut Store,
        secrets: &[Term],
        goal: Term,
        effort: &mut u64,
    ) -> Result<bool, Stop> {
        let base = self.gamma.len();
        let mut own = Effort::default();
        let verdict = self.gives_away(store, goal, secrets, &mut own);
        *effort += own.terms;
        self.gamma.truncate(base);
        verdict
    }

    /// Adds `secrets` to Γ, and says whether the goal is then derivable.
    fn gives_away(
        &mut self,
        store: &mut Store,
        goal: Term,
        secrets: &[Term],
        effort: &mut Effort,
    ) -> Result<bool, Stop> {
        let before = self.saturated(store, false)?.effort;
        self.gamma.extend(secrets.iter().copied());
        let is_derivable = match self.is_derivable(store, goal) {
            Err(Stop::Unsaturated(_)) => {
                *effort = Effort { terms: effort.terms + CUT_SHORT, is_cut_short: true };
                false
            }
            verdict => verdict?,
        };
        effort.terms += 10 + self.saturated(store, false)?.effort.saturating_sub(before);
        Ok(is_derivable)
    }

    /// Adds secrets to Γ for as long as the goal stays underivable, and gives the others, in order.
    fn clause(
        &mut self,
        store: &mut Store,
        goal: Term,
        secrets: &[Term],
        effort: &mut Effort,
    ) -> Result<Option<Vec<Term>>, Stop> {
        let (mut clause, mut pending) = (Vec::new(), vec![secrets]);
        while let Some(group) = pending.pop() {
            if effort.terms > EFFORT {
                return Ok(None);
            }
            let before = self.gamma.len();
            if self.gives_away(store, goal, group, effort)? {
                self.gamma.truncate(before);
                match group.split_at(group.len() / 2) {
                    ([], secret) => clause.extend_from_slice(secret),
                    (first, second) => pending.extend([second, first]),
                }
            }
        }
        Ok(Some(clause))
    }
}

//! Subset-minimal sets of names whose disclosure would give a goal away.
//!
//! Derivability is monotone. So each largest harmless set of names yields a *clause*, the names
//! outside it, and every leak takes a name from every clause. Candidates that do are tried smallest
//! first; one that turns out harmless is grown to give a new clause.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::Prover;
use crate::interrupt;
use crate::limits::Stop;
use crate::term::{Store, Symbol, Term};

/// The bounds: sets reported, candidates made, and terms handled by the search.
pub const MOST_LEAKS: usize = 1_000;
const CANDIDATES: usize = 200_000;
const EFFORT: u64 = 5_000_000;

pub struct Leaks {
    pub sets: Vec<Vec<Term>>,
    /// If a bound was reached, the size of the sets that were being tried. None below that is missing.
    pub stopped_at_size: Option<usize>,
}

impl Prover {
    pub fn leaks(&mut self, store: &mut Store, goal: Term) -> Result<Leaks, Stop> {
        let base = self.gamma.len();
        let leaks = self.secrets(store, goal).and_then(|names| {
            let mut leaks = self.find_leaks(store, goal, &names, base)?;
            if leaks.sets.is_empty() && leaks.stopped_at_size.is_some() && names.len() <= MOST_LEAKS
            {
                leaks.sets.extend(self.any_leak(store, goal, names, base)?);
            }
            Ok(leaks)
        });
        self.gamma.truncate(base);
        leaks
    }

    /// The names that could make a difference, in order.
    fn secrets(&mut self, store: &mut Store, goal: Term) -> Result<Vec<Term>, Stop> {
        let mut names =
            store.subterms(self.gamma.members().iter().copied().chain([goal]), |_| true);
        names.retain(|&term| store.head(term) == Symbol::NAME && term != goal);
        let saturation = self.saturated(store, true)?;
        saturation.consider(store, &names)?;
        names.retain(|&name| !saturation.is_known(name));
        Ok(names)
    }

    /// One minimal leak, of any size: all the names, less each that is not needed.
    fn any_leak(
        &mut self,
        store: &mut Store,
        goal: Term,
        mut names: Vec<Term>,
        base: usize,
    ) -> Result<Option<Vec<Term>>, Stop> {
        let mut suffices = |names: &[Term]| {
            self.gamma.truncate(base);
            self.gives_away(store, goal, names, &mut 0)
        };
        if !suffices(&names)? {
            return Ok(None);
        }
        for at in (0..names.len()).rev() {
            let name = names.remove(at);
            if !suffices(&names)? {
                names.insert(at, name);
            }
        }
        Ok(Some(names))
    }

    fn find_leaks(
        &mut self,
        store: &mut Store,
        goal: Term,
        names: &[Term],
        base: usize,
    ) -> Result<Leaks, Stop> {
        let mut leaks = Leaks { sets: Vec::new(), stopped_at_size: None };
        let mut clauses: Vec<Vec<Term>> = Vec::new();
        let mut seen = FxHashSet::default();
        let mut candidates = VecDeque::from([Vec::new()]);
        let mut effort = 0;
        while let Some(candidate) = candidates.pop_front() {
            interrupt::poll()?;
            let has = |name: &Term| candidate.binary_search(name).is_ok();
            if leaks.sets.iter().any(|leak| leak.iter().all(has)) {
                continue;
            }
            leaks.stopped_at_size = Some(candidate.len());
            if effort > EFFORT || seen.len() > CANDIDATES || leaks.sets.len() == MOST_LEAKS {
                return Ok(leaks);
            }
            let is_met =
                |clause: &&Vec<Term>| candidate.iter().any(|n| clause.binary_search(n).is_ok());
            let mut clause =
                clauses.iter().filter(|c| !is_met(c)).min_by_key(|clause| clause.len());
            if clause.is_none() {
                self.gamma.truncate(base);
                if self.gives_away(store, goal, &candidate, &mut effort)? {
                    leaks.sets.push(candidate);
                    continue;
                }
                let Some(new) = self.clause(store, goal, names, &mut effort)? else {
                    return Ok(leaks);
                };
                clauses.push(new);
                clause = clauses.last();
            }
            for &name in clause.into_iter().flatten() {
                let mut larger = candidate.clone();
                larger.insert(larger.partition_point(|&other| other < name), name);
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
        let verdict = self.gives_away(store, goal, secrets, effort);
        self.gamma.truncate(base);
        verdict
    }

    /// Adds `names` to Γ, and says whether the goal is then derivable.
    fn gives_away(
        &mut self,
        store: &mut Store,
        goal: Term,
        names: &[Term],
        effort: &mut u64,
    ) -> Result<bool, Stop> {
        let before = self.saturated(store, false)?.effort;
        self.gamma.extend(names.iter().copied());
        let is_derivable = self.is_derivable(store, goal)?;
        *effort += 10 + self.saturated(store, false)?.effort.saturating_sub(before);
        Ok(is_derivable)
    }

    /// Adds names to Γ for as long as the goal stays underivable, and gives the others, in order.
    fn clause(
        &mut self,
        store: &mut Store,
        goal: Term,
        names: &[Term],
        effort: &mut u64,
    ) -> Result<Option<Vec<Term>>, Stop> {
        let (mut clause, mut pending) = (Vec::new(), vec![names]);
        while let Some(group) = pending.pop() {
            if *effort > EFFORT {
                return Ok(None);
            }
            let before = self.gamma.len();
            if self.gives_away(store, goal, group, effort)? {
                self.gamma.truncate(before);
                match group.split_at(group.len() / 2) {
                    ([], name) => clause.extend_from_slice(name),
                    (first, second) => pending.extend([second, first]),
                }
            }
        }
        Ok(Some(clause))
    }
}

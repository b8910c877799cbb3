//! When saturation is cut short, the rules are run backwards from the terms that matter.
//!
//! This finds `c(s(s(s(z))))` by `next(c(?x)) -> c(s(?x))` however deep it is. It never supports a no.

use super::Closure;
use super::clause::{Bank, Clause, Purpose};
use crate::deduce::theory::Reach;
use crate::deduce::theory::rewriting::facts::Facts;
use crate::deduce::trail::{Copied, Marks, Trail, undo_fields};
use crate::kernel::{Bindings, Result, Store, Substitution, Term};

/// How often the search may go to a term that is no smaller.
const MOST_GROWTH: u8 = 3;
/// The work that may be done: to start with, and for each term of the problem.
const FUEL: u64 = 100_000;
const FUEL_PER_TERM: u64 = 64;

#[derive(Clone, Default)]
struct Progress {
    is_started: bool,
    /// How many of the sought terms have been searched from.
    searched: usize,
    fuel: u64,
}

/// The terms that are sought: those of the problem, and those that would lead to them.
#[derive(Default)]
pub struct Backward {
    /// The rules, and what the left rules give from their right sides.
    clauses: Vec<Clause>,
    is_sought: Marks<bool>,
    /// Each with how often the way to it has grown.
    sought: Trail<(Term, u8)>,
    progress: Copied<Progress>,
}

impl Backward {
    pub fn is_sought(&self, term: Term) -> bool {
        self.is_sought.get(term)
    }

    /// Seeks `root` and its parts, and says how many of them are new.
    pub fn seek(&mut self, store: &Store, root: Term, growth: u8) -> u64 {
        let mut pending: smallvec::SmallVec<[Term; 16]> = smallvec::smallvec![root];
        let mut count = 0;
        while let Some(term) = pending.pop() {
            if !self.is_sought(term) {
                count += 1;
                self.is_sought.set(term, true);
                if store.signature.is_mentioned(store.head(term)) {
                    self.sought.push((term, growth));
                }
                pending.extend_from_slice(store.args(term));
            }
        }
        count
    }

    pub fn seek_given(&mut self, store: &Store, term: Term) {
        self.progress.fuel += FUEL_PER_TERM * self.seek(store, term, 0);
    }

    pub fn charge(&mut self, work: usize) {
        self.progress.fuel = self.progress.fuel.saturating_sub(work as u64);
    }
}

impl Closure {
    /// Takes one step of the search, unless none is left.
    pub(super) fn search_backward(&mut self, facts: &mut Facts, store: &mut Store) -> Result<bool> {
        let Backward { sought, progress, .. } = &mut self.backward;
        if !std::mem::replace(&mut progress.is_started, true) {
            progress.fuel += FUEL;
            self.start_backward(facts, store)?;
        } else if let Some(&(term, growth)) = sought.get(progress.searched)
            && progress.fuel > 0
        {
            progress.searched += 1;
            self.search_from(facts, store, term, growth)?;
        } else {
            // What is left must not use up the fuel of a later goal.
            progress.searched = sought.len();
            return Ok(false);
        }
        Ok(true)
    }

    fn start_backward(&mut self, facts: &mut Facts, store: &mut Store) -> Result<()> {
        let purpose = Purpose::Backward { growth: 0 };
        let mut clauses: Vec<_> =
            self.rules.iter().map(|rule| Clause { purpose, ..rule.clone() }).collect();
        // Saturation starts each rule from one hypothesis. Another may tell which term to seek.
        for clause in &clauses {
            let first = self.select(store, clause);
            for &pattern in &clause.hypotheses {
                if Some(pattern) != first && store.is_open(pattern) && !store.is_variable(pattern) {
                    self.subscribe(facts, store, clause, pattern)?;
                }
            }
        }
        let mut next = 0;
        while let Some(clause) = clauses.get(next).cloned()
            && facts.reach == Reach::Detours
        {
            next += 1;
            for (opening, principal) in clause.openings(store) {
                let mut parts = Bindings::new();
                if store.matches(principal, clause.conclusion, &mut parts)
                    && let Some(opened) = opening
                        .resolving(principal, &clause)
                        .instance(store, Substitution(parts))?
                {
                    let opened = opened.renamed(store, Bank::Working)?;
                    clauses.push(Clause { lineage: clause.lineage, purpose, ..opened });
                }
            }
        }
        clauses.retain(|clause| !store.is_variable(clause.conclusion));
        self.backward.clauses = clauses;
        Ok(())
    }

    fn search_from(
        &mut self,
        facts: &mut Facts,
        store: &mut Store,
        term: Term,
        growth: u8,
    ) -> Result<()> {
        if facts.is_known(term) {
            return Ok(());
        }
        facts.track(store, term);
        let size = self.sizes.whole(store, term);
        for index in 0..self.backward.clauses.len() {
            let Some(clause) = self.backward.clauses[index].aimed(store, term) else { continue };
            let grows = clause.hypotheses.iter().any(|&own| self.sizes.whole(store, own) >= size);
            let growth = growth + u8::from(grows);
            if growth <= MOST_GROWTH {
                self.queue(facts, Clause { purpose: Purpose::Backward { growth }, ..clause })?;
            }
        }
        Ok(())
    }
}

undo_fields!(Backward: is_sought, sought, progress);

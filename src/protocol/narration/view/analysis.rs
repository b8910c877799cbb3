//! What a participant does with a message: it opens what it can, and compares what it can rebuild.

use rustc_hash::FxHashSet;

use super::reach::within_reach;
use super::{View, prover_of};
use crate::deduce::search::Prover;
use crate::kernel::{Bindings, Images, Store, Term};
use crate::protocol::narration::openings::Opening;
use crate::protocol::narration::{Fault, is_algebraic, is_composed};

/// The number of symbols in a term, as a tree.
fn size(store: &Store, term: Term) -> usize {
    store.args(term).iter().map(|&arg| size(store, arg)).sum::<usize>() + 1
}

impl View<'_> {
    /// Opens and compares until nothing is left to do. A sum or a power waits for the rest, which may
    /// bring the values in it.
    pub(super) fn analyse(&mut self, store: &mut Store) -> Result<(), Fault> {
        loop {
            store.budget.poll()?;
            self.postponed = None;
            if !(self.admit_plain(store)?
                || self.open(store)?
                || self.admit_algebraic(store)?
                || self.extract(store)?)
            {
                return self.postponed.take().map_or_else(|| self.compare(store), Err);
            }
        }
    }

    /// A recipe may go through a term that has yet to be opened. Its step is then tried again later.
    fn unless_early<T>(&mut self, outcome: Result<T, Fault>) -> Result<Option<T>, Fault> {
        match outcome {
            Err(fault @ Fault::Inexpressible(_)) => {
                self.postponed = Some(fault);
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }

    /// This and the other steps of the analysis say whether they have done anything.
    fn admit_plain(&mut self, store: &mut Store) -> Result<bool, Fault> {
        let plain = self.arrivals.iter().position(|arrival| !is_algebraic(store, arrival.0));
        let Some(at) = plain else { return Ok(false) };
        self.admit(store, at, None)
    }

    fn admit_algebraic(&mut self, store: &mut Store) -> Result<bool, Fault> {
        let Some(&(term, _)) = self.arrivals.first() else { return Ok(false) };
        let shape = if self.held.contains_key(&term) { Ok(None) } else { self.shape(store, term) };
        self.unless_early(shape)?.map_or(Ok(false), |shape| self.admit(store, 0, shape))
    }

    fn admit(&mut self, store: &mut Store, at: usize, shape: Option<Term>) -> Result<bool, Fault> {
        let (term, pattern) = self.arrivals.remove(at);
        if let Some(known) = self.held.get(&term).copied().or(shape) {
            self.equations.equate(store, known, pattern)?;
        }
        self.hold(term, pattern);
        Ok(true)
    }

    /// Applies the openings that have become possible.
    fn open(&mut self, store: &mut Store) -> Result<bool, Fault> {
        let (held, before) = (self.prover.gamma.members().to_vec(), self.opened.len());
        for &term in &held {
            store.budget.poll()?;
            for (position, opening) in self.openings.clone().iter().enumerate() {
                for values in opening.instances(store, term, &held) {
                    let attempt = (term, position, values);
                    if !self.opened.contains(&attempt) {
                        let outcome = self.apply(store, opening, term, &attempt.2);
                        let is_applied = self.unless_early(outcome)? == Some(true);
                        self.opened.extend(is_applied.then_some(attempt));
                    }
                }
            }
        }
        Ok(self.opened.len() > before)
    }

    /// The held terms, less these and those that they came out of: one that has such a term in it and
    /// has been opened, or a sum with such a part.
    fn apart_from(&self, store: &Store, terms: &[Term]) -> Vec<Term> {
        let opened: FxHashSet<Term> = self.opened.iter().map(|opened| opened.0).collect();
        let terms: FxHashSet<Term> = terms.iter().copied().collect();
        let (mut holders, mut sources) = (terms.clone(), FxHashSet::default());
        for term in store.subterms(self.held.keys().copied(), |_| true) {
            let has = |set: &FxHashSet<Term>| store.args(term).iter().any(|arg| set.contains(arg));
            holders.extend(has(&holders).then_some(term));
            let is_source = (opened.contains(&term) && holders.contains(&term))
                || (is_algebraic(store, term) && has(&sources));
            sources.extend(is_source.then_some(term));
        }
        let held = self.held.keys().copied();
        held.filter(|held| !terms.contains(held) && !sources.contains(held)).collect()
    }

    /// An opening works only on terms of its form, so to apply it is to check that form.
    fn apply(
        &mut self,
        store: &mut Store,
        opening: &Opening,
        term: Term,
        values: &Bindings,
    ) -> Result<bool, Fault> {
        let instance = |store: &mut Store, pattern, values: &Bindings| {
            let written = store.instantiate(pattern, values);
            store.rewrite(written)
        };
        let mut results = Vec::new();
        for &result in &opening.results {
            let value = instance(store, result, values)?;
            // A rule that makes a larger term, as one that re-encrypts does, opens nothing.
            if store.is_open(result) && size(store, value) > size(store, term) {
                return Ok(false);
            }
            results.push((value, result));
        }
        let mut checks = vec![(self.held[&term], opening.pattern)];
        for &part in &opening.beside {
            let value = instance(store, part, values)?;
            let Some(pattern) = self.express(store, value)? else { return Ok(false) };
            checks.push((pattern, part));
        }
        let variables: Bindings =
            values.iter().map(|&(own, value)| (own, self.variable(store, value))).collect();
        for (pattern, form) in checks {
            let form = instance(store, form, &variables)?;
            self.equations.equate(store, pattern, form)?;
        }
        for (value, result) in results {
            self.arrivals.push((value, instance(store, result, &variables)?));
        }
        Ok(true)
    }

    /// Holds one more part of a sum or a power that can be computed.
    fn extract(&mut self, store: &mut Store) -> Result<bool, Fault> {
        let algebraic = self.held.keys().filter(|&&term| is_algebraic(store, term));
        let parts: Vec<Term> = algebraic.flat_map(|&term| store.args(term)).copied().collect();
        for part in parts {
            let outcome =
                if self.held.contains_key(&part) { Ok(None) } else { self.express(store, part) };
            if let Some(pattern) = self.unless_early(outcome)?.flatten() {
                // A generated value has its sort, wherever it comes from.
                let variable = self.variable(store, part);
                self.equations.equate(store, pattern, variable)?;
                self.hold(part, variable);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Compares each held term with any other way to compute it.
    fn compare(&mut self, store: &mut Store) -> Result<(), Fault> {
        let opened = self.opened.iter().map(|opened| opened.0).collect();
        let reach = within_reach(store, &mut self.prover, &opened)?;
        for term in self.prover.gamma.members().to_vec() {
            store.budget.poll()?;
            if self.rebuilt.contains(&term) {
                continue;
            }
            let mut other = None;
            if is_composed(store, term) {
                other = self.over_args(store, term, &mut Self::express)?;
                self.rebuilt.extend(other.map(|_| term));
            }
            let pattern = self.equations.current(store, self.held[&term])?;
            let is_whole =
                is_algebraic(store, term) || self.equations.variables.contains_key(&pattern);
            let is_new = other.is_none() && !self.compared.contains(&term);
            if is_new && is_whole && reach.contains(&term) {
                let others = &mut prover_of(self.apart_from(store, &[term]));
                other = self.express_from(store, others, term, &Images::default())?;
                self.compared.extend(other.map(|_| term));
            }
            if let Some(other) = other {
                self.equations.equate(store, pattern, other)?;
            }
        }
        Ok(())
    }

    /// The pattern of a sum or a power that has just come. There is none if it has a long-term secret
    /// that the receiver lacks, for then any message would do.
    fn shape(&mut self, store: &mut Store, term: Term) -> Result<Option<Term>, Fault> {
        let waiting = self.arrivals.iter().map(|arrival| arrival.0).chain([term]);
        let waiting: Vec<_> = waiting.filter(|term| !self.held.contains_key(term)).collect();
        let (gamma, mut lacked) = (self.apart_from(store, &waiting), Images::default());
        let mut after = prover_of([&gamma[..], &[term]].concat());
        let mut before = prover_of(gamma);
        for part in store.subterms([term], |_| true) {
            if self.narration.maker(part).is_some()
                && !before.is_derivable(store, part)?
                && after.is_derivable(store, part)?
            {
                lacked.insert(part, self.variable(store, part));
                before.gamma.push(part);
            }
        }
        self.outline(store, &mut before, term, &mut lacked)
    }

    /// `term` with a variable for each value that is `lacked`. The variables are new, even for values
    /// that an earlier sum hid: the receiver cannot tell that they are the same.
    fn outline(
        &mut self,
        store: &mut Store,
        prover: &mut Prover,
        term: Term,
        lacked: &mut Images,
    ) -> Result<Option<Term>, Fault> {
        match self.express_from(store, prover, term, lacked)? {
            None if self.narration.maker(term).is_some() => {
                Ok(Some(*lacked.entry(term).or_insert_with(|| self.variable(store, term))))
            }
            None if is_composed(store, term) => {
                self.over_args(store, term, &mut |view, store, arg| {
                    view.outline(store, prover, arg, lacked)
                })
            }
            pattern => Ok(pattern),
        }
    }
}

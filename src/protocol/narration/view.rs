//! What one participant holds: each term of the narrated run, with the pattern that it has for it.

use std::collections::VecDeque;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::equations::Equations;
use super::openings::{Opening, openings};
use super::{Fault, Lack, Narration, is_algebraic, is_composed, local};
use crate::interrupt;
use crate::kernel::Gamma;
use crate::kernel::role::Reception;
use crate::limits::Stop;
use crate::search::Prover;
use crate::term::{Bindings, Images, Store, Symbol, Term};
use crate::transform;

pub struct View<'a> {
    narration: &'a Narration,
    participant: usize,
    /// The names that are parameters or fresh in its role, with their variables.
    locals: Images,
    /// What it knew at the start, and the messages since.
    given: Vec<Term>,
    held: IndexMap<Term, Term>,
    /// Its Γ is the terms that are held.
    prover: Prover,
    /// Terms with their patterns, which have yet to be compared with those that are held.
    arrivals: VecDeque<(Term, Term)>,
    openings: Rc<[Opening]>,
    /// A held term, the position of an opening, and the values with which that has been applied.
    opened: FxHashSet<(Term, usize, Bindings)>,
    /// The held terms that have been compared with what their arguments make.
    rebuilt: FxHashSet<Term>,
    pub equations: Equations,
}

/// The number of symbols in a term, as a tree.
fn size(store: &Store, term: Term) -> usize {
    store.args(term).iter().map(|&arg| size(store, arg)).sum::<usize>() + 1
}

impl<'a> View<'a> {
    pub fn new(
        store: &mut Store,
        narration: &'a Narration,
        participant: usize,
    ) -> Result<Self, Fault> {
        let own = &narration.participants[participant];
        let names: Vec<_> =
            narration.parameters().chain(own.generates.iter().map(|made| made.0)).collect();
        let mut view = Self {
            narration,
            participant,
            locals: names.iter().map(|&name| (name, local(store, name))).collect(),
            given: [&names[..], &narration.trusted, &own.knows].concat(),
            held: IndexMap::new(),
            prover: Prover::default(),
            arrivals: VecDeque::new(),
            openings: openings(store).into(),
            opened: FxHashSet::default(),
            rebuilt: FxHashSet::default(),
            equations: Equations::default(),
        };
        for term in view.given.clone() {
            let pattern = substituted(store, term, view.locals.clone())?;
            view.hold(term, pattern);
        }
        view.analyse(store)?;
        view.equations.settle(store)?;
        Ok(view)
    }

    pub fn lack(&self, term: Term) -> Lack {
        Lack { participant: self.participant, term, gamma: self.given.clone() }
    }

    /// The parts of messages that are still variables for any message.
    pub fn unchecked(&self, store: &mut Store) -> impl Iterator<Item = Term> + use<> {
        let is_unchecked = |(&term, &pattern): (&Term, &Term)| {
            let pattern = self.equations.current(store, pattern).ok()?;
            let is_shut = store.args(term).iter().any(|arg| !self.held.contains_key(arg));
            (self.equations.is_blank(pattern) && is_shut && is_composed(store, term))
                .then_some(term)
        };
        self.held.iter().filter_map(is_unchecked).collect::<Vec<_>>().into_iter()
    }

    /// The reception of a message, with every check that it makes possible. Its variables are not listed.
    pub fn receive(&mut self, store: &mut Store, term: Term) -> Result<Reception, Fault> {
        let message = self.variable(store, term);
        self.given.push(term);
        self.arrivals.push_back((term, message));
        self.analyse(store)?;
        let matches = self.equations.settle(store)?;
        let message = self.equations.current(store, message)?;
        debug_assert_eq!(self.value(store, message)?, term);
        for &[left, right] in &matches {
            debug_assert_eq!(self.value(store, left)?, self.value(store, right)?);
        }
        Ok(Reception { message, matches, variables: Vec::new() })
    }

    /// The pattern with which it computes `term`, if it can.
    pub fn express(&mut self, store: &mut Store, term: Term) -> Result<Option<Term>, Fault> {
        if let Some(&pattern) = self.held.get(&term) {
            return Ok(Some(self.equations.current(store, pattern)?));
        }
        match recipe(store, &mut self.prover, term)? {
            Some(recipe) => self.follow(store, recipe, term, &Images::default()).map(Some),
            None => Ok(None),
        }
    }

    /// A pattern for a term that it need not be able to compute, such as its peer's private key.
    pub fn mention(&mut self, store: &mut Store, term: Term) -> Result<Option<Term>, Fault> {
        if let Some(pattern) = self.express(store, term)? {
            return Ok(Some(pattern));
        }
        if self.narration.maker(term).is_some() {
            // It may be hidden in a sum or a power.
            let held = self.held.values().map(|&pattern| self.equations.current(store, pattern));
            let held = held.collect::<Result<Vec<_>, _>>()?;
            let is_it = |variable: &Term| {
                self.equations.variables.get(variable).is_some_and(|own| own.value == term)
            };
            return Ok(store.variables(&held).into_iter().find(is_it));
        }
        self.over_args(store, term, &mut Self::mention)
    }

    /// `term` over the patterns of its arguments, if each has one.
    fn over_args(
        &mut self,
        store: &mut Store,
        term: Term,
        pattern: &mut dyn FnMut(&mut Self, &mut Store, Term) -> Result<Option<Term>, Fault>,
    ) -> Result<Option<Term>, Fault> {
        let mut args = store.args(term).to_vec();
        for arg in &mut args {
            let Some(own) = pattern(self, store, *arg)? else { return Ok(None) };
            *arg = own;
        }
        Ok(Some(store.normal_with_args(term, &args)?))
    }

    fn variable(&mut self, store: &mut Store, value: Term) -> Term {
        self.equations.variable(store, value, self.narration.maker(value).map(|maker| maker.1))
    }

    fn hold(&mut self, term: Term, pattern: Term) {
        self.held.insert(term, pattern);
        self.prover.gamma.push(term);
    }

    /// Opens and compares until nothing is left to do. A sum or a power waits for the rest, which may
    /// bring the values in it.
    fn analyse(&mut self, store: &mut Store) -> Result<(), Fault> {
        loop {
            interrupt::poll()?;
            let plain = self.arrivals.iter().position(|arrival| !is_algebraic(store, arrival.0));
            if plain.is_none() && self.open(store)? {
                continue;
            }
            match self.arrivals.remove(plain.unwrap_or(0)) {
                Some((term, pattern)) => self.admit(store, term, pattern)?,
                None if self.extract(store)? => {}
                None => return self.compare(store),
            }
        }
    }

    fn admit(&mut self, store: &mut Store, term: Term, pattern: Term) -> Result<(), Fault> {
        let known = match self.held.get(&term) {
            Some(&known) => Some(known),
            None if is_algebraic(store, term) => self.shape(store, term)?,
            // Anything else is compared once all is open.
            None => None,
        };
        if let Some(known) = known {
            self.equations.equate(store, known, pattern)?;
        }
        self.hold(term, pattern);
        Ok(())
    }

    /// Applies the openings that have become possible, and says whether there were any.
    fn open(&mut self, store: &mut Store) -> Result<bool, Fault> {
        let (held, before) = (self.prover.gamma.members().to_vec(), self.opened.len());
        let mut postponed = None;
        for &term in &held {
            for (position, opening) in self.openings.clone().iter().enumerate() {
                for values in opening.instances(store, term, &held) {
                    let attempt = (term, position, values);
                    if self.opened.contains(&attempt) {
                        continue;
                    }
                    match self.apply(store, opening, term, &attempt.2) {
                        Ok(is_applied) => self.opened.extend(is_applied.then_some(attempt)),
                        // The key may be in a term that has yet to be opened.
                        Err(fault @ Fault::Inexpressible(_)) => postponed = Some(fault),
                        Err(fault) => return Err(fault),
                    }
                }
            }
        }
        let has_opened = self.opened.len() > before;
        postponed.filter(|_| !has_opened && self.arrivals.is_empty()).map_or(Ok(has_opened), Err)
    }

    /// The held terms, less these and those that they came out of.
    fn apart_from(&self, store: &Store, terms: &[Term]) -> Vec<Term> {
        let is_source = |held: Term| {
            terms.iter().any(|&term| store.contains(held, term))
                && self.opened.iter().any(|opened| opened.0 == held)
        };
        self.held
            .keys()
            .copied()
            .filter(|held| !terms.contains(held) && !is_source(*held))
            .collect()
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
            self.arrivals.push_back((value, instance(store, result, &variables)?));
        }
        Ok(true)
    }

    /// Holds one more part of a sum or a power that can be computed, and says whether there was one.
    fn extract(&mut self, store: &mut Store) -> Result<bool, Fault> {
        let algebraic = self.held.keys().filter(|&&term| is_algebraic(store, term));
        let parts: Vec<Term> = algebraic.flat_map(|&term| store.args(term)).copied().collect();
        for part in parts {
            if !self.held.contains_key(&part)
                && let Some(pattern) = self.express(store, part)?
            {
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
        for term in self.prover.gamma.members().to_vec() {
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
            if other.is_none() && is_whole {
                let others = &mut prover_of(self.apart_from(store, &[term]));
                other = self.express_from(store, others, term, &Images::default())?;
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

    /// As [`Self::express`], from another Γ. Each member is held, or has its pattern in `more`.
    fn express_from(
        &self,
        store: &mut Store,
        prover: &mut Prover,
        term: Term,
        more: &Images,
    ) -> Result<Option<Term>, Fault> {
        let recipe = recipe(store, prover, term)?;
        recipe.map(|recipe| self.follow(store, recipe, term, more)).transpose()
    }

    /// The pattern that comes of doing to the held patterns what a recipe for `goal` does to the terms.
    fn follow(
        &self,
        store: &mut Store,
        recipe: Term,
        goal: Term,
        more: &Images,
    ) -> Result<Term, Fault> {
        let (mut values, mut patterns) = (Images::default(), Images::default());
        let held = |value: Term| self.held.get(&value).or(more.get(&value)).copied();
        for step in store.subterms([recipe], |step| store.hole_content(step).is_none()) {
            let mut over = |images: &Images| {
                let args: Option<Vec<Term>> =
                    store.args(step).iter().map(|arg| images.get(arg).copied()).collect();
                args.map_or(Ok(None), |args| perform(store, step, &args))
            };
            let (value, made) = (over(&values)?, over(&patterns)?);
            let value = store.hole_content(step).or(value);
            let known = value.and_then(held);
            let pattern = if value == Some(goal) { made.or(known) } else { known.or(made) };
            let (value, pattern) =
                value.zip(pattern).ok_or(Fault::Inexpressible(self.participant))?;
            values.insert(step, value);
            patterns.insert(step, self.equations.current(store, pattern)?);
        }
        debug_assert_eq!(self.value(store, patterns[&recipe])?, goal);
        Ok(patterns[&recipe])
    }

    /// What a pattern is in the narrated run.
    fn value(&self, store: &mut Store, pattern: Term) -> Result<Term, Stop> {
        let received =
            self.equations.variables.iter().map(|(&variable, own)| (variable, own.value));
        let locals = self.locals.iter().map(|(&name, &local)| (local, name));
        substituted(store, pattern, received.chain(locals).collect())
    }
}

/// One step of a recipe on these arguments. There is no result if they lack the form that it opens.
fn perform(store: &mut Store, step: Term, args: &[Term]) -> Result<Option<Term>, Stop> {
    let part = |head, at: usize| store.binary(args[0], head).map(|parts| parts[at]);
    Ok(match store.head(step) {
        Symbol::HOLE => None,
        Symbol::FST => part(Symbol::PAIR, 0),
        Symbol::SND => part(Symbol::PAIR, 1),
        Symbol::DEC => part(Symbol::ENC, 0),
        Symbol::READ_SIGNED => part(Symbol::SIGN, 0),
        Symbol::UNBLIND => part(Symbol::BLIND, 0),
        Symbol::UNBLIND_SIGNED => store
            .signed_blind(args[0])
            .map(|[message, _, key]| store.construct(Symbol::SIGN, &[message, key])),
        _ => Some(store.normal_with_args(step, args)?),
    })
}

pub fn prover_of(gamma: Vec<Term>) -> Prover {
    let mut prover = Prover::default();
    prover.gamma = Gamma::of(gamma);
    prover
}

/// The normal form of `term`, with some parts replaced by their images.
pub fn substituted(store: &mut Store, term: Term, mut images: Images) -> Result<Term, Stop> {
    store.rebuild(term, &mut images, &|_, _| None, Store::normal_with_args)
}

fn recipe(store: &mut Store, prover: &mut Prover, goal: Term) -> Result<Option<Term>, Stop> {
    let Some(derivation) = prover.prove(store, goal)? else { return Ok(None) };
    transform::recipe(store, |term| prover.gamma.contains(term), goal, &derivation).map(Some)
}

//! What one participant holds: each term of the narrated run, with the pattern that it has for it.

mod analysis;
mod reach;

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::equations::Equations;
use super::openings::{Opening, openings};
use super::{Fault, Lack, Narration, is_composed, local};
use crate::deduce::search::Prover;
use crate::deduce::transform;
use crate::kernel::role::Reception;
use crate::kernel::{Bindings, Gamma, Images, Result, Store, Symbol, Term};

/// The pattern for a term, if the participant has one.
type Expressed = Result<Option<Term>, Fault>;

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
    arrivals: Vec<(Term, Term)>,
    openings: Rc<[Opening]>,
    /// A held term, the position of an opening, and the values with which that has been applied.
    opened: FxHashSet<(Term, usize, Bindings)>,
    /// The held terms that have been compared with what their arguments make.
    rebuilt: FxHashSet<Term>,
    /// Those that have been compared with what the other held terms make. Any further way to compute one
    /// has a newer term in it, which is compared in its turn.
    compared: FxHashSet<Term>,
    /// Why a step of the analysis has had to wait.
    postponed: Option<Fault>,
    pub equations: Equations,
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
            arrivals: Vec::new(),
            openings: openings(store).into(),
            opened: FxHashSet::default(),
            rebuilt: FxHashSet::default(),
            compared: FxHashSet::default(),
            postponed: None,
            equations: Equations::default(),
        };
        for term in view.given.clone() {
            store.budget.poll()?;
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
    pub fn unchecked(&self, store: &mut Store) -> Vec<Term> {
        let is_unchecked = |(&term, &pattern): (&Term, &Term)| {
            let pattern = self.equations.current(store, pattern).ok()?;
            let is_shut = store.args(term).iter().any(|arg| !self.held.contains_key(arg));
            (self.equations.is_blank(pattern) && is_shut && is_composed(store, term))
                .then_some(term)
        };
        self.held.iter().filter_map(is_unchecked).collect()
    }

    /// The reception of a message, with every check that it makes possible. Its variables are not listed.
    pub fn receive(&mut self, store: &mut Store, term: Term) -> Result<Reception, Fault> {
        let message = self.variable(store, term);
        self.given.push(term);
        self.arrivals.push((term, message));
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
    pub fn express(&mut self, store: &mut Store, term: Term) -> Expressed {
        store.budget.poll()?;
        if let Some(&pattern) = self.held.get(&term) {
            return Ok(Some(self.equations.current(store, pattern)?));
        }
        let recipe = recipe(store, &mut self.prover, term)?;
        recipe.map(|recipe| self.follow(store, recipe, term, &Images::default())).transpose()
    }

    /// A pattern for a term that it need not be able to compute, such as its peer's private key.
    pub fn mention(&mut self, store: &mut Store, term: Term) -> Expressed {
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
        pattern: &mut dyn FnMut(&mut Self, &mut Store, Term) -> Expressed,
    ) -> Expressed {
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

    /// As [`Self::express`], from another Γ. Each member is held, or has its pattern in `more`.
    fn express_from(
        &self,
        store: &mut Store,
        prover: &mut Prover,
        term: Term,
        more: &Images,
    ) -> Expressed {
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
    fn value(&self, store: &mut Store, pattern: Term) -> Result<Term> {
        let received =
            self.equations.variables.iter().map(|(&variable, own)| (variable, own.value));
        let locals = self.locals.iter().map(|(&name, &local)| (local, name));
        substituted(store, pattern, received.chain(locals).collect())
    }
}

/// One step of a recipe on these arguments. There is no result if they lack the form that it opens.
fn perform(store: &mut Store, step: Term, args: &[Term]) -> Result<Option<Term>> {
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
pub fn substituted(store: &mut Store, term: Term, mut images: Images) -> Result<Term> {
    store.rebuild(term, &mut images, &|_, _| None, Store::normal_with_args)
}

fn recipe(store: &mut Store, prover: &mut Prover, goal: Term) -> Result<Option<Term>> {
    let Some(derivation) = prover.prove(store, goal)? else { return Ok(None) };
    transform::recipe(store, |term| prover.gamma.contains(term), goal, &derivation).map(Some)
}

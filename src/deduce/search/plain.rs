//! Making a short derivation as plain as a person would.
//!
//! The search keeps the first way to each term. From `g ^ s`, `s` and `n` it has `g ^ n` by taking a
//! root, though `g` is public. So each part of the recipe is compared with simply making its value, and
//! if that gives a smaller recipe, the derivation is made from it.

use rustc_hash::FxHashMap;

use super::idle::drop_idle_steps;
use super::{Prover, extract};
use crate::deduce::transform::{self, Reducer};
use crate::kernel::natural::{self, Fault, Natural};
use crate::kernel::{
    AlgebraKind, Context, Count, Derivation, Gamma, Left, Result, Rule, Store, Summand, Symbol,
    Term,
};

/// Nobody reads a derivation, a recipe or a term with more steps or symbols than this.
const SHORT: usize = 100;

struct Recipes<'a> {
    store: &'a mut Store,
    gamma: &'a Gamma,
    /// The smallest recipe so far for each term that has been looked at, if it has any.
    best: FxHashMap<Term, Option<Term>>,
}

impl Prover {
    /// A derivation of Γ ⊢ `goal` whose recipe is smaller than that of `found`, if one is at hand.
    pub(super) fn plainer(
        &self,
        store: &mut Store,
        goal: Term,
        found: &Derivation,
    ) -> Result<Option<Derivation>> {
        let gamma = &self.gamma;
        let is_short = |step: &Derivation| match step.rule() {
            &Rule::Id(Context::Nested(_, root)) => size(store, root) <= SHORT,
            Rule::Id(Context::Sum(_, holes)) => holes.len() <= SHORT,
            _ => true,
        };
        if found.size() > SHORT as u64
            || !found.steps().any(|step| may_be_roundabout(store, step.rule()))
            || !found.steps().all(is_short)
        {
            return Ok(None);
        }
        let recipe = |store: &mut Store, derivation: &Derivation| {
            transform::recipe(store, |term| gamma.contains(term), goal, derivation)
        };
        let first = recipe(store, found)?;
        let Some(natural) = checked(store, gamma, goal, first)? else { return Ok(None) };
        let best = Recipes { store, gamma, best: FxHashMap::default() }.improve(&natural)?;
        if size(store, best) >= size(store, first).min(SHORT) {
            return Ok(None);
        }
        let Some(natural) = checked(store, gamma, goal, best)? else { return Ok(None) };
        let plain = normal_derivation(store, gamma, goal, &natural)?;
        let result = recipe(store, &plain)?;
        Ok((plain.is_normal() && size(store, result) < size(store, first)).then_some(plain))
    }
}

/// Whether a step does more than to make a term from two parts, or to take out names.
fn may_be_roundabout(store: &Store, rule: &Rule) -> bool {
    let is_name = |&term: &Term| store.head(term) == Symbol::NAME;
    match *rule {
        Rule::Id(Context::Nested(..)) => true,
        Rule::Id(Context::Sum(operator, ref holes)) => {
            holes.len() > 2 || holes.iter().any(|hole| store.head(hole.atom) == operator)
        }
        Rule::Left(Left::Pair, pair) => !store.args(pair).iter().all(is_name),
        Rule::Left(_, locked) => !is_name(&store.args(locked)[0]),
        _ => false,
    }
}

fn checked(store: &mut Store, gamma: &Gamma, goal: Term, recipe: Term) -> Result<Option<Natural>> {
    match natural::check(store, gamma, goal, recipe) {
        Err(Fault::Stop(stop)) => Err(stop),
        natural => Ok(natural.ok()),
    }
}

/// The translation of `natural`, with no cut that can go and no idle step.
fn normal_derivation(
    store: &mut Store,
    gamma: &Gamma,
    goal: Term,
    natural: &Natural,
) -> Result<Derivation> {
    let used = Gamma::of(natural.steps().filter_map(|step| store.hole_content(step)));
    let mut reducer = Reducer::new(used, goal, transform::from_natural(store, natural)?);
    while reducer.reduce_cut(store)?.is_some() || reducer.permute(store)?.is_some() {}
    let (mut last, mut steps) = (reducer.unchecked_result(), Vec::new());
    while let (true, [side @ .., main]) = (last.rule().is_left(), last.premises()) {
        steps.push((last.rule().clone(), side.first().cloned()));
        last = main.clone();
    }
    if last.cuts() == 0 {
        drop_idle_steps(store, gamma, &mut steps, &last)?;
    }
    Ok(extract::chained(steps, last))
}

/// The symbols of a recipe, counted only until there are too many.
fn size(store: &Store, recipe: Term) -> usize {
    let (mut pending, mut size) = (vec![recipe], 0);
    while let Some(part) = pending.pop().filter(|_| size <= SHORT) {
        size += 1;
        if store.is_sum(part) {
            let is_marked = |part: &Summand| part.degree > 0 || !part.count.is_one();
            size += store.summands(store.head(part), part).filter(is_marked).count();
        }
        pending.extend(natural::premises(store, part));
    }
    size
}

impl Recipes<'_> {
    fn improve(mut self, natural: &Natural) -> Result<Term> {
        let mut improved = FxHashMap::default();
        for step in natural.steps() {
            let premises = natural::premises(self.store, step).iter();
            let args: Vec<Term> = premises.map(|premise| improved[premise]).collect();
            let own = if args.is_empty() { step } else { self.store.with_args(step, &args)? };
            let conclusion = natural.conclusion(step);
            let made = self.made(conclusion)?;
            let best = self.smallest([Some(own), made]).unwrap_or(own);
            improved.insert(step, best);
            self.best.insert(conclusion, Some(best));
        }
        Ok(improved[&natural.recipe()])
    }

    fn smallest(&self, recipes: impl IntoIterator<Item = Option<Term>>) -> Option<Term> {
        recipes.into_iter().flatten().min_by_key(|&recipe| size(self.store, recipe))
    }

    /// A recipe that takes nothing apart beyond what has been. Only a short term gets one, which bounds
    /// the recursion.
    fn made(&mut self, term: Term) -> Result<Option<Term>> {
        if self.gamma.contains(term) {
            return Ok(Some(self.store.hole(term)));
        } else if let Some(&best) = self.best.get(&term) {
            return Ok(best);
        } else if !self.store.is_within(term, SHORT) {
            return Ok(None);
        }
        self.best.insert(term, None);
        let mut ways = vec![self.built(term)?];
        if self.store.is_sum(term) || self.store.head(term) == Symbol::POWER {
            for &member in self.gamma.members().iter().take(SHORT) {
                ways.push(self.completing(member, term)?);
            }
        }
        let best = self.smallest(ways);
        self.best.insert(term, best);
        Ok(best)
    }

    /// The head of `term`, over recipes for its arguments.
    fn built(&mut self, term: Term) -> Result<Option<Term>> {
        let (head, mut args) = (self.store.head(term), self.store.args(term).to_vec());
        let is_algebraic = head == Symbol::POWER || self.store.is_sum(term);
        if !is_algebraic && !self.store.signature.can_build(head) {
            return Ok(None);
        }
        for arg in &mut args {
            let Some(recipe) = self.made(*arg)? else { return Ok(None) };
            *arg = recipe;
        }
        self.store.with_args(term, &args).map(Some)
    }

    /// A sum as `member` and the rest of it, or a power as `member` raised to the rest of its exponent.
    fn completing(&mut self, member: Term, term: Term) -> Result<Option<Term>> {
        let store = &mut *self.store;
        let powers = [term, member].map(|term| store.binary(term, Symbol::POWER));
        let (operator, whole, part) = match (powers, store.signature.exponents()) {
            ([Some([base, whole]), Some([same, part])], Some(group)) if base == same => {
                (group, whole, part)
            }
            _ if store.is_sum(term) && store.head(member) == store.head(term) => {
                (store.head(term), term, member)
            }
            _ => return Ok(None),
        };
        let is_shared = |own: Summand| own.atom == whole || store.args(whole).contains(&own.atom);
        if !store.summands(operator, part).take(SHORT).any(is_shared)
            || store.signature.algebra(operator).kind == AlgebraKind::Ac
            || !store.is_within(part, SHORT)
        {
            return Ok(None);
        }
        let less = Summand { count: Count::NEG_ONE, ..Summand::once(part) };
        let rest = store.sum(operator, &[Summand::once(whole), less])?;
        let mut parts: Vec<Summand> = store.summands(operator, rest).collect();
        for part in &mut parts {
            let Some(recipe) = self.made(part.atom)? else { return Ok(None) };
            part.atom = recipe;
        }
        let start = self.store.hole(member);
        if whole == term {
            parts.insert(0, Summand::once(start));
            return self.store.construct_sum(operator, &parts).map(Some);
        }
        let exponent = self.store.construct_sum(operator, &parts)?;
        Ok(Some(self.store.construct(Symbol::POWER, &[start, exponent])))
    }
}

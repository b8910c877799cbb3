//! Conditional facts: a conclusion that is derivable whenever its hypotheses are, with the steps to it.
//!
//! A rule `dec(enc(?m, ?k), ?k) -> ?m` starts as "`?m`, from `enc(?m, ?k)` and `?k`". Supplying a
//! hypothesis binds its variables, or puts another clause's hypotheses in its place. The steps record
//! the applications on the way, so that a clause with no hypothesis left can be played to get its term.

use std::rc::Rc;

use smallvec::SmallVec;

use super::agenda::NEAR;
use super::lineage::{Cause, Lineage};
use crate::deduce::theory::rewriting::facts::{Facts, Source};
use crate::deduce::transform::left_rule;
use crate::kernel::natural::eliminate;
use crate::kernel::{Bindings, Images, Result, Store, Substitution, Symbol, Term};

pub type Terms = SmallVec<[Term; 4]>;

/// The constant that stands for a variable which nothing constrains.
const ANYTHING: &str = "any";

#[derive(Clone)]
pub struct Clause {
    /// This and `steps` are still to be instantiated by `bindings`. Their ground parts are normal.
    pub conclusion: Term,
    /// Each is a function, a constructor or an elimination over hypotheses and earlier results. The
    /// last step to be taken comes first.
    pub steps: Rc<Vec<Term>>,
    /// Ground values.
    pub bindings: Bindings,
    pub hypotheses: Terms,
    /// The rewrite rule that it applies last.
    pub cause: Cause,
    pub lineage: Lineage,
    /// The size of the largest known term that went into it.
    pub largest_input: u64,
    pub purpose: Purpose,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// To saturate.
    Forward,
    /// To give a wanted instance of a schema.
    Instance,
    /// To reach a sought term, on a way that has grown so often. A no does not depend on it.
    Backward { growth: u8 },
}

/// The numbered variables. No user can type their names.
#[derive(Clone, Copy)]
pub enum Bank {
    Working,
    Schemas,
}

impl Clause {
    pub fn new(conclusion: Term, step: Term, hypotheses: Terms, cause: Cause) -> Self {
        Self {
            conclusion,
            steps: Rc::new(vec![step]),
            bindings: Bindings::new(),
            hypotheses,
            cause,
            lineage: Lineage::default(),
            largest_input: 0,
            purpose: Purpose::Forward,
        }
    }

    /// Whether a fact may supply a hypothesis. Far facts are too many to search backwards through.
    pub fn accepts(&self, fact: Lineage) -> bool {
        fact.level <= NEAR || !matches!(self.purpose, Purpose::Backward { .. })
    }

    /// The normal form of the conclusion.
    pub fn result(&self, store: &mut Store) -> Result<Term> {
        Substitution(self.bindings.clone()).normal(store, self.conclusion, &mut Images::default())
    }

    /// The instance that would give `term`.
    pub fn aimed(&self, store: &mut Store, term: Term) -> Option<Self> {
        let mut bindings = Bindings::new();
        if !store.matches(self.conclusion, term, &mut bindings) {
            return None;
        }
        Some(Self { lineage: Lineage::default(), ..self.bound(store, &bindings, None)? })
    }

    /// The clause under more ground values. It is of no use if a hypothesis is then not normal.
    pub fn bound(
        &self,
        store: &mut Store,
        bindings: &Bindings,
        solved: Option<Term>,
    ) -> Option<Self> {
        let others = self.hypotheses.iter().filter(|&&hypothesis| Some(hypothesis) != solved);
        let hypotheses =
            others.map(|&own| instance_if_normal(store, own, bindings)).collect::<Option<_>>()?;
        let bindings = self.bindings.iter().chain(bindings).copied().collect();
        Some(Self { steps: self.steps.clone(), bindings, hypotheses, ..*self })
    }

    /// The clause in which the intruder builds a hypothesis from its arguments.
    pub fn building(mut self, store: &Store, hypothesis: Term) -> Self {
        Rc::make_mut(&mut self.steps).push(hypothesis);
        self.hypotheses.retain(|other| *other != hypothesis);
        self.hypotheses.extend_from_slice(store.args(hypothesis));
        self
    }

    /// The clause in which `schema` gives a hypothesis.
    pub fn resolving(&self, hypothesis: Term, schema: &Self) -> Self {
        let others = self.hypotheses.iter().filter(|&&other| other != hypothesis);
        Self {
            steps: Rc::new([&self.steps[..], &schema.steps].concat()),
            bindings: self.bindings.clone(),
            hypotheses: others.chain(&schema.hypotheses).copied().collect(),
            lineage: self.lineage.merged(schema.lineage).grown(self.cause),
            largest_input: self.largest_input.max(schema.largest_input),
            ..*self
        }
    }

    /// The instance under `unifier`, written out in normal form, unless a hypothesis is not normal.
    pub fn instance(&self, store: &mut Store, mut unifier: Substitution) -> Result<Option<Self>> {
        unifier.0.extend_from_slice(&self.bindings);
        let (mut images, mut hypotheses) = (Images::default(), Terms::new());
        for &hypothesis in &self.hypotheses {
            let normal = unifier.normal(store, hypothesis, &mut images)?;
            if normal != unifier.apply(store, hypothesis)? {
                return Ok(None);
            }
            if !hypotheses.contains(&normal) {
                hypotheses.push(normal);
            }
        }
        let mut steps = Vec::with_capacity(self.steps.len());
        for &step in self.steps.iter() {
            let args = normal_args(store, step, &unifier, &mut images)?;
            steps.push(store.with_args(step, &args)?);
        }
        let conclusion = unifier.normal(store, self.conclusion, &mut images)?;
        let (steps, bindings) = (Rc::new(steps), Bindings::new());
        Ok(Some(Self { conclusion, steps, bindings, hypotheses, ..*self }))
    }

    /// The same clause over numbered variables, in order, so that two that differ only in those are equal.
    pub fn renamed(&self, store: &mut Store, bank: Bank) -> Result<Self> {
        let variables = store.variables(&[&[self.conclusion][..], &self.hypotheses].concat());
        let numbered = |(at, variable)| {
            (variable, store.variable(&format!("#{}{at}", ["w", "s"][bank as usize])))
        };
        let mut images: Images = variables.into_iter().enumerate().map(numbered).collect();
        let ground = |store: &mut Store, part| (!store.is_open(part)).then_some(part);
        let mut rename = |term: &Term| store.rebuild(*term, &mut images, &ground, Store::with_args);
        Ok(Self {
            conclusion: rename(&self.conclusion)?,
            steps: Rc::new(self.steps.iter().map(&mut rename).collect::<Result<_, _>>()?),
            hypotheses: self.hypotheses.iter().map(&mut rename).collect::<Result<_, _>>()?,
            bindings: Bindings::new(),
            ..*self
        })
    }

    /// Fills the hypotheses, which are all variables, that `conclusion` does not have.
    pub fn fill_idle_variables(&mut self, store: &mut Store, conclusion: Term) {
        let used = store.variables(&[conclusion]);
        let idle: Terms =
            self.hypotheses.iter().copied().filter(|variable| !used.contains(variable)).collect();
        if !idle.is_empty() {
            let constant = store.signature.constant(ANYTHING);
            let constant = store.construct(constant, &[]);
            Rc::make_mut(&mut self.steps).push(constant);
            self.bindings.extend(idle.into_iter().map(|variable| (variable, constant)));
            self.hypotheses.retain(|variable| used.contains(variable));
        }
    }

    /// Takes the steps of a clause that has no hypothesis left, and learns each result.
    pub fn perform(&self, facts: &mut Facts, store: &mut Store) -> Result<Terms> {
        let (values, mut images, mut results) =
            (Substitution(self.bindings.clone()), Images::default(), Terms::new());
        for &step in self.steps.iter().rev() {
            let (head, args) = (store.head(step), normal_args(store, step, &values, &mut images)?);
            let (result, source) = match left_rule(head).zip(eliminate(store, head, &args)) {
                Some((rule, result)) => (result, Source::Opened(rule, args[0])),
                None => (store.apply(head, &args)?, Source::Applied(store.construct(head, &args))),
            };
            if !facts.is_known(result) {
                if let Source::Opened(..) = source {
                    args.iter().for_each(|&premise| facts.report(store, premise));
                }
                facts.learn(store, result, source);
                results.push(result);
            }
        }
        Ok(results)
    }

    /// The clauses that open the conclusion of this one by a left rule.
    pub fn openings(&self, store: &mut Store) -> Vec<(Self, Term)> {
        let [message, key, factor] = ["#m", "#k", "#r"].map(|name| store.variable(name));
        let head = store.head(self.conclusion);
        if !head.is_buildable() {
            return Vec::new();
        }
        let principal = store.construct(head, &[message, key]);
        let blinded = store.construct(Symbol::BLIND, &[message, factor]);
        let public_key =
            (!store.signature.signatures_reveal()).then(|| store.construct(Symbol::PUB, &[key]));
        let eliminations = match head {
            Symbol::PAIR => vec![(Symbol::FST, principal, None), (Symbol::SND, principal, None)],
            Symbol::ENC => vec![(Symbol::DEC, principal, Some(key))],
            Symbol::BLIND => vec![(Symbol::UNBLIND, principal, Some(key))],
            _ => vec![
                (Symbol::READ_SIGNED, principal, public_key),
                (Symbol::UNBLIND_SIGNED, store.construct(head, &[blinded, key]), Some(factor)),
            ],
        };
        let cause = Cause { deepens: false, ..self.cause };
        let opening = |(head, principal, minor): (Symbol, Term, Option<Term>)| {
            let premises: Terms = [principal].into_iter().chain(minor).collect();
            let result = eliminate(store, head, &premises)?;
            Some((Self::new(result, store.construct(head, &premises), premises, cause), principal))
        };
        eliminations.into_iter().filter_map(opening).collect()
    }
}

fn normal_args(
    store: &mut Store,
    step: Term,
    values: &Substitution,
    images: &mut Images,
) -> Result<Terms> {
    let args = Terms::from_slice(store.args(step));
    args.into_iter().map(|arg| values.normal(store, arg, images)).collect()
}

fn instance_if_normal(store: &mut Store, pattern: Term, bindings: &Bindings) -> Option<Term> {
    if !store.is_open(pattern) || store.is_variable(pattern) {
        return Some(store.instantiate(pattern, bindings));
    }
    let (head, mut args) = (store.head(pattern), Terms::from_slice(store.args(pattern)));
    for arg in &mut args {
        *arg = instance_if_normal(store, *arg, bindings)?;
    }
    store.redex(head, &args).is_none().then(|| store.construct(head, &args))
}

//! How runs move, and when a claim is broken. This is all that an attack rests on.
//!
//! A run goes on only for a message that fits what it waits for, with a derivation from Γ that
//! [`check`] accepts. The caller keeps Γ, and adds to it what the runs send.

use std::rc::Rc;

use super::role::{AGENT, Action, Agents, Place, Property, Reception, Role, local_name};
use super::{Derivation, Gamma, Rejection, Theorem, check};
use crate::kernel::limits::Stop;
use crate::kernel::term::{Bindings, Images, Store, Substitution, Term};

#[derive(Clone, Debug)]
pub struct Run {
    pub role: Rc<Role>,
    /// Those of its parameters, then those of its fresh names, and then those that it has received.
    pub values: Bindings,
    /// How many of the role's stages it has done.
    pub done: usize,
}

/// A message that fits what a run waits for. Only [`Trace::offer`] makes one.
#[derive(Clone, Debug)]
pub struct Offer {
    run: usize,
    stage: usize,
    message: Term,
    values: Bindings,
    flaws: Vec<Term>,
}

#[derive(Clone, Debug)]
pub enum Event {
    Started,
    Delivered(Offer, Theorem),
    Sent(Term),
    Running(Term),
    /// A claim that counts, with the run's values.
    Claimed(Place, Property),
}

#[derive(Clone, Copy, Debug)]
pub enum Misfit {
    /// The run has ended, or the values are not for just the new variables.
    Values,
    /// The two sides of the `match` at this position differ.
    Match(usize, [Term; 2]),
    Stop(Stop),
}

/// Runs, and what they have done, in order.
#[derive(Clone, Debug)]
pub struct Trace {
    agents: Agents,
    runs: Vec<Run>,
    events: Vec<(usize, Event)>,
    /// The intruder's own values that have been given a sort.
    own_sorts: Vec<(Term, String)>,
}

/// A broken claim: the event that made it, and for a secret its derivation.
#[derive(Clone, Debug)]
pub struct Breach {
    event: usize,
    theorem: Option<Theorem>,
}

impl Run {
    pub fn agents(&self) -> impl Iterator<Item = Term> {
        self.values[..self.role.parameters.len()].iter().map(|value| value.1)
    }

    pub fn reception(&self) -> Option<&Reception> {
        self.role.stages.get(self.done)?.reception.as_ref()
    }

    /// The normal form of a pattern, with the values so far.
    pub fn instance(&self, store: &mut Store, pattern: Term) -> Result<Term, Stop> {
        Substitution(self.values.clone()).normal(store, pattern, &mut Images::default())
    }

    fn fresh(&self) -> impl Iterator<Item = (Term, &str)> {
        self.values[self.role.parameters.len()..]
            .iter()
            .zip(&self.role.fresh)
            .map(|(value, fresh)| (value.1, &*fresh.1))
    }
}

impl Offer {
    pub fn run(&self) -> usize {
        self.run
    }

    pub fn message(&self) -> Term {
        self.message
    }

    pub fn values(&self) -> &[(Term, Term)] {
        &self.values
    }

    /// The variables whose values have the wrong sort.
    pub fn flaws(&self) -> &[Term] {
        &self.flaws
    }
}

impl Breach {
    pub fn event(&self) -> usize {
        self.event
    }

    pub fn theorem(&self) -> Option<&Theorem> {
        self.theorem.as_ref()
    }
}

/// Whether `term` is `$1`, `$2`, …: a value that the intruder makes up.
pub fn is_own_value(store: &Store, term: Term) -> bool {
    let number = store.signature.name(store.head(term)).strip_prefix('$');
    number.is_some_and(|number| {
        !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit())
    })
}

/// Whether a word ends in the number of a run, as `nb.2` does.
pub fn is_fresh_name(word: &str) -> bool {
    word.contains('.')
}

/// The name that a fresh variable has in the run at this position.
pub fn fresh_name(store: &mut Store, variable: Term, run: usize) -> Term {
    store.name(&format!("{}.{}", local_name(store, variable).unwrap_or_default(), run + 1))
}

impl Trace {
    pub fn new(agents: Agents) -> Self {
        Self { agents, runs: Vec::new(), events: Vec::new(), own_sorts: Vec::new() }
    }

    pub fn agents(&self) -> &Agents {
        &self.agents
    }

    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// Each event, with the position of its run.
    pub fn events(&self) -> &[(usize, Event)] {
        &self.events
    }

    /// Starts a run, and gives what it sends. There is none unless each parameter gets an agent.
    pub fn start(
        &mut self,
        store: &mut Store,
        role: Rc<Role>,
        agents: &[Term],
    ) -> Result<Option<Vec<Term>>, Stop> {
        if agents.len() != role.parameters.len()
            || !agents.iter().all(|&agent| self.is_agent(agent))
        {
            return Ok(None);
        }
        let run = self.runs.len();
        let fresh =
            role.fresh.iter().map(|&(variable, _)| (variable, fresh_name(store, variable, run)));
        let values =
            role.parameters.iter().copied().zip(agents.iter().copied()).chain(fresh).collect();
        self.runs.push(Run { role, values, done: 0 });
        self.events.push((run, Event::Started));
        self.act(store, run).map(Some)
    }

    /// The message that a run would take with these values for its new variables.
    pub fn offer(&self, store: &mut Store, run: usize, values: Bindings) -> Result<Offer, Misfit> {
        let mut next = self.runs.get(run).ok_or(Misfit::Values)?.clone();
        let reception = next.reception().ok_or(Misfit::Values)?.clone();
        if !values.iter().map(|value| &value.0).eq(&reception.variables)
            || values.iter().any(|value| store.is_open(value.1))
        {
            return Err(Misfit::Values);
        }
        next.values.extend_from_slice(&values);
        let mut instance = |pattern| next.instance(store, pattern).map_err(Misfit::Stop);
        for (position, sides) in reception.matches.iter().enumerate() {
            let sides = [instance(sides[0])?, instance(sides[1])?];
            if sides[0] != sides[1] {
                return Err(Misfit::Match(position, sides));
            }
        }
        let message = instance(reception.message)?;
        let flaws = self.flaws(store, &next.role, &values, &mut self.own_sorts.clone());
        Ok(Offer { run, stage: next.done, message, values, flaws })
    }

    fn flaws(
        &self,
        store: &Store,
        role: &Role,
        values: &[(Term, Term)],
        own_sorts: &mut Vec<(Term, String)>,
    ) -> Vec<Term> {
        let mut fits = |sort: &str, value: Term| {
            if sort == AGENT {
                return self.is_agent(value);
            }
            if is_own_value(store, value) && own_sorts.iter().all(|own| own.0 != value) {
                own_sorts.push((value, sort.into()));
            }
            let own = own_sorts.iter().map(|own| (own.0, &*own.1));
            self.runs.iter().flat_map(Run::fresh).chain(own).any(|sorted| sorted == (value, sort))
        };
        values
            .iter()
            .filter(|value| role.sort_of(value.0).is_some_and(|sort| !fits(sort, value.1)))
            .map(|value| value.0)
            .collect()
    }

    /// Hands a run its message, and gives what it sends. There is none if the run has moved since the offer.
    pub fn deliver(
        &mut self,
        store: &mut Store,
        gamma: &mut Gamma,
        offer: Offer,
        derivation: Derivation,
    ) -> Result<Option<Vec<Term>>, Rejection> {
        let Some(role) = self
            .runs
            .get(offer.run)
            .filter(|run| run.done == offer.stage)
            .map(|run| run.role.clone())
        else {
            return Ok(None);
        };
        let (run, goal) = (offer.run, offer.message);
        let theorem = check(store, gamma, goal, derivation)?;
        let mut own_sorts = std::mem::take(&mut self.own_sorts);
        self.flaws(store, &role, &offer.values, &mut own_sorts);
        self.own_sorts = own_sorts;
        self.runs[run].values.extend_from_slice(&offer.values);
        self.events.push((run, Event::Delivered(offer, theorem)));
        self.act(store, run).map(Some).map_err(|stop| Rejection {
            position: 0,
            rule: super::Rule::Open,
            goal,
            violation: super::Violation::Stop(stop),
        })
    }

    /// Does the actions of a run's next stage.
    fn act(&mut self, store: &mut Store, position: usize) -> Result<Vec<Term>, Stop> {
        let (run, mut sent) = (&self.runs[position], Vec::new());
        let is_party = |variable| {
            run.role.parameters.contains(&variable) || run.role.sort_of(variable) == Some(AGENT)
        };
        let counts = !run
            .values
            .iter()
            .any(|&(variable, value)| is_party(variable) && self.agents.dishonest.contains(&value));
        for (action, own) in run.role.stages[run.done].actions.iter().enumerate() {
            let event = match own {
                &Action::Send(term) => {
                    Event::Sent(run.instance(store, term).inspect(|&message| sent.push(message))?)
                }
                &Action::Running(term) => Event::Running(run.instance(store, term)?),
                Action::Claim(_) if !counts => continue,
                Action::Claim(claim) => {
                    let mut property = claim.property.clone();
                    for term in property.terms_mut() {
                        *term = run.instance(store, *term)?;
                    }
                    Event::Claimed(Place { stage: run.done, action }, property)
                }
            };
            self.events.push((position, event));
        }
        self.runs[position].done += 1;
        Ok(sent)
    }

    fn is_agent(&self, term: Term) -> bool {
        self.agents.all().any(|agent| agent == term)
    }

    /// Whether the claim of an event is broken. For a secret, `derive` is asked for its derivation
    /// from Γ and the terms that it is claimed despite.
    pub fn breach<E: From<Rejection>>(
        &self,
        store: &mut Store,
        gamma: &[Term],
        event: usize,
        derive: impl FnOnce(&mut Store, &[Term], Term) -> Result<Option<Derivation>, E>,
    ) -> Result<Option<Breach>, E> {
        let (run, Event::Claimed(place, property)) = &self.events[event] else { return Ok(None) };
        match *property {
            Property::Secret { term, ref despite } => {
                let Some(derivation) = derive(store, despite, term)? else { return Ok(None) };
                let gamma = &mut Gamma::of(gamma.iter().chain(despite).copied());
                Ok(Some(Breach { event, theorem: Some(check(store, gamma, term, derivation)?) }))
            }
            Property::Commit { term, is_once } => {
                let so_far = || self.events[..=event].iter();
                let recorded = so_far()
                    .filter(|(_, other)| matches!(*other, Event::Running(other) if other == term))
                    .count();
                let is_same_claim = |(other, event): &&(usize, Event)| {
                    matches!(event, Event::Claimed(at, on) if (at, on) == (place, property))
                        && self.runs[*other].role.name == self.runs[*run].role.name
                };
                let made = if is_once { so_far().filter(is_same_claim).count() } else { 1 };
                Ok((made > recorded).then_some(Breach { event, theorem: None }))
            }
        }
    }
}

//! How runs move, and when a claim is broken. This is all that an attack rests on.
//!
//! A run goes on only for a message that fits what it waits for, with a [`Theorem`] that it follows from the
//! trace's own Γ. That has the model's knowledge and what the runs have sent, and nothing else.

use std::rc::Rc;

use rpds::{RedBlackTreeMap as Table, RedBlackTreeSet, Vector};

use super::model::{Model, Scope};
use super::role::{AGENT, Action, Agents, Place, Property, Reception, Role, local_name};
use super::{Rejection, Sequent, Theorem, Violation};
use crate::kernel::limits::{Result, Stop};
use crate::kernel::term::{Bindings, Images, Store, Substitution, Term};

#[derive(Clone, Debug)]
pub struct Run {
    pub role: Rc<Role>,
    /// Those of its parameters, then those of its fresh names, and then those that it has received.
    pub values: Bindings,
    /// How many of the role's stages it has done.
    pub done: usize,
    /// Whether it has taken a value of the wrong sort.
    pub has_flaw: bool,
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

/// Why a trace does not make a move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// Some parameter has no agent.
    Agents,
    /// The role is not the model's, or the scope has no room for this run.
    Scope,
    /// The scope asks for distinct agents.
    Distinct,
    /// A value has the wrong sort, and the scope heeds that sort.
    Sort,
    /// The run has moved since the offer.
    Stale,
    /// The theorem is of another term, or rests on what the intruder does not have.
    Theorem,
    Stop(Stop),
}

impl From<Stop> for Refusal {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

impl From<Rejection> for Refusal {
    fn from(rejection: Rejection) -> Self {
        if let Violation::Stop(stop) = rejection.violation { stop.into() } else { Self::Theorem }
    }
}

/// A claim, by its role's name and its place there.
type Site = (String, Place);

/// Runs, and what they have done, in order. A clone takes constant time, so `undo` can keep them all.
#[derive(Clone, Debug)]
pub struct Trace {
    agents: Agents,
    /// None, if the user drives the runs, and so decides what may start and what the intruder has.
    setting: Option<Rc<(Vec<Rc<Role>>, Scope)>>,
    gamma: RedBlackTreeSet<Term>,
    /// That of the latest delivery. Its Γ is within `gamma`, which only grows.
    last_proved: Option<Sequent>,
    runs: Vector<Run>,
    events: Vector<(usize, Event)>,
    /// The sort of each fresh name, and of each value of the intruder's own that has been given one.
    sorts: Table<Term, String>,
    /// How often each term has been recorded, and how often committed to by each claim.
    records: Table<Term, usize>,
    commits: Table<(Site, Term), usize>,
    /// The events at which each claim was made, each with whether it lacked its record.
    claims: Table<Site, Vector<(usize, bool)>>,
}

/// A trace that breaks a claim: the event that made it, and for a secret its derivation.
#[derive(Clone, Debug)]
pub struct Breach {
    trace: Trace,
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
    pub fn instance(&self, store: &mut Store, pattern: Term) -> Result<Term> {
        Substitution(self.values.clone()).normal(store, pattern, &mut Images::default())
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
    pub fn trace(&self) -> &Trace {
        &self.trace
    }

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

/// A part of some terms that belongs to the runs of one execution: a fresh name, or a value of the intruder's own.
pub fn run_value_in(store: &Store, terms: impl IntoIterator<Item = Term>) -> Option<Term> {
    let is_it = |&part: &Term| {
        is_own_value(store, part) || store.name_text(part).is_some_and(is_fresh_name)
    };
    store.subterms(terms, |_| true).into_iter().find(is_it)
}

/// The name that a fresh variable has in the run at this position.
pub fn fresh_name(store: &mut Store, variable: Term, run: usize) -> Term {
    store.name(&format!("{}.{}", local_name(store, variable).unwrap_or_default(), run + 1))
}

/// Changes the value for `key`, and gives the new one.
fn update<K: Ord, V: Clone + Default>(
    table: &mut Table<K, V>,
    key: K,
    change: impl Fn(&mut V),
) -> V {
    let mut value = table.get(&key).cloned().unwrap_or_default();
    change(&mut value);
    table.insert_mut(key, value.clone());
    value
}

impl Trace {
    /// No runs yet, of those that the user drives. Any role may start, and a wrong sort is only marked.
    pub fn by_hand(agents: Agents) -> Self {
        Self {
            agents,
            setting: None,
            gamma: RedBlackTreeSet::new(),
            last_proved: None,
            runs: Vector::new(),
            events: Vector::new(),
            sorts: Table::new(),
            records: Table::new(),
            commits: Table::new(),
            claims: Table::new(),
        }
    }

    /// No runs yet, of an execution of `model` that stays within `scope`.
    pub fn within(model: &Model, scope: &Scope) -> Self {
        let mut trace = Self::by_hand(model.agents().clone());
        trace.assume(model.knowledge().iter().copied());
        Self { setting: Some(Rc::new((model.roles().into(), scope.clone()))), ..trace }
    }

    /// Adds to Γ, if the runs are by hand. Within a model, only what a run sends can do that.
    pub fn assume(&mut self, terms: impl IntoIterator<Item = Term>) {
        for term in terms {
            if self.setting.is_none() && !self.has(term) {
                self.gamma.insert_mut(term);
            }
        }
    }

    pub fn has(&self, term: Term) -> bool {
        self.gamma.contains(&term)
    }

    pub fn agents(&self) -> &Agents {
        &self.agents
    }

    pub fn runs(&self) -> &Vector<Run> {
        &self.runs
    }

    /// Each event, with the position of its run.
    pub fn events(&self) -> &Vector<(usize, Event)> {
        &self.events
    }

    pub fn sent(&self) -> impl Iterator<Item = Term> {
        self.events
            .iter()
            .filter_map(|own| if let Event::Sent(term) = own.1 { Some(term) } else { None })
    }

    /// Starts a run, and gives what it sends.
    pub fn start(
        &mut self,
        store: &mut Store,
        role: Rc<Role>,
        agents: &[Term],
    ) -> Result<Vec<Term>, Refusal> {
        if agents.len() != role.parameters.len() || !agents.iter().all(|&own| self.is_agent(own)) {
            return Err(Refusal::Agents);
        }
        if let Some((roles, scope)) = self.setting.as_deref() {
            let is_alike = |run: &&Run| run.role == role && run.agents().eq(agents.iter().copied());
            let has_room = scope.given.as_ref().is_none_or(|given| {
                let alike = given.iter().filter(|own| own.0 == role && own.1 == agents);
                self.runs.iter().filter(is_alike).count() < alike.count()
            });
            if !roles.contains(&role) || self.runs.len() >= scope.most_runs || !has_room {
                return Err(Refusal::Scope);
            }
            if scope.is_distinct && (1..agents.len()).any(|at| agents[..at].contains(&agents[at])) {
                return Err(Refusal::Distinct);
            }
        }
        let (mut next, position) = (self.clone(), self.runs.len());
        let mut values: Bindings = role.parameters.iter().copied().zip(agents.to_vec()).collect();
        for (variable, sort) in &role.fresh {
            let name = fresh_name(store, *variable, position);
            values.push((*variable, name));
            next.sorts.insert_mut(name, sort.clone());
        }
        next.runs.push_back_mut(Run { role, values, done: 0, has_flaw: false });
        next.events.push_back_mut((position, Event::Started));
        let sent = next.act(store, position)?;
        *self = next;
        Ok(sent)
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
        let (bound, images) = (Substitution(next.values), &mut Images::default());
        let mut instance = |pattern| bound.normal(store, pattern, images).map_err(Misfit::Stop);
        for (position, sides) in reception.matches.iter().enumerate() {
            let sides = [instance(sides[0])?, instance(sides[1])?];
            if sides[0] != sides[1] {
                return Err(Misfit::Match(position, sides));
            }
        }
        let message = instance(reception.message)?;
        let flaws = self.clone().sort(store, &next.role, &values);
        Ok(Offer { run, stage: next.done, message, values, flaws })
    }

    /// The variables whose values have the wrong sort. A value of the intruder's own takes its first sort.
    fn sort(&mut self, store: &Store, role: &Role, values: &[(Term, Term)]) -> Vec<Term> {
        let mut fits = |sort: &str, value: Term| {
            if sort == AGENT {
                return self.is_agent(value);
            }
            if is_own_value(store, value) && !self.sorts.contains_key(&value) {
                self.sorts.insert_mut(value, sort.into());
            }
            self.sorts.get(&value).is_some_and(|own| own == sort)
        };
        values
            .iter()
            .filter(|value| role.sort_of(value.0).is_some_and(|sort| !fits(sort, value.1)))
            .map(|value| value.0)
            .collect()
    }

    /// Hands a run the message that it takes with the offer's values, and gives what it sends.
    pub fn deliver(
        &mut self,
        store: &mut Store,
        offer: &Offer,
        theorem: Theorem,
    ) -> Result<Vec<Term>, Refusal> {
        // The offer may have come from another trace.
        let offer = match self.offer(store, offer.run, offer.values.clone()) {
            Ok(own) if own.stage == offer.stage => own,
            Err(Misfit::Stop(stop)) => return Err(stop.into()),
            _ => return Err(Refusal::Stale),
        };
        let (position, role) = (offer.run, self.runs[offer.run].role.clone());
        if let Some((_, scope)) = self.setting.as_deref()
            && offer.flaws.iter().any(|&own| !scope.is_untyped || role.sort_of(own) == Some(AGENT))
        {
            return Err(Refusal::Sort);
        }
        if !self.proves(store, &theorem, offer.message, &[]) {
            return Err(Refusal::Theorem);
        }
        let mut next = self.clone();
        next.last_proved = Some(theorem.sequent().clone());
        next.sort(store, &role, &offer.values);
        next.runs[position].has_flaw |= !offer.flaws.is_empty();
        next.runs[position].values.extend_from_slice(&offer.values);
        next.events.push_back_mut((position, Event::Delivered(offer, theorem)));
        let sent = next.act(store, position)?;
        *self = next;
        Ok(sent)
    }

    /// Whether `theorem` shows that Γ and `more` give `goal`.
    fn proves(&self, store: &Store, theorem: &Theorem, goal: Term, more: &[Term]) -> bool {
        let has = |member| self.has(member) || more.contains(&member);
        theorem.goal() == goal && theorem.holds_in(store, has, self.last_proved.as_ref())
    }

    /// Does the actions of a run's next stage.
    fn act(&mut self, store: &mut Store, position: usize) -> Result<Vec<Term>> {
        let (Run { role, values, done: stage, .. }, mut sent) =
            (self.runs[position].clone(), Vec::new());
        let counts = !values.iter().any(|&(variable, value)| {
            self.agents.dishonest.contains(&value) && role.is_party(variable)
        });
        let (bound, images) = (Substitution(values), &mut Images::default());
        for (action, own) in role.stages[stage].actions.iter().enumerate() {
            let event = match own {
                &Action::Send(term) => {
                    let message = bound.normal(store, term, images)?;
                    self.gamma.insert_mut(message);
                    sent.push(message);
                    Event::Sent(message)
                }
                &Action::Running(term) => {
                    let term = bound.normal(store, term, images)?;
                    update(&mut self.records, term, |count| *count += 1);
                    Event::Running(term)
                }
                Action::Claim(_) if !counts => continue,
                Action::Claim(claim) => {
                    let (place, mut property) = (Place { stage, action }, claim.property.clone());
                    for term in property.terms_mut() {
                        *term = bound.normal(store, *term, images)?;
                    }
                    let site = (role.name.clone(), place);
                    let made = (self.events.len(), self.lacks_record(&site, &property));
                    update(&mut self.claims, site, |all| all.push_back_mut(made));
                    Event::Claimed(place, property)
                }
            };
            self.events.push_back_mut((position, event));
        }
        self.runs[position].done += 1;
        Ok(sent)
    }

    /// Counts a claim as made, and says whether the records so far are too few for it.
    fn lacks_record(&mut self, site: &Site, property: &Property) -> bool {
        match *property {
            Property::Secret { .. } => false,
            Property::Commit { term, is_once } => {
                let made = update(&mut self.commits, (site.clone(), term), |count| *count += 1);
                self.records.get(&term).copied().unwrap_or(0) < if is_once { made } else { 1 }
            }
        }
    }

    fn is_agent(&self, term: Term) -> bool {
        self.agents.all().any(|agent| agent == term)
    }

    /// The first breach of the claim at this place in a role. For a secret, `derive` is asked for a theorem
    /// that it follows from Γ and the terms that it is claimed despite.
    pub fn breach(
        &self,
        store: &mut Store,
        (role, place): (&Role, Place),
        mut derive: impl FnMut(&mut Store, &[Term], Term) -> Result<Option<Theorem>, Refusal>,
    ) -> Result<Option<Breach>, Refusal> {
        let made = self.claims.get(&(role.name.clone(), place));
        for &(event, lacks_record) in made.into_iter().flatten() {
            let (_, Event::Claimed(_, property)) = &self.events[event] else { continue };
            let theorem = match *property {
                Property::Secret { term, ref despite } => match derive(store, despite, term)? {
                    Some(theorem) if self.proves(store, &theorem, term, despite) => Some(theorem),
                    Some(_) => return Err(Refusal::Theorem),
                    None => continue,
                },
                Property::Commit { .. } if lacks_record => None,
                Property::Commit { .. } => continue,
            };
            return Ok(Some(Breach { trace: self.clone(), event, theorem }));
        }
        Ok(None)
    }
}

//! What some runs come to: how each message was made, and which claims are broken.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::deduce::search::Prover;
use crate::deduce::transform;
use crate::kernel::model::NumberedClaim;
use crate::kernel::role::Role;
use crate::kernel::trace::{Breach, Event, Refusal, Trace};
use crate::kernel::{self, Result, Sequent, Store, Term, Theorem};

/// A trace, with all that it takes to tell it.
#[derive(Clone)]
pub struct Story {
    pub trace: Trace,
    /// All the roles, with those that have no run.
    pub roles: Rc<[Rc<Role>]>,
    /// Γ at the end.
    pub gamma: Rc<IndexSet<Term>>,
    /// The labels of the messages that were sent.
    pub labels: Rc<FxHashMap<Term, String>>,
    /// For each delivery, by its position among the events.
    pub deliveries: Rc<FxHashMap<usize, Proved>>,
    pub broken: Vec<Broken>,
    /// The numbers of the secrets of which a search could not tell.
    pub undecided: Vec<usize>,
}

#[derive(Clone)]
pub struct Proved {
    pub theorem: Theorem,
    pub recipe: Term,
}

#[derive(Clone)]
pub struct Broken {
    pub claim: NumberedClaim,
    /// The position of the event at which it was made.
    pub event: usize,
    pub leak: Option<Proved>,
}

/// Makes the recipes of theorems whose Γs differ little from one to the next.
#[derive(Default)]
struct Recipes<'a> {
    last: Option<&'a Sequent>,
    gamma: FxHashSet<Term>,
}

impl<'a> Recipes<'a> {
    fn prove(&mut self, store: &mut Store, theorem: &'a Theorem) -> Result<Proved> {
        let next = theorem.sequent();
        for gone in self.last.iter().flat_map(|last| last.gamma_beyond(Some(next))) {
            self.gamma.remove(&gone);
        }
        self.gamma.extend(next.gamma_beyond(self.last.replace(next)));
        let is_assumed = |term| self.gamma.contains(&term);
        let recipe = transform::recipe(store, is_assumed, theorem.goal(), theorem.derivation())?;
        Ok(Proved { theorem: theorem.clone(), recipe })
    }
}

impl Story {
    /// The story with no labels, and no claim judged yet.
    pub fn of(
        store: &mut Store,
        roles: &[Rc<Role>],
        trace: &Trace,
        gamma: impl Iterator<Item = Term>,
    ) -> Result<Self> {
        let (mut deliveries, mut recipes) = (FxHashMap::default(), Recipes::default());
        for (position, (_, event)) in trace.events().iter().enumerate() {
            if let Event::Delivered(_, theorem) = event {
                deliveries.insert(position, recipes.prove(store, theorem)?);
            }
        }
        Ok(Self {
            trace: trace.clone(),
            roles: roles.into(),
            gamma: Rc::new(gamma.collect()),
            labels: Rc::default(),
            deliveries: deliveries.into(),
            broken: Vec::new(),
            undecided: Vec::new(),
        })
    }

    /// Labels the messages `m1`, `m2`, …, in the order in which they are sent, unless they were `known` before.
    pub fn with_plain_labels(self, known: &[Term]) -> Self {
        let mut labels = FxHashMap::default();
        for (message, number) in self.trace.sent().zip(1_usize..) {
            if self.gamma.get_index_of(&message) >= Some(known.len()) {
                labels.entry(message).or_insert_with(|| format!("m{number}"));
            }
        }
        Self { labels: labels.into(), ..self }
    }

    pub fn with_breaches(
        mut self,
        store: &mut Store,
        breaches: &[(&NumberedClaim, Breach)],
    ) -> Result<Self> {
        let mut recipes = Recipes::default();
        for &(claim, ref breach) in breaches {
            let leak = breach.theorem().map(|theorem| recipes.prove(store, theorem)).transpose()?;
            self.broken.push(Broken { claim: claim.clone(), event: breach.event(), leak });
        }
        Ok(self)
    }
}

/// Searches for a derivation, and has the kernel check it. There is none only after a complete search.
pub fn derive(
    store: &mut Store,
    prover: &mut Prover,
    goal: Term,
) -> Result<Option<Theorem>, Refusal> {
    let found = prover.prove(store, goal)?;
    Ok(found.map(|own| kernel::check(store, &mut prover.gamma, goal, own)).transpose()?)
}

/// Those of `claims` that a trace breaks, each at its first breach; and the numbers of those in doubt.
pub type Breaches<'a> = (Vec<(&'a NumberedClaim, Breach)>, Vec<usize>);

/// The prover has the trace's Γ.
pub fn breaches<'a>(
    store: &mut Store,
    prover: &mut Prover,
    trace: &Trace,
    claims: impl IntoIterator<Item = &'a NumberedClaim>,
) -> Result<Breaches<'a>, Refusal> {
    let (mut broken, mut undecided) = (Vec::new(), Vec::new());
    for claim in claims {
        let mut is_in_doubt = false;
        let leak = |store: &mut Store, despite: &[Term], secret| {
            let before = prover.gamma.len();
            prover.gamma.extend(despite.iter().copied());
            let found = match prover.is_derivable(store, secret) {
                Ok(true) => derive(store, prover, secret),
                verdict => verdict.map(|_| None).map_err(Refusal::Stop),
            };
            prover.gamma.truncate(before);
            let is_unknown = matches!(found, Err(Refusal::Stop(stop)) if stop.is_inconclusive());
            is_in_doubt |= is_unknown;
            if is_unknown { Ok(None) } else { found }
        };
        match trace.breach(store, (&claim.role, claim.place), leak)? {
            Some(breach) => broken.push((claim, breach)),
            None => undecided.extend(is_in_doubt.then_some(claim.number)),
        }
    }
    Ok((broken, undecided))
}

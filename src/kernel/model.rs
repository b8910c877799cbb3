//! A protocol as a value, and the executions of it that a verdict is about.

use std::rc::Rc;

use super::role::{AGENT, Agents, Claim, Place, Role};
use super::term::{Store, Term};
use super::trace::run_value_in;

/// All that a verdict depends on, beside the signature and the [`Scope`].
#[derive(Clone, Debug)]
pub struct Model {
    roles: Vec<Rc<Role>>,
    agents: Agents,
    knowledge: Vec<Term>,
}

/// The executions that are considered.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    pub most_runs: usize,
    /// The only runs that may start, each at most once.
    pub given: Option<Vec<(Rc<Role>, Vec<Term>)>>,
    /// Whether `agent` is the only sort that is heeded.
    pub is_untyped: bool,
    /// Whether no agent may fill two parameters of one run.
    pub is_distinct: bool,
}

/// A claim, by its number among those of all the roles.
#[derive(Clone, Debug)]
pub struct NumberedClaim {
    pub number: usize,
    pub role: Rc<Role>,
    pub place: Place,
    pub claim: Claim,
}

impl Model {
    /// The intruder starts with `gamma` and the agents' names. A value that only a run can make, such as
    /// `nb.2`, would not be fresh, so it is refused.
    pub fn new(
        store: &Store,
        roles: Vec<Rc<Role>>,
        agents: Agents,
        gamma: impl IntoIterator<Item = Term>,
    ) -> Result<Self, Term> {
        let knowledge: indexmap::IndexSet<Term> = gamma.into_iter().chain(agents.all()).collect();
        let terms = knowledge.iter().copied().chain(roles.iter().flat_map(|role| role.terms()));
        match run_value_in(store, terms) {
            Some(value) => Err(value),
            None => Ok(Self { roles, agents, knowledge: knowledge.into_iter().collect() }),
        }
    }

    pub fn roles(&self) -> &[Rc<Role>] {
        &self.roles
    }

    pub fn agents(&self) -> &Agents {
        &self.agents
    }

    /// What the intruder has before any run starts.
    pub fn knowledge(&self) -> &[Term] {
        &self.knowledge
    }

    /// Whether a sort, other than `agent`, keeps a variable from some values.
    pub fn relies_on_sorts(&self, scope: &Scope) -> bool {
        !scope.is_untyped
            && self.roles.iter().flat_map(|role| &role.sorts).any(|own| own.1 != AGENT)
    }
}

/// No verdict depends on where a role came from.
impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        (&self.agents, &self.knowledge, self.roles.len())
            == (&other.agents, &other.knowledge, other.roles.len())
            && self.roles.iter().zip(&other.roles).all(|(own, other)| own.acts_as(other))
    }
}

pub fn claims(roles: &[Rc<Role>]) -> Vec<NumberedClaim> {
    let claims = roles.iter().flat_map(|role| role.claims().map(move |own| (role, own)));
    let numbered = |((role, (place, claim)), number): ((&Rc<Role>, (Place, &Claim)), usize)| {
        NumberedClaim { number, role: role.clone(), place, claim: claim.clone() }
    };
    claims.zip(1..).map(numbered).collect()
}

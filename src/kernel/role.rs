//! Roles: what an honest agent does in one run of a protocol.
//!
//! A role's terms are patterns. Its parameters and fresh names are variables too, which a run fixes at its start.

use crate::kernel::term::{Store, Term};

/// The sort of a fresh name that is given none, and the sort whose values are the agents.
pub const NONCE: &str = "nonce";
pub const AGENT: &str = "agent";

/// Starts the name of a variable that is a parameter or a fresh name. No word has it.
pub const LOCAL: char = ':';

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Role {
    pub name: String,
    /// The one agent who plays it, such as a server. Without one, its first parameter does.
    pub player: Option<Term>,
    /// None, if it was written as a role.
    pub origin: Option<Origin>,
    pub parameters: Vec<Term>,
    /// Each with its sort.
    pub fresh: Vec<(Term, String)>,
    /// The variables that have a sort.
    pub sorts: Vec<(Term, String)>,
    /// A run does each of these at once. Each but the first starts with a reception.
    pub stages: Vec<Stage>,
}

/// The narration that a role was made from. No verdict depends on it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Origin {
    pub protocol: String,
    /// The members of Γ that are there only because a dishonest agent may play the role.
    pub inside: Vec<Term>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Stage {
    pub reception: Option<Reception>,
    pub actions: Vec<Action>,
}

/// A `recv`, and the `match` lines after it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reception {
    pub message: Term,
    pub matches: Vec<[Term; 2]>,
    /// The variables that get their values here.
    pub variables: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    Send(Term),
    Running(Term),
    Claim(Claim),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Claim {
    pub label: Option<String>,
    pub property: Property,
}

/// What is claimed. The parser and the search hold their own kinds of terms in it.
///
/// Match it in full wherever a claim is judged, so that a new kind cannot pass for an old one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Property<T = Term, Leak = T> {
    /// The intruder never derives the term, even if given those `despite` after its last delivery.
    Secret { term: T, despite: Vec<Leak> },
    /// Some run has recorded the term before; if `is_once`, once for each time that it is claimed.
    Commit { term: T, is_once: bool },
}

/// Where a claim is in its role.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub stage: usize,
    pub action: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Agents {
    pub honest: Vec<Term>,
    pub dishonest: Vec<Term>,
}

/// The variable for a parameter or a fresh name.
pub fn local(store: &mut Store, word: &str) -> Term {
    store.variable(&format!("{LOCAL}{word}"))
}

pub fn local_name(store: &Store, term: Term) -> Option<&str> {
    store.signature.name(store.head(term)).strip_prefix(LOCAL).filter(|_| store.is_variable(term))
}

impl Action {
    pub fn terms(&self) -> Vec<Term> {
        match self {
            Self::Send(term) | Self::Running(term) => vec![*term],
            Self::Claim(claim) => claim.property.terms().collect(),
        }
    }
}

impl<T: Copy, Leak> Property<T, Leak> {
    pub fn term(&self) -> T {
        match *self {
            Self::Secret { term, .. } | Self::Commit { term, .. } => term,
        }
    }

    pub fn despite(&self) -> &[Leak] {
        match self {
            Self::Secret { despite, .. } => despite,
            Self::Commit { .. } => &[],
        }
    }
}

impl Property {
    pub fn terms(&self) -> impl Iterator<Item = Term> {
        std::iter::once(self.term()).chain(self.despite().iter().copied())
    }

    pub fn terms_mut(&mut self) -> Vec<&mut Term> {
        match self {
            Self::Secret { term, despite } => std::iter::once(term).chain(despite).collect(),
            Self::Commit { term, .. } => vec![term],
        }
    }
}

impl Agents {
    pub fn all(&self) -> impl Iterator<Item = Term> {
        self.honest.iter().chain(&self.dishonest).copied()
    }
}

impl Role {
    /// Whether they differ at most in where they came from.
    pub fn acts_as(&self, other: &Self) -> bool {
        let Self { name, player, origin: _, parameters, fresh, sorts, stages } = self;
        (name, player, parameters, fresh, sorts, stages)
            == (
                &other.name,
                &other.player,
                &other.parameters,
                &other.fresh,
                &other.sorts,
                &other.stages,
            )
    }

    pub fn inside(&self) -> &[Term] {
        self.origin.as_ref().map_or(&[], |origin| &origin.inside)
    }

    /// Its parameters, and then its fresh names.
    pub fn locals(&self) -> impl Iterator<Item = Term> {
        self.parameters.iter().copied().chain(self.fresh.iter().map(|fresh| fresh.0))
    }

    pub fn sort_of(&self, variable: Term) -> Option<&str> {
        self.sorts.iter().find(|sorted| sorted.0 == variable).map(|sorted| &*sorted.1)
    }

    /// Whether the role's claims count only if this variable is an honest agent.
    pub fn is_party(&self, variable: Term) -> bool {
        self.parameters.contains(&variable) || self.sort_of(variable) == Some(AGENT)
    }

    pub fn actions(&self) -> impl Iterator<Item = (Place, &Action)> {
        self.stages.iter().enumerate().flat_map(|(stage, own)| {
            own.actions.iter().enumerate().map(move |(action, own)| (Place { stage, action }, own))
        })
    }

    pub fn claims(&self) -> impl Iterator<Item = (Place, &Claim)> {
        self.actions().filter_map(|(place, action)| {
            if let Action::Claim(claim) = action { Some((place, claim)) } else { None }
        })
    }

    /// Every term on its lines.
    pub fn terms(&self) -> Vec<Term> {
        let mut terms = Vec::new();
        for Stage { reception, actions } in &self.stages {
            for reception in reception.iter() {
                terms.push(reception.message);
                terms.extend(reception.matches.iter().flatten());
            }
            terms.extend(actions.iter().flat_map(Action::terms));
        }
        terms
    }
}

//! From narrations to roles, and from a model to its verdicts. Nothing here is trusted: an attack is a list
//! of moves that the kernel's [`Trace`](crate::kernel::trace::Trace) has played.

mod confirming;
mod deepening;
mod fit;
mod moves;
pub mod narration;
mod openings;
pub mod players;
pub mod proving;
pub mod rounds;
pub mod search;
pub mod slips;
pub mod story;
pub mod verdicts;

pub use deepening::attack;
pub use fit::{Unfit, fit};
pub use moves::{Move, moves};
pub use rounds::round;

use std::rc::Rc;

use crate::kernel::model::{self, NumberedClaim};
use crate::kernel::role::{Agents, Role};
use crate::kernel::{Store, Term};

pub const USUAL_HONEST: [&str; 2] = ["a", "b"];
pub const USUAL_DISHONEST: [&str; 1] = ["i"];

/// The roles, in the order of their first declaration, and who may play them.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Protocol {
    pub roles: Vec<Rc<Role>>,
    /// None, until `honest` or `dishonest` has replaced the usual ones.
    pub agents: Option<Agents>,
}

impl Protocol {
    pub fn agents(&self, store: &mut Store) -> Agents {
        self.agents.clone().unwrap_or_else(|| Agents {
            honest: USUAL_HONEST.map(|name| store.name(name)).into(),
            dishonest: USUAL_DISHONEST.map(|name| store.name(name)).into(),
        })
    }

    /// Whether they differ at most in where the roles came from.
    pub fn acts_as(&self, other: &Self) -> bool {
        self.agents == other.agents
            && self.roles.len() == other.roles.len()
            && self.roles.iter().zip(&other.roles).all(|(own, other)| own.acts_as(other))
    }

    pub fn position(&self, role: &str) -> Option<usize> {
        self.roles.iter().position(|own| own.name == role)
    }

    pub fn claims(&self) -> Vec<NumberedClaim> {
        model::claims(&self.roles)
    }

    pub fn terms(&self) -> impl Iterator<Item = Term> {
        self.roles
            .iter()
            .flat_map(|role| role.terms())
            .chain(self.agents.iter().flat_map(Agents::all))
    }
}

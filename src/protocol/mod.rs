//! The active intruder. Nothing here is trusted: what it finds is a list of moves, for the kernel's
//! [`Trace`](crate::kernel::trace::Trace) to play.

mod fit;
mod moves;
pub mod narration;
pub mod players;
pub mod rounds;
pub mod search;
pub mod slips;

pub use fit::{Unfit, fit};
pub use moves::{Move, moves};
pub use rounds::round;

use std::rc::Rc;

use crate::kernel::role::{Agents, Claim, Place, Role};
use crate::kernel::term::{Store, Term};

pub const USUAL_HONEST: [&str; 2] = ["a", "b"];
pub const USUAL_DISHONEST: [&str; 1] = ["i"];

/// The roles, in the order of their first declaration, and who may play them.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Protocol {
    pub roles: Vec<Rc<Role>>,
    /// None, until `honest` or `dishonest` has replaced the usual ones.
    pub agents: Option<Agents>,
}

/// A claim, by its number among those of all the roles.
#[derive(Clone)]
pub struct NumberedClaim {
    pub number: usize,
    pub role: Rc<Role>,
    pub place: Place,
    pub claim: Claim,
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
        let claims = self
            .roles
            .iter()
            .flat_map(|role| role.claims().map(move |(place, claim)| (role, place, claim)));
        claims
            .zip(1..)
            .map(|((role, place, claim), number)| NumberedClaim {
                number,
                role: role.clone(),
                place,
                claim: claim.clone(),
            })
            .collect()
    }

    pub fn terms(&self) -> impl Iterator<Item = Term> {
        self.roles
            .iter()
            .flat_map(|role| role.terms())
            .chain(self.agents.iter().flat_map(Agents::all))
    }
}

//! All that an answer rests on: the rules of 𝒮 and 𝒟, derivations, refutations, and their checkers.
//!
//! Nothing here searches. Solvers and transformations propose a [`Derivation`], and only
//! [`check`] can turn one into a [`Theorem`].

pub mod budget;
mod check;
mod derivation;
mod gamma;
mod identity;
pub mod limits;
pub mod list;
pub mod model;
pub mod natural;
pub mod refutation;
pub mod role;
mod rule;
pub mod security;
mod sequent;
pub mod term;
pub mod trace;

pub use check::{Rejection, Theorem, check};
pub use derivation::Derivation;
pub use gamma::{Gamma, Prefix};
pub use identity::Filled;
pub use rule::{Left, Premise, Premises, Right, Rule, RuleName, Violation, premises};
pub use sequent::Sequent;

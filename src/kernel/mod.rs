//! All that an answer rests on: the rules of 𝒮 and 𝒟, and the checkers of each kind of evidence.
//!
//! Nothing here searches. The rest of the program proposes, and only the kernel makes a [`Theorem`], a
//! [`Refutation`](refutation::Refutation), a [`Breach`](trace::Breach) or a [`Security`](security::Security).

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

pub use budget::Budget;
pub use check::{Rejection, Theorem, check};
pub use derivation::Derivation;
pub use gamma::{Gamma, Prefix};
pub use identity::Filled;
pub use limits::{Result, Stop};
pub use rule::{Left, Premise, Premises, Right, Rule, RuleName, Violation, premises};
pub use sequent::Sequent;
pub use term::*;

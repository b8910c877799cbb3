//! Protocols on ground terms, with no code of the product's: what a run does, what the intruder
//! derives, and a forward search through every interleaving.

pub mod deliveries;
pub mod guess;
pub mod knowledge;
pub mod model;
pub mod read;
pub mod search;
pub mod state;
pub mod term;
pub mod theory;

//! A plain, slow implementation that shares no code with the product: terms as trees, closure
//! under 𝒩, and a checker for proof files.

pub mod decide;
pub mod generate;
pub mod parse;
pub mod plant;
pub mod proof;
pub mod rules;
pub mod term;

//! The JSON that the program reads and writes, each format in one place.

mod cases;
pub mod claims;
pub mod proof;
pub mod refutation;
pub mod report;
pub mod security;

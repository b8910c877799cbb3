//! The JSON that the program reads and writes, each format in one place.

pub mod claims;
pub mod proof;
pub mod refutation;
pub mod report;

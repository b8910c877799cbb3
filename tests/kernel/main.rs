//! The kernel, compiled with nothing else of the program, so that an import from above fails to build.
//! Its checkers are given forgeries that the rest of the program would never make.

// What only the rest of the program uses is unused here.
#[allow(dead_code, unused_imports)]
#[path = "../../src/kernel/mod.rs"]
mod kernel;

mod proofs;
mod refutations;

//! Intruder deduction: given the messages Γ that an eavesdropper holds, can it compute the message M?
//!
//! This crate implements the sequent calculus of Tiu and Goré, *A Proof Theoretic Analysis of
//! Intruder Theories*. Every yes comes with a derivation that a small kernel has checked. It also
//! finds attacks on protocols: see [`Intruder::attack`].
//!
//! ```
//! use eavesdrop::{Answer, Intruder};
//!
//! let mut intruder = Intruder::new();
//! intruder.run("theory xor; assume enc(s, k), k xor pad, pad")?;
//! let Answer::Derivable(proof) = intruder.decide("s")? else { panic!("s should leak") };
//! assert_eq!(proof.recipe(), "dec(@1, @2 xor @3)");
//! assert_eq!(proof.steps()[0].rule, "eL");
//! # Ok::<(), eavesdrop::Error>(())
//! ```
//!
//! The default feature `cli` is the program, and gives commands such as `load` their files. Without
//! it, the crate needs no terminal and no file system, and builds for WebAssembly.

#![warn(missing_docs)]
// Completion, streams and other parts of the driver serve only a front end.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

#[cfg(feature = "cli")]
mod cli;
mod deduce;
mod driver;
mod kernel;
mod language;
mod protocol;
mod session;
mod view;

#[cfg(feature = "cli")]
pub use cli::main;
use driver::outside::Transcript;

pub use driver::api::attack::{Attack, Claim, Message, Run, Verdict};
pub use driver::api::{Answer, Error, Intruder, Proof, Step};

impl Intruder {
    /// An intruder who knows nothing, under no theory.
    pub fn new() -> Self {
        let transcript = Transcript::default();
        let outside = transcript.clone();
        #[cfg(feature = "cli")]
        let outside = cli::WithFiles(outside);
        Self::within(Box::new(outside), transcript)
    }
}

impl Default for Intruder {
    fn default() -> Self {
        Self::new()
    }
}

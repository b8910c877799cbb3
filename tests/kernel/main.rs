//! The kernel, compiled with nothing else of the program, so that an import from above fails to build.
//! Its checkers are given forgeries that the rest of the program would never make.

// What only the rest of the program uses is unused here.
#[allow(dead_code, unused_imports)]
#[path = "../../src/kernel/mod.rs"]
mod kernel;

mod fence;
mod proofs;
mod refutations;
mod security;
mod traces;

use kernel::term::{Declaration, Store, Term, convergence};

fn rule(store: &Store, left: Term, right: Term) -> Declaration {
    Declaration::Rewrites(store.rewrites(&[[left, right]]).into())
}

fn declare(store: &mut Store, declaration: Declaration) {
    let admitted = convergence::admit(store, declaration).unwrap();
    store.signature.push(admitted);
}

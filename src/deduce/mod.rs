//! What follows from Γ, and proofs of it. Nothing here is trusted: it proposes, and the kernel checks.

pub mod search;
pub mod sorting;
pub mod theory;
mod trail;
pub mod transform;

//! The paper's proof transformations. They rewrite a given derivation, and within the theorems never search.

mod cut;
mod kept;
mod lemma;
mod merging;
mod natural;
mod permute;
mod reducer;
mod trivial;

pub use cut::{Cut, CutCase, CutReduction, list_cuts};
pub use lemma::Effect;
pub use natural::{from_natural, left_rule, recipe, use_counts};
pub use permute::Permutation;
pub use reducer::{Reducer, Reduction, Site, Stage, Summary};
pub use trivial::without_trivial_cuts;

//! The JSON refutation format, version 1. Its sequent is written as in a proof file, and alone says what
//! is refuted. The rest is a witness for the kernel. Every number that may be large is a string.

mod read;
mod write;

pub use read::verify;
pub use write::write;

use serde::{Deserialize, Serialize};

use super::proof::{Kind, TermEntry};
use crate::kernel::refutation::Depths;
use crate::language::diagnostic::Diagnostic;

const DEPTHS: [(Depths, &str); 3] =
    [(Depths::Apart, "apart"), (Depths::Together, "together"), (Depths::Outermost, "outermost")];

#[derive(Deserialize)]
pub struct RefutationFile<'a> {
    format: String,
    version: u32,
    #[serde(default)]
    declarations: Vec<String>,
    /// A name that starts with `?` is a variable of a schema.
    #[serde(borrow)]
    terms: Vec<TermEntry<'a>>,
    assumptions: Vec<u32>,
    goal: u32,
    held: Vec<u32>,
    #[serde(default)]
    schemas: Vec<u32>,
    #[serde(default)]
    spans: Vec<Evidence>,
    #[serde(default)]
    sums: Vec<Evidence>,
}

/// The span of the operator `op`, or advice on the plain AC `sum`. It has one of the last four fields.
#[derive(Default, Deserialize, Serialize)]
struct Evidence {
    #[serde(skip_serializing_if = "Option::is_none")]
    op: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sum: Option<u32>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    atoms: Vec<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tallies: Option<Vec<TallyEntry>>,
    /// Each part of a row is a position in `atoms`, a degree and a count.
    #[serde(skip_serializing_if = "Option::is_none")]
    basis: Option<Vec<Vec<(u32, u32, String)>>>,
    /// Pieces with their counts.
    #[serde(skip_serializing_if = "Option::is_none")]
    cover: Option<Vec<(u32, String)>>,
    /// Each is an atom and a piece.
    #[serde(skip_serializing_if = "Option::is_none")]
    cases: Option<Vec<(u32, Option<u32>)>>,
}

#[derive(Deserialize, Serialize)]
struct TallyEntry {
    modulus: String,
    depths: String,
    weights: Vec<String>,
}

impl<'a> RefutationFile<'a> {
    /// Reads the outline of a refutation. Whether it is right is checked later.
    pub fn parse(text: &'a str) -> Result<Self, Diagnostic> {
        Kind::Refutation.parse(text, |file: &Self| (&file.format, file.version))
    }
}

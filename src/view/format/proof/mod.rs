//! The JSON proof format, version 1. It is flat: an index always points to an earlier entry.

mod kind;
mod read;
mod read_terms;
mod write;
mod write_terms;

pub use kind::Kind;
pub use read::verify;
pub(super) use read_terms::{Place, Table};
pub use write::write;
pub(super) use write_terms::{Array, TermTable, json};

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::language::diagnostic::Diagnostic;

pub(super) const VERSION: u32 = 1;

#[derive(Deserialize)]
pub struct ProofFile<'a> {
    format: String,
    version: u32,
    #[serde(default)]
    pub declarations: Vec<String>,
    #[serde(borrow)]
    pub terms: Vec<TermEntry<'a>>,
    pub assumptions: Vec<u32>,
    pub goal: u32,
    #[serde(borrow)]
    pub steps: Vec<StepEntry<'a>>,
}

/// Text that is borrowed from the file where it can be, which serde does not do inside an option.
#[derive(Deserialize, Serialize)]
#[serde(transparent)]
pub struct Text<'a>(#[serde(borrow)] pub Cow<'a, str>);

impl std::ops::Deref for Text<'_> {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

#[derive(Default, Deserialize, Serialize)]
pub struct TermEntry<'a> {
    #[serde(borrow, skip_serializing_if = "Option::is_none")]
    pub name: Option<Text<'a>>,
    #[serde(borrow, skip_serializing_if = "Option::is_none")]
    pub op: Option<Text<'a>>,
    #[serde(default, skip_serializing_if = "SmallVec::is_empty")]
    pub args: SmallVec<[u32; 4]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counts: Option<Box<[String]>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hole: Option<u32>,
}

#[derive(Deserialize, Serialize)]
pub struct StepEntry<'a> {
    #[serde(borrow)]
    pub rule: Cow<'a, str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub term: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub context: Option<u32>,
    #[serde(default, skip_serializing_if = "SmallVec::is_empty")]
    pub premises: SmallVec<[u32; 4]>,
}

impl<'a> ProofFile<'a> {
    /// Reads the outline of a proof. Whether its indices and steps are right is checked later.
    pub fn parse(text: &'a str) -> Result<Self, Diagnostic> {
        Kind::Proof.parse(text, |file: &Self| (&file.format, file.version))
    }
}

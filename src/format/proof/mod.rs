//! The JSON proof format, version 1. It is flat: an index always points to an earlier entry.

mod read;
mod write;

pub use read::{Verified, verify};
pub use write::write;

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::diagnostic::{Diagnostic, Span, clip};

pub const FORMAT: &str = "eavesdrop-proof";
pub const VERSION: u32 = 1;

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

#[derive(Deserialize)]
struct Header {
    format: String,
    version: u32,
}

impl<'a> ProofFile<'a> {
    /// Reads the outline of a proof. Whether its indices and steps are right is checked later.
    pub fn parse(text: &'a str) -> Result<Self, Diagnostic> {
        let parsed = serde_json::from_str::<Self>(text);
        // Another format or a later version may have another outline, and that is the thing to say.
        let header = match &parsed {
            Ok(file) => Some(Header { format: file.format.clone(), version: file.version }),
            Err(_) => serde_json::from_str(text).ok(),
        };
        match header {
            Some(Header { format, .. }) if format != FORMAT => Err(Diagnostic::failed(format!(
                "invalid proof: its format is {:?}, not {FORMAT:?}",
                clip(&format, 40)
            ))),
            Some(Header { version, .. }) if version != VERSION => Err(Diagnostic::failed(format!(
                "invalid proof: it has format version {version}, and this program reads {VERSION}"
            ))
            .help("a later eavesdrop may read it")),
            _ => parsed.map_err(|error| {
                let line: usize = text
                    .split_inclusive('\n')
                    .take(error.line().saturating_sub(1))
                    .map(str::len)
                    .sum();
                let start = text.floor_char_boundary((line + error.column()).saturating_sub(1));
                let message = error.to_string();
                let fault = message.rsplit_once(" at line ").map_or(&*message, |(fault, _)| fault);
                Diagnostic::failed(format!("invalid proof: {}", clip(fault, 120)))
                    .at(Span::new(start, text.ceil_char_boundary(start + 1)), "here")
                    .help("a proof file is what `export json` writes")
            }),
        }
    }
}

//! The kinds of file that can be verified, and what is said when one is not as it should be.

use std::fmt::Display;

use serde::Deserialize;

use super::VERSION;
use crate::language::diagnostic::{Diagnostic, Span, clip};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Proof,
    Refutation,
    Security,
}

#[derive(Deserialize)]
struct Header {
    format: String,
    version: u32,
}

impl Kind {
    pub fn format(self) -> &'static str {
        ["eavesdrop-proof", "eavesdrop-refutation", "eavesdrop-security"][self as usize]
    }

    /// What a file says that it is. If it is broken, its start decides.
    pub fn of(text: &str) -> Self {
        let header = serde_json::from_str::<Header>(text);
        let is_it = |kind: &Self| match &header {
            Ok(header) => header.format == kind.format(),
            Err(_) => text[..text.floor_char_boundary(200)].contains(kind.format()),
        };
        [Self::Refutation, Self::Security].into_iter().find(is_it).unwrap_or(Self::Proof)
    }

    fn refusal(self, fault: impl Display) -> Diagnostic {
        let noun = ["proof", "refutation", "proof of `secure`"][self as usize];
        Diagnostic::failed(format!("invalid {noun}: {fault}"))
    }

    pub fn invalid(self, place: impl Display, fault: impl Display) -> Diagnostic {
        self.refusal(format_args!("{place}: {fault}"))
    }

    /// Reads the outline of a file, whose `header` is its format and its version. Another format or a
    /// later version may have another outline, and then that is the thing to say.
    pub fn parse<'a, T: Deserialize<'a>>(
        self,
        text: &'a str,
        header: fn(&T) -> (&str, u32),
    ) -> Result<T, Diagnostic> {
        let parsed = serde_json::from_str(text);
        let header = parsed.as_ref().ok().map(header);
        let header = header.map(|(format, version)| Header { format: format.into(), version });
        match header.or_else(|| serde_json::from_str(text).ok()) {
            Some(Header { format, .. }) if format != self.format() => {
                let (format, own) = (clip(&format, 40), self.format());
                let error = self.refusal(format_args!("its format is {format:?}, not {own:?}"));
                Err(match Self::of(text) {
                    Self::Proof => error,
                    Self::Refutation => error.help("`eavesdrop --verify FILE` checks a refutation"),
                    Self::Security => error
                        .help("`eavesdrop --verify FILE` checks a proof of `secure`")
                        .help("to bring one into a session, write it with `export script`, and `load` that"),
                })
            }
            Some(Header { version, .. }) if version != VERSION => {
                let fault =
                    format!("it has format version {version}, and this program reads {VERSION}");
                Err(self.refusal(fault).help("a later eavesdrop may read it"))
            }
            _ => parsed.map_err(|error| self.unreadable(text, &error)),
        }
    }

    fn unreadable(self, text: &str, error: &serde_json::Error) -> Diagnostic {
        let line: usize =
            text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let start = text.floor_char_boundary((line + error.column()).saturating_sub(1));
        let message = error.to_string();
        let fault = message.rsplit_once(" at line ").map_or(&*message, |(fault, _)| fault);
        let place = Span::new(start, text.ceil_char_boundary(start + 1));
        self.refusal(clip(fault, 120)).at(place, "here").help(match self {
            Self::Proof => "a proof file is what `export json` writes",
            Self::Refutation => "a refutation file is what `export refutation` writes",
            Self::Security => "such a file is what `export security` writes",
        })
    }
}

//! The commands that belong to the shell, because they touch files, the screen or the prompt.

use super::ast::{Number, View};
use crate::language::diagnostic::Span;

#[derive(Clone, Debug)]
pub enum Directive {
    Load(Path),
    Step(Path),
    Next,
    Continue,
    Save(Path),
    Export(Format, Path),
    Import(Path),
    Help(Option<Span>),
    Tutorial(Option<Number>),
    More,
    Quit,
}

#[derive(Clone, Debug)]
pub struct Path {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Json,
    Script,
    Latex { view: View, is_fragment: bool },
    Dot,
    Html,
    Refutation,
    Security,
    Chart(Medium),
}

/// What a message chart is written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Medium {
    Svg,
    Latex,
    Html,
}

impl Medium {
    /// By the ending of a file's name. The screen gets SVG.
    pub fn of(path: &str) -> Option<Self> {
        if path == "-" {
            return Some(Self::Svg);
        }
        match &*path.rsplit_once('.')?.1.to_ascii_lowercase() {
            "svg" => Some(Self::Svg),
            "tex" => Some(Self::Latex),
            "html" | "htm" => Some(Self::Html),
            _ => None,
        }
    }
}

impl Format {
    /// Whether the program itself reads this format.
    pub fn can_be_read(self) -> bool {
        matches!(self, Self::Json | Self::Script | Self::Refutation | Self::Security)
    }
}

pub const LATEX_OPTIONS: [&str; 4] = ["tree", "linear", "natural", "fragment"];

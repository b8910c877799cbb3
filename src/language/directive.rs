//! The commands that belong to the shell, because they touch files, the screen or the prompt.

use super::ast::{Number, View};
use super::catalog::{self, Entry, Section};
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Load,
    Step,
    Next,
    Continue,
    Save,
    Export,
    Import,
    Help,
    Tutorial,
    More,
    Quit,
}

impl Verb {
    pub fn takes_path(self) -> bool {
        matches!(self, Self::Load | Self::Step | Self::Save | Self::Export | Self::Import)
    }

    /// The fixed words that may follow the command word.
    pub fn keywords(self) -> &'static [&'static str] {
        match self {
            Self::Export => {
                &["json", "script", "latex", "dot", "html", "refutation", "security", "chart"]
            }
            _ => &[],
        }
    }
}

pub const LATEX_OPTIONS: [&str; 4] = ["tree", "linear", "natural", "fragment"];

const fn entry(verb: Verb, [name, arguments, summary, example]: [&'static str; 4]) -> Entry {
    Entry { verb: catalog::Verb::Shell(verb), name, arguments, summary, example }
}

#[rustfmt::skip]
pub static SECTIONS: [Section; 2] = [
    ("Files", &[
        entry(Verb::Load, ["load", "FILE", "run a script", "load voting.eve"]),
        entry(Verb::Step, ["step", "FILE", "open a script, to run it a line at a time", "step lecture.eve"]),
        entry(Verb::Next, ["next", "", "run its next line; so does Enter", ""]),
        entry(Verb::Continue, ["continue", "", "run the rest of it", ""]),
        entry(Verb::Save, ["save", "FILE", "write a script that restores this state", "save work.eve"]),
        entry(Verb::Export, ["export", "json|script|latex|dot|html|refutation|security|chart FILE", "write the current proof, the last refutation, the proofs of secure, or a message chart (.svg, .tex or .html); - is the screen", "export latex linear fragment proof.tex"]),
        entry(Verb::Import, ["import", "FILE", "check a JSON proof and make it current", "import proof.json"]),
    ]),
    ("The program", &[
        entry(Verb::Help, ["help", "[COMMAND|TOPIC|all]", "explain a command or an idea, or draw a rule", "help eL"]),
        entry(Verb::Tutorial, ["tutorial", "[N]", "take the guided lessons, from lesson N", "tutorial 4"]),
        entry(Verb::More, ["more", "", "repeat the last output, unabridged", ""]),
        entry(Verb::Quit, ["quit", "", "leave", ""]),
    ]),
];

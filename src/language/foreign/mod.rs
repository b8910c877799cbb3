//! Text that does not parse. Where it is another tool's notation, the error shows this one's.
//!
//! A translation means what the original does. Where it cannot, a note says how the two differ.

mod equations;
mod pieces;
mod proverif;
mod tamarin;
mod terms;
mod unknown;

use super::catalog::{self, SecurityVerb, Verb};
use super::lexer::{Bracket, Lexer, Token};
use crate::language::diagnostic::{Class, Diagnostic, Span};
use pieces::Piece;
pub use unknown::{JOINING, OUTSIDE_PROTOCOL, stray, unknown_command};

pub const INVERSE_KEY: &str =
    "for the private half of a key pair, write `sk(a)` under `theory pki`";

pub const PROCESS: &str = "write each party as a `role`, with `fresh` for ProVerif's `new` and Tamarin's `Fr`, `send` for an output, `recv` for an input, and `match` for a test; `help role` has an example";
pub const CLAIMS: &str = "a claim is a line of a `role`: `secret T`, or `commit T` for an event that the partner's `running T` must come before. `attack 2` then searches, with an active intruder";

/// The most of another tool's statement that is read, in bytes.
const REACH: usize = 4_096;
/// The most commands, and the most notes, in one error.
const MOST_ADVICE: usize = 20;

/// A statement of another tool.
struct Foreign<'a> {
    keyword: &'a str,
    /// What follows the keyword.
    pieces: &'a [Piece<'a>],
    /// The text before it, which may declare constants.
    before: &'a str,
}

/// The keywords of one kind of statement, its translation, and the advice where that gives none. With
/// neither, the fault is not a matter of notation.
type Row = (&'static [&'static str], fn(&Foreign) -> Option<Advice>, &'static [&'static str]);

/// The commands that say the same, and what else the user should know.
#[derive(Default)]
struct Advice {
    commands: Vec<String>,
    notes: Vec<String>,
}

impl Advice {
    fn only(notes: &[&str]) -> Self {
        Self { commands: Vec::new(), notes: notes.iter().map(|&note| note.into()).collect() }
    }

    fn command(&mut self, command: impl Into<String>) {
        push_new(&mut self.commands, command.into());
    }

    fn note(&mut self, note: impl Into<String>) {
        push_new(&mut self.notes, note.into());
    }

    fn into_help(self) -> Vec<String> {
        let lead = |(at, own)| format!("{} `{own}`", if at == 0 { "write" } else { "then" });
        self.commands.iter().enumerate().map(lead).chain(self.notes).collect()
    }
}

fn push_new(items: &mut Vec<String>, item: String) {
    if items.len() < MOST_ADVICE && !items.contains(&item) {
        items.push(item);
    }
}

/// The best error for the command that starts with `word`, and failed with `fault`. Reading goes on
/// at `resume`, which is moved past a statement of several lines.
#[cold]
pub fn reconsider(text: &str, word: Span, fault: Diagnostic, resume: &mut usize) -> Diagnostic {
    let Some(&(place, _)) = fault.place.as_ref().filter(|_| fault.class == Class::Refused) else {
        return fault;
    };
    let verb = catalog::find(&text[word]).map(|entry| entry.verb);
    if verb.is_some_and(Verb::takes_path) {
        return fault;
    }
    if let Some((error, end)) =
        statement(text, word, &fault).or_else(|| comment(text, word, *resume))
    {
        if end > *resume {
            *resume = text[end..].find('\n').map_or(text.len(), |len| end + len);
        }
        return error;
    }
    let Some(verb) = verb else { return fault };
    let (mut command, mut first, mut dashes) = (&text[..*resume], word, word.end..=place.start);
    if verb.is_block() {
        // Only the line at fault is to blame, and there only a dash that the fault is about.
        let (start, end) = (place.start as usize, place.end as usize);
        let line = command[..start].rfind(['\n', ';']).map_or(word.start as usize, |at| at + 1);
        command = &text[..text[end..].find(['\n', ';']).map_or(text.len(), |len| end + len)];
        (first, dashes) = (Span::new(line, line), place.start..=place.end - 1);
    }
    terms::mend(command, first, verb, &fault).unwrap_or_else(|| {
        let is_dash = |&(token, span): &(Token, Span)| {
            let is_shaft = text[span.end as usize..].trim_start_matches('-').starts_with('>');
            token == Token::Dash && dashes.contains(&span.start) && !is_shaft
        };
        let dash = Lexer::new(command, first.start as usize).find(is_dash);
        dash.map_or(fault, |(_, dash)| stray(text, dash))
    })
}

/// The error for a whole statement of another tool, and where that ends.
fn statement(text: &str, word: Span, fault: &Diagnostic) -> Option<(Diagnostic, usize)> {
    let keyword = &text[word];
    let verb = catalog::find(keyword).map(|entry| entry.verb);
    let tools = [("Tamarin", tamarin::STATEMENTS), ("ProVerif", proverif::STATEMENTS)];
    let (tool, (_, translate, usual)) = tools
        .into_iter()
        .find_map(|(tool, rows)| Some((tool, rows.iter().find(|row| row.0.contains(&keyword))?)))?;
    // Tamarin's lemma has a formula in quotes, often on a later line.
    let has_formula = text[word.end as usize..].lines().take(3).any(|line| line.contains('"'));
    let is_shared =
        matches!(verb, None | Some(Verb::Fun | Verb::Let | Verb::Rewrite | Verb::Theory));
    let is_lemma = verb == Some(Verb::Security(SecurityVerb::Lemma)) && has_formula;
    if !is_shared && !is_lemma {
        return None;
    }
    let (pieces, end) = pieces::statement(text, word);
    let before = &text[text.floor_char_boundary((word.start as usize).saturating_sub(REACH))
        ..word.start as usize];
    let found = translate(&Foreign { keyword, pieces: &pieces, before });
    let mut advice = found.or((!usual.is_empty()).then(|| Advice::only(usual)))?;
    if !advice.commands.is_empty() && pieces.last().is_some_and(|last| last.token == Token::Comma) {
        advice.note("that is only as far as the last comma: write what follows in the same way");
    }
    let help = advice.into_help();
    let error = match verb {
        Some(_) => fault.clone(),
        None => fault.clone().at(word, format!("this is {tool}'s")),
    };
    Some((Diagnostic { help, ..error }, end))
}

/// The error for `(* … *)` in the command, and where that comment ends.
fn comment(text: &str, word: Span, end: usize) -> Option<(Diagnostic, usize)> {
    let is_opening = |&(token, span): &(Token, Span)| {
        token == Token::Open(Bracket::Round) && text[span.end as usize..].starts_with('*')
    };
    let (_, open) = Lexer::new(&text[..end], word.start as usize).find(is_opening)?;
    let start = open.start as usize + 2;
    let rest = &text[start..text.floor_char_boundary(start + REACH)];
    let body = rest.split_once("*)").map(|(body, _)| body);
    let shown =
        body.filter(|body| body.len() < 60 && !body.contains(['\n', '`']) && !body.contains("*/"));
    let shown = shown.unwrap_or(" … ");
    let error = Diagnostic::refused("`(*` does not start a comment")
        .at(Span::new(start - 2, start), "this is ProVerif's")
        .help(format!("write `/*{shown}*/`, or start the comment with `#` or `//`"));
    Some((error, body.map_or(end, |body| start + body.len() + 2)))
}

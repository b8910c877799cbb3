//! Tells the program's own output, which may be written over, from a file that a person has written.

use crate::language::catalog::{self, ProtocolVerb, Verb};
use crate::language::lexer::{Lexer, Token};

/// For each format, something near its start that a person would not write.
const MARKS: [&str; 10] = [
    "{\"format\": \"eavesdrop-proof\"",
    "{\"format\": \"eavesdrop-refutation\"",
    "{\"format\": \"eavesdrop-security\"",
    super::outline::NOTE,
    "<title>eavesdrop</title>",
    "digraph attack {\n  node [shape=box, style=\"rounded,filled\"",
    super::latex::PREAMBLE,
    super::latex::FRAGMENT_NOTE,
    "\\definecolor{intruder}{rgb}",
    "Consolas, monospace\" font-size=\"13\" text-anchor=\"middle\"",
];
const NEAR: usize = 400;

/// Whether nothing is lost that the user did not mean to replace, if `new` takes the place of `old`.
pub fn is_replaceable(old: &[u8], new: &str) -> bool {
    let Ok(old) = str::from_utf8(old) else { return false };
    let has = |text: &str, mark: &str| text[..text.floor_char_boundary(NEAR)].contains(mark);
    let is_whole_state = |commands: &str| commands.starts_with("reset");
    match (commands(old), commands(new)) {
        _ if old.is_empty() || old == new => true,
        (Some(old), Some(new)) => is_whole_state(old) == is_whole_state(new) && !is_edited(old),
        _ => MARKS.iter().any(|mark| has(old, mark) && has(new, mark)),
    }
}

/// What follows the first line of a saved script.
fn commands(text: &str) -> Option<&str> {
    Some(text.strip_prefix("# eavesdrop script, format ")?.split_once('\n')?.1)
}

/// Whether there are comments or questions, which no saved state keeps.
fn is_edited(commands: &str) -> bool {
    use Verb::{Assert, Derive, Eval, Knowledge, Leaks, Nf, Protocol, Refute, Shell, Show};
    let mut is_first = true;
    Lexer::new(commands, 0).any(|(token, span)| {
        let entry = is_first.then(|| catalog::find(&commands[span.range()])).flatten();
        is_first = matches!(token, Token::LineEnd | Token::Semicolon);
        token == Token::Comment && !commands[span.range()].starts_with(super::script::LEFT_OUT)
            || matches!(
                entry.map(|entry| entry.verb),
                Some(Assert | Derive | Eval | Knowledge | Leaks | Nf | Refute | Shell(_) | Show)
                    | Some(Protocol(ProtocolVerb::Attack))
            )
    })
}

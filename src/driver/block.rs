//! Blocks at the prompt, which are typed a line at a time until `end`.

use crate::driver::reading;
use crate::language::Ending;
use crate::language::blocks::ROLE_WORDS;
use crate::language::catalog::{self, Entry};
use crate::language::lexer::{Lexer, Token};

pub const INDENT: &str = "  ";
/// The words that go on a line of a `role`, and those of a `protocol` at the start of a line and later.
const ROLE_LATER: [&str; 2] = ["once", "despite"];
const PROTOCOL_FIRST: [&str; 3] = ["trusted", "secret", "end"];
const PROTOCOL_LATER: [&str; 6] = ["knows", "generates", "authenticates", "on", "once", "despite"];

/// A block that has no `end` yet.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub entry: &'static Entry,
    /// From its first word on.
    pub text: &'a str,
}

impl<'a> Block<'a> {
    /// The block that is open after some whole lines.
    pub fn after(lines: &'a str) -> Option<Self> {
        let text = format!("{lines}\n");
        let last = reading::in_order(&text, 0, false).last()?;
        let start = reading::filler(&text, last.position).last();
        let start = start.map_or(last.position, |(_, span)| span.end as usize);
        let (_, word) = Lexer::new(&text, start).next()?;
        let entry = catalog::find(&text[word.range()]).filter(|entry| entry.verb.is_block())?;
        matches!(last.ending, Ending::Unfinished)
            .then(|| Self { entry, text: &lines[word.start as usize..] })
    }

    /// The block that the end of `text` is in, and its line so far.
    pub fn around(text: &'a str) -> Option<(Self, &'a str)> {
        let end = text.rfind([';', '\n'])?;
        Some((Self::after(&text[..end])?, text[end + 1..].trim_start()))
    }

    /// Its own words: those that start a line, or those that come later in one.
    pub fn keywords(entry: &Entry, is_first: bool) -> &'static [&'static str] {
        match (entry.name == "role", is_first) {
            (true, true) => &ROLE_WORDS,
            (true, false) => &ROLE_LATER,
            (false, true) => &PROTOCOL_FIRST,
            (false, false) => &PROTOCOL_LATER,
        }
    }

    /// The parameters, names and variables that it has so far.
    pub fn words(self) -> Vec<&'a str> {
        let tokens: Vec<_> = Lexer::new(self.text, 0).collect();
        let is_keyword =
            |word| [true, false].iter().any(|&at| Self::keywords(self.entry, at).contains(&word));
        let words = tokens.iter().skip(2).filter_map(|&(token, span)| {
            let is_function = self.text[span.end as usize..].starts_with('(');
            let is_word = matches!(token, Token::Word | Token::Variable);
            (is_word && !is_function).then(|| &self.text[span.range()])
        });
        words.filter(|&word| !is_keyword(word) && word.parse::<u32>().is_err()).collect()
    }

    /// What may follow `line`, if that is a word and a space, or nothing.
    pub fn hint(self, line: &str) -> Option<&'static str> {
        if line.is_empty() {
            return Some("`end` closes the block, and Ctrl-C drops it");
        }
        let word = line.strip_suffix(' ')?.rsplit([' ', ':']).next()?;
        let lines = match self.entry.name {
            "role" => &catalog::ROLE_LINES[..],
            _ => &catalog::NARRATION_LINES,
        };
        let own = lines.iter().find(|own| own.name.rsplit(' ').next() == Some(word));
        match word {
            "despite" => Some("TERM, …"),
            "->" => Some("AGENT: TERM, …"),
            _ => own.map(|own| own.arguments),
        }
    }
}

/// Whether `line` has no fault of syntax, after the `earlier` lines of a block, if there are any.
pub fn is_well_formed(earlier: &str, line: &str) -> bool {
    let text =
        earlier.lines().next().map_or(format!("{line}\n"), |head| format!("{head}\n{line}\nend\n"));
    !reading::in_order(&text, 0, false).any(|batch| matches!(batch.ending, Ending::Fault(_)))
}

pub fn is_end(line: &str) -> bool {
    line.trim().eq_ignore_ascii_case("end")
}

/// Adds what was typed to the lines of a block, and says whether more must follow.
pub fn extend(lines: &mut String, typed: &str) -> bool {
    if lines.is_empty() {
        *lines = typed.into();
    } else if !typed.trim().is_empty() {
        *lines += &format!("\n{}{}", if is_end(typed) { "" } else { INDENT }, typed.trim());
    }
    // Even a bracket that was never closed gives way to `end`.
    !is_end(typed) && Block::after(lines).is_some()
}

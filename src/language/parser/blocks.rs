//! Commands of several lines, which go on until `end`.

use super::Splitter;
use crate::language::blocks::{NARRATION_VERBS, SECURE_CHANNEL};
use crate::language::catalog::{self, Entry, Verb};
use crate::language::diagnostic::{Diagnostic, Result, Span, code};
use crate::language::lexer::{Lexer, Token, is_space};

/// Arrows that a message cannot have, each with its error, label and help.
#[rustfmt::skip]
const OTHER_ARROWS: [(&[&str], &str, &str, &[&str]); 4] = [
    (&["->>", "-->>", "↠"], "an arrow has one head", "this has two", &["write `->`"]),
    (&["<->", "<-->", "<=>", "↔", "⟷", "⇔", "⇄", "\\leftrightarrow"], "a message goes one way", "this points both ways", &["write a line for each of the two messages"]),
    (&["<-", "<–", "<=", "←", "⟵", "⇐", "\u{f0df}", "\u{f0ac}", "\\leftarrow", "\\gets"], "an arrow points to the right", "this points left", &["put the sender first: `B <- A: m` is written `A -> B: m`"]),
    (&["*->", "*→", "•-", "•→", "->*", "→*", "->•", "→•"], "every message goes through the intruder", "this marks a protected channel", &["write `->`; for a secure channel, send ", SECURE_CHANNEL]),
];
const BULLETS: [&str; 13] =
    ["•", "◦", "▪", "‣", "∙", "●", "○", "■", "·", "*", "-", "\u{f0b7}", "\u{f0a7}"];

impl Splitter<'_> {
    /// Collects the lines of a block, each closed by a line end, and says whether its `end` was reached.
    pub(super) fn gather_block(&mut self, entry: &Entry, word: Span) -> Result<bool> {
        let first = self.first;
        self.gather_lines(entry, word).inspect(|_| self.first = first)
    }

    fn gather_lines(&mut self, entry: &Entry, word: Span) -> Result<bool> {
        // A fault waits for the `end`, or the rest of the block would be read as commands.
        let (mut fault, block) = (None, self.first);
        loop {
            let start = self.lexer.position;
            self.first = self.tokens.len();
            if self.first > block && self.starts_command() {
                return Err(fault.unwrap_or_else(|| self.missing_end(entry, word, start)));
            }
            match self.check_arrow(entry).and_then(|()| self.gather(entry)) {
                Ok(true) => {}
                Ok(false) => return Ok(false),
                Err(error) => {
                    fault.get_or_insert(error);
                    self.skip_line();
                }
            }
            self.drop_final_dot();
            if let Some((sign, is_end)) = self.dangling_sign() {
                let error = Diagnostic::refused("this line is not finished")
                    .at(sign, "a term must follow this")
                    .help("a line that ends in `,` or `:` goes on in the next");
                if is_end {
                    return Err(fault.unwrap_or(error));
                }
                fault.get_or_insert(error);
            }
            if matches!(self.spans[self.first..], [last] if self.first > block && self.text[last].eq_ignore_ascii_case("end"))
            {
                return fault.map_or(Ok(true), Err);
            }
            if self.tokens.len() > self.first || self.first == block {
                self.spans.push(self.spans[block..].last().copied().unwrap_or(word));
                self.tokens.push(Token::LineEnd);
            }
            match self.text.len() {
                end if self.lexer.position < end => {}
                _ if !self.is_whole => return Ok(false),
                end => return Err(fault.unwrap_or_else(|| self.missing_end(entry, word, end))),
            }
        }
    }

    /// A `:` or `,` that has drawn a line of its own into this one, and whether that line is `end`.
    fn dangling_sign(&self) -> Option<(Span, bool)> {
        let (tokens, spans) = (self.tokens.get(self.first..)?, self.spans.get(self.first..)?);
        let word = |at: usize| spans.get(at).map_or("", |&span| &self.text[span]);
        let is_message = tokens.contains(&Token::Arrow);
        (1..tokens.len()).find_map(|at| {
            let gap = spans[at - 1].end as usize..spans[at].start as usize;
            let is_drawn_in = matches!(tokens[at - 1], Token::Colon | Token::Comma)
                && self.text.get(gap)?.contains('\n');
            let is_end = at + 1 == tokens.len() && word(at).eq_ignore_ascii_case("end");
            let is_line = is_message
                && tokens.get(at + 1) == Some(&Token::Word)
                && (["secret", "trusted"].contains(&word(at))
                    || NARRATION_VERBS.contains(&word(at + 1)));
            (is_drawn_in && (is_end || is_line)).then_some((spans[at - 1], is_end))
        })
    }

    /// Whether the next line is a command, and not a line of a block that starts with the same word.
    fn starts_command(&self) -> bool {
        let mut line = Lexer::new(self.text, self.lexer.position).rest_of_line();
        let Some((Token::Word, word)) = line.next() else { return false };
        let is_step = self.text[word].eq_ignore_ascii_case("step");
        let is_own_line = line.next().is_some_and(|(token, span)| {
            let word = &self.text[span];
            let is_number = word.starts_with(|c: char| c.is_ascii_digit());
            matches!(token, Token::Colon | Token::Comma | Token::Arrow | Token::Dash | Token::Equals)
                || NARRATION_VERBS.contains(&word)
                // `Step 1`, `Step one:`, and `Goal 1: A -> B: …`
                || is_step && is_number
                || line.any(|(token, _)| if is_step { token == Token::Colon } else { is_number && token == Token::Arrow })
        });
        !is_own_line && catalog::find(&self.text[word]).is_some()
    }

    /// Fails at one of the [`OTHER_ARROWS`], which would otherwise be taken for a bracket or an operator.
    fn check_arrow(&mut self, entry: &Entry) -> Result<()> {
        let line = Lexer::new(self.text, self.lexer.position).rest_of_line();
        for (_, span) in line.take(8).filter(|_| entry.verb == Verb::Narration) {
            let is_here = |arrow: &&str| self.text[span.start as usize..].starts_with(arrow);
            if let Some((_, message, label, help)) =
                OTHER_ARROWS.iter().find(|row| row.0.iter().any(is_here))
            {
                self.lexer.position = span.end as usize;
                return Err(Diagnostic::refused(*message).at(span, *label).help(help.concat()));
            }
        }
        Ok(())
    }

    /// Whether a token is only the mark of an item, in a list that was pasted into a `protocol`.
    pub(super) fn is_bullet(&self, token: Token, span: Span) -> bool {
        let (before, after) = (&self.text[..span.start as usize], &self.text[span.end as usize..]);
        BULLETS.contains(&&self.text[span])
            && before.trim_end_matches(is_space).ends_with('\n')
            && (token == Token::Stray
                || self.tokens.len() == self.first && after.starts_with(is_space))
    }

    fn missing_end(&self, entry: &Entry, word: Span, at: usize) -> Diagnostic {
        let help = match self.text[at..].lines().next().map(|line| code(line.trim())) {
            Some(line) => {
                format!("add a line with `end` before {line}, or move that line above the block")
            }
            None => "add a line with `end` after its last line".into(),
        };
        let error = Diagnostic::refused(format!("this `{}` has no `end`", entry.name));
        error.at(word, "the block starts here").help(help)
    }
}

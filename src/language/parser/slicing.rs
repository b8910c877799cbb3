//! Cutting a command's tokens into lines and parts.

use super::arguments::Arguments;
use crate::language::diagnostic::{Result, Span};
use crate::language::lexer::Token;

impl Arguments<'_, '_> {
    pub fn split_at(self, at: usize) -> (Self, Self) {
        let end = self.end - (self.tokens.len() - at);
        let before = Self { tokens: &self.tokens[..at], spans: &self.spans[..at], end, ..self };
        let start = before.spans.last().copied().unwrap_or(self.start);
        (before, Self { start, tokens: &self.tokens[at..], spans: &self.spans[at..], ..self })
    }

    /// What is before and after the first token outside all brackets that passes `test`.
    pub fn split_once(self, test: &dyn Fn(Token, &str) -> bool) -> Option<(Self, Self)> {
        let mut depth = 0_usize;
        let at = self.tokens.iter().zip(self.spans).position(|(&token, &span)| {
            match token {
                Token::Open(_) => depth += 1,
                Token::Close(_) => depth = depth.saturating_sub(1),
                Token::LineEnd => depth = 0,
                _ => {}
            }
            depth == 0 && test(token, &self.text[span])
        })?;
        let (before, mut after) = self.split_at(at);
        after.take();
        Some((before, after))
    }

    /// What is before a token, and what is after it if it is there.
    pub fn around(self, test: &dyn Fn(Token, &str) -> bool) -> (Self, Option<Self>) {
        self.split_once(test).map_or((self, None), |(before, after)| (before, Some(after)))
    }

    pub fn split(self, separator: Token) -> Vec<Self> {
        let (mut parts, mut rest) = (Vec::new(), Some(self));
        while let Some((part, after)) = rest.map(|rest| rest.around(&|token, _| token == separator))
        {
            parts.push(part);
            rest = after;
        }
        parts
    }

    /// From the first token to the last, or else the word before them.
    pub fn span(&self) -> Span {
        let ends = self.spans.first().zip(self.spans.last());
        ends.map_or(self.start, |(first, last)| first.to(*last))
    }

    /// The first line of a block, and then its other lines.
    pub fn lines(self) -> (Self, Vec<Self>) {
        let mut lines = self.split(Token::LineEnd);
        lines.pop();
        (lines.remove(0), lines)
    }

    /// Takes the next token if it is this word, in any case.
    pub fn skip(&mut self, word: &str) -> bool {
        self.spans.first().is_some_and(|&span| self.text[span].eq_ignore_ascii_case(word))
            && self.take().is_some()
    }

    /// Tokens of one kind, with commas between them, and nothing else.
    pub fn all_of(self, wanted: Token, what: &str) -> Result<Vec<Span>> {
        let one = |mut part: Self| match (part.take(), part.spans.first()) {
            (Some((token, span)), None) if token == wanted => Ok(span),
            (Some((token, _)), _) if token == wanted => Err(part.expected_next("`,`")),
            (found, _) => Err(part.expected(what, found.map(|found| found.1))),
        };
        self.split(Token::Comma).into_iter().map(one).collect()
    }
}

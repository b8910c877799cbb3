//! Commands of several lines, which go on until `end`.

use super::Splitter;
use super::arguments::Arguments;
use super::misuse;
use crate::kernel::role::Property;
use crate::language::blocks::{NARRATION_VERBS, ROLE_WORDS, RoleBlock, RoleLine, SECURE_CHANNEL};
use crate::language::catalog::{self, Entry, Verb};
use crate::language::diagnostic::{Diagnostic, Span, clip};
use crate::language::lexer::{Lexer, Token, is_space};

/// Arrows that a message cannot have, each with its error, label and help.
#[rustfmt::skip]
const OTHER_ARROWS: [(&[&str], &str, &str, &[&str]); 3] = [
    (&["<->", "<-->", "<=>", "↔", "⟷", "⇔", "⇄", "\\leftrightarrow"], "a message goes one way", "this points both ways", &["write a line for each of the two messages"]),
    (&["<-", "<–", "<=", "←", "⟵", "⇐", "\u{f0df}", "\u{f0ac}", "\\leftarrow", "\\gets"], "an arrow points to the right", "this points left", &["put the sender first: `B <- A: m` is written `A -> B: m`"]),
    (&["*->", "*→", "•-", "•→", "->*", "→*", "->•", "→•"], "every message goes through the intruder", "this marks a protected channel", &["write `->`; for a secure channel, send ", SECURE_CHANNEL]),
];
const BULLETS: [&str; 13] =
    ["•", "◦", "▪", "‣", "∙", "●", "○", "■", "·", "*", "-", "\u{f0b7}", "\u{f0a7}"];

impl Splitter<'_> {
    /// Collects the lines of a block, each closed by a line end, and says whether its `end` was reached.
    pub(super) fn gather_block(&mut self, entry: &Entry, word: Span) -> Result<bool, Diagnostic> {
        let first = self.first;
        let outcome = self.gather_lines(entry, word);
        self.first = first;
        outcome
    }

    fn gather_lines(&mut self, entry: &Entry, word: Span) -> Result<bool, Diagnostic> {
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
            if matches!(self.spans[self.first..], [last] if self.first > block && self.text[last.range()].eq_ignore_ascii_case("end"))
            {
                return fault.map_or(Ok(true), Err);
            }
            if self.tokens.len() > self.first || self.first == block {
                self.spans.push(self.spans[block..].last().copied().unwrap_or(word));
                self.tokens.push(Token::LineEnd);
            }
            if self.lexer.position == self.text.len() {
                return if self.is_whole {
                    Err(fault.unwrap_or_else(|| self.missing_end(entry, word, self.text.len())))
                } else {
                    Ok(false)
                };
            }
        }
    }

    /// A `:` or `,` that has drawn a line of its own into this one, and whether that line is `end`.
    fn dangling_sign(&self) -> Option<(Span, bool)> {
        let (tokens, spans) = (self.tokens.get(self.first..)?, self.spans.get(self.first..)?);
        let word = |at: usize| spans.get(at).map_or("", |span| &self.text[span.range()]);
        let is_message = tokens.contains(&Token::Arrow);
        (1..tokens.len()).find_map(|at| {
            let is_drawn_in = matches!(tokens[at - 1], Token::Colon | Token::Comma)
                && self
                    .text
                    .get(spans[at - 1].end as usize..spans[at].start as usize)?
                    .contains('\n');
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
        let mut tokens = Lexer::new(self.text, self.lexer.position);
        let Some((Token::Word, word)) = tokens.next() else { return false };
        let mut line =
            tokens.take_while(|(token, _)| !matches!(token, Token::LineEnd | Token::Semicolon));
        let is_step = self.text[word.range()].eq_ignore_ascii_case("step");
        let is_own_line = line.next().is_some_and(|(token, span)| {
            let word = &self.text[span.range()];
            let is_number = word.starts_with(|c: char| c.is_ascii_digit());
            matches!(token, Token::Colon | Token::Comma | Token::Arrow | Token::Dash | Token::Equals)
                || NARRATION_VERBS.contains(&word)
                // `Step 1`, `Step one:`, and `Goal 1: A -> B: …`
                || is_step && is_number
                || line.any(|(token, _)| if is_step { token == Token::Colon } else { is_number && token == Token::Arrow })
        });
        !is_own_line && catalog::find(&self.text[word.range()]).is_some()
    }

    /// Fails at one of the [`OTHER_ARROWS`], which would otherwise be taken for a bracket or an operator.
    fn check_arrow(&mut self, entry: &Entry) -> Result<(), Diagnostic> {
        let line = Lexer::new(self.text, self.lexer.position)
            .take_while(|(token, _)| !matches!(token, Token::LineEnd | Token::Semicolon));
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
        BULLETS.contains(&&self.text[span.range()])
            && before.trim_end_matches(is_space).ends_with('\n')
            && (token == Token::Stray
                || self.tokens.len() == self.first && after.starts_with(is_space))
    }

    fn missing_end(&self, entry: &Entry, word: Span, at: usize) -> Diagnostic {
        let error = Diagnostic::refused(format!("this `{}` has no `end`", entry.name))
            .at(word, "the block starts here");
        error.help(match self.text[at..].lines().next() {
            Some(line) => format!(
                "add a line with `end` before `{}`, or move that line above the block",
                clip(line.trim(), 40)
            ),
            None => "add a line with `end` after its last line".into(),
        })
    }
}

impl Arguments<'_, '_> {
    pub fn split_at(self, at: usize) -> (Self, Self) {
        let before = Self {
            tokens: &self.tokens[..at],
            spans: &self.spans[..at],
            end: self.end - (self.tokens.len() - at),
            ..self
        };
        let start = before.spans.last().copied().unwrap_or(self.start);
        (before, Self { start, tokens: &self.tokens[at..], spans: &self.spans[at..], ..self })
    }

    /// What is before and after the first token outside all brackets that passes `test`.
    pub fn split_once(self, test: &dyn Fn(Token, &str) -> bool) -> Option<(Self, Self)> {
        let mut depth = 0_usize;
        let at = self.tokens.iter().zip(self.spans).position(|(&token, span)| {
            match token {
                Token::Open(_) => depth += 1,
                Token::Close(_) => depth = depth.saturating_sub(1),
                Token::LineEnd => depth = 0,
                _ => {}
            }
            depth == 0 && test(token, &self.text[span.range()])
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
        self.spans
            .first()
            .zip(self.spans.last())
            .map_or(self.start, |(first, last)| first.to(*last))
    }

    /// The first line of a block, and then its other lines.
    pub fn lines(self) -> (Self, Vec<Self>) {
        let mut lines = self.split(Token::LineEnd);
        lines.pop();
        (lines.remove(0), lines)
    }

    /// Takes the next token if it is this word, in any case.
    pub fn skip(&mut self, word: &str) -> bool {
        self.spans.first().is_some_and(|span| self.text[span.range()].eq_ignore_ascii_case(word))
            && self.take().is_some()
    }

    /// Tokens of one kind, with commas between them, and nothing else.
    pub fn all_of(self, wanted: Token, what: &str) -> Result<Vec<Span>, Diagnostic> {
        let one = |mut part: Self| match (part.take(), part.spans.first()) {
            (Some((token, span)), None) if token == wanted => Ok(span),
            (Some((token, _)), Some(&next)) if token == wanted => {
                Err(part.expected("`,`", Some(next)))
            }
            (found, _) => Err(part.expected(what, found.map(|found| found.1))),
        };
        self.split(Token::Comma).into_iter().map(one).collect()
    }

    /// `LABEL:`, if the line starts with that.
    pub fn label(&mut self) -> Option<Span> {
        let [Token::Word, Token::Colon, ..] = self.tokens else { return None };
        let label = self.take().map(|(_, span)| span);
        self.take();
        label
    }

    /// `x, …: SORT`
    pub fn sorted(self, token: Token, what: &str) -> Result<(Vec<Span>, Option<Span>), Diagnostic> {
        let (names, sort) = self.around(&|token, _| token == Token::Colon);
        let names = names.all_of(token, what)?;
        let sort = sort.map(|mut sort| sort.name().and_then(|name| sort.end().map(|()| name)));
        Ok((names, sort.transpose()?))
    }

    /// `T, … despite U, …`
    pub fn secrets(self) -> Result<[crate::language::ast::Arguments; 2], Diagnostic> {
        let (terms, despite) = self.around(&|_, word| word.eq_ignore_ascii_case("despite"));
        Ok([
            terms.terms()?,
            despite.map(|despite| despite.terms()).transpose()?.unwrap_or_default(),
        ])
    }

    pub fn role(self) -> Result<RoleBlock, Diagnostic> {
        let (head, lines) = self.lines();
        let head = head.run_call()?;
        let lines = lines.into_iter().map(|line| Ok((line.span(), line.role_line()?)));
        Ok(RoleBlock { head, lines: lines.collect::<Result<_, Diagnostic>>()? })
    }

    fn role_line(mut self) -> Result<RoleLine, Diagnostic> {
        let label = self.label();
        if let Some(span) = self
            .spans
            .first()
            .filter(|span| self.text[span.range()].eq_ignore_ascii_case("receive"))
        {
            return Err(Diagnostic::refused("a role has no `receive`")
                .at(*span, "here")
                .help("write `recv`"));
        }
        self.entry = &catalog::ROLE_LINES[self.keyword(&ROLE_WORDS)?];
        let line = match self.entry.name {
            "fresh" => self
                .sorted(Token::Word, "a name")
                .map(|(names, sort)| RoleLine::Fresh { names, sort })?,
            "var" => match self.sorted(Token::Variable, "a variable, with its `?`")? {
                (variables, Some(sort)) => RoleLine::Var { variables, sort },
                _ => {
                    return Err(misuse(
                        self.entry,
                        "`var` needs a sort".into(),
                        self.span(),
                        "for any message, leave this line out",
                    ));
                }
            },
            "player" => RoleLine::Player(self.name().and_then(|name| self.end().map(|()| name))?),
            "from" => {
                let (mut name, inside) = self.around(&|token, _| token == Token::Colon);
                let protocol = name.name().and_then(|protocol| name.end().map(|()| protocol))?;
                let inside = inside.map(|inside| inside.terms()).transpose()?.unwrap_or_default();
                RoleLine::From { protocol, inside }
            }
            "send" => RoleLine::Send(self.terms()?),
            "recv" => RoleLine::Recv(self.terms()?),
            "running" => RoleLine::Running(self.terms()?),
            "match" => match self.split_once(&|token, _| token == Token::Equals) {
                Some((left, right)) => RoleLine::Match([left.term()?, right.term()?]),
                None => {
                    return Err(misuse(
                        self.entry,
                        "expected `=`".into(),
                        self.span(),
                        "after this",
                    ));
                }
            },
            "secret" => self.secrets().map(|[terms, despite]| RoleLine::Claim {
                label,
                property: Property::Secret { term: terms, despite: despite.to_vec() },
            })?,
            "commit" => {
                let is_once =
                    !matches!(self.tokens, [_] | [_, Token::Comma | Token::Operator(_), ..])
                        && self.skip("once");
                RoleLine::Claim {
                    label,
                    property: Property::Commit { term: self.terms()?, is_once },
                }
            }
            _ => {
                return Err(misuse(
                    self.entry,
                    "`end` stands on a line of its own".into(),
                    self.span(),
                    "unexpected",
                ));
            }
        };
        match label.filter(|_| !matches!(line, RoleLine::Claim { .. })) {
            Some(label) => Err(Diagnostic::refused("only a claim can have a label")
                .at(label, "here")
                .help("the claims are `secret` and `commit`")),
            None => Ok(line),
        }
    }
}

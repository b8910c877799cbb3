//! Finds where each command ends, and hands its tokens to the grammar.

mod arguments;
mod path;
mod words;

use std::cell::RefCell;

use super::ast::{Command, Node, Statement};
use super::catalog::{self, Entry, Verb};
use super::lexer::{Bracket, Lexer, SINGLE_QUOTES, Token};
use crate::diagnostic::{Diagnostic, Span, clip};
use crate::limits::{self, Stop};

pub enum Next<'a> {
    Statement(Statement<'a>),
    /// The text stops in the middle of a command.
    Unfinished,
    End,
}

/// Reads one command at a time, so that a script runs up to its first error. It keeps its buffers.
#[derive(Default)]
pub struct Reader {
    tokens: Vec<Token>,
    spans: Vec<Span>,
    open: Vec<(Bracket, Span)>,
    nodes: RefCell<Vec<Node>>,
}

/// Whether typing should go on: a bracket is open, or the last line ends in a comma or an operator.
pub fn is_unfinished(text: &str) -> bool {
    let (mut reader, mut position) = (Reader::default(), 0);
    loop {
        match reader.next(text, &mut position, false) {
            Ok(Next::Statement(_)) => {}
            outcome => return matches!(outcome, Ok(Next::Unfinished)),
        }
    }
}

impl Reader {
    /// The command at `position`, which then moves past it, even if it is faulty.
    /// Unless the text `is_whole`, more lines may follow it.
    pub fn next<'a>(
        &'a mut self,
        text: &'a str,
        position: &mut usize,
        is_whole: bool,
    ) -> Result<Next<'a>, Diagnostic> {
        let mut lexer = Lexer::new(text, *position);
        let is_filler = |token| matches!(token, Token::LineEnd | Token::Semicolon | Token::Comment);
        let Some((first, start)) = lexer.find(|&(token, _)| !is_filler(token)) else {
            *position = text.len();
            return Ok(Next::End);
        };
        let outcome = self.command(text, first, start, &mut lexer, is_whole);
        if !matches!(outcome, Ok(None)) {
            *position = lexer.position;
        }
        if outcome.is_err() && !text[..*position].ends_with(['\n', ';']) {
            *position = text[*position..].find('\n').map_or(text.len(), |end| *position + end);
        }
        Ok(match outcome? {
            Some((name, command, end)) => {
                let nodes = self.nodes.get_mut();
                Next::Statement(Statement { name, command, span: start.to(end), text, nodes })
            }
            None => Next::Unfinished,
        })
    }

    fn command(
        &mut self,
        text: &str,
        first: Token,
        start: Span,
        lexer: &mut Lexer,
        is_whole: bool,
    ) -> Result<Option<(&'static str, Command, Span)>, Diagnostic> {
        let entry = match &text[start.range()] {
            "?" => catalog::find("help"),
            word => catalog::find(word),
        };
        let entry = entry.ok_or_else(|| unknown_command(text, first, start))?;
        if entry.verb.takes_path() {
            let (command, end) = path::command(entry, text, start, &mut lexer.position)?;
            return Ok(Some((entry.name, command, end)));
        }
        if !self.gather(text, entry, lexer, is_whole)? {
            return Ok(None);
        }
        if self.tokens.pop_if(|token| *token == Token::Dot).is_some() {
            self.spans.pop();
        }
        let Self { tokens, spans, nodes, .. } = self;
        let command =
            arguments::Arguments { entry, text, start, tokens, spans, nodes }.command()?;
        Ok(Some((entry.name, command, spans.last().copied().unwrap_or(start))))
    }

    /// Collects the tokens up to the end of the command, and says whether that end was reached.
    fn gather(
        &mut self,
        text: &str,
        entry: &Entry,
        lexer: &mut Lexer,
        is_whole: bool,
    ) -> Result<bool, Diagnostic> {
        self.tokens.clear();
        self.spans.clear();
        self.open.clear();
        // In `{a}{b}k` each key nests in the last, though the brackets close.
        let mut chained_keys = 0;
        for (token, span) in lexer.by_ref() {
            match token {
                Token::Comment => continue,
                Token::LineEnd if !self.open.is_empty() || self.goes_on(entry) => continue,
                Token::LineEnd | Token::Semicolon => return self.check_closed(text).map(|()| true),
                Token::Stray => return Err(stray(text, span)),
                Token::Open(bracket) => {
                    let is_key = self.tokens.last() == Some(&Token::Close(Bracket::Curly));
                    chained_keys += usize::from(is_key && bracket == Bracket::Curly);
                    self.open.push((bracket, span));
                    if self.open.len() + chained_keys > limits::NESTING {
                        return Err(Diagnostic::from(Stop::Nesting).at(span, "one too many"));
                    }
                }
                // The grammar reports a bracket that matches nothing.
                Token::Close(bracket) => match self.open.pop() {
                    Some((open, _)) if open != bracket => self.open.clear(),
                    _ => {}
                },
                _ => {}
            }
            self.tokens.push(token);
            self.spans.push(span);
        }
        if !is_whole && (!self.open.is_empty() || self.goes_on(entry)) {
            return Ok(false);
        }
        self.check_closed(text).map(|()| true)
    }

    /// Whether the tokens so far end in a sign that needs something after it.
    fn goes_on(&self, entry: &Entry) -> bool {
        let ends_term = |token| {
            use Token::{Close, Constant, Fresh, Member, Negative, Variable, Word};
            matches!(token, Word | Fresh | Constant | Variable | Member | Negative | Close(_))
        };
        match self.tokens[..] {
            _ if matches!(entry.verb, Verb::Theory | Verb::Help) => false,
            [_, Token::Operator(_)] if entry.verb == Verb::Assert => false,
            [.., before, Token::Operator(_) | Token::Doubled(_)] => ends_term(before),
            [.., Token::Comma | Token::Turnstile | Token::Arrow | Token::Equals | Token::Colon] => {
                true
            }
            _ => false,
        }
    }

    fn check_closed(&self, text: &str) -> Result<(), Diagnostic> {
        let Some(&(bracket, span)) = self.open.last() else { return Ok(()) };
        Err(Diagnostic::refused(format!("this `{}` is never closed", &text[span.range()]))
            .at(span, "opened here")
            .help(format!("add the missing `{}`", bracket.closer())))
    }
}

fn unknown_command(text: &str, first: Token, span: Span) -> Diagnostic {
    let word = &text[span.range()];
    if first == Token::Stray {
        return stray(text, span);
    }
    let error = Diagnostic::refused(format!("unknown command `{}`", clip(word, 40)))
        .at(span, "not a command");
    let error = error.did_you_mean(word, catalog::entries().map(|entry| entry.name));
    if word == "{" && text.contains("eavesdrop-proof") {
        error.help("this is a proof file: use `import`, or run `eavesdrop --verify` on it")
    } else if first != Token::Word || text[span.end as usize..].starts_with('(') {
        error.help("a line starts with a command; for a term, try `assume`, `derive` or `nf`")
    } else if error.help.is_empty() {
        error.help("`help` lists the commands")
    } else {
        error
    }
}

fn stray(text: &str, span: Span) -> Diagnostic {
    let found = text[span.range()].chars().next().unwrap_or_default();
    let advice = match found {
        _ if SINGLE_QUOTES.contains(&found) => "close the constant on the same line, as in `'tag'`",
        '"' | '“' | '”' | '`' => "a public constant takes single quotes, as in `'tag'`",
        '-' | '−' | '–' => {
            "a name cannot have a dash: use `_`. In a group, subtract with `inv(…)`"
        }
        '|' => "the turnstile is `|-`; to join messages, make a tuple `<a, b>`",
        '~' | '$' | '?' | '@' => "a name must follow it, with no space between",
        '…' => {
            "this term was shortened for the screen: refer to it as `@N`, or see it with `more`"
        }
        '\u{fffd}' => "an earlier conversion of this file lost a character here: type it again",
        _ => "`help terms` shows how terms are written",
    };
    let shown = if found.is_ascii_graphic() {
        format!("`{found}`")
    } else {
        format!("U+{:04X}", u32::from(found))
    };
    Diagnostic::refused(format!("unexpected character {shown}"))
        .at(span, "not allowed here")
        .help(advice)
}

/// An error in a command's arguments, with the command's usage.
fn misuse(entry: &Entry, message: String, span: Span, label: &str) -> Diagnostic {
    with_usage(entry, Diagnostic::refused(message).at(span, label))
}

fn with_usage(entry: &Entry, error: Diagnostic) -> Diagnostic {
    let example = if entry.example.is_empty() {
        String::new()
    } else {
        format!(", as in `{}`", entry.example)
    };
    error.help(format!("write `{}`{example}", entry.usage()))
}

/// The position of `word` among `choices`, whatever its case.
fn keyword(entry: &Entry, choices: &[&str], word: &str, span: Span) -> Result<usize, Diagnostic> {
    choices.iter().position(|choice| choice.eq_ignore_ascii_case(word)).ok_or_else(|| {
        let quoted: Vec<_> = choices.iter().map(|choice| format!("`{choice}`")).collect();
        let found =
            if word.is_empty() { String::new() } else { format!(", found `{}`", clip(word, 40)) };
        let error = Diagnostic::refused(format!(
            "expected {}{found}",
            crate::diagnostic::listed(&quoted, "or")
        ));
        let error = error.at(span, if word.is_empty() { "after this" } else { "here" });
        with_usage(entry, error.did_you_mean(word, choices.iter().copied()))
    })
}

//! Finds where each command ends, and hands its tokens to the grammar.

mod arguments;
mod blocks;
mod directives;
mod narration;
mod plain;
mod roles;
mod runs;
mod security;
mod slicing;
mod words;

use std::ops::Range;

use super::ast::{Command, Form, Node, Request, Statement};
use super::catalog::{self, Entry, ShellVerb, Verb};
use super::directive::Directive;
use super::foreign::{reconsider, stray, unknown_command};
use super::grammar::{Builder, Workspace};
use super::lexer::{Bracket, DIFFIE_HELLMAN, Lexer, Token};
use crate::kernel::{Stop, limits};
use crate::language::diagnostic::{Diagnostic, Result, Span, code, listed};
use arguments::Arguments;

/// The most commands that are read ahead.
const BATCH: usize = 512;
/// The size of a command is looked at after every so many levels, and tokens.
const DEEP: usize = 1_000;
const LONG: usize = limits::TOKENS / 200;
/// The memory that a command takes, as measured on the worst shapes.
const BYTES_FOR_LEVEL: usize = if cfg!(debug_assertions) { 16 << 10 } else { 2 << 10 };
const BYTES_FOR_TOKEN: usize = 160;

/// Some commands in a row, and what stopped the reading. A script still runs up to its first error.
pub struct Batch {
    commands: Vec<Parsed>,
    nodes: Vec<Node>,
    pub ending: Ending,
    /// Where reading goes on. It is past a faulty command, and before an unfinished one.
    pub position: usize,
}

pub enum Ending {
    More,
    Fault(Diagnostic),
    /// The text stops in the middle of a command.
    Unfinished,
    End,
}

struct Parsed {
    name: &'static str,
    request: Request,
    span: Span,
    nodes: Range<usize>,
    /// Where the next command may start.
    after: usize,
}

/// A command whose end has been found. One with a path has been parsed on the way.
struct Found {
    entry: &'static Entry,
    span: Span,
    word: Span,
    tokens: Range<usize>,
    directive: Option<Directive>,
    after: usize,
}

impl Parsed {
    fn is_assumption(&self) -> bool {
        matches!(self.request, Request::Session(Command::Assume(_)))
    }
}

impl Batch {
    /// Reads from `position`. Unless the text `is_whole`, more lines may follow it.
    pub fn read(text: &str, position: usize, is_whole: bool) -> Self {
        if let Some(batch) = plain::batch(text, position) {
            return batch;
        }
        let (lexer, (tokens, spans, open)) = (Lexer::new(text, position), Default::default());
        let mut splitter = Splitter { text, is_whole, lexer, tokens, spans, first: 0, open };
        let mut found = Vec::new();
        let ending = loop {
            match splitter.next() {
                Ok(command) => found.push(command),
                Err(ending) => break ending,
            }
            if found.len() == BATCH || splitter.tokens.len() > 64 * BATCH {
                break Ending::More;
            }
        };
        let Splitter { tokens, spans, lexer: Lexer { position, .. }, .. } = splitter;
        let commands = Vec::with_capacity(found.len());
        let mut batch = Self { commands, nodes: Vec::new(), ending, position };
        let workspace = Workspace::with_room(found.last().map_or(0, |last| last.tokens.end / 2));
        // Building the grammar costs as much as using it, so the batch shares one.
        let builder = Builder { spans: &spans, workspace: &workspace };
        let term = &builder.term();
        for Found { entry, span, word, tokens: range, directive, after } in found {
            let first_node = workspace.begin_command();
            let (tokens, spans) = (&tokens[range.clone()], &spans[range.clone()]);
            let (start, end) = (word, range.end);
            let arguments = Arguments { entry, text, start, tokens, spans, end, builder, term };
            match directive.map_or_else(|| arguments.request(), |own| Ok(Request::Shell(own))) {
                Ok(request) => {
                    let nodes = first_node..workspace.len();
                    batch.commands.push(Parsed { name: entry.name, request, span, nodes, after });
                }
                Err(fault) => {
                    batch.position = after;
                    batch.ending =
                        Ending::Fault(reconsider(text, word, fault, &mut batch.position));
                    break;
                }
            }
        }
        batch.nodes = workspace.take();
        batch
    }

    /// The one command that is all of `text`, if it is one.
    pub fn single(text: &str) -> Result<Option<Self>> {
        match Self::read(text, 0, true) {
            Self { ending: Ending::Fault(fault), .. } => Err(fault),
            batch => Ok((batch.commands.len() == 1).then_some(batch)),
        }
    }

    /// The words that may be names in the assumptions. Unlike definitions, those come in any order.
    pub fn words<'a>(&'a self, text: &'a str) -> impl Iterator<Item = &'a str> {
        let assumptions = self.commands.iter().filter(|parsed| parsed.is_assumption());
        let nodes = assumptions.flat_map(|parsed| &self.nodes[parsed.nodes.clone()]);
        nodes.filter(|node| matches!(node.form, Form::Word)).map(|node| &text[node.span])
    }

    /// Whether some assumption is more than a word.
    pub fn assumes_compounds(&self) -> bool {
        self.commands.iter().any(|parsed| parsed.is_assumption() && parsed.nodes.len() > 1)
    }

    /// Each command, and the position after it.
    pub fn statements<'a>(&'a self, text: &'a str) -> impl Iterator<Item = (Statement<'a>, usize)> {
        self.commands.iter().map(move |&Parsed { name, ref request, span, ref nodes, after }| {
            (Statement { name, request, span, text, nodes: &self.nodes[nodes.clone()] }, after)
        })
    }
}

/// Whether typing should go on: a bracket is open, or the last line ends in a comma or an operator.
pub fn is_unfinished(text: &str) -> bool {
    let mut batch = Batch::read(text, 0, false);
    while let Ending::More = batch.ending {
        batch = Batch::read(text, batch.position, false);
    }
    matches!(batch.ending, Ending::Unfinished)
}

struct Splitter<'a> {
    text: &'a str,
    is_whole: bool,
    lexer: Lexer<'a>,
    tokens: Vec<Token>,
    spans: Vec<Span>,
    /// Where the tokens of the current command start.
    first: usize,
    open: Vec<(Bracket, Span)>,
}

impl Splitter<'_> {
    fn next(&mut self) -> Result<Found, Ending> {
        let is_filler = |token| matches!(token, Token::LineEnd | Token::Semicolon | Token::Comment);
        let (token, word) = self.lexer.find(|&(token, _)| !is_filler(token)).ok_or(Ending::End)?;
        let found = match token {
            Token::OpenComment => self.open_comment(word).map(|_| None),
            _ => self.command(token, word),
        };
        match found {
            Ok(Some(found)) => Ok(found),
            Ok(None) => {
                self.lexer.position = word.start as usize;
                Err(Ending::Unfinished)
            }
            Err(fault) => {
                self.skip_line();
                Err(Ending::Fault(reconsider(self.text, word, fault, &mut self.lexer.position)))
            }
        }
    }

    #[inline]
    fn command(&mut self, token: Token, word: Span) -> Result<Option<Found>> {
        let text = self.text;
        let entry = catalog::find(&text[word]).ok_or_else(|| unknown_command(text, token, word))?;
        self.first = self.tokens.len();
        let (directive, last) = if let Verb::Shell(verb) = entry.verb
            && entry.verb.takes_path()
        {
            let mut line =
                directives::Line { entry, text, position: self.lexer.position, last: word };
            let directive = line.directive(verb)?;
            self.lexer.position = line.position;
            (Some(directive), line.last)
        } else {
            let gather = if entry.verb.is_block() {
                self.gather_block(entry, word)
            } else {
                self.gather(entry)
            };
            if !gather? {
                return Ok(None);
            }
            self.drop_final_dot();
            (None, self.spans[self.first..].last().copied().unwrap_or(word))
        };
        let (span, tokens) = (word.to(last), self.first..self.tokens.len());
        Ok(Some(Found { entry, span, word, tokens, directive, after: self.lexer.position }))
    }

    /// Goes on to the end of the line, unless a command has just ended.
    fn skip_line(&mut self) {
        let (read, rest) = self.text.split_at(self.lexer.position);
        if !read.ends_with(['\n', ';']) {
            self.lexer.position += rest.find('\n').unwrap_or(rest.len());
        }
    }

    #[inline]
    fn drop_final_dot(&mut self) {
        if self.tokens[self.first..].last() == Some(&Token::Dot) {
            self.tokens.pop();
            self.spans.pop();
        }
    }

    /// Collects the tokens up to the end of the command, and says whether that end was reached.
    fn gather(&mut self, entry: &Entry) -> Result<bool> {
        let text = self.text;
        self.open.clear();
        // In `{a}{b}k` each key nests in the last, though the brackets close.
        let mut chained_keys = 0;
        while let Some((token, span)) = self.lexer.next() {
            match token {
                Token::Comment => continue,
                Token::OpenComment => return self.open_comment(span),
                Token::LineEnd if !self.open.is_empty() || self.goes_on(entry) => continue,
                Token::LineEnd | Token::Semicolon => return self.check_closed(text).map(|()| true),
                Token::Dash if entry.verb == Verb::Theory && self.joins_dashed_word() => continue,
                _ if entry.verb == Verb::Narration && self.is_bullet(token, span) => continue,
                Token::Stray => return Err(stray(text, span)),
                Token::Open(bracket) => {
                    let is_brace = |bracket| matches!(bracket, Bracket::Curly | Bracket::Barred);
                    chained_keys += usize::from(is_brace(bracket) && self.is_in_key());
                    self.open.push((bracket, span));
                    let depth = self.open.len() + chained_keys;
                    if depth > limits::NESTING || depth.is_multiple_of(DEEP) {
                        self.check_size(depth, span)?;
                    }
                }
                // The grammar reports a bracket that matches nothing.
                Token::Close(bracket) => match self.open.pop() {
                    Some((open, _)) if open != bracket => self.open.clear(),
                    _ => {}
                },
                _ => {}
            }
            let tokens = self.tokens.len() - self.first;
            if tokens >= LONG && tokens.is_multiple_of(LONG) {
                self.check_size(self.open.len() + chained_keys, span)?;
            }
            self.tokens.push(token);
            self.spans.push(span);
        }
        if !self.is_whole && (!self.open.is_empty() || self.goes_on(entry)) {
            return Ok(false);
        }
        self.check_closed(text).map(|()| true)
    }

    /// Refuses a command that is past a limit at the token `span`, or will not fit in memory. The grammar
    /// cannot be asked: it aborts when its stack cannot grow.
    #[cold]
    fn check_size(&self, depth: usize, span: Span) -> Result<()> {
        let tokens = self.tokens.len() - self.first;
        let bytes = (depth + DEEP) * BYTES_FOR_LEVEL + (tokens + LONG) * BYTES_FOR_TOKEN;
        let (stop, label) =
            match std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(bytes) {
                _ if depth > limits::NESTING => (Stop::Nesting, "one too many"),
                _ if tokens >= limits::TOKENS => (Stop::Tokens, "one too many"),
                Err(_) => (Stop::Memory, "too large from here on"),
                Ok(()) => return Ok(()),
            };
        Err(Diagnostic::from(stop).at(span, label))
    }

    /// Whether a brace here would begin the key of the cipher before it.
    fn is_in_key(&self) -> bool {
        use Token::{Close, Subscript, Word};
        matches!(
            self.tokens[self.first..],
            [.., Close(Bracket::Curly | Bracket::Barred)]
                | [.., Close(Bracket::Curly | Bracket::Barred) | Subscript, Word]
        )
    }

    /// A comment that the text ends in. More lines may close it.
    fn open_comment(&self, span: Span) -> Result<bool> {
        let error = Diagnostic::refused("this comment is never closed")
            .at(Span { end: span.start + 2, ..span }, "opened here");
        if self.is_whole { Err(error.help("add the missing `*/`")) } else { Ok(false) }
    }

    /// After a dash, makes the word before it `diffie-hellman`, if that is what the text has.
    fn joins_dashed_word(&mut self) -> bool {
        let Some(word) = self.spans[self.first..].last_mut() else { return false };
        let whole = Span::new(word.start as usize, word.start as usize + DIFFIE_HELLMAN.len());
        let written = self.text.get(whole.range());
        let is_it = written.is_some_and(|text| text.eq_ignore_ascii_case(DIFFIE_HELLMAN))
            && !self.text[whole.end as usize..].starts_with(super::lexer::is_word_char);
        if is_it {
            (*word, self.lexer.position) = (whole, whole.end as usize);
        }
        is_it
    }

    /// Whether the tokens so far end in a sign that needs something after it.
    fn goes_on(&self, entry: &Entry) -> bool {
        let ends_term = |token| {
            use Token::{Close, Constant, Fresh, Member, Negative, Variable, Word};
            matches!(token, Word | Fresh | Constant | Variable | Member | Negative | Close(_))
        };
        match self.tokens[self.first..] {
            _ if matches!(entry.verb, Verb::Theory | Verb::Shell(ShellVerb::Help)) => false,
            [_, Token::Operator(_)] if entry.verb == Verb::Assert => false,
            [.., before, Token::Operator(_) | Token::Doubled(_)] => ends_term(before),
            [.., Token::Comma | Token::Turnstile | Token::Arrow | Token::Equals | Token::Colon] => {
                true
            }
            _ => false,
        }
    }

    fn check_closed(&self, text: &str) -> Result<()> {
        let Some(&(bracket, span)) = self.open.last() else { return Ok(()) };
        Err(Diagnostic::refused(format!("this `{}` is never closed", &text[span]))
            .at(span, "opened here")
            .help(format!("add the missing `{}`", bracket.closer())))
    }
}

impl Entry {
    /// An error in a command's arguments, with the command's usage.
    fn misuse(&self, message: impl Into<String>, span: Span, label: &str) -> Diagnostic {
        self.with_usage(Diagnostic::refused(message).at(span, label))
    }

    fn with_usage(&self, error: Diagnostic) -> Diagnostic {
        error.help(match self.example {
            "" => format!("write `{}`", self.usage()),
            example => format!("write `{}`, as in `{example}`", self.usage()),
        })
    }
}

/// The position of `word` among `choices`, whatever its case.
fn keyword(entry: &Entry, choices: &[&str], word: &str, span: Span) -> Result<usize> {
    choices.iter().position(|choice| choice.eq_ignore_ascii_case(word)).ok_or_else(|| {
        let choice = listed(choices.iter().map(|choice| code(choice)), "or");
        let found = if word.is_empty() { "" } else { &format!(", found {}", code(word)) };
        let error = Diagnostic::refused(format!("expected {choice}{found}"));
        let error = error.at(span, if word.is_empty() { "after this" } else { "here" });
        entry.with_usage(error.did_you_mean(word, choices.iter().copied()))
    })
}

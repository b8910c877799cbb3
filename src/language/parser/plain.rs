//! A short cut for what generated scripts are made of: many lines of `assume` and `let`, whose terms
//! have only words and calls. It reads them in one pass, several times faster than the grammar does.
//! It reports nothing: at any other line it stops, and leaves that to the grammar.

use super::{BATCH, Batch, Ending, Parsed};
use crate::language::ast::{Arguments, Command, Form, Item, Node, NodeId, Request};
use crate::language::diagnostic::Span;
use crate::language::lexer::{Bracket, Lexer, Token};

/// Fewer lines are not worth a batch of their own.
const FEWEST_LINES: usize = 32;
/// The terms in one line. This also bounds the recursion.
const MOST_TERMS: usize = 100;

struct Reader<'a> {
    lexer: Lexer<'a>,
    nodes: Vec<Node>,
    /// Where the nodes of the current line start, and how many terms it has begun.
    first: usize,
    terms: usize,
}

/// The plain lines from `position` on, if there are many.
pub fn batch(text: &str, mut position: usize) -> Option<Batch> {
    let lexer = Lexer::new(text, position);
    let mut reader = Reader { lexer, nodes: Vec::new(), first: 0, terms: 0 };
    let mut commands = Vec::new();
    while commands.len() < BATCH
        && let Some(command) = reader.line(text)
    {
        position = command.after;
        commands.push(command);
        if commands.len() == FEWEST_LINES {
            commands.reserve_exact(BATCH - FEWEST_LINES);
            reader.nodes.reserve_exact(reader.nodes.len() * (BATCH / FEWEST_LINES));
        }
    }
    reader.nodes.truncate(commands.get(FEWEST_LINES - 1..)?.last()?.nodes.end);
    Some(Batch { commands, nodes: reader.nodes, ending: Ending::More, position })
}

impl Reader<'_> {
    #[inline(always)]
    fn take(&mut self, wanted: Token) -> Option<Span> {
        self.lexer.next().filter(|&(token, _)| token == wanted).map(|(_, span)| span)
    }

    #[inline(always)]
    fn line(&mut self, text: &str) -> Option<Parsed> {
        (self.first, self.terms) = (self.nodes.len(), 0);
        let word = self.take(Token::Word)?;
        let defined = match &text.as_bytes()[word.range()] {
            b"assume" => None,
            b"let" => Some((self.take(Token::Word)?, self.take(Token::Equals)?)),
            _ => return None,
        };
        let (term, Token::LineEnd) = self.term()? else { return None };
        let (name, command) = match defined {
            Some((name, _)) => ("let", Command::Let { name, value: term }),
            None => ("assume", Command::Assume([Item { tags: Default::default(), term }].into())),
        };
        let (span, nodes) = (word.to(self.nodes.last()?.span), self.first..self.nodes.len());
        let (request, after) = (Request::Session(command), self.lexer.position);
        Some(Parsed { name, request, span, nodes, after })
    }

    /// A term, and the token after it.
    fn term(&mut self) -> Option<(NodeId, Token)> {
        self.terms += 1;
        let name = self.take(Token::Word).filter(|_| self.terms <= MOST_TERMS)?;
        let (mut next, mut args) = (self.lexer.next()?.0, Arguments::new());
        let (mut form, mut span) = (Form::Word, name);
        if next == Token::Open(Bracket::Round) {
            loop {
                let (arg, after) = self.term()?;
                args.push(arg);
                match after {
                    Token::Comma => {}
                    Token::Close(Bracket::Round) => break,
                    _ => return None,
                }
            }
            (form, span.end) = (Form::Call { name, times: None }, self.lexer.position as u32);
            next = self.lexer.next()?.0;
        }
        self.nodes.push(Node { form, span, args });
        Some(((self.nodes.len() - 1 - self.first) as NodeId, next))
    }
}

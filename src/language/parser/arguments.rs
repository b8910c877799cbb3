//! From a command's tokens to a [`Command`].

use chumsky::error::{EmptyErr, RichPattern};
use chumsky::prelude::*;

use super::keyword;
use crate::kernel::RuleName;
use crate::language::ast::{self, Command, Function, NodeId, Request, Sides};
use crate::language::blocks::ProtocolCommand;
use crate::language::catalog::{Entry, Verb};
use crate::language::diagnostic::{Diagnostic, Result, Span, clip, listed};
use crate::language::foreign::JOINING;
use crate::language::grammar::{Builder, TermProduction, list};
use crate::language::lexer::{Bracket, Token};

#[derive(Clone, Copy)]
pub struct Arguments<'a, 'b> {
    pub entry: &'static Entry,
    pub text: &'a str,
    /// The last word before the tokens.
    pub start: Span,
    pub tokens: &'a [Token],
    pub spans: &'a [Span],
    /// Where the tokens end, among those of the batch.
    pub end: usize,
    pub builder: Builder<'a>,
    pub term: &'b TermProduction<'a, EmptyErr>,
}

/// Runs a grammar rule. It is a macro because the rule is built for two error types.
macro_rules! parse {
    ($arguments:expr, |$builder:pat_param, $term:pat_param| $rule:expr) => {{
        let Arguments { builder, tokens, end, term, .. } = *$arguments;
        builder.workspace.first_token.set(end - tokens.len());
        let ($builder, $term) = (builder, term);
        Parser::<_, _, extra::Err<EmptyErr>>::parse(&$rule, tokens).into_output().ok_or_else(|| {
            let $term = &builder.term::<Rich<Token>>();
            let rich = Parser::<_, _, extra::Err<Rich<Token>>>::check(&$rule, tokens);
            $arguments.syntax_error(rich.into_errors().first())
        })
    }};
}

impl Arguments<'_, '_> {
    pub fn request(mut self) -> Result<Request> {
        match self.entry.verb {
            Verb::Shell(verb) => self.directive(verb).map(Request::Shell),
            _ => self.command().map(Request::Session),
        }
    }

    fn command(mut self) -> Result<Command> {
        Ok(match self.entry.verb {
            Verb::Assume => Command::Assume(parse!(&self, |g, term| g.items(term))?),
            Verb::Let => {
                let (name, value) =
                    parse!(&self, |g, term| g.word().then_ignore(just(Token::Equals)).then(term))?;
                Command::Let { name, value }
            }
            Verb::Forget => Command::Forget(self.terms()?),
            Verb::Narration => {
                Command::Protocol(ProtocolCommand::Narration(self.narration()?).into())
            }
            Verb::Rewrite => {
                let sides = parse!(&self, |_, term| list::<[Sides; 1], _>(
                    term.then_ignore(just(Token::Arrow)).then(term)
                ))?;
                Command::Rewrites(sides.into_vec())
            }
            Verb::Fun => self.functions()?,
            Verb::Nf => Command::Nf(self.term()?),
            Verb::Eval => Command::Eval(self.term()?),
            Verb::Derive => Command::Derive(self.term()?),
            Verb::Refute => Command::Refute(self.term()?),
            Verb::Leaks => Command::Leaks(self.term()?),
            Verb::Assert => match self.entry.keywords()[self.keyword(self.entry.keywords())?] {
                "derivable" => Command::Assert { derivable: true, terms: self.terms()? },
                "underivable" => Command::Assert { derivable: false, terms: self.terms()? },
                word => Command::Protocol(self.protocol_assertion(word)?.into()),
            },
            Verb::Protocol(verb) => Command::Protocol(self.protocol_command(verb)?.into()),
            Verb::Security(verb) => Command::Security(self.security_command(verb)?.into()),
            Verb::Goal => self.goal()?,
            Verb::Apply(rule @ (RuleName::Id | RuleName::Left(_))) if self.tokens.is_empty() => {
                Command::Apply { rule, argument: None }
            }
            Verb::Apply(rule) if !matches!(rule, RuleName::Right(_)) => {
                Command::Apply { rule, argument: Some(self.term()?) }
            }
            _ => self.words()?,
        })
    }

    pub fn term(&self) -> Result<NodeId> {
        parse!(self, |_, term| term)
    }

    pub fn terms(&self) -> Result<ast::Arguments> {
        parse!(self, |_, term| list::<[NodeId; 4], _>(term))
    }

    fn goal(&self) -> Result<Command> {
        match parse!(self, |g, term| g.sequent(term))? {
            (items, Some(goal)) => Ok(Command::Goal { gamma: Some(items.into_vec()), goal }),
            (items, None) if items.len() == 1 && items[0].tags.is_empty() => {
                Ok(Command::Goal { gamma: None, goal: items[0].term })
            }
            _ => {
                let error =
                    self.entry.misuse("a goal is one term", self.span(), "there is no `|-` here");
                Err(error.help("to ask for several terms at once, make a tuple `<a, b>`"))
            }
        }
    }

    fn functions(&self) -> Result<Command> {
        let function = |(name, arity, attribute): (Span, Span, Option<Span>)| {
            let arity = self.number_at(arity);
            let attribute =
                attribute.map(|at| keyword(self.entry, &["private"], &self.text[at], at));
            Ok(Function { name, arity: arity?.value, private: attribute.transpose()?.is_some() })
        };
        let functions = parse!(self, |g, _| g.functions())?.into_iter().map(function);
        functions.collect::<Result<_, _>>().map(Command::Fun)
    }

    fn syntax_error(&self, error: Option<&Rich<Token>>) -> Diagnostic {
        let at = error.map_or(0, |error| error.span().start);
        let mut expected: Vec<String> =
            error.into_iter().flat_map(Rich::expected).filter_map(describe).collect();
        expected.dedup();
        let expected = if expected.is_empty() { "a term".into() } else { listed(&expected, "or") };
        let Some(&span) = self.spans.get(at) else {
            let last = self.spans.last().copied().unwrap_or(self.start);
            let message = format!("expected {expected}");
            return self.entry.misuse(message, last, "the command ends after this");
        };
        let found = clip(&self.text[span], 40);
        let error = Diagnostic::refused(format!("expected {expected}, found `{found}`"))
            .at(span, "unexpected");
        let is_on_later_line = at > 0
            && self.text[self.spans[at - 1].end as usize..span.start as usize].contains('\n');
        match self.tokens[at] {
            _ if is_on_later_line => {
                error.help("the line before goes on here, as it has an open bracket or ends in a comma or an operator")
            }
            Token::Close(_) if !expected.contains("a term") => error.help("the brackets do not match"),
            Token::Dot => error.help("`.` may only end a command; to join messages, make a tuple `<a, b>`"),
            _ if found == "·" => error.help(JOINING),
            _ => self.entry.with_usage(error),
        }
    }
}

fn describe(pattern: &RichPattern<Token>) -> Option<String> {
    Some(match pattern {
        RichPattern::Label(label) => label.to_string(),
        RichPattern::EndOfInput => "the end of the command".into(),
        RichPattern::Token(token) => match **token {
            Token::Close(bracket) => format!("`{}`", Bracket::closer(bracket)),
            Token::Comma => "`,`".into(),
            Token::Slash => "`/`".into(),
            Token::Equals => "`=`".into(),
            Token::Arrow => "`->`".into(),
            Token::Turnstile => "`|-`".into(),
            // What could only make the last term longer is not worth listing.
            _ => return None,
        },
        _ => return None,
    })
}

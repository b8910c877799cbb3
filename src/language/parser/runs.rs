//! The arguments of the commands that start runs, feed them, and search for attacks.

use super::arguments::Arguments;
use crate::language::blocks::{ATTACK_OPTIONS, Delivery, ProtocolCommand, Request, RunCall, Runs};
use crate::language::catalog::ProtocolVerb;
use crate::language::diagnostic::{Diagnostic, Span};
use crate::language::lexer::{Bracket, Token};

impl Arguments<'_, '_> {
    pub fn protocol_command(mut self, verb: ProtocolVerb) -> Result<ProtocolCommand, Diagnostic> {
        let is_bare = self.tokens.is_empty();
        Ok(match verb {
            ProtocolVerb::Role => ProtocolCommand::Role(self.role()?),
            ProtocolVerb::Dishonest if is_bare => {
                ProtocolCommand::Agents { are_honest: false, names: Vec::new() }
            }
            ProtocolVerb::Honest | ProtocolVerb::Dishonest => ProtocolCommand::Agents {
                are_honest: verb == ProtocolVerb::Honest,
                names: self.all_of(Token::Word, "a name")?,
            },
            ProtocolVerb::Attack => ProtocolCommand::Attack(self.attack_request()?),
            ProtocolVerb::Replay => ProtocolCommand::Replay(self.last_claim()?),
            ProtocolVerb::Start if is_bare => return Err(self.expected("a role", None)),
            ProtocolVerb::Deliver if !self.starts_with_number() => {
                return Err(self.expected("the number of a run", self.spans.first().copied()));
            }
            ProtocolVerb::Start => ProtocolCommand::Start(self.run_call()?),
            ProtocolVerb::Deliver => ProtocolCommand::Deliver(self.number()?, self.delivery()?),
            ProtocolVerb::Runs if is_bare => ProtocolCommand::Runs,
            ProtocolVerb::Runs => self
                .keyword(self.entry.keywords())
                .and_then(|_| self.end())
                .map(|()| ProtocolCommand::ClearRuns)?,
        })
    }

    /// What follows `assert` and one of its words about protocols.
    pub fn protocol_assertion(mut self, word: &str) -> Result<ProtocolCommand, Diagnostic> {
        Ok(match word {
            "broken" => ProtocolCommand::AssertBroken(
                self.claim().and_then(|claim| self.end().map(|()| claim))?,
            ),
            _ => ProtocolCommand::AssertAttack {
                has_attack: word == "attack",
                request: self.attack_request()?,
            },
        })
    }

    /// What follows `show` and one of its words about protocols.
    pub fn protocol_view(self, word: &str) -> Result<ProtocolCommand, Diagnostic> {
        match word {
            "attack" => self.last_claim().map(ProtocolCommand::ShowAttack),
            "runs" => self.end().map(|()| ProtocolCommand::ShowRuns),
            _ => self.end().map(|()| ProtocolCommand::ShowRoles),
        }
    }

    fn starts_with_number(&self) -> bool {
        let first = self.spans.first();
        first.is_some_and(|span| self.text[span.range()].starts_with(|c: char| c.is_ascii_digit()))
    }

    fn claim(&mut self) -> Result<Span, Diagnostic> {
        match self.take() {
            Some((Token::Word, span)) => Ok(span),
            found => {
                Err(self.expected("the number or label of a claim", found.map(|found| found.1)))
            }
        }
    }

    pub fn last_claim(mut self) -> Result<Option<Span>, Diagnostic> {
        if self.tokens.len() > 1 {
            self.skip("claim");
        }
        let claim = self.optional(Self::claim)?;
        self.end().map(|()| claim)
    }

    /// `NAME(AGENT, …)`, and nothing else.
    pub fn run_call(mut self) -> Result<RunCall, Diagnostic> {
        let (span, role) = (self.span(), self.name()?);
        let (open, close) = (Token::Open(Bracket::Round), Token::Close(Bracket::Round));
        let inside = match self.take() {
            Some((token, _)) if token == open => self.split_once(&|token, _| token == close),
            _ => None,
        };
        let Some((inside, rest)) = inside else {
            return Err(self.entry.misuse(
                "expected the agents, in round brackets",
                role,
                "after this",
            ));
        };
        let agents = if inside.tokens.is_empty() {
            Vec::new()
        } else {
            inside.all_of(Token::Word, "a name")?
        };
        rest.end().map(|()| RunCall { span, role, agents })
    }

    pub fn attack_request(self) -> Result<Request, Diagnostic> {
        let (mut request, mut rest) = (None, self);
        if let [_, Token::Open(_), ..] = self.tokens {
            let (mut calls, mut is_more) = (Vec::new(), true);
            while is_more {
                let end = rest.tokens.iter().position(|token| matches!(token, Token::Close(_)));
                let call;
                (call, rest) = rest.split_at(end.map_or(rest.tokens.len(), |end| end + 1));
                calls.push(call.run_call()?);
                is_more = rest.skip(",");
            }
            request = Some(Runs::Given(calls));
        } else if !self.starts_with_number() {
            return Err(self.expected(
                "a number of runs, or runs such as `Init(a, i)`",
                self.spans.first().copied(),
            ));
        }
        let runs = request.map_or_else(|| rest.number().map(Runs::UpTo), Ok)?;
        let mut request =
            Request { runs, is_untyped: false, is_distinct: false, claims: Vec::new() };
        while !rest.tokens.is_empty() {
            match rest.keyword(&ATTACK_OPTIONS)? {
                0 => request.is_untyped = true,
                1 => request.is_distinct = true,
                _ => loop {
                    request.claims.push(rest.claim()?);
                    if !rest.skip(",") {
                        break;
                    }
                },
            }
        }
        Ok(request)
    }

    fn delivery(self) -> Result<Delivery, Diagnostic> {
        let value = |mut part: Self| match part.tokens {
            [Token::Variable, Token::Equals, ..] => {
                let variable = part.spans[0];
                part = part.split_at(2).1;
                Ok((variable, part.term()?))
            }
            _ => Err(part
                .expected("a variable and its value, as in `?x = a`", part.spans.first().copied())),
        };
        match self.tokens {
            [] => Ok(Delivery::Values(Vec::new())),
            [_, Token::Equals, ..] => self
                .split(Token::Comma)
                .into_iter()
                .map(value)
                .collect::<Result<_, _>>()
                .map(Delivery::Values),
            _ => self.terms().map(Delivery::Message),
        }
    }
}

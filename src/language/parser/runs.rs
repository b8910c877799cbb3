//! The arguments of the commands that start runs, feed them, and search for attacks.

use super::arguments::Arguments;
use crate::language::blocks::{ATTACK_OPTIONS, Delivery, ProtocolCommand, Request, RunCall, Runs};
use crate::language::catalog::ProtocolVerb;
use crate::language::diagnostic::{Result, Span};
use crate::language::lexer::{Bracket, Token};

impl Arguments<'_, '_> {
    pub fn protocol_command(mut self, verb: ProtocolVerb) -> Result<ProtocolCommand> {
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
                return Err(self.expected_next("the number of a run"));
            }
            ProtocolVerb::Start => ProtocolCommand::Start(self.run_call()?),
            ProtocolVerb::Deliver => ProtocolCommand::Deliver(self.number()?, self.delivery()?),
            ProtocolVerb::Runs if is_bare => ProtocolCommand::Runs,
            ProtocolVerb::Runs => {
                self.keyword(self.entry.keywords())?;
                self.end().map(|()| ProtocolCommand::ClearRuns)?
            }
        })
    }

    /// What follows `assert` and one of its words about protocols.
    pub fn protocol_assertion(mut self, word: &str) -> Result<ProtocolCommand> {
        if word == "broken" {
            let claim = self.claim()?;
            return self.end().map(|()| ProtocolCommand::AssertBroken(claim));
        }
        let request = self.attack_request()?;
        Ok(ProtocolCommand::AssertAttack { has_attack: word == "attack", request })
    }

    /// What follows `show` and one of its words about protocols.
    pub fn protocol_view(self, word: &str) -> Result<ProtocolCommand> {
        match word {
            "attack" => self.last_claim().map(ProtocolCommand::ShowAttack),
            "runs" => self.end().map(|()| ProtocolCommand::ShowRuns),
            _ => self.end().map(|()| ProtocolCommand::ShowRoles),
        }
    }

    fn starts_with_number(&self) -> bool {
        let first = self.spans.first();
        first.is_some_and(|&span| self.text[span].starts_with(|c: char| c.is_ascii_digit()))
    }

    fn claim(&mut self) -> Result<Span> {
        self.next_word("the number or label of a claim")
    }

    pub fn last_claim(mut self) -> Result<Option<Span>> {
        if self.tokens.len() > 1 {
            self.skip("claim");
        }
        let claim = self.optional(Self::claim)?;
        self.end().map(|()| claim)
    }

    /// `NAME(AGENT, …)`, and nothing else.
    pub fn run_call(mut self) -> Result<RunCall> {
        let (span, role) = (self.span(), self.name()?);
        let (open, close) = (Token::Open(Bracket::Round), Token::Close(Bracket::Round));
        let inside = match self.take() {
            Some((token, _)) if token == open => self.split_once(&|token, _| token == close),
            _ => None,
        };
        let Some((inside, rest)) = inside else {
            let message = "expected the agents, in round brackets";
            return Err(self.entry.misuse(message, role, "after this"));
        };
        let agents = match inside.tokens {
            [] => Vec::new(),
            _ => inside.all_of(Token::Word, "a name")?,
        };
        rest.end().map(|()| RunCall { span, role, agents })
    }

    pub fn attack_request(self) -> Result<Request> {
        let mut rest = self;
        let runs = if let [_, Token::Open(_), ..] = self.tokens {
            let mut calls = Vec::new();
            while calls.is_empty() || rest.skip(",") {
                let end = rest.tokens.iter().position(|token| matches!(token, Token::Close(_)));
                let (call, after) = rest.split_at(end.map_or(rest.tokens.len(), |end| end + 1));
                calls.push(call.run_call()?);
                rest = after;
            }
            Runs::Given(calls)
        } else if self.starts_with_number() {
            Runs::UpTo(rest.number()?)
        } else {
            return Err(self.expected_next("a number of runs, or runs such as `Init(a, i)`"));
        };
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

    fn delivery(self) -> Result<Delivery> {
        let value = |part: Self| match part.tokens {
            [Token::Variable, Token::Equals, ..] => Ok((part.spans[0], part.split_at(2).1.term()?)),
            _ => Err(part.expected_next("a variable and its value, as in `?x = a`")),
        };
        match self.tokens {
            [] => Ok(Delivery::Values(Vec::new())),
            [_, Token::Equals, ..] => {
                let values = self.split(Token::Comma).into_iter().map(value);
                values.collect::<Result<_, _>>().map(Delivery::Values)
            }
            _ => self.terms().map(Delivery::Message),
        }
    }
}

//! The lines of a `role`, and the parts of them that a `protocol` has too.

use super::arguments::Arguments;
use super::misuse;
use crate::kernel::role::Property;
use crate::language::blocks::{ROLE_WORDS, RoleBlock, RoleLine};
use crate::language::catalog;
use crate::language::diagnostic::{Diagnostic, Span};
use crate::language::lexer::Token;

impl Arguments<'_, '_> {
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

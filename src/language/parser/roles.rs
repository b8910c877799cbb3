//! The lines of a `role`, and the parts of them that a `protocol` has too.

use super::arguments::Arguments;
use crate::kernel::role::Property;
use crate::language::ast;
use crate::language::blocks::{ROLE_WORDS, RoleBlock, RoleLine};
use crate::language::catalog;
use crate::language::diagnostic::{Diagnostic, Result, Span};
use crate::language::lexer::Token;

impl Arguments<'_, '_> {
    /// `LABEL:`, if the line starts with that.
    pub fn label(&mut self) -> Option<Span> {
        let [Token::Word, Token::Colon, ..] = self.tokens else { return None };
        let label = self.take().map(|(_, span)| span);
        self.take();
        label
    }

    /// `claim` is the block's other claim than `secret`.
    pub fn check_label(label: Option<Span>, is_claim: bool, claim: &str) -> Result<()> {
        let Some(label) = label.filter(|_| !is_claim) else { return Ok(()) };
        let error = Diagnostic::refused("only a claim can have a label").at(label, "here");
        Err(error.help(format!("the claims are `secret` and `{claim}`")))
    }

    /// A name, and nothing else.
    fn only_name(mut self) -> Result<Span> {
        self.name().and_then(|name| self.end().map(|()| name))
    }

    /// The terms, if this part of a line is there.
    pub fn any_terms(part: Option<Self>) -> Result<ast::Arguments> {
        part.map_or(Ok(ast::Arguments::new()), |part| part.terms())
    }

    /// `x, …: SORT`
    pub fn sorted(self, token: Token, what: &str) -> Result<(Vec<Span>, Option<Span>)> {
        let (names, sort) = self.around(&|token, _| token == Token::Colon);
        Ok((names.all_of(token, what)?, sort.map(Self::only_name).transpose()?))
    }

    /// `T, … despite U, …`
    pub fn secrets(self) -> Result<[ast::Arguments; 2]> {
        let (terms, despite) = self.around(&|_, word| word.eq_ignore_ascii_case("despite"));
        Ok([terms.terms()?, Self::any_terms(despite)?])
    }

    pub fn role(self) -> Result<RoleBlock> {
        let (head, lines) = self.lines();
        let head = head.run_call()?;
        let lines = lines.into_iter().map(|line| Ok((line.span(), line.role_line()?)));
        Ok(RoleBlock { head, lines: lines.collect::<Result<_, Diagnostic>>()? })
    }

    fn role_line(mut self) -> Result<RoleLine> {
        let label = self.label();
        if self.skip("receive") {
            let error = Diagnostic::refused("a role has no `receive`").at(self.start, "here");
            return Err(error.help("write `recv`"));
        }
        self.entry = &catalog::ROLE_LINES[self.keyword(&ROLE_WORDS)?];
        let (entry, span) = (self.entry, self.span());
        let misuse = |message, label| Err(entry.misuse(message, span, label));
        let line = match entry.name {
            "fresh" => {
                let (names, sort) = self.sorted(Token::Word, "a name")?;
                RoleLine::Fresh { names, sort }
            }
            "var" => match self.sorted(Token::Variable, "a variable, with its `?`")? {
                (variables, Some(sort)) => RoleLine::Var { variables, sort },
                _ => return misuse("`var` needs a sort", "for any message, leave this line out"),
            },
            "player" => RoleLine::Player(self.only_name()?),
            "from" => {
                let (name, inside) = self.around(&|token, _| token == Token::Colon);
                RoleLine::From { protocol: name.only_name()?, inside: Self::any_terms(inside)? }
            }
            "send" => RoleLine::Send(self.terms()?),
            "recv" => RoleLine::Recv(self.terms()?),
            "running" => RoleLine::Running(self.terms()?),
            "match" => match self.split_once(&|token, _| token == Token::Equals) {
                Some((left, right)) => RoleLine::Match([left.term()?, right.term()?]),
                None => return misuse("expected `=`", "after this"),
            },
            "secret" => self.secrets().map(|[terms, despite]| RoleLine::Claim {
                label,
                property: Property::Secret { term: terms, despite: despite.to_vec() },
            })?,
            "commit" => {
                let is_term =
                    matches!(self.tokens, [_] | [_, Token::Comma | Token::Operator(_), ..]);
                let is_once = !is_term && self.skip("once");
                let property = Property::Commit { term: self.terms()?, is_once };
                RoleLine::Claim { label, property }
            }
            _ => return misuse("`end` stands on a line of its own", "unexpected"),
        };
        Self::check_label(label, matches!(line, RoleLine::Claim { .. }), "commit").map(|()| line)
    }
}

//! The commands whose arguments are fixed words, names and numbers.

use super::arguments::Arguments;
use super::keyword;
use crate::kernel::{Algebra, AlgebraKind, Operator};
use crate::language::ast::{Command, Number, View};
use crate::language::catalog::Verb;
use crate::language::diagnostic::{Diagnostic, Result, Span, code};
use crate::language::lexer::{self, DIFFIE_HELLMAN, Token};
use crate::language::security::SecurityCommand;

pub const VIEWS: [View; 4] = [View::Tree, View::Linear, View::Natural, View::Recipe];

impl Arguments<'_, '_> {
    pub fn words(&mut self) -> Result<Command> {
        let (keywords, is_bare) = (self.entry.keywords(), self.tokens.is_empty());
        let command = match self.entry.verb {
            Verb::Theory => match self.keyword(keywords)? {
                kind @ ..3 => Command::Theory(Box::new(self.algebra(AlgebraKind::ALL[kind])?)),
                3 => Command::Theory(Box::new(Algebra::diffie_hellman())),
                _ => Command::Pki,
            },
            Verb::Option => {
                self.keyword(keywords)?;
                self.keyword(&["reveal"]).map(|_| Command::SignaturesReveal)?
            }
            Verb::Auto => Command::Auto(self.optional(Self::number)?),
            Verb::Focus => Command::Focus(self.number()?),
            Verb::Qed => Command::Qed(self.optional(Self::name)?),
            Verb::Use => Command::Use(self.name()?),
            Verb::Show if is_bare => Command::Show(View::Tree),
            Verb::Show => match self.keyword(keywords)? {
                view if view < VIEWS.len() => Command::Show(VIEWS[view]),
                view if keywords[view] == "secure" => {
                    return Ok(Command::Security(
                        SecurityCommand::ShowSecure(self.last_claim()?).into(),
                    ));
                }
                view if keywords[view] == "case" => Command::Security(
                    SecurityCommand::ShowCase(self.optional(Self::number)?).into(),
                ),
                other => return Ok(Command::Protocol(self.protocol_view(keywords[other])?.into())),
            },
            Verb::CutElim if is_bare => Command::CutElim,
            Verb::CutElim => match self.keyword(keywords)? {
                0 => Command::CutElimStep(self.optional(Self::number)?),
                _ => Command::CutElimTrivial,
            },
            Verb::Normalize if is_bare => Command::Normalize,
            Verb::Normalize => self.keyword(keywords).map(|_| Command::NormalizeStep)?,
            Verb::Apply(rule) => Command::Apply { rule, argument: None },
            Verb::Reset => Command::Reset,
            Verb::Declarations => Command::Declarations,
            Verb::Knowledge => Command::Knowledge,
            Verb::Hint => Command::Hint,
            Verb::Goals if is_bare => Command::Goals,
            Verb::Goals => Command::GoalDisplay { is_on: self.keyword(keywords)? == 0 },
            Verb::Undo => Command::Undo(self.optional(Self::number)?),
            Verb::Redo => Command::Redo(self.optional(Self::number)?),
            Verb::Abort => Command::Abort,
            Verb::Proofs => Command::Proofs,
            Verb::Cuts => Command::Cuts,
            Verb::Natural => Command::Natural,
            other => unreachable!("{other:?} takes terms"),
        };
        self.end().map(|()| command)
    }

    /// Fails if any token is left.
    pub fn end(&self) -> Result<()> {
        if self.tokens.is_empty() {
            return Ok(());
        }
        let what = if self.entry.arguments.is_empty() { "no arguments" } else { "nothing more" };
        let message = format!("`{}` takes {what}", self.entry.name);
        Err(self.entry.misuse(message, self.span(), "unexpected"))
    }

    pub fn take(&mut self) -> Option<(Token, Span)> {
        let (&token, &span) = self.tokens.split_off_first().zip(self.spans.split_off_first())?;
        self.start = span;
        Some((token, span))
    }

    pub fn optional<T>(&mut self, read: fn(&mut Self) -> Result<T>) -> Result<Option<T>> {
        (!self.tokens.is_empty()).then(|| read(self)).transpose()
    }

    pub fn keyword(&mut self, choices: &[&str]) -> Result<usize> {
        let word = self.take().map_or("", |(_, span)| &self.text[span]);
        let word = if word.eq_ignore_ascii_case(DIFFIE_HELLMAN) { "dh" } else { word };
        keyword(self.entry, choices, word, self.start)
    }

    pub fn expected(&self, what: &str, found: Option<Span>) -> Diagnostic {
        let Some(span) = found else {
            return self.entry.misuse(format!("expected {what}"), self.start, "after this");
        };
        let message = format!("expected {what}, found {}", code(&self.text[span]));
        self.entry.misuse(message, span, "here")
    }

    pub fn expected_next(&self, what: &str) -> Diagnostic {
        self.expected(what, self.spans.first().copied())
    }

    pub fn next_word(&mut self, what: &str) -> Result<Span> {
        match self.take() {
            Some((Token::Word, span)) => Ok(span),
            found => Err(self.expected(what, found.map(|found| found.1))),
        }
    }

    pub fn name(&mut self) -> Result<Span> {
        let found = self.take().map(|(_, span)| span);
        let name = found.filter(|&span| lexer::is_word(&self.text[span]));
        name.ok_or_else(|| self.expected("a name", found))
    }

    pub fn number(&mut self) -> Result<Number> {
        let (_, span) = self.take().ok_or_else(|| self.expected("a number", None))?;
        self.number_at(span)
    }

    pub fn number_at(&self, span: Span) -> Result<Number> {
        let value = self.text[span].parse::<u32>();
        let value = value.map_err(|_| self.expected("a number below 2^32", Some(span)))?;
        Ok(Number { value: value as usize, span })
    }

    fn algebra(&mut self, kind: AlgebraKind) -> Result<Algebra> {
        let mut algebra = Algebra::standard(kind);
        let at_with = |this: &Self| {
            this.spans.first().is_some_and(|&at| this.text[at].eq_ignore_ascii_case("with"))
        };
        let symbol = |this: &mut Self| {
            this.next_word("a name").map(|span| Some(lexer::canonical(&this.text[span]).into()))
        };
        if !self.tokens.is_empty() && !at_with(self) {
            algebra.operator = match self.take().map(|(token, _)| token) {
                Some(Token::Operator(Operator::Xor | Operator::Oplus)) => {
                    if kind == AlgebraKind::Xor { Operator::Xor } else { Operator::Oplus }
                }
                Some(Token::Operator(operator)) => operator,
                _ => return Err(self.expected("one of `⊕ + * ^ &`, or `with`", Some(self.start))),
            };
            for (slot, role) in [(&mut algebra.unit, "unit"), (&mut algebra.inverse, "inverse")] {
                if self.tokens.is_empty() || at_with(self) {
                    break;
                }
                if std::mem::replace(slot, symbol(self)?).is_none() {
                    let message = format!("`theory {}` has no {role}", kind.word());
                    return Err(self.entry.misuse(message, self.start, "one symbol too many"));
                }
            }
        }
        if self.skip("with") {
            algebra.homomorphism = symbol(self)?;
            if kind == AlgebraKind::Ac {
                let error = Diagnostic::refused("plain AC cannot have a homomorphism")
                    .at(self.start, "not supported");
                return Err(error.help("`theory xor with h` and `theory group with h` can"));
            }
        }
        Ok(algebra)
    }
}

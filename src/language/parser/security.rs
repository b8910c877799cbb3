//! The arguments of the commands that prove a claim secure.

use super::arguments::Arguments;
use crate::kernel::refutation::Depths;
use crate::language::catalog::SecurityVerb;
use crate::language::diagnostic::Diagnostic;
use crate::language::lexer::Token;
use crate::language::security::{Counting, DEPTH_WORDS, LEMMA_WORDS, LemmaLine, SecurityCommand};

impl Arguments<'_, '_> {
    pub fn security_command(mut self, verb: SecurityVerb) -> Result<SecurityCommand, Diagnostic> {
        Ok(match verb {
            SecurityVerb::Prove => {
                let word = self.keyword(self.entry.keywords());
                word.map_err(|error| {
                    error.help("to prove that a term is derivable, write `goal TERM`")
                })?;
                SecurityCommand::Prove(self.attack_request()?)
            }
            SecurityVerb::Source => SecurityCommand::Source(self.term()?),
            SecurityVerb::Rewrite if self.tokens.contains(&Token::Arrow) => {
                let error = Diagnostic::refused("`rewrite` is a step in a proof of `secure`");
                return Err(error
                    .at(self.span(), "this is a rule")
                    .help("to declare it, write `rule LEFT -> RIGHT`"));
            }
            SecurityVerb::Rewrite => SecurityCommand::Rewrite(self.term()?),
            SecurityVerb::Cases => SecurityCommand::Cases(self.term()?),
            SecurityVerb::Span => {
                let (sum, tally) = self.before_word("counting");
                SecurityCommand::Span(sum.term()?, tally.map(Self::counting).transpose()?)
            }
            SecurityVerb::Lemma => SecurityCommand::Lemma(self.lemma()?),
            SecurityVerb::By => {
                SecurityCommand::By(self.name().and_then(|name| self.end().map(|()| name))?)
            }
        })
    }

    /// A word is a keyword only after a whole term, where no name could stand.
    fn before_word(self, word: &str) -> (Self, Option<Self>) {
        let ends_term = |token| {
            matches!(
                token,
                Token::Word
                    | Token::Fresh
                    | Token::Constant
                    | Token::Variable
                    | Token::Negative
                    | Token::Close(_)
            )
        };
        let is_it = |&at: &usize| {
            ends_term(self.tokens[at - 1])
                && self.text[self.spans[at].range()].eq_ignore_ascii_case(word)
        };
        let Some(at) = (1..self.tokens.len()).rfind(is_it) else { return (self, None) };
        let (before, mut after) = self.split_at(at);
        after.take();
        (before, Some(after))
    }

    fn counting(mut self) -> Result<Counting, Diagnostic> {
        let mut depths = Depths::Together;
        for (word, own) in DEPTH_WORDS {
            if let (before, Some(rest)) = self.before_word(word) {
                (self, depths) = rest.end().map(|()| (before, own))?;
            }
        }
        let (weights, modulus) = self.before_word("modulo");
        let modulus = modulus
            .map(|mut rest| rest.number().and_then(|number| rest.end().map(|()| number.value)));
        Ok(Counting {
            weights: weights.term()?,
            modulus: modulus.transpose()?.unwrap_or(0) as u64,
            depths,
        })
    }

    fn lemma(mut self) -> Result<LemmaLine, Diagnostic> {
        let (name, is_untyped) = (self.name()?, self.skip("untyped"));
        match self.take() {
            Some((Token::Colon, _)) => {}
            found => return Err(self.expected("`:`", found.map(|found| found.1))),
        }
        let (mut runs, mut honest, mut term, mut last): (_, _, _, usize) =
            (Vec::new(), Vec::new(), None, 0);
        for mut part in self.split(Token::Comma) {
            while part.tokens.len() > 2 && part.skip("run") {
                runs.push(part.name()?);
            }
            // `honest ?X, ?Y` goes on after its comma.
            if last != 1 || part.tokens.len() > 1 {
                last = part.keyword(&LEMMA_WORDS)?;
            }
            match last {
                0 if term.is_some() => {
                    return Err(self.entry.misuse(
                        "a lemma has one `never`",
                        part.span(),
                        "a second one",
                    ));
                }
                0 => term = Some(part.term()?),
                1 => honest.push(part.term()?),
                _ => runs.push(part.name().and_then(|role| part.end().map(|()| role))?),
            }
        }
        let term = term.ok_or_else(|| {
            self.entry.misuse("expected `never` and a term", self.span(), "not in this")
        })?;
        Ok(LemmaLine { name, is_untyped, runs, term, honest })
    }
}

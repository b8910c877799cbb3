//! The lines of a `protocol`, with arrows and numbering as books print them.

use super::arguments::Arguments;
use crate::language::blocks::{NARRATION_VERBS, NarrationBlock, NarrationLine, ROLE_WORDS};
use crate::language::catalog::{Entry, NARRATION_LINES};
use crate::language::diagnostic::{Diagnostic, Result, Span};
use crate::language::lexer::{Bracket, Token};

fn entry(word: &str) -> &'static Entry {
    let has_word = |entry: &&Entry| entry.name.split(' ').any(|own| own.starts_with(word));
    NARRATION_LINES.iter().find(has_word).expect("each line is in the catalog")
}

impl Arguments<'_, '_> {
    pub fn narration(self) -> Result<NarrationBlock> {
        let (head, lines) = self.lines();
        let (name, mut number, mut read) = (head.protocol_name()?, None, Vec::new());
        for mut line in lines {
            // A number that stands alone is that of the next message.
            let span = line.span();
            number = line.take_number().or(number);
            if let Some((before, arrow, after)) =
                (Self { entry: entry("->"), ..line }).around_arrow()
            {
                read.push((span, before.message(number.take(), arrow, after)?));
            } else if !line.tokens.is_empty() {
                read.push((span, line.declaration()?));
            }
        }
        Ok(NarrationBlock { name, lines: read })
    }

    /// What follows the name in brackets or after a comma, such as a year, is no part of it.
    fn protocol_name(self) -> Result<Span> {
        use Token::{Close, Comma, Constant, Dash, Dot, Negative, Open, Operator, Slash, Word};
        let is_remark =
            |token: &Token| matches!(token, Comma | Open(Bracket::Round) | Close(Bracket::Round));
        let is_name = |token: &Token| {
            matches!(token, Word | Constant | Dash | Negative | Slash | Dot | Operator(_))
        };
        if let Some(at) = self.tokens.iter().position(|token| !is_name(token) && !is_remark(token))
        {
            return Err(self.expected("a name alone on this line", Some(self.spans[at])));
        }
        match self.tokens.iter().take_while(|token| is_name(token)).count() {
            0 => Err(self.expected("a name for the protocol", None)),
            len => Ok(self.split_at(len).0.span()),
        }
    }

    /// Takes `Step 1:`, `1.` or `(1)` from the start of a line. `1:` is left, as it may be a label.
    fn take_number(&mut self) -> Option<Span> {
        let is_end = |token: &Token| matches!(token, Token::Colon | Token::Dot | Token::Close(_));
        let (number, rest) = self
            .split_at(self.tokens.iter().position(is_end).map_or(self.tokens.len(), |at| at + 1));
        let last = number.tokens.iter().rposition(|&token| token == Token::Word)?;
        let is_it = number.is_numbering()
            && number.word_at(last).starts_with(|c: char| c.is_ascii_digit())
            && number.tokens != [Token::Word, Token::Colon]
            && !["secret", "trusted"].contains(&&*number.word_at(0));
        *self = if is_it { rest } else { *self };
        is_it.then(|| number.span())
    }

    fn word_at(&self, at: usize) -> String {
        self.spans.get(at).map_or(String::new(), |&span| self.text[span].to_lowercase())
    }

    /// What is before the first arrow, the arrow, and what is after it.
    fn around_arrow(self) -> Option<(Self, Span, Self)> {
        let is_shaft = |token: &&Token| matches!(token, Token::Dash | Token::Equals);
        let tip = (0..self.tokens.len()).find(|&at| match &self.tokens[..=at] {
            [.., shaft, Token::Close(Bracket::Angle)] => is_shaft(&shaft),
            tokens => tokens[at] == Token::Arrow,
        })?;
        let shaft = self.tokens[..tip].iter().rev().take_while(is_shaft).count();
        let arrow = self.spans[tip - shaft].to(self.spans[tip]);
        Some((self.split_at(tip - shaft).0, arrow, self.split_at(tip + 1).1))
    }

    /// A line that is no message.
    fn declaration(mut self) -> Result<NarrationLine> {
        let is_verb =
            |word: &str| NARRATION_VERBS.iter().any(|verb| verb.eq_ignore_ascii_case(word));
        let label = self.label();
        let line = if self.skip("secret") {
            self.entry = entry("secret");
            let [terms, despite] = self.secrets()?;
            NarrationLine::Secret { label, terms, despite }
        } else if self.skip("trusted") {
            self.entry = entry("trusted");
            NarrationLine::Trusted(self.all_of(Token::Word, "a name")?)
        } else if let Some((mut subjects, mut rest)) = self.split_once(&|_, word| is_verb(word)) {
            let verb = self.word_at(subjects.tokens.len());
            (subjects.entry, rest.entry) = (entry(&verb), entry(&verb));
            rest.skip(":");
            if verb.starts_with("know") {
                NarrationLine::Knows(subjects.participants()?, rest.terms()?)
            } else if verb.starts_with("generate") {
                let (names, sort) = rest.sorted(Token::Word, "a name")?;
                NarrationLine::Generates { maker: subjects.participant()?, names, sort }
            } else {
                rest.agreement(label, subjects.participant()?)?
            }
        } else {
            return Err(self.unknown_line());
        };
        let is_claim =
            matches!(line, NarrationLine::Secret { .. } | NarrationLine::Agreement { .. });
        Self::check_label(label, is_claim, "authenticates").map(|()| line)
    }

    fn unknown_line(&self) -> Diagnostic {
        let error = Diagnostic::refused("a `protocol` has no such line").at(self.span(), "here");
        let words = ["knows", "generates", "authenticates", "secret", "trusted"];
        let is_role_line = ROLE_WORDS.contains(&&*self.word_at(0));
        let error = match &*self.word_at(0) {
            "end" => return error.help("`end` stands on a line of its own"),
            "fresh" => return error.help("say who makes it, as in `A generates na`"),
            _ if is_role_line => error.help("that is a line of a `role`"),
            first => error.did_you_mean(first, words).did_you_mean(&self.word_at(1), words),
        };
        error.help("a message is written `A -> B: TERM`, and a remark starts with `#`; `help protocol` lists the other lines")
    }

    /// `A`, `A, B` or `A and B`.
    fn participants(self) -> Result<Vec<Span>> {
        let (most, last) = self.around(&|_, word| word == "and");
        let mut names = most.all_of(Token::Word, "a participant")?;
        names.extend(last.map(Self::participant).transpose()?);
        Ok(names)
    }

    /// One name, and nothing else.
    fn participant(self) -> Result<Span> {
        match self.tokens {
            [Token::Word] => Ok(self.spans[0]),
            [] => Err(self.expected("a participant", None)),
            [.., Token::Word, Token::Open(Bracket::Round), Token::Word, Token::Close(_)] => {
                let at = self.split_at(self.tokens.len() - 4).1.span();
                Err(Diagnostic::about(&self.text[at], "is a step of an attack, not of a protocol")
                    .at(at, "the intruder in disguise")
                    .help("write the messages as honest agents exchange them; `attack 2` then finds what the intruder can do"))
            }
            _ => Err(self.expected("one participant", Some(self.span()))),
        }
    }

    /// Whether this is nothing, or such as `1.`, `(1)`, `M1:` or `Message 1.`
    fn is_numbering(&self) -> bool {
        let words = (0..self.tokens.len()).filter(|&at| self.tokens[at] == Token::Word);
        let words: Vec<_> = words.map(|at| self.word_at(at)).collect();
        let is_sign = |token: &Token| {
            use Token::{Close, Colon, Dash, Dot, Open, Word};
            matches!(token, Word | Open(_) | Close(_) | Dot | Colon | Dash)
        };
        let is_number = |word: &String| {
            word.contains(|c: char| c.is_ascii_digit()) || self.tokens.last() != Some(&Token::Word)
        };
        self.tokens.iter().all(is_sign) && words.len() <= 2 && words.last().is_none_or(is_number)
    }

    /// The message with this before its arrow.
    fn message(self, heading: Option<Span>, arrow: Span, after: Self) -> Result<NarrationLine> {
        let (number, sender) = self.split_at(self.tokens.len().saturating_sub(1));
        let is_numbered = sender.tokens == [Token::Word] && number.is_numbering();
        let from = if is_numbered { sender } else { self }.participant()?;
        let Some((receiver, terms)) = after.split_once(&|token, _| token == Token::Colon) else {
            let at = after.spans.first().copied().unwrap_or(after.start);
            let message = "expected the receiver, a `:` and the message";
            return Err(self.entry.misuse(message, at, "there is no `:` after this"));
        };
        if let Some((_, second, _)) = terms.around_arrow() {
            return Err(Diagnostic::refused("a message has one arrow")
                .at(second, "this is a second")
                .help("put each message on its own line; a line that ends in `,` or `:` goes on in the next"));
        }
        let number = (!number.tokens.is_empty()).then(|| number.span()).or(heading);
        let (to, terms) = (receiver.participant()?, terms.terms()?);
        Ok(NarrationLine::Message { number, from, arrow, to, terms })
    }

    /// `A on T, … [once]`
    fn agreement(self, label: Option<Span>, verifier: Span) -> Result<NarrationLine> {
        let last = self.tokens.len().saturating_sub(1);
        let is_once = last > 0
            && self.word_at(last) == "once"
            && self.word_at(last - 1) != "on"
            && !matches!(self.tokens[last - 1], Token::Comma | Token::Operator(_));
        let rest = if is_once { self.split_at(last).0 } else { self };
        let (peer, terms) = rest.around(&|_, word| word.eq_ignore_ascii_case("on"));
        let (peer, terms) = (peer.participant()?, Self::any_terms(terms)?);
        Ok(NarrationLine::Agreement { label, verifier, peer, terms, is_once })
    }
}

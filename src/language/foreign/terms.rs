//! Terms as papers and blackboards have them: `[m]_k`, `g^{x}`, `K_{a,b}`, and sets in braces.

use super::pieces::{self, Piece};
use super::{Advice, INVERSE_KEY};
use crate::kernel::RuleName;
use crate::language::Batch;
use crate::language::catalog::Verb;
use crate::language::diagnostic::{Diagnostic, Span, clip};
use crate::language::lexer::{self, Bracket, Token};

/// The longest command that is shown whole, in bytes.
const LONGEST: usize = 300;
const LONGEST_READ: usize = 1 << 20;

/// A command, and its translation so far.
struct Mender<'a> {
    verb: Verb,
    pieces: Vec<Piece<'a>>,
    /// What each piece becomes.
    spellings: Vec<String>,
    /// For each opening bracket, the one that closes it.
    closers: Vec<Option<usize>>,
    /// Whether some part has no one translation.
    is_ambiguous: bool,
    advice: Advice,
}

/// The error for the command, or the line of a block, at the end of `text`, if `fault` is due to such
/// notation.
pub fn mend(text: &str, word: Span, verb: Verb, fault: &Diagnostic) -> Option<Diagnostic> {
    use Verb::{Apply, Assert, Assume, Derive, Eval, Forget, Goal, Leaks, Let, Nf, Rewrite};
    let has_terms = matches!(
        verb,
        Apply(_) | Assert | Assume | Derive | Eval | Forget | Goal | Leaks | Let | Nf | Rewrite
    );
    if !(has_terms || verb.is_block()) || text.len() - word.start as usize > LONGEST_READ {
        return None;
    }
    let is_kept = |piece: &Piece| !matches!(piece.token, Token::LineEnd | Token::Semicolon);
    let mut mender =
        Mender::new(verb, pieces::from(text, word.start as usize).filter(is_kept).collect());
    let (mut depth, mut first) = (0, None);
    for at in 1..mender.pieces.len() {
        if let Some(message) = mender.mend(at, depth == 0) {
            let close = mender.closers[at].unwrap_or(at);
            let next = mender.pieces.get(close + 1).unwrap_or(&mender.pieces[close]);
            let span = mender.pieces[at].span.to(mender.pieces[close].span);
            first.get_or_insert((message, span, next.span));
        }
        depth += mender.pieces[at].nesting();
    }
    // A fault before or after the first of them has another cause.
    let place = fault.place.as_ref()?.0;
    let (message, span, _) =
        first.filter(|(_, span, next)| (span.start..=next.start).contains(&place.start))?;
    let translation = mender.translation();
    mender.advice.commands.extend(translation);
    let error = match message {
        Message::Kept => fault.clone(),
        Message::Own(message) => Diagnostic::refused(message).at(span, "here"),
    };
    Some(Diagnostic { help: mender.advice.into_help(), ..error })
}

enum Message {
    Kept,
    Own(&'static str),
}

impl<'a> Mender<'a> {
    fn new(verb: Verb, pieces: Vec<Piece<'a>>) -> Self {
        let (mut closers, mut open) = (vec![None; pieces.len()], Vec::new());
        for (at, piece) in pieces.iter().enumerate() {
            match piece.token {
                Token::Open(bracket) => open.push((at, bracket)),
                Token::Close(bracket) => {
                    if let Some((opener, _)) = open.pop().filter(|opener| opener.1 == bracket) {
                        closers[opener] = Some(at);
                    }
                }
                _ => {}
            }
        }
        let spellings = pieces.iter().map(|piece| piece.text.into()).collect();
        Self { verb, pieces, spellings, closers, is_ambiguous: false, advice: Advice::default() }
    }

    fn token(&self, at: usize) -> Option<Token> {
        self.pieces.get(at).map(|piece| piece.token)
    }

    /// Whether the brackets from `open` to `close` have a comma of their own.
    fn has_comma(&self, open: usize, close: usize) -> bool {
        let mut at = open + 1;
        while at < close && self.pieces[at].token != Token::Comma {
            at = self.closers[at].unwrap_or(at) + 1;
        }
        at < close
    }

    fn respell(&mut self, open: usize, close: usize, [before, after]: [&str; 2]) {
        self.spellings[open] = before.into();
        // The end of a key has its signature's bracket after it.
        let rest = self.spellings[close].strip_prefix(self.pieces[close].text).unwrap_or_default();
        self.spellings[close] = format!("{after}{rest}");
    }

    /// Translates what starts at a piece, if that is another notation.
    fn mend(&mut self, at: usize, is_outermost: bool) -> Option<Message> {
        use Token::{Close, Constant, Fresh, Member, Open, Slash, Subscript, Variable, Word};
        if self.pieces[at].token == Slash {
            self.is_ambiguous = true;
            let note =
                "there is no division: under `theory group` or `theory dh`, write `a * inv(b)`";
            self.advice.note(note);
            return Some(Message::Kept);
        }
        let (close, before) = (self.closers[at]?, self.pieces[at - 1]);
        let is_first = at == 1 + usize::from(self.verb == Verb::Assert);
        let is_subscript =
            before.text.ends_with('_') && before.span.end == self.pieces[at].span.start;
        let has_key = matches!(
            self.token(close + 1),
            Some(Word | Fresh | Constant | Variable | Member | Subscript | Open(_))
        );
        match self.pieces[at].token {
            Open(Bracket::Square) if self.verb == Verb::Apply(RuleName::Id) => None,
            Open(Bracket::Square) if has_key => self.signature(at, close),
            Open(Bracket::Square) if self.has_comma(at, close) => {
                self.respell(at, close, ["<", ">"]);
                self.advice.note("a tuple is written `<a, b>`, and anyone can take it apart");
                Some(Message::Own("square brackets do not make a tuple"))
            }
            Open(Bracket::Curly) if self.spellings[at] != "{" || before.token == Subscript => None,
            Open(Bracket::Curly) if before.text == "^" => Some(self.exponent(at, close)),
            Open(Bracket::Curly) if is_subscript => self.subscript(at, close),
            Open(Bracket::Curly) if has_key => None,
            Open(Bracket::Curly)
                if !is_first
                    && matches!(before.token, Word | Close(Bracket::Round | Bracket::Angle)) =>
            {
                self.is_ambiguous = true;
                self.advice.note("put a comma between two messages. A cipher needs its key, as in `{m}k`, and a function takes round brackets");
                Some(Message::Own("expected an operator or `,` before `{`, or a key after `}`"))
            }
            Open(Bracket::Curly) => {
                let is_item = is_outermost && (is_first || before.token == Token::Comma);
                Some(self.set(at, close, is_item))
            }
            _ => None,
        }
    }

    fn signature(&mut self, open: usize, close: usize) -> Option<Message> {
        let (first, word) = (close + 1, self.pieces[close + 1].text);
        let start = first + usize::from(word == "_");
        let is_call = self.token(start) == Some(Token::Word)
            && self.token(start + 1) == Some(Token::Open(Bracket::Round));
        let last = start + usize::from(is_call);
        let end =
            if matches!(self.token(last)?, Token::Open(_)) { self.closers[last]? } else { start };
        if self.token(first) == Some(Token::Word) {
            self.spellings[first] = lexer::canonical(word.strip_prefix('_').unwrap_or(word)).into();
        }
        if word == "_" && self.token(start) == Some(Token::Open(Bracket::Curly)) {
            self.respell(start, end, ["", ""]);
        }
        let brackets =
            if self.has_comma(open, close) { ["sign(<", ">, "] } else { ["sign(", ", "] };
        self.respell(open, close, brackets);
        self.spellings[end].push(')');
        self.advice.note("a signature is `sign(m, k)`, and shows `m` to whoever has `pub(k)`. If encryption is meant, write `{m}k`; if a MAC, declare `fun mac/2`");
        Some(Message::Own("square brackets do not sign or encrypt"))
    }

    fn exponent(&mut self, open: usize, close: usize) -> Message {
        if matches!(self.token(open + 1), Some(Token::Negative | Token::Dash)) {
            self.is_ambiguous = true;
            self.advice.note("for an inverse that anyone can compute, write `inv(x)` under `theory dh` or `theory group`");
            self.advice.note(INVERSE_KEY);
            return Message::Own("there are no negative exponents");
        }
        let inside = &self.pieces[open + 1..close];
        let is_single = inside.len() == 1;
        if is_single && inside[0].text.chars().count() > 1 {
            // One name, or a product with its sign left out?
            let name = clip(inside[0].text, 40);
            self.is_ambiguous = true;
            let note =
                format!("if `{name}` is one name, write `^{name}`. A product needs its sign");
            self.advice.note(note);
        }
        self.respell(open, close, if is_single { ["", ""] } else { ["(", ")"] });
        self.advice.note("under `theory dh`, a power is written `g^x` or `g^(x * y)`");
        Message::Own("an exponent takes round brackets, or none")
    }

    fn subscript(&mut self, open: usize, close: usize) -> Option<Message> {
        let is_part = |piece: &Piece| {
            matches!(piece.token, Token::Word | Token::Comma | Token::Dash | Token::Negative)
        };
        let inside = &self.pieces[open + 1..close];
        if inside.is_empty() || !inside.iter().all(is_part) {
            return None;
        }
        let signs = inside.iter().flat_map(|piece| piece.text.chars());
        let joined: String =
            signs.map(|c| if lexer::is_word_char(c) || c == '\'' { c } else { '_' }).collect();
        let is_short = inside.iter().all(|piece| {
            piece.token != Token::Negative && piece.text.chars().all(char::is_alphabetic)
                || piece.token == Token::Comma
        });
        self.spellings[open] = if is_short { joined.replace('_', "") } else { joined };
        for at in open + 1..=close {
            self.spellings[at].clear();
            self.pieces[at].span.start = self.pieces[at - 1].span.end;
        }
        self.advice.note("a subscript is part of a name, so `K_ab` and `K_ba` are two secrets. For a key that depends on its owners, declare `fun K/2 private`, and write `K(a, b)`");
        Some(Message::Own("a subscript is one word"))
    }

    fn set(&mut self, open: usize, close: usize, is_item: bool) -> Message {
        let mut later = self.pieces[close..].iter().take(LONGEST);
        let is_listed = is_item
            && match self.verb {
                Verb::Goal => later.any(|piece| piece.token == Token::Turnstile),
                verb => matches!(verb, Verb::Assume | Verb::Forget | Verb::Assert),
            };
        let has_comma = self.has_comma(open, close);
        if is_listed {
            self.respell(open, close, ["", ""]);
            self.advice.note("a set of messages is written without braces");
        } else if has_comma {
            self.respell(open, close, ["<", ">"]);
            self.advice.note("there are no sets inside a message. A tuple `<a, b>` gives up its parts too, but has an order");
        }
        self.advice.note("if a cipher is meant, give it its key instead, as in `{m}k`");
        // One term in braces is more likely a cipher that has lost its key.
        self.is_ambiguous |= !(has_comma || is_listed && self.verb == Verb::Goal);
        Message::Kept
    }

    /// The command in this notation, if it is short and all of it could be put right.
    fn translation(&self) -> Option<String> {
        let mut text = String::new();
        for (at, spelling) in self.spellings.iter().enumerate() {
            let is_apart = at > 0 && self.pieces[at - 1].span.end < self.pieces[at].span.start;
            if is_apart && !text.ends_with(' ') {
                text.push(' ');
            }
            text += spelling;
        }
        let command = match self.verb {
            Verb::Narration => format!("protocol p\n{text}\nend"),
            verb if verb.is_block() => format!("role R()\n{text}\nend"),
            _ => text.clone(),
        };
        (!self.is_ambiguous && text.len() <= LONGEST && Batch::single(&command).is_ok())
            .then(|| text.trim_end().into())
    }
}

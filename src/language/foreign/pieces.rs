//! Tokens with their text, read leniently: what is here may be in any notation.

use super::REACH;
use crate::language::diagnostic::Span;
use crate::language::lexer::{Bracket, Lexer, Token};

#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub token: Token,
    pub text: &'a str,
    pub span: Span,
}

pub type Parts<'a, 'b> = Vec<&'a [Piece<'b>]>;

impl Piece<'_> {
    /// How it changes the depth of brackets.
    pub fn nesting(&self) -> isize {
        match self.token {
            Token::Open(_) => 1,
            Token::Close(_) => -1,
            _ => 0,
        }
    }
}

/// The pieces from `start` on, without comments of any tool.
pub fn from(text: &str, start: usize) -> impl Iterator<Item = Piece<'_>> {
    let mut lexer = Lexer::new(text, start);
    std::iter::from_fn(move || {
        loop {
            let (token, span) = lexer.next()?;
            let rest = &text[span.start as usize..];
            if let Some(body) = rest.strip_prefix("(*") {
                lexer.position = span.start as usize + 2 + body.find("*)")? + 2;
            } else if token != Token::Comment {
                return Some(Piece { token, text: &text[span], span });
            }
        }
    })
}

/// What follows `keyword` in a statement of Tamarin or ProVerif, and where it ends.
pub fn statement(text: &str, keyword: Span) -> (Vec<Piece<'_>>, usize) {
    use Token::{Colon, Comma, Dot, Equals, LineEnd, Open, Semicolon};
    let text = &text[..text.floor_char_boundary(keyword.end as usize + REACH)];
    let (mut pieces, mut depth, mut is_new_line) = (Vec::<Piece>::new(), 0, false);
    // A semicolon goes on only where ProVerif has one.
    let mut has_semicolons = matches!(&text[keyword], "reduc" | "equation" | "query");
    for piece in from(text, keyword.end as usize) {
        let needs_more = pieces.last().is_none_or(|last| {
            matches!(last.token, Comma | Colon | Equals | Semicolon)
                || matches!(last.text, "reduc" | "otherwise")
        });
        let goes_on = matches!(piece.token, Comma | Equals | Dot | Open(Bracket::Square))
            || matches!(piece.text, "otherwise" | "begin")
            || (piece.text == "reduc" && &text[keyword] == "fun");
        match piece.token {
            LineEnd => is_new_line = true,
            _ if is_new_line && depth <= 0 && !needs_more && !goes_on => break,
            Dot => return (pieces, piece.span.end as usize),
            Semicolon if !has_semicolons => break,
            _ => {
                (depth, is_new_line) = (depth + piece.nesting(), false);
                has_semicolons |= piece.text == "reduc";
                pieces.push(piece);
            }
        }
    }
    let end = pieces.last().map_or(keyword.end, |last| last.span.end);
    (pieces, end as usize)
}

/// The parts between the separators that are outside all brackets. None is empty.
pub fn split<'a, 'b>(pieces: &'a [Piece<'b>], separators: &[&str]) -> Parts<'a, 'b> {
    let mut depth = 0;
    let is_separator = |piece: &Piece| {
        depth += piece.nesting();
        depth == 0 && separators.contains(&piece.text)
    };
    pieces.split(is_separator).filter(|part| !part.is_empty()).collect()
}

/// What stands before a closing `[…]`, and the words in that.
pub fn attributes<'a, 'b>(pieces: &'a [Piece<'b>]) -> (&'a [Piece<'b>], Vec<&'b str>) {
    let open = pieces.iter().rposition(|piece| piece.text == "[");
    match open.filter(|_| pieces.last().is_some_and(|last| last.text == "]")) {
        Some(open) => (&pieces[..open], pieces[open..].iter().map(|piece| piece.text).collect()),
        None => (pieces, Vec::new()),
    }
}

/// The name and the arguments of `f(…)`, and what follows it.
pub fn call<'a, 'b>(pieces: &'a [Piece<'b>]) -> Option<(&'b str, Parts<'a, 'b>, &'a [Piece<'b>])> {
    let (name, rest) = pieces.split_first()?;
    arguments(rest).map(|(arguments, rest)| (name.text, arguments, rest))
}

/// The arguments in `(…)`, and what follows them.
pub fn arguments<'a, 'b>(pieces: &'a [Piece<'b>]) -> Option<(Parts<'a, 'b>, &'a [Piece<'b>])> {
    let (open, rest) = pieces.split_first()?;
    let mut depth = 1;
    let close = rest.iter().position(|piece| {
        depth += piece.nesting();
        depth == 0
    })?;
    (open.text == "(").then(|| (split(&rest[..close], &[","]), &rest[close + 1..]))
}

/// A term with the usual spacing. Each word that `is_variable` gets its `?`.
pub fn spelled(pieces: &[Piece], is_variable: &dyn Fn(&str) -> bool) -> String {
    let spell = |(at, piece): (usize, &Piece)| {
        let is_applied = pieces.get(at + 1).is_some_and(|next| matches!(next.text, "(" | "{"));
        match piece.token {
            Token::Comma => ", ".into(),
            Token::Operator(_) if !is_applied => format!(" {} ", piece.text),
            Token::Word if !is_applied && is_variable(piece.text) => format!("?{}", piece.text),
            _ => piece.text.into(),
        }
    };
    pieces.iter().enumerate().map(spell).collect()
}

//! Characters to tokens. Every alternative spelling of a sign is folded here.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use crate::kernel::Operator;
use crate::language::diagnostic::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    Round,
    Angle,
    Curly,
    Square,
    /// `{|` and `|}`
    Barred,
}

impl Bracket {
    pub fn closer(self) -> &'static str {
        [")", ">", "}", "]", "|}"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Word,
    /// `~n`
    Fresh,
    /// `'tag'` or `$A`
    Constant,
    /// `?x`
    Variable,
    /// `@2` or `@label`
    Member,
    /// `-5`
    Negative,
    /// `^5` in `h^5(a)`
    Iteration,
    Operator(Operator),
    /// An operator written twice, before a count.
    Doubled(Operator),
    Open(Bracket),
    Close(Bracket),
    /// `_` in `{m}_k`
    Subscript,
    Comma,
    Colon,
    Slash,
    /// A minus sign, which no theory has.
    Dash,
    Equals,
    Arrow,
    Turnstile,
    Dot,
    Semicolon,
    LineEnd,
    Comment,
    /// `/*` and all that follows, with no `*/`.
    OpenComment,
    /// A character that starts no token.
    Stray,
}

/// The one word with a dash in it, which `theory` takes.
pub const DIFFIE_HELLMAN: &str = "diffie-hellman";

pub const SINGLE_QUOTES: [char; 3] = ['\'', '‘', '’'];
const DASHES: [char; 4] = ['-', '–', '—', '−'];

/// Those from U+F000 on are what is left of the fonts Wingdings and Symbol, in text from slides.
const ARROWS: &str = "→⟶➔➝➞⭢➙➜➡⮕↦⟼⇾🡒🡢🡪\u{f0e0}\u{f0ae}";
const DOUBLE_ARROWS: &str = "⇒⟹\u{f0e8}\u{f0de}";

/// The signs of LaTeX that have one meaning here, without their backslash.
const LATEX: [(&str, Token); 12] = [
    ("to", Token::Arrow),
    ("rightarrow", Token::Arrow),
    ("longrightarrow", Token::Arrow),
    ("mapsto", Token::Arrow),
    ("Rightarrow", Token::Arrow),
    ("Longrightarrow", Token::Arrow),
    ("vdash", Token::Turnstile),
    ("oplus", Token::Operator(Operator::Oplus)),
    ("langle", Token::Open(Bracket::Angle)),
    ("rangle", Token::Close(Bracket::Angle)),
    ("{", Token::Open(Bracket::Curly)),
    ("}", Token::Close(Bracket::Curly)),
];

pub fn is_double_arrow(arrow: &str) -> bool {
    arrow.contains(|sign| matches!(sign, '=' | 'R' | 'L') || DOUBLE_ARROWS.contains(sign))
}

fn is_prime(c: char) -> bool {
    matches!(c, '\'' | '’' | '′')
}

pub fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric()
        || c == '_'
        || (!c.is_ascii()
            && !is_space(c)
            && (unicode_ident::is_xid_continue(c) || c.is_alphanumeric()))
}

/// White space, and the invisible characters that pasting and old editors leave behind.
pub fn is_space(c: char) -> bool {
    (c.is_whitespace() && c != '\n')
        || matches!(c, '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{1a}')
}

/// Whether a character could move the cursor or reorder text on a terminal.
pub fn is_unsafe(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{2028}' | '\u{2029}')
}

/// Which bytes are ASCII letters, digits or `_`.
const IS_PLAIN: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0_u8);
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

/// The length of the word at the start of `text`.
#[inline]
fn word_len(text: &str) -> usize {
    let plain = text.bytes().take_while(|&byte| IS_PLAIN[byte as usize]).count();
    match text.as_bytes().get(plain) {
        Some(b'\'' | b'{' | b'.' | 0x80..) => unusual_word_len(text, plain),
        _ => plain,
    }
}

#[cold]
fn unusual_word_len(text: &str, plain: usize) -> usize {
    let (mut end, mut is_after_subscript) = (plain, false);
    loop {
        let is_part = |c: char| is_word_char(c) || (end > 0 && is_prime(c));
        // `K_{AB}` is one word, and so is `K_{AB}'`, but not `K_{AB}x`.
        let subscript = || {
            let inside = text[end..].strip_prefix('{').filter(|_| text[..end].ends_with('_'))?;
            let len = inside.find(|c| !is_part(c)).filter(|&len| len > 0)?;
            inside[len..].starts_with('}').then_some(len + 2)
        };
        let goes_on = |&c: &char| is_part(c) && (!is_after_subscript || c == '_' || is_prime(c));
        match text[end..].chars().next().filter(goes_on).map(char::len_utf8).or_else(subscript) {
            Some(len) => end += len,
            None => return end + run_number_len(&text[end..]).filter(|_| end > 0).unwrap_or(0),
        }
        is_after_subscript = text[..end].ends_with('}');
    }
}

/// The length of the `.2` that makes `nb` the fresh name of a run.
fn run_number_len(text: &str) -> Option<usize> {
    let digits = text.strip_prefix('.')?.bytes().take_while(u8::is_ascii_digit).count();
    (digits > 0 && !text[1 + digits..].starts_with(is_word_char)).then_some(1 + digits)
}

pub fn is_word(text: &str) -> bool {
    !text.is_empty() && word_len(text) == text.len()
}

/// Whether a character cannot stand between the quotes of a constant.
fn ends_quotation(c: char) -> bool {
    is_unsafe(c) || SINGLE_QUOTES.contains(&c)
}

/// A word in its one spelling: accents composed, primes straight, a subscript without its braces.
#[inline]
pub fn canonical(word: &str) -> Cow<'_, str> {
    if word.bytes().all(|byte| byte < b'{') { word.into() } else { composed(word).into() }
}

#[cold]
fn composed(word: &str) -> String {
    let signs = word.chars().filter(|c| !matches!(c, '{' | '}'));
    signs.nfc().map(|c| if is_prime(c) { '\'' } else { c }).collect()
}

/// The name of the constant that is written `'name'` or `$Name`, if `text` is one of those.
pub fn constant_name(text: &str) -> Option<String> {
    if let Some(word) = text.strip_prefix('$') {
        return is_word(word).then(|| canonical(text).into_owned());
    }
    // A prime stays as it is here, where a straight one would end the constant.
    let name = text.strip_prefix(SINGLE_QUOTES)?.strip_suffix(SINGLE_QUOTES)?;
    (!name.contains(ends_quotation))
        .then(|| name.nfc().map(|c| if is_space(c) { ' ' } else { c }).collect())
}

/// How to write a constant so that it reads back.
pub fn constant_spelling(name: &str) -> String {
    let is_bare = name.starts_with('$') && constant_name(name).is_some_and(|read| read == name);
    if is_bare { name.into() } else { format!("'{name}'") }
}

pub struct Lexer<'a> {
    text: &'a str,
    pub position: usize,
    /// The previous token, if nothing stands between it and `position`.
    touching: Option<Token>,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, position: usize) -> Self {
        Self { text, position, touching: None }
    }

    /// The tokens up to a line end or a semicolon.
    pub fn rest_of_line(self) -> impl Iterator<Item = (Token, Span)> {
        self.take_while(|(token, _)| !matches!(token, Token::LineEnd | Token::Semicolon))
    }

    /// The token at the start of `rest`, and its length.
    #[inline(never)]
    fn token_at(&self, rest: &str, first: char) -> (Token, usize) {
        let (len, after) = (first.len_utf8(), &rest[first.len_utf8()..]);
        let sigil = |token| match word_len(after) {
            0 => (Token::Stray, len),
            word => (token, len + word),
        };
        let operator = |operator| match after.starts_with(first) {
            true => (Token::Doubled(operator), 2 * len),
            false => (Token::Operator(operator), len),
        };
        let digits = || after.bytes().take_while(u8::is_ascii_digit).count();
        let is_iteration = || {
            self.touching == Some(Token::Word) && digits() > 0 && after[digits()..].starts_with('(')
        };
        let token = match first {
            '_' if let Some(Token::Close(Bracket::Curly | Bracket::Barred)) = self.touching => {
                Token::Subscript
            }
            _ if is_word_char(first) => {
                let len = word_len(rest);
                let is_xor = matches!(&rest[..len], "xor" | "XOR");
                if is_xor && rest[len..].starts_with("**") {
                    return (Token::Doubled(Operator::Xor), len + 2);
                }
                return (if is_xor { Token::Operator(Operator::Xor) } else { Token::Word }, len);
            }
            '<' | '⟨' | '\u{2329}' | '\u{3008}' | '‹' => Token::Open(Bracket::Angle),
            '>' | '⟩' | '\u{232a}' | '\u{3009}' | '›' => Token::Close(Bracket::Angle),
            '{' if after.starts_with('|') => return (Token::Open(Bracket::Barred), 2),
            '|' if after.starts_with('}') => return (Token::Close(Bracket::Barred), 2),
            '{' => Token::Open(Bracket::Curly),
            '}' => Token::Close(Bracket::Curly),
            '[' => Token::Open(Bracket::Square),
            ']' => Token::Close(Bracket::Square),
            ':' => Token::Colon,
            ';' => Token::Semicolon,
            '.' => Token::Dot,
            '⊢' => Token::Turnstile,
            '\\' => {
                let letters = after.bytes().take_while(u8::is_ascii_alphabetic).count();
                let sign = LATEX.iter().find(|sign| after.get(..letters.max(1)) == Some(sign.0));
                return sign.map_or((Token::Stray, len), |sign| (sign.1, len + sign.0.len()));
            }
            '#' | '/' if first == '#' || after.starts_with('/') => {
                return (Token::Comment, rest.find('\n').unwrap_or(rest.len()));
            }
            '/' if let Some(body) = after.strip_prefix('*') => {
                let end = body.find("*/").map(|end| (Token::Comment, end + 4));
                return end.unwrap_or((Token::OpenComment, rest.len()));
            }
            '/' => Token::Slash,
            '|' if let Some(later) = after.strip_prefix(DASHES) => {
                return (Token::Turnstile, rest.len() - later.len());
            }
            '-' if digits() > 0 => return (Token::Negative, len + digits()),
            _ if DASHES.contains(&first) && after.starts_with('>') => {
                return (Token::Arrow, len + 1);
            }
            _ if DASHES.contains(&first) => Token::Dash,
            '^' if is_iteration() => return (Token::Iteration, len + digits()),
            '⊕' | '⨁' => return operator(Operator::Oplus),
            '+' => return operator(Operator::Plus),
            '*' => return operator(Operator::Star),
            '^' => return operator(Operator::Caret),
            '&' => return operator(Operator::Ampersand),
            '~' => return sigil(Token::Fresh),
            '$' => return sigil(Token::Constant),
            '?' => return sigil(Token::Variable),
            '@' => return sigil(Token::Member),
            '\'' | '‘' | '’' => match after.char_indices().find(|&(_, c)| ends_quotation(c)) {
                Some((at, quote)) if !is_unsafe(quote) => {
                    return (Token::Constant, len + at + quote.len_utf8());
                }
                _ => Token::Stray,
            },
            _ if ARROWS.contains(first) || DOUBLE_ARROWS.contains(first) => Token::Arrow,
            _ => Token::Stray,
        };
        (token, len)
    }
}

impl Iterator for Lexer<'_> {
    type Item = (Token, Span);

    /// The commonest tokens are settled here, on bytes, and the others by [`Self::token_at`].
    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let start = self.position;
            let rest = &self.text.as_bytes()[start..];
            let (token, len) = match *rest.first()? {
                b' ' => {
                    (self.position, self.touching) = (start + 1, None);
                    continue;
                }
                b'\n' => (Token::LineEnd, 1),
                b',' => (Token::Comma, 1),
                b'(' => (Token::Open(Bracket::Round), 1),
                b')' => (Token::Close(Bracket::Round), 1),
                b'=' => (Token::Equals, 1),
                b'a'..=b'w' | b'y' | b'z' => (Token::Word, word_len(&self.text[start..])),
                _ => match self.text[start..].chars().next()? {
                    space if is_space(space) => {
                        (self.position, self.touching) = (start + space.len_utf8(), None);
                        continue;
                    }
                    first => self.token_at(&self.text[start..], first),
                },
            };
            (self.position, self.touching) = (start + len, Some(token));
            return Some((token, Span::new(start, start + len)));
        }
    }
}

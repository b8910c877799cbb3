//! Words with terms among them, which each kind of chart spells in its own way.

use unicode_width::UnicodeWidthChar;

use crate::kernel::Term;
use crate::view::drawing::names::nesting;

#[derive(Clone, Debug, Default)]
pub struct Phrase(pub Vec<Piece>);

#[derive(Clone, Debug)]
pub enum Piece {
    /// The chart's own words: letters, digits and plain punctuation.
    Words(String),
    /// A word of the user's that is no term, such as the name of a role.
    Word(String),
    /// A message's label, without its `@`.
    Label(String),
    Term(Term),
}

impl Phrase {
    pub fn of(words: &str) -> Self {
        Self::default().words(words)
    }

    fn and(mut self, piece: Piece) -> Self {
        self.0.push(piece);
        self
    }

    pub fn words(self, words: &str) -> Self {
        if words.is_empty() { self } else { self.and(Piece::Words(words.into())) }
    }

    pub fn word(self, word: &str) -> Self {
        self.and(Piece::Word(word.into()))
    }

    pub fn label(self, label: &str) -> Self {
        self.and(Piece::Label(label.into()))
    }

    pub fn term(self, term: Term) -> Self {
        self.and(Piece::Term(term))
    }

    pub fn then(mut self, rest: Self) -> Self {
        self.0.extend(rest.0);
        self
    }

    /// Items with commas between them, and `last` before the last.
    pub fn list(mut self, items: Vec<Self>, last: &str) -> Self {
        let count = items.len();
        for (index, item) in items.into_iter().enumerate() {
            let gap = if index + 1 == count { last } else { ", " };
            self = self.words(if index == 0 { "" } else { gap }).then(item);
        }
        self
    }

    pub fn terms(self, terms: &[Term], last: &str) -> Self {
        self.list(terms.iter().map(|&term| Self::default().term(term)).collect(), last)
    }

    /// As plain text, with each term as `spell` writes it.
    pub fn text(&self, spell: &dyn Fn(Term) -> String) -> String {
        let text = |piece: &Piece| match piece {
            Piece::Words(text) | Piece::Word(text) => text.clone(),
            Piece::Label(label) => format!("@{label}"),
            Piece::Term(term) => spell(*term),
        };
        self.0.iter().map(text).collect()
    }
}

/// Text in lines of at most so many columns: the first, and the others. A line ends at a space in
/// as few brackets as can be, or else after a bracket, or else where it is full.
pub fn folded(text: &str, [first, others]: [usize; 2]) -> Vec<String> {
    let (mut lines, mut rest) = (Vec::new(), text);
    loop {
        let width = if lines.is_empty() { first } else { others };
        let (mut used, mut depth, mut full) = (0, 0_isize, None);
        let (mut space, mut bracket) = (None::<(isize, usize)>, None);
        for (at, sign) in rest.char_indices() {
            // A break that leaves the line nearly empty is a last resort.
            let cost = if 3 * used < width { isize::MAX } else { depth };
            if sign == ' ' && at > 0 && space.is_none_or(|(least, _)| cost <= least) {
                space = Some((cost, at));
            }
            used += sign.width().unwrap_or(0);
            if used > width && at > 0 {
                full = Some(at);
                break;
            }
            depth += nesting(sign);
            if "(}".contains(sign) {
                bracket = Some(at + 1);
            }
        }
        let Some(full) = full else { break };
        let good_space = space.filter(|&(cost, _)| cost < isize::MAX).map(|(_, at)| at);
        let end = good_space.or(bracket.max(space.map(|(_, at)| at))).unwrap_or(full);
        lines.push(rest[..end].to_owned());
        rest = rest[end..].strip_prefix(' ').unwrap_or(&rest[end..]);
    }
    lines.push(rest.to_owned());
    lines
}

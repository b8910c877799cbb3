//! Terms to text: in full, or shortened to a width.

use std::borrow::Cow;
use std::cmp::Ordering;

use dashu_int::ops::{BitTest, UnsignedAbs};
use unicode_width::UnicodeWidthStr;

use super::lexer;
use crate::deduce::sorting;
use crate::kernel::role::LOCAL;
use crate::kernel::{Count, Meaning, Operator, Store, Summand, Symbol, SymbolInfo, Term};
use crate::language::diagnostic::clip;

/// A count or a degree above this is written as a number, not by repetition.
pub(super) const MOST_REPEATS: u32 = 8;

/// The signs that surround and separate the arguments of a term.
pub type Delimiters<'a> = [Cow<'a, str>; 3];

/// How the pieces of a term are spelled. The defaults are the language of commands.
pub trait Notation {
    /// `is_shadowed` says that the bare word now stands for something else.
    fn name<'a>(&self, text: &'a str, is_shadowed: bool) -> Cow<'a, str> {
        if is_shadowed { format!("~{text}").into() } else { text.into() }
    }

    /// A function, a constant with its quotes or `$`, or a variable with its `?`.
    fn symbol(&self, text: String) -> String {
        text
    }

    /// The delimiters of a built-in symbol that is not written as a call.
    fn special(&self, head: Symbol) -> Option<[&'static str; 3]> {
        match head {
            Symbol::PAIR => Some(["<", ", ", ">"]),
            Symbol::HOLE => Some(["[", "", "]"]),
            Symbol::OPEN => Some(["?[", "", "]"]),
            _ => None,
        }
    }

    /// Whether `aenc` under a key of `theory pki` is written in braces.
    fn has_braces(&self) -> bool {
        true
    }

    fn separator(&self) -> &'static str {
        ", "
    }

    fn operator(&self, operator: Operator) -> String {
        format!(" {} ", operator.spelling())
    }

    fn multiple(&self, operator: Operator, count: &str) -> String {
        format!(" {} {count}", operator.doubled())
    }

    fn iterated(&self, function: &str, times: u32) -> String {
        format!("{function}^{times}")
    }
}

pub struct Plain;

impl Notation for Plain {}

pub struct Literal;

impl Notation for Literal {
    fn has_braces(&self) -> bool {
        false
    }
}

const LONG_LINE: usize = 256;
const ELLIPSIS: &str = "…";

pub type Alias<'a> = &'a dyn Fn(Term) -> Option<String>;

#[derive(Clone, Copy)]
pub struct Printer<'a> {
    pub store: &'a Store,
    pub notation: &'a dyn Notation,
    /// Whether `let` has taken a name.
    pub is_abbreviation: &'a dyn Fn(Term) -> bool,
    /// What to write in place of a term.
    pub alias: Alias<'a>,
}

/// How much of a term to write.
#[derive(Clone, Copy)]
struct Extent {
    depth: usize,
    breadth: usize,
    bytes: usize,
}

enum Piece<'a> {
    Text(Cow<'a, str>),
    /// A term at its depth, and whether a sum needs brackets there.
    Term(Term, usize, bool),
}

impl<'a> Printer<'a> {
    /// All of a term. This is exponential unless its shared parts have aliases.
    pub fn full(&self, term: Term) -> String {
        (self.alias)(term).unwrap_or_else(|| self.definition(term))
    }

    /// The same, but never the term's own alias.
    pub fn definition(&self, term: Term) -> String {
        self.definition_within(term, usize::MAX).unwrap_or_default()
    }

    pub fn definition_within(&self, term: Term, bytes: usize) -> Option<String> {
        self.write(term, Extent { depth: usize::MAX, breadth: usize::MAX, bytes })
    }

    /// All of a term, if that is no wider than `width`.
    pub fn within(&self, term: Term, width: usize) -> Option<String> {
        let written = || self.definition_within(term, width.saturating_mul(4));
        let text = (self.alias)(term).or_else(|| self.may_fit(term, width).then(written)?);
        text.filter(|text| text.width() <= width)
    }

    /// A count of the signs, which is far quicker than writing a long term only to drop it.
    fn may_fit(&self, term: Term, width: usize) -> bool {
        let (mut pending, mut signs) = (Vec::from_iter((width > LONG_LINE).then_some(term)), 0);
        while let Some(part) = pending.pop().filter(|_| signs <= width) {
            let args = self.store.args(part);
            signs += 1;
            if !args.is_empty() && (self.alias)(part).is_none() {
                // A call has a name and two brackets, where a pair may have only a comma.
                let is_call = self.store.head(part) > Symbol::POWER && !self.store.is_sum(part);
                signs += 2 * usize::from(args.len() == 1 && is_call);
                pending.extend(args.iter().take(width));
            }
        }
        signs <= width
    }

    /// As much of a term as fits in `width`, the deepest parts left out first.
    pub fn shortened(&self, term: Term, width: usize) -> String {
        let cuts = [(8, 8), (5, 6), (4, 4), (3, 4), (2, 4), (2, 2), (1, 4), (1, 2), (1, 1)];
        let attempt =
            |(depth, breadth)| self.write(term, Extent { depth, breadth, bytes: 4 * width });
        let fitting = || cuts.into_iter().filter_map(attempt).find(|text| text.width() <= width);
        self.within(term, width).or_else(fitting).unwrap_or_else(|| {
            let head = self.write(term, Extent { depth: 1, breadth: 1, bytes: usize::MAX });
            clip(&head.unwrap_or_default(), width.saturating_sub(1))
        })
    }

    fn write(&self, root: Term, extent: Extent) -> Option<String> {
        let mut text = String::new();
        let mut pending = vec![Piece::Term(root, 0, false)];
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(piece) => text.push_str(&piece),
                Piece::Term(term, depth, is_operand) => {
                    let args = self.store.args(term);
                    if let Some(alias) = (depth > 0).then(|| (self.alias)(term)).flatten() {
                        text.push_str(&alias);
                    } else if let Some(name) = self.store.name_text(term) {
                        let is_taken = self.store.signature.meaning(name).is_some();
                        let is_shadowed = is_taken || (self.is_abbreviation)(term);
                        text.push_str(&self.notation.name(name, is_shadowed));
                    } else if depth >= extent.depth && !args.is_empty() {
                        text.push_str(ELLIPSIS);
                    } else if args.len().min(extent.breadth) > extent.bytes {
                        return None;
                    } else {
                        let start = pending.len();
                        if self.store.is_sum(term) {
                            self.sum(term, depth, is_operand, extent, &mut pending)?;
                        } else if self.store.head(term) == Symbol::POWER {
                            self.power(term, depth, is_operand, &mut pending);
                        } else {
                            self.application(term, depth, extent, &mut pending);
                        }
                        pending[start..].reverse();
                    }
                }
            }
            if text.len() > extent.bytes {
                return None;
            }
        }
        Some(text)
    }

    /// A symbol as it is written in a term.
    pub fn symbol(&self, head: Symbol) -> String {
        self.notation.symbol(spelling(self.store, head))
    }

    fn application(&self, term: Term, depth: usize, extent: Extent, out: &mut Vec<Piece<'a>>) {
        let (head, args) = (self.store.head(term), self.store.args(term));
        let separator = Cow::from(self.notation.separator());
        if args.is_empty() {
            return out.push(Piece::Text(self.symbol(head).into()));
        }
        if let Some(pki) = self.store.signature.pki()
            && head == pki.aenc
            && self.notation.has_braces()
            && pki.keys.contains(&self.store.head(args[1]))
            && (self.alias)(args[1]).is_none()
        {
            let [open, between, close] =
                self.notation.special(Symbol::ENC).unwrap_or(["{", "}", ""]).map(Cow::from);
            let is_tuple =
                self.store.head(args[0]) == Symbol::PAIR && (self.alias)(args[0]).is_none();
            let body = if is_tuple { self.arguments(args[0], extent) } else { vec![args[0]] };
            self.list(&body, [open, separator, between], depth + 1, extent, out);
            return out.extend([Piece::Term(args[1], depth, false), Piece::Text(close)]);
        }
        let delimiters = match self.notation.special(head) {
            Some(signs) => signs.map(Cow::from),
            None => [format!("{}(", self.symbol(head)).into(), separator, ")".into()],
        };
        // A hole's content is as readable as the hole would be.
        let depth = depth + usize::from(head != Symbol::HOLE || depth == 0);
        self.list(&self.arguments(term, extent), delimiters, depth, extent, out);
    }

    /// The arguments of a term; of a tuple, all its parts.
    fn arguments(&self, term: Term, extent: Extent) -> Vec<Term> {
        let mut args = self.store.args(term).to_vec();
        while self.store.head(term) == Symbol::PAIR
            && args.len() <= extent.breadth.min(extent.bytes)
            && let Some(&last) = args.last()
            && let Some(rest) =
                self.store.binary(last, Symbol::PAIR).filter(|_| (self.alias)(last).is_none())
        {
            args.pop();
            args.extend(rest);
        }
        args
    }

    fn list(
        &self,
        args: &[Term],
        [open, between, close]: Delimiters<'a>,
        depth: usize,
        extent: Extent,
        out: &mut Vec<Piece<'a>>,
    ) {
        out.push(Piece::Text(open));
        for (index, &arg) in args.iter().enumerate() {
            out.extend((index > 0).then(|| Piece::Text(between.clone())));
            if index >= extent.breadth.max(2) {
                out.push(Piece::Text(ELLIPSIS.into()));
                break;
            }
            out.push(Piece::Term(arg, depth, false));
        }
        out.push(Piece::Text(close));
    }

    fn power(&self, term: Term, depth: usize, is_operand: bool, out: &mut Vec<Piece<'a>>) {
        // A raised exponent needs no brackets, and nor does a power that is written so.
        let raised = self.notation.special(Symbol::POWER);
        let [open, between, close]: Delimiters =
            raised.map(|signs| signs.map(Cow::from)).unwrap_or_else(|| {
                let [open, close] = if is_operand { ["(", ")"] } else { ["", ""] };
                [open.into(), self.notation.operator(Operator::Caret).into(), close.into()]
            });
        let [base, exponent] = [0, 1].map(|at| {
            Piece::Term(self.store.args(term)[at], depth + 1, at == 0 || raised.is_none())
        });
        out.extend([Piece::Text(open), base, Piece::Text(between), exponent, Piece::Text(close)]);
    }

    fn sum(
        &self,
        term: Term,
        depth: usize,
        is_operand: bool,
        extent: Extent,
        out: &mut Vec<Piece<'a>>,
    ) -> Option<()> {
        let operator = self.store.head(term);
        let algebra = self.store.signature.algebra(operator);
        let word = |word: &Option<String>| self.notation.symbol(word.clone().unwrap_or_default());
        let sample = extent.breadth.saturating_mul(16);
        let mut parts: Vec<Summand> = self.store.summands(operator, term).take(sample).collect();
        if parts.is_empty() {
            out.push(Piece::Text(word(&algebra.unit).into()));
            return Some(());
        }
        sorting::sort_by(&mut parts, |a, b| {
            order(self.store, a.atom, b.atom).then(a.degree.cmp(&b.degree))
        });
        // Members of Γ that go by their numbers come in that order.
        let number =
            |part: &Summand| (self.alias)(part.atom)?.strip_prefix('@')?.parse::<u32>().ok();
        if parts.iter().any(|part| self.store.head(part.atom) == Symbol::HOLE) {
            let mut numbered: Vec<_> =
                parts.drain(..).map(|part| (number(&part).unwrap_or(u32::MAX), part)).collect();
            sorting::sort_by_key(&mut numbered, |part| part.0);
            parts.extend(numbered.into_iter().map(|part| part.1));
        }
        let needs_brackets =
            is_operand && (parts.len() > 1 || (&parts[0].count).unsigned_abs() != 1_u8.into());
        let between = self.notation.operator(algebra.operator);
        out.extend(needs_brackets.then_some(Piece::Text("(".into())));
        for (index, part) in parts.iter().enumerate() {
            out.extend((index > 0).then(|| Piece::Text(between.clone().into())));
            if index >= extent.breadth {
                out.push(Piece::Text(ELLIPSIS.into()));
                break;
            }
            let repeats = u32::try_from((&part.count).unsigned_abs())
                .ok()
                .filter(|n| (1..=MOST_REPEATS).contains(n));
            let mut functions = Vec::new();
            if repeats.is_some() && part.count < Count::ZERO {
                functions.push(word(&algebra.inverse));
            }
            let homomorphism = || word(&algebra.homomorphism);
            match part.degree {
                times @ ..=MOST_REPEATS => functions.extend((0..times).map(|_| homomorphism())),
                times => functions.push(self.notation.iterated(&homomorphism(), times)),
            }
            for copy in 0..repeats.unwrap_or(1) {
                out.extend((copy > 0).then(|| Piece::Text(between.clone().into())));
                out.extend(functions.iter().map(|name| Piece::Text(format!("{name}(").into())));
                out.push(Piece::Term(part.atom, depth + 1, functions.is_empty()));
                out.push(Piece::Text(")".repeat(functions.len()).into()));
            }
            if repeats.is_none() {
                let count = match part.count.bit_len() {
                    65.. if extent.depth != usize::MAX => ELLIPSIS.into(),
                    bits if bits / 4 > extent.bytes => return None,
                    _ => part.count.to_string(),
                };
                out.push(Piece::Text(self.notation.multiple(algebra.operator, &count).into()));
            }
        }
        out.extend(needs_brackets.then_some(Piece::Text(")".into())));
        Some(())
    }
}

/// A symbol in the language of commands.
pub fn spelling(store: &Store, head: Symbol) -> String {
    let signature = &store.signature;
    let mut name = signature.name(head).to_owned();
    let is_declared = signature.meaning(&name).map(Meaning::symbol) == Some(head);
    match signature.info(head) {
        SymbolInfo::Variable(_) => {
            name.strip_prefix(LOCAL).map_or_else(|| format!("?{name}"), String::from)
        }
        SymbolInfo::Function { .. } if !is_declared => lexer::constant_spelling(&name),
        // An elimination rule of a recipe gives way to a user's function of the same name.
        SymbolInfo::BuiltIn(_) => {
            while signature.meaning(&name).is_some() {
                name.push('\'');
            }
            name
        }
        _ => name,
    }
}

/// The order of a sum's atoms on the page: by spelling, so that it does not depend on history.
fn order(store: &Store, mut left: Term, mut right: Term) -> Ordering {
    fn key(name: &str) -> (&str, usize, &str) {
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        (stem, name.len(), name)
    }
    for _ in 0..32 {
        let heads = [left, right].map(|term| store.head(term));
        if let (Some(left), Some(right)) = (store.name_text(left), store.name_text(right)) {
            return key(left).cmp(&key(right));
        }
        if heads[0] != heads[1] {
            // Constructors come before names, as in the paper's <a, b> ⊕ a, and other symbols after.
            let rank = |head: Symbol| (head.min(Symbol::OPEN), store.signature.name(head), head);
            return rank(heads[0]).cmp(&rank(heads[1]));
        }
        let mut args = store.args(left).iter().zip(store.args(right));
        match args.find(|(left, right)| left != right) {
            Some(differing) if !store.is_sum(left) => (left, right) = (*differing.0, *differing.1),
            _ => break,
        }
    }
    left.cmp(&right)
}

//! Shared terms that carry their hash, so that most comparisons take one step.

use std::fmt::{self, Display, Formatter};
use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxBuildHasher;

pub type Word = &'static str;
/// An atom, how often the homomorphism is applied to it, and its count.
pub type Summand = (Term, u32, i64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Op {
    Xor,
    Times,
    Plus,
}

impl Op {
    pub const ALL: [Self; 3] = [Self::Xor, Self::Times, Self::Plus];

    pub fn sign(self) -> Word {
        ["xor", "*", "+"][self as usize]
    }

    /// The name that its homomorphism has, if it has one.
    pub fn image(self) -> Word {
        ["h", "hg", ""][self as usize]
    }
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Shape {
    /// Also a variable `?x`, a constant `'c'`, and a value of the intruder's own, `$1`.
    Name(String),
    Apply(Word, Vec<Term>),
    Sum(Op, Vec<Summand>),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Term(Rc<(u64, Shape)>);

impl Hash for Term {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.0.0);
    }
}

pub fn name(text: impl Into<String>) -> Term {
    Term::new(Shape::Name(text.into()))
}

impl Term {
    pub fn new(shape: Shape) -> Self {
        Self(Rc::new((FxBuildHasher.hash_one(&shape), shape)))
    }

    pub fn shape(&self) -> &Shape {
        &self.0.1
    }

    pub fn starts_with(&self, sign: char) -> bool {
        matches!(self.shape(), Shape::Name(text) if text.starts_with(sign))
    }

    pub fn is_name(&self) -> bool {
        matches!(self.shape(), Shape::Name(_))
    }

    /// The two arguments, if `head` is this term's.
    pub fn split(&self, head: Word) -> Option<(&Self, &Self)> {
        match self.shape() {
            Shape::Apply(own, args) if *own == head => Some((&args[0], &args[1])),
            _ => None,
        }
    }

    pub fn args(&self) -> impl Iterator<Item = &Self> {
        let (args, summands): (&[Self], &[Summand]) = match self.shape() {
            Shape::Name(_) => (&[], &[]),
            Shape::Apply(_, args) => (args, &[]),
            Shape::Sum(_, summands) => (&[], summands),
        };
        args.iter().chain(summands.iter().map(|(atom, ..)| atom))
    }

    /// Each occurrence, from the root down.
    pub fn subterms(&self) -> Vec<&Self> {
        let mut found = vec![self];
        let mut at = 0;
        while let Some(&term) = found.get(at) {
            found.extend(term.args());
            at += 1;
        }
        found
    }

    pub fn contains(&self, part: &Self) -> bool {
        self == part || self.args().any(|arg| arg.contains(part))
    }

    pub fn variables(&self) -> impl Iterator<Item = &Self> {
        self.subterms().into_iter().filter(|term| term.starts_with('?'))
    }

    /// What is left when every pair is taken apart.
    pub fn components(&self) -> Vec<&Self> {
        self.split("pair")
            .map_or(vec![self], |(left, right)| [left.components(), right.components()].concat())
    }

    /// Whether it is a sum or a power.
    pub fn is_algebraic(&self) -> bool {
        matches!(self.shape(), Shape::Sum(..) | Shape::Apply("^", _))
    }

    pub fn summands(&self, op: Op) -> Vec<Summand> {
        match self.shape() {
            Shape::Sum(own, summands) if *own == op => summands.clone(),
            _ => vec![(self.clone(), 0, 1)],
        }
    }

    pub fn sum(op: Op, operands: impl IntoIterator<Item = Summand>) -> Self {
        let mut total: Vec<Summand> = Vec::new();
        for (operand, shift, factor) in operands {
            for (atom, degree, count) in operand.summands(op) {
                let key = (&atom, degree + shift);
                match total.binary_search_by(|(atom, degree, _)| (atom, *degree).cmp(&key)) {
                    Ok(at) => total[at].2 += count * factor,
                    Err(at) => total.insert(at, (atom, degree + shift, count * factor)),
                }
            }
        }
        total.iter_mut().filter(|_| op == Op::Xor).for_each(|summand| summand.2 &= 1);
        total.retain(|summand| summand.2 != 0);
        match &total[..] {
            [(atom, 0, 1)] => atom.clone(),
            _ => Self::new(Shape::Sum(op, total)),
        }
    }

    /// Under plain AC, there may be no such term.
    pub fn minus(&self, op: Op, other: &Self) -> Option<Self> {
        let rest = Self::sum(op, [(self.clone(), 0, 1), (other.clone(), 0, -1)]);
        let is_natural = |all: Vec<Summand>| !all.is_empty() && all.iter().all(|one| one.2 > 0);
        (op != Op::Plus || is_natural(rest.summands(op))).then_some(rest)
    }

    /// Any term is a power, if only the first.
    pub fn as_power(&self) -> (Self, Self) {
        match self.split("^") {
            Some((base, exponent)) => (base.clone(), exponent.clone()),
            None => (self.clone(), Self::sum(Op::Times, [])),
        }
    }

    pub fn raised(&self, exponent: &Self, times: i64) -> Self {
        let (base, first) = self.as_power();
        let exponent = Self::sum(Op::Times, [(first, 0, 1), (exponent.clone(), 0, times)]);
        match exponent.summands(Op::Times).is_empty() {
            true => base,
            false => Self::new(Shape::Apply("^", vec![base, exponent])),
        }
    }
}

pub fn listed<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

impl Display for Term {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let operand = |term: &Self| match term.is_algebraic() {
            true => format!("({term})"),
            false => term.to_string(),
        };
        match self.shape() {
            Shape::Name(text) => out.write_str(text),
            Shape::Apply("pair", args) => write!(out, "<{}>", listed(args)),
            Shape::Apply("^", args) => write!(out, "{} ^ {}", operand(&args[0]), operand(&args[1])),
            Shape::Apply(head, args) => write!(out, "{head}({})", listed(args)),
            Shape::Sum(op, summands) if summands.is_empty() => write!(out, "{}", *op as u8),
            Shape::Sum(op, summands) => {
                let copies = |(atom, degree, count): &Summand| {
                    let image = (0..*degree)
                        .fold(operand(atom), |text, _| format!("{}({text})", op.image()));
                    let text = if *count < 0 { format!("inv({image})") } else { image };
                    vec![text; count.unsigned_abs() as usize]
                };
                let operands: Vec<_> = summands.iter().flat_map(copies).collect();
                out.write_str(&operands.join(&format!(" {} ", op.sign())))
            }
        }
    }
}

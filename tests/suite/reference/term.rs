//! Terms as trees, always in normal form.

use std::collections::{BTreeMap, BTreeSet};

use dashu_int::IBig;

use super::rules::Rules;

/// Counts by atom and degree.
pub type Vector = BTreeMap<(Term, u32), IBig>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Term {
    /// A name, or in a rule a variable.
    Name(String),
    Apply(String, Vec<Term>),
    Sum(Op, Vector),
}

/// The operators of the tests: `xor`, two groups, and plain AC.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Op {
    Xor,
    Times,
    And,
    Plus,
}

impl Op {
    pub const ALL: [Self; 4] = [Self::Xor, Self::Times, Self::And, Self::Plus];

    /// Its sign, unit, inverse and homomorphism.
    pub fn symbols(self) -> [&'static str; 4] {
        [["xor", "0", "", "h"], ["*", "1", "inv", "g"], ["&", "e", "neg", ""], ["+", "", "", ""]]
            [self as usize]
    }
}

pub const CONSTRUCTORS: [&str; 4] = ["pair", "enc", "sign", "blind"];
pub type Values = BTreeMap<String, Term>;

impl Term {
    pub fn apply(head: &str, args: Vec<Self>) -> Self {
        for op in Op::ALL {
            let scaled = |degree, count: i32| {
                args.iter().map(move |arg| (arg.clone(), degree, count.into()))
            };
            match op.symbols().iter().position(|symbol| *symbol == head) {
                Some(0 | 1) => return Self::sum(op, scaled(0, 1)),
                Some(2) => return Self::sum(op, scaled(0, -1)),
                Some(_) => return Self::sum(op, scaled(1, 1)),
                None => {}
            }
        }
        if head == "^" {
            let (base, first) = args[0].as_power();
            let exponent = Self::apply("*", vec![first, args[1].clone()]);
            let is_one = exponent.vector(Op::Times).is_empty();
            return if is_one { base } else { Self::Apply(head.into(), vec![base, exponent]) };
        }
        let term = Self::Apply(head.into(), args);
        let rewritten = Rules::in_force().sides.iter().find_map(|(left, right)| {
            let mut values = Values::new();
            left.matches(&term, &mut values).then(|| right.instance(&values))
        });
        rewritten.unwrap_or(term)
    }

    /// Its base and its exponent, which may be 1.
    pub fn as_power(&self) -> (Self, Self) {
        let own = || (self.clone(), Self::sum(Op::Times, []));
        self.split("^").map_or_else(own, |(base, exponent)| (base.clone(), exponent.clone()))
    }

    /// The number of symbols.
    pub fn size(&self) -> usize {
        1 + self.args().into_iter().map(Self::size).sum::<usize>()
    }

    pub fn sum(op: Op, operands: impl IntoIterator<Item = (Self, u32, IBig)>) -> Self {
        let mut total = Vector::new();
        for (operand, shift, factor) in operands {
            for ((atom, degree), count) in operand.vector(op) {
                *total.entry((atom, degree + shift)).or_default() += count * &factor;
            }
        }
        total.values_mut().filter(|_| op == Op::Xor).for_each(|count| *count %= IBig::from(2));
        total.retain(|_, count| !count.is_zero());
        match total.first_key_value() {
            Some(((atom, 0), count)) if total.len() == 1 && count.is_one() => atom.clone(),
            _ => Self::Sum(op, total),
        }
    }

    pub fn vector(&self, op: Op) -> Vector {
        match self {
            Self::Sum(own, vector) if *own == op => vector.clone(),
            _ => Vector::from([((self.clone(), 0), IBig::ONE)]),
        }
    }

    pub fn matches(&self, term: &Self, values: &mut Values) -> bool {
        match (self, term) {
            (Self::Name(variable), _) => {
                values.entry(variable.clone()).or_insert_with(|| term.clone()) == term
            }
            (Self::Apply(head, patterns), Self::Apply(same, args)) if head == same => {
                patterns.iter().zip(args).all(|(pattern, arg)| pattern.matches(arg, values))
            }
            _ => false,
        }
    }

    /// The normal form of a pattern under `values`.
    pub fn instance(&self, values: &Values) -> Self {
        match self {
            Self::Apply(head, args) => {
                Self::apply(head, args.iter().map(|arg| arg.instance(values)).collect())
            }
            Self::Name(variable) => values[variable].clone(),
            Self::Sum(..) => panic!("a rule has no sum"),
        }
    }

    /// The two arguments, if `head` is this term's.
    pub fn split(&self, head: &str) -> Option<(&Self, &Self)> {
        match self {
            Self::Apply(own, args) if own == head => Some((&args[0], &args[1])),
            _ => None,
        }
    }

    pub fn args(&self) -> Vec<&Self> {
        match self {
            Self::Name(_) => Vec::new(),
            Self::Apply(_, args) => args.iter().collect(),
            Self::Sum(_, vector) => vector.keys().map(|(atom, _)| atom).collect(),
        }
    }

    /// The name of the theory that heads it. A guarded term has none.
    pub fn theory(&self) -> Option<&'static str> {
        match self {
            Self::Apply(head, _) if head == "^" => Some("*"),
            Self::Apply(head, _) => Rules::in_force().owns(head).then_some("rules"),
            Self::Sum(op, _) => Some(op.symbols()[0]),
            Self::Name(_) => None,
        }
    }
}

pub fn subterms<'a>(roots: impl IntoIterator<Item = &'a Term>) -> BTreeSet<Term> {
    roots
        .into_iter()
        .flat_map(|root| subterms(root.args()).into_iter().chain([root.clone()]))
        .collect()
}

impl std::fmt::Display for Term {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Name(name) => formatter.write_str(name),
            Self::Apply(head, args) if args.is_empty() => formatter.write_str(head),
            Self::Apply(head, args) if head == "^" => {
                write!(formatter, "({} ^ {})", args[0], args[1])
            }
            Self::Apply(head, args) => write!(
                formatter,
                "{head}({})",
                args.iter().map(Self::to_string).collect::<Vec<_>>().join(", ")
            ),
            Self::Sum(op, vector) if vector.is_empty() => formatter.write_str(op.symbols()[1]),
            Self::Sum(op, vector) => {
                let [sign, _, inverse, image] = op.symbols();
                let mut operands = Vec::new();
                for ((atom, degree), count) in vector {
                    let operand =
                        (0..*degree).fold(atom.to_string(), |inner, _| format!("{image}({inner})"));
                    let count = i32::try_from(count).unwrap();
                    operands.extend(vec![
                        if count < 0 {
                            format!("{inverse}({operand})")
                        } else {
                            operand
                        };
                        count.unsigned_abs() as usize
                    ]);
                }
                write!(formatter, "({})", operands.join(&format!(" {sign} ")))
            }
        }
    }
}

//! Sums and powers as the bindings leave them, and equality modulo their theories.

use super::{Heap, Part, Parts, Ref};
use crate::kernel::term::{AlgebraKind, Symbol};
use crate::protocol::search::compiled::Kind;

impl Heap<'_> {
    pub(super) fn collapsed(&self, term: Ref) -> Ref {
        match self.kind(term) {
            Kind::Sum(operator) => match self.parts(operator, term)[..] {
                [Part { atom, degree: 0, count: 1 }] => atom,
                _ => term,
            },
            _ => match self.power(term) {
                (base, exponent) if exponent.is_empty() => base,
                _ => term,
            },
        }
    }

    /// `term` as a sum of `operator`, with equal atoms joined.
    pub fn parts(&self, operator: Symbol, term: Ref) -> Parts {
        let mut parts = Parts::new();
        self.add(operator, &mut parts, Part { atom: term, degree: 0, count: 1 });
        parts
    }

    /// Adds a multiple of a term to a sum.
    pub fn add(&self, operator: Symbol, parts: &mut Parts, Part { atom, degree, count }: Part) {
        let checked = |number: Option<i64>| {
            number.filter(|number| number.abs() < 1 << 31).unwrap_or_else(|| {
                self.has_overflowed.set(true);
                1
            })
        };
        let mut atom = self.resolve(atom);
        if self.kind(atom) != Kind::Sum(operator) {
            atom = self.simplest(atom);
        }
        if self.kind(atom) == Kind::Sum(operator) {
            for operand in self.operands(atom) {
                let degree = checked(Some(i64::from(degree) + i64::from(operand.degree))) as u32;
                self.add(
                    operator,
                    parts,
                    Part {
                        atom: atom.at(operand.node),
                        degree,
                        count: checked(count.checked_mul(operand.count)),
                    },
                );
            }
            return;
        }
        let at = parts
            .iter()
            .position(|part| part.degree == degree && self.same(part.atom, atom))
            .unwrap_or_else(|| {
                parts.push(Part { atom, degree, count: 0 });
                parts.len() - 1
            });
        parts[at].count = checked(parts[at].count.checked_add(count));
        if self.compiled.algebra(operator).kind == AlgebraKind::Xor {
            parts[at].count &= 1;
        }
        if parts[at].count == 0 {
            parts.remove(at);
        }
    }

    /// The first term less the second.
    pub fn difference(&self, operator: Symbol, [first, second]: [Ref; 2]) -> Parts {
        let mut parts = self.parts(operator, first);
        self.add(operator, &mut parts, Part { atom: second, degree: 0, count: -1 });
        parts
    }

    /// Any term as a base, which is no power, and an exponent.
    pub fn power(&self, term: Ref) -> (Ref, Parts) {
        let (mut base, mut exponent) = (self.resolve(term), Parts::new());
        while let Some(group) = self.compiled.exponents {
            if let Kind::Sum(_) = self.kind(base) {
                base = self.simplest(base);
            }
            if self.kind(base) != Kind::Apply(Symbol::POWER) {
                break;
            }
            self.add(group, &mut exponent, Part { atom: self.arg(base, 1), degree: 0, count: 1 });
            base = self.resolve(self.arg(base, 0));
        }
        (base, exponent)
    }

    /// The bases of two terms, and the first's exponent over the second's.
    pub fn quotient(&self, group: Symbol, terms: [Ref; 2]) -> ([Ref; 2], Parts) {
        let [(first, mut exponent), (second, divisor)] = terms.map(|term| self.power(term));
        divisor
            .into_iter()
            .for_each(|part| self.add(group, &mut exponent, Part { count: -part.count, ..part }));
        ([first, second], exponent)
    }

    /// Whether two terms are equal as they stand, modulo the AC theories.
    pub fn same(&self, left: Ref, right: Ref) -> bool {
        let (left, right) = (self.simplest(left), self.simplest(right));
        let (first, second) = (self.node(left), self.node(right));
        if first.is_ground && second.is_ground {
            return left.node == right.node;
        }
        match first.kind {
            _ if left == right => true,
            kind if kind != second.kind => false,
            Kind::Variable(_) => left.frame == right.frame,
            Kind::Fresh(_) | Kind::Name(_) => false,
            Kind::Sum(operator) => self.difference(operator, [left, right]).is_empty(),
            Kind::Apply(Symbol::POWER) => self.compiled.exponents.is_some_and(|group| {
                let ([first, second], exponent) = self.quotient(group, [left, right]);
                exponent.is_empty() && self.same(first, second)
            }),
            Kind::Apply(_) => {
                self.args(left).zip(self.args(right)).all(|(left, right)| self.same(left, right))
            }
        }
    }
}

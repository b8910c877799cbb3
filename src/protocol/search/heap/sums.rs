//! Sums and powers as the bindings leave them, and equality modulo their theories.

use super::{Heap, Look, Part, Parts, Ref};
use crate::kernel::{AlgebraKind, Stop, Symbol};
use crate::protocol::search::Gap;
use crate::protocol::search::compiled::{Kind, Operand};
use smallvec::smallvec;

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

    /// A sum of `operator`, or else an atom.
    #[inline]
    fn summed(&self, operator: Symbol, term: Ref) -> Ref {
        let term = self.resolve(term);
        if self.kind(term) == Kind::Sum(operator) { term } else { self.simplest(term) }
    }

    /// `term` as a sum of `operator`, with equal atoms joined.
    pub fn parts(&self, operator: Symbol, term: Ref) -> Parts {
        let term = self.summed(operator, term);
        if self.kind(term) != Kind::Sum(operator) {
            return smallvec![Part { atom: term, degree: 0, count: 1 }];
        }
        let operands = self.operands(term).iter();
        let operands = operands.map(|&Operand { node, degree, count }| Part {
            atom: term.at(node),
            degree,
            count,
        });
        if self.node(term).is_ground {
            return operands.collect();
        }
        self.look(Look::Parts(operator), [term; 2], || {
            let mut parts = Parts::new();
            operands.clone().for_each(|part| self.add(operator, &mut parts, part));
            parts
        })
    }

    /// Adds a multiple of a term to a sum.
    pub fn add(&self, operator: Symbol, parts: &mut Parts, multiple: Part) {
        let checked = |number: i64| {
            if number.abs() < 1 << 31 {
                return number;
            }
            self.miss(Gap::Stop(Stop::AttackCount));
            1
        };
        let is_xor = self.compiled.algebra(operator).kind == AlgebraKind::Xor;
        let mut join = |&Part { atom, degree, count }: &Part| {
            let degree = checked(i64::from(degree) + i64::from(multiple.degree)) as u32;
            let is_it = |part: &Part| part.degree == degree && self.same(part.atom, atom);
            let at = parts.iter().position(is_it).unwrap_or_else(|| {
                parts.push(Part { atom, degree, count: 0 });
                parts.len() - 1
            });
            let total = checked(parts[at].count + count * multiple.count);
            parts[at].count = if is_xor { total & 1 } else { total };
            if parts[at].count == 0 {
                parts.remove(at);
            }
        };
        match self.summed(operator, multiple.atom) {
            sum if self.kind(sum) == Kind::Sum(operator) => {
                self.parts(operator, sum).iter().for_each(join)
            }
            atom => join(&Part { atom, degree: 0, count: 1 }),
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
        // A base may be a sum that has collapsed to a power.
        let settled = |term| match self.resolve(term) {
            sum if matches!(self.kind(sum), Kind::Sum(_)) => self.simplest(sum),
            term => term,
        };
        let is_power = |term| self.kind(term) == Kind::Apply(Symbol::POWER);
        let term = settled(term);
        let Some(group) = self.compiled.exponents.filter(|_| is_power(term)) else {
            return (term, Parts::new());
        };
        let mut base = term;
        while is_power(base) {
            base = settled(self.arg(base, 0));
        }
        let exponent = self.look(Look::Parts(Symbol::POWER), [term; 2], || {
            let mut exponent = self.power(self.arg(term, 0)).1;
            self.add(group, &mut exponent, Part { atom: self.arg(term, 1), degree: 0, count: 1 });
            exponent
        });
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
            kind => {
                self.look(Look::Same, [left, right], || match (kind, self.compiled.exponents) {
                    (Kind::Sum(operator), _) => self.difference(operator, [left, right]).is_empty(),
                    (Kind::Apply(Symbol::POWER), Some(group)) => {
                        let ([first, second], exponent) = self.quotient(group, [left, right]);
                        exponent.is_empty() && self.same(first, second)
                    }
                    _ => self
                        .args(left)
                        .zip(self.args(right))
                        .all(|(left, right)| self.same(left, right)),
                })
            }
        }
    }
}

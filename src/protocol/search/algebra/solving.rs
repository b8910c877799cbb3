//! Solving for a variable that may be any message, through any sums and powers around it.
//!
//! Each step can be undone: `(?x xor m) ^ e` is `w` just when `?x` is `(w ^ inv(e)) xor m`. So no value is lost.

use std::ops::ControlFlow::Continue;

use crate::kernel::{AlgebraKind, Symbol};
use crate::protocol::search::compiled::Kind;
use crate::protocol::search::heap::{Part, Parts, Ref};
use crate::protocol::search::pattern::Point;
use crate::protocol::search::{Flow, Search};

impl Search<'_> {
    /// Makes `term` be `value` by binding one of its variables, if any can be solved for but those that are `kept`.
    pub(super) fn solve_for_variable(&mut self, term: Ref, value: Ref, kept: &[Ref]) -> bool {
        self.remnants(term).into_iter().any(|variable| {
            let heap = &self.pattern.heap;
            heap.is_blank(variable)
                && !kept.contains(&variable)
                && heap.lacks(value, variable)
                && (self.value_of(variable, term, value))
                    .is_some_and(|value| self.pattern.heap.unify(variable, value))
        })
    }

    /// Gives a new variable for a whole sum or power, and makes an old one in it whatever that takes. The
    /// new one is never changed in turn, so that this ends.
    pub(super) fn change_variable(&mut self, term: Ref) -> Option<Ref> {
        let (whole, kept) = (self.pattern.heap.blank(), self.pattern.shifted.clone());
        self.pattern.shifted.push(whole);
        self.solve_for_variable(term, whole, &kept).then_some(whole)
    }

    /// The intruder picks a whole sum or power that it must supply.
    pub(in crate::protocol::search) fn choose_whole(&mut self, term: Ref, point: Point) -> Flow {
        let is_algebraic = self.pattern.heap.is_algebraic(self.pattern.heap.simplest(term));
        match is_algebraic.then(|| self.change_variable(term)).flatten() {
            Some(whole) => {
                self.pattern.know(whole, point);
                self.solve()
            }
            None => Continue(()),
        }
    }

    fn value_of(&mut self, variable: Ref, mut term: Ref, mut value: Ref) -> Option<Ref> {
        let heap = &mut self.pattern.heap;
        loop {
            term = heap.simplest(term);
            match heap.kind(term) {
                _ if term == variable => return heap.lacks(value, variable).then_some(value),
                Kind::Apply(Symbol::POWER) => {
                    let (group, mut exponent);
                    (group, (term, exponent)) = (self.compiled.exponents?, heap.power(term));
                    if !exponent.iter().all(|part| heap.lacks(part.atom, variable)) {
                        return None;
                    }
                    exponent.iter_mut().for_each(|part| part.count = -part.count);
                    let exponent = heap.make(Kind::Sum(group), &exponent);
                    value = heap.apply(Symbol::POWER, [value, exponent]);
                }
                Kind::Sum(operator) => {
                    let mut rest = heap.difference(operator, [term, value]);
                    let own =
                        rest.remove(rest.iter().position(|own| !heap.lacks(own.atom, variable))?);
                    if !rest.iter().all(|part| heap.lacks(part.atom, variable)) {
                        return None;
                    }
                    let rest = quotient(self.compiled.algebra(operator).kind, &rest, own)?;
                    (term, value) = (own.atom, heap.make(Kind::Sum(operator), &rest));
                }
                _ => return None,
            }
        }
    }
}

/// What the atom of `own` must be for it to cancel the `rest`, if there is such a term.
fn quotient(kind: AlgebraKind, rest: &[Part], own: Part) -> Option<Parts> {
    let divisor = if kind == AlgebraKind::Xor { 1 } else { -own.count };
    let divided = |part: &Part| {
        let (degree, count) = (part.degree.checked_sub(own.degree)?, part.count / divisor);
        let is_term = part.count % divisor == 0 && (kind != AlgebraKind::Ac || count > 0);
        is_term.then_some(Part { degree, count, ..*part })
    };
    rest.iter()
        .map(divided)
        .collect::<Option<_>>()
        .filter(|_| kind != AlgebraKind::Ac || !rest.is_empty())
}

//! Equations between sums and powers: solved for a variable, or else by pairing atoms off.

use crate::kernel::{AlgebraKind, Symbol};
use crate::protocol::search::compiled::Kind;
use crate::protocol::search::heap::{Part, Parts, Ref};
use crate::protocol::search::pattern::{Goal, Tried};
use crate::protocol::search::{Flow, Search};
use smallvec::SmallVec;
use std::ops::ControlFlow::Continue;

impl Search<'_> {
    pub(in crate::protocol::search) fn equate(&mut self, sides: [Ref; 2]) -> Flow {
        let heap = &self.pattern.heap;
        let sides = sides.map(|side| heap.simplest(side));
        let operator = |side: Ref| {
            if let Kind::Sum(operator) = heap.kind(side) { Some(operator) } else { None }
        };
        // A side that can be solved for says best which theory the equation is in.
        let [first, second] = if self.has_blank_atom(sides[0]) || !self.has_blank_atom(sides[1]) {
            sides
        } else {
            [sides[1], sides[0]]
        };
        let is_open_power =
            heap.kind(first) == Kind::Apply(Symbol::POWER) && heap.is_blank(heap.power(first).0);
        match (operator(first).or(operator(second)), self.compiled.exponents) {
            (Some(operator), _) if !is_open_power => {
                self.cancel(operator, heap.difference(operator, sides))
            }
            (_, Some(group)) if sides.iter().any(|&side| heap.is_algebraic(side)) => {
                self.equate_powers(group, sides)
            }
            _ => self.solve_equal(first, second),
        }
    }

    fn equate_powers(&mut self, group: Symbol, sides: [Ref; 2]) -> Flow {
        let [first, second] = sides;
        if self.solve_for_variable(second, first, &[])
            || self.solve_for_variable(first, second, &[])
        {
            return self.solve();
        }
        let heap = &self.pattern.heap;
        let (bases, exponent) = heap.quotient(group, sides);
        if !heap.same(bases[0], bases[1]) {
            self.collapse(Kind::Apply(Symbol::POWER), &bases, Goal::Equal(sides))?;
            bases.into_iter().for_each(|base| self.check_sorted(base));
        }
        let heap = &mut self.pattern.heap;
        let sides = [&exponent[..], &[]].map(|parts| heap.make(Kind::Sum(group), parts));
        self.pattern.require(Goal::Equal(sides));
        self.solve_equal(bases[0], bases[1])
    }

    /// Makes a sum vanish.
    fn cancel(&mut self, operator: Symbol, parts: Parts) -> Flow {
        let Some(&first) = parts.iter().min_by_key(|part| self.pattern.heap.is_blank(part.atom))
        else {
            return self.solve();
        };
        let kind = self.compiled.algebra(operator).kind;
        // With no inverse there is no unit either, for a lone atom to be.
        if (kind != AlgebraKind::Ac || parts.len() > 1)
            && parts.iter().any(|part| self.loose_variable(part.atom).is_some())
        {
            let [sum, unit] =
                [&parts[..], &[]].map(|own| self.pattern.heap.make(Kind::Sum(operator), own));
            if self.solve_for_variable(sum, unit, &[]) {
                return self.solve();
            }
        }
        parts.iter().for_each(|part| self.check_sorted(part.atom));
        let is_xor = kind == AlgebraKind::Xor;
        let again = Goal::Equal([1, -1].map(|sign| {
            let side: Parts = parts
                .iter()
                .map(|&part| Part { count: part.count * sign, ..part })
                .filter(|part| part.count > 0)
                .collect();
            self.pattern.heap.make(Kind::Sum(operator), &side)
        }));
        self.collapse(
            Kind::Sum(operator),
            &parts.iter().map(|part| part.atom).collect::<SmallVec<[Ref; 6]>>(),
            again,
        )?;
        // The first atom must cancel, so some other is equal to it.
        for other in parts.iter().filter(|other| other.atom != first.atom) {
            if other.degree == first.degree
                && self.pattern.heap.may_unify(first.atom, other.atom)
                && (is_xor || other.count.signum() != first.count.signum())
            {
                self.branch(|search| {
                    search.pattern.require(again);
                    search.solve_equal(first.atom, other.atom)
                })?;
                self.pattern.tried.push(Tried::Equal([first.atom, other.atom]));
            }
        }
        Continue(())
    }
}

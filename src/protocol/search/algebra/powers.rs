//! Getting a power, or the base of one. The exponent is a span.

use crate::kernel::term::Symbol;
use crate::protocol::search::compiled::Kind;
use crate::protocol::search::heap::{Part, Parts, Ref};
use crate::protocol::search::pattern::{Chain, Fact, Goal, Point, Span, Target, Use};
use crate::protocol::search::{Flow, Search};
use std::ops::ControlFlow::Continue;

impl Search<'_> {
    fn require_exponent(&mut self, exponent: &[Part], point: Point) {
        if let Some(operator) = self.compiled.exponents.filter(|_| !exponent.is_empty()) {
            let target = self.pattern.heap.make(Kind::Sum(operator), exponent);
            self.pattern.require(Goal::Span(Span { operator, target, resources: None, point }));
        }
    }

    /// Goes on with a chain into the base of a power.
    pub(in crate::protocol::search) fn take_root(&mut self, power: Ref, chain: Chain) -> Flow {
        let (base, exponent) = self.pattern.heap.power(power);
        if !self.may_lead_on(base, chain) {
            return Continue(());
        }
        // Whether a variable base is itself a power matters only if this exponent is out of reach.
        self.check_sorted(base);
        self.require_exponent(&exponent, chain.segment);
        self.walk(base, chain, false)
    }

    /// A power comes from its base, or from another power of that base.
    pub(in crate::protocol::search) fn raise(&mut self, power: Ref, point: Point) -> Flow {
        let (base, exponent) = self.pattern.heap.power(power);
        self.check_sorted(base);
        self.branch(|search| {
            search.pattern.know(base, point);
            search.require_exponent(&exponent, point);
            search.solve()
        })?;
        self.branch(|search| {
            let taken = search.pattern.point_before(point);
            search.take_out(Target::Power(power, point), taken)
        })?;
        self.branch(|search| search.change_base(base, exponent, point))
    }

    /// The intruder picks the whole power, and a variable base is whatever that takes.
    fn change_base(&mut self, base: Ref, mut exponent: Parts, point: Point) -> Flow {
        let heap = &mut self.pattern.heap;
        let is_free = heap.is_blank(base)
            && !self.pattern.shifted.contains(&base)
            && exponent.iter().all(|part| heap.occurs(base, part.atom, false).is_none());
        let Some(group) = self.compiled.exponents.filter(|_| is_free) else { return Continue(()) };
        exponent.iter_mut().for_each(|part| part.count = -part.count);
        let (whole, exponent) = (heap.blank(), heap.make(Kind::Sum(group), &exponent));
        let value = heap.apply(Symbol::POWER, [whole, exponent]);
        let is_possible = heap.unify(base, value);
        self.pattern.shifted.push(whole);
        self.pattern.know(whole, point);
        self.solve_if(is_possible)
    }

    /// Raises a power that a chain has come to, to get the wanted one by `point`.
    pub(in crate::protocol::search) fn take_power(
        &mut self,
        power: Ref,
        wanted: Ref,
        point: Point,
        chain: Chain,
    ) -> Flow {
        let Some(group) = self.compiled.exponents else { return Continue(()) };
        let bases = [wanted, power].map(|term| self.pattern.heap.power(term).0);
        let mut is_possible = self.pattern.heap.same(bases[0], bases[1]);
        if !is_possible {
            bases.into_iter().for_each(|base| self.check_sorted(base));
            let heap = &mut self.pattern.heap;
            let [open, other] = if heap.is_blank(bases[0]) { bases } else { [bases[1], bases[0]] };
            let exponent = heap.blank();
            let value = if heap.is_blank(open) {
                heap.apply(Symbol::POWER, [other, exponent])
            } else {
                other
            };
            is_possible = heap.occurs(open, other, false).is_none() && heap.unify(open, value);
        }
        self.pattern.facts.push(Fact {
            term: power,
            point: chain.point,
            origin: chain.origin,
            how: Use::Taken,
        });
        self.require_exponent(&self.pattern.heap.quotient(group, [wanted, power]).1, point);
        self.solve_if(is_possible)
    }
}

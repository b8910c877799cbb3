//! Getting a power, or the base of one. The exponent is a span.

use crate::kernel::Symbol;
use crate::protocol::search::compiled::Kind;
use crate::protocol::search::heap::{Part, Ref};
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
        let taken = self.pattern.point_before(point);
        self.take_out(Target::Power(power, point), taken)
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
        let take = |search: &mut Self, [first, second]: [Ref; 2]| {
            let is_possible = search.pattern.heap.unify(first, second);
            let (origin, how) = (chain.origin, Use::Taken);
            search.pattern.facts.push(Fact { term: power, point: chain.point, origin, how });
            search.require_exponent(&search.pattern.heap.quotient(group, [wanted, power]).1, point);
            search.solve_if(is_possible)
        };
        if self.pattern.heap.same(bases[0], bases[1]) {
            return self.branch(|search| take(search, bases));
        }
        bases.into_iter().for_each(|base| self.check_sorted(base));
        let heap = &self.pattern.heap;
        let [open, other] = if heap.is_blank(bases[0]) { bases } else { [bases[1], bases[0]] };
        if !heap.is_blank(open) {
            return self.branch(|search| take(search, bases));
        }
        // It makes the simplest attack to pass the power on as it is.
        self.branch(|search| search.solve_equal(wanted, power))?;
        self.branch(|search| {
            let exponent = search.pattern.heap.blank();
            let value = search.pattern.heap.apply(Symbol::POWER, [other, exponent]);
            if !search.pattern.heap.lacks(other, open) {
                return Continue(());
            }
            take(search, [open, value])
        })
    }
}

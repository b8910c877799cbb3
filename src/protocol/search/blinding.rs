//! Unblinding `sign(?x, k)`, where the intruder supplies `?x` and may have it under any number of blindings.
//!
//! It made the outer ones itself, around a *core* that it had. Either the chain stops unblinding at the
//! core, or the intruder took the core, blinded, out of an earlier output. There are only so many of those.
//! How many blindings it made is left open as a goal of its own, since a run that joins later may ask for some.

use std::ops::ControlFlow::Continue;

use super::heap::Ref;
use super::pattern::{Chain, Goal, Point};
use super::{Flow, Gap, Search};
use crate::kernel::Symbol;
use crate::protocol::openings::Yield;

impl Search<'_> {
    pub(super) fn unblind_any(&mut self, signed: Ref, variable: Ref, chain: Chain) -> Flow {
        if !self.is_known_before(variable, chain.source) {
            self.pattern.heap.miss(Gap::Unfixed(self.pattern.heap.node(variable).term));
        }
        let heap = &mut self.pattern.heap;
        let core = heap.blank();
        let signed = heap.apply(Symbol::SIGN, [core, heap.arg(signed, 1)]);
        self.pattern.require(Goal::Blinded(variable, core, chain.source));
        self.pattern.know(core, chain.source);
        self.arrive(signed, chain)?;
        for opening in &self.compiled.functions[&Symbol::SIGN].openings {
            if opening.gives != Yield::UnblindedSignature {
                self.try_opening(signed, opening, chain)?;
                continue;
            }
            self.branch(|search| {
                let blinded = search.any_blinded();
                search.pattern.heap.unify(core, blinded);
                search.pattern.require(Goal::Open { term: signed, variable: core, opening, chain });
                let point = search.pattern.point_before(chain.source);
                search.take_out(search.target(blinded, None), point)
            })?;
        }
        Continue(())
    }

    fn any_blinded(&mut self) -> Ref {
        let heap = &mut self.pattern.heap;
        let parts = [heap.blank(), heap.blank()];
        heap.apply(Symbol::BLIND, parts)
    }

    /// `outer` has got a value: it is the core, or has one more blinding.
    pub(super) fn peel(&mut self, outer: Ref, core: Ref, point: Point) -> Flow {
        self.branch(|search| search.solve_equal(outer, core))?;
        let blinded = self.any_blinded();
        let [inside, factor] = [0, 1].map(|at| self.pattern.heap.arg(blinded, at));
        self.pattern.know(factor, point);
        self.pattern.require(Goal::Blinded(inside, core, point));
        self.solve_equal(outer, blinded)
    }

    fn blindings(&self) -> Vec<(usize, Ref, Ref, Point)> {
        let blinding = |(index, goal)| match goal {
            Goal::Blinded(outer, core, point) => Some((index, outer, core, point)),
            _ => None,
        };
        self.pattern.open_goals().filter_map(blinding).collect()
    }

    /// The intruder has a core whenever it supplies the whole. Whether that gave a new goal.
    pub(super) fn require_cores(&mut self) -> bool {
        let old = self.pattern.goals.len();
        for (_, outer, core, _) in self.blindings() {
            for index in 0..old {
                let (Goal::Know(term, point, _), true) = self.pattern.goals[index] else {
                    continue;
                };
                let is_it = |goal: &(Goal, bool)| matches!(goal.0, Goal::Know(term, before, _) if (term, before) == (core, point));
                if self.pattern.heap.same(term, outer) && !self.pattern.goals.iter().any(is_it) {
                    self.pattern.know(core, point);
                }
            }
        }
        self.pattern.goals.len() > old
    }

    /// Nothing else is left, so nothing more will be asked of the variables that wait for their blindings.
    pub(super) fn choose_blindings(&mut self) -> Flow {
        let blindings = self.blindings();
        // Of two cores in one term, one is inside the other.
        for (at, &first) in blindings.iter().enumerate() {
            let mut later = blindings[at + 1..].iter();
            if let Some(&second) = later.find(|other| self.pattern.heap.same(other.1, first.1)) {
                return [(first, second), (second, first)].into_iter().try_for_each(
                    |(outer, inner)| {
                        self.branch(|search| {
                            search.pattern.close(inner.0);
                            search.pattern.require(Goal::Blinded(outer.2, inner.2, inner.3));
                            search.solve()
                        })
                    },
                );
            }
        }
        let Some(&(index, outer, core, _)) = blindings.first() else { return Continue(()) };
        self.pattern.close(index);
        self.branch(|search| search.solve_equal(outer, core))?;
        // All that a blinding can still do is to make the term differ from others. One with a new factor does so.
        let factor = self.pattern.heap.blank();
        let blinded = self.pattern.heap.apply(Symbol::BLIND, [core, factor]);
        self.solve_equal(outer, blinded)
    }
}

//! The ways to meet one goal: to build a term, take it out of a message, or rewrite to it.

use std::ops::ControlFlow::Continue;

use super::compiled::{Domain, Kind};
use super::heap::Ref;
use super::pattern::{self, Fact, Goal, Origin, Point, Use};
use super::{Flow, Gap, Search};
use crate::kernel::Symbol;

/// The applications of rules beyond subterms on one branch.
const MOST_REWRITES: usize = 4;

impl<'a> Search<'a> {
    pub(super) fn meet(&mut self, goal: Goal<'a>) -> Flow {
        match goal {
            Goal::Know(term, before, not_from) => self.obtain(term, before, not_from),
            Goal::Equal(sides) => self.equate(sides),
            Goal::Evaluate(result, application) => self.evaluate(result, application),
            Goal::Span(span) => self.span(span),
            Goal::Enter(term, chain, is_strict) if self.loose_variable(term).is_some() => {
                self.enter_unsettled(self.pattern.heap.simplest(term), chain, is_strict)
            }
            Goal::Enter(term, chain, is_strict) => self.walk(term, chain, is_strict),
            Goal::Open { term, opening, chain, .. } => self.open(term, opening, chain),
            Goal::Blinded(outer, core, point) => self.peel(outer, core, point),
        }
    }

    /// Each way for the intruder to get a term for the first time.
    fn obtain(&mut self, term: Ref, before: Point, not_from: Option<Symbol>) -> Flow {
        let term = self.pattern.heap.simplest(term);
        if let Kind::Sum(operator) = self.pattern.heap.kind(term) {
            return self.span(pattern::Span {
                operator,
                target: term,
                resources: None,
                point: before,
            });
        }
        if !self.compiled.algebras.is_empty() && self.is_had(term, before) {
            return self.solve();
        }
        let point = self.pattern.point_before(before);
        let made = Fact { term, point, origin: Origin::Made, how: Use::Known };
        match self.pattern.heap.kind(term) {
            Kind::Apply(Symbol::POWER) => {
                self.collapse_inside(term, Goal::Know(term, before, not_from))?;
                self.branch(|search| {
                    search.pattern.facts.push(Fact { how: Use::Raised, ..made });
                    search.raise(term, point)
                })?;
                return self.choose_whole(term, before);
            }
            Kind::Apply(head) if self.compiled.functions[&head].is_public => {
                self.branch(|search| {
                    search.pattern.facts.push(made);
                    (0..search.pattern.heap.node(term).len as usize).for_each(|at| {
                        search.pattern.know(search.pattern.heap.arg(term, at), point)
                    });
                    search.solve()
                })?
            }
            _ => {}
        }
        self.take_out(self.target(term, not_from), point)
    }

    /// An application is rewritten by one of its rules, or stays as it is. The rules converge, so if one is
    /// certain to apply, no other gives anything else.
    fn evaluate(&mut self, result: Ref, application: Ref) -> Flow {
        let Kind::Apply(head) = self.pattern.heap.kind(application) else { return Continue(()) };
        let rewrites = &self.compiled.functions[&head].rewrites;
        let certain = rewrites.iter().find(|rule| {
            self.pattern.heap.fits(rule.left, application, &mut Default::default()).is_ok()
        });
        if certain.is_none() {
            self.branch(|search| {
                search.pattern.stuck.push(application);
                search.solve_equal(result, application)
            })?;
        }
        for rule in certain.map_or(&rewrites[..], std::slice::from_ref) {
            self.branch(|search| {
                let frame = search.pattern.heap.frame(std::iter::repeat_n(Domain::Any, rule.slots));
                let is_possible = search.pattern.heap.unify(frame.at(rule.left), application)
                    && search.pattern.heap.unify(frame.at(rule.right), result)
                    && (rule.calls.is_empty()
                        || certain.is_some()
                        || search.may_rewrite(rule.position));
                search.pattern.keep_normal(frame, &rule.normal);
                search.pattern.evaluate(frame, &rule.calls);
                search.solve_if(is_possible)
            })?;
        }
        Continue(())
    }

    /// Counts one application of a rule beyond subterms, unless this branch has had its share.
    pub(super) fn may_rewrite(&mut self, position: u32) -> bool {
        self.pattern.rewrites.push(position);
        let is_allowed = self.pattern.rewrites.len() <= MOST_REWRITES;
        if !is_allowed {
            self.pattern.heap.miss(Gap::Rewrite(position));
        }
        is_allowed
    }
}

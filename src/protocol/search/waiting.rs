//! The goals that wait for a variable to get a value, and what becomes of them if nothing gives it one.

use std::ops::ControlFlow::Continue;

use super::heap::Ref;
use super::pattern::{Chain, Goal, Point, Target, Use};
use super::{Flow, Gap, Search};
use crate::kernel::Symbol;
use crate::protocol::openings::Yield;

pub enum Wait {
    On,
    Over,
    /// No value would let the chain arrive.
    InVain,
}

impl<'a> Search<'a> {
    /// None, for a goal of a kind that never waits.
    #[inline]
    pub(super) fn wait(&mut self, goal: Goal<'a>) -> Option<Wait> {
        let heap = &self.pattern.heap;
        Some(match goal {
            Goal::Enter(term, ..) if self.loose_variable(term).is_none() => Wait::Over,
            Goal::Enter(term, chain, _) => {
                if !chain.target.may_be_in_variable() || self.is_known_before(term, chain.source) {
                    Wait::InVain
                } else if self.is_past_waiting(term, chain) {
                    Wait::Over
                } else {
                    Wait::On
                }
            }
            Goal::Open { variable, .. } | Goal::Blinded(variable, ..) => {
                if heap.is_blank(heap.simplest(variable)) { Wait::On } else { Wait::Over }
            }
            Goal::Know(..) | Goal::Equal(_) | Goal::Evaluate(..) | Goal::Span(_) => return None,
        })
    }

    /// A variable that the intruder supplied seldom gets a value, and to wait for it may take long. That is
    /// worth it only while the search may yet be complete.
    fn is_past_waiting(&mut self, term: Ref, chain: Chain) -> bool {
        self.pattern.heap.gap.get().is_some()
            && self.remnants(term).into_iter().all(|atom| {
                !self.pattern.heap.is_blank(atom) || self.is_known_before(atom, chain.source)
            })
    }

    /// Whether the intruder itself must supply a term by this point. Then no chain from there comes to it.
    pub(super) fn is_known_before(&mut self, term: Ref, point: Point) -> bool {
        (0..self.pattern.goals.len()).any(|index| match self.pattern.goals[index] {
            (Goal::Know(own, before, _), true) => {
                self.pattern.heap.same(own, term) && self.pattern.precedes(before, point)
            }
            _ => false,
        })
    }

    /// Whether the intruder could have made a term on a chain before the output was sent.
    fn was_had(&mut self, term: Ref, chain: Chain) -> bool {
        let mut had = self.had_at(chain.source);
        for at in 0..self.pattern.facts.len() {
            let fact = self.pattern.facts[at];
            let is_had = fact.how == Use::Known && self.pattern.precedes(fact.point, chain.source);
            had.extend(is_had.then_some(fact.term));
        }
        self.can_build(&had, term)
    }

    /// Ends one wait, when no other goal is left to bind a variable. Those that lose nothing by it go first.
    pub(super) fn end_waiting(&mut self) -> Flow {
        if self.require_cores() {
            return self.solve();
        }
        let rank = |&(_, goal): &(usize, Goal)| match goal {
            Goal::Open { opening, .. } => u8::from(opening.gives != Yield::Subterm),
            Goal::Enter(term, ..) => {
                2 + u8::from(!self.pattern.heap.is_algebraic(self.pattern.heap.simplest(term)))
            }
            Goal::Blinded(..) => 4,
            _ => 5,
        };
        let Some((index, goal)) = self.pattern.open_goals().min_by_key(rank) else {
            return Continue(());
        };
        match goal {
            // Without this, a rule such as `f(g(g(?m))) -> g(?m)` would peel the intruder's own term for ever.
            Goal::Open { term, chain, .. } if chain.stage > 0 && self.was_had(term, chain) => {
                Continue(())
            }
            Goal::Open { term, variable, opening, chain } => {
                self.pattern.close(index);
                match opening.gives {
                    Yield::UnblindedSignature => self.unblind_any(term, variable, chain),
                    Yield::Subterm | Yield::Other(_) => self.open_now(term, opening, chain),
                }
            }
            Goal::Enter(term, chain, is_strict) => {
                let term = self.pattern.heap.simplest(term);
                if self.pattern.heap.is_blank(term) {
                    return self.fill(term);
                }
                self.pattern.close(index);
                self.enter_unsettled(term, chain, is_strict)
            }
            _ => self.choose_blindings(),
        }
    }

    /// No message fixed this variable, so the intruder may have put anything there: all that it wants.
    fn fill(&mut self, variable: Ref) -> Flow {
        let heap = &self.pattern.heap;
        let wanted = self.pattern.open_goals().filter_map(|(_, goal)| match goal {
            Goal::Enter(other, chain, _) if heap.same(other, variable) => {
                Some(match chain.target {
                    Target::Term { term, .. } | Target::Power(term, _) => term,
                    Target::Sum(span, _) => span.target,
                })
            }
            _ => None,
        });
        let wanted: Vec<Ref> = wanted.collect();
        self.pattern.heap.miss(Gap::Unfixed(self.pattern.heap.node(variable).term));
        let pair = |first, second| self.pattern.heap.apply(Symbol::PAIR, [first, second]);
        wanted.into_iter().reduce(pair).map_or(Continue(()), |all| self.solve_equal(variable, all))
    }
}

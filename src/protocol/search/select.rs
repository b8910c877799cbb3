//! Tidies a pattern, drops it if it is of no use, and otherwise picks the goal with the fewest ways.

use smallvec::SmallVec;

use super::Search;
use super::compiled::{Domain, Kind, Mark};
use super::heap::{Ref, Seen};
use super::pattern::{Fact, Goal, Point, Span, Tried, Use};
use super::waiting::Wait;
use crate::kernel::Symbol;
use crate::kernel::role::Property;

pub enum Next {
    DeadEnd,
    Goal(usize),
    /// Only chains are left, which wait on variables that nothing will bind.
    Waiting,
    Done,
}

/// The ways that a span, or a power, is taken to have. One with an open variable goes last.
const ALGEBRAIC_WAYS: usize = 4;
const LAST: usize = 1 << 20;
/// The cost of a goal with one way, and what any other costs more if it does nothing for a waiting chain.
const FORCED: usize = 2;
const UNAWAITED: usize = 1 << 10;
/// With so many goals, half of them open, or so many facts, only a few of the latest are looked at.
const CROWD: usize = 100;
const IN_VIEW: usize = 4;

impl Search<'_> {
    pub(super) fn next(&mut self) -> Next {
        self.pattern.take_equations();
        if let Some(index) = self.urgent_goal() {
            return Next::Goal(index);
        }
        if self.claim_holds() {
            self.has_held = true;
            return Next::DeadEnd;
        }
        if self.repeats_an_agent()
            || self.is_stuck_rewritten()
            || self.repeats_a_branch()
            || self.repeats_a_fact()
        {
            return Next::DeadEnd;
        }
        let first = loop {
            let first = self.first_in_view();
            if !self.tidy(first) {
                return Next::DeadEnd;
            }
            if first <= self.first_in_view() {
                break first;
            }
        };
        let mut is_waiting = false;
        for index in 0..self.pattern.goals.len() {
            let (goal, true) = self.pattern.goals[index] else { continue };
            match self.wait(goal) {
                None => {}
                Some(Wait::Over) => return Next::Goal(index),
                Some(Wait::InVain) => return Next::DeadEnd,
                Some(Wait::On) => is_waiting = true,
            }
        }
        self.hardest_goal(first).unwrap_or(if is_waiting { Next::Waiting } else { Next::Done })
    }

    /// Any order of the goals is complete. Among very many, it takes too long to weigh all but the latest.
    fn first_in_view(&self) -> usize {
        if self.pattern.goals.len() < CROWD {
            return 0;
        }
        let heap = &self.pattern.heap;
        let mut choices = self.pattern.open_goals().rev().filter(|(_, goal)| {
            matches!(*goal, Goal::Know(term, ..) if heap.domain(heap.simplest(term)).is_none())
        });
        choices.nth(IN_VIEW).filter(|_| choices.nth(CROWD / 2).is_some()).map_or(0, |goal| goal.0)
    }

    /// An application has no shape until it is evaluated, and a new equation is part of an older one.
    pub(super) fn urgent_goal(&self) -> Option<usize> {
        let evaluation =
            self.pattern.open_goals().find(|goal| matches!(goal.1, Goal::Evaluate(..)));
        evaluation
            .or_else(|| self.pattern.open_goals().rfind(|goal| matches!(goal.1, Goal::Equal(_))))
            .map(|goal| goal.0)
    }

    /// An earlier branch has made these terms equal, and so has covered every attack in which they are.
    fn repeats_a_branch(&self) -> bool {
        self.pattern.tried.iter().any(|tried| matches!(*tried, Tried::Equal([first, second]) if self.pattern.heap.same(first, second)))
    }

    /// Whether enough runs have recorded the term of a commit. All of the pattern comes before the claim,
    /// and more runs or values only add to the records.
    pub(super) fn claim_holds(&self) -> bool {
        let Some(claim) = self.claim else { return false };
        let term = match claim.property {
            Property::Secret { .. } => return false,
            Property::Commit { term, .. } => self.pattern.runs[0].frame.at(term),
        };
        let mut records = 0;
        for (position, run) in self.pattern.runs.iter().enumerate() {
            for &(place, recorded) in &self.compiled.roles[run.role].running {
                let is_before =
                    place.stage < run.stages as usize && (position > 0 || place < claim.place);
                records +=
                    usize::from(is_before && self.pattern.heap.same(run.frame.at(recorded), term));
            }
        }
        records >= self.claimants
    }

    pub(super) fn repeats_an_agent(&self) -> bool {
        self.question.is_distinct && self.repeated_agents() > 0
    }

    /// How many parameters have the agent of an earlier one in their run.
    pub(super) fn repeated_agents(&self) -> usize {
        let repeats = |run: &super::pattern::Run| {
            let parameters = &self.compiled.roles[run.role].parameters;
            let is_repeat = |&at: &usize| {
                parameters[..at].iter().any(|&other| {
                    self.pattern.heap.same(run.frame.at(other), run.frame.at(parameters[at]))
                })
            };
            (1..parameters.len()).filter(is_repeat).count()
        };
        self.pattern.runs.iter().map(repeats).sum()
    }

    /// Whether two terms have become equal that were first got in different ways, or one by way of the other.
    /// The derivation that the search follows gets each term at one moment, from one origin.
    fn repeats_a_fact(&mut self) -> bool {
        let heap = &self.pattern.heap;
        let kinds: SmallVec<[Kind; 32]> =
            self.pattern.facts.iter().map(|fact| heap.kind(heap.resolve(fact.term))).collect();
        let first = if kinds.len() < CROWD { 1 } else { kinds.len() - IN_VIEW };
        for later in first..kinds.len() {
            for earlier in (0..later).filter(|&earlier| kinds[earlier] == kinds[later]) {
                let (first, second) = (self.pattern.facts[earlier], self.pattern.facts[later]);
                if first.how == second.how
                    && self.pattern.heap.same(first.term, second.term)
                    && (first.origin != second.origin
                        || self.pattern.precedes(second.point, first.point)
                        || self.pattern.precedes(first.point, second.point))
                {
                    return true;
                }
            }
        }
        false
    }

    /// Meets the goals that leave no choice, unless one of them cannot be met. What follows from Γ is always
    /// had, a pair is had just when its parts are, and a term that is a fact was first got at that fact's point.
    fn tidy(&mut self, mut index: usize) -> bool {
        let mut split = Seen::new();
        while let Some(&(goal, is_open)) = self.pattern.goals.get(index) {
            index += 1;
            let (Goal::Know(term, before, _), true) = (goal, is_open) else { continue };
            let term = self.pattern.heap.simplest(term);
            let (kind, heap) = (self.pattern.heap.kind(term), &self.pattern.heap);
            let how = if kind == Kind::Apply(Symbol::POWER) { Use::Raised } else { Use::Known };
            if let Some(domain) = heap.domain(term) {
                if let Domain::Agents(_) = domain {
                    self.pattern.close(index - 1);
                }
            } else if heap.node(term).is_free || self.is_initial(term) {
                self.pattern.close(index - 1);
            } else if kind == Kind::Apply(Symbol::PAIR) {
                self.pattern.close(index - 1);
                if split.may_be_new((term, before)) {
                    (0..2)
                        .for_each(|at| self.pattern.know(self.pattern.heap.arg(term, at), before));
                }
            } else if let Some(&Fact { point, .. }) =
                self.pattern.facts.iter().find(|fact| fact.how == how && heap.same(fact.term, term))
            {
                self.pattern.close(index - 1);
                if !self.pattern.order(point, before) {
                    return false;
                }
            }
        }
        true
    }

    fn is_initial(&self, term: Ref) -> bool {
        let heap = &self.pattern.heap;
        !heap.node(term).is_ground
            && self.compiled.initial.near(Mark::of(term.node, heap.kind(term))).any(
                |(_, output)| {
                    heap.kind(Ref::ground(output.node)) == heap.kind(term)
                        && heap.same(Ref::ground(output.node), term)
                },
            )
    }

    fn hardest_goal(&mut self, first: usize) -> Option<Next> {
        let (heap, has_room) =
            (&self.pattern.heap, self.pattern.runs.len() < self.question.most_runs);
        let (mut best, mut last) = (None::<(usize, usize)>, Vec::<(usize, Point)>::new());
        let mut awaited = SmallVec::<[Ref; 4]>::new();
        for (_, goal) in self.pattern.open_goals() {
            if let Goal::Enter(term, ..) = goal {
                awaited.extend(self.remnants(term).into_iter().filter(|&atom| heap.is_blank(atom)));
            }
        }
        for (index, goal) in self.pattern.open_goals().filter(|goal| goal.0 >= first) {
            let term = match goal {
                Goal::Know(term, ..) => heap.simplest(term),
                Goal::Span(span) => span.target,
                _ => continue,
            };
            let cost = match (goal, heap.kind(term)) {
                (Goal::Know(..), Kind::Variable(_)) => continue,
                (Goal::Span(span), _)
                    if self
                        .pattern
                        .resources(span)
                        .chain([term])
                        .any(|sum| self.has_blank_atom(sum)) =>
                {
                    LAST
                }
                _ if self.has_blank_atom(term) => LAST,
                (Goal::Span(_), _) | (_, Kind::Sum(_) | Kind::Apply(Symbol::POWER)) => {
                    2 * ALGEBRAIC_WAYS
                }
                (_, kind) => {
                    let target = self.target(term, None);
                    let built = usize::from(
                        matches!(kind, Kind::Apply(head) if self.compiled.functions[&head].is_public),
                    );
                    let most = best.map_or(usize::MAX, |best| best.0.div_ceil(2));
                    let old = built + self.old_sources(target, most);
                    // At the bound, a goal that no new run could meet either is the better one to fail on.
                    let new = if old < most.max(1) && (has_room || !self.has_met_bound) {
                        self.new_sources(target)
                    } else {
                        0
                    };
                    if has_room { 2 * (old + new) } else { 2 * old + usize::from(new > 0) }
                }
            };
            // The estimates never count too few, so nothing could meet this goal.
            if cost == 0 {
                return Some(Next::DeadEnd);
            }
            // Most waiting chains lead nowhere, which shows once their variables have values.
            let is_awaited = || awaited.iter().any(|&variable| !heap.lacks(term, variable));
            let cost = if cost > FORCED && !awaited.is_empty() && !is_awaited() {
                cost + UNAWAITED
            } else {
                cost
            };
            if cost >= LAST {
                last.push((
                    index,
                    if let Goal::Know(_, point, _) | Goal::Span(Span { point, .. }) = goal {
                        point
                    } else {
                        self.end
                    },
                ));
            }
            if best.is_none_or(|best| cost < best.0) {
                best = Some((cost, index));
            }
        }
        if best?.0 < LAST {
            return best.map(|best| Next::Goal(best.1));
        }
        // The intruder's earlier choices settle what a variable is in the later messages.
        let earliest = last
            .into_iter()
            .reduce(|own, other| if self.pattern.precedes(other.1, own.1) { other } else { own });
        earliest.map(|(index, _)| Next::Goal(index))
    }
}

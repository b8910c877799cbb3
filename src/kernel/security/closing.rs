//! The order of a case's moments, and the reasons for which the kernel closes a case by itself.

use super::setting::is_algebraic;
use super::{Case, Fact, Point, Span, Target};
use crate::kernel::limits::Result;
use crate::kernel::term::{Store, Symbol, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Closing {
    /// An equation has no solution, or a run has an agent twice in spite of `distinct`.
    Clash,
    /// A moment is before itself.
    Cycle,
    /// This term has two origins.
    Twice(Term),
    /// A chain waits at a term that was had before, so none of its parts is first got there.
    Had,
    /// A chain waits for this term, which is in nothing that could be sent.
    Unsent(Term),
    /// Enough runs have recorded the committed term. All their stages are before the claim.
    Recorded,
    /// There are more runs than the scope allows, or the lemma that was used needs that bound.
    Bound,
    Lemma,
}

impl Case {
    /// The pairs of points of which the first is before the second.
    fn edges(&self, with_chains: bool) -> Vec<[Point; 2]> {
        self.setting.spend(self.order.len() / 4 + self.needs.len() * self.facts.len() / 64);
        let mut edges = self.order.clone();
        let mut add = |term: Term, point: Point| {
            edges.extend(
                self.needs.iter().filter(|need| need.0 == term).map(|need| [point, need.1]),
            );
        };
        self.facts.iter().for_each(|fact| add(fact.term, fact.point));
        self.spans.iter().filter(|span| span.is_first).for_each(|span| add(span.term, span.point));
        // Neither the term that a chain waits at, nor its target, was had before the chain's point.
        let mut later = Vec::new();
        for chain in self.chains.iter().filter(|_| with_chains) {
            add(chain.at, chain.point);
            match chain.target {
                Target::Term(goal) => add(goal, chain.point),
                Target::Counted(_, before) => later.push([chain.point, before]),
            }
        }
        edges.extend(later);
        for span in self.spans.iter().filter(|span| !span.is_first) {
            let uses =
                self.needs.iter().filter(|need| need.0 == span.term && self.precedes(span, need.1));
            edges.extend(uses.map(|need| [span.point, need.1]));
        }
        edges
    }

    /// Whether a span's point is before one at which its term is needed. Several points may be just after one moment,
    /// as when a sum collapses to an atom that went into it. Of those, we take the newer to be the earlier.
    pub(super) fn precedes(&self, span: &Span, need: Point) -> bool {
        let is_just_after = |own: &Span| own.point == need && !own.is_first;
        span.is_first || need < span.point || !self.spans.iter().any(is_just_after)
    }

    /// For each point, whether it is `point` or before it.
    pub fn up_to(&self, point: Point) -> Vec<bool> {
        let (mut edges, mut is_earlier) = (self.edges(true), vec![false; self.points]);
        edges.sort_unstable_by_key(|edge| edge[1]);
        let mut pending = vec![point];
        while let Some(next) = pending.pop() {
            if !std::mem::replace(&mut is_earlier[next], true) {
                let own = edges[edges.partition_point(|edge| edge[1] < next)..].iter();
                pending.extend(own.take_while(|edge| edge[1] == next).map(|edge| edge[0]));
            }
        }
        is_earlier
    }

    /// The terms that the intruder had before a point, perhaps with repeats.
    pub fn had_before(&self, point: Point) -> Vec<Term> {
        let is_earlier = self.up_to(point);
        let needed = self.needs.iter().filter(|need| is_earlier[need.1]).map(|need| need.0);
        let got = self.facts.iter().filter(|fact| is_earlier[fact.point] && fact.point != point);
        needed.chain(got.map(|fact| fact.term)).collect()
    }

    /// Takes away each point that nothing is before, with its edges, for as long as there is one.
    pub(super) fn has_cycle(&self, with_chains: bool) -> bool {
        let (mut edges, mut entries) = (self.edges(with_chains), vec![0_u32; self.points]);
        edges.sort_unstable_by_key(|edge| edge[0]);
        edges.iter().for_each(|edge| entries[edge[1]] += 1);
        let mut pending: Vec<Point> = (0..self.points).filter(|&own| entries[own] == 0).collect();
        while let Some(next) = pending.pop() {
            let own = edges[edges.partition_point(|edge| edge[0] < next)..].iter();
            for &[_, later] in own.take_while(|edge| edge[0] == next) {
                entries[later] -= 1;
                pending.extend((entries[later] == 0).then_some(later));
            }
        }
        entries.iter().any(|&count| count > 0)
    }

    /// Why this case is absurd, if the kernel can tell. The bound is the last resort.
    pub(super) fn closing(&self, store: &mut Store) -> Result<Option<Closing>> {
        let repeats_an_agent = |run: &super::Run| {
            let (own, value) =
                (&run.instance.role.parameters, |own| self.values.resolve(run.instance.image(own)));
            (1..own.len()).any(|at| own[..at].iter().any(|&other| value(other) == value(own[at])))
        };
        if self.setting.scope().is_distinct && self.runs.iter().any(repeats_an_agent) {
            return Ok(Some(Closing::Clash));
        }
        if self.has_cycle(true) {
            let is_plain = self.chains.is_empty() || self.has_cycle(false);
            return Ok(Some(if is_plain { Closing::Cycle } else { Closing::Had }));
        }
        if let Some(term) = self.term_with_two_origins() {
            return Ok(Some(Closing::Twice(term)));
        }
        for chain in &self.chains {
            if let Target::Term(goal) = chain.target
                && self.is_unsent(store, goal)?
            {
                return Ok(Some(Closing::Unsent(goal)));
            }
        }
        let records = |term| self.records.iter().filter(|&&own| own == term).count();
        if self.commit.is_some_and(|(_, term, claimants)| records(term) >= claimants) {
            return Ok(Some(Closing::Recorded));
        }
        Ok((self.runs.len() > self.setting.scope().most_runs).then_some(Closing::Bound))
    }

    fn term_with_two_origins(&self) -> Option<Term> {
        let awaited = self.chains.iter().filter_map(|chain| match chain.target {
            Target::Term(term) => Some(Fact { term, point: chain.point, origin: chain.origin }),
            Target::Counted(..) => None,
        });
        let has_rival = |own: &Fact| {
            self.facts.iter().any(|other| other.term == own.term && other.origin != own.origin)
        };
        let is_primitive =
            |span: &&Span| span.is_first && self.primitives.contains(&(span.term, span.operator));
        let twice = self.facts.iter().copied().chain(awaited).find(has_rival).map(|fact| fact.term);
        // A pair is not got by one step, so it may be both.
        twice.or_else(|| {
            let is_single = |span: &&Span| self.facts.iter().any(|fact| fact.term == span.term);
            self.spans.iter().filter(is_single).find(is_primitive).map(|span| span.term)
        })
    }

    /// Take the first output from which `goal` can be taken, ignoring keys. It is no later than the goal's moment.
    /// Were the goal inside a variable that is only passed on, it could be taken from a message that the intruder
    /// derived, and so it was had or sent earlier. So it fits a part of Γ, of the leaks, or of what an old or a new run sends.
    /// That fails for a term that a step can make anew: a signature, a sum or a power.
    fn is_unsent(&self, store: &mut Store, goal: Term) -> Result<bool> {
        if store.head(goal) == Symbol::SIGN || is_algebraic(store, goal) || store.is_variable(goal)
        {
            return Ok(false);
        }
        let mut instances: Vec<_> = self.runs.iter().map(|run| run.instance.clone()).collect();
        for role in 0..self.setting.model().roles().len() {
            instances.push(self.setting.instance(store, role, self.runs.len())?);
        }
        let leaks = self.setting.parts(store, self.leaks.clone(), true);
        let given = [&self.setting.initial_parts, &leaks].map(|parts| (parts, &self.sorts[..]));
        Ok(!instances.iter().map(|own| (&own.parts, &own.sorts[..])).chain(given).any(
            |(parts, sorts)| {
                self.setting.spend(parts.len());
                parts.iter().any(|&part| self.may_fit(store, goal, part, sorts))
            },
        ))
    }
}

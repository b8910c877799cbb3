//! What the intruder has at some point, whatever the rest of the pattern comes to.
//!
//! A goal that follows from this needs no choice, and every other way to meet it only adds to what
//! an attack must do. With sums there are very many such ways, so it pays to look first.

use smallvec::SmallVec;

use super::Search;
use super::compiled::{Domain, Kind};
use super::heap::{Ref, Seen};
use super::oracle::Problem;
use super::pattern::{Goal, Point, Span};
use crate::kernel::Symbol;

pub type Had = SmallVec<[Ref; 16]>;

impl Search<'_> {
    /// The outputs before `point`, and the variables that the intruder has supplied by then, taken apart.
    pub(super) fn had_at(&mut self, point: Point) -> Had {
        let mut locked = Had::new();
        for position in 0..self.pattern.runs.len() {
            let run = self.pattern.runs[position];
            for output in self.compiled.roles[run.role]
                .outputs
                .all
                .iter()
                .filter(|output| output.stage < run.stages)
            {
                let sent = run.start + output.stage;
                // A run's start waits for nothing, so it may as well come first.
                if sent != point
                    && (self.pattern.precedes(sent, point)
                        || (output.stage == 0 && self.pattern.order(sent, point)))
                {
                    locked.push(run.frame.at(output.node));
                }
            }
        }
        for index in 0..self.pattern.goals.len() {
            if let (Goal::Know(term, before, _), true) = self.pattern.goals[index]
                && self.pattern.heap.domain(self.pattern.heap.simplest(term)).is_some()
                && self.pattern.precedes(before, point)
            {
                locked.push(term);
            }
        }
        let (heap, mut had, mut seen) = (&self.pattern.heap, Had::new(), Seen::new());
        let mut next = std::mem::take(&mut locked);
        while !next.is_empty() {
            while let Some(term) = next.pop().map(|term| heap.simplest(term)) {
                match heap.kind(term) {
                    _ if !seen.may_be_new(term) => {}
                    Kind::Apply(Symbol::PAIR) => next.extend(heap.args(term)),
                    kind => {
                        had.push(term);
                        locked.extend((kind == Kind::Apply(Symbol::ENC)).then_some(term));
                    }
                }
            }
            locked.retain(|&mut cipher| {
                !self.can_build(&had, heap.arg(cipher, 1)) || {
                    next.push(heap.arg(cipher, 0));
                    false
                }
            });
        }
        had
    }

    /// Whether a term is made of what is had, with no cancelling.
    pub(super) fn can_build(&self, had: &[Ref], term: Ref) -> bool {
        self.builds(had, &mut Seen::new(), term)
    }

    /// A part that has been `seen` was built, or the answer would have been given.
    fn builds(&self, had: &[Ref], seen: &mut Seen<Ref>, term: Ref) -> bool {
        let heap = &self.pattern.heap;
        let term = heap.simplest(term);
        let is_public = match heap.kind(term) {
            Kind::Apply(head) => head == Symbol::POWER || self.compiled.functions[&head].is_public,
            kind => matches!(kind, Kind::Sum(_)),
        };
        heap.node(term).is_free
            || matches!(heap.domain(term), Some(Domain::Agents(_)))
            || !seen.may_be_new(term)
            || had.iter().any(|&own| heap.same(own, term))
            || (is_public
                && heap.has_stack()
                && heap.args(term).all(|arg| self.builds(had, seen, arg)))
    }

    /// A span with the sums that are had among its resources. One with a variable that is yet to be settled
    /// is left to a chain, which waits for it.
    pub(super) fn with_had(&mut self, span: Span, had: &[Ref]) -> Span {
        had.iter().fold(span, |span, &term| {
            let heap = &self.pattern.heap;
            let is_new = heap.kind(term) == Kind::Sum(span.operator)
                && !self.pattern.resources(span).any(|old| heap.same(old, term))
                && self
                    .remnants(term)
                    .iter()
                    .all(|atom| !heap.is_blank(*atom) || had.contains(atom));
            if is_new { self.pattern.with_resource(span, term) } else { span }
        })
    }

    pub(super) fn is_had(&mut self, term: Ref, point: Point) -> bool {
        let had = self.had_at(point);
        self.can_build(&had, term)
            || self.compiled.algebras.iter().any(|&(operator, _)| {
                had.iter().any(|&own| self.pattern.heap.kind(own) == Kind::Sum(operator)) && {
                    let span = self
                        .with_had(Span { operator, target: term, resources: None, point }, &had);
                    let problem =
                        Problem { easiest_first: Vec::new(), ..self.problem(span, &had).1 };
                    matches!(self.oracle.obstacles(self.compiled, problem), Ok(None))
                }
            })
    }
}

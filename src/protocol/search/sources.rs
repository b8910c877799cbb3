//! Where a term might come from. These estimates may count too many ways, but never too few.

use super::Search;
use super::compiled::{Kind, Mark, Output};
use super::heap::{Look, Ref};
use super::pattern::{Chain, Point, Target};
use crate::kernel::Symbol;

/// No more ways than this are counted in one term.
const MANY: usize = 1 << 10;

impl<'a> Search<'a> {
    /// A run can pass a term on in a variable, without the intruder's having had it, only if some output
    /// has it where the intruder cannot read it at once. That rules out a key that is never sent.
    ///
    /// For take the first output that has the term at an exposed place, before the intruder has it. It is not in
    /// a variable that was received at an exposed place, or that message would have needed the term, or an
    /// earlier such output. So it is a `hidden` part, or in one. Rules beyond subterms make terms anew.
    pub(super) fn target(&self, term: Ref, not_from: Option<Symbol>) -> Target {
        let (heap, compiled) = (&self.pattern.heap, self.compiled);
        let plain = Target::Term { term, not_from, may_be_passed_on: true };
        let may_be =
            |part: Ref| heap.may_unify(part, term) || self.may_transform(heap.kind(part), plain);
        let frames = self
            .templates
            .iter()
            .copied()
            .enumerate()
            .chain(self.pattern.runs.iter().map(|run| (run.role, run.frame)));
        let in_roles = frames.flat_map(|(role, frame)| {
            compiled.roles[role].hidden.iter().map(move |&part| frame.at(part))
        });
        let in_gamma = compiled.initial.near(self.mark(plain));
        let in_gamma = in_gamma.flat_map(|own| &own.1.exposed).map(|&part| Ref::ground(part));
        let may_be_passed_on = !compiled.has_blanks
            || compiled.has_transformers
            || !compiled.makers.is_empty()
            || in_gamma
                .filter(|&part| !heap.node(part).is_free)
                .chain(in_roles)
                .filter(|&part| !heap.is_algebraic(part))
                .any(may_be);
        Target::Term { term, not_from, may_be_passed_on }
    }

    #[inline]
    pub(super) fn mark(&self, target: Target) -> Mark {
        match target {
            Target::Term { term, .. } => Mark::of(term.node, self.pattern.heap.kind(term)),
            Target::Sum(span, _) => Mark::Head(span.operator),
            Target::Power(..) => Mark::Head(Symbol::POWER),
        }
    }

    /// Whether a chain could end at a resolved term.
    #[inline]
    pub(super) fn may_arrive(&self, term: Ref, target: Target) -> bool {
        let heap = &self.pattern.heap;
        match target {
            Target::Term { term: wanted, .. } => {
                !heap.is_algebraic(term) && heap.may_unify(term, wanted)
            }
            Target::Sum(span, _) => heap.kind(term) == Kind::Sum(span.operator),
            Target::Power(..) => heap.kind(term) == Kind::Apply(Symbol::POWER),
        }
    }

    /// Whether a term with this head may be turned into one that is not inside it, and that matters.
    #[inline]
    pub(super) fn may_transform(&self, kind: Kind, target: Target) -> bool {
        // Unblinding gives only signatures. What is inside one can be read first, and unblinded then.
        self.compiled.transforms(kind)
            || (kind == Kind::Apply(Symbol::SIGN) && self.mark(target) == Mark::Head(Symbol::SIGN))
    }

    /// No fewer than one, if any chain leads from a term to the target.
    pub(super) fn ways_from(&self, term: Ref, target: Target) -> usize {
        let heap = &self.pattern.heap;
        let term = heap.resolve(term);
        let (operator, wanted) = match target {
            Target::Term { term, .. } => (None, term),
            Target::Sum(span, _) => (Some(span.operator), term),
            Target::Power(..) => (Some(Symbol::POWER), term),
        };
        let look = Look::Ways(operator, target.may_be_in_variable());
        let from = |at: usize| self.ways_from(heap.arg(term, at), target);
        let inner = match heap.kind(term) {
            Kind::Variable(_) => usize::from(heap.is_blank(term) && target.may_be_in_variable()),
            Kind::Fresh(_) | Kind::Name(_) => 0,
            kind => heap.look(look, [term, wanted], || {
                let ways = match kind {
                    Kind::Apply(Symbol::POWER) => from(0),
                    Kind::Apply(head) => {
                        self.compiled.functions[&head].exposed.iter().map(|&at| from(at)).sum()
                    }
                    _ => (0..heap.node(term).len as usize).map(from).sum(),
                };
                ways.min(MANY) as u32
            }) as usize,
        };
        inner.max(usize::from(
            self.may_arrive(term, target) || self.may_transform(heap.kind(term), target),
        ))
    }

    #[inline]
    pub(super) fn ways(&self, output: &Output, frame: Ref, target: Target) -> usize {
        let ways = |&part| match self.pattern.heap.kind(frame.at(part)) {
            Kind::Variable(_) => self.ways_from(frame.at(part), target),
            kind => usize::from(
                self.may_arrive(frame.at(part), target) || self.may_transform(kind, target),
            ),
        };
        output.exposed.iter().map(ways).sum()
    }

    /// The outputs that no run sends, each with its frame and its point.
    pub(super) fn given_outputs(
        &self,
        mark: Mark,
    ) -> impl Iterator<Item = (&'a Output, Ref, Option<Point>)> + use<'a> {
        let (frame, horizon) = (self.pattern.runs[0].frame, self.horizon);
        let despite = self
            .claim
            .into_iter()
            .flat_map(|claim| claim.property.despite())
            .map(move |output| (output, frame, Some(horizon)));
        self.compiled
            .initial
            .near(mark)
            .map(|(_, output)| (output, Ref::ground(0), None))
            .chain(despite)
    }

    /// Roughly the number of chains to a target that need no new run. It stops counting at `most`.
    pub(super) fn old_sources(&self, target: Target, most: usize) -> usize {
        let mark = self.mark(target);
        let given =
            self.given_outputs(mark).map(|(output, frame, _)| self.ways(output, frame, target));
        let mut count = self.compiled.makers.len() + given.sum::<usize>();
        for run in &self.pattern.runs {
            if count >= most.max(1) {
                break;
            }
            count += self.sources_in(run.role, run.frame, target);
        }
        count
    }

    pub(super) fn new_sources(&self, target: Target) -> usize {
        self.templates
            .iter()
            .enumerate()
            .map(|(role, &frame)| self.sources_in(role, frame, target))
            .sum()
    }

    #[inline]
    fn sources_in(&self, role: usize, frame: Ref, target: Target) -> usize {
        let outputs = self.compiled.roles[role].outputs.near(self.mark(target));
        outputs.map(|(_, output)| self.ways(output, frame, target)).sum()
    }

    pub(super) fn may_lead_on(&self, term: Ref, chain: Chain) -> bool {
        self.ways_from(term, chain.target) > 0
    }
}

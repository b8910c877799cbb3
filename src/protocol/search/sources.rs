//! Where a term might come from. These estimates may count too many ways, but never too few.

use super::Search;
use super::compiled::{Kind, Output};
use super::heap::Ref;
use super::pattern::{Chain, Point, Target};
use crate::kernel::term::Symbol;

impl<'a> Search<'a> {
    /// A run can pass a term on in a variable, without the intruder's having had it, only if some output
    /// has it where the intruder cannot read it at once. That rules out a key that is never sent.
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
        let in_gamma = compiled
            .initial
            .iter()
            .flat_map(|output| &output.exposed)
            .map(|&part| Ref::ground(part));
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
        match kind {
            Kind::Apply(Symbol::SIGN) if self.compiled.rewrites_signatures => true,
            Kind::Apply(Symbol::SIGN) => {
                matches!(target, Target::Term { term: wanted, .. } if self.pattern.heap.kind(wanted) == kind)
            }
            Kind::Apply(head) => {
                self.compiled.has_transformers && self.compiled.functions[&head].is_transformed
            }
            _ => false,
        }
    }

    /// No fewer than one, if any chain leads from a term to the target.
    pub(super) fn ways_from(&self, term: Ref, target: Target) -> usize {
        let heap = &self.pattern.heap;
        let term = heap.resolve(term);
        let inner = match heap.kind(term) {
            Kind::Variable(_) => usize::from(heap.is_blank(term) && target.may_be_in_variable()),
            Kind::Apply(Symbol::POWER) => self.ways_from(heap.arg(term, 0), target),
            Kind::Apply(head) => self.compiled.functions[&head]
                .exposed
                .iter()
                .map(|&at| self.ways_from(heap.arg(term, at), target))
                .sum(),
            _ => heap.args(term).map(|atom| self.ways_from(atom, target)).sum(),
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
    ) -> impl Iterator<Item = (&'a Output, Ref, Option<Point>)> + use<'a> {
        let (frame, horizon) = (self.pattern.runs[0].frame, self.horizon);
        let despite = self
            .claim
            .into_iter()
            .flat_map(|claim| claim.property.despite())
            .map(move |output| (output, frame, Some(horizon)));
        self.compiled.initial.iter().map(|output| (output, Ref::ground(0), None)).chain(despite)
    }

    /// Roughly the number of chains to a target that need no new run. It stops counting at `most`.
    pub(super) fn old_sources(&self, target: Target, most: usize) -> usize {
        let mut count = self.compiled.makers.len()
            + self
                .given_outputs()
                .map(|(output, frame, _)| self.ways(output, frame, target))
                .sum::<usize>();
        for run in &self.pattern.runs {
            if count >= most.max(1) {
                break;
            }
            count += self.compiled.roles[run.role]
                .outputs
                .iter()
                .map(|output| self.ways(output, run.frame, target))
                .sum::<usize>();
        }
        count
    }

    pub(super) fn new_sources(&self, target: Target) -> usize {
        let roles = self.compiled.roles.iter().zip(&self.templates);
        roles
            .flat_map(|(role, &frame)| {
                role.outputs.iter().map(move |output| self.ways(output, frame, target))
            })
            .sum()
    }

    pub(super) fn may_lead_on(&self, term: Ref, chain: Chain) -> bool {
        self.ways_from(term, chain.target) > 0
    }
}

//! Sums and powers in the search.
//!
//! As long as no atom is a variable for any message, atoms stay atoms, and all that values can do is to
//! make two of them equal. So an equation is solved by pairing its atoms off. And to get a sum, the
//! intruder collects *resources* until the sum is in their span: single atoms, and sums out of outputs.
//! While it is not, the [`super::oracle`] names some atoms of which the next resource, or the next pairing,
//! must have one. For `na xor nb` with no resources, that is just `na`.
//!
//! A variable for any message is solved for where that is possible, as in `?x xor b = na xor i`. Where it
//! is left in a span, or in a sum or a power that a chain goes into, the likely ways are tried, and the
//! search no longer counts as complete.

mod equations;
mod powers;
mod solving;
mod spans;

use std::ops::ControlFlow::Continue;

use smallvec::{SmallVec, smallvec};

use super::compiled::Kind;
use super::heap::{Look, Ref, Seen};
use super::pattern::{Chain, Goal, Tried};
use super::{Flow, Gap, Search};
use crate::kernel::Symbol;

impl<'a> Search<'a> {
    /// Whether a sum or a power has a variable for any message as an atom or as its base.
    pub(in crate::protocol::search) fn has_blank_atom(&self, term: Ref) -> bool {
        let heap = &self.pattern.heap;
        let term = heap.resolve(term);
        heap.is_algebraic(term)
            && heap.look(Look::BlankAtom, [term; 2], || {
                heap.args(term)
                    .any(|arg| heap.is_blank(heap.resolve(arg)) || self.has_blank_atom(arg))
            })
    }

    /// A variable for any message that a term is, or may collapse to. Its value may have atoms itself.
    #[inline]
    pub(in crate::protocol::search) fn loose_variable(&self, term: Ref) -> Option<Ref> {
        let heap = &self.pattern.heap;
        match heap.simplest(term) {
            term if heap.is_algebraic(term) => {
                self.remnants(term).into_iter().find(|&term| heap.is_blank(term))
            }
            term => heap.is_blank(term).then_some(term),
        }
    }

    /// Notes a gap, if an atom may not stay one.
    fn check_sorted(&mut self, atom: Ref) {
        if let Some(variable) = self.loose_variable(atom) {
            self.pattern.heap.miss(Gap::Variable(self.pattern.heap.node(variable).term));
        }
    }

    /// Goes on with a chain into a sum or a power, though nothing has given a variable in it a value.
    pub(in crate::protocol::search) fn enter_unsettled(
        &mut self,
        term: Ref,
        chain: Chain,
        is_strict: bool,
    ) -> Flow {
        self.check_sorted(term);
        self.branch(|search| search.visit(term, chain, is_strict))?;
        // The value may be one that this term undoes. Directly in a sum, it would be had from its own source.
        let heap = &self.pattern.heap;
        let is_flat = matches!(heap.kind(term), Kind::Sum(operator)
            if heap.parts(operator, term).iter().all(|part| !heap.is_algebraic(part.atom)));
        if is_flat || self.change_variable(term).is_none() {
            return Continue(());
        }
        self.walk(term, chain, is_strict)
    }

    /// A term, and all that might be left of it if its sums and powers collapse.
    pub(in crate::protocol::search) fn remnants(&self, term: Ref) -> SmallVec<[Ref; 4]> {
        let heap = &self.pattern.heap;
        let (mut found, mut next, mut seen) = (smallvec![heap.simplest(term)], 0, Seen::new());
        while let Some(&term) = found.get(next) {
            next += 1;
            match heap.kind(term) {
                _ if heap.node(term).is_ground || !seen.may_be_new(term) => {}
                Kind::Sum(operator) => {
                    found.extend(heap.parts(operator, term).iter().map(|part| part.atom))
                }
                Kind::Apply(Symbol::POWER) => found.push(heap.power(term).0),
                _ => {}
            }
        }
        found
    }

    /// Tries each way for one of `atoms` to collapse into a term of the `outer` kind, and then `again`.
    /// After that the caller may take them to stay atoms.
    fn collapse(&mut self, outer: Kind, atoms: &[Ref], again: Goal<'a>) -> Flow {
        for &atom in atoms {
            for &inner in &self.remnants(atom)[1..] {
                if self.pattern.heap.kind(inner) == outer {
                    self.branch(|search| {
                        search.pattern.require(again);
                        search.pattern.require(Goal::Equal([atom, inner]));
                        search.solve()
                    })?;
                    self.pattern.tried.push(Tried::Equal([atom, inner]));
                }
            }
        }
        Continue(())
    }

    /// The same, for the atoms of a sum or the base of a power.
    pub(in crate::protocol::search) fn collapse_inside(
        &mut self,
        term: Ref,
        again: Goal<'a>,
    ) -> Flow {
        let heap = &self.pattern.heap;
        let atoms: SmallVec<[Ref; 6]> = match heap.kind(term) {
            Kind::Sum(operator) => {
                heap.parts(operator, term).iter().map(|part| part.atom).collect()
            }
            _ => smallvec![heap.power(term).0],
        };
        self.collapse(heap.kind(term), &atoms, again)
    }
}

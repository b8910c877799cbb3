//! Unification and matching. They are syntactic, and set aside the equations between sums and powers.

use super::{Cell, Heap, Look, Ref, Seen};
use crate::kernel::Symbol;
use crate::protocol::search::Gap;
use crate::protocol::search::compiled::{Domain, Kind, NodeId};
use smallvec::SmallVec;

impl Heap<'_> {
    /// A quick test that is true of all terms that unify.
    pub fn may_unify(&self, left: Ref, right: Ref) -> bool {
        let (left, right) = (self.resolve(left), self.resolve(right));
        let (first, second) = (self.node(left), self.node(right));
        match (first.kind, second.kind) {
            _ if first.is_ground && second.is_ground => left.node == right.node,
            (Kind::Sum(_) | Kind::Apply(Symbol::POWER), _)
            | (_, Kind::Sum(_) | Kind::Apply(Symbol::POWER)) => true,
            (Kind::Apply(head), Kind::Apply(other)) => {
                head == other
                    && self.look(Look::MayUnify, [left, right], || {
                        let mut args = self.args(left).zip(self.args(right));
                        args.all(|(left, right)| self.may_unify(left, right))
                    })
            }
            (Kind::Variable(_), _) => self.admits(left, right),
            (_, Kind::Variable(_)) => self.admits(right, left),
            _ => left == right,
        }
    }

    /// Whether the domain of a variable allows a resolved term.
    #[inline]
    fn admits(&self, variable: Ref, value: Ref) -> bool {
        match (self.domain(variable), self.kind(value), self.domain(value)) {
            (Some(Domain::Any), ..) | (.., Some(Domain::Any)) => true,
            (Some(Domain::Sorted(sort)), Kind::Fresh(other), _)
            | (Some(Domain::Sorted(sort)), _, Some(Domain::Sorted(other))) => sort == other,
            (Some(Domain::Agents(bits)), Kind::Name(other), _)
            | (Some(Domain::Agents(bits)), _, Some(Domain::Agents(other))) => bits & other != 0,
            _ => false,
        }
    }

    /// Makes two terms equal, given the `equations` that this adds.
    pub fn unify(&mut self, left: Ref, right: Ref) -> bool {
        self.unify_unless(&mut Seen::new(), left, right)
    }

    fn unify_unless(&mut self, done: &mut Seen<[Ref; 2]>, left: Ref, right: Ref) -> bool {
        let (left, right) = (self.resolve(left), self.resolve(right));
        let (first, second) = (*self.node(left), *self.node(right));
        if first.is_ground && second.is_ground {
            return left.node == right.node;
        }
        if left == right {
            return true;
        }
        let is_algebraic = self.is_algebraic(left) || self.is_algebraic(right);
        for (variable, value) in [(left, right), (right, left)] {
            if self.is_blank(variable) {
                if self.lacks(value, variable) {
                    self.set(variable, Cell::Bound(value));
                    return true;
                }
                if !is_algebraic {
                    // Inside a sum, it might have cancelled out.
                    if self.lacks_in(value, variable, false) {
                        self.miss(Gap::Variable(self.node(variable).term));
                    }
                    return false;
                }
                break;
            }
        }
        if is_algebraic {
            self.equations.push([left, right]);
            return true;
        }
        let (variable, value) = match (first.kind, second.kind) {
            (Kind::Apply(head), Kind::Apply(other)) => {
                if head != other || !self.has_stack() {
                    return false;
                }
                return !done.may_be_new([left, right])
                    || (0..first.len as usize).all(|at| {
                        self.unify_unless(done, self.arg(left, at), self.arg(right, at))
                    });
            }
            (Kind::Variable(_), _) => (left, right),
            (_, Kind::Variable(_)) => (right, left),
            _ => return false,
        };
        let fits = match self.domain(variable) {
            Some(Domain::Agents(bits)) => self.restrict(value, bits),
            _ => self.admits(variable, value),
        };
        if fits {
            self.set(variable, Cell::Bound(value));
        }
        fits
    }

    /// Whether `variable` is nowhere in `term`.
    pub fn lacks(&self, term: Ref, variable: Ref) -> bool {
        self.lacks_in(term, variable, true)
    }

    fn lacks_in(&self, term: Ref, variable: Ref, in_sums_too: bool) -> bool {
        let term = self.resolve(term);
        let node = self.node(term);
        if node.len == 0 || node.is_ground || (!in_sums_too && node.kind.is_algebraic()) {
            return term != variable;
        }
        self.look(Look::Lacks { in_sums_too }, [term, variable], || {
            self.args(term).all(|arg| self.lacks_in(arg, variable, in_sums_too))
        })
    }

    /// Whether `term` fits the pattern as it stands. Otherwise, a variable that keeps it from doing so.
    pub fn fits(
        &self,
        pattern: NodeId,
        term: Ref,
        values: &mut SmallVec<[(NodeId, Ref); 4]>,
    ) -> Result<(), Option<Ref>> {
        let (pattern, term) = (Ref::ground(pattern), self.simplest(term));
        match self.kind(pattern) {
            Kind::Variable(_) => match values.iter().find(|value| value.0 == pattern.node) {
                Some(&(_, value)) if !self.same(value, term) => Err(None),
                _ => {
                    values.push((pattern.node, term));
                    Ok(())
                }
            },
            kind if kind == self.kind(term) => self
                .operands(pattern)
                .iter()
                .zip(self.args(term))
                .try_for_each(|(pattern, arg)| self.fits(pattern.node, arg, values)),
            _ => Err(self.is_blank(term).then_some(term)),
        }
    }
}

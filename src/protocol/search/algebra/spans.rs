//! Getting a sum, or an atom out of one, by collecting resources.

use crate::kernel::limits::Stop;
use crate::kernel::term::{AlgebraKind, Symbol};
use crate::protocol::search::compiled::Kind;
use crate::protocol::search::heap::{Part, Ref};
use crate::protocol::search::oracle::{Problem, Vector};
use crate::protocol::search::pattern::{Chain, Fact, Goal, Origin, Span, Target, Tried, Use};
use crate::protocol::search::{Exit, Flow, Gap, Search};
use std::ops::ControlFlow::{Break, Continue};

impl Search<'_> {
    /// The atoms of a span, and the question whether its resources reach its target.
    pub(in crate::protocol::search) fn problem(
        &self,
        span: Span,
        had: &[Ref],
    ) -> (Vec<Ref>, Problem) {
        let (heap, mut atoms) = (&self.pattern.heap, Vec::new());
        let mut vector = |sum: Ref| -> Vector {
            let entry = |part: &Part| {
                let atom = atoms
                    .iter()
                    .position(|&atom| heap.same(atom, part.atom))
                    .unwrap_or_else(|| {
                        atoms.push(part.atom);
                        atoms.len() - 1
                    });
                (atom, part.degree, part.count)
            };
            heap.parts(span.operator, sum).iter().map(entry).collect()
        };
        let target = vector(span.target);
        let initial = self
            .compiled
            .initial
            .iter()
            .map(|output| Ref::ground(output.node))
            .filter(|&term| heap.kind(term) == Kind::Sum(span.operator));
        let mut rows: Vec<Vector> =
            self.pattern.resources(span).chain(initial).map(vector).collect();
        let (mut given, mut others) = (Vec::new(), Vec::new());
        for (at, &atom) in atoms.iter().enumerate() {
            if self.can_build(had, atom) || rows.iter().any(|row| row[..] == [(at, 0, 1)]) {
                given.push(at)
            } else {
                others.push((u64::MAX - self.ease(atom), at))
            }
        }
        rows.extend(given.iter().map(|&at| vec![(at, 0, 1)]));
        others.sort_unstable();
        let easiest_first = others.into_iter().map(|(_, at)| at).collect();
        let problem =
            Problem { operator: span.operator, atoms: atoms.len(), easiest_first, rows, target };
        (atoms, problem)
    }

    /// Roughly, the number of ways to get an atom. The hardest is tried first, as it may have none.
    fn ease(&self, atom: Ref) -> u64 {
        let heap = &self.pattern.heap;
        let found = || {
            let target = self.target(atom, None);
            (self.old_sources(target, usize::MAX) + self.new_sources(target)) as u64
        };
        match heap.kind(atom) {
            Kind::Variable(_) | Kind::Sum(_) | Kind::Apply(Symbol::POWER) => u32::MAX.into(),
            Kind::Apply(head) if self.compiled.functions[&head].is_public => {
                found()
                    + heap
                        .args(atom)
                        .map(|arg| heap.simplest(arg))
                        .map(
                            |arg| {
                                if heap.node(arg).is_free {
                                    u32::MAX.into()
                                } else {
                                    self.ease(arg)
                                }
                            },
                        )
                        .min()
                        .unwrap_or(0)
            }
            _ => found(),
        }
    }

    pub(in crate::protocol::search) fn span(&mut self, span: Span) -> Flow {
        let had = self.had_at(span.point);
        let span = self.with_had(span, &had);
        let (atoms, problem) = self.problem(span, &had);
        let wanted = match self.oracle.obstacles(self.compiled, problem) {
            Ok(None) => return self.solve(),
            Ok(Some(wanted)) => wanted,
            Err(stop @ (Stop::Interrupted | Stop::TimedOut)) => return Break(Exit::Stop(stop)),
            Err(stop) => {
                self.miss(Gap::Stop(stop));
                return Continue(());
            }
        };
        atoms.iter().for_each(|&atom| self.check_sorted(atom));
        self.collapse(Kind::Sum(span.operator), &atoms, Goal::Span(span))?;
        let tried = self.pattern.tried.len();
        for &at in &wanted {
            if self.may_be_resource(span, atoms[at]) {
                self.branch(|search| {
                    let span = search.pattern.with_resource(span, atoms[at]);
                    search.pattern.require(Goal::Span(span));
                    search.pattern.require(Goal::Know(atoms[at], span.point, Some(span.operator)));
                    search.solve()
                })?;
                self.pattern.tried.push(Tried::Resource(atoms[at], span.target, span.point));
            }
        }
        // With no inverse, even atoms that the intruder has may be too many in a sum, unless they are equal.
        let is_ac = self.compiled.algebra(span.operator).kind == AlgebraKind::Ac;
        for (first, second) in
            (0..atoms.len()).flat_map(|second| (0..second).map(move |first| (first, second)))
        {
            let pair = [atoms[first], atoms[second]];
            if (is_ac || wanted.contains(&first) || wanted.contains(&second))
                && self.pattern.heap.may_unify(pair[0], pair[1])
            {
                self.branch(|search| {
                    search.pattern.require(Goal::Span(span));
                    search.solve_equal(pair[0], pair[1])
                })?;
                self.pattern.tried.push(Tried::Equal(pair));
            }
        }
        for &at in &wanted {
            self.branch(|search| {
                let point = search.pattern.point_before(span.point);
                let how = Use::Helped(span.operator);
                search.pattern.facts.push(Fact {
                    term: span.target,
                    point,
                    origin: Origin::Made,
                    how,
                });
                search.take_out(Target::Sum(span, atoms[at]), point)
            })?;
        }
        // That may well come to what was tried, by a way that the guesses there did not lead to.
        self.pattern.tried.truncate(tried);
        self.branch(|search| search.change_variable(span))
    }

    /// An atom is tried once for each span, and never for the span that is to give it.
    fn may_be_resource(&self, span: Span, atom: Ref) -> bool {
        let is_it = |tried: &Tried| matches!(*tried, Tried::Resource(own, target, point) if (target, point) == (span.target, span.point) && self.pattern.heap.same(own, atom));
        !self.pattern.tried.iter().any(is_it)
            && (span.resources.is_none() || !self.is_unmasking(span, atom))
    }

    fn is_unmasking(&self, span: Span, atom: Ref) -> bool {
        let is_it = |fact: &Fact| {
            fact.point == span.point
                && fact.how == Use::Unmasked(span.operator)
                && self.pattern.heap.same(fact.term, atom)
        };
        self.pattern.facts.iter().any(is_it)
    }

    /// The intruder picks the whole sum, and a variable in it is whatever that takes.
    fn change_variable(&mut self, span: Span) -> Flow {
        let (mut parts, whole) =
            (self.pattern.heap.parts(span.operator, span.target), self.pattern.heap.blank());
        parts.push(Part { atom: whole, degree: 0, count: -1 });
        let kept = [&self.pattern.shifted[..], &[whole]].concat();
        let Some((variable, value)) =
            self.solution(span.operator, &parts, &kept).filter(|_| parts.len() > 2)
        else {
            return Continue(());
        };
        self.pattern.shifted.push(whole);
        self.pattern.know(whole, span.point);
        let value = self.pattern.heap.make(Kind::Sum(span.operator), &value);
        self.solve_equal(variable, value)
    }

    /// Adds a sum that a chain has come to, and that has `atom`, to the resources of a span.
    pub(in crate::protocol::search) fn take_sum(
        &mut self,
        sum: Ref,
        span: Span,
        atom: Ref,
        chain: Chain,
    ) -> Flow {
        // The sums in Γ are among the resources from the start.
        if self.pattern.heap.node(sum).is_free
            || self.pattern.resources(span).any(|old| self.pattern.heap.same(old, sum))
        {
            return Continue(());
        }
        let parts = self.pattern.heap.parts(span.operator, sum);
        parts.iter().for_each(|part| self.check_sorted(part.atom));
        let certain = parts.iter().find(|part| self.pattern.heap.same(part.atom, atom));
        for part in certain.map_or(&parts[..], std::slice::from_ref) {
            self.branch(|search| {
                let span = search.pattern.with_resource(span, sum);
                search.pattern.require(Goal::Span(span));
                search.pattern.facts.push(Fact {
                    term: sum,
                    point: chain.point,
                    origin: chain.origin,
                    how: Use::Taken,
                });
                search.solve_equal(part.atom, atom)
            })?;
        }
        Continue(())
    }

    /// Goes on with a chain into each atom of a sum, the rest of which must then be cancelled.
    pub(in crate::protocol::search) fn unmask(
        &mut self,
        sum: Ref,
        operator: Symbol,
        chain: Chain,
    ) -> Flow {
        if self.compiled.algebra(operator).kind == AlgebraKind::Ac {
            return Continue(());
        }
        let parts = self.pattern.heap.parts(operator, sum);
        for (at, part) in parts.iter().enumerate() {
            let is_repeat =
                parts[..at].iter().any(|earlier| self.pattern.heap.same(earlier.atom, part.atom));
            if is_repeat || !self.may_lead_on(part.atom, chain) {
                continue;
            }
            self.branch(|search| {
                let segment = search.pattern.point_before(chain.point);
                let point = search.pattern.point_before(segment);
                search.pattern.order(chain.segment, point);
                search.pattern.facts.push(Fact {
                    term: part.atom,
                    point,
                    origin: Origin::Made,
                    how: Use::Unmasked(operator),
                });
                let span = search.pattern.with_resource(
                    Span { operator, target: part.atom, resources: None, point },
                    sum,
                );
                search.pattern.require(Goal::Span(span));
                search.walk(
                    part.atom,
                    Chain { segment, ..chain },
                    matches!(chain.target, Target::Term { not_from: Some(own), .. } if own == operator),
                )
            })?;
        }
        Continue(())
    }
}

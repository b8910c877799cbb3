//! Getting a sum, or an atom out of one, by collecting resources.

use crate::kernel::{AlgebraKind, Stop, Symbol};
use crate::protocol::search::compiled::{Kind, Mark};
use crate::protocol::search::heap::{Look, Part, Ref};
use crate::protocol::search::oracle::{Problem, Vector};
use crate::protocol::search::pattern::{Chain, Fact, Goal, Origin, Span, Target, Tried, Use};
use crate::protocol::search::{Exit, Flow, Gap, Search};
use rustc_hash::FxHashMap;
use std::ops::ControlFlow::{Break, Continue};

/// The ease of what the intruder can choose, or has.
const EASY: u32 = 1 << 30;

impl Search<'_> {
    /// The atoms of a span, and the question whether its resources reach its target.
    pub(in crate::protocol::search) fn problem(
        &self,
        span: Span,
        had: &[Ref],
    ) -> (Vec<Ref>, Problem) {
        let (heap, mut atoms) = (&self.pattern.heap, Vec::new());
        let (mut ground, mut open) = (FxHashMap::default(), Vec::<usize>::new());
        let mut vector = |sum: Ref| -> Vector {
            let entry = |part: &Part| {
                let is_it = |&at: &usize| heap.same(atoms[at], part.atom);
                let is_ground = heap.node(part.atom).is_ground;
                let old = match is_ground {
                    true => ground
                        .get(&part.atom.node)
                        .copied()
                        .or_else(|| open.iter().copied().find(is_it)),
                    false => (0..atoms.len()).find(is_it),
                };
                let atom = old.unwrap_or_else(|| {
                    match is_ground {
                        true => drop(ground.insert(part.atom.node, atoms.len())),
                        false => open.push(atoms.len()),
                    }
                    atoms.push(part.atom);
                    atoms.len() - 1
                });
                (atom, part.degree, part.count)
            };
            heap.parts(span.operator, sum).iter().map(entry).collect()
        };
        let target = vector(span.target);
        let initial = self.compiled.initial.near(Mark::Head(span.operator));
        let initial = initial.map(|own| Ref::ground(own.1.node));
        let initial = initial.filter(|&term| heap.kind(term) == Kind::Sum(span.operator));
        let mut rows: Vec<Vector> =
            self.pattern.resources(span).chain(initial).map(vector).collect();
        let mut is_row = vec![false; atoms.len()];
        for row in &rows {
            if let [(at, 0, 1)] = row[..] {
                is_row[at] = true;
            }
        }
        let mut others = Vec::new();
        for (at, &atom) in atoms.iter().enumerate() {
            if is_row[at] || self.can_build(had, atom) {
                rows.push(vec![(at, 0, 1)]);
            } else if !self.is_only_in_rows(span.operator, atom) {
                others.push((u32::MAX - self.ease(atom), at))
            }
        }
        others.sort_unstable();
        let easiest_first = others.into_iter().map(|(_, at)| at).collect();
        let problem =
            Problem { operator: span.operator, atoms: atoms.len(), easiest_first, rows, target };
        (atoms, problem)
    }

    /// Whether a name is to be found nowhere but in the sums of Γ, which are rows already. Then no resource has it.
    fn is_only_in_rows(&self, operator: Symbol, atom: Ref) -> bool {
        let heap = &self.pattern.heap;
        let is_name = |term: Ref| matches!(heap.kind(term), Kind::Name(_));
        let is_row =
            |sum: Ref| heap.kind(sum) == Kind::Sum(operator) && heap.args(sum).all(is_name);
        is_name(atom) && {
            let target = self.target(atom, None);
            let initial = self.compiled.initial.near(self.mark(target)).map(|own| own.1);
            let rows = initial.filter(|output| is_row(Ref::ground(output.node)));
            let in_rows: usize = rows.map(|row| self.ways(row, Ref::ground(0), target)).sum();
            in_rows == self.old_sources(target, usize::MAX) + self.new_sources(target)
        }
    }

    /// Roughly, the number of ways to get an atom. The hardest is tried first, as it may have none.
    fn ease(&self, atom: Ref) -> u32 {
        let heap = &self.pattern.heap;
        let found = || {
            let target = self.target(atom, None);
            (self.old_sources(target, usize::MAX) + self.new_sources(target)) as u32
        };
        match heap.kind(atom) {
            _ if heap.node(atom).is_free => EASY,
            Kind::Variable(_) | Kind::Sum(_) | Kind::Apply(Symbol::POWER) => EASY,
            Kind::Apply(head) if self.compiled.functions[&head].is_public => {
                heap.look(Look::Ease, [atom; 2], || {
                    let hardest = heap.args(atom).map(|arg| self.ease(heap.simplest(arg))).min();
                    found().saturating_add(hardest.unwrap_or(0))
                })
            }
            _ => found(),
        }
    }

    pub(in crate::protocol::search) fn span(&mut self, span: Span) -> Flow {
        let had = self.had_at(span.point);
        let span = self.with_had(span, &had);
        let (atoms, problem) = self.problem(span, &had);
        // A step among very many sums counts for more, too.
        self.steps += atoms.len() as u64 / 16;
        let mut is_in_the_way = problem.never_given();
        let wanted = match self.oracle.obstacles(self.compiled, problem) {
            Ok(None) => return self.solve(),
            Ok(Some(wanted)) => wanted,
            Err(stop @ (Stop::Interrupted | Stop::TimedOut)) => return Break(Exit::Stop(stop)),
            Err(stop) => {
                self.pattern.heap.miss(Gap::Stop(stop));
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
        wanted.iter().for_each(|&at| is_in_the_way[at] = true);
        // Two ground atoms stay apart.
        let is_open = |&at: &usize| !self.pattern.heap.node(atoms[at]).is_ground;
        let open: Vec<usize> = (0..atoms.len()).filter(is_open).collect();
        let pairs = (0..atoms.len()).flat_map(|second| {
            let end = if open.contains(&second) { second } else { 0 };
            let earlier = open.iter().copied().filter(move |first| (end..second).contains(first));
            (0..end).chain(earlier).map(move |first| (first, second))
        });
        for (first, second) in pairs {
            let pair = [atoms[first], atoms[second]];
            if (is_ac || is_in_the_way[first] || is_in_the_way[second])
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
                // The resources of a sum's first derivation do not need the sum.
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
        if atoms.iter().all(|&atom| self.loose_variable(atom).is_none()) {
            return Continue(());
        }
        // These guesses may well come to what was tried, by a way that the guesses there did not lead to.
        self.pattern.tried.truncate(tried);
        self.branch(|search| search.choose_whole(span.target, span.point))?;
        let resources: Vec<_> = self.pattern.resources(span).collect();
        resources
            .into_iter()
            .try_for_each(|sum| self.branch(|search| search.solve_equal(span.target, sum)))
    }

    /// An atom is tried once for each span, since that branch covers all the sets of resources with it. And it
    /// is no resource of the span that first gives it.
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
        // If it has the atom already, the span is left to make any others equal.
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

    /// Goes on with a chain into each atom of a sum, the rest of which must then be cancelled. With no inverse,
    /// a sum gives up no part.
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

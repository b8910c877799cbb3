//! Sums and powers in the search.
//!
//! As long as no atom is a variable for any message, atoms stay atoms, and all that values can do is to
//! make two of them equal. So an equation is solved by pairing its atoms off. And to get a sum, the
//! intruder collects *resources* until the sum is in their span: single atoms, and sums out of outputs.
//! While it is not, the [`super::oracle`] names some atoms of which the next resource, or the next pairing,
//! must have one. For `na xor nb` with no resources, that is just `na`.
//!
//! A variable for any message is solved for where that is possible, as in `?x xor b = na xor i`. Where it
//! is left in a span, the likely ways are tried, and the search no longer counts as complete.

use std::ops::ControlFlow::{Break, Continue};

use smallvec::{SmallVec, smallvec};

use super::heap::{Part, Parts, Ref};
use super::model::{Domain, Kind};
use super::oracle::{Problem, Vector};
use super::pattern::{Chain, Fact, Goal, Origin, Point, Span, Target, Tried, Use};
use super::{Exit, Flow, Gap, Search};
use crate::limits::Stop;
use crate::term::{AlgebraKind, Symbol};

impl<'a> Search<'a> {
    /// Whether a sum or a power has a variable for any message as an atom or as its base.
    pub(super) fn has_blank_atom(&self, term: Ref) -> bool {
        let heap = &self.pattern.heap;
        let term = heap.resolve(term);
        heap.is_algebraic(term)
            && heap
                .args(term)
                .any(|arg| heap.is_blank(heap.resolve(arg)) || self.has_blank_atom(arg))
    }

    /// Notes a gap if an atom is, or may collapse to, a variable for any message, which may have atoms itself.
    fn check_sorted(&mut self, atom: Ref) {
        if let Some(variable) =
            self.remnants(atom).into_iter().find(|&term| self.pattern.heap.is_blank(term))
        {
            self.miss(Gap::Variable(self.pattern.heap.node(variable).term));
        }
    }

    /// A term, and all that might be left of it if its sums and powers collapse.
    fn remnants(&self, term: Ref) -> SmallVec<[Ref; 4]> {
        let heap = &self.pattern.heap;
        let (mut found, mut next) = (smallvec![heap.simplest(term)], 0);
        while let Some(&term) = found.get(next) {
            next += 1;
            match heap.kind(term) {
                _ if heap.node(term).is_ground => {}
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
    pub(super) fn collapse_inside(&mut self, term: Ref, again: Goal<'a>) -> Flow {
        let heap = &self.pattern.heap;
        let atoms: SmallVec<[Ref; 6]> = match heap.kind(term) {
            Kind::Sum(operator) => {
                heap.parts(operator, term).iter().map(|part| part.atom).collect()
            }
            _ => smallvec![heap.power(term).0],
        };
        self.collapse(heap.kind(term), &atoms, again)
    }

    pub(super) fn equate(&mut self, sides: [Ref; 2]) -> Flow {
        let heap = &self.pattern.heap;
        let sides = sides.map(|side| heap.simplest(side));
        let operator = |side: Ref| {
            if let Kind::Sum(operator) = heap.kind(side) { Some(operator) } else { None }
        };
        // A side that can be solved for says best which theory the equation is in.
        let [first, second] = if self.has_blank_atom(sides[0]) || !self.has_blank_atom(sides[1]) {
            sides
        } else {
            [sides[1], sides[0]]
        };
        let is_open_power =
            heap.kind(first) == Kind::Apply(Symbol::POWER) && heap.is_blank(heap.power(first).0);
        match (operator(first).or(operator(second)), self.model.exponents) {
            (Some(operator), _) if !is_open_power => {
                self.cancel(operator, heap.difference(operator, sides))
            }
            (_, Some(group)) if sides.iter().any(|&side| heap.is_algebraic(side)) => {
                self.equate_powers(group, sides)
            }
            _ => {
                let is_possible = self.pattern.heap.unify(first, second);
                self.solve_if(is_possible)
            }
        }
    }

    fn equate_powers(&mut self, group: Symbol, sides: [Ref; 2]) -> Flow {
        let heap = &mut self.pattern.heap;
        for sides in [sides, [sides[1], sides[0]]] {
            let ([other, base], exponent) = heap.quotient(group, sides);
            if heap.is_blank(base)
                && exponent
                    .iter()
                    .map(|part| part.atom)
                    .chain([other])
                    .all(|part| heap.occurs(base, part, false).is_none())
            {
                let exponent = heap.make(Kind::Sum(group), &exponent);
                let value = heap.apply(Symbol::POWER, [other, exponent]);
                let is_possible = heap.unify(base, value);
                return self.solve_if(is_possible);
            }
        }
        let (bases, exponent) = heap.quotient(group, sides);
        if !heap.same(bases[0], bases[1]) {
            self.collapse(Kind::Apply(Symbol::POWER), &bases, Goal::Equal(sides))?;
            bases.into_iter().for_each(|base| self.check_sorted(base));
        }
        let heap = &mut self.pattern.heap;
        let sides = [&exponent[..], &[]].map(|parts| heap.make(Kind::Sum(group), parts));
        self.pattern.require(Goal::Equal(sides));
        let is_possible = self.pattern.heap.unify(bases[0], bases[1]);
        self.solve_if(is_possible)
    }

    /// A variable that a sum can be solved for, and the value that makes the sum vanish.
    fn solution(&self, operator: Symbol, parts: &[Part], kept: &[Ref]) -> Option<(Ref, Parts)> {
        let (heap, kind) = (&self.pattern.heap, self.model.algebra(operator).kind);
        parts.iter().enumerate().find_map(|(at, own)| {
            let others = || parts[..at].iter().chain(&parts[at + 1..]);
            let is_alone = heap.is_blank(own.atom)
                && !kept.contains(&own.atom)
                && others().all(|part| part.degree >= own.degree && part.count % own.count == 0)
                && others().all(|part| heap.occurs(own.atom, part.atom, false).is_none());
            let divisor = if kind == AlgebraKind::Xor { 1 } else { -own.count };
            let divided = |part: &Part| Part {
                degree: part.degree.saturating_sub(own.degree),
                count: part.count / divisor,
                ..*part
            };
            let value: Parts = others().map(divided).collect();
            let is_term = kind != AlgebraKind::Ac
                || (!value.is_empty() && value.iter().all(|part| part.count > 0));
            (is_alone && is_term).then_some((own.atom, value))
        })
    }

    /// Makes a sum vanish.
    fn cancel(&mut self, operator: Symbol, parts: Parts) -> Flow {
        let Some(&first) = parts.iter().min_by_key(|part| self.pattern.heap.is_blank(part.atom))
        else {
            return self.solve();
        };
        if let Some((variable, value)) = self.solution(operator, &parts, &[]) {
            let value = self.pattern.heap.make(Kind::Sum(operator), &value);
            let is_possible = self.pattern.heap.unify(variable, value);
            return self.solve_if(is_possible);
        }
        parts.iter().for_each(|part| self.check_sorted(part.atom));
        let is_xor = self.model.algebra(operator).kind == AlgebraKind::Xor;
        let again = Goal::Equal([1, -1].map(|sign| {
            let side: Parts = parts
                .iter()
                .map(|&part| Part { count: part.count * sign, ..part })
                .filter(|part| part.count > 0)
                .collect();
            self.pattern.heap.make(Kind::Sum(operator), &side)
        }));
        self.collapse(
            Kind::Sum(operator),
            &parts.iter().map(|part| part.atom).collect::<SmallVec<[Ref; 6]>>(),
            again,
        )?;
        for other in parts.iter().filter(|other| other.atom != first.atom) {
            if other.degree == first.degree
                && self.pattern.heap.may_unify(first.atom, other.atom)
                && (is_xor || other.count.signum() != first.count.signum())
            {
                self.branch(|search| {
                    search.pattern.require(again);
                    let is_possible = search.pattern.heap.unify(first.atom, other.atom);
                    search.solve_if(is_possible)
                })?;
                self.pattern.tried.push(Tried::Equal([first.atom, other.atom]));
            }
        }
        Continue(())
    }

    /// The atoms of a span, and the question whether its resources reach its target.
    pub(super) fn problem(&self, span: Span, had: &[Ref]) -> (Vec<Ref>, Problem) {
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
            .model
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
            Kind::Apply(head) if self.model.functions[&head].is_public => {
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

    pub(super) fn span(&mut self, span: Span) -> Flow {
        let had = self.had_at(span.point);
        let span = self.with_had(span, &had);
        let (atoms, problem) = self.problem(span, &had);
        let wanted = match self.oracle.obstacles(self.model, problem) {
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
        let is_ac = self.model.algebra(span.operator).kind == AlgebraKind::Ac;
        for (first, second) in
            (0..atoms.len()).flat_map(|second| (0..second).map(move |first| (first, second)))
        {
            let pair = [atoms[first], atoms[second]];
            if (is_ac || wanted.contains(&first) || wanted.contains(&second))
                && self.pattern.heap.may_unify(pair[0], pair[1])
            {
                self.branch(|search| {
                    search.pattern.require(Goal::Span(span));
                    let is_possible = search.pattern.heap.unify(pair[0], pair[1]);
                    search.solve_if(is_possible)
                })?;
                self.pattern.tried.push(Tried::Equal(pair));
            }
        }
        for &at in &wanted {
            self.branch(|search| {
                let point = search.pattern.point_before(span.point);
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
        let is_possible = self.pattern.heap.unify(variable, value);
        self.solve_if(is_possible)
    }

    /// Adds a sum that a chain has come to, and that has `atom`, to the resources of a span.
    pub(super) fn take_sum(&mut self, sum: Ref, span: Span, atom: Ref, chain: Chain) -> Flow {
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
                let is_possible = search.pattern.heap.unify(part.atom, atom);
                search.solve_if(is_possible)
            })?;
        }
        Continue(())
    }

    /// Goes on with a chain into each atom of a sum, the rest of which must then be cancelled.
    pub(super) fn unmask(&mut self, sum: Ref, operator: Symbol, chain: Chain) -> Flow {
        if self.model.algebra(operator).kind == AlgebraKind::Ac {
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

    fn require_exponent(&mut self, exponent: &[Part], point: Point) {
        if let Some(operator) = self.model.exponents.filter(|_| !exponent.is_empty()) {
            let target = self.pattern.heap.make(Kind::Sum(operator), exponent);
            self.pattern.require(Goal::Span(Span { operator, target, resources: None, point }));
        }
    }

    /// Goes on with a chain into the base of a power.
    pub(super) fn take_root(&mut self, power: Ref, chain: Chain) -> Flow {
        let (base, exponent) = self.pattern.heap.power(power);
        if !self.may_lead_on(base, chain) {
            return Continue(());
        }
        // Whether a variable base is itself a power matters only if this exponent is out of reach.
        self.check_sorted(base);
        self.require_exponent(&exponent, chain.segment);
        self.walk(base, chain, false)
    }

    /// A power comes from its base, or from another power of that base.
    pub(super) fn raise(&mut self, power: Ref, point: Point) -> Flow {
        let (base, exponent) = self.pattern.heap.power(power);
        self.check_sorted(base);
        self.branch(|search| {
            search.pattern.know(base, point);
            search.require_exponent(&exponent, point);
            search.solve()
        })?;
        self.branch(|search| {
            let taken = search.pattern.point_before(point);
            search.take_out(Target::Power(power, point), taken)
        })?;
        self.branch(|search| search.change_base(base, exponent, point))
    }

    /// The intruder picks the whole power, and a variable base is whatever that takes.
    fn change_base(&mut self, base: Ref, mut exponent: Parts, point: Point) -> Flow {
        let heap = &mut self.pattern.heap;
        let is_free = heap.is_blank(base)
            && !self.pattern.shifted.contains(&base)
            && exponent.iter().all(|part| heap.occurs(base, part.atom, false).is_none());
        let Some(group) = self.model.exponents.filter(|_| is_free) else { return Continue(()) };
        exponent.iter_mut().for_each(|part| part.count = -part.count);
        let (whole, exponent) = (heap.blank(), heap.make(Kind::Sum(group), &exponent));
        let value = heap.apply(Symbol::POWER, [whole, exponent]);
        let is_possible = heap.unify(base, value);
        self.pattern.shifted.push(whole);
        self.pattern.know(whole, point);
        self.solve_if(is_possible)
    }

    /// Raises a power that a chain has come to, to get the wanted one by `point`.
    pub(super) fn take_power(
        &mut self,
        power: Ref,
        wanted: Ref,
        point: Point,
        chain: Chain,
    ) -> Flow {
        let Some(group) = self.model.exponents else { return Continue(()) };
        let bases = [wanted, power].map(|term| self.pattern.heap.power(term).0);
        let mut is_possible = self.pattern.heap.same(bases[0], bases[1]);
        if !is_possible {
            bases.into_iter().for_each(|base| self.check_sorted(base));
            let heap = &mut self.pattern.heap;
            let [open, other] = if heap.is_blank(bases[0]) { bases } else { [bases[1], bases[0]] };
            let exponent = heap.blank();
            let value = if heap.is_blank(open) {
                heap.apply(Symbol::POWER, [other, exponent])
            } else {
                other
            };
            is_possible = heap.occurs(open, other, false).is_none() && heap.unify(open, value);
        }
        self.pattern.facts.push(Fact {
            term: power,
            point: chain.point,
            origin: chain.origin,
            how: Use::Taken,
        });
        self.require_exponent(&self.pattern.heap.quotient(group, [wanted, power]).1, point);
        self.solve_if(is_possible)
    }
}

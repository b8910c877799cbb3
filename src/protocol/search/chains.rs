//! Taking a term out of an output, by a chain of openings.
//!
//! To get `nb` from `<a, {?x, ?t}k>`, split the pair and decrypt, which needs `k`. Then either `?x` is
//! `nb`, or `nb` is somewhere in `?t`, which may be any message. That chain waits until other goals
//! have given `?t` a value. If they never do, the intruder chose it, and knew all that is in it before.

use std::ops::ControlFlow::Continue;

use super::compiled::{Domain, Kind, Opening, Output};
use super::heap::Ref;
use super::pattern::{Chain, Fact, Goal, Origin, Point, Target, Use};
use super::{Flow, Search};
use crate::kernel::Symbol;
use crate::protocol::openings::Yield;

impl<'a> Search<'a> {
    /// Tries each chain to the target, from each output that there is or could be.
    pub(super) fn take_out(&mut self, target: Target, point: Point) -> Flow {
        let (compiled, mark) = (self.compiled, self.mark(target));
        for (output, frame, source) in self.given_outputs(mark) {
            if self.ways(output, frame, target) > 0 {
                self.branch(|search| {
                    search.start_chain(output, frame, source, Origin::Given, target, point)
                })?;
            }
        }
        for run in 0..self.pattern.runs.len() {
            let own = self.pattern.runs[run];
            for (position, output) in compiled.roles[own.role].outputs.near(mark) {
                if self.ways(output, own.frame, target) > 0 {
                    self.branch(|search| search.start_at_run(run, position, target, point))?;
                }
            }
        }
        for maker in &compiled.makers {
            self.branch(|search| {
                let (opening, source) = (&maker.opening, search.pattern.point());
                let frame = search.pattern.heap.frame(std::iter::repeat_n(Domain::Any, opening.slots));
                let is_idle = search.ways(&maker.output, frame, target) == 0;
                if is_idle || matches!(opening.gives, Yield::Other(position) if !search.may_rewrite(position)) {
                    return Continue(());
                }
                opening.beside.iter().for_each(|&variable| search.pattern.know(frame.at(variable), source));
                search.pattern.keep_normal(frame, &opening.normal);
                search.pattern.evaluate(frame, &opening.calls);
                search.start_chain(&maker.output, frame, Some(source), Origin::Given, target, point)
            })?;
        }
        for (role, own) in compiled.roles.iter().enumerate() {
            for (position, output) in own.outputs.near(mark) {
                if self.ways(output, self.templates[role], target) > 0 {
                    self.with_new_run(role, &mut |search, run| {
                        search.start_at_run(run, position, target, point)
                    })?;
                }
            }
        }
        Continue(())
    }

    fn start_at_run(&mut self, run: usize, position: usize, target: Target, point: Point) -> Flow {
        let own = self.pattern.runs[run];
        let output = &self.compiled.roles[own.role].outputs.all[position];
        if !self.pattern.extend(run, output.stage) {
            return Continue(());
        }
        self.start_chain(
            output,
            own.frame,
            Some(own.start + output.stage),
            Origin::Sent(run as u32, position as u32),
            target,
            point,
        )
    }

    fn start_chain(
        &mut self,
        output: &Output,
        frame: Ref,
        source: Option<Point>,
        origin: Origin,
        target: Target,
        point: Point,
    ) -> Flow {
        let segment = if self.compiled.algebras.is_empty() {
            point
        } else {
            self.pattern.point_before(point)
        };
        if source.is_some_and(|source| !self.pattern.order(source, segment)) {
            return Continue(());
        }
        if let Target::Term { term, .. } = target {
            self.pattern.facts.push(Fact { term, point, origin, how: Use::Known });
        }
        let chain = Chain {
            target,
            point,
            segment,
            frame: frame.frame,
            stage: output.stage,
            source: source.unwrap_or(segment),
            origin,
        };
        if source.is_none() {
            self.visit(frame.at(output.node), chain, false)
        } else {
            self.walk(frame.at(output.node), chain, false)
        }
    }

    /// Goes on with a chain that has come to `term`. If `is_strict`, it may not end there.
    pub(super) fn walk(&mut self, term: Ref, chain: Chain, is_strict: bool) -> Flow {
        self.poll()?;
        let (heap, is_plain) = (&self.pattern.heap, self.is_plain(term, chain));
        let term = heap.simplest(term);
        // What the intruder had before is not first got here. From Γ, other chains start at it.
        if is_plain || heap.node(term).is_initial || !heap.has_stack() {
            return Continue(());
        }
        // The atoms of a sum are not settled while a variable or an application in it waits for its value.
        let is_unsettled = heap.is_algebraic(term)
            && (self.loose_variable(term).is_some() || self.urgent_goal().is_some());
        if heap.is_blank(term) || is_unsettled {
            return self.branch(|search| {
                search.pattern.require(Goal::Enter(term, chain, is_strict));
                search.solve()
            });
        }
        self.visit(term, chain, is_strict)
    }

    /// Whether the run that sends the output had received this part of it in the clear.
    #[inline]
    fn is_plain(&self, part: Ref, chain: Chain) -> bool {
        part.frame == chain.frame && self.pattern.heap.node(part).plain_from <= chain.stage
    }

    /// Ends a chain at `term`, if that may be its target.
    pub(super) fn arrive(&mut self, term: Ref, chain: Chain) -> Flow {
        match chain.target {
            _ if !self.may_arrive(term, chain.target) => Continue(()),
            Target::Term { term: wanted, .. } => {
                self.branch(|search| search.solve_equal(term, wanted))
            }
            Target::Sum(span, atom) => self.take_sum(term, span, atom, chain),
            Target::Power(power, point) => self.take_power(term, power, point, chain),
        }
    }

    pub(super) fn visit(&mut self, term: Ref, chain: Chain, is_strict: bool) -> Flow {
        if self.pattern.heap.is_algebraic(term) {
            // What is tried here must not hold for the chains beside this one, which have no such term.
            self.branch(|search| {
                search.collapse_inside(term, Goal::Enter(term, chain, is_strict))
            })?;
        }
        if !is_strict {
            self.arrive(term, chain)?;
        }
        let heap = &self.pattern.heap;
        match heap.kind(term) {
            Kind::Sum(operator) => self.unmask(term, operator, chain),
            Kind::Apply(Symbol::POWER) => self.branch(|search| search.take_root(term, chain)),
            Kind::Apply(Symbol::PAIR) => {
                let parts = heap.components(term, |part| self.is_plain(part, chain));
                parts.into_iter().try_for_each(|part| self.walk(part, chain, false))
            }
            Kind::Apply(head) => {
                let mut openings = self.compiled.functions[&head].openings.iter();
                openings.try_for_each(|opening| self.try_opening(term, opening, chain))
            }
            _ => Continue(()),
        }
    }

    pub(super) fn try_opening(&mut self, term: Ref, opening: &'a Opening, chain: Chain) -> Flow {
        let Some(keys) = &opening.keys else {
            return self.branch(|search| search.open(term, opening, chain));
        };
        let inside = self.pattern.heap.arg(term, opening.way[0]);
        if !self.may_lead_on(inside, chain) {
            return Continue(());
        }
        self.branch(|search| {
            for &at in keys {
                search.pattern.know(search.pattern.heap.arg(term, at), chain.segment);
            }
            search.walk(inside, chain, false)
        })
    }

    /// An opening that would give a variable a shape waits, since that could go on for ever: `sign(?x, k)`
    /// unblinds to another such, and two chains could deepen a variable, each for the other to open.
    pub(super) fn open(&mut self, term: Ref, opening: &'a Opening, chain: Chain) -> Flow {
        let heap = &self.pattern.heap;
        let variable = match opening.gives {
            Yield::Subterm => self.variable_on_the_way(term, opening),
            _ if !self.may_transform(heap.kind(term), chain.target) => return Continue(()),
            _ => heap.fits(opening.pattern, term, &mut Default::default()).err().flatten(),
        };
        match variable {
            Some(variable) if self.may_lead_on(term, chain) => {
                self.pattern.require(Goal::Open { term, variable, opening, chain });
                self.solve()
            }
            Some(_) => Continue(()),
            None => self.open_now(term, opening, chain),
        }
    }

    /// A variable in `term` that would have to get a shape before the opening comes to its result.
    fn variable_on_the_way(&self, mut term: Ref, opening: &Opening) -> Option<Ref> {
        let (heap, mut pattern) = (&self.pattern.heap, Ref::ground(opening.pattern));
        for &at in &opening.way {
            if heap.kind(pattern) != heap.kind(term) {
                return None;
            }
            (pattern, term) = (heap.arg(pattern, at), heap.simplest(heap.arg(term, at)));
            if heap.is_blank(term) {
                return (!matches!(heap.kind(pattern), Kind::Variable(_))).then_some(term);
            }
        }
        None
    }

    pub(super) fn open_now(&mut self, term: Ref, opening: &'a Opening, chain: Chain) -> Flow {
        let frame = self.pattern.heap.frame(std::iter::repeat_n(Domain::Any, opening.slots));
        let is_possible = self.pattern.heap.unify(frame.at(opening.pattern), term)
            && self.may_lead_on(frame.at(opening.result), chain)
            && !matches!(opening.gives, Yield::Other(position) if !self.may_rewrite(position));
        if !is_possible {
            return Continue(());
        }
        opening
            .beside
            .iter()
            .for_each(|&needed| self.pattern.know(frame.at(needed), chain.segment));
        self.pattern.keep_normal(frame, &opening.normal);
        self.pattern.evaluate(frame, &opening.calls);
        self.walk(frame.at(opening.result), chain, false)
    }
}

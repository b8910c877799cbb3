//! The state of the search: a partial attack, which is some runs, an order on their stages, and the
//! goals that are still to be met.

use smallvec::SmallVec;

use super::compiled::{Call, NodeId, Opening};
use super::heap::{self, Heap, Ref};
use crate::kernel::Symbol;

/// A moment: a stage of a run, or the one at which the intruder first has some term.
pub type Point = u32;

#[derive(Clone, Copy)]
pub struct Run {
    pub role: usize,
    pub frame: Ref,
    /// The point of its first stage. The others follow.
    pub start: Point,
    /// How many of its stages the attack needs.
    pub stages: u32,
    /// Its position among the runs that the user gave.
    pub given: Option<usize>,
}

/// What a chain of openings is to arrive at.
#[derive(Clone, Copy)]
pub enum Target {
    /// A term; but not as an atom of a sum of the operator `not_from`.
    Term { term: Ref, not_from: Option<Symbol>, may_be_passed_on: bool },
    /// A sum with this atom, for a span.
    Sum(Span, Ref),
    /// A power with the base of this one, which is wanted by this point.
    Power(Ref, Point),
}

/// The intruder is taking an output apart.
#[derive(Clone, Copy)]
pub struct Chain {
    pub target: Target,
    /// When the target is had.
    pub point: Point,
    /// When all is had that the openings since the last sum need.
    pub segment: Point,
    /// The output: its frame and stage, its point, and what tells it from the others.
    pub frame: u32,
    pub stage: u32,
    pub source: Point,
    pub origin: Origin,
}

/// `target` is to be a sum of the `resources`, a list, all of which are had before `point`.
#[derive(Clone, Copy)]
pub struct Span {
    pub operator: Symbol,
    pub target: Ref,
    pub resources: Option<u32>,
    pub point: Point,
}

#[derive(Clone, Copy)]
pub enum Goal<'a> {
    /// The intruder has the term before the point; and if an operator is given, not from a sum of it.
    Know(Ref, Point, Option<Symbol>),
    Equal([Ref; 2]),
    /// The first is the normal form of the second.
    Evaluate(Ref, Ref),
    Span(Span),
    /// The chain goes on into a variable, or into a sum or a power with one, once that has a value; if the
    /// flag is set, strictly inside it.
    Enter(Ref, Chain, bool),
    /// The chain goes on by opening a term, once the variable in it has a value.
    Open {
        term: Ref,
        variable: Ref,
        opening: &'a Opening,
        chain: Chain,
    },
    /// The first is the second under any number of blindings, whose factors the intruder has by the point.
    Blinded(Ref, Ref, Point),
}

/// How the intruder first got a term. Each term has one first time, so one origin.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Made,
    /// An output that no run sends.
    Given,
    /// An output of a run, both by their positions.
    Sent(u32, u32),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Known,
    /// Known as a power. If it collapses, its base was got in some other way.
    Raised,
    /// Taken out of an output as it is, for use in a sum or a power.
    Taken,
    /// Cancelled out of a sum of this operator.
    Unmasked(Symbol),
    /// Not yet had, but a sum of this operator is taken to get it. That must not need the term itself.
    Helped(Symbol),
}

#[derive(Clone, Copy)]
pub struct Fact {
    pub term: Ref,
    pub point: Point,
    pub origin: Origin,
    pub how: Use,
}

#[derive(Clone, Copy)]
pub enum Tried {
    Equal([Ref; 2]),
    /// An atom, as a resource of the span with this target and point.
    Resource(Ref, Ref, Point),
}

#[derive(Clone, Copy)]
enum Change {
    Closed(u32),
    Extended(u32, u32),
    Ordered(Point),
}

#[derive(Clone, Copy)]
pub struct Checkpoint {
    heap: heap::Checkpoint,
    lengths: [u32; 10],
}

pub struct Pattern<'a> {
    pub heap: Heap<'a>,
    pub runs: Vec<Run>,
    /// Each goal, and whether it is open.
    pub goals: Vec<(Goal<'a>, bool)>,
    pub facts: Vec<Fact>,
    /// The lists of the spans' resources.
    pub resources: Vec<(Ref, Option<u32>)>,
    /// The applications that no rule is to rewrite.
    pub stuck: Vec<Ref>,
    /// The variables that have come of a change of variable, and are not to be changed again.
    pub shifted: Vec<Ref>,
    /// The positions of the rules beyond subterms that have been applied.
    pub rewrites: Vec<u32>,
    /// What earlier branches have tried, so that this one need not.
    pub tried: Vec<Tried>,
    /// For each point, the list of those just before it.
    points: Vec<Option<u32>>,
    edges: Vec<(Point, Option<u32>)>,
    changes: Vec<Change>,
    /// For each point, the latest look at the order that came to it.
    visits: Vec<u64>,
    looks: u64,
}

impl<'a> Pattern<'a> {
    pub fn new(heap: Heap<'a>) -> Self {
        let (runs, goals, facts, resources, stuck, shifted, rewrites, tried) = Default::default();
        let (points, edges, changes, visits, looks) = Default::default();
        Self {
            heap,
            runs,
            goals,
            facts,
            resources,
            stuck,
            shifted,
            rewrites,
            tried,
            points,
            edges,
            changes,
            visits,
            looks,
        }
    }

    #[inline]
    pub fn checkpoint(&mut self) -> Checkpoint {
        self.take_equations();
        let Self {
            runs,
            goals,
            facts,
            resources,
            stuck,
            shifted,
            rewrites,
            tried,
            points,
            changes,
            ..
        } = self;
        let lengths = [
            runs.len(),
            goals.len(),
            facts.len(),
            resources.len(),
            stuck.len(),
            shifted.len(),
            rewrites.len(),
            tried.len(),
            points.len(),
            changes.len(),
        ];
        Checkpoint { heap: self.heap.checkpoint(), lengths: lengths.map(|len| len as u32) }
    }

    pub fn rollback(&mut self, to: &Checkpoint) {
        let [runs, goals, facts, resources, stuck, shifted, rewrites, tried, points, changes] =
            to.lengths.map(|len| len as usize);
        while self.changes.len() > changes
            && let Some(change) = self.changes.pop()
        {
            match change {
                Change::Closed(goal) => self.goals[goal as usize].1 = true,
                Change::Extended(run, stages) => self.runs[run as usize].stages = stages,
                Change::Ordered(later) => {
                    self.points[later as usize] = self.edges.pop().and_then(|edge| edge.1)
                }
            }
        }
        self.heap.rollback(to.heap);
        self.runs.truncate(runs);
        self.goals.truncate(goals);
        self.facts.truncate(facts);
        self.resources.truncate(resources);
        self.stuck.truncate(stuck);
        self.shifted.truncate(shifted);
        self.rewrites.truncate(rewrites);
        self.tried.truncate(tried);
        self.points.truncate(points);
    }

    /// Makes goals of the equations that unification has set aside.
    #[inline]
    pub fn take_equations(&mut self) {
        while let Some(sides) = self.heap.equations.pop() {
            self.require(Goal::Equal(sides));
        }
    }

    #[inline]
    pub fn require(&mut self, goal: Goal<'a>) {
        self.goals.push((goal, true));
    }

    #[inline]
    pub fn know(&mut self, term: Ref, before: Point) {
        if !self.heap.node(term).is_free {
            self.require(Goal::Know(term, before, None));
        }
    }

    pub fn keep_normal(&mut self, frame: Ref, applications: &[NodeId]) {
        self.stuck.extend(applications.iter().map(|&application| frame.at(application)));
    }

    pub fn evaluate(&mut self, frame: Ref, calls: &[Call]) {
        calls.iter().for_each(|call| {
            self.require(Goal::Evaluate(frame.at(call.result), frame.at(call.application)))
        });
    }

    #[inline]
    pub fn close(&mut self, goal: usize) {
        self.goals[goal].1 = false;
        self.changes.push(Change::Closed(goal as u32));
    }

    pub fn open_goals(&self) -> impl DoubleEndedIterator<Item = (usize, Goal<'a>)> {
        self.goals
            .iter()
            .enumerate()
            .filter(|(_, goal)| goal.1)
            .map(|(index, goal)| (index, goal.0))
    }

    pub fn with_resource(&mut self, span: Span, resource: Ref) -> Span {
        self.resources.push((resource, span.resources));
        Span { resources: Some(self.resources.len() as u32 - 1), ..span }
    }

    pub fn resources(&self, span: Span) -> impl Iterator<Item = Ref> {
        let link = |at: Option<u32>| Some(self.resources[at? as usize]);
        std::iter::successors(link(span.resources), move |&(_, next)| link(next))
            .map(|(resource, _)| resource)
    }

    #[inline]
    pub fn point(&mut self) -> Point {
        self.points.push(None);
        if self.visits.len() < self.points.len() {
            self.visits.push(0);
        }
        self.points.len() as Point - 1
    }

    #[inline]
    pub fn point_before(&mut self, later: Point) -> Point {
        let point = self.point();
        self.link(point, later);
        point
    }

    #[inline]
    fn link(&mut self, earlier: Point, later: Point) {
        self.edges.push((earlier, self.points[later as usize].replace(self.edges.len() as u32)));
        self.changes.push(Change::Ordered(later));
    }

    /// Puts one point before another, unless the other is before it already.
    #[inline]
    pub fn order(&mut self, earlier: Point, later: Point) -> bool {
        let is_possible = !self.precedes(later, earlier);
        if is_possible {
            self.link(earlier, later);
        }
        is_possible
    }

    /// Whether `earlier` is `later`, or must come before it.
    pub fn precedes(&mut self, earlier: Point, later: Point) -> bool {
        self.looks += 1;
        let (mut point, mut pending) = (later, SmallVec::<[Point; 32]>::new());
        while point != earlier {
            let mut next = self.points[point as usize];
            while let Some((before, rest)) = next.map(|edge| self.edges[edge as usize]) {
                if std::mem::replace(&mut self.visits[before as usize], self.looks) != self.looks {
                    pending.push(before);
                }
                next = rest;
            }
            let Some(next) = pending.pop() else { return false };
            point = next;
        }
        true
    }

    /// The points just before one, in the order in which they were put there.
    pub fn predecessors(&self, point: Point) -> Vec<Point> {
        let edge = |at: Option<u32>| Some(self.edges[at? as usize]);
        let mut points: Vec<_> =
            std::iter::successors(edge(self.points[point as usize]), |&(_, next)| edge(next))
                .map(|edge| edge.0)
                .collect();
        points.reverse();
        points
    }

    /// Adds a run that has done nothing yet, and all of which comes before `horizon`.
    pub fn add_run(&mut self, role: usize, given: Option<usize>, horizon: Point) -> usize {
        let own = &self.heap.compiled.roles[role];
        let (frame, start) = (self.heap.frame(own.slots.iter().copied()), self.point());
        let mut last = start;
        for _ in 1..own.stages.len() {
            let next = self.point();
            self.link(std::mem::replace(&mut last, next), next);
        }
        self.link(last, horizon);
        self.runs.push(Run { role, frame, start, stages: 0, given });
        self.runs.len() - 1
    }

    /// Makes a run go on to the end of `stage`, unless one of its matches must fail.
    pub fn extend(&mut self, position: usize, stage: u32) -> bool {
        let (run, compiled) = (self.runs[position], self.heap.compiled);
        if stage < run.stages {
            return true;
        }
        self.changes.push(Change::Extended(position as u32, run.stages));
        self.runs[position].stages = stage + 1;
        (run.stages..=stage).all(|at| {
            let stage = &compiled.roles[run.role].stages[at as usize];
            stage
                .message
                .into_iter()
                .for_each(|message| self.know(run.frame.at(message), run.start + at));
            self.evaluate(run.frame, &stage.calls);
            stage
                .matches
                .iter()
                .all(|sides| self.heap.unify(run.frame.at(sides[0]), run.frame.at(sides[1])))
        })
    }
}

impl Target {
    #[inline]
    pub fn may_be_in_variable(self) -> bool {
        !matches!(self, Self::Term { may_be_passed_on: false, .. })
    }
}

//! From a pattern with no goal left to the moves of an attack: an order, agents, and values.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Search;
use super::compiled::{Domain, Kind};
use super::heap::Ref;
use super::pattern::Point;
use crate::kernel::{Symbol, Term};

/// The choices of agents that are tried for a better one, once there is one that works.
const EFFORT: usize = 20_000;

/// A part of a value. It refers only to earlier pieces.
#[derive(Clone, Debug)]
pub enum Piece {
    Term(Term),
    /// The name that this fresh variable has in the run at this position.
    Fresh(Term, usize),
    /// A value of the intruder's own, different from all others.
    Own,
    Apply(Symbol, Vec<usize>),
    /// Each piece with its degree and its count.
    Sum(Symbol, Vec<(usize, u32, i64)>),
}

/// A stage of a run: the pieces for its parameters if it is the first, and otherwise for its new variables.
#[derive(Clone, Debug)]
pub struct Move {
    pub run: usize,
    pub role: usize,
    pub stage: usize,
    pub values: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub pieces: Vec<Piece>,
    pub moves: Vec<Move>,
    /// How many parameters have the agent of an earlier one in their run.
    pub repeats: usize,
}

struct Casting {
    /// The agent variables in the order of the moves, each with whether it plays a run.
    variables: Vec<(Ref, bool)>,
    best: Option<(usize, Plan)>,
    effort: usize,
}

impl Search<'_> {
    /// The plan with the most natural agents that breaks the claim, if any does.
    pub(super) fn plan(&mut self) -> Option<Plan> {
        let stages = self.stages_in_order();
        let mut casting = Casting { variables: Vec::new(), best: None, effort: 0 };
        for &(run, stage) in &stages {
            let run = self.pattern.runs[run];
            let role = &self.compiled.roles[run.role];
            let own = if stage == 0 { &role.parameters } else { &role.stages[stage].variables };
            let own =
                own.iter().enumerate().map(|(at, &own)| (run.frame.at(own), stage == 0 && at == 0));
            let heap = &self.pattern.heap;
            let is_open = |term| matches!(heap.domain(heap.resolve(term)), Some(Domain::Agents(_)));
            casting.variables.extend(own.filter(|own| is_open(own.0)));
        }
        self.cast(&mut casting, &stages, 0, 0);
        self.has_held |= casting.best.is_none();
        casting.best.map(|best| best.1)
    }

    /// The stages that the attack needs, each after all that it depends on.
    fn stages_in_order(&self) -> Vec<(usize, usize)> {
        let claim = self.pattern.runs[0].start + self.question.stage as Point;
        let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = vec![(self.end, false), (claim, false)];
        while let Some((point, is_entered)) = pending.pop() {
            if is_entered {
                let mut runs = self.pattern.runs.iter().enumerate();
                order.extend(
                    runs.find(|(_, run)| (run.start..run.start + run.stages).contains(&point))
                        .map(|(at, run)| (at, (point - run.start) as usize)),
                );
            } else if seen.insert(point) {
                pending.push((point, true));
                // A run starts as late as it can.
                let mut earlier = self.pattern.predecessors(point);
                let is_own_start = |before: &Point| {
                    *before + 1 == point && self.pattern.runs.iter().any(|run| run.start == *before)
                };
                let start = earlier.iter().position(is_own_start).map(|at| earlier.remove(at));
                pending.extend(
                    start
                        .into_iter()
                        .chain(earlier.into_iter().rev())
                        .map(|before| (before, false)),
                );
            }
        }
        order
    }

    fn cast(
        &mut self,
        casting: &mut Casting,
        stages: &[(usize, usize)],
        next: usize,
        mut cost: usize,
    ) {
        casting.effort += 1;
        let total = cost + 100 * self.repeated_agents();
        let is_no_better =
            casting.best.as_ref().is_some_and(|best| best.0 <= total || casting.effort > EFFORT);
        if is_no_better
            || !self.pattern.heap.has_stack()
            || (casting.effort.is_multiple_of(64) && !self.pattern.heap.has_budget())
            || self.claim_holds()
            || self.repeats_an_agent()
            || self.is_stuck_rewritten()
        {
            return;
        }
        let Some(&(variable, is_player)) = casting.variables.get(next) else {
            casting.best = Some((total, self.written_out(stages)));
            return;
        };
        let Some(Domain::Agents(bits)) =
            self.pattern.heap.domain(self.pattern.heap.resolve(variable))
        else {
            return self.cast(casting, stages, next + 1, cost);
        };
        for bit in (0..u32::BITS).map(|bit| 1 << bit).filter(|bit| bits & bit != 0) {
            // The dishonest come last, and are used only where they are needed.
            if bit & self.compiled.honest == 0 {
                cost += if is_player { 10 } else { 1 };
            }
            let checkpoint = self.pattern.checkpoint();
            self.pattern.heap.restrict(variable, bit);
            self.cast(casting, stages, next + 1, cost);
            self.pattern.rollback(&checkpoint);
        }
    }

    /// Whether a rule has come to apply where none was to. Another branch has that case.
    pub(super) fn is_stuck_rewritten(&self) -> bool {
        let heap = &self.pattern.heap;
        self.pattern.stuck.iter().any(|&application| {
            matches!(heap.kind(application), Kind::Apply(head)
                if self.compiled.functions[&head].rewrites.iter().any(|rule| heap.fits(rule.left, application, &mut Default::default()).is_ok()))
        })
    }

    fn written_out(&self, stages: &[(usize, usize)]) -> Plan {
        let (mut plan, mut pieces) =
            (Plan { repeats: self.repeated_agents(), ..Plan::default() }, FxHashMap::default());
        for &(position, stage) in stages {
            let run = self.pattern.runs[position];
            let role = &self.compiled.roles[run.role];
            let own = if stage == 0 { &role.parameters } else { &role.stages[stage].variables };
            let values = own
                .iter()
                .map(|&variable| self.piece(run.frame.at(variable), &mut plan.pieces, &mut pieces))
                .collect();
            plan.moves.push(Move { run: position, role: run.role, stage, values });
        }
        plan
    }

    fn piece(&self, term: Ref, pieces: &mut Vec<Piece>, made: &mut FxHashMap<Ref, usize>) -> usize {
        let heap = &self.pattern.heap;
        let term = heap.simplest(term);
        if let Some(&piece) = made.get(&term) {
            return piece;
        }
        let node = heap.node(term);
        let piece = match (node.kind, node.term) {
            (_, Some(ground)) if node.is_ground => Piece::Term(ground),
            (Kind::Fresh(_), Some(name)) => Piece::Fresh(
                name,
                self.pattern
                    .runs
                    .iter()
                    .position(|run| run.frame.frame == term.frame)
                    .unwrap_or_default(),
            ),
            (Kind::Apply(head), _) => Piece::Apply(
                head,
                heap.args(term).map(|arg| self.piece(arg, pieces, made)).collect(),
            ),
            (Kind::Sum(operator), _) => Piece::Sum(
                operator,
                heap.parts(operator, term)
                    .iter()
                    .map(|part| (self.piece(part.atom, pieces, made), part.degree, part.count))
                    .collect(),
            ),
            _ => Piece::Own,
        };
        pieces.push(piece);
        made.insert(term, pieces.len() - 1);
        pieces.len() - 1
    }
}

//! The search for an attack on one claim, backwards from the claim, over partial orders (after
//! Song's Athena and Cremers's Scyther, with variables left open as by Millen and Shmatikov).
//!
//! It starts from one honest run that has reached the claim, with a *goal* for each message that the
//! run received, and for the secret. A goal is met in each way that there is. The intruder builds the
//! term, and its arguments become goals. Or it takes the term out of Γ or of what some run sends, old or
//! new, and the keys on the way become goals, as does all that this run received before. In Lowe's
//! attack, the goal `nb` is found in `{?nb}pk(B)` of a new initiator, whose key `sk(B)` makes `B` be `i`.
//! A goal that is a variable is left alone, since the intruder may choose it. When only such goals
//! are left, and the order of the stages has no cycle, the pattern is an attack.
//!
//! No attack is missed, because each has a derivation in which every term is obtained just once, at the
//! first moment that it can be, and some branch of the search follows that derivation. Each shortcut says why it
//! keeps that branch. Where none can be sure to, the search notes a [`Gap`], and the verdict is not `secure`.

mod algebra;
mod blinding;
mod certain;
mod chains;
mod compile;
mod compiled;
mod goals;
mod heap;
mod oracle;
mod pattern;
mod plan;
mod probe;
mod select;
mod sources;
mod waiting;

pub use compile::{check_size, compile};
pub use compiled::Compiled;
pub use plan::{Piece, Plan};

use std::ops::ControlFlow::{self, Break, Continue};

use crate::kernel::role::Property;
use crate::kernel::{Stop, Term};
use compiled::{Claim, Domain};
use heap::{Heap, Ref, stack_top};
use oracle::Oracle;
use pattern::{Pattern, Point};
use probe::Probing;
use select::Next;

/// The choices on one branch, besides one for each part of the protocol. A longer one is a gap.
const DEEPEST: usize = 2_000;

/// A run that the user named: its role, and its agents by their bits.
pub type GivenRun = (usize, Vec<u32>);

#[derive(Clone, Copy, Default)]
pub struct Question<'a> {
    pub role: usize,
    /// The claim to break, by its position in the role. With none, it is enough to get through the stage.
    pub claim: Option<usize>,
    pub stage: usize,
    pub most_runs: usize,
    pub given: Option<&'a [GivenRun]>,
    pub is_distinct: bool,
    /// With this, the search only asks whether it closes within so many steps, and gives no plan.
    pub most_steps: Option<u64>,
}

/// Why a search that found nothing may have missed something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gap {
    /// A variable with no sort, if the search knows which, stands directly in a sum or a power.
    Variable(Option<Term>),
    /// No message fixes this variable, and the intruder could take something out of its value.
    Unfixed(Option<Term>),
    /// The rule at this position can be applied without end.
    Rewrite(u32),
    Depth,
    Stop(Stop),
}

pub enum Found {
    Plan(Plan),
    /// `is_closed` says that more runs would not have given the search anything more to try.
    Nothing {
        is_closed: bool,
        gap: Option<Gap>,
        steps: u64,
    },
}

enum Exit {
    Plan(Box<Plan>),
    Stop(Stop),
    /// A goal cannot be met even by itself, so the branches beside this one would fail too.
    Hopeless,
    /// A probe has met its goal, or has given up.
    Possible,
}

type Flow = ControlFlow<Exit>;

struct Search<'a> {
    compiled: &'a Compiled,
    question: Question<'a>,
    claim: Option<&'a Claim>,
    pattern: Pattern<'a>,
    /// For each role, a frame that is never bound, to stand for a new run.
    templates: Vec<Ref>,
    /// The point after all the runs, at which a secret's `despite` terms are given.
    horizon: Point,
    /// The last point.
    end: Point,
    /// How many runs make the claim. They are the first ones.
    claimants: usize,
    oracle: Oracle,
    has_met_bound: bool,
    /// Whether a pattern was dropped only because the claim holds in it.
    has_held: bool,
    depth: usize,
    /// The address below which no more choices are made. The rest of the stack is for looking at terms.
    floor: usize,
    steps: u64,
    ticks: u8,
    probing: Probing,
}

/// It uses about `stack` bytes of the caller's stack at most. What would take more is a gap.
pub fn search(compiled: &Compiled, question: Question, stack: usize) -> Result<Found, Stop> {
    let mut pattern = Pattern::new(Heap::new(compiled, stack_top().saturating_sub(stack)));
    let templates =
        compiled.roles.iter().map(|role| pattern.heap.frame(role.slots.iter().copied())).collect();
    let end = pattern.point();
    let mut search = Search {
        compiled,
        question,
        claim: question.claim.map(|claim| &compiled.roles[question.role].claims[claim]),
        horizon: pattern.point_before(end),
        pattern,
        templates,
        end,
        claimants: 1,
        oracle: Oracle::default(),
        has_met_bound: false,
        has_held: false,
        depth: 0,
        floor: stack_top().saturating_sub(stack / 4 * 3),
        steps: 0,
        ticks: 0,
        probing: Probing::until(question.most_steps),
    };
    loop {
        match search.add_claimant() {
            Break(Exit::Plan(plan)) => return Ok(Found::Plan(*plan)),
            Break(Exit::Stop(stop)) => return Err(stop),
            Break(Exit::Possible) => {
                return Ok(Found::Nothing {
                    is_closed: false,
                    gap: Some(Gap::Depth),
                    steps: search.steps,
                });
            }
            Break(Exit::Hopeless) | Continue(()) => {}
        }
        // A replay takes one claimant more than there are records. If these could not even all claim, no more can.
        let may_replay = search.claim.is_some_and(|claim| match claim.property {
            Property::Secret { .. } => false,
            Property::Commit { is_once, .. } => is_once,
        }) && std::mem::take(&mut search.has_held);
        if !may_replay {
            break;
        }
        search.claimants += 1;
    }
    let gap = search.pattern.heap.gap.get();
    // Work that was stopped half-way has left a gap.
    gap.map_or(Ok(()), |_| compiled.budget.poll())?;
    Ok(Found::Nothing { is_closed: !search.has_met_bound, gap, steps: search.steps })
}

impl<'a> Search<'a> {
    /// Tries one way on, and then takes back all that it did.
    #[inline]
    fn branch(&mut self, way: impl FnOnce(&mut Self) -> Flow) -> Flow {
        let (checkpoint, steps) = (self.pattern.checkpoint(), self.steps);
        let flow = way(self);
        self.pattern.rollback(&checkpoint);
        match flow {
            Continue(()) | Break(Exit::Hopeless) => self.probe_after(self.steps - steps),
            flow => flow,
        }
    }

    /// Goes on with the search, if `is_possible`.
    #[inline]
    fn solve_if(&mut self, is_possible: bool) -> Flow {
        if is_possible { self.solve() } else { Continue(()) }
    }

    /// Goes on with the search, if two terms can be made equal.
    #[inline]
    fn solve_equal(&mut self, left: Ref, right: Ref) -> Flow {
        let is_possible = self.pattern.heap.unify(left, right);
        self.solve_if(is_possible)
    }

    /// Counts a little work, and now and then asks whether to stop.
    #[inline]
    fn poll(&mut self) -> Flow {
        self.ticks = self.ticks.wrapping_add(1);
        match (self.ticks % 64 == 1).then(|| self.compiled.budget.poll()) {
            Some(Err(stop)) => Break(Exit::Stop(stop)),
            _ => Continue(()),
        }
    }

    /// Adds a run of `role` in each way that the question allows, and goes on with each.
    fn with_new_run(
        &mut self,
        role: usize,
        then: &mut dyn FnMut(&mut Self, usize) -> Flow,
    ) -> Flow {
        if self.pattern.runs.len() >= self.question.most_runs {
            self.has_met_bound = true;
            return Continue(());
        }
        let Some(given) = self.question.given else {
            return self.branch(|search| {
                let run = search.pattern.add_run(role, None, search.horizon);
                then(search, run)
            });
        };
        for (position, own) in given.iter().enumerate().filter(|(_, own)| own.0 == role) {
            let is_unused = |at: usize| self.pattern.runs.iter().all(|run| run.given != Some(at));
            // Equal runs are taken in order, as it makes no difference which is which.
            if !is_unused(position)
                || (0..position).any(|earlier| given[earlier] == *own && is_unused(earlier))
            {
                continue;
            }
            self.branch(|search| {
                let run = search.pattern.add_run(role, Some(position), search.horizon);
                let frame = search.pattern.runs[run].frame;
                let mut parameters = search.compiled.roles[role].parameters.iter().zip(&own.1);
                if parameters.all(|(&parameter, &bit)| {
                    search.pattern.heap.restrict(frame.at(parameter), bit)
                }) {
                    then(search, run)
                } else {
                    Continue(())
                }
            })?;
        }
        Continue(())
    }

    /// Adds a run in which the claim counts. After the last of them the search proper starts.
    fn add_claimant(&mut self) -> Flow {
        let Question { role, stage, .. } = self.question;
        self.with_new_run(role, &mut |search, run| {
            let (own, pattern) = (&search.compiled.roles[role], &mut search.pattern);
            let [first, latest] = [0, run].map(|at| pattern.runs[at]);
            for &party in own
                .parameters
                .iter()
                .chain(own.stages[..=stage].iter().flat_map(|stage| &stage.variables))
            {
                let party = latest.frame.at(party);
                if matches!(pattern.heap.domain(party), None | Some(Domain::Agents(_)))
                    && !pattern.heap.restrict(party, search.compiled.honest)
                {
                    return Continue(());
                }
            }
            let mut is_possible = pattern.extend(run, stage as u32);
            if let Some(claim) = search.claim {
                pattern.evaluate(latest.frame, &claim.calls);
                match claim.property {
                    Property::Secret { term, .. } => {
                        pattern.know(latest.frame.at(term), search.end);
                    }
                    Property::Commit { term, .. } => {
                        is_possible &= run == 0
                            || pattern.heap.unify(first.frame.at(term), latest.frame.at(term))
                                && pattern
                                    .order(latest.start + stage as u32, first.start + stage as u32);
                    }
                }
            }
            if is_possible && run + 1 < search.claimants {
                search.add_claimant()
            } else {
                search.solve_if(is_possible)
            }
        })
    }

    /// Meets all the open goals. The caller takes back what this does.
    fn solve(&mut self) -> Flow {
        // A step among large terms counts for more, so that a limit in steps bounds the time.
        self.steps += 1 + self.pattern.heap.looks.effort.take() / 256;
        self.poll()?;
        if self.probing.has_given_up(self.steps) {
            return Break(Exit::Possible);
        }
        if self.depth >= DEEPEST + self.compiled.nodes.len() || stack_top() < self.floor {
            self.pattern.heap.miss(Gap::Depth);
            return Continue(());
        }
        self.depth += 1;
        let flow = match self.next() {
            Next::DeadEnd => Continue(()),
            Next::Goal(index) => {
                self.pattern.close(index);
                self.meet(self.pattern.goals[index].0)
            }
            Next::Waiting | Next::Done if self.probing.is_on() => Break(Exit::Possible),
            Next::Waiting => self.end_waiting(),
            Next::Done => {
                self.plan().map_or(Continue(()), |plan| Break(Exit::Plan(Box::new(plan))))
            }
        };
        self.depth -= 1;
        flow
    }
}

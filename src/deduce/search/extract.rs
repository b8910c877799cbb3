//! From a saturation to a normal derivation: the backward slice from the goal, in the order learned.
//!
//! Each known term has the one step that first gave it. Following these back from the goal finds the
//! terms that are *needed*. Going through those, oldest first, each left rule becomes a step of the main
//! branch, and each other term gets a derivation by right rules and `id`. That stands in the premise that
//! uses it, unless the term fills a hole or is used twice: then `gs` or `cs` puts it into Γ.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::idle::drop_idle_steps;
use super::saturate::{Origin, Saturation};
use crate::deduce::theory::{SharedParts, Supply};
use crate::kernel::{
    self, Context, Derivation, Gamma, Left, Result, Right, Rule, Stop, Store, Term, limits,
};

/// If one in so many known terms is needed, picking them out is faster than sorting them.
const DENSE_SLICE: usize = 8;

/// How a step uses a term.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    /// It must be in Γ.
    Member,
    /// As a premise of a right rule.
    Part,
    /// As the left premise of a left rule, which then adds it to Γ.
    Key,
}

/// A term that the goal depends on and that is not in Γ at the start.
struct Needed {
    term: Term,
    time: u32,
    uses: u32,
    first_use: (u32, Use),
    must_be_member: bool,
    /// Whether a left rule gives it, or else `gs` may add it.
    can_be_member: bool,
    /// Its derivation by right rules and `id`, until a step adds it to Γ.
    proof: Option<Derivation>,
    is_member: bool,
}

/// A step of ℒ: a left rule, and the derivation of its side condition.
pub type LinearStep = (Rule, Option<Derivation>);

struct Slice<'a> {
    gamma: &'a Gamma,
    saturation: &'a Saturation,
    needed: Vec<Needed>,
    /// Positions in `needed` by time, which keeps neighbours in a proof close in memory.
    /// It is reused between goals, so an entry may be stale.
    positions: &'a mut Vec<u32>,
}

/// The derivation of a known goal.
pub fn derivation(
    store: &mut Store,
    gamma: &mut Gamma,
    saturation: &Saturation,
    positions: &mut Vec<u32>,
    goal: Term,
) -> Result<Derivation> {
    positions.resize(positions.len().max(saturation.known().len() + 1), 0);
    let mut slice = Slice { gamma, saturation, needed: Vec::new(), positions };
    slice.collect(store, goal)?;
    let (mut steps, has_repeats) = slice.linear_steps(store, goal)?;
    let derivation = slice.proof(goal);
    // The steps can have its memory.
    drop(slice);
    if has_repeats {
        drop_idle_steps(store, gamma, &mut steps, &derivation)?;
    }
    if store.signature.rewrites_constructors() {
        cut_where_not_analytic(store, gamma, &mut steps, goal);
    }
    Ok(chained(steps, derivation))
}

/// `last` above `steps`, the first lowest.
pub fn chained(steps: Vec<LinearStep>, last: Derivation) -> Derivation {
    steps.into_iter().rfold(last, |main, (rule, side)| match side {
        Some(side) => Derivation::branching(rule, side, main),
        None => Derivation::new(rule, [main]),
    })
}

/// A rule with a constructor can give a term that is needed in Γ, but that `gs` and `cs` may not take.
fn cut_where_not_analytic(
    store: &mut Store,
    gamma: &mut Gamma,
    steps: &mut [LinearStep],
    goal: Term,
) {
    let base = gamma.len();
    for (rule, _) in steps {
        if let Rule::Gs(term) | Rule::Cs(term) = *rule
            && kernel::premises(store, gamma, goal, rule, &mut Default::default()).is_err()
        {
            *rule = Rule::Cut(term);
        }
        gamma.extend(rule.adds(store));
    }
    gamma.truncate(base);
}

impl Slice<'_> {
    #[inline]
    fn position_at(&self, time: u32) -> Option<usize> {
        let position = self.positions[time as usize] as usize;
        (self.needed.get(position)?.time == time).then_some(position)
    }

    fn position(&self, term: Term) -> Option<usize> {
        self.position_at(self.saturation.time(term))
    }

    #[inline(always)]
    fn need(&mut self, term: Term, when: u32, how: Use) {
        if !self.gamma.contains(term) {
            self.need_at(term, self.saturation.time(term), when, how);
        }
    }

    #[inline(always)]
    fn need_at(&mut self, term: Term, time: u32, when: u32, how: Use) {
        let position = self.position_at(time).unwrap_or_else(|| {
            self.positions[time as usize] = self.needed.len() as u32;
            self.needed.push(Needed {
                term,
                time,
                uses: 0,
                first_use: (when, how),
                must_be_member: false,
                can_be_member: false,
                proof: None,
                is_member: false,
            });
            self.needed.len() - 1
        });
        let needed = &mut self.needed[position];
        needed.uses += 1;
        needed.must_be_member |= how == Use::Member;
        if when < needed.first_use.0 {
            needed.first_use = (when, how);
        }
    }

    /// Finds all that the goal depends on.
    fn collect(&mut self, store: &mut Store, goal: Term) -> Result<()> {
        self.need(goal, u32::MAX, Use::Part);
        // Contexts come last and oldest first, so that each can stop at a term that is needed anyway.
        let mut unsolved = BinaryHeap::new();
        let (mut next, mut entries, mut solved) = (0, 0, Vec::new());
        let (mut parts, mut seen) = (SharedParts::default(), FxHashSet::default());
        loop {
            store.budget.poll()?;
            if let Some(&Needed { term, time, .. }) = self.needed.get(next) {
                let origin = self.saturation.learned_at(time).map(|(_, origin)| origin);
                match origin {
                    Some(Origin::Opened { rule, principal, key, key_time }) => {
                        self.need(principal, time, Use::Member);
                        if let Some(key) = key.filter(|&key| !self.gamma.contains(key)) {
                            let how = if rule == Left::Sign { Use::Member } else { Use::Key };
                            self.need_at(key, key_time, time, how);
                        }
                    }
                    Some(Origin::Built) => {
                        store.args(term).iter().for_each(|&part| self.need(part, time, Use::Part));
                    }
                    _ => unsolved.push(Reverse((time, next))),
                }
                self.needed[next].can_be_member =
                    matches!(origin, Some(Origin::Opened { .. })) || store.is_guarded(term);
                next += 1;
            } else if let Some(Reverse((time, position))) = unsolved.pop() {
                let context = self.context(store, self.needed[position].term, time, &mut parts)?;
                let holes = context.new_holes(store, &mut seen);
                holes.iter().for_each(|&hole| self.need(hole, time, Use::Member));
                entries += holes.len();
                if let Context::Nested(..) = context {
                    solved.push((time, position as u32));
                }
                if entries > limits::SOLVER_ENTRIES {
                    return Err(Stop::SolverSize);
                }
                self.needed[position].proof = Some(Derivation::id(context));
            } else {
                self.date_shared_holes(store, solved);
                return Ok(());
            }
        }
    }

    /// A shared part's holes were put down to the first context found, which need not be the oldest.
    fn date_shared_holes(&mut self, store: &Store, mut solved: Vec<(u32, u32)>) {
        if solved.is_sorted() {
            return;
        }
        solved.sort_unstable();
        let mut seen = FxHashSet::default();
        for (time, position) in solved {
            if let Some(Rule::Id(context)) =
                self.needed[position as usize].proof.as_ref().map(Derivation::rule)
            {
                let holes = context.new_holes(store, &mut seen);
                holes.into_iter().for_each(|hole| self.need(hole, time, Use::Member));
            }
        }
    }

    fn context(
        &self,
        store: &mut Store,
        term: Term,
        now: u32,
        parts: &mut SharedParts,
    ) -> Result<Context> {
        let Some(Origin::Solved(theory)) = self.saturation.origin(term) else {
            return Ok(Context::Hole(term));
        };
        let since = &|other| {
            if self.gamma.contains(other) {
                return Some(0);
            }
            let needed = &self.needed[self.position(other)?];
            (needed.must_be_member || needed.can_be_member).then_some(needed.time)
        };
        let supply = &mut Supply { since, now, parts };
        self.saturation.theories.solver(theory).witness(store, term, supply)
    }

    fn proof(&self, term: Term) -> Derivation {
        let built = self.position(term).and_then(|at| self.needed[at].proof.clone());
        built.unwrap_or_else(|| Derivation::member(term))
    }

    /// Notes that `term` is in Γ from here on, and says whether it was needed and there already.
    fn admit(&mut self, position: Option<usize>) -> bool {
        position.is_some_and(|at| {
            self.needed[at].proof = None;
            std::mem::replace(&mut self.needed[at].is_member, true)
        })
    }

    fn times_in_order(&self) -> Vec<u32> {
        let known = self.saturation.known().len();
        if known > DENSE_SLICE * self.needed.len() {
            let mut times: Vec<u32> = self.needed.iter().map(|needed| needed.time).collect();
            times.sort_unstable();
            return times;
        }
        (1..=known as u32).filter(|&time| self.position_at(time).is_some()).collect()
    }

    /// The left rules in order, and whether two of them give the same needed term.
    fn linear_steps(&mut self, store: &Store, goal: Term) -> Result<(Vec<LinearStep>, bool)> {
        let order = self.times_in_order();
        let (mut steps, mut has_repeats) = (Vec::with_capacity(order.len()), false);
        for time in order {
            store.budget.poll()?;
            let position = self.positions[time as usize] as usize;
            let Needed { term, is_member: false, .. } = self.needed[position] else { continue };
            if let Some((_, Origin::Opened { rule, principal, key, key_time })) =
                self.saturation.learned_at(time)
            {
                let key = key.filter(|_| rule != Left::Sign);
                let key_position = key
                    .filter(|&key| !self.gamma.contains(key))
                    .and_then(|_| self.position_at(key_time));
                let built = key_position.and_then(|at| self.needed[at].proof.take());
                let side = key.map(|key| built.unwrap_or_else(|| Derivation::member(key)));
                steps.push((Rule::Left(rule, principal), side));
                self.admit(Some(position));
                self.admit(key_position);
                if rule == Left::Pair {
                    let other = store.args(principal).iter().find(|&&part| part != term);
                    has_repeats |= self.admit(other.and_then(|&other| self.position(other)));
                }
                continue;
            }
            if let (None, Some(rule)) =
                (&self.needed[position].proof, Right::building(store.head(term)))
            {
                let parts = store.args(term).iter().map(|&part| self.proof(part));
                self.needed[position].proof = Some(Derivation::new(Rule::Right(rule), parts));
            }
            let needed = &mut self.needed[position];
            let is_worth_adding =
                needed.must_be_member || (needed.uses > 1 && store.is_guarded(term));
            if is_worth_adding && needed.first_use.1 != Use::Key && term != goal {
                steps.push((Rule::abstracting(store, term), needed.proof.take()));
                needed.is_member = true;
            }
        }
        Ok((steps, has_repeats))
    }
}

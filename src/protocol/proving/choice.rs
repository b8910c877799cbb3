//! Which step to take in a case: of those that could matter, the one that leaves the fewest cases.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::deduce::search::Prover;
use crate::deduce::theory::Balanced;
use crate::kernel::model::Model;
use crate::kernel::security::{
    Case, Closing, Misstep, Point, Security, Sort, Split, Step, Tally, atoms,
};
use crate::kernel::{AlgebraKind, Stop, Store, Summand, Symbol, SymbolInfo, Term};

/// What a step costs more if it has several cases, and does nothing for a chain that waits.
const UNAWAITED: usize = 1 << 10;

/// With more goals than this, it takes too long to weigh all but the latest.
const CROWD: usize = 24;

/// The goals of a case that are looked at.
#[derive(Clone, Copy, PartialEq)]
pub enum View {
    All,
    Latest,
    /// Those that came with this point or a later one, and the older ones that these wait for.
    Since(Point),
}

pub struct Adviser {
    /// For what follows from Γ alone.
    prover: Prover,
    is_initial: FxHashMap<Term, bool>,
    pub lemmas: Vec<Security>,
    /// Whether only a proof for any number of runs will do.
    pub(super) shuns_bound: bool,
    /// The work of the setting at which to give up.
    pub(super) until: u64,
    /// Whether a step in the last case was too large for the kernel.
    pub(super) has_met_limit: bool,
}

impl Adviser {
    pub fn new(model: &Model) -> Self {
        let prover = Prover::over(model.knowledge());
        let (is_initial, lemmas, shuns_bound, has_met_limit) = Default::default();
        Self { prover, is_initial, lemmas, shuns_bound, until: u64::MAX, has_met_limit }
    }

    /// None, if the kernel refuses the step.
    fn try_step(
        &mut self,
        store: &mut Store,
        case: &Rc<Case>,
        step: Step,
    ) -> Result<Option<Split>, Stop> {
        if case.setting.work() > self.until {
            return Err(Stop::StepCases);
        }
        let split = Split::of(store, case, step);
        self.has_met_limit |= matches!(split, Err(Misstep::Stop(Stop::StepCases)));
        accepted(split)
    }

    /// There is none if the intruder can meet every goal by choosing values of its own.
    pub(super) fn best(
        &mut self,
        store: &mut Store,
        case: &Rc<Case>,
        view: View,
    ) -> Result<Option<Split>, Stop> {
        let mut best: Option<(usize, Split)> = None;
        self.has_met_limit = false;
        for (step, is_awaited) in self.steps(store, case, view)? {
            if !is_awaited && best.as_ref().is_some_and(|best| best.0 <= 2) && !is_key(store, &step)
            {
                continue;
            }
            let Some(split) = self.try_step(store, case, step)? else { continue };
            let cost = cost(&split, is_awaited);
            if cost == 0 {
                return Ok(Some(split));
            }
            if best.as_ref().is_none_or(|best| cost < best.0) {
                best = Some((cost, split));
            }
        }
        Ok(best.map(|best| best.1))
    }

    /// Every step that could matter, best first.
    pub fn ranked(&mut self, store: &mut Store, case: &Rc<Case>) -> Result<Vec<Split>, Stop> {
        let ranked = self.splits(store, case, View::Latest)?;
        if ranked.is_empty() {
            Ok(self.last_resort(store, case)?.into_iter().collect())
        } else {
            Ok(ranked)
        }
    }

    pub(super) fn splits(
        &mut self,
        store: &mut Store,
        case: &Rc<Case>,
        view: View,
    ) -> Result<Vec<Split>, Stop> {
        let mut ranked = Vec::new();
        for (step, is_awaited) in self.steps(store, case, view)? {
            let split = self.try_step(store, case, step)?;
            ranked.extend(split.map(|split| (cost(&split, is_awaited), split)));
        }
        ranked.sort_by_key(|own| own.0);
        Ok(ranked.into_iter().map(|own| own.1).collect())
    }

    /// A tally for a `span` that the user has chosen.
    pub fn tally_for(
        &mut self,
        store: &mut Store,
        case: &Case,
        term: Term,
    ) -> Result<Option<Tally>, Stop> {
        Ok(self.steps(store, case, View::All)?.into_iter().find_map(|(step, _)| match step {
            Step::Span(sum, tally) if sum == term => Some(tally),
            _ => None,
        }))
    }

    /// A case that is no attack may be none only because there are too few agents.
    pub(super) fn last_resort(
        &mut self,
        store: &mut Store,
        case: &Rc<Case>,
    ) -> Result<Option<Split>, Stop> {
        let is_waiting = !case.chains.is_empty() || !case.unsolved.is_empty();
        let is_open = |own: &&(Term, Sort)| {
            matches!(own.1, Sort::Agents(_)) && case.values.resolve(own.0) == own.0
        };
        match case.sorts.iter().find(is_open).filter(|_| !is_waiting) {
            Some(&(variable, _)) => self.try_step(store, case, Step::Cases(variable)),
            None => Ok(None),
        }
    }

    /// The steps that could matter, likely ones first, each with whether it may give a value that is waited for.
    fn steps(
        &mut self,
        store: &mut Store,
        case: &Case,
        view: View,
    ) -> Result<Vec<(Step, bool)>, Stop> {
        let mut awaited: Vec<Term> = case.chains.iter().map(|chain| chain.at).collect();
        for sides in &case.unsolved {
            awaited.extend([case.current(store, sides[0])?, case.current(store, sides[1])?]);
        }
        // A stuck term is absurd if its variables turn out to let a rule apply, but the intruder need not let them.
        awaited.extend(case.calls.iter().filter(|call| !call.is_normal).map(|call| call.result));
        let mut awaited = store.variables(&awaited);
        awaited.retain(|&variable| case.sort(store, variable) == Some(Sort::Any));
        let has_awaited = |store: &Store, term| {
            !awaited.is_empty() && store.variables(&[term]).iter().any(|own| awaited.contains(own))
        };
        let mut steps: Vec<_> =
            self.lemmas.iter().map(|lemma| (Step::By(lemma.clone()), true)).collect();
        steps.extend(
            case.calls
                .iter()
                .filter(|call| !call.is_normal)
                .map(|call| (Step::Rewrite(call.term), true)),
        );
        let mut had: FxHashMap<Point, Vec<Term>> = FxHashMap::default();
        let goals: Vec<Term> = case.goals().filter(|&goal| !store.is_variable(goal)).collect();
        let others = steps.len();
        for (position, &goal) in goals.iter().enumerate().rev() {
            if view != View::All && steps.len() - others == CROWD {
                break;
            }
            let is_awaited = has_awaited(store, goal);
            let is_pressing = is_awaited || is_key(store, &Step::Source(goal));
            let is_in_view = |point| match view {
                View::Since(first) if point < first && !is_pressing => {
                    case.spans.iter().any(|span| span.term == goal || span.point == point)
                }
                _ => true,
            };
            for &(_, point) in case.needs.iter().filter(|need| need.0 == goal && is_in_view(need.1))
            {
                let had = had.entry(point).or_insert_with(|| case.had_before(point));
                // Two sums must not each be left to the other.
                let is_settled = |term: &Term| {
                    *term != goal
                        && !(store.is_sum(goal)
                            && store.head(*term) == store.head(goal)
                            && goals[position..].contains(term))
                };
                let had: Vec<Term> = had.iter().copied().filter(is_settled).collect();
                let step = if store.is_sum(goal) {
                    self.tally(store, store.head(goal), goal, &had)?
                        .map(|tally| Step::Span(goal, tally))
                } else {
                    (is_awaited || !self.is_at_hand(store, goal, &had)?)
                        .then_some(Step::Source(goal))
                };
                if let Some(step) = step {
                    steps.push((step, is_awaited || awaited.is_empty()));
                    break;
                }
            }
        }
        if steps.len() - others < CROWD {
            steps[others..].reverse();
        }
        for (at, span) in case.spans.iter().enumerate().filter(|own| own.1.is_first) {
            // A step asks about the last span of its term.
            if case.spans[at + 1..].iter().any(|other| other.term == span.term) {
                continue;
            }
            let tally =
                self.tally(store, span.operator, span.term, &case.had_before(span.point))?;
            steps.extend(tally.map(|tally| (Step::Span(span.term, tally), awaited.is_empty())));
        }
        steps.sort_by_key(|(step, _)| !is_key(store, step));
        Ok(steps)
    }

    /// Whether the intruder can put `term` together from Γ, from what it `had`, and from values that it chooses.
    fn is_at_hand(&mut self, store: &mut Store, term: Term, had: &[Term]) -> Result<bool, Stop> {
        let mut parts = IndexSet::from([term]);
        for next in 0.. {
            let Some(&part) = parts.get_index(next) else { break };
            if store.is_variable(part) || had.contains(&part) || self.is_initial(store, part)? {
                continue;
            }
            let head = store.head(part);
            if !(store.signature.can_build(head) || head == Symbol::POWER || store.is_sum(part)) {
                return Ok(false);
            }
            parts.extend(store.args(part));
        }
        Ok(true)
    }

    fn is_initial(&mut self, store: &mut Store, term: Term) -> Result<bool, Stop> {
        if store.is_open(term) {
            return Ok(false);
        }
        if !self.is_initial.contains_key(&term) {
            let is_derivable =
                self.prover.is_derivable(store, term).inspect_err(|_| self.prover.forget_work())?;
            self.is_initial.insert(term, is_derivable);
        }
        Ok(self.is_initial[&term])
    }

    /// A tally that is zero on all that the intruder `had`, but not on `term`.
    fn tally(
        &mut self,
        store: &mut Store,
        operator: Symbol,
        term: Term,
        had: &[Term],
    ) -> Result<Option<Tally>, Stop> {
        if self.is_initial(store, term)? {
            return Ok(None);
        }
        let sums: Vec<Term> =
            had.iter().copied().filter(|&own| store.head(own) == operator).collect();
        let all = [term].into_iter().chain(sums.iter().copied());
        let columns: IndexSet<Term> = all.flat_map(|sum| atoms(store, operator, sum)).collect();
        let mut known = sums;
        for &atom in &columns {
            // An atom that is taken out of a sum is not one that the intruder chose.
            if had.contains(&atom) || atom != term && self.is_at_hand(store, atom, had)? {
                known.push(atom);
            }
        }
        let row = |sum: Term| -> Vec<Summand<u32>> {
            let column = |atom| columns.get_index_of(&atom).unwrap_or_default() as u32;
            store.summands(operator, sum).map(|part| part.with_atom(column(part.atom))).collect()
        };
        let (rows, is_xor) = (
            &known.into_iter().map(row).collect::<Vec<_>>(),
            store.signature.algebra(operator).kind == AlgebraKind::Xor,
        );
        let found = Balanced { atoms: columns.len(), rows, is_xor, budget: &store.budget }
            .tally_against(&row(term))?;
        let Some(found) = found else { return Ok(None) };
        let weighted = columns.iter().zip(found.weights).map(|(&atom, count)| Summand {
            atom,
            degree: 0,
            count,
        });
        let weights = store.sum(operator, &weighted.collect::<Vec<_>>())?;
        Ok(u64::try_from(found.modulus).ok().map(|modulus| Tally {
            operator,
            weights,
            modulus,
            depths: found.depths,
        }))
    }
}

/// A step that needs no bound is the better one, as its proof may then hold for any number of runs.
fn cost(split: &Split, is_awaited: bool) -> usize {
    let cost = 2 * split.cases().len() + usize::from(is_bounded(split));
    if cost > 3 && !is_awaited { cost + UNAWAITED } else { cost }
}

pub(super) fn is_bounded(split: &Split) -> bool {
    split.closed().iter().any(|closed| closed.1 == Closing::Bound)
}

/// A long-term key most often has no source at all.
fn is_key(store: &Store, step: &Step) -> bool {
    match *step {
        Step::Source(term) => matches!(
            store.signature.info(store.head(term)),
            SymbolInfo::Function { private: true, .. }
        ),
        Step::By(_) => true,
        _ => false,
    }
}

/// None, if the kernel refuses the step.
pub(super) fn accepted(split: Result<Split, Misstep>) -> Result<Option<Split>, Stop> {
    match split {
        Err(Misstep::Stop(stop)) if stop != Stop::StepCases => Err(stop),
        split => Ok(split.ok()),
    }
}

//! The known terms around a goal, and whether opening them would lead to it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dashu_int::ops::UnsignedAbs;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{BREADTH, Explainer, Finding};
use crate::deduce::search::knowledge::Lock;
use crate::deduce::search::layers::Incremental;
use crate::deduce::trail::Undo;
use crate::kernel::{AlgebraKind, Result, Summand, Symbol, Term, Theory};

/// The terms that are looked at, to see where the result of a rule leads.
const FOLLOWED: usize = 200;

#[derive(Default)]
pub struct Surroundings {
    /// The goal, and the terms that would give it to one who had all the keys.
    pub leading: FxHashSet<Term>,
    /// Those of them that are known.
    pub holders: Vec<Term>,
    /// The known terms that have one of them as an argument, which nothing takes out.
    pub dead_ends: Vec<(Term, Term)>,
    /// A term of Γ in which the goal is out of reach.
    pub sealed: Option<Term>,
    /// Whether it is in the sum that led to it.
    pub is_in_origin: bool,
}

impl Explainer<'_> {
    /// Climbs from `goal` through the terms of Γ, arguments first, as far as the known ones.
    pub(super) fn surroundings(&mut self, goal: Term) -> Result<Surroundings> {
        let mut found = Surroundings::default();
        // How far each term is above one that leads to the goal. A rule may reach that far down.
        let mut heights = FxHashMap::from_iter([(goal, 0)]);
        let mut pending = BinaryHeap::from([Reverse(goal)]);
        while let Some(Reverse(term)) = pending.pop() {
            let mut height = heights[&term];
            if term == goal || self.passes_on(term, &found.leading)? {
                height = 0;
                if self.is_derivable(term)? {
                    let is_origin = self.is_being_explained(term);
                    found.is_in_origin |= is_origin;
                    found.holders.extend((!is_origin).then_some(term));
                    continue;
                }
                found.leading.insert(term);
            } else if let Some(&inner) =
                self.store.args(term).iter().find(|arg| found.leading.contains(arg))
            {
                found.sealed = found.sealed.or(Some(term));
                if self.store.theory(term).is_some() && self.is_derivable(term)? {
                    let is_origin = self.is_being_explained(term);
                    found.is_in_origin |= is_origin;
                    found.dead_ends.extend((!is_origin).then_some((term, inner)));
                }
            }
            if height >= self.openings.depth.max(1) {
                continue;
            }
            for outer in self.parents.of(term) {
                self.store.budget.poll()?;
                if self.exists(outer) {
                    let least = heights.entry(outer).or_insert_with(|| {
                        pending.push(Reverse(outer));
                        usize::MAX
                    });
                    *least = (height + 1).min(*least);
                }
            }
        }
        // What a rule takes out by way of a term around it is not shut in for good.
        let nearest = || found.holders.iter().take(BREADTH).flat_map(|&own| self.store.args(own));
        found.dead_ends.retain(|(term, _)| nearest().all(|arg| arg != term));
        Ok(found)
    }

    /// Whether `term` is known, or a known term would give it but for some key.
    pub(super) fn is_within_reach(&mut self, term: Term) -> Result<bool> {
        Ok(self.is_derivable(term)? || !self.surroundings(term)?.holders.is_empty())
    }

    /// Whether `outer` would give one of `leading` to one who had all the keys.
    fn passes_on(&mut self, outer: Term, leading: &FxHashSet<Term>) -> Result<bool> {
        if self.contents(outer).iter().any(|inner| leading.contains(inner)) {
            return Ok(true);
        } else if self.store.is_sum(outer) {
            let inner = self.store.args(outer).iter().copied().find(|atom| leading.contains(atom));
            return inner.map_or(Ok(false), |inner| self.combines_to_give(outer, inner));
        }
        for opening in self.openings.of(self.store, outer)? {
            if self.leads(opening.result, leading)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the result of a rule would give one of `leading`.
    pub(super) fn leads(&mut self, result: Term, leading: &FxHashSet<Term>) -> Result<bool> {
        let (mut found, mut next) = (vec![result], 0);
        while let Some(&term) = found.get(next).filter(|_| next < FOLLOWED) {
            next += 1;
            if leading.contains(&term) {
                return Ok(true);
            }
            let results =
                self.openings.of(self.store, term)?.into_iter().map(|opening| opening.result);
            for inner in self.contents(term).into_iter().chain(results).take(FOLLOWED) {
                if found.len() < FOLLOWED && !found.contains(&inner) {
                    found.push(inner);
                }
            }
        }
        Ok(false)
    }

    /// The arguments that the calculus or an algebra takes out of a term, given enough else.
    fn contents(&self, term: Term) -> Vec<Term> {
        let (head, args) = (self.store.head(term), self.store.args(term));
        if head == Symbol::PAIR {
            args.to_vec()
        } else if head.is_buildable() || head == Symbol::POWER {
            vec![args[0]]
        } else if self.store.is_sum(term)
            && self.store.signature.algebra(head).kind != AlgebraKind::Ac
        {
            let is_once = |at: usize| {
                [at.wrapping_sub(1), at + 1].iter().all(|&next| args.get(next) != Some(&args[at]))
            };
            let is_plain =
                |part: &Summand| part.degree == 0 && (&part.count).unsigned_abs().is_one();
            let parts = self.store.summands(head, term).zip(0..).filter(|own| is_once(own.1));
            parts.map(|own| own.0).filter(is_plain).map(|part| part.atom).collect()
        } else {
            Vec::new()
        }
    }

    /// Whether `sum`, which has `atom` several times or under a homomorphism, helps towards a goal on
    /// this branch, when all the sums with that atom and their other atoms are known.
    fn combines_to_give(&mut self, sum: Term, atom: Term) -> Result<bool> {
        let head = self.store.head(sum);
        let is_linear = matches!(self.store.theory(sum), Some(Theory::Sum(_)))
            && self.store.signature.algebra(head).kind != AlgebraKind::Ac;
        if !is_linear || self.trials == 0 {
            return Ok(is_linear);
        }
        self.trials -= 1;
        let mut sums: Vec<Term> =
            self.parents.of(atom).filter(|&other| self.store.head(other) == head).collect();
        sums.retain(|&other| self.occurs(other));
        let mut given: Vec<Term> =
            sums.iter().flat_map(|&sum| self.store.args(sum)).copied().collect();
        let is_sum_sought =
            |goal: &Term| self.store.head(*goal) == head && self.store.args(*goal).contains(&atom);
        let goals: Vec<Term> =
            self.branch.iter().copied().filter(is_sum_sought).chain([atom]).collect();
        given.extend(sums);
        given.retain(|term| !goals.contains(term));
        self.saturation.checkpoint();
        // Work that was stopped half-way is dropped whole, and cannot be rolled back.
        self.saturation.assume(self.store, &given)?;
        self.saturation.consider(self.store, &goals)?;
        let helps = goals.iter().any(|&goal| self.saturation.is_known(goal));
        self.saturation.rollback();
        Ok(helps)
    }

    /// Whether `sum` is the one that led to the current goal.
    fn is_being_explained(&self, sum: Term) -> bool {
        let is_it = |(depth, finding): &(usize, Finding)| {
            *depth < self.branch.len()
                && matches!(finding, Finding::HeldIn { holder, lock: Lock::Sum(_), .. } if *holder == sum)
        };
        self.reason.iter().any(is_it)
    }
}

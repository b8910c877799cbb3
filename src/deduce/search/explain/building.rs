//! Why a goal cannot be made from smaller things.

use std::collections::BTreeMap;

use super::{BREADTH, Explainer, Finding};
use crate::deduce::search::knowledge::openings::{instance, slots};
use crate::deduce::search::knowledge::{lacking, unknown_part};
use crate::kernel::{
    AlgebraKind, Bindings, Count, Result, RewriteRule, Right, Summand, Symbol, Term, Theory,
};

/// The terms of Γ that are tried as parts of a goal.
const CANDIDATES: usize = 2_000;
/// Of those, the ones that are not known, for which a holder is looked for.
const HIDDEN: usize = 8;

impl Explainer<'_> {
    pub(super) fn try_building(&mut self, term: Term) -> Result<()> {
        let (head, mut parts) = (self.store.head(term), self.store.args(term).to_vec());
        match (self.store.theory(term), Right::building(head)) {
            (_, Some(rule)) => {
                if rule == Right::Pair {
                    parts = self.tuple_parts(term);
                }
                self.note(Finding::Builds(rule));
            }
            (Some(Theory::Rewriting), _) if !self.store.signature.is_public_function(head) => {
                self.note(Finding::PrivateIsNotBuilt(head));
                return Ok(());
            }
            (Some(Theory::Rewriting), _) => self.note(Finding::Applies(head)),
            (Some(Theory::Sum(group)), _) if head == Symbol::POWER => {
                return self.try_raising(group, term);
            }
            (Some(_), _) if self.store.signature.algebra(head).kind == AlgebraKind::Ac => {
                self.note(Finding::NoCover);
                parts = self.uncovered(term)?;
            }
            (Some(theory), _) => {
                let mut rest = unknown_part(self.store, self.saturation, term)?;
                if let Some(reduced) = self.saturation.theories.solver(theory).leftover(term)
                    && reduced.len() < self.store.summands(head, rest).count()
                {
                    rest = self.store.sum(head, &reduced)?;
                }
                self.note(Finding::LeftOver(rest));
                parts = self.store.summands(head, rest).map(|part| part.atom).collect();
            }
            (None, None) => {
                if head == Symbol::PUB && self.is_derivable(parts[0])? {
                    self.note(Finding::PubIsNotBuilt(parts[0]));
                } else if head != Symbol::NAME {
                    self.note(Finding::PrivateIsNotBuilt(head));
                }
                return Ok(());
            }
        }
        self.stuck_among(&parts)
    }

    /// The parts of a tuple, as far as its tails are not messages in their own right.
    fn tuple_parts(&mut self, mut tuple: Term) -> Vec<Term> {
        let mut parts = Vec::new();
        while let Some([first, rest]) = self.store.binary(tuple, Symbol::PAIR)
            && (parts.is_empty() || !self.occurs(tuple))
        {
            parts.push(first);
            tuple = rest;
        }
        parts.push(tuple);
        parts
    }

    /// What a sum in plain AC still needs, once the known terms that fit are taken off it: sums of Γ
    /// that are locked away, and then atoms.
    fn uncovered(&mut self, goal: Term) -> Result<Vec<Term>> {
        let head = self.store.head(goal);
        let mut rest: BTreeMap<Term, Count> =
            self.store.summands(head, goal).map(|part| (part.atom, part.count)).collect();
        let mut sums: Vec<Term> =
            rest.keys().flat_map(|&atom| self.parents.of(atom)).take(CANDIDATES).collect();
        sums.retain(|&sum| sum != goal && self.store.head(sum) == head && self.occurs(sum));
        sums.sort_unstable();
        sums.dedup();
        self.saturation.consider(self.store, &sums)?;
        let (known, hidden): (Vec<Term>, Vec<Term>) =
            sums.iter().partition(|&&sum| self.saturation.is_known(sum));
        let mut missing = Vec::new();
        for sum in known.into_iter().chain(hidden.into_iter().take(HIDDEN)) {
            let parts: Vec<Summand> = self.store.summands(head, sum).collect();
            let copies = |part: &Summand| {
                rest.get(&part.atom).map_or(Count::ZERO, |count| count / &part.count)
            };
            let copies = parts.iter().map(copies).min().unwrap_or_default();
            if !copies.is_zero() && self.is_within_reach(sum)? {
                for part in parts {
                    rest.entry(part.atom).and_modify(|count| *count -= part.count * &copies);
                }
                missing.push(sum);
            }
        }
        rest.retain(|_, count| !count.is_zero());
        Ok(missing.into_iter().chain(rest.into_keys()).collect())
    }

    fn try_raising(&mut self, group: Symbol, power: Term) -> Result<()> {
        let [base, exponent] = [0, 1].map(|at| self.store.args(power)[at]);
        let is_sibling = |&other: &Term| {
            !self.branch.contains(&other)
                && self.store.binary(other, Symbol::POWER).is_some_and(|args| args[0] == base)
        };
        let mut siblings: Vec<Term> = self.parents.of(base).filter(is_sibling).collect();
        siblings.retain(|&other| self.occurs(other));
        siblings.push(base);
        self.saturation.consider(self.store, &siblings)?;
        let mut ways = Vec::new();
        for from in siblings.into_iter().rev() {
            self.store.budget.poll()?;
            let own = self.store.binary(from, Symbol::POWER);
            let own = own.map(|[_, own]| Summand { count: Count::NEG_ONE, ..Summand::once(own) });
            let factors: Vec<_> = [Summand::once(exponent)].into_iter().chain(own).collect();
            let quotient = self.store.sum(group, &factors)?;
            let needed = self.store.summands(group, quotient).map(|part| part.atom).chain([from]);
            let missing = needed.filter(|&term| !self.saturation.is_known(term)).count();
            ways.push((missing, from, quotient));
        }
        // The ways that lack least, of those whose start is known or could be.
        let (mut shown, mut hidden) = (0, 0);
        while let Some(fewest) = ways.iter().map(|way| way.0).min().filter(|_| shown == 0) {
            for (_, from, exponent) in ways.extract_if(.., |way| way.0 == fewest) {
                hidden += usize::from(!self.saturation.is_known(from));
                let is_tried = hidden <= HIDDEN || self.saturation.is_known(from);
                if shown < BREADTH && is_tried && self.is_within_reach(from)? {
                    shown += 1;
                    self.note(Finding::Raises { from, exponent });
                    self.stuck_among(&[from, exponent])?;
                }
            }
        }
        if shown == 0 {
            self.note(Finding::NoPowerOfBase);
            self.stuck_among(&[base, exponent])?;
        }
        Ok(())
    }

    /// Explains the rules whose right side is a new term, and could be this one.
    pub(super) fn try_rewriting(&mut self, term: Term) -> Result<()> {
        let mut shown = 0;
        let signature = &self.store.signature;
        let is_of_use =
            |rule: &RewriteRule| !rule.is_subterm && signature.is_public_function(rule.head);
        let rules: Vec<_> = signature.rewrites().filter(is_of_use).collect();
        for rule in rules {
            let mut pending = vec![rule.right];
            while let Some(part) = pending.pop().filter(|_| shown < BREADTH) {
                let mut bindings = Bindings::new();
                if let Some(halves) = self.store.binary(part, Symbol::PAIR) {
                    pending.extend(halves);
                } else if !self.store.is_variable(part)
                    && self.store.matches(part, term, &mut bindings)
                {
                    shown += usize::from(self.try_rule(rule, bindings, term)?);
                }
            }
        }
        Ok(())
    }

    fn try_rule(&mut self, rule: RewriteRule, mut bindings: Bindings, goal: Term) -> Result<bool> {
        for slot in slots(self.store, rule) {
            let pattern = self.store.instantiate(slot.pattern, &bindings);
            if let Some(filling) = self.filling(pattern, goal) {
                self.store.matches(pattern, filling, &mut bindings);
            }
        }
        let patterns = self.store.args(rule.left).to_vec();
        let args = patterns.into_iter().map(|pattern| instance(self.store, pattern, &bindings));
        let args = args.collect::<Result<Vec<_>, _>>()?;
        let missing = lacking(self.store, self.saturation, &args)?;
        // A rule that needs its own result is no way to it.
        if missing.is_empty() || missing.iter().any(|term| self.branch.contains(term)) {
            return Ok(false);
        }
        let (unfilled, ground): (Vec<Term>, Vec<Term>) =
            missing.iter().partition(|&&term| self.store.is_open(term));
        let redex = self.store.construct(rule.head, &args);
        self.note(Finding::Rewrites { rule, redex, unfilled });
        self.stuck_among(&ground).map(|()| true)
    }

    /// A term of Γ, other than `goal`, that fits a pattern with variables. It is found from a ground part.
    fn filling(&mut self, pattern: Term, goal: Term) -> Option<Term> {
        let store = &*self.store;
        let parts = store.subterms([pattern], |part| store.is_open(part));
        let (open, ground): (Vec<Term>, Vec<Term>) =
            parts.iter().partition(|&&part| store.is_open(part));
        let start = *ground.last().filter(|_| store.is_open(pattern))?;
        let heads: Vec<Symbol> = open.iter().map(|&part| store.head(part)).collect();
        let (mut found, mut next) = (vec![start], 0);
        while let Some(&term) = found.get(next).filter(|_| next < CANDIDATES) {
            next += 1;
            if term != goal
                && self.store.matches(pattern, term, &mut Bindings::new())
                && self.exists(term)
            {
                return Some(term);
            }
            let room = CANDIDATES.saturating_sub(found.len());
            let is_above = |&outer: &Term| {
                heads.contains(&self.store.head(outer)) && !self.store.is_open(outer)
            };
            found.extend(self.parents.of(term).filter(is_above).take(room));
        }
        None
    }
}

//! Why a goal cannot be taken out of the known terms.

use rustc_hash::FxHashSet;

use super::holders::Surroundings;
use super::{BREADTH, Explainer, Finding, similar_name};
use crate::deduce::search::knowledge::{Lock, lacking, locks};
use crate::deduce::search::saturate::Origin;
use crate::kernel::{Left, Result, Symbol, Term, Theory};

/// The holders that are followed through the rules that apply to them.
const CONVERSIONS: usize = 12;

impl Explainer<'_> {
    pub(super) fn try_taking(&mut self, term: Term) -> Result<()> {
        let Surroundings { leading, mut holders, dead_ends, sealed, is_in_origin } =
            self.surroundings(term)?;
        let signatures = self.blinded_signatures(term);
        holders.splice(..0, signatures.iter().copied());
        self.follow_results(&mut holders, &leading)?;
        // Messages that can be opened in principle come before one-way functions.
        let all = holders.iter().map(|&holder| (holder, None));
        let mut all = all.chain(dead_ends.iter().map(|&(holder, inner)| (holder, Some(inner))));
        let mut shown = 0;
        while shown < BREADTH
            && let Some((holder, shut_in)) = all.next()
        {
            let locks = match shut_in {
                Some(inner) => vec![self.dead_end(holder, inner)?],
                None => self.locks_on_the_way(holder, &leading, signatures.contains(&holder))?,
            };
            shown += usize::from(!locks.is_empty());
            for lock in locks.into_iter().take(BREADTH) {
                self.held_in(holder, &leading, lock)?;
            }
        }
        if let others @ 1.. = all.count() {
            self.note(Finding::HeldElsewhere(others));
        }
        if shown > 0 {
            return Ok(());
        }
        let is_name = self.store.head(term) == Symbol::NAME;
        match sealed {
            _ if is_in_origin && is_name => self.note(Finding::NowhereElse),
            Some(place) if is_name => self.note(Finding::OnlySealed(place)),
            None if is_name && !self.occurs(term) => {
                let similar = similar_name(self.store, self.gamma, term);
                self.note(Finding::Absent(similar));
            }
            _ => {}
        }
        Ok(())
    }

    /// Where a rule turns one of the first holders into another, puts that in its place.
    fn follow_results(&mut self, holders: &mut Vec<Term>, leading: &FxHashSet<Term>) -> Result<()> {
        let (mut at, mut seen) = (0, FxHashSet::default());
        while at < holders.len().min(BREADTH) && seen.len() < CONVERSIONS {
            seen.insert(holders[at]);
            match self.locks_on_the_way(holders[at], leading, false)?[..] {
                [Lock::Becomes(_, mut result)]
                    if !self.store.is_open(result) && !seen.contains(&result) =>
                {
                    // A tuple is as good as the part of it that leads on.
                    while let Some([first, rest]) = self.store.binary(result, Symbol::PAIR) {
                        result = if self.leads(first, leading)? { first } else { rest };
                    }
                    if result == holders[at] {
                        at += 1;
                    } else if holders.contains(&result) {
                        holders.remove(at);
                    } else {
                        holders[at] = result;
                    }
                }
                _ => at += 1,
            }
        }
        Ok(())
    }

    /// The locks of `holder` that stand between it and the goal.
    fn locks_on_the_way(
        &mut self,
        holder: Term,
        leading: &FxHashSet<Term>,
        is_unblinding: bool,
    ) -> Result<Vec<Lock>> {
        let mut found = Vec::new();
        for (lock, hidden) in locks(self.store, self.saturation, self.openings, holder)? {
            let is_on_the_way = match lock {
                Lock::Key(Left::Blind2, _) => is_unblinding,
                Lock::Key(..) | Lock::Power(_) => leading.contains(&hidden),
                Lock::Rewrite(..) => hidden != holder && self.leads(hidden, leading)?,
                Lock::Sum(_) => true,
                Lock::Ac | Lock::OneWay | Lock::Becomes(..) => false,
            };
            found.extend(is_on_the_way.then_some(lock));
        }
        if !found.is_empty() {
            return Ok(found);
        }
        // A rule may apply already, and give only another holder.
        for opening in self.openings.of(self.store, holder)? {
            if self.leads(opening.result, leading)?
                && lacking(self.store, self.saturation, &opening.needs)?.is_empty()
            {
                return Ok(vec![Lock::Becomes(opening.rule, opening.result)]);
            }
        }
        Ok(found)
    }

    /// Why nothing takes `inner` out of `holder`.
    fn dead_end(&mut self, holder: Term, inner: Term) -> Result<Lock> {
        let head = self.store.head(holder);
        let locks = locks(self.store, self.saturation, self.openings, holder)?;
        Ok(match (self.store.theory(holder), locks.first()) {
            (_, Some((Lock::Ac, _))) => Lock::Ac,
            (Some(Theory::Sum(_)), _) if head != Symbol::POWER => {
                let copies: Vec<_> =
                    self.store.summands(head, holder).filter(|part| part.atom == inner).collect();
                Lock::Sum(self.store.sum(head, &copies)?)
            }
            (_, Some((Lock::Rewrite(rule, missing), _))) if missing.is_empty() => {
                // The rule is worth naming only if it would take out the argument in this place.
                let place =
                    self.store.args(holder).iter().position(|&arg| arg == inner).unwrap_or(0);
                let store = &*self.store;
                let takes_it = |&part: &Term| {
                    store.head(part) == head && store.contains(store.args(part)[place], rule.right)
                };
                let is_near = store.subterms([rule.left], |_| true).iter().any(takes_it);
                if is_near { Lock::Rewrite(*rule, Vec::new()) } else { Lock::OneWay }
            }
            _ => Lock::OneWay,
        })
    }

    fn held_in(&mut self, holder: Term, leading: &FxHashSet<Term>, lock: Lock) -> Result<()> {
        let mut wanted = match &lock {
            Lock::Key(_, key) | Lock::Power(key) => vec![*key],
            Lock::Sum(rest) => self.store.args(*rest).to_vec(),
            Lock::Rewrite(_, missing) => missing.clone(),
            Lock::Ac | Lock::OneWay | Lock::Becomes(..) => Vec::new(),
        };
        wanted.retain(|&term| match lock {
            // The other atoms of a sum always lead back to it.
            Lock::Sum(_) => !leading.contains(&term) && !self.explained.contains(&term),
            _ => !self.store.is_open(term),
        });
        let member = self.source(holder);
        self.note(Finding::HeldIn { holder, member, lock: lock.clone() });
        if let Lock::Key(Left::Enc, key) = lock
            && self.store.head(key) == Symbol::PUB
            && self.is_derivable(self.store.args(key)[0])?
        {
            self.note(Finding::EncIsSymmetric(self.store.args(key)[0]));
        }
        self.stuck_among(&wanted)
    }

    /// The known signatures that unblinding would turn into `term`.
    fn blinded_signatures(&mut self, term: Term) -> Vec<Term> {
        let Some([message, key]) = self.store.binary(term, Symbol::SIGN) else { return Vec::new() };
        let (mut found, mut pending) = (Vec::new(), vec![message]);
        while let Some(inner) = pending.pop() {
            for outer in self.parents.of(inner) {
                if self.store.binary(outer, Symbol::BLIND).is_some_and(|[body, _]| body == inner) {
                    match self.store.find_application(Symbol::SIGN, &[outer, key]) {
                        Some(signed) if self.saturation.is_known(signed) => found.push(signed),
                        _ => pending.push(outer),
                    }
                }
            }
        }
        found
    }

    /// The member of Γ that left rules took `term` from.
    fn source(&self, mut term: Term) -> Option<Term> {
        while !self.gamma.contains(term) {
            let Origin::Opened { principal, .. } = self.saturation.origin(term)? else {
                return None;
            };
            term = principal;
        }
        Some(term)
    }
}

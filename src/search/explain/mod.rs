//! The reason for a no: a short attempted derivation, annotated where it is stuck.
//!
//! A goal can be taken out of a known term, or built. For `enc(s, <k, n>), k ⊬ s`, the nearest known term
//! around `s` is the cipher, which lacks `<k, n>`; `pR` would build that but for `n`; and nothing holds `n`.
//! Each missing term is explained in turn, to a fixed depth.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::Prover;
use super::knowledge::{Lock, locks, unknown_part};
use super::saturate::{Origin, Saturation};
use crate::interrupt;
use crate::kernel::{Gamma, Left, Right};
use crate::limits::Stop;
use crate::term::{AlgebraKind, Count, Store, Summand, Symbol, Term, TermMap, Theory};
use crate::trail::{Head, Lists};

/// Stuck goals on one branch, and in all.
const DEPTH: usize = 5;
const GOALS: usize = 12;
/// Messages or missing parts shown for one goal.
const BREADTH: usize = 3;
/// Names of Γ that a stray name is compared with.
const NEIGHBOURS: usize = 2_000;

#[derive(Clone, Debug)]
pub enum Finding {
    /// An underivable goal. The deeper findings after it are about it.
    Stuck(Term),
    /// One that was explained before, or that is needed to derive itself.
    StuckAgain {
        term: Term,
        is_circular: bool,
    },
    /// One that the report has no room for.
    StuckFurther(Term),
    /// A right rule would build the goal, but for the stuck parts.
    Builds(Right),
    /// A public function would, but for the stuck arguments.
    Applies(Symbol),
    /// The part of a sum that nothing in Γ accounts for.
    LeftOver(Term),
    /// A known term with the goal's base would give it, if raised to this exponent.
    Raises {
        from: Term,
        exponent: Term,
    },
    /// Neither the goal's base nor any power of it is known.
    NoPowerOfBase,
    /// No choice of known terms adds up to the goal in plain AC.
    NoCover,
    /// A known term has the goal inside. `member` is the member of Γ that it came from.
    HeldIn {
        holder: Term,
        member: Option<Term>,
        lock: Lock,
    },
    /// This many more do.
    HeldElsewhere(usize),
    /// The goal is in Γ only where no rule reaches: as a key, or under `pub` or a private function.
    OnlySealed(Term),
    /// The goal is not in Γ. The term is a name or a constant of Γ that is spelled much like it.
    Absent(Option<Term>),
    /// `pub` has no right rule, though its argument is derivable.
    PubIsNotBuilt(Term),
    /// `enc` is symmetric: the derivable `K` does not open what `pub(K)` locks.
    EncIsSymmetric(Term),
    PrivateIsNotBuilt(Symbol),
}

/// Findings with their depths, in reading order.
pub type Reason = Vec<(usize, Finding)>;

/// For each term of the store, the terms that have it as an argument.
#[derive(Default)]
pub struct Parents {
    heads: TermMap<Head>,
    lists: Lists<Term>,
    indexed: usize,
}

impl Parents {
    fn update(&mut self, store: &Store) {
        for term in store.terms_from(self.indexed) {
            store
                .args(term)
                .iter()
                .for_each(|&arg| self.lists.prepend(term, self.heads.entry(arg)));
        }
        self.indexed = store.len();
    }

    fn of(&self, term: Term) -> impl Iterator<Item = Term> {
        self.lists.list(self.heads.get(term))
    }
}

/// A known term around a goal, and its argument on the way to that goal.
type Holder = (Term, Term);

struct Explainer<'a> {
    store: &'a mut Store,
    gamma: &'a mut Gamma,
    saturation: &'a mut Saturation,
    parents: &'a Parents,
    explained: FxHashSet<Term>,
    branch: Vec<Term>,
    reason: Reason,
}

impl Prover {
    pub fn similar_name(&mut self, store: &Store, name: Term) -> Option<Term> {
        similar_name(store, &mut self.gamma, name)
    }

    /// Why Γ ⊢ `goal` is underivable, which it must be.
    pub fn explain(&mut self, store: &mut Store, goal: Term) -> Result<Reason, Stop> {
        self.parents.update(store);
        let mut explainer = Explainer {
            saturation: self.saturation.over(store, &self.gamma, self.settled, false)?,
            store,
            gamma: &mut self.gamma,
            parents: &self.parents,
            explained: FxHashSet::default(),
            branch: Vec::new(),
            reason: Vec::new(),
        };
        explainer.stuck(goal)?;
        Ok(explainer.reason)
    }
}

impl Explainer<'_> {
    fn note(&mut self, finding: Finding) {
        self.reason.push((self.branch.len(), finding));
    }

    fn stuck(&mut self, term: Term) -> Result<(), Stop> {
        if self.explained.contains(&term) {
            self.note(Finding::StuckAgain { term, is_circular: self.branch.contains(&term) });
        } else if self.branch.len() >= DEPTH || self.explained.len() >= GOALS {
            self.note(Finding::StuckFurther(term));
        } else {
            self.note(Finding::Stuck(term));
            self.explained.insert(term);
            self.branch.push(term);
            self.saturation.consider(self.store, &[term])?;
            self.try_taking(term)?;
            self.try_building(term)?;
            self.branch.pop();
        }
        Ok(())
    }

    fn stuck_among(&mut self, terms: &[Term]) -> Result<(), Stop> {
        self.saturation.consider(self.store, terms)?;
        let mut missing: Vec<Term> =
            terms.iter().copied().filter(|&term| !self.saturation.is_known(term)).collect();
        missing.dedup();
        missing.into_iter().take(BREADTH).try_for_each(|term| self.stuck(term))
    }

    fn try_building(&mut self, term: Term) -> Result<(), Stop> {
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
            }
            (Some(theory), _) => {
                let mut rest = unknown_part(self.store, self.saturation, term)?;
                if let Some(reduced) = self.saturation.theories.leftover(theory, term)
                    && reduced.len() < self.store.summands(head, rest).count()
                {
                    rest = self.store.sum(head, &reduced)?;
                }
                self.note(Finding::LeftOver(rest));
                parts = self.store.summands(head, rest).map(|part| part.atom).collect();
            }
            (None, None) => {
                if head == Symbol::PUB {
                    self.saturation.consider(self.store, &parts)?;
                    if self.saturation.is_known(parts[0]) {
                        self.note(Finding::PubIsNotBuilt(parts[0]));
                        return Ok(());
                    }
                }
                if head != Symbol::NAME {
                    self.note(Finding::PrivateIsNotBuilt(head));
                }
                return Ok(());
            }
        }
        self.stuck_among(&parts)
    }

    fn try_raising(&mut self, group: Symbol, power: Term) -> Result<(), Stop> {
        let [base, exponent] = [0, 1].map(|at| self.store.args(power)[at]);
        let is_sibling = |&other: &Term| {
            other != power
                && self.store.binary(other, Symbol::POWER).is_some_and(|args| args[0] == base)
        };
        let mut siblings: Vec<Term> = self.parents.of(base).filter(is_sibling).collect();
        siblings.retain(|&other| self.occurs(other));
        siblings.push(base);
        self.saturation.consider(self.store, &siblings)?;
        let mut ways = Vec::new();
        for from in siblings.into_iter().rev() {
            interrupt::poll()?;
            if self.saturation.is_known(from) {
                let own = self
                    .store
                    .binary(from, Symbol::POWER)
                    .map(|[_, own]| Summand { count: Count::NEG_ONE, ..Summand::once(own) });
                let quotient = self.store.sum(
                    group,
                    &[Summand::once(exponent)].into_iter().chain(own).collect::<Vec<_>>(),
                )?;
                let missing = self
                    .store
                    .summands(group, quotient)
                    .filter(|part| !self.saturation.is_known(part.atom))
                    .count();
                ways.push((missing, from, quotient));
            }
        }
        let Some(fewest) = ways.iter().map(|way| way.0).min() else {
            self.note(Finding::NoPowerOfBase);
            return self.stuck(base);
        };
        for (_, from, exponent) in ways.into_iter().filter(|way| way.0 == fewest).take(BREADTH) {
            self.note(Finding::Raises { from, exponent });
            self.stuck_among(&[exponent])?;
        }
        Ok(())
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

    fn occurs(&mut self, term: Term) -> bool {
        self.gamma.has_subterm(self.store, None, term)
    }

    fn try_taking(&mut self, term: Term) -> Result<(), Stop> {
        let (holders, sealed) = self.holders(term)?;
        let mut shown = 0;
        for &(holder, inner) in holders.iter().take(BREADTH) {
            let is_unblinding = self.store.head(term) == Symbol::SIGN && inner == holder;
            let mut locks = locks(self.store, self.saturation, holder)?;
            locks.retain(|(lock, hidden)| match lock {
                Lock::Key(rule, _) => (*rule == Left::Blind2) == is_unblinding,
                Lock::Rewrite(..) => self.store.contains(*hidden, term),
                Lock::Power(_) | Lock::OneWay if self.store.head(holder) == Symbol::POWER => {
                    *hidden == inner
                }
                Lock::Sum(_) | Lock::Ac | Lock::Power(_) | Lock::OneWay => true,
            });
            if locks.is_empty() && self.store.theory(holder) == Some(Theory::Rewriting) {
                locks.push((Lock::OneWay, holder));
            }
            for (lock, _) in locks.into_iter().take(BREADTH) {
                self.held_in(holder, inner, lock)?;
                shown += 1;
            }
        }
        if holders.len() > BREADTH {
            self.note(Finding::HeldElsewhere(holders.len() - BREADTH));
        }
        if shown == 0 && self.store.head(term) == Symbol::NAME {
            let finding = sealed.map_or_else(
                || Finding::Absent(similar_name(self.store, self.gamma, term)),
                Finding::OnlySealed,
            );
            self.note(finding);
        }
        Ok(())
    }

    fn held_in(&mut self, holder: Term, inner: Term, lock: Lock) -> Result<(), Stop> {
        let mut wanted = match &lock {
            Lock::Key(_, key) | Lock::Power(key) => vec![*key],
            Lock::Sum(rest) => self.store.args(*rest).to_vec(),
            Lock::Rewrite(_, missing) => missing.clone(),
            Lock::Ac | Lock::OneWay => Vec::new(),
        };
        wanted.retain(|&term| match lock {
            // The other atoms of a sum always lead back to it.
            Lock::Sum(_) => term != inner && !self.explained.contains(&term),
            _ => !self.store.is_open(term),
        });
        let member = self.source(holder);
        self.note(Finding::HeldIn { holder, member, lock: lock.clone() });
        if let Lock::Key(Left::Enc, key) = lock
            && self.store.head(key) == Symbol::PUB
        {
            let private = self.store.args(key)[0];
            self.saturation.consider(self.store, &[private])?;
            if self.saturation.is_known(private) {
                self.note(Finding::EncIsSymmetric(private));
            }
        }
        self.stuck_among(&wanted)
    }

    /// The nearest known terms around `term`, and a term of Γ in which it is out of reach.
    fn holders(&mut self, term: Term) -> Result<(Vec<Holder>, Option<Term>), Stop> {
        let (mut holders, mut sealed) = (self.blinded_signatures(term), None);
        let mut seen = FxHashSet::default();
        let mut pending = VecDeque::from([term]);
        while let Some(inner) = pending.pop_front() {
            for outer in self.parents.of(inner) {
                interrupt::poll()?;
                if !self.occurs(outer) || seen.contains(&outer) {
                    continue;
                }
                let head = self.store.head(outer);
                let is_content = head == Symbol::PAIR
                    || !self.store.is_guarded(outer)
                    || (head.is_buildable() && self.store.args(outer)[0] == inner);
                if !is_content {
                    sealed = sealed.or(Some(outer));
                    continue;
                }
                seen.insert(outer);
                self.saturation.consider(self.store, &[outer])?;
                if !self.saturation.is_known(outer) {
                    pending.push_back(outer);
                } else if !self.is_being_explained(outer) {
                    holders.push((outer, inner));
                } else {
                    sealed = sealed.or(Some(outer));
                }
            }
        }
        // Messages that can be opened in principle come before one-way functions.
        holders.sort_by_key(|&(holder, _)| {
            (self.store.theory(holder) == Some(Theory::Rewriting), holder)
        });
        Ok((holders, sealed))
    }

    /// Whether `sum` is the one that led to the current goal.
    fn is_being_explained(&self, sum: Term) -> bool {
        let is_it = |(depth, finding): &(usize, Finding)| {
            *depth < self.branch.len()
                && matches!(finding, Finding::HeldIn { holder, lock: Lock::Sum(_), .. } if *holder == sum)
        };
        self.reason.iter().any(is_it)
    }

    /// The known signatures that unblinding would turn into `term`.
    fn blinded_signatures(&mut self, term: Term) -> Vec<Holder> {
        let Some([message, key]) = self.store.binary(term, Symbol::SIGN) else { return Vec::new() };
        let (mut found, mut pending) = (Vec::new(), vec![message]);
        while let Some(inner) = pending.pop() {
            for outer in self.parents.of(inner) {
                if self.store.binary(outer, Symbol::BLIND).is_some_and(|[body, _]| body == inner) {
                    match self.store.find_application(Symbol::SIGN, &[outer, key]) {
                        Some(signed) if self.saturation.is_known(signed) => {
                            found.push((signed, signed))
                        }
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

/// A name or a constant of Γ that is spelled much like `name`.
fn similar_name(store: &Store, gamma: &mut Gamma, name: Term) -> Option<Term> {
    let text = store.name_text(name)?.to_lowercase();
    let is_near = |other: &str| {
        let allowed = usize::from(text.chars().count() > 2);
        other.len() < 64
            && other.len().abs_diff(text.len()) <= 2
            && strsim::osa_distance(&text, &other.to_lowercase()) <= allowed
    };
    let spelled = |term| {
        store
            .name_text(term)
            .unwrap_or(store.signature.name(store.head(term)).trim_start_matches('$'))
    };
    let terms = store.terms_from(0).take(NEIGHBOURS).filter(|&term| store.args(term).is_empty());
    terms
        .filter(|&term| is_near(spelled(term)))
        .find(|&other| gamma.has_subterm(store, None, other))
}

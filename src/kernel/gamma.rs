//! The left side of a sequent, as a stack: Γ only grows along a branch.

use std::cell::RefCell;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::sequent::Hypotheses;
use crate::kernel::term::{Store, Term, TermMap};

/// A set of terms with constant-time tests for membership and for the side conditions.
#[derive(Debug, Default)]
pub struct Gamma {
    members: Vec<Term>,
    /// For each member, a number that no other push has had.
    serials: Vec<u64>,
    pushes: u64,
    identity: Identity,
    /// One more than each member's position.
    positions: TermMap<u32>,
    /// The subterms of `indexed` and `indexed_goal`, brought up to date only when asked for.
    occurrences: TermMap<Occurrences>,
    indexed: Vec<Term>,
    /// How many of `indexed` are still members.
    indexed_kept: usize,
    indexed_goal: Option<Term>,
    /// What the last verdict holds, and how many of those are still members.
    shared: RefCell<(Hypotheses, usize)>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Occurrences {
    anywhere: u32,
    under_another_theory: u32,
}

/// The members that Γ had at some moment. It tells whether work done for them still applies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Prefix {
    pub len: usize,
    serial: u64,
    gamma: u64,
}

/// A number that no other Γ has, so that work done for one is never taken for another's.
#[derive(Debug)]
struct Identity(u64);

impl Default for Identity {
    fn default() -> Self {
        static MADE: AtomicU64 = AtomicU64::new(0);
        Self(MADE.fetch_add(1, Relaxed))
    }
}

impl Gamma {
    pub fn of(members: impl IntoIterator<Item = Term>) -> Self {
        let mut gamma = Self::default();
        gamma.extend(members);
        gamma
    }

    pub fn members(&self) -> &[Term] {
        &self.members
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.members.len()
    }

    #[inline]
    pub fn contains(&self, term: Term) -> bool {
        self.positions.get(term) != 0
    }

    #[inline]
    pub fn position(&self, term: Term) -> Option<usize> {
        (self.positions.get(term) as usize).checked_sub(1)
    }

    /// Adds a term, and says whether it is new.
    #[inline(always)]
    pub fn push(&mut self, term: Term) -> bool {
        let is_new = !self.contains(term);
        if is_new {
            self.pushes += 1;
            self.members.push(term);
            self.serials.push(self.pushes);
            self.positions.set(term, self.members.len() as u32);
        }
        is_new
    }

    #[inline(always)]
    pub fn extend(&mut self, terms: impl IntoIterator<Item = Term>) {
        for term in terms {
            self.push(term);
        }
    }

    #[inline]
    pub fn truncate(&mut self, len: usize) {
        if len >= self.len() {
            return;
        }
        self.members.drain(len..).for_each(|term| self.positions.set(term, 0));
        self.serials.truncate(len);
        self.indexed_kept = self.indexed_kept.min(len);
        let (_, kept) = self.shared.get_mut();
        *kept = len.min(*kept);
    }

    /// The members, for keeps. This costs only what has changed since the last time.
    pub(super) fn share(&self) -> Hypotheses {
        let (shared, kept) = &mut *self.shared.borrow_mut();
        (*shared, *kept) = (shared.followed(&self.members, *kept), self.len());
        shared.clone()
    }

    pub fn prefix(&self, len: usize) -> Prefix {
        let ending =
            |last: usize| Prefix { len, serial: self.serials[last], gamma: self.identity.0 };
        len.checked_sub(1).map_or_else(Prefix::default, ending)
    }

    pub fn starts_with(&self, prefix: Prefix) -> bool {
        prefix.len <= self.len() && self.prefix(prefix.len) == prefix
    }

    /// Whether `term` is a subterm of Γ ∪ {goal}.
    pub fn has_subterm(&mut self, store: &Store, goal: Option<Term>, term: Term) -> bool {
        self.occurs(store, goal, |found| found.get(term).anywhere > 0)
    }

    /// Whether `term` is a cross-theory subterm of Γ ∪ {goal}.
    pub fn has_cross_subterm(&mut self, store: &Store, goal: Option<Term>, term: Term) -> bool {
        self.occurs(store, goal, |found| found.get(term).under_another_theory > 0)
    }

    fn occurs(
        &mut self,
        store: &Store,
        goal: Option<Term>,
        test: impl Fn(&TermMap<Occurrences>) -> bool,
    ) -> bool {
        // Counting the new before releasing the old keeps the cost to the difference.
        let released = self.indexed.split_off(self.indexed_kept);
        for position in self.indexed.len()..self.members.len() {
            self.indexed.push(self.members[position]);
            self.count(store, self.members[position], 1);
        }
        self.indexed_kept = self.indexed.len();
        let old_goal = std::mem::replace(&mut self.indexed_goal, goal);
        if let Some(goal) = goal {
            self.count(store, goal, 1);
        }
        for term in released.into_iter().chain(old_goal) {
            self.count(store, term, -1);
        }
        test(&self.occurrences)
    }

    /// Reference counting: a term's arguments are counted once, for as long as the term occurs.
    fn count(&mut self, store: &Store, root: Term, change: i32) {
        let mut pending: smallvec::SmallVec<[Term; 16]> = smallvec::smallvec![root];
        while let Some(term) = pending.pop() {
            let anywhere = &mut self.occurrences.entry(term).anywhere;
            let before = std::mem::replace(anywhere, anywhere.wrapping_add_signed(change));
            if before != 0 && *anywhere != 0 {
                continue;
            }
            let theory = store.theory(term);
            for &arg in store.args(term) {
                if theory.is_some() && store.theory(arg).is_some_and(|other| Some(other) != theory)
                {
                    let cross = &mut self.occurrences.entry(arg).under_another_theory;
                    *cross = cross.wrapping_add_signed(change);
                }
                pending.push(arg);
            }
        }
    }
}

//! Keeps each look at a term within time and stack.
//!
//! Values share their parts: after `match kdf(?k0, ?k0) = ?k1` and 31 more such lines, the last key is a tree
//! of 2³² leaves. So once one look has visited many nodes, answers are kept until the heap changes.

use std::cell::{Cell, RefCell};
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Heap, Parts, Ref};
use crate::kernel::Symbol;
use crate::protocol::search::Gap;

/// The visits after which it pays to keep answers.
const UNKEPT: u32 = 512;

/// What is asked about one or two terms.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Look {
    Same,
    MayUnify,
    Lacks {
        in_sums_too: bool,
    },
    BlankAtom,
    Ease,
    /// To a target with this head, which may or may not be in a variable.
    Ways(Option<Symbol>, bool),
    /// Those of a sum of this operator, or of the exponent of a power.
    Parts(Symbol),
}

type Table<V> = RefCell<FxHashMap<(Look, [Ref; 2]), V>>;

#[derive(Default)]
pub struct Looks {
    visits: Cell<u32>,
    /// The visits to large terms that the owner has not yet counted.
    pub effort: Cell<u64>,
    flags: Table<bool>,
    counts: Table<u32>,
    sums: Table<Parts>,
}

/// What a look gives. One that is cut short gives the default.
pub trait Answer: Clone + Default {
    fn table(looks: &Looks) -> &Table<Self>;
}

impl Answer for bool {
    fn table(looks: &Looks) -> &Table<Self> {
        &looks.flags
    }
}

impl Answer for u32 {
    fn table(looks: &Looks) -> &Table<Self> {
        &looks.counts
    }
}

impl Answer for Parts {
    fn table(looks: &Looks) -> &Table<Self> {
        &looks.sums
    }
}

impl Looks {
    #[inline]
    pub fn forget(&mut self) {
        if self.visits.get() >= UNKEPT {
            *self = Self { effort: self.effort.clone(), ..Self::default() };
        }
    }
}

#[inline(always)]
pub fn stack_top() -> usize {
    let local = 0_u8;
    std::ptr::from_ref(&local).addr()
}

impl Heap<'_> {
    #[inline(always)]
    pub fn look<V: Answer>(&self, look: Look, terms: [Ref; 2], answer: impl Fn() -> V) -> V {
        let visits = self.looks.visits.get();
        if visits >= UNKEPT || stack_top() <= self.floor {
            return self.recall((look, terms), &answer);
        }
        self.looks.visits.set(visits + 1);
        let answer = answer();
        if visits == 0 && self.looks.visits.get() < UNKEPT {
            self.looks.visits.set(0);
        }
        answer
    }

    #[cold]
    fn recall<V: Answer>(&self, key: (Look, [Ref; 2]), answer: &dyn Fn() -> V) -> V {
        self.looks.visits.set(UNKEPT);
        self.looks.effort.update(|effort| effort + 1);
        let table = V::table(&self.looks);
        if let Some(known) = table.borrow().get(&key) {
            return known.clone();
        }
        if !self.has_stack() || !self.has_budget() {
            return V::default();
        }
        let answer = answer();
        table.borrow_mut().insert(key, answer.clone());
        answer
    }

    /// Whether work may go deeper. If not, that is a gap.
    #[inline]
    pub fn has_stack(&self) -> bool {
        let has_stack = stack_top() > self.floor;
        if !has_stack {
            self.miss(Gap::Depth);
        }
        has_stack
    }

    /// Whether work may go on. If not, that is a gap.
    pub fn has_budget(&self) -> bool {
        self.compiled.budget.poll().map_err(|stop| self.miss(Gap::Stop(stop))).is_ok()
    }
}

/// What a walk has come to before. It starts to note that only when the walk gets long.
pub struct Seen<K>(u32, FxHashSet<K>);

impl<K: Hash + Eq> Seen<K> {
    #[inline]
    pub fn new() -> Self {
        Self(0, FxHashSet::default())
    }

    #[inline]
    pub fn may_be_new(&mut self, key: K) -> bool {
        self.0 += 1;
        self.0 <= 32 || self.1.insert(key)
    }
}

//! How far a term or a clause is from the problem as it was given, and which rule took it there.

use crate::deduce::trail::Marks;
use crate::kernel::{RewriteRule, Store, Term};

/// A rewrite rule, as a clause remembers it.
#[derive(Clone, Copy)]
pub struct Cause {
    /// Its position among the rules in force.
    pub position: u32,
    /// Whether it puts a variable deeper than it found it. Only such a rule can make ever larger terms.
    pub deepens: bool,
}

impl Cause {
    pub fn of(store: &Store, rule: RewriteRule, position: u32) -> Self {
        let deepens = |&variable: &Term| {
            let found = store.args(rule.left).iter().filter_map(|&arg| depth(store, arg, variable));
            depth(store, rule.right, variable) > found.min()
        };
        Self { position, deepens: store.variables(&[rule.right]).iter().any(deepens) }
    }
}

/// How deep `variable` lies in a side of a rule, at most.
fn depth(store: &Store, side: Term, variable: Term) -> Option<usize> {
    let below = store.args(side).iter().filter_map(|&arg| depth(store, arg, variable));
    if side == variable { Some(0) } else { below.max().map(|depth| depth + 1) }
}

#[derive(Clone, Copy, Default)]
pub struct Lineage {
    /// 0 within the given problem, 1 outside it, and one more for each step that could go on for ever.
    pub level: u32,
    /// The deepening rules on the way, one bit each.
    rules: u64,
    /// The last of them to come up twice.
    pub culprit: Option<u32>,
}

impl Lineage {
    pub fn merged(self, other: Self) -> Self {
        let further = if self.level < other.level { other } else { self };
        Self { rules: self.rules | other.rules, ..further }
    }

    pub fn outside(self) -> Self {
        Self { level: self.level.max(1), ..self }
    }

    pub fn grown(self, cause: Cause) -> Self {
        let bit = u64::from(cause.deepens) << (cause.position % u64::BITS);
        let culprit = if self.rules & bit == 0 { self.culprit } else { Some(cause.position) };
        Self { level: self.level + 1, rules: self.rules | bit, culprit }
    }
}

/// The lineage of each subterm of the terms that are held, wanted or derived.
pub type Lineages = Marks<Option<Lineage>>;

impl Lineages {
    pub fn level(&self, term: Term) -> u32 {
        self.get(term).map_or(0, |lineage| lineage.level)
    }

    /// Gives a lineage to the parts of `root` that have none, and counts those of level 0. Since the
    /// parts are marked too, a term that the calculus takes out of a derived pair cannot pass for given.
    pub fn mark(&mut self, store: &Store, root: Term, least: Lineage) -> u64 {
        let mut pending: smallvec::SmallVec<[(Term, bool); 16]> =
            smallvec::smallvec![(root, false)];
        let mut given = 0;
        while let Some((term, is_entered)) = pending.pop() {
            if is_entered {
                let parts = store.args(term).iter().filter_map(|&arg| self.get(arg));
                let lineage = parts.fold(least, Lineage::merged);
                given += u64::from(lineage.level == 0);
                self.set(term, Some(lineage));
            } else if self.get(term).is_none() {
                pending.push((term, true));
                pending.extend(store.args(term).iter().map(|&arg| (arg, false)));
            }
        }
        given
    }
}

//! Derivations: immutable trees of rules that share their unchanged parts.
//!
//! A step holds no sequent. Sequents follow from the end sequent, so weakening costs nothing.

use std::rc::Rc;

use smallvec::SmallVec;

use super::Rule;
use crate::kernel::term::{Context, Term};

#[derive(Clone)]
pub struct Derivation(Rc<Step>);

struct Step {
    rule: Rule,
    premises: SmallVec<[Derivation; 2]>,
    size: u32,
    height: u32,
    cuts: u32,
    /// Whether no left rule is misplaced.
    is_ordered: bool,
}

impl Derivation {
    #[inline]
    pub fn new(rule: Rule, premises: impl IntoIterator<Item = Self>) -> Self {
        let mut kept = SmallVec::new();
        premises.into_iter().for_each(|premise| kept.push(premise));
        Self::over(rule, kept)
    }

    #[inline]
    fn over(rule: Rule, premises: SmallVec<[Self; 2]>) -> Self {
        let cuts = u32::from(matches!(rule, Rule::Cut(_)));
        let mut step = Step { rule, premises, size: 1, height: 1, cuts, is_ordered: true };
        for Self(premise) in &step.premises {
            step.size = step.size.saturating_add(premise.size);
            step.cuts = step.cuts.saturating_add(premise.cuts);
            step.height = step.height.max(premise.height + 1);
            step.is_ordered &= premise.is_ordered;
        }
        step.is_ordered &= step.misplaced_premise().is_none();
        Self(Rc::new(step))
    }

    /// A rule over a side premise and a main one.
    #[inline]
    pub fn branching(rule: Rule, side: Self, main: Self) -> Self {
        Self::over(rule, [side, main].into())
    }

    /// `id` on a member of Γ.
    #[inline]
    pub fn member(term: Term) -> Self {
        Self::id(Context::Hole(term))
    }

    #[inline]
    pub fn id(context: Context) -> Self {
        let (rule, premises) = (Rule::Id(context), SmallVec::new());
        Self(Rc::new(Step { rule, premises, size: 1, height: 1, cuts: 0, is_ordered: true }))
    }

    #[inline]
    pub fn rule(&self) -> &Rule {
        &self.0.rule
    }

    #[inline]
    pub fn premises(&self) -> &[Self] {
        &self.0.premises
    }

    /// The same rule over other premises. Nothing is copied if they are the same ones.
    pub fn with_premises(&self, premises: &[Self]) -> Self {
        if self.premises().iter().map(Self::address).eq(premises.iter().map(Self::address)) {
            return self.clone();
        }
        Self::new(self.rule().clone(), premises.iter().cloned())
    }

    /// The number of steps, counted as a tree.
    pub fn size(&self) -> u64 {
        self.0.size.into()
    }

    /// The length of a longest branch.
    pub fn height(&self) -> u32 {
        self.0.height
    }

    pub fn cuts(&self) -> u64 {
        self.0.cuts.into()
    }

    /// Whether this is a normal derivation in the sense of Section 4.
    pub fn is_normal(&self) -> bool {
        self.0.is_ordered && self.0.cuts == 0
    }

    /// Whether it would be normal, but for its cuts.
    pub fn is_ordered(&self) -> bool {
        self.0.is_ordered
    }

    /// The first premise that ends in a left rule where a normal derivation allows none.
    pub fn misplaced_premise(&self) -> Option<usize> {
        self.0.misplaced_premise()
    }

    /// Whether a left rule that ends premise `index` would keep this step from being normal.
    pub fn forbids_left_rule_at(&self, index: usize) -> bool {
        self.0.forbids_left_rule_at(index)
    }

    /// The same for every handle on one step, and different for any other live step.
    pub fn address(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    /// Every step, conclusion before premises and left before right.
    pub fn steps(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let step = pending.pop()?;
            pending.extend(step.premises().iter().rev());
            Some(step)
        })
    }
}

impl Step {
    fn forbids_left_rule_at(&self, index: usize) -> bool {
        matches!(self.rule, Rule::Right(_))
            || (self.rule.is_left() && self.premises.len() == 2 && index == 0)
    }

    #[inline(always)]
    fn misplaced_premise(&self) -> Option<usize> {
        (0..self.premises.len()).find(|&index| {
            self.forbids_left_rule_at(index) && self.premises[index].rule().is_left()
        })
    }
}

impl Drop for Step {
    // A derivation is as deep as it is long, so the default drop would overflow the stack.
    fn drop(&mut self) {
        if self.height <= 32 {
            return;
        }
        let mut pending: SmallVec<[Derivation; 8]> = self.premises.drain(..).collect();
        while let Some(Derivation(step)) = pending.pop() {
            if let Some(mut step) = Rc::into_inner(step) {
                pending.extend(step.premises.drain(..).rev());
                step.height = 0;
            }
        }
    }
}

impl std::fmt::Debug for Derivation {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_list().entries(self.steps().map(Self::rule)).finish()
    }
}

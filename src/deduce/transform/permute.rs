//! The permutations of Section 4. Each moves one left rule down, below a rule that it may not be above.
//!
//! `pR` over a `pL` in its first premise becomes that `pL` over `pR`: the pair is split before the goal
//! is, and the second premise gains two members that it does not use. Repeating this leaves all the
//! left rules in one line at the bottom, which is the normal form.

use crate::kernel::{Derivation, Rule};

#[derive(Clone, Debug)]
pub struct Permutation {
    /// The left rule that moves down.
    pub moved: Rule,
    /// A right rule, or a branching left rule whose left premise ended in `moved`.
    pub passed: Rule,
}

impl Permutation {
    pub fn name(&self) -> &'static str {
        if self.passed.is_left() { "left below left" } else { "left below right" }
    }
}

/// The first premise that ends in a left rule where none may be. A kept cut counts as a left rule.
pub(super) fn misplaced_premise(step: &Derivation) -> Option<usize> {
    let is_misplaced_cut = |(at, premise): (usize, &Derivation)| {
        step.forbids_left_rule_at(at) && matches!(premise.rule(), Rule::Cut(_))
    };
    step.misplaced_premise()
        .or_else(|| step.premises().iter().enumerate().position(is_misplaced_cut))
}

/// Swaps a step with the left rule that is misplaced above it. The other premise is weakened,
/// which changes none of its steps.
pub(super) fn permute(step: &Derivation) -> Option<(Derivation, Permutation)> {
    let index = misplaced_premise(step)?;
    let upper = &step.premises()[index];
    let (main, side) = upper.premises().split_last()?;
    let mut premises: smallvec::SmallVec<[Derivation; 2]> = step.premises().into();
    premises[index] = main.clone();
    let passed = Derivation::new(step.rule().clone(), premises);
    let result = Derivation::new(upper.rule().clone(), side.iter().cloned().chain([passed]));
    Some((result, Permutation { moved: upper.rule().clone(), passed: step.rule().clone() }))
}

//! The checker: every step of a derivation is an instance of a rule.

use super::identity::Filled;
use super::rule::{Shape, checked_shape};
use super::{Derivation, Gamma, Rule, Sequent, Violation};
use crate::kernel::limits::{self, Stop};
use crate::kernel::term::{Store, Term};

const LOOK_AHEAD: u32 = 64;

/// A derivation that [`check`] has accepted. There is no other way to make one.
#[derive(Clone, Debug)]
pub struct Theorem {
    sequent: Sequent,
    derivation: Derivation,
}

impl Theorem {
    pub fn sequent(&self) -> &Sequent {
        &self.sequent
    }

    pub fn goal(&self) -> Term {
        self.sequent.goal()
    }

    /// Whether its goal follows from the terms that one `has`, under the declarations now in force.
    /// The caller may name a sequent whose Γ it `had` already, and then only the rest is looked at.
    pub fn holds_in(
        &self,
        store: &Store,
        has: impl Fn(Term) -> bool,
        had: Option<&Sequent>,
    ) -> bool {
        self.sequent.is_under(&store.signature)
            && self.sequent.gamma_beyond(had).into_iter().all(has)
    }

    pub fn derivation(&self) -> &Derivation {
        &self.derivation
    }
}

/// The first step that is not an instance of its rule.
#[derive(Clone, Debug)]
pub struct Rejection {
    /// The step's place in [`Derivation::steps`].
    pub position: usize,
    pub rule: Rule,
    pub goal: Term,
    pub violation: Violation,
}

/// Checks that `derivation` proves Γ ⊢ `goal`. Γ is left as it was.
pub fn check(
    store: &mut Store,
    gamma: &mut Gamma,
    goal: Term,
    derivation: Derivation,
) -> Result<Theorem, Rejection> {
    let base = gamma.len();
    // Each with the length of Γ below it, and what it adds to that.
    let mut pending = vec![(&derivation, base, [None; 2], goal)];
    let (mut position, mut filled) = (0, Filled::default());
    while let Some((step, below, [first, second], goal)) = pending.pop() {
        if step.height().is_multiple_of(LOOK_AHEAD) {
            anticipate(store, step);
        }
        gamma.truncate(below);
        gamma.extend(first);
        gamma.extend(second);
        let checked = check_step(store, gamma, goal, step, &mut filled);
        let Shape { side, main, adds } = checked.map_err(|violation| {
            gamma.truncate(base);
            Rejection { position, rule: step.rule().clone(), goal, violation }
        })?;
        if let (Some(goal), Some(last)) = (main, step.premises().last()) {
            pending.push((last, gamma.len(), adds, goal));
        }
        if let Some(goal) = side {
            pending.push((&step.premises()[0], gamma.len(), [None; 2], goal));
        }
        position += 1;
    }
    gamma.truncate(base);
    Ok(Theorem { sequent: Sequent::new(store, gamma, goal), derivation })
}

/// Brings the terms of the next steps into the processor's cache, so that the waits for them overlap.
fn anticipate(store: &Store, step: &Derivation) {
    let branch = std::iter::successors(Some(step), |step| step.premises().last());
    for term in branch.take(LOOK_AHEAD as usize).filter_map(|step| step.rule().term()) {
        std::hint::black_box(store.head(term));
    }
}

#[inline(always)]
fn check_step(
    store: &mut Store,
    gamma: &mut Gamma,
    goal: Term,
    step: &Derivation,
    filled: &mut Filled,
) -> Result<Shape, Violation> {
    store.budget.poll().map_err(Violation::Stop)?;
    if step.size() > limits::PROOF_STEPS {
        return Err(Violation::Stop(Stop::ProofSize));
    }
    let shape = checked_shape(store, gamma, goal, step.rule(), filled)?;
    let count = usize::from(shape.side.is_some()) + usize::from(shape.main.is_some());
    if count == step.premises().len() { Ok(shape) } else { Err(Violation::PremiseCount) }
}

//! The checker: every step of a derivation is an instance of a rule.

use super::identity::Filled;
use super::rule::premises_with;
use super::{Derivation, Gamma, Premise, Rule, Violation};
use crate::kernel::limits::{self, Stop};
use crate::kernel::term::{Store, Term};

/// A derivation that [`check`] has accepted. There is no other way to make one.
#[derive(Clone, Debug)]
pub struct Theorem {
    goal: Term,
    derivation: Derivation,
}

impl Theorem {
    pub fn goal(&self) -> Term {
        self.goal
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
    let mut pending = vec![(&derivation, base, Premise { adds: Default::default(), goal })];
    let (mut position, mut filled) = (0, Filled::default());
    while let Some((step, below, sequent)) = pending.pop() {
        gamma.truncate(below);
        gamma.extend(sequent.adds.iter().copied());
        match check_step(store, gamma, sequent.goal, step, &mut filled) {
            Ok(mut sequents) => {
                while let Some(sequent) = sequents.pop() {
                    pending.push((&step.premises()[sequents.len()], gamma.len(), sequent));
                }
            }
            Err(violation) => {
                gamma.truncate(base);
                let (rule, goal) = (step.rule().clone(), sequent.goal);
                return Err(Rejection { position, rule, goal, violation });
            }
        }
        position += 1;
    }
    gamma.truncate(base);
    Ok(Theorem { goal, derivation })
}

fn check_step(
    store: &mut Store,
    gamma: &mut Gamma,
    goal: Term,
    step: &Derivation,
    filled: &mut Filled,
) -> Result<super::Premises, Violation> {
    store.budget.poll().map_err(Violation::Stop)?;
    if step.size() > limits::PROOF_STEPS {
        return Err(Violation::Stop(Stop::ProofSize));
    }
    let sequents = premises_with(store, gamma, goal, step.rule(), filled)?;
    if sequents.len() == step.premises().len() {
        Ok(sequents)
    } else {
        Err(Violation::PremiseCount)
    }
}

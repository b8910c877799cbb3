//! The decision procedure, and the questions that are answered from its saturated state.
//!
//! Nothing here is trusted: a derivation or a refutation still has to pass the kernel.

mod elementary;
mod explain;
mod extract;
mod hint;
mod idle;
mod knowledge;
mod layers;
mod leaks;
mod plain;
mod refute;
mod saturate;

pub use explain::{Finding, Reason};
pub use hint::{Hint, Hints};
pub use knowledge::{How, Knowledge, Lock};
pub use leaks::{Leaks, MOST_LEAKS};
pub use refute::{Argument, Invariant, Obstacle, Sums};

use crate::deduce::theory::{Reach, Theories};
use crate::kernel::{
    self, Derivation, Filled, Gamma, Left, Prefix, Premises, Result, Rule, Stop, Store, Symbol,
    Term, Violation,
};
use layers::{Incremental, Layers};
use saturate::Saturation;

/// A Γ, and what has been worked out about it. After a change to Γ, only the difference is redone.
#[derive(Default)]
pub struct Prover {
    pub gamma: Gamma,
    /// The members before this position change rarely, so work on them is kept apart.
    pub settled: usize,
    saturation: Layers<Saturation>,
    elementary: Layers<elementary::Elementary>,
    /// The parts of the contexts in earlier steps by hand.
    filled: Filled,
    /// For each left rule, the members worth applying it to, as of some prefixes of Γ.
    unopened: [Vec<(Prefix, Vec<Term>)>; Left::ALL.len()],
    parents: explain::Parents,
    slice_positions: Vec<u32>,
    /// What the last no rested on.
    closed: Box<refute::Kept>,
}

impl Prover {
    /// For a Γ that starts with these members, and keeps them.
    pub fn over(members: &[Term]) -> Self {
        let gamma = Gamma::of(members.iter().copied());
        Self { settled: gamma.len(), gamma, ..Self::default() }
    }

    /// Drops all but Γ, as is needed after a declaration, or when work was stopped half-way.
    pub fn forget_work(&mut self) {
        let gamma = Gamma::of(self.gamma.members().iter().copied());
        *self = Self { gamma, settled: self.settled, ..Self::default() };
    }

    /// The saturation of Γ, ready to take goals. With `fresh`, it has none from earlier questions.
    fn saturated(&mut self, store: &mut Store, fresh: bool) -> Result<&mut Saturation> {
        self.saturation.over(store, &self.gamma, self.settled, fresh)
    }

    /// Whether Γ ⊢ `goal`. A no comes only from a complete search.
    pub fn is_derivable(&mut self, store: &mut Store, goal: Term) -> Result<bool> {
        if self.gamma.contains(goal) {
            return Ok(true);
        }
        match self.saturated(store, false)?.decide(store, goal) {
            // The hard sum may belong to an earlier goal.
            Err(Stop::AcSearch) => self.saturated(store, true)?.decide(store, goal),
            verdict => verdict,
        }
    }

    /// A derivation of Γ ⊢ `goal`, if there is one. It is normal, unless it needs a cut.
    pub fn prove(&mut self, store: &mut Store, goal: Term) -> Result<Option<Derivation>> {
        let Some(found) = self.find(store, goal)? else { return Ok(None) };
        Ok(Some(self.plainer(store, goal, &found)?.unwrap_or(found)))
    }

    /// The same, for a derivation that nobody will read.
    pub fn find(&mut self, store: &mut Store, goal: Term) -> Result<Option<Derivation>> {
        if self.gamma.contains(goal) {
            return Ok(Some(Derivation::member(goal)));
        }
        // A subterm of an earlier goal could bring in a `gs` whose side condition fails here.
        let saturation = self.saturation.over(store, &self.gamma, self.settled, true)?;
        if !saturation.decide(store, goal)? {
            return Ok(None);
        }
        let Self { gamma, slice_positions: positions, .. } = self;
        let mut found = extract::derivation(store, gamma, saturation, positions, goal)?;
        // The detour that was found first may not be needed. Without any, `gs` is all that there is. But
        // `sign_L` asks for a key that may be no subterm: if a rule gave it, there may still be another way.
        for is_confined in [false, true] {
            let is_cut_on_key = |step: &Derivation| matches!(*step.rule(), Rule::Cut(key) if store.head(key) == Symbol::PUB);
            if found.cuts() == 0 || (is_confined && !found.steps().any(is_cut_on_key)) {
                break;
            }
            let subterms = store.subterms(gamma.members().iter().copied().chain([goal]), |_| true);
            let mut analytic = Saturation::new(store, Reach::Contexts);
            if is_confined {
                analytic.theories = Theories::confined(store, subterms.clone());
            }
            analytic.assume(store, gamma.members())?;
            analytic.consider(store, &subterms)?;
            if analytic.is_known(goal) {
                found = extract::derivation(store, gamma, &analytic, positions, goal)?;
            }
        }
        Ok(Some(found))
    }

    /// The premises of `rule` over Γ ⊢ `goal`, if its side conditions hold.
    pub fn premises(
        &mut self,
        store: &mut Store,
        goal: Term,
        rule: &Rule,
    ) -> Result<Premises, Violation> {
        kernel::premises(store, &mut self.gamma, goal, rule, &mut self.filled)
    }
}

//! The checker for 𝒩, the paper's Figure 1.
//!
//! A derivation in 𝒩 is written as its recipe: an unreduced term with one symbol for each rule,
//! whose leaves are members of Γ. A repeated subderivation is then a shared subterm.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Gamma;
use super::identity::can_apply;
use crate::kernel::limits::Stop;
use crate::kernel::term::{Store, Symbol, Term};

/// A derivation in 𝒩 that [`check`] has accepted.
#[derive(Debug)]
pub struct Natural {
    recipe: Term,
    conclusions: IndexMap<Term, Term, FxBuildHasher>,
}

impl Natural {
    pub fn recipe(&self) -> Term {
        self.recipe
    }

    /// The normal form of what a subderivation proves.
    pub fn conclusion(&self, step: Term) -> Term {
        self.conclusions[&step]
    }

    /// Whether it rests on open goals, and so proves nothing yet.
    pub fn is_open(&self, store: &Store) -> bool {
        self.steps().any(|step| store.head(step) == Symbol::OPEN)
    }

    /// Each distinct subderivation, premises first.
    pub fn steps(&self) -> impl DoubleEndedIterator<Item = Term> + ExactSizeIterator {
        self.conclusions.keys().copied()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// This step is not an instance of its rule, or the last step does not prove the goal.
    Invalid(Term),
    Stop(Stop),
}

/// The subderivations directly above `step`.
pub fn premises(store: &Store, step: Term) -> &[Term] {
    if matches!(store.head(step), Symbol::HOLE | Symbol::OPEN) { &[] } else { store.args(step) }
}

/// Checks that `recipe` proves Γ ⊢ `goal`, given its open goals if it has any.
pub fn check(store: &mut Store, gamma: &Gamma, goal: Term, recipe: Term) -> Result<Natural, Fault> {
    let mut conclusions = IndexMap::<Term, Term, FxBuildHasher>::default();
    for step in store.subterms([recipe], |step| !premises(store, step).is_empty()) {
        store.budget.poll().map_err(Fault::Stop)?;
        let proved: Vec<Term> =
            premises(store, step).iter().map(|step| conclusions[step]).collect();
        let conclusion = conclude(store, gamma, step, &proved).map_err(Fault::Stop)?;
        conclusions.insert(step, conclusion.ok_or(Fault::Invalid(step))?);
    }
    if conclusions[&recipe] == goal {
        Ok(Natural { recipe, conclusions })
    } else {
        Err(Fault::Invalid(recipe))
    }
}

/// What the last rule of `step` concludes from `proved`. The rule ≈ is the normal form after f_I.
fn conclude(
    store: &mut Store,
    gamma: &Gamma,
    step: Term,
    proved: &[Term],
) -> Result<Option<Term>, Stop> {
    let rule = store.head(step);
    Ok(match store.signature.theory(rule) {
        Some(theory) => can_apply(store, theory, step)
            .then(|| store.normal_with_args(step, proved))
            .transpose()?,
        None if rule == Symbol::HOLE => Some(store.args(step)[0]).filter(|&m| gamma.contains(m)),
        None if rule == Symbol::OPEN => Some(store.args(step)[0]),
        None if rule.is_buildable() => Some(store.construct(rule, proved)),
        None => eliminate(store, rule, proved),
    })
}

/// What an elimination rule concludes from its premises, if they fit it.
pub fn eliminate(store: &mut Store, rule: Symbol, proved: &[Term]) -> Option<Term> {
    let unlock = |[message, key]: [Term; 2], given: Term| (key == given).then_some(message);
    match (rule, proved) {
        (Symbol::FST, &[pair]) => Some(store.binary(pair, Symbol::PAIR)?[0]),
        (Symbol::SND, &[pair]) => Some(store.binary(pair, Symbol::PAIR)?[1]),
        (Symbol::DEC, &[cipher, key]) => unlock(store.binary(cipher, Symbol::ENC)?, key),
        (Symbol::UNBLIND, &[blinded, key]) => unlock(store.binary(blinded, Symbol::BLIND)?, key),
        (Symbol::READ_SIGNED, &[signed, public]) if store.head(public) == Symbol::PUB => {
            unlock(store.binary(signed, Symbol::SIGN)?, store.args(public)[0])
        }
        (Symbol::READ_SIGNED, &[signed]) if store.signature.signatures_reveal() => {
            Some(store.binary(signed, Symbol::SIGN)?[0])
        }
        (Symbol::UNBLIND_SIGNED, &[signed, given]) => {
            let [message, factor, key] = store.signed_blind(signed)?;
            (factor == given).then(|| store.construct(Symbol::SIGN, &[message, key]))
        }
        _ => None,
    }
}

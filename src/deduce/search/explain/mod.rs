//! The reason for a no: a short attempted derivation, annotated where it is stuck.
//!
//! A goal can be taken out of a known term, or built. For `enc(s, <k, n>), k ⊬ s`, the nearest known term
//! around `s` is the cipher, which lacks `<k, n>`; `pR` would build that but for `n`; and nothing holds `n`.
//! Each missing term is explained in turn, to a fixed depth. A lock is named only if opening it would
//! lead to the goal: `sign(pk(x), ca)` is no way to `x`, so `pub(ca)` is not missed.

mod building;
mod holders;
mod taking;

use rustc_hash::FxHashSet;

use super::Prover;
use super::knowledge::Lock;
use super::knowledge::openings::Openings;
use super::saturate::Saturation;
use crate::deduce::trail::{Head, Lists};
use crate::kernel::{Gamma, Result, RewriteRule, Right, Store, Symbol, Term, TermMap};

/// Stuck goals on one branch, and in all.
const DEPTH: usize = 5;
const GOALS: usize = 12;
/// Messages or missing parts shown for one goal.
const BREADTH: usize = 3;
/// Questions about a larger Γ, for one reason.
const TRIALS: usize = 8;
/// Names of Γ that a stray name is compared with.
const NEIGHBOURS: usize = 2_000;

#[derive(Clone, Debug)]
pub enum Finding {
    /// An underivable goal. The deeper findings after it are about it.
    Stuck(Term),
    /// One that was explained before, or that is needed to derive itself.
    StuckAgain { term: Term, is_circular: bool },
    /// One that the report has no room for.
    StuckFurther(Term),
    /// A right rule would build the goal, but for the stuck parts.
    Builds(Right),
    /// A public function would, but for the stuck arguments.
    Applies(Symbol),
    /// The part of a sum that nothing in Γ accounts for.
    LeftOver(Term),
    /// A rule would give the goal as the value of `redex`. No known term fits its `unfilled` arguments.
    Rewrites { rule: RewriteRule, redex: Term, unfilled: Vec<Term> },
    /// A term of Γ with the goal's base would give it, if raised to this exponent.
    Raises { from: Term, exponent: Term },
    /// Neither the goal's base nor any power of it is known.
    NoPowerOfBase,
    /// No choice of known terms adds up to the goal in plain AC.
    NoCover,
    /// A known term has the goal inside. `member` is the member of Γ that it came from.
    HeldIn { holder: Term, member: Option<Term>, lock: Lock },
    /// This many more do.
    HeldElsewhere(usize),
    /// The goal is in Γ only where no rule reaches, such as in this term.
    OnlySealed(Term),
    /// It is only in the sum that led to it.
    NowhereElse,
    /// The goal is not in Γ. The term is a name or a constant of Γ that is spelled much like it.
    Absent(Option<Term>),
    /// `pub` has no right rule, though its argument is derivable.
    PubIsNotBuilt(Term),
    /// `enc` is symmetric: the derivable `K` does not open what `pub(K)` locks.
    EncIsSymmetric(Term),
    /// Nobody may apply this head of the goal.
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
            for &arg in store.args(term) {
                self.lists.prepend(term, self.heads.entry(arg));
            }
        }
        self.indexed = store.len();
    }

    fn of(&self, term: Term) -> impl Iterator<Item = Term> {
        self.lists.list(self.heads.get(term))
    }
}

struct Explainer<'a> {
    store: &'a mut Store,
    gamma: &'a mut Gamma,
    saturation: &'a mut Saturation,
    parents: &'a Parents,
    openings: &'a Openings,
    /// How many more questions may be asked of a larger Γ.
    trials: usize,
    explained: FxHashSet<Term>,
    branch: Vec<Term>,
    reason: Reason,
}

impl Prover {
    pub fn similar_name(&mut self, store: &Store, name: Term) -> Option<Term> {
        similar_name(store, &mut self.gamma, name)
    }

    /// Why Γ ⊢ `goal` is underivable, which it must be.
    pub fn explain(&mut self, store: &mut Store, goal: Term) -> Result<Reason> {
        let saturation = self.saturation.over(store, &self.gamma, self.settled, false)?;
        self.parents.update(store);
        let mut explainer = Explainer {
            saturation,
            openings: &Openings::new(store),
            trials: TRIALS,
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

    fn stuck(&mut self, term: Term) -> Result<()> {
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
            self.try_rewriting(term)?;
            self.try_building(term)?;
            self.branch.pop();
        }
        Ok(())
    }

    fn stuck_among(&mut self, terms: &[Term]) -> Result<()> {
        self.saturation.consider(self.store, terms)?;
        let mut missing: Vec<Term> =
            terms.iter().copied().filter(|&term| !self.saturation.is_known(term)).collect();
        missing.dedup();
        missing.into_iter().take(BREADTH).try_for_each(|term| self.stuck(term))
    }

    fn occurs(&mut self, term: Term) -> bool {
        self.gamma.has_subterm(self.store, None, term)
    }

    /// Whether `term` is in a message, or has been derived on the way.
    fn exists(&mut self, term: Term) -> bool {
        self.saturation.is_known(term) || self.occurs(term)
    }

    fn is_derivable(&mut self, term: Term) -> Result<bool> {
        self.saturation.consider(self.store, &[term]).map(|()| self.saturation.is_known(term))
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
    let constant = |term| store.signature.name(store.head(term)).trim_start_matches('$');
    let terms = store.terms_from(0).take(NEIGHBOURS).filter(|&term| store.args(term).is_empty());
    let mut near = terms.filter(|&term| is_near(store.name_text(term).unwrap_or(constant(term))));
    near.find(|&other| gamma.has_subterm(store, None, other))
}

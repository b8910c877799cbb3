//! What the intruder has learned from Γ, and what stays locked.

mod locks;
pub(super) mod openings;

use super::Prover;
use super::saturate::Origin;
use crate::deduce::theory::{SharedParts, Supply};
use crate::kernel::{Context, Left, Result, Stop, Store, Term, Theory};
pub use locks::Lock;
pub(super) use locks::{lacking, locks, unknown_part};
use openings::Openings;

/// Contexts can be as long as Γ, so only this many are worked out.
const CONTEXTS: usize = 1_000;
/// The new terms that are listed, beyond one for each subterm of Γ.
const RESULTS: usize = 100;

pub enum How {
    Opened(Left, Term),
    Solved(Theory, Option<Context>),
}

pub struct Knowledge {
    pub learned: Vec<(Term, How)>,
    pub locked: Vec<(Term, Lock)>,
    /// Whether the rules gave ever new terms, so that more may be derivable.
    pub is_cut_short: bool,
}

impl Prover {
    pub fn knowledge(&mut self, store: &mut Store) -> Result<Knowledge> {
        let subterms = store.subterms(self.gamma.members().iter().copied(), |_| true);
        let saturation = self.saturation.over(store, &self.gamma, self.settled, true)?;
        saturation.consider(store, &subterms)?;
        let is_cut_short = match saturation.require_complete() {
            Err(Stop::Unsaturated(_)) => true,
            complete => complete.map(|()| false)?,
        };
        let mut knowledge = Knowledge { learned: Vec::new(), locked: Vec::new(), is_cut_short };
        let openings = Openings::new(store);
        let mut parts = SharedParts::default();
        // Looking at the locks brings to light what the rules make of the messages, which may have no end.
        let most =
            saturation.known().len() + if is_cut_short { 0 } else { RESULTS + subterms.len() };
        for at in 0..most {
            let Some(&(term, origin)) = saturation.known().get(at) else { break };
            let time = saturation.time(term);
            let since = &|other| Some(saturation.time(other)).filter(|&since| since > 0);
            let how = match origin {
                _ if self.gamma.contains(term) => None,
                Origin::Opened { rule, principal, .. } => Some(How::Opened(rule, principal)),
                Origin::Solved(theory) => {
                    let args = store.args(term);
                    let is_just_built = store.theory(term) == Some(theory)
                        && args.iter().all(|&arg| saturation.is_known(arg));
                    let supply = &mut Supply { since, now: time, parts: &mut parts };
                    let context = (!is_just_built && knowledge.learned.len() < CONTEXTS)
                        .then(|| saturation.theories.solver(theory).witness(store, term, supply));
                    (!is_just_built).then_some(How::Solved(theory, context.transpose()?))
                }
                Origin::Assumed | Origin::Built => None,
            };
            knowledge.learned.extend(how.map(|how| (term, how)));
            let locks = locks(store, saturation, &openings, term)?;
            knowledge.locked.extend(locks.into_iter().map(|(lock, _)| (term, lock)));
        }
        Ok(knowledge)
    }
}

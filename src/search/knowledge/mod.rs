//! What the intruder has learned from Γ, and what stays locked.

use super::Prover;
use super::saturate::{Origin, Saturation, key_for};
use crate::kernel::Left;
use crate::limits::Stop;
use crate::term::{AlgebraKind, Bindings, Context, RewriteRule, Store, Symbol, Term, Theory};
use crate::theory::{SharedParts, Supply, anchors};

/// Contexts can be as long as Γ, so only this many are worked out.
const CONTEXTS: usize = 1_000;

pub enum How {
    Opened(Left, Term),
    Solved(Theory, Option<Context>),
}

/// Why a known term does not give up what is inside it.
#[derive(Clone, Debug)]
pub enum Lock {
    /// A left rule lacks this term.
    Key(Left, Term),
    /// This much of a sum is left when its derivable atoms are taken out.
    Sum(Term),
    /// Plain AC has no subtraction.
    Ac,
    /// A rewrite rule would open it, given these terms. They may have variables.
    /// With none, the term does not fit the rule.
    Rewrite(RewriteRule, Vec<Term>),
    /// A power gives its base only to one who has this exponent, and never gives the exponent.
    Power(Term),
    /// No rule opens this function.
    OneWay,
}

pub struct Knowledge {
    pub learned: Vec<(Term, How)>,
    pub locked: Vec<(Term, Lock)>,
}

impl Prover {
    pub fn knowledge(&mut self, store: &mut Store) -> Result<Knowledge, Stop> {
        let subterms = store.subterms(self.gamma.members().iter().copied(), |_| true);
        let saturation = self.saturation.over(store, &self.gamma, self.settled, true)?;
        saturation.consider(store, &subterms)?;
        saturation.require_complete()?;
        let mut knowledge = Knowledge { learned: Vec::new(), locked: Vec::new() };
        let mut parts = SharedParts::default();
        for (term, origin) in saturation.known().to_vec() {
            let time = saturation.time(term);
            let since = &|other| Some(saturation.time(other)).filter(|&since| since > 0);
            let how = match origin {
                _ if self.gamma.contains(term) => None,
                Origin::Opened { rule, principal, .. } => Some(How::Opened(rule, principal)),
                Origin::Solved(theory) => {
                    let args = store.args(term);
                    let is_just_built = store.theory(term) == Some(theory)
                        && args.iter().all(|&arg| saturation.is_known(arg));
                    let context =
                        (!is_just_built && knowledge.learned.len() < CONTEXTS).then(|| {
                            saturation.theories.witness(
                                store,
                                theory,
                                term,
                                &mut Supply { since, now: time, parts: &mut parts },
                            )
                        });
                    (!is_just_built).then_some(How::Solved(theory, context.transpose()?))
                }
                Origin::Assumed | Origin::Built => None,
            };
            knowledge.learned.extend(how.map(|how| (term, how)));
            let locks = locks(store, saturation, term)?;
            knowledge.locked.extend(locks.into_iter().map(|(lock, _)| (term, lock)));
        }
        Ok(knowledge)
    }
}

/// The locks on a known term, each with what it keeps from the intruder.
pub(super) fn locks(
    store: &mut Store,
    saturation: &mut Saturation,
    holder: Term,
) -> Result<Vec<(Lock, Term)>, Stop> {
    let args = store.args(holder).to_vec();
    saturation.consider(store, &args)?;
    if args.iter().all(|&arg| saturation.is_known(arg)) {
        return Ok(Vec::new());
    }
    let mut locks = Vec::new();
    match store.theory(holder) {
        None => {
            for rule in Left::ALL {
                if rule.fits(store, holder)
                    && let Some(key) = key_for(store, rule, holder)
                    && !saturation.is_known(key)
                    && (rule == Left::Blind2 || !saturation.is_known(args[0]))
                {
                    locks.push((Lock::Key(rule, key), args[0]));
                }
            }
        }
        Some(Theory::Sum(operator))
            if store.signature.algebra(operator).kind == AlgebraKind::Ac =>
        {
            locks.push((Lock::Ac, holder));
        }
        Some(Theory::Sum(_)) if store.head(holder) == Symbol::POWER => {
            if !saturation.is_known(args[0]) {
                locks.push((Lock::Power(args[1]), args[0]));
            }
            if !saturation.is_known(args[1]) {
                locks.push((Lock::OneWay, args[1]));
            }
        }
        Some(Theory::Sum(_)) => {
            locks.push((Lock::Sum(unknown_part(store, saturation, holder)?), holder))
        }
        Some(Theory::Rewriting) => {
            let rules: Vec<_> =
                store.signature.rewrites().flat_map(|rule| anchors(store, rule)).collect();
            let mut is_matched = false;
            let near_miss = rules
                .iter()
                .find(|anchor| store.head(anchor.pattern) == store.head(holder))
                .map(|anchor| anchor.rule);
            for anchor in rules {
                let mut bindings = Bindings::new();
                if !store.matches(anchor.pattern, holder, &mut bindings) {
                    continue;
                }
                is_matched = true;
                let result = store.instantiate(anchor.rule.right, &bindings);
                let mut missing: Vec<Term> = anchor
                    .beside
                    .iter()
                    .map(|&pattern| store.instantiate(pattern, &bindings))
                    .collect();
                missing.retain(|&term| !store.is_variable(term));
                let ground = missing.iter().copied().filter(|&term| !store.is_open(term));
                let ground: Vec<Term> = ground.chain([result]).collect();
                saturation.consider(store, &ground)?;
                missing.retain(|&term| !saturation.is_known(term));
                if !saturation.is_known(result) {
                    locks.push((Lock::Rewrite(anchor.rule, missing), result));
                }
            }
            if !is_matched {
                locks.push((
                    near_miss.map_or(Lock::OneWay, |rule| Lock::Rewrite(rule, Vec::new())),
                    holder,
                ));
            }
        }
    }
    Ok(locks)
}

/// A sum without its derivable atoms.
pub(super) fn unknown_part(
    store: &mut Store,
    saturation: &mut Saturation,
    sum: Term,
) -> Result<Term, Stop> {
    let atoms = store.args(sum).to_vec();
    saturation.consider(store, &atoms)?;
    let operator = store.head(sum);
    let parts: Vec<_> =
        store.summands(operator, sum).filter(|part| !saturation.is_known(part.atom)).collect();
    store.sum(operator, &parts)
}

//! Why a known term does not give up what is inside it.

use super::openings::Openings;
use crate::deduce::search::saturate::{Saturation, key_for};
use crate::deduce::theory::anchors;
use crate::kernel::{
    AlgebraKind, Bindings, Left, Result, RewriteRule, Store, Symbol, Term, Theory,
};

/// The known terms that are tried against a pattern.
const TRIED: usize = 2_000;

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
    /// A rule applies, but gives only this term, which is no more open.
    Becomes(RewriteRule, Term),
    /// A power gives its base only to one who has this exponent, and never gives the exponent.
    Power(Term),
    /// No rule opens this function.
    OneWay,
}

/// The locks on a known term, each with what it keeps from the intruder.
pub fn locks(
    store: &mut Store,
    saturation: &mut Saturation,
    openings: &Openings,
    holder: Term,
) -> Result<Vec<(Lock, Term)>> {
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
        Some(Theory::Sum(_)) if store.head(holder) == Symbol::POWER => {
            locks = vec![(Lock::Power(args[1]), args[0]), (Lock::OneWay, args[1])];
            locks.retain(|&(_, hidden)| !saturation.is_known(hidden));
        }
        Some(Theory::Sum(operator)) => locks.push(match store.signature.algebra(operator).kind {
            AlgebraKind::Ac => (Lock::Ac, holder),
            _ => (Lock::Sum(unknown_part(store, saturation, holder)?), holder),
        }),
        Some(Theory::Rewriting) => {}
    }
    let found = openings.of(store, holder)?;
    if found.is_empty() && store.theory(holder) == Some(Theory::Rewriting) {
        let lock = near_miss(store, holder).map(|rule| Lock::Rewrite(rule, Vec::new()));
        locks.push((lock.unwrap_or(Lock::OneWay), holder));
    }
    for opening in found {
        if !store.is_open(opening.result) {
            saturation.consider(store, &[opening.result])?;
        }
        if !saturation.is_known(opening.result) {
            let missing = lacking(store, saturation, &opening.needs)?;
            // Where a rule only repeats a left rule, one lock says it all.
            let is_repeated = |(lock, hidden): &(Lock, Term)| {
                *hidden == opening.result && matches!(lock, Lock::Key(_, key) if missing == [*key])
            };
            if !missing.is_empty() && !locks.iter().any(is_repeated) {
                locks.push((Lock::Rewrite(opening.rule, missing), opening.result));
            }
        }
    }
    Ok(locks)
}

/// A rule that opens other terms with this one's head.
fn near_miss(store: &Store, holder: Term) -> Option<RewriteRule> {
    let mut all = store.signature.rewrites().flat_map(|rule| anchors(store, rule));
    all.find(|anchor| store.head(anchor.pattern) == store.head(holder)).map(|anchor| anchor.rule)
}

/// Those of `needs` that the intruder cannot supply, whatever it chooses for their variables.
pub fn lacking(
    store: &mut Store,
    saturation: &mut Saturation,
    needs: &[Term],
) -> Result<Vec<Term>> {
    let mut missing = Vec::new();
    for &need in needs {
        if !missing.contains(&need) && !can_supply(store, saturation, need)? {
            missing.push(need);
        }
    }
    Ok(missing)
}

/// It recurses only as deep as a pattern.
fn can_supply(store: &mut Store, saturation: &mut Saturation, need: Term) -> Result<bool> {
    if !store.is_open(need) {
        return saturation.consider(store, &[need]).map(|()| saturation.is_known(need));
    }
    let fits = |&(term, _): &(Term, _)| store.matches(need, term, &mut Bindings::new());
    if store.is_variable(need) || saturation.known().iter().take(TRIED).any(fits) {
        return Ok(true);
    }
    let args = store.args(need).to_vec();
    Ok(store.signature.can_build(store.head(need)) && lacking(store, saturation, &args)?.is_empty())
}

/// A sum without its derivable atoms.
pub fn unknown_part(store: &mut Store, saturation: &mut Saturation, sum: Term) -> Result<Term> {
    let atoms = store.args(sum).to_vec();
    saturation.consider(store, &atoms)?;
    let operator = store.head(sum);
    let parts: Vec<_> =
        store.summands(operator, sum).filter(|part| !saturation.is_known(part.atom)).collect();
    store.sum(operator, &parts)
}

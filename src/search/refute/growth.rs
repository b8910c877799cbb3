//! What a closed set must take in when Γ has more members. If that fails, another set is made.

use dashu_int::ops::Abs;
use rustc_hash::FxHashSet;

use super::{Whole, advise, learned, unreported};
use crate::kernel::Gamma;
use crate::kernel::refutation::{Alias, Flaw};
use crate::limits::Stop;
use crate::search::saturate::{Origin, Saturation};
use crate::term::{AlgebraKind, Store, Summand, Symbol, Term, Theory};

/// New powers and products with more parts than this are not worth fitting into an old set.
const FITTED_PARTS: usize = 256;
/// So many of the facts seen last may have been for a goal, and have made way for others since.
const GOAL_FACTS: usize = 32;

/// The set with what the new members have brought.
pub fn grown(
    store: &mut Store,
    saturation: &mut Saturation,
    gamma: &Gamma,
    mut kept: Whole,
) -> Result<Whole, Flaw> {
    let held = news(store, saturation, gamma, &mut kept)?;
    let aliases = aliases(store, saturation, &mut kept, &held)?;
    Ok(Whole { set: kept.set.with(store, &held, &aliases, &mut advise)?, ..kept })
}

/// What has been learned from the members that `kept` does not have.
fn news(
    store: &mut Store,
    saturation: &mut Saturation,
    gamma: &Gamma,
    kept: &mut Whole,
) -> Result<Vec<Term>, Stop> {
    let start = if gamma.starts_with(kept.members) { kept.members.len } else { 0 };
    let members =
        gamma.members()[start..].iter().filter(|&&member| kept.set.verdict(member) != Some(true));
    let Some(first) = members.map(|&member| saturation.time(member) as usize - 1).min() else {
        return Ok(Vec::new());
    };
    // The search never asks for a name that only exponents have, and there an alias will not do.
    if let Some(group) = store.signature.exponents() {
        let is_own = |term| store.theory(term) == Some(Theory::Sum(group));
        let own = saturation.known()[first..]
            .iter()
            .map(|known| known.0)
            .filter(|&term| is_own(term) && !kept.set.is_held(term));
        let mut atoms = store.subterms(own.take(FITTED_PARTS + 1), is_own);
        if atoms.len() <= FITTED_PARTS {
            atoms.retain(|&atom| matches!(store.head(atom), Symbol::NAME | Symbol::POWER));
            saturation.consider(store, &atoms)?;
        }
    }
    // Nor does it ask for the rest of a sum whose alias has been learned.
    let sums = saturation.known()[first..].iter().filter_map(|known| kept.sums.get(&known.0));
    let atoms: Vec<Term> = sums.flat_map(|&sum| store.args(sum)).copied().collect();
    if !atoms.is_empty() {
        saturation.consider(store, &atoms)?;
    }
    let mut held: Vec<Term> = learned(store, &saturation.known()[first..]).collect();
    // What was outside may be in the value of an alias, and then it is not enough that it can be built.
    let built = saturation.known()[first..].iter().filter(|known| known.1 == Origin::Built);
    held.extend(built.map(|known| known.0).filter(|&term| kept.set.verdict(term) == Some(false)));
    let may_feed_a_rule = |&term: &Term| {
        kept.set.verdict(term) == Some(false)
            || (store.head(term) != Symbol::NAME && store.signature.is_mentioned(store.head(term)))
    };
    if store.signature.rewrites().next().is_some() && held.iter().any(may_feed_a_rule) {
        let facts = saturation.theories.ground_facts();
        let seen = if start == 0 { 0 } else { kept.facts.min(facts.len()) };
        held.extend(unreported(saturation, &facts[seen.saturating_sub(GOAL_FACTS)..]));
        kept.facts = facts.len();
    }
    Ok(held)
}

/// For each new sum that has an atom to itself, the value of that atom which makes the sum vanish.
fn aliases(
    store: &mut Store,
    saturation: &Saturation,
    Whole { set, sums, .. }: &mut Whole,
    held: &[Term],
) -> Result<Vec<Alias>, Stop> {
    let (mut aliases, mut taken) = (Vec::new(), FxHashSet::default());
    for &term in held.iter().filter(|&&term| set.verdict(term) != Some(true)) {
        // Once an alias is learned, its value is a new sum.
        let sum = match sums.get(&term) {
            Some(&old) => set.unaliased(store, store.head(old), term)?,
            None => term,
        };
        let operator = store.head(sum);
        if !store.is_sum(sum)
            || store.signature.algebra(operator).kind == AlgebraKind::Ac
            || store.signature.algebra(operator).has_power
        {
            continue;
        }
        let parts: Vec<Summand> = store.summands(operator, sum).collect();
        let lone = parts.chunk_by(|a, b| a.atom == b.atom).filter_map(|like| match like {
            [part] if part.degree == 0 && (&part.count).abs().is_one() => (set
                .is_free(store, part.atom)
                && !saturation.is_known(part.atom)
                && !taken.contains(&part.atom))
            .then_some(part),
            _ => None,
        });
        let lone = lone.max_by_key(|part| store.head(part.atom) == Symbol::NAME);
        if let Some(Summand { atom: name, count, .. }) = lone {
            let value = store.sum(
                operator,
                &[Summand::once(*name), Summand { atom: sum, degree: 0, count: -count }],
            )?;
            aliases.push(Alias { operator, name: *name, value });
            sums.insert(*name, sum);
            taken.extend(parts.iter().map(|part| part.atom));
        }
    }
    Ok(aliases)
}

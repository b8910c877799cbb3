//! Which held terms the others might give a second time. To ask for real takes a Γ without the term, and
//! one of those for each term at each message would make a translation cubic.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::deduce::search::Prover;
use crate::kernel::{RewriteRule, Stop, Store, Term};
use crate::protocol::narration::{is_algebraic, is_composed};

/// The members of the prover's Γ that the others may give, in some way but from their own arguments.
pub fn within_reach(
    store: &mut Store,
    prover: &mut Prover,
    opened: &FxHashSet<Term>,
) -> Result<FxHashSet<Term>, Stop> {
    let held = prover.gamma.members().to_vec();
    let is_public = |term| store.args(term).is_empty() && is_composed(store, term);
    let is_opening =
        |rule: RewriteRule| store.contains(rule.left, rule.right) || is_public(rule.right);
    if !store.signature.rewrites().all(is_opening) {
        // No rule has a name, so a name can only come out of a term that has it.
        let shut = held.iter().filter(|term| !opened.contains(term));
        let mut reach = store.subterms(shut.flat_map(|&term| store.args(term)).copied(), |_| true);
        reach.extend(held.iter().filter(|&&term| store.name_text(term).is_none()));
        return Ok(reach.into_iter().collect());
    }
    // The result of an opening was compared when it came. That leaves the sums and powers, and their atoms.
    let mut sums_with = FxHashMap::<Term, FxHashSet<Term>>::default();
    for &sum in held.iter().filter(|&&term| is_algebraic(store, term)) {
        for atom in atoms(store, sum) {
            sums_with.entry(atom).or_default().insert(sum);
        }
    }
    // Nothing cancels an unknown atom that only one sum has, so that sum neither is given nor gives.
    let mut pending: Vec<Term> = sums_with.keys().copied().collect();
    while let Some(atom) = pending.pop() {
        if let Some(&sum) = sums_with[&atom].iter().next().filter(|_| sums_with[&atom].len() == 1)
            && !prover.is_derivable(store, atom)?
        {
            for atom in atoms(store, sum) {
                sums_with.entry(atom).or_default().remove(&sum);
                pending.push(atom);
            }
        }
    }
    sums_with.retain(|_, sums| !sums.is_empty());
    Ok(sums_with.into_iter().flat_map(|(atom, sums)| sums.into_iter().chain([atom])).collect())
}

/// The parts of a sum or a power that are neither.
fn atoms(store: &Store, term: Term) -> Vec<Term> {
    let mut parts = store.subterms([term], |part| is_algebraic(store, part));
    parts.retain(|&part| !is_algebraic(store, part));
    parts
}

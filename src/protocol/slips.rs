//! Likely mistakes in a role, which change no verdict but make one mean less than it seems to.

use rustc_hash::FxHashSet;

use super::fit::is_rigid;
use crate::kernel::role::{Reception, Role};
use crate::kernel::{Store, Symbol, Term};

/// The variables that their reception does not fix, and that are later used alone; each with its stage.
pub fn loose_variables(store: &Store, role: &Role) -> Vec<(usize, Term)> {
    let (mut fixed, mut loose): (FxHashSet<Term>, Vec<_>) = (role.locals().collect(), Vec::new());
    for (position, stage) in role.stages.iter().enumerate() {
        let Some(reception) = &stage.reception else { continue };
        let tangles = fix(store, reception, &mut fixed);
        if reception.variables.iter().all(|variable| fixed.contains(variable)) {
            continue;
        }
        let later = role.stages[position..].iter().flat_map(|stage| &stage.actions);
        // A term with all the open parts of a tangle in the same way is as good as the tangle.
        let is_tangle = |term: Term| {
            let is_kept = |part: &Term| {
                !store.is_open(*part) || fixed.contains(part) || store.args(term).contains(part)
            };
            let is_within = |&own: &Term| {
                store.head(own) == store.head(term) && store.args(own).iter().all(is_kept)
            };
            tangles.contains(&term) || (store.is_sum(term) && tangles.iter().any(is_within))
        };
        let used = store.subterms(later.flat_map(|action| action.terms()), |term| !is_tangle(term));
        let is_loose = |variable: &&Term| !fixed.contains(variable) && used.contains(variable);
        loose.extend(reception.variables.iter().filter(is_loose).map(|&own| (position, own)));
        fixed.extend(&reception.variables);
    }
    loose
}

/// Adds the variables that the message determines, and gives the parts of it that have the others.
fn fix(store: &Store, reception: &Reception, fixed: &mut FxHashSet<Term>) -> Vec<Term> {
    loop {
        let (known, mut tangles) = (fixed.len(), Vec::new());
        let is_fixed = |fixed: &FxHashSet<Term>, term| {
            store.variables(&[term]).iter().all(|variable| fixed.contains(variable))
        };
        let has_fixed_side = |sides: &&[Term; 2]| sides.iter().any(|&side| is_fixed(fixed, side));
        let sides = reception.matches.iter().filter(has_fixed_side).flatten();
        let mut pending: Vec<Term> = sides.copied().chain([reception.message]).collect();
        while let Some(term) = pending.pop() {
            let open: Vec<Term> =
                store.args(term).iter().copied().filter(|&arg| !is_fixed(fixed, arg)).collect();
            if store.is_variable(term) {
                fixed.insert(term);
            } else if is_rigid(store, term)
                || (open.len() <= 1 && (store.is_sum(term) || store.head(term) == Symbol::POWER))
            {
                pending.extend(open);
            } else if !open.is_empty() {
                tangles.push(term);
            }
        }
        if fixed.len() == known {
            return tangles;
        }
    }
}

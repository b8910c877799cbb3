//! Describing a closed set whole, from the state in which a search ended.

use crate::deduce::search::saturate::{Origin, Saturation};
use crate::deduce::theory::Echelon;
use crate::kernel::refutation::{Flaw, Witness};
use crate::kernel::{AlgebraKind, Gamma, Result, Store, Symbol};

/// When random parities stand in for the rows of xor. They are faster to check, but no later row can
/// lead with an atom that they count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Parities {
    Always,
    IfDense,
    Never,
}

/// Tries the witness that is fastest to check, and if chance is against it, the exact one.
pub fn first_accepted<T>(
    store: &mut Store,
    saturation: &mut Saturation,
    gamma: &Gamma,
    parities: Parities,
    check: &mut dyn FnMut(&mut Store, Witness) -> Result<T, Flaw>,
) -> Result<T, Flaw> {
    let fast = witness(store, saturation, (gamma, gamma.len()), parities)?;
    match check(store, fast) {
        Err(Flaw::GoalInside | Flaw::NoSecret(_) | Flaw::Unopened { .. } | Flaw::Escapes(_)) => {
            let exact = witness(store, saturation, (gamma, gamma.len()), Parities::Never)?;
            check(store, exact)
        }
        done => done,
    }
}

pub fn witness(
    store: &mut Store,
    saturation: &mut Saturation,
    (gamma, len): (&Gamma, usize),
    parities: Parities,
) -> Result<Witness> {
    // The solver for powers keeps some of its findings to itself until it is asked.
    if let Some(group) = store.signature.exponents() {
        let mut powers = echelon(saturation, group).map_or(Vec::new(), |echelon| echelon.atoms);
        powers.retain(|&atom| store.head(atom) == Symbol::POWER);
        saturation.consider(store, &powers)?;
    }
    let span = |&operator: &Symbol| {
        let echelon = echelon(saturation, operator).filter(|echelon| !echelon.rows.is_empty())?;
        let is_plain_xor =
            store.signature.algebra(operator).kind == AlgebraKind::Xor && !echelon.has_degrees();
        let uses_parities =
            parities == Parities::Always || (parities == Parities::IfDense && echelon.is_dense);
        let has_parities = uses_parities && is_plain_xor;
        Some((operator, if has_parities { echelon.into_parities() } else { echelon.into_basis() }))
    };
    let spans = store.signature.algebras().iter().filter_map(span).collect();
    let is_member = |term| gamma.position(term).is_some_and(|at| at < len);
    let mut held = gamma.members()[..len].to_vec();
    // A term that was built needs to be held only if it may be in an exponent.
    let has_powers = store.signature.exponents().is_some();
    let learned = saturation.known().iter().filter(|known| has_powers || known.1 != Origin::Built);
    held.extend(learned.map(|known| known.0).filter(|&term| !is_member(term)));
    // What the rules gave that nothing else had a use for.
    let rules = saturation.theories.rules();
    held.extend(rules.ground_facts().iter().filter(|&&fact| !saturation.is_known(fact)));
    Ok(Witness { held, schemas: rules.schemas(store), spans })
}

pub fn echelon(saturation: &Saturation, operator: Symbol) -> Option<Echelon> {
    saturation.theories.echelon(operator, usize::MAX, &|atom| saturation.is_known(atom))
}

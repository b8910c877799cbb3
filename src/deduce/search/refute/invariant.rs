//! Counts that every known sum keeps to, short enough to check by hand.

use dashu_int::ops::RemEuclid;

use crate::deduce::search::Prover;
use crate::deduce::sorting;
use crate::deduce::theory::{Balanced, Echelon};
use crate::kernel::refutation::{Depths, Row, Tally};
use crate::kernel::{AlgebraKind, Count, Result, Store, Summand, Symbol, Term};

/// The reason for a no looks for an invariant among this many atoms, and shows one that has this many.
const REASON_ATOMS: usize = 200;
const REASON_WEIGHTS: usize = 6;

/// A weighted count of atoms that comes to zero in every known sum.
pub struct Invariant {
    pub operator: Symbol,
    pub weights: Vec<(Term, Count)>,
    /// Zero stands for none.
    pub modulus: Count,
    pub depths: Depths,
}

impl Invariant {
    pub(super) fn new(operator: Symbol, atoms: &[Term], tally: &Tally) -> Self {
        let mut weights: Vec<_> =
            atoms.iter().copied().zip(tally.weights.iter().cloned()).collect();
        weights.retain(|(_, weight)| !weight.is_zero());
        sorting::sort_by_key(&mut weights, |weight| weight.0);
        Self { operator, weights, modulus: tally.modulus.clone(), depths: tally.depths }
    }

    /// What the count comes to in a sum that does not keep to it.
    pub(super) fn breach(&self, sum: &[Summand]) -> Option<Count> {
        let total = |degree: u32| {
            let parts =
                sum.iter().filter(|part| self.depths == Depths::Together || part.degree == degree);
            let weighed = |part: &Summand| {
                let at = self.weights.binary_search_by_key(&part.atom, |weight| weight.0).ok()?;
                Some(&self.weights[at].1 * &part.count)
            };
            let total: Count = parts.filter_map(weighed).sum();
            if self.modulus.is_zero() { total } else { total.rem_euclid(&self.modulus).into() }
        };
        let degrees = sum.iter().map(|part| part.degree);
        let deeper = degrees.filter(|&degree| degree > 0 && self.depths == Depths::Apart);
        [0].into_iter().chain(deeper).map(total).find(|total| !total.is_zero())
    }
}

/// A tally that `sum` does not keep to. Its atoms that are not among those of `echelon` are ignored.
pub(super) fn tally_against(
    store: &Store,
    operator: Symbol,
    echelon: &Echelon,
    sum: &[Summand],
) -> Result<Option<Tally>> {
    let Echelon { atoms, rows, .. } = echelon;
    let listed = |part: &Summand| {
        Some(part.with_atom(atoms.iter().position(|&atom| atom == part.atom)? as u32))
    };
    let is_xor = store.signature.algebra(operator).kind == AlgebraKind::Xor;
    Balanced { atoms: atoms.len(), rows, is_xor, budget: &store.budget }
        .tally_against(&sum.iter().filter_map(listed).collect::<Row>())
}

impl Prover {
    /// The short invariants that an underivable goal breaks, each with what it comes to there.
    pub fn invariants(&mut self, store: &mut Store, goal: Term) -> Result<Vec<(Invariant, Count)>> {
        let saturation = self.saturation.over(store, &self.gamma, self.settled, false)?;
        saturation.consider(store, &[goal])?;
        let (is_known, mut found) = (&|atom| saturation.is_known(atom), Vec::new());
        for &operator in store.signature.algebras() {
            let Some(echelon) = saturation.theories.echelon(operator, REASON_ATOMS, is_known)
            else {
                continue;
            };
            let sum: Vec<_> = store.summands(operator, goal).collect();
            // An atom that no known sum has is reason enough.
            if sum.iter().all(|part| is_known(part.atom) || echelon.atoms.contains(&part.atom))
                && let Some(tally) = tally_against(store, operator, &echelon, &sum)?
            {
                let invariant = Invariant::new(operator, &echelon.atoms, &tally);
                let total =
                    invariant.breach(&sum).filter(|_| invariant.weights.len() <= REASON_WEIGHTS);
                found.extend(total.map(|total| (invariant, total)));
            }
        }
        Ok(found)
    }
}

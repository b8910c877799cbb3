//! Sums and powers in a case, and the tallies that say what a sum must have been made from.

use dashu_int::ops::RemEuclid;

use crate::kernel::limits::Result;
use crate::kernel::refutation::Depths;
use crate::kernel::term::{AlgebraKind, Count, Store, Summand, Symbol, Term};

/// A weighted count of atoms. It is linear, so it is zero on any sum of terms on which it is zero.
///
/// Give each ground atom the weights of all the counted atoms that it is the value of. Then the count of a
/// sum's value is that of the sum as written, unless one of its atoms is equal to a different counted atom.
#[derive(Clone, Copy, Debug)]
pub struct Tally {
    pub operator: Symbol,
    /// A sum that has each counted atom as often as its weight says.
    pub weights: Term,
    /// Zero stands for none. Under xor it is 2, whatever this says.
    pub modulus: u64,
    pub depths: Depths,
}

impl Tally {
    /// Whether the count of `sum`, as written, is not zero.
    pub fn counts(&self, store: &Store, sum: Term) -> bool {
        let is_xor = store.signature.algebra(self.operator).kind == AlgebraKind::Xor;
        let modulus = Count::from(if is_xor { 2 } else { self.modulus });
        let mut totals = std::collections::BTreeMap::<u32, Count>::new();
        for part in store.summands(self.operator, sum) {
            let degree = match self.depths {
                Depths::Outermost if part.degree > 0 => continue,
                Depths::Apart => part.degree,
                Depths::Together | Depths::Outermost => 0,
            };
            for weight in
                store.summands(self.operator, self.weights).filter(|own| own.atom == part.atom)
            {
                *totals.entry(degree).or_default() += weight.count * &part.count;
            }
        }
        totals.values().any(|total| {
            if modulus.is_zero() { !total.is_zero() } else { !total.rem_euclid(&modulus).is_zero() }
        })
    }

    /// The equations of which one must hold if the value of `sum` has another count than `sum` itself.
    pub(super) fn coincidences(&self, store: &Store, sum: Term) -> Vec<[Term; 2]> {
        let (counted, own) =
            (atoms(store, self.operator, self.weights), atoms(store, self.operator, sum));
        let pairs =
            counted.iter().flat_map(|&counted| own.iter().map(move |&atom| [atom, counted]));
        pairs.filter(|[atom, counted]| atom != counted).collect()
    }
}

/// The atoms of a sum, in an order that depends only on how they are spelt, so that a proof can be replayed.
pub fn atoms(store: &Store, operator: Symbol, sum: Term) -> Vec<Term> {
    let mut atoms: Vec<_> = store.summands(operator, sum).map(|part| part.atom).collect();
    atoms.dedup();
    let mix = |key: u64, more: u64| (key ^ more).wrapping_mul(0x100_0000_01b3).rotate_left(29);
    let mut keys = rustc_hash::FxHashMap::default();
    for part in store.subterms(atoms.iter().copied().filter(|_| atoms.len() > 1), |_| true) {
        let word = store.name_text(part).unwrap_or(store.signature.name(store.head(part)));
        let (head, args) = (
            word.bytes().map(u64::from).fold(1, mix),
            store.args(part).iter().map(|arg| keys[arg]),
        );
        let key = if store.is_sum(part) {
            mix(head, args.fold(0, u64::wrapping_add))
        } else {
            args.fold(head, mix)
        };
        keys.insert(part, key);
    }
    atoms.sort_by_key(|atom| keys.get(atom).copied());
    atoms
}

pub(super) fn difference(
    store: &mut Store,
    operator: Symbol,
    left: Term,
    right: Term,
) -> Result<Term> {
    store.sum(
        operator,
        &[Summand::once(left), Summand { atom: right, degree: 0, count: Count::NEG_ONE }],
    )
}

/// What it takes for a sum to be this atom; or for a power to be this base, which cannot become a power itself.
pub(super) fn collapse(store: &mut Store, whole: Term, part: Term) -> Result<[Term; 2]> {
    match store.binary(whole, Symbol::POWER) {
        Some([_, exponent]) => Ok([exponent, split_power(store, part)?[1]]),
        None => Ok([whole, part]),
    }
}

/// The base and the exponent. Those of a term that is no power are itself and 1.
pub(super) fn split_power(store: &mut Store, term: Term) -> Result<[Term; 2]> {
    match (store.binary(term, Symbol::POWER), store.signature.exponents()) {
        (Some(sides), _) => Ok(sides),
        (None, group) => Ok([term, group.map_or(Ok(term), |group| store.sum(group, &[]))?]),
    }
}

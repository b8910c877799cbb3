//! The side condition of `id`: M ≈ C[M₁, …, Mₖ], where C is an Eᵢ-context and each Mⱼ is in Γ.

use dashu_int::Sign;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{Gamma, Prefix, Violation};
use crate::kernel::term::{AlgebraKind, Context, Store, Summand, Symbol, Term, Theory};

/// The parts of contexts that have been filled, each with its value and the start of Γ that has its
/// holes. While Γ still starts so, a later context that shares the part need not look inside it.
#[derive(Default)]
pub struct Filled(FxHashMap<(Theory, Term), (Term, Prefix)>);

impl Filled {
    /// The normal form of a context, if it is one and its holes are in Γ.
    #[inline(always)]
    pub(super) fn fill(
        &mut self,
        store: &mut Store,
        gamma: &Gamma,
        context: &Context,
    ) -> Result<Term, Violation> {
        match *context {
            Context::Hole(term) => position(gamma, term).map(|_| term),
            Context::Sum(operator, ref holes) if can_sum(store, operator, holes) => {
                holes.iter().try_for_each(|hole| position(gamma, hole.atom).map(drop))?;
                store.sum(operator, holes).map_err(Violation::Stop)
            }
            Context::Sum(..) => Err(Violation::NotAContext),
            Context::Nested(theory, root) => self.fill_nested(store, gamma, theory, root),
        }
    }

    fn fill_nested(
        &mut self,
        store: &mut Store,
        gamma: &Gamma,
        theory: Theory,
        root: Term,
    ) -> Result<Term, Violation> {
        // A value comes with the length of the start of Γ that it needs.
        let mut values: SmallVec<[(Term, usize); 8]> = SmallVec::new();
        let mut pending: SmallVec<[(Term, bool); 8]> = smallvec![(root, false)];
        while let Some((part, is_entered)) = pending.pop() {
            if is_entered {
                store.budget.poll().map_err(Violation::Stop)?;
                let first = values.len() - store.args(part).len();
                let len = values[first..].iter().map(|value| value.1).max().unwrap_or(0);
                let args: SmallVec<[Term; 4]> =
                    values.drain(first..).map(|value| value.0).collect();
                let value = store.normal_with_args(part, &args).map_err(Violation::Stop)?;
                self.0.insert((theory, part), (value, gamma.prefix(len)));
                values.push((value, len));
            } else if let Some(held) = store.hole_content(part) {
                values.push((held, position(gamma, held)? + 1));
            } else if let Some(&(value, prefix)) = self.0.get(&(theory, part))
                && gamma.starts_with(prefix)
            {
                values.push((value, prefix.len));
            } else if can_apply(store, theory, part) {
                pending.push((part, true));
                pending.extend(store.args(part).iter().rev().map(|&arg| (arg, false)));
            } else {
                return Err(Violation::NotAContext);
            }
        }
        Ok(values[0].0)
    }
}

#[inline]
fn position(gamma: &Gamma, hole: Term) -> Result<usize, Violation> {
    gamma.position(hole).ok_or(Violation::HoleNotInGamma(hole))
}

/// Whether a context of `theory` may have the head of `part`.
pub(super) fn can_apply(store: &Store, theory: Theory, part: Term) -> bool {
    let head = store.head(part);
    store.signature.can_apply(theory, head)
        && (!store.is_sum(part)
            || can_sum(store, head, &store.summands(head, part).collect::<Vec<_>>()))
}

/// Whether a theory has the unit, inverse and homomorphism that a sum of this form needs.
fn can_sum(store: &Store, operator: Symbol, parts: &[Summand]) -> bool {
    let algebra = store.signature.algebra(operator);
    let has_unit = algebra.kind != AlgebraKind::Ac;
    (has_unit || !parts.is_empty())
        && parts.iter().all(|part| {
            (has_unit || !part.count.is_zero())
                && (algebra.kind == AlgebraKind::Group || part.count.sign() == Sign::Positive)
                && (algebra.homomorphism.is_some() || part.degree == 0)
        })
}

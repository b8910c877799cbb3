//! Putting one context into the holes of another.

use rustc_hash::FxHashMap;

use crate::kernel::{Context, Images, Result, Store, Summand, Symbol, Term};

impl Context {
    /// Puts `inner` in every hole that holds `term`. There is no result if the theories differ.
    pub fn substitute(&self, store: &mut Store, term: Term, inner: &Self) -> Result<Option<Self>> {
        Ok(match (self, inner, self.theory()) {
            (Self::Hole(held), ..) => Some(if *held == term { inner } else { self }.clone()),
            (_, _, own) if inner.theory().is_some_and(|theory| Some(theory) != own) => None,
            (Self::Sum(operator, outer), Self::Hole(other), _) => {
                Some(substitute_sum(*operator, outer, term, &[Summand::once(*other)]))
            }
            (Self::Sum(operator, outer), Self::Sum(_, inner), _) => {
                Some(substitute_sum(*operator, outer, term, inner))
            }
            (.., theory) => {
                let inner = inner.with_holes(store)?;
                let leaf =
                    &|store: &mut Store, held| if held == term { inner } else { store.hole(held) };
                let root = self.to_term(store, &mut Images::default(), leaf)?;
                theory.map(|theory| Self::nested(store, theory, root))
            }
        })
    }
}

fn substitute_sum(operator: Symbol, outer: &[Summand], term: Term, inner: &[Summand]) -> Context {
    let mut holes: Vec<Summand> = Vec::with_capacity(outer.len() + inner.len());
    let mut position = FxHashMap::default();
    let mut add = |hole: Summand| {
        // Like holes add up, so that repeated substitution cannot double the context.
        let at =
            *position.entry((hole.atom, hole.degree, hole.count.sign())).or_insert(holes.len());
        match holes.get_mut(at) {
            Some(like) => like.count += hole.count,
            None => holes.push(hole),
        }
    };
    for part in outer {
        if part.atom != term {
            add(part.clone());
            continue;
        }
        for hole in inner {
            let (degree, count) =
                (hole.degree.saturating_add(part.degree), &hole.count * &part.count);
            add(Summand { atom: hole.atom, degree, count });
        }
    }
    Context::sum(operator, holes)
}

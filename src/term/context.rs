//! E-contexts with their holes filled: the witness of an `id` step.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Store, Summand, Symbol, Term, Theory};
use crate::limits::Stop;

/// A context over one theory. The type has no way to mix two.
/// Its pointers are thin, since their size is paid for in every step of a derivation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Context {
    Hole(Term),
    /// A sum whose atoms are the holes.
    Sum(Symbol, Rc<Vec<Summand>>),
    /// Public functions over holes, with sharing. The last gate is the root.
    Circuit(Rc<Vec<Gate>>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    Hole(Term),
    /// A function applied to earlier gates.
    Apply(Symbol, SmallVec<[u32; 4]>),
}

impl Context {
    /// A sum of holes, or the bare hole if that is all it is.
    pub fn sum(operator: Symbol, holes: Vec<Summand>) -> Self {
        match &holes[..] {
            [Summand { atom, degree: 0, count }] if count.is_one() => Self::Hole(*atom),
            _ => Self::Sum(operator, holes.into()),
        }
    }

    pub fn circuit(gates: Vec<Gate>) -> Self {
        match gates.last() {
            Some(Gate::Hole(term)) => Self::Hole(*term),
            _ => Self::Circuit(gates.into()),
        }
    }

    pub fn theory(&self) -> Option<Theory> {
        match self {
            Self::Hole(_) => None,
            Self::Sum(operator, _) => Some(Theory::Sum(*operator)),
            Self::Circuit(_) => Some(Theory::Rewriting),
        }
    }

    pub fn size(&self) -> usize {
        match self {
            Self::Hole(_) => 1,
            Self::Sum(_, summands) => summands.len(),
            Self::Circuit(gates) => gates.len(),
        }
    }

    /// The terms in the holes.
    pub fn holes(&self) -> impl Iterator<Item = Term> {
        let (bare, summands, gates): (_, &[Summand], &[Gate]) = match self {
            Self::Hole(term) => (Some(*term), &[], &[]),
            Self::Sum(_, summands) => (None, summands, &[]),
            Self::Circuit(gates) => (None, &[], gates),
        };
        let in_gates = gates.iter().filter_map(|gate| match gate {
            Gate::Hole(term) => Some(*term),
            Gate::Apply(..) => None,
        });
        bare.into_iter().chain(summands.iter().map(|summand| summand.atom)).chain(in_gates)
    }

    /// The normal form of C[M₁, …, Mₖ].
    pub fn fill(&self, store: &mut Store) -> Result<Term, Stop> {
        match self {
            Self::Hole(term) => Ok(*term),
            Self::Sum(operator, summands) => store.sum(*operator, summands),
            Self::Circuit(gates) => Ok(evaluate(store, gates, |_, term| term, Store::apply)),
        }
    }

    /// The context as an unreduced term, with `leaf` of its content in place of each hole.
    pub fn to_term(
        &self,
        store: &mut Store,
        mut leaf: impl FnMut(&mut Store, Term) -> Term,
    ) -> Result<Term, Stop> {
        match self {
            Self::Hole(term) => Ok(leaf(store, *term)),
            Self::Sum(operator, summands) => {
                let parts: Vec<_> =
                    summands.iter().map(|part| part.with_atom(leaf(store, part.atom))).collect();
                store.construct_sum(*operator, &parts)
            }
            Self::Circuit(gates) => Ok(evaluate(store, gates, leaf, Store::construct)),
        }
    }

    /// The context as an unreduced term whose leaves are [`Symbol::HOLE`]s.
    pub fn with_holes(&self, store: &mut Store) -> Result<Term, Stop> {
        self.to_term(store, |store, term| store.construct(Symbol::HOLE, &[term]))
    }

    /// Puts `inner` in every hole that holds `term`. There is no result if the theories differ.
    pub fn substitute(&self, term: Term, inner: &Self) -> Option<Self> {
        match (self, inner) {
            (Self::Hole(held), _) => Some(if *held == term { inner } else { self }.clone()),
            (Self::Sum(operator, outer), Self::Hole(other)) => {
                Some(substitute_sum(*operator, outer, term, &[Summand::once(*other)]))
            }
            (Self::Sum(operator, outer), Self::Sum(same, inner)) if operator == same => {
                Some(substitute_sum(*operator, outer, term, inner))
            }
            (Self::Circuit(outer), Self::Hole(other)) => {
                Some(substitute_circuit(outer, term, &[Gate::Hole(*other)]))
            }
            (Self::Circuit(outer), Self::Circuit(inner)) => {
                Some(substitute_circuit(outer, term, inner))
            }
            _ => None,
        }
    }
}

fn evaluate(
    store: &mut Store,
    gates: &[Gate],
    mut leaf: impl FnMut(&mut Store, Term) -> Term,
    apply: fn(&mut Store, Symbol, &[Term]) -> Term,
) -> Term {
    let mut values: Vec<Term> = Vec::with_capacity(gates.len());
    for gate in gates {
        values.push(match gate {
            Gate::Hole(term) => leaf(store, *term),
            Gate::Apply(head, inputs) => {
                let args: SmallVec<[Term; 4]> =
                    inputs.iter().map(|&input| values[input as usize]).collect();
                apply(store, *head, &args)
            }
        });
    }
    values[gates.len() - 1]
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

fn substitute_circuit(outer: &[Gate], term: Term, inner: &[Gate]) -> Context {
    let mut gates = inner.to_vec();
    let mut moved_to: Vec<u32> = Vec::with_capacity(outer.len());
    for gate in outer {
        match gate {
            Gate::Hole(held) if *held == term => {
                moved_to.push(inner.len() as u32 - 1);
                continue;
            }
            Gate::Hole(_) => gates.push(gate.clone()),
            Gate::Apply(head, inputs) => {
                let inputs = inputs.iter().map(|&input| moved_to[input as usize]).collect();
                gates.push(Gate::Apply(*head, inputs));
            }
        }
        moved_to.push(gates.len() as u32 - 1);
    }
    Context::circuit(gates)
}

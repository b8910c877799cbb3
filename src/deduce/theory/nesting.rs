//! Makes a context out of a solver's single steps, sharing its parts with earlier contexts.

use smallvec::{SmallVec, smallvec};

use super::Supply;
use crate::kernel::{Context, Result, Store, Summand, Symbol, Term, Theory};

/// One symbol over terms that a solver had before.
pub enum Step {
    /// The term fills a hole.
    Held,
    /// The head of this unreduced term, over its arguments.
    Apply(Term),
    /// A sum of this operator.
    Sum(Symbol, Vec<Summand>),
    /// A term to the power of such a sum.
    Raise(Term, Symbol, Vec<Summand>),
}

impl Step {
    fn inputs(&self, store: &Store) -> SmallVec<[Term; 4]> {
        match self {
            Self::Held => SmallVec::new(),
            Self::Apply(redex) => SmallVec::from_slice(store.args(*redex)),
            Self::Sum(_, parts) => parts.iter().map(|part| part.atom).collect(),
            Self::Raise(base, _, parts) => {
                parts.iter().map(|part| part.atom).chain([*base]).collect()
            }
        }
    }

    fn over(&self, store: &mut Store, term: Term, inputs: &[Term]) -> Result<Term> {
        let sum = |store: &mut Store, operator, parts: &[Summand]| {
            let parts: Vec<_> =
                parts.iter().zip(inputs).map(|(part, &input)| part.with_atom(input)).collect();
            store.construct_sum(operator, &parts)
        };
        match self {
            Self::Held => Ok(store.hole(term)),
            Self::Apply(redex) => store.with_args(*redex, inputs),
            Self::Sum(operator, parts) => sum(store, *operator, parts),
            Self::Raise(_, operator, parts) => {
                let exponent = sum(store, *operator, parts)?;
                Ok(store.construct(Symbol::POWER, &[inputs[parts.len()], exponent]))
            }
        }
    }
}

/// The step that gave a term. It may use the other terms that pass the test.
pub type LastStep<'a> = &'a dyn Fn(&Store, Term, &dyn Fn(Term) -> bool) -> Result<Step>;

pub fn nest(
    store: &mut Store,
    theory: Theory,
    root: Term,
    supply: &mut Supply,
    last_step: LastStep,
) -> Result<Context> {
    // A part comes with the time of its latest hole.
    let mut parts: SmallVec<[(Term, u32); 8]> = SmallVec::new();
    let mut pending: SmallVec<[_; 8]> = smallvec![(root, None::<(Step, usize)>)];
    while let Some((term, entered)) = pending.pop() {
        store.budget.poll()?;
        if let Some((step, first)) = entered {
            let time = parts[first..].iter().map(|part| part.1).max().unwrap_or(0);
            let inputs: SmallVec<[Term; 4]> = parts.drain(first..).map(|part| part.0).collect();
            let part = (step.over(store, term, &inputs)?, time);
            *supply.parts.entry((theory, term)) = Some(part);
            parts.push(part);
        } else if let Some(since) = supply.at_hand(term).filter(|_| term != root) {
            parts.push((store.hole(term), since));
        } else if let Some(&Some(part)) = supply.parts.get(&(theory, term))
            && part.1 < supply.now
        {
            parts.push(part);
        } else {
            let step =
                last_step(store, term, &|other| other != root && supply.at_hand(other).is_some())?;
            let inputs = step.inputs(store);
            pending.push((term, Some((step, parts.len()))));
            pending.extend(inputs.into_iter().rev().map(|input| (input, None)));
        }
    }
    Ok(Context::nested(store, theory, parts[0].0))
}

//! Writes the JSON proof format, one entry to a line.

use std::borrow::Cow;

use super::{Array, Kind, StepEntry, TermTable};
use crate::kernel::{Rule, Stop};
use crate::session::{Picture, State};

pub fn write(state: &mut State, picture: &Picture) -> Result<String, Stop> {
    // Reading this backwards gives each step after its premises, left ones first.
    let (mut steps, mut pending) = (Vec::new(), vec![&picture.derivation]);
    while let Some(step) = pending.pop() {
        steps.push(match step.rule() {
            Rule::Id(context) => (step, Some(context.with_holes(&mut state.store)?)),
            _ => (step, None),
        });
        pending.extend(step.premises());
    }
    let store = &state.store;
    let in_steps = steps.iter().filter_map(|(step, context)| context.or(step.rule().term()));
    let gamma: Vec<_> = picture.members.terms().collect();
    let roots = gamma.iter().copied().chain([picture.goal]).chain(in_steps);
    let table = TermTable::of(store, roots.collect())?;
    let index = |term| table.index(term);
    let (mut array, mut unused) = (Array::default(), Vec::new());
    for (step, context) in steps.into_iter().rev() {
        store.budget.poll()?;
        let premises = unused.drain(unused.len() - step.premises().len()..).collect();
        let (rule, term) = (Cow::from(step.rule().spelling()), step.rule().term().map(index));
        let entry = StepEntry { rule, term, context: context.map(index), premises };
        unused.push(array.push(&entry)?);
    }
    let sequent = table.sequent(Kind::Proof, &gamma, picture.goal);
    Ok(format!("{sequent}\n \"steps\": [{}]}}\n", array.text))
}

//! Cuts on a term that is in Γ already. The right premise of one is its conclusion, and can replace it.

use crate::kernel::{Derivation, Gamma, Premise, Result, Rule, Store, Term};

enum Task<'a> {
    Visit(&'a Derivation, usize, Premise),
    Rebuild(&'a Derivation),
}

/// A derivation of Γ ⊢ `goal` without its trivial cuts, and those cuts.
pub fn without_trivial_cuts(
    store: &mut Store,
    mut gamma: Gamma,
    goal: Term,
    derivation: &Derivation,
) -> Result<(Derivation, Vec<Derivation>)> {
    let mut tasks =
        vec![Task::Visit(derivation, gamma.len(), Premise { adds: Default::default(), goal })];
    let (mut results, mut dropped) = (Vec::new(), Vec::new());
    while let Some(task) = tasks.pop() {
        store.budget.poll()?;
        match task {
            Task::Visit(step, ..) if step.cuts() == 0 => results.push(step.clone()),
            Task::Visit(mut step, below, sequent) => {
                gamma.truncate(below);
                gamma.extend(sequent.adds);
                while let Rule::Cut(term) = *step.rule()
                    && gamma.contains(term)
                {
                    dropped.push(step.clone());
                    step = &step.premises()[1];
                }
                tasks.push(Task::Rebuild(step));
                let sequents = step.rule().unchecked_premises(store, sequent.goal);
                let above = step.premises().iter().zip(sequents).rev();
                tasks.extend(above.map(|(step, sequent)| Task::Visit(step, gamma.len(), sequent)));
            }
            Task::Rebuild(step) => {
                let premises = results.split_off(results.len() - step.premises().len());
                results.push(step.with_premises(&premises));
            }
        }
    }
    Ok((results.swap_remove(0), dropped))
}

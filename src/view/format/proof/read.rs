//! Reading a proof file. Nothing in it is trusted until the kernel has checked the whole.
//!
//! A file is read into a store of its own, under its own declarations alone. So `--verify` rests on
//! `term`, `kernel` and the reader: what it prints comes from that store, not from the file's text.

use smallvec::SmallVec;

use super::{Kind, ProofFile, StepEntry, Table};
use crate::kernel::{
    self, Budget, Derivation, Gamma, Rule, RuleName, Stop, Store, Theorem, Violation, limits,
};
use crate::language::conditions::broken_condition;
use crate::language::diagnostic::{Diagnostic, clip};
use crate::language::speller::Speller;

fn invalid(place: impl std::fmt::Display, fault: impl std::fmt::Display) -> Diagnostic {
    Kind::Proof.invalid(place, fault)
}

/// A file's proof, which the kernel has accepted, and the store that it was read into.
pub fn verify(file: &ProofFile, budget: &Budget) -> Result<(Store, Theorem), Diagnostic> {
    if file.steps.len() as u64 > limits::PROOF_STEPS {
        return Err(Stop::ProofSize.into());
    }
    let in_steps = file.steps.iter().filter_map(|step| step.term);
    let messages = in_steps.chain(file.assumptions.iter().copied()).collect();
    let mut table = Table::read(budget, Kind::Proof, &file.declarations, &file.terms, messages)?;
    let mut gamma = Gamma::default();
    for (index, &id) in file.assumptions.iter().enumerate() {
        gamma.push(table.term(id, &|| format!("assumptions[{index}]"))?);
    }
    let goal = table.term(file.goal, &|| "goal".into())?;
    let derivation = derivation(&file.steps, &mut table)?;
    let mut store = table.store;
    let theorem = kernel::check(&mut store, &mut gamma, goal, derivation).map_err(|rejection| {
        let kernel::Rejection { position, rule, goal, violation } = rejection;
        if let Violation::Stop(stop) = violation {
            return stop.into();
        }
        let place = format!("steps[{}], `{}`", step_at(&file.steps, position), rule.spelling());
        invalid(place, broken_condition(Speller::plain(&store), &rule, goal, violation))
    })?;
    Ok((store, theorem))
}

fn derivation(steps: &[StepEntry], table: &mut Table) -> Result<Derivation, Diagnostic> {
    let mut unused: Vec<Option<Derivation>> = Vec::with_capacity(steps.len());
    for (index, step) in steps.iter().enumerate() {
        table.store.budget.poll()?;
        let place = || format!("steps[{index}]");
        let fault = |fault: String| invalid(place(), fault);
        let lacks = |field: &str| fault(format!("`{}` needs a `{field}`", step.rule));
        let rule = match RuleName::all().find(|name| name.spelling() == step.rule) {
            None => return Err(fault(format!("{:?} is not a rule", clip(&step.rule, 40)))),
            Some(RuleName::Right(rule)) => Rule::Right(rule),
            Some(RuleName::Id) => {
                Rule::Id(table.context(step.context.ok_or_else(|| lacks("context"))?, &place)?)
            }
            Some(name) => {
                let term = table.term(step.term.ok_or_else(|| lacks("term"))?, &place)?;
                name.on(term).ok_or_else(|| lacks("term"))?
            }
        };
        let take = |&premise: &u32| match unused.get_mut(premise as usize) {
            Some(slot) => slot.take().ok_or_else(|| fault(format!("step {premise} is used twice"))),
            None => Err(fault(format!("premise {premise} does not point to an earlier step"))),
        };
        let premises: SmallVec<[Derivation; 2]> =
            step.premises.iter().map(take).collect::<Result<_, _>>()?;
        unused.push(Some(Derivation::new(rule, premises)));
    }
    let root = unused.pop().flatten().ok_or_else(|| invalid("steps", "there are none"))?;
    let Some(index) = unused.iter().position(Option::is_some) else { return Ok(root) };
    Err(invalid(format_args!("steps[{index}]"), "it is not part of the tree under the last step"))
}

/// The index of the step that comes at `position` when the tree is read from its root.
fn step_at(steps: &[StepEntry], position: usize) -> usize {
    let mut pending = vec![steps.len() - 1];
    let mut walk = std::iter::from_fn(|| {
        let index = pending.pop()?;
        pending.extend(steps[index].premises.iter().rev().map(|&premise| premise as usize));
        Some(index)
    });
    walk.nth(position).unwrap_or_default()
}

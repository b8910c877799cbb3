//! Finds proofs of `secure`. It only chooses among the kernel's steps, so a poor choice costs time, and nothing else.

mod choice;
mod descent;
mod playing;

use std::rc::Rc;

pub use choice::Adviser;
pub use descent::Obstacle;
use playing::moves;
pub use playing::stages_in_order;

use super::confirming::Rehearsal;
use super::verdicts::{Attack, Check, Unproved};
use crate::kernel::model::{Model, Scope};
use crate::kernel::security::{Case, Misstep, Outside, Proof, Setting, Split, Step, Thesis};
use crate::kernel::trace::Refusal;
use crate::kernel::{Result, Stop, Store, limits};

/// The most work that `attack` spends on proving one claim, which takes about a second.
pub const WORK: u64 = 8_000_000;
/// What a claim gets however much those before it have used. Few need more.
const LEAST_WORK: u64 = 200_000;

/// The steps that are chosen here always apply.
pub fn stop_of(misstep: Misstep) -> Stop {
    if let Misstep::Stop(stop) = misstep { stop } else { Stop::StepCases }
}

/// Is told of each version of a proof, with the case, the step and its cases that led to it.
pub type Visitor<'a> =
    dyn FnMut(&mut Store, &Proof, Option<(&Case, &Step, &Split)>) -> Result<()> + 'a;

/// Takes the steps of `proof` again, in some setting. There is no result if one of them does not apply there.
pub fn replay(
    store: &mut Store,
    setting: Rc<Setting>,
    proof: &Proof,
    visit: &mut Visitor,
) -> Result<Option<Proof>> {
    let mut now = Proof::new(store, setting, proof.thesis().clone()).map_err(stop_of)?;
    visit(store, &now, None)?;
    for step in proof.steps().iter().collect::<Vec<_>>().into_iter().rev() {
        if let Step::Focus(position) = *step {
            let Some(focused) = now.focus(position) else { return Ok(None) };
            now = focused;
            visit(store, &now, None)?;
            continue;
        }
        let Some(case) = now.open().first().cloned() else { return Ok(None) };
        let Some(split) = choice::accepted(Split::of(store, &case, step.clone()))? else {
            return Ok(None);
        };
        now = now.after(store, split.clone()).map_err(stop_of)?;
        visit(store, &now, Some((&case, step, &split)))?;
    }
    Ok(Some(now))
}

/// The attack on a claim that a case is, with values of the intruder's own for its variables.
pub fn attack_in(store: &mut Store, thesis: &Thesis, case: &Case) -> Result<Option<Rc<Attack>>> {
    let setting = &case.setting;
    let &Thesis::Claim(number) = thesis else { return Ok(None) };
    let Some(claim) = setting.claim(number) else { return Ok(None) };
    let mut rehearsal = Rehearsal::new(setting.model(), setting.scope());
    for is_trusting in [true, false] {
        let moves = match moves(store, case, rehearsal.prover(), is_trusting) {
            Ok(Some(moves)) => moves,
            Err(stop) if !stop.is_inconclusive() => return Err(stop),
            Ok(None) | Err(_) => continue,
        };
        match rehearsal.attack(store, moves, claim) {
            Ok(Some(attack)) => return Ok(Some(attack.into())),
            Err(Refusal::Stop(stop)) if !stop.is_inconclusive() => return Err(stop),
            Ok(None) | Err(_) => {}
        }
    }
    Ok(None)
}

/// Proves the claims of one model.
pub struct Certifier {
    adviser: Adviser,
    /// Within the scope; and with as many runs as there can be.
    settings: Result<[Rc<Setting>; 2], Outside>,
    /// The work that the claims share, beyond the least that each gets. One may take half of what is left.
    spare: u64,
}

impl Certifier {
    pub fn new(store: &mut Store, model: &Model, scope: &Scope) -> Self {
        let wider = Scope { most_runs: limits::ATTACK_RUNS, ..scope.clone() };
        let mut setting = |scope| Setting::new(store, model.clone(), scope).map(Rc::new);
        let settings = setting(scope.clone()).and_then(|own| Ok([own, setting(wider)?]));
        Self { adviser: Adviser::new(model), settings, spare: 2 * (WORK - LEAST_WORK) }
    }

    /// What the kernel makes of a claim that the search found secure; or the attack that the search missed.
    pub fn check(
        &mut self,
        store: &mut Store,
        claim: usize,
        is_unbounded: bool,
    ) -> Result<Check, Rc<Attack>> {
        let [within, wider] = match self.settings.clone() {
            Ok(settings) => settings,
            Err(outside) => {
                return Ok(Check { proof: None, unproved: Some(Unproved::Outside(outside)) });
            }
        };
        let mut check = Check { proof: None, unproved: None };
        let (allowed, mut used) = (LEAST_WORK + self.spare / 2, 0);
        let spare = self.spare;
        for setting in [within, wider] {
            let (before, work) = (setting.work(), allowed.saturating_sub(used));
            self.adviser.shuns_bound = check.proof.is_some();
            let first = Proof::new(store, setting.clone(), Thesis::Claim(claim)).map_err(stop_of);
            check.unproved =
                match first.and_then(|first| self.adviser.auto(store, first, usize::MAX, work)) {
                    Ok((proof, None)) if check.proof.is_some() && proof.is_bounded() => {
                        Some(Unproved::Size)
                    }
                    Ok((proof, None)) => {
                        check.proof = proof.finished();
                        None
                    }
                    Ok((_, Some(Obstacle::Attack(attack)))) if check.proof.is_none() => {
                        return Err(attack);
                    }
                    Ok((_, Some(Obstacle::Attack(_)))) => Some(Unproved::LargerAttack),
                    Ok((_, Some(Obstacle::Stuck))) => Some(Unproved::Stuck),
                    Ok((_, Some(Obstacle::Work))) | Err(Stop::StepCases) => Some(Unproved::Size),
                    Err(stop) => Some(Unproved::Outside(Outside::Stop(stop))),
                };
            used += setting.work() - before;
            self.spare = spare.saturating_sub(used.saturating_sub(LEAST_WORK));
            if !is_unbounded || !check.proof.as_ref().is_some_and(|proof| proof.is_bounded()) {
                break;
            }
        }
        Ok(check)
    }
}

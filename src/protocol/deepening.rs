//! From a model to its verdicts. The bound goes up by one at a time, so an attack has the fewest runs, and a
//! search that is stopped still has something to say.

use std::rc::Rc;

use super::confirming::Rehearsal;
use super::proving::Certifier;
use super::rounds::{Tasks, round};
use super::search::{self, Compiled, Found, GivenRun, Question};
use super::verdicts::{Attack, Check, Doubt, Finding, Report, Unproved, Verdict};
use crate::kernel::model::{Model, NumberedClaim, Scope};
use crate::kernel::role::Role;
use crate::kernel::trace::Refusal;
use crate::kernel::{Result, Stop, Store, Term, limits};

/// The steps that are spent on a claim to see if it holds past the bound too.
const STEPS_PAST_BOUND: u64 = 400;

/// One question to the search, through all the bounds. Until a search has ended, it has settled nothing.
#[derive(Default)]
struct Inquiry<'a> {
    question: Question<'a>,
    steps: u64,
    /// A complete search has found nothing with this many runs.
    settled: usize,
    /// Whether more runs would give the search nothing more to try.
    is_closed: bool,
    /// Why the latest search was not complete.
    doubt: Option<Doubt>,
    has_plan: bool,
    attack: Option<Rc<Attack>>,
}

impl Inquiry<'_> {
    fn is_open(&self) -> bool {
        !self.is_closed && !self.has_plan
    }

    /// Whether complete searches have found nothing within the scope.
    fn is_settled(&self, scope: &Scope) -> bool {
        !self.has_plan
            && self.doubt.is_none()
            && (self.is_closed || self.settled == scope.most_runs)
    }
}

/// The verdicts on some claims of a model. The budget is the store's.
pub fn attack(
    store: &mut Store,
    tasks: &dyn Tasks,
    model: Model,
    scope: Scope,
    claims: Vec<NumberedClaim>,
) -> Result<Report> {
    let role_at = |role: &Role| model.roles().iter().position(|own| own.name == role.name);
    let bit = |&agent: &Term| 1 << model.agents().all().position(|own| own == agent).unwrap_or(0);
    let given_run = |(role, agents): &(Rc<Role>, Vec<Term>)| {
        (role_at(role).unwrap_or(0), agents.iter().map(bit).collect())
    };
    let given: Option<Vec<GivenRun>> =
        scope.given.as_ref().map(|runs| runs.iter().map(given_run).collect());
    let question = |own: &NumberedClaim| Question {
        role: role_at(&own.role).unwrap_or(0),
        claim: own.role.claims().position(|(place, _)| place == own.place),
        stage: own.place.stage,
        given: given.as_deref(),
        is_distinct: scope.is_distinct,
        ..Question::default()
    };
    // One inquiry for each claim, and then one for each stage with claims, to see if it is reached.
    let ask = |question| Inquiry { question, ..Inquiry::default() };
    let mut inquiries: Vec<_> = claims.iter().map(question).map(ask).collect();
    let place = |inquiry: &Inquiry| (inquiry.question.role, inquiry.question.stage);
    let mut stages: indexmap::IndexMap<_, _> = (inquiries.iter())
        .map(|own| (place(own), ask(Question { claim: None, ..own.question })))
        .collect();

    let mut rehearsal = Rehearsal::new(&model, &scope);
    let (roles, agents) = (model.roles(), model.agents());
    let stop = search::compile(store, rehearsal.prover(), roles, agents, scope.is_untyped)
        .and_then(|compiled| {
            for most_runs in 1..=scope.most_runs {
                let claims = inquiries.iter_mut().zip(claims.iter().map(Some));
                let all = claims.chain(stages.values_mut().map(|own| (own, None)));
                let open = all.filter(|own| own.0.is_open()).collect();
                deepen(store, (tasks, &compiled), &mut rehearsal, open, most_runs)?;
                store.budget.finish_bound(Some(most_runs));
            }
            if given.is_none() {
                look_past_bound(tasks, &compiled, &scope, &mut inquiries);
            }
            Ok(())
        })
        .err();
    store.budget.finish_bound(None);
    if let Some(stop @ Stop::AttackSize) = stop {
        return Err(stop);
    }

    let mut certifier = None;
    let finding = |(claim, inquiry): (NumberedClaim, Inquiry)| {
        let stage = &stages[&place(&inquiry)];
        let is_reached = stage.has_plan || inquiry.attack.is_some();
        let is_reached = (is_reached || stage.is_settled(&scope)).then_some(is_reached);
        let verdict = match inquiry.attack {
            Some(attack) => Verdict::Attack(attack),
            None if inquiry.is_settled(&scope) => {
                let is_unbounded = inquiry.is_closed && given.is_none();
                let certifier =
                    certifier.get_or_insert_with(|| Certifier::new(store, &model, &scope));
                match certifier.check(store, claim.number, is_unbounded) {
                    Ok(check) => secure(is_unbounded, check),
                    Err(attack) => Verdict::Attack(attack),
                }
            }
            None => Verdict::Unknown {
                doubt: inquiry.doubt.unwrap_or(Doubt::Stopped(stop.unwrap_or(Stop::Interrupted))),
                settled: inquiry.settled,
            },
        };
        Finding { claim, verdict, is_reached }
    };
    let findings = claims.into_iter().zip(inquiries).map(finding).collect();
    Ok(Report { model, scope, findings, stop: stop.or(store.budget.poll().err()) })
}

/// The proof has the last word on whether the verdict holds for any number of runs.
fn secure(is_unbounded: bool, check: Check) -> Verdict {
    if let Some(Unproved::LargerAttack) = check.unproved {
        return Verdict::Secure { is_unbounded: false, check: Check { unproved: None, ..check } };
    }
    let is_unbounded =
        is_unbounded || check.proof.as_ref().is_some_and(|proof| !proof.is_bounded());
    Verdict::Secure { is_unbounded, check }
}

/// Searches with one more run. All that was found is recorded, even if some search was stopped.
fn deepen(
    store: &mut Store,
    (tasks, compiled): (&dyn Tasks, &Compiled),
    rehearsal: &mut Rehearsal,
    open: Vec<(&mut Inquiry, Option<&NumberedClaim>)>,
    most_runs: usize,
) -> Result<()> {
    let questions: Vec<_> =
        open.iter().map(|(own, _)| (Question { most_runs, ..own.question }, own.steps)).collect();
    let mut ending = Ok(());
    for ((inquiry, claim), found) in open.into_iter().zip(round(tasks, compiled, &questions)) {
        inquiry.doubt = match (found, claim) {
            (Ok(Found::Nothing { is_closed, gap, steps }), _) => {
                (inquiry.is_closed, inquiry.steps) = (is_closed, steps);
                inquiry.settled = if gap.is_none() { most_runs } else { inquiry.settled };
                gap.map(Doubt::Gap)
            }
            (Ok(Found::Plan(_)), None) => {
                inquiry.has_plan = true;
                None
            }
            (Ok(Found::Plan(plan)), Some(claim)) => {
                match store.budget.clone().regardless(|| rehearsal.confirm(store, &plan, claim)) {
                    Ok(Some(attack)) => {
                        let has_fewest_runs = attack.runs() <= inquiry.settled + 1;
                        inquiry.attack = Some(Attack { has_fewest_runs, ..attack }.into());
                        inquiry.has_plan = true;
                        None
                    }
                    Err(Refusal::Stop(stop)) => {
                        rehearsal.prover().forget_work();
                        Some(Doubt::Stopped(stop))
                    }
                    Ok(None) | Err(_) => Some(Doubt::Unconfirmed),
                }
            }
            (Err(stop), _) => {
                ending = ending.and(Err(stop));
                Some(Doubt::Stopped(stop))
            }
        };
    }
    ending
}

/// A small search that touched the bound often closes soon after it.
fn look_past_bound(
    tasks: &dyn Tasks,
    compiled: &Compiled,
    scope: &Scope,
    inquiries: &mut [Inquiry],
) {
    let open: Vec<_> = (inquiries.iter_mut())
        .filter(|own| own.is_open() && own.is_settled(scope) && own.steps < STEPS_PAST_BOUND)
        .collect();
    let (most_runs, most_steps) = (limits::ATTACK_RUNS, Some(STEPS_PAST_BOUND));
    let questions: Vec<_> =
        open.iter().map(|own| (Question { most_runs, most_steps, ..own.question }, 0)).collect();
    for (inquiry, found) in open.into_iter().zip(round(tasks, compiled, &questions)) {
        inquiry.is_closed = matches!(found, Ok(Found::Nothing { is_closed: true, gap: None, .. }));
    }
}

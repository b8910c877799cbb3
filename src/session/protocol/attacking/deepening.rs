//! The bound goes up by one at a time, so an attack has the fewest runs, and a search that is stopped
//! still has something to say.

use crate::kernel::limits::{self, Stop};
use crate::kernel::term::Term;
use crate::protocol::search::{Compiled, Found, GivenRun, Question};
use crate::protocol::{self, NumberedClaim};
use crate::session::Session;
use crate::session::protocol::{Doubt, Finding, Scope, Verdict};

/// One question to the search, through all the bounds.
struct Inquiry<'a> {
    question: Question<'a>,
    steps: u64,
    is_over: bool,
}

/// The steps that are spent on a claim to see if it holds past the bound too.
const STEPS_PAST_BOUND: u64 = 400;

/// A small search that touched the bound often closes soon after it.
fn look_past_bound(model: &Compiled, inquiries: &[Inquiry], findings: &mut [Finding]) {
    let is_open = |(finding, inquiry): &(&mut Finding, &Inquiry)| {
        matches!(finding.verdict, Verdict::Secure { is_unbounded: false })
            && inquiry.steps < STEPS_PAST_BOUND
    };
    let open: Vec<_> = findings.iter_mut().zip(inquiries).filter(is_open).collect();
    let (most_runs, most_steps) = (limits::ATTACK_RUNS, Some(STEPS_PAST_BOUND));
    let tasks =
        open.iter().map(|(_, inquiry)| (Question { most_runs, most_steps, ..inquiry.question }, 0));
    let found = protocol::round(&protocol::rounds::Threads, model, &tasks.collect::<Vec<_>>());
    for ((finding, _), found) in open.into_iter().zip(found) {
        let is_unbounded = matches!(found, Ok(Found::Nothing { is_closed: true, gap: None, .. }));
        finding.verdict = Verdict::Secure { is_unbounded };
    }
}

impl Session {
    /// The verdicts, and why the search ended early if it did.
    pub(super) fn deepen(
        &mut self,
        model: &Compiled,
        scope: &Scope,
        claims: Vec<NumberedClaim>,
    ) -> (Vec<Finding>, Option<Stop>) {
        let (agents, protocol) = (self.agents(), self.state.protocol.clone());
        let role_at = |name: &str| protocol.position(name).unwrap_or_default();
        let bit =
            |agent: &Term| 1 << agents.all().position(|own| own == *agent).unwrap_or_default();
        let given: Option<Vec<GivenRun>> = scope.given.as_ref().map(|runs| {
            runs.iter()
                .map(|(role, agents)| (role_at(&role.name), agents.iter().map(bit).collect()))
                .collect()
        });
        let question = |own: &NumberedClaim| Question {
            role: role_at(&own.role.name),
            claim: own.role.claims().position(|(place, _)| place == own.place),
            stage: own.place.stage,
            most_runs: 0,
            given: given.as_deref(),
            is_distinct: scope.is_distinct,
            most_steps: None,
        };
        // One inquiry for each claim, and then one for each stage with claims, to see if it is reached.
        let mut inquiries: Vec<_> = claims
            .iter()
            .map(|claim| Inquiry { question: question(claim), steps: 0, is_over: false })
            .collect();
        let place = |inquiry: &Inquiry| (inquiry.question.role, inquiry.question.stage);
        let mut stages: Vec<_> = inquiries
            .iter()
            .map(|own| Inquiry { question: Question { claim: None, ..own.question }, ..*own })
            .collect();
        stages.dedup_by_key(|own| place(own));
        inquiries.extend(stages);
        let mut findings: Vec<_> = claims
            .into_iter()
            .map(|claim| Finding {
                claim,
                verdict: Verdict::Secure { is_unbounded: false },
                is_reached: None,
            })
            .collect();
        for most_runs in 1..=scope.most_runs {
            let open: Vec<usize> =
                (0..inquiries.len()).filter(|&at| !inquiries[at].is_over).collect();
            let tasks: Vec<_> = open
                .iter()
                .map(|&at| (Question { most_runs, ..inquiries[at].question }, inquiries[at].steps))
                .collect();
            let mut stopped = None;
            for (at, found) in
                open.into_iter().zip(protocol::round(&protocol::rounds::Threads, model, &tasks))
            {
                stopped = stopped.or(found.as_ref().err().copied());
                (inquiries[at].is_over, inquiries[at].steps) = match found {
                    Ok(Found::Nothing { is_closed, steps, .. }) => (is_closed, steps),
                    _ => (at >= findings.len(), 0),
                };
                if let Some(finding) = findings.get_mut(at) {
                    self.judge(finding, found, scope, most_runs);
                    inquiries[at].is_over |= matches!(finding.verdict, Verdict::Attack(_));
                } else {
                    let is_reached = match found {
                        Ok(Found::Plan(_)) => Some(true),
                        Ok(Found::Nothing { gap: None, .. }) => Some(false),
                        Ok(Found::Nothing { .. }) | Err(_) => None,
                    };
                    findings
                        .iter_mut()
                        .zip(&inquiries)
                        .filter(|(finding, own)| {
                            finding.is_reached != Some(true) && place(own) == place(&inquiries[at])
                        })
                        .for_each(|(finding, _)| finding.is_reached = is_reached);
                }
            }
            if let Some(stop) = stopped {
                // The claims that got through this bound have not been tried with the later ones.
                for (finding, inquiry) in findings.iter_mut().zip(&inquiries) {
                    if !inquiry.is_over
                        && most_runs < scope.most_runs
                        && matches!(finding.verdict, Verdict::Secure { .. })
                    {
                        finding.verdict =
                            Verdict::Unknown { doubt: Doubt::Stopped(stop), settled: most_runs };
                    }
                }
                return (findings, stopped);
            }
            model.budget.finish_bound(Some(most_runs));
        }
        if given.is_none() {
            look_past_bound(model, &inquiries, &mut findings);
        }
        (findings, None)
    }

    /// Updates a verdict with what the search for one more bound has `found`.
    fn judge(
        &mut self,
        finding: &mut Finding,
        found: Result<Found, Stop>,
        scope: &Scope,
        most_runs: usize,
    ) {
        let doubt = match found {
            Ok(Found::Plan(plan)) => {
                match self
                    .budget()
                    .clone()
                    .regardless(|| self.confirm(&plan, &finding.claim, scope))
                {
                    Ok(Some(mut attack)) => {
                        attack.has_fewest_runs =
                            attack.runs() == 1 || matches!(finding.verdict, Verdict::Secure { .. });
                        (finding.verdict, finding.is_reached) =
                            (Verdict::Attack(attack.into()), Some(true));
                        return;
                    }
                    Ok(None) => Doubt::Unconfirmed,
                    Err(error) => error.0.stop.map_or(Doubt::Unconfirmed, Doubt::Stopped),
                }
            }
            Ok(Found::Nothing { gap: Some(gap), .. }) => Doubt::Gap(gap),
            Ok(Found::Nothing { is_closed, .. }) => {
                finding.verdict =
                    Verdict::Secure { is_unbounded: is_closed && scope.given.is_none() };
                return;
            }
            Err(stop) => Doubt::Stopped(stop),
        };
        let settled = if let Verdict::Unknown { settled, .. } = finding.verdict {
            settled
        } else {
            most_runs - 1
        };
        finding.verdict = Verdict::Unknown { doubt, settled };
    }
}

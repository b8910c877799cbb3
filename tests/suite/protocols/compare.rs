//! Holds the product's verdicts against the ground search, and plays each of its attacks.

use super::ground::model::{Cast, Protocol, Question};
use super::ground::search::{Finding, Findings, search};
use super::ground::state::{State, Step};
use super::ground::term::name;
use super::ground::theory::{Values, value_of};
use super::product::{BRIEF, Fault, Verdict, ask};

#[derive(Clone)]
pub struct Case {
    pub protocol: Protocol,
    pub question: Question,
    /// The execution that it was written along, if any: its runs, and the value of each variable,
    /// or under `?x.2` its value in run 2.
    pub casts: Vec<Cast>,
    pub values: Values,
}

/// What the product said, and whether the ground search was sure to miss nothing.
pub struct Agreement {
    pub verdicts: Vec<Verdict>,
    pub is_exact: bool,
}

impl Case {
    pub fn compare(&self, effort: i64) -> Result<Agreement, Fault> {
        self.judge(ask(&self.protocol, &self.question, BRIEF)?, effort)
    }

    pub fn judge(&self, verdicts: Vec<Verdict>, effort: i64) -> Result<Agreement, Fault> {
        let Self { protocol, question, .. } = self;
        let findings = self.findings(effort);
        assert_eq!(verdicts.len(), findings.claims.len(), "{protocol}");
        for (at, (verdict, finding)) in verdicts.iter().zip(&findings.claims).enumerate() {
            let kind = self
                .disagreement(verdict, finding, findings.exact_up_to)
                .or_else(|| self.flaw(verdict, at));
            if let Some(kind) = kind {
                return Err(Fault { kind, evidence: self.evidence(verdict, finding, at) });
            }
        }
        Ok(Agreement { verdicts, is_exact: findings.exact_up_to == question.bound })
    }

    pub fn findings(&self, effort: i64) -> Findings {
        let mut findings = search(&self.protocol, &self.question, effort);
        if self.allows(&self.casts) {
            findings.note(&self.execution());
        }
        findings
    }

    fn allows(&self, casts: &[Cast]) -> bool {
        let Question { bound, given, distinct, .. } = &self.question;
        let count = |casts: &[Cast], cast| casts.iter().filter(|other| *other == cast).count();
        casts.len() <= *bound
            && casts.iter().all(|cast| {
                (!distinct || cast.is_distinct())
                    && (given.is_empty() || count(casts, cast) <= count(given, cast))
            })
    }

    /// As much of its own execution as can be played.
    fn execution(&self) -> State<'_> {
        let mut state = State::new(&self.protocol, &self.question);
        for (at, cast) in self.casts.iter().enumerate() {
            state.play(&Step::Start(at + 1, cast.clone())).unwrap();
        }
        let fresh: Values = state.runs.iter().flat_map(|run| run.values.clone()).collect();
        let value = |variable, run: usize| {
            let of_run = value_of(&self.values, &name(format!("{variable}.{run}")));
            let value = of_run.or(value_of(&self.values, variable)).cloned().unwrap_or(name("$n"));
            self.protocol.theory.instance(&value, &fresh)
        };
        while let Some(next) = state.runs.iter().find_map(|run| {
            let values =
                state.awaited(run).into_iter().map(|own| (own.clone(), value(own, run.number)));
            let mut next = state.clone();
            next.play(&Step::Deliver(run.number, values.collect())).is_ok().then_some(next)
        }) {
            state = next;
        }
        state
    }

    fn disagreement(
        &self,
        verdict: &Verdict,
        finding: &Finding,
        exact_up_to: usize,
    ) -> Option<&'static str> {
        let least = finding.attack.as_ref().map_or(usize::MAX, |(runs, _)| *runs);
        let is_exact = exact_up_to == self.question.bound;
        Some(match *verdict {
            Verdict::Secure { .. } if finding.attack.is_some() => "falsely secure",
            Verdict::Secure { is_reached: Some(false) } if finding.is_reached => {
                "falsely unreached"
            }
            Verdict::Secure { is_reached: Some(true) } if is_exact && !finding.is_reached => {
                "falsely reached"
            }
            Verdict::Unknown | Verdict::Secure { is_reached: None }
                if self.protocol.is_decidable(&self.question) =>
            {
                "needlessly unknown"
            }
            Verdict::Attack { runs, .. } if runs > least => "too many runs",
            Verdict::Attack { runs, .. } if runs < least && runs <= exact_up_to => "too few runs",
            _ => return None,
        })
    }

    /// What is wrong with an attack, taken by itself.
    fn flaw(&self, verdict: &Verdict, at: usize) -> Option<&'static str> {
        let Verdict::Attack { runs, steps } = verdict else { return None };
        let breaks_without = |is_dropped: &dyn Fn(usize, &Step) -> bool| {
            let mut state = State::new(&self.protocol, &self.question);
            let mut kept = steps.iter().enumerate().filter(|(at, step)| !is_dropped(*at, step));
            kept.all(|(_, step)| state.play(step).is_ok())
                && state.breaks(self.protocol.claims()[at])
        };
        let started = steps.iter().filter_map(|step| {
            if let Step::Start(_, cast) = step { Some(cast.clone()) } else { None }
        });
        let casts: Vec<_> = started.collect();
        let last_step = |run| steps.iter().rposition(|step| step.run() == run);
        let has_distinct_twin = || {
            let question = Question { distinct: true, ..self.question.clone() };
            ask(&self.protocol, &question, BRIEF)
                .is_ok_and(|verdicts| verdicts[at].runs() == Some(*runs))
        };
        Some(match () {
            () if !breaks_without(&|_, _| false) => "no attack",
            () if casts.len() != *runs || !self.allows(&casts) => "other runs than asked for",
            () if (1..=*runs).any(|run| breaks_without(&|_, step| step.run() == run)) => "idle run",
            () if (1..=*runs).any(|run| breaks_without(&|at, _| Some(at) == last_step(run))) => {
                "idle message"
            }
            () if !casts.iter().all(Cast::is_distinct) && has_distinct_twin() => {
                "needlessly equal agents"
            }
            () => return None,
        })
    }

    fn evidence(&self, verdict: &Verdict, finding: &Finding, at: usize) -> String {
        let comments = |steps: &[Step]| -> String {
            steps.iter().map(|step| format!("#   {}\n", step.show(&self.protocol))).collect()
        };
        let mut text = format!("# The product: {}\n", verdict.summary());
        if let Verdict::Attack { steps, .. } = verdict {
            text += &comments(steps);
        }
        let mut question = self.question.clone();
        if let Some((runs, steps)) = &finding.attack {
            text += &format!("# The ground search: attack with {runs}\n{}", comments(steps));
            question.bound = *runs;
        }
        let expected = if finding.attack.is_some() { "attack" } else { "secure" };
        format!(
            "{text}assert {expected} {} claim {}",
            self.protocol.show_question(&question),
            at + 1
        )
    }
}

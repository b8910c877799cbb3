//! `attack`, its assertions, and `replay`. The bound goes up by one at a time, so an attack has the
//! fewest runs, and a search that is stopped still has something to say.

use std::rc::Rc;

use super::{Attack, Doubt, Finding, News, Report, Scope, Verdict, claim_numbers};
use crate::diagnostic::{Class, Diagnostic, Span, Warning, counted};
use crate::interrupt;
use crate::kernel::Gamma;
use crate::kernel::role::{self, AGENT};
use crate::limits::{self, Stop};
use crate::protocol::search::{self, Found, GivenRun, Model, Plan, Question};
use crate::protocol::{self, Move, NumberedClaim};
use crate::search::Prover;
use crate::session::state::{Change, Current};
use crate::session::{Error, Session};
use crate::syntax::ast::Statement;
use crate::syntax::blocks::{Request, Runs};
use crate::term::Term;

/// One question to the search, through all the bounds.
struct Inquiry<'a> {
    question: Question<'a>,
    steps: u64,
    is_over: bool,
}

impl Session {
    pub(super) fn attack(
        &mut self,
        statement: &Statement,
        request: &Request,
    ) -> Result<Rc<Report>, Error> {
        let (scope, claims) =
            (self.scope(statement, request)?, self.chosen_claims(statement, request)?);
        let (agents, roles) = (self.agents(), self.state.protocol.roles.clone());
        let added = self.state.play.iter().flat_map(|play| &play.added);
        let gamma: Vec<Term> = self
            .state
            .gamma
            .members()
            .terms()
            .filter(|term| !added.clone().any(|added| added == term))
            .chain(agents.all())
            .collect();
        if let Some(part) = self.run_value_in(&gamma) {
            let error = Diagnostic::refused(format!(
                "Γ has {}, which belongs to the runs of one attack",
                self.state.speller().quoted(part)
            ));
            return Err(error.help("`forget` the messages that have it; to give away a fresh name, `send` it in its role").into());
        }
        self.warn_of_model(statement, &scope);
        let mut prover = Prover::default();
        prover.gamma = Gamma::of(gamma);
        let model =
            search::compile(&mut self.state.store, &mut prover, &roles, &agents, scope.is_untyped)?;
        let (findings, stop) = self.deepen(&model, &scope, claims);
        interrupt::finish_bound(None);
        let is_idle = |finding: &&Finding| {
            !finding.is_reached && matches!(finding.verdict, Verdict::Secure { .. })
        };
        let idle: Vec<_> =
            findings.iter().filter(is_idle).map(|finding| finding.claim.number).collect();
        if !idle.is_empty() && stop.is_none() {
            let message = format!(
                "no run with honest agents reaches {}, so `secure` says little there. The messages may not fit each other, or it takes more runs or more honest agents.",
                claim_numbers(&idle)
            );
            self.warnings.push(Warning { message, span: statement.span });
        }
        let report = Rc::new(Report { scope, findings });
        // The attacks of the latest search come first, so that `replay` takes the first of them.
        let attacks = &mut self.state.attacks;
        attacks.retain(|old| report.attacks().all(|new| new.claim().number != old.claim().number));
        attacks.splice(..0, report.attacks().cloned());
        match stop {
            Some(stop) => Err(Error::from(stop).with_report(report)),
            None => Ok(report),
        }
    }

    fn scope(&mut self, statement: &Statement, request: &Request) -> Result<Scope, Error> {
        let (most_runs, given, span) = match &request.runs {
            Runs::UpTo(number) => (number.value, None, number.span),
            Runs::Given(calls) => {
                let given = calls
                    .iter()
                    .map(|call| self.called_run(statement, call))
                    .collect::<Result<Vec<_>, _>>()?;
                (given.len(), Some(given), statement.span)
            }
        };
        if most_runs > limits::ATTACK_RUNS {
            return Err(Diagnostic::from(Stop::AttackRuns).at(span, "too many").into());
        }
        let has_sorts = self
            .state
            .protocol
            .roles
            .iter()
            .flat_map(|role| &role.sorts)
            .any(|(_, sort)| sort != AGENT);
        Ok(Scope {
            most_runs,
            given,
            is_untyped: request.is_untyped,
            is_distinct: request.is_distinct,
            relies_on_sorts: has_sorts && !request.is_untyped,
        })
    }

    fn chosen_claims(
        &self,
        statement: &Statement,
        request: &Request,
    ) -> Result<Vec<NumberedClaim>, Diagnostic> {
        let mut claims = self.state.protocol.claims();
        if claims.is_empty() {
            return Err(match self.state.protocol.roles[..] {
                [] => Diagnostic::refused("there is no protocol to attack")
                    .help("declare one with `protocol` or `role`; `help protocol` has an example"),
                _ => Diagnostic::refused("the roles claim nothing")
                    .help("add a line such as `secret nb` or `commit <A, B, nb>` to one"),
            });
        }
        let chosen = request
            .claims
            .iter()
            .map(|&span| self.claims_called(statement, span))
            .collect::<Result<Vec<_>, _>>()?;
        claims.retain(|claim| {
            chosen.is_empty() || chosen.iter().flatten().any(|own| own.number == claim.number)
        });
        Ok(claims)
    }

    /// Warns of what would make a protocol look more secure than it is.
    fn warn_of_model(&mut self, statement: &Statement, scope: &Scope) {
        let agents = self.agents();
        let (roles, store, mut messages) =
            (&self.state.protocol.roles, &self.state.store, Vec::new());
        let is_made = |sort: &str| {
            sort == AGENT || roles.iter().flat_map(|role| &role.fresh).any(|fresh| fresh.1 == sort)
        };
        let makes_any = roles.iter().any(|role| !role.fresh.is_empty());
        if let Some((variable, sort)) = roles
            .iter()
            .flat_map(|role| &role.sorts)
            .find(|sorted| makes_any && !scope.is_untyped && !is_made(&sorted.1))
        {
            let variable = self.state.speller().quoted(*variable);
            messages.push(format!("no role has a `fresh` name of the sort `{sort}`, so {variable} can only be a value of the intruder's own."));
        }
        let global = store.subterms(self.state.protocol.terms(), |_| true);
        let is_parameter = |word: &&str| {
            roles
                .iter()
                .flat_map(|role| &role.parameters)
                .any(|&own| role::local_name(store, own) == Some(word))
        };
        let is_known = |name: Term| {
            agents.all().any(|agent| agent == name) || self.state.gamma.find(name).is_some()
        };
        if let Some(word) = global
            .iter()
            .filter(|&&name| !is_known(name))
            .filter_map(|&name| store.name_text(name))
            .find(is_parameter)
        {
            messages.push(format!("`{word}` is a parameter of one role, but a secret global name in another. Is it missing from that role's parameters?"));
        }
        for (agent, word) in agents.all().filter_map(|agent| Some((agent, store.name_text(agent)?)))
        {
            if store.signature.meaning(word).is_some_and(|meaning| meaning.arity() == 0)
                || self.state.abbreviations.value(agent).is_some()
            {
                messages.push(format!("`{word}` is declared as something else, so the agent is `~{word}`. `honest` and `dishonest` name other agents."));
            }
        }
        for message in messages {
            self.warn_once(message.clone(), message, statement.span);
        }
    }

    /// The verdicts, and why the search ended early if it did.
    fn deepen(
        &mut self,
        model: &Model,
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
                is_reached: false,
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
            for (at, found) in open.into_iter().zip(protocol::round(model, &tasks)) {
                stopped = stopped.or(found.as_ref().err().copied());
                (inquiries[at].is_over, inquiries[at].steps) = match found {
                    Ok(Found::Nothing { is_closed, steps, .. }) => (is_closed, steps),
                    _ => (at >= findings.len(), 0),
                };
                if let Some(finding) = findings.get_mut(at) {
                    self.judge(finding, found, scope, most_runs);
                    inquiries[at].is_over |= matches!(finding.verdict, Verdict::Attack(_));
                } else if let Ok(Found::Plan(_)) = found {
                    findings
                        .iter_mut()
                        .zip(&inquiries)
                        .filter(|(_, own)| place(own) == place(&inquiries[at]))
                        .for_each(|(finding, _)| finding.is_reached = true);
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
            interrupt::finish_bound(Some(most_runs));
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
            Ok(Found::Plan(plan)) => match interrupt::regardless(|| {
                self.confirm(&plan, &finding.claim, scope)
            }) {
                Ok(Some(attack)) => {
                    (finding.verdict, finding.is_reached) = (Verdict::Attack(attack.into()), true);
                    return;
                }
                Ok(None) => Doubt::Unconfirmed,
                Err(error) => error.0.stop.map_or(Doubt::Unconfirmed, Doubt::Stopped),
            },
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

    /// The attack that a plan is, if it is one, without the moves that it can do without.
    fn confirm(
        &mut self,
        plan: &Plan,
        claim: &NumberedClaim,
        scope: &Scope,
    ) -> Result<Option<Attack>, Error> {
        let (roles, mut left_out) = (self.state.protocol.roles.clone(), Vec::new());
        let attempt = |session: &mut Self, left_out: &[usize]| {
            let moves = protocol::moves(&mut session.state.store, &roles, plan, left_out)?;
            session.rehearse(moves, claim, scope.is_untyped)
        };
        let Some(mut attack) = attempt(self, &[])? else { return Ok(None) };
        for position in (0..plan.moves.len()).rev() {
            let is_last = (position + 1..plan.moves.len()).all(|later| {
                plan.moves[later].run != plan.moves[position].run || left_out.contains(&later)
            });
            if is_last && let Some(shorter) = attempt(self, &[&left_out[..], &[position]].concat())?
            {
                left_out.push(position);
                attack = shorter;
            }
        }
        Ok(Some(attack))
    }

    /// Plays some moves as `replay` would, sees if they break a claim, and takes them all back.
    fn rehearse(
        &mut self,
        moves: Vec<Move>,
        claim: &NumberedClaim,
        may_have_flaws: bool,
    ) -> Result<Option<Attack>, Error> {
        self.change(Change::OwnGamma(None));
        self.change(Change::Current(Box::new(Current::None)));
        let played = self.clear_runs().and_then(|_| self.play_moves(&moves, may_have_flaws));
        let story = played.and_then(|is_whole| {
            (is_whole && !moves.is_empty())
                .then(|| self.story(Some(std::slice::from_ref(claim))))
                .transpose()
        });
        self.journal.roll_back(&mut self.state);
        if story.is_err() {
            self.state.forget_work();
        }
        Ok(story?.filter(|story| !story.broken.is_empty()).map(|story| Attack { moves, story }))
    }

    pub(super) fn assert_attack(
        &mut self,
        statement: &Statement,
        has_attack: bool,
        request: &Request,
    ) -> Result<News, Error> {
        let report = self.attack(statement, request)?;
        let numbers = |test: fn(&Verdict) -> bool| -> Vec<usize> {
            report
                .findings
                .iter()
                .filter(|finding| test(&finding.verdict))
                .map(|finding| finding.claim.number)
                .collect()
        };
        let (attacked, unknown) = (
            numbers(|own| matches!(own, Verdict::Attack(_))),
            numbers(|own| matches!(own, Verdict::Unknown { .. })),
        );
        let error = match (&attacked[..], &unknown[..]) {
            ([], [_, ..]) => Diagnostic::new(
                Class::Limit,
                format!(
                    "unknown: no attack was found, but the search was not complete for {}",
                    claim_numbers(&unknown)
                ),
            ),
            ([], []) if has_attack => Diagnostic::failed(format!(
                "assertion failed: there is no attack with {}",
                match report.scope.given {
                    Some(_) => "those runs".into(),
                    None => format!("up to {}", counted(report.scope.most_runs, "run")),
                }
            )),
            ([_, ..], _) if !has_attack => Diagnostic::failed(format!(
                "assertion failed: there is an attack on {}",
                claim_numbers(&attacked)
            )),
            _ => return Ok(News::Verdicts { report, is_assertion: true }),
        };
        Err(Error::from(error).with_report(report))
    }

    /// The latest attack that was found on a claim, or on any.
    pub(super) fn found_attack(
        &self,
        statement: &Statement,
        span: Option<Span>,
    ) -> Result<Rc<Attack>, Diagnostic> {
        let claims = span.map(|span| self.claims_called(statement, span)).transpose()?;
        let is_it = |attack: &&Rc<Attack>| {
            claims.as_ref().is_none_or(|claims| {
                claims.iter().any(|claim| claim.number == attack.claim().number)
            })
        };
        self.state.attacks.iter().find(is_it).cloned().ok_or_else(|| {
            let error = match span {
                Some(span) => Diagnostic::failed("no attack on that claim has been found")
                    .at(span, "this claim"),
                None => Diagnostic::failed("no attack on these roles has been found"),
            };
            error.help("`attack 2` looks for one with up to two runs")
        })
    }

    pub(super) fn replay(
        &mut self,
        statement: &Statement,
        span: Option<Span>,
    ) -> Result<News, Error> {
        let attack = self.found_attack(statement, span)?;
        self.clear_runs()?;
        self.require_no_open_proof()?;
        let claims = [attack.claim().clone()];
        let story =
            self.play_moves(&attack.moves, true)?.then(|| self.story(Some(&claims))).transpose()?;
        let story = story.filter(|story| !story.broken.is_empty()).ok_or_else(|| {
            Diagnostic::failed("the attack no longer works, as Γ has changed since it was found")
                .help("`attack` searches again, and `undo` steps back")
        })?;
        // The proof that a secret leaks is one to study too, if Γ alone gives it.
        for leak in story
            .broken
            .iter()
            .filter(|broken| broken.claim.claim.despite.is_empty())
            .filter_map(|broken| broken.leak.clone())
        {
            self.keep_proof(None, leak.members, leak.theorem);
        }
        self.make_last_current();
        Ok(News::Replayed(story))
    }
}

//! `attack` and its assertions: what is asked, and what comes of it.

use std::rc::Rc;

use super::claim_numbers;
use crate::kernel::model::{Model, NumberedClaim, Scope};
use crate::kernel::role::{self, AGENT};
use crate::kernel::{Stop, Term, limits};
use crate::language::ast::Statement;
use crate::language::blocks::{Request, Runs};
use crate::language::diagnostic::{Class, Diagnostic, Warning, counted};
use crate::protocol;
use crate::protocol::verdicts::{Finding, Report, Verdict};
use crate::session::{Current, Error, Outcome, Reply, Result, Session};

impl Session {
    pub(super) fn attack(
        &mut self,
        statement: &Statement,
        request: &Request,
    ) -> Result<Rc<Report>> {
        let (scope, claims) =
            (self.scope(statement, request)?, self.chosen_claims(statement, request)?);
        let model = self.model()?;
        self.warn_of_model(statement, &scope);
        let report =
            Rc::new(protocol::attack(&mut self.state.store, self.tasks, model, scope, claims)?);
        let (findings, stop) = (&report.findings, report.stop);
        let is_idle = |finding: &&Finding| {
            finding.is_reached == Some(false) && matches!(finding.verdict, Verdict::Secure { .. })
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
        // Exports are now of these verdicts, and no longer of an earlier proof by hand.
        if let Current::Argued(_) = self.state.current {
            self.make_current(None);
        }
        self.state.note_attacks(report.attacks().cloned().collect());
        let mut older = std::mem::take(&mut self.state.checks);
        for Finding { claim, verdict, .. } in findings {
            older.swap_remove(&claim.number);
            if let Verdict::Secure { check, .. } = verdict {
                self.state.checks.insert(claim.number, check.clone());
            }
        }
        self.state.checks.extend(older);
        match stop {
            Some(stop) => Err(Error::from(stop).with_report(report)),
            None => Ok(report),
        }
    }

    /// The roles, the agents, and Γ without what the runs by hand have sent.
    pub(in crate::session) fn model(&mut self) -> Result<Model, Diagnostic> {
        let (agents, state) = (self.agents(), &self.state);
        let is_sent =
            |term: &Term| state.play.as_ref().is_some_and(|play| play.added.contains(term));
        let gamma = state.gamma.members().terms().filter(|term| !is_sent(term));
        Model::new(&state.store, state.protocol.roles.clone(), agents, gamma).map_err(|part| {
            let part = state.speller().quoted(part);
            Diagnostic::refused(format!("Γ has {part}, which belongs to the runs of one attack"))
                .help("`forget` the messages that have it; to give away a fresh name, `send` it in its role")
        })
    }

    pub(in crate::session) fn scope(
        &mut self,
        statement: &Statement,
        request: &Request,
    ) -> Result<Scope> {
        let (most_runs, given, span) = match &request.runs {
            Runs::UpTo(number) => (number.value, None, number.span),
            Runs::Given(calls) => {
                let given = calls.iter().map(|call| self.called_run(statement, call));
                let given = given.collect::<Result<Vec<_>, _>>()?;
                (given.len(), Some(given), statement.span)
            }
        };
        if most_runs > limits::ATTACK_RUNS {
            return Err(Diagnostic::from(Stop::AttackRuns).at(span, "too many").into());
        }
        let Request { is_untyped, is_distinct, .. } = *request;
        Ok(Scope { most_runs, given, is_untyped, is_distinct })
    }

    pub(in crate::session) fn chosen_claims(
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
                    .help("add a line such as `secret nb`; or, for authentication, `B authenticates A on nb` in a `protocol`, and `commit` in a `role`"),
            });
        }
        let chosen = request.claims.iter().map(|&span| self.claims_called(statement, span));
        let chosen = chosen.collect::<Result<Vec<_>, _>>()?;
        claims.retain(|claim| {
            chosen.is_empty() || chosen.iter().flatten().any(|own| own.number == claim.number)
        });
        Ok(claims)
    }

    /// Warns of what would make a protocol look more secure than it is.
    pub(in crate::session) fn warn_of_model(&mut self, statement: &Statement, scope: &Scope) {
        let agents = self.agents();
        let (roles, store, mut messages) =
            (&self.state.protocol.roles, &self.state.store, Vec::new());
        let is_made = |sort: &str| {
            sort == AGENT || roles.iter().flat_map(|role| &role.fresh).any(|fresh| fresh.1 == sort)
        };
        let makes_any = roles.iter().any(|role| !role.fresh.is_empty());
        let mut sorts = roles.iter().flat_map(|role| &role.sorts);
        if makes_any
            && !scope.is_untyped
            && let Some((variable, sort)) = sorts.find(|sorted| !is_made(&sorted.1))
        {
            let variable = self.state.speller().quoted(*variable);
            messages.push(format!("no role has a `fresh` name of the sort `{sort}`, so {variable} can only be a value of the intruder's own."));
        }
        let global = store.subterms(self.state.protocol.terms(), |_| true);
        let is_parameter = |word: &&str| {
            let mut parameters = roles.iter().flat_map(|role| &role.parameters);
            parameters.any(|&own| role::local_name(store, own) == Some(word))
        };
        let is_known = |name: Term| {
            agents.all().any(|agent| agent == name) || self.state.gamma.find(name).is_some()
        };
        let secrets = global.into_iter().filter(|&name| !is_known(name));
        if let Some(word) = secrets.filter_map(|name| store.name_text(name)).find(is_parameter) {
            messages.push(format!("`{word}` is a parameter of one role, but a secret global name in another. Is it missing from that role's parameters?"));
        }
        let (mut given, mut rest) = (Vec::new(), Vec::new());
        for role in roles {
            let mut terms = role.terms();
            for &term in role.claims().flat_map(|(_, claim)| claim.property.despite()) {
                given.push(term);
                if let Some(at) = terms.iter().position(|&own| own == term) {
                    terms.swap_remove(at);
                }
            }
            rest.extend(terms);
        }
        if !given.is_empty() {
            rest.extend(agents.all().chain(self.state.gamma.members().terms()));
            let used = store.subterms(rest, |_| true);
            let unused =
                store.subterms(given, |_| true).into_iter().filter(|own| !used.contains(own));
            for word in unused.filter_map(|name| store.name_text(name)) {
                messages.push(format!("`{word}` occurs only after `despite`, so to give it away changes nothing. Is it misspelt?"));
            }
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
            let warning = self.resolver.usage.once(message.clone(), statement.span, message);
            self.warnings.extend(warning);
        }
    }
}

/// Whether the verdicts are those that were asserted.
pub fn asserted(report: Rc<Report>, has_attack: bool) -> Reply {
    let numbers = |test: fn(&Verdict) -> bool| -> Vec<usize> {
        let findings = report.findings.iter().filter(|finding| test(&finding.verdict));
        findings.map(|finding| finding.claim.number).collect()
    };
    let attacked = numbers(|own| matches!(own, Verdict::Attack(_)));
    let unknown = numbers(|own| matches!(own, Verdict::Unknown { .. }));
    let error = match (&attacked[..], &unknown[..]) {
        ([], [_, ..]) => {
            let lead = "unknown: no attack was found, but the search was not complete";
            Diagnostic::new(Class::Limit, format!("{lead} for {}", claim_numbers(&unknown)))
        }
        ([], []) if has_attack => {
            let runs = match report.scope.given {
                Some(_) => "those runs".into(),
                None => format!("up to {}", counted(report.scope.most_runs, "run")),
            };
            Diagnostic::failed(format!("assertion failed: there is no attack with {runs}"))
        }
        ([_, ..], _) if !has_attack => {
            let claims = claim_numbers(&attacked);
            Diagnostic::failed(format!("assertion failed: there is an attack on {claims}"))
        }
        _ => return Ok(Outcome::Verdicts { report, is_assertion: true }),
    };
    Err(Error::from(error).with_report(report))
}

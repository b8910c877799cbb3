//! Why a rule was refused, and what would work instead.

use crate::kernel::{Left, Right, Rule, RuleName, Stop, Symbol, Term, Violation};
use crate::language::conditions::{broken_condition, form};
use crate::language::diagnostic::{Diagnostic, Span, listed};
use crate::session::{Error, Goal, Owner, Result, Session, State, Verdict};

impl State {
    /// The command for a rule at the goal that the prover is on. A member of Γ goes by its number.
    pub fn command_for(&self, rule: &Rule, spell: impl FnOnce(Term) -> String) -> String {
        let Some(term) = rule.term() else { return rule.spelling().into() };
        let member = self.assumptions(Owner::Proof).find_on_branch(term);
        let argument = member.map_or_else(|| spell(term), |member| member.reference());
        format!("{} {argument}", rule.spelling())
    }
}

impl Session {
    fn suggestion(&self, rule: &Rule) -> String {
        format!("`{}`", self.state.command_for(rule, |term| self.state.speller().named(term, 56)))
    }

    fn holds(&mut self, goal: &Goal, rule: &Rule) -> bool {
        let (store, prover) = self.prover_at(goal);
        prover.premises(store, goal.goal, rule).is_ok()
    }

    /// Whether a term is derivable at a goal. Advice is not worth an error, so a limit counts as no.
    fn can_derive(&mut self, goal: &Goal, term: Term) -> bool {
        let (store, prover) = self.prover_at(goal);
        crate::session::decide(store, prover, term)
            .inspect_err(|_| prover.forget_work())
            .is_ok_and(|found| found.is_some())
    }

    /// Completes an error with the sequent, and with `auto`'s next step unless advice already has it.
    fn with_next_step(&mut self, goal: &Goal, error: Diagnostic) -> Error {
        let (store, prover) = self.prover_at(goal);
        let help = match prover.prove(store, goal.goal) {
            Ok(Some(derivation)) => {
                let step = self.suggestion(derivation.rule());
                let is_new = !error.help.iter().any(|help| help.contains(&step));
                is_new.then(|| format!("{step} would work here; `hint` lists the choices"))
            }
            Ok(None) => {
                goal.verdict.set(Some((self.state.edition, Verdict::Underivable)));
                Some("this goal is underivable, so no step will finish it; `auto` says why".into())
            }
            Err(stop @ (Stop::Interrupted | Stop::TimedOut)) => return stop.into(),
            Err(_) => {
                prover.forget_work();
                None
            }
        };
        Error::from(error.helps(help)).on(goal)
    }

    pub(in crate::session) fn refusal(
        &mut self,
        goal: &Goal,
        rule: &Rule,
        violation: Violation,
        span: Span,
    ) -> Error {
        if let Violation::Stop(stop) = violation {
            return stop.into();
        }
        let condition = broken_condition(self.state.speller(), rule, goal.goal, violation);
        let error = Diagnostic::failed(format!("`{}` does not apply", rule.spelling()));
        let error = error.at(span, condition).helps(self.remedy(goal, rule, violation));
        self.with_next_step(goal, error)
    }

    fn remedy(&mut self, goal: &Goal, rule: &Rule, violation: Violation) -> Option<String> {
        let term = rule.term().unwrap_or(goal.goal);
        let quoted = self.state.speller().quoted(term);
        let head = self.state.store.head(term);
        match violation {
            Violation::WrongShape if matches!(rule, Rule::Right(_)) => match Right::building(head) {
                Some(right) => Some(format!("the right rule for this goal is {}", self.suggestion(&Rule::Right(right)))),
                None => (head == Symbol::PUB).then(|| "`pub` has no right rule: `k` does not give `pub(k)`".into()),
            },
            Violation::WrongShape => {
                let fitting = Left::ALL.into_iter().filter(|left| left.fits(&self.state.store, term));
                let fitting: Vec<_> = fitting.map(|left| self.suggestion(&Rule::Left(left, term))).collect();
                (!fitting.is_empty()).then(|| format!("the left rule for this term is {}", listed(&fitting, "or")))
            }
            Violation::PrincipalNotInGamma => self.way_into_gamma(goal, term),
            Violation::PublicKeyNotInGamma(key) => self.way_into_gamma(goal, key).or_else(|| {
                Some("`pub` has no right rule, so even the private key does not give it; under `option signatures reveal` no key is needed".into())
            }),
            Violation::NotGuarded | Violation::NotSubterm | Violation::NotCrossTheory => {
                let [gs, cs, cut] = [Rule::Gs(term), Rule::Cs(term), Rule::Cut(term)];
                Some(if self.holds(goal, &cs) {
                    format!("{quoted} is not guarded; it is a cross-theory subterm, so use {}", self.suggestion(&cs))
                } else if self.holds(goal, &gs) {
                    format!("{quoted} is a guarded subterm, so use {}", self.suggestion(&gs))
                } else {
                    let wanted = match violation {
                        Violation::NotCrossTheory => "a cross-theory subterm is headed by one theory, directly under another",
                        Violation::NotGuarded => "a guarded term is a name or is headed by a constructor",
                        _ => "`gs` takes only what the sequent already has inside it",
                    };
                    format!("{wanted}; {} takes any term", self.suggestion(&cut))
                })
            }
            Violation::HoleNotInGamma(held) => self.way_into_gamma(goal, held),
            _ => None,
        }
    }

    fn way_into_gamma(&mut self, goal: &Goal, term: Term) -> Option<String> {
        if !self.can_derive(goal, term) {
            return None;
        }
        let rules = [Rule::Gs(term), Rule::Cs(term), Rule::Cut(term)];
        let rule = rules.into_iter().find(|rule| self.holds(goal, rule))?;
        let step = self.suggestion(&rule);
        Some(format!("it is derivable, but has to be in Γ itself: {step} puts it there"))
    }

    pub(in crate::session) fn no_context(&mut self, goal: &Goal, span: Span) -> Error {
        let (store, quoted) = (&self.state.store, self.state.speller().quoted(goal.goal));
        let condition = if store.signature.declarations().is_empty() {
            format!("{quoted} is not in Γ")
        } else {
            format!("no context of one theory makes {quoted} from Γ")
        };
        let mut error = Diagnostic::failed("`id` does not apply").at(span, condition);
        if !store.is_guarded(goal.goal)
            && store.args(goal.goal).iter().any(|&atom| !store.args(atom).is_empty())
        {
            error = error.help("to one theory, a constructor or another theory's term is an atom, which has to be in Γ");
        }
        self.with_next_step(goal, error)
    }

    /// The members that a left rule applies to at the first open goal, and that add something there.
    pub fn principals(&mut self, rule: Left) -> Vec<Term> {
        let Some(goal) = self.state.first_goal().cloned() else { return Vec::new() };
        let (store, prover) = self.prover_at(&goal);
        let mut terms = prover.unopened(store, rule);
        terms.retain(|&term| rule != Left::Sign || self.holds(&goal, &Rule::Left(rule, term)));
        terms
    }

    /// The term that a left rule with no argument is meant for.
    pub(in crate::session) fn only_principal(
        &mut self,
        goal: &Goal,
        rule: Left,
        span: Span,
    ) -> Result<Term> {
        let name = RuleName::Left(rule).spelling();
        let mut terms = self.principals(rule);
        let is_idle = terms.is_empty();
        if is_idle {
            let (store, prover) = self.prover_at(goal);
            // A signature that lacks its key is what the user meant, and its refusal says why.
            if let Some(&locked) = prover.unopened(store, rule).first() {
                return Ok(locked);
            }
            terms.extend(prover.gamma.members().iter().filter(|&&term| rule.fits(store, term)));
        }
        let error = match terms[..] {
            [term] => return Ok(term),
            [] => Diagnostic::failed(format!("`{name}` does not apply"))
                .at(span, format!("Γ has no member of the form `{}`", form(rule))),
            _ => {
                let choices = terms.iter().take(4).map(|&t| self.suggestion(&Rule::Left(rule, t)));
                let label = match is_idle {
                    true => "none would add anything new",
                    false => "more than one would add something new",
                };
                let message = format!("`{name}` needs its term: Γ has {} that fit", terms.len());
                let help = format!("say which: {}", listed(choices, "or"));
                Diagnostic::failed(message).at(span, label).help(help)
            }
        };
        Err(self.with_next_step(goal, error))
    }
}

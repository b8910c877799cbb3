//! The table of claims after a search, with exactly what each verdict covers.

use indexmap::IndexMap;

use crate::kernel::Term;
use crate::kernel::model::Scope;
use crate::language::diagnostic::{clip, counted, listed};
use crate::language::{declaration, role};
use crate::protocol::search::Gap;
use crate::protocol::verdicts::{Attack, Doubt, Finding, Report, Verdict};
use crate::session::State;
use crate::session::protocol::claim_numbers;
use crate::session::securing::unproved;
use crate::view::screen::page::{Line, Page, Role, column};

/// The widest that a role's name gets in the table.
const ROLE_COLUMNS: usize = 14;

/// The runs that were tried, and the options.
pub fn scope(state: &State, report: &Report) -> String {
    let scope = &report.scope;
    let runs = match &scope.given {
        Some(runs) => {
            let speller = state.speller();
            let calls =
                runs.iter().map(|(own, by)| role::call(speller, &own.name, by.iter().copied()));
            format!("just {}", listed(calls.map(|call| format!("`{call}`")), "and"))
        }
        None => format!("up to {}", counted(scope.most_runs, "run")),
    };
    let options = [
        (scope.is_untyped, ", untyped"),
        (scope.is_distinct, ", with distinct agents in each run"),
        (report.relies_on_sorts(), ", relying on sorts"),
    ];
    options.iter().filter(|option| option.0).fold(runs, |text, option| text + option.1)
}

/// Why a claim is unknown.
pub fn doubt(state: &State, scope: &Scope, doubt: Doubt) -> String {
    let named = |variable: Option<Term>| {
        let variable = variable.filter(|&term| state.store.is_variable(term));
        variable.map_or("a variable".into(), |term| state.speller().quoted(term))
    };
    match doubt {
        Doubt::Gap(Gap::Variable(variable)) => {
            let has_sort =
                |variable| state.protocol.roles.iter().any(|role| role.sort_of(variable).is_some());
            let remedy = match scope.is_untyped && variable.is_some_and(has_sort) {
                true => "Without `untyped`, it keeps its sort",
                false => "`show roles` shows where; in a `role`, `var` gives it a sort",
            };
            format!(
                "{} may be any message, and stands in a sum or a power, where the search may miss a value for it. {remedy}",
                named(variable)
            )
        }
        Doubt::Gap(Gap::Unfixed(variable)) => format!(
            "no message fixes {}, so the intruder may put a secret in it, and the search does not try all that it could",
            named(variable)
        ),
        Doubt::Gap(Gap::Rewrite(position)) => {
            let rule = state.store.signature.rewrites().nth(position as usize);
            let command = |rule| declaration::rewrite_command(&state.store, &[rule]);
            let rule = rule.map(command).unwrap_or_default();
            format!("`{rule}` gives ever new terms, so the search was cut short")
        }
        Doubt::Gap(Gap::Depth) => "a branch of the search grew too long, and was cut short".into(),
        Doubt::Gap(Gap::Stop(stop)) | Doubt::Stopped(stop) => stop.to_string(),
        Doubt::Unconfirmed => "the search proposed an attack that failed when it was played".into(),
    }
}

fn verdict(finding: &Finding, scope: &Scope) -> Line {
    let line = |role, word, detail: &str| Line::of(role, word).padded(8).and(Role::Plain, detail);
    let runs = |count| counted(count, "run");
    match &finding.verdict {
        Verdict::Attack(attack) => match attack.has_fewest_runs {
            true => line(Role::Bad, "attack", &format!("with {}", runs(attack.runs()))),
            false => line(Role::Bad, "attack", &format!("{} or fewer", runs(attack.runs()))),
        },
        Verdict::Secure { is_unbounded, check } => {
            let line = match finding.is_reached {
                Some(false) => line(Role::Warning, "secure", "but never reached"),
                None => line(Role::Warning, "secure", "but perhaps not reached"),
                _ if *is_unbounded => line(Role::Good, "secure", "any number of runs"),
                _ if scope.given.is_some() => line(Role::Good, "secure", "for those runs"),
                _ => line(Role::Good, "secure", &format!("up to {}", runs(scope.most_runs))),
            };
            match check.unproved {
                None => line.and(Role::Faint, ", checked"),
                Some(_) => line.and(Role::Warning, ", unchecked"),
            }
        }
        Verdict::Unknown { settled: 0, .. } => line(Role::Warning, "unknown", ""),
        Verdict::Unknown { settled, .. } => {
            line(Role::Warning, "unknown", &format!("past {}", runs(*settled)))
        }
    }
}

/// A warning for each reason that some findings have, with the claims that it is about.
fn remarks(page: &mut Page, report: &Report, lead: &str, why: &dyn Fn(&Verdict) -> Option<String>) {
    let mut reasons = IndexMap::<String, Vec<usize>>::new();
    for finding in &report.findings {
        if let Some(text) = why(&finding.verdict) {
            reasons.entry(text).or_default().push(finding.claim.number);
        }
    }
    for (text, numbers) in reasons {
        page.lead(Role::Warning, lead, &format!("{}: {text}.", claim_numbers(&numbers)));
    }
}

pub fn table(page: &mut Page, state: &State, report: &Report) {
    page.say(&format!("Tried {}:", scope(state, report)));
    let (mut leads, mut texts, mut verdicts) = (Vec::new(), Vec::new(), Vec::new());
    for finding @ Finding { claim: own, .. } in &report.findings {
        let number = Line::of(Role::Heading, format!("{:>3}  ", own.number));
        leads.push(page.spelled(number.and(Role::Term, clip(&own.role.name, ROLE_COLUMNS))));
        let label = own.claim.label.as_ref().map_or(String::new(), |label| format!("{label}: "));
        let text = label + &role::claim(state.speller(), &own.role, &own.claim);
        texts.push(page.spelled(Line::of(Role::Term, text)));
        verdicts.push(verdict(finding, &report.scope));
    }
    let first = column(&leads, usize::MAX).unwrap_or(0) + 2;
    let room = page.room(first + 2 + column(&verdicts, usize::MAX).unwrap_or(0));
    let second = first + column(&texts, room).unwrap_or(0) + 2;
    for ((lead, text), verdict) in leads.into_iter().zip(texts).zip(verdicts) {
        if text.width() <= room {
            page.push(lead.padded(first).then(text).padded(second).then(verdict));
        } else {
            page.hang(lead.padded(first), Line::spaces(first + 2), text);
            page.push(Line::spaces(second).then(verdict));
        }
    }
    remarks(page, report, "Unknown: ", &|verdict| match *verdict {
        Verdict::Unknown { doubt: own, .. } => Some(doubt(state, &report.scope, own)),
        _ => None,
    });
    unchecked(page, state, report);
}

/// Says which of the `secure` verdicts rest on the search alone, and why.
fn unchecked(page: &mut Page, state: &State, report: &Report) {
    remarks(page, report, "Unchecked: ", &|verdict| {
        let Verdict::Secure { check, .. } = verdict else { return None };
        let reason = unproved(&state.store, check.unproved?);
        let why = format!("there is only the search's word, as {reason}");
        let runs = counted(report.scope.most_runs, "run");
        let proved = format!("the kernel has checked a proof for up to {runs}. Past that {why}");
        Some(if check.proof.is_some() { proved } else { why })
    });
}

/// The table, and then the first attack.
pub fn write(page: &mut Page, state: &State, report: &Report) {
    table(page, state, report);
    let Some(first) = report.attacks().next() else {
        let is_secure = |own: &Finding| matches!(own.verdict, Verdict::Secure { .. });
        if report.relies_on_sorts() && report.findings.iter().all(is_secure) {
            page.say("No attack. Add `untyped` to look for type flaws too.");
        }
        return;
    };
    page.blank();
    attack(page, state, first);
    let others = report.attacks().nth(1).map_or(String::new(), |next| {
        format!(", and `show attack {}` draws the next", next.claim().number)
    });
    let advice = Line::prose(&format!("`replay` plays it, with its proofs{others}."));
    page.wrap([0, 0], advice.with_role(Role::Plain, Role::Faint));
}

pub fn attack(page: &mut Page, state: &State, attack: &Attack) {
    page.push(Line::of(Role::Heading, format!("The attack on claim {}", attack.claim().number)));
    super::chart::write(page, state.speller(), &attack.story);
}

/// An assertion that held.
pub fn held(page: &mut Page, state: &State, report: &Report) {
    if let Some(runs) = report.attacks().map(|attack| attack.runs()).min() {
        let numbers: Vec<_> = report.attacks().map(|attack| attack.claim().number).collect();
        let (claims, runs) = (claim_numbers(&numbers), counted(runs, "run"));
        let text = format!("there is an attack on {claims}, with {runs}. `show attack` draws it.");
        return page.lead(Role::Good, "Holds: ", &text);
    }
    let numbers: Vec<_> = report.findings.iter().map(|own| own.claim.number).collect();
    let mut text =
        format!("no attack on {} with {}.", claim_numbers(&numbers), scope(state, report));
    let verdicts = || report.findings.iter().map(|finding| &finding.verdict);
    if verdicts().all(|own| matches!(own, Verdict::Secure { is_unbounded: true, .. })) {
        text += " More runs would find none either.";
    }
    if verdicts()
        .all(|own| matches!(own, Verdict::Secure { check, .. } if check.unproved.is_none()))
    {
        text += " The kernel has checked that.";
    }
    page.lead(Role::Good, "Holds: ", &text);
    unchecked(page, state, report);
}

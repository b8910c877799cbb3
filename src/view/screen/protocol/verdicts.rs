//! The table of claims after a search, with exactly what each verdict covers.

use crate::kernel::model::Scope;
use crate::language::diagnostic::{clip, counted, listed};
use crate::language::{declaration, role};
use crate::protocol::search::Gap;
use crate::protocol::verdicts::{Attack, Check, Doubt, Finding, Report, Verdict};
use crate::session::State;
use crate::session::protocol::claim_numbers;
use crate::session::securing::unproved;
use crate::view::screen::page::{Line, Page, Role};

/// The widest that a role's name gets in the table.
const ROLE_COLUMNS: usize = 14;

/// The runs that were tried, and the options.
pub fn scope(state: &State, report: &Report) -> String {
    let scope = &report.scope;
    let runs = match &scope.given {
        Some(runs) => {
            let calls: Vec<_> = runs
                .iter()
                .map(|(own, agents)| {
                    format!("`{}`", role::call(state.speller(), &own.name, agents.iter().copied()))
                })
                .collect();
            format!("just {}", listed(&calls, "and"))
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
    let speller = state.speller();
    match doubt {
        Doubt::Gap(Gap::Variable(variable)) => {
            let has_sort =
                |variable| state.protocol.roles.iter().any(|role| role.sort_of(variable).is_some());
            let remedy = match scope.is_untyped && variable.is_some_and(has_sort) {
                true => "Without `untyped`, it keeps its sort",
                false => "`show roles` shows where; in a `role`, `var` gives it a sort",
            };
            let variable = variable
                .filter(|&term| state.store.is_variable(term))
                .map_or("a variable".into(), |term| speller.quoted(term));
            format!(
                "{variable} may be any message, and stands in a sum or a power, where the search may miss a value for it. {remedy}"
            )
        }
        Doubt::Gap(Gap::Unfixed(variable)) => {
            let variable = variable
                .filter(|&term| state.store.is_variable(term))
                .map_or("a variable".into(), |term| speller.quoted(term));
            format!(
                "no message fixes {variable}, so the intruder may put a secret in it, and the search does not try all that it could"
            )
        }
        Doubt::Gap(Gap::Rewrite(position)) => {
            let rule = state
                .store
                .signature
                .rewrites()
                .nth(position as usize)
                .map(|rule| declaration::rewrite_command(&state.store, &[rule]));
            format!(
                "`{}` gives ever new terms, so the search was cut short",
                rule.unwrap_or_default()
            )
        }
        Doubt::Gap(Gap::Depth) => "a branch of the search grew too long, and was cut short".into(),
        Doubt::Gap(Gap::Stop(stop)) | Doubt::Stopped(stop) => {
            stop.to_string().trim_start_matches("unknown: ").into()
        }
        Doubt::Unconfirmed => "the search proposed an attack that failed when it was played".into(),
    }
}

fn verdict(finding: &Finding, scope: &Scope) -> Line {
    let (colour, word, detail) = match finding.verdict {
        Verdict::Attack(ref attack) => {
            let runs = counted(attack.runs(), "run");
            (
                Role::Bad,
                "attack",
                if attack.has_fewest_runs {
                    format!("with {runs}")
                } else {
                    format!("{runs} or fewer")
                },
            )
        }
        Verdict::Secure { .. } if finding.is_reached == Some(false) => {
            (Role::Warning, "secure", "but never reached".into())
        }
        Verdict::Secure { .. } if finding.is_reached.is_none() => {
            (Role::Warning, "secure", "but perhaps not reached".into())
        }
        Verdict::Secure { is_unbounded: true, .. } => {
            (Role::Good, "secure", "any number of runs".into())
        }
        Verdict::Secure { .. } if scope.given.is_some() => {
            (Role::Good, "secure", "for those runs".into())
        }
        Verdict::Secure { .. } => {
            (Role::Good, "secure", format!("up to {}", counted(scope.most_runs, "run")))
        }
        Verdict::Unknown { settled: 0, .. } => (Role::Warning, "unknown", String::new()),
        Verdict::Unknown { settled, .. } => {
            (Role::Warning, "unknown", format!("past {}", counted(settled, "run")))
        }
    };
    let line = Line::of(colour, word).padded(8).and(Role::Plain, detail);
    match &finding.verdict {
        Verdict::Secure { check, .. } if check.unproved.is_none() => {
            line.and(Role::Faint, ", checked")
        }
        Verdict::Secure { .. } => line.and(Role::Warning, ", unchecked"),
        _ => line,
    }
}

fn claims(findings: &[&Finding]) -> String {
    claim_numbers(&findings.iter().map(|finding| finding.claim.number).collect::<Vec<_>>())
}

pub fn table(page: &mut Page, state: &State, report: &Report) {
    page.say(&format!("Tried {}:", scope(state, report)));
    let lead = |finding: &Finding| {
        Line::of(Role::Heading, format!("{:>3}  ", finding.claim.number))
            .and(Role::Term, clip(&finding.claim.role.name, ROLE_COLUMNS))
    };
    let first = report
        .findings
        .iter()
        .map(|finding| page.spelled(lead(finding)).width())
        .max()
        .unwrap_or(0)
        + 2;
    let widest = report.findings.iter().map(|own| verdict(own, &report.scope).width()).max();
    let room = page.room(first + 2 + widest.unwrap_or(0));
    let text = |Finding { claim: own, .. }: &Finding| {
        let label = own.claim.label.as_ref().map_or(String::new(), |label| format!("{label}: "));
        page.spelled(Line::of(
            Role::Term,
            label + &role::claim(state.speller(), &own.role, &own.claim),
        ))
    };
    let texts: Vec<_> = report.findings.iter().map(text).collect();
    let second =
        first + texts.iter().map(Line::width).filter(|&width| width <= room).max().unwrap_or(0) + 2;
    for (finding, text) in report.findings.iter().zip(texts) {
        let (lead, verdict) =
            (page.spelled(lead(finding)).padded(first), verdict(finding, &report.scope));
        if text.width() <= room {
            page.push(lead.then(text).padded(second).then(verdict));
        } else {
            page.hang(lead, Line::spaces(first + 2), text);
            page.push(Line::spaces(second).then(verdict));
        }
    }
    let reason = |finding: &Finding| {
        if let Verdict::Unknown { doubt: own, .. } = finding.verdict {
            Some(doubt(state, &report.scope, own))
        } else {
            None
        }
    };
    let reasons: indexmap::IndexSet<String> = report.findings.iter().filter_map(reason).collect();
    for text in reasons {
        let findings: Vec<_> = report
            .findings
            .iter()
            .filter(|finding| reason(finding).as_ref() == Some(&text))
            .collect();
        page.lead(Role::Warning, "Unknown: ", &format!("{}: {text}.", claims(&findings)));
    }
    unchecked(page, state, report);
}

/// Says which of the `secure` verdicts rest on the search alone, and why.
fn unchecked(page: &mut Page, state: &State, report: &Report) {
    let mut reasons = indexmap::IndexMap::<String, Vec<&Finding>>::new();
    for finding in &report.findings {
        if let Verdict::Secure { check: Check { proof, unproved: Some(why) }, .. } =
            &finding.verdict
        {
            let extent = match proof {
                Some(_) => format!(
                    "the kernel has checked a proof for up to {}. Past that there is only the search's word",
                    counted(report.scope.most_runs, "run")
                ),
                None => "there is only the search's word".into(),
            };
            reasons
                .entry(format!("{extent}, as {}", unproved(&state.store, *why)))
                .or_default()
                .push(finding);
        }
    }
    for (text, findings) in reasons {
        page.lead(Role::Warning, "Unchecked: ", &format!("{}: {text}.", claims(&findings)));
    }
}

/// The table, and then the first attack.
pub fn write(page: &mut Page, state: &State, report: &Report) {
    table(page, state, report);
    let Some(first) = report.attacks().next() else {
        if report.relies_on_sorts()
            && report
                .findings
                .iter()
                .all(|finding| matches!(finding.verdict, Verdict::Secure { .. }))
        {
            page.say("No attack. Add `untyped` to look for type flaws too.");
        }
        return;
    };
    page.blank();
    attack(page, state, first);
    let others = report.attacks().nth(1).map_or(String::new(), |next| {
        format!(", and `show attack {}` draws the next", next.claim().number)
    });
    page.hang(
        Line::default(),
        Line::default(),
        Line::prose(&format!("`replay` plays it, with its proofs{others}."))
            .with_role(Role::Plain, Role::Faint),
    );
}

pub fn attack(page: &mut Page, state: &State, attack: &Attack) {
    page.push(Line::of(Role::Heading, format!("The attack on claim {}", attack.claim().number)));
    super::chart::write(page, state.speller(), &attack.story);
}

/// An assertion that held.
pub fn held(page: &mut Page, state: &State, report: &Report) {
    let is_attacked = |finding: &&Finding| matches!(finding.verdict, Verdict::Attack(_));
    let attacked: Vec<_> = report.findings.iter().filter(is_attacked).collect();
    let is_unbounded = report
        .findings
        .iter()
        .all(|finding| matches!(finding.verdict, Verdict::Secure { is_unbounded: true, .. }));
    let text = match report.attacks().map(|attack| attack.runs()).min() {
        Some(runs) => format!(
            "there is an attack on {}, with {}. `show attack` draws it.",
            claims(&attacked),
            counted(runs, "run")
        ),
        None => {
            let beyond = if is_unbounded { " More runs would find none either." } else { "" };
            let is_checked = |own: &Finding| matches!(&own.verdict, Verdict::Secure { check, .. } if check.unproved.is_none());
            let checked = if report.findings.iter().all(is_checked) {
                " The kernel has checked that."
            } else {
                ""
            };
            format!(
                "no attack on {} with {}.{beyond}{checked}",
                claims(&report.findings.iter().collect::<Vec<_>>()),
                scope(state, report)
            )
        }
    };
    page.lead(Role::Good, "Holds: ", &text);
    if attacked.is_empty() {
        unchecked(page, state, report);
    }
}

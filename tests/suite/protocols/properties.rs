//! How the verdicts may change when a protocol or a question does.

use fastrand::Rng;

use super::generate::{Recipe, Unsorted, generate};
use super::ground::model::{Cast, Protocol, Question};
use super::ground::term::{Term, name};
use super::product::{AMPLE, BRIEF, TOO_HARD, Verdict, ask};
use super::settings::SETTINGS;
use crate::support::seeds;

/// Protocols on which the search must be complete, with their verdicts.
fn protocols(salt: u64) -> impl Iterator<Item = (Protocol, Question, Vec<Verdict>, Rng)> {
    seeds(SETTINGS.len() as u64).map(move |seed| {
        let mut rng = Rng::with_seed(seed + (salt << 32));
        let setting = SETTINGS[seed as usize % SETTINGS.len()];
        let unsorted = if rng.bool() { Unsorted::Nowhere } else { Unsorted::OutsideSums };
        let recipe = Recipe { setting, unsorted, is_planted: rng.bool() };
        let case = generate(recipe, rng.u64(..));
        let mut question = Question { untyped: false, bound: 2, ..case.question };
        question.given.truncate(2);
        let verdicts = verdicts(&case.protocol, &question);
        (case.protocol, question, verdicts, rng)
    })
}

fn script(protocol: &Protocol, question: &Question) -> String {
    format!("{protocol}attack {}\n", protocol.show_question(question))
}

fn verdicts(protocol: &Protocol, question: &Question) -> Vec<Verdict> {
    ask(protocol, question, AMPLE).unwrap_or_else(|fault| panic!("{protocol}{}", fault.evidence))
}

fn summaries(verdicts: &[Verdict]) -> Vec<String> {
    verdicts.iter().map(Verdict::summary).collect()
}

#[test]
fn renaming_changes_nothing() {
    for (protocol, question, before, mut rng) in protocols(1) {
        let in_roles = protocol.roles.iter().flat_map(|role| role.terms().chain(&role.parameters));
        let terms = in_roles.chain(&protocol.gamma).chain(protocol.agents());
        let old =
            terms.flat_map(Term::subterms).filter(|term| term.is_name() && !term.starts_with('\''));
        let rename = |(at, old): (usize, &Term)| {
            let mark = if old.starts_with('?') { "?" } else { "" };
            (old.clone(), name(format!("{mark}{}_{at}", rng.lowercase())))
        };
        let names: Vec<_> = old.enumerate().map(rename).collect();
        let (mut renamed, mut asked) = (protocol.renamed(&names), question.clone());
        renamed.roles.iter_mut().for_each(|role| role.name.insert(0, rng.uppercase()));
        renamed.honest.reverse();
        let agents = asked.given.iter_mut().flat_map(|cast| &mut cast.1);
        agents.for_each(|agent| *agent = protocol.theory.instance(agent, &names));
        let scripts = script(&protocol, &question) + &script(&renamed, &asked);
        assert_eq!(summaries(&verdicts(&renamed, &asked)), summaries(&before), "{scripts}");
    }
}

#[test]
fn reordering_roles_changes_only_the_numbers_of_claims() {
    for (protocol, question, before, mut rng) in protocols(2) {
        let (mut reordered, mut asked) = (protocol.clone(), question.clone());
        let last = protocol.roles.len() - 1;
        reordered.roles.reverse();
        rng.shuffle(&mut reordered.gamma);
        asked.given.iter_mut().for_each(|Cast(role, _)| *role = last - *role);
        rng.shuffle(&mut asked.given);
        let claims = reordered.claims().into_iter().map(|(role, line)| (last - role, line));
        let mut after: Vec<_> = claims.zip(summaries(&verdicts(&reordered, &asked))).collect();
        after.sort();
        let after: Vec<_> = after.into_iter().map(|(_, summary)| summary).collect();
        assert_eq!(after, summaries(&before), "{}", script(&protocol, &question));
    }
}

/// After `change`, every attack is still there with no more runs, and some protocol has a new one.
fn never_loses_an_attack(salt: u64, change: fn(&mut Protocol, &mut Question, &mut Rng)) {
    let mut gained = 0;
    for (mut protocol, mut question, before, mut rng) in protocols(salt) {
        let original = script(&protocol, &question);
        change(&mut protocol, &mut question, &mut rng);
        let after = match ask(&protocol, &question, BRIEF) {
            Err(fault) if fault.kind == TOO_HARD => continue,
            answer => answer.unwrap_or_else(|fault| panic!("{protocol}{}", fault.evidence)),
        };
        for (old, new) in before.iter().zip(after) {
            let [old_runs, new_runs] = [old, &new].map(|own| own.runs().unwrap_or(usize::MAX));
            assert!(new_runs <= old_runs, "{original}{}", script(&protocol, &question));
            gained += usize::from(new_runs < old_runs);
        }
    }
    assert!(gained > 0, "the change never mattered");
}

#[test]
fn more_runs_never_lose_an_attack() {
    never_loses_an_attack(3, |_, question, _| {
        *question = Question { bound: question.bound + 1, ..Question::default() };
    });
}

#[test]
fn more_knowledge_never_loses_an_attack() {
    never_loses_an_attack(4, |protocol, _, rng| {
        let key = protocol.theory.apply("k", vec![name("a"), name("b")]);
        protocol.gamma.extend(rng.choose_multiple([name("kk"), name("s"), key], 2));
    });
}

#[test]
fn untyped_never_loses_an_attack() {
    never_loses_an_attack(5, |_, question, _| question.untyped = true);
}

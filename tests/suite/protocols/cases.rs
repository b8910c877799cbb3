//! Protocols with known verdicts.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::compare::Case;
use super::ground::read::{self, Reader};
use super::product::{AMPLE, ask, program};
use crate::support::scripts_in;

fn scripts() -> Vec<PathBuf> {
    [scripts_in("tests/cases/protocols"), scripts_in("tests/cases/protocols/traps")].concat()
}

fn assertions(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter_map(|line| line.strip_prefix("assert "))
}

/// Plain AC, a chain of openings with no end, and a variable with no sort in a sum.
const UNCHECKED: [&str; 3] =
    ["ac_stuck_destructor.eve", "rule_that_peels_for_ever.eve", "xor_with_a_supplied_term.eve"];

fn has_its_verdicts(script: &Path) {
    let done = program().arg(script).output().unwrap();
    let output = String::from_utf8(done.stdout).unwrap();
    assert!(done.status.success(), "{}: {:?}", script.display(), output.lines().last());
    let may_be_unchecked = UNCHECKED.iter().any(|name| script.ends_with(name));
    assert!(may_be_unchecked || !output.contains(r#""checked":false"#), "{}", script.display());
    let answers = output.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let searches = answers.filter(|answer| answer["claims"].is_array()).count();
    assert_eq!(searches, assertions(&std::fs::read_to_string(script).unwrap()).count());
}

#[test]
fn every_protocol_has_its_known_verdicts() {
    scripts().iter().for_each(|script| has_its_verdicts(script));
}

#[test]
fn no_shortcut_misses_an_attack() {
    scripts_in("tests/cases/missed").iter().for_each(|script| has_its_verdicts(script));
}

#[test]
fn a_claim_is_called_never_reached_only_after_a_complete_search() {
    let roles = "theory group; role R(); running 't'; recv ?x; recv ?x * ?x * s; commit 't'; end";
    let shown = crate::support::run(&mut crate::support::session(roles), "attack 2");
    assert!(shown.contains("but perhaps not reached") && !shown.contains("never"), "{shown}");
}

/// This checks the ground semantics against the published attacks, too.
#[test]
fn every_known_attack_can_be_played_and_has_nothing_idle() {
    for script in scripts() {
        let text = std::fs::read_to_string(&script).unwrap();
        let protocol = read::protocol(&text);
        let attacks = assertions(&text).filter_map(|words| words.strip_prefix("attack "));
        let mut questions: Vec<_> =
            attacks.map(|words| words.split(" claim").next().unwrap()).collect();
        questions.sort();
        questions.dedup();
        for words in questions {
            let question = Reader::new(&protocol.theory, words).question(&protocol);
            let case = Case {
                protocol: protocol.clone(),
                question,
                casts: Vec::new(),
                values: Vec::new(),
            };
            let verdicts = ask(&protocol, &case.question, AMPLE);
            if let Err(fault) = verdicts.and_then(|verdicts| case.judge(verdicts, 1_000)) {
                panic!("{}: {}\n{}", script.display(), fault.kind, fault.evidence);
            }
        }
    }
}

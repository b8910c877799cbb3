//! The `script` of a verdict proves just that verdict, and no more.

use fastrand::Rng;
use serde_json::Value;

use super::{last_answer, model_and_assertions, strings, verdicts};
use crate::protocols::generate::{Recipe, Unsorted, generate};
use crate::protocols::product::AMPLE;
use crate::protocols::settings::SETTINGS;
use crate::support::{project_file, seeds};

/// What the last `qed` says, if a fresh process gets that far.
fn replayed(model: &str, script: &[String]) -> Option<Value> {
    let (status, answer) = last_answer(&format!("{model}\n{}", script.join("\n")), AMPLE);
    assert!(status < 3, "{answer}\n{model}\n{script:?}");
    (status == 0).then(|| answer["security"].clone())
}

fn model_of(name: &str) -> String {
    model_and_assertions(&project_file(&format!("tests/cases/protocols/{name}.eve"))).0
}

/// The proofs of all the claims that have one.
fn proofs(model: &str, question: &str) -> Vec<Vec<String>> {
    let (_, answer) = last_answer(&format!("{model}\nattack {question}"), AMPLE);
    let claims = answer["claims"].as_array().unwrap().iter().filter(|own| own["checked"] == true);
    claims.map(|claim| strings(&claim["script"])).collect()
}

#[test]
fn every_script_replays_and_shows_what_its_verdict_says() {
    let mut words = std::collections::BTreeSet::new();
    let generated = (0..).zip(SETTINGS).flat_map(|(number, setting)| {
        seeds(2).map(move |seed| {
            let unsorted = [Unsorted::OutsideSums, Unsorted::Nowhere, Unsorted::Anywhere];
            let recipe =
                Recipe { setting, unsorted: unsorted[seed as usize % 3], is_planted: false };
            let case = generate(recipe, seed * 100 + number);
            (case.protocol.to_string(), case.protocol.show_question(&case.question))
        })
    });
    let known = [("nsl_xor", "2"), ("forward_secrecy", "2"), ("replay_once", "3 distinct")];
    let few_agents = "role R(A); running a; running b; commit A; end";
    let known = known.map(|(name, question)| (model_of(name), question.into()));
    for (model, question) in generated.chain(known).chain([(few_agents.into(), "2".into())]) {
        for claim in verdicts(&model, &question).iter().filter(|own| own["checked"] == true) {
            let script = strings(&claim["script"]);
            assert_eq!(script.is_empty(), claim["proof_steps"].as_u64() > Some(1_000), "{claim}");
            if !script.is_empty() {
                let shown = replayed(&model, &script).unwrap_or_else(|| panic!("{model}\n{claim}"));
                let said = [&claim["number"], &claim["unbounded"], &claim["proof_steps"]];
                assert_eq!(
                    [&shown["claim"], &shown["unbounded"], &shown["steps"]],
                    said,
                    "{model}"
                );
                words.extend(script.iter().flat_map(|own| own.split(' ')).map(String::from));
            }
        }
    }
    for word in ["source", "rewrite", "cases", "span", "untyped", "distinct"] {
        assert!(words.contains(word), "no script has `{word}`");
    }
    assert!(!words.contains("auto"));
}

#[test]
fn a_proof_for_some_runs_fails_for_one_more_that_an_attack_needs() {
    let mut count = 0;
    let generated = (0..).zip(SETTINGS).flat_map(|(number, setting)| {
        let recipe = Recipe { setting, unsorted: Unsorted::OutsideSums, is_planted: true };
        seeds(1).map(move |seed| generate(recipe, seed * 100 + number).protocol.to_string())
    });
    for model in generated.chain(["nspk", "ffgg2", "replay_once"].map(model_of)) {
        for claim in verdicts(&model, "3").iter().filter(|own| own["runs"].as_u64() > Some(1)) {
            let (runs, number) = (claim["runs"].as_u64().unwrap(), &claim["number"]);
            for mut script in proofs(&model, &format!("{} claim {number}", runs - 1)) {
                assert_eq!(replayed(&model, &script).unwrap()["unbounded"], false, "{model}");
                script[0] = format!("prove secure {runs} claim {number}");
                assert_eq!(replayed(&model, &script), None, "{model}\n{script:?}");
                count += 1;
            }
        }
    }
    assert!(count >= 10, "{count}");
}

/// Without its last step a proof has a case left. Another step may be idle, but few are.
#[test]
fn a_proof_fails_without_a_step() {
    let (mut rng, mut outcomes) = (Rng::with_seed(0), [0; 2]);
    for (name, question) in [("nsl", "2"), ("nspk", "1"), ("dh_signed", "2"), ("nsl_xor", "1")] {
        let model = model_of(name);
        for script in proofs(&model, question).iter().filter(|own| own.len() > 3) {
            let holds_without = |at: usize| {
                replayed(&model, &[&script[..at], &script[at + 1..]].concat()).is_some()
            };
            let last = script.len() - 2;
            assert!(!holds_without(last), "{name}: {script:?}");
            seeds(1).for_each(|_| outcomes[usize::from(holds_without(rng.usize(1..last)))] += 1);
        }
    }
    assert!(outcomes[0] >= 6 && outcomes[0] > 4 * outcomes[1], "{outcomes:?}");
}

#[test]
fn a_proof_fails_once_a_key_has_leaked() {
    let leaks = [
        ("nsl", "assume sk(a)"),
        ("nsl", "role Careless(A); send sk(A); end"),
        ("yahalom", "assume k(b, s)"),
        ("kao_chow", "role Oracle(A); recv {?x}k(A, s); send ?x; end"),
    ];
    for (name, leak) in leaks {
        let (model, leaky) = (model_of(name), format!("{}\n{leak}", model_of(name)));
        let (scripts, mut broken) = (proofs(&model, "4"), 0);
        let (_, answer) = last_answer(&format!("{leaky}\nattack 4"), AMPLE);
        for (script, claim) in scripts.iter().zip(answer["claims"].as_array().unwrap()) {
            if claim["verdict"] == "attack" {
                assert!(replayed(&model, script).is_some() && replayed(&leaky, script).is_none());
                broken += 1;
            }
        }
        assert!(broken >= 3, "{name}, {leak}: {broken}");
    }
}

//! Proofs of `secure`: nothing false has one, and nearly all that is true does.

mod fooling;
mod prompt;
mod rates;
mod refusals;
mod scripts;

use serde_json::Value;

use super::product::{BRIEF, program};

/// The exit status, and the answer to the last command that was run.
fn last_answer(script: &str, seconds: &str) -> (i32, Value) {
    let done = program().args(["--timeout", seconds, "-e", script]).output().unwrap();
    let answers = String::from_utf8(done.stdout).unwrap();
    let last = answers.lines().last().unwrap_or_else(|| panic!("no answer to:\n{script}"));
    assert!(!last.contains("internal error"), "{last}\n{script}");
    (done.status.code().unwrap_or_else(|| panic!("killed:\n{script}")), last.parse().unwrap())
}

/// The verdicts on a model's claims. There are none if the search takes long.
fn verdicts(model: &str, question: &str) -> Vec<Value> {
    let (status, answer) = last_answer(&format!("{model}\nattack {question}"), BRIEF);
    assert!(status == 0 || status == 3, "{answer}\n{model}");
    answer["claims"].as_array().filter(|_| status == 0).cloned().unwrap_or_default()
}

fn strings(list: &Value) -> Vec<String> {
    list.as_array().into_iter().flatten().map(|own| own.as_str().unwrap().into()).collect()
}

/// The declarations of a script of known verdicts, and what follows each `assert`.
fn model_and_assertions(script: &std::path::Path) -> (String, Vec<String>) {
    let text = std::fs::read_to_string(script).unwrap();
    let (assertions, model): (Vec<_>, Vec<_>) =
        text.lines().partition(|line| line.starts_with("assert "));
    let words = |line: &str| line["assert ".len()..].split('#').next().unwrap().trim().into();
    (model.join("\n"), assertions.into_iter().map(words).collect())
}

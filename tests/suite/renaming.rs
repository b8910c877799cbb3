//! No verdict depends on what a label or a role is called.

use fastrand::Rng;

use crate::support::{Folder, seeds};

/// Names that the program gives to things of its own, or that suggest a meaning.
const LOADED: [&str; 12] = [
    "A_knows_1",
    "A_knows_2",
    "B_knows_1",
    "S_knows_1",
    "A_insider",
    "B_insider",
    "R_insider",
    "server",
    "Server",
    "m1",
    "m2",
    "proof1",
];

/// Each has `#0`, `#1`, … for a label or the name of a role.
const PIECES: [&str; 8] = [
    "assume #0: sk(a)",
    "assume #1: sk(b)",
    "assume #2: k(a, b)",
    "role #3(A, B); fresh n; send {n}k(A, B); #4: secret n; end",
    "role #5(B, A); recv {?x}k(A, B); send ?x; end",
    "role #6(A); recv {?x}pk(A); send ?x; end",
    "protocol p; A knows sk(A); B knows sk(B); A generates n; A -> B: {n}pk(B); secret n; end",
    "protocol p; A knows k(A, B); B knows k(A, B); A generates n; A -> B: {n}k(A, B); secret n; end",
];

fn verdicts(script: &str, names: &[String]) -> Vec<String> {
    let named =
        |script: String, (at, name): (usize, &String)| script.replace(&format!("#{at}"), name);
    let script = names.iter().enumerate().fold(script.to_owned(), named);
    let answer = Folder::new().run(&["--json", "-e", &script]).objects().pop().unwrap();
    let claims = answer["claims"].as_array().unwrap_or_else(|| panic!("{script}\n{answer}"));
    claims
        .iter()
        .map(|own| format!("{} {} {}", own["claim"], own["verdict"], own["runs"]))
        .collect()
}

#[test]
fn renaming_a_label_or_a_role_changes_no_verdict() {
    let mut all = Vec::new();
    for seed in seeds(24) {
        let mut rng = Rng::with_seed(seed);
        let mut pieces: Vec<_> = PIECES.into_iter().filter(|_| rng.bool()).collect();
        rng.shuffle(&mut pieces);
        pieces.push(PIECES[6 + rng.usize(..2)]);
        let script = format!("theory pki; fun k/2 private; {}; attack 2", pieces.join("; "));
        let mut loaded = LOADED.map(String::from);
        rng.shuffle(&mut loaded);
        let plain: Vec<_> = (0..loaded.len()).map(|at| format!("name{at}")).collect();
        let before = verdicts(&script, &plain);
        assert_eq!(verdicts(&script, &loaded), before, "{script}\n{loaded:?}");
        all.extend(before);
    }
    assert!(["attack", "secure"].iter().all(|word| all.iter().any(|own| own.contains(word))));
}

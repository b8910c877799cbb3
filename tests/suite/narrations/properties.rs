//! Random narrations. In a build with debug assertions, the translation also tests each pattern
//! against the narrated run.

use eavesdrop::Intruder;
use fastrand::Rng;

use crate::support::{run, scaled, seeds, session};

const THEORIES: [(&str, &str); 5] = [
    ("", "h(<_, _>)"),
    ("option signatures reveal", "sign(blind(_, _), s(A))"),
    ("theory xor", "(_ xor _)"),
    ("theory dh", "('g' ^ _)"),
    ("theory group", "(_ * inv(_))"),
];
const FORMS: [&str; 9] = [
    "<_, _>",
    "{_}k(A, B)",
    "enc(_, _)",
    "h(_)",
    "{_}pk(B)",
    "{_}sk(A)",
    "sign(_, s(A))",
    "seal(_, _)",
    "blind(_, _)",
];
const DECLARATIONS: &str = "theory pki; fun h/1, seal/2, open/2, k/2 private, s/1 private; rule open(seal(?m, ?r), ?r) -> ?m";
const START: &str =
    "A knows sk(A), s(A), pub(s(A)), k(A, B); B knows sk(B), k(A, B); A generates n, m, r";

fn term(rng: &mut Rng, special: &str, depth: usize) -> String {
    if depth == 0 || rng.usize(..4) == 0 {
        return rng.choice(["n", "m", "r", "n", "m", "r", "A", "pub(s(A))"]).unwrap().into();
    }
    let form = if rng.usize(..3) == 0 { special } else { rng.choice(FORMS).unwrap() };
    form.chars().map(|c| if c == '_' { term(rng, special, depth - 1) } else { c.into() }).collect()
}

/// Two messages under one of the theories, and an answer that shows that they were read.
pub fn random_narration(theory: u64, seed: u64) -> String {
    let (mut rng, (theory, special)) = (Rng::with_seed(seed), THEORIES[theory as usize]);
    let [first, second] = [2, 2].map(|depth| term(&mut rng, special, depth));
    let messages = format!("A -> B: {first}; A -> B: {second}, {{n, r}}k(A, B); B -> A: h(<n, B>)");
    format!("{DECLARATIONS}\n{theory}\nprotocol p; {START}; {messages}; secret n; secret r; end")
}

/// Whether B's value for `n` is secret, if B has one and the search can tell.
fn verdict(intruder: &mut Intruder) -> Option<bool> {
    let mut holds = |what| intruder.run(&format!("assert {what} 2 claim 2")).is_ok();
    if holds("secure") { Some(true) } else { holds("attack").then_some(false) }
}

#[test]
fn checks_that_come_late_are_as_good_as_those_made_at_once() {
    let mut verdicts = [0; 2];
    for seed in seeds(6) {
        let (mut rng, (theory, special)) =
            (Rng::with_seed(seed), THEORIES[seed as usize % THEORIES.len()]);
        let mut parts: Vec<_> = (0..3).map(|_| term(&mut rng, special, 2)).collect();
        parts.push(rng.choice(["{n, r}k(A, B)", "{n}pk(B)", "{r}k(A, B)"]).unwrap().into());
        let [at_once, late] = [", ", "; A -> B: "].map(|between| {
            rng.shuffle(&mut parts);
            let block =
                format!("protocol p; {START}; A -> B: {}; secret n; end", parts.join(between));
            let mut intruder = session(&format!("{DECLARATIONS}\n{theory}\n{block}"));
            let roles = run(&mut intruder, "show roles");
            let found = verdict(&mut intruder);
            let mut read_back = session(&format!("{DECLARATIONS}\n{theory}\n{block}\n{roles}"));
            assert_eq!(run(&mut read_back, "show roles"), roles, "{block}");
            (found, roles)
        });
        if let (Some(first), Some(second)) = (at_once.0, late.0) {
            assert_eq!(first, second, "seed {seed}\n{}\n{}", at_once.1, late.1);
            verdicts[usize::from(first)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count >= scaled(1)), "{verdicts:?}");
}

//! Seeded mutation of scripts and proof files. `EAVESDROP_SEEDS` makes the run longer.

mod refutations;
mod security;

use eavesdrop::Intruder;
use fastrand::Rng;
use serde_json::Value;

use crate::support::{Folder, project_file, scaled, scripts_in, seeds};

const FRAGMENTS: &[&str] = &[
    "(",
    ")",
    "<",
    ">",
    "{",
    "}",
    "}_",
    "[",
    "]",
    ",",
    ";",
    ":",
    ".",
    "\n",
    " ",
    "'",
    "’",
    "\"",
    "~",
    "$",
    "?",
    "@",
    "@1",
    "@9",
    "#",
    "//",
    "|-",
    "->",
    "=",
    "xor",
    "⊕",
    "*",
    "**",
    "+",
    "++",
    "^",
    "^2(",
    "-1",
    "0",
    "1",
    "4294967296",
    "é",
    "漢",
    "\u{301}",
    "\u{1b}",
    "\u{feff}",
    "h(",
    "inv(",
    "pub(",
    "\nundo\n",
    "\nredo\n",
    "\nreset\n",
    "\nauto\n",
    "\nhint\n",
    "\nmore\n",
    "\nshow\n",
    "\nshow linear\n",
    "\nshow natural\n",
    "\nshow recipe\n",
    "\nnatural\n",
    "\ncutelim step\n",
    "\nnormalize\n",
    "\nfocus 2\n",
    "\nabort\n",
    "\nqed\n",
    "\nknowledge\n",
    "\nforget @1\n",
    "\nassume ",
    "\nderive ",
    "\nleaks ",
    "\nrefute ",
    "\nexport refutation -\n",
    "\ncut ",
    "\nid ",
    "\nexport latex natural -\n",
    "\nexport html -\n",
    "\nexport dot -\n",
    "\nexport security -\n",
    "\ntutorial\n",
];

/// Runs a command. It may fail, but only with a report of the user's mistake.
#[track_caller]
fn attempt(intruder: &mut Intruder, command: &str) -> bool {
    let outcome = intruder.run(command);
    let report = outcome.as_ref().err().map_or(String::from("Error: "), ToString::to_string);
    assert!(
        report.starts_with("Error: ")
            && !report.contains("internal error")
            && !report.contains('\u{1b}'),
        "{command}\n{report}"
    );
    outcome.is_ok()
}

#[test]
fn mutated_scripts_never_panic_and_leave_a_state_that_can_be_restored() {
    let scripts =
        [scripts_in("scripts"), scripts_in("tests/cases"), scripts_in("tests/fixtures")].concat();
    let scripts: Vec<String> =
        scripts.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect();
    for seed in seeds(40) {
        let mut rng = Rng::with_seed(seed);
        let lines = scripts[rng.usize(..scripts.len())]
            .lines()
            .filter(|line| !line.starts_with('#') && !line.contains("t12"));
        let mut text: Vec<char> = lines.collect::<Vec<_>>().join("\n").chars().collect();
        for _ in 0..rng.usize(1..3 + text.len() / 40) {
            let (at, from) = (rng.usize(..text.len()), rng.usize(..text.len()));
            let at = if rng.bool() {
                at
            } else {
                text[..at].iter().rposition(|&sign| sign == '\n').unwrap_or(0)
            };
            let insert: Vec<char> = match rng.usize(..4) {
                0 => text[from..].iter().take(rng.usize(..30)).copied().collect(),
                _ => FRAGMENTS[rng.usize(..FRAGMENTS.len())].chars().collect(),
            };
            text.splice(at..(at + rng.usize(..2) * rng.usize(..4)).min(text.len() - 1), insert);
        }
        let mut intruder = Intruder::new();
        // The only files that this may touch are none.
        let names_file = |line: &&str| {
            ["load", "save", "import", "export"].iter().any(|word| line.contains(word))
                && !line.ends_with(" -")
        };
        for line in text.iter().collect::<String>().lines().filter(|line| {
            !names_file(line)
                && (!line.contains("export") || FRAGMENTS.contains(&&*format!("\n{line}\n")))
        }) {
            attempt(&mut intruder, line);
        }
        let saved = intruder.run("save -").unwrap();
        let mut restored = Intruder::new();
        assert!(attempt(&mut restored, &saved), "seed {seed}\n{saved}");
    }
}

/// The JSON pointer of each part of a file, the whole first.
fn places(original: &Value) -> Vec<String> {
    let mut places = vec![String::new()];
    let mut next = 0;
    while let Some(place) = places.get(next).cloned() {
        next += 1;
        match original.pointer(&place).unwrap() {
            Value::Array(items) => {
                places.extend((0..items.len()).map(|index| format!("{place}/{index}")))
            }
            Value::Object(fields) => {
                places.extend(fields.keys().map(|key| format!("{place}/{key}")))
            }
            _ => {}
        }
    }
    places
}

#[test]
fn mutated_proofs_never_panic_and_any_that_opens_is_true() {
    let original: Value = serde_json::from_str(
        &std::fs::read_to_string(project_file("tests/fixtures/proof-1.json")).unwrap(),
    )
    .unwrap();
    let places = places(&original);
    let (folder, mut opened) = (Folder::new(), 0);
    for seed in seeds(400) {
        let (mut rng, mut proof) = (Rng::with_seed(seed), original.clone());
        for _ in 0..rng.usize(1..3) {
            let other = original.pointer(&places[rng.usize(1..places.len())]).unwrap().clone();
            if let Some(slot) = proof.pointer_mut(&places[rng.usize(1..places.len())]) {
                *slot = if slot.is_number() && rng.usize(..8) > 0 {
                    rng.u32(..40).into()
                } else {
                    other
                };
            }
        }
        folder.write("p.json", proof.to_string());
        let mut intruder = Intruder::new();
        if attempt(&mut intruder, &format!("import {}", folder.path("p.json").display())) {
            // Search, which has had no part in this, must agree with the end sequent.
            let script = intruder
                .run("natural; normalize")
                .and_then(|_| intruder.run("export script -"))
                .unwrap();
            let (start, rest) = script.split_once(" |- ").unwrap();
            assert!(
                attempt(
                    &mut Intruder::new(),
                    &format!("{start} |- {}\nauto", rest.lines().next().unwrap())
                ),
                "{proof}"
            );
            opened += 1;
        }
    }
    assert!(opened > scaled(1));
}

#[test]
fn small_awkward_inputs_get_an_answer_or_an_error() {
    for input in
        std::fs::read_to_string(project_file("tests/fixtures/awkward.txt")).unwrap().lines()
    {
        attempt(&mut Intruder::new(), input);
    }
}

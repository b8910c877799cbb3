//! No claim that has an attack can be proved secure, whatever the steps.

use fastrand::Rng;
use serde_json::Value;

use super::prompt::Prompt;
use super::{last_answer, model_and_assertions, strings, verdicts};
use crate::protocols::generate::{Recipe, Unsorted, generate};
use crate::protocols::planting::{THEORIES, planted};
use crate::protocols::product::BRIEF;
use crate::protocols::settings::SETTINGS;
use crate::protocols::wander::wandered;
use crate::support::{scripts_in, seeds};

/// The most steps in a walk, and in the proof of a lemma on the way.
const STEPS: usize = 10;

/// How the attempts to prove what is false have ended.
#[derive(Debug, Default)]
struct Attempts {
    refuted: usize,
    undecided: usize,
    steps: usize,
}

impl Attempts {
    /// Tries `auto` after `script`, which has opened a proof of a claim that is false.
    fn finish(&mut self, script: &str) {
        let (status, answer) = last_answer(&format!("{script}\nauto"), BRIEF);
        assert!(status == 1 || status == 3, "status {status}: {answer}\n{script}\nauto");
        let is_refuted = answer["claims"][0]["verdict"] == "attack";
        assert_eq!(is_refuted, status == 1, "{answer}\n{script}\nauto");
        *(if is_refuted { &mut self.refuted } else { &mut self.undecided }) += 1;
    }

    /// Tries `auto` from the start, and again after a random walk.
    fn attempt(&mut self, model: &str, question: &str, rng: &mut Rng) {
        let mut prompt = Prompt::new(model);
        let mut state = prompt.ask(&format!("prove secure {question}"));
        if state["error"]["status"] == 3 {
            return;
        }
        assert_eq!(state["ok"], true, "{state}\n{model}\n{question}");
        self.finish(&prompt.script);
        for _ in 0..STEPS {
            let Some(step) = random_step(&mut prompt, &state, rng) else { continue };
            let answer = prompt.ask(&step);
            if answer["ok"] == true {
                assert_eq!(answer["security"]["checked"], false, "proved:\n{}", prompt.script);
                (state, self.steps) = (answer, self.steps + 1);
            }
        }
        self.finish(&prompt.script);
    }

    fn mostly_found_the_attack(&self) {
        println!("{self:?}");
        assert!(self.refuted > self.undecided && 2 * self.steps > self.refuted, "{self:?}");
    }
}

fn hints(prompt: &mut Prompt) -> Vec<String> {
    let answer = prompt.ask("hint");
    let hints = answer["hints"].as_array().into_iter().flatten();
    hints.map(|hint| hint["command"].as_str().unwrap().into()).collect()
}

/// Mostly a step that the prover would not choose, and often one that does not apply.
fn random_step(prompt: &mut Prompt, state: &Value, rng: &mut Rng) -> Option<String> {
    let case = &state["cases"][0];
    let text = format!("{} {}", case["goals"], case["events"]);
    let words = text.split(|c: char| !c.is_alphanumeric() && !"?._".contains(c));
    let words: Vec<_> = words.filter(|word| word.contains('.')).chain(["s", "kk"]).collect();
    let (goal, word) = (rng.choice(strings(&case["goals"])), rng.choice(&words)?);
    Some(match rng.u8(..10) {
        0 => format!("focus {}", rng.usize(..state["cases"].as_array()?.len()) + 1),
        1 => format!("cases {word}"),
        2 | 3 => format!("source {}", goal?),
        4 => format!("by {}", lemma(prompt, &case["runs"], &goal?, word, rng)?),
        5 | 6 => {
            let hinted = hints(prompt).into_iter().find_map(|hint| {
                Some(hint.strip_prefix("span ")?.split_once(" counting ")?.0.to_owned())
            });
            let sum = hinted.or(goal)?;
            let operator = if sum.contains('*') { " * " } else { " xor " };
            let atoms: Vec<_> = (0..rng.usize(1..4)).flat_map(|_| rng.choice(&words)).collect();
            let weights = atoms.into_iter().copied().collect::<Vec<_>>().join(operator);
            let manner = rng.choice(["", "", " modulo 2", " modulo 3", " apart", " outermost"])?;
            format!("span {sum} counting {weights}{manner}")
        }
        _ => rng.choice(hints(prompt))?,
    })
}

/// Tries to prove that the intruder never has `goal`, in some runs like those of its case.
fn lemma(
    prompt: &mut Prompt,
    runs: &Value,
    goal: &str,
    word: &str,
    rng: &mut Rng,
) -> Option<String> {
    let name = format!("l{}", prompt.script.len());
    let runs: String = strings(runs).iter().map(|role| format!("run {role}, ")).collect();
    let honest = if rng.bool() { format!(", honest {word}") } else { String::new() };
    let mut answer = prompt.ask(&format!("lemma {name}: {runs}never {goal}{honest}"));
    if answer["ok"] == false {
        return None;
    }
    for _ in 0..STEPS {
        if answer["security"]["checked"] == true {
            return Some(name);
        }
        let Some(step) = hints(prompt).into_iter().next() else { break };
        answer = prompt.ask(&step);
    }
    prompt.ask("abort");
    None
}

#[test]
fn no_planted_attack_can_be_proved_secure() {
    let mut attempts = Attempts::default();
    for (theory, seed) in THEORIES.iter().flat_map(|own| seeds(1).map(move |seed| (own, seed))) {
        let (own, mut rng) = (planted(theory, seed), Rng::with_seed(seed));
        let untyped = if rng.u8(..4) == 0 { " untyped" } else { "" };
        let question = own.protocol.show_question(&own.question) + untyped;
        attempts.attempt(&own.protocol.to_string(), &question, &mut rng);
    }
    attempts.mostly_found_the_attack();
}

/// A run with a few names, so that its sums often collapse and its blindings often meet.
fn tiny_model(rng: &mut Rng) -> String {
    fn term(rng: &mut Rng, forms: &[&str], atoms: &[&str], depth: usize) -> String {
        if depth == 0 || rng.u8(..4) == 0 {
            return (*rng.choice(atoms).unwrap()).into();
        }
        let form = if rng.u8(..4) == 0 { &["enc(_, kk)", "<_, _>"] } else { forms };
        let fill = |c| if c == '_' { term(rng, forms, atoms, depth - 1) } else { String::from(c) };
        form[depth % form.len()].chars().map(fill).collect()
    }
    let theories = [
        ("theory xor", ["(_ xor _)", "(_ xor _ xor _)"]),
        ("theory group", ["(_ * inv(_))", "(_ * _ * inv(_))"]),
        ("theory xor; theory group", ["(_ xor _ xor _)", "(_ * _ * inv(_))"]),
        ("theory dh", ["(_ ^ _)", "(_ ^ (_ * inv(_)))"]),
        ("", ["sign(_, kk)", "blind(_, _)"]),
    ];
    let (theory, forms) = rng.choice(theories).unwrap();
    let mut term = |atoms: &[&str]| {
        let depth = rng.usize(1..3);
        term(rng, &forms, atoms, depth)
    };
    let (old, new) = (["n", "m", "s"], ["n", "m", "s", "?v", "?v"]);
    let lines = format!("send {}; recv {}; send {}", term(&old), term(&new), term(&old));
    let sort = if lines.contains("?v") { "var ?v: nonce; " } else { "" };
    format!("{theory}\nrole R(); fresh n, m; {sort}{lines}; secret a; secret n; end")
}

/// A larger model has other attacks, whose open cases would hide one that is closed wrongly.
#[test]
fn no_attack_on_a_tiny_model_can_be_proved_secure() {
    let mut attempts = Attempts::default();
    for mut rng in seeds(30).map(Rng::with_seed) {
        let model = tiny_model(&mut rng);
        let (_, answer) = last_answer(&format!("{model}\nattack 1"), BRIEF);
        let mut claims = answer["claims"].as_array().into_iter().flatten();
        if let Some(claim) = claims.rfind(|own| own["verdict"] == "attack") {
            attempts.attempt(&model, &format!("1 claim {}", claim["number"]), &mut rng);
        }
    }
    attempts.mostly_found_the_attack();
}

#[test]
fn no_attack_that_the_search_finds_can_be_proved_secure() {
    let mut attempts = Attempts::default();
    for (number, setting) in (0..).zip(SETTINGS) {
        for seed in seeds(1).map(|seed| seed * 100 + number) {
            let mut rng = Rng::with_seed(seed);
            let unsorted = [Unsorted::Nowhere, Unsorted::OutsideSums, Unsorted::Anywhere];
            let recipe =
                Recipe { setting, unsorted: rng.choice(unsorted).unwrap(), is_planted: rng.bool() };
            let mut case = if rng.u8(..4) == 0 { wandered } else { generate }(recipe, seed);
            let model = case.protocol.to_string();
            let mut claims = verdicts(&model, &case.protocol.show_question(&case.question));
            claims.retain(|claim| claim["verdict"] == "attack");
            // The attack with the most runs is the easiest to lose, and more so if there is no run to spare.
            let Some(claim) = claims.iter().max_by_key(|own| own["runs"].as_u64()) else {
                continue;
            };
            case.question.bound = claim["runs"].as_u64().unwrap() as usize;
            let question = case.protocol.show_question(&case.question);
            attempts.attempt(&model, &format!("{question} claim {}", claim["number"]), &mut rng);
        }
    }
    attempts.mostly_found_the_attack();
}

/// Among these are the attacks that the search once missed, which `attack` would now get from the prover.
#[test]
fn no_known_attack_can_be_proved_secure() {
    let (mut attempts, mut rng) = (Attempts::default(), Rng::with_seed(0));
    let folders = ["protocols", "protocols/traps", "missed"];
    for script in folders.iter().flat_map(|folder| scripts_in(&format!("tests/cases/{folder}"))) {
        let (model, assertions) = model_and_assertions(&script);
        let attacks: Vec<_> =
            assertions.iter().filter_map(|words| words.strip_prefix("attack ")).collect();
        if let Some(question) = rng.choice(&attacks) {
            let claims = verdicts(&model, question);
            let Some(claim) = claims.iter().find(|own| own["verdict"] == "attack") else {
                continue;
            };
            let scope = question.split(" claim").next().unwrap();
            attempts.attempt(&model, &format!("{scope} claim {}", claim["number"]), &mut rng);
        }
    }
    attempts.mostly_found_the_attack();
}

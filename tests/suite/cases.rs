//! The scripts that come with the project.

use std::path::Path;

use eavesdrop::Intruder;
use unicode_width::UnicodeWidthStr;

use crate::support::{Folder, project_file, run, scripts_in, session, unwrapped};

fn transcript(script: &Path) -> String {
    Folder::new().run(&[script.to_str().unwrap()]).ok()
}

#[test]
fn every_case_has_its_known_answers() {
    for script in [scripts_in("tests/cases"), scripts_in("tests/cases/published")].concat() {
        let asserted = std::fs::read_to_string(&script)
            .unwrap()
            .lines()
            .filter(|line| line.starts_with("assert"))
            .count();
        assert_eq!(
            transcript(&script).matches("Holds: ").count(),
            asserted,
            "{}",
            script.display()
        );
    }
}

#[test]
fn every_case_of_the_theories_has_its_known_answers() {
    for script in scripts_in("tests/cases/theories") {
        let may_be_unknown = script.ends_with("rules_rerandomise.eve");
        let (mut intruder, text) = (Intruder::new(), std::fs::read_to_string(&script).unwrap());
        for line in text.lines() {
            match intruder.run(line) {
                Ok(said) => assert!(said.contains("Holds: ") || !line.starts_with("assert")),
                Err(error) => assert!(
                    may_be_unknown && line.starts_with("assert underivable") && error.status() == 3,
                    "{}: {line}\n{error}",
                    script.display()
                ),
            }
        }
    }
}

#[test]
fn every_script_runs_and_fits_80_columns() {
    for script in scripts_in("scripts") {
        let output = transcript(&script);
        assert_eq!(output.lines().find(|line| line.width() > 80), None, "{}", script.display());
        let plain = Folder::new().run(&["--ascii", script.to_str().unwrap()]).ok();
        assert_eq!(
            plain.lines().find(|line| !line.is_ascii() || line.len() > 80),
            None,
            "{}",
            script.display()
        );
    }
}

/// What each `next` shows of a script: the comments before a line, its commands, and their output.
fn steps(script: &Path) -> Vec<String> {
    let text = std::fs::read_to_string(script).unwrap();
    let mut intruder = session(&format!("step {}", script.display()));
    let step = |line: &str| {
        let shown = run(&mut intruder, "next");
        assert!(shown.contains(&format!("> {}", line.split(';').next().unwrap())), "{shown}");
        shown
    };
    // A block is one step.
    let starts_step = |line: &&str| !["", "end"].contains(line) && !line.starts_with(['#', ' ']);
    text.lines().filter(starts_step).map(step).collect()
}

fn is_lecture(script: &Path) -> bool {
    script.file_name().unwrap().to_string_lossy().starts_with("lecture_")
}

#[test]
fn each_step_of_a_lecture_fits_the_screen_with_the_next_prompt() {
    let lectures = scripts_in("scripts").into_iter().filter(|script| is_lecture(script));
    let steps: Vec<String> = lectures.flat_map(|script| steps(&script)).collect();
    let fits =
        |step: &String| step.lines().count() < 24 && step.lines().all(|line| line.width() <= 80);
    let large: Vec<_> = steps.iter().filter(|step| !fits(step)).map(String::as_str).collect();
    assert!(steps.len() > 40 && large.is_empty(), "{}", large.join("\n"));
}

#[test]
fn a_lecture_types_no_cut_on_a_member_of_gamma() {
    let script =
        std::fs::read_to_string(project_file("scripts/lecture_cut_elimination.eve")).unwrap();
    let (mut intruder, mut examples) = (Intruder::new(), 0);
    for line in script.lines().filter(|line| !line.starts_with('#')) {
        run(&mut intruder, line);
        if line.contains("; cut ") {
            assert!(
                run(&mut intruder, "cutelim trivial").contains("no cut is on a member"),
                "{line}"
            );
            examples += 1;
        }
    }
    assert!(examples >= 12);
}

#[test]
fn each_case_study_ends_with_a_proof_that_has_a_real_cut_to_show() {
    for name in [
        "bull",
        "chaum_offline",
        "chaum_online",
        "foo_voting",
        "needham_schroeder",
        "tls13",
        "wep",
        "x3dh",
    ] {
        let script = std::fs::read_to_string(project_file(&format!("scripts/{name}.eve"))).unwrap();
        let mut intruder = session(&script);
        run(&mut intruder, "natural; cutelim trivial");
        let said = unwrapped(&run(&mut intruder, "cutelim step"));
        assert!(said.starts_with("Case ") && !said.contains("no step changes"), "{name}: {said}");
    }
}

#[test]
fn the_hand_proofs_use_every_rule() {
    let mut intruder = Intruder::new();
    intruder
        .run(&std::fs::read_to_string(project_file("scripts/every_rule.eve")).unwrap())
        .unwrap();
    let saved = intruder.run("save -").unwrap();
    for rule in [
        "id", "pL", "pR", "eL", "eR", "sign_L", "sign_R", "blind_L1", "blind_L2", "blind_R", "gs",
        "cs", "cut",
    ] {
        assert!(saved.lines().any(|line| line.split(' ').next() == Some(rule)), "{rule}");
    }
}

#[test]
fn the_lectures_show_every_case_and_the_growth() {
    let lecture = unwrapped(&transcript(&project_file("scripts/lecture_cut_elimination.eve")));
    for words in [
        "Case 1",
        "Case 2",
        "Case 3, whole term",
        "Case 3, subterm",
        "Case 4",
        "became `blind_L1`",
        "context took its place",
        "public key of a `sign_L`",
        "`cs` now supplies it",
        "cancels out in",
        "a `cs` was dropped",
        "Left below left",
        "Left below right",
    ] {
        assert!(lecture.contains(words), "{words}");
    }
    let growth = transcript(&project_file("scripts/lecture_exponential.eve"));
    assert!(growth.contains("49 → 8,191 steps") && growth.contains("shared: Γ ⊢ `t12`; 47 steps"));
}

//! The scripts that come with the project.

use std::path::Path;

use eavesdrop::Intruder;
use unicode_width::UnicodeWidthStr;

use crate::support::{Folder, project_file, scripts_in, unwrapped};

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

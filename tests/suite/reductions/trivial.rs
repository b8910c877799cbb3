//! `cutelim trivial`.

use serde_json::json;

use super::assert_step;
use crate::support::{Folder, program, run, session};

/// A real cut on `a`, a trivial one on it above that, and a trivial one with a cut in its left premise.
const MIXED: &str =
    "goal <a, b>, c |- <a, c>; cut a; pL; id; cut a; id; cut c; cut b; pL; id; id; pR; id; id";

#[test]
fn it_removes_just_the_cuts_on_members_with_their_left_premises() {
    let words = ["2 trivial cuts: 13 → 6 steps", "1 cut left"];
    assert_step(MIXED, "cutelim trivial", "cut(pL(id), pR(id, id))", &words);
}

#[test]
fn json_lists_what_went() {
    let objects = Folder::new()
        .run(&["--json", "-e", &format!("{MIXED}; cutelim trivial; cutelim trivial")])
        .objects();
    let [.., first, second] = &objects[..] else { panic!() };
    let reductions = json!([
        {"case": "trivial cut", "rule": "id", "term": "a", "steps_before": 13, "steps_after": 11},
        {"case": "trivial cut", "rule": "cut", "term": "c", "steps_before": 11, "steps_after": 6},
    ]);
    assert_eq!((&first["reductions"], &first["reduction_count"]), (&reductions, &json!(2)));
    assert_eq!(first["proof"], json!({"steps": 6, "cuts": 1, "normal": false}));
    assert_eq!((&second["reduction_count"], &second["proof"]), (&json!(0), &first["proof"]));
}

#[test]
fn it_says_when_it_has_nothing_to_do_and_needs_a_finished_proof() {
    let said = |script| run(&mut session(script), "cutelim trivial");
    assert!(said("goal <a, b> |- a; cut a; pL; id; id").contains("no cut is on a member of Γ"));
    assert!(said("goal a |- a; id").contains("already cut-free"));
    program("goal a |- a; cut a; cutelim trivial").fails(1, "needs a finished proof");
}

#[test]
fn a_step_on_a_trivial_cut_suggests_it_if_more_are_left() {
    let mut intruder = session("goal a, b |- a; cut a; id; cut b; id; id");
    assert!(run(&mut intruder, "cutelim step").contains("`cutelim trivial` removes it"));
    assert!(!run(&mut intruder, "cutelim step").contains("cutelim trivial"));
}

#[test]
fn natural_and_cuts_suggest_it_just_when_it_would_help() {
    let mut intruder = session("goal enc(<m, n>, k), k |- m; auto");
    for command in ["natural", "cuts"] {
        assert!(run(&mut intruder, command).contains("2 cuts are on members of Γ"), "{command}");
    }
    run(&mut intruder, "cutelim trivial");
    let listed = run(&mut intruder, "cuts");
    assert!(listed.contains("<m, n>") && !listed.contains("cutelim trivial"));
    assert!(!run(&mut intruder, "goal a |- a; cut a; id; cuts").contains("cutelim trivial"));
}

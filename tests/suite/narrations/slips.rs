//! Narrations that could seem secure for no good reason.

use crate::support::{program, project_file, run, session};

fn narration(lines: &str) -> String {
    format!("protocol p\n{lines}\nend\n")
}

#[test]
fn a_dishonest_agent_makes_key_pairs_of_its_own() {
    let old = narration(
        "A generates t; B generates s; A knows sk(t); A -> B: pk(t); B -> A: {s}pk(t); secret s",
    );
    let new = narration("A -> B: A");
    let output = program(&format!("theory pki\n{old}assert attack 2 claim 2\n{new}")).ok();
    assert!(output.contains("The old role `A_insider` is dropped"));
    let namesake = "role A_insider(); send leak; end";
    let output = program(&format!("theory pki; {namesake}\n{old}show roles")).ok();
    assert!(output.contains("send leak") && output.contains("role A_insider_insider("), "{output}");
}

#[test]
fn each_slip_has_its_own_words() {
    for (lines, status, words) in [
        ("A -> B: {n}pk(B)", 0, "add `B knows sk(B)`"),
        ("A -> B: {n}pk(B); secret n", 0, "`B` makes no claim on `n`"),
        ("A knows k(A, B); B knows k(B, A); A -> B: {n}k(A, B)", 0, "It has `k(B, A)`"),
        ("A knows sk(A); A -> B: sign(n, sk(A))", 0, "add `B knows pub(sk(A))`"),
        ("A -> B: n; secret n despite Kab", 2, "`Kab` occurs nowhere else"),
        ("A -> B: n, 1", 2, "write `'1'`"),
        ("A -> B: n ‖ A", 2, "make a tuple"),
    ] {
        let block = narration(&format!("A generates n; {lines}"));
        program(&format!("theory pki; fun k/2 private\n{block}")).fails(status, words);
    }
    program(&format!("theory dh\n{}", narration("A generates x; A -> B: g^x")))
        .fails(2, "`fun g/0`");
    program("role R(A); fresh n; secret n despite Kab; end; attack 1")
        .fails(0, "`Kab` occurs only after");
}

#[test]
fn what_the_user_assumes_outlives_the_protocol() {
    let [old, new] = ["A knows sk(A); A -> B: A", "A -> B: A"].map(narration);
    for (line, verdict) in [
        ("", "underivable"),
        ("assume sk(i)", "derivable"),
        ("assume A_knows_1: @1", "derivable"),
        ("forget sk(i); assume sk(i)", "derivable"),
    ] {
        program(&format!("theory pki\n{old}{line}\n{new}assert {verdict} sk(i)")).ok();
    }
}

#[test]
fn a_saved_narration_knows_what_it_assumed_and_which_roles_are_its_own() {
    let new = narration("A -> B: A");
    let saved = ["saved-narration-1.eve", "saved-2.eve"].map(|name| {
        std::fs::read_to_string(project_file(&format!("tests/fixtures/{name}"))).unwrap()
    });
    for script in &saved {
        let mut intruder = session(script);
        assert!(run(&mut intruder, "show roles").contains("role S(A, B)\n  player S\n"));
        let output = run(&mut intruder, &format!("assert secure 3; {new}"));
        for words in ["role `S` is dropped", "role `A_insider` is dropped", "knew it: `k(i, S)`"] {
            assert!(output.contains(words), "{output}");
        }
    }
    assert_eq!(run(&mut session(&saved[1]), "save -"), saved[1]);
}

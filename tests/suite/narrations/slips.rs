//! Narrations that could seem secure for no good reason.

use crate::support::program;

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
    for (line, verdict) in [("assume sk(i)", "derivable"), ("assume A_knows_1: @1", "underivable")]
    {
        program(&format!("theory pki\n{old}{line}\n{new}assert {verdict} sk(i)")).ok();
    }
}

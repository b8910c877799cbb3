//! A narration that has no translation says why, and what to add.

use crate::support::{program, unwrapped};

#[test]
fn the_lines_that_an_error_gives_mend_three_lines_from_a_textbook() {
    let messages =
        "1. A → B: {Na, A}pk(B)\n2. B → A: {Na, Nb}pk(A)\n3. A → B: {Nb}pk(B)\nsecret Nb\nend";
    let failed = program(&format!("theory pki\nprotocol ns\n{messages}"));
    failed.fails(2, "`A` cannot build message 1");
    failed.fails(2, "`Na` occurs nowhere in Γ");
    let errors = unwrapped(&failed.errors);
    let help = errors
        .split("Help: ")
        .filter(|help| help.starts_with("add") || help.starts_with("the rest"));
    let lines: Vec<_> = help.flat_map(|help| help.split('`').skip(1).step_by(2)).collect();
    assert_eq!(lines, ["A generates Na", "B generates Nb", "B knows sk(B)", "A knows sk(A)"]);
    program(&format!("theory pki\nprotocol ns\n{}\n{messages}\nassert attack 2", lines.join("\n")))
        .ok();
}

#[test]
fn each_fault_has_its_own_words() {
    for (lines, words) in [
        ("A generates n; A -> B: {n}k(A, B)", "add `A knows k(A, B)`"),
        ("A generates n; A -> B: {n}kab", "Say whose it is"),
        ("A generates n; A -> B: h(n); B -> A: n", "no `knows` or `generates` line can mend this"),
        ("A generates n; B knows n; A -> B: n", "`B` cannot know `n` at the start"),
        ("A generates n; B generates n; A -> B: n", "`n` is declared twice"),
        ("A generates n: agent; A -> B: n", "an agent cannot be fresh"),
        ("A -> B: A; secret n", "no participant can compute `n`"),
        ("A -> B: A; A authenticates B on A", "no message from `B` leads to `A`"),
        ("A -> B: A; B authenticates B", "cannot authenticate itself"),
        (
            "B generates n; A -> B: A; B authenticates A on n",
            "`A` cannot compute `n` when it sends message 1",
        ),
        (
            "A generates n; A -> B: h(n); B authenticates A on n",
            "`B` cannot compute `n` at its end",
        ),
        ("Alice -> B: B; Alcie knows x", "did you mean `Alice`?"),
        ("trusted i; A -> i: A", "`i` is dishonest"),
        ("A knows x", "this protocol has no message"),
        ("A -> B: ?x", "a `protocol` has no variables"),
        ("I(A) -> B: A", "`I(A)` is a step of an attack"),
        ("B <- A: A", "an arrow points to the right"),
        ("A -> B, C: A", "expected one participant"),
        ("A -> B A", "there is no `:` after this"),
        ("A -> B: A,\nB -> A: A", "a message has one arrow"),
        ("A -> B:", "this line is not finished"),
        ("A -> B: A,", "this line is not finished"),
        ("A -> B:\nsecret n", "this line is not finished"),
        ("A generats n", "did you mean `generates`?"),
        ("send x", "that is a line of a `role`"),
        ("x: A knows y", "only a claim can have a label"),
        ("A -> B: A\nattack 2", "this `protocol` has no `end`"),
    ] {
        program(&format!("fun h/1, k/2 private\nprotocol p\n{lines}\nend")).fails(2, words);
    }
}

#[test]
fn a_line_outside_its_block_says_where_it_goes() {
    for (line, words) in [
        ("1. A -> B: n", "between `protocol NAME` and `end`"),
        ("A knows k", "between `protocol NAME` and `end`"),
        ("recv ?x", "between `role NAME(AGENT, …)` and `end`"),
        ("end", "no block is open"),
    ] {
        program(line).fails(2, words);
    }
}

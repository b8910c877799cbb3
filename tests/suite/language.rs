//! Spellings, declarations, and the state that commands leave.

mod foreign;
mod spellings;
mod traps;

use crate::support::{Folder, program, quietly, run, session};

#[test]
fn every_spelling_of_a_term_has_one_normal_form() {
    for (canonical, others) in [
        ("n", &["~n", "(n)", "n."][..]),
        (
            "<a, b, c>",
            &[
                "⟨a, b, c⟩",
                "(a, b, c)",
                "pair(a, pair(b, c))",
                "<a, <b, c>>",
                "<a,\n b, # why\n c>",
            ],
        ),
        ("enc(m, k)", &["{m}k", "{m}_k", "{m}_{k}", "senc(m, k)", "{m} k"]),
        ("enc(<a, b>, pub(k))", &["{a, b}pub(k)", "{a, b}_{pub(k)}"]),
        ("enc(a, enc(b, k))", &["{a}{b}k", "{a}_{{b}_k}"]),
        (
            "a xor b",
            &["b ⊕ a", "a XOR b", "xor(a, b)", "a xor\n b", "a xor 0 xor b", "a⊕b // a comment"],
        ),
        ("a * a * inv(b)", &["inv(b * inv(a)) * a", "a ** 2 * b ** -1 * 1"]),
        ("a", &["((a * b) xor c xor c) * inv(b)"]),
        ("tag", &["'tag'", "‘tag’"]),
        ("<'a b', $A, 42, k', κ, k_1, id>", &["<'a b', $A, 42, k’, κ, k_1, id>"]),
        ("h^9(a)", &["h(h(h(h(h(h(h(h(h(a)))))))))"]),
    ] {
        for spelling in others.iter().chain([&canonical]) {
            assert_eq!(
                quietly(&format!("theory xor with h; theory group; fun tag/0; nf {spelling}")),
                format!("{canonical}\n")
            );
        }
    }
}

#[test]
fn theories_take_other_symbols_and_combine() {
    assert_eq!(quietly("theory group + 0 I; theory group; nf (a * inv(a)) + I(1) + b"), "b\n");
    assert_eq!(quietly("theory xor ^; nf a ^ b ^ a"), "b\n");
    assert_eq!(quietly("theory ac ⊕\nnf a ⊕ b ⊕ a"), "a ⊕ a ⊕ b\n");
    assert_eq!(quietly("fun senc/2; nf senc(a, b)"), "senc(a, b)\n");
    assert_eq!(quietly("let n = <a, b>; nf <n, ~n>"), "<<a, b>, ~n>\n");
    quietly("assert derivable <'tag', $A>; assert underivable tag; theory xor; assert derivable 0");
}

#[test]
fn command_words_ignore_case_and_rule_names_ignore_underscores() {
    quietly(
        "THEORY Xor. ; Goal <sign(blind(m, r), k), r> ⊢ sign(m, k); P_L; blindL2; ID; Auto 1; QED; CutElim Step; ASSERT Underivable m",
    );
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    for (script, words) in [
        ("nf a xor b", "`theory xor`"),
        ("theory xor; nf a ^ b", "`theory xor ^`"),
        ("theory xor; theory ac; nf a xor b + c", "need brackets"),
        ("nf hash(a)", "`fun hash/1`"),
        ("nf sing(a, b)", "did you mean `sign`?"),
        ("nf pub(a, b)", "`pub` takes 1 argument, not 2"),
        ("nf <a>", "two parts or more"),
        ("nf <a, b)", "brackets do not match"),
        ("nf ?x", "no variables"),
        ("nf [a]", "is a hole"),
        ("assume a; nf @2", "no member `@2`"),
        ("assume a; forget a; nf @1", "was forgotten"),
        ("assume x: a, x: b", "the label `x` is taken"),
        ("assume a; goal b; forget a", "refused while a proof is open"),
        ("export latex linear", "expected a file name"),
        ("blind_L", "did you mean `blind_L1`?"),
        ("pR a", "takes no arguments"),
        ("cut", "expected a term"),
        ("goal a, b", "a goal is one term"),
        ("theory xor; theory ac ⊕", "already belongs to `theory xor`"),
        ("theory group; theory group +", "`1` is already declared"),
        ("theory ac with h", "cannot have a homomorphism"),
        ("theory ac; nf a ++ 0", "no unit"),
        ("assume <a, 0>; theory xor", "change the meaning of `<a, 0>`"),
        ("goal <a, n>; let n = b", "change the meaning of `<a, n>`"),
        ("goal c |- c; id; qed; fun c/0", "change the meaning of `c`"),
        ("let x = a; assume x; let x = b", "change the meaning"),
        ("let x = <x, a>", "its own value"),
        ("fun f/1; fun f/2", "already declared by `fun f/1`"),
        ("fun pair/2", "already a constructor"),
        ("assume {a}b; fun enc/2", "the built-in `enc` is in use"),
        (
            "fun f/1; assume <f(f(a)), b>; rule f(f(?x)) -> ?x",
            "change the meaning of `<f(f(a)), b>`",
        ),
        ("fun f/1; rule f(?x) -> ?y", "a variable of its own"),
        ("fun f/1; rule f(?x) -> f(?x)", "never ends"),
        ("fun f/1; rule ?x -> f(?x)", "cannot be a variable"),
        ("fun f/1; rule f(x) -> x", "write `?x`"),
        ("rule enc(?m, ?k) -> ?m", "cannot start with a constructor"),
        ("theory xor; fun d/1; rule d(?x xor ?y) -> ?x", "an AC theory"),
        ("fun f/2; rule f(?x, ?y) -> ?x; rule f(?x, ?y) -> ?y", "a critical pair does not join"),
        ("fun f/1, c/0; rule f(f(?x)) -> c", "rewrites to both `c` and `f(c)`"),
        ("fun f/1, c/0; rule f(?x) -> f(c)", "never ends"),
    ] {
        program(script).fails(2, words);
    }
}

#[test]
fn a_refused_rule_says_what_would_work() {
    for (script, words) in [
        (
            "goal a, b, c |- (a xor b) * c; gs a xor b",
            "it is a cross-theory subterm, so use `cs a xor b`",
        ),
        ("goal a |- <a, a> xor a; cs <a, a>", "is a guarded subterm, so use `gs <a, a>`"),
        ("goal a |- a; gs <a, a>", "`cut <a, a>` takes any term"),
        ("goal sign(m, k), pub(k) xor a, a |- m; sign_L", "`gs pub(k)` puts it there"),
        ("goal <enc(m, k), k> |- m; eL enc(m, k)", "is not in Γ"),
        ("goal a |- enc(a, a); pR", "the right rule for this goal is `eR`"),
        ("goal <a, b> |- a; eL @1", "the left rule for this term is `pL @1`"),
        ("goal <a, b>, <b, c> |- a; pL", "say which: `pL @1` or `pL @2`"),
        ("goal a, b |- <a, b> xor a; id", "`gs <a, b>` would work here"),
        ("goal a, b |- a xor b; id [a]", "the context gives `a`"),
        ("goal a, b |- a; id ([a] * inv([b])) xor [b]", "one theory"),
        ("id", "no proof is open"),
        ("goal a; goal b", "a proof is still open"),
        ("goal a; qed", "1 goal is still open"),
    ] {
        program(&format!("theory xor; theory group; {script}")).fails(1, words);
    }
}

#[test]
fn undo_and_redo_cover_every_change() {
    let commands = [
        "theory xor",
        "fun f/1, g/1",
        "rule f(g(?x)) -> ?x",
        "option signatures reveal",
        "let t = <a, b>",
        "assume x: t, c",
        "forget c",
        "assume y: t",
        "goal <b, a>",
        "cut b",
        "focus 2",
        "assume d",
        "pR",
        "auto 3",
        "auto",
        "qed first",
        "cutelim step",
        "natural",
        "normalize",
        "goal a |- a",
        "assume e",
        "abort",
        "goal a |- a",
        "id",
        "qed",
        "use first",
        "reset",
    ];
    let mut intruder = session("");
    let mut states = vec![run(&mut intruder, "save -")];
    for command in commands {
        run(&mut intruder, command);
        states.push(run(&mut intruder, "save -"));
        assert_ne!(states[states.len() - 2], states[states.len() - 1], "{command}");
    }
    for state in states.iter().rev().skip(1) {
        run(&mut intruder, "undo");
        assert_eq!(&run(&mut intruder, "save -"), state);
    }
    assert_eq!(intruder.run("undo").unwrap_err().status(), 1);
    for state in &states[1..] {
        run(&mut intruder, "redo");
        assert_eq!(&run(&mut intruder, "save -"), state);
    }
    assert!(run(&mut intruder, "undo; assume z").contains("z") && intruder.run("redo").is_err());
}

#[test]
fn an_error_changes_nothing() {
    let folder = Folder::new();
    folder.write("half.eve", "theory xor; assume z; undo; assume y; nonsense");
    let mut intruder = session("assume enc(s, k), enc(t, a), a; goal <t, s>; pR; assume b; undo");
    let before = run(&mut intruder, "save -");
    let load = format!("load {}", folder.path("half.eve").display());
    for command in
        ["assume c, d, hash(c)", "fun f/1, a/0", "auto", "eL", "qed", "assume l: c, l: d", &load]
    {
        assert!(intruder.run(command).is_err(), "{command}");
        assert_eq!(run(&mut intruder, "save -"), before, "{command}");
    }
    assert!(run(&mut intruder, "redo").contains("Redid `assume`"));
}

#[test]
fn members_keep_their_numbers() {
    assert_eq!(quietly("assume a, b, c; forget b; assume a, d; nf <@1, @3, @4>"), "<a, c, d>\n");
    assert_eq!(quietly("assume <a, b>; goal c; pL; assume c; nf <@2, @3, @4>; id"), "<a, b, c>\n");
    assert_eq!(
        quietly("assume x: a, enc(m, @x); goal y: b |- @2; nf <@1, @y>; abort; nf @1"),
        "<b, b>\na\n"
    );
}

#[test]
fn assume_weakens_every_open_goal_and_a_finished_proof_keeps_its_gamma() {
    let mut intruder = session("goal a |- <b, b>; pR");
    assert!(!run(&mut intruder, "assume b").contains("underivable"));
    run(&mut intruder, "id; id; qed; forget b; assert underivable b");
    assert!(run(&mut intruder, "show").contains("@2  b"));
}

#[test]
fn auto_keeps_the_steps_typed_so_far() {
    let mut intruder = session("goal <a, b>, c |- <c, a>; cut c; id; pL; pL @1; auto");
    assert_eq!(
        crate::reference::proof::Proof::of(&mut intruder).root.shape(),
        "cut(id, pL(pL(pR(id, id))))"
    );
}

#[test]
fn what_a_dead_branch_adds_stays_on_that_branch() {
    let mut intruder = session("assume enc(s, k), enc(t, s); goal t");
    assert_eq!(run(&mut intruder, "eL @1").matches("✗ underivable").count(), 1);
    run(&mut intruder, "auto 2; assert underivable t");
    assert_eq!(intruder.run("auto").unwrap_err().status(), 1);
}

#[test]
fn undo_and_redo_take_a_count_or_change_nothing() {
    let mut intruder = crate::support::session("assume a; assume b; assume c; undo 2");
    assert_eq!(intruder.run("undo 2").unwrap_err().status(), 1);
    intruder.run("assert derivable a; assert underivable b; redo 2; assert derivable c").unwrap();
}

#[test]
fn goals_off_keeps_the_notes() {
    let mut intruder = crate::support::session("goals off; goal a, b |- <a, b>; pR");
    for (command, note) in
        [("id", "`a` is in Γ"), ("undo", "Undid `id`"), ("auto", "closed 2 goals")]
    {
        let shown = intruder.run(command).unwrap();
        assert!(shown.contains(note) && !shown.contains("Goal 1"), "{shown}");
    }
}

#[test]
fn a_term_that_a_step_added_and_that_is_then_assumed_is_listed_once() {
    let commands = "assume <a, b>; goal c; pL; assume a; goals; nf <@2, @4>; abort";
    let answers = crate::support::Folder::new().run(&["--json", "-e", commands]).objects();
    let terms: Vec<_> = answers[4]["goals"][0]["gamma"]
        .as_array()
        .unwrap()
        .iter()
        .map(|member| member["term"].as_str().unwrap())
        .collect();
    assert_eq!(
        (terms, &answers[4]["goals"][0]["gamma_size"]),
        (vec!["<a, b>", "a", "b"], &3.into())
    );
    assert_eq!(answers[4]["text"].as_str().unwrap().matches("  a\n").count(), 1);
    assert_eq!(answers[5]["term"], "<a, a>");
}

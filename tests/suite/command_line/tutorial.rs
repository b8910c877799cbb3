//! What the tutorial accepts, and what it says of that.

use crate::support::{program, unwrapped};

/// A way through each lesson.
pub const SOLUTIONS: [&str; 33] = [
    "pL",
    "id",
    "show",
    "pR; id; id",
    "pL; pL; pR; id; id",
    "eL; pR; id; id; id",
    "eL @1; undo; eL @2; id; id",
    "hint; eL @2; id; eL @1; id; id",
    "eL @1; hint; abort",
    "sign_L; id",
    "derive sign(<m, n>, k)",
    "pL; sign_L; eR; id; id",
    "blind_L2; id; id",
    "assert underivable vote",
    "eL; id; blind_L2; id; id",
    "id",
    "eL; id; id",
    "abort",
    "gs <a, b>; pR; id; id; id",
    "gs enc(n, k); eR; id; id; id",
    "auto",
    "derive s",
    "cut <a, b>; pR; id; id; pL; id",
    "cut k; eL; id; id; pR; id; id",
    "cutelim step",
    "cutelim",
    "start Init(a, i)",
    "deliver 2 {na.1, a}pk(b); auto",
    "deliver 2; undo; deliver 1 @m2; id; deliver 2; auto",
    "attack 1; attack 2",
    "attack 4",
    "source s.1; source t.1; source k(A.1, B.1)",
    "source nb.1; by key; by key; source {na.2, nb.1}pk(A.2)",
];

fn lesson(number: usize, commands: &str) -> String {
    unwrapped(&program(&format!("tutorial {number}\n{commands}")).ok())
}

#[test]
fn it_can_be_finished_from_a_pipe() {
    let run = program(&format!(
        "assume mine\ntutorial\npR\n{}\nassert derivable mine",
        SOLUTIONS.join("\n")
    ));
    assert_eq!(run.errors.matches("Error").count(), 1, "{}", run.errors);
    let output = run.ok();
    assert_eq!(output.matches("Good. ").count(), SOLUTIONS.len());
    assert!(
        output.contains("that goal can never be closed")
            && output.contains("That is the end of the tutorial")
    );
}

#[test]
fn it_can_start_at_any_lesson() {
    for (number, solution) in (1..).zip(SOLUTIONS) {
        let start = lesson(number, "");
        assert!(start.contains(&format!("Lesson {number} of {}", SOLUTIONS.len())));
        assert!(!start.contains("underivable"), "{start}");
        assert_eq!(lesson(number, solution).matches("Good. ").count(), 1, "lesson {number}");
    }
    program("tutorial 0").fails(2, "there is no lesson 0");
    program("tutorial 34").fails(2, "from 1 to 33");
    assert!(lesson(5, "next").contains("Lesson 6"));
}

#[test]
fn an_exercise_is_to_be_given_up_just_if_it_has_no_proof() {
    for number in
        (1..=SOLUTIONS.len()).filter(|&number| lesson(number, "").contains("type `abort`"))
    {
        let has_proof = lesson(number, "auto").contains("No goals left");
        let given_up = lesson(number, "abort");
        assert_eq!(given_up.contains("this goal can be proved"), has_proof, "lesson {number}");
        assert_eq!(given_up.contains("Good. There is no proof"), !has_proof, "lesson {number}");
    }
}

#[test]
fn praise_is_only_for_what_the_student_did() {
    for (number, commands) in [
        (1, "auto"),
        (5, "pL; auto"),
        (5, "auto 1"),
        (8, "assume s; id"),
        (8, "abort; goal s |- s; id"),
        (9, "derive other"),
        (9, "assume n; auto"),
        (9, "assume n; abort"),
        (27, "start Init(a, b)"),
        (28, "deliver 2 {na.1, a}pk(b)"),
        (29, "assume sk(a); deliver 2; auto"),
        (29, "attack 2; replay"),
        (30, "attack 1"),
        (31, "attack 1"),
        (31, "forget sk(i); attack 4"),
        (32, "auto"),
        (32, "source s.1; auto 1"),
        (32, "attack 2; show secure"),
        (32, "lemma l: never k(?X, ?Y), honest ?X, ?Y; source k(?X, ?Y)"),
        (32, "lemma l: run Init, never s.1, honest A.1, B.1; auto; by l"),
        (32, "abort; prove secure 0 claim 1"),
        (32, "abort; prove secure Init(a, i) claim 1"),
        (
            32,
            "abort; forget @1; prove secure 2 claim 1; source s.1; source t.1; source k(A.1, B.1)",
        ),
        (33, "source nb.1; by key; by key"),
        (33, "auto\nreplay"),
        (33, "attack 2; show attack"),
        (33, "abort; assume sk(a); prove secure 3 claim 1; source nb.1; source sk(A.1)"),
        (24, "eL; id; pR; id; id"),
        (24, "eL; id; pR; id; id; natural"),
        (24, "cut p; id; pR; eL; id; id; eL; id; id"),
        (24, "pR; cut k; eL; id; id; id; eL; id; id"),
        (24, "cut k; eL; id; id; pR; eL; id; id; id"),
        (24, "eL; id; cut k; id; pR; id; id"),
        (23, "cut b; id; id"),
        (25, "cutelim trivial"),
        (26, "abort; goal b; id"),
        (14, "refute other"),
    ] {
        assert!(!lesson(number, commands).contains("Good."), "{commands}");
    }
    assert!(lesson(4, "pR; auto 1; undo; id; id").contains("Good. You used `pR` and `id`."));
    let by_lemma =
        "lemma l: never k(?X, ?Y), honest ?X, ?Y; source k(?X, ?Y); source s.1; source t.1; by l";
    assert!(lesson(32, by_lemma).contains("Good."));
    assert!(lesson(14, "refute vote").contains("Good. There is no proof."));
    assert!(!lesson(26, "abort; goal b").contains("still a cut"));
    assert!(lesson(2, "id").contains("Good. You used `id`."));
    assert!(lesson(23, "cut <a, b>; pR; id; id; id").contains("You used `cut`, `pR` and `id`."));
    assert!(lesson(21, "blind_L2; id; id").contains("You used `blind_L2` and `id`."));
}

//! Proofs of `secure` at the prompt.

use eavesdrop::Intruder;

use crate::support::{Folder, program, quietly, run, session, unwrapped};

const LOWE: &str = "theory pki; assume sk(i)
role A(A, B); fresh na; var ?nb: nonce; send {na, A}pk(B); recv {na, ?nb, B}pk(A); send {?nb}pk(B); secret na; end
role B(B, A); fresh nb; var ?na: nonce; recv {?na, A}pk(B); send {?na, nb, B}pk(A); recv {nb}pk(B); secret nb; end
lemma key: never sk(?X), honest ?X; source sk(?X)
prove secure 5 claim 2; source nb.1; by key; by key";

fn says(intruder: &mut Intruder, commands: &str, words: &str) {
    let said = unwrapped(&intruder.run(commands).unwrap_or_else(|error| error.to_string()));
    assert!(said.contains(words), "{commands}: no {words:?} in:\n{said}");
}

#[test]
fn lowes_repair_is_proved_in_six_steps_that_fit_the_screen() {
    let rest = "hint; goals; show case; source {na.2, nb.1, B.2}pk(A.2); show; by key; source {nb.1, A.2}pk(B.2)";
    let output = program(&format!("{LOWE}\n{rest}\nqed lowe; proofs; show secure 2")).ok();
    assert!(
        unwrapped(&output).contains("is secure for any number of runs, relying on sorts (6 steps)"),
        "{output}"
    );
    let wide =
        output.lines().find(|line| line.chars().count() > 80 && !line.starts_with(['>', ' ']));
    assert_eq!(wide, None);
}

#[test]
fn the_case_that_cannot_be_closed_is_lowes_attack() {
    let mut intruder = session(&LOWE.replace(", B}pk(A)", "}pk(A)"));
    says(&mut intruder, "source {na.2, nb.1}pk(A.2)", "Case 1 cannot be closed. It is an attack");
    says(&mut intruder, "auto", "claim 2 is not secure");
    says(&mut intruder, "replay; assert broken 2", "claim 2, `secret nb`, is broken");
    says(&mut intruder, "source nb.1", "no proof of `secure` is open");
    let broken = LOWE.replace(", B}pk(A)", "}pk(A)");
    quietly(&format!("{broken}; source {{na.2, nb.1}}pk(A.2); replay; assert broken 2"));
}

#[test]
fn a_refused_step_says_why_and_changes_nothing() {
    let mut intruder = session(LOWE);
    let before = run(&mut intruder, "goals");
    for (commands, words) in [
        ("source <nb.1, A.1>", "pairs split at once"),
        ("source ?na.1", "is a variable"),
        ("source nb.1", "has its source in this case already"),
        ("source nb.7", "`source` takes `{?na.1, A.1}pk(B.1)`"),
        ("rewrite nb.1", "no application that a rule might still rewrite"),
        ("cases nb.1", "`cases` takes `B.1`"),
        ("span nb.1", "no sum that the intruder must make"),
        ("by key", "no instance of the lemma"),
        ("by kye", "did you mean `key`"),
        ("focus 3", "there is no case 3"),
        ("qed", "2 open cases"),
        ("assume sk(a)", "the model cannot change"),
        ("goal a", "a proof is still open"),
        ("cutelim", "this is for a derivation"),
        ("lemma other: never nb.1", "`run ROLE` adds a run"),
        ("lemma other: never <a, b>", "is no pair"),
        ("lemma other: never adec(?x, a)", "its shape depends on its variables"),
        ("lemma key: never sk(a)", "the open proof uses a lemma `key`"),
    ] {
        assert!(intruder.run(commands).is_err(), "{commands}");
        says(&mut intruder, commands, words);
        assert_eq!(run(&mut intruder, "goals"), before, "{commands}");
    }
}

#[test]
fn a_lemma_may_interrupt_a_proof_and_undo_goes_back_through_both() {
    let mut intruder = session(LOWE);
    let before = run(&mut intruder, "goals");
    says(
        &mut intruder,
        "lemma nonce: run B never nb.1, honest A.1, B.1; auto",
        "in the proof that is still open",
    );
    says(&mut intruder, "by nonce; by nonce; qed", "is secure for any number of runs");
    run(&mut intruder, "undo 5");
    assert_eq!(run(&mut intruder, "goals"), before);
    says(&mut intruder, "by nonce", "no lemma `nonce`");
}

#[test]
fn a_lemma_does_not_outlive_its_model() {
    let mut intruder =
        session(&format!("{LOWE}; abort; assume sk(a); prove secure 2 claim 1; source na.1"));
    says(&mut intruder, "by key", "this lemma is about other executions");
    assert!(
        unwrapped(&program(&format!("{LOWE}; abort; assume sk(a); use key; show")).errors)
            .contains("as they were")
    );
    says(&mut intruder, "abort; use key; theory xor; show", "the declarations have changed");
}

#[test]
fn an_application_is_shown_and_typed_in_place_of_its_result() {
    let mut intruder = session(
        "theory pki; fun h/1 private; role R(A); recv ?x; recv h(adec(?x, sk(A))); secret s; end",
    );
    says(&mut intruder, "prove secure 1 claim 1", "To explain: h(adec(?x.1, sk(A.1)))");
    says(&mut intruder, "rewrite adec(?x.1, sk(A.1))", "2 no rule applies");
    says(&mut intruder, "undo; source h(adec(?x.1, sk(A.1)))", "No goals left");
}

#[test]
fn a_script_in_json_does_not_spell_a_key_schedule_as_a_tree() {
    let keys: String =
        (0..40).map(|at| format!("match kdf(?k{at}, ?k{at}) = ?k{}; ", at + 1)).collect();
    let model = format!(
        "fun kdf/2; role R(); recv ?k0; {keys} send enc(s, ?k40); secret s; secret <t, ?k40>; end"
    );
    let answer = Folder::new()
        .run(&["--json", "-e", &format!("{model}; attack 1")])
        .objects()
        .pop()
        .unwrap();
    let script =
        answer["claims"][0]["script"].as_array().unwrap().iter().map(|own| own.as_str().unwrap());
    session(&format!("{model}\n{}\nassert broken 1", script.collect::<Vec<_>>().join("\n")));
    assert_eq!(answer["claims"][1]["checked"], true);
}

/// The sum turns out to be its one counted atom, which is then had at the sum's own moment and not before it.
#[test]
fn a_sum_that_collapses_after_its_span_closes_no_case() {
    let role = "role R(); fresh c, d; var ?x, ?y: nonce; send c, h(<d, d>); recv c xor ?x xor ?y; recv h(<?x, ?y>); commit c; end";
    let steps = "span c.1 xor ?x.1 xor ?y.1 counting c.1; focus 3; source h(<?x.1, ?y.1>)";
    let script =
        format!("theory xor; fun h/1 private; {role}; prove secure 1 claim 1; {steps}; abort");
    let answers = Folder::new().run(&["--json", "-e", &script]).objects();
    assert_eq!(answers[answers.len() - 2]["open_goals"], 3);
}

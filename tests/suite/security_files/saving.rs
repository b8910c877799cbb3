//! `save` and `export script`, with lemmas and proofs of `secure`.

use eavesdrop::Intruder;

use super::{KEY, LOWE, exported, roles, verify};
use crate::support::{Folder, project_file, run, scaled, seeds, session, unwrapped};

/// What a session shows, and what it comes to as its proofs are finished.
fn views(intruder: &mut Intruder) -> Vec<Result<String, u8>> {
    let commands = ["save -", "goals", "show", "auto", "qed", "auto", "qed", "proofs", "save -"];
    commands.map(|command| intruder.run(command).map_err(|error| error.status())).into()
}

#[track_caller]
fn assert_restored(script: &str) {
    let mut intruder = session(script);
    let saved = run(&mut intruder, "save -");
    assert_eq!(views(&mut intruder), views(&mut session(&saved)), "{script}\n\n{saved}");
}

#[test]
fn a_script_of_format_3_restores_lemmas_and_proofs() {
    let fixture = std::fs::read_to_string(project_file("tests/fixtures/saved-3.eve")).unwrap();
    let mut intruder = session(&fixture);
    assert_eq!(run(&mut intruder, "save -"), fixture);
    run(&mut intruder, "auto; qed; auto; qed agreed; use lowe; export security -");
    assert!(run(&mut session(&(roles("") + "attack 1")), "save -").contains("format 1\n"));
}

#[test]
fn each_state_of_a_proof_is_restored() {
    let open = "prove secure 3 claim 1; source nb.1; focus 3\n";
    for commands in [
        KEY.to_owned(),
        format!("{KEY}{LOWE}"),
        format!("{KEY}{LOWE}qed lowe; {KEY}{LOWE}qed again; use lowe"),
        format!("{KEY}{LOWE}qed lowe; goal sk(i); id; qed own; use lowe"),
        format!("goal sk(i); id; qed own; {KEY}qed; use own"),
        format!("{KEY}goal sk(i); id"),
        format!("assume <p, q>; {KEY}goal <x, p>; pL; assume x"),
        format!("{KEY}{LOWE}qed p; start Resp(b, a); deliver 1 {{$1, a}}pk(b); auto; qed q; use p"),
        format!("{KEY}qed; lemma key: never sk(a); by key; qed; {open}"),
        format!("{open}lemma inner: run Resp, never nb.1, honest A.1, B.1; source nb.1"),
        format!("{open}{KEY}"),
        "let t = sk(a); lemma l: never t; source t; qed; prove secure Resp(b, a) untyped claim 2"
            .into(),
    ] {
        assert_restored(&(roles(", B") + &commands));
    }
}

#[test]
fn a_name_that_a_delivery_has_taken_does_not_stop_the_script() {
    let delivery = "qed proof1; start Resp(b, a); deliver 1 {$1, a}pk(b); auto; qed";
    let saved = run(&mut session(&(roles(", B") + KEY + LOWE + delivery)), "save -");
    run(&mut session(&saved), "use proof1; show linear; use proof1_2; export security -");
}

#[rustfmt::skip]
const COMMANDS: &[&str] = &[
    "prove secure 2 claim 1", "prove secure 2 distinct claim 2", "lemma key: never sk(?X), honest ?X",
    "lemma l: never sk(b)", "source nb.1", "source sk(?X)", "source sk(A.1)", "cases A.1", "by key", "by l", "auto 1",
    "auto", "auto", "focus 2", "qed", "qed p", "abort", "undo", "use p", "use key", "goal sk(i)", "assume x",
    "forget x", "start Init(a, i)", "runs clear", "fun f/1", "honest a, b, c",
];

#[test]
fn any_work_on_proofs_is_saved_or_named() {
    let mut kept = 0;
    for seed in seeds(12) {
        let (mut rng, mut script) = (fastrand::Rng::with_seed(seed), roles(", B"));
        let mut intruder = session(&script);
        for _ in 0..40 {
            let command =
                COMMANDS[rng.usize(..if rng.clone().bool() { 16 } else { COMMANDS.len() })];
            script += &intruder.run(command).map_or(String::new(), |_| format!("{command}\n"));
        }
        let saved = run(&mut intruder, "save -");
        let saved = saved.split("\n# Left out").next().unwrap();
        let mut loaded = Intruder::new();
        loaded.run(saved).unwrap_or_else(|error| panic!("{script}\n{saved}\n{error}"));
        assert_eq!(run(&mut loaded, "save -"), saved, "{script}");
        kept += usize::from(saved.contains("format 3"));
    }
    assert!(kept > scaled(5), "{kept}");
}

#[test]
fn a_proof_about_an_earlier_model_is_named_and_can_be_exported() {
    for change in ["assume sk(a)", "honest a, b, c", "role Other(); end", "fun f/1"] {
        let (folder, script) = (Folder::new(), roles(", B") + KEY + LOWE + "qed lowe\n" + change);
        let run = folder.pipe(&["-q"], script.clone() + "; save s.eve; assume y; save s.eve");
        assert!(unwrapped(&run.errors).contains("the proof of `key` and `lowe`"), "{}", run.errors);
        assert!(
            folder.read("s.eve").ends_with("`key` and `lowe`.\n")
                && !folder.path("s.eve.1.bak").exists()
        );
        folder.run(&["s.eve"]).ok();
        if !change.starts_with("fun") {
            folder.pipe(&["-q"], script + "; use lowe; export script p.eve").ok();
            assert!(folder.run(&["p.eve"]).ok().contains("Secure for any number of runs"));
        }
    }
}

#[test]
fn an_export_tells_apart_two_lemmas_of_one_name() {
    let lemmas = format!(
        "{KEY}lemma old: never sk(?Y), honest ?Y; by key; lemma key: never sk(?Z), honest ?Z; by old\n"
    );
    let script = roles(", B") + &lemmas + &LOWE.replacen("by key", "by old", 1);
    assert!(verify(&exported(&script), &[]).ok().contains("Valid"));
    let script = run(&mut session(&script), "export script -");
    assert_eq!(script.matches("\nlemma ").count(), 3);
    run(&mut session(&script), "export security -");
}

#[test]
fn an_exported_script_opens_the_same_cases() {
    let mut intruder = session(
        &(roles(", B") + KEY + "prove secure 3 claim 1; source nb.1; by key; lemma l: never x"),
    );
    let mut loaded = session(&run(&mut intruder, "export script -"));
    for command in ["goals", "abort", "goals"] {
        assert_eq!(run(&mut intruder, command), run(&mut loaded, command));
    }
}

#[test]
fn large_terms_share_their_parts() {
    let lets: String = (1..12).map(|at| format!("let t{at} = f(t{0}, t{0})\n", at - 1)).collect();
    let script = format!(
        "fun f/2 private\n{lets}assume enc(s, t11); role R(); secret s; end
         prove secure 1 claim 1; source s; source t11"
    );
    let file = exported(&script);
    assert!(file.to_string().len() < 1_500, "{file}");
    verify(&file, &[]).ok();
    let exported = run(&mut session(&script), "export script -");
    assert!(exported.len() < 1_500 && session(&exported).run("export security -").is_ok());
    assert_restored(&script);
}

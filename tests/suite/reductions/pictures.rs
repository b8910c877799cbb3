//! What the terminal's pictures write out, and in which form.

use crate::support::{Folder, project_file, run, session, unwrapped};

#[test]
fn a_sequent_is_written_out_when_there_is_room() {
    let proof = "goal <a, c>, b |- <a, b>; pL; pR; id; id; show";
    let shown = |width| Folder::new().run(&["-q", "--width", width, "-e", proof]).ok();
    assert!(shown("80").contains("Γ, a, c ⊢ b") && !shown("80").contains('…'));
    let proof = "goal <alice, charlie>, b |- <alice, b>; pL; pR; id; id; show";
    let narrow = Folder::new().run(&["-q", "--width", "44", "-e", proof]).ok();
    assert!(narrow.contains("… ⊢ b") && narrow.contains("… is the left side"), "{narrow}");
}

#[test]
fn before_and_after_take_the_same_form_at_every_width() {
    let script = "goal blind(m, r), r, k |- sign(m, k); cut sign(blind(m, r), k); sign_R; id; id; blind_L2; id; id; cutelim step";
    let mut forms = Vec::new();
    for width in (50..=210).step_by(10) {
        let shown = Folder::new().run(&["--width", &width.to_string(), "-e", script]).ok();
        let pictures = shown.split_once("Before").unwrap().1;
        assert!(pictures.lines().all(|line| line.chars().count() <= width), "{shown}");
        let is_outline = pictures.contains("by cut*");
        assert_ne!(is_outline, pictures.contains("─ cut*"), "{shown}");
        forms.push((is_outline, pictures.lines().next().unwrap().ends_with("After")));
    }
    forms.dedup();
    assert_eq!(forms, [(true, false), (false, false), (false, true)]);
}

#[test]
fn bulls_context_is_whole_and_its_messages_go_by_their_labels() {
    let mut intruder = session(&std::fs::read_to_string(project_file("scripts/bull.eve")).unwrap());
    for command in ["show", "natural; show"] {
        let shown = unwrapped(&run(&mut intruder, command));
        for hole in ["[kab xor mac(nb, kb)]", "[kbc xor mac(nb, kb)]", "[kbc xor mac(nc, kc)]"] {
            assert!(shown.contains(hole) && !shown.contains("shortened"), "{hole} in {shown}");
        }
    }
    let step = run(&mut intruder, "cutelim step");
    assert!(step.contains("the cut on `@ba`") && step.contains("Γ ⊢ @ba"), "{step}");
}

#[test]
fn a_long_series_shows_both_of_its_ends_and_more_shows_the_rest() {
    let mut intruder = session(&super::doubling(8));
    let listed = run(&mut intruder, "cutelim");
    assert!(listed.contains("… 8 more reductions") && listed.contains("513 → 511"), "{listed}");
    assert_eq!(run(&mut intruder, "more").matches("  case ").count(), 24);
}

#[test]
fn gamma_has_the_names_that_its_tree_has() {
    let shown = run(&mut session("let p = <a, b>; goal enc(p, k), k |- p; auto"), "show");
    assert!(shown.contains("@1  enc(p, k)") && shown.contains("Γ, p ⊢ p"), "{shown}");
}

#[test]
fn a_name_comes_first_and_lists_say_what_it_stands_for() {
    let mut user = session("let key = <a, b>; let msg = enc(s, key); assume msg, a, b");
    assert!(run(&mut user, "goal s").contains("@1  msg = enc(s, key)"));
    assert!(run(&mut user, "hint").contains("# msg"));
    assert!(run(&mut user, "eL").contains("⊢ key = <a, b>"));
    assert!(run(&mut user, "pR; id; id; id; show").contains("where key = <a, b>"));
    assert!(run(&mut user, "goal msg; id").contains("`id`: `msg` is in Γ"));
}

#[test]
fn show_says_when_its_proof_is_not_that_of_derive() {
    let mut user = session("assume a; goal a; id; qed");
    assert!(!run(&mut user, "derive a; show").contains("Note"));
    let shown = unwrapped(&run(&mut user, "assume <b, c>; derive b; show"));
    assert!(shown.contains("type `goal b; auto; show`"), "{shown}");
}

#[test]
fn weakening_is_named_only_if_something_is_gained() {
    for (gamma, gains) in [("a, b", false), ("a xor b, b", true)] {
        let proof = format!("theory xor; goal {gamma} |- a; cut <a, b>; pR; id; id; pL; id");
        assert_eq!(run(&mut session(&proof), "cutelim step").contains("Weakening"), gains);
    }
}

#[test]
fn each_reduction_of_a_case_study_keeps_to_the_screen() {
    for name in ["x3dh", "tls13", "bull", "wep"] {
        let script = std::fs::read_to_string(project_file(&format!("scripts/{name}.eve"))).unwrap();
        let mut intruder = session(&(script + "natural; cutelim trivial"));
        let steps = std::iter::repeat_with(|| run(&mut intruder, "cutelim step"));
        for step in steps.take_while(|step| !step.contains("Nothing to do")) {
            assert!(step.starts_with("Case") && step.lines().count() <= 23, "{step}");
        }
    }
}

//! Cuts that a rule with a constructor makes unavoidable.

use crate::reference::proof::Proof;
use crate::support::{program, run, session, unwrapped};

const BLAME: &str = "`rule emit(?x) -> <?x, prize>`";
/// Cuts on `<a, a>`, `a` and `prize` that can go, around one that cannot.
const PROOF: &str = "goal <prize, a>; cut <a, a>; pR; id; id; pR
    cut prize; cut <a, prize>; id; pL <a, prize>; cut a; id; id; id; id";

/// Commands under rules with constructors, of which only one is to blame.
fn under_rules(commands: &str) -> String {
    let rules = "rule emit(?x) -> <?x, prize>, turn(enc(?x, ?y)) -> enc(?y, ?x)";
    format!("fun turn/1, emit/1, prize/0 private; {rules}; assume a; {commands}")
}

#[test]
fn cutelim_keeps_only_the_unavoidable_cut_and_names_the_rule() {
    let mut intruder = session(&under_rules(PROOF));
    let said = unwrapped(&run(&mut intruder, "cutelim"));
    assert!(said.contains("1 cut left") && said.contains(BLAME), "{said}");
    assert_eq!(Proof::of(&mut intruder).root.shape(), "pR(cut(id, pL(id)), id)");
    for command in ["cutelim", "cutelim step", "cuts"] {
        let said = unwrapped(&run(&mut intruder, command));
        assert!(said.contains(BLAME) && said.contains("outside the theorem"), "{said}");
    }
}

#[test]
fn a_kept_cut_is_not_in_the_way_of_those_below() {
    let script = under_rules(&format!("{PROOF}; cutelim step 4"));
    let mut intruder = session(&script);
    let list = unwrapped(&run(&mut intruder, "cuts"));
    assert!(list.contains("1 cut above <a, a> 2 3 reducible now prize 3 1 kept"), "{list}");
    assert!(run(&mut intruder, "cutelim step 2").starts_with("Case 2"));
    program(&format!("{script}; cutelim step 3")).fails(1, BLAME);
    program(&format!("{script}; cutelim step 1")).fails(1, "cut 2 must go first");
}

#[test]
fn a_kept_cut_is_a_left_rule_to_the_linear_system_and_the_player() {
    let mut intruder = session(&under_rules(PROOF));
    assert!(run(&mut intruder, "show linear").contains("cut"));
    assert!(run(&mut intruder, "export latex linear -").contains("cut"));
    assert!(run(&mut intruder, "export html -").contains("outside the theorem"));
    assert!(unwrapped(&run(&mut intruder, "normalize")).contains(BLAME));
    assert_eq!(Proof::of(&mut intruder).root.shape(), "cut(id, pL(pR(id, id)))");
}

#[test]
fn a_cut_that_no_case_removes_still_goes_if_it_can_be_avoided() {
    let mut intruder = session(&under_rules(
        "goal enc(b, c), b, c |- c; cut enc(c, b); id turn(@1); eL enc(c, b); id; id",
    ));
    assert!(run(&mut intruder, "cutelim step").starts_with("No case, by search"));
    assert_eq!(Proof::of(&mut intruder).root.shape(), "id");
}

#[test]
fn auto_cuts_only_where_it_must() {
    for (sequent, has_cut) in [
        ("a |- prize", true),
        ("a |- <a, prize>", false),
        ("a, enc(s, <a, prize>) |- prize", false),
        ("enc(prize, k), enc(k, l), l |- prize", false),
        ("enc(s, prize) |- s", true),
    ] {
        let mut intruder = session(&under_rules(&format!("goal {sequent}; auto")));
        assert_eq!(Proof::of(&mut intruder).root.has_cut(), has_cut, "{sequent}");
    }
}

#[test]
fn auto_does_not_cut_on_a_public_key_that_it_can_do_without() {
    let rules =
        "fun vk/1, box/2, open/2; rule vk(sign(?m, ?k)) -> pub(?k), open(box(?m, ?k), ?k) -> ?m";
    for (others, has_cut) in [("l", true), ("box(m, l), l", false), ("box(enc(m, l), l), l", false)]
    {
        let mut intruder = session(&format!("{rules}; goal sign(m, k), {others} |- m; auto"));
        assert_eq!(Proof::of(&mut intruder).root.has_cut(), has_cut, "{others}");
    }
}

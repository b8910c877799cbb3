//! Saturations that do not end: the answer is unknown, with the rule to blame, and a yes is still found.

use crate::support::{run, session, unwrapped};

const FUNCTIONS: &str = "fun c/1 private, d/1 private, e/2 private, s/1, t/1, p/2, ok/0
    fun next/1, other/1, peek/1, join/2, check/2";

/// `count` applications of the functions in turn, around `z`.
fn tower(functions: &[&str], count: usize) -> String {
    let opening: String = functions.iter().cycle().take(count).map(|f| format!("{f}(")).collect();
    format!("{opening}z{}", ")".repeat(count))
}

#[track_caller]
fn assert_unending(rules: &str, gamma: &str, blamed: &str, derivable: &str) {
    let mut intruder = session(&format!("{FUNCTIONS}; rule {rules}; assume {gamma}"));
    let error = intruder.run("assert underivable secret").unwrap_err();
    let said = unwrapped(&error.to_string());
    assert_eq!(error.status(), 3, "{said}");
    assert!(said.contains(&format!("the rule to blame is `rule {blamed}")), "{said}");
    run(&mut intruder, &format!("assert derivable {derivable}"));
}

#[test]
fn a_ground_chain_blames_the_rule_that_grows_and_no_other() {
    let rules = "peek(c(?x)) -> e(s(?x), ?x), next(c(?x)) -> d(s(?x)), other(d(?x)) -> c(?x)";
    assert_unending(rules, "c(z)", "next(", &format!("c({})", tower(&["s"], 1_000)));
}

#[test]
fn two_rules_with_one_result_do_not_escape_the_budget() {
    let rules = "next(c(?x)) -> c(s(?x)), other(c(?x)) -> c(s(?x))";
    assert_unending(rules, "c(z)", "", &format!("c({})", tower(&["s"], 1_000)));
}

#[test]
fn a_branching_chain_is_searched_from_the_goal() {
    let rules = "next(c(?x)) -> c(s(?x)), other(c(?x)) -> c(t(?x)), check(d(?x), c(?x)) -> d(ok)";
    let deep = tower(&["s", "t", "t"], 1_000);
    assert_unending(rules, &format!("c(z), d(s({deep}))"), "", &format!("c(t({deep})), d(ok)"));
}

#[test]
#[ignore = "slow"]
fn a_rule_that_joins_its_own_results_is_cut_short() {
    let goal = (0..40).fold("b".to_owned(), |inner, _| format!("p({inner}, p(a, b))"));
    let rule = "join(c(?x), c(?y)) -> c(p(?x, ?y))";
    assert_unending(rule, "c(a), c(b), c(z)", "join(", &format!("c({goal})"));
}

#[test]
fn results_that_come_back_through_the_calculus_are_counted() {
    let rules = "next(c(?x)) -> <ok, c(s(?x))>, other(c(?x)) -> enc(c(t(?x)), ok)";
    assert_unending(rules, "c(z)", "", &format!("c({})", tower(&["s", "t"], 1_000)));
}

#[test]
#[ignore = "slow"]
fn branching_schemas_are_cut_short() {
    let rules = "join(c(?x), ?y) -> c(p(?x, ?y)), check(c(?x), ?y) -> c(p(?y, ?x))";
    let goal = (0..500).fold("z".to_owned(), |inner, _| format!("p(a, p({inner}, b))"));
    assert_unending(rules, "c(z), a, b", "", &format!("c({goal})"));
}

#[test]
fn a_later_message_can_end_a_saturation() {
    let mut intruder = session(
        "fun seal/2, refresh/2, mix/2; rule refresh(seal(?m, ?r), ?s) -> seal(?m, mix(?r, ?s))
         assume seal(vote, coin)",
    );
    assert_eq!(intruder.run("derive secret").unwrap_err().status(), 3);
    run(&mut intruder, "assume vote, coin; assert underivable secret");
}

#[test]
fn a_schema_ends_the_ground_chain_that_it_covers() {
    for rules in [
        "next(c(?x)) -> c(s(?x)), other(?x) -> c(s(?x))",
        "next(c(?x)) -> <c(s(?x)), ok>, other(?x) -> <c(s(?x)), ok>",
        "other(?x) -> d(?x), next(d(?x)) -> c(s(?x)), join(d(?x), c(s(s(?x)))) -> e(?x, ?x)",
    ] {
        let facts = "assume c(z), d(z), z; assert derivable c(s(s(z))); assert underivable c(ok)";
        session(&format!("{FUNCTIONS}; rule {rules}; {facts}"));
    }
}

#[test]
fn hints_leave_out_only_the_steps_that_cannot_be_judged() {
    let mut intruder = session(
        "fun seal/2, refresh/2, mix/2; rule refresh(seal(?m, ?r), ?s) -> seal(?m, mix(?r, ?s))
         goal <seal(vote, coin), s>, enc(u, w) |- seal(vote, mix(coin, s))",
    );
    let hints = run(&mut intruder, "hint");
    assert!(hints.contains("pL @1") && !hints.contains("eL @2"), "{hints}");
}

#[test]
fn large_schemas_cost_more_of_the_budget() {
    let rules = "join(s(p(?x, ?z)), c(?y)) -> p(?z, e(?z, ?y)), next(c(p(?z, ?z))) -> c(?z)";
    assert_unending(rules, "c(b), p(a, k), p(z, z)", "join(", "p(e(k, b), e(e(k, b), b))");
}

#[test]
fn instances_whose_keys_call_for_larger_instances_are_cut_short() {
    let rules = "next(?x) -> <c(?x), enc(d(ok), c(<?x, ?x>))>";
    assert_unending(rules, "z", "next(?x)", "d(ok)");
}

#[test]
fn a_schema_whose_secret_part_is_learned_stops_giving_new_ones() {
    let rule = "fun g/2, f/1, c/0 private; rule g(<?x, ?x>, f(?y)) -> <?x, c, ?y>";
    run(&mut session(rule), "assume enc(b, k); assert derivable c; assert underivable b");
}

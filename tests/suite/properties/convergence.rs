//! Which sets of rules are accepted, and what a refusal says.

use eavesdrop::Intruder;
use fastrand::Rng;

use crate::reference::rules::Rules;
use crate::support::{program, run, scaled, seeds, session, unwrapped};

const FUNCTIONS: &str =
    "fun f/1, g/1, h/1, s/1, i/1, z/0, e/0, nil/0, m/2, add/2, mul/2, cons/2, app/2
    fun rev/1, ack/2, cat/2, ecb/2, cbc/3, c/2, twice/1, t/3";

fn refusal(rules: &str) -> String {
    let mut intruder = session(FUNCTIONS);
    let before = run(&mut intruder, "declarations");
    let said = unwrapped(&intruder.run(&format!("rule {rules}")).unwrap_err().to_string());
    assert_eq!(run(&mut intruder, "declarations"), before);
    said
}

fn tower(function: &str, height: usize, core: &str) -> String {
    format!("{}{core}{}", format!("{function}(").repeat(height), ")".repeat(height))
}

fn suggested(refusal: &str) -> Option<&str> {
    refusal.split_once("declare them at once: `")?.1.split('`').next()
}

#[test]
fn each_kind_of_order_proves_termination() {
    for (rules, term, normal) in [
        ("m(m(?x, ?y), ?z) -> m(?x, m(?y, ?z))", "m(m(m(a, b), k), d)", "m(a, m(b, m(k, d)))"),
        ("m(?x, m(?y, ?z)) -> m(m(?x, ?y), ?z)", "m(a, m(b, k))", "m(m(a, b), k)"),
        ("f(g(?x)) -> g(f(?x))", "f(g(g(a)))", "g(g(f(a)))"),
        ("f(f(?x)) -> f(g(f(?x)))", "f(f(a))", "f(g(f(a)))"),
        ("h(<?x, ?y>) -> <h(?x), h(?y)>", "h(<a, b, k>)", "<h(a), h(b), h(k)>"),
        ("m(s(?x), ?y) -> m(?y, ?x)", "m(s(a), s(b))", "m(a, b)"),
        (
            "add(z, ?y) -> ?y, add(s(?x), ?y) -> s(add(?x, ?y)), mul(z, ?y) -> z, \
             mul(s(?x), ?y) -> add(?y, mul(?x, ?y))",
            "mul(s(s(z)), s(s(z)))",
            "s(s(s(s(z))))",
        ),
        (
            "app(nil, ?y) -> ?y, app(cons(?h, ?x), ?y) -> cons(?h, app(?x, ?y)), rev(nil) -> nil, \
             rev(cons(?h, ?x)) -> app(rev(?x), cons(?h, nil))",
            "rev(cons(a, cons(b, nil)))",
            "cons(b, cons(a, nil))",
        ),
        (
            "ack(z, ?n) -> s(?n), ack(s(?m), z) -> ack(?m, s(z)), \
             ack(s(?m), s(?n)) -> ack(?m, ack(s(?m), ?n))",
            "ack(s(s(z)), s(z))",
            "s(s(s(s(s(z)))))",
        ),
        (
            "cbc(cat(?x, ?y), ?v, ?k) -> cat(c(m(?x, ?v), ?k), cbc(?y, c(m(?x, ?v), ?k), ?k))",
            "cbc(cat(a, b), v, k)",
            "cat(c(m(a, v), k), cbc(b, c(m(a, v), k), k))",
        ),
        (
            "m(e, ?x) -> ?x, m(?x, e) -> ?x, m(i(?x), ?x) -> e, m(?x, i(?x)) -> e, i(e) -> e, \
             i(i(?x)) -> ?x, m(m(?x, ?y), ?z) -> m(?x, m(?y, ?z)), m(i(?x), m(?x, ?y)) -> ?y, \
             m(?x, m(i(?x), ?y)) -> ?y, i(m(?x, ?y)) -> m(i(?y), i(?x))",
            "m(i(m(a, b)), a)",
            "i(b)",
        ),
        // One part needs a path order, and the other is not recursive but fits no such order.
        (
            "ecb(cat(?x, ?y), ?k) -> cat(ecb(?x, ?k), ecb(?y, ?k)), f(f(?x)) -> f(g(f(?x)))",
            "ecb(cat(f(f(a)), b), k)",
            "cat(ecb(f(g(f(a))), k), ecb(b, k))",
        ),
    ] {
        let mut intruder = session(&format!("{FUNCTIONS}; rule {rules}"));
        assert_eq!(run(&mut intruder, &format!("nf {term}")).trim(), normal);
    }
}

#[test]
fn a_refusal_shows_the_loop() {
    for (rules, shown) in [
        ("m(?x, ?y) -> m(?y, ?x)", "`m(?x, ?y)` rewrites to `m(?y, ?x)`"),
        ("f(?x) -> g(f(?x))", "`f(?x)` rewrites to `g(f(?x))`"),
        ("f(?x) -> g(?x), g(s(?x)) -> f(s(?x))", "which is where it began"),
        ("f(g(?x)) -> g(g(f(f(?x))))", "to which the same steps apply again"),
        ("f(?x) -> f(?x)", "which is where it began"),
    ] {
        let said = refusal(rules);
        assert!(said.contains("never ends") && said.contains(shown), "{said}");
    }
    // Toyama's rule loops only together with the two others.
    let said = refusal("t(z, e, ?x) -> t(?x, ?x, ?x), m(?x, ?y) -> ?x, m(?x, ?y) -> ?y");
    assert!(said.contains("terminate") || said.contains("never ends"), "{said}");
}

#[test]
fn a_refusal_shows_the_pair_and_a_completion_that_is_accepted() {
    for rules in [
        "rev(rev(?k)) -> ?k, c(rev(?k), c(?k, ?m)) -> ?m",
        "f(f(?x)) -> g(?x)",
        "m(m(?x, ?y), m(?y, ?z)) -> ?y",
        "f(g(?x)) -> ?x, g(z) -> e",
    ] {
        let said = refusal(rules);
        assert!(said.contains("a critical pair does not join") && said.contains("both"), "{said}");
        session(&format!("{FUNCTIONS}; {}", suggested(&said).unwrap_or_else(|| panic!("{said}"))));
    }
    let said = refusal("m(?x, ?y) -> ?x, m(?x, ?y) -> ?y");
    assert!(said.contains("change one of the rules") && suggested(&said).is_none(), "{said}");
}

#[test]
fn every_suggested_completion_is_accepted() {
    let mut suggestions = 0;
    for seed in seeds(16) {
        let declaration = Rules::random(&mut Rng::with_seed(seed), seed % 2 == 0).declaration;
        let mut intruder = Intruder::new();
        let Err(error) = intruder.run(&declaration) else { continue };
        assert_eq!(error.status(), 2, "{declaration}\n{error}");
        if let Some(command) = suggested(&unwrapped(&error.to_string())) {
            intruder.run(command).unwrap_or_else(|error| panic!("{declaration}\n{error}"));
            suggestions += 1;
        }
    }
    assert!(suggestions >= scaled(1));
}

#[test]
fn a_normal_form_that_takes_too_long_reaches_the_limit() {
    let (right, term) = (tower("g", 450, "z"), tower("s", 5_000, "z"));
    let script = format!("{FUNCTIONS}; rule f(s(?x)) -> m({right}, f(?x)); nf f({term})");
    program(&script).fails(3, "rewriting limit");
}

#[test]
#[ignore = "slow"]
fn rewriting_and_search_go_100_000_deep() {
    let script = format!(
        "{FUNCTIONS}; rule f(g(?x)) -> g(f(?x)), h(g(?x)) -> ?x
         assume f({}); assert derivable f(a); assert underivable a",
        tower("g", 100_000, "a")
    );
    program(&script).ok();
}

#[test]
fn normal_forms_do_not_outlive_their_rules() {
    let mut intruder = session(&format!("{FUNCTIONS}; rule f(s(?x)) -> g(f(?x))"));
    assert_eq!(run(&mut intruder, "nf f(s(s(a)))"), "g(g(f(a)))\n");
    run(&mut intruder, "undo; rule f(s(?x)) -> h(f(?x))");
    assert_eq!(run(&mut intruder, "nf f(s(s(a)))"), "h(h(f(a)))\n");
}

//! Refusals that must say what is wrong, and what would be accepted.

use crate::support::{program, unwrapped};

#[test]
fn pki_may_not_change_what_braces_meant() {
    for terms in ["assume b, {n}pk(b)", "let t = <a, {n}sk(b)>", "role A(b); send {b}pk(b); end"] {
        program(&format!("fun pk/1, sk/1 private; {terms}; theory pki"))
            .fails(2, "would change the meaning");
    }
    program("fun pk/1; assume {pk(b)}k; theory pki").ok();
}

#[test]
fn a_context_is_told_that_a_function_is_private() {
    program("theory pki; goal a, {m}pk(a) |- m; id adec(@2, sk(@1))").fails(1, "`sk` is private");
    program("fun k/0 private, h/1; goal a |- h(k); id h(k)").fails(1, "`k` is private");
}

#[test]
fn a_guessed_completion_is_called_one_and_is_accepted() {
    for (functions, rules, missing) in [
        (
            "e/2, d/2, cat/2",
            "d(e(?x, ?y), ?y) -> ?x, e(cat(?x, ?y), ?k) -> cat(e(?x, ?k), e(?y, ?k))",
            "`rule d(cat(",
        ),
        (
            "td/3, f/4, open/2",
            "open(td(?x, ?y, ?z), ?y) -> ?x, td(?x2, f(?x1, ?y, ?z, ?x2), ?z) -> td(?x1, ?y, ?z), open(td(?x1, ?y, ?z), f(?x1, ?y, ?z, ?x2)) -> ?x2",
            "`rule f(",
        ),
    ] {
        let said = unwrapped(&program(&format!("fun {functions}; rule {rules}")).errors);
        assert!(said.contains(missing) && said.contains("adds an equation"), "{said}");
        let (_, help) = said.split_once("Help:").unwrap();
        assert!(!help.contains('…'), "{said}");
        let command = help.split_once("at once: `").unwrap().1.split('`').next().unwrap();
        program(&format!("fun {functions}; {command}")).ok();
    }
}

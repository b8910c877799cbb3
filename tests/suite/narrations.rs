//! `protocol` blocks, and the library that is written with them.

mod faults;
mod misreadings;
pub mod properties;
mod slips;
mod translation;

use std::path::Path;

use unicode_width::UnicodeWidthStr;

use crate::support::{Folder, program, quietly, scripts_in, unwrapped};

/// Runs a script, all of whose assertions must hold, and gives its text and what it printed.
fn holds(script: &Path) -> (String, crate::support::Run) {
    let text = std::fs::read_to_string(script).unwrap();
    let asserted = text.lines().filter(|line| line.starts_with("assert")).count();
    let run = Folder::new().run(&[script.to_str().unwrap()]);
    let held = run.output.matches("Holds: ").count();
    assert_eq!((run.status, held), (0, asserted), "{}\n{}", script.display(), run.errors);
    (text, run)
}

#[test]
fn every_narration_has_its_known_answers() {
    scripts_in("tests/cases/narrations").iter().for_each(|script| drop(holds(script)));
}

#[test]
fn each_protocol_of_the_library_has_a_source_and_an_attack_and_no_warning() {
    for script in scripts_in("scripts/protocols") {
        let (text, run) = holds(&script);
        let has_all =
            ["# Source: ", "\nassert attack", "\nshow attack"].map(|part| text.contains(part));
        assert_eq!((has_all, &*run.errors), ([true; 3], ""), "{}", script.display());
        assert_eq!(run.output.lines().find(|line| line.width() > 80), None, "{}", script.display());
    }
}

#[test]
fn the_help_on_each_block_has_an_example_with_an_attack() {
    for (topic, line) in [("protocol", "knows"), ("role", "recv")] {
        let page = program(&format!("help {topic}")).ok();
        let example = page.split_once("Try it in a fresh session:\n").unwrap().1;
        assert!(program(example).ok().contains("The attack on claim"), "{topic}");
        assert_eq!(program(&format!("help {line}")).ok(), page);
    }
}

#[test]
fn arrows_and_numbers_are_taken_as_they_are_pasted() {
    let roles =
        |line: &str| quietly(&format!("protocol p\nA generates n\n{line}\nend\nshow roles"));
    let plain = roles("A -> B: n, A");
    assert!(plain.contains("recv <?n, A>"));
    let arrows =
        ["→", "⟶", "-->", "–>", "=>", "==>", "−→"].map(|arrow| format!("A {arrow} B : n, A"));
    let numbers =
        ["1.", "(1)", "1)", "1:", "[1]", "M1.", "Message 1:", "Step 1.", "1", "2a.", "1.1"]
            .map(|number| format!("{number} A->B:n, A."));
    arrows.iter().chain(&numbers).for_each(|line| assert_eq!(roles(line), plain, "{line}"));
}

const SHARED: &str = "fun k/2 private\nprotocol p\nA, B know k(A, B)\nA generates n\nA -> B: {n}k(A, B)\nsecret n\nend\n";

#[test]
fn a_dishonest_agent_has_the_keys_of_each_role_that_it_may_play() {
    let asserted =
        "assert derivable k(i, a), k(b, i), k(i, i)\nassert underivable k(a, b), k(a, a)";
    let output = program(&format!("{SHARED}{asserted}\nundo\nassert underivable k(i, a)")).ok();
    assert!(unwrapped(&output).contains("a dishonest agent may play a role: `k(i, a)`"));
    quietly(&format!(
        "dishonest eve\n{SHARED}assert derivable k(a, eve)\nassert underivable k(a, i)"
    ));
    quietly(
        "fun k/2 private\nprotocol p; trusted S; S knows k(A, S), m; S -> A: m; end\n\
         assert derivable S\nassert underivable k(i, S), m",
    );
}

#[test]
fn a_plain_key_and_late_agents_get_warnings() {
    let plain = "protocol p; A, B know kab; A -> B: {A}kab; end";
    program(&format!("{plain}\nassert derivable kab")).fails(0, "`kab` is a plain name");
    assert_eq!(program(&format!("assume kab\n{plain}")).errors, "");
    program(&format!("{SHARED}dishonest eve")).fails(0, "Put this line before the `protocol`");
    assert_eq!(program(&format!("{SHARED}dishonest")).errors, "");
}

#[test]
fn a_new_version_leaves_nothing_of_the_old() {
    let old = "fun k/2 private\nassume mine\nprotocol p; trusted S; A knows k(B, B), mine; S knows k(A, B)\n\
               S -> A: k(A, B); A -> B: A; end\n";
    let new = SHARED.split_once('\n').unwrap().1;
    let checks = "assert secure 2\nassert derivable mine\nassert underivable k(b, b)\nshow roles";
    let output = program(&format!("{old}assert derivable k(b, b)\n{new}{checks}")).ok();
    assert!(output.contains("The old role `S` is dropped") && !output.contains("role S("));
    program(&format!("{SHARED}role Leak(A, B); send k(A, B); end\n{new}"))
        .fails(0, "the role `Leak` is not in this protocol, but stays");
    program(&format!("{SHARED}protocol p; Alice -> Bob: Alice; end"))
        .fails(0, "the role `A` is not in this protocol, but stays");
}

#[test]
fn long_narrations_are_translated() {
    let each =
        |line: &dyn Fn(usize) -> String, gap| (0..200).map(line).collect::<Vec<_>>().join(gap);
    let exchange = |at| {
        let [from, to] = if at % 2 == 0 { ["A", "B"] } else { ["B", "A"] };
        format!("{from} generates n{at}; {from} -> {to}: n{at}, h(n{at})")
    };
    let chain = format!("{}n{}", "h(".repeat(200), ")".repeat(200));
    let roles = |lines: &str| quietly(&format!("fun h/1\nprotocol p\n{lines}\nend\nshow roles"));
    let checked = format!("recv <?n, {}>", chain.replace('n', "?n"));
    assert!(roles(&format!("A generates n; A -> B: n, {chain}")).contains(&checked));
    assert!(roles(&each(&exchange, "\n")).contains("recv <?n199, h(?n199)>"));
    let parts = each(&|_| "A, B, A".into(), ", ");
    program(&format!("protocol p; A -> B: {parts}; end")).fails(3, "too many parts");
}

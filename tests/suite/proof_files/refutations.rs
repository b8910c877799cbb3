//! `refute`, and the files that `export refutation` writes.

use serde_json::{Value, json};

use crate::support::{Folder, hard_ac_problem, program, project_file, scripts_in, unwrapped};

#[test]
fn a_refutation_of_format_1_verifies() {
    let fixture = project_file("tests/fixtures/refutation-1.json");
    let fixture = fixture.to_str().unwrap();
    assert!(Folder::new().run(&["--verify", fixture]).ok().starts_with("Valid refutation: "));
    let report = Folder::new().run(&["--json", "--verify", fixture]).objects().remove(0);
    assert_eq!((&report["ok"], &report["verdict"]), (&json!(true), &json!("underivable")));
    Folder::new().run(&["-e", &format!("import {fixture}")]).fails(1, "checks a refutation");
}

#[test]
fn refute_gives_an_argument_to_check_by_hand() {
    for (commands, words) in [
        (
            "theory xor; assume a xor b, b xor c, d xor e; refute a",
            "even number of `a`, `b` and `c`.",
        ),
        (
            "theory xor; assume a xor b, b xor c; derive a",
            "`a`, `b` and `c`, but the goal has an odd number",
        ),
        ("theory group; assume a * a; refute a", "Every known product has an even number of `a`."),
        ("theory group; assume a ** 3; refute a * a", "a multiple of 3"),
        ("theory group; assume a * inv(b); derive a * b", "comes to 0, but the goal comes to 2"),
        ("theory xor with h; assume h(a); refute a", "those under `h` do not count"),
        ("theory xor with h; assume a xor h(a) xor h(h(a)); refute a", "or their images under `h`"),
        ("theory ac; assume a + b; refute a + c", "has `a`, which is in no known term that fits"),
        (
            "theory ac; assume a + b, b + c, a + c; refute a + b + c",
            "an even number of `a`, `b` and `c`, but it has an odd",
        ),
        ("theory ac; assume a ++ 3, a ++ 5; refute a ++ 7", "trying how often each is taken fails"),
        (
            "theory dh; assume g ^ a, g ^ b; refute g ^ (a * b)",
            "no listed power raised to anything known",
        ),
        ("assume enc(s, <a, b>), a; refute s", "`<a, b>` cannot be built without `b`"),
        ("theory pki; assume {s}pk(b); refute s", "`{s}pk(b)` stays shut without `sk(b)`"),
        (
            "fun e/2, set/2; rule set(e(?m, ?k), ?n) -> e(?n, ?k); assume e(s, k); refute s",
            "variables: e(?x1, k)",
        ),
    ] {
        let shown = unwrapped(&program(commands).ok());
        assert!(shown.contains(words), "{commands}\n{shown}");
    }
}

#[test]
#[ignore = "slow"]
fn refute_fails_on_a_derivable_term_and_says_unknown_past_a_limit() {
    program("assume <a, b>; refute b").fails(1, "`b` is derivable");
    let (gamma, goal) = hard_ac_problem();
    program(&format!("{gamma}refute {goal}")).fails(3, "unknown");
}

#[test]
fn json_says_that_a_no_was_checked() {
    let objects = Folder::new()
        .run(&["--json", "-e", "assume enc(s, k); derive s; refute s; assert underivable s"])
        .objects();
    for object in &objects[1..] {
        assert_eq!((&object["verdict"], &object["checked"]), (&json!("underivable"), &json!(true)));
    }
    assert_eq!(objects[2]["held"], json!(["enc(s, k)"]));
    assert_eq!(objects[2]["shut"], json!([{"term": "enc(s, k)", "lacks": "k"}]));
    assert_eq!(objects[2]["outside"][0]["term"], "s");
}

#[test]
fn export_writes_the_last_no_with_the_gamma_that_it_had() {
    let folder = Folder::new();
    let sequent = |commands: &str| {
        folder.run(&["-e", &format!("{commands}; export refutation r.json")]).ok();
        let report = folder.run(&["--json", "--verify", "r.json"]).objects().remove(0);
        (report["assumptions"].clone(), report["goal"].clone())
    };
    let expected = (json!(["enc(s, k)"]), json!("s"));
    assert_eq!(sequent("assume enc(s, k); refute k; refute s; assume k; derive s"), expected);
    assert_eq!(sequent("assume enc(s, k); derive s"), expected);
    assert_eq!(sequent("assume enc(s, k); assert underivable k, s; forget @1"), expected);
    for commands in ["assume a", "refute a; theory xor", "refute a; reset"] {
        program(&format!("{commands}; export refutation -")).fails(1, "there is no refutation yet");
    }
    let mut intruder = crate::support::session("goal <a, enc(s, k)> |- s; pL");
    intruder.run("auto").unwrap_err();
    let file: Value = serde_json::from_str(&intruder.run("export refutation -").unwrap()).unwrap();
    assert_eq!(file["assumptions"].as_array().unwrap().len(), 3);
}

#[test]
fn the_last_no_of_each_case_is_checked_and_its_file_verifies() {
    let (folder, mut verified) = (Folder::new(), 0);
    for path in [scripts_in("tests/cases/published"), scripts_in("tests/cases/theories")].concat() {
        let script = std::fs::read_to_string(&path).unwrap();
        let Some(last) = script.rfind("assert underivable") else { continue };
        let script = &script[..script[last..].find('\n').map_or(script.len(), |end| last + end)];
        let run = folder.pipe(&["-q"], format!("{script}\nexport refutation r.json"));
        assert!(!run.errors.contains("unchecked"), "{}", path.display());
        if run.errors.contains("the rules give ever new terms") {
            continue;
        }
        run.ok();
        folder.run(&["--verify", "r.json"]).ok();
        verified += 1;
    }
    assert!(verified > 15);
}

#[test]
fn a_long_sum_is_refuted_without_a_short_invariant() {
    let links = |operator: &str| -> String {
        (0..400).map(|at| format!("assume a{at} {operator} a{}\n", at + 1)).collect()
    };
    for (theory, operator, words) in [("xor", "xor", "64 parities"), ("group", "*", "vanishes on")]
    {
        let folder = Folder::new();
        let script =
            format!("theory {theory}\n{}refute a7\nexport refutation r.json", links(operator));
        assert!(unwrapped(&folder.pipe(&[], script).ok()).contains(words));
        folder.run(&["--verify", "r.json"]).ok();
    }
}

#[test]
fn a_sum_that_even_subtracting_would_not_give_needs_no_cases() {
    let edges =
        (0..21).flat_map(|at| (0..at).map(move |other| format!("assume a{at} + a{other}\n")));
    let goal: Vec<_> = (0..21).map(|at| format!("a{at}")).collect();
    program(&format!(
        "theory ac\n{}assert underivable {}",
        edges.collect::<String>(),
        goal.join(" + ")
    ))
    .ok();
}

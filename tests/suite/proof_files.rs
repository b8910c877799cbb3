//! The JSON proof format: what must open, and what must never verify.

mod forgeries;
mod refutations;

use serde_json::{Value, json};

use crate::support::{Folder, Run, project_file};

fn sample() -> Value {
    json!({"format": "eavesdrop-proof", "version": 1, "declarations": ["theory xor"], "note": {"unknown": [1]},
        "terms": [{"name": "s"}, {"name": "a"}, {"name": "b"}, {"op": "xor", "args": [0, 1]}, {"op": "pair", "args": [3, 2]},
                  {"hole": 3}, {"hole": 1}, {"op": "xor", "args": [5, 6]}, {"hole": 0}],
        "assumptions": [4, 1], "goal": 0,
        "steps": [{"rule": "id", "context": 7, "why": ""}, {"rule": "pL", "term": 4, "premises": [0]}]})
}

fn verify(proof: &Value) -> Run {
    Folder::new().write("p.json", proof.to_string()).run(&["--verify", "p.json"])
}

#[test]
fn a_proof_of_format_1_opens_whole() {
    assert!(verify(&sample()).ok().contains("⊢ `s` in 2 steps"));
    let fixture = project_file("tests/fixtures/proof-1.json");
    let exported =
        Folder::new().run(&["-qe", &format!("import {}; export json -", fixture.display())]).ok();
    let [old, new] = [std::fs::read_to_string(fixture).unwrap(), exported]
        .map(|text| serde_json::from_str::<Value>(&text).unwrap());
    let rules = |proof: &Value| {
        proof["steps"]
            .as_array()
            .unwrap()
            .iter()
            .map(|step| step["rule"].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!((rules(&old), &old["declarations"]), (rules(&new), &new["declarations"]));
    assert_eq!(
        old["assumptions"].as_array().unwrap().len(),
        new["assumptions"].as_array().unwrap().len()
    );
}

#[test]
fn a_forged_proof_never_verifies() {
    let split = json!({"rule": "pL", "term": 4, "premises": [0]});
    for (place, value, words) in [
        ("/terms/3/args/0", json!(3), "does not point to an earlier entry"),
        ("/terms/5/hole", json!(99), "does not point to an earlier entry"),
        ("/goal", json!(99), "there is no terms[99]"),
        ("/goal", json!(-1), "invalid proof"),
        ("/goal", json!(2), "the context gives `s`, not `b`"),
        ("/goal", json!(8), "is inside a message"),
        ("/assumptions", json!([4]), "steps[0], `id`: a hole holds `a`, which is not in Γ"),
        ("/assumptions", json!([3, 1]), "steps[1], `pL`: `<a xor s, b>` is not in Γ"),
        ("/steps/0/context", json!(0), "one theory's symbols over holes"),
        ("/terms/7", json!({"op": "xor", "args": [5, 1]}), "one theory's symbols over holes"),
        ("/terms/7", json!({"op": "pair", "args": [5, 6]}), "one theory's symbols over holes"),
        (
            "/terms/7",
            json!({"op": "xor", "args": [5, 6], "counts": ["1", "-1"]}),
            "only a group has inverses",
        ),
        ("/terms/7", json!({"op": "xor", "args": [5, 6], "counts": ["1"]}), "one for each"),
        (
            "/terms/7",
            json!({"op": "xor", "args": [5, 6], "counts": ["1", "0x1"]}),
            "not a whole number",
        ),
        ("/terms/7", json!({"op": "xor", "args": []}), "one or more"),
        ("/terms/4", json!({"op": "pair", "args": [3]}), "takes 2 arguments"),
        ("/terms/4", json!({"op": "fst", "args": [3]}), "not a declared symbol"),
        ("/terms/2", json!({"name": "b", "hole": 0}), "just one of"),
        ("/terms/2", json!({"name": "\u{1b}[2J"}), "is not a name"),
        ("/steps/1/premises", json!([0, 0]), "step 0 is used twice"),
        ("/steps/1/premises", json!([1]), "does not point to an earlier step"),
        ("/steps/1/premises", json!([]), "not part of the tree"),
        ("/steps/1/rule", json!("open"), "is not a rule"),
        ("/steps", json!([{"rule": "pL", "term": 4}]), "wrong number of premises"),
        ("/steps", json!([{"rule": "id"}, split]), "needs a `context`"),
        ("/steps", json!([]), "there are none"),
        ("/declarations", json!([]), "not a declared symbol"),
        ("/declarations", json!(["theory xor", "assume s"]), "not a declaration"),
        ("/declarations", json!(["theory xor; save x"]), "not one declaration"),
        (
            "/declarations",
            json!(["theory xor", "fun f/2", "rule f(?x, ?y) -> ?x", "rule f(?x, ?y) -> ?y"]),
            "not be convergent",
        ),
        ("/version", json!(2), "format version 2"),
        ("/format", json!("other"), "its format is"),
    ] {
        let mut proof = sample();
        *proof.pointer_mut(place).unwrap() = value;
        verify(&proof).fails(1, words);
    }
    Folder::new()
        .write("p.json", "{\"format\": \n?")
        .run(&["--verify", "p.json"])
        .fails(1, "p.json:2:1");
}

#[test]
fn a_hole_that_cancels_out_must_still_be_in_gamma() {
    let mut proof = sample();
    proof["terms"].as_array_mut().unwrap().push(json!({"op": "xor", "args": [7, 8, 8]}));
    proof["steps"][0]["context"] = 9.into();
    verify(&proof).fails(1, "a hole holds `s`");
}

#[test]
fn a_file_and_a_session_lend_each_other_no_strength() {
    let folder = Folder::new();
    let honest = folder
        .run(&["-qe", "option signatures reveal; goal sign(m, k) |- m; auto; export json -"])
        .ok();
    folder
        .write("honest.json", &honest)
        .write("forged.json", honest.replace("\"option signatures reveal\"", ""));
    folder
        .run(&["-e", "option signatures reveal; import forged.json"])
        .fails(1, "`pub(k)` is not in Γ");
    folder
        .run(&["-e", "assume sign(a, b); import honest.json"])
        .fails(2, "would change what follows from Γ");
    folder.run(&["-e", "fun f/1; goal f(a), b |- b; id; export json f.json"]).ok();
    folder.run(&["-e", "fun f/1; rule f(?x) -> ?x; import f.json"]).fails(2, "change the meaning");
    folder
        .write("xor.json", sample().to_string())
        .run(&["-e", "theory ac ⊕; import xor.json"])
        .fails(2, "does not fit this session");
    folder.run(&["-e", "theory xor; assume z; import xor.json; import xor.json; natural; cutelim; assert underivable a"]).ok();
}

#[test]
fn verify_and_import_show_every_declaration() {
    let folder = Folder::new();
    let functions: String = (0..12).map(|number| format!("fun f{number}/1; ")).collect();
    let rule = "rule x(hash(?m)) -> ?m";
    folder
        .run(&[
            "-e",
            &format!(
                "{functions}fun x/1, hash/1; {rule}; goal hash(s) |- s; auto; export json p.json"
            ),
        ])
        .ok();
    for arguments in
        [&["--verify", "p.json"][..], &["-e", "import p.json"], &["-e", "fun f0/1; import p.json"]]
    {
        let shown = folder.run(arguments).ok();
        assert!(
            shown.contains("15 declarations")
                && shown.contains("fun f11/1")
                && shown.contains(rule),
            "{shown}"
        );
        let objects = folder.run(&[&["--json"], arguments].concat()).objects();
        let last = objects.last().unwrap();
        assert_eq!(
            (&last["declarations"][14], &last["assumptions"][0]),
            (&rule.into(), &"hash(s)".into())
        );
    }
}

#[test]
fn import_notices_a_rewrite_anywhere_in_the_proof() {
    let folder = Folder::new();
    folder.run(&["-e", "fun f/2, g/1; goal f(g(a), b), g(a) |- g(a); id; export json p.json"]).ok();
    folder
        .run(&["-e", "fun f/2, g/1; rule f(g(?x), ?y) -> ?y; import p.json"])
        .fails(2, "`f(g(a), b)`");
    folder.run(&["-e", "fun g/1; goal a |- a; cut g(a); id; id; export json cut.json"]).ok();
    folder.run(&["-e", "fun g/1; rule g(?x) -> ?x; import cut.json"]).fails(2, "`g(a)`");
}

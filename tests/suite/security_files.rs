//! Proofs of `secure` in files: saved, exported, and verified.

mod outlines;
mod saving;

use serde_json::{Value, json};

use crate::support::{Folder, Run, program, project_file, run, session, unwrapped};

/// Needham-Schroeder, with what the responder adds to its answer.
pub fn roles(name: &str) -> String {
    format!(
        "theory pki; assume sk(i)
         role Init(A, B); fresh na; var ?nb: nonce; send {{na, A}}pk(B); recv {{na, ?nb{name}}}pk(A)
           running <A, B, ?nb>; send {{?nb}}pk(B); end
         role Resp(B, A); fresh nb; var ?na: nonce; recv {{?na, A}}pk(B); send {{?na, nb{name}}}pk(A)
           recv {{nb}}pk(B); secret nb; commit <A, B, nb>; end\n"
    )
}

pub const KEY: &str = "lemma key: never sk(?X), honest ?X; source sk(?X)\n";
pub const LOWE: &str = "prove secure 5 claim 1; source nb.1; by key; by key
    source {na.2, nb.1, B.2}pk(A.2); by key; source {nb.1, A.2}pk(B.2)\n";

pub fn exported(commands: &str) -> Value {
    let mut intruder = session(commands);
    serde_json::Deserializer::from_str(&run(&mut intruder, "export security -"))
        .into_iter()
        .next()
        .unwrap()
        .unwrap()
}

pub fn verify(file: &Value, flags: &[&str]) -> Run {
    Folder::new().write("s.json", file.to_string()).run(&[flags, &["--verify", "s.json"]].concat())
}

pub fn fixture() -> String {
    std::fs::read_to_string(project_file("tests/fixtures/security-1.json")).unwrap()
}

fn edited(edit: impl FnOnce(&mut Value)) -> Run {
    let mut file = serde_json::from_str(&fixture()).unwrap();
    edit(&mut file);
    verify(&file, &[])
}

fn list<'a>(file: &'a mut Value, place: &str) -> &'a mut Vec<Value> {
    file.pointer_mut(place).unwrap().as_array_mut().unwrap()
}

#[test]
fn a_file_of_version_1_is_written_and_verified() {
    let mut intruder = session(&(roles(", B") + KEY + LOWE));
    assert_eq!(run(&mut intruder, "export security -"), fixture());
    let text = unwrapped(&edited(|_| ()).ok());
    for words in [
        "Valid: claim 1 of `Resp`, `secret nb`, is secure for any number of runs, relying on sorts",
        "recv {na, ?nb, B}pk(A)",
        "secret nb # claim 1",
        "Honest: `a` and `b`. Dishonest: `i`. Γ is sk(i)",
        "theory pki",
    ] {
        assert!(text.contains(words), "{text}");
    }
    let file = serde_json::from_str(&fixture()).unwrap();
    assert_eq!(verify(&file, &["-q"]).ok(), "");
    let reply = verify(&file, &["--json"]).objects().remove(0);
    assert_eq!(
        (&reply["verdict"], &reply["claims"][0]["unbounded"]),
        (&json!("secure"), &json!(true))
    );
    assert_eq!(reply["assumptions"], json!(["sk(i)", "a", "b", "i"]));
}

#[test]
fn the_last_verdicts_are_verified_as_far_as_they_go() {
    for (commands, words) in [
        (roles(", B") + "attack 3", "claim 2 of `Resp`, `commit <A, B, nb>`, is secure for"),
        (roles("") + "attack 1 distinct", "for up to 1 run, with distinct agents"),
        (roles("") + "attack 1 untyped", "for up to 1 run, untyped"),
        (roles("") + "attack Init(a, b), Resp(b, a)", "The runs are `Init(a, b), Resp(b, a)`."),
        (
            "theory xor; honest x; dishonest; role R(); fresh n, m; send n xor m; secret n; end; attack 2".into(),
            "Honest: `x`. Dishonest: nobody.",
        ),
    ] {
        let file = exported(&commands);
        assert!(!file.to_string().contains("auto"));
        let text = unwrapped(&verify(&file, &[]).ok());
        assert!(text.contains(words), "{text}");
    }
}

#[test]
fn the_proofs_of_the_shipped_protocols_are_verified() {
    let mut verified = 0;
    for name in
        ["andrew_rpc", "blind_signature", "diffie_hellman_signed", "lowe_with_xor", "yahalom"]
    {
        let (folder, script) =
            (Folder::new(), project_file(&format!("scripts/protocols/{name}.eve")));
        let run = folder.run(&["-q", script.to_str().unwrap(), "-e", "export security s.json"]);
        if run.status == 0 {
            folder.run(&["--verify", "s.json"]).ok();
            verified += 1;
        } else {
            run.fails(1, "no claim has been proved secure");
        }
    }
    assert!(verified >= 3, "{verified}");
}

#[test]
fn a_proof_without_one_of_its_commands_is_invalid() {
    for (proof, count) in [(0, 2), (1, 7)] {
        for step in 0..count {
            edited(|file| drop(list(file, &format!("/proofs/{proof}/commands")).remove(step)))
                .fails(1, &format!("invalid proof of `secure`: proofs[{proof}]"));
        }
    }
    edited(|file| drop(list(file, "/proofs/1/commands").pop()))
        .fails(1, "it ends with 1 open case");
    edited(|file| drop(list(file, "/proofs").remove(0)))
        .fails(1, "proofs[0].commands[2], `by key`: no lemma `key`");
}

#[test]
fn a_proof_is_invalid_for_a_weaker_model() {
    edited(|file| list(file, "/assumptions").push("assume sk(b)".into())).fails(1, "proofs[0]");
    edited(|file| file["roles"] = exported(&(roles("") + "attack 1"))["roles"].take())
        .fails(1, "proofs[1]");
    let with_rule = |rule: &str| {
        edited(|file| list(file, "/declarations").extend(["fun leak/1".into(), rule.into()]))
    };
    assert!(with_rule("rule leak(pk(?x)) -> ?x").ok().contains("rule leak("));
    with_rule("rule leak(aenc(?m, ?k)) -> ?m").fails(1, "proofs[1]");
}

#[test]
fn a_bound_cannot_be_raised() {
    let file = exported(&(roles("") + "attack 1 claim 1"));
    verify(&file, &[]).ok();
    let raised = file
        .to_string()
        .replace("prove secure 1", "prove secure 2")
        .replace("\"bound\":1", "\"bound\":2");
    verify(&serde_json::from_str(&raised).unwrap(), &[]).fails(1, "proofs[0]");
    for (field, value) in
        [("bound", json!(2)), ("unbounded", json!(true)), ("untyped", json!(true))]
    {
        let mut file = file.clone();
        file["proofs"][0]["proves"][field] = value.clone();
        verify(&file, &[]).fails(1, &format!("its `{field}` is said to be {value}, but is"));
    }
}

#[test]
fn a_claim_cannot_be_changed() {
    edited(|file| file["proofs"][1]["proves"]["claim"] = "secret ?na".into())
        .fails(1, "but is \"secret nb\"");
    edited(|file| file["proofs"][1]["commands"][0] = "prove secure 5 claim 2".into())
        .fails(1, "commands[1]");
    edited(|file| file["proofs"][0]["proves"] = json!({"number": 2})).fails(1, "it proves a lemma");
    let other = fixture().replace("secret nb", "secret ?na");
    verify(&serde_json::from_str(&other).unwrap(), &[]).fails(1, "proofs[1]");
}

#[test]
fn a_file_must_prove_a_claim() {
    edited(|file| list(file, "/proofs").clear()).fails(1, "no claim is proved");
    edited(|file| list(file, "/proofs").truncate(1)).fails(1, "no claim is proved");
    edited(|file| list(file, "/proofs/1/commands").clear()).fails(1, "it has no commands");
    edited(|file| file["version"] = 2.into()).fails(1, "it has format version 2");
    Folder::new()
        .write("s.json", &fixture()[..300])
        .run(&["--verify", "s.json"])
        .fails(1, "`export security`");
}

#[test]
fn each_field_takes_only_its_own_commands() {
    let strangers = [
        "auto",
        "undo",
        "reset",
        "abort",
        "qed",
        "forget @1",
        "attack 1",
        "load s.json",
        "save x",
        "quit",
        "",
        "by key; by key",
        "let x = a; reset",
    ];
    for (command, place) in
        strangers.iter().zip(["/proofs/1/commands", "/assumptions", "/definitions"].iter().cycle())
    {
        edited(|file| list(file, place).push((*command).into())).fails(1, "only one");
    }
    for command in
        ["auto", "assume x", "honest a", "theory xor", "role Init(); end", "lemma l: never x"]
    {
        edited(|file| list(file, "/proofs/1/commands").insert(2, command.into()))
            .fails(1, "only one `source`");
    }
    edited(|file| list(file, "/roles/0").push("reset".into())).fails(1, "only one `role`");
}

#[test]
fn what_cannot_be_exported_or_imported_says_what_to_do() {
    let proved = roles(", B") + KEY + LOWE;
    for (commands, words) in [
        (proved.clone() + "export json -", "`export security FILE`"),
        (proved.clone() + "export dot -", "`export html FILE`"),
        (proved.clone() + "export latex linear -", "`export latex FILE`"),
        (proved.clone() + "theory xor; export html -", "the declarations have changed"),
        (roles(", B") + "attack 2; export json -", "`export security FILE`"),
        (roles(", B") + KEY + "export security -", "no claim has been proved secure"),
        (roles(", B") + "prove secure 2 claim 1; export security -", "needs a finished proof"),
        (roles(", B") + "lemma l: never x; export chart -", "no run to draw"),
    ] {
        program(&commands).fails(1, words);
    }
    Folder::new()
        .write("s.json", fixture())
        .run(&["-e", "import s.json"])
        .fails(1, "--verify FILE");
}

#[test]
fn an_export_is_about_the_model_of_its_proof_and_says_so() {
    let folder = Folder::new();
    let run = folder.pipe(&["-q"], roles(", B") + "attack 2; assume sk(a); export security s.json");
    assert!(unwrapped(&run.errors).contains("have changed since"), "{}", run.errors);
    assert!(!folder.run(&["--verify", "s.json"]).ok().contains("sk(a)"));
    let run = folder
        .pipe(&[], roles(", B") + "attack 2; assume x; attack 2 claim 2; export security s.json");
    assert!(unwrapped(&run.errors).contains("leaves out claim 1"), "{}", run.errors);
    assert!(
        run.ok().contains("Wrote the proof of claim 2") && !folder.path("s.json.1.bak").exists()
    );
}

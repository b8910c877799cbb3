//! Each stated limit, reached. The slow ones are ignored, and CI runs them.

use crate::support::{Folder, program, session};

fn names(count: usize, separator: &str) -> String {
    (0..count).map(|at| format!("a{at}")).collect::<Vec<_>>().join(separator)
}

#[test]
fn past_a_limit_the_refusal_names_it() {
    let deep = program(&format!("nf {}a{}", "(".repeat(300_000), ")".repeat(300_000)));
    deep.fails(3, "nesting limit");
    assert!(deep.errors.len() < 1_000);
    program(&format!("nf {}k", "{a}".repeat(300_000))).fails(3, "nesting limit");
    program(&format!("fun f/1; rule {}?x{} -> ?x", "f(".repeat(600), ")".repeat(600)))
        .fails(3, "rule size limit");
    program("theory xor with h; nf h^4294967295(h(a))").fails(3, "degree limit");
    program("theory group; role R(); fresh n; send n ** 3000000000; secret n; end; attack 1")
        .fails(3, "a count in a sum is too large");
    let folder = Folder::new();
    folder
        .write("long.eve", format!("nf <{}a>", "a,".repeat(6_000_000)))
        .run(&["long.eve"])
        .fails(3, "command size limit");
    std::fs::File::create(folder.path("huge.eve")).unwrap().set_len(300 << 20).unwrap();
    folder.run(&["huge.eve"]).fails(3, "file size limit");
    folder.run(&["--verify", "huge.eve"]).fails(3, "file size limit");
}

#[test]
#[cfg(target_os = "linux")]
fn a_command_that_does_not_fit_in_memory_is_refused() {
    let nested =
        |open: &str, close: &str| format!("{}a{}", open.repeat(249_000), close.repeat(249_000));
    let wide = format!("<{}a>", "a,".repeat(2_000_000));
    for term in [nested("<a, ", ">"), nested("{a}", ""), nested("enc(", ", k)"), wide] {
        let folder = Folder::new();
        folder.write("a.eve", format!("assume {term}"));
        folder.shell("ulimit -v 200000; $0 a.eve").fails(3, "memory limit");
    }
}

#[test]
fn scripts_load_one_another_to_a_depth_of_64() {
    let folder = Folder::new();
    for depth in 0..65 {
        folder.write(
            &format!("{depth}.eve"),
            if depth < 64 { format!("load {}.eve", depth + 1) } else { "assume a".into() },
        );
    }
    folder.run(&["-q", "1.eve"]).ok();
    folder.run(&["-q", "0.eve"]).fails(3, "load depth limit");
}

#[test]
fn too_many_summands_change_nothing() {
    let mut intruder = session(&format!("theory group; let s = {}; assume s", names(3_000, " * ")));
    let error = intruder.run(&format!("assume b, {}", ["s"; 3_000].join(" * "))).unwrap_err();
    assert!(error.status() == 3 && error.to_string().contains("term size limit"));
    intruder.run("assert underivable b; assert derivable s * s").unwrap();
}

#[test]
fn leaks_and_hints_say_where_they_stop() {
    let locked: Vec<_> = (0..1_100).map(|at| format!("enc(s, a{at})")).collect();
    let script = format!("assume {}; leaks s; goal s; hint; abort", locked.join(", "));
    let answers = Folder::new().pipe(&["--json"], script).objects();
    for (answer, list) in [(&answers[1], "leaks"), (&answers[3], "hints")] {
        assert!(answer["complete"] == false && answer[list].as_array().unwrap().len() <= 1_000);
    }
}

#[test]
#[ignore = "slow"]
fn a_proof_has_at_most_ten_million_steps() {
    let steps = r#"{"rule":"pR"},"#.repeat(10_000_000);
    let file = format!(
        r#"{{"format":"eavesdrop-proof","version":1,"terms":[{{"name":"a"}}],"assumptions":[],"goal":0,"steps":[{steps}{{"rule":"pR"}}]}}"#
    );
    Folder::new().write("p.json", file).run(&["--verify", "p.json"]).fails(3, "proof size limit");
}

#[test]
#[ignore = "slow"]
fn a_transformation_has_a_limit_on_its_work() {
    let chain: String = (0..12_000).map(|at| format!("assume {{k{}}}k{at}\n", at + 1)).collect();
    Folder::new()
        .pipe(&["-q"], format!("{chain}assume k0; goal k12000; auto; natural; cutelim"))
        .fails(3, "transformation limit");
}

#[test]
#[ignore = "slow"]
fn a_solver_that_grows_too_large_says_unknown() {
    program("theory xor with h; assume h(a) xor a; derive h^100000000(a) xor a")
        .fails(3, "unknown: the solver size limit");
}

#[test]
#[ignore = "slow"]
fn too_many_partial_matches_say_unknown() {
    let rule =
        "fun f/4, e/2 private, w/1 private; rule f(w(?s), e(?x, ?y), e(?y, ?z), e(?z, ?x)) -> ?s";
    // There are very many paths through the hub, and no triangle.
    let edges: Vec<_> = (0..4_000).map(|at| format!("e(a{at}, hub), e(hub, b{at})")).collect();
    let script = format!("{rule}; assume w(s), {}; derive s", edges.join(", "));
    Folder::new().pipe(&["-q"], script).fails(3, "partial rule matches");
}

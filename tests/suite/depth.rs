//! Inputs that are deep, wide or exponential, and the limits past them.

use crate::support::{Folder, quietly};

const SIZE: usize = 100_000;

/// Proves a goal, views and exports the proof, and reads the exports back.
fn survives(setup: &str, goal: &str, formats: &[&str]) {
    let folder = Folder::new();
    let exports: String =
        formats.iter().map(|format| format!("export {format} out.{format}\n")).collect();
    let script = format!(
        "{setup}\ngoal {goal}\nauto\nqed\nshow\nshow recipe\nexport json p.json\nsave s.eve\n{exports}"
    );
    let shown = folder.pipe(&["-q"], script).ok();
    assert!(shown.len() < 200_000 && shown.lines().all(|line| line.chars().count() <= 80));
    folder.run(&["-qe", "import p.json; show linear"]).ok();
    assert!(folder.run(&["-q", "s.eve", "-e", "show"]).ok().starts_with("Proof proof1"));
}

fn joined(separator: &str) -> String {
    (0..SIZE).map(|at| format!("a{at}")).collect::<Vec<_>>().join(separator)
}

#[test]
#[ignore = "slow"]
fn a_term_nested_100_000_deep() {
    survives(
        &format!("assume k, {}s{}", "enc(".repeat(SIZE), ", k)".repeat(SIZE)),
        "s",
        &["html", "dot", "latex"],
    );
}

#[test]
#[ignore = "slow"]
fn functions_and_sums_nested_100_000_deep() {
    survives(
        "fun hash/1; assume a",
        &format!("{}a{}", "hash(".repeat(SIZE), ")".repeat(SIZE)),
        &[],
    );
    let nested = format!("{}{}", joined(" xor h("), ")".repeat(SIZE - 1));
    survives(&format!("theory xor with h; assume {}", joined(", ")), &nested, &[]);
}

#[test]
#[ignore = "slow"]
fn a_tuple_of_100_000_parts() {
    survives(&format!("assume {}", joined(", ")), &format!("<{}>", joined(", ")), &[]);
}

#[test]
#[ignore = "slow"]
fn sums_of_100_000_parts() {
    for (theory, sign) in [("group", " * "), ("ac", " + ")] {
        survives(&format!("theory {theory}; assume <{}>", joined(", ")), &joined(sign), &[]);
    }
}

#[test]
#[ignore = "slow"]
fn a_proof_of_a_million_steps() {
    let links = 500_000;
    let chain: String = (0..links).map(|at| format!("assume {{k{}}}k{at}\n", at + 1)).collect();
    let folder = Folder::new();
    folder
        .write("a.eve", format!("{chain}assume k0; goal k{links}; auto; show; export json p.json"));
    assert!(folder.run(&["-q", "a.eve"]).ok().contains("1,000,001 steps"));
    assert!(folder.run(&["--verify", "p.json"]).ok().contains("1,000,001 steps"));
}

#[test]
#[ignore = "slow"]
fn a_term_with_2_to_the_200_leaves_and_an_exponent_as_large() {
    let doubled = |pattern: &str| {
        (0..200)
            .map(|at| format!("let t{} = {}\n", at + 1, pattern.replace('t', &format!("t{at}"))))
            .collect::<String>()
    };
    for (declaration, pattern) in
        [("", "<t, t>"), ("theory group", "t * t"), ("fun f/2", "f(t, t)")]
    {
        let setup = format!("{declaration}\nassume t0\n{}", doubled(pattern));
        survives(&setup, "t200", &["html", "dot", "latex", "script"]);
        let whole = Folder::new().pipe(&["-q", "--full"], format!("{setup}nf t200")).ok();
        let (lets, term) = whole.trim_end().rsplit_once('\n').unwrap_or(("", &whole));
        quietly(&format!("{setup}{lets}\ngoal t200 |- {term}\nid [t200]"));
    }
    assert!(quietly(&format!("{}nf t200", doubled("<t, t>"))).contains("`more` shows all"));
}

#[test]
fn more_shows_what_was_left_out() {
    let members: Vec<String> = (0..100).map(|at| format!("a{at}")).collect();
    let mut intruder = crate::support::session(&format!("assume {}", members.join(", ")));
    assert!(!intruder.run("knowledge").unwrap().contains("a50"));
    assert!(intruder.run("more").unwrap().contains("a50"));
}

#[test]
#[ignore = "slow"]
fn the_keys_of_a_hash_chain_share_their_contexts() {
    let file_size = |links: usize| {
        let link =
            |at| format!("let k{} = h(k{at}, 'c'); assume enc(m{at}, h(k{at}, 'm'))\n", at + 1);
        let chain: String = (0..links).map(link).collect();
        let all: Vec<_> = (0..links).map(|at| format!("m{at}")).collect();
        let folder = Folder::new();
        let script = format!(
            "fun h/2; assume k0\n{chain}goal <{}>; auto; show recipe; export json p.json",
            all.join(", ")
        );
        folder.pipe(&["-q"], script).ok();
        folder.run(&["-qe", "import p.json"]).ok();
        folder.read("p.json").len()
    };
    // Unshared, 20,000 keys would be past the limit on the entries in a proof's contexts.
    assert!(file_size(20_000) < 12 * file_size(2_000));
}

/// The work behind a long context is kept, and must go with the members that it rests on.
#[test]
fn id_along_a_hash_chain_follows_gamma() {
    let chain: String = (0..200).map(|at| format!("let k{} = h(k{at})\n", at + 1)).collect();
    let mut intruder = crate::support::session(&format!("fun h/1\n{chain}assume a, enc(k0, a)"));
    for keys in [["k100", "k200"], ["k200", "k100"], ["k150", "k150"]] {
        let [first, second] = keys;
        let proof = format!("goal <<{first}, {second}>, k120>; pR; eL @2; id; pR; id; id");
        crate::support::run(&mut intruder, &proof);
        assert!(intruder.run("id").is_err(), "`k0` is not in this branch");
        assert!(crate::support::run(&mut intruder, "eL @2; id; id; qed").contains("Proved"));
    }
}

/// Long runs of plain lines take a short cut through the parser, which a comment keeps them from.
#[test]
fn a_plain_line_means_the_same_among_many() {
    let odd_lines = [
        "assume f (a,b)",
        "let  x=f(a, f(b, c))",
        "assume f(a, b) xor c",
        "assume xor(a, b)",
        "assume a, b",
        "assume l: a",
        "assume f(a)",
        "assume g(a, b)",
        "assume f(a, b",
        "assume f()",
        "assume f(a, b))",
        "assume f(a,\n b)",
        "assume K_{AB}'",
        "assume a.",
        "assume a b",
        "let x = f(x, a)",
        "let x a",
        "let f = a",
        "let x =\n a",
        "assume",
        "assume h^2(a)",
        "",
    ];
    let transcript = |ending: &str| {
        let mut intruder = crate::support::session("theory xor with h; fun f/2");
        let plain =
            |at| format!("let t{at} = f(n{at}, enc(m, k{at})){ending}\nassume t{at}{ending}\n");
        let before: String = (0..20).map(plain).collect();
        odd_lines.map(|line| {
            let said = intruder.run(&format!("{before}{line}\n{before}"));
            said.map_err(|error| error.to_string().replace(ending, ""))
        })
    };
    assert_eq!(transcript(""), transcript(" # a comment"));
}

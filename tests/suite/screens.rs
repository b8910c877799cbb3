//! Snapshots of what users see.

use insta::assert_snapshot;

use crate::support::Folder;

/// A script's transcript, and its errors.
fn screen(flags: &[&str], script: &str) -> String {
    let folder = Folder::new();
    let run = folder.write("demo.eve", script).run(&[flags, &["demo.eve"]].concat());
    run.output + &run.errors
}

const VOTER: &str = "theory xor\nassume token: sign(blind(vote, r), k), r xor pad, pad\ngoal sign(vote, k)\nblind_L2 @token\n";

#[test]
fn a_proof_by_hand_in_every_view() {
    assert_snapshot!(screen(
        &[],
        &format!(
            "{VOTER}show\nid\nhint\nauto\nqed voter\nshow\nshow linear\nshow natural\nshow recipe"
        )
    ));
}

#[test]
fn a_narrow_plain_terminal_gets_an_outline() {
    assert_snapshot!(screen(
        &["--ascii", "--width", "50", "-q"],
        &format!("{VOTER}auto\nnatural\nshow")
    ));
}

#[test]
fn wide_characters_line_up() {
    assert_snapshot!(screen(
        &[],
        "goal 鍵: 鍵, x: enc(秘密, 鍵) |- 秘密\nauto\nshow\nnf <秘密, 鍵(a)>"
    ));
}

#[test]
fn a_dead_end() {
    assert_snapshot!(screen(
        &[],
        "goal enc(s, <k, lost>), enc(s, k), k |- s\nhint\neL @1\npR\nshow\nauto"
    ));
}

#[test]
fn a_reduction_and_a_permutation() {
    let script = "goal <blind(m, r), r>, k |- sign(m, k)\ncut sign(blind(m, r), k); sign_R; auto 1; id; blind_L2; auto\n";
    let shown = screen(
        &[],
        &format!("{script}reset\n{script}cuts\ncutelim step\ncutelim\nshow\nnormalize step"),
    );
    assert_snapshot!(shown[shown.find("> cuts").unwrap()..]);
}

#[test]
fn questions_and_their_answers() {
    let script = "theory xor\nassume <a, enc(s, <k, n>)>, k xor a, n xor r, sign(m, sk)\nderive <k, k>\nderive <s, m>\nknowledge\nleaks s";
    assert_snapshot!(screen(&[], script));
}

#[test]
fn diagnostics() {
    let scripts = [
        "\n\nasume a",
        "assume enc(a, b\nderive a",
        "assume <a b>",
        "assume enc(a)",
        "theory xor; theory group\ngoal a, b, c |- (a xor b) * c\ngs a xor b",
        "fun f/2, g/1\nrule f(g(?x), ?y) -> ?x\nrule f(?x, g(?y)) -> ?y",
        &format!("assume {}, oops(a), {}", ["name"; 40].join(", "), ["name"; 40].join(", ")),
    ];
    assert_snapshot!(scripts.map(|script| screen(&["-q"], script)).join("\n"));
}

#[test]
fn help() {
    assert_snapshot!(screen(&[], "help\nhelp terms\nhelp blind_l2\nhelp id\nhelp theory"));
}

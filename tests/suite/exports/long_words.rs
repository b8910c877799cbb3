//! Words and numbers of any length.

use super::{export, pdflatex, tool};
use crate::support::Folder;

/// Proofs with a word of `length` in each place that takes one.
fn proofs(length: usize) -> Vec<String> {
    let [x, wide, marks, primes, digits] =
        ["x", "鍵", "\u{301}", "'", "7"].map(|sign| sign.repeat(length));
    vec![
        format!("goal {x}: enc({x}1, {x}2), {x}2 |- <{x}1, '{x}', ${x}>; auto; qed {x}"),
        format!(
            "goal {wide}, a{marks}, b{primes}, c_{x} |- <{wide}, a{marks}, b{primes}, c_{x}>; auto"
        ),
        format!("fun {x}/1, {x}0/0; let {x}l = <a, {x}0>; goal a |- enc({x}l, {x}(a)); auto"),
        format!("let l{marks} = <{x}, {x}>; goal {x} |- l{marks}; auto"),
        format!("theory xor with {x}; goal a, b |- {x}^12(a) xor {x}(b); auto"),
        format!(
            "theory group * {x}e {x}i; goal a, b |- <enc(a, a ** {digits}), {x}i(b), {x}e>; auto"
        ),
    ]
}

#[test]
fn no_line_of_an_export_grows_with_a_word() {
    let folder = Folder::new();
    for (index, proof) in proofs(3_000).iter().enumerate() {
        for format in ["latex", "latex natural", "dot"] {
            export(&folder, proof, &format!("{format} out"));
            let longest = folder.read("out").lines().map(str::len).max().unwrap();
            assert!(longest < 2_900, "proof {index}, {format}: {longest}");
        }
    }
}

#[test]
fn long_names_with_the_same_ends_stay_apart() {
    let (folder, x) = (Folder::new(), "x".repeat(100));
    export(&folder, &format!("goal {x}a{x}, {x}b{x} |- <{x}a{x}, {x}b{x}>; auto"), "latex p.tex");
    let text = folder.read("p.tex");
    let leaves: Vec<_> = text.lines().filter(|line| line.contains("\\infer0")).collect();
    assert!(leaves.len() == 2 && leaves[0] != leaves[1], "{text}");
    assert_eq!(text.matches("is short for").count(), 2);
}

#[test]
#[ignore = "needs pdflatex and Graphviz"]
fn long_words_compile() {
    let folder = Folder::new();
    for proof in proofs(1_800).into_iter().chain(proofs(20_000)) {
        for view in ["tree", "natural"] {
            export(&folder, &proof, &format!("latex {view} p.tex"));
            pdflatex(&folder);
        }
        export(&folder, &proof, "dot p.dot");
        assert!(tool(&folder, "dot", &["-Tsvg", "p.dot"]).contains("the goal"));
    }
}

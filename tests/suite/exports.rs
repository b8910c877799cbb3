//! LaTeX, DOT and HTML. The tests that need TeX, Graphviz or Chromium are ignored unless asked for.

mod long_words;
mod names;
mod player;

use crate::support::{Folder, project_file};
use crate::tools::{pdflatex, tool};

const AWKWARD: &str = "theory xor with h; theory group & e neg; theory ac ^
    assume my_key: k_1, κ, r', é_2_x, 鍵, enc(<$A, s, '</script><img src=x> \\input{x} %#&~^_\"'>, <k_1, κ, r', é_2_x, 鍵>)
    goal <h^12(s) xor κ, (s && 99999999999999999999999999999999999999 & neg(κ)) ^ s>";
const LECTURE: &str = "goal blind(m, r), r, k |- sign(m, k); cut sign(blind(m, r), k); sign_R; id; id; blind_L2; id; id";

const KEYS_AND_POWERS: &str =
    "theory pki; theory dh; assume {|x'|}pk(a), {y, a}pk(b), sk(b), pk(a), g ^ z
    goal <g ^ (x' * y * z), (x' * y) ^ (g ^ z), {y}pk(a)>";

fn case_study(name: &str) -> String {
    std::fs::read_to_string(project_file(&format!("scripts/{name}.eve"))).unwrap()
}

/// Small and large proofs, finished and open.
fn proofs() -> Vec<String> {
    let names: Vec<String> = (0..40).map(|at| format!("a_rather_long_name_{at}")).collect();
    let chain: String =
        (0..60).map(|at| format!("assume enc(k{}, <k{at}, pad>)\n", at + 1)).collect();
    let doubling: String =
        (0..200).map(|at| format!("let t{} = <t{at}, t{at}>\n", at + 1)).collect();
    vec![
        format!("{AWKWARD}; auto; qed κ_1"),
        LECTURE.into(),
        case_study("bull") + "natural",
        case_study("tls13"),
        format!("{KEYS_AND_POWERS}; auto"),
        "fun emit/1, prize/0 private; rule emit(?x) -> <?x, prize>; goal a |- <a, a, prize, prize>; auto".into(),
        "goal enc(s, lost), enc(s, k), k |- <s, s>; pR; eL @1".into(),
        format!(
            "theory xor; assume {}; goal <{}, {}>; auto",
            names.join(", "),
            names.join(" xor "),
            names.join(", ")
        ),
        format!("{chain}assume k0, pad; goal k60; auto; natural"),
        format!(
            "fun h/1, f/2; goal a |- <{0}a{1}, {2}a{3}>; auto",
            "h(".repeat(400),
            ")".repeat(400),
            "f(".repeat(70),
            ", a)".repeat(70)
        ),
        format!("{doubling}assume t0, {0}; goal <t200, {0}>; auto", "x".repeat(300)),
    ]
}

fn export(folder: &Folder, proof: &str, what: &str) {
    folder.pipe(&["-q"], format!("{proof}\nexport {what}\nreset")).ok();
}

#[test]
fn latex_is_ascii_and_spells_names_as_the_paper_would() {
    let folder = Folder::new();
    export(&folder, &proofs()[0], "latex p.tex");
    let text = folder.read("p.tex");
    assert!(text.is_ascii() && !text.contains("\\input"));
    for spelled in ["k_{1}", "$\\kappa$", "r'", "\\$}A", "\\langle", "\\oplus"] {
        assert!(text.contains(spelled), "{spelled}");
    }
}

#[test]
fn html_is_self_contained_and_keeps_text_as_text() {
    let folder = Folder::new();
    export(&folder, &proofs()[0], "html p.html");
    let page = folder.read("p.html");
    assert_eq!(page.matches("</script").count(), 2);
    assert!(
        ["<img", "http:", "https:", "<link", "url("].iter().all(|outside| !page.contains(outside))
    );
}

#[test]
#[ignore = "needs pdflatex"]
fn latex_compiles_and_nothing_runs_off_the_page() {
    let folder = Folder::new();
    for proof in &proofs() {
        for view in ["tree", "linear", "natural"] {
            export(&folder, proof, &format!("latex {view} p.tex"));
            pdflatex(&folder);
        }
    }
    export(&folder, LECTURE, "latex fragment part.tex");
    export(&folder, &case_study("bull"), "latex fragment wide.tex");
    export(&folder, &proofs()[5], "latex natural fragment split.tex");
    folder.write("p.tex", "\\documentclass{article}\\usepackage{amsmath,amssymb,graphicx,ebproof}\\begin{document}\\input{part}\\par\\[\\input{part}\\]\\par\\input{wide}\\par\\input{split}\\end{document}");
    pdflatex(&folder);
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_the_attack() {
    let folder = Folder::new();
    for proof in proofs() {
        export(&folder, &proof, "dot p.dot");
        assert!(tool(&folder, "dot", &["-Tsvg", "p.dot"]).contains("the goal"));
    }
    export(&folder, "goal <'\\N&lt;\"', s> |- s; auto", "dot p.dot");
    assert!(tool(&folder, "dot", &["-Tsvg", "p.dot"]).contains("\\N&amp;lt;&quot;"));
}

#[test]
fn latex_raises_a_power_and_tells_the_two_ciphers_apart() {
    let text = crate::support::quietly(&format!("{KEYS_AND_POWERS}; auto; export latex -"));
    for formula in [r"g{}^{z}", r"\{\!|x'|\!\}_{\mathsf{pk}(a)}", r"\{y\}_{\mathsf{pk}(a)}"] {
        assert!(text.contains(formula), "no {formula} in {text}");
    }
}

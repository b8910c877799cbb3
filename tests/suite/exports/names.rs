//! What the exports call their terms, and what they write out.

use super::player::page_data;
use super::{case_study, export, proofs};
use crate::support::Folder;

fn exported(proof: &str, format: &str) -> String {
    let folder = Folder::new();
    export(&folder, proof, &format!("{format} out"));
    folder.read("out")
}

#[test]
fn bulls_attack_keeps_its_context_and_the_users_names() {
    let proof = case_study("bull") + "natural";
    let latex = exported(&proof, "latex");
    let context =
        latex.split("\\hypo{").find(|hypothesis| hypothesis.contains("\\parbox")).unwrap();
    assert_eq!(context.split("\\infer").next().unwrap().matches("] \\oplus").count(), 3);
    assert!(
        latex.contains("\\vdash {@}\\mathsf{ba}") && latex.contains("\\vdash \\mathit{from}_{c}")
    );
    assert!(!latex.contains("\\mathbf{T}"));

    let data = page_data(&proof);
    let context = "[mac(nc, kc)] ⊕ [kab ⊕ mac(nb, kb)] ⊕ [kbc ⊕ mac(nb, kb)] ⊕ [kbc ⊕ mac(nc, kc)]";
    assert!(data["terms"].as_array().unwrap().contains(&context.into()));
    let mut names: Vec<_> =
        data["names"].as_array().unwrap().iter().map(|name| name[0].as_str().unwrap()).collect();
    names.sort_unstable();
    assert_eq!(names, ["@ab", "@ba", "@bc", "@cb", "from_a", "from_b", "from_c"]);

    let graph = exported(&proof, "dot");
    assert!(graph.contains("<nc, from_b>") && graph.contains("from_a = <mac(<a, b, na>, ka)"));
}

#[test]
fn each_new_name_is_both_used_and_defined() {
    let tower = format!("goal {}s{}, k |- s; auto", "enc(".repeat(30), ", k)".repeat(30));
    let mut names = 0;
    for proof in proofs().iter().chain([&tower]) {
        for view in ["tree", "linear", "natural", "fragment"] {
            let text = exported(proof, &format!("latex {view}"));
            for name in (1..)
                .map(|number| format!("\\mathbf{{T}}_{{{number}}}"))
                .take_while(|name| text.contains(name))
            {
                assert_eq!(text.matches(&format!("${name} = ")).count(), 1, "{name} in {text}");
                assert!(text.matches(&name).count() > 1, "{name} in {text}");
                names += 1;
            }
        }
    }
    assert!(names > 20);
    let text = exported("let unused = <a, a>; let p = <a, b>; goal a, b |- p; auto", "latex");
    assert!(text.contains("\\vdash p}") && text.contains("$p = ") && !text.contains("unused"));
}

#[test]
fn a_name_that_let_has_taken_is_told_from_the_abbreviation() {
    let text = exported("let a = <~a, b>; goal ~a, b |- a; auto", "latex fragment");
    assert!(text.contains("\\vdash {\\sim}a}") && text.contains("\\vdash a}"), "{text}");
}

#[test]
fn a_fragment_is_the_bare_tree_with_its_sequents_written_out() {
    let text =
        exported("theory xor; goal <a xor b, b> |- <a, b>; pL; pR; id; id", "latex fragment");
    let expected = r"% Needs \usepackage{amsmath,amssymb,graphicx,ebproof}.
\begin{prooftree}
  \hypo{[b] \oplus [a \oplus b]}
  \infer1[$\mathit{id}$]{\Gamma, a \oplus b, b \vdash a}
  \infer0[$\mathit{id}$]{\Gamma, a \oplus b, b \vdash b}
  \infer2[$\mathit{p}_{R}$]{\Gamma, a \oplus b, b \vdash \langle a,b\rangle }
  \infer1[$\mathit{p}_{L}$]{\Gamma \vdash \langle a,b\rangle }
\end{prooftree}
";
    assert_eq!(text, expected);
}

//! Proofs of `secure` as LaTeX and as a page, and their cases as charts.

use super::{KEY, LOWE, roles};
use crate::support::{Folder, run, session};
use crate::tools::{browse, pdflatex};

const AWKWARD: &str = r"role Rôle_1(A); fresh n_é; send {n_é}<k, '</pre><img src=x>\end{document}$%#&^~`'>
    secret <n_é, '<img>`\x'>; end; attack 2";

/// Each key has two sources, and one of them needs the next key.
fn deep() -> String {
    let keys: String =
        (0..40).map(|at| format!("assume enc(k{at}, k{0}), enc(k{at}, x{at})\n", at + 1)).collect();
    keys + "role R(); secret k0; end; prove secure 1 claim 1; auto"
}

fn proofs() -> [String; 5] {
    let sums = "theory xor; role R(); fresh n, m; send n xor m; secret n; end; attack 2";
    [
        roles(", B") + KEY + LOWE,
        roles("") + "prove secure 2 claim 1; source nb.1",
        AWKWARD.into(),
        deep(),
        sums.into(),
    ]
}

fn export(commands: &str, format: &str, file: &str) -> Folder {
    let folder = Folder::new();
    folder.write(file, run(&mut session(commands), &format!("export {format} -")));
    folder
}

#[test]
fn an_outline_has_the_model_the_lemmas_and_every_case() {
    let [lowe, open, awkward, ..] = proofs();
    for format in ["latex", "latex fragment", "html"] {
        let text = export(&lowe, format, "p").read("p");
        assert_eq!(
            (text.matches("Proved").count(), text.matches("Case 4:").count()),
            (2, 1),
            "{text}"
        );
        assert_eq!(text.contains("The model"), !format.ends_with("fragment"));
        let text = export(&open, format, "p").read("p");
        assert!(text.contains("Not yet proved") && text.contains("Open case 4"), "{text}");
    }
    assert!(!export(&awkward, "html", "p").read("p").contains("<img"));
    assert_eq!(export(&awkward, "latex", "p").read("p").matches("\\end{document}").count(), 1);
}

#[test]
fn a_chart_is_of_the_case_or_the_attack_at_hand() {
    let start = roles("") + KEY + "prove secure 3 claim 1; source nb.1\n";
    for (commands, words) in [
        ("", "Wrote case 1"),
        ("show case 3", "Wrote case 3"),
        ("by key; by key; source {na.2, nb.1}pk(A.2)", "Wrote the attack on claim 1"),
    ] {
        let folder = Folder::new();
        let output = folder
            .pipe(&[], format!("{start}{commands}\nexport chart p.svg; export chart p.html; abort"))
            .ok();
        assert_eq!(output.matches(words).count(), 2, "{output}");
        assert_eq!(folder.read("p.svg").contains("run 2: Init"), !commands.is_empty());
    }
}

#[test]
#[ignore = "needs TeX"]
fn latex_compiles() {
    for commands in proofs() {
        pdflatex(&export(&commands, "latex", "p.tex"));
    }
    let folder = export(&deep(), "latex fragment", "f.tex");
    let document = r"\documentclass{article}\usepackage{amsmath,amssymb}\begin{document}\input{f}\input{f}\end{document}";
    pdflatex(folder.write("p.tex", document));
    folder.pipe(&[], proofs()[1].clone() + "; show case 3; export chart p.tex; abort").ok();
    pdflatex(&folder);
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_folds_its_cases_and_fits_the_window() {
    let actions =
        "one('#unfold').click(); note(count('.case[open]')); note(count('.case .case') > 0);
        note(document.documentElement.scrollWidth <= innerWidth);
        one('.case > summary').click(); note(one('.case').open);
        one('#fold').click(); note(count('.case[open]'))";
    assert_eq!(
        browse(&export(&proofs()[0], "html", "p.html"), actions),
        ["4", "false", "true", "false", "0"]
    );
    assert_eq!(
        browse(&export(&deep(), "html", "p.html"), actions),
        ["80", "true", "true", "false", "0"]
    );
}

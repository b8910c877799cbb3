//! LaTeX, DOT and HTML. The tests that need TeX, Graphviz or Chromium are ignored unless asked for.

mod long_words;

use std::process::Command;

use crate::support::Folder;

const AWKWARD: &str = "theory xor with h; theory group & e neg; theory ac ^
    assume my_key: k_1, κ, r', é_2_x, 鍵, enc(<$A, s, '</script><img src=x> \\input{x} %#&~^_\"'>, <k_1, κ, r', é_2_x, 鍵>)
    goal <h^12(s) xor κ, (s && 99999999999999999999999999999999999999 & neg(κ)) ^ s>";
const LECTURE: &str = "goal blind(m, r), r, k |- sign(m, k); cut sign(blind(m, r), k); sign_R; id; id; blind_L2; id; id";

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
        "goal enc(s, lost), enc(s, k), k |- <s, s>; pR; eL @1".into(),
        format!(
            "theory xor; assume {}; goal <{}, {}>; auto",
            names.join(", "),
            names.join(" xor "),
            names.join(", ")
        ),
        format!("{chain}assume k0, pad; goal k60; auto; natural"),
        format!("{doubling}assume t0, {0}; goal <t200, {0}>; auto", "x".repeat(300)),
    ]
}

fn export(folder: &Folder, proof: &str, what: &str) {
    folder.pipe(&["-q"], format!("{proof}\nexport {what}\nreset")).ok();
}

#[track_caller]
fn tool(folder: &Folder, program: &str, arguments: &[&str]) -> String {
    let done = Command::new(program).args(arguments).current_dir(folder.path("")).output().unwrap();
    let printed = String::from_utf8_lossy(&done.stdout).into_owned();
    assert!(done.status.success(), "{printed}{}", String::from_utf8_lossy(&done.stderr));
    printed
}

/// Compiles `p.tex`, in which nothing may run off the page or lack a glyph.
#[track_caller]
fn pdflatex(folder: &Folder) {
    let log = tool(folder, "pdflatex", &["-interaction=nonstopmode", "-halt-on-error", "p.tex"]);
    assert!(
        !log.contains("Overfull") && !folder.read("p.log").contains("Missing character"),
        "{log}"
    );
}

#[test]
fn latex_is_ascii_and_spells_names_as_the_paper_would() {
    let folder = Folder::new();
    export(&folder, &proofs()[0], "latex fragment p.tex");
    let text = folder.read("p.tex");
    assert!(text.is_ascii() && !text.contains("\\input") && !text.contains("\\documentclass"));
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
    folder.write("p.tex", "\\documentclass{article}\\usepackage{amsmath,amssymb,graphicx,ebproof}\\begin{document}\\input{part}\\input{part}\\end{document}");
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

/// Loads a page, runs `actions` in it, and gives what they passed to `note`.
fn browse(folder: &Folder, actions: &str) -> Vec<String> {
    let driver = format!(
        "<script>const notes = [], note = (value) => notes.push(String(value)), one = (query) => document.querySelector(query),
           count = (query) => document.querySelectorAll(query).length,
           press = (key) => document.dispatchEvent(new KeyboardEvent('keydown', {{ key }}));
         {actions}; document.body.textContent = ['', ...notes, ''].join('¦');</script></body>"
    );
    folder.write("driven.html", folder.read("p.html").replace("</body>", &driver));
    let profile = format!("--user-data-dir={}", folder.path("profile").display());
    let mut arguments = vec![
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--window-size=1280,800",
        &profile,
        "--dump-dom",
    ];
    // Chromium refuses to run as root with its sandbox.
    arguments.extend((tool(folder, "id", &["-u"]).trim() == "0").then_some("--no-sandbox"));
    let page = format!("file://{}", folder.path("driven.html").display());
    arguments.push(&page);
    let notes: Vec<String> =
        tool(folder, "chromium", &arguments).split('¦').map(String::from).collect();
    notes[1..notes.len() - 1].to_vec()
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_plays_folds_and_shows_full_sequents() {
    let folder = Folder::new();
    export(&folder, LECTURE, "html p.html");
    let notes = browse(
        &folder,
        "note(count('.step')); one('#tree > .step > .label').click(); note(count('.step')); one('.fold').click(); note(count('.step'));
         one('#tree > .step > .premises > :last-child > .sequent').click(); note(one('#detail').textContent);
         press('ArrowRight'); note(one('h2').textContent); note(count('#tree .changed') > 0);
         one('#forward').click(); press('ArrowLeft'); note(one('#counter').textContent);
         press('End'); note(one('#status').textContent); note(one('#forward').disabled)",
    );
    let detail = "@1 blind(m, r)@2 r@3 k+ sign(blind(m, r), k)⊢ sign(m, k)";
    let caption = "Case 1, right rule (sign_R): the cut on sign(blind(m, r), k), of rank 2";
    assert_eq!(
        notes,
        ["7", "1", "7", detail, caption, "true", "1 / 3", "5 steps; cut-free and normal", "true"]
    );
    for proof in proofs() {
        export(&folder, &proof, "html p.html");
        assert_eq!(
            browse(
                &folder,
                "press('ArrowRight'); press('End'); note(count('.sequent') > 2); note(count('img'))"
            ),
            ["true", "0"]
        );
    }
}

//! `export chart`: which chart it writes, and that each kind of file works and keeps text as text.

use super::{LOWE, OTWAY_REES, TRANSPORT, long_terms, relay};
use crate::support::{Folder, program, quietly, unwrapped};
use crate::tools::{browse, pdflatex};

const MARKUP: &str = "'</script></svg><img src=x> & ]]> \\input{x} % $ # _ ^ ~'";

/// Users' text in every place where a chart has any.
fn odd_text() -> String {
    format!(
        "honest 爱丽丝, b_2\nrole Rôle_α(A, B)\n fresh 随机数\n var ?x_1: sort_é\n send <随机数, {MARKUP}>\n\
         recv <?x_1, 随机数>\n secret <?x_1, {MARKUP}> despite {MARKUP}\n commit {MARKUP}\nend\n\
         start Rôle_α(爱丽丝, b_2)\ndeliver 1 ?x_1 = {MARKUP}\nauto\n"
    )
}

fn charts() -> Vec<String> {
    let silent = "role R()\n recv a\nend\nstart R()\n".into();
    let [lowe, server] =
        [format!("{LOWE}attack 2 claim 2\n"), format!("{OTWAY_REES}attack 3 distinct\n")];
    vec![lowe, server, TRANSPORT.into(), odd_text(), long_terms(), relay(30), silent]
}

fn export(folder: &Folder, commands: &str, file: &str) -> String {
    folder.pipe(&["-q"], format!("{commands}\nexport chart {file}")).ok();
    folder.read(file)
}

#[test]
fn the_ending_chooses_the_kind_of_file() {
    let folder = Folder::new();
    let kinds = [
        ("c.svg", "<svg"),
        ("c.TEX", "\\documentclass"),
        ("c.html", "<!DOC"),
        ("a.b.htm", "<!DOC"),
    ];
    for (file, start) in kinds {
        assert!(export(&folder, TRANSPORT, file).starts_with(start), "{file}");
    }
    assert_eq!(quietly(&format!("{TRANSPORT}export chart -")), folder.read("c.svg"));
    for file in ["c.png", "svg", "c.svg/c"] {
        let refused = folder.pipe(&[], format!("{TRANSPORT}export chart {file}"));
        refused.fails(2, "must end in `.svg`, `.tex` or `.html`");
        assert!(!folder.path(file).exists());
    }
    program(&format!("{LOWE}export chart c.svg")).fails(1, "there is no chart yet");
}

#[test]
fn it_writes_the_attack_just_drawn_or_the_runs_or_the_latest_attack() {
    let cases = [
        ("attack 2; show roles", "the attack on claim 1", "claim 1 fails"),
        ("attack 2; show attack 2; export chart d.tex", "the attack on claim 2", "claim 2 fails"),
        ("attack 2; start Init(b, b)", "the runs so far", "talking to itself"),
        ("attack 2; replay; attack 2 claim 2", "the attack on claim 2", "claim 2 fails"),
        ("attack 2; replay; show attack 2; show runs", "the runs so far", "Claim 2: "),
    ];
    for (commands, name, text) in cases {
        let folder = Folder::new();
        let output = folder.pipe(&[], format!("{LOWE}{commands}; export chart c.svg")).ok();
        assert!(unwrapped(&output).ends_with(&format!("Wrote {name} to `c.svg`.")), "{output}");
        assert!(folder.read("c.svg").contains(text), "{commands}");
    }
}

#[test]
fn users_text_stays_text() {
    let folder = Folder::new();
    let [svg, tex, page] =
        ["c.svg", "c.tex", "c.html"].map(|file| export(&folder, &odd_text(), file));
    assert!(svg.contains("&lt;/script&gt;") && svg.contains("爱丽丝"), "{svg}");
    assert!(tex.is_ascii() && !tex.contains("\\input"));
    for text in [&svg, &page] {
        assert!(!text.contains("<img") && text.matches("</svg>").count() == 1);
    }
    assert_eq!(page.matches("</script>").count(), 3);
    assert!(!page.replace("http://www.w3.org/2000/svg", "").contains("://"));
}

#[test]
fn latex_refuses_more_lanes_than_a_page_can_have() {
    let runs = "role R()\n send a\nend\n".to_owned() + &"start R()\n".repeat(101);
    program(&format!("{runs}export chart c.tex")).fails(2, "has room for 100 runs");
}

#[test]
#[ignore = "needs TeX"]
fn latex_compiles() {
    let folder = Folder::new();
    for commands in charts() {
        export(&folder, &commands, "p.tex");
        pdflatex(&folder);
    }
}

#[test]
#[ignore = "needs Chromium"]
fn the_picture_is_xml_and_has_all_its_text_inside_it() {
    let folder = Folder::new();
    for commands in charts() {
        let source = serde_json::to_string(&export(&folder, &commands, "p.svg")).unwrap();
        export(&folder, &commands, "p.html");
        let actions = format!(
            "const parsed = new DOMParser().parseFromString({}, 'image/svg+xml');
             note(parsed.querySelectorAll('parsererror').length); press('End');
             const frame = one('svg').getBoundingClientRect();
             note([...document.querySelectorAll('text')].map((each) => each.getBoundingClientRect())
               .every((box) => box.left >= frame.left && box.right <= frame.right && box.bottom <= frame.bottom));
             press('d'); note(count('img'))",
            source.replace('<', "\\u003c")
        );
        assert_eq!(browse(&folder, &actions), ["0", "true", "0"], "{commands}");
    }
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_plays_the_attack_and_shows_its_derivations() {
    let folder = Folder::new();
    export(&folder, &format!("{LOWE}attack 2"), "p.html");
    let notes = browse(
        &folder,
        "const shown = () => note(count('.row:not(.ahead)'));
         shown(); press('ArrowRight'); shown(); note(one('#why').disabled);
         one('#forward').click(); note(one('h2').textContent);
         press('d'); note(one('.sequent').textContent); note(one('#chart').hidden);
         press('Escape'); note(one('#chart').hidden);
         press('End'); shown(); note(one('h2').textContent);
         document.querySelectorAll('.row')[5].dispatchEvent(new MouseEvent('click'));
         note(one('#detail').textContent.includes('@m3 {nb.2}pk(i)'))",
    );
    let sentence = "b believes that nb.2 is secret in its run with a, but the intruder has it.";
    let [caption, sequent] = ["Run 2 receives {na.1, a}pk(b)", "Γ ⊢ {na.1, a}pk(b)"];
    assert_eq!(notes, ["0", "1", "true", caption, sequent, "true", "false", "7", sentence, "true"]);
}

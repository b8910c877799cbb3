//! The web page's slides, as data and in a browser.

use serde_json::Value;

use super::{LECTURE, case_study, export, proofs};
use crate::support::Folder;
use crate::tools::browse;

pub fn page_data(proof: &str) -> Value {
    let folder = Folder::new();
    export(&folder, proof, "html p.html");
    let page = folder.read("p.html");
    let data = page.split_once("id=\"data\">").unwrap().1.split_once("</script>").unwrap().0;
    serde_json::from_str(data).unwrap()
}

fn titles(proof: &str) -> Vec<String> {
    let data = page_data(proof);
    let title = |slide: &Value| {
        slide["title"].as_str().unwrap().split([':', '(']).next().unwrap().trim().into()
    };
    data["slides"].as_array().unwrap().iter().map(title).collect()
}

#[test]
fn the_player_takes_trivial_cuts_together_and_goes_on_to_normal_form() {
    assert_eq!(
        titles("goal <a, b>, c |- <a, c>; cut c; id; cut <a, b>; id; pR; cut a; pL; id; id; id"),
        ["The derivation", "Trivial cuts", "Case 2, left rule", "Left below right", "The result"]
    );
    assert_eq!(
        titles("goal <a, b>, c |- <a, c>; pR; pL; id; id"),
        ["The derivation", "Left below right", "The result"]
    );
    assert_eq!(titles("goal <a, b>, c |- <a, c>; auto"), ["The derivation"]);
    assert_eq!(titles("goal a, b |- a; cut a; id; cut b; id"), ["The derivation"]);
}

#[test]
fn a_trivial_cut_goes_on_the_slide_that_made_it() {
    let slides = page_data(&(case_study("bull") + "natural"))["slides"].to_string();
    assert!(slides.contains("so it goes at once") && !slides.contains("no step changes"));
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_plays_folds_and_shows_full_sequents() {
    let folder = Folder::new();
    export(&folder, LECTURE, "html p.html");
    let notes = browse(
        &folder,
        "note(count('.step')); one('.main > .step > .label').click(); note(count('.step')); one('.fold').click(); note(count('.step'));
         one('.main > .step > .premises > :last-child > .sequent').click(); note(one('#detail').textContent);
         press('ArrowRight'); note(one('h2').textContent); note([...document.querySelectorAll('h3')].map((each) => each.textContent));
         press('w'); note(count('.panel')); note(count('#tree .changed') > 0);
         one('#forward').click(); press('ArrowLeft'); note(one('#counter').textContent);
         press('End'); note(one('#status').textContent); note(one('#forward').disabled)",
    );
    let detail = "@1 blind(m, r)@2 r@3 k+ sign(blind(m, r), k)⊢ sign(m, k)";
    let caption = "Case 1, right rule (sign_R): the cut on sign(blind(m, r), k), of rank 2";
    let end = "5 steps; cut-free and normal";
    assert_eq!(
        notes,
        ["7", "1", "7", detail, caption, "Before,After", "1", "true", "1 / 2", end, "true"]
    );
    for proof in proofs() {
        export(&folder, &proof, "html p.html");
        let actions =
            "press('ArrowRight'); press('End'); note(count('.sequent') > 2); note(count('img'))";
        assert_eq!(browse(&folder, actions), ["true", "0"]);
    }
}

#[test]
#[ignore = "needs Chromium"]
fn every_slide_of_a_case_study_is_all_in_sight() {
    let folder = Folder::new();
    for name in ["bull", "foo_voting", "wep"] {
        export(&folder, &(case_study(name) + "natural"), "html p.html");
        let actions = "const overflows = (id) => one(id).scrollWidth > one(id).clientWidth + 1 || one(id).scrollHeight > one(id).clientHeight + 1;
            for (let slide = 0; slide <= lastSlide; slide++, press('ArrowRight')) {
              if (count('.fold') || ['#canvas', '#caption', '#detail'].some(overflows)) note(slide);
            }
            note(one('h2').textContent)";
        assert_eq!(browse(&folder, actions), ["The result"], "{name}");
    }
}

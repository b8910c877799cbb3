//! `help` fits a screen, leads to every page, and has examples that hold.

use eavesdrop::Intruder;

use crate::support::run;

const IDEAS: [&str; 19] = [
    "sequent",
    "context",
    "guarded",
    "normal",
    "cut",
    "recipe",
    "security",
    "pair",
    "enc",
    "sign",
    "blind",
    "pub",
    "xor",
    "group",
    "ac",
    "homomorphism",
    "rewrite",
    "dh",
    "pki",
];

fn help(topic: &str) -> String {
    run(&mut Intruder::new(), &format!("help {topic}"))
}

fn commands(page: &str) -> Vec<&str> {
    let words = page.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    words.filter(|word| !word.is_empty()).collect()
}

#[test]
fn the_first_screen_leads_to_every_command_and_each_page_fits() {
    let (first, all) = (help(""), help("all"));
    let sections: Vec<_> =
        first.lines().filter_map(|line| line.strip_prefix("  help ")?.split(' ').next()).collect();
    let pages: String = sections.iter().map(|section| help(section)).collect();
    assert!(commands(&all).len() > 50);
    assert!(commands(&all).iter().all(|command| commands(&pages).contains(command)));
    assert!(IDEAS.iter().all(|idea| first.contains(idea)));
    for topic in ["", "terms"].into_iter().chain(sections).chain(IDEAS).chain(commands(&all)) {
        let page = help(topic);
        let fits =
            page.lines().count() <= 23 && page.lines().all(|line| line.chars().count() <= 80);
        assert!(fits, "help {topic}\n{page}");
    }
}

#[test]
fn each_example_holds() {
    let theories = help("theory");
    let usage = theories.split(['`', ' ']).nth(2).unwrap();
    for idea in
        IDEAS.into_iter().filter(|idea| !["dh", "pki"].contains(idea) || usage.contains(idea))
    {
        let page = help(idea);
        let mut intruder = Intruder::new();
        run(&mut intruder, page.split_once("Try it in a fresh session:\n").unwrap().1);
        assert!(run(&mut intruder, "goals").starts_with("No "), "{idea} leaves a goal open");
    }
}

#[test]
fn a_topic_has_several_spellings() {
    for (asked, meant) in [
        ("rewrite rules", "rewriting"),
        ("theory XOR", "xor"),
        ("Γ", "sequent"),
        ("cutelim step", "cutelim"),
    ] {
        assert_eq!(help(asked), help(meant));
    }
    assert!(help("cut").contains("Γ, A ⊢ T") && help("cut").contains("lemma"));
    assert!(Intruder::new().run("help gaurded").unwrap_err().to_string().contains("`guarded`"));
}

#[test]
fn help_on_step_says_how_to_go_on() {
    let page = help("step");
    assert!(["Enter", "`undo`", "`continue`"].iter().all(|word| page.contains(word)), "{page}");
}

#[test]
fn each_reason_for_closing_a_case_is_explained() {
    for reason in ["clash", "cycle", "twice", "had", "unsent", "recorded", "bound"] {
        assert!(help(reason).contains(&format!("\n`{reason}`: ")), "{reason}");
    }
    assert!(help("source").contains("`help security`"));
}

//! How many of the `secure` verdicts are checked.

use super::verdicts;
use crate::narrations::properties::random_narration;
use crate::protocols::generate::{Recipe, Unsorted, generate};
use crate::protocols::settings::SETTINGS;
use crate::support::seeds;

fn has_any(setting: &str, features: &[&str]) -> bool {
    setting.split([' ', '-']).any(|feature| features.contains(&feature))
}

fn generated(has_sums: bool, count: u64) -> impl Iterator<Item = (String, String)> {
    let is_wanted = move |own: &&str| {
        !has_any(own, &["ac"]) && has_any(own, &["xor", "group", "dh"]) == has_sums
    };
    let settings = (0..).zip(SETTINGS.into_iter().filter(is_wanted));
    settings.flat_map(move |(number, setting)| {
        seeds(count).map(move |seed| {
            let unsorted = if seed % 2 == 0 { Unsorted::Nowhere } else { Unsorted::OutsideSums };
            let recipe = Recipe { setting, unsorted, is_planted: seed % 3 == 2 };
            let mut case = generate(recipe, seed * 100 + number);
            case.question.untyped = !has_sums && seed % 4 == 3;
            (case.protocol.to_string(), case.protocol.show_question(&case.question))
        })
    })
}

fn are_checked(percent: usize, problems: impl Iterator<Item = (String, String)>) {
    let (mut secure, mut unchecked) = (0, Vec::new());
    for (model, question) in problems {
        for claim in verdicts(&model, &question).iter().filter(|own| own["verdict"] == "secure") {
            secure += 1;
            if claim["checked"] != true {
                let (why, number) = (&claim["why_unchecked"], &claim["number"]);
                unchecked.push(format!("# {why}\n{model}\nattack {question} claim {number}\n"));
            }
        }
    }
    println!("{} of {secure} are unchecked", unchecked.len());
    unchecked.sort_by_key(String::len);
    assert!(secure >= 20, "only {secure} claims are secure");
    assert!(100 * unchecked.len() <= (100 - percent) * secure, "{}", unchecked[0]);
}

#[test]
fn without_sums_99_in_100_are_checked() {
    are_checked(99, generated(false, 12));
}

#[test]
fn with_sorted_sums_9_in_10_are_checked() {
    are_checked(90, generated(true, 6));
}

#[test]
fn narrations_without_sums_are_checked_as_often() {
    let question = |seed| if seed % 3 == 2 { "2 untyped" } else { "2" }.into();
    are_checked(99, seeds(20).map(|seed| (random_narration(seed % 2, seed), question(seed))));
}

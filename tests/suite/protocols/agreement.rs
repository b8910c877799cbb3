//! Verdicts and least runs on generated protocols.

use std::collections::BTreeMap;

use super::compare::Case;
use super::generate::{Recipe, Unsorted, generate};
use super::product::TOO_HARD;
use super::settings::SETTINGS;
use super::shrink::report;
use super::vary::varied;
use super::wander::wandered;
use crate::support::{scaled, seeds};

const EFFORT: i64 = 4_000;

/// Compares protocols under each setting. Gives the share on which the ground search missed nothing.
fn compare_all(make: fn(Recipe, u64) -> Case, unsorted: Unsorted, is_planted: bool) -> f64 {
    let mut tally: BTreeMap<String, usize> = BTreeMap::new();
    let (mut exact, mut all) = (0, 0);
    for (number, setting) in (0..).zip(SETTINGS) {
        for seed in seeds(1) {
            let case = make(Recipe { setting, unsorted, is_planted }, seed * 100 + number);
            let agreement = match case.compare(EFFORT) {
                Ok(agreement) => agreement,
                Err(fault) if fault.kind == TOO_HARD => continue,
                Err(fault) => panic!("{}", report(case, fault, EFFORT)),
            };
            agreement.verdicts.iter().for_each(|own| *tally.entry(own.summary()).or_default() += 1);
            (exact, all) = (exact + u32::from(agreement.is_exact), all + 1);
        }
    }
    let asked = SETTINGS.len() * seeds(1).count();
    assert!(4 * all as usize > 3 * asked, "only {all} of {asked} protocols were answered");
    for verdict in ["secure", "attack with 1", "attack with 2", "attack with 3"] {
        assert!(tally.contains_key(verdict), "no claim is {verdict:?}: {tally:?}");
    }
    // Where an attack is planted, an unreached claim is too rare for a short run to meet one.
    assert!((is_planted && scaled(1) < 3) || tally.contains_key("unreached"), "{tally:?}");
    f64::from(exact) / f64::from(all)
}

#[test]
fn with_sorts_verdicts_and_least_runs_are_those_of_the_ground_search() {
    let exact = compare_all(generate, Unsorted::Nowhere, false);
    assert!(exact > 0.6, "the ground search ended on only {exact} of the protocols");
}

#[test]
fn with_tickets_no_attack_is_missed_and_nothing_is_unknown() {
    compare_all(generate, Unsorted::OutsideSums, false);
}

#[test]
fn planted_attacks_are_found() {
    compare_all(generate, Unsorted::OutsideSums, true);
}

#[test]
fn with_any_message_in_a_sum_no_attack_is_called_secure() {
    compare_all(generate, Unsorted::Anywhere, true);
}

#[test]
fn what_several_runs_of_a_role_give_away_is_found() {
    compare_all(wandered, Unsorted::OutsideSums, true);
}

#[test]
fn other_rules_agents_and_orders_of_lines_agree_too() {
    compare_all(varied, Unsorted::Nowhere, false);
}

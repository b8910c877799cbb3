//! No planted attack is called secure.

use super::planting::{THEORIES, planted};
use super::product::{BRIEF, TOO_HARD, Verdict, ask, program};
use crate::support::{scaled, seeds};

const SEEDS: u64 = 12;

#[test]
fn a_planted_attack_is_found_or_else_is_outside_the_complete_fragment() {
    let mut faults = Vec::new();
    for theory in &THEORIES {
        let (mut found, mut unknown, mut too_hard, mut secure) = (0, 0, 0, 0);
        for seed in seeds(SEEDS) {
            let own = planted(theory, seed);
            let script = own.script();
            let played = program().args(["-e", &script]).output().unwrap();
            assert!(played.status.success(), "the product does not play this:\n{script}");
            let fault = match ask(&own.protocol, &own.question, BRIEF).as_deref() {
                Ok([Verdict::Attack { .. }]) => {
                    found += 1;
                    None
                }
                Ok([Verdict::Unknown]) => {
                    unknown += 1;
                    own.protocol.is_decidable(&own.question).then_some("needlessly unknown")
                }
                Ok(_) => {
                    secure += 1;
                    Some("falsely secure")
                }
                Err(fault) => {
                    too_hard += 1;
                    (fault.kind != TOO_HARD).then_some(fault.kind)
                }
            };
            faults.extend(fault.map(|kind| format!("# {kind}: {} {seed}\n{script}", theory.name)));
        }
        let name = theory.name;
        println!("{name}: {found} found, {unknown} unknown, {too_hard} too hard, {secure} secure");
        if 4 * found < 3 * scaled(SEEDS as usize) {
            faults.push(format!("# only {found} were found under {name}\n"));
        }
    }
    faults.sort_by_key(String::len);
    assert!(faults.is_empty(), "{}", faults[..faults.len().min(5)].join("\n"));
}

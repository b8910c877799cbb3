//! Seeded mutation of refutation files.

use fastrand::Rng;
use serde_json::Value;

use super::places;
use crate::reference::decide::is_derivable;
use crate::reference::generate::{assume, problems};
use crate::reference::term::subterms;
use crate::support::{Folder, Run, project_file, run, scaled, seeds, session};

const WITNESS: [&str; 4] = ["/held", "/schemas", "/spans", "/sums"];

/// Changes one part of `file` under one of `fields`.
fn mutate(rng: &mut Rng, file: &mut Value, fields: &[&str]) {
    let mut places = places(file);
    places.retain(|place| fields.iter().any(|field| place.starts_with(field)));
    let mut place = || &places[rng.usize(..places.len())];
    let (other, terms) =
        (file.pointer(place()).unwrap().clone(), file["terms"].as_array().map_or(1, Vec::len));
    match (file.pointer_mut(place()).unwrap(), rng.usize(..10)) {
        (slot, 0) => *slot = other,
        (slot @ Value::Number(_), 1) => *slot = u32::MAX.into(),
        (slot @ Value::Number(_), _) => *slot = rng.usize(..=terms).into(),
        (Value::String(text), _) if text.parse::<i128>().is_ok() => {
            *text = rng.i32(-2..5).to_string()
        }
        (Value::Array(items), 1..7) if !items.is_empty() => {
            drop(items.remove(rng.usize(..items.len())))
        }
        (Value::Array(items), _) if items.iter().all(Value::is_number) => {
            items.push(rng.usize(..=terms).into())
        }
        (Value::Array(items), _) => rng.shuffle(items),
        _ => {}
    }
}

fn verify(folder: &Folder, file: &Value) -> Run {
    let run = folder.write("r.json", file.to_string()).run(&["--json", "--verify", "r.json"]);
    assert!([0, 1, 3].contains(&run.status), "{file}\n{}", run.errors);
    run
}

/// A refutation of `goal`, and the index of `spare`, which is locked away in one more assumption.
fn exported(script: &str, goal: &str, spare: &str) -> (Value, Value) {
    let mut intruder =
        session(&format!("{script}assume enc({spare}, lock)\nassert underivable {goal}"));
    let mut file: Value = serde_json::from_str(&run(&mut intruder, "export refutation -")).unwrap();
    let locked = file["assumptions"].as_array_mut().unwrap().pop().unwrap();
    let spare = file["terms"][locked.as_u64().unwrap() as usize]["args"][0].clone();
    (file, spare)
}

#[test]
fn no_refutation_verifies_for_a_sequent_that_the_reference_derives() {
    let (folder, mut forged) = (Folder::new(), [0, 0]);
    for (world, gamma, mut rng) in problems(seeds(2)) {
        let (script, goal) = (world.declarations() + &assume(&gamma), world.goal(&mut rng, &gamma));
        let is_yes = is_derivable(&world, &gamma, &goal);
        let file = if is_yes {
            // A set that is closed, less the goal.
            let (mut file, goal) = exported(&script, "lock", &goal.to_string());
            verify(&folder, &file).ok();
            file["held"].as_array_mut().unwrap().retain(|term| *term != goal);
            file["goal"] = goal;
            file
        } else {
            // A set that lacks the goal, and one more member that gives the goal away.
            let gives = |extra: &_| {
                is_derivable(&world, &[&gamma[..], std::slice::from_ref(extra)].concat(), &goal)
            };
            let parts = subterms(gamma.iter().chain([&goal])).into_iter();
            let extra =
                parts.filter(|part| *part != goal).take(8).find(gives).unwrap_or(goal.clone());
            let (mut file, extra) = exported(&script, &goal.to_string(), &extra.to_string());
            verify(&folder, &file).ok();
            for field in ["assumptions", "held"] {
                file[field].as_array_mut().unwrap().push(extra.clone());
            }
            file
        };
        for changes in 0..4 {
            let mut file = file.clone();
            (0..changes).for_each(|_| mutate(&mut rng, &mut file, &WITNESS));
            assert_ne!(verify(&folder, &file).status, 0, "{script}{goal}\n{file}");
        }
        forged[usize::from(is_yes)] += 1;
    }
    assert!(forged.iter().all(|&count| count > scaled(3)), "{forged:?}");
}

#[test]
fn mutated_refutations_never_panic_and_any_that_verifies_is_true() {
    let original =
        std::fs::read_to_string(project_file("tests/fixtures/refutation-1.json")).unwrap();
    let (original, folder): (Value, _) = (serde_json::from_str(&original).unwrap(), Folder::new());
    let mut verified = 0;
    for seed in seeds(40) {
        let (mut rng, mut file) = (Rng::with_seed(seed), original.clone());
        (0..rng.usize(1..3)).for_each(|_| mutate(&mut rng, &mut file, &["/"]));
        let run = verify(&folder, &file);
        if run.status == 0 {
            let claim = run.objects().remove(0);
            let lines = |field: &str, command: &str| -> String {
                let items = claim[field].as_array().unwrap().iter();
                items.map(|item| format!("{command}{}\n", item.as_str().unwrap())).collect()
            };
            let script = lines("declarations", "") + &lines("assumptions", "assume ");
            assert!(
                !crate::support::is_derivable(
                    &mut session(&script),
                    claim["goal"].as_str().unwrap()
                ),
                "{file}"
            );
            verified += 1;
        }
    }
    assert!(verified >= scaled(1));
}

//! Seeded mutation of the files that prove claims secure.

use fastrand::Rng;
use serde_json::Value;

use super::{FRAGMENTS, places};
use crate::security_files::{exported, fixture, roles, verify};
use crate::support::{run, scaled, seeds, session};

/// Each has a meaning in some place of these files.
const SWAPS: [(&str, &str); 8] = [
    ("sk(i)", "sk(a)"),
    (", B}", "}"),
    ("pk(B)", "pk(A)"),
    ("secure 1", "secure 2"),
    ("claim 1", "untyped claim 1"),
    ("secret nb", "secret ?na"),
    (", honest ?X", ""),
    (".1", ".2"),
];

fn mutate(rng: &mut Rng, file: &mut Value) {
    let places = places(file);
    let mut place = || &places[rng.usize(..places.len())];
    let other = file.pointer(place()).unwrap().clone();
    match (file.pointer_mut(place()).unwrap(), rng.usize(..8)) {
        (slot, 0) => *slot = other,
        (Value::String(text), 1..4) => {
            let at = text.floor_char_boundary(rng.usize(..=text.len()));
            text.insert_str(at, FRAGMENTS[rng.usize(..FRAGMENTS.len())]);
        }
        (Value::Array(items), 1..4) if !items.is_empty() => {
            drop(items.remove(rng.usize(..items.len())))
        }
        (Value::Array(items), 4) => rng.shuffle(items),
        _ => {
            let (old, new) = SWAPS[rng.usize(..SWAPS.len())];
            *file = serde_json::from_str(&file.to_string().replace(old, new)).unwrap();
        }
    }
}

#[test]
fn mutated_files_never_panic_and_the_search_agrees_with_any_that_verifies() {
    let mut originals =
        [serde_json::from_str(&fixture()).unwrap(), exported(&(roles("") + "attack 1"))];
    // Only the kernel is left to refuse a change.
    for proof in originals.iter_mut().flat_map(|file| file["proofs"].as_array_mut().unwrap()) {
        proof.as_object_mut().unwrap().remove("proves");
    }
    let mut statuses = [0; 4];
    for seed in seeds(60) {
        let (mut rng, mut file) = (Rng::with_seed(seed), originals[seed as usize % 2].clone());
        (0..rng.usize(1..3)).for_each(|_| mutate(&mut rng, &mut file));
        let outcome = verify(&file, &["--json"]);
        assert!(
            [0, 1, 3].contains(&outcome.status) && !outcome.output.contains("internal"),
            "{file}\n{outcome:?}"
        );
        statuses[outcome.status as usize] += 1;
        let reply = outcome.objects().remove(0);
        let items = |field: &str| reply[field].as_array().cloned().unwrap_or_default().into_iter();
        let text = |item: &Value| item.as_str().unwrap().to_owned() + "\n";
        for claim in items("claims") {
            let model = items("declarations")
                .map(|own| text(&own))
                .chain(items("roles").map(|own| text(&own["text"])))
                .chain(items("assumptions").map(|own| format!("assume {}", text(&own))));
            let runs =
                if claim["unbounded"] == true { 3 } else { claim["bound"].as_u64().unwrap() };
            let untyped = if claim["untyped"] == true { "untyped" } else { "" };
            run(
                &mut session(&model.collect::<String>()),
                &format!("assert secure {runs} {untyped} claim {}", claim["number"]),
            );
        }
    }
    assert!(statuses[0] > scaled(3) && statuses[1] > scaled(15), "{statuses:?}");
}

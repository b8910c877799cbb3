//! The fields of `--json` that tell of a refutation.

use serde_json::{Value, json};

use crate::deduce::search::Argument;
use crate::kernel::term::Term;
use crate::language::speller::schema_text;
use crate::session::{Grounds, State};
use crate::view::screen::refutation::{invariant_lines, invariants, obstacles_text};

const LONG_SCHEMA: usize = 100_000;

pub fn grounds(state: &State, grounds: &Grounds) -> Value {
    json!({"checked": grounds.refutation.is_some(), "invariants": invariant_lines(state.speller(), grounds)})
}

/// Lists are cut after `most` items.
pub fn refuted(
    state: &State,
    argument: &Argument,
    most: usize,
    spell: &dyn Fn(Term) -> String,
) -> Value {
    let speller = state.speller();
    let held: Value = argument.witness.held.iter().take(most).map(|&term| spell(term)).collect();
    let schemas = argument.witness.schemas.iter().take(most);
    let schemas: Value = schemas.map(|&schema| schema_text(speller, schema, LONG_SCHEMA)).collect();
    let shut = argument.shut.iter().take(most);
    let shut: Value =
        shut.map(|&(term, key)| json!({"term": spell(term), "lacks": spell(key)})).collect();
    let outside = argument.outside.iter().take(most).map(|(term, obstacles)| {
        json!({"term": spell(*term), "why": obstacles_text(speller, argument, obstacles, most)})
    });
    json!({
        "checked": true, "invariants": invariants(speller, argument, most),
        "held": held, "schemas": schemas, "shut": shut, "outside": outside.collect::<Value>(),
    })
}

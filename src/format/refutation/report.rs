//! The fields of `--json` that tell of a refutation.

use serde_json::{Value, json};

use crate::session::{Grounds, Refuted, State};
use crate::term::Term;

pub fn grounds(_state: &State, _grounds: &Grounds) -> Value {
    Value::Null
}

pub fn refuted(
    _state: &State,
    refuted: &Refuted,
    _most: usize,
    _spell: &dyn Fn(Term) -> String,
) -> Value {
    json!({"gamma_size": refuted.gamma.len()})
}

//! The `--json` fields about proofs of `secure`.

use serde_json::{Value, json};

use super::claims;
use super::report::sizes;
use crate::kernel::Stop;
use crate::kernel::security::{Proof, Split, Thesis};
use crate::language::security;
use crate::session::State;
use crate::session::securing::Cases;
use crate::view::drawing::chart::phrase::Phrase;
use crate::view::drawing::security::story::Story;

const LISTED_CASES: usize = 100;

/// What a proof is of, and what it shows if it is finished.
pub fn standing(proof: &Proof) -> Value {
    let (scope, is_finished) = (proof.setting().scope(), proof.open().len() == 0);
    let mut fields = json!({
        "steps": proof.steps().len(), "checked": is_finished, "unbounded": is_finished && !proof.is_bounded(),
        "bound": scope.most_runs, "untyped": scope.is_untyped, "distinct": scope.is_distinct,
    });
    match proof.thesis() {
        &Thesis::Claim(number) => fields["claim"] = number.into(),
        Thesis::Lemma(lemma) => fields["lemma"] = lemma.name.clone().into(),
    }
    json!({"security": fields})
}

pub fn cases(state: &mut State, cases: &Cases, is_full: bool) -> Result<Value, Stop> {
    let (mut fields, mut listed) = (standing(&cases.proof), Vec::new());
    for case in cases.proof.open().iter().take(if is_full { usize::MAX } else { LISTED_CASES }) {
        let story = Story::of(&mut state.store, &cases.proof, case)?;
        let spell = &|term| state.speller().brief(term, sizes(is_full).1);
        let event = |event: &crate::view::drawing::security::story::Event| json!({"run": event.run + 1, "does": event.verb, "term": spell(event.term)});
        listed.push(json!({
            "runs": case.runs.iter().map(|run| &*run.instance.role.name).collect::<Value>(),
            "events": story.events.iter().map(event).collect::<Value>(),
            "notes": story.sentences().iter().map(|own: &Phrase| own.text(spell)).collect::<Value>(),
            "goals": story.goals.iter().map(|&goal| spell(goal)).collect::<Value>(),
        }));
    }
    fields["cases"] = listed.into();
    if let Some((position, attack)) = &cases.attack {
        (fields["attack_case"], fields["claims"]) =
            ((position + 1).into(), json!([claims::attacked(state, attack)]));
    }
    Ok(fields)
}

pub fn hints(state: &State, splits: &[Split]) -> Value {
    let hint = |split: &Split| {
        let command =
            split.step().map(|own| security::step(own.1, &|term| state.speller().whole(term)));
        json!({"command": command, "dead_end": false, "cases": split.cases().len()})
    };
    json!({"hints": splits.iter().map(hint).collect::<Value>(), "complete": true})
}

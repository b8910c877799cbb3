//! The `--json` fields about claims, attacks and runs.

use crate::kernel::{Stop, Term};
use std::rc::Rc;

use serde_json::{Value, json};

use crate::kernel::model::NumberedClaim;
use crate::kernel::role::{Agents, Role};
use crate::language::definitions::Definitions;
use crate::language::{role, security};
use crate::protocol::Move;
use crate::protocol::story::Story;
use crate::protocol::verdicts::{Attack, Report, Verdict};
use crate::session::securing::unproved;
use crate::session::{Speller, State};
use crate::view::screen::protocol::verdicts::doubt;

/// A longer proof is not written out.
const SCRIPT_STEPS: usize = 1_000;

/// The commands that play an attack, with terms in full. The parts of a very long one get a `let` first.
pub fn script(state: &State, attack: &Attack) -> Vec<String> {
    let (speller, mut definitions) = (state.speller(), Definitions::new(state.speller()));
    let values = attack.breach.trace().runs().iter().flat_map(|run| &run.values).map(|own| own.1);
    let is_long = |&value: &Term| definitions.spell_within(value, security::SCRIPT_TERM).is_none();
    let lets = definitions.define(&values.filter(is_long).collect::<Vec<_>>());
    let commands = |each: &Move| match each {
        Move::Start(own, agents) => {
            vec![format!("start {}", role::call(speller, &own.name, agents.iter().copied()))]
        }
        Move::Deliver(run, values) => {
            vec![role::delivery(*run, values, &|term| definitions.spell(term)), "auto".into()]
        }
    };
    lets.into_iter().chain(attack.moves.iter().flat_map(commands)).collect()
}

fn claim(state: &State, own: &NumberedClaim) -> Value {
    json!({"number": own.number, "role": own.role.name, "label": own.claim.label, "claim": role::claim(state.speller(), &own.role, &own.claim)})
}

pub fn attacked(state: &State, attack: &Attack) -> Value {
    let mut fields = claim(state, attack.claim());
    (fields["verdict"], fields["reached"]) = ("attack".into(), true.into());
    fields["fewest_runs"] = attack.has_fewest_runs.into();
    (fields["runs"], fields["script"]) = (attack.runs().into(), script(state, attack).into());
    fields
}

pub fn report(state: &State, report: &Report) -> Value {
    let claims = report.findings.iter().map(|finding| {
        let mut fields = claim(state, &finding.claim);
        fields["reached"] = finding.is_reached.into();
        match finding.verdict {
            Verdict::Attack(ref attack) => fields = attacked(state, attack),
            Verdict::Secure { is_unbounded, ref check } => {
                fields["checked"] = check.unproved.is_none().into();
                fields["why_unchecked"] =
                    check.unproved.map(|why| unproved(&state.store, why)).into();
                if let Some(proof) = &check.proof {
                    fields["proof_steps"] = proof.steps().len().into();
                    fields["checked_up_to"] =
                        proof.is_bounded().then_some(report.scope.most_runs).into();
                    if proof.steps().len() <= SCRIPT_STEPS {
                        fields["script"] = security::script(state.speller(), proof).into();
                    }
                }
                (fields["verdict"], fields["unbounded"]) = ("secure".into(), is_unbounded.into())
            }
            Verdict::Unknown { doubt: own, settled } => {
                (fields["verdict"], fields["why"], fields["secure_up_to"]) =
                    ("unknown".into(), doubt(state, &report.scope, own).into(), settled.into());
            }
        }
        fields
    });
    let scope = &report.scope;
    json!({"claims": claims.collect::<Value>(), "bound": scope.most_runs, "untyped": scope.is_untyped, "distinct": scope.is_distinct, "relies_on_sorts": report.relies_on_sorts()})
}

pub fn runs(state: &mut State, story: &Story) -> Result<Value, Stop> {
    let mut runs = Vec::new();
    for (position, run) in story.trace.runs().iter().enumerate() {
        let wanted = run.reception().map(|own| run.instance(&mut state.store, own.message));
        let wanted = wanted.transpose()?;
        let spell = |term| state.speller().brief(term, 2_000);
        runs.push(json!({"number": position + 1, "role": run.role.name, "agents": run.agents().map(spell).collect::<Value>(), "waits_for": wanted.map(spell), "type_flaw": run.has_flaw}));
    }
    let broken: Value = story.broken.iter().map(|broken| broken.claim.number).collect();
    Ok(json!({"runs": runs, "broken": broken}))
}

pub fn roles(speller: Speller, roles: &[Rc<Role>]) -> Value {
    let role = |own: &Rc<Role>| {
        let lines: Vec<_> = role::block(speller, own).into_iter().map(|line| line.0).collect();
        json!({"name": own.name, "text": lines.join("\n")})
    };
    roles.iter().map(role).collect()
}

pub fn agents(state: &State, agents: &Agents) -> Value {
    let [honest, dishonest] = [&agents.honest, &agents.dishonest]
        .map(|agents| agents.iter().map(|&agent| state.store.name_text(agent)).collect::<Value>());
    json!({"honest": honest, "dishonest": dishonest})
}

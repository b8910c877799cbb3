//! `--json`: one object for each command. MANUAL.md lists the fields, which only ever grow.

use serde_json::{Map, Value, json};

use super::claims;
use crate::deduce::search::{Argument, Hint, Reason};
use crate::deduce::transform::Summary;
use crate::kernel::{Derivation, Result, Stop, Term};
use crate::language::declaration;
use crate::language::diagnostic::{Diagnostic, Warning};
use crate::language::speller::schema_text;
use crate::session::{Error, Goal, Goals, Member, Outcome, Owner, Picture, State, Verdict};
use crate::view::drawing::caption::caption;
use crate::view::screen::refutation::{invariant_lines, invariants, obstacles_text};
use crate::view::screen::verified::Claim;
use crate::view::screen::{Location, Recipe, answer, goals, proof, reason};

const LONG_SCHEMA: usize = 100_000;

/// The sizes at which lists and terms are cut.
pub fn sizes(is_full: bool) -> (usize, usize) {
    if is_full { (usize::MAX, 1 << 20) } else { (1_000, 2_000) }
}

pub type Object = Map<String, Value>;

pub fn object(value: Value) -> Object {
    if let Value::Object(fields) = value { fields } else { Object::new() }
}

#[derive(Clone, Copy)]
struct Writer<'a> {
    state: &'a State,
    is_full: bool,
}

impl Writer<'_> {
    fn most(self) -> usize {
        sizes(self.is_full).0
    }

    fn term(self, term: Term) -> String {
        self.state.speller().brief(term, sizes(self.is_full).1)
    }

    fn member(self, member: &Member, is_new: bool) -> Value {
        json!({"number": member.number, "label": member.label.as_deref(), "term": self.term(member.term), "new": is_new})
    }

    fn sequent(self, goal: &Goal, verdict: Option<Verdict>) -> Value {
        let gamma = self.state.assumptions(Owner::Proof);
        let (added, count) = goals::branch_rows(self.state, goal, self.most());
        let assumed =
            gamma.members().iter().map(|member| (member, false)).take(self.most() - added.len());
        let members: Vec<_> =
            assumed.chain(added).map(|(member, is_new)| self.member(member, is_new)).collect();
        let verdict = verdict.and_then(|verdict| match verdict {
            // The kernel has seen no derivation yet, so none is claimed.
            Verdict::Derivable => None,
            Verdict::Underivable => Some("underivable"),
            Verdict::Unknown => Some("unknown"),
        });
        json!({"goal": self.term(goal.goal), "verdict": verdict, "gamma": members, "gamma_size": gamma.len() + count})
    }

    fn goals(self, report: &Goals) -> Value {
        let shown =
            goals::shown_goals(self.state, report, if self.is_full { usize::MAX } else { 100 });
        let goals: Vec<_> =
            shown.iter().map(|(goal, verdict)| self.sequent(goal, *verdict)).collect();
        json!({"goals": goals, "dead_ends": report.dead_ends.iter().map(|index| index + 1).collect::<Vec<_>>()})
    }

    fn reason(self, owner: Owner, reason: &Reason) -> Value {
        let lines = reason::lines(self.state, owner, reason).into_iter();
        lines.map(|(depth, is_goal, text)| json!({"depth": depth, "stuck_goal": is_goal, "text": text})).collect()
    }

    fn refuted(self, argument: &Argument) -> Value {
        let (speller, most, witness) = (self.state.speller(), self.most(), &argument.witness);
        let held = witness.held.iter().take(most).map(|&term| self.term(term));
        let schemas =
            witness.schemas.iter().take(most).map(|&own| schema_text(speller, own, LONG_SCHEMA));
        let shut = argument.shut.iter().take(most);
        let shut =
            shut.map(|&(term, key)| json!({"term": self.term(term), "lacks": self.term(key)}));
        let outside = argument.outside.iter().take(most).map(|(term, obstacles)| {
json!({"term": self.term(*term), "why": obstacles_text(speller, argument, obstacles, most)})
});
        json!({
            "checked": true, "invariants": invariants(speller, argument, most),
            "held": held.collect::<Value>(), "schemas": schemas.collect::<Value>(),
            "shut": shut.collect::<Value>(), "outside": outside.collect::<Value>(),
        })
    }

    fn picture(self, picture: &Picture) -> Value {
        let mut proof = object(standing(&picture.derivation));
        proof["steps"] = (picture.derivation.size() - picture.open_goals as u64).into();
        proof.extend(object(json!({"name": picture.name, "goal": self.term(picture.goal)})));
        json!({"proof": proof})
    }

    fn summary(self, summary: &Summary) -> Value {
        let (term, [before, after]) = (summary.term.map(|term| self.term(term)), summary.sizes);
        json!({"case": summary.name, "rule": summary.rule, "term": term, "steps_before": before, "steps_after": after})
    }
}

fn standing(derivation: &Derivation) -> Value {
    json!({"steps": derivation.size(), "cuts": derivation.cuts(), "normal": derivation.is_normal()})
}

fn recipe(Recipe { result, parts }: Recipe) -> Value {
    let parts: Vec<_> =
        parts.into_iter().map(|(name, value)| json!({"name": name, "value": value})).collect();
    json!({"recipe": result, "where": parts})
}

/// One object with the fields of all.
fn merged<const N: usize>(parts: [Value; N]) -> Value {
    parts.into_iter().flat_map(object).collect::<Object>().into()
}

/// What a file establishes, and all that this rests on.
pub fn claim(claim: &Claim, is_full: bool) -> Object {
    let (most, width) = sizes(is_full);
    let (spell, sequent) = (|term| claim.speller.brief(term, width), claim.sequent);
    object(json!({
        "declarations": claim.declarations, "goal": spell(sequent.goal()),
        "assumptions": sequent.gamma().take(most).map(spell).collect::<Value>(), "gamma_size": sequent.gamma().count(),
    }))
}

/// The fields that are particular to an outcome.
pub fn outcome(state: &mut State, outcome: &Outcome, is_full: bool) -> Result<Object> {
    let facts = match outcome {
        Outcome::Replayed(story)
        | Outcome::Runs(story)
        | Outcome::Chart(story)
        | Outcome::Broken(story) => {
            return claims::runs(state, story).map(object);
        }
        Outcome::Moved { proof, assumed, broken, .. } => {
            let proof =
                proof.as_ref().map(|proof| self::outcome(state, proof, is_full)).transpose()?;
            let writer = Writer { state, is_full };
            let members: Value = assumed.iter().map(|member| writer.member(member, true)).collect();
            return Ok(object(merged([
                proof.into(),
                json!({"members": members, "broken": broken}),
            ])));
        }
        Outcome::Cases(own) => return super::cases::cases(state, own, is_full).map(object),
        Outcome::Knowledge(knowledge) => answer::facts(state, knowledge)?,
        _ => Default::default(),
    };
    let state = &*state;
    let writer = Writer { state, is_full };
    let verdict = |goal, is_derivable| json!({"goal": writer.term(goal), "verdict": if is_derivable { "derivable" } else { "underivable" }});
    Ok(object(match outcome {
        Outcome::Assumed { members, goals, .. } => {
            let members: Value =
                members.iter().map(|(own, is_new)| writer.member(own, *is_new)).collect();
            merged([
                json!({"members": members}),
                goals.as_ref().map(|own| writer.goals(own)).into(),
            ])
        }
        Outcome::Declarations => {
            let abbreviation = |(name, value)| json!({"name": state.store.name_text(name), "term": writer.term(value)});
            let abbreviations: Value =
                state.abbreviations.iter().take(writer.most()).map(abbreviation).collect();
            json!({"declarations": declaration::commands(&state.store), "abbreviations": abbreviations})
        }
        Outcome::NormalForm(term) => {
            let (definitions, term) = answer::readable(state.speller(), *term);
            json!({"term": term, "lets": definitions})
        }
        Outcome::Asserted { goals, is_derivable, is_checked } => {
            let terms: Value = goals.iter().map(|&goal| writer.term(goal)).collect();
            let verdict = verdict(goals[0], *is_derivable);
            merged([verdict, json!({"terms": terms, "checked": is_checked})])
        }
        Outcome::Derivable { theorem, recipe: term } => {
            merged([verdict(theorem.goal(), true), recipe(Recipe::over_gamma(state, *term))])
        }
        Outcome::Underivable { goal, reason, grounds } => {
            let reason = writer.reason(Owner::Session, reason);
            let invariants = invariant_lines(state.speller(), grounds);
            let why = json!({"reason": reason, "checked": grounds.refutation.is_some(), "invariants": invariants});
            merged([verdict(*goal, false), why])
        }
        Outcome::Refuted(own) => merged([verdict(own.goal(), false), writer.refuted(own)]),
        Outcome::Knowledge(_) => {
            let fact = |(term, text): &(Term, String), key: &str| json!({"term": writer.term(*term), key: text});
            let list =
                |at: usize, key| Value::from_iter(facts[at].iter().map(|own| fact(own, key)));
            let members = state.gamma.members().iter().map(|member| writer.member(member, false));
            json!({"members": members.collect::<Value>(), "learned": list(0, "how"), "locked": list(1, "why")})
        }
        Outcome::Leaks { goal, leaks } => {
            let name = |&name: &Term| state.speller().whole(name);
            let sets: Value =
                leaks.sets.iter().map(|set| Value::from_iter(set.iter().map(name))).collect();
            json!({"goal": writer.term(*goal), "leaks": sets, "complete": leaks.stopped_at_size.is_none()})
        }
        Outcome::Goals(report) => writer.goals(report),
        Outcome::Hints { hints, .. } => {
            let hint = |hint: &Hint| {
                let command = goals::hint_command(state, &hint.rule)?;
                Ok(json!({"command": command, "dead_end": hint.dead_end.is_some()}))
            };
            json!({"hints": hints.list.iter().map(hint).collect::<Result<Value>>()?, "complete": hints.is_complete})
        }
        Outcome::Proofs => {
            let proofs = state.proofs.iter().enumerate().map(|(index, (name, proof))| {
                let about = json!({"name": name, "goal": writer.term(proof.theorem.goal()), "current": state.finished() == Some(index), "transformed_by": proof.transformations});
                merged([about, standing(proof.theorem.derivation())])
            });
            json!({"proofs": proofs.collect::<Value>()})
        }
        Outcome::Imported { declarations, .. } => {
            state.proofs.last().map_or(Value::Null, |(_, proof)| {
                claim(&Claim::of(state.speller(), declarations, &proof.theorem), is_full).into()
            })
        }
        Outcome::Tree(picture) | Outcome::Linear(picture, _) | Outcome::Natural(picture, _) => {
            writer.picture(picture)
        }
        Outcome::Recipe(picture, term) => {
            merged([writer.picture(picture), recipe(proof::recipe_over(state, picture, *term))])
        }
        Outcome::Cuts(cuts) => {
            let cuts = cuts.iter().zip(1..).map(|(cut, number): (_, usize)| {
                json!({"number": number, "term": writer.term(cut.term), "rank": cut.rank, "reducible": cut.cuts_above == 0, "kept_by": cut.kept_by.map(|rule| declaration::rewrite_command(&state.store, &[rule]))})
            });
            json!({"cuts": cuts.collect::<Value>()})
        }
        Outcome::Transformed(done) => {
            let single = done.stage.iter().map(|(stage, _)| {
                let lemmas = caption(&|term| state.speller().quoted(term), stage).lemmas;
                merged([writer.summary(&stage.summary()), json!({"lemmas": lemmas})])
            });
            let series = || done.cuts.iter().chain(&done.permutations);
            let count = series().map(|own| own.count).sum::<u64>() + single.len() as u64;
            let listed = series().flat_map(|own| &own.listed).map(|own| writer.summary(own));
            let reductions: Value = listed.chain(single).collect();
            json!({"reductions": reductions, "reduction_count": count, "proof": standing(&done.result)})
        }
        Outcome::Translated { after, .. } => json!({"proof": standing(after)}),
        Outcome::Verdicts { report, .. } => claims::report(state, report),
        Outcome::Attack(attack) => json!({"claims": [claims::attacked(state, attack)]}),
        Outcome::NoRuns => json!({"runs": [], "broken": []}),
        Outcome::Installed { .. } | Outcome::Roles => {
            json!({"roles": claims::roles(state.speller(), &state.protocol.roles)})
        }
        Outcome::Agents { agents, .. } => claims::agents(state, agents),
        Outcome::Steps(splits) => super::cases::hints(state, splits),
        Outcome::Case(proof, _) | Outcome::Argument(proof) | Outcome::Secured(_, proof) => {
            super::cases::standing(proof)
        }
        Outcome::Silent
        | Outcome::Cases(_)
        | Outcome::Replayed(_)
        | Outcome::Runs(_)
        | Outcome::Chart(_)
        | Outcome::Broken(_)
        | Outcome::Moved { .. }
        | Outcome::Note(_)
        | Outcome::Text(_)
        | Outcome::Declared(_)
        | Outcome::Abbreviated { .. }
        | Outcome::Forgot(_) => Value::Null,
    }))
}

fn span(location: Location) -> Value {
    let [(line, column), (end_line, end_column)] =
        [location.span.start, location.span.end].map(|at| location.position(at));
    json!({"file": location.name, "line": line, "column": column, "end_line": end_line, "end_column": end_column})
}

/// The `warnings` field, if a command has any.
pub fn warnings(warnings: &[Warning], command: Location) -> Object {
    let warning = |warning: &Warning| json!({"message": warning.message, "span": span(Location { span: warning.span, ..command })});
    let field = || ("warnings".into(), warnings.iter().map(warning).collect());
    Object::from_iter((!warnings.is_empty()).then(field))
}

pub fn diagnostic(diagnostic: &Diagnostic, location: Option<Location>) -> Object {
    let label = diagnostic.place.as_ref().map(|(_, label)| label);
    object(json!({"error": {
        "status": diagnostic.class as u8, "message": diagnostic.message, "label": label, "help": diagnostic.help, "span": location.map(span),
    }}))
}

pub fn error(state: &State, error: &Error, location: Option<Location>) -> Object {
    let (failure, writer) = (&error.0, Writer { state, is_full: false });
    let verdict = match (&failure.reason, failure.recipe) {
        (Some(reason), _) => {
            json!({"verdict": "underivable", "reason": writer.reason(failure.owner, reason)})
        }
        (_, Some(term)) => {
            merged([json!({"verdict": "derivable"}), recipe(Recipe::over_gamma(state, term))])
        }
        _ if failure.stop.is_some_and(Stop::is_unknown) => json!({"verdict": "unknown"}),
        _ => Value::Null,
    };
    let report = failure.report.as_ref().map(|report| claims::report(state, report));
    let attack =
        failure.attack.as_ref().map(|own| json!({"claims": [claims::attacked(state, own)]}));
    object(merged([
        diagnostic(&failure.diagnostic, location).into(),
        report.into(),
        attack.into(),
        verdict,
    ]))
}

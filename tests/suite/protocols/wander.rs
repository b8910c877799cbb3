//! Attacks that use a role more than once: a random execution, and a new role that waits for what
//! the intruder learned last in it.

use fastrand::Rng;

use super::compare::Case;
use super::generate::{Recipe, generate};
use super::ground::deliveries::deliveries;
use super::ground::model::{Cast, Line, Question, Role, Verb};
use super::ground::state::{State, Step};
use super::ground::term::{Term, name};
use super::ground::theory::Values;

pub fn wandered(recipe: Recipe, seed: u64) -> Case {
    let mut rng = Rng::with_seed(seed);
    loop {
        if let Some(case) = wander(generate(recipe, rng.u64(..)), &mut rng) {
            return case;
        }
    }
}

fn wander(case: Case, rng: &mut Rng) -> Option<Case> {
    let Case { mut protocol, question, mut casts, .. } = case;
    casts.push(if rng.bool() {
        rng.choice(&casts)?.clone()
    } else {
        rng.choice(protocol.casts())?
    });
    let question =
        Question { bound: casts.len() + 1, untyped: question.untyped, ..Question::default() };
    let mut state = State::new(&protocol, &question);
    for (at, cast) in casts.iter().enumerate() {
        state.play(&Step::Start(at + 1, cast.clone())).unwrap();
    }
    let (mut news, mut values) = (Vec::new(), Values::new());
    loop {
        // A delivery that passes on the latest news makes the longest chain.
        let passes_on = |step: &Step| {
            let Step::Deliver(_, chosen) = step else { return None };
            news.iter().rposition(|new: &Term| {
                chosen.iter().any(|(_, value)| {
                    value.contains(new) || new.contains(value) && !value.starts_with('$')
                })
            })
        };
        let steps = deliveries(&state, true, rng, &mut 2_000);
        let Some(step) = steps.into_iter().take(12).max_by_key(passes_on) else { break };
        let before = state.knowledge.clone();
        state.play(&step).unwrap();
        let is_new = |term: &&Term| term.split("pair").is_none() && !before.derives(term);
        news.extend(state.knowledge.known().filter(is_new).cloned());
        if let Step::Deliver(run, chosen) = step {
            values.extend(
                chosen.into_iter().map(|(own, value)| (name(format!("{own}.{run}")), value)),
            );
        }
    }
    let wanted =
        protocol.theory.apply("pair", vec![news.last()?.clone(), rng.choice(&news)?.clone()]);
    let mut goal = Role { name: "Goal".into(), ..Role::default() };
    let mut variables = Values::new();
    for value in wanted.subterms() {
        let sort = state.sorted.iter().find(|(own, _)| own == value).map(|(_, sort)| *sort);
        let sort =
            sort.or(value.starts_with('$').then_some("nonce")).filter(|sort| *sort != "agent");
        if let Some(sort) = sort.filter(|_| variables.iter().all(|(own, _)| own != value)) {
            let variable = name(format!("?w{}", variables.len()));
            goal.sorts.push((variable.clone(), sort));
            values.push((variable.clone(), value.clone()));
            variables.push((value.clone(), variable));
        }
    }
    goal.lines.push(Line::new(Verb::Recv, protocol.theory.instance(&wanted, &variables)));
    let secrets = variables
        .iter()
        .filter(|(value, _)| state.knowledge.derives(value))
        .map(|(_, own)| own.clone());
    goal.lines.push(Line::new(
        Verb::Secret,
        rng.choice(secrets.collect::<Vec<_>>()).unwrap_or(name("'c'")),
    ));
    casts.push(Cast(protocol.roles.len(), Vec::new()));
    protocol.roles.push(goal);
    Some(Case { protocol, question, casts, values })
}

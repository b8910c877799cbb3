//! The values with which a message is what a run waits for.

use std::rc::Rc;

use super::rounds::Serial;
use super::search::{self, Found, Piece, Question};
use super::{Move, moves, round};
use crate::deduce::search::Prover;
use crate::kernel::role::{Reception, Role, Stage};
use crate::kernel::trace::{Run, Trace};
use crate::kernel::{AlgebraKind, Stop, Store, Symbol, Term, limits};

/// The ways to give sorted variables their values that are tried for one message.
const MOST_CHOICES: usize = 5_000;

pub enum Unfit {
    /// A part is not the one that is `wanted`. The path has the terms from the message down to it,
    /// each with its position in the one before; it is empty if the part is in a `match`.
    Differs {
        wanted: Term,
        found: Term,
        path: Vec<(Term, usize)>,
    },
    /// The message leaves some values open, or the search could not tell.
    Ambiguous,
    Stop(Stop),
}

impl From<Stop> for Unfit {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

#[derive(Clone)]
struct Equation {
    pattern: Term,
    value: Term,
    path: Vec<(Term, usize)>,
}

/// Whether each instance of `term` has the same head, over the instances of its arguments.
pub fn is_rigid(store: &Store, term: Term) -> bool {
    !store.is_sum(term)
        && store.head(term) != Symbol::POWER
        && store.signature.rewrites_for(store.head(term)).is_empty()
}

/// Values for the new variables of `reception`, in their order, for the run at this position.
pub fn fit(
    store: &mut Store,
    trace: &Trace,
    position: usize,
    reception: &Reception,
    message: Term,
) -> Result<Vec<(Term, Term)>, Unfit> {
    let whole = Equation { pattern: reception.message, value: message, path: vec![(message, 0)] };
    let mut hard = vec![whole];
    for &[value, pattern] in &reception.matches {
        hard.push(Equation { pattern, value, path: Vec::new() });
    }
    let mut run = trace.runs()[position].clone();
    let old = run.values.len();
    loop {
        let known = run.values.len();
        hard = peel(store, &mut run, hard)?;
        if run.values.len() == known {
            break;
        }
    }
    if !hard.is_empty() {
        if let Some(values) = well_sorted(store, trace, (position, &run), &hard, message)? {
            return Ok(values);
        }
        run.values.extend(solve(store, trace, &hard)?);
    }
    let value =
        |variable: &Term| run.values[old..].iter().find(|value| value.0 == *variable).copied();
    reception.variables.iter().map(value).collect::<Option<_>>().ok_or(Unfit::Ambiguous)
}

/// Takes the equations apart for as long as no theory is needed, and gives what is left.
fn peel(
    store: &mut Store,
    run: &mut Run,
    mut pending: Vec<Equation>,
) -> Result<Vec<Equation>, Unfit> {
    let mut hard = Vec::new();
    pending.reverse();
    while let Some(Equation { pattern, value, path }) = pending.pop() {
        let (pattern, value) = (run.instance(store, pattern)?, run.instance(store, value)?);
        if pattern == value {
        } else if !store.is_open(value) && lacks_summand(store, pattern, value) {
            return Err(Unfit::Differs { wanted: pattern, found: value, path });
        } else if store.is_open(value) || (store.is_open(pattern) && !is_rigid(store, pattern)) {
            hard.push(Equation { pattern, value, path });
        } else if store.is_variable(pattern) {
            run.values.push((pattern, value));
        } else if store.head(pattern) != store.head(value)
            || store.args(pattern).is_empty()
            || !is_rigid(store, pattern)
            || path.len() > limits::ATTACK_DEPTH
        {
            return Err(Unfit::Differs { wanted: pattern, found: value, path });
        } else {
            let pairs = store.args(pattern).iter().zip(store.args(value));
            for (at, (&pattern, &value)) in pairs.enumerate().rev() {
                let path =
                    if path.is_empty() { Vec::new() } else { [&path[..], &[(value, at)]].concat() };
                pending.push(Equation { pattern, value, path });
            }
        }
    }
    Ok(hard)
}

/// Whether `pattern` is a sum in which nothing cancels, with a fixed part that `value` has too little of.
fn lacks_summand(store: &Store, pattern: Term, value: Term) -> bool {
    let operator = store.head(pattern);
    store.is_sum(pattern)
        && store.signature.algebra(operator).kind == AlgebraKind::Ac
        && store.summands(operator, pattern).filter(|part| !store.is_open(part.atom)).any(|part| {
            !store.summands(operator, value).any(|own| {
                (own.atom, own.degree) == (part.atom, part.degree) && own.count >= part.count
            })
        })
}

/// The one choice that has no type flaw, if the variables that `run` lacks all have sorts. Their
/// values are names, so those in the equations are tried in turn.
fn well_sorted(
    store: &mut Store,
    trace: &Trace,
    (position, run): (usize, &Run),
    equations: &[Equation],
    message: Term,
) -> Result<Option<Vec<(Term, Term)>>, Unfit> {
    let variables = run.reception().map_or(&[][..], |reception| &reception.variables);
    let known = |variable: Term| run.values.iter().find(|value| value.0 == variable).copied();
    let open: Vec<Term> = variables.iter().copied().filter(|&own| known(own).is_none()).collect();
    let sides = equations.iter().flat_map(|equation| [equation.pattern, equation.value]);
    let mut names = store.subterms(sides, |_| true);
    names.retain(|&part| store.args(part).is_empty() && !store.is_open(part));
    let choices = names.len().checked_pow(open.len() as u32).filter(|&count| count <= MOST_CHOICES);
    let are_sorted = open.iter().all(|&variable| run.role.sort_of(variable).is_some());
    let mut found = None;
    for mut choice in 0..choices.filter(|_| are_sorted).unwrap_or(0) {
        let mut pick = |variable| {
            let name = names[choice % names.len()];
            choice /= names.len();
            (variable, name)
        };
        let values: Vec<_> =
            variables.iter().map(|&own| known(own).unwrap_or_else(|| pick(own))).collect();
        let offer = trace.offer(store, position, values.clone().into());
        if offer.is_ok_and(|offer| offer.message() == message && offer.flaws().is_empty())
            && found.replace(values).is_some()
        {
            return Err(Unfit::Ambiguous);
        }
    }
    Ok(found)
}

/// Asks the search for attacks, whose solver knows the theories, to get a role past these equations.
fn solve(
    store: &mut Store,
    trace: &Trace,
    equations: &[Equation],
) -> Result<Vec<(Term, Term)>, Unfit> {
    let matches: Vec<_> =
        equations.iter().map(|equation| [equation.value, equation.pattern]).collect();
    let constant = store.signature.constant("");
    let (message, variables) =
        (store.construct(constant, &[]), store.variables(matches.as_flattened()));
    let reception = Reception { message, variables, matches };
    let stages = vec![Stage::default(), Stage { reception: Some(reception), actions: Vec::new() }];
    let roles = [Rc::new(Role { stages, ..Role::default() })];
    let model = match search::compile(store, &mut Prover::default(), &roles, trace.agents(), true) {
        Err(Stop::AttackSize) => return Err(Unfit::Ambiguous),
        model => model?,
    };
    let question = Question { stage: 1, most_runs: 1, ..Question::default() };
    match round(&Serial, &model, &[(question, 0)]).remove(0)? {
        Found::Plan(plan) if !plan.pieces.iter().any(|piece| matches!(piece, Piece::Own)) => {
            match moves(store, &roles, &plan, &[])?.pop() {
                Some(Move::Deliver(_, values)) => Ok(values.into_vec()),
                _ => Err(Unfit::Ambiguous),
            }
        }
        Found::Nothing { gap: None, .. } => {
            let Equation { pattern, value, path } = equations[0].clone();
            Err(Unfit::Differs { wanted: pattern, found: value, path })
        }
        _ => Err(Unfit::Ambiguous),
    }
}

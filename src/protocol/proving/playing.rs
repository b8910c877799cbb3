//! From a case to moves that might play it.

use crate::deduce::search::Prover;
use crate::kernel::role::Action;
use crate::kernel::security::{Case, Sort, Target, Unblinding};
use crate::kernel::{Images, Result, Store, Substitution, Symbol, Term};
use crate::protocol::Move;

/// The runs start in the case's order, so their fresh names are as the case has them. Then each gets its next
/// message as soon as the intruder can derive it. There are no moves if some message never can be.
pub fn moves(
    store: &mut Store,
    case: &Case,
    prover: &mut Prover,
    is_trusting: bool,
) -> Result<Option<Vec<Move>>> {
    let (values, images) = (valuation(store, case, is_trusting), &mut Images::default());
    let (mut moves, mut left) = (Vec::new(), stages_in_order(case));
    left.sort_by_key(|&(run, stage)| if stage == 0 { run } else { usize::MAX });
    let mut next = 0;
    while let Some(&(run, stage)) = left.get(next) {
        let own = &case.runs[run].instance;
        let reception = own.role.stages[stage].reception.as_ref();
        let bindings = own
            .values
            .iter()
            .map(|&(variable, image)| Ok((variable, values.normal(store, image, images)?)));
        let bindings = Substitution(bindings.collect::<Result<_>>()?);
        let instance =
            |store: &mut Store, term| bindings.normal(store, term, &mut Images::default());
        let message = reception.map(|reception| instance(store, reception.message)).transpose()?;
        if left[..next].iter().any(|earlier| earlier.0 == run)
            || !message.map_or(Ok(true), |own| prover.is_derivable(store, own))?
        {
            next += 1;
            continue;
        }
        let variables = reception.map_or(&own.role.parameters, |reception| &reception.variables);
        let given =
            variables.iter().map(|&variable| bindings.resolve(variable)).collect::<Vec<_>>();
        moves.push(match reception {
            Some(_) => Move::Deliver(run, variables.iter().copied().zip(given).collect()),
            None => Move::Start(own.role.clone(), given),
        });
        for action in &own.role.stages[stage].actions {
            if let Action::Send(term) = *action {
                prover.gamma.push(instance(store, term)?);
            }
        }
        left.remove(next);
        next = 0;
    }
    Ok(left.is_empty().then_some(moves))
}

/// Each stage that a run has done, after all that the case puts before it.
pub fn stages_in_order(case: &Case) -> Vec<(usize, usize)> {
    let runs = case.runs.iter().enumerate();
    let mut stages: Vec<_> =
        runs.flat_map(|(run, own)| (0..own.points.len()).map(move |stage| (run, stage))).collect();
    let earlier = |&(run, stage): &(usize, usize)| {
        case.up_to(case.runs[run].points[stage]).iter().filter(|&&is| is).count()
    };
    stages.sort_by_cached_key(earlier);
    stages
}

/// A value for each variable: agents as different as can be, and honest if it `is_trusting`; and otherwise what the intruder makes up.
fn valuation(store: &mut Store, case: &Case, is_trusting: bool) -> Substitution {
    let (mut values, mut made) = (case.values.clone(), 0);
    let mut own_value = |store: &mut Store| {
        made += 1;
        let constant = store.signature.constant(&format!("${made}"));
        store.construct(constant, &[])
    };
    for chain in &case.chains {
        let Target::Term(goal) = chain.target else { continue };
        let [variable, value] =
            match (store.binary(chain.at, Symbol::SIGN), store.binary(goal, Symbol::SIGN)) {
                (Some([body, _]), Some([message, _]))
                    if matches!(chain.unblinding, Unblinding::Next(_)) =>
                {
                    let factor = own_value(store);
                    [body, store.construct(Symbol::BLIND, &[message, factor])]
                }
                _ => [chain.at, goal],
            };
        let is_acyclic =
            values.apply(store, value).is_ok_and(|value| !store.contains(value, variable));
        if store.is_variable(variable) && values.resolve(variable) == variable && is_acyclic {
            values.0.push((variable, value));
        }
    }
    let agents: Vec<Term> = case.setting.model().agents().all().collect();
    let honest = &case.setting.model().agents().honest;
    for &(variable, sort) in &case.sorts {
        if !store.is_variable(variable) || values.resolve(variable) != variable {
            continue;
        }
        let Sort::Agents(bits) = sort else {
            values.0.push((variable, own_value(store)));
            continue;
        };
        let company = |agent: Term| {
            let casts = case.runs.iter().map(|run| {
                let parameters = run.instance.role.parameters.iter();
                parameters.map(|&own| values.resolve(run.instance.image(own))).collect::<Vec<_>>()
            });
            casts.filter(|cast| cast.contains(&variable) && cast.contains(&agent)).count()
        };
        let allowed =
            agents.iter().enumerate().filter(|(at, _)| bits >> at & 1 == 1).map(|own| *own.1);
        values.0.extend(
            allowed
                .min_by_key(|&agent| (company(agent), honest.contains(&agent) != is_trusting))
                .map(|agent| (variable, agent)),
        );
    }
    values
}

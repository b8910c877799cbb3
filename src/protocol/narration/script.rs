//! The lines of a role as they come, and then the role, with names for its variables.

use rustc_hash::FxHashSet;

use super::view::View;
use super::{Fault, Narration, local, substituted};
use crate::kernel::role::{Action, Reception, Role, Stage};
use crate::kernel::{Images, Store, Term};
use crate::protocol::search::check_size;

pub struct Script(Vec<Stage>);

impl Default for Script {
    fn default() -> Self {
        Self(vec![Stage::default()])
    }
}

impl Script {
    pub fn act(&mut self, action: Action) {
        let last = self.0.len() - 1;
        self.0[last].actions.push(action);
    }

    pub fn receive(&mut self, reception: Reception) {
        self.0.push(Stage { reception: Some(reception), actions: Vec::new() });
    }

    pub fn into_role(
        self,
        store: &mut Store,
        narration: &Narration,
        participant: usize,
        view: &View,
    ) -> Result<Role, Fault> {
        let own = &narration.participants[participant];
        let player = narration.parameters().filter(|&name| name == own.name);
        let others = narration.parameters().filter(|&name| name != own.name);
        let fresh =
            own.generates.iter().map(|made| (local(store, made.0), made.1.clone())).collect();
        let mut role = Role {
            name: store.name_text(own.name).unwrap_or_default().into(),
            player: narration.trusted.contains(&own.name).then_some(own.name),
            origin: None,
            parameters: player.chain(others).map(|name| local(store, name)).collect(),
            fresh,
            sorts: Vec::new(),
            stages: self.0,
        };
        check_size(store, &role.terms())?;
        let (mut names, mut taken) = (Images::default(), FxHashSet::default());
        for variable in store.variables(&role.terms()) {
            let Some(own) = view.equations.variables.get(&variable) else { continue };
            let named = unused_variable(store, own.value, &mut taken);
            names.insert(variable, named);
            role.sorts.extend(own.sort.clone().map(|sort| (named, sort)));
        }
        let mut received: Vec<Term> = role.locals().collect();
        for stage in &mut role.stages {
            store.budget.poll()?;
            for term in terms_of(stage) {
                *term = substituted(store, *term, names.clone())?;
            }
            if !bind(store, stage, &mut received) {
                return Err(Fault::Inexpressible(participant));
            }
        }
        Ok(role)
    }
}

/// `?na` for the name `na`, and then `?na_2`; `?t1`, `?t2`, … for other terms.
fn unused_variable(store: &mut Store, value: Term, taken: &mut FxHashSet<String>) -> Term {
    let name = store.name_text(value).map(String::from);
    let word = |count| match &name {
        Some(name) if count == 1 => name.clone(),
        Some(name) => format!("{name}_{count}"),
        None => format!("t{count}"),
    };
    let unused = (1..).map(word).find(|word| taken.insert(word.clone()));
    store.variable(&unused.expect("there is no end"))
}

fn terms_of(stage: &mut Stage) -> Vec<&mut Term> {
    let mut terms = Vec::new();
    if let Some(Reception { message, matches, .. }) = &mut stage.reception {
        terms.push(message);
        terms.extend(matches.as_flattened_mut());
    }
    for action in &mut stage.actions {
        match action {
            Action::Send(term) | Action::Running(term) => terms.push(term),
            Action::Claim(claim) => terms.extend(claim.property.terms_mut()),
        }
    }
    terms
}

/// Lists the new variables of a stage, with its matches in an order in which only their right sides
/// have any. It says whether every variable is then received before it is used.
fn bind(store: &Store, stage: &mut Stage, received: &mut Vec<Term>) -> bool {
    let new = |received: &[Term], term| {
        let mut variables = store.variables(&[term]);
        variables.retain(|variable| !received.contains(variable));
        variables
    };
    if let Some(reception) = &mut stage.reception {
        let (old, mut waiting) = (received.len(), std::mem::take(&mut reception.matches));
        received.extend(new(received, reception.message));
        while !waiting.is_empty() {
            let is_ready = |side: &Term| new(received, *side).is_empty();
            let Some(next) = waiting.as_flattened().iter().position(is_ready) else { return false };
            let mut sides = waiting.remove(next / 2);
            sides.rotate_left(next % 2);
            received.extend(new(received, sides[1]));
            reception.matches.extend((sides[0] != sides[1]).then_some(sides));
        }
        reception.variables = received[old..].into();
    }
    stage.actions.iter().flat_map(Action::terms).all(|term| new(received, term).is_empty())
}

//! What the intruder gains because a dishonest agent may play a participant.

use super::{Narration, local, substituted, tuple};
use crate::kernel::role::{Action, Agents, Role, Stage};
use crate::kernel::{Images, Result, Store, Term};

/// The most instances of one term.
const INSTANCES: usize = 10_000;

impl Narration {
    /// A term that a participant knows, with a dishonest agent as that one, and any agents as the others.
    /// There is no list if it would be too long.
    pub fn instances(
        &self,
        store: &mut Store,
        agents: &Agents,
        participant: usize,
        term: Term,
    ) -> Result<Option<Vec<Term>>> {
        let (player, parts) =
            (self.participants[participant].name, store.subterms([term], |_| true));
        // The participant's insider role hands out what is over a generated value.
        let is_fresh = parts.iter().any(|&part| self.maker(part).is_some());
        if is_fresh || agents.dishonest.is_empty() || self.trusted.contains(&player) {
            return Ok(Some(Vec::new()));
        }
        let mut choices = vec![Images::default()];
        for name in self.parameters().filter(|name| parts.contains(name)) {
            let values: Vec<_> =
                if name == player { agents.dishonest.clone() } else { agents.all().collect() };
            if choices.len() * values.len() > INSTANCES {
                return Ok(None);
            }
            let extended = |choice: &Images| {
                let with = |&value| choice.clone().into_iter().chain([(name, value)]).collect();
                values.iter().map(with).collect::<Vec<Images>>()
            };
            choices = choices.iter().flat_map(extended).collect();
        }
        choices.into_iter().map(|choice| substituted(store, term, choice).map(Some)).collect()
    }

    /// A role that hands out what a participant knows about the values that it generates, with each of
    /// the `dishonest` agents as that participant. Γ cannot hold these, as they are new in each run.
    pub fn insider(
        &self,
        store: &mut Store,
        participant: usize,
        dishonest: &[Term],
        name: String,
    ) -> Result<Option<Role>> {
        let own = &self.participants[participant];
        let is_over_fresh = |&term: &Term| {
            own.generates.iter().any(|made| made.0 != term && store.contains(term, made.0))
        };
        let terms: Vec<_> = own.knows.iter().copied().filter(is_over_fresh).collect();
        if terms.is_empty() || dishonest.is_empty() || self.trusted.contains(&own.name) {
            return Ok(None);
        }
        let parts = store.subterms(terms.clone(), |_| true);
        let made: Vec<_> = own.generates.iter().filter(|made| parts.contains(&made.0)).collect();
        let others = self.parameters().filter(|name| *name != own.name && parts.contains(name));
        let mut images: Images = others.map(|name| (name, local(store, name))).collect();
        let parameters = self.parameters().filter_map(|name| images.get(&name).copied()).collect();
        images.extend(made.iter().map(|made| (made.0, local(store, made.0))));
        let fresh: Vec<_> = made.iter().map(|made| (images[&made.0], made.1.clone())).collect();
        let mut sent: Vec<_> = fresh.iter().map(|fresh| fresh.0).collect();
        for &agent in dishonest {
            images.insert(own.name, agent);
            for &term in &terms {
                let term = substituted(store, term, images.clone())?;
                sent.extend((!sent.contains(&term)).then_some(term));
            }
        }
        let stage = Stage { reception: None, actions: vec![Action::Send(tuple(store, &sent))] };
        let (player, stages) = (Some(dishonest[0]), vec![stage]);
        Ok(Some(Role { name, player, parameters, fresh, stages, ..Role::default() }))
    }
}

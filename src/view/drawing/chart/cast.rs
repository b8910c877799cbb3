//! Who plays each run, and with whom it believes that it speaks.

use super::Lane;
use super::phrase::Phrase;
use crate::kernel::role::{AGENT, Action, Role, local_name};
use crate::kernel::term::{Store, Symbol, SymbolInfo, Term};
use crate::kernel::trace::{Event, Run};
use crate::session::protocol::Story;

pub struct Cast<'a> {
    pub store: &'a Store,
    pub story: &'a Story,
    players: Vec<Player>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Player {
    FirstParameter,
    /// A server, which is none of its role's parameters, and may have no name.
    Server(Option<Term>),
}

impl<'a> Cast<'a> {
    pub fn of(store: &'a Store, story: &'a Story) -> Self {
        let (runs, mut players) = (story.trace.runs(), Vec::<Player>::new());
        for run in runs {
            let earlier = runs.iter().zip(&players).find(|(own, _)| own.role.name == run.role.name);
            players.push(earlier.map_or_else(|| player(store, story, &run.role), |own| *own.1));
        }
        Self { store, story, players }
    }

    pub fn run(&self, run: usize) -> &'a Run {
        &self.story.trace.runs()[run]
    }

    pub fn player(&self, run: usize) -> Option<Term> {
        match self.players[run] {
            Player::FirstParameter => self.run(run).agents().next(),
            Player::Server(name) => name,
        }
    }

    /// The other parameters, and the agents that a run has been told of before this event.
    pub fn partners(&self, run: usize, before: usize) -> Vec<Term> {
        let (own, trace) = (self.run(run), &self.story.trace);
        let offers = trace.events().iter().take(before).filter_map(|(at, event)| match event {
            Event::Delivered(offer, _) if *at == run => Some(offer),
            _ => None,
        });
        let told = (offers.flat_map(|offer| offer.values()))
            .filter(|value| own.role.sort_of(value.0) == Some(AGENT))
            .map(|value| value.1);
        let others = own.agents().skip(usize::from(self.players[run] == Player::FirstParameter));
        others.chain(told).collect::<indexmap::IndexSet<_>>().into_iter().collect()
    }

    pub fn lane(&self, run: usize) -> Lane {
        let (own, player) = (self.run(run), self.player(run));
        let title = Phrase::of(&format!("run {}: ", run + 1)).word(&own.role.name).words("(");
        let title = title.terms(&own.agents().collect::<Vec<_>>(), ", ").words(")");
        let marked = |agent| {
            let is_dishonest = self.story.trace.agents().dishonest.contains(&agent);
            Phrase::default().term(agent).words(if is_dishonest { " (dishonest)" } else { "" })
        };
        let partner =
            |agent| if Some(agent) == player { Phrase::of("itself") } else { marked(agent) };
        let partners: Vec<_> = self.partners(run, usize::MAX).into_iter().map(partner).collect();
        let link = match self.players[run] {
            _ if partners.is_empty() => "",
            Player::FirstParameter => ", talking to ",
            Player::Server(Some(_)) => ", serving ",
            Player::Server(None) => "for ",
        };
        let belief = player.map(marked).unwrap_or_default().words(link).list(partners, " and ");
        Lane { title, belief }
    }
}

/// A role does not say whether its first parameter plays it. A server is a role that is named after
/// a known name; or one that starts with another role's player, and has a server's keys or name.
fn player(store: &Store, story: &Story, role: &Role) -> Player {
    let first = role.parameters.first();
    if first.is_some_and(|&first| local_name(store, first) == Some(&role.name)) {
        return Player::FirstParameter;
    }
    let is_agent = |term| story.trace.agents().all().any(|agent| agent == term);
    let mut known = story.members.terms().filter(|&term| !is_agent(term));
    let namesake = known.find(|&term| store.name_text(term) == Some(&role.name));
    if namesake.is_some() || first.is_none() {
        return Player::Server(namesake);
    }
    let is_rival = |other: &Role| other.name != role.name && other.parameters.first() == first;
    if !story.roles.iter().any(|other| is_rival(other)) {
        return Player::FirstParameter;
    }
    match key_holder(store, role) {
        None if !role.name.to_lowercase().contains("server") => Player::FirstParameter,
        name => Player::Server(name),
    }
}

/// The `s` of a role that has both `k(A, s)` and `k(B, s)`, or that signs with `sk(s)` alone.
fn key_holder(store: &Store, role: &Role) -> Option<Term> {
    let &first = role.parameters.first()?;
    let is_global = |term: &Term| store.name_text(*term).is_some();
    let is_key = |key: Term| {
        matches!(store.signature.info(store.head(key)), SymbolInfo::Function { private: true, .. })
    };
    let shares = |key: Term| {
        let (args, head) = (store.args(key), store.head(key));
        let holder = args.iter().copied().find(is_global)?;
        let twin = |&other: &Term| {
            let swapped = |&arg: &Term| if arg == first { other } else { arg };
            store.find_application(head, &args.iter().map(swapped).collect::<Vec<_>>())
        };
        let has = |twin| role.terms().iter().any(|&term| store.contains(term, twin));
        (args.contains(&first) && role.parameters[1..].iter().filter_map(twin).any(has))
            .then_some(holder)
    };
    let parts = store.subterms(role.terms(), |_| true);
    parts.into_iter().filter(|&part| is_key(part)).find_map(shares).or_else(|| {
        let sent = role.actions().filter_map(|(_, action)| {
            if let Action::Send(term) = *action { Some(term) } else { None }
        });
        let signer = |message: Term| match *store.args(message) {
            [_, key] if store.head(message) != Symbol::PAIR && is_key(key) => {
                store.args(key).first().copied().filter(|_| store.args(key).len() == 1)
            }
            _ => None,
        };
        let received = role.stages.iter().filter_map(|stage| stage.reception.as_ref());
        let is_passed_on = |term| received.clone().any(|own| store.contains(own.message, term));
        let own = sent.filter(|&message| !is_passed_on(message));
        let signers: Vec<Term> = own.filter_map(signer).collect();
        signers.first().copied().filter(|_| signers.iter().all(is_global))
    })
}

//! Who plays each run, and with whom it believes that it speaks.

use super::Lane;
use super::phrase::Phrase;
use crate::kernel::role::AGENT;
use crate::kernel::trace::{Event, Run};
use crate::kernel::{Store, Term};
use crate::protocol::story::Story;

pub struct Cast<'a> {
    pub store: &'a Store,
    pub story: &'a Story,
}

impl<'a> Cast<'a> {
    pub fn run(&self, run: usize) -> &'a Run {
        &self.story.trace.runs()[run]
    }

    pub fn player(&self, run: usize) -> Option<Term> {
        self.run(run).role.player.or(self.run(run).agents().next())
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
        let others = own.agents().skip(usize::from(own.role.player.is_none()));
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
        let link = match (own.role.player, player) {
            _ if partners.is_empty() => "",
            (Some(_), _) => ", serving ",
            (None, Some(_)) => ", talking to ",
            (None, None) => "for ",
        };
        let belief = player.map(marked).unwrap_or_default().words(link).list(partners, " and ");
        Lane { title, belief }
    }
}

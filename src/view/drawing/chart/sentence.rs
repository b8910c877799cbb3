//! What went wrong, in plain words. Each sentence says only what the trace shows.

use super::cast::Cast;
use super::ingredients;
use super::phrase::Phrase;
use crate::kernel::role::Action;
use crate::kernel::trace::Event;
use crate::kernel::{Store, Symbol, Term};
use crate::language::diagnostic::listed;
use crate::protocol::story::{Broken, Proved, Story};

pub fn of(store: &Store, story: &Story, broken: &Broken) -> Phrase {
    explain(&Cast { store, story }, broken).0
}

/// The sentence, and the events of the `running` records that it speaks of.
pub(super) fn explain(cast: &Cast, broken: &Broken) -> (Phrase, Vec<usize>) {
    let &(run, Event::Claimed(_, ref property)) = &cast.story.trace.events()[broken.event] else {
        return Default::default();
    };
    let (player, partners) = (cast.player(run), cast.partners(run, broken.event));
    let mut case = Case { cast, broken, run, term: property.term(), player, partners };
    if broken.leak.is_none() {
        case.heed_trusted();
    }
    let (sentence, records) = match &broken.leak {
        Some(leak) => (case.leak(leak, property.despite()), Vec::new()),
        None => case.commit(),
    };
    (sentence.words("."), records)
}

/// A broken claim, as the run that made it saw things.
struct Case<'a> {
    cast: &'a Cast<'a>,
    broken: &'a Broken,
    run: usize,
    term: Term,
    player: Option<Term>,
    partners: Vec<Term>,
}

#[derive(Clone, Copy)]
struct Record {
    event: usize,
    run: usize,
    term: Term,
}

/// A part of a claim's pattern, with its value in the claim and in a record.
type Difference = [Term; 3];

impl Case<'_> {
    /// A commitment that names a trusted agent is about that one, and about no partner that it leaves out.
    fn heed_trusted(&mut self) {
        let Cast { store, story } = self.cast;
        let mut trusted = store.subterms([self.broken.claim.claim.property.term()], |_| true);
        trusted.retain(|&name| story.roles.iter().any(|role| role.player == Some(name)));
        trusted.retain(|&name| Some(name) != self.player);
        if !trusted.is_empty() {
            self.partners.retain(|&own| Some(own) != self.player && store.contains(self.term, own));
            self.partners.splice(..0, trusted);
        }
    }
    fn events(&self) -> impl Iterator<Item = (usize, usize, &Event)> {
        let events = self.cast.story.trace.events().iter().enumerate();
        events.map(|(position, (run, event))| (position, *run, event))
    }

    fn subject(&self) -> Phrase {
        match self.player {
            Some(player) => Phrase::default().term(player),
            None => Phrase::of(&format!("Run {}", self.run + 1)),
        }
    }

    /// Agents, as `speaker` would be said to see them.
    fn company(speaker: Option<Term>, agents: &[Term]) -> Phrase {
        let name = |&agent: &Term| match speaker == Some(agent) {
            true => Phrase::of("itself"),
            false => Phrase::default().term(agent),
        };
        Phrase::default().list(agents.iter().map(name).collect(), " and ")
    }

    fn leak(&self, leak: &Proved, despite: &[Term]) -> Phrase {
        // Who else was meant to have the secret, the trace does not show.
        let mut belief =
            self.subject().words(" believes that ").term(self.term).words(" is secret");
        if self.player.is_some() && !self.partners.is_empty() {
            belief =
                belief.words(" in its run with ").then(Self::company(self.player, &self.partners));
        }
        let mut given = ingredients(self.cast.store, leak.recipe);
        given.retain(|term| despite.contains(term) && !self.cast.story.gamma.contains(term));
        match given.len() {
            0 => belief.words(", but the intruder has it"),
            count => (belief.words(", but the intruder has it once ").terms(&given, " and "))
                .words(if count == 1 { " is revealed" } else { " are revealed" }),
        }
    }

    fn commit(&self) -> (Phrase, Vec<usize>) {
        let records = self.events().filter_map(|(event, run, own)| {
            if let Event::Running(term) = *own { Some(Record { event, run, term }) } else { None }
        });
        let (earlier, later): (Vec<_>, Vec<_>) =
            records.partition(|record| record.event < self.broken.event);
        let equal: Vec<_> = earlier.iter().copied().filter(|own| own.term == self.term).collect();
        if !equal.is_empty() {
            return (self.replay(&equal), equal.iter().map(|record| record.event).collect());
        }
        let opening = self.opening().words(", but ");
        if let Some(late) = later.iter().find(|record| record.term == self.term) {
            let text = opening.then(self.who(late.run)).words(" records ").term(self.term);
            return (text.words(" only afterwards"), vec![late.event]);
        }
        let nearest = (earlier.iter().rev())
            .filter(|record| record.run != self.run)
            .filter_map(|&record| Some((record, self.differences(record.term)?)))
            .min_by_key(|(record, differences)| (!self.is_peer(record.run), differences.len()));
        let compared = nearest.iter().map(|(record, _)| record.event).collect();
        let reason = match (self.absence(), nearest) {
            (Some(reason), _) => reason,
            (None, Some((record, differences))) => self.disagreement(record, &differences),
            (None, None) => self.unrecorded().then(self.laggard().unwrap_or_default()),
        };
        (opening.then(reason).then(self.reflection()), compared)
    }

    /// "b ends a run with a"
    fn opening(&self) -> Phrase {
        let is_last = self.broken.claim.place.stage + 1 == self.broken.claim.role.stages.len();
        let verb = match self.player {
            _ if self.partners.is_empty() => return self.subject().words(" makes its claim"),
            None => " makes its claim for ",
            Some(_) if is_last => " ends a run with ",
            Some(_) => " believes that it runs with ",
        };
        self.subject().words(verb).then(Self::company(self.player, &self.partners))
    }

    fn unrecorded(&self) -> Phrase {
        Phrase::of("no run has recorded ").term(self.term)
    }

    /// "a in run 1", or just "run 1".
    fn who(&self, run: usize) -> Phrase {
        let player = self.cast.player(run).map(|own| Phrase::default().term(own).words(" in "));
        player.unwrap_or_default().words(&format!("run {}", run + 1))
    }

    /// The partners that the claim is about: those that it names, or else all.
    fn peers(&self) -> Vec<Term> {
        let is_named = |own: &Term| self.cast.store.contains(self.term, *own);
        let named: Vec<Term> = self.partners.iter().copied().filter(is_named).collect();
        if named.is_empty() { self.partners.clone() } else { named }
    }

    fn is_peer(&self, run: usize) -> bool {
        run != self.run && self.cast.player(run).is_some_and(|own| self.peers().contains(&own))
    }

    /// Why no peer can have agreed: it had no run, or none with this player, or none in another role.
    fn absence(&self) -> Option<Phrase> {
        let (peers, player) = (self.peers(), self.player?);
        let all = 0..self.cast.story.trace.runs().len();
        let runs: Vec<usize> = all.filter(|&run| self.is_peer(run)).collect();
        let name = Phrase::default().terms(&peers, " and ");
        match (&peers[..], &runs[..]) {
            ([], _) => return None,
            (&[peer], []) if peer == player => return Some(Phrase::of("it has no other run")),
            (_, []) if !peers.contains(&player) => return Some(name.words(" never ran")),
            ([_], _) => {}
            _ => return None,
        }
        let theirs: Vec<_> = runs.iter().map(|&run| self.cast.partners(run, usize::MAX)).collect();
        let name = name.words(if peers[0] == player { " otherwise" } else { "" });
        let role = &self.broken.claim.role;
        // A trusted agent is in every run, though among the partners of none.
        let is_left_out = |own: &Vec<Term>| !own.is_empty() && !own.contains(&player);
        if role.player.is_none() && theirs.iter().all(is_left_out) {
            let all: indexmap::IndexSet<Term> = theirs.into_iter().flatten().collect();
            let company = Self::company(Some(peers[0]), &all.into_iter().collect::<Vec<_>>());
            return Some(name.words(" ran with ").then(company));
        }
        let is_same_role = runs.iter().all(|&run| self.cast.run(run).role == *role);
        (is_same_role && !self.can_record(self.run))
            .then(|| name.words(" ran only in the same role, ").word(&role.name))
    }

    /// Whether a run's role has a `running` line with the tags of the claim.
    fn can_record(&self, run: usize) -> bool {
        let is_like = |pattern| self.differences(pattern).is_some();
        let mut actions = self.cast.run(run).role.actions();
        actions.any(|(_, action)| matches!(*action, Action::Running(term) if is_like(term)))
    }

    /// Says so if a peer's run has such a line but has made no record at all.
    fn laggard(&self) -> Option<Phrase> {
        let has_recorded = |run| {
            let mut before = self.events().take(self.broken.event);
            before.any(|(_, own, event)| own == run && matches!(event, Event::Running(_)))
        };
        let mut runs = 0..self.cast.story.trace.runs().len();
        let run =
            runs.find(|&run| self.is_peer(run) && self.can_record(run) && !has_recorded(run))?;
        Some(Phrase::of("; ").then(self.who(run)).words(" has not reached its record"))
    }

    /// Where a record differs from the claim. There is none if its tags or its shape are another's.
    fn differences(&self, recorded: Term) -> Option<Vec<Difference>> {
        let store = self.cast.store;
        let claimed = self.broken.claim.claim.property.term();
        let (mut pending, mut found) = (vec![[claimed, self.term, recorded]], Vec::new());
        while let Some(parts @ [pattern, own, other]) = pending.pop() {
            match parts.map(|part| store.binary(part, Symbol::PAIR)) {
                _ if own == other => {}
                // Only a tuple's spine is followed: as a tree, it may be exponential.
                [Some(pattern), Some(own), Some(other)] => {
                    if own[0] != other[0] {
                        found.push([pattern[0], own[0], other[0]]);
                    }
                    pending.push([pattern[1], own[1], other[1]]);
                }
                [Some(_), ..] => return None,
                _ => found.push([pattern, own, other]),
            }
        }
        found.iter().all(|own| store.is_open(own[0])).then_some(found)
    }

    fn disagreement(&self, record: Record, differences: &[Difference]) -> Phrase {
        const MOST_NAMED: usize = 3;
        if !self.is_peer(record.run) || differences.len() > MOST_NAMED {
            let text = self.unrecorded().words("; ").then(self.who(record.run));
            return text.words(" has ").term(record.term);
        }
        let column = |at: usize| differences.iter().map(|own| own[at]).collect::<Vec<_>>();
        let text = Phrase::of("they disagree on ").terms(&column(0), " and ").words(": ");
        let text = text.then(self.who(self.run)).words(" has ").terms(&column(1), " and ");
        text.words(", where ").then(self.who(record.run)).words(" has ").terms(&column(2), " and ")
    }

    /// The parts of the tuples that a run was given before the claim: for each, the member of Γ that it
    /// was cut from, or none if the intruder had to compute it. What anyone could say is left out.
    fn sources(&self, run: usize) -> Vec<Option<Term>> {
        let store = self.cast.store;
        let events = self.events().take(self.broken.event).filter(|event| event.1 == run);
        let proofs = events.filter_map(|(event, ..)| self.cast.story.deliveries.get(&event));
        let is_cut = |step| matches!(store.head(step), Symbol::PAIR | Symbol::FST | Symbol::SND);
        let steps = store.subterms(proofs.map(|proof| proof.recipe), is_cut).into_iter();
        let is_public = |term| {
            self.cast.story.trace.agents().all().any(|agent| agent == term)
                || store.args(term).is_empty() && store.signature.can_build(store.head(term))
        };
        let parts = steps.filter(|&step| !is_cut(step));
        let parts = parts.filter(|&part| !is_public(store.hole_content(part).unwrap_or(part)));
        parts.map(|part| store.hole_content(part)).collect()
    }

    /// The runs that sent a member of Γ before the claim.
    fn senders(&self, member: Term) -> Vec<usize> {
        let sent = self.events().take(self.broken.event);
        let sent = sent.filter(|event| matches!(*event.2, Event::Sent(own) if own == member));
        sent.map(|(_, run, _)| run).collect()
    }

    /// Says so if the run was given its own player's messages, and else only what anyone could say.
    fn reflection(&self) -> Phrase {
        let mut senders = Vec::new();
        for source in self.sources(self.run) {
            match source.map(|member| self.senders(member)) {
                Some(runs) if !runs.is_empty() => senders.extend(runs),
                _ => return Phrase::default(),
            }
        }
        // Another run of an agent that talks to itself is a proper partner.
        let is_player = |run| self.player.is_some() && self.cast.player(run) == self.player;
        let is_own = |&run: &usize| run == self.run || is_player(run) && !self.is_peer(run);
        let is_reflection = !senders.is_empty() && senders.iter().all(is_own);
        let remark = ": it was answered from its own messages, a reflection";
        Phrase::of(if is_reflection { remark } else { "" })
    }

    fn replay(&self, records: &[Record]) -> Phrase {
        let claim = &self.broken.claim;
        let makers = self.events().take(self.broken.event + 1).filter(|&(_, run, event)| {
            matches!(event, Event::Claimed(place, claimed) if (*place, claimed.term()) == (claim.place, self.term))
                && self.cast.run(run).role.name == claim.role.name
        });
        let mut makers: Vec<usize> = makers.map(|(_, run, _)| run).collect();
        makers.sort_unstable();
        let times = |count| match count {
            1 => "once".into(),
            2 => "twice".into(),
            _ => format!("{count} times"),
        };
        let sole = |runs: &[usize]| {
            let first = self.cast.player(runs[0]);
            first.filter(|_| runs.iter().all(|&run| self.cast.player(run) == first))
        };
        let numbers = listed(makers.iter().map(|run| run + 1), "and");
        let accepted = match sole(&makers) {
            Some(player) => (Phrase::default().term(player).words(" accepts ").term(self.term))
                .words(&format!(" {}, in runs {numbers}", times(makers.len()))),
            None => Phrase::of(&format!("Runs {numbers} each accept ")).term(self.term),
        };
        let recorded = match sole(&records.iter().map(|record| record.run).collect::<Vec<_>>()) {
            Some(player) => Phrase::default().term(player).words(" recorded it"),
            None => Phrase::of("it was recorded"),
        };
        let ending = format!(" only {}", times(records.len()));
        // The intruder may as well have forged the message each time.
        let others = makers.iter().filter(|&&run| run != self.run);
        let elsewhere: Vec<Term> = others.flat_map(|&run| self.sources(run)).flatten().collect();
        let is_replayed = |member| elsewhere.contains(&member) && !self.senders(member).is_empty();
        let is_replay = self.sources(self.run).into_iter().flatten().any(is_replayed);
        let ending = ending + if is_replay { ": a replay" } else { "" };
        accepted.words(", but ").then(recorded).words(&ending)
    }
}

//! Runs in the session: the kernel's trace moves them, and what they send joins Γ.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::News;
use crate::kernel::limits::{self, Stop};
use crate::kernel::role::Role;
use crate::kernel::term::Term;
use crate::kernel::trace::{Event, Offer, Run, Trace};
use crate::kernel::{Derivation, Theorem};
use crate::language::ast::Statement;
use crate::language::blocks::RunCall;
use crate::language::diagnostic::Diagnostic;
use crate::protocol::Move;
use crate::session::outcome::internal;
use crate::session::state::{Change, Current, Owner};
use crate::session::{Error, Member, Members, Outcome, Session, State, decide};

/// The runs so far.
#[derive(Clone)]
pub struct Play {
    pub trace: Trace,
    pub turns: Vec<Turn>,
    /// The members of Γ that are there only because of the runs.
    pub added: Vec<Term>,
    /// The delivery that the open proof is for.
    pub pending: Option<Offer>,
}

/// A start or a delivery: its position among the events, and Γ just before it.
#[derive(Clone)]
pub struct Turn {
    pub event: usize,
    pub before: Members,
    /// All that `save` needs of Γ, just before it and just after it.
    pub from: Rc<Stock>,
    pub to: Rc<Stock>,
}

/// Γ at one moment, with all that decides how the next move changes it.
#[derive(Default)]
pub struct Stock {
    pub members: Members,
    /// Members from this number on are left out.
    pub next_number: u32,
    /// The labels that no member is shown with, each after its member's number.
    pub aliases: BTreeSet<(u32, String)>,
    pub added: Vec<Term>,
}

impl Stock {
    pub fn of(state: &State, added: &[Term]) -> Self {
        let mut aliases = BTreeSet::new();
        for (label, member) in state.gamma.labels() {
            if member.label.as_ref() != Some(label) {
                aliases.insert((member.number, label.to_string()));
            }
        }
        let members = state.gamma.members().clone();
        Self { next_number: members.next_number(), members, aliases, added: added.into() }
    }

    /// The same, with only the aliases that a sent message might have been given.
    fn at_turn(state: &State, added: &[Term]) -> Rc<Self> {
        let mut stock = Self::of(state, added);
        stock.aliases.retain(|(_, label)| {
            let number = label.trim_end_matches('\'').strip_prefix('m');
            number.is_some_and(|number| number.parse::<usize>().is_ok())
        });
        Rc::new(stock)
    }
}

impl Play {
    pub fn theorems(&self) -> impl Iterator<Item = &Theorem> {
        self.trace.events().iter().filter_map(|(_, event)| {
            if let Event::Delivered(_, theorem) = event { Some(theorem) } else { None }
        })
    }

    /// Every term that the runs have had to do with.
    pub fn terms(&self) -> Vec<Term> {
        let mut terms: Vec<Term> = self.turns.iter().flat_map(|turn| turn.before.terms()).collect();
        terms.extend(
            self.pending
                .iter()
                .flat_map(Offer::values)
                .chain(self.trace.runs().iter().flat_map(|run| &run.values))
                .map(|value| value.1),
        );
        for (_, event) in self.trace.events() {
            match event {
                Event::Started => {}
                Event::Delivered(offer, _) => terms.push(offer.message()),
                Event::Sent(term) | Event::Running(term) => terms.push(*term),
                Event::Claimed(_, property) => terms.extend(property.terms()),
            }
        }
        terms
    }
}

impl Session {
    pub(super) fn set_play(&mut self, play: Option<Play>) {
        self.change(Change::Play(play.map(Rc::new)));
    }

    pub(super) fn start(&mut self, statement: &Statement, call: &RunCall) -> Result<News, Error> {
        self.require_free_hands()?;
        let (role, agents) = self.called_run(statement, call)?;
        self.moving(None, |session| session.start_run(role, &agents))
    }

    /// Fails if a proof is open, as a move changes Γ.
    pub(super) fn require_free_hands(&self) -> Result<(), Error> {
        let Some(offer) = self.state.play.as_ref().and_then(|play| play.pending.as_ref()) else {
            return self.require_no_open_proof();
        };
        let message = self.state.speller().quoted(offer.message());
        let error =
            Diagnostic::failed(format!("the delivery to run {} is still open", offer.run() + 1));
        Err(error
            .help(format!("prove {message}, perhaps with `auto`, or drop it with `abort`"))
            .into())
    }

    /// Makes a move, and says what came of it.
    fn moving(
        &mut self,
        proof: Option<Outcome>,
        make: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<News, Error> {
        let from = self.state.play.as_ref().map_or(0, |play| play.trace.events().len());
        let first = self.state.gamma.members().next_number();
        make(self)?;
        let mut assumed: Vec<Member> = self
            .state
            .gamma
            .members()
            .iter()
            .rev()
            .take_while(|member| member.number >= first)
            .cloned()
            .collect();
        assumed.reverse();
        let broken = if self.is_terse {
            Vec::new()
        } else {
            self.broken_claims(&self.state.protocol.claims())?.0
        };
        Ok(News::Moved {
            proof,
            from,
            assumed,
            broken: broken.iter().map(|broken| broken.claim.number).collect(),
        })
    }

    fn begin_turn(&self, play: &mut Play) {
        let (event, before) = (play.trace.events().len(), self.state.gamma.members().clone());
        let from = Stock::at_turn(&self.state, &play.added);
        play.turns.push(Turn { event, before, to: from.clone(), from });
    }

    fn start_run(&mut self, role: Rc<Role>, agents: &[Term]) -> Result<(), Error> {
        let all = self.agents();
        let fresh_play = || Play {
            trace: Trace::new(all.clone()),
            turns: Vec::new(),
            added: Vec::new(),
            pending: None,
        };
        let mut play = self.state.play.as_deref().cloned().unwrap_or_else(fresh_play);
        if play.trace.runs().len() >= limits::STARTED_RUNS {
            return Err(Stop::StartedRuns.into());
        }
        self.begin_turn(&mut play);
        if play.trace.runs().is_empty() {
            all.all().for_each(|agent| self.learn(&mut play, agent, None));
        }
        let sent = play
            .trace
            .start(&mut self.state.store, role, agents)?
            .ok_or_else(|| internal("a `start`"))?;
        self.learn_sent(play, &sent);
        Ok(())
    }

    /// Gives a run its message, once the kernel has checked the derivation.
    fn hand_over(&mut self, offer: Offer, derivation: Derivation) -> Result<(), Error> {
        let mut play = self.state.play.as_deref().cloned().ok_or_else(|| internal("a delivery"))?;
        self.begin_turn(&mut play);
        play.pending = None;
        let (store, prover) = self.state.prover();
        let sent = play
            .trace
            .deliver(store, &mut prover.gamma, offer, derivation)?
            .ok_or_else(|| internal("a delivery"))?;
        self.learn_sent(play, &sent);
        Ok(())
    }

    /// Messages are labelled `m1`, `m2`, …, in the order in which they are sent.
    fn learn_sent(&mut self, mut play: Play, sent: &[Term]) {
        let count =
            play.trace.events().iter().filter(|(_, event)| matches!(event, Event::Sent(_))).count();
        for (&message, number) in sent.iter().zip(count - sent.len() + 1..) {
            let mut label = format!("m{number}");
            while self
                .state
                .gamma
                .labelled(&label)
                .is_some_and(|holder| !holder.is_forgotten && holder.term != message)
            {
                label.push('\'');
            }
            self.learn(&mut play, message, Some(label));
        }
        if let Some(turn) = play.turns.last_mut() {
            turn.to = Stock::at_turn(&self.state, &play.added);
        }
        self.set_play(Some(play));
    }

    fn learn(&mut self, play: &mut Play, term: Term, label: Option<String>) {
        for name in self.state.store.subterms([term], |_| true) {
            self.resolver.used_names.set(name, true);
        }
        if self.state.gamma.find(term).is_none() {
            let member = Member::new(term, self.state.gamma.members().next_number());
            self.change(Change::Member(Owner::Session, Some(Box::new(member))));
            play.added.push(term);
        }
        // A member that was there before the runs would keep its label after them.
        let index = self.state.gamma.index_of(term).filter(|_| play.added.contains(&term));
        if let Some((label, index)) = label.map(Rc::new).zip(index) {
            if self.state.gamma.member(index).label.is_none() {
                self.change(Change::ShowAs(Owner::Session, index, Some(label.clone())));
            }
            self.change(Change::Label(Owner::Session, Box::new((label, Some(index)))));
        }
    }

    /// A member that the user has assumed or forgotten is no longer the runs' doing.
    #[inline]
    pub(in crate::session) fn disown(&mut self, term: Term) {
        if let Some(play) = self.state.play.as_deref().filter(|play| play.added.contains(&term)) {
            let added = play.added.iter().copied().filter(|&added| added != term).collect();
            self.set_play(Some(Play { added, ..play.clone() }));
        }
    }

    /// Follows a step in the open proof. If that has finished a delivery, its run goes on.
    #[inline]
    pub(in crate::session) fn after_step(&mut self, outcome: Outcome) -> Result<Outcome, Error> {
        let pending = self.state.play.as_ref().and_then(|play| play.pending.clone());
        match (pending, &self.state.current, self.state.proofs.last()) {
            (Some(offer), Current::Complete, Some((_, proof))) => {
                let derivation = proof.theorem.derivation().clone();
                self.moving(Some(outcome), |session| session.hand_over(offer, derivation))
                    .map(Outcome::from)
            }
            _ => Ok(outcome),
        }
    }

    pub(in crate::session) fn drop_delivery(&mut self) {
        if let Some(play) = self.state.play.as_deref().filter(|play| play.pending.is_some()) {
            self.set_play(Some(Play { pending: None, ..play.clone() }));
        }
    }

    /// Ends the runs, and gives their number. An open delivery goes with them.
    pub(super) fn clear_runs(&mut self) -> Result<usize, Error> {
        let Some(play) = self.state.play.clone() else { return Ok(0) };
        if play.pending.is_some() {
            self.make_last_current();
        } else if self.state.draft().is_some() {
            let error = Diagnostic::refused(
                "the runs cannot end while a proof is open, as its steps may use their messages",
            );
            return Err(error.help("finish the proof, or `abort` it").into());
        }
        for &term in &play.added {
            self.state
                .gamma
                .index_of(term)
                .into_iter()
                .for_each(|index| self.change(Change::Forget(index)));
        }
        self.set_play(None);
        Ok(play.trace.runs().len())
    }

    /// Plays moves as `start`, `deliver` and `auto` would. It stops at one that has a type flaw, unless
    /// it `may_have_flaws`, or cannot be made; and says whether all were.
    pub(super) fn play_moves(
        &mut self,
        moves: &[Move],
        may_have_flaws: bool,
    ) -> Result<bool, Error> {
        for each in moves {
            match each {
                Move::Start(role, agents) => self.start_run(role.clone(), agents)?,
                Move::Deliver(run, values) => {
                    let offer = self.state.play.as_ref().and_then(|play| {
                        play.trace.offer(&mut self.state.store, *run, values.clone()).ok()
                    });
                    let Some(offer) =
                        offer.filter(|offer| may_have_flaws || offer.flaws().is_empty())
                    else {
                        return Ok(false);
                    };
                    let (store, prover) = self.state.prover();
                    let Some(theorem) = decide(store, prover, offer.message())? else {
                        return Ok(false);
                    };
                    self.keep_proof(None, self.state.gamma.members().clone(), theorem.clone());
                    self.hand_over(offer, theorem.derivation().clone())?;
                }
            }
        }
        Ok(true)
    }
}

/// "waits for …", or "has ended".
pub fn standing(state: &mut State, run: &Run) -> Result<String, Stop> {
    let Some(reception) = run.reception() else { return Ok("has ended".into()) };
    let mut spell =
        |term| run.instance(&mut state.store, term).map(|term| state.speller().brief(term, 400));
    let mut text = format!("waits for `{}`", spell(reception.message)?);
    for (sides, word) in
        reception.matches.iter().zip(std::iter::once(", where").chain(std::iter::repeat(" and")))
    {
        text += &format!("{word} `{} = {}`", spell(sides[0])?, spell(sides[1])?);
    }
    Ok(text)
}

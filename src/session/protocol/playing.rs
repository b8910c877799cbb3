//! Runs in the session: the kernel's trace moves them, and what they send joins Γ.

use std::rc::Rc;

use rpds::{RedBlackTreeSet, Vector};

use crate::kernel::role::Role;
use crate::kernel::trace::{Event, Offer, Refusal, Run, Trace};
use crate::kernel::{Stop, Store, Term, Theorem, limits};
use crate::language::ast::Statement;
use crate::language::blocks::RunCall;
use crate::language::diagnostic::Diagnostic;
use crate::protocol::{Move, story};
use crate::session::state::Change;
use crate::session::state::assumptions::Aliases;
use crate::session::{
    Current, Member, Members, Outcome, Owner, Reply, Result, Session, State, decide,
};

/// The runs so far. `undo` keeps each version, and they share their parts.
#[derive(Clone)]
pub struct Play {
    pub trace: Trace,
    pub turns: Vector<Turn>,
    /// The members of Γ that are there only because of the runs.
    pub added: RedBlackTreeSet<Term>,
    sent: usize,
    /// The delivery that the open proof is for.
    pub pending: Option<Offer>,
}

/// A start or a delivery: its position among the events, and Γ just before it and just after it.
pub struct Turn {
    pub event: usize,
    pub from: Stock,
    pub to: Stock,
}

/// Γ at one moment, with all that decides how the next move changes it.
#[derive(Clone, Default)]
pub struct Stock {
    pub members: Members,
    /// Members from this number on are left out.
    pub next_number: u32,
    pub aliases: Aliases,
    pub added: RedBlackTreeSet<Term>,
}

impl Stock {
    pub fn of(state: &State, play: Option<&Play>) -> Self {
        let (members, aliases) = (state.gamma.members().clone(), state.gamma.aliases().clone());
        let added = play.map(|play| play.added.clone()).unwrap_or_default();
        Self { next_number: members.next_number(), members, aliases, added }
    }
}

impl Play {
    /// The trace, once it has been told what the user has assumed since the last move.
    pub fn trace_with(&self, members: &Members) -> Trace {
        let (mut trace, told) =
            (self.trace.clone(), self.turns.last().map_or(0, |own| own.from.next_number));
        trace.assume(members.since(told).map(|member| member.term));
        trace
    }

    pub fn waiting_for(&self, pending: Option<Offer>) -> Self {
        Self { pending, ..self.clone() }
    }

    pub fn theorems(&self) -> impl Iterator<Item = &Theorem> {
        self.trace.events().iter().filter_map(|(_, event)| {
            if let Event::Delivered(_, theorem) = event { Some(theorem) } else { None }
        })
    }

    /// Every term that the runs have had to do with.
    pub fn terms(&self) -> Vec<Term> {
        let mut terms: Vec<Term> = Vec::new();
        let mut seen = 0;
        for Turn { from, .. } in &self.turns {
            terms.extend(from.members.since(seen).map(|member| member.term));
            seen = from.next_number;
        }
        let offered = self.pending.iter().flat_map(Offer::values);
        let values = offered.chain(self.trace.runs().iter().flat_map(|run| &run.values));
        terms.extend(values.map(|value| value.1));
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

    pub(super) fn start(&mut self, statement: &Statement, call: &RunCall) -> Reply {
        self.require_free_hands()?;
        let (role, agents) = self.called_run(statement, call)?;
        self.moving(None, |session| session.start_run(role, &agents))
    }

    /// Fails if a proof is open, as a move changes Γ.
    pub(in crate::session) fn require_free_hands(&self) -> Result<()> {
        let Some(offer) = self.state.play.as_ref().and_then(|play| play.pending.as_ref()) else {
            return self.require_no_open_proof();
        };
        let (message, run) = (self.state.speller().quoted(offer.message()), offer.run() + 1);
        let error = Diagnostic::failed(format!("the delivery to run {run} is still open"));
        let help = format!("prove {message}, perhaps with `auto`, or drop it with `abort`");
        Err(error.help(help).into())
    }

    /// Makes a move, and says what came of it.
    fn moving(
        &mut self,
        proof: Option<Outcome>,
        make: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Reply {
        let from = self.state.play.as_ref().map_or(0, |play| play.trace.events().len());
        let first = self.state.gamma.members().next_number();
        make(self)?;
        let assumed: Vec<Member> = self.state.gamma.members().since(first).cloned().collect();
        let mut broken = Vec::new();
        if let Some(play) = self.state.play.clone().filter(|_| !self.is_terse) {
            let (claims, (store, prover)) = (self.state.protocol.claims(), self.state.prover());
            let (breaches, _) = story::breaches(store, prover, &play.trace, &claims)?;
            broken.extend(breaches.iter().map(|(claim, _)| claim.number));
        }
        Ok(Outcome::Moved { proof: proof.map(Box::new), from, assumed, broken })
    }

    /// Makes one move on the trace. What it sends joins Γ.
    fn take_turn(
        &mut self,
        make: impl FnOnce(&mut Store, &mut Trace) -> Result<Vec<Term>, Refusal>,
    ) -> Result<()> {
        let agents = self.agents();
        let mut play = self.state.play.as_deref().cloned().unwrap_or_else(|| {
            let (turns, added, sent, pending) = Default::default();
            Play { trace: Trace::by_hand(agents.clone()), turns, added, sent, pending }
        });
        let (event, from) = (play.trace.events().len(), Stock::of(&self.state, Some(&play)));
        if play.turns.is_empty() {
            agents.all().for_each(|agent| self.learn(&mut play, agent, None));
        }
        (play.trace, play.pending) = (play.trace_with(self.state.gamma.members()), None);
        let sent = make(&mut self.state.store, &mut play.trace)?;
        self.learn_sent(&mut play, &sent);
        let to = Stock::of(&self.state, Some(&play));
        play.turns.push_back_mut(Turn { event, from, to });
        self.set_play(Some(play));
        Ok(())
    }

    fn start_run(&mut self, role: Rc<Role>, agents: &[Term]) -> Result<()> {
        let started = self.state.play.as_ref().map_or(0, |play| play.trace.runs().len());
        if started >= limits::STARTED_RUNS {
            return Err(Stop::StartedRuns.into());
        }
        self.take_turn(|store, trace| trace.start(store, role, agents))
    }

    fn hand_over(&mut self, offer: &Offer, theorem: Theorem) -> Result<()> {
        self.take_turn(|store, trace| trace.deliver(store, offer, theorem))
    }

    /// Messages are labelled `m1`, `m2`, …, in the order in which they are sent.
    fn learn_sent(&mut self, play: &mut Play, sent: &[Term]) {
        for &message in sent {
            play.sent += 1;
            let mut label = format!("m{}", play.sent);
            let is_rival = |holder: &Member| !holder.is_forgotten && holder.term != message;
            while self.state.gamma.labelled(&label).is_some_and(is_rival) {
                label.push('\'');
            }
            self.learn(play, message, Some(label));
        }
    }

    fn learn(&mut self, play: &mut Play, term: Term, label: Option<String>) {
        for name in self.state.store.subterms([term], |_| true) {
            self.resolver.used_names.set(name, true);
        }
        if self.state.gamma.find(term).is_none() {
            self.member_for(term);
            play.added.insert_mut(term);
        }
        // A member that was there before the runs would keep its label after them.
        let index = self.state.gamma.index_of(term).filter(|_| play.added.contains(&term));
        if let Some((label, index)) = label.map(Rc::new).zip(index) {
            self.label_member(Owner::Session, index, label);
        }
    }

    /// A member that the user has assumed or forgotten is no longer the runs' doing.
    #[inline]
    pub(in crate::session) fn disown(&mut self, term: Term) {
        if let Some(play) = self.state.play.as_deref().filter(|play| play.added.contains(&term)) {
            self.set_play(Some(Play { added: play.added.remove(&term), ..play.clone() }));
        }
    }

    /// Follows a step in the open proof. If that has finished a delivery, its run goes on.
    #[inline]
    pub(in crate::session) fn after_step(&mut self, outcome: Outcome) -> Reply {
        let pending = self.state.play.as_ref().and_then(|play| play.pending.clone());
        match (pending, &self.state.current, self.state.proofs.last()) {
            (Some(offer), Current::Complete, Some((_, proof))) => {
                let theorem = proof.theorem.clone();
                self.moving(Some(outcome), |session| session.hand_over(&offer, theorem))
            }
            _ => Ok(outcome),
        }
    }

    pub(in crate::session) fn drop_delivery(&mut self) {
        if let Some(play) = self.state.play.as_deref().filter(|play| play.pending.is_some()) {
            self.set_play(Some(play.waiting_for(None)));
        }
    }

    /// Ends the runs, and gives their number. An open delivery goes with them.
    pub(super) fn clear_runs(&mut self) -> Result<usize> {
        let Some(play) = self.state.play.clone() else { return Ok(0) };
        if play.pending.is_some() {
            self.make_last_current();
        } else if self.state.draft().is_some() {
            let message =
                "the runs cannot end while a proof is open, as its steps may use their messages";
            return Err(Diagnostic::refused(message)
                .help("finish the proof, or `abort` it")
                .into());
        }
        for &term in &play.added {
            if let Some(index) = self.state.gamma.index_of(term) {
                self.change(Change::Forget(index));
            }
        }
        self.set_play(None);
        Ok(play.trace.runs().len())
    }

    /// Plays moves as `start`, `deliver` and `auto` would, up to one that cannot be made; and says whether all were.
    pub(super) fn play_moves(&mut self, moves: &[Move]) -> Result<bool> {
        for each in moves {
            match each {
                Move::Start(role, agents) => self.start_run(role.clone(), agents)?,
                Move::Deliver(run, values) => {
                    let offer = self.state.play.as_ref().and_then(|play| {
                        play.trace.offer(&mut self.state.store, *run, values.clone()).ok()
                    });
                    let Some(offer) = offer else { return Ok(false) };
                    let (store, prover) = self.state.prover();
                    let Some(theorem) = decide(store, prover, offer.message())? else {
                        return Ok(false);
                    };
                    self.keep_proof(None, self.state.gamma.members().clone(), theorem.clone());
                    self.hand_over(&offer, theorem)?;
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
    for (at, sides) in reception.matches.iter().enumerate() {
        let word = if at == 0 { ", where" } else { " and" };
        text += &format!("{word} `{} = {}`", spell(sides[0])?, spell(sides[1])?);
    }
    Ok(text)
}

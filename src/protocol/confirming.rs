//! Playing what the search proposes, on a trace of the kernel.

use super::search::Plan;
use super::story::{self, Story};
use super::verdicts::Attack;
use super::{Move, moves};
use crate::deduce::search::Prover;
use crate::kernel::model::{Model, NumberedClaim, Scope};
use crate::kernel::trace::{Breach, Refusal, Trace};
use crate::kernel::{Store, Term};

/// Plays moves from the start of a model. Many claims often fall to the same ones, so it keeps those it has played.
pub struct Rehearsal<'a> {
    model: &'a Model,
    start: Trace,
    prover: Prover,
    played: Vec<Played>,
}

struct Played {
    moves: Vec<Move>,
    /// None, if some move cannot be made.
    trace: Option<Trace>,
    /// What the runs sent, in order.
    sent: Vec<Term>,
    story: Option<Story>,
}

/// How many of the latest lists of moves are kept.
const KEPT: usize = 16;

impl<'a> Rehearsal<'a> {
    pub fn new(model: &'a Model, scope: &Scope) -> Self {
        let prover = Prover::over(model.knowledge());
        Self { model, start: Trace::within(model, scope), prover, played: Vec::new() }
    }

    /// The prover for the model's knowledge.
    pub fn prover(&mut self) -> &mut Prover {
        self.prover.gamma.truncate(self.model.knowledge().len());
        &mut self.prover
    }

    /// The attack that a plan is, if it is one, without the moves that it can do without.
    pub fn confirm(
        &mut self,
        store: &mut Store,
        plan: &Plan,
        claim: &NumberedClaim,
    ) -> Result<Option<Attack>, Refusal> {
        let (roles, mut left_out, mut needed) = (self.model.roles(), Vec::new(), Vec::new());
        let mut best = moves(store, roles, plan, &[])?;
        // A move can go only if all the later ones of its run have gone.
        for (position, own) in plan.moves.iter().enumerate().rev() {
            if needed.contains(&own.run) {
                continue;
            }
            let fewer = moves(store, roles, plan, &[&left_out[..], &[position]].concat())?;
            if fewer.len() < best.len() && self.breach(store, &fewer, claim)?.is_some() {
                left_out.push(position);
                best = fewer;
            } else {
                needed.push(own.run);
            }
        }
        self.attack(store, best, claim)
    }

    /// The attack that some moves are, if they are one.
    pub fn attack(
        &mut self,
        store: &mut Store,
        moves: Vec<Move>,
        claim: &NumberedClaim,
    ) -> Result<Option<Attack>, Refusal> {
        let Some(breach) = self.breach(store, &moves, claim)? else { return Ok(None) };
        let at = self.play(store, &moves)?;
        let (model, played) = (self.model, &mut self.played[at]);
        let story = match &played.story {
            Some(story) => story,
            None => {
                let gamma = model.knowledge().iter().chain(&played.sent).copied();
                let story = Story::of(store, model.roles(), breach.trace(), gamma)?;
                played.story.insert(story.with_plain_labels(model.knowledge()))
            }
        };
        let story = story.clone().with_breaches(store, &[(claim, breach.clone())])?;
        Ok(Some(Attack { moves, breach, story, has_fewest_runs: false }))
    }

    fn breach(
        &mut self,
        store: &mut Store,
        moves: &[Move],
        claim: &NumberedClaim,
    ) -> Result<Option<Breach>, Refusal> {
        let at = self.play(store, moves)?;
        let Some(trace) = &self.played[at].trace else { return Ok(None) };
        let (mut found, _) = story::breaches(store, &mut self.prover, trace, [claim])?;
        Ok(found.pop().map(|own| own.1))
    }

    /// Where the result of these moves is among those kept. The prover then has all that they sent.
    fn play(&mut self, store: &mut Store, moves: &[Move]) -> Result<usize, Refusal> {
        let known = self.model.knowledge().len();
        if let Some(at) = self.played.iter().position(|own| own.moves == moves) {
            if self.prover.gamma.members()[known..] != self.played[at].sent {
                self.prover.gamma.truncate(known);
                self.prover.gamma.extend(self.played[at].sent.iter().copied());
            }
            return Ok(at);
        }
        let trace = match self.trace(store, moves) {
            Err(Refusal::Stop(stop)) => return Err(stop.into()),
            trace => trace.ok(),
        };
        self.played.truncate(KEPT);
        let sent = self.prover.gamma.members()[known..].into();
        self.played.insert(0, Played { moves: moves.into(), trace, sent, story: None });
        Ok(0)
    }

    fn trace(&mut self, store: &mut Store, moves: &[Move]) -> Result<Trace, Refusal> {
        let (mut trace, prover) = (self.start.clone(), self.prover());
        for each in moves {
            let sent = match each {
                Move::Start(role, agents) => trace.start(store, role.clone(), agents)?,
                Move::Deliver(run, values) => {
                    let offer = trace.offer(store, *run, values.clone()).or(Err(Refusal::Stale))?;
                    let theorem = story::derive(store, prover, offer.message())?;
                    trace.deliver(store, &offer, theorem.ok_or(Refusal::Theorem)?)?
                }
            };
            prover.gamma.extend(sent);
        }
        Ok(trace)
    }
}

//! Playing what the search proposes: to confirm it, and for `replay`.

use crate::language::ast::Statement;
use crate::language::diagnostic::{Diagnostic, Span};
use crate::protocol::search::Plan;
use crate::protocol::{self, Move, NumberedClaim};
use crate::session::protocol::{Attack, News, Scope};
use crate::session::state::{Change, Current};
use crate::session::{Error, Session};
use std::rc::Rc;

impl Session {
    /// The attack that a plan is, if it is one, without the moves that it can do without.
    pub(super) fn confirm(
        &mut self,
        plan: &Plan,
        claim: &NumberedClaim,
        scope: &Scope,
    ) -> Result<Option<Attack>, Error> {
        let (roles, mut left_out) = (self.state.protocol.roles.clone(), Vec::new());
        let attempt = |session: &mut Self, left_out: &[usize]| {
            let moves = protocol::moves(&mut session.state.store, &roles, plan, left_out)?;
            session.rehearse(moves, claim, scope.is_untyped)
        };
        let Some(mut attack) = attempt(self, &[])? else { return Ok(None) };
        for position in (0..plan.moves.len()).rev() {
            let is_last = (position + 1..plan.moves.len()).all(|later| {
                plan.moves[later].run != plan.moves[position].run || left_out.contains(&later)
            });
            if is_last
                && let Some(shorter) = attempt(self, &[&left_out[..], &[position]].concat())?
                && shorter.moves.len() < attack.moves.len()
            {
                left_out.push(position);
                attack = shorter;
            }
        }
        Ok(Some(attack))
    }

    /// Plays some moves as `replay` would, sees if they break a claim, and takes them all back.
    fn rehearse(
        &mut self,
        moves: Vec<Move>,
        claim: &NumberedClaim,
        may_have_flaws: bool,
    ) -> Result<Option<Attack>, Error> {
        self.change(Change::OwnGamma(None));
        self.change(Change::Current(Box::new(Current::None)));
        let played = self.clear_runs().and_then(|_| self.play_moves(&moves, may_have_flaws));
        let story = played.and_then(|is_whole| {
            (is_whole && !moves.is_empty())
                .then(|| self.story(Some(std::slice::from_ref(claim))))
                .transpose()
        });
        self.journal.roll_back(&mut self.state);
        if story.is_err() {
            self.state.forget_work();
        }
        Ok(story?.filter(|story| !story.broken.is_empty()).map(|story| Attack {
            moves,
            story,
            has_fewest_runs: true,
        }))
    }

    /// The latest attack that was found on a claim, or on any.
    pub(in crate::session::protocol) fn found_attack(
        &self,
        statement: &Statement,
        span: Option<Span>,
    ) -> Result<Rc<Attack>, Diagnostic> {
        let claims = span.map(|span| self.claims_called(statement, span)).transpose()?;
        let is_it = |attack: &&Rc<Attack>| {
            claims.as_ref().is_none_or(|claims| {
                claims.iter().any(|claim| claim.number == attack.claim().number)
            })
        };
        self.state.attacks.iter().find(is_it).cloned().ok_or_else(|| {
            let error = match span {
                Some(span) => Diagnostic::failed("no attack on that claim has been found")
                    .at(span, "this claim"),
                None => Diagnostic::failed("no attack on these roles has been found"),
            };
            error.help("`attack 2` looks for one with up to two runs")
        })
    }

    pub(in crate::session::protocol) fn replay(
        &mut self,
        statement: &Statement,
        span: Option<Span>,
    ) -> Result<News, Error> {
        let attack = self.found_attack(statement, span)?;
        self.clear_runs()?;
        self.require_no_open_proof()?;
        let claims = [attack.claim().clone()];
        let story =
            self.play_moves(&attack.moves, true)?.then(|| self.story(Some(&claims))).transpose()?;
        let story = story.filter(|story| !story.broken.is_empty()).ok_or_else(|| {
            Diagnostic::failed("the attack no longer works, as Γ has changed since it was found")
                .help("`attack` searches again, and `undo` steps back")
        })?;
        // The proof that a secret leaks is one to study too, if Γ alone gives it.
        for leak in story
            .broken
            .iter()
            .filter(|broken| broken.claim.claim.property.despite().is_empty())
            .filter_map(|broken| broken.leak.clone())
        {
            self.keep_proof(None, leak.members, leak.theorem);
        }
        self.make_last_current();
        Ok(News::Replayed(story))
    }
}

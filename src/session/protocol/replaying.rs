//! `replay`: an attack that was found, played with the commands that a user has.

use std::rc::Rc;

use crate::kernel::model::NumberedClaim;
use crate::language::ast::Statement;
use crate::language::diagnostic::{Diagnostic, Span};
use crate::protocol::verdicts::Attack;
use crate::session::{Outcome, Reply, Result, Session};

impl Session {
    /// The latest attack that was found on a claim, or on any.
    pub(super) fn found_attack(
        &self,
        statement: &Statement,
        span: Option<Span>,
    ) -> Result<Rc<Attack>, Diagnostic> {
        let claims = span.map(|span| self.claims_called(statement, span)).transpose()?;
        let is_it = |attack: &&Rc<Attack>| {
            let is_own = |claim: &NumberedClaim| claim.number == attack.claim().number;
            claims.as_ref().is_none_or(|claims| claims.iter().any(is_own))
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

    pub(super) fn replay(&mut self, statement: &Statement, span: Option<Span>) -> Reply {
        let attack = self.found_attack(statement, span)?;
        self.clear_runs()?;
        self.require_no_open_proof()?;
        let claims = [attack.claim().clone()];
        let story =
            self.play_moves(&attack.moves)?.then(|| self.story(Some(&claims))).transpose()?;
        let story = story.filter(|story| !story.broken.is_empty()).ok_or_else(|| {
            Diagnostic::failed("the attack no longer works, as Γ has changed since it was found")
                .help("`attack` searches again, and `undo` steps back")
        })?;
        // The proof that a secret leaks is one to study too, if Γ alone gives it.
        let plain = story.broken.iter().filter(|own| own.claim.claim.property.despite().is_empty());
        for leak in plain.filter_map(|broken| broken.leak.clone()) {
            self.keep_proof(None, self.state.gamma.members().clone(), leak.theorem);
        }
        self.make_last_current();
        Ok(Outcome::Replayed(story.into()))
    }
}

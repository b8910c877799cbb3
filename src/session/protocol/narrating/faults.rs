//! Why a narration has no translation, and what to add to it.

use super::Reading;
use crate::kernel::term::{Symbol, Term};
use crate::language::diagnostic::{Diagnostic, listed};
use crate::protocol::narration::{self, Fault, GoalKind, Lack, Narration, Repair};
use crate::session::{Error, Session};

impl Session {
    fn participant_name(&self, narration: &Narration, position: usize) -> &str {
        self.state.store.name_text(narration.participants[position].name).unwrap_or_default()
    }

    pub(super) fn narration_error(&mut self, reading: &Reading, fault: Fault) -> Error {
        let (narration, speller) = (&reading.narration, self.state.speller());
        let name = |position| format!("`{}`", self.participant_name(narration, position));
        let (error, lack) = match fault {
            Fault::Stop(stop) => return stop.into(),
            Fault::Unsendable(position, lack) => {
                let sender = name(lack.participant);
                let message = format!("{sender} cannot build message {}", position + 1);
                let label = format!("Γ is what {sender} has by now");
                (Diagnostic::refused(message).at(reading.messages[position], label), lack)
            }
            Fault::Unagreed(goal, before, lack) => {
                let (own, term) = (name(lack.participant), speller.quoted(lack.term));
                let when = before.map_or("at its end".into(), |position| {
                    format!("when it sends message {}, the last that counts here", position + 1)
                });
                let error = Diagnostic::refused(format!("{own} cannot compute {term} {when}"))
                    .at(reading.goals[goal], format!("Γ is what {own} has by then"))
                    .help("the two can only agree on what both have");
                (error, lack)
            }
            Fault::Unknown(goal) | Fault::Unheard(goal) => {
                let at = reading.goals[goal];
                return match narration.goals[goal].kind {
                    GoalKind::Secret { term, .. } => {
                        Diagnostic::refused(format!("no participant can compute {}", speller.quoted(term)))
                            .at(at, "so nobody can claim that it is secret")
                            .help("check its spelling, and that someone `generates` it or `knows` it")
                    }
                    GoalKind::Agreement { verifier, peer, .. } => {
                        let (verifier, peer) = (name(verifier), name(peer));
                        Diagnostic::refused(format!("no message from {peer} leads to {verifier}"))
                            .at(at, format!("so {verifier} learns nothing of {peer}"))
                            .help("the one who is convinced comes first: in `B authenticates A`, B hears from A")
                    }
                }
                .into();
            }
            Fault::Inexpressible(position) => {
                let message = format!("what {} computes cannot be put as a role", name(position));
                return Diagnostic::refused(message)
                    .help("write the roles yourself, with `role`")
                    .into();
            }
        };
        self.explained(narration, error, &lack).unwrap_or_else(|stop| stop)
    }

    /// The error with its reason, and the lines that would mend the narration.
    fn explained(
        &mut self,
        narration: &Narration,
        mut error: Diagnostic,
        lack: &Lack,
    ) -> Result<Error, Error> {
        let reason = lack.reason(&mut self.state.store)?;
        let [first, later] = narration::repairs(&mut self.state.store, narration, lack)?;
        let own = self.participant_name(narration, lack.participant);
        let store = &self.state.store;
        let names = || first.iter().filter_map(|own| Some((own.term, store.name_text(own.term)?)));
        let is_number = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
        let parts = store.subterms([lack.term], |_| true);
        let is_base = |name| {
            parts
                .iter()
                .any(|&part| store.binary(part, Symbol::POWER).is_some_and(|own| own[0] == name))
        };
        if let Some((_, word)) = names().find(|name| is_number(name.1)) {
            let mut error = Error::from(error.help(format!(
                "`{word}` is a name like any other; for the number that everyone knows, write `'{word}'`"
            )));
            error.0.reason = Some(reason);
            return Ok(error);
        }
        let is_public = |name| is_base(name) || self.state.gamma.find(name).is_some();
        if let Some((_, word)) = names().find(|name| is_public(name.0)) {
            error = error.help(format!(
                "if everyone knows `{word}`, declare `fun {word}/0` before the block, and do not `assume` it: that tells only the intruder"
            ));
        }
        if first.is_empty() {
            error = error.help(format!(
                "no `knows` or `generates` line can mend this: `{own}` must first receive what another generates, in a form that it can open"
            ));
        } else {
            error = error.help(format!("add {}", self.repair_lines(narration, &first)));
        }
        if !later.is_empty() {
            error = error.help(format!("the rest needs {}", self.repair_lines(narration, &later)));
        }
        let name_of = |repair: &Repair| self.state.store.name_text(repair.term);
        if let Some(name) = first.iter().filter(|repair| repair.is_fresh).find_map(name_of) {
            error = error.help(format!(
                "if `{name}` is the same in every run, write `{own} knows {name}` instead"
            ));
        } else if let Some(name) = first.iter().find_map(name_of) {
            error = error.help(format!(
                "if `{name}` is new in each run, write `{own} generates {name}` instead"
            ));
        }
        let messages = narration.messages.iter().map(|message| message.term);
        let parts = self.state.store.subterms(messages, |_| true);
        let is_key = |repair: &&Repair| {
            let locks = |&part: &Term| {
                self.state
                    .store
                    .binary(part, Symbol::ENC)
                    .is_some_and(|[_, key]| key == repair.term)
            };
            !repair.is_fresh && parts.iter().any(locks)
        };
        if let Some(name) = first.iter().chain(&later).filter(is_key).find_map(name_of) {
            error = error.help(format!(
                "but a plain key such as `{name}` is the same for all agents, dishonest ones too. Say whose it is: `k(A, B)` after `fun k/2 private`, or `pk(B)` after `theory pki`"
            ));
        }
        let mut error = Error::from(error);
        error.0.reason = Some(reason);
        Ok(error)
    }

    fn repair_lines(&self, narration: &Narration, repairs: &[Repair]) -> String {
        let mut lines: Vec<(String, Vec<String>)> = Vec::new();
        for &Repair { participant, term, is_fresh } in repairs {
            let verb = if is_fresh { "generates" } else { "knows" };
            let start = format!("{} {verb}", self.participant_name(narration, participant));
            let term = self.state.speller().whole(term);
            match lines.iter_mut().find(|line| line.0 == start) {
                Some(line) => line.1.push(term),
                None => lines.push((start, vec![term])),
            }
        }
        let lines = lines.iter().map(|(start, terms)| format!("`{start} {}`", terms.join(", ")));
        listed(&lines.collect::<Vec<_>>(), "and")
    }
}

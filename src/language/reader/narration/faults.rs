//! Why a narration has no translation, and what to add to it.

use indexmap::IndexMap;

use super::Reading;
use crate::kernel::{Stop, Symbol, Term};
use crate::language::diagnostic::{Diagnostic, listed};
use crate::language::reader::Unread;
use crate::language::slips::{MOST_CHECKED, are_alike, glued};
use crate::protocol::narration::{self, Fault, GoalKind, Lack, Repair};

impl Reading<'_, '_> {
    pub(super) fn error(&mut self, fault: Fault) -> Unread {
        let (narration, speller) = (&self.narration, self.reader.speller());
        let name = |position| format!("`{}`", self.name_of(position));
        let (error, lack) = match fault {
            Fault::Stop(stop) => return stop.into(),
            Fault::Unsendable(position, lack) => {
                let sender = name(lack.participant);
                let message = format!("{sender} cannot build message {}", position + 1);
                let label = format!("Γ is what {sender} has by now");
                (Diagnostic::refused(message).at(self.places.messages[position], label), lack)
            }
            Fault::Unagreed(goal, before, lack) => {
                let (own, term) = (name(lack.participant), speller.quoted(lack.term));
                let when = before.map_or("at its end".into(), |position| {
                    format!("when it sends message {}, the last that counts here", position + 1)
                });
                let error = Diagnostic::refused(format!("{own} cannot compute {term} {when}"))
                    .at(self.places.goals[goal], format!("Γ is what {own} has by then"))
                    .help("the two can only agree on what both have");
                (error, lack)
            }
            Fault::Unclaimable(goal) => {
                let at = self.places.goals[goal];
                return match narration.goals[goal].kind {
                    GoalKind::Secret { term, .. } => {
                        Diagnostic::refused(format!("no participant can compute {}", speller.quoted(term)))
                            .at(at, "so nobody can claim that it is secret")
                            .help(self.slip(term).unwrap_or("check its spelling, and that someone `generates` it or `knows` it".into()))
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
                let error = Diagnostic::refused(message);
                return error.help("write the roles yourself, with `role`").into();
            }
        };
        self.explained(error, &lack).unwrap_or_else(Unread::Stop)
    }

    /// The error with its reason, and the lines that would mend the narration.
    fn explained(&mut self, mut error: Diagnostic, lack: &Lack) -> Result<Unread, Stop> {
        let reason = lack.reason(self.reader.store)?;
        let [first, later] = narration::repairs(self.reader.store, &self.narration, lack)?;
        error.help.extend(self.advice(lack, &first, &later));
        Ok(Unread::Underivable(Box::new((error, reason))))
    }

    fn advice(&self, lack: &Lack, first: &[Repair], later: &[Repair]) -> Vec<String> {
        let (store, own) = (&*self.reader.store, self.name_of(lack.participant));
        let name_of = |repair: &Repair| store.name_text(repair.term);
        let parts = store.subterms(self.narration.messages.iter().map(|own| own.term), |_| true);
        // To add a line for a name that is a slip would only hide the slip.
        if let Some(slip) = first.iter().take(MOST_CHECKED).find_map(|own| self.slip(own.term)) {
            return vec![slip];
        }
        let mut checked = later.iter().take(MOST_CHECKED).enumerate();
        let slip = checked.find_map(|(at, own)| Some((at, self.slip(own.term)?)));
        let later = &later[..slip.as_ref().map_or(later.len(), |slip| slip.0)];
        let stands_in = |head, at: usize, name: Term| {
            parts.iter().any(|&part| store.binary(part, head).is_some_and(|args| args[at] == name))
        };
        let mut help = Vec::new();
        let is_public = |repair: &&Repair| {
            stands_in(Symbol::POWER, 0, repair.term) || self.setting.gamma.contains(&repair.term)
        };
        if let Some(word) = first.iter().filter(is_public).find_map(name_of) {
            help.push(format!(
                "if everyone knows `{word}`, declare `fun {word}/0` before the block, and do not `assume` it: that tells only the intruder"
            ));
        }
        help.push(match first {
            [] => format!(
                "no `knows` or `generates` line can mend this: `{own}` must first receive what another generates, in a form that it can open"
            ),
            _ => format!("add {}", self.repair_lines(first)),
        });
        if !later.is_empty() {
            help.push(format!("the rest needs {}", self.repair_lines(later)));
        }
        if let Some(name) = first.iter().filter(|repair| repair.is_fresh).find_map(name_of) {
            let line = format!("`{own} knows {name}`");
            help.push(format!("if `{name}` is the same in every run, write {line} instead"));
        } else if let Some(name) = first.iter().find_map(name_of) {
            let line = format!("`{own} generates {name}`");
            help.push(format!("if `{name}` is new in each run, write {line} instead"));
        }
        let is_key = |repair: &&Repair| !repair.is_fresh && stands_in(Symbol::ENC, 1, repair.term);
        if let Some(name) = first.iter().chain(later).filter(is_key).find_map(name_of) {
            help.push(format!(
                "but a plain key such as `{name}` is the same for all agents, dishonest ones too. Say whose it is: `k(A, B)` after `fun k/2 private`, or `pk(B)` after `theory pki`"
            ));
        }
        help.extend(slip.map(|slip| slip.1));
        help
    }

    /// What is wrong with a name that nobody has, if it looks like a slip.
    fn slip(&self, name: Term) -> Option<String> {
        let (store, narration) = (&*self.reader.store, &self.narration);
        let word = store.name_text(name)?;
        if word.bytes().all(|byte| byte.is_ascii_digit()) {
            return Some(format!(
                "`{word}` is a name like any other; for the number that everyone knows, write `'{word}'`"
            ));
        }
        let declared = narration.participants.iter().flat_map(|own| {
            own.generates.iter().map(|made| made.0).chain([own.name]).chain(own.knows.clone())
        });
        // Of two names that nobody has, the first is taken to be right.
        let sent = store.subterms(narration.messages.iter().map(|own| own.term), |_| true);
        let earlier = sent.into_iter().take_while(|&own| own != name);
        let declared = store.subterms(declared, |_| true);
        if declared.contains(&name) {
            return None;
        }
        let names = declared.into_iter().chain(earlier);
        let meant = names.filter_map(|own| store.name_text(own)).find(|own| are_alike(own, word));
        glued(word).or(meant.map(|meant| {
            format!("`{word}` is another name than `{meant}`: did you mean `{meant}`?")
        }))
    }

    fn repair_lines(&self, repairs: &[Repair]) -> String {
        let mut lines = IndexMap::<String, Vec<String>>::new();
        for &Repair { participant, term, is_fresh } in repairs {
            let verb = if is_fresh { "generates" } else { "knows" };
            let start = format!("{} {verb}", self.name_of(participant));
            lines.entry(start).or_default().push(self.reader.speller().whole(term));
        }
        let lines = lines.iter().map(|(start, terms)| format!("`{start} {}`", terms.join(", ")));
        listed(lines, "and")
    }
}

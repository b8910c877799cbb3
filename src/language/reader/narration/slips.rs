//! Slips in a narration that would leave its claims secure for no good reason.

use indexmap::IndexSet;

use super::Reading;
use crate::kernel::term::Term;
use crate::language::diagnostic::{Diagnostic, Span, clip};
use crate::protocol::narration::{GoalKind, Translation};

impl Reading<'_, '_> {
    pub(super) fn warn_of_translation(&mut self, translation: &Translation) {
        let (narration, speller) = (&self.narration, self.reader.speller());
        let (store, mut warnings) = (speller.store, Vec::new());
        for shut in &translation.shut {
            let name = self.name_of(shut.participant);
            let is_foreign =
                |part| narration.maker(part).is_some_and(|maker| maker.0 != shut.participant);
            let [key, part] = [shut.key, shut.part].map(|term| speller.quoted(term));
            let advice = if store.subterms([shut.key], |_| true).into_iter().any(is_foreign) {
                format!("It never gets {key}.")
            } else {
                format!("If it should, add `{name} knows {}`.", speller.whole(shut.key))
            };
            let swapped = shut.swapped.map_or(String::new(), |known| {
                format!(" It has {}, which is not {key}.", speller.quoted(known))
            });
            let message = format!(
                "`{name}` cannot open or check {part}, so verdicts may mislead.{swapped} {advice}"
            );
            warnings.push((self.messages[shut.message], message));
            for &(goal, _) in translation.unclaimed.iter().filter(|own| own.1 == shut.participant) {
                if let GoalKind::Secret { term, .. } = narration.goals[goal].kind
                    && store.contains(shut.part, term)
                {
                    let term = speller.quoted(term);
                    let message = format!(
                        "`{name}` makes no claim on {term}, which it receives only inside {part}."
                    );
                    warnings.push((self.goals[goal], message));
                }
            }
        }
        for &(goal, participant, term) in &translation.unnamed {
            let (name, term) = (self.name_of(participant), speller.quoted(term));
            let message =
                format!("`{name}` never has {term}, so its claim is not made despite that.");
            warnings.push((self.goals[goal], message));
        }
        warnings.into_iter().for_each(|(span, message)| self.reader.warn(span, message));
    }

    /// Warns of each name in what insiders know that is no participant, and that the user has not made public.
    pub(super) fn warn_of_plain_names(&mut self, known: &[(Term, Span)]) {
        let (narration, setting) = (&self.narration, &self.setting);
        let mut seen: IndexSet<Term> = setting.gamma.iter().copied().collect();
        for term in setting.roles.iter().flat_map(|role| role.inside()) {
            seen.swap_remove(term);
        }
        seen.extend(
            narration.parameters().chain(narration.trusted.clone()).chain(setting.agents.all()),
        );
        for &(term, span) in known {
            for name in self.reader.store.subterms([term], |_| true) {
                if let Some(word) = self.reader.store.name_text(name).filter(|_| seen.insert(name))
                {
                    let message = format!(
                        "`{word}` is a plain name, the same for all agents, so a dishonest one in this role has it too. A key for two agents is `k(A, B)`, after `fun k/2 private`. If `{word}` is public, declare `fun {word}/0` before the block."
                    );
                    self.reader.warn(span, message);
                }
            }
        }
    }

    /// Fails if a name after `despite` occurs nowhere else, for to give it away would change nothing.
    pub(super) fn check_despite(&self) -> Result<(), Diagnostic> {
        let (narration, store) = (&self.narration, &*self.reader.store);
        if self.given_away.is_empty() {
            return Ok(());
        }
        let mut roots: Vec<_> = narration.messages.iter().map(|message| message.term).collect();
        for own in &narration.participants {
            roots.extend(own.generates.iter().map(|made| made.0).chain([own.name]));
            roots.extend(&own.knows);
        }
        roots.extend(narration.trusted.iter().chain(self.setting.gamma));
        roots.extend(self.setting.agents.all());
        let used: IndexSet<Term> = store.subterms(roots, |_| true).into_iter().collect();
        for &(term, span) in &self.given_away {
            let parts = store.subterms([term], |_| true);
            let mut unused = parts.into_iter().filter(|part| !used.contains(part));
            if let Some(word) = unused.find_map(|part| store.name_text(part)) {
                let message = format!("`{}` occurs nowhere else in the protocol", clip(word, 40));
                return Err(Diagnostic::refused(message)
                    .at(span, "so to give this away changes nothing")
                    .did_you_mean(word, used.iter().filter_map(|&name| store.name_text(name)))
                    .help("after `despite`, write a term as the other lines do, such as `sk(B)`"));
            }
        }
        Ok(())
    }
}

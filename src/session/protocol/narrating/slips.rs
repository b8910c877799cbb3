//! Slips in a narration that would leave its claims secure for no good reason.

use super::Reading;
use crate::language::ast::Statement;
use crate::language::diagnostic::{Diagnostic, Warning, clip};
use crate::protocol::narration::{GoalKind, Translation};
use crate::session::Session;

impl Session {
    pub(super) fn warn_of_shut_parts(&mut self, reading: &Reading, translation: &Translation) {
        let (narration, store) = (&reading.narration, &self.state.store);
        for shut in &translation.shut {
            let (name, speller) = (&translation.roles[shut.participant].name, self.state.speller());
            let is_foreign =
                |part| narration.maker(part).is_some_and(|maker| maker.0 != shut.participant);
            let key = speller.quoted(shut.key);
            let advice = if store.subterms([shut.key], |_| true).into_iter().any(is_foreign) {
                format!("It never gets {key}.")
            } else {
                format!("If it should, add `{name} knows {}`.", speller.whole(shut.key))
            };
            let swapped = shut.swapped.map_or(String::new(), |known| {
                format!(" It has {}, which is not {key}.", speller.quoted(known))
            });
            let part = speller.quoted(shut.part);
            let message = format!(
                "`{name}` cannot open or check {part}, so verdicts may mislead.{swapped} {advice}"
            );
            self.warnings.push(Warning { message, span: reading.messages[shut.message] });
            for &(goal, _) in translation.unclaimed.iter().filter(|own| own.1 == shut.participant) {
                if let GoalKind::Secret { term, .. } = narration.goals[goal].kind
                    && store.contains(shut.part, term)
                {
                    let message = format!(
                        "`{name}` makes no claim on {}, which it receives only inside {part}.",
                        speller.quoted(term)
                    );
                    self.warnings.push(Warning { message, span: reading.goals[goal] });
                }
            }
        }
    }

    /// Fails if a name after `despite` occurs nowhere else, for to give it away would change nothing.
    pub(super) fn check_despite(
        &mut self,
        statement: &Statement,
        reading: &Reading,
    ) -> Result<(), Diagnostic> {
        let agents = self.agents();
        let (narration, store) = (&reading.narration, &self.state.store);
        if reading.given_away.is_empty() {
            return Ok(());
        }
        let mut roots: Vec<_> = narration.messages.iter().map(|message| message.term).collect();
        for own in &narration.participants {
            roots.extend(own.generates.iter().map(|made| made.0).chain([own.name]));
            roots.extend(&own.knows);
        }
        roots.extend(&narration.trusted);
        roots.extend(agents.all());
        roots.extend(self.state.gamma.members().terms());
        let used = store.subterms(roots, |_| true);
        for &(term, node) in &reading.given_away {
            let parts = store.subterms([term], |_| true);
            let mut unused = parts.into_iter().filter(|part| !used.contains(part));
            if let Some(word) = unused.find_map(|part| store.name_text(part)) {
                let message = format!("`{}` occurs nowhere else in the protocol", clip(word, 40));
                return Err(Diagnostic::refused(message)
                    .at(statement.node(node).span, "so to give this away changes nothing")
                    .did_you_mean(word, used.iter().filter_map(|&name| store.name_text(name)))
                    .help("after `despite`, write a term as the other lines do, such as `sk(B)`"));
            }
        }
        Ok(())
    }
}

//! Slips in a narration that would make its verdicts mislead.

use indexmap::{IndexMap, IndexSet};

use super::Reading;
use crate::kernel::Term;
use crate::language::blocks::{NarrationLine, SECURE_CHANNEL};
use crate::language::diagnostic::{Diagnostic, Result, Span, Warning, clip};
use crate::language::lexer::is_double_arrow;
use crate::protocol::narration::{GoalKind, Translation};

/// What a message's number starts with, and its place in that series: `M2b` comes after `M2a`, and `iv`
/// after `iii`. A label that is only a word has no place.
fn rank(number: &str) -> Option<(String, Vec<u64>, String)> {
    let number = number.trim_matches(|sign: char| !sign.is_alphanumeric()).to_lowercase();
    let Some(at) = number.find(|sign: char| sign.is_ascii_digit()) else {
        let is_series = number.len() == 1 || number.chars().all(|sign| "ivx".contains(sign));
        return is_series.then(|| (String::new(), Vec::new(), number.replace("ix", "viiii")));
    };
    let parts = number[at..].split(|sign: char| !sign.is_ascii_digit());
    let parts = parts.filter_map(|part| part.parse().ok());
    let letters = number.rsplit(|sign: char| sign.is_ascii_digit()).next()?;
    Some((number[..at].trim().into(), parts.collect(), letters.into()))
}

impl Reading<'_, '_> {
    /// Warns of an arrow that looks like a channel, of numbers out of order, and of one participant in two
    /// spellings; of each the first.
    pub(super) fn warn_of_lines(&mut self) {
        let text = |span: Span| &self.reader.statement.text[span];
        let messages = self.block.lines.iter().filter_map(|(_, line)| match *line {
            NarrationLine::Message { number, from, arrow, to, .. } => {
                Some((number, arrow, [from, to]))
            }
            _ => None,
        });
        let arrow = messages.clone().map(|own| own.1).find(|&arrow| is_double_arrow(text(arrow)));
        let channel = arrow.map(|arrow| {
            let message = format!("`{}` is taken as `->`, so the intruder reads and can change this message. For a secure channel, write {SECURE_CHANNEL}.", text(arrow));
            Warning { message, span: arrow }
        });
        let numbers = messages.clone().filter_map(|own| own.0.zip(rank(text(own.0?))));
        let mut pairs = numbers.clone().zip(numbers.skip(1));
        let order = pairs.find(|((_, first), (_, next))| first.0 == next.0 && next < first);
        let order = order.map(|((first, _), (span, _))| {
            let [first, next] = [first, span].map(|number| clip(text(number), 40));
            let message = format!("`{next}` comes after `{first}`, and messages are taken in the order of their lines. Move the line, or change its number.");
            Warning { message, span }
        });
        let mut seen = IndexMap::new();
        let twin = messages.flat_map(|own| own.2).find_map(|span| {
            let word = self.reader.statement.word(span);
            let first = seen.entry(word.to_lowercase()).or_insert_with(|| word.clone());
            let message = format!(
                "`{word}` is another participant than `{first}`. If they are one, spell them alike."
            );
            (*first != word).then_some(Warning { message, span })
        });
        self.reader.warnings.extend(channel.into_iter().chain(order).chain(twin));
    }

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
            warnings.push((self.places.messages[shut.message], message));
            for &(goal, _) in translation.unclaimed.iter().filter(|own| own.1 == shut.participant) {
                if let GoalKind::Secret { term, .. } = narration.goals[goal].kind
                    && store.contains(shut.part, term)
                {
                    let term = speller.quoted(term);
                    let message = format!(
                        "`{name}` makes no claim on {term}, which it receives only inside {part}."
                    );
                    warnings.push((self.places.goals[goal], message));
                }
            }
        }
        for &(goal, participant, term) in &translation.unnamed {
            let (name, term) = (self.name_of(participant), speller.quoted(term));
            let message =
                format!("`{name}` never has {term}, so its claim is not made despite that.");
            warnings.push((self.places.goals[goal], message));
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
        seen.extend(narration.parameters().chain(narration.trusted.clone()));
        seen.extend(setting.agents.all());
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
    pub(super) fn check_despite(&self) -> Result<()> {
        let (narration, store) = (&self.narration, &*self.reader.store);
        if self.places.given_away.is_empty() {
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
        for &(term, span) in &self.places.given_away {
            let parts = store.subterms([term], |_| true);
            let mut unused = parts.into_iter().filter(|part| !used.contains(part));
            if let Some(word) = unused.find_map(|part| store.name_text(part)) {
                return Err(Diagnostic::about(word, "occurs nowhere else in the protocol")
                    .at(span, "so to give this away changes nothing")
                    .did_you_mean(word, used.iter().filter_map(|&name| store.name_text(name)))
                    .help("after `despite`, write a term as the other lines do, such as `sk(B)`"));
            }
        }
        Ok(())
    }
}

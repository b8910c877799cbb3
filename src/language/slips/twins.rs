//! Two names in Γ that were probably meant as one, such as `sessionkey` and `sesionkey`.

use super::Question;
use super::spelling::are_twins;
use crate::kernel::{Images, Result, Store, Term};
use crate::protocol::narration::prover_of;

/// The names that are compared: so many, among the first terms of the store.
const MOST_NAMES: usize = 500;
const FIRST_TERMS: usize = 100_000;
const MOST_PAIRS: usize = 8;

impl Question<'_> {
    /// Warns of twins in Γ, if the goal would be derivable were they one name.
    pub(super) fn blame_twins(&mut self) -> Result<()> {
        self.find_twins();
        for words in self.usage.twins.clone() {
            if words.iter().any(|word| self.usage.warned.contains(word)) {
                continue;
            }
            let (store, prover) = (&mut *self.store, &mut *self.prover);
            let names = words.each_ref().map(|word| {
                store.find_name(word).filter(|&name| prover.gamma.has_subterm(store, None, name))
            });
            let [Some(first), Some(second)] = names else { continue };
            if self.affords(self.store.len()) && self.gives_as_one(first, second)? {
                let [first, second] = [first, second].map(|name| self.speller().quoted(name));
                let message = format!(
                    "{first} and {second} are different names, and the goal would be derivable if they were one. Check their spelling."
                );
                let [_, word] = words;
                self.warnings.extend(self.usage.once(word, self.span(), message));
            }
        }
        Ok(())
    }

    /// Compares each new name with the earlier ones.
    fn find_twins(&mut self) {
        let (usage, store) = (&mut *self.usage, &*self.store);
        let new = store.terms_from(usage.compared).take(FIRST_TERMS.saturating_sub(usage.compared));
        let words = new.filter_map(|term| store.name_text(term)).filter(|word| {
            word.len() < 64 && word.chars().filter(|c| c.is_alphabetic()).count() >= 4
        });
        for word in words.take(MOST_NAMES - usage.spellings.len()) {
            let letters: Vec<char> = word.chars().collect();
            let twins = usage.spellings.iter().filter(|other| are_twins(other, &letters));
            let pairs = twins.map(|other| [other.iter().collect(), word.to_owned()]);
            usage.twins.extend(pairs.take(MOST_PAIRS - usage.twins.len()));
            usage.spellings.push(letters);
        }
        usage.compared = store.len();
    }

    fn gives_as_one(&mut self, kept: Term, slip: Term) -> Result<bool> {
        let (store, prover) = (&mut *self.store, &mut *self.prover);
        let mut images = Images::from_iter([(slip, kept)]);
        let mut mend =
            |term| store.rebuild(term, &mut images, &|_, _| None, Store::normal_with_args);
        let members = prover.gamma.members().iter().map(|&member| mend(member));
        let mut mended = prover_of(members.collect::<Result<_, _>>()?);
        let goal = mend(self.goal)?;
        mended.is_derivable(store, goal)
    }
}

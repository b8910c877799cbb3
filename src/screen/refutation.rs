//! A refutation in words.

use super::page::{Page, Role};
use crate::session::{Grounds, Refuted, Speller, State};

/// What there is to say under the reason for a no.
pub fn grounds(page: &mut Page, _speller: Speller, grounds: &Grounds) {
    grounds.caveat().into_iter().for_each(|caveat| page.say(caveat));
}

pub fn write(page: &mut Page, state: &State, refuted: &Refuted) {
    page.lead(
        Role::Bad,
        "No: ",
        &format!("{} is underivable.", state.speller().quoted(refuted.goal())),
    );
}

//! Parts that a receiver cannot open, where that looks like a slip and not like a ticket to pass on.

use super::openings::openings;
use super::view::View;
use super::{Fault, Narration};
use crate::kernel::{Bindings, Store, Term};

pub struct Shut {
    pub participant: usize,
    pub part: Term,
    /// The message that brings it.
    pub message: usize,
    /// What would open it.
    pub key: Term,
    /// A term that the participant knows, and that is the key but for the order of its arguments.
    pub swapped: Option<Term>,
}

/// The terms that each would open `part`.
fn keys(store: &mut Store, part: Term) -> Result<Vec<Term>, Fault> {
    let mut keys = Vec::new();
    for opening in openings(store) {
        let mut values = Bindings::new();
        if let [key] = opening.beside[..]
            && store.matches(opening.pattern, part, &mut values)
            && store.variables(&[key]).iter().all(|own| values.iter().any(|bound| bound.0 == *own))
        {
            let key = store.instantiate(key, &values);
            keys.push(store.rewrite(key)?);
        }
    }
    Ok(keys)
}

impl Narration {
    /// Says why a part that stays unchecked seems meant to be opened, if it does.
    pub(super) fn shut(
        &self,
        store: &mut Store,
        views: &mut [&mut View],
        participant: usize,
        part: Term,
    ) -> Result<Option<Shut>, Fault> {
        let carriers = self.messages.iter().enumerate();
        let carriers: Vec<_> = carriers.filter(|own| store.contains(own.1.term, part)).collect();
        let (keys, own) = (keys(store, part)?, &self.participants[participant]);
        let arrival = carriers.iter().find(|carrier| carrier.1.to == participant);
        let (Some(&key), Some(&(message, _))) = (keys.first(), arrival) else { return Ok(None) };
        let args = store.args(key);
        let swapped = own.knows.iter().copied().find(|&known| {
            known != key
                && store.head(known) == store.head(key)
                && args.iter().all(|arg| store.args(known).contains(arg))
                && store.args(known).iter().all(|arg| args.contains(arg))
        });
        let is_own = |name| name == own.name || own.generates.iter().any(|made| made.0 == name);
        let is_for_it = matches!(*args, [name] if is_own(name));
        let maker = carriers[0].1.from;
        // What goes back to its maker is a note to itself.
        let mut is_for_another = carriers.iter().any(|carrier| carrier.1.to == maker);
        for (_, view) in views.iter_mut().enumerate().filter(|own| own.0 != maker) {
            for &term in &keys {
                is_for_another |= view.express(store, term)?.is_some();
            }
        }
        let is_slip = is_for_it || swapped.is_some() || !is_for_another;
        Ok(is_slip.then_some(Shut { participant, part, message, key, swapped }))
    }
}

//! How a participant applies the openings to what it holds.

use super::is_composed;
use crate::kernel::{Bindings, Store, Term};
pub use crate::protocol::openings::Opening;

/// A pattern with no variable tells a participant nothing.
pub fn openings(store: &mut Store) -> Vec<Opening> {
    let mut all = crate::protocol::openings::openings(store);
    all.retain(|opening| store.is_open(opening.pattern));
    all
}

impl Opening {
    /// The values of its variables with which it might apply to `term`. A variable that `term` does
    /// not fix comes from a term that is `held`, or else its value does not matter.
    pub fn instances(&self, store: &Store, term: Term, held: &[Term]) -> Vec<Bindings> {
        let (mut bindings, mut found) = (Bindings::new(), Vec::new());
        if !store.matches(self.pattern, term, &mut bindings) {
            return found;
        }
        let mut pending = vec![(bindings, self.beside.clone())];
        while let Some((mut bindings, mut rest)) = pending.pop() {
            let unbound = |bindings: &Bindings, patterns: &[Term]| {
                let mut variables = store.variables(patterns);
                variables.retain(|variable| bindings.iter().all(|bound| bound.0 != *variable));
                variables
            };
            rest.retain(|&part| {
                !store.is_variable(part) && !unbound(&bindings, &[part]).is_empty()
            });
            let Some(part) = rest.pop() else {
                let idle = unbound(&bindings, &self.beside);
                bindings.extend(idle.into_iter().map(|variable| (variable, held[0])));
                found.push(bindings);
                continue;
            };
            if is_composed(store, part) {
                pending.push((bindings.clone(), [&rest, store.args(part)].concat()));
            }
            for &other in held {
                let mut extended = bindings.clone();
                if store.matches(part, other, &mut extended) {
                    pending.push((extended, rest.clone()));
                }
            }
        }
        found
    }
}

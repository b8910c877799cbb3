//! The ways to take a message apart, or to test it: those of the constructors, and those of the rules.

use super::is_composed;
use crate::kernel::term::{Bindings, Store, Symbol, Term};

/// Whoever holds an instance of `pattern`, and can compute what is `beside` it, gets the `results`.
pub struct Opening {
    pub pattern: Term,
    pub beside: Vec<Term>,
    pub results: Vec<Term>,
}

pub fn openings(store: &mut Store) -> Vec<Opening> {
    let [message, key, factor] = ["m", "k", "r"].map(|name| store.variable(name));
    let [pair, cipher, signed, blinded] =
        [(Symbol::PAIR, key), (Symbol::ENC, key), (Symbol::SIGN, key), (Symbol::BLIND, factor)]
            .map(|(head, second)| store.construct(head, &[message, second]));
    let opening = |pattern, beside: &[Term], results: &[Term]| Opening {
        pattern,
        beside: beside.into(),
        results: results.into(),
    };
    let mut all = vec![
        opening(pair, &[], &[message, key]),
        opening(cipher, &[key], &[message]),
        opening(signed, &[store.construct(Symbol::PUB, &[key])], &[message]),
        opening(blinded, &[factor], &[message]),
        opening(store.construct(Symbol::SIGN, &[blinded, key]), &[factor], &[signed]),
    ];
    all.extend(store.signature.signatures_reveal().then(|| opening(signed, &[], &[message])));
    for rule in store.signature.rewrites() {
        // The participant builds the top of a left side, around a part that it holds.
        let mut pending = vec![(rule.left, Vec::new())];
        while let Some((built, beside)) = pending.pop() {
            let args = store.args(built);
            for (at, &arg) in args.iter().enumerate().filter(|(_, arg)| !store.is_variable(**arg)) {
                let beside = [&beside[..], &args[..at], &args[at + 1..]].concat();
                if store.head(arg) != Symbol::PAIR && store.is_open(arg) {
                    all.push(opening(arg, &beside, &[rule.right]));
                }
                pending.extend(is_composed(store, arg).then_some((arg, beside)));
            }
        }
    }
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

//! The ways to take a message apart, or to test it: those of the constructors, and those of the rules.
//! A narration's participants and the search for attacks both read this table.

use crate::kernel::{Store, Symbol, Term};

/// Whoever holds an instance of `pattern`, and can compute what is `beside` it, gets the `results`.
pub struct Opening {
    pub pattern: Term,
    pub beside: Vec<Term>,
    pub results: Vec<Term>,
    pub gives: Yield,
    /// Whether it takes a private function, which the intruder cannot apply.
    pub is_private: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Yield {
    /// A part of the pattern, or of what is beside it.
    Subterm,
    UnblindedSignature,
    /// What the rule at this position gives.
    Other(u32),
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
        gives: Yield::Subterm,
        is_private: false,
    };
    let signed_blind = store.construct(Symbol::SIGN, &[blinded, key]);
    let mut all = vec![
        opening(pair, &[], &[message, key]),
        opening(cipher, &[key], &[message]),
        opening(signed, &[store.construct(Symbol::PUB, &[key])], &[message]),
        opening(blinded, &[factor], &[message]),
        Opening { gives: Yield::UnblindedSignature, ..opening(signed_blind, &[factor], &[signed]) },
    ];
    all.extend(store.signature.signatures_reveal().then(|| opening(signed, &[], &[message])));
    for (rule, position) in store.signature.rewrites().zip(0..) {
        let gives = if rule.is_subterm { Yield::Subterm } else { Yield::Other(position) };
        let is_private = !store.signature.can_build(rule.head);
        // One builds the top of a left side, around a part that one holds. A pair is as good as its parts.
        let mut pending = vec![(rule.left, Vec::new())];
        while let Some((built, beside)) = pending.pop() {
            let args = store.args(built);
            for (at, &arg) in args.iter().enumerate().filter(|(_, arg)| !store.is_variable(**arg)) {
                let beside = [&beside[..], &args[..at], &args[at + 1..]].concat();
                if store.head(arg) != Symbol::PAIR {
                    all.push(Opening { gives, is_private, ..opening(arg, &beside, &[rule.right]) });
                }
                pending.extend(store.signature.can_build(store.head(arg)).then_some((arg, beside)));
            }
        }
    }
    all
}

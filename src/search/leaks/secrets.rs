//! The secrets that could make a difference: terms that no one can build, and that have a use.

use rustc_hash::FxHashMap;

use crate::interrupt;
use crate::limits::Stop;
use crate::search::knowledge::openings::{instance, slots};
use crate::term::{Bindings, Store, Symbol, SymbolInfo, Term, TermMap};

/// The most symbols in a secret that can be listed.
const LARGEST: u32 = 10_000;

fn is_secret(store: &Store, term: Term) -> bool {
    let head = store.head(term);
    head == Symbol::NAME
        || head == Symbol::PUB
        || matches!(store.signature.info(head), SymbolInfo::Function { private: true, .. })
}

/// Those among `parts`, which are closed under subterms, and the keys that the parts call for. They
/// come in order, with whether any had to be left out for its size.
pub fn of(store: &mut Store, parts: &[Term]) -> Result<(Vec<Term>, bool), Stop> {
    let mut secrets: Vec<Term> =
        parts.iter().copied().filter(|&part| is_secret(store, part)).collect();
    let demands = demands(store, &mut secrets);
    for &part in parts {
        interrupt::poll()?;
        if let Some([_, key]) = store.binary(part, Symbol::SIGN) {
            secrets.push(store.construct(Symbol::PUB, &[key]));
        }
        for &(pattern, key) in demands.get(&store.head(part)).into_iter().flatten() {
            let mut bindings = Bindings::new();
            if store.matches(pattern, part, &mut bindings) {
                secrets.push(instance(store, key, &bindings)?);
            }
        }
    }
    secrets.sort_unstable();
    secrets.dedup();
    let mut sizes = TermMap::<u32>::default();
    for term in store
        .subterms(secrets.iter().copied().filter(|&term| !store.args(term).is_empty()), |_| true)
    {
        sizes.set(
            term,
            store.args(term).iter().fold(1, |size: u32, &arg| size.saturating_add(sizes.get(arg))),
        );
    }
    let count = secrets.len();
    secrets.retain(|&secret| sizes.get(secret) <= LARGEST);
    let has_too_large = secrets.len() < count;
    Ok((secrets, has_too_large))
}

/// By the head of a pattern: a term that fits it lets a rule use this secret. `aenc(?m, pk(?a))` calls
/// for `sk(?a)`. The secrets that a rule needs whatever it is applied to are added to `fixed`.
fn demands(store: &mut Store, fixed: &mut Vec<Term>) -> FxHashMap<Symbol, Vec<(Term, Term)>> {
    let mut demands = FxHashMap::<_, Vec<_>>::default();
    let any = store.signature.constant("any");
    for rule in store.signature.rewrites().collect::<Vec<_>>() {
        let slots = slots(store, rule);
        let patterns: Vec<Term> =
            slots.iter().map(|slot| slot.pattern).chain([rule.right]).collect();
        for key in slots
            .iter()
            .map(|slot| slot.pattern)
            .filter(|&slot| is_secret(store, slot))
            .collect::<Vec<_>>()
        {
            // A variable that nothing else in the rule has can be anything.
            let shared = |store: &Store, variable| {
                let is_elsewhere = |&other: &Term| {
                    !store.contains(key, other)
                        && !store.contains(other, key)
                        && store.contains(other, variable)
                };
                store.contains(rule.right, variable) || patterns.iter().any(is_elsewhere)
            };
            let free: Vec<Term> = store
                .variables(&[key])
                .into_iter()
                .filter(|&variable| !shared(store, variable))
                .collect();
            let anything: Bindings =
                free.into_iter().map(|variable| (variable, store.construct(any, &[]))).collect();
            let key = store.instantiate(key, &anything);
            if !store.is_open(key) {
                fixed.push(key);
                continue;
            }
            let variables = store.variables(&[key]);
            for &pattern in patterns.iter().filter(|&&pattern| !store.is_variable(pattern)) {
                if variables.iter().all(|&variable| store.contains(pattern, variable)) {
                    demands.entry(store.head(pattern)).or_default().push((pattern, key));
                }
            }
        }
    }
    demands
}

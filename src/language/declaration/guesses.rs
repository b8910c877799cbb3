//! Equations that would make a critical pair join, and say more than the pair does.

use super::completion::Sides;
use crate::kernel::{Bindings, RewriteRule, Store, Term};

/// The guesses for a pair, whose sides are small and in normal form.
pub fn from(store: &mut Store, rules: &[RewriteRule], sides: Sides) -> Vec<Sides> {
    let mut found = Vec::from_iter(generalized(store, rules, sides));
    found.extend(only_difference(store, sides));
    for &rule in rules {
        found.extend(near_misses(store, rule, sides));
    }
    found
}

/// Puts a variable for each part of the left side that a rule can undo. As `d(e(?x, ?k), ?k)` is `?x`,
/// `e(?x, ?k)` becomes `?x`, and the `?x` on the right becomes `d(?x, ?k)`.
fn generalized(
    store: &mut Store,
    rules: &[RewriteRule],
    [mut left, right]: Sides,
) -> Option<Sides> {
    let mut undone = Bindings::new();
    for part in store.subterms(store.args(left).iter().copied(), |_| true) {
        let Some((variable, inverse)) = rules.iter().find_map(|&rule| undoing(store, rule, part))
        else {
            continue;
        };
        let without = replaced(store, left, part, None);
        if store.contains(left, part) && !store.contains(without, variable) {
            left = replaced(store, left, part, Some(variable));
            undone.push((variable, inverse));
        }
    }
    (!undone.is_empty()).then(|| [left, store.instantiate(right, &undone)])
}

/// The variable that `rule` takes out of `part`, and the left side with that variable for `part`.
fn undoing(store: &mut Store, rule: RewriteRule, part: Term) -> Option<(Term, Term)> {
    store.args(rule.left).to_vec().into_iter().find_map(|arg| {
        let mut bindings = Bindings::new();
        if store.is_variable(arg)
            || !store.matches(arg, part, &mut bindings)
            || bindings.len() < store.variables(&[rule.left]).len()
        {
            return None;
        }
        let [redex, result] =
            [rule.left, rule.right].map(|side| store.instantiate(side, &bindings));
        store.is_variable(result).then(|| (result, replaced(store, redex, part, Some(result))))
    })
}

/// `term` with `new`, or else a constant, for each `old`.
fn replaced(store: &mut Store, term: Term, old: Term, new: Option<Term>) -> Term {
    if term == old {
        return new.unwrap_or_else(|| {
            let any = store.signature.constant("any");
            store.construct(any, &[])
        });
    }
    let mut args = store.args(term).to_vec();
    args.iter_mut().for_each(|arg| *arg = replaced(store, *arg, old, new));
    if args.is_empty() { term } else { store.construct(store.head(term), &args) }
}

/// The arguments in which two terms differ, if they are otherwise the same.
fn only_difference(store: &Store, [left, right]: Sides) -> Option<Sides> {
    let pairs = store.args(left).iter().zip(store.args(right));
    let mut different = pairs.filter(|(own, other)| own != other);
    let (&own, &other) = different.next()?;
    (store.head(left) == store.head(right) && different.next().is_none()).then_some([own, other])
}

/// Each argument that alone keeps `rule` from taking `left` to `right`, with what it would have to be.
fn near_misses(store: &mut Store, rule: RewriteRule, [left, right]: Sides) -> Vec<Sides> {
    if rule.head != store.head(left) {
        return Vec::new();
    }
    let (patterns, args) = (store.args(rule.left).to_vec(), store.args(left).to_vec());
    let miss = |odd: usize| {
        let mut bindings = Bindings::new();
        let others = (0..args.len()).filter(|&at| at != odd).map(|at| (patterns[at], args[at]));
        let fits = (others.chain([(rule.right, right)]))
            .all(|(pattern, term)| store.matches(pattern, term, &mut bindings));
        (fits && bindings.len() == store.variables(&[rule.left]).len())
            .then(|| [args[odd], store.instantiate(patterns[odd], &bindings)])
    };
    (0..args.len()).filter_map(miss).collect()
}

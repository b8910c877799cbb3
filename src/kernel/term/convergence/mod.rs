//! Whether new rewrite rules keep the set convergent, so that every term has one normal form.
//!
//! First the set must terminate. Then, by Newman's lemma, it is confluent if its *critical pairs*
//! join: wherever two left sides overlap, the two results have one normal form. With
//! `rev(rev(?k)) -> ?k` and `c(rev(?k), c(?k, ?m)) -> ?m`, the term `c(rev(rev(?k)), c(rev(?k), ?m))`
//! gives both `?m` and `c(?k, c(rev(?k), ?m))`. A rule from the second to the first mends that, which
//! is one round of Knuth and Bendix's completion.
//! Recursion here is bounded by [`crate::kernel::limits::REWRITE_SYMBOLS`].

mod calls;
mod completion;
mod guesses;
mod loops;
mod order;

use std::rc::Rc;

use super::{Bindings, Declaration, RewriteRule, Rewrites, Store, Substitution, Term};
use crate::kernel::limits::Stop;

#[derive(Clone, Debug)]
pub enum RewriteFault {
    /// Each term rewrites to the next, and the last has an instance of the first inside it.
    Loops(Vec<Term>),
    /// No proof of termination was found. This rule may be applied again to its own result.
    Unordered(RewriteRule),
    /// A critical pair does not join. With the rules in `completion`, if it has any, all would.
    Diverges {
        overlap: Overlap,
        completion: completion::Completion,
    },
    Stop(Stop),
}

impl From<Stop> for RewriteFault {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

/// `peak` has two normal forms, by the two rules.
#[derive(Clone, Copy, Debug)]
pub struct Overlap {
    pub peak: Term,
    pub results: [Term; 2],
    pub rules: [RewriteRule; 2],
}

/// Checks `new` against the rules in force, which it leaves as they are.
pub fn check_rewrites(store: &mut Store, new: &Rc<Rewrites>) -> Result<(), RewriteFault> {
    with_rules(store, new, |store| {
        if let Some(suspect) = unproved_termination(store)? {
            return Err(
                loops::find(store)?.map_or(RewriteFault::Unordered(suspect), RewriteFault::Loops)
            );
        }
        match diverging_overlaps(store, &new.rules, 1)?.first() {
            Some(&overlap) => Err(RewriteFault::Diverges {
                overlap,
                completion: completion::complete(store, new)?,
            }),
            None => Ok(()),
        }
    })
}

fn with_rules<T>(store: &mut Store, rules: &Rc<Rewrites>, work: impl FnOnce(&mut Store) -> T) -> T {
    store.signature.push(Declaration::Rewrites(rules.clone()));
    let result = work(store);
    store.signature.pop();
    result
}

/// A rule to blame, unless the rules in force can be shown to terminate.
fn unproved_termination(store: &mut Store) -> Result<Option<RewriteRule>, Stop> {
    let mut ordered = Vec::new();
    for rule in calls::recursive_rules(store)? {
        if !ordered.contains(&rule) {
            let usable = calls::usable_rules(store, rule);
            if !order::exists(store, &usable)? {
                return Ok(Some(rule));
            }
            ordered.extend(usable);
        }
    }
    Ok(None)
}

/// At most `most` critical pairs that do not join, between a rule of `new` and any in force.
fn diverging_overlaps(
    store: &mut Store,
    new: &[RewriteRule],
    most: usize,
) -> Result<Vec<Overlap>, Stop> {
    let (all, mut found): (Vec<_>, _) = (store.signature.rewrites().collect(), Vec::new());
    for (&rule, &other) in new.iter().flat_map(|rule| all.iter().map(move |other| (rule, other))) {
        for (outer, inner) in [(rule, other), (other, rule)] {
            for Narrowing { unifier, result } in narrowings(store, outer.left, inner, &[])? {
                let results = [
                    normal_instance(store, &unifier, outer.right)?,
                    normal_instance(store, &unifier, result)?,
                ];
                if results[0] != results[1] {
                    found.push(Overlap {
                        peak: unifier.apply(store, outer.left)?,
                        results,
                        rules: [rule, other],
                    });
                }
                if found.len() == most {
                    return Ok(found);
                }
            }
        }
    }
    Ok(found)
}

fn normal_instance(store: &mut Store, unifier: &Substitution, term: Term) -> Result<Term, Stop> {
    let instance = unifier.apply(store, term)?;
    store.rewrite(instance)
}

/// Under `unifier`, a term rewrites in one step to `result`.
struct Narrowing {
    unifier: Substitution,
    result: Term,
}

/// Each way to apply `rule` to an instance of `term`, other than inside a variable.
fn narrowings(
    store: &mut Store,
    term: Term,
    rule: RewriteRule,
    also_apart_from: &[Term],
) -> Result<Vec<Narrowing>, Stop> {
    let (mut found, mut renamed) = (Vec::new(), None);
    let mut pending = vec![(term, Vec::new())];
    while let Some((subterm, path)) = pending.pop() {
        store.budget.poll()?;
        for (position, &arg) in store.args(subterm).iter().enumerate() {
            pending.push((arg, [&path[..], &[position]].concat()));
        }
        if store.head(subterm) == rule.head {
            let [left, right] = *renamed.get_or_insert_with(|| {
                rename_apart(store, [rule.left, rule.right], &[&[term], also_apart_from].concat())
            });
            if let Some(unifier) = Substitution::unifier(store, subterm, left) {
                found.push(Narrowing { unifier, result: replace_at(store, term, &path, right) });
            }
        }
    }
    Ok(found)
}

/// The sides of a rule, with primes on their variables until none is a variable of `others`.
fn rename_apart(store: &mut Store, sides: [Term; 2], others: &[Term]) -> [Term; 2] {
    let mut taken = store.variables(others);
    let mut renaming = Bindings::new();
    for variable in store.variables(&sides) {
        let mut fresh = variable;
        while taken.contains(&fresh) {
            fresh = store.variable(&format!("{}'", store.signature.name(store.head(fresh))));
        }
        taken.push(fresh);
        renaming.push((variable, fresh));
    }
    sides.map(|side| store.instantiate(side, &renaming))
}

fn replace_at(store: &mut Store, term: Term, path: &[usize], replacement: Term) -> Term {
    let Some((&position, rest)) = path.split_first() else { return replacement };
    let mut args = store.args(term).to_vec();
    args[position] = replace_at(store, args[position], rest, replacement);
    store.construct(store.head(term), &args)
}

/// Whether `term`, written out, has at most `most` symbols.
fn is_within(store: &Store, term: Term, most: usize) -> bool {
    let mut pending = vec![term];
    (0..=most).any(|_| pending.pop().map(|part| pending.extend(store.args(part))).is_none())
}

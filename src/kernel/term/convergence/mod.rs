//! Whether new rewrite rules keep the set convergent, so that every term has one normal form.
//!
//! First the set must terminate. Then, by Newman's lemma, it is confluent if its *critical pairs*
//! join: wherever two left sides overlap, the two results have one normal form. With
//! `rev(rev(?k)) -> ?k` and `c(rev(?k), c(?k, ?m)) -> ?m`, the term `c(rev(rev(?k)), c(rev(?k), ?m))`
//! gives both `?m` and `c(?k, c(rev(?k), ?m))`.
//! Recursion here is bounded by [`crate::kernel::limits::REWRITE_SYMBOLS`].

mod calls;
mod order;

use std::rc::Rc;

use super::{
    Admitted, Bindings, Declaration, RewriteRule, Rewrites, Store, Substitution, Symbol,
    SymbolInfo, Term,
};
use crate::kernel::limits::{Result, Stop};

#[derive(Clone, Debug)]
pub enum RewriteFault {
    /// The sides are not those of a rule.
    Malformed,
    /// No proof of termination was found. This rule may be applied again to its own result.
    Unordered(RewriteRule),
    /// A critical pair does not join.
    Diverges(Overlap),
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

/// Checks the rules of `declaration` against those in force, which it leaves as they are.
pub fn admit(store: &mut Store, declaration: Declaration) -> Result<Admitted, RewriteFault> {
    let mut rules = Vec::new();
    for part in declaration.parts() {
        match part {
            Declaration::Rewrites(new) => {
                let sides: Vec<_> = new.rules.iter().map(|rule| [rule.left, rule.right]).collect();
                if **new != store.rewrites(&sides)
                    || !sides.iter().all(|&sides| is_rule(store, sides))
                {
                    return Err(RewriteFault::Malformed);
                }
                rules.extend(sides);
            }
            Declaration::Pki(_) => return Err(RewriteFault::Malformed),
            Declaration::Symbol(_) | Declaration::SignaturesReveal => {}
        }
    }
    if !rules.is_empty() {
        if let Some(suspect) = unproved_termination(store, &rules)? {
            return Err(RewriteFault::Unordered(suspect));
        }
        if let Some(&overlap) = diverging_overlaps(store, &rules, 1)?.first() {
            return Err(RewriteFault::Diverges(overlap));
        }
    }
    Ok(store.signature.admitted(declaration))
}

/// Whether the left side starts with a function and has all the variables, and neither has a symbol of
/// another theory.
pub fn is_rule(store: &Store, [left, right]: [Term; 2]) -> bool {
    let is_free = |&part: &Term| !store.is_sum(part) && store.head(part) != Symbol::POWER;
    matches!(store.signature.info(store.head(left)), SymbolInfo::Function { .. })
        && store.subterms([left, right], |_| true).iter().all(is_free)
        && store.variables(&[left, right]) == store.variables(&[left])
}

/// Only here are unchecked rules in force.
fn on_trial<T>(
    store: &mut Store,
    new: &[[Term; 2]],
    work: impl FnOnce(&mut Store, &Rewrites) -> T,
) -> T {
    let rules = Rc::new(store.rewrites(new));
    let trial = Declaration::Rewrites(rules.clone());
    store.signature.enter(&trial);
    let result = work(store, &rules);
    store.signature.leave(&trial);
    result
}

/// A rule to blame, unless `new` and the rules in force can be shown to terminate.
pub fn unproved_termination(store: &mut Store, new: &[[Term; 2]]) -> Result<Option<RewriteRule>> {
    on_trial(store, new, |store, _| unordered_rule(store))
}

fn unordered_rule(store: &mut Store) -> Result<Option<RewriteRule>> {
    let mut ordered = Vec::new();
    for rule in calls::recursive_rules(store)? {
        store.budget.poll()?;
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

/// At most `most` critical pairs that do not join, between a rule of `new` and any of those or in force.
pub fn diverging_overlaps(
    store: &mut Store,
    new: &[[Term; 2]],
    most: usize,
) -> Result<Vec<Overlap>> {
    on_trial(store, new, |store, new| overlaps(store, &new.rules, most))
}

fn overlaps(store: &mut Store, new: &[RewriteRule], most: usize) -> Result<Vec<Overlap>> {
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

fn normal_instance(store: &mut Store, unifier: &Substitution, term: Term) -> Result<Term> {
    let instance = unifier.apply(store, term)?;
    store.rewrite(instance)
}

/// Under `unifier`, a term rewrites in one step to `result`.
pub struct Narrowing {
    pub unifier: Substitution,
    pub result: Term,
}

/// Each way to apply `rule` to an instance of `term`, other than inside a variable.
pub fn narrowings(
    store: &mut Store,
    term: Term,
    rule: RewriteRule,
    also_apart_from: &[Term],
) -> Result<Vec<Narrowing>> {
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

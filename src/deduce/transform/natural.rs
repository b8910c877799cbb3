//! The translations of Proposition 1, between the sequent calculus and natural deduction.
//!
//! Going up a derivation, each left rule gives a recipe for what it adds: after `eL` on `enc(m, k)`, `m`
//! is `dec` of that member and of the recipe from the left premise. An `id` fills its holes with those.
//! Going back, a constructor becomes its right rule, and an elimination becomes a cut on its main
//! premise and then the left rule, which is why the result has cuts that the original did not.

use rustc_hash::FxHashMap;

use crate::kernel::natural::{self, Natural};
use crate::kernel::{
    Context, Derivation, Images, Left, Result, Right, Rule, Store, Symbol, Term, Theory,
};

enum Task<'a> {
    /// Leaves the recipe for this sequent on the stack.
    Visit(&'a Derivation, Term),
    /// Takes the recipe of the left premise, if any, and goes on to the main premise.
    Open(&'a Derivation, Term),
    Build(Right),
    /// Forgets what the steps since this point have added.
    Close(usize),
}

/// The derivation in 𝒩, as a recipe. An open goal becomes [`Symbol::OPEN`].
///
/// Where the paper replaces each use of what a left rule adds by an elimination, this shares it.
pub fn recipe(
    store: &mut Store,
    is_assumed: impl Fn(Term) -> bool,
    goal: Term,
    derivation: &Derivation,
) -> Result<Term> {
    let mut added = indexmap::IndexMap::<Term, Term, rustc_hash::FxBuildHasher>::default();
    let (mut tasks, mut results) = (vec![Task::Visit(derivation, goal)], Vec::new());
    let mut images = Images::default();
    while let Some(task) = tasks.pop() {
        store.budget.poll()?;
        let member = |store: &mut Store, term: Term| {
            added.get(&term).copied().unwrap_or_else(|| store.construct(Symbol::HOLE, &[term]))
        };
        match task {
            Task::Visit(step, goal) => match (step.rule(), step.premises()) {
                (Rule::Id(context), _) => {
                    results.push(context.to_term(store, &mut images, &member)?)
                }
                (&Rule::Right(rule), premises) => {
                    tasks.push(Task::Build(rule));
                    let parts = premises.iter().zip(store.args(goal)).rev();
                    tasks.extend(parts.map(|(premise, &part)| Task::Visit(premise, part)));
                }
                (_, []) => results.push(store.construct(Symbol::OPEN, &[goal])),
                (rule, premises) => {
                    tasks.push(Task::Open(step, goal));
                    if let [side, _] = premises {
                        tasks.push(Task::Visit(side, rule.unchecked_premises(store, goal)[0].goal));
                    }
                }
            },
            Task::Build(rule) => {
                let parts = results.split_off(results.len() - 2);
                results.push(store.construct(rule.constructor(), &parts));
            }
            Task::Close(len) if len < added.len() => {
                added.truncate(len);
                images = Images::default();
            }
            Task::Close(_) => {}
            Task::Open(step, goal) => {
                let side = if step.premises().len() == 2 { results.pop() } else { None };
                let recipes = match *step.rule() {
                    Rule::Left(rule, term) => eliminations(store, rule, term, side, member),
                    _ => side.into_iter().collect(),
                };
                tasks.push(Task::Close(added.len()));
                for (term, recipe) in step.rule().adds(store).zip(recipes) {
                    if !is_assumed(term) {
                        added.entry(term).or_insert(recipe);
                    }
                }
                tasks.extend(step.premises().last().map(|main| Task::Visit(main, goal)));
            }
        }
    }
    Ok(results[0])
}

/// The recipes for what a left rule adds, given the recipe for its left premise.
fn eliminations(
    store: &mut Store,
    rule: Left,
    principal: Term,
    side: Option<Term>,
    member: impl Fn(&mut Store, Term) -> Term,
) -> Vec<Term> {
    let major = member(store, principal);
    match (rule, side) {
        (Left::Enc, Some(key)) => vec![store.construct(Symbol::DEC, &[major, key]), key],
        (Left::Blind1, Some(key)) => vec![store.construct(Symbol::UNBLIND, &[major, key]), key],
        (Left::Blind2, Some(key)) => {
            vec![store.construct(Symbol::UNBLIND_SIGNED, &[major, key]), key]
        }
        (Left::Sign, _) if store.signature.signatures_reveal() => {
            vec![store.construct(Symbol::READ_SIGNED, &[major])]
        }
        (Left::Sign, _) => {
            let public_key = store.construct(Symbol::PUB, &[store.args(principal)[1]]);
            let minor = member(store, public_key);
            vec![store.construct(Symbol::READ_SIGNED, &[major, minor])]
        }
        _ => [Symbol::FST, Symbol::SND].map(|part| store.construct(part, &[major])).into(),
    }
}

/// The left rule that an elimination stands for.
pub fn left_rule(head: Symbol) -> Option<Left> {
    Some(match head {
        Symbol::FST | Symbol::SND => Left::Pair,
        Symbol::DEC => Left::Enc,
        Symbol::UNBLIND => Left::Blind1,
        Symbol::READ_SIGNED => Left::Sign,
        Symbol::UNBLIND_SIGNED => Left::Blind2,
        _ => return None,
    })
}

/// How many steps have each step as a premise.
pub fn use_counts(store: &Store, natural: &Natural) -> FxHashMap<Term, usize> {
    let mut counts = FxHashMap::default();
    for &premise in natural.steps().flat_map(|step| natural::premises(store, step)) {
        *counts.entry(premise).or_default() += 1;
    }
    counts
}

/// The paper's translation into the sequent calculus: each elimination and each f_I brings in cuts.
/// A subderivation that is used twice is proved once, by a cut at the root.
pub fn from_natural(store: &mut Store, natural: &Natural) -> Result<Derivation> {
    let uses = use_counts(store, natural);
    let mut proofs: FxHashMap<Term, Derivation> = FxHashMap::default();
    let mut lemmas = Vec::new();
    for step in natural.steps() {
        store.budget.poll()?;
        let premises = natural::premises(store, step).iter();
        let premises: Vec<_> =
            premises.map(|step| (natural.conclusion(*step), proofs[step].clone())).collect();
        let (conclusion, is_leaf) = (natural.conclusion(step), premises.is_empty());
        let mut proof = translate(store, step, conclusion, premises);
        if !is_leaf && uses.get(&step).is_some_and(|&count| count > 1) {
            lemmas
                .push((conclusion, std::mem::replace(&mut proof, Derivation::member(conclusion))));
        }
        proofs.insert(step, proof);
    }
    Ok(with_cuts(lemmas, proofs[&natural.recipe()].clone()))
}

/// `rest` above a cut on each of the terms, the first lowest.
fn with_cuts(lemmas: Vec<(Term, Derivation)>, rest: Derivation) -> Derivation {
    let cut = |rest, (term, proof)| Derivation::new(Rule::Cut(term), [proof, rest]);
    lemmas.into_iter().rfold(rest, cut)
}

fn translate(
    store: &mut Store,
    step: Term,
    conclusion: Term,
    mut premises: Vec<(Term, Derivation)>,
) -> Derivation {
    let (head, done) = (store.head(step), Derivation::member(conclusion));
    let terms = premises.iter().map(|&(term, _)| term);
    if let Some(rule) = Right::building(head) {
        return Derivation::new(Rule::Right(rule), premises.into_iter().map(|(_, proof)| proof));
    }
    let top = match (store.signature.theory(head), head) {
        (Some(Theory::Sum(operator)), _) if operator == head => {
            let holes =
                store.summands(operator, step).zip(terms).map(|(part, term)| part.with_atom(term));
            Derivation::id(Context::sum(operator, holes.collect()))
        }
        (Some(theory), _) => {
            let holes: Vec<_> = terms.map(|term| store.hole(term)).collect();
            Derivation::id(Context::Nested(theory, store.construct(head, &holes)))
        }
        (None, Symbol::HOLE) => done,
        (None, _) => {
            let (rule, principal) = (left_rule(head).unwrap_or(Left::Pair), premises[0].0);
            let side = match rule {
                Left::Enc | Left::Blind1 => {
                    premises.get(1).map(|&(key, _)| Derivation::member(key))
                }
                Left::Blind2 => premises.pop().map(|(_, proof)| proof),
                Left::Pair | Left::Sign => None,
            };
            Derivation::new(Rule::Left(rule, principal), side.into_iter().chain([done]))
        }
    };
    with_cuts(premises, top)
}

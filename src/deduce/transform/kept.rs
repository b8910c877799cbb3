//! Cuts that are outside the theorem, which takes what a context gives to be made of subterms.
//!
//! A rule with a constructor may break that. With `emit(?x) -> <?x, prize>`, the proof of `⊢ prize` has
//! to open a pair that is a subterm of nothing. The paper leaves this open, so no lemma says which
//! cuts can go. Here alone a transformation searches, so that it keeps no cut that could be avoided.

use crate::deduce::search::Prover;
use crate::kernel::{Context, Derivation, Gamma, Result, RewriteRule, Rule, Store, Symbol, Term};

/// A derivation of Γ ⊢ `goal` with no cut, if search finds one.
pub(super) fn cut_free_proof(
    store: &mut Store,
    gamma: &Gamma,
    goal: Term,
) -> Result<Option<Derivation>> {
    let mut prover = Prover::default();
    prover.gamma.extend(gamma.members().iter().copied());
    match prover.find(store, goal) {
        Err(stop) if stop.is_unknown() => Ok(None),
        proof => Ok(proof?.filter(|proof| proof.cuts() == 0)),
    }
}

/// The symbols in the contexts of a derivation.
fn applied(store: &Store, derivation: &Derivation) -> Vec<Symbol> {
    let roots = derivation.steps().filter_map(|step| match step.rule() {
        Rule::Id(Context::Nested(_, root)) => Some(*root),
        _ => None,
    });
    let parts = store.subterms(roots, |part| store.hole_content(part).is_none());
    parts.into_iter().map(|part| store.head(part)).collect()
}

/// The rewrite rule that puts a cut outside the theorem: if possible, one that makes the cut term.
pub(super) fn rule_behind(store: &Store, cut: &Derivation) -> Option<RewriteRule> {
    let [making, using] = [0, 1].map(|at| applied(store, &cut.premises()[at]));
    let heads = |side| store.subterms([side], |_| true).into_iter().map(|part| store.head(part));
    let has_constructor = |side| heads(side).any(Symbol::is_constructor);
    let cut_head = cut.rule().term().map(|term| store.head(term));
    let is_suspect = |rule: &RewriteRule| has_constructor(rule.left) || has_constructor(rule.right);
    store.signature.rewrites().filter(is_suspect).max_by_key(|rule| {
        let makes_it = heads(rule.right).any(|head| Some(head) == cut_head);
        (making.contains(&rule.head), using.contains(&rule.head), makes_it)
    })
}

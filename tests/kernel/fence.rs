//! A verdict keeps to its Γ and declarations, and a signature takes no rule that was not checked.

use crate::kernel::refutation::{ClosedSet, Flaw, Witness};
use crate::kernel::term::convergence::{RewriteFault, admit};
use crate::kernel::term::{Algebra, AlgebraKind, Declaration, Store, Summand, SymbolInfo, Term};
use crate::kernel::{Derivation, Gamma, Theorem, check};
use crate::{declare, rule};

fn theorem(store: &mut Store, gamma: &mut Gamma) -> Theorem {
    let goal = gamma.members()[0];
    check(store, gamma, goal, Derivation::member(goal)).unwrap()
}

/// `?x`, `?y`, `f(?x)`, `g(?x)` and `f(f(?x))`.
fn patterns(store: &mut Store) -> [Term; 5] {
    let [f, g] = ["f", "g"].map(|name| {
        store.signature.declare(SymbolInfo::Function {
            name: name.into(),
            arity: 1,
            private: false,
        })
    });
    let [x, y] = ["x", "y"].map(|name| store.variable(name));
    let [fx, gx] = [f, g].map(|head| store.construct(head, &[x]));
    [x, y, fx, gx, store.construct(f, &[fx])]
}

#[test]
fn a_theorem_keeps_its_gamma_whatever_becomes_of_that() {
    let (mut store, mut rng) = (Store::default(), fastrand::Rng::with_seed(1));
    let names: Vec<Term> = (0..40).map(|at| store.name(&format!("n{at}"))).collect();
    let (mut gamma, mut made) = (Gamma::of([names[0]]), Vec::new());
    for _ in 0..500 {
        for _ in 0..rng.usize(..3) {
            gamma.truncate(1 + rng.usize(..gamma.len() + 8));
            gamma.extend((0..rng.usize(..6)).map(|_| names[rng.usize(..names.len())]));
        }
        made.push((theorem(&mut store, &mut gamma), gamma.members().to_vec()));
    }
    for (theorem, members) in made {
        assert_eq!(theorem.sequent().gamma().collect::<Vec<_>>(), members);
    }
}

#[test]
fn a_theorem_holds_only_with_its_hypotheses_its_declarations_and_its_store() {
    let [mut store, mut twin] = [(); 2].map(|()| Store::default());
    let [a, b, c] = ["a", "b", "c"].map(|name| {
        twin.name(name);
        store.name(name)
    });
    let larger = |term| [c, b, a].contains(&term);
    let plain = theorem(&mut store, &mut Gamma::of([a, b]));
    assert!(plain.holds_in(&store, larger, None));
    assert!(!plain.holds_in(&store, |term| term != a, None));
    assert!(!plain.holds_in(&twin, larger, None));

    declare(&mut store, Declaration::SignaturesReveal);
    let revealing = theorem(&mut store, &mut Gamma::of([a]));
    let holding = |store: &Store| [&plain, &revealing].map(|own| own.holds_in(store, larger, None));
    assert_eq!(holding(&store), [false, true]);
    let undone = store.signature.pop().unwrap();
    assert_eq!(holding(&store), [true, false]);
    store.signature.push(undone);
    assert_eq!(holding(&store), [false, true]);
}

#[test]
fn a_closed_set_does_not_take_one_gamma_for_another() {
    let mut store = Store::default();
    let [a, b] = ["a", "b"].map(|name| store.name(name));
    let adviser = &mut |_: &mut Store, _, _: &[Term]| Ok(None);
    let witness = Witness { held: vec![a], ..Witness::default() };
    let mut set = ClosedSet::check(&mut store, witness, adviser).unwrap();
    let refutation = set.refute(&mut store, &Gamma::of([a]), b, adviser).unwrap();
    let sequent = refutation.sequent();
    assert!(sequent.gamma().eq([a]) && sequent.goal() == b && sequent.is_under(&store.signature));
    let forged = set.refute(&mut store, &Gamma::of([b]), b, adviser);
    assert_eq!(forged.err(), Some(Flaw::MemberOutside(b)));
    declare(&mut store, Declaration::SignaturesReveal);
    assert!(!sequent.is_under(&store.signature));
}

#[test]
fn only_convergent_rules_are_admitted() {
    let mut store = Store::default();
    let [x, y, fx, gx, ffx] = patterns(&mut store);
    let xor = store.signature.declare(SymbolInfo::Sum(Algebra::standard(AlgebraKind::Xor)));
    let sum = store.construct_sum(xor, &[x, gx].map(Summand::once)).unwrap();
    let mut fault = |left, right| {
        let rule = rule(&store, left, right);
        admit(&mut store, rule).err()
    };
    assert!(fault(ffx, x).is_none());
    assert!(matches!(fault(fx, ffx), Some(RewriteFault::Unordered(_))));
    assert!(matches!(fault(ffx, gx), Some(RewriteFault::Diverges(_))));
    for (left, right) in [(x, x), (fx, y), (fx, sum), (sum, x)] {
        assert!(matches!(fault(left, right), Some(RewriteFault::Malformed)));
    }
    // A subterm rule is spared the search for an order.
    let mut lying = store.rewrites(&[[fx, ffx]]);
    lying.rules[0].is_subterm = true;
    let admitted = admit(&mut store, Declaration::Rewrites(lying.into()));
    assert!(matches!(admitted, Err(RewriteFault::Malformed)));
    assert_eq!(store.signature.rewrites().count(), 0);
}

#[test]
#[should_panic = "admitted after other ones"]
fn rules_that_were_admitted_apart_do_not_go_together() {
    let mut store = Store::default();
    let [_, _, fx, gx, _] = patterns(&mut store);
    let rules = [rule(&store, fx, gx), rule(&store, gx, fx)];
    for admitted in rules.map(|rule| admit(&mut store, rule).unwrap()) {
        store.signature.push(admitted);
    }
}

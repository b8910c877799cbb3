//! Steps of a proof of `secure` that the prompt would never offer, each beside a valid twin.

use std::rc::Rc;

use crate::kernel::model::{Model, Scope};
use crate::kernel::refutation::Depths;
use crate::kernel::role::{self, Action, Agents, Claim, Property, Role, Stage};
use crate::kernel::security::{
    Lemma, Misstep, Proof, Security, Setting, Split, Step, Tally, Thesis, Way,
};
use crate::kernel::term::{Algebra, AlgebraKind, Store, Summand, SymbolInfo, Term};
use crate::{declare, rule};

/// A model whose one role makes up `n`, sends some terms, and claims that some are secret.
fn model(store: &mut Store, sent: &[Term], secrets: &[Term]) -> Model {
    let claim = |&term: &Term| {
        Action::Claim(Claim {
            label: None,
            property: Property::Secret { term, despite: Vec::new() },
        })
    };
    let actions = sent.iter().map(|&term| Action::Send(term)).chain(secrets.iter().map(claim));
    let role = Role {
        name: "R".into(),
        fresh: vec![(role::local(store, "n"), "nonce".into())],
        stages: vec![Stage { reception: None, actions: actions.collect() }],
        ..Role::default()
    };
    let agents = Agents { honest: vec![store.name("a")], dishonest: vec![store.name("i")] };
    Model::new(store, vec![role.into()], agents, []).unwrap()
}

fn runs(most_runs: usize) -> Scope {
    Scope { most_runs, ..Scope::default() }
}

fn start(store: &mut Store, model: &Model, scope: Scope, thesis: Thesis) -> Proof {
    let setting = Rc::new(Setting::new(store, model.clone(), scope).unwrap());
    Proof::new(store, setting, thesis).unwrap()
}

fn split(store: &mut Store, proof: &Proof, step: Step) -> Result<Split, Misstep> {
    Split::of(store, proof.open().first().unwrap(), step)
}

fn take(store: &mut Store, proof: &Proof, step: Step) -> Result<Proof, Misstep> {
    split(store, proof, step).and_then(|split| proof.after(store, split))
}

/// That the intruder never has `term`, in one step.
fn never(store: &mut Store, model: &Model, scope: Scope, term: Term) -> Security {
    let lemma = Lemma { name: "l".into(), runs: Vec::new(), term, honest: Vec::new() };
    let proof = start(store, model, scope, Thesis::Lemma(lemma));
    take(store, &proof, Step::Source(term)).unwrap().finished().unwrap()
}

#[test]
fn a_split_is_only_for_the_case_that_it_was_made_of() {
    let store = &mut Store::default();
    let [s, t] = ["s", "t"].map(|name| store.name(name));
    let model = model(store, &[t], &[s, t]);
    let [sound, broken] = [1, 2].map(|claim| start(store, &model, runs(1), Thesis::Claim(claim)));
    let closing = split(store, &sound, Step::Source(s)).unwrap();
    assert!(sound.finished().is_none());
    assert!(sound.after(store, closing.clone()).unwrap().finished().is_some());

    let mut forged = Rc::unwrap_or_clone(broken.open().first().unwrap().clone());
    forged.needs[0].0 = s;
    let of_forged = Split::of(store, &forged.into(), Step::Source(s)).unwrap();
    let of_no_claimant = Split::first(store, broken.setting(), sound.thesis(), 2).unwrap();
    for split in [closing, of_forged, of_no_claimant, Split::default()] {
        assert!(split.cases().is_empty());
        assert_eq!(broken.after(store, split).err(), Some(Misstep::NoCase));
    }
    assert_eq!(split(store, &broken, Step::Source(s)).err(), Some(Misstep::Term));
    assert_eq!(split(store, &broken, Step::Focus(0)).err(), Some(Misstep::NoCase));
    assert!(broken.focus(1).is_none() && broken.focus(0).unwrap().finished().is_none());
}

#[test]
fn a_lemma_covers_only_its_own_model_and_no_wider_scope() {
    let store = &mut Store::default();
    let s = store.name("s");
    let (silent, talking) = (model(store, &[], &[s]), model(store, &[s], &[s]));
    let mut by = |(proved_of, proved_in): (&Model, Scope), (model, scope): (&Model, Scope)| {
        let lemma = never(store, proved_of, proved_in, s);
        let proof = start(store, model, scope, Thesis::Claim(1));
        take(store, &proof, Step::By(lemma)).map(|proof| proof.finished().unwrap().is_bounded())
    };
    let untyped = || Scope { is_untyped: true, ..runs(1) };
    let distinct = || Scope { is_distinct: true, ..runs(1) };
    assert_eq!(by((&silent, untyped()), (&silent, runs(5))), Ok(false));
    assert_eq!(by((&silent, runs(1)), (&silent, distinct())), Ok(false));
    let forgeries = [
        by((&silent, runs(1)), (&talking, runs(1))),
        by((&talking, runs(0)), (&talking, runs(1))),
        by((&talking, Scope { given: Some(Vec::new()), ..runs(1) }), (&talking, runs(1))),
        by((&silent, runs(1)), (&silent, untyped())),
        by((&silent, distinct()), (&silent, runs(1))),
    ];
    assert_eq!(forgeries, [Err(Misstep::LemmaScope); 5]);
}

#[test]
fn a_claim_is_no_lemma() {
    let store = &mut Store::default();
    let s = store.name("s");
    let model = model(store, &[], &[s]);
    let proof = start(store, &model, runs(1), Thesis::Claim(1));
    let proved = take(store, &proof, Step::Source(s)).unwrap().finished().unwrap();
    assert_eq!(take(store, &proof, Step::By(proved)).err(), Some(Misstep::LemmaScope));
    for claim in [0, 2] {
        let missing = Proof::new(store, proof.setting().clone(), Thesis::Claim(claim));
        assert_eq!(missing.err(), Some(Misstep::Thesis));
    }
}

#[test]
fn a_new_rule_ends_what_was_proved_without_it() {
    let store = &mut Store::default();
    let (s, x) = (store.name("s"), store.variable("x"));
    let model = model(store, &[], &[s]);
    let lemma = never(store, &model, runs(1), s);
    let early = start(store, &model, runs(1), Thesis::Claim(1));
    let closing = split(store, &early, Step::Source(s)).unwrap();
    let function =
        store.signature.symbol(SymbolInfo::Function { name: "f".into(), arity: 1, private: false });
    let left = store.construct(function, &[x]);
    let gift = rule(store, left, s);
    declare(store, gift);
    assert_eq!(split(store, &early, Step::Source(s)).err(), Some(Misstep::Declarations));
    assert_eq!(early.after(store, closing).err(), Some(Misstep::Declarations));
    let late = start(store, &model, runs(1), Thesis::Claim(1));
    assert_eq!(take(store, &late, Step::By(lemma)).err(), Some(Misstep::LemmaScope));
    assert!(take(store, &late, Step::Source(s)).unwrap().finished().is_none());
}

#[test]
fn no_tally_closes_a_sum_that_can_be_made() {
    let store = &mut Store::default();
    let group = store.signature.declare(SymbolInfo::Sum(Algebra::standard(AlgebraKind::Group)));
    let [p, q] = ["p", "q"].map(|name| store.name(name));
    let mut sum = |counts: [i32; 2]| {
        let part = |(atom, count): (Term, i32)| Summand { atom, degree: 0, count: count.into() };
        store.sum(group, &[part((p, counts[0])), part((q, counts[1]))]).unwrap()
    };
    let (sent, secrets) = (sum([2, 2]), [sum([1, 1]), sum([-4, -4])]);
    let all_weights: Vec<_> = (0..25).map(|at| sum([at / 5 - 2, at % 5 - 2])).collect();
    let model = model(store, &[sent], &secrets);
    let mut closes = |claim: usize, tally: Tally| {
        let proof = start(store, &model, runs(1), Thesis::Claim(claim));
        let Ok(split) = split(store, &proof, Step::Span(secrets[claim - 1], tally)) else {
            assert!(!tally.counts(store, secrets[claim - 1]));
            return false;
        };
        assert!(tally.counts(store, secrets[claim - 1]) && tally.modulus != 1);
        // Neither atom is had alone, so what matters is whether the message can have gone into the sum.
        split.cases().iter().all(|(way, case)| {
            matches!(way, Way::Alone(_)) || case.spans.iter().any(|own| own.is_first)
        })
    };
    let tallies = all_weights.iter().flat_map(|&weights| {
        let depths = [Depths::Together, Depths::Apart, Depths::Outermost];
        (0..5).flat_map(move |modulus| {
            depths.map(|depths| Tally { operator: group, weights, modulus, depths })
        })
    });
    assert!(tallies.clone().any(|tally| closes(1, tally)));
    assert!(!tallies.clone().any(|tally| closes(2, tally)));
}

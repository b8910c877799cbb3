//! The conditions on a set that grows. Those on a whole witness are tested through files.

use crate::kernel::Gamma;
use crate::kernel::limits::Stop;
use crate::kernel::refutation::schemas::Schemas;
use crate::kernel::refutation::{
    Advice, ClosedSet, Depths, Flaw, Growth, Span, Tally, Test, Witness,
};
use crate::kernel::term::{
    Algebra, AlgebraKind, Bindings, Declaration, Store, Substitution, Summand, Symbol, SymbolInfo,
    Term,
};

fn no_advice(_: &mut Store, _: Term, _: &[Term]) -> Result<Option<Advice>, Stop> {
    Ok(None)
}

fn names() -> (Store, [Term; 4]) {
    let mut store = Store::default();
    let names = ["a", "b", "c", "d"].map(|name| store.name(name));
    (store, names)
}

fn sum(store: &mut Store, operator: Symbol, atoms: [Term; 2]) -> Term {
    store.sum(operator, &atoms.map(Summand::once)).unwrap()
}

/// The set for `held`, after it has refuted `goal`.
fn refuting(store: &mut Store, held: &[Term], goal: Term) -> ClosedSet {
    let witness = Witness { held: held.into(), ..Witness::default() };
    let mut set = ClosedSet::check(store, witness, &mut no_advice).unwrap();
    set.refute(store, &Gamma::default(), goal, &mut no_advice).unwrap();
    set
}

fn grown(store: &mut Store, held: &[Term], goal: Term, more: &[Term]) -> Result<ClosedSet, Flaw> {
    refuting(store, held, goal).with(store, &holding(more), &mut no_advice)
}

fn holding(terms: &[Term]) -> Growth {
    Growth { held: terms.into(), ..Growth::default() }
}

fn spanning(operator: Symbol, held: &[Term], rows: &[&[(Term, i8)]]) -> Growth {
    let part = |&(atom, count): &(Term, i8)| Summand { atom, degree: 0, count: count.into() };
    let rows = rows.iter().map(|row| row.iter().map(part).collect()).collect();
    Growth { rows: vec![(operator, rows)], ..holding(held) }
}

fn has(store: &mut Store, set: &mut ClosedSet, term: Term) -> bool {
    set.has(store, term, &mut no_advice).unwrap()
}

#[test]
fn a_new_part_of_a_key_reopens_the_lock_and_the_goal() {
    let (mut store, [a, b, c, _]) = names();
    let key = store.construct(Symbol::PAIR, &[a, b]);
    let (cipher, goal) =
        (store.construct(Symbol::ENC, &[c, key]), store.construct(Symbol::PAIR, &[c, c]));
    let flaw = grown(&mut store, &[cipher, a], goal, &[b]).err();
    assert_eq!(flaw, Some(Flaw::Unopened { holder: cipher, part: c }));
    let mut set = grown(&mut store, &[cipher, a], goal, &[b, c]).unwrap();
    assert_eq!(set.has(&mut store, goal, &mut no_advice), Ok(true));
}

#[test]
fn a_new_term_reopens_the_cases_of_a_rule() {
    let (mut store, [a, b, c, _]) = names();
    let [lock, open] = ["lock", "open"].map(|name| {
        store.signature.declare(SymbolInfo::Function {
            name: name.into(),
            arity: 2,
            private: false,
        })
    });
    let [message, key] = ["m", "k"].map(|name| store.variable(name));
    let locked = store.construct(lock, &[message, key]);
    let left = store.construct(open, &[locked, key]);
    let rule = crate::rule(&store, left, message);
    crate::declare(&mut store, rule);
    let cipher = store.construct(lock, &[a, b]);
    for (old, new) in [(cipher, b), (b, cipher)] {
        assert_eq!(grown(&mut store, &[old], c, &[new]).err(), Some(Flaw::Escapes(a)));
        assert!(grown(&mut store, &[old], c, &[new, a]).is_ok());
    }
}

#[test]
fn a_new_power_or_exponent_brings_in_the_powers_of_its_family() {
    let (mut store, [a, b, c, d]) = names();
    let group = store.signature.declare(SymbolInfo::Sum(Algebra::diffie_hellman()));
    let (product, store) = (sum(&mut store, group, [a, c]), &mut store);
    let [power, raised] =
        [a, product].map(|exponent| store.construct(Symbol::POWER, &[b, exponent]));
    for (old, new, goal) in [(c, power, raised), (power, c, raised), (raised, c, power)] {
        let mut set = grown(store, &[old], goal, &[new]).unwrap();
        assert!(has(store, &mut set, goal));
    }
    let flaw = grown(store, &[power], d, &[a]).err();
    assert_eq!(flaw, Some(Flaw::Unopened { holder: power, part: b }));
    // With `a` and `c` listed, a row for `c` moves the held power and the goal into one family.
    let listing = spanning(group, &[], &[&[(d, 1), (a, 1), (c, 1)]]);
    for (old, goal) in [(power, raised), (raised, power)] {
        let mut set = refuting(store, &[old], goal).with(store, &listing, &mut no_advice).unwrap();
        assert!(!has(store, &mut set, goal));
        let mut set = set.with(store, &spanning(group, &[], &[&[(c, 1)]]), &mut no_advice).unwrap();
        assert!(has(store, &mut set, goal));
    }
}

#[test]
fn a_new_ac_sum_has_the_sums_that_it_fits_into_judged_again() {
    let (mut store, [a, b, c, _]) = names();
    let ac = store.signature.declare(SymbolInfo::Sum(Algebra::standard(AlgebraKind::Ac)));
    let piece = sum(&mut store, ac, [a, b]);
    let whole = sum(&mut store, ac, [piece, c]);
    for (old, new) in [(c, piece), (piece, c)] {
        assert_eq!(grown(&mut store, &[old], whole, &[new]).err(), Some(Flaw::Undecided(whole)));
    }
}

#[test]
fn new_rows_must_balance_what_is_held_and_give_no_secret_away() {
    let (mut store, [a, b, c, d]) = names();
    let xor = store.signature.declare(SymbolInfo::Sum(Algebra::standard(AlgebraKind::Xor)));
    let both = sum(&mut store, xor, [a, b]);
    let [cipher, locked] = [b, both].map(|key| store.construct(Symbol::ENC, &[d, key]));
    let pair = store.construct(Symbol::PAIR, &[b, c]);
    let mut flaw = |held: &[Term], steps: &[Growth]| {
        let set = refuting(&mut store, held, d);
        steps.iter().try_fold(set, |set, step| set.with(&mut store, step, &mut no_advice)).err()
    };
    let tie = |left, right| spanning(xor, &[], &[&[(left, 1), (right, 1)]]);
    let give = |atom| spanning(xor, &[], &[&[(atom, 1)]]);
    assert_eq!(flaw(&[cipher], &[tie(a, b), holding(&[both])]), None);
    assert_eq!(flaw(&[], &[tie(a, c), holding(&[both])]), Some(Flaw::Unbalanced(both)));
    assert_eq!(flaw(&[a], &[tie(a, b)]), Some(Flaw::Unbalanced(a)));
    assert_eq!(flaw(&[], &[tie(a, b), holding(&[b])]), Some(Flaw::Unbalanced(b)));
    let opened = |holder| Some(Flaw::Unopened { holder, part: d });
    assert_eq!(flaw(&[locked], &[tie(a, b)]), opened(locked));
    assert_eq!(flaw(&[cipher], &[tie(b, a), give(a)]), opened(cipher));
    assert_eq!(flaw(&[], &[tie(pair, a), give(a)]), Some(Flaw::NoSecret(pair)));
    assert_eq!(flaw(&[c], &[tie(pair, a), holding(&[b])]), Some(Flaw::NoSecret(pair)));
    assert_eq!(flaw(&[b, c], &[tie(pair, a)]), Some(Flaw::NoSecret(pair)));
    assert!(matches!(flaw(&[], &[tie(a, b), tie(b, a)]), Some(Flaw::Malformed(_))));
    assert!(matches!(flaw(&[], &[tie(both, c)]), Some(Flaw::Malformed(_))));
}

#[test]
fn a_long_sum_is_judged_again_when_its_last_stray_atom_is_in_a_held_sum() {
    for kind in [AlgebraKind::Xor, AlgebraKind::Ac] {
        let (mut store, [a, b, _, d]) = names();
        let operator = store.signature.declare(SymbolInfo::Sum(Algebra::standard(kind)));
        let known: Vec<Term> = (0..20).map(|at| store.name(&format!("x{at}"))).collect();
        let parts: Vec<_> = known.iter().chain(&[a, b]).copied().map(Summand::once).collect();
        let (key, both) = (store.sum(operator, &parts).unwrap(), sum(&mut store, operator, [a, b]));
        let holder = store.construct(Symbol::ENC, &[d, key]);
        let mut set = refuting(&mut store, &[holder], d);
        for &atom in &known {
            set = set.with(&mut store, &holding(&[atom]), &mut no_advice).unwrap();
        }
        let (growth, flaw) = match kind {
            AlgebraKind::Ac => (holding(&[both]), Flaw::Undecided(key)),
            _ => {
                (spanning(operator, &[], &[&[(a, 1), (b, 1)]]), Flaw::Unopened { holder, part: d })
            }
        };
        assert_eq!(set.with(&mut store, &growth, &mut no_advice).err(), Some(flaw));
    }
}

#[test]
fn a_name_that_a_second_span_comes_to_list_must_be_held_or_secret() {
    let (mut store, [a, b, _, d]) = names();
    let [xor, group] = [AlgebraKind::Xor, AlgebraKind::Group]
        .map(|kind| store.signature.declare(SymbolInfo::Sum(Algebra::standard(kind))));
    let set = refuting(&mut store, &[], d);
    let set = set.with(&mut store, &spanning(xor, &[], &[&[(a, 1)]]), &mut no_advice).unwrap();
    let second = spanning(group, &[], &[&[(b, 1), (a, 1)]]);
    assert_eq!(set.with(&mut store, &second, &mut no_advice).err(), Some(Flaw::NoSecret(a)));
}

#[test]
fn a_row_replaces_another_only_if_the_span_keeps_it() {
    let (mut store, [a, b, _, d]) = names();
    let group = store.signature.declare(SymbolInfo::Sum(Algebra::standard(AlgebraKind::Group)));
    let mut flaw = |rows: &[&[(Term, i8)]]| {
        let (old, new) = (spanning(group, &[], &[&[(a, 2), (b, 1)]]), spanning(group, &[], rows));
        let set = refuting(&mut store, &[], d).with(&mut store, &old, &mut no_advice).unwrap();
        set.with(&mut store, &new, &mut no_advice).err()
    };
    assert_eq!(flaw(&[&[(a, 1)]]), Some(Flaw::IncompleteBasis));
    assert_eq!(flaw(&[&[(a, 1)], &[(b, 1)]]), None);
}

#[test]
fn rows_over_tallies_lead_only_with_later_atoms() {
    let (mut store, [a, b, c, _]) = names();
    let xor = store.signature.declare(SymbolInfo::Sum(Algebra::standard(AlgebraKind::Xor)));
    let goals = [a, b].map(|atom| sum(&mut store, xor, [c, atom]));
    let tally = Tally { weights: vec![1.into(); 2], modulus: 2.into(), depths: Depths::Apart };
    let spans = vec![(xor, Span { atoms: vec![a, b], test: Test::Tallies(vec![tally]) })];
    let with = |store: &mut Store, row: &[(Term, i8)]| {
        let witness = Witness { spans: spans.clone(), ..Witness::default() };
        let set = ClosedSet::check(store, witness, &mut no_advice)?;
        set.with(store, &spanning(xor, &[], &[row]), &mut no_advice)
    };
    assert!(matches!(with(&mut store, &[(a, 1), (c, 1)]), Err(Flaw::Malformed(_))));
    let mut set = with(&mut store, &[(c, 1), (a, 1)]).unwrap();
    assert_eq!(
        [goals[0], goals[1], c].map(|goal| has(&mut store, &mut set, goal)),
        [true, true, false]
    );
    let mut set = with(&mut store, &[(c, 1), (a, 2)]).unwrap();
    assert!(has(&mut store, &mut set, c));
}

#[test]
fn a_new_schema_reopens_the_terms_and_the_cases_that_it_fits() {
    let (mut store, [a, b, c, d]) = names();
    let [stamp, copy] = [("stamp", true), ("copy", false)].map(|(name, private)| {
        store.signature.declare(SymbolInfo::Function { name: name.into(), arity: 2, private })
    });
    let any = store.variable("x");
    let [for_a, for_b, for_c, goal] =
        [[any, a], [any, b], [any, c], [d, c]].map(|args| store.construct(stamp, &args));
    let left = store.construct(copy, &[for_a, any]);
    let rule = crate::rule(&store, left, for_b);
    crate::declare(&mut store, rule);
    let mut with = |schemas: &[Term]| {
        let growth = Growth { schemas: schemas.into(), ..Growth::default() };
        let mut set = refuting(&mut store, &[d], goal).with(&mut store, &growth, &mut no_advice)?;
        set.has(&mut store, goal, &mut no_advice)
    };
    assert!(matches!(with(&[for_a]), Err(Flaw::Escapes(_))));
    assert_eq!(with(&[for_a, for_b]), Ok(false));
    assert_eq!(with(&[for_c]), Ok(true));
}

#[test]
fn a_set_that_is_rewound_checks_again_what_it_takes_in_again() {
    let (mut store, [a, b, c, _]) = names();
    let cipher = store.construct(Symbol::ENC, &[a, b]);
    let (mut set, gamma) = (refuting(&mut store, &[cipher], c), Gamma::of([cipher, b]));
    set.checkpoint();
    let mut set = set.with(&mut store, &holding(&[a, b]), &mut no_advice).unwrap();
    set.refute(&mut store, &gamma, c, &mut no_advice).unwrap();
    set.rewind();
    let flaw = set.refute(&mut store, &gamma, a, &mut no_advice).err();
    assert_eq!(flaw, Some(Flaw::MemberOutside(b)));
    let flaw = set.with(&mut store, &holding(&[b]), &mut no_advice).err();
    assert_eq!(flaw, Some(Flaw::Unopened { holder: cipher, part: a }));
}

#[test]
fn a_set_answers_only_for_its_members_and_its_declarations() {
    let (mut store, [a, b, c, _]) = names();
    let (mut set, mut gamma) = (refuting(&mut store, &[a], c), Gamma::of([a]));
    assert!(set.refute(&mut store, &gamma, c, &mut no_advice).is_ok());
    gamma.truncate(0);
    gamma.push(b);
    assert_eq!(
        set.refute(&mut store, &gamma, c, &mut no_advice).err(),
        Some(Flaw::MemberOutside(b))
    );
    gamma.truncate(0);
    crate::declare(&mut store, Declaration::SignaturesReveal);
    assert!(matches!(set.refute(&mut store, &gamma, c, &mut no_advice), Err(Flaw::Malformed(_))));
}

#[test]
fn no_schema_that_fits_is_passed_over() {
    let (mut store, [a, b, ..]) = names();
    let mut shapes = |variable| {
        let mut terms = vec![a, b, store.variable(variable)];
        for _ in 0..2 {
            let parts = terms.clone();
            for (&left, &right) in
                parts.iter().flat_map(|left| parts.iter().map(move |right| (left, right)))
            {
                terms.push(store.construct(Symbol::PAIR, &[left, right]));
            }
        }
        terms.split_off(12)
    };
    let (mut filed, terms, mut schemas) = (shapes("x"), shapes("y"), Schemas::default());
    filed.retain(|&schema| store.is_open(schema));
    filed.iter().for_each(|&schema| _ = schemas.add(&store, schema));
    for term in terms {
        let [matching, unifying] = [false, true].map(|unifies| schemas.near(&store, term, unifies));
        assert!(matching.len() < filed.len() / 2);
        for schema in &filed {
            assert!(
                matching.contains(schema) || !store.matches(*schema, term, &mut Bindings::new())
            );
            assert!(
                unifying.contains(schema) || Substitution::unifier(&store, term, *schema).is_none()
            );
        }
    }
}

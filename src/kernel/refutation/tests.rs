//! The conditions on a set that grows. Those on a whole witness are tested through files.

use super::schemas::Schemas;
use super::{Advice, Alias, ClosedSet, Flaw, Occurrences, Span, Test, Witness};
use crate::kernel::Gamma;
use crate::limits::Stop;
use crate::term::{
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

fn declare(store: &mut Store, info: SymbolInfo) -> Symbol {
    let symbol = store.signature.symbol(info);
    store.signature.push(Declaration::Symbol(symbol));
    symbol
}

fn sum(store: &mut Store, operator: Symbol, atoms: [Term; 2]) -> Term {
    store.sum(operator, &atoms.map(Summand::once)).unwrap()
}

/// The set for `held` after it has refuted `goal`, with `more` and `aliases`.
fn grown(
    store: &mut Store,
    held: &[Term],
    goal: Term,
    more: &[Term],
    aliases: &[Alias],
) -> Result<ClosedSet, Flaw> {
    let witness = Witness { held: held.into(), ..Witness::default() };
    let mut set = ClosedSet::check(store, witness, &mut no_advice).unwrap();
    set.refute(store, &Gamma::default(), goal, &mut no_advice).unwrap();
    set.with(store, more, aliases, &mut no_advice)
}

#[test]
fn a_new_part_of_a_key_reopens_the_lock_and_the_goal() {
    let (mut store, [a, b, c, _]) = names();
    let key = store.construct(Symbol::PAIR, &[a, b]);
    let (cipher, goal) =
        (store.construct(Symbol::ENC, &[c, key]), store.construct(Symbol::PAIR, &[c, c]));
    let flaw = grown(&mut store, &[cipher, a], goal, &[b], &[]).err();
    assert_eq!(flaw, Some(Flaw::Unopened { holder: cipher, part: c }));
    let mut set = grown(&mut store, &[cipher, a], goal, &[b, c], &[]).unwrap();
    assert_eq!(set.has(&mut store, goal, &mut no_advice), Ok(true));
}

#[test]
fn a_new_term_reopens_the_cases_of_a_rule() {
    let (mut store, [a, b, c, _]) = names();
    let [lock, open] = ["lock", "open"].map(|name| {
        declare(&mut store, SymbolInfo::Function { name: name.into(), arity: 2, private: false })
    });
    let [message, key] = ["m", "k"].map(|name| store.variable(name));
    let locked = store.construct(lock, &[message, key]);
    let left = store.construct(open, &[locked, key]);
    store.signature.push(Declaration::Rewrites(store.rewrites(&[[left, message]]).into()));
    let cipher = store.construct(lock, &[a, b]);
    for (old, new) in [(cipher, b), (b, cipher)] {
        assert_eq!(grown(&mut store, &[old], c, &[new], &[]).err(), Some(Flaw::Escapes(a)));
        assert!(grown(&mut store, &[old], c, &[new, a], &[]).is_ok());
    }
}

#[test]
fn a_new_power_or_ac_sum_may_not_reach_an_old_verdict() {
    let (mut store, [a, b, c, d]) = names();
    let ac = declare(&mut store, SymbolInfo::Sum(Algebra::standard(AlgebraKind::Ac)));
    let group = declare(&mut store, SymbolInfo::Sum(Algebra::diffie_hellman()));
    let (piece, product) = (sum(&mut store, ac, [a, b]), sum(&mut store, group, [a, c]));
    let whole = sum(&mut store, ac, [piece, c]);
    let [power, raised] =
        [a, product].map(|exponent| store.construct(Symbol::POWER, &[b, exponent]));
    for (goal, new) in [(whole, piece), (raised, power)] {
        assert_eq!(grown(&mut store, &[c], goal, &[new], &[]).err(), Some(Flaw::Stale(new)));
        assert!(grown(&mut store, &[c], d, &[new], &[]).is_ok());
    }
    assert_eq!(grown(&mut store, &[power], d, &[a], &[]).err(), Some(Flaw::Stale(a)));
}

#[test]
fn an_alias_must_balance_its_sum_and_rest_on_what_stays_put() {
    let (mut store, [a, b, c, d]) = names();
    let operator = declare(&mut store, SymbolInfo::Sum(Algebra::standard(AlgebraKind::Xor)));
    let (both, alias) =
        (sum(&mut store, operator, [a, b]), |name, value| Alias { operator, name, value });
    let (cipher, over_b) =
        (store.construct(Symbol::ENC, &[d, b]), store.construct(Symbol::PUB, &[b]));
    let mut flaw = |held: &[Term], more: &[Term], aliases: &[Alias]| {
        grown(&mut store, held, d, more, aliases).err()
    };
    assert_eq!(flaw(&[cipher], &[both], &[alias(b, a)]), None);
    assert_eq!(flaw(&[], &[both], &[alias(b, c)]), Some(Flaw::Unbalanced(both)));
    assert_eq!(
        flaw(&[cipher, a], &[both], &[alias(b, a)]),
        Some(Flaw::Unopened { holder: cipher, part: d })
    );
    assert_eq!(flaw(&[b], &[], &[alias(b, a)]), Some(Flaw::Stale(b)));
    assert_eq!(flaw(&[], &[], &[alias(b, a), alias(b, c)]), Some(Flaw::Stale(b)));
    assert_eq!(flaw(&[], &[], &[alias(b, a), alias(a, b)]), Some(Flaw::Stale(a)));
    assert_eq!(flaw(&[], &[both], &[alias(b, a), alias(a, c)]), None);
    assert_eq!(flaw(&[], &[], &[alias(c, over_b), alias(over_b, c)]), Some(Flaw::Stale(over_b)));
    assert_eq!(flaw(&[], &[], &[alias(b, both)]), Some(Flaw::Stale(b)));
    assert_eq!(flaw(&[], &[], &[alias(c, over_b)]), None);
    assert_eq!(flaw(&[], &[], &[alias(b, cipher), alias(d, b)]), Some(Flaw::Stale(d)));
    assert_eq!(flaw(&[], &[], &[alias(both, c)]), Some(Flaw::Stale(both)));
    for (new, expected) in [(&[a][..], None), (&[b], Some(Flaw::Unbalanced(b))), (&[b, a], None)] {
        let set = grown(&mut store, &[], d, &[both], &[alias(b, a)]).unwrap();
        assert_eq!(set.with(&mut store, new, &[], &mut no_advice).err(), expected);
    }
    let set = grown(&mut store, &[], d, &[], &[alias(b, cipher)]).unwrap();
    assert_eq!(set.with(&mut store, &[d], &[], &mut no_advice).err(), Some(Flaw::Stale(cipher)));
}

#[test]
fn an_alias_for_more_than_a_name_stays_outside_with_its_value() {
    let (mut store, [a, b, c, d]) = names();
    let operator = declare(&mut store, SymbolInfo::Sum(Algebra::standard(AlgebraKind::Xor)));
    let name = store.construct(Symbol::PAIR, &[b, c]);
    let (both, aliases) =
        (sum(&mut store, operator, [a, name]), [Alias { operator, name, value: a }]);
    for (held, flaw) in [(&[a][..], Flaw::NoSecret(a)), (&[b, c], Flaw::NoSecret(name))] {
        assert_eq!(grown(&mut store, held, d, &[both], &aliases).err(), Some(flaw));
    }
    for new in [a, b, name] {
        let set = grown(&mut store, &[c], d, &[both], &aliases).unwrap();
        assert_eq!(set.with(&mut store, &[new], &[], &mut no_advice).err(), Some(Flaw::Stale(new)));
    }
    let mut set = grown(&mut store, &[], both, &[], &aliases).unwrap();
    assert_eq!(set.has(&mut store, both, &mut no_advice), Ok(true));
}

#[test]
fn a_set_answers_only_for_its_members_and_its_declarations() {
    let (mut store, [a, b, c, _]) = names();
    let (mut set, mut gamma) = (grown(&mut store, &[a], c, &[], &[]).unwrap(), Gamma::of([a]));
    assert!(set.refute(&mut store, &gamma, c, &mut no_advice).is_ok());
    gamma.truncate(0);
    gamma.push(b);
    assert_eq!(
        set.refute(&mut store, &gamma, c, &mut no_advice).err(),
        Some(Flaw::MemberOutside(b))
    );
    gamma.truncate(0);
    store.signature.push(Declaration::SignaturesReveal);
    assert!(matches!(set.refute(&mut store, &gamma, c, &mut no_advice), Err(Flaw::Malformed(_))));
}

fn flaw_nearby(store: &mut Store, members: &[Term], goal: Term, witness: Witness) -> Option<Flaw> {
    let gamma = Gamma::of(members.iter().copied());
    Occurrences::default().refute(store, &gamma, goal, witness, &mut no_advice).err()
}

#[test]
fn a_witness_may_leave_out_only_the_members_that_have_none_of_its_secrets() {
    let (mut store, [a, b, c, d]) = names();
    let [cipher, signed] = [Symbol::ENC, Symbol::SIGN].map(|head| store.construct(head, &[a, b]));
    let [far, inner] = [d, b].map(|name| store.construct(Symbol::PAIR, &[c, name]));
    let (outer, key) =
        (store.construct(Symbol::PAIR, &[d, inner]), store.construct(Symbol::PUB, &[b]));
    let mut flaw = |members: &[Term], held: &[Term]| {
        flaw_nearby(&mut store, members, a, Witness { held: held.into(), ..Witness::default() })
    };
    assert_eq!(flaw(&[cipher, far], &[cipher]), None);
    assert_eq!(flaw(&[cipher, far], &[]), Some(Flaw::MemberOutside(cipher)));
    assert_eq!(flaw(&[cipher, outer], &[cipher, c, d]), Some(Flaw::MemberOutside(outer)));
    assert_eq!(flaw(&[signed, key], &[signed]), Some(Flaw::MemberOutside(key)));
    assert_eq!(flaw(&[a], &[a]), Some(Flaw::GoalInside));
}

#[test]
fn a_listed_atom_and_a_term_that_a_rule_can_match_are_never_left_out() {
    let (mut store, [a, b, c, _]) = names();
    let operator = declare(&mut store, SymbolInfo::Sum(Algebra::standard(AlgebraKind::Xor)));
    let both = sum(&mut store, operator, [a, b]);
    let span =
        Span { atoms: vec![a, b], test: Test::Basis(vec![[0, 1].map(Summand::once).into()]) };
    let witness = Witness { held: vec![both], spans: vec![(operator, span)], schemas: Vec::new() };
    assert_eq!(flaw_nearby(&mut store, &[both, c], a, witness.clone()), None);
    assert_eq!(flaw_nearby(&mut store, &[both, b], a, witness), Some(Flaw::MemberOutside(b)));

    let [token, redeem] = [("token", true), ("redeem", false)].map(|(name, private)| {
        declare(&mut store, SymbolInfo::Function { name: name.into(), arity: 1, private })
    });
    let (any, member) = (store.variable("x"), store.construct(token, &[c]));
    assert_eq!(flaw_nearby(&mut store, &[member], a, Witness::default()), None);
    let pattern = store.construct(token, &[any]);
    let witness =
        Witness { schemas: vec![store.construct(Symbol::PUB, &[any])], ..Witness::default() };
    assert_eq!(flaw_nearby(&mut store, &[member], a, witness), Some(Flaw::MemberOutside(member)));
    let left = store.construct(redeem, &[pattern]);
    store.signature.push(Declaration::Rewrites(store.rewrites(&[[left, a]]).into()));
    let flaw = flaw_nearby(&mut store, &[member], a, Witness::default());
    assert_eq!(flaw, Some(Flaw::MemberOutside(member)));
}

#[test]
fn a_member_that_takes_the_place_of_another_is_looked_at() {
    let (mut store, [a, b, c, _]) = names();
    let (mut occurrences, mut gamma) = (Occurrences::default(), Gamma::of([b]));
    let pair = store.construct(Symbol::PAIR, &[a, c]);
    let mut flaw = |gamma: &Gamma| {
        occurrences.refute(&mut store, gamma, a, Witness::default(), &mut no_advice).err()
    };
    assert_eq!(flaw(&gamma), None);
    gamma.truncate(0);
    gamma.push(pair);
    assert_eq!(flaw(&gamma), Some(Flaw::MemberOutside(pair)));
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
    filed.iter().for_each(|&schema| schemas.add(&store, schema));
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

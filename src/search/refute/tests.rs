use fastrand::Rng;

use super::{Slices, advise, witness};
use crate::kernel::Gamma;
use crate::kernel::refutation::{Alias, ClosedSet, Occurrences, Witness};
use crate::search::Prover;
use crate::term::{Algebra, AlgebraKind, Declaration, Store, Summand, Symbol, SymbolInfo, Term};

fn world(algebra: Algebra) -> (Store, Symbol) {
    let mut store = Store::default();
    let operator = store.signature.symbol(SymbolInfo::Sum(algebra));
    store.signature.push(Declaration::Symbol(operator));
    (store, operator)
}

fn random(store: &mut Store, operator: Symbol, rng: &mut Rng, depth: usize) -> Term {
    if depth == 0 || rng.usize(..4) == 0 {
        return store.name(["a", "b", "c", "d", "e", "f"][rng.usize(..6)]);
    }
    let parts = [(); 2].map(|()| random(store, operator, rng, depth - 1));
    match rng.usize(..9) {
        0 => store.construct(Symbol::PUB, &parts[..1]),
        at @ 1..5 => store
            .construct([Symbol::PAIR, Symbol::ENC, Symbol::SIGN, Symbol::BLIND][at - 1], &parts),
        _ => store.sum(operator, &parts.map(Summand::once)).unwrap(),
    }
}

#[test]
fn no_witness_for_a_part_of_gamma_refutes_what_the_whole_derives() {
    let (mut accepted, mut forged) = (0, 0);
    let algebras = [AlgebraKind::Xor, AlgebraKind::Group, AlgebraKind::Ac];
    for seed in 0..900 {
        let (mut store, operator) = world(Algebra::standard(algebras[seed % 3]));
        let (store, rng) = (&mut store, &mut Rng::with_seed(seed as u64));
        let members: Vec<Term> = (0..4).map(|_| random(store, operator, rng, 2)).collect();
        let goal = random(store, operator, rng, 1);
        let [mut part, mut whole] = [&members[..2], &members[..]].map(|members| Prover {
            gamma: Gamma::of(members.iter().copied()),
            ..Prover::default()
        });
        if part.is_derivable(store, goal).unwrap() {
            continue;
        }
        let saturation = part.saturation.over(store, &part.gamma, 0, false).unwrap();
        let witness = witness(store, saturation, &part.gamma, rng.bool()).unwrap();
        let is_accepted =
            Occurrences::default().refute(store, &whole.gamma, goal, witness, &mut advise).is_ok();
        let is_derivable = whole.is_derivable(store, goal).unwrap();
        assert!(!(is_accepted && is_derivable), "seed {seed}");
        accepted += usize::from(is_accepted);
        forged += usize::from(is_derivable);
    }
    assert!(accepted > 50 && forged > 50, "{accepted} {forged}");
}

#[test]
fn a_slice_serves_for_rounds_that_share_no_secret() {
    let algebras = [AlgebraKind::Xor, AlgebraKind::Group, AlgebraKind::Ac].map(Algebra::standard);
    for algebra in algebras.into_iter().chain([Algebra::diffie_hellman()]) {
        let (mut store, operator) = world(algebra);
        let (store, mut prover, mut slices) = (&mut store, Prover::default(), Slices::default());
        let (shared, mut wholes) = (store.name("shared"), 0);
        prover.gamma.push(shared);
        for round in 0..100 {
            let [message, key] = ["m", "k"].map(|name| store.name(&format!("{name}{round}")));
            let pad = store.construct(Symbol::ENC, &[shared, key]);
            prover.gamma.push(store.sum(operator, &[message, pad].map(Summand::once)).unwrap());
            assert!(!prover.is_derivable(store, message).unwrap());
            let whole = prover.saturation.over(store, &prover.gamma, 0, false).unwrap();
            wholes +=
                usize::from(slices.refute(store, whole, &prover.gamma, message).unwrap().is_none());
            prover.gamma.push(key);
        }
        assert!(wholes < 5, "{wholes}");
    }
}

#[test]
fn a_set_that_grows_at_random_has_all_that_its_members_derive() {
    let mut compounds = 0;
    for seed in 0..600 {
        let (mut store, operator) =
            world(Algebra::standard([AlgebraKind::Xor, AlgebraKind::Group][seed % 2]));
        let (store, rng, mut prover) =
            (&mut store, &mut Rng::with_seed(seed as u64), Prover::default());
        let mut set = ClosedSet::check(store, Witness::default(), &mut advise).unwrap();
        let atoms: Vec<Term> = (0..8).map(|_| random(store, operator, rng, 1)).collect();
        loop {
            let [name, value] = [(); 2].map(|()| atoms[rng.usize(..atoms.len())]);
            let (mut member, mut aliases) = (name, Vec::new());
            if rng.usize(..3) > 0 {
                let more = atoms.get(rng.usize(..2 * atoms.len())).copied();
                let parts: Vec<_> = more.into_iter().chain([value]).map(Summand::once).collect();
                let value = store.sum(operator, &parts).unwrap();
                let less = Summand { count: (-1).into(), ..Summand::once(value) };
                member = store.sum(operator, &[Summand::once(name), less]).unwrap();
                aliases.push(Alias { operator, name, value });
            }
            let Ok(grown) = set.with(store, &[member], &aliases, &mut advise) else { break };
            compounds += aliases.len() * usize::from(store.head(name) != Symbol::NAME);
            set = grown;
            prover.gamma.push(member);
            for goal in store.subterms(atoms.iter().copied(), |_| true) {
                if rng.bool() && set.refute(store, &prover.gamma, goal, &mut advise).is_ok() {
                    assert!(!prover.is_derivable(store, goal).unwrap(), "seed {seed}");
                }
            }
        }
    }
    assert!(compounds > 50, "{compounds}");
}

#[test]
fn the_kept_set_takes_in_sums_that_share_a_secret_and_are_then_given_away() {
    let (mut store, operator) = world(Algebra::standard(AlgebraKind::Xor));
    let (store, mut prover) = (&mut store, Prover::default());
    let [key, mask] = ["key", "mask"].map(|name| store.name(name));
    for round in 0..100 {
        let [message, nonce] = ["m", "n"].map(|name| store.name(&format!("{name}{round}")));
        let pad = store.construct(Symbol::PAIR, &[key, nonce]);
        let pad = store.construct(Symbol::ENC, &[pad, key]);
        prover.gamma.push(store.sum(operator, &[message, pad, mask].map(Summand::once)).unwrap());
        assert!(!prover.is_derivable(store, message).unwrap());
        prover.refute(store, message).unwrap();
        prover.gamma.push(message);
    }
    let whole = prover.closed.unwrap().whole.unwrap();
    // A set made afresh would have had no need to judge an early message, which is held.
    let early = store.name("m50");
    assert!(whole.set.judged().contains(&early));
}

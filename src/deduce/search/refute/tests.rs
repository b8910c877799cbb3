use fastrand::Rng;

use super::advise;
use crate::deduce::search::Prover;
use crate::kernel::refutation::{ClosedSet, Growth, Witness};
use crate::kernel::{Algebra, AlgebraKind, Declaration, Store, Summand, Symbol, SymbolInfo, Term};

/// Random terms over a few names, two operators, and perhaps a rule.
struct World {
    store: Store,
    operators: [Symbol; 2],
    functions: Vec<Symbol>,
    rng: Rng,
}

impl World {
    fn new(seed: u64) -> Self {
        let [xor, group, ac] =
            [AlgebraKind::Xor, AlgebraKind::Group, AlgebraKind::Ac].map(Algebra::standard);
        let with_h =
            |algebra: &Algebra| Algebra { homomorphism: Some("h".into()), ..algebra.clone() };
        let algebras = match seed % 6 {
            0 => [xor.clone(), xor],
            1 => [xor, group],
            2 => [with_h(&xor), ac],
            3 => [with_h(&group), xor],
            4 => [Algebra::diffie_hellman(), xor],
            _ => [group, ac],
        };
        let mut store = Store::default();
        let operators = algebras.map(|algebra| declare(&mut store, SymbolInfo::Sum(algebra)));
        let mut functions = vec![Symbol::PAIR, Symbol::ENC, Symbol::SIGN, Symbol::BLIND];
        functions.extend(store.signature.exponents().map(|_| [Symbol::POWER; 3]).iter().flatten());
        if seed % 5 < 2 {
            let [lock, pick] = ["lock", "pick"].map(|name| {
                let info = SymbolInfo::Function { name: name.into(), arity: 2, private: false };
                declare(&mut store, info)
            });
            let [message, key, other] = ["m", "k", "n"].map(|name| store.variable(name));
            let [locked, forged] = [message, other].map(|body| store.construct(lock, &[body, key]));
            let (tool, right) =
                if seed.is_multiple_of(5) { (key, message) } else { (other, forged) };
            let left = store.construct(pick, &[locked, tool]);
            let rule = Declaration::Rewrites(store.rewrites(&[[left, right]]).into());
            let admitted = crate::kernel::term::convergence::admit(&mut store, rule).unwrap();
            store.signature.push(admitted);
            functions.extend([lock; 2]);
        }
        Self { store, operators, functions, rng: Rng::with_seed(seed) }
    }

    fn part(&mut self, operator: Symbol, atom: Term) -> Summand {
        let algebra = self.store.signature.algebra(operator);
        let degree = u32::from(algebra.homomorphism.is_some() && self.rng.usize(..3) == 0);
        let counts: &[i8] = match algebra.kind {
            AlgebraKind::Xor => &[1],
            AlgebraKind::Group => &[1, -1, 2, 3],
            AlgebraKind::Ac => &[1, 2],
        };
        Summand { atom, degree, count: counts[self.rng.usize(..counts.len())].into() }
    }

    fn term(&mut self, depth: usize) -> Term {
        if depth == 0 || self.rng.usize(..5) == 0 {
            return self.store.name(["a", "b", "c", "d", "e", "f", "g"][self.rng.usize(..7)]);
        }
        let parts = [(); 2].map(|()| self.term(depth - 1));
        if let Some(&head) = self.functions.get(self.rng.usize(..2 * self.functions.len())) {
            let term = self.store.construct(head, &parts);
            return self.store.rewrite(term).unwrap();
        }
        let operator = self.operators[usize::from(self.rng.usize(..3) == 0)];
        let parts = parts.map(|atom| self.part(operator, atom));
        self.store.sum(operator, &parts).unwrap()
    }
}

fn declare(store: &mut Store, info: SymbolInfo) -> Symbol {
    let symbol = store.signature.symbol(info.clone());
    if !store.signature.has(&Declaration::Symbol(symbol)) {
        store.signature.declare(info);
    }
    symbol
}

fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("EAVESDROP_SEEDS").map_or(1, |times| times.parse().unwrap())
}

#[test]
fn the_kept_set_has_just_what_is_derivable_and_is_seldom_described_afresh() {
    let (mut noes, mut wholes, mut runs) = (0, 0, 0);
    for seed in seeds(120) {
        let (mut world, mut prover) = (World::new(seed), Prover::default());
        prover.gamma.push(world.store.name("z"));
        let goals: Vec<Term> = (0..6).map(|_| world.term(2)).collect();
        for _ in 0..14 {
            if world.rng.usize(..4) == 0 {
                prover.gamma.truncate(world.rng.usize(1..=prover.gamma.len()));
            }
            (0..world.rng.usize(1..3)).for_each(|_| _ = prover.gamma.push(world.term(2)));
            let store = &mut world.store;
            let verdicts: Vec<_> =
                goals.iter().map(|&goal| prover.is_derivable(store, goal).unwrap()).collect();
            let Some(at) = verdicts.iter().position(|&is_derivable| !is_derivable) else {
                continue;
            };
            if world.rng.usize(..4) > 0 {
                prover.refute(store, goals[at]).unwrap();
                let set = prover.closed.set.as_mut().unwrap();
                let inside = goals.iter().map(|&goal| set.has(store, goal, &mut advise).unwrap());
                assert_eq!(inside.collect::<Vec<_>>(), verdicts, "seed {seed}");
                noes += 1;
            }
        }
        (wholes, runs) = (wholes + prover.closed.descriptions, runs + 1);
    }
    assert!(noes > 8 * runs && wholes < 3 * runs, "{noes} {wholes} {runs}");
}

#[test]
fn old_goals_are_not_kept_when_gamma_changes() {
    let (mut store, mut prover) = (Store::default(), Prover::default());
    for round in 0..3 {
        prover.gamma.push(store.name(&format!("known{round}")));
        let goal = store.name(&format!("secret{round}"));
        assert!(!prover.is_derivable(&mut store, goal).unwrap());
        prover.refute(&mut store, goal).unwrap();
        assert_eq!(prover.closed.set.as_ref().unwrap().judged(), [goal]);
    }
    assert_eq!(prover.closed.descriptions, 1);
}

#[test]
fn a_set_that_grows_and_is_rewound_at_random_has_all_that_its_members_derive() {
    let mut steps = 0;
    for seed in seeds(600) {
        let (mut world, mut prover) = (World::new(seed), Prover::default());
        let mut set = ClosedSet::check(&mut world.store, Witness::default(), &mut advise).unwrap();
        let terms: Vec<Term> = (0..10).map(|at| world.term(1 + at % 2)).collect();
        let (terms, mut lengths) = (world.store.subterms(terms, |_| true), Vec::new());
        for _ in 0..12 {
            if let Some(len) = lengths.pop_if(|_| world.rng.usize(..3) == 0) {
                set.rewind();
                prover.gamma.truncate(len);
            }
            let (store, member) = (&mut world.store, terms[world.rng.usize(..terms.len())]);
            let mut growth = Growth { held: vec![member], ..Growth::default() };
            growth
                .held
                .extend(store.args(member).iter().filter(|_| store.head(member) == Symbol::PAIR));
            for &operator in store.signature.algebras() {
                if store.signature.algebra(operator).kind != AlgebraKind::Ac
                    && (store.head(member) == operator || set.lists(operator, member))
                {
                    let mut row: Vec<_> = store.summands(operator, member).collect();
                    row.retain(|part| !set.is_held(part.atom) || set.lists(operator, part.atom));
                    row.sort_by_key(|part| std::cmp::Reverse(part.degree));
                    growth.rows.push((operator, vec![row]));
                }
            }
            set.checkpoint();
            lengths.push(prover.gamma.len());
            let Ok(grown) = set.with(store, &growth, &mut advise) else { break };
            (set, steps) = (grown, steps + 1);
            prover.gamma.push(member);
            for &goal in terms.iter().filter(|_| world.rng.bool()) {
                if set.refute(store, &prover.gamma, goal, &mut advise).is_ok() {
                    assert!(!prover.is_derivable(store, goal).unwrap(), "seed {seed}");
                }
            }
        }
    }
    assert!(steps > seeds(2_000).count(), "{steps}");
}

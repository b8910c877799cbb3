//! For each side condition, a derivation that breaks only that one, beside a valid twin.

use crate::kernel::natural::{self, Fault};
use crate::kernel::term::{
    Algebra, AlgebraKind, Context, Declaration, Store, Summand, Symbol, SymbolInfo, Term, Theory,
};
use crate::kernel::{Derivation, Gamma, Left, Right, Rule, Violation, check};

struct Bench {
    store: Store,
    a: Term,
    b: Term,
    c: Term,
}

impl Bench {
    fn new() -> Self {
        let mut store = Store::default();
        let [a, b, c] = ["a", "b", "c"].map(|name| store.name(name));
        Self { store, a, b, c }
    }

    fn theory(&mut self, kind: AlgebraKind) -> Symbol {
        self.store.signature.declare(SymbolInfo::Sum(Algebra::standard(kind)))
    }

    fn sum(&mut self, operator: Symbol, atoms: [Term; 2]) -> Term {
        self.store.sum(operator, &atoms.map(Summand::once)).unwrap()
    }

    fn fault(&mut self, gamma: &[Term], goal: Term, derivation: &Derivation) -> Option<Violation> {
        let mut gamma = Gamma::of(gamma.iter().copied());
        check(&mut self.store, &mut gamma, goal, derivation.clone())
            .err()
            .map(|rejection| rejection.violation)
    }
}

fn over(rule: Rule, members: &[Term]) -> Derivation {
    Derivation::new(rule, members.iter().map(|&term| Derivation::member(term)))
}

#[test]
fn id_needs_its_holes_in_gamma_and_the_goal_as_its_value() {
    let mut bench = Bench::new();
    let (xor, Bench { a, b, c, .. }) = (bench.theory(AlgebraKind::Xor), &bench);
    let (a, b, c) = (*a, *b, *c);
    let (sum, id) = (
        bench.sum(xor, [a, b]),
        Derivation::id(Context::sum(xor, [a, b].map(Summand::once).into())),
    );
    assert_eq!(bench.fault(&[a, b], sum, &id), None);
    assert_eq!(bench.fault(&[a], sum, &id), Some(Violation::HoleNotInGamma(b)));
    assert_eq!(bench.fault(&[a, b], c, &id), Some(Violation::ContextGives(sum)));
    let cancelling = Derivation::id(Context::sum(xor, [a, c, c].map(Summand::once).into()));
    assert_eq!(bench.fault(&[a], a, &cancelling), Some(Violation::HoleNotInGamma(c)));
}

#[test]
fn a_context_has_only_the_symbols_of_its_theory() {
    let mut bench = Bench::new();
    let Bench { a, b, .. } = bench;
    let [group, ac] = [AlgebraKind::Group, AlgebraKind::Ac].map(|kind| bench.theory(kind));
    let part = |atom, degree, count: i32| Summand { atom, degree, count: count.into() };
    for (operator, expected) in [(group, None), (ac, Some(Violation::NotAContext))] {
        let sum = bench.sum(operator, [a, b]);
        for holes in [vec![part(sum, 0, 1), part(b, 0, -1)], vec![part(a, 0, 1), part(b, 0, 0)]] {
            assert_eq!(
                bench.fault(&[sum, a, b], a, &Derivation::id(Context::sum(operator, holes))),
                expected
            );
        }
        let unit = bench.store.sum(operator, &[]).unwrap();
        assert_eq!(
            bench.fault(&[], unit, &Derivation::id(Context::sum(operator, Vec::new()))),
            expected
        );
    }
    let image = bench.store.sum(group, &[part(a, 1, 1)]).unwrap();
    assert_eq!(
        bench.fault(&[a], image, &Derivation::id(Context::sum(group, vec![part(a, 1, 1)]))),
        Some(Violation::NotAContext)
    );
    for (private, expected) in [(false, None), (true, Some(Violation::NotAContext))] {
        let head = bench.store.signature.symbol(SymbolInfo::Function {
            name: "f".into(),
            arity: 1,
            private,
        });
        let (goal, hole) = (bench.store.construct(head, &[a]), bench.store.hole(a));
        let context = Context::Nested(Theory::Rewriting, bench.store.construct(head, &[hole]));
        assert_eq!(bench.fault(&[a], goal, &Derivation::id(context)), expected);
    }
}

#[test]
fn a_shared_part_of_a_context_needs_its_holes_on_each_branch() {
    let mut bench = Bench::new();
    let Bench { a, b, .. } = bench;
    let info = SymbolInfo::Function { name: "f".into(), arity: 1, private: false };
    let (head, hole) = (bench.store.signature.symbol(info), bench.store.hole(a));
    let id =
        Derivation::id(Context::Nested(Theory::Rewriting, bench.store.construct(head, &[hole])));
    let image = bench.store.construct(head, &[a]);
    let [pair, goal] =
        [[a, b], [image, image]].map(|parts| bench.store.construct(Symbol::PAIR, &parts));
    let opened = Derivation::new(Rule::Left(Left::Pair, pair), [id.clone()]);
    let both = |second: &Derivation| {
        Derivation::new(Rule::Right(Right::Pair), [opened.clone(), second.clone()])
    };
    assert_eq!(bench.fault(&[pair], goal, &both(&opened)), None);
    assert_eq!(bench.fault(&[pair], goal, &both(&id)), Some(Violation::HoleNotInGamma(a)));
}

#[test]
fn a_right_rule_needs_its_constructor_and_both_premises() {
    let mut bench = Bench::new();
    let Bench { a, b, .. } = bench;
    for (rule, built) in
        Right::ALL.into_iter().flat_map(|rule| Right::ALL.map(|built| (rule, built)))
    {
        let goal = bench.store.construct(built.constructor(), &[a, b]);
        let expected = (rule != built).then_some(Violation::WrongShape);
        assert_eq!(bench.fault(&[a, b], goal, &over(Rule::Right(rule), &[a, b])), expected);
        assert_eq!(
            bench.fault(&[a, b], goal, &over(Rule::Right(built), &[a])),
            Some(Violation::PremiseCount)
        );
    }
}

#[test]
fn a_left_rule_needs_its_principal_term_in_gamma_and_of_its_form() {
    let mut bench = Bench::new();
    let Bench { a, b, c, .. } = bench;
    let public = bench.store.construct(Symbol::PUB, &[b]);
    for rule in Left::ALL {
        let body =
            if rule == Left::Blind2 { bench.store.construct(Symbol::BLIND, &[a, b]) } else { a };
        let principal = bench.store.construct(rule.constructor(), &[body, b]);
        let premises = if matches!(rule, Left::Pair | Left::Sign) { vec![c] } else { vec![b, c] };
        let derivation = over(Rule::Left(rule, principal), &premises);
        assert_eq!(bench.fault(&[principal, public, b, c], c, &derivation), None);
        assert_eq!(
            bench.fault(&[public, b, c], c, &derivation),
            Some(Violation::PrincipalNotInGamma)
        );
        assert_eq!(
            bench.fault(&[public, b, c], c, &over(Rule::Left(rule, public), &premises)),
            Some(Violation::WrongShape)
        );
        if premises.len() == 2 {
            // What the rule adds is not there for its left premise.
            assert_eq!(
                bench.fault(&[principal, c], c, &derivation),
                Some(Violation::HoleNotInGamma(b))
            );
        }
    }
}

#[test]
fn sign_l_needs_the_matching_public_key_unless_signatures_reveal() {
    let mut bench = Bench::new();
    let Bench { a, b, c, .. } = bench;
    let signed = bench.store.construct(Symbol::SIGN, &[a, b]);
    let [right, wrong] = [b, c].map(|key| bench.store.construct(Symbol::PUB, &[key]));
    let derivation = over(Rule::Left(Left::Sign, signed), &[a]);
    assert_eq!(bench.fault(&[signed, right], a, &derivation), None);
    assert_eq!(
        bench.fault(&[signed, wrong, b], a, &derivation),
        Some(Violation::PublicKeyNotInGamma(right))
    );
    assert_eq!(
        bench.fault(&[signed, right], b, &over(Rule::Left(Left::Sign, signed), &[b])),
        Some(Violation::HoleNotInGamma(b))
    );
    crate::declare(&mut bench.store, Declaration::SignaturesReveal);
    assert_eq!(bench.fault(&[signed], a, &derivation), None);
}

#[test]
fn gs_needs_a_guarded_subterm_and_cs_a_cross_theory_one() {
    let mut bench = Bench::new();
    let Bench { a, b, c, .. } = bench;
    let [xor, group] = [AlgebraKind::Xor, AlgebraKind::Group].map(|kind| bench.theory(kind));
    let (sum, pair) = (bench.sum(xor, [a, b]), bench.store.construct(Symbol::PAIR, &[a, b]));
    let (in_product, in_pair) =
        (bench.sum(group, [sum, pair]), bench.store.construct(Symbol::PAIR, &[sum, c]));
    let gs = Derivation::new(
        Rule::Gs(pair),
        [over(Rule::Right(Right::Pair), &[a, b]), Derivation::member(a)],
    );
    assert_eq!(bench.fault(&[a, b, in_product], a, &gs), None);
    assert_eq!(bench.fault(&[a, b], a, &gs), Some(Violation::NotSubterm));
    assert_eq!(
        bench.fault(&[a, sum], a, &over(Rule::Gs(sum), &[sum, a])),
        Some(Violation::NotGuarded)
    );
    let cs = over(Rule::Cs(sum), &[sum, a]);
    assert_eq!(bench.fault(&[a, sum, in_product], a, &cs), None);
    assert_eq!(bench.fault(&[a, sum, in_pair], a, &cs), Some(Violation::NotCrossTheory));
    assert_eq!(
        bench.fault(&[a, pair, in_product], a, &over(Rule::Cs(pair), &[pair, a])),
        Some(Violation::NotCrossTheory)
    );
}

#[test]
fn one_branch_lends_nothing_to_another() {
    let mut bench = Bench::new();
    let Bench { a, b, .. } = bench;
    let [pair, goal] = [[a, b], [b, a]].map(|parts| bench.store.construct(Symbol::PAIR, &parts));
    let split = |part| over(Rule::Left(Left::Pair, pair), &[part]);
    let both = |second| Derivation::new(Rule::Right(Right::Pair), [split(b), second]);
    assert_eq!(bench.fault(&[pair], goal, &both(split(a))), None);
    assert_eq!(
        bench.fault(&[pair], goal, &both(Derivation::member(a))),
        Some(Violation::HoleNotInGamma(a))
    );

    // Nor does the goal of one branch make a subterm for the next.
    let lemma = bench.store.construct(Symbol::ENC, &[a, a]);
    let goal = bench.store.construct(Symbol::PAIR, &[lemma, a]);
    let abstracted = |goal| {
        Derivation::new(
            Rule::Gs(lemma),
            [over(Rule::Right(Right::Enc), &[a, a]), Derivation::member(goal)],
        )
    };
    let derivation = Derivation::new(Rule::Right(Right::Pair), [abstracted(lemma), abstracted(a)]);
    assert_eq!(bench.fault(&[a], goal, &derivation), Some(Violation::NotSubterm));
    assert_eq!(bench.fault(&[a], a, &Derivation::new(Rule::Open, [])), Some(Violation::Open));
}

#[test]
fn natural_deduction_checks_each_rule() {
    let Bench { mut store, a, b, c } = Bench::new();
    let blinded = store.construct(Symbol::BLIND, &[a, b]);
    let [cipher, signed, token] = [(Symbol::ENC, a), (Symbol::SIGN, a), (Symbol::SIGN, blinded)]
        .map(|(head, body)| store.construct(head, &[body, b]));
    let [public, other_public] = [b, c].map(|key| store.construct(Symbol::PUB, &[key]));
    let gamma = Gamma::of([b, c, blinded, cipher, signed, token, public, other_public]);
    let mut accepts = |rule, premises: &[Term], goal| {
        let leaves: Vec<Term> =
            premises.iter().map(|&member| store.construct(Symbol::HOLE, &[member])).collect();
        let recipe = store.construct(rule, &leaves);
        !matches!(natural::check(&mut store, &gamma, goal, recipe), Err(Fault::Invalid(_)))
    };
    for (rule, major, right, wrong, goal) in [
        (Symbol::DEC, cipher, b, c, a),
        (Symbol::UNBLIND, blinded, b, c, a),
        (Symbol::READ_SIGNED, signed, public, other_public, a),
        (Symbol::UNBLIND_SIGNED, token, b, c, signed),
    ] {
        assert!(accepts(rule, &[major, right], goal));
        assert!(!accepts(rule, &[major, wrong], goal) && !accepts(rule, &[major], goal));
        assert!(!accepts(rule, &[c, right], goal) && !accepts(rule, &[major, right], c));
    }
    assert!(
        !accepts(Symbol::PUB, &[b], public)
            && !accepts(Symbol::FST, &[cipher], a)
            && !accepts(Symbol::ENC, &[a, b], cipher)
    );
}

//! Seeded properties of search and of terms, against the reference.

mod convergence;
mod planted;
mod unending;

pub use planted::ending_problems;

use std::collections::BTreeMap;

use eavesdrop::Answer;
use fastrand::Rng;

use crate::reference::generate::{all_problems, assume, worlds};
use crate::reference::proof::Proof;
use crate::reference::term::{Op, Term};
use crate::reference::{decide, parse};
use crate::support::{is_derivable, run, scaled, seeds, session};

#[test]
fn search_agrees_with_the_reference_and_its_recipes_compute_the_goal() {
    let mut tally: BTreeMap<(String, bool), usize> = BTreeMap::new();
    for (world, gamma, mut rng) in all_problems(seeds(16)) {
        let script = world.declarations() + &assume(&gamma);
        let mut intruder = session(&script);
        for _ in 0..3 {
            let goal = world.goal(&mut rng, &gamma);
            let expected = decide::is_derivable(&world, &gamma, &goal);
            match intruder
                .decide(&goal.to_string())
                .unwrap_or_else(|error| panic!("{script}derive {goal}\n{error}"))
            {
                Answer::Derivable(proof) => {
                    assert!(expected, "{script}assert underivable {goal}");
                    assert_eq!(
                        parse::recipe(proof.recipe(), &gamma, world.reveals),
                        goal,
                        "{script}"
                    );
                }
                Answer::Underivable { reason } => {
                    assert!(!expected, "{script}assert derivable {goal}");
                    assert!(reason.lines().count() > 2, "{script}derive {goal}\n{reason}");
                }
            }
            *tally.entry((world.declarations(), expected)).or_default() += 1;
        }
    }
    assert!(
        tally.len() == 2 * worlds().len() && tally.values().all(|&count| count >= scaled(7)),
        "each theory needs both answers: {tally:?}"
    );
}

#[test]
fn auto_gives_normal_derivations_with_no_idle_step() {
    let mut proved = 0;
    for (world, gamma, mut rng) in all_problems(seeds(12)) {
        let goal =
            Term::apply("pair", vec![world.goal(&mut rng, &gamma), world.goal(&mut rng, &gamma)]);
        let script = format!("{}{}goal {goal}", world.declarations(), assume(&gamma));
        let mut intruder = session(&script);
        match intruder.run("auto") {
            Ok(_) => {
                let proof = Proof::of(&mut intruder);
                assert_eq!((&proof.gamma, &proof.goal), (&gamma.into_iter().collect(), &goal));
                assert!(proof.root.is_ordered() && !proof.has_idle_step(), "{script}");
                // A sum under a rule's constructor is out of the reach of `cs`.
                let may_cut = world.rules.has_constructors() && !world.ops.is_empty();
                assert!(proof.root.is_normal() || may_cut, "{script}");
                proved += 1;
            }
            Err(error) => {
                assert!(error.to_string().contains("underivable"), "{script}\n{error}")
            }
        }
    }
    assert!(proved > scaled(40));
}

#[test]
fn answers_do_not_depend_on_the_way_to_gamma() {
    for (world, mut pool, mut rng) in all_problems(seeds(2)) {
        pool.extend(world.gamma(&mut rng));
        let (mut script, mut history) = (world.declarations(), vec![Vec::<Term>::new()]);
        let mut intruder = session(&script);
        for _ in 0..14 {
            let (mut gamma, member) =
                (history.last().unwrap().clone(), pool[rng.usize(..pool.len())].clone());
            let command = if history.len() > 1 && rng.usize(..4) == 0 {
                history.pop();
                "undo\n".to_owned()
            } else {
                let position = gamma.iter().position(|own| *own == member);
                let command =
                    format!("{} {member}\n", if position.is_some() { "forget" } else { "assume" });
                match position {
                    Some(at) => drop(gamma.remove(at)),
                    None => gamma.push(member),
                }
                history.push(gamma);
                command
            };
            run(&mut intruder, &command);
            let goal = world.goal(&mut rng, &pool).to_string();
            script += &format!("{command}derive {goal}\n");
            let mut fresh = session(&(world.declarations() + &assume(history.last().unwrap())));
            assert_eq!(
                is_derivable(&mut intruder, &goal),
                is_derivable(&mut fresh, &goal),
                "{script}"
            );
        }
    }
}

#[test]
fn renaming_reordering_and_adding_never_lose_a_proof() {
    let renamed = |text: String| {
        let words = text.split_inclusive(|sign: char| !sign.is_alphanumeric());
        let rename = |word: &str| match word.split_at(1) {
            (letter @ ("a" | "b" | "c" | "d"), rest)
                if !rest.starts_with(char::is_alphanumeric) =>
            {
                ["id", "κ'", "pair", "assume"][usize::from(letter.as_bytes()[0] - b'a')].to_owned()
                    + rest
            }
            _ => word.to_owned(),
        };
        words.map(rename).collect::<String>()
    };
    for (world, mut gamma, mut rng) in all_problems(seeds(5)) {
        let goal = world.goal(&mut rng, &gamma).to_string();
        let verdict = |members: String, goal: &str| {
            is_derivable(&mut session(&(world.declarations() + &members)), goal)
        };
        let expected = verdict(assume(&gamma), &goal);
        rng.shuffle(&mut gamma);
        assert_eq!(verdict(assume(&gamma), &goal), expected, "{gamma:?} {goal}");
        assert_eq!(
            verdict(renamed(assume(&gamma)), &renamed(goal.clone())),
            expected,
            "{gamma:?} {goal}"
        );
        gamma.extend(world.gamma(&mut rng));
        assert!(verdict(assume(&gamma), &goal) || !expected, "{gamma:?} {goal}");
    }
}

#[test]
fn printed_terms_read_back() {
    for (world, _, mut rng) in all_problems(seeds(8)) {
        let (mut intruder, term) = (session(&world.declarations()), world.term(&mut rng, 4));
        let printed = run(&mut intruder, &format!("nf {term}"));
        assert_eq!(parse::term(&printed), term);
        assert_eq!(run(&mut intruder, &format!("nf {printed}")), printed);
    }
}

#[test]
fn normal_forms_respect_each_axiom() {
    for (world, _, mut rng) in all_problems(seeds(3)) {
        let mut axioms: Vec<(String, String)> = Vec::new();
        for &op in &world.ops {
            let [o, unit, inverse, h] = op.symbols();
            axioms.push((format!("?x {o} ?y"), format!("?y {o} ?x")));
            axioms.push((format!("(?x {o} ?y) {o} ?z"), format!("?x {o} (?y {o} ?z)")));
            if op != Op::Plus {
                axioms.push((format!("?x {o} {unit}"), "?x".into()));
                axioms.push((format!("?x {o} {inverse}(?x)"), unit.into()));
                axioms.push((
                    format!("{inverse}(?x {o} ?y)"),
                    format!("{inverse}(?x) {o} {inverse}(?y)"),
                ));
            }
            if world.has_homomorphism(op) {
                axioms.push((format!("{h}(?x {o} ?y)"), format!("{h}(?x) {o} {h}(?y)")));
                axioms.push((format!("{h}({unit})"), unit.into()));
            }
        }
        if world.has_powers {
            axioms.push(("(?x ^ ?y) ^ ?z".into(), "?x ^ (?y * ?z)".into()));
            axioms.push(("?x ^ 1".into(), "?x".into()));
        }
        axioms.extend(
            world.rules.sides.iter().map(|(left, right)| (left.to_string(), right.to_string())),
        );
        let mut intruder = session(&world.declarations());
        for (left, right) in axioms {
            let values = ["?x", "?y", "?z", "?m", "?a"]
                .map(|variable| (variable, world.term(&mut rng, 2).to_string()));
            let [left, right] = [left, right].map(|side| {
                values.iter().fold(side, |side, (variable, value)| side.replace(variable, value))
            });
            assert_eq!(
                run(&mut intruder, &format!("nf {left}")),
                run(&mut intruder, &format!("nf {right}")),
                "{left}"
            );
        }
    }
}

/// Sparse sums in which every row is orthogonal to a hidden vector, so that both answers are known.
/// These sizes reach the planned elimination and its dense core, which small problems do not.
#[test]
fn large_linear_systems_get_both_answers() {
    for (theory, sign, size) in
        [("xor", " xor ", 4_000), ("xor with h", " xor ", 1_500), ("group", " * ", 120)]
    {
        for seed in seeds(1) {
            let mut rng = Rng::with_seed(seed);
            let is_xor = sign != " * ";
            let hidden: Vec<i32> =
                (0..size).map(|_| rng.i32(if is_xor { 0..2 } else { -2..3 })).collect();
            let mut rows = Vec::new();
            while rows.len() < size {
                let row = [0; 3].map(|_| {
                    (rng.usize(..size), if is_xor { 1 } else { [-2, -1, 1, 2][rng.usize(..4)] })
                });
                let weight: i32 = row.iter().map(|&(at, count)| hidden[at] * count).sum();
                let operand = |(at, count)| {
                    if is_xor { format!("a{at}") } else { format!("a{at} ** {count}") }
                };
                rows.extend(
                    (weight == 0 || (is_xor && weight == 2)).then(|| row.map(operand).join(sign)),
                );
            }
            let odd = hidden.iter().position(|&weight| weight != 0).unwrap();
            let mut intruder = session(&format!("theory {theory}"));
            // Two batches, so that the second meets the pivots of the first.
            for end in [size * 19 / 20, size] {
                run(&mut intruder, &format!("assume {}", rows[..end].join(", ")));
                let goal = rows[..end]
                    .iter()
                    .filter(|_| rng.bool())
                    .cloned()
                    .collect::<Vec<_>>()
                    .join(sign);
                run(
                    &mut intruder,
                    &format!("assert derivable {goal}; assert underivable {goal}{sign}a{odd}"),
                );
            }
        }
    }
}

#[test]
fn dense_little_modules_agree_with_the_reference() {
    for (world, _, mut rng) in all_problems(seeds(12)).filter(|(world, ..)| world.ops.len() == 1) {
        let op = world.ops[0];
        let vector = |rng: &mut Rng| {
            let (counts, degrees) = (
                if op == Op::Times { -4..5 } else { 1..3 },
                if world.has_homomorphism(op) { 3 } else { 1 },
            );
            let parts = (0..rng.usize(1..4))
                .map(|_| (world.term(rng, 0), rng.u32(..degrees), rng.i32(counts.clone()).into()));
            Term::sum(op, parts.collect::<Vec<_>>())
        };
        let gamma: Vec<Term> = (0..rng.usize(2..if world.has_homomorphism(op) { 5 } else { 10 }))
            .map(|_| vector(&mut rng))
            .collect();
        let goal = Term::apply(op.symbols()[0], vec![vector(&mut rng), vector(&mut rng)]);
        let script = world.declarations() + &assume(&gamma);
        let found = is_derivable(&mut session(&script), &goal.to_string());
        // The reference bounds the degree, so only its yes is final there. A yes of ours is checked by the kernel.
        let expected = decide::is_derivable(&world, &gamma, &goal);
        assert!(
            found == expected || (found && world.has_homomorphism(op)),
            "{script}derive {goal}"
        );
    }
}

/// The same for exponents, whose classes must stay canonical through the planned elimination.
#[test]
fn a_large_lattice_of_exponents_gets_both_answers() {
    for seed in seeds(1) {
        let (mut rng, size) = (Rng::with_seed(seed), 100);
        let hidden: Vec<i32> = (0..size).map(|_| rng.i32(-2..3)).collect();
        let mut rows = Vec::new();
        while rows.len() < size {
            let row = [0; 3].map(|_| (rng.usize(..size), [-2, -1, 1, 2][rng.usize(..4)]));
            let is_orthogonal = row.iter().map(|&(at, count)| hidden[at] * count).sum::<i32>() == 0;
            let factors = row.map(|(at, count)| format!("a{at} ** {count}"));
            rows.extend(is_orthogonal.then(|| factors.join(" * ")));
        }
        let odd = hidden.iter().position(|&weight| weight != 0).unwrap();
        let chosen: Vec<_> = rows.iter().filter(|_| rng.bool()).cloned().collect();
        let key = format!("g ^ (x * {})", chosen.join(" * "));
        let mut intruder =
            session(&format!("theory dh; assume g ^ x, enc(s, {key}), enc(t, {key} ^ a{odd})"));
        for batch in rows.chunks(size * 19 / 20) {
            run(&mut intruder, &format!("assume {}; assert underivable t", batch.join(", ")));
        }
        run(&mut intruder, "assert derivable s");
    }
}

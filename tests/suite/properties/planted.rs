//! Rules beyond subterms, which the reference cannot decide: goals are planted by running them forwards.

use eavesdrop::{Answer, Intruder};
use fastrand::Rng;

use crate::reference::generate::{World, all_problems, assume};
use crate::reference::plant::planted;
use crate::reference::proof::Proof;
use crate::reference::rules::{Rules, Text};
use crate::reference::term::{Op, Term};
use crate::reference::{decide, parse};
use crate::support::{Folder, run, scaled, seeds, session};

/// Rules whose saturation ends.
const ENDING: [Text; 8] = [
    (
        "veil/2, unveil/2, stamp/2, read/2, vk/1",
        &[
            "read(stamp(?m, ?k), vk(?k)) -> ?m",
            "unveil(veil(?m, ?r), ?r) -> ?m",
            "unveil(stamp(veil(?m, ?r), ?k), ?r) -> stamp(?m, ?k)",
        ],
    ),
    (
        "lock/3, reveal/2, fake/4",
        &[
            "lock(?n, fake(?m, ?r, ?t, ?n), ?t) -> lock(?m, ?r, ?t)",
            "fake(?n, fake(?m, ?r, ?t, ?n), ?t, ?o) -> fake(?m, ?r, ?t, ?o)",
            "reveal(lock(?m, ?r, ?t), fake(?m, ?r, ?t, ?n)) -> ?n",
            "reveal(lock(?m, ?r, ?t), ?r) -> ?m",
        ],
    ),
    (
        "box/2, open/2, maul/2",
        &["open(box(?m, ?k), ?k) -> ?m", "maul(box(?m, ?k), ?n) -> box(?n, ?k)"],
    ),
    (
        "cat/2, front/1, back/1, ecb/2, unecb/2",
        &[
            "front(cat(?x, ?y)) -> ?x",
            "back(cat(?x, ?y)) -> ?y",
            "ecb(cat(?x, ?y), ?k) -> cat(ecb(?x, ?k), ecb(?y, ?k))",
            "unecb(cat(?x, ?y), ?k) -> cat(unecb(?x, ?k), unecb(?y, ?k))",
            "unecb(ecb(?m, ?k), ?k) -> ?m",
        ],
    ),
    (
        "cat/2, front/1, back/1, cbc/2, uncbc/2, prefix/1",
        &[
            "front(cat(?x, ?y)) -> ?x",
            "back(cat(?x, ?y)) -> ?y",
            "uncbc(cbc(?m, ?k), ?k) -> ?m",
            "prefix(cbc(cat(?x, ?y), ?k)) -> cbc(?x, ?k)",
        ],
    ),
    (
        "ecb/2, unecb/2",
        &[
            "ecb(pair(?x, ?y), ?k) -> pair(ecb(?x, ?k), ecb(?y, ?k))",
            "unecb(pair(?x, ?y), ?k) -> pair(unecb(?x, ?k), unecb(?y, ?k))",
            "unecb(ecb(?m, ?k), ?k) -> ?m",
        ],
    ),
    (
        "prefix/1, maul/2, steal/2",
        &[
            "prefix(enc(pair(?x, ?y), ?k)) -> enc(?x, ?k)",
            "maul(blind(?m, ?k), ?n) -> blind(?n, ?k)",
            "steal(sign(?m, ?k), ?m) -> pub(?k)",
        ],
    ),
    (
        "emit/1, prize/0 private, box/2, spill/1, oracle/2, card/1 private, mail/2, mark/1 private",
        &[
            "emit(?x) -> pair(?x, prize)",
            "spill(box(?x, ?y)) -> enc(pair(?x, prize), ?y)",
            "oracle(card(?k), ?m) -> sign(?m, ?k)",
            "mail(mark(?x), ?k) -> blind(card(?x), ?k)",
        ],
    ),
];

const RERANDOMISING: Text = (
    "seal/3, unseal/2, refresh/2, mix/2, pk/1",
    &[
        "unseal(seal(?m, pk(?k), ?r), ?k) -> ?m",
        "refresh(seal(?m, ?p, ?r), ?s) -> seal(?m, ?p, mix(?r, ?s))",
    ],
);

fn combined(rules: Rules) -> [World; 3] {
    [World::default(), World::xor(), World::dh(&[Op::Xor])].map(|world| world.with(rules.clone()))
}

/// A problem for each seed and each set of rules whose saturation ends, alone and with other theories.
pub fn ending_problems(
    seeds: std::ops::Range<u64>,
) -> impl Iterator<Item = (World, Vec<Term>, Rng)> {
    let worlds =
        ENDING.into_iter().flat_map(|(functions, rules)| combined(Rules::new(functions, rules)));
    worlds.zip(0..).flat_map(move |(world, index)| {
        seeds.clone().map(move |seed| world.problem(seed << 8 | index))
    })
}

/// Requires a yes for planted goals, with a recipe that computes each. It counts them.
fn assert_found(world: &World, gamma: &[Term], rng: &mut Rng, most: usize) -> usize {
    let script = world.declarations() + &assume(gamma);
    let (mut intruder, goals) = (session(&script), planted(world, gamma, rng));
    for goal in goals.iter().rev().take(most) {
        match intruder.decide(&goal.to_string()) {
            Ok(Answer::Derivable(proof)) => {
                assert_eq!(&parse::recipe(proof.recipe(), gamma, world.reveals), goal, "{script}")
            }
            Ok(_) => panic!("{script}assert derivable {goal}"),
            Err(error) => panic!("{script}derive {goal}\n{error}"),
        }
    }
    goals.len().min(most)
}

#[test]
fn planted_goals_are_found() {
    let problems = ending_problems(seeds(2));
    let found = problems.map(|(world, gamma, mut rng)| assert_found(&world, &gamma, &mut rng, 40));
    assert!(found.sum::<usize>() > scaled(400));
}

#[test]
fn planted_goals_are_found_where_saturation_does_not_end() {
    for world in combined(Rules::new(RERANDOMISING.0, RERANDOMISING.1)) {
        for seed in seeds(1) {
            let (world, mut gamma, mut rng) = world.problem(seed);
            gamma.push(parse::term("seal(vote, pk(tally), coin)"));
            assert!(assert_found(&world, &gamma, &mut rng, 12) > 0);
        }
    }
}

#[test]
fn a_saturation_that_ends_gives_a_no_whatever_the_way_to_gamma() {
    let mut refused = 0;
    for (world, gamma, mut rng) in ending_problems(seeds(1)) {
        let script = world.declarations() + &assume(&gamma);
        let (mut at_once, mut gradual) = (session(&script), session(&world.declarations()));
        for member in gamma.iter().rev() {
            run(&mut gradual, &format!("assume {member}; derive a; assume other; derive b; undo"));
        }
        for _ in 0..4 {
            let goal = world.goal(&mut rng, &gamma);
            let [first, second] = [&mut at_once, &mut gradual].map(|intruder| {
                let answer = intruder.decide(&goal.to_string());
                let answer =
                    answer.unwrap_or_else(|error| panic!("{script}derive {goal}\n{error}"));
                matches!(answer, Answer::Derivable(_))
            });
            assert_eq!(first, second, "{script}derive {goal}");
            // Beyond subterm rules, only the reference's yes is final.
            let missed = !first && decide::is_derivable(&world, &gamma, &goal);
            assert!(!missed, "{script}assert derivable {goal}");
            refused += usize::from(!first);
        }
    }
    assert!(refused > scaled(20));
}

#[test]
fn random_convergent_rules_never_refuse_a_planted_goal() {
    let mut accepted = 0;
    for seed in seeds(12) {
        let rules = Rules::random(&mut Rng::with_seed(seed), seed % 2 == 0);
        if Intruder::new().run(&rules.declaration).is_ok() {
            let (world, gamma, mut rng) = combined(rules)[seed as usize % 3].problem(seed);
            assert_found(&world, &gamma, &mut rng, 12);
            accepted += 1;
        }
    }
    assert!(accepted > scaled(2));
}

#[test]
fn planted_proofs_survive_every_transformation_and_file() {
    let (folder, mut kept) = (Folder::new(), 0);
    for (world, gamma, mut rng) in ending_problems(seeds(1)).chain(all_problems(seeds(1))) {
        let Some(goal) = rng.choice(planted(&world, &gamma, &mut rng.clone())) else { continue };
        let script = format!("{}{}goal {goal}; auto\n", world.declarations(), assume(&gamma));
        let mut intruder = session(&script);
        let found = Proof::of(&mut intruder);
        assert!(found.root.is_ordered(), "{script}");
        assert!(!found.root.has_cut() || world.rules.has_constructors(), "{script}");
        assert!(run(&mut intruder, "cutelim").starts_with("Nothing to do"), "{script}");
        kept += usize::from(found.root.has_cut());

        run(&mut intruder, "undo");
        let is_finished = (0..100).any(|_| {
            let hints = run(&mut intruder, "hint");
            let first = hints.lines().find(|line| line.starts_with("  ")).unwrap();
            run(&mut intruder, first).contains("No goals left")
        });
        assert!(is_finished, "{script}");

        let commands = "natural; cuts; show natural; show linear; normalize";
        intruder.run(commands).unwrap_or_else(|error| panic!("{script}{commands}\n{error}"));
        let normalized = Proof::of(&mut intruder);
        assert!(normalized.root.is_ordered(), "{script}");
        assert_eq!(normalized.root.has_cut(), found.root.has_cut(), "{script}");

        let mut restored = session(&run(&mut intruder, "save -"));
        assert_eq!(Proof::of(&mut restored).root.shape(), normalized.root.shape(), "{script}");
        folder.write("proof.json", run(&mut intruder, "export json -"));
        let mut imported = session(&format!("import {}", folder.path("proof.json").display()));
        assert_eq!(Proof::of(&mut imported).root.shape(), normalized.root.shape(), "{script}");
        folder.run(&["--verify", "proof.json"]).ok();
    }
    assert!(kept > 0);
}

//! Reasons, hints and leaks.

mod reasons;
mod slips;

use std::collections::BTreeSet;

use crate::reference::generate::{assume, problems};
use crate::reference::proof::Proof;
use crate::reference::term::{Term, subterms};
use crate::reference::{decide, parse};
use crate::support::{
    Folder, hard_ac_problem, is_derivable, program, run, scaled, seeds, session, unwrapped,
};

#[test]
fn a_recipe_makes_what_is_simpler_to_make() {
    let dh = "theory dh; fun g/0; assume";
    for (setting, gamma, goal, recipe) in [
        (dh, "g ^ s, s, n", "g ^ n", "g ^ @3"),
        (dh, "g ^ s, s, n", "g ^ (s * n)", "@1 ^ @3"),
        (dh, "g ^ s, s, n, enc(m, g ^ n)", "<m, g ^ s, s>", "<dec(@4, g ^ @3), @1, @2>"),
        (dh, "g ^ (a * b), g ^ a, a, b, c", "g ^ (a * b * c)", "@1 ^ @5"),
        ("theory dh; assume", "g ^ s, s, n, g", "g ^ n", "@4 ^ @3"),
        ("theory xor; fun g/0; assume", "g xor s, s, n", "g xor n", "@3 xor g"),
        ("theory xor; assume", "a, b, c, a xor b xor c, d", "a xor b xor c xor d", "@4 xor @5"),
        ("fun h/1; assume", "enc(h(a), k), k, a", "h(a)", "h(@3)"),
        ("assume", "<'c', a>", "enc(a, 'c')", "enc(snd(@1), 'c')"),
        ("assume", "enc(<a, b, c>, k), k, a, b, c", "<a, b, c>", "dec(@1, @2)"),
    ] {
        let mut intruder = session(&format!("{setting} {gamma}"));
        for commands in [format!("derive {goal}"), format!("goal {goal}; auto; show recipe")] {
            let said = run(&mut intruder, &commands);
            assert_eq!(said.lines().last().map(str::trim), Some(recipe), "{gamma}: {said}");
        }
    }
}

#[test]
fn following_the_first_hint_finishes_any_derivable_goal() {
    let mut steps = 0;
    for (world, gamma, mut rng) in problems(seeds(8)) {
        let goal =
            Term::apply("pair", vec![world.goal(&mut rng, &gamma), world.goal(&mut rng, &gamma)]);
        let mut intruder = session(&(world.declarations() + &assume(&gamma)));
        if !is_derivable(&mut intruder, &goal.to_string()) {
            continue;
        }
        run(&mut intruder, &format!("goal {goal}"));
        let is_finished = (0..200).any(|_| {
            let hints = run(&mut intruder, "hint");
            let mut lines = hints
                .lines()
                .skip_while(|line| !line.starts_with("  "))
                .filter(|line| line.starts_with("  "));
            let first = lines.next().unwrap();
            // Every other hint can be typed too, and opens a dead goal exactly if it says so.
            for hint in lines.filter(|line| line.contains('#') && !line.trim().starts_with('#')) {
                let said = run(&mut intruder, &format!("{hint}\nundo"));
                assert_eq!(said.contains("Warning"), hint.contains("dead end"), "{hints}");
            }
            steps += 1;
            run(&mut intruder, first).contains("No goals left")
        });
        assert!(is_finished, "{gamma:?} {goal}");
        assert_eq!(Proof::of(&mut intruder).goal, goal);
    }
    assert!(steps > scaled(100));
}

#[test]
fn leaks_are_the_minimal_sets_that_the_reference_finds() {
    let mut nontrivial = 0;
    for (world, gamma, mut rng) in problems(seeds(3)) {
        let goal = world.goal(&mut rng, &gamma);
        let mut secrets = subterms(gamma.iter().chain([&goal]));
        let signers = secrets.iter().filter_map(|term| term.split("sign")).map(|(_, key)| key);
        let public: Vec<_> = signers.map(|key| Term::apply("pub", vec![key.clone()])).collect();
        secrets.extend(public);
        secrets.retain(|term| {
            let is_unbuildable = match term {
                Term::Apply(head, _) => head == "pub" || head == "key",
                term => matches!(term, Term::Name(_)),
            };
            is_unbuildable && *term != goal && !decide::is_derivable(&world, &gamma, term)
        });
        if secrets.len() > 5 {
            continue;
        }
        let subsets = secrets.into_iter().fold(vec![Vec::new()], |sets: Vec<Vec<Term>>, name| {
            sets.iter()
                .cloned()
                .chain(sets.iter().map(|set| [&set[..], std::slice::from_ref(&name)].concat()))
                .collect()
        });
        let mut expected: Vec<BTreeSet<Term>> = Vec::new();
        for set in subsets {
            let spelled = set.iter().cloned().collect();
            if !expected.iter().any(|smaller| smaller.is_subset(&spelled))
                && decide::is_derivable(&world, &[&gamma[..], &set].concat(), &goal)
            {
                expected.push(spelled);
            }
        }
        let script = format!("{}{}leaks {goal}", world.declarations(), assume(&gamma));
        let answer = Folder::new().pipe(&["--json"], script.as_str()).objects().pop().unwrap();
        let sets: Vec<Vec<String>> = serde_json::from_value(answer["leaks"].clone()).unwrap();
        let read = |set: &Vec<String>| set.iter().map(|secret| parse::term(secret)).collect();
        let mut found: Vec<BTreeSet<Term>> = sets.iter().map(read).collect();
        assert!(answer["complete"] == true && found.is_sorted_by_key(BTreeSet::len), "{script}");
        found.sort();
        expected.sort();
        assert_eq!(found, expected, "{script}");
        nontrivial += usize::from(found.iter().any(|set| !set.is_empty()));
    }
    assert!(nontrivial > scaled(4));
}

#[test]
fn leaks_opens_what_the_rules_make() {
    for (script, leak, is_complete) in [
        (
            "theory pki; fun re/2, tok/2 private; rule re({?m}pk(?a), tok(?a, ?b)) -> {?m}pk(?b); assume {s}pk(a), tok(a, b), tok(b, c)",
            "sk(c)",
            false,
        ),
        (
            "fun export/1, handle/2 private, mk/1 private; rule export(handle(?k, ?u)) -> enc(?k, mk(?u)); assume handle(s, u)",
            "mk(u)",
            false,
        ),
        (
            "fun certify/1, req/2; rule certify(req(?m, ?k)) -> sign(?m, ?k); assume req(s, k)",
            "pub(k)",
            true,
        ),
        ("fun o/1, s/0 private, p/1 private; rule o(?x) -> enc(s, p(?x))", "p('any')", false),
        ("fun o/0, s/0 private, k/0 private; rule o -> enc(s, k)", "k", true),
        (
            "fun f/3, c/2, d/1, key/2 private; rule f(c(?m, ?a), d(?b), key(?a, ?b)) -> ?m; assume c(s, a), d(b)",
            "key(a, b)",
            true,
        ),
    ] {
        let answer = Folder::new().pipe(&["--json"], format!("{script}; leaks s")).objects().pop();
        let answer = answer.unwrap();
        let is_listed = answer["leaks"].as_array().unwrap().contains(&serde_json::json!([leak]));
        assert!(is_listed && answer["complete"] == is_complete, "{script}\n{answer}");
    }
}

#[test]
fn leaks_says_when_it_reached_its_bound() {
    let shares: String =
        (0..11).map(|at| format!("assume enc(s{at}, a{at}), enc(s{at}, b{at})\n")).collect();
    let goal: Vec<String> = (0..11).map(|at| format!("s{at}")).collect();
    let said = unwrapped(&program(&format!("{shares}leaks <{}>", goal.join(", "))).ok());
    assert!(said.contains("The list may be incomplete") && said.contains("s9, s10}"), "{said}");
}

#[test]
fn a_reason_names_the_cause_and_nothing_else() {
    for (script, words) in [
        ("assume enc(s, k); derive s", "`enc(s, k)` (`@1`) holds it, but `eL` lacks the key `k`"),
        (
            "assume m: <a, blind(s, r)>; derive s",
            "(from `@m`) holds it, but `blind_L1` lacks the blinding factor `r`",
        ),
        (
            "assume sign(blind(m, r), k); derive sign(m, k)",
            "`blind_L2` lacks the blinding factor `r`",
        ),
        ("assume k; derive pub(k)", "`pub` cannot be built"),
        ("assume k, sign(m, k); derive m", "`k` does not give `pub(k)`"),
        ("assume k, enc(s, pub(k)); derive s", "`enc` is symmetric, so `k` does not open it"),
        ("assume secret; derive secert", "`secert` occurs nowhere in Γ; did you mean `secret`?"),
        ("assume enc(a, b), enc(b, a); derive a", "which is circular"),
        (
            "theory xor; assume s xor r xor a, a; derive s",
            "cancelling what is known leaves `r xor s`",
        ),
        ("theory xor; assume a xor b; derive a xor b xor c", "`c` is left over"),
        ("theory group; assume a * a; derive a", "one of several copies"),
        ("theory xor with h; assume h(a); derive a", "a homomorphism cannot be undone"),
        ("theory xor; assume enc(u, j xor k), j; derive u", "it occurs only in a key"),
        ("assume $B; derive B", "did you mean `$B`?"),
        (
            "fun c/2, d/2, p/1; rule d(c(?m, p(?k)), ?k) -> ?m; assume c(s, pub(k)), k; derive s",
            "it does not fit `rule d(",
        ),
        ("theory ac; assume a + b, a; derive b", "plain AC cannot subtract"),
        ("fun hash/1; assume hash(s); derive s", "no rule takes that out of `hash`"),
        ("fun key/1 private; assume a; derive key(a)", "`key` cannot be built: it is private"),
        (
            "fun c/2, d/2, p/1; rule d(c(?m, p(?k)), ?k) -> ?m; assume c(s, p(k)); derive s",
            "`d` lacks `k`",
        ),
    ] {
        let (setup, question) = script.rsplit_once("; ").unwrap();
        let mut intruder = session(&format!("{setup}; assume enc(unrelated, elsewhere)"));
        let said = unwrapped(&run(&mut intruder, question));
        assert!(said.contains(words) && !said.contains("unrelated"), "{script}\n{said}");
        let goal = question.strip_prefix("derive ").unwrap();
        for failing in [format!("assert derivable {goal}"), format!("goal {goal}; auto")] {
            assert!(
                unwrapped(&intruder.run(&failing).unwrap_err().to_string()).contains(words),
                "{script}"
            );
        }
    }
}

#[test]
fn a_recipe_is_never_exponential() {
    let layers: String =
        (0..300).map(|at| format!("let t{} = <enc(t{at}, k{at}), k{at}>\n", at + 1)).collect();
    let answer = Folder::new()
        .pipe(&["--json"], format!("{layers}assume t300; derive t0"))
        .objects()
        .pop()
        .unwrap();
    let length = answer["where"].to_string().len();
    assert!((3_000..30_000).contains(&length), "{length}");
}

#[test]
#[ignore = "slow"]
fn plain_ac_says_unknown_when_its_budget_runs_out() {
    let (gamma, goal) = hard_ac_problem();
    program(&format!("{gamma}assert underivable {goal}")).fails(3, "unknown: the AC search limit");
    // Without the hub the count is odd, which the lattice shows at once.
    program(&format!("{gamma}assert underivable {}", goal.trim_start_matches("hub + "))).ok();
}

#[test]
fn plain_ac_handles_huge_counts() {
    let huge = format!("1{}", "0".repeat(60));
    program(&format!(
        "theory ac; assume a + a + b, a + b + b, c + c
         assert derivable (a + b + a + b + a + b) ++ {huge}; assert underivable (a + b) ++ {huge}
         assert derivable c ++ {huge}; assert underivable c + c ++ {huge}"
    ))
    .ok();
}

#[test]
fn with_no_proof_show_and_export_use_the_last_derive() {
    let mut intruder = session("assume enc(s, k), k; derive s");
    assert!(run(&mut intruder, "show").contains("eL"));
    assert!(run(&mut intruder, "export script -").contains("eL enc(s, k)"));
    assert!(run(&mut intruder, "export json -").contains("eL"));
    assert!(intruder.run("cutelim").unwrap_err().to_string().contains("goal s; auto"));
    assert!(intruder.run("derive unknown; show").is_err());
    assert!(intruder.run("theory xor; derive k xor s; undo; show").is_err());
}

#[test]
fn assert_takes_several_terms_and_points_at_the_one_that_fails() {
    let mut intruder = session("assume a, b");
    assert_eq!(
        run(&mut intruder, "assert derivable a, <a, b>; assert underivable c, d")
            .matches("Holds")
            .count(),
        4
    );
    assert!(
        intruder.run("assert underivable c, b, d").unwrap_err().to_string().contains("input:1:23")
    );
}

#[test]
fn eval_runs_a_recipe_or_says_where_it_fails() {
    let mut intruder =
        session("theory xor; fun h/1, p/1 private; assume enc(s, k), <k xor a, b>, a, p(z)");
    assert_eq!(
        run(
            &mut intruder,
            "eval <h(dec(@1, fst(@2) xor a)), p(z), 'c', dec(enc(s, k), a xor fst([@2]))>"
        ),
        "<h(s), p(z), 'c', s>\n"
    );
    for (recipe, fault) in [
        ("dec(@1, a)", "fails at `dec`"),
        ("dec(@1, k)", "`k` is not known"),
        ("<a, p(a)>", "`p(a)` is not known"),
        ("fst()", "0 arguments"),
        ("k xor k", "`k` is not known"),
    ] {
        let error = intruder.run(&format!("eval {recipe}")).unwrap_err();
        assert!(error.status() == 1 && error.to_string().contains(fault), "{error}");
    }
}

#[test]
fn declarations_lists_commands_that_read_back() {
    let commands = "theory pki\nfun f/1\nrule f(f(?x)) -> ?x\nlet t = <a, b>\nlet u = {t}pk(a)\n";
    assert_eq!(run(&mut session(commands), "declarations"), commands);
}

//! What reasons, `knowledge` and `leaks` say under each theory, and that it matters.

use crate::reference::generate::{assume, problems};
use crate::reference::term::{Term, subterms};
use crate::reference::{decide, parse};
use crate::support::{Folder, run, scaled, seeds, session, unwrapped};

/// All that could help to open `holder` down to `goal`, short of a term with the goal in plain sight.
fn keys_for(holder: &Term, goal: &Term) -> Vec<Term> {
    let mut keys = Vec::new();
    for part in subterms([holder]) {
        let has_goal = |term: &Term| subterms([term]).contains(goal);
        for constructor in ["enc", "sign", "blind"] {
            if let Some((_, key)) = part.split(constructor).filter(|(body, _)| has_goal(body)) {
                keys.extend([key.clone(), Term::apply("pub", vec![key.clone()])]);
            }
        }
        keys.extend((!has_goal(&part)).then_some(part));
    }
    keys
}

#[test]
fn a_key_that_a_reason_names_leads_to_the_goal() {
    let (mut named, mut passed_over) = (0, 0);
    for (world, gamma, _) in problems(seeds(2)) {
        let all = subterms(&gamma);
        let names: Vec<&Term> = all.iter().filter(|term| matches!(term, Term::Name(_))).collect();
        let questions: String = names.iter().map(|name| format!("derive {name}\n")).collect();
        let script = format!("{}{}{questions}", world.declarations(), assume(&gamma));
        let answers = Folder::new().pipe(&["--json"], script.as_str()).objects();
        for (goal, answer) in names.iter().zip(&answers[answers.len() - names.len()..]) {
            let lines =
                answer["reason"].as_array().into_iter().flatten().filter(|line| line["depth"] == 1);
            let texts: Vec<&str> = lines.map(|line| line["text"].as_str().unwrap()).collect();
            for text in
                texts.iter().filter(|text| text.contains(" lacks ") && !text.contains(['…', '?']))
            {
                let holder = parse::term(text.split('`').nth(1).unwrap());
                // Copies of an atom may cancel against those in another sum.
                let has_copies = |sum: &&Term| {
                    matches!(sum, Term::Sum(_, counts) if counts.iter().any(|((_, degree), count)| {
                        *degree > 0 || (*count != 1.into() && *count != (-1).into())
                    }))
                };
                let sums = all.iter().find(has_copies).map_or(Vec::new(), |_| {
                    all.iter().filter(|term| matches!(term, Term::Sum(..))).cloned().collect()
                });
                let mut given = keys_for(&holder, goal);
                given.extend(sums.iter().flat_map(|sum| keys_for(sum, goal)).chain(sums.clone()));
                let lacking = text.split_once(" lacks ").unwrap().1.split('`').skip(1).step_by(2);
                given.extend(lacking.map(parse::term).chain([holder]));
                assert!(decide::is_derivable(&world, &given, goal), "{script}\n{goal}: {text}");
                named += 1;
            }
            let is_in_body = |member: &Term| {
                member.split("enc").is_some_and(|(body, _)| subterms([body]).contains(goal))
            };
            let is_silent = !texts.is_empty() && !texts.iter().any(|text| text.contains(" lacks "));
            passed_over += usize::from(is_silent && gamma.iter().any(is_in_body));
        }
    }
    assert!(named > scaled(8) && passed_over >= scaled(1), "{named} {passed_over}");
}

const BLIND: &str = "fun s/2, b/2, u/2; rule u(s(b(?m, ?r), ?k), ?r) -> s(?m, ?k)";
const CONVERT: &str = "fun a/1, b/1, conv/1, open/2, master/0 private
                       rule conv(a(?x)) -> b(?x), open(b(?x), master) -> ?x";
const REFRESH: &str = "fun seal/3, unseal/2, refresh/2, mix/2
                       rule unseal(seal(?m, ?k, ?r), ?k) -> ?m, refresh(seal(?m, ?k, ?r), ?s) -> seal(?m, ?k, mix(?r, ?s))";

#[test]
fn each_theory_has_its_reasons_knowledge_and_leaks() {
    for (declarations, script, says, never) in [
        ("fun pk/1", "assume sign(pk(x), ca); derive x", "only under `pk`", "pub(ca)"),
        ("theory ac", "assume {a + b}k; derive a", "a sum does not give up its parts", "`k`"),
        ("theory ac", "assume a + b; derive a", "a sum does not give up its parts", "lacks"),
        ("theory ac", "assume a + b, {c + d}k; derive a + b + c + d", "lacks the key `k`", "⊢ a "),
        ("theory group", "assume {a * a}k; derive a", "cannot be set apart", "`k`"),
        ("theory group", "assume {a * a}k, a * a * a; derive a", "lacks the key `k`", "set apart"),
        ("theory group", "assume a * a * b; derive a", "one of several copies", "⊢ b"),
        (
            "theory dh",
            "assume g, g^x, g^y; derive g^(x*y)",
            "`g ^ x` would give it, if raised to `y`",
            "`g` would",
        ),
        ("theory dh", "assume {g^x}k, y; derive g^(x*y)", "lacks the key `k`", "no power"),
        ("theory dh", "assume {g^x}k; derive x", "only in an exponent", "`k`"),
        ("theory dh", "assume g, g^x, g^y; leaks g^(x*y)", "{x} {y} The list is complete", "{g"),
        ("theory pki", "assume b, {s}pk(b); derive s", "`adec` lacks `sk(b)`", "no rule"),
        ("theory pki", "assume b, {s}pk(b); leaks s", "{sk(b)} The list is complete", "{b"),
        ("fun k/2 private", "assume {s}k(a, b); leaks s", "{k(a, b)} The list is complete", "{a"),
        ("", "assume sign(m, k); leaks m", "{pub(k)} The list is complete", "{k"),
        (
            "fun f/2; rule f(enc(?m, ?k), ?m) -> ?k",
            "assume {m}k; derive k",
            "`f` lacks `m`",
            "only in a key",
        ),
        (
            "fun d/1, c/1 private, p/1; rule d(c(p(?m))) -> ?m",
            "assume {c(p(s))}k; derive s",
            "lacks the key `k`",
            "only under",
        ),
        (
            "fun v/1, strip/1 private; rule strip(v(?x)) -> ?x",
            "assume {v(s)}k; derive s",
            "only under `v`",
            "`k`",
        ),
        (
            BLIND,
            "assume s(b(c, r), k); derive s(c, k)",
            "as `u(s(b(c, r), k), r)`, but that lacks ✗ Γ ⊢ r",
            "fits",
        ),
        (BLIND, "assume s(b(c, r), k); knowledge", "`u` lacks `r`", "no rule"),
        (BLIND, "assume s(b(c, r), k), r; knowledge", "s(c, k) by `id`", "lacks"),
        (CONVERT, "assume a(t); derive t", "`b(t)` holds it, but `open` lacks `master`", "no rule"),
        (CONVERT, "assume {a(t)}k; derive t", "lacks the key `k`", "only under"),
        (CONVERT, "assume a(t); knowledge", "b(t) `open` lacks `master`", "no rule"),
        (CONVERT, "assume {a(t)}k; leaks t", "{master, k}", "{k}"),
        (
            REFRESH,
            "assume <seal(v, k, r), n>; knowledge",
            "This may be incomplete",
            "Learned: nothing",
        ),
        (REFRESH, "assume seal(v, k, r); leaks v", "{k} The list may be incomplete", "is complete"),
    ] {
        let (setup, question) = script.rsplit_once("; ").unwrap();
        let said = unwrapped(&run(&mut session(&format!("{declarations}\n{setup}")), question));
        let reason = said
            .strip_prefix("No:")
            .and_then(|said| said.split_once('✗')?.1.split_once('`'))
            .map_or(&*said, |split| split.1);
        assert!(said.contains(says) && !reason.contains(never), "{script}\n{said}");
    }
}

#[test]
fn knowledge_shows_names_first_and_no_tails_of_tuples() {
    let commands = "assume <{x}k, a, b, c>; knowledge";
    let answer = Folder::new().run(&["--json", "-e", commands]).objects().pop().unwrap();
    let shown = unwrapped(answer["text"].as_str().unwrap());
    let rows = ["a", "b", "c", "enc(x, k)"].map(|term| format!("{term} by `pL` from `@1`"));
    assert!(shown.contains(&format!("Learned {} Locked", rows.join(" "))), "{shown}");
    let learned =
        answer["learned"].as_array().unwrap().iter().map(|fact| fact["term"].as_str().unwrap());
    assert_eq!(learned.collect::<Vec<_>>(), ["enc(x, k)", "<a, b, c>", "a", "<b, c>", "b", "c"]);
}

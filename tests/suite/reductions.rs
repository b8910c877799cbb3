//! Cut elimination, normal derivations and natural deduction.

mod kept;
mod pictures;
mod trivial;

use eavesdrop::Intruder;
use fastrand::Rng;

use crate::properties::ending_problems;
use crate::reference::generate::{World, all_problems, assume};
use crate::reference::proof::Proof;
use crate::reference::term::{Term, subterms};
use crate::support::{is_derivable, program, run, seeds, session, unwrapped};

/// Makes one step of `command`, and asserts the shape of the result and what is said about it.
#[track_caller]
fn assert_step(script: &str, command: &str, shape: &str, words: &[&str]) {
    let mut intruder = session(&format!("theory xor; theory group; {script}"));
    let before = Proof::of(&mut intruder);
    let said = unwrapped(&run(&mut intruder, command));
    let after = Proof::of(&mut intruder);
    assert_eq!(after.root.shape(), shape, "{said}");
    assert_eq!((&after.gamma, &after.goal), (&before.gamma, &before.goal));
    words.iter().for_each(|words| assert!(said.contains(words), "no {words:?} in {said}"));
    run(&mut intruder, "undo");
    assert_eq!(Proof::of(&mut intruder).root.shape(), before.root.shape());
}

#[track_caller]
fn assert_reduces(script: &str, shape: &str, words: &[&str]) {
    assert_step(script, "cutelim step", shape, words);
}

#[test]
fn case_1_drops_the_left_rule_on_each_constructor() {
    for (term, right, uses) in [
        ("<a, b>", "pR", "pL <a, b>; id"),
        ("enc(a, b)", "eR", "eL enc(a, b); id; id"),
        ("sign(a, b)", "sign_R", "sign_L sign(a, b); id"),
        ("blind(a, b)", "blind_R", "blind_L1 blind(a, b); id; id"),
    ] {
        let script = format!("goal a, b, pub(b) |- a; cut {term}; {right}; id; id; {uses}");
        assert_reduces(
            &script,
            "cut(id, cut(id, id))",
            &["Case 1", "on the cut term was dropped", "both ranks are below 2"],
        );
    }
}

#[test]
fn case_1_turns_blind_l2_into_blind_l1_however_often() {
    let once = "goal blind(m, r), r, k |- sign(m, k); cut sign(blind(m, r), k); sign_R; id; id; blind_L2; id; id";
    assert_reduces(
        once,
        "cut(id, cut(id, blind_L1(id, sign_R(id, id))))",
        &["the `blind_L2` on the cut term became `blind_L1`"],
    );
    let twice = "goal blind(blind(m, r), s), r, s, k |- sign(m, k); cut sign(blind(blind(m, r), s), k); sign_R; id; id
                 blind_L2; id; blind_L2; id; id";
    assert_reduces(
        twice,
        "cut(id, cut(id, blind_L1(id, blind_L1(id, sign_R(id, id)))))",
        &["(2 times)"],
    );
}

#[test]
fn case_1_mends_each_kind_of_id() {
    let cut = "cut <a, b>; pR; id; id";
    assert_reduces(
        &format!("goal a, b |- <a, b>; {cut}; id"),
        "cut(id, cut(id, pR(id, id)))",
        &["became `pR`"],
    );
    assert_reduces(
        &format!("goal a, b |- <a, b> xor a; {cut}; id"),
        "cut(id, cut(id, gs(pR(id, id), id)))",
        &["`gs` now supplies it"],
    );
    let cancelling = format!("goal a, b |- b; {cut}; id [<a, b>] * inv([<a, b>]) * [b]");
    assert_reduces(&cancelling, "cut(id, cut(id, id))", &["cancels out"]);
    assert_reduces(
        &format!("goal a, b |- a; {cut}; gs <a, b>; id; id"),
        "cut(id, cut(id, id))",
        &["the `gs` on the cut term itself was dropped"],
    );
}

#[test]
fn case_2_moves_the_cut_above_each_left_rule() {
    for (gamma, steps, shape) in [
        ("<m, k>", "pL; id", "pL(cut(id, id))"),
        ("sign(m, k), pub(k)", "sign_L; id", "sign_L(cut(id, id))"),
        ("enc(m, k), k", "eL; id; id", "eL(id, cut(id, id))"),
        ("blind(m, k), k", "blind_L1; id; id", "blind_L1(id, cut(id, id))"),
        ("sign(blind(n, r), k), r, m", "blind_L2; id; id", "blind_L2(id, cut(id, id))"),
        ("m xor a, a", "gs m; id; id", "gs(id, cut(id, id))"),
        ("m * (a xor b), a, b", "cs a xor b; id; id", "cs(id, cut(id, id))"),
    ] {
        assert_reduces(
            &format!("goal {gamma} |- m; cut m; {steps}; id"),
            shape,
            &["Case 2", "the rank falls from 2 to 1", "Weakening"],
        );
    }
}

#[test]
fn case_3_turns_an_abstraction_into_a_cut() {
    let whole = "goal a, b |- a; cut <a, b>; gs <a, b>; pR; id; id; id; id";
    assert_reduces(whole, "cut(pR(id, id), id)", &["Case 3, whole term"]);
    let guarded = "goal a, b |- a; cut <a, b> xor a; gs <a, b>; pR; id; id; id; id";
    assert_reduces(guarded, "cut(pR(id, id), cut(id, id))", &["Case 3, subterm (`gs`)"]);
    let cross = "goal a, b |- a; cut (a xor b) * a; cs a xor b; id; id; id";
    assert_reduces(cross, "cut(id, cut(id, id))", &["Case 3, subterm (`cs`)"]);
}

#[test]
fn case_4_removes_the_cut() {
    assert_reduces(
        "goal a |- <a, a>; cut a; id; pR; id; id",
        "pR(id, id)",
        &["Case 4", "in Γ anyway"],
    );
    assert_reduces("goal a, b |- a; cut a xor b; id; id", "id", &["never uses the cut term"]);
    assert_reduces(
        "goal a, b, c |- a xor b xor c; cut a xor b; id; id [a xor b] xor [c]",
        "id",
        &["context took its place"],
    );
    assert_reduces(
        "fun hash/1; goal a |- hash(hash(a)); cut hash(a); id; id hash([hash(a)])",
        "id",
        &["context took its place"],
    );
    assert_reduces(
        "goal <m, n> xor a, a |- m; cut <m, n>; id; pL; id",
        "gs(id, pL(id))",
        &["for the `pL` on it"],
    );
}

#[test]
fn the_cases_that_the_paper_leaves_out() {
    let side_formula = "assume sign(m, k), pub(k) xor a, a; goal m; cut pub(k); id; sign_L; id";
    assert_reduces(side_formula, "gs(id, sign_L(id))", &["public key of a `sign_L`"]);
    assert_reduces(
        "assume a, b, c; goal (a xor b) * c; cut a xor b; id; id",
        "cs(id, id)",
        &["`cs` now supplies it"],
    );
    assert_reduces(
        "assume a xor b, b, c; goal a * c; cut a; id; id",
        "gs(id, id)",
        &["`gs` now supplies it"],
    );
    assert_reduces(
        "assume a, b, c; goal c; cut a xor b; id; id [a xor b] * inv([a xor b]) * [c]",
        "id",
        &["cancels out"],
    );
    assert_reduces(
        "assume a * b, c; goal a * b; cut (a * b) xor c; id; cs a * b; id; id",
        "id",
        &["a `cs` was dropped"],
    );
    assert_reduces(
        "assume a xor b, b; goal b; cut a; id; gs a; id; id",
        "id",
        &["the `gs` on the cut term itself was dropped"],
    );
    let on_itself = "assume a, b, c; goal (a xor b) * c; cut a xor b; id; cs a xor b; id; id";
    assert_reduces(on_itself, "cs(id, id)", &["the `cs` on the cut term itself was dropped"]);
}

#[test]
fn a_term_that_cancels_out_is_replaced_even_when_gamma_is_empty() {
    assert_reduces("goal 1; cut 0; id; id [0] * inv([0])", "id", &["cancels out"]);
    assert_reduces(
        "fun test/1, box/2, hash/1, ok/0; rule test(box(?x, ?x)) -> hash(ok)
                    goal hash(ok); cut 0; id; id test(box([0], [0]))",
        "id",
        &["cancels out"],
    );
}

#[test]
fn each_permutation_moves_one_left_rule_down() {
    let step = |script, shape, name| assert_step(script, "normalize step", shape, &[name]);
    step(
        "goal <a, b>, c |- <a, c>; pR; pL; id; id",
        "pL(pR(id, id))",
        "Left below right: `pL` moves below `pR`",
    );
    step(
        "goal enc(a, c), c |- <c, a>; pR; id; eL; id; id",
        "eL(id, pR(id, id))",
        "Left below right",
    );
    step(
        "goal enc(m, a), <a, b> |- m; eL; pL; id; id",
        "pL(eL(id, id))",
        "Left below left: `pL` moves below `eL`",
    );
    step(
        "goal enc(m, a), enc(a, b), b |- m; eL @1; eL @2; id; id; id",
        "eL(id, eL(id, id))",
        "Left below left",
    );
    step("goal <a, b> |- a; cut a; pL; id; id", "pL(id)", "they are eliminated first");
}

#[test]
fn any_reducible_cut_can_be_chosen_and_another_says_which_goes_first() {
    let script = "goal a, b |- a; cut <a, b>; pR; cut b; id; id; id; cut b; id; id";
    assert_step(script, "cutelim step 3", "cut(pR(cut(id, id), id), id)", &["Case 4"]);
    assert_step(script, "cutelim step 2", "cut(pR(id, id), cut(id, id))", &["Case 4"]);
    program(&format!("{script}; cutelim step 1")).fails(1, "cut 2 and cut 3 must go first");
    program(&format!("{script}; cutelim step 4")).fails(1, "there is no cut 4");
    program("goal a |- <a, b>; cut a; cutelim").fails(1, "2 goals are still open: `a`, `<a, b>`");
}

fn doubling(levels: usize) -> String {
    let lets: String =
        (1..=levels).map(|level| format!("let t{level} = <t{0}, t{0}>\n", level - 1)).collect();
    let cuts: String = (1..=levels).map(|level| format!("cut t{level}; pR; id; id\n")).collect();
    format!("assume t0\n{lets}goal t{levels}\n{cuts}id\n")
}

#[test]
fn elimination_is_exponential_and_stops_at_its_limit() {
    assert!(run(&mut session(&doubling(12)), "cutelim").contains("49 → 8,191 steps"));
    let mut intruder = session(&doubling(40));
    let before = run(&mut intruder, "export json -");
    let error = intruder.run("cutelim").unwrap_err();
    assert!(error.status() == 3 && error.to_string().contains("proof size limit"), "{error}");
    assert_eq!(run(&mut intruder, "export json -"), before);
}

/// A derivation with cuts, made by taking random steps that keep every goal derivable.
fn random_proof(world: &World, gamma: &[Term], rng: &mut Rng) -> Option<(Intruder, String)> {
    let mut script = world.declarations() + &assume(gamma);
    let mut intruder = session(&script);
    let mut lemmas: Vec<Term> = subterms(gamma)
        .into_iter()
        .filter(|term| is_derivable(&mut intruder, &term.to_string()))
        .collect();
    for _ in 0..6 {
        let built = world.combine(rng, true, &mut |rng| lemmas[rng.usize(..lemmas.len())].clone());
        lemmas.extend((subterms([&built]).len() < 14).then_some(built));
    }
    let start = format!("goal {}\n", lemmas[rng.usize(lemmas.len() / 2..lemmas.len())]);
    run(&mut intruder, &start);
    script += &start;
    let mut cuts: Vec<Term> = Vec::new();
    for _ in 0..60 {
        let pool = if rng.bool() || cuts.is_empty() { &lemmas } else { &cuts };
        let lemma = pool[rng.usize(..pool.len())].clone();
        let command = match rng.usize(..12) {
            0..2 if cuts.len() < 6 => {
                cuts.push(lemma.clone());
                format!("cut {lemma}")
            }
            2 => format!("{} {lemma}", if lemma.theory().is_some() { "cs" } else { "gs" }),
            3..6 => format!(
                "{} {lemma}",
                ["pL", "eL", "sign_L", "blind_L1", "blind_L2"][rng.usize(..5)]
            ),
            6..9 => ["pR", "eR", "sign_R", "blind_R"][rng.usize(..4)].into(),
            9 if cuts.len() > 1 => "auto 1".into(),
            _ if cuts.len() > 1 => "id".into(),
            _ => continue,
        };
        match intruder.run(&command) {
            Ok(said) if said.contains("underivable") => drop(run(&mut intruder, "undo")),
            Ok(_) => script += &format!("{command}\n"),
            // With no `pL` to take it apart, a pair may give ever new contexts.
            Err(error) if error.status() == 3 && world.rules.has_constructors() => {}
            Err(error) => assert!(
                error.status() == 1 && !error.to_string().contains("internal"),
                "{script}{command}\n{error}"
            ),
        }
    }
    run(&mut intruder, "auto");
    Proof::of(&mut intruder).root.has_cut().then_some((intruder, script + "auto\n"))
}

/// Repeats a step command. Every stage must be valid and keep the end sequent.
fn step_through(intruder: &mut Intruder, command: &str, script: &str, said: &mut String) -> Proof {
    let start = Proof::of(intruder);
    loop {
        let output =
            intruder.run(command).unwrap_or_else(|error| panic!("{script}{command}\n{error}"));
        let stage = Proof::of(intruder);
        assert_eq!((&stage.gamma, &stage.goal), (&start.gamma, &start.goal), "{script}");
        if output.starts_with("Nothing to do") {
            return stage;
        }
        *said += &unwrapped(&output);
    }
}

#[test]
fn random_derivations_become_cut_free_and_then_normal() {
    let mut said = String::new();
    for (world, gamma, mut rng) in all_problems(seeds(1)).chain(ending_problems(seeds(1))) {
        let Some((mut intruder, script)) = random_proof(&world, &gamma, &mut rng) else { continue };
        run(&mut intruder, "show natural; show linear; normalize");
        let at_once = Proof::of(&mut intruder);
        run(&mut intruder, "undo");
        let may_keep = world.rules.has_constructors();
        let reduced = step_through(&mut intruder, "cutelim step", &script, &mut said);
        assert!(may_keep || !reduced.root.has_cut(), "{script}");
        let normal = step_through(&mut intruder, "normalize step", &script, &mut said);
        assert!(normal.root.is_ordered(), "{script}");
        assert_eq!(normal.root.shape(), at_once.root.shape(), "{script}");

        run(&mut intruder, "natural");
        let translated = Proof::of(&mut intruder);
        if !run(&mut intruder, "cutelim trivial").starts_with("Nothing") {
            let pruned = Proof::of(&mut intruder);
            assert_eq!((&pruned.gamma, &pruned.goal), (&translated.gamma, &translated.goal));
            assert!(run(&mut intruder, "cutelim trivial").starts_with("Nothing"), "{script}");
            said += &run(&mut intruder, "undo");
        }
        let again = step_through(&mut intruder, "cutelim step", &script, &mut said);
        assert!(may_keep || !again.root.has_cut(), "{script}");
    }
    for name in [
        "Undid",
        "Case 1",
        "Case 2",
        "Case 3, whole",
        "Case 3, subterm",
        "Case 4",
        "Left below right",
        "Left below left",
        "`cs` now supplies",
    ] {
        assert!(said.contains(name), "no random proof reached {name}");
    }
}

#[test]
fn natural_deduction_shares_what_is_repeated() {
    let lets: String =
        (1..=200).map(|level| format!("let t{level} = <t{0}, t{0}>\n", level - 1)).collect();
    let mut intruder = session(&format!("assume t0\n{lets}goal t200; auto"));
    assert!(run(&mut intruder, "show natural").contains("Lemma 2"));
    assert!(run(&mut intruder, "natural").contains("with 199 cuts"));
}

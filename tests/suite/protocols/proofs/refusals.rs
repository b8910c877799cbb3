//! Each step and each kind of claim, where it holds and where it just fails to.

use crate::support::{program, unwrapped};

/// Its claim is that `s` is secret, which is false.
const OPEN: &str =
    "theory xor; fun f/1 private, g/1, key/1 private; rule f(g(?m)) -> ?m; assume key(i)
    role R(A); fresh n, s, t; var ?v: nonce
      send enc(a, f(n)), s; recv ?x, enc(?v, n), t xor ?v, t xor ?x; send f(?x); secret s
    end";

#[track_caller]
fn proves(script: &str, conclusion: &str) {
    let output = unwrapped(&program(script).ok());
    let last = output.rsplit_once("No goals left. ").unwrap_or_else(|| panic!("{output}")).1;
    assert!(last.contains(conclusion), "{output}");
}

#[track_caller]
fn is_refuted(script: &str) {
    program(&format!("{script}; auto")).fails(1, "is not secure");
}

#[test]
fn a_step_that_does_not_apply_says_why() {
    let refusals = [
        ("source ?x.1", "is a variable"),
        ("source <s.1, ?x.1>", "is a pair"),
        ("source t.1 xor ?v.1", "is a sum"),
        ("source n.1", "is not something that the intruder must have"),
        ("source enc(?v.1, n.1); source enc(?v.1, n.1)", "has its source in this case already"),
        ("rewrite s.1", "is no application that a rule might still rewrite"),
        ("cases ?v.1", "is no variable for an agent"),
        ("span s.1", "is no sum that the intruder must make"),
        ("span t.1 xor ?x.1 counting t.1", "may be any message"),
        ("span t.1 xor ?v.1 counting t.1 xor ?x.1", "may be any message"),
        ("span t.1 xor ?v.1 counting t.1 xor ?v.1", "the count comes to zero"),
        ("span t.1 xor ?v.1 counting t.1 xor n.2", "the intruder has nothing with"),
        ("span t.1 xor ?v.1 counting t.1 xor f(<?x.1, a>)", "the intruder has nothing with"),
        ("by key", "no lemma `key` has been proved"),
        ("lemma k: never key(?X), honest ?X; auto; by k", "has no instance of the lemma"),
        ("qed", "the proof is not finished"),
    ];
    for (steps, why) in refusals {
        program(&format!("{OPEN}\nprove secure 2 claim 1\n{steps}")).fails(1, why);
    }
}

#[test]
fn a_lemma_is_of_no_term_that_a_rule_may_change() {
    let model = "fun f/1 private, g/1; rule f(g(?m)) -> ?m
        role R(); fresh n, s; send enc(a, f(n)), s; recv ?x; secret s; end";
    // Each would have no source, and yet stands for terms that the intruder has.
    for lemma in ["never f(?x)", "run R, never f(?x.1)"] {
        program(&format!("{model}\nlemma l: {lemma}")).fails(1, "a lemma cannot have");
    }
    proves(&format!("{model}\nlemma l: run R, never f(n.1); auto"), "any number of runs");
    // This variable stands for `f(n.1)`, and for nothing else.
    program(&format!("{model}\nlemma l: run R, never ?f_2.1; auto; prove secure 1; by l"))
        .fails(1, "has no instance of the lemma");
}

#[test]
fn a_lemma_closes_only_its_instances() {
    let model = "fun key/1 private; assume key(i)
        role R(A, B); fresh n, m; send enc(n, key(A)), m; secret n; secret m; secret n despite key(A); end
        role S(A); fresh n; send n; secret n; end
        role T(); var ?c: agent; fresh n; send 't'; secret n; recv ?c; send enc(n, key(?c)); end
        lemma key: never key(?X), honest ?X; auto
        lemma own: run R, never n.1, honest A.1; auto";
    let prove = |claim| format!("{model}\nprove secure 2 claim {claim}");
    proves(&format!("{}; by own", prove(1)), "any number of runs");
    proves(&format!("{}; source n.1; by key", prove(1)), "any number of runs");
    // Another name, a term that is had only after the leak, another role, and an agent who may be dishonest.
    for (claim, steps) in [
        (2, "by own"),
        (3, "by own"),
        (3, "source n.1; by key"),
        (4, "by own"),
        (5, "source n.1; by key"),
    ] {
        program(&format!("{}; {steps}", prove(claim))).fails(1, "has no instance of the lemma");
    }
    program(&format!("{model}\nlemma l: run R, never n.1; auto")).fails(1, "cannot be closed");
    program(&format!("{model}\nassume key(a); prove secure 2 claim 1; by own"))
        .fails(1, "this lemma is about other executions");
}

#[test]
fn a_proof_with_sorts_says_nothing_without_them() {
    let model = "role R(); fresh n; var ?x: nonce; send enc(<n, n>, k); recv enc(?x, k); send ?x; secret n; end";
    let lemma = format!("{model}\nlemma l: run R, never n.1; auto");
    proves(&format!("{lemma}; prove secure 2; by l"), "any number of runs");
    program(&format!("{lemma}; prove secure 2 untyped; by l")).fails(1, "about other executions");
    is_refuted(&format!("{model}\nprove secure 2 untyped"));
}

#[test]
fn what_is_given_away_comes_after_every_stage() {
    let model = "role R(); fresh n, m; send enc(m, k); recv ?x, enc(?y, j); send enc(n, ?x)
        secret n despite j; end
        role S(); fresh m; send enc(m, l); secret m despite l; end";
    proves(&format!("{model}\nprove secure 3 claim 1; auto"), "any number of runs");
    is_refuted(&format!("{model}\nprove secure 1 claim 2"));
}

#[test]
fn a_record_counts_only_before_the_claim_and_once_only_once() {
    let model = "role R(); fresh n; running n; send enc(n, k); end
        role S(); recv enc(?x, k); commit ?x; commit once ?x; end
        role Late(); fresh n; commit n; running n; end
        role After(); fresh n; send enc(n, j); recv ?y; running n; end
        role T(); recv enc(?x, j); commit ?x; end";
    proves(&format!("{model}\nprove secure 3 claim 1; auto"), "any number of runs");
    proves(&format!("{model}\nprove secure 2 claim 2; auto"), "2 runs");
    for claim in 2..=4 {
        is_refuted(&format!("{model}\nprove secure 3 claim {claim}"));
    }
}

#[test]
fn given_runs_and_distinct_agents_are_all_that_is_covered() {
    let model = "fun key/2 private
        role R(A, B); fresh n; send enc(n, key(A, B)); secret n; end
        role S(A); recv enc(?x, key(A, A)); send ?x; end";
    for scope in ["2 distinct", "R(a, b), S(a), S(b)", "R(a, a), S(b)"] {
        proves(&format!("{model}\nprove secure {scope}; auto"), "The kernel has checked it");
    }
    for scope in ["2", "R(a, b), R(b, b), S(a), S(b)"] {
        is_refuted(&format!("{model}\nprove secure {scope}"));
    }
}

#[test]
fn a_sum_may_collapse_to_what_went_into_it() {
    let model = "theory xor
        role R(); fresh n; var ?v: nonce; send enc(n, k); recv enc(n, k) xor n xor ?v; secret a; end";
    let span = "span enc(n.1, k) xor n.1 xor ?v.1 counting";
    is_refuted(&format!("{model}\nprove secure 1; {span} enc(n.1, k); {span} n.1"));
}

#[test]
fn cases_tries_every_agent() {
    let model = "role S(A); send enc(A, k); end
        role T(); running a; running b; recv enc(?c, k); commit ?c; end";
    let steps = "prove secure 2; source enc(?c.1, k); source k; cases A.2";
    program(&format!("{model}\n{steps}; qed")).fails(1, "the proof is not finished");
    proves(
        &format!("{}\n{steps}", model.replace("running a", "running a; running i")),
        "any number",
    );
}

#[test]
fn rewrite_has_a_case_for_each_rule_and_for_none() {
    let model = "fun f/1 private, g/1 private, h/1 private; rule f(g(?m)) -> ?m, f(h(?m)) -> ?m";
    let with = |gamma: &str, secret: &str| {
        format!(
            "{model}\nassume {gamma}\nrole R(); recv ?x; send f(?x); secret {secret}; end\nprove secure 1"
        )
    };
    proves(&format!("{}; auto", with("g(t)", "s")), "The kernel has checked it");
    for (gamma, secret) in [("g(s)", "s"), ("h(s)", "s"), ("t", "f(t)")] {
        is_refuted(&with(gamma, secret));
    }
}

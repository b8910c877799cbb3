//! For each condition on a refutation, a file that breaks only that one, beside a valid twin.

use serde_json::{Value, json};

use crate::support::{Folder, Run};

/// Adds the entries for a term that is written with prefix operators alone, and gives its index.
fn entry(text: &mut &str, terms: &mut Vec<Value>) -> usize {
    let (word, rest) = text.split_at(text.find(['(', ',', ')']).unwrap_or(text.len()));
    *text = rest;
    let mut args = Vec::new();
    while text.starts_with(if args.is_empty() { '(' } else { ',' }) {
        *text = &text[1..];
        args.push(entry(text, terms));
    }
    *text = &text[usize::from(!args.is_empty())..];
    terms.push(if args.is_empty() {
        json!({"name": word})
    } else {
        json!({"op": word, "args": args})
    });
    terms.len() - 1
}

/// Puts an index in place of each term, which is a string that starts with `=`.
fn index_terms(value: &mut Value, terms: &mut Vec<Value>) {
    match value {
        Value::String(text) if text.starts_with('=') => {
            *value = entry(&mut &text[1..], terms).into()
        }
        Value::Array(items) => items.iter_mut().for_each(|item| index_terms(item, terms)),
        Value::Object(fields) => fields.values_mut().for_each(|item| index_terms(item, terms)),
        _ => {}
    }
}

fn list(terms: &str) -> Value {
    terms.split_whitespace().map(|term| format!("={term}")).collect()
}

/// A file whose `held` terms are its assumptions too, with `more` fields.
fn file(declarations: &str, held: &str, goal: &str, more: Value) -> Value {
    let declarations: Vec<_> = declarations.split_terminator("; ").collect();
    let mut file = json!({"format": "eavesdrop-refutation", "version": 1, "declarations": declarations,
        "assumptions": list(held), "held": list(held), "goal": format!("={goal}")});
    file.as_object_mut().unwrap().extend(more.as_object().cloned().unwrap_or_default());
    file
}

fn verify(file: &Value) -> Run {
    let (mut file, mut terms) = (file.clone(), Vec::new());
    index_terms(&mut file, &mut terms);
    file["terms"] = terms.into();
    Folder::new().write("r.json", file.to_string()).run(&["--verify", "r.json"])
}

/// `valid` verifies, and each change to it is refused with the words given.
#[track_caller]
fn each_breaks(valid: Value, changes: &[(&str, Value, &str)]) {
    verify(&valid).ok();
    for (place, value, words) in changes {
        let mut forged = valid.clone();
        *forged.pointer_mut(place).unwrap() = value.clone();
        verify(&forged).fails(1, words);
    }
}

/// The set for `held` is closed, and with `more` it is not.
#[track_caller]
fn opens(declarations: &str, held: &str, more: &str, words: &str) {
    let changes = [("/held", list(&format!("{held} {more}")), words)];
    each_breaks(file(declarations, held, "z", Value::Null), &changes);
}

fn tally(weights: &[i32], modulus: i32, depths: &str) -> Value {
    let weights: Vec<_> = weights.iter().map(i32::to_string).collect();
    json!([{"weights": weights, "modulus": modulus.to_string(), "depths": depths}])
}

#[test]
fn the_set_has_gamma_and_lacks_the_goal() {
    let has_goal = "its set has the goal";
    each_breaks(
        file("fun f/1, p/1 private", "a", "p(a)", Value::Null),
        &[
            ("/assumptions", list("a b"), "lacks the assumption `b`"),
            ("/goal", json!("=a"), has_goal),
            ("/goal", json!("=blind(sign(a,a),enc(a,pair(a,f(a))))"), has_goal),
            ("/declarations", json!(["fun p/1"]), has_goal),
            ("/goal", json!("=?x"), "the goal has a variable"),
            ("/assumptions", list("?x"), "lacks the assumption"),
            ("/held", list("a f(?x)"), "a held term has a variable"),
        ],
    );
}

#[test]
fn no_left_rule_leads_out() {
    opens("", "a", "pair(a,b)", "gives `b`");
    opens("", "a", "pair(b,a)", "gives `b`");
    opens("", "enc(s,pair(a,b)) a", "b", "gives `s`");
    opens("", "blind(s,r)", "r", "gives `s`");
    opens("", "sign(s,k) k", "pub(k)", "gives `s`");
    opens("", "sign(blind(s,r),k)", "r", "gives `sign(s, k)`");
    let reveals = [("/declarations", json!(["option signatures reveal"]), "gives `s`")];
    each_breaks(file("", "sign(s,k)", "s", Value::Null), &reveals);
}

#[test]
fn a_tally_is_zero_on_what_is_held_and_on_nothing_that_matters() {
    let span =
        json!({"op": "xor", "atoms": list("a b c"), "tallies": tally(&[1, 1, 1], 2, "together")});
    let pair = json!({"op": "xor", "atoms": list("pair(a,a) b"), "tallies": tally(&[1, 1], 2, "together")});
    let group = json!({"op": "*", "atoms": list("b d"), "tallies": tally(&[1, -1], 0, "together")});
    each_breaks(
        file("theory xor", "xor(a,b) xor(b,c)", "a", json!({"spans": [span]})),
        &[
            ("/spans/0/tallies", tally(&[1, 1, 0], 2, "together"), "`b xor c` is held, but fails"),
            ("/spans/0/tallies", tally(&[0, 0, 0], 2, "together"), "has the goal"),
            ("/spans/0/tallies", tally(&[1, 1], 2, "together"), "a weight for each atom"),
            ("/spans/0/atoms", list("a b d"), "`b xor c` is held, but fails"),
            ("/spans/0/atoms", list("a b b"), "distinct atoms"),
            ("/spans/0/atoms", list("a b xor(a,c)"), "distinct atoms"),
            ("/spans", json!([span, span]), "one each"),
            ("/held", list("xor(a,b) xor(b,c) c"), "`c` is held, but fails"),
            ("/goal", json!("=xor(a,c)"), "has the goal"),
        ],
    );
    each_breaks(
        file(
            "theory xor; theory group",
            "xor(pair(a,a),b) *(b,d)",
            "z",
            json!({"spans": [pair, group]}),
        ),
        &[
            ("/held", list("xor(pair(a,a),b) *(b,d) a"), "`<a, a>` is within reach"),
            ("/spans/0/tallies", tally(&[0, 0], 2, "together"), "`<a, a>` is within reach"),
            ("/spans/1/tallies", tally(&[0, 0], 0, "together"), "`b` is within reach"),
        ],
    );
    let span = json!({"op": "*", "atoms": list("a"), "tallies": tally(&[1], 2, "together")});
    each_breaks(
        file("theory group with h", "*(a,a) *(a,h(a))", "a", json!({"spans": [span]})),
        &[
            ("/spans/0/tallies", tally(&[1], 3, "together"), "is held, but fails"),
            ("/spans/0/tallies", tally(&[1], 1, "together"), "has the goal"),
            ("/spans/0/tallies", tally(&[1], 2, "apart"), "`a * h(a)` is held, but fails"),
            ("/spans/0/tallies", tally(&[1], 2, "outermost"), "`a * h(a)` is held, but fails"),
        ],
    );
}

#[test]
fn a_basis_reduces_every_sum_of_its_rows() {
    let row = |parts: &[(u32, u32, i32)]| -> Value {
        parts.iter().map(|(atom, degree, count)| json!([atom, degree, count.to_string()])).collect()
    };
    // Twice the second row, less the image of the first, is the third.
    let rows = [row(&[(0, 0, 2)]), row(&[(0, 1, 1), (1, 0, 1)]), row(&[(1, 0, 2)])];
    let span = json!({"op": "*", "atoms": list("a b"), "basis": [rows[1], rows[0], rows[2]]});
    let (incomplete, disordered) = ("does not reduce every sum", "must start with its lead");
    each_breaks(
        file("theory group with h", "*(a,a) *(h(a),b)", "b", json!({"spans": [span]})),
        &[
            ("/spans/0/basis", json!(rows[..2]), incomplete),
            ("/spans/0/basis/0", row(&[(0, 1, 3), (1, 0, 1)]), incomplete),
            ("/spans/0/basis/0", row(&[(1, 0, 1), (0, 1, 1)]), disordered),
            ("/spans/0/basis/2", row(&[(1, 0, 0)]), disordered),
            ("/spans/0/basis/2", row(&[(2, 0, 2)]), disordered),
            ("/spans/0/basis/2", row(&[]), disordered),
            ("/spans/0/basis", json!(rows[1..]), "`a * a` is held, but fails"),
            ("/goal", json!("=h(h(*(b,b)))"), "has the goal"),
        ],
    );
}

#[test]
fn a_basis_may_come_in_any_order_and_a_deep_one_is_refused_by_its_first_flaw() {
    let rows = json!([[[1, 0, "1"], [2, 0, "1"]], [[0, 0, "1"], [1, 0, "1"]]]);
    let span = json!({"op": "xor", "atoms": list("a b c"), "basis": rows});
    // What is left of the first two rows has a billion parts.
    let deep = json!([
        [[0, 1_000_000_000, "1"], [1, 1_000_000_000, "1"]],
        [[0, 1_000_000_001, "1"], [2, 1_000_000_001, "1"]],
        [[1, 1, "1"], [1, 0, "1"], [2, 0, "1"]],
    ]);
    each_breaks(
        file("theory xor with h", "xor(a,b) xor(b,c)", "a", json!({"spans": [span]})),
        &[("/spans/0/basis", deep, "does not reduce every sum")],
    );
}

#[test]
fn no_power_and_no_root_leads_out() {
    opens("theory dh", "^(g,*(a,b)) a", "b", "gives `g`");
    opens("theory dh", "^(g,a) enc(s,^(g,*(a,b)))", "b", "gives `s`");
    opens("theory dh", "g enc(s,^(g,a))", "a", "gives `s`");
    opens("theory dh", "^(g,*(a,pair(b,b)))", "b", "`<b, b>` is within reach");
    let span = json!({"op": "*", "atoms": list("a b"), "tallies": tally(&[1, -1], 0, "together")});
    each_breaks(
        file("theory dh", "^(g,a) *(a,b)", "^(g,b)", json!({"spans": [span]})),
        &[
            ("/goal", json!("=^(g,inv(b))"), "has the goal"),
            ("/spans/0/tallies", tally(&[1, 1], 2, "together"), "has the goal"),
        ],
    );
}

#[test]
fn advice_on_a_plain_sum_is_checked() {
    let undecided = "nothing in `sums` shows";
    let (triangle, all) = ("+(a,b) +(b,c) +(a,c)", "+(a,b,c)");
    let cases = json!([["=a", "=+(a,b)"], ["=c", null], ["=a", "=+(a,c)"], ["=b", null]]);
    each_breaks(
        file("theory ac", triangle, all, json!({"sums": [{"sum": "=+(a,b,c)", "cases": cases}]})),
        &[
            ("/sums", json!([]), undecided),
            ("/sums/0/cases", json!(cases.as_array().unwrap()[..2]), undecided),
            ("/sums/0/cases/0/1", json!("=+(b,c)"), undecided),
            ("/sums/0/cases/1/0", json!("=a"), undecided),
            ("/held", list("+(a,b) +(b,c) +(a,c) b"), undecided),
            ("/held", list("+(a,b) +(b,c) +(a,c) a b c"), "has the goal"),
        ],
    );
    let weights = json!({"sum": "=+(a,b,c)", "atoms": list("a b c"), "tallies": tally(&[1, 1, 1], 2, "together")});
    each_breaks(
        file("theory ac", triangle, all, json!({"sums": [weights]})),
        &[
            ("/sums/0/tallies", tally(&[1, 0, 0], 2, "together"), undecided),
            ("/sums/0/tallies", tally(&[0, 0, 0], 2, "together"), undecided),
        ],
    );
    let cover = json!({"sum": "=+(a,b,b,c)", "cover": [["=+(a,b)", "1"], ["=+(b,c)", "1"]]});
    each_breaks(
        file("theory ac", "+(a,b) +(b,c) pair(+(a,b),+(a,b,b,c))", "z", json!({"sums": [cover]})),
        &[
            ("/sums/0/cover/1/1", json!("2"), undecided),
            ("/sums/0/cover", json!([["=+(a,b,b)", "1"], ["=c", "1"]]), undecided),
        ],
    );
    let cover = json!({"sum": "=+(a,b,b,c)", "cover": [["=+(a,b)", "1"], ["=+(b,c)", "1"]]});
    each_breaks(
        file(
            "theory ac",
            "+(a,b) +(b,c) +(a,b,c) +(b,b,c) b pair(b,+(a,b,b,c))",
            "z",
            json!({"sums": [cover]}),
        ),
        &[(
            "/sums/0/cover",
            json!([["=+(a,b)", "1"], ["=+(b,b,c)", "1"], ["=b", "-1"]]),
            undecided,
        )],
    );
}

#[test]
fn no_rewrite_rule_leads_out() {
    opens("theory pki", "aenc(s,pk(b)) b", "sk(b)", "a rule gives `s`");
    let shares = "fun l/2, r/2, join/2; rule join(l(?s, ?x), r(?s, ?y)) -> ?s";
    opens(shares, "l(s,a) r(t,b)", "r(s,b)", "a rule gives `s`");
    let nested = "fun f/1, g/2, p/1 private; rule f(g(p(?x), ?y)) -> ?x";
    opens(nested, "a", "p(s)", "a rule gives `s`");
    let public = json!(["fun f/1, g/1", "rule f(g(?x)) -> ?x"]);
    each_breaks(
        file("fun f/1 private, g/1; rule f(g(?x)) -> ?x", "g(s)", "s", Value::Null),
        &[("/declarations", public, "a rule gives `s`")],
    );
}

#[test]
fn no_schema_leads_out() {
    let malleable = "fun box/2, set/2; rule set(box(?m, ?k), ?n) -> box(?n, ?k)";
    each_breaks(
        file(malleable, "box(s,k) a", "box(b,k)", json!({"schemas": list("box(?n,k)")})),
        &[
            ("/schemas", list(""), "a rule gives `box(?x1, k)`"),
            ("/schemas", list("box(pair(?n,?m),k)"), "a rule gives `box(?x1, k)`"),
            ("/goal", json!("=box(box(a,k),k)"), "has the goal"),
            ("/schemas", list("box(?n,k) ?x"), "a function over variables"),
            ("/schemas", list("box(?n,k) box(?n,j) pair(?n,s)"), "a rule gives `s`"),
            ("/schemas", list("box(?n,k) enc(s,?n)"), "a rule gives `s`"),
            ("/schemas", list("box(?n,k) blind(s,box(?n,k))"), "a rule gives `s`"),
            ("/schemas", list("box(?n,k) sign(s,?n) pub(?n)"), "a rule gives `s`"),
            // One instance is a redex, with a normal form that the set lacks.
            ("/schemas", list("box(?n,k) box(set(?n,s),k)"), "a rule gives"),
        ],
    );
    each_breaks(
        file("", "blind(m,r)", "sign(m,k)", json!({"schemas": list("sign(?x,k)")})),
        &[("/schemas", list("sign(blind(m,?r),k)"), "a rule gives `sign(m, k)`")],
    );
    let leaky = "fun p/2 private, f/1; rule f(p(?x, ?y)) -> ?y; theory xor";
    each_breaks(
        file(leaky, "a", "z", json!({"schemas": list("p(s,?x)")})),
        &[
            ("/schemas", list("p(?x,s)"), "a rule gives `s`"),
            ("/schemas", list("p(xor(?x,a),a)"), "a variable in a sum"),
        ],
    );
}

#[test]
fn a_pattern_too_deep_to_follow_is_refused() {
    let mut terms = vec![json!({"name": "z"}), json!({"name": "?x"})];
    terms.extend((1..100_000).map(|at| json!({"op": "pub", "args": [at]})));
    let file = json!({"format": "eavesdrop-refutation", "version": 1, "terms": terms, "assumptions": [], "goal": 0, "held": [], "schemas": [100_000]});
    Folder::new()
        .write("r.json", file.to_string())
        .run(&["--verify", "r.json"])
        .fails(1, "too many cases");
}

//! Warnings about slips in the model.

use serde_json::Value;

use crate::support::{Folder, scripts_in, unwrapped};

/// The warnings of a script that must succeed, each with the text that it points at.
fn warnings(script: &str) -> Vec<(String, String)> {
    let run = Folder::new().run(&["--json", "-e", script]);
    assert_eq!(run.status, 0, "{script}\n{}", run.errors);
    let all = run.objects().into_iter().filter_map(|object| object["warnings"].as_array().cloned());
    let read = |warning: Value| {
        let column = warning["span"]["column"].as_u64().unwrap() as usize;
        (warning["message"].as_str().unwrap().to_owned(), script[column - 1..].to_owned())
    };
    all.flatten().map(read).collect()
}

#[test]
fn each_slip_gets_one_warning_that_says_what_to_write() {
    for (script, place, words) in [
        ("assume enc(secret, k), k; assert underivable secert", "secert", "Did you mean `secret`?"),
        ("assume enc(secret, k), k; leaks secert", "secert", "Did you mean `secret`?"),
        ("assume {secret}k, k; assert underivable secert; nf secert", "secert;", "`secret`?"),
        (
            "assume {s}sessionkey, sesionkey; assert underivable s",
            "s",
            "`sessionkey` and `sesionkey`",
        ),
        (
            "theory pki; assume {s}pk(alice), sk(alcie); derive s; derive s",
            "s;",
            "`alice` and `alcie`",
        ),
        ("theory pki; assume sign(m, sk(a)), a, pk(a); assert underivable m", "sign", "`{m}sk(a)`"),
        ("theory pki; role A(a); fresh n; send sign(n, sk(a)); end", "sign", "`{m}sk(a)`"),
        ("assume a; assert underivable b; assert underivable b", "b;", "`assume b`"),
        ("fun h/1; assume na, k; assert underivable {h(nna), k}k", "nna", "Did you mean `na`?"),
        ("assume {secret}k; assert underivable {secert}k", "secert", "Did you mean `secret`?"),
        ("assume a; let t = <a, oops>; derive t", "t", "`oops` occurs nowhere else"),
        ("assume x; reset; assume y; derive x", "x", "`x` occurs nowhere else"),
        ("fun pk/1; assume b, {n}pk(b), {m}pk(b); derive n", "{n}pk(b)", "`theory pki`"),
        ("fun pk/1, sk/1 private; assume pk(a), {n}sk(a); derive n", "{n}sk(a)", "`theory pki`"),
        ("fun PK/1; let kb = PK(b); assume enc(n, kb)", "enc(n", "`theory pki`"),
        ("theory pki; assume enc(n, pk(b))", "enc(n", "write `{m}pk(a)`"),
        ("theory dh; theory pki; assume inv(pk(a))", "inv", "`sk(a)`"),
        ("theory group + 0 neg; assume n; derive n + 1; derive n + n + 1", "1;", "write `'1'`"),
        ("theory group + 0 neg; assume n, {s}(n + 2), {t}7; derive s", "s", "write `'2'`"),
        (
            "fun dec/2; assume dec(enc(m, k), k); derive m",
            "dec(enc",
            "`rule dec(enc(?m, ?k), ?k) -> ?m`",
        ),
        (
            "fun sdec/2; assume sdec({m}k, k), sdec({n}k, k)",
            "sdec({m",
            "`rule sdec(enc(?m, ?k), ?k) -> ?m`",
        ),
        ("fun fst/1; assume fst(<a, b>); derive a", "fst(<", "`rule fst(<?x, ?y>) -> ?x`"),
        (
            "fun senc/2, sdec/2; assume senc(m, k), k; derive m",
            "m",
            "`rule sdec(senc(?m, ?k), ?k) -> ?m`",
        ),
    ] {
        let found = warnings(script);
        assert!(
            matches!(&found[..], [(message, at)] if message.contains(words) && at.starts_with(place)),
            "{script}\n{found:?}"
        );
        let quiet = Folder::new().run(&["-q", "-e", script]);
        assert!(quiet.status == 0 && unwrapped(&quiet.errors).contains(words), "{script}");
    }
}

#[test]
fn a_sound_model_gets_no_warning() {
    for script in [
        "assume enc(s, k); assert underivable s, k, <s, k>",
        "assume {s}key1, key2, {s}noncea, nonceb, {s}anonce, snonce, {s}key_ab, key_ba; derive s",
        "assume {{s}k}sessionkey, sesionkey; assert underivable s",
        "assume a; assert underivable later; role A(); fresh x; send later; end",
        "theory pki; assume sign(m, sk(a)), pub(sk(a)); assert derivable m",
        "assume k; forget k; assert underivable k",
        "let t = <a, b>; assume t; forget t; assert underivable t",
        "theory xor; assume a xor b xor b; assert underivable b",
        "assume sign(m, k); assert underivable sign(forged, k)",
        "assume a; assert underivable later; assume <later, a>",
        "theory pki; assume b, {n}pk(b), {m}sk(b); assert underivable n",
        "fun pk/1; assume {|n|}pk(b), senc(m, pk(b)); assert underivable n",
        "fun sk/2 private; assume {n}sk(a, b); assert underivable n",
        "theory group + 0 neg; assume n, 1, {s}k; assert underivable s + 1",
        "assume <1, a>, {s, 2}k; assert underivable s",
        "assume {s}~1; assert underivable s",
        "fun dec/2; rule dec(enc(?m, ?k), ?k) -> ?m; assume dec(enc(m, k), j); assert underivable m",
        "fun dec/1; assume dec(n); assert underivable n",
        "fun senc/2, sdec/2; assume senc(m, k); rule sdec(senc(?m, ?k), ?k) -> ?m; derive m",
    ] {
        assert_eq!(warnings(script), [], "{script}");
    }
    for script in [scripts_in("scripts"), scripts_in("tests/cases/published")].concat() {
        let run = Folder::new().run(&["-q", script.to_str().unwrap()]);
        assert!(!run.errors.contains("Warning"), "{}", run.errors);
    }
}

#[test]
fn a_failed_auto_warns_of_a_numeral() {
    for (script, is_warned) in [
        ("assume n; goal n + 1; auto", true),
        ("goal n |- n + 1; auto", true),
        ("assume n, {m}k; goal m + 1; auto", false),
    ] {
        let run = Folder::new().run(&["-e", &format!("theory group + 0 neg; {script}")]);
        run.fails(1, "is underivable");
        assert_eq!(unwrapped(&run.errors).contains("write `'1'`"), is_warned, "{script}");
    }
}

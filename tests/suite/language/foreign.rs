//! Other tools' notation gets advice that can be pasted, and that keeps the meaning.

use crate::support::{Folder, program, quietly, unwrapped};

/// The commands that the error for `text` says to write.
fn suggested(text: &str) -> String {
    let run = Folder::new().pipe(&[], text);
    assert_eq!(run.status, 2, "{text}");
    let errors = unwrapped(&run.errors);
    let commands = errors.split("Help: ").filter_map(|help| {
        help.strip_prefix("write `").or(help.strip_prefix("then `"))?.trim_end().strip_suffix('`')
    });
    commands.collect::<Vec<_>>().join("\n")
}

#[test]
fn a_pasted_translation_gives_the_other_tools_verdicts() {
    for (before, foreign, after) in [
        ("", "builtins: hashing, xor", "assume a; assert derivable h(a), zero, a xor h(a)"),
        ("", "builtins: diffie-hellman", "assume g^x, y; assert derivable g^(y*x)"),
        (
            "",
            "builtins: asymmetric-encryption,\n  signing",
            "assume aenc{m}pk(k), k, aenc{n}pk(j), pk(j), sign(s, j); assert derivable m; assert underivable n, s; assert derivable true",
        ),
        ("", "builtins: revealing-signing", "assume revealSign(m, k); assert derivable m"),
        (
            "",
            "functions: f/1, k/2 [private],\n c/0",
            "assume a; assert derivable f(c); assert underivable k(a, a)",
        ),
        (
            "fun e/2, d/2, c/0, v/2",
            "equations: d(e(m, k), k) = m, v(e(m, c), c) = true",
            "assume e(s, j), j; assert derivable s; assert underivable e(z, j)",
        ),
        (
            "fun senc/2",
            "reduc forall m: bitstring, k: key;\n  sdec(senc(m, k), k) = m.",
            "assume senc(s, j), j; assert derivable s",
        ),
        ("fun box/1", "reduc open(box(x)) = x.", "assume box(s); assert derivable s"),
        (
            "fun box/1",
            "reduc forall x: t; open(box(x)) = x (* honest *) [private].",
            "assume open(box(t)); assert derivable t",
        ),
        (
            "fun box/1",
            "fun open(t): t\n reduc forall x: t; open(box(x)) = x.",
            "assume box(s); assert derivable s",
        ),
        (
            "",
            "equation forall x: e, y: e; exp(exp(g, x), y) = exp(exp(g, y), x).",
            "assume g^x, y; assert derivable g^y^x",
        ),
        ("fun f/1", "equation forall x: t; f(f(x)) = x.", "assume f(s); assert derivable s"),
        ("fun f/1", "rule f(f(x)) = x", "assume f(s); assert derivable s"),
        ("", "fun k(host, host): key [private].", "assume a; assert underivable k(a, a)"),
        ("", "fun msg(t, t): t [data].", "assume msg(a, b); assert derivable a, b"),
        ("", "free c, d: channel.", "assert derivable c, d"),
        ("", "const a, b: t.", "assert derivable a, b"),
        ("", "const z: t [private].", "assume {z}z; assert underivable z"),
        ("", "assume [m, n]_k, [s]_{j}, pub(k)", "assert derivable n; assert underivable s"),
        ("", "assume {a, {s}a}", "assert derivable s"),
        ("", "goal {a, b} |- <a, b>", "auto"),
        ("assume a, b", "assert derivable {a, b}", ""),
        ("theory dh", "assume g^{x}, y, {s}(g^{x*y})", "assert derivable s"),
        ("", "assume {s}K_{a,b}, {t}K_{a,c}, K_{a, b}", "assert derivable s; assert underivable t"),
    ] {
        let commands = suggested(&format!("{before}\n{foreign}\n"));
        assert!(!commands.is_empty(), "{foreign}");
        quietly(&format!("{before}\n{commands}\n{after}"));
    }
}

#[test]
fn what_has_no_translation_is_explained() {
    for (text, words) in [
        ("builtins: multiset", "do not give up their parts"),
        ("builtins: bilinear-pairing", "has no counterpart"),
        ("builtins: symmetric-encryption", "is built in"),
        ("free s: bitstring [private].", "secret until you `assume` it"),
        ("reduc open(box(x)) = x [private].", "`fun open/1 private`"),
        ("assume{| [a, b]_{sk(a}", "expected an operator or `]`"),
        ("type key.", "there are no types"),
        ("equation forall x: t, y: t; f(x, y) = f(y, x).", "only reorders"),
        ("(* it's one *)", "write `/* it's one */`"),
        ("assume a (* two\n lines *)", "write `/* … */`"),
        ("theory NSPK\nbegin\n", "leave them out"),
        ("nf g^{xy}", "A product needs its sign"),
        ("nf K^{-1}", "`sk(a)` under `theory pki`"),
        ("assume {m}", "give it its key"),
    ] {
        program(text).fails(2, words);
    }
}

#[test]
fn a_process_or_a_lemma_leads_to_an_active_intruder() {
    for text in [
        "process\n  new n: nonce;\n  out(c, n)",
        "let processA(pkB: pkey) =\n  new n: nonce;\n  out(c, n).",
        "let P = in(c, x: bitstring); 0.",
        "let P = out(c, m).",
        "out(c, (a, b))",
        "in(c, x: t);",
        "new n: nonce;",
        "event begin(host).",
        "query attacker(s).",
        "query x: t; event(a(x)) ==> event(b(x)).",
        "rule Init: [ Fr(~k) ] --> [ Out(~k) ]",
        "rule Init:\n  let m = h(~k) in\n  [ Fr(~k) ] --[ Secret(~k) ]-> [ Out(m) ]",
        "lemma secrecy:\n  \"All k #i. Secret(k) @ i ==> not (Ex #j. K(k) @ j)\"",
        "restriction Equality: \"All x y #i. Eq(x, y) @ i ==> x = y\"",
    ] {
        let run = program(text);
        ["`role`", "`commit T`", "`attack 2`"].iter().for_each(|words| run.fails(2, words));
        assert!(!run.errors.contains("`assume") && !run.errors.contains("underivable"), "{text}");
    }
}

#[test]
fn a_statement_of_several_lines_gets_one_error() {
    let text = "reduc forall m: t;\n  d(e(m)) = m.\n(* one\n two *)\nnf a\n";
    let run = Folder::new().pipe(&["-q", "-i"], text);
    assert_eq!((run.errors.matches("Error").count(), &*run.output), (2, "a\n"), "{}", run.errors);
}

#[test]
fn advice_does_not_change_the_verdict_in_silence() {
    for (script, says, never) in [
        ("assume {m}k(a,s)", "`fun k/2 private`", "`fun k/2`"),
        ("assume enc(m, table(a))", "`fun table/1 private`", "`fun table/1`"),
        ("assume {m}hash(a)", "`fun hash/1`, which is public", "private"),
        ("assume {m}pk(a)", "`theory pki`", "did you mean"),
        ("fun pk/1; assume {m}sk(a)", "`theory pki` in place of", "`fun sk/1`"),
        ("assume aenc(m, k)", "`theory pki`", "did you mean"),
        ("theory pki; assume inv(pk(a))", "write `sk(a)`", "group"),
        ("fun pk/1; assume inv(pk(a))", "`theory pki`", "group"),
        ("assume inv(pub(k))", "is `k` itself", "group"),
        ("assume dec(c, k)", "`rule dec(enc(?m, ?k), ?k) -> ?m`", "did you mean"),
        ("fun senc/2; nf sdec(c, k)", "`rule sdec(senc(?m, ?k), ?k) -> ?m`", "did you mean"),
        ("assume exp(g, x)", "`theory dh`, and write the power as `g ^ x`", "`fun"),
        ("assume concat(a, b)", "the tuple `<a, b>`", "`fun"),
        ("assume encrypt(m, k)", "`enc(m, k)`", "`fun"),
        ("assume a + b", "a sum does not give up its parts", "inv"),
        ("theory group + 0 neg; derive n - 1", "`n + neg('1')`", "inv"),
        ("theory group + 0 minus; derive n-m", "`n + minus(m)`", "inv"),
        ("theory group; derive n - 1", "declare `theory group + 0 neg`", "inv"),
        ("theory dh; nf g^-1", "`inv(g)`", "neg"),
        ("theory dh; nf g^-x", "have no minus", "neg"),
        ("reduc f(g(x)) = x.", "`rule f(g(?x)) -> ?x`", "redo"),
    ] {
        let run = program(script);
        run.fails(2, says);
        let errors = unwrapped(&run.errors);
        assert!(!errors.split_once("Help:").unwrap().1.contains(never), "{errors}");
    }
}

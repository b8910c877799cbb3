//! The spellings of other tools that are read as they stand.

use crate::support::{Folder, program, quietly, unwrapped};

#[test]
fn other_tools_spellings_have_the_same_normal_form() {
    for (canonical, others) in [
        ("f(<a, b>, k)", &["f{a, b}k", "f{<a, b>}k", "f{a, b}_k", "f {a, b} k"][..]),
        ("f(a, f(b, k))", &["f{a}f{b}k"]),
        (
            "enc(<a, b>, k)",
            &["{|a, b|}k", "{|a, b|}_k", "senc{a, b}k", "{| a, /* and\n */ b |}_{k}"],
        ),
        ("{a}pk(b)", &["aenc{a}pk(b)", "{a}_{pk(b)}"]),
        ("enc(a, pk(b))", &["{|a|}pk(b)"]),
        ("enc(m, K_AB)", &["{m}K_{AB}", "{m}_{K_{AB}}", "{m}_K_{AB}", "{m}~K_{AB}"]),
        ("K_AB'", &["K_{AB}'", "K_{AB'}"]),
        ("g ^ (x * y)", &["(g^x)^y", "g^y^x"]),
    ] {
        for spelling in others {
            let script = format!("theory Diffie-Hellman; theory pki; fun f/2; nf {spelling}");
            assert_eq!(quietly(&script), format!("{canonical}\n"), "{spelling}");
        }
    }
}

#[test]
fn a_slip_beside_such_a_spelling_is_still_called_what_it_is() {
    for (script, words) in [
        ("assume a {b}k", "put a comma between two messages"),
        ("assume a{b}k", "put a comma after it"),
        ("assume a {b}", "put a comma between two messages"),
        ("derive {a}k {b}k", "put a comma between two messages"),
        ("nf k_{a}b", "expected an operator or the end of the command, found `b`"),
        ("nf {|a|}", "expected a key"),
        ("nf {|a}k", "the brackets do not match"),
        ("nf a /* b", "this comment is never closed"),
        ("theory diffie-hellmann", "`dh` or `pki`, found"),
        ("let session-key = a", "a name cannot have a dash"),
        ("rule f(?x) - > ?x", "The arrow of a rule is `->`"),
        ("fun f/2, g", "expected `/`"),
    ] {
        program(script).fails(2, words);
    }
}

#[test]
fn block_comments_are_echoed_in_scripts_and_when_stepping() {
    let folder = Folder::new();
    folder.write(
        "s.eve",
        "/* first\n   ... second */\nassume a /* beside */\nassume b; /* starts here\n  and ends here */\n\
         /* before */ derive a\n/* last */\n",
    );
    let whole = folder.run(&["s.eve"]).ok();
    let stepped = folder.pipe(&[], "step s.eve\nnext\nnext\nnext\n").ok();
    for shown in [whole, stepped] {
        let flat = unwrapped(&shown);
        let mut rest = flat.as_str();
        for text in [
            "/* first ... second */ > assume a /* beside */",
            "> assume b /* starts here",
            "and ends here */ /* before */ > derive a",
            "/* last */",
        ] {
            rest = rest.split_once(text).unwrap_or_else(|| panic!("no {text:?} in:\n{shown}")).1;
        }
    }
}

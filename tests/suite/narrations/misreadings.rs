//! Text that is read in another way than its author may have meant, or that is pasted from elsewhere.

use crate::support::{Folder, Run, quietly, unwrapped};

const THEORIES: &str = "theory dh; theory xor; theory pki; fun g/0, h/1, k/2 private\n";

fn quiet_run(commands: &str) -> Run {
    Folder::new().pipe(&["-q"], format!("{THEORIES}{commands}"))
}

/// A protocol with these lines, in which A and B have the usual keys and values.
fn narration(lines: &str) -> String {
    format!(
        "protocol p\nA knows sk(A), k(A, B)\nB knows sk(B), k(A, B)\nA generates n, Na, s, x, y\n{lines}\nend\n"
    )
}

#[test]
fn a_doubtful_reading_gets_a_warning_that_says_what_to_write() {
    let narrated = [
        ("A -> B: {s}(g^y)^x", "write `{s}((g^y)^x)`; if not, write `({s}(g^y))^x`"),
        ("A -> B: x, y, {s}x xor y", "write `{s}(x xor y)`"),
        ("A -> B: x, y, {s}_x*y", "write `{s}_(x*y)`"),
        ("A -> B: aenc(pk(B), n)", "Write `aenc(n, pk(B))`"),
        ("A -> B: aenc(sk(A), <n, B>)", "the key comes second"),
        ("A -> B: enc(k(A, B), Na)", "Write `enc(Na, k(A, B))`"),
        ("A -> B: senc(k(A, B), <n, A>)", "the key comes second"),
        ("A -> B: sign(sk(A), n)", "the key comes second"),
        ("A -> B: {Na, A}B", "write `{m}pk(B)`"),
        ("A -> B: {Na}_B", "write `{m}pk(B)`"),
        ("A -> B: aenc(Na, B)", "write `{m}pk(B)`"),
        ("A -> B: sign(Na, A)", "`{m}sk(A)`"),
        ("trusted T; A -> B: {Na}_{T}", "write `{m}pk(T)`"),
        ("A => B: n", "`=>` is taken as `->`"),
        ("A ==> B: n", "`==>` is taken as `->`"),
        ("A ⇒ B: n", "For a secure channel"),
        ("A \\Rightarrow B: n", "For a secure channel"),
        ("2. A -> B: n\n1. B -> A: n", "`1.` comes after `2.`"),
        ("(10) A -> B: n\nB -> A: n\n(9) A -> B: A", "`(9)` comes after `(10)`"),
        ("M2b: A -> B: n\nM2a: B -> A: n", "comes after"),
        ("Step 2:\nA -> B: n\nStep 1:\nB -> A: n", "comes after"),
        ("(ix) A -> B: n\n(v) B -> A: n", "comes after"),
        ("A -> B: n\nb -> A: b", "`b` is another participant than `B`"),
    ];
    let others = [
        ("assume {s}g^(x*y)", "write `{s}(g^(x*y))`"),
        ("assume aenc{s}g^x", "write `aenc{s}(g^x)`"),
        ("assume {s}g**2", "write `{s}(g**2)`"),
        ("assume aenc(pk(b), n)", "the key comes second"),
        ("assume {Na, A}B", "`{m}pk(B)`"),
        ("assume pk(carol), {n}carol", "`{m}pk(carol)`"),
        ("assume {Na·A}k(a, b)", "write `<Na, A>`"),
        ("assume gˣʸ", "write `g ^ x ^ y`"),
        ("fun E/2; assume E(sk(a), n)", "write `{n}sk(a)`"),
        ("role R(A, B); fresh n; send {n}B; end", "`{m}pk(B)`"),
        ("role R(A); var ?b: agent; recv ?b; send {A}?b; end", "`{m}pk(?b)`"),
        ("role R(A); fresh Na; send NA; end", "Did you mean `Na`?"),
        ("reset; protocol p; A generates n; A -> B: {n}B; end", "declare `theory pki`"),
    ];
    let textbook = [
        ("E/2", "E(sk(A), n)", "`E(K, M)` is `{M}K`, where the key comes second: write `{n}sk(A)`"),
        ("E/3", "E(pk(B), n, A)", "write `{n, A}pk(B)`"),
        ("encrypt/2", "encrypt(n, k(A, B))", "write `{n}k(A, B)`"),
        ("sig/2", "n, sig(sk(A), n)", "write `{n}sk(A)`"),
    ];
    let narrated = narrated.map(|(lines, words)| (narration(lines), words));
    let textbook = textbook.map(|(function, message, words)| {
        (format!("fun {function}\n{}", narration(&format!("A -> B: {message}"))), words)
    });
    let others = others.map(|(script, words)| (script.to_owned(), words));
    for (script, words) in narrated.into_iter().chain(textbook).chain(others) {
        quiet_run(&script).fails(0, words);
    }
}

#[test]
fn what_a_warning_says_to_write_gets_none_and_nor_does_other_sound_text() {
    let narrated = [
        "A -> B: x, y, {s}((g^y)^x), ({s}(g^y))^x, {s}(x xor y), {s}(x xor y) xor x",
        "A -> B: {s}k(A, B) xor {n}k(A, B), x xor {s}k(A, B), {s}pk(B) xor x",
        "A -> B: aenc(n, pk(B)), aenc(pk(A), sk(A)), {|n|}B, senc(n, A)",
        "A generates kab: key; A -> B: {kab}pk(B), enc(pk(A), kab)",
        "1. A -> B: n\n2a. B -> A: n\n2b. B -> A: B\n2b. B -> A: A\n10. A -> B: A",
        "1.9 A -> B: n\n1.10 B -> A: n\n2.1 A -> B: A",
        "hello: A -> B: n\nack: B -> A: n\nreq2: A -> B: A\nack1: B -> A: B",
        "(viii) A -> B: n\n(ix) B -> A: n\n(x) A --> B: A",
    ];
    let others = [
        "assume sign(pk(a), ca), enc(sk(a), password), h(<pk(b), n>), enc(k1, <a, b>), κ, ~g²",
        "fun E/2, D/2; assume E(k(a, b), n); rule D(?k, E(?k, ?m)) -> ?m",
        "fun box/2, open/2; rule open(box(pk(?a), ?m), sk(?a)) -> ?m; assume box(pk(b), n)",
        "fun f/1; rule f(<?x, sk(?a)>) -> ?x; assume pair(sk(a), n)",
        "role R(X); fresh x: exponent; recv ?k; send aenc(pk(X), ?k), g ^ x; end",
    ];
    for script in narrated.map(narration).into_iter().chain(others.map(String::from)) {
        let run = quiet_run(&script);
        assert_eq!((run.status, &*run.errors), (0, ""), "{script}");
    }
}

#[test]
fn pasted_text_is_read() {
    let roles = |text: &str| quietly(&format!("theory xor\nprotocol {text}\nend\nshow roles"));
    let plain = roles("p\nA generates n\nA -> B: {A, n xor B}n");
    for text in [
        "Needham-Schroeder (1978)\nA generates n\nA -> B: {A, n xor B}n",
        "ISO/IEC 9798-2, second pass\nA generates n\nA -> B: {A, n xor B}n",
        "p\nA generates n\nStep 1:\nA -> B: {A, n xor B}n",
        "p\nStep 1:\nA generates n\nStep 2\nA -> B: {A, n xor B}n",
        "p\n1. A generates n\nMessage 2.\n2. A -> B: {A, n xor B}n",
        "p\n• A generates n\n•\tA \u{f0e0} B: {A, n xor B}n",
        "p\n- A generates n\n* A ➜ B: {A, n xor B}n",
        "p\nA generates n\nStep one:\n\u{f0b7} A \\rightarrow B: \\{A, n \\oplus B\\}_n",
        "p\nA generates n\nA \\to B: {\\langle A, n xor B \\rangle}n",
    ] {
        assert_eq!(roles(text), plain, "{text}");
    }
}

#[test]
fn a_name_with_dashes_or_a_year_is_saved_so_that_it_reads_back() {
    let saved = quietly("protocol Needham-Schroeder (1978); A -> B: A; end; save -");
    assert_eq!(quietly(&format!("{saved}save -")), saved);
}

#[test]
fn what_is_not_read_is_refused_for_its_own_cause() {
    for (lines, says, never) in [
        ("A -> B: {Na·A}pk(B)", "write `<Na, A>`", "generates Na·A`"),
        ("A -> B: {Na · A}pk(B)", "make a tuple", "dash"),
        ("A -> B: {Na • A}pk(B)", "make a tuple", "help terms"),
        ("A -> B: g²", "write `g ^ 2`", "add `"),
        ("A -> B: Na\nB -> A: NA", "did you mean `Na`?", "add `"),
        ("A -> B: N_a", "did you mean `Na`?", "add `"),
        ("A -> B: Nb\nB -> A: NB", "did you mean `Nb`?", "generates NB"),
        ("A -> B: Na; secret NA", "did you mean `Na`?", "add `"),
        ("A -> B: {n}K⁻¹", "write `sk(A)`", "help terms"),
        ("A -> B: {n}K^{-1}", "`sk(a)`", "dash"),
        ("A -> B: {n}K^-1", "`inv(K)`", "inv({"),
        ("A -> B: g^{x}", "write `A -> B: g^x`", "dash"),
        ("A -> B: E(pk(B), n)", "write `{n}pk(B)`", "`fun"),
        ("A -> B: E_K(n, A)", "write `{n, A}K`", "`fun"),
        ("A --> B: n n", "found `n`", "dash"),
        ("A *->* B: n", "protected channel", "participant"),
        ("A •→• B: n", "protected channel", "bullet"),
        ("A <-> B: n", "both ways", "left"),
        ("$A \\to B: n$", "dollar signs", "help terms"),
        ("A -> B: \\mathit{n}", "LaTeX", "help terms"),
        ("A \u{f0d8} B: n", "font of symbols", "help terms"),
        ("Step 1: A starts\nA -> B: n", "a remark starts with `#`", "no `end`"),
    ] {
        let run = quiet_run(&narration(lines).replace("protocol p", "protocol Otway-Rees"));
        run.fails(2, says);
        assert!(!unwrapped(&run.errors).contains(never), "{}", run.errors);
    }
    quiet_run("Step 1: A -> B: n").fails(2, "between `protocol NAME` and `end`");
}

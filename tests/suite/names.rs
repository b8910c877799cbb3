//! Every name that can be typed is saved in a form that loads, and shown as it is.

use eavesdrop::Intruder;
use fastrand::Rng;

use crate::support::{Folder, is_derivable, run, scaled, seeds, session, unwrapped};

#[rustfmt::skip]
const PIECES: [&str; 58] = [
    "a", "K", "_", "0", "1", "7", "'", "′", "’", "‘", "`", "\"", "\\", "$", "#", "//", ";", ".", " ", "~", "@", "?", "{", "}", "<", "|-",
    "é", "e\u{301}", "\u{301}", "\u{338}", "\u{1fef}", "\u{387}", "\u{37e}", "\u{212a}", "\u{a0}", "\u{200d}", "\u{feff}", "κ", "密", "²", "½", "𝒩",
    "xor", "XOR", "Xor", "enc", "senc", "pair", "fst", "hole", "inv", "private", "with", "end", "id", "_1", "r1", "/*",
];

/// Each place where the user chooses a word. `%` stands for it.
const USES: [&str; 14] = [
    "assume %",
    "assume ~%",
    "assume '%'",
    "assume $%",
    "assume %: a",
    "let % = <a, b>; assume <%, ~%>",
    "fun %/0; assume <%, '%', ~%>",
    "fun %/2, f/1; rule f(%(?x, ?y)) -> ?x; assume %(a, b)",
    "fun %/1 private; assume %(a)",
    "fun f/2; rule f(?%, '%') -> ?%; assume f(a, b)",
    "fun f/2; rule f(?x, '%') -> ?x; fun %/0; assume f(a, b)",
    "theory group + % minus; assume a + %, b",
    "theory xor with %; assume %^20(a) xor b",
    "theory xor; assume <% xor z, z xor %, %>",
];

fn word(rng: &mut Rng) -> String {
    (0..rng.usize(1..4)).map(|_| PIECES[rng.usize(..PIECES.len())]).collect()
}

#[test]
fn what_is_saved_loads() {
    let (folder, mut accepted) = (Folder::new(), [0; USES.len()]);
    let random = seeds(24).map(|seed| word(&mut Rng::with_seed(seed)));
    for word in PIECES.map(String::from).into_iter().chain(random) {
        for (index, template) in USES.iter().enumerate() {
            let (commands, mut first) = (template.replace('%', &word), Intruder::new());
            if first.run(&commands).is_err() || first.run("goal @1\nid").is_err() {
                continue;
            }
            let _ = first.run(&format!("qed {word}"));
            accepted[index] += 1;
            let (saved, proof) = (run(&mut first, "save -"), run(&mut first, "export json -"));
            let mut second = session(&saved);
            assert_eq!(run(&mut second, "save -"), saved, "{commands}");
            let printed = run(&mut first, "nf @1");
            run(&mut first, &format!("goal @1 |- {printed}\nid [@1]"));
            folder.write("p.json", &proof);
            let mut third = session(&format!("import {}", folder.path("p.json").display()));
            assert_eq!(run(&mut third, "export json -").len(), proof.len(), "{commands}");
        }
    }
    assert!(accepted.iter().all(|&count| count >= scaled(4)), "{accepted:?}");
}

#[test]
fn a_prime_is_part_of_a_constant() {
    let mut intruder = session("");
    assert_eq!(run(&mut intruder, "nf <$A, $A', $A′, 'a′b'>"), "<$A, $A', $A', 'a′b'>\n");
    assert!(is_derivable(
        &mut session("fun Xor/2, f/1; rule f(Xor(?x, ?y)) -> ?x; assume Xor(a, b)"),
        "a"
    ));
}

#[test]
fn what_can_be_typed_is_shown_as_it_is() {
    let (mut shown, backticks) = (0, ["`", "a`b", "`a`", "a` b", "``"].map(String::from));
    let random = seeds(12).map(|seed| word(&mut Rng::with_seed(seed)));
    for word in PIECES.map(String::from).into_iter().chain(backticks).chain(random) {
        for template in ["%", "~%", "'%'", "$%"] {
            let mut intruder = Intruder::new();
            let Ok(printed) =
                intruder.run(&format!("nf <{}, k', hidden>", template.replace('%', &word)))
            else {
                continue;
            };
            let term = unwrapped(&printed);
            let said = unwrapped(&run(
                &mut intruder,
                &format!("assume enc(secret, {term}); derive secret"),
            ));
            let expected = format!(
                "`enc(secret, {term})` (`@1`) holds it, but `eL` lacks the key `{term}` ✗ Γ ⊢ {term} `pR`"
            );
            assert!(said.contains(&expected), "{expected}\n{said}");
            let error = unwrapped(
                &intruder.run(&format!("assert derivable {term}")).unwrap_err().to_string(),
            );
            assert!(
                error.contains(&format!("assertion failed: `{term}` is underivable")),
                "{error}"
            );
            shown += 1;
        }
    }
    assert!(shown > scaled(30), "{shown}");
}

#[test]
fn a_backtick_in_a_path_or_a_comment_is_shown_as_it_is() {
    let folder = Folder::new();
    folder.write("a`b.eve", "# one ` alone\nderive typo /* ` */\n");
    let run = folder.run(&["a`b.eve"]);
    assert!(run.output.starts_with("# one ` alone\n> derive typo  /* ` */\n"), "{}", run.output);
    assert!(run.errors.starts_with("Warning: a`b.eve:2:8: `typo` occurs"), "{}", run.errors);
    assert!(unwrapped(&run.errors).ends_with("if the intruder knows it."), "{}", run.errors);
    folder
        .run(&["-e", "load c`.eve"])
        .fails(2, "cannot read `c`.eve`: no such file or directory ╭");
}

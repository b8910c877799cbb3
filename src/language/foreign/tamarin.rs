//! Tamarin's declarations.

use super::equations::{self, Equation};
use super::pieces::{self, Piece};
use super::{Advice, CLAIMS, Foreign, PROCESS, Row};
use crate::language::diagnostic::code;

const NO_FRAME: &[&str] = &["a script needs no `theory NAME`, `begin` or `end`: leave them out"];

#[rustfmt::skip]
pub const STATEMENTS: &[Row] = &[
    (&["builtins", "builtin"], |own| Some(builtins(list(own))), &[]),
    (&["functions"], |own| equations::functions(list(own), false, false), &["declare functions with `fun`, as in `fun h/1, k/2 private`"]),
    (&["equations"], |own| rules(list(own), own.before), &["an equation is a `rule`, as in `rule sdec(senc(?m, ?k), ?k) -> ?m`"]),
    (&["rule"], rule, &[]),
    (&["theory"], theory, &[]),
    (&["begin"], |_| None, NO_FRAME),
    (&["lemma"], |_| None, &[CLAIMS]),
    (&["restriction"], |_| None, &["a test of equality is a `match` line in a `role`", CLAIMS]),
];

/// Each built-in theory, with the commands that mean exactly that, and a note.
#[rustfmt::skip]
const BUILTINS: [(&str, &[&str], &str); 10] = [
    ("hashing", &["fun h/1"], ""),
    ("symmetric-encryption", &[], "symmetric encryption is built in: `senc(m, k)` and `senc{m}k` need no declaration"),
    (
        "asymmetric-encryption",
        &["fun aenc/2, adec/2, pk/1", "rule adec(aenc(?m, pk(?k)), ?k) -> ?m"],
        "as in Tamarin, `k` then opens `aenc{m}pk(k)`. For the textbooks' `pk(a)` and `sk(a)` of an agent `a`, declare `theory pki` instead",
    ),
    (
        "signing",
        &["fun sign/2, verify/3, pk/1, true/0", "rule verify(sign(?m, ?k), ?m, pk(?k)) -> true"],
        "as in Tamarin, `sign` then hides its message. The built-in one shows it to whoever has `pub(k)`",
    ),
    (
        "revealing-signing",
        &[
            "fun revealSign/2, revealVerify/3, getMessage/1, pk/1, true/0",
            "rule revealVerify(revealSign(?m, ?k), ?m, pk(?k)) -> true",
            "rule getMessage(revealSign(?m, ?k)) -> ?m",
        ],
        "",
    ),
    ("diffie-hellman", &["theory dh"], ""),
    ("xor", &["theory xor ⊕ zero"], ""),
    ("pairing", &[], "pairs are built in, as `<a, b>`"),
    (
        "multiset",
        &[],
        "`theory ac` has an associative and commutative `+`, but its sums do not give up their parts, as a multiset does. If the parts matter, write a tuple `<a, b>`",
    ),
    ("natural-numbers", &[], "a public number is a constant, such as `'1'`, and `theory group + 0 neg` can add to it"),
];

/// What follows the colon.
fn list<'a>(statement: &Foreign<'a>) -> &'a [Piece<'a>] {
    let colon = statement.pieces.iter().position(|piece| piece.text == ":");
    &statement.pieces[colon.map_or(0, |colon| colon + 1)..]
}

fn rule(&Foreign { pieces, before, .. }: &Foreign) -> Option<Advice> {
    const EQUATION: &str = "a `rule` here is an equation, such as `rule f(g(?x)) -> ?x`";
    match pieces.get(1).map(|piece| piece.text) {
        Some(":" | "[") => Some(Advice::only(&[EQUATION, PROCESS, CLAIMS])),
        _ => rules(pieces, before),
    }
}

fn theory(&Foreign { pieces, .. }: &Foreign) -> Option<Advice> {
    match pieces.last()?.text {
        "begin" => Some(Advice::only(NO_FRAME)),
        _ => find(pieces).map(|_| builtins(pieces)),
    }
}

fn name(pieces: &[Piece]) -> String {
    pieces.iter().map(|piece| piece.text).collect()
}

fn find(pieces: &[Piece]) -> Option<(&'static [&'static str], &'static str)> {
    let name = name(pieces);
    let found = BUILTINS.iter().find(|builtin| builtin.0 == name.trim_start_matches("dest-"));
    found.map(|&(_, commands, note)| (commands, note))
}

fn builtins(list: &[Piece]) -> Advice {
    let mut advice = Advice::default();
    for builtin in pieces::split(list, &[","]) {
        let Some((commands, note)) = find(builtin) else {
            let name = code(&name(builtin));
            advice.note(format!("{name} has no counterpart: `help theory` lists the theories"));
            continue;
        };
        commands.iter().for_each(|&command| advice.command(command));
        if !note.is_empty() {
            advice.note(note);
        }
    }
    if list.is_empty() {
        advice.note("`help theory` lists the theories");
    }
    advice
}

fn rules(list: &[Piece], before: &str) -> Option<Advice> {
    let equations =
        pieces::split(list, &[","]).into_iter().map(|pieces| Equation::read(pieces, None));
    let equations = equations.collect::<Option<Vec<_>>>().filter(|all| !all.is_empty())?;
    let mut advice = Advice::default();
    equations::rules(&mut advice, &equations, before);
    Some(advice)
}

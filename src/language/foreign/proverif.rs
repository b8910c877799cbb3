//! ProVerif's declarations and queries, with types or without.

use super::equations::{self, Equation};
use super::pieces::{self, Piece};
use super::{Advice, CLAIMS, Foreign, PROCESS, Row};
use crate::language::lexer::Token;

const SECRET: &str =
    "leave it out: a name needs no declaration, and is secret until you `assume` it";
const PUBLIC: &str =
    "ProVerif's free names are public, and here a name is secret until it is assumed";
const PASSIVE: &str = "`derive` asks less: only what follows from the messages that are assumed";

#[rustfmt::skip]
pub const STATEMENTS: &[Row] = &[
    (&["fun", "data", "private"], declaration, &[]),
    (&["reduc", "equation"], declaration, &["declare the functions with `fun`, and then a rule, as in `rule sdec(senc(?m, ?k), ?k) -> ?m`"]),
    (&["free", "channel"], declaration, &["a name needs no declaration: `assume` those that are public"]),
    (&["const"], declaration, &["declare a public constant with `fun c/0`"]),
    (&["type"], |_| None, &["leave it out: there are no types, and any message can stand anywhere"]),
    (&["letfun"], |_| None, &["`let` abbreviates a term, but takes no arguments: write each use out"]),
    (&["query"], |_| None, &[CLAIMS, PASSIVE]),
    (&["process", "new", "in", "out", "event", "if", "!"], |_| None, &[PROCESS, CLAIMS]),
    (&["let"], process, &[]),
];

fn process(statement: &Foreign) -> Option<Advice> {
    let is_step =
        |piece: &Piece| matches!(piece.text, "new" | "in" | "out" | "event" | "if" | "let");
    statement.pieces.iter().skip(1).any(is_step).then(|| Advice::only(&[PROCESS, CLAIMS]))
}

fn declaration(&Foreign { keyword, pieces, before }: &Foreign) -> Option<Advice> {
    let (keyword, pieces, is_private) = match (keyword, pieces) {
        ("private", [first, rest @ ..]) => (first.text, rest, true),
        _ => (keyword, pieces, false),
    };
    let (body, attributes) = pieces::attributes(pieces);
    let is_private = is_private || attributes.contains(&"private");
    match keyword {
        "fun" if body.iter().any(|piece| piece.text == "reduc") => {
            rules(pieces::split(body, &["reduc"]).last()?, true, is_private, before)
        }
        // Any other fault in `fun f/2` is not a matter of notation.
        "fun" if body.get(1)?.text != "(" && !is_private && !attributes.contains(&"data") => None,
        "fun" | "data" => equations::functions(pieces, is_private, keyword == "data"),
        "reduc" | "equation" => rules(body, keyword == "reduc", is_private, before),
        "free" | "channel" if is_private => Some(Advice::only(&[SECRET])),
        "free" | "channel" => Some(Advice {
            commands: vec![format!("assume {}", names(body, "")?)],
            notes: vec![PUBLIC.into()],
        }),
        "const" => {
            let names = names(body, if is_private { "/0 private" } else { "/0" })?;
            Some(Advice { commands: vec![format!("fun {names}")], notes: Vec::new() })
        }
        _ => None,
    }
}

/// The names in `a, b: t`, each with `suffix`.
fn names(list: &[Piece], suffix: &str) -> Option<String> {
    let names = pieces::split(pieces::split(list, &[":"]).first()?, &[","]);
    let name = |name: &&[Piece]| match name {
        [name] if name.token == Token::Word => Some(format!("{}{suffix}", name.text)),
        _ => None,
    };
    let names: Vec<String> = names.iter().map(name).collect::<Option<_>>()?;
    (!names.is_empty()).then(|| names.join(", "))
}

/// For `forall x: t; L = R; …`. A destructor is declared by its rules.
fn rules(list: &[Piece], is_destructor: bool, is_private: bool, before: &str) -> Option<Advice> {
    let (mut equations, mut variables) = (Vec::new(), None);
    for part in pieces::split(list, &[";", "otherwise"]) {
        if part[0].text == "forall" {
            variables =
                Some(pieces::split(&part[1..], &[","]).iter().map(|typed| typed[0].text).collect());
        } else {
            equations.push(Equation::read(part, variables.take())?);
        }
    }
    let (mut advice, first) = (Advice::default(), equations.first()?);
    if is_destructor {
        let (name, arguments, _) = pieces::call(first.left)?;
        let private = if is_private { " private" } else { "" };
        advice.command(format!("fun {name}/{}{private}", arguments.len()));
    }
    equations::rules(&mut advice, &equations, before);
    if list.iter().any(|piece| piece.text == "otherwise") {
        advice.note(
            "rules have no order, as `otherwise` gives them: where two apply, they must agree",
        );
    }
    Some(advice)
}

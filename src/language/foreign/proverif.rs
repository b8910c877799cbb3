//! ProVerif's declarations and queries, with types or without.

use super::Advice;
use super::equations::{self, Equation};
use super::pieces::{self, Piece};
use crate::language::lexer::Token;

pub const KEYWORDS: [&str; 14] = [
    "fun", "data", "reduc", "equation", "free", "channel", "const", "private", "type", "query",
    "new", "out", "letfun", "process",
];

pub fn translate(keyword: &str, pieces: &[Piece], before: &str) -> Option<Advice> {
    let (keyword, pieces, is_private) = match (keyword, pieces) {
        ("private", [first, rest @ ..]) => (first.text, rest, true),
        _ => (keyword, pieces, false),
    };
    let (body, attributes) = pieces::attributes(pieces);
    let is_private = is_private || attributes.contains(&"private");
    let (found, usual) = match keyword {
        "fun" if body.iter().any(|piece| piece.text == "reduc") => {
            return rules(pieces::split(body, &["reduc"]).last()?, true, is_private, before);
        }
        // Any other fault in `fun f/2` is not a matter of notation.
        "fun" if body.get(1)?.text != "(" && !is_private && !attributes.contains(&"data") => return None,
        "fun" | "data" => return equations::functions(pieces, is_private, keyword == "data"),
        "reduc" | "equation" => (
            rules(body, keyword == "reduc", is_private, before),
            "declare the functions with `fun`, and then a rule, as in `rule sdec(senc(?m, ?k), ?k) -> ?m`",
        ),
        "free" | "channel" | "new" if is_private || keyword == "new" => {
            (None, "leave it out: a name needs no declaration, and is secret until you `assume` it")
        }
        "free" | "channel" => (
            names(body, "").map(|names| Advice {
                commands: vec![format!("assume {names}")],
                notes: vec!["ProVerif's free names are public, and here a name is secret until it is assumed".into()],
            }),
            "a name needs no declaration: `assume` those that are public",
        ),
        "const" => (
            names(body, if is_private { "/0 private" } else { "/0" })
                .map(|names| Advice { commands: vec![format!("fun {names}")], notes: Vec::new() }),
            "declare a public constant with `fun c/0`",
        ),
        "type" => (None, "leave it out: there are no types, and any message can stand anywhere"),
        "query" => (query(body), "to state that `s` stays secret, write `assert underivable s` after the messages"),
        "out" => (
            pieces::arguments(pieces).and_then(|(arguments, _)| {
                let message = pieces::spelled(arguments.get(1)?, &|_| false);
                let note = "that is right if the channel is public".into();
                Some(Advice { commands: vec![format!("assume {message}")], notes: vec![note] })
            }),
            "`assume` each message that is sent on a public channel",
        ),
        "letfun" => (None, "`let` abbreviates a term, but takes no arguments: write each use out"),
        "process" => (None, "`assume` each message that the process sends on a public channel"),
        _ => return None,
    };
    Some(found.unwrap_or_else(|| Advice::only(usual)))
}

/// The names in `a, b: t`, each with `suffix`.
fn names(list: &[Piece], suffix: &str) -> Option<String> {
    let names = pieces::split(pieces::split(list, &[":"]).first()?, &[","]);
    let name = |name: &&[Piece]| match name {
        [name] if name.token == Token::Word => Some(format!("{}{suffix}", name.text)),
        _ => None,
    };
    Some(
        names
            .iter()
            .map(name)
            .collect::<Option<Vec<_>>>()
            .filter(|all| !all.is_empty())?
            .join(", "),
    )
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

fn query(list: &[Piece]) -> Option<Advice> {
    let mut secrets = Vec::new();
    for query in pieces::split(list, &[";"]) {
        let secret = match (query, pieces::call(query)) {
            (_, Some(("attacker", arguments, []))) if arguments.len() == 1 => arguments[0],
            ([first, colon, rest @ ..], _) if first.text == "attacker" && colon.text == ":" => rest,
            ([first, name], _) if first.text == "secret" => std::slice::from_ref(name),
            _ => return None,
        };
        let is_kept = |piece: &&Piece| !matches!(piece.text, "new" | "[" | "]");
        let secret: Vec<Piece> = secret.iter().filter(is_kept).copied().collect();
        secrets.push(pieces::spelled(&secret, &|_| false));
    }
    (!secrets.is_empty()).then(|| Advice {
        commands: vec![format!("assert underivable {}", secrets.join(", "))],
        notes: vec![
            "put it after the messages: it asks only about those that are assumed before it".into(),
        ],
    })
}

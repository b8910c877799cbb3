//! Declarations, from text and back. A session and the reader of a proof file share this.

mod rewrite;

use super::Batch;
use super::ast::{Command, Request, Statement};
use super::speller::Speller;
use crate::diagnostic::{Diagnostic, Span, clip};
use crate::term::{Declaration, Store, Symbol, SymbolInfo};

/// The command that makes a declaration, in its canonical spelling.
pub fn command(store: &Store, declaration: Declaration) -> String {
    let speller = Speller::plain(store);
    match declaration {
        Declaration::Symbol(symbol) => match store.signature.info(symbol) {
            SymbolInfo::Function { name, arity, private } => {
                format!("fun {name}/{arity}{}", if *private { " private" } else { "" })
            }
            _ => store.signature.algebra(symbol).command(),
        },
        Declaration::Rewrite(rule) => {
            format!("rule {} -> {}", speller.whole(rule.left), speller.whole(rule.right))
        }
        Declaration::SignaturesReveal => "option signatures reveal".into(),
    }
}

/// The commands that make all the declarations in force.
pub fn commands(store: &Store) -> Vec<String> {
    store.signature.declarations().iter().map(|&each| command(store, each)).collect()
}

/// Hands `declare` the one command that `text` is.
pub fn with_parsed<T, E: From<Diagnostic>>(
    text: &str,
    declare: impl FnOnce(&Statement, &Command) -> Result<T, E>,
) -> Result<T, E> {
    let batch = Batch::single(text)?;
    match batch.iter().flat_map(|batch| batch.statements(text)).next() {
        Some((statement @ Statement { request: Request::Session(command), .. }, _)) => {
            declare(&statement, command)
        }
        _ => Err(Diagnostic::refused("it is not one declaration").into()),
    }
}

/// What a command declares, each with the place to blame if it is refused.
pub fn read(
    store: &mut Store,
    statement: &Statement,
    command: &Command,
) -> Result<Vec<(Declaration, Span)>, Diagnostic> {
    let signature = &mut store.signature;
    Ok(match command {
        Command::Theory(algebra) => {
            vec![(
                Declaration::Symbol(signature.symbol(SymbolInfo::Sum((**algebra).clone()))),
                statement.span,
            )]
        }
        Command::Fun(functions) => (functions.iter())
            .map(|function| {
                let name = statement.word(function.name).into_owned();
                let info =
                    SymbolInfo::Function { name, arity: function.arity, private: function.private };
                (Declaration::Symbol(signature.symbol(info)), function.name)
            })
            .collect(),
        &Command::Rewrite { left, right } => {
            vec![(
                Declaration::Rewrite(rewrite::read(store, statement, left, right)?),
                statement.node(right).span,
            )]
        }
        Command::SignaturesReveal => vec![(Declaration::SignaturesReveal, statement.span)],
        _ => return Err(Diagnostic::refused(format!("`{}` is not a declaration", statement.name))),
    })
}

/// Whether a new declaration fits those in force.
pub fn check(
    store: &mut Store,
    declaration: Declaration,
    span: Span,
    whole: Span,
) -> Result<(), Diagnostic> {
    match declaration {
        Declaration::Symbol(symbol) => check_symbol(store, symbol, span),
        Declaration::Rewrite(rule) => rewrite::check(store, rule, span, whole),
        Declaration::SignaturesReveal => Ok(()),
    }
}

fn check_symbol(store: &Store, symbol: Symbol, span: Span) -> Result<(), Diagnostic> {
    let signature = &store.signature;
    if let SymbolInfo::Sum(algebra) = signature.info(symbol) {
        for owner in signature.algebras().iter().map(|&owner| signature.algebra(owner)) {
            if let Some(sign) = algebra
                .operators()
                .find(|&own| owner.operators().any(|other| other.is_same_as(own)))
            {
                let error = Diagnostic::refused(format!(
                    "`{}` already belongs to `{}`",
                    sign.spelling(),
                    owner.command()
                ))
                .at(span, "combined theories need different symbols");
                let error = if algebra.has_power || owner.has_power {
                    error
                        .help("`theory dh` has `^` and a group of its own, with `*`, `inv` and `1`")
                } else {
                    error
                };
                return Err(error.help("to change that theory, edit its declaration or `undo` it; to add a second, name its symbols, as in `theory group + zero neg`"));
            }
        }
    }
    let words = signature.words_of(symbol);
    for (index, (word, _)) in words.iter().enumerate() {
        if Symbol::constructor(word).is_some() {
            return Err(taken(word, "a constructor", span));
        } else if words[..index].iter().any(|(other, _)| other == word) {
            return Err(taken(word, "another symbol of this theory", span));
        } else if let Some(command) = declared_as(store, word) {
            return Err(taken(word, &format!("declared by `{command}`"), span));
        }
    }
    Ok(())
}

pub fn taken(word: &str, by: &str, span: Span) -> Diagnostic {
    Diagnostic::refused(format!("`{}` is already {by}", clip(word, 40)))
        .at(span, "this would give it a second meaning")
        .help("choose another symbol")
}

/// The command that gave a word its meaning.
pub fn declared_as(store: &Store, word: &str) -> Option<String> {
    Some(command(store, Declaration::Symbol(store.signature.meaning(word)?.symbol())))
}

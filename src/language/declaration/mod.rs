//! Declarations, from text and back. A session and the reader of a proof file share this.

mod completion;
mod guesses;
mod loops;
mod rewrite;

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::ast::{Command, Function, Request, Statement};
use super::print::{Literal, Printer};
use super::speller::Speller;
use super::{Batch, lexer};
use crate::kernel::{
    Admitted, Algebra, Declaration, Operator, Pki, RewriteRule, Store, Symbol, SymbolInfo,
    convergence,
};
use crate::language::diagnostic::{Diagnostic, Result, Span};

/// The command that makes a declaration, in its canonical spelling.
pub fn command(store: &Store, declaration: &Declaration) -> String {
    match declaration {
        &Declaration::Symbol(symbol) => match store.signature.info(symbol) {
            SymbolInfo::Function { name, arity, private } => {
                format!("fun {name}/{arity}{}", if *private { " private" } else { "" })
            }
            _ => store.signature.algebra(symbol).command(),
        },
        Declaration::Rewrites(rewrites) => rewrite_command(store, &rewrites.rules),
        Declaration::Pki(_) => "theory pki".into(),
        Declaration::SignaturesReveal => "option signatures reveal".into(),
    }
}

impl Algebra {
    /// The command that declares this theory, in its canonical spelling.
    pub fn command(&self) -> String {
        if self.has_power {
            return "theory dh".into();
        }
        let standard = Self::standard(self.kind);
        let mut words = vec!["theory", self.kind.word()];
        if (self.operator, &self.unit, &self.inverse)
            != (standard.operator, &standard.unit, &standard.inverse)
        {
            let is_xor = self.operator == Operator::Xor;
            words.push(if is_xor { "⊕" } else { self.operator.spelling() });
            words.extend(self.unit.as_deref());
            words.extend(self.inverse.as_deref());
        }
        words.extend(self.homomorphism.iter().flat_map(|name| ["with", name]));
        words.join(" ")
    }
}

pub fn rewrite_command(store: &Store, rules: &[RewriteRule]) -> String {
    rules_before(store, rules, &FxHashSet::default())
}

/// The command for some rules, at a point where the `later` symbols are not yet declared.
fn rules_before(store: &Store, rules: &[RewriteRule], later: &FxHashSet<Symbol>) -> String {
    let quoted = |term| {
        let head = store.head(term);
        later.contains(&head).then(|| lexer::constant_spelling(store.signature.name(head)))
    };
    // Braces are left out, since a later `theory pki` would change their meaning.
    let spell = |side| {
        Speller::plain(store)
            .with(&quoted, |printer| Printer { notation: &Literal, ..printer }.full(side))
    };
    let rules: Vec<_> =
        rules.iter().map(|rule| format!("{} -> {}", spell(rule.left), spell(rule.right))).collect();
    format!("rule {}", rules.join(", "))
}

/// The commands that make all the declarations in force.
pub fn commands(store: &Store) -> Vec<String> {
    let (mut later, mut commands) = (FxHashSet::default(), Vec::new());
    for declaration in store.signature.declarations().iter().rev() {
        if let &Declaration::Symbol(symbol) = declaration {
            later.insert(symbol);
        }
        commands.push(match declaration {
            Declaration::Rewrites(new) => rules_before(store, &new.rules, &later),
            _ => command(store, declaration),
        });
    }
    commands.reverse();
    commands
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
) -> Result<Vec<(Declaration, Span)>> {
    let mut symbol = |info| Declaration::Symbol(store.signature.symbol(info));
    let declaration = match command {
        Command::Fun(functions) => {
            let declare = |&Function { name: span, arity, private }| {
                let name = statement.word(span).into_owned();
                (symbol(SymbolInfo::Function { name, arity, private }), span)
            };
            return Ok(functions.iter().map(declare).collect());
        }
        Command::Theory(algebra) => symbol(SymbolInfo::Sum((**algebra).clone())),
        Command::Pki => Declaration::Pki(pki(store).into()),
        Command::Rewrites(sides) => {
            Declaration::Rewrites(rewrite::read(store, statement, sides)?.into())
        }
        Command::SignaturesReveal => Declaration::SignaturesReveal,
        _ => return Err(Diagnostic::about(statement.name, "is not a declaration")),
    };
    Ok(vec![(declaration, statement.span)])
}

fn pki(store: &mut Store) -> Pki {
    let functions = [("pk", 1, false), ("aenc", 2, false), ("adec", 2, false), ("sk", 1, true)]
        .map(|(name, arity, private)| {
            store.signature.symbol(SymbolInfo::Function { name: name.into(), arity, private })
        });
    let ([pk, aenc, adec, sk], [message, agent]) =
        (functions, ["m", "a"].map(|name| store.variable(name)));
    let sides = [[pk, sk], [sk, pk]].map(|keys| {
        let [locking, opening] = keys.map(|key| store.construct(key, &[agent]));
        let cipher = store.construct(aenc, &[message, locking]);
        [store.construct(adec, &[cipher, opening]), message]
    });
    let rules = Declaration::Rewrites(Rc::new(store.rewrites(&sides)));
    let parts = functions.map(Declaration::Symbol).into_iter().chain([rules]);
    Pki { aenc, keys: [pk, sk], parts: parts.filter(|part| !store.signature.has(part)).collect() }
}

/// A new declaration, if it fits those in force.
pub fn check(store: &mut Store, declaration: &Declaration, span: Span) -> Result<Admitted> {
    let mut rules = &[][..];
    for part in declaration.parts() {
        match part {
            &Declaration::Symbol(symbol) => check_symbol(store, symbol, span).map_err(|mut error| {
                if let Declaration::Pki(_) = declaration {
                    error.help = vec!["`theory pki` declares `pk/1`, `aenc/2`, `adec/2` and `sk/1 private` itself: take out or rename yours".into()];
                }
                error
            })?,
            Declaration::Rewrites(new) => rules = &new.rules,
            Declaration::Pki(_) | Declaration::SignaturesReveal => {}
        }
    }
    convergence::admit(store, declaration.clone())
        .map_err(|fault| rewrite::refusal(store, rules, fault, span))
}

fn check_symbol(store: &Store, symbol: Symbol, span: Span) -> Result<()> {
    const POWERS: &str = "`theory dh` has `^` and a group of its own, with `*`, `inv` and `1`";
    let signature = &store.signature;
    if let SymbolInfo::Sum(algebra) = signature.info(symbol) {
        for owner in signature.algebras().iter().map(|&owner| signature.algebra(owner)) {
            let is_shared = |&own: &Operator| owner.operators().any(|other| other.is_same_as(own));
            if let Some(sign) = algebra.operators().find(is_shared) {
                let fault = format!("already belongs to `{}`", owner.command());
                let error = Diagnostic::about(sign.spelling(), &fault)
                    .at(span, "combined theories need different symbols")
                    .helps((algebra.has_power || owner.has_power).then_some(POWERS));
                return Err(error.help("to change that theory, edit its declaration or `undo` it; to add a second, name its symbols, as in `theory group + zero neg`"));
            }
        }
    }
    let words = signature.words_of(symbol);
    for (index, (word, _)) in words.iter().enumerate() {
        let is_function = matches!(signature.info(symbol), SymbolInfo::Function { .. });
        let constructor = Symbol::constructor(word).map(|(constructor, _)| constructor);
        let by = match constructor {
            Some(own) if !is_function || own == Symbol::PAIR => "a constructor",
            Some(own) if signature.is_mentioned(own) && signature.meaning(word).is_none() => {
                "a constructor that a rule mentions"
            }
            _ if words[..index].iter().any(|own| own.0 == *word) => "another symbol of this theory",
            _ if let Some(command) = declared_as(store, word) => {
                &format!("declared by `{command}`")
            }
            _ => continue,
        };
        return Err(taken(word, by, span));
    }
    Ok(())
}

pub fn taken(word: &str, by: &str, span: Span) -> Diagnostic {
    Diagnostic::about(word, &format!("is already {by}"))
        .at(span, "this would give it a second meaning")
        .help("choose another symbol")
}

/// The command that gave a word its meaning.
pub fn declared_as(store: &Store, word: &str) -> Option<String> {
    Some(command(store, &Declaration::Symbol(store.signature.meaning(word)?.symbol())))
}

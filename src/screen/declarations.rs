//! Declarations on the terminal.

use super::page::Page;
use crate::syntax::declaration;
use crate::term::{Algebra, Declaration, Store, Symbol, SymbolInfo};

pub fn declared(page: &mut Page, store: &Store, declaration: &Declaration, is_new: bool) {
    let command = declaration::command(store, declaration);
    let brings = match declaration {
        &Declaration::Symbol(symbol) => match store.signature.info(symbol) {
            SymbolInfo::Sum(algebra) => symbols(algebra),
            SymbolInfo::Function { name, .. } if Symbol::constructor(name).is_some() => {
                let braces = if name == "enc" { " or `{m}k`" } else { "" };
                format!(
                    ". Only your rules apply to it; the built-in one is now written `{name}'`{braces}"
                )
            }
            _ => String::new(),
        },
        Declaration::Pki(_) => ": `sk(a)` opens `{m}pk(a)`, and `pk(a)` opens `{m}sk(a)`".into(),
        Declaration::Rewrites(_) | Declaration::SignaturesReveal => String::new(),
    };
    page.say(&format!(
        "{} `{command}`{brings}.",
        if is_new { "Declared" } else { "Already declared:" }
    ));
}

/// The symbols that a `theory` brings, as the end of a sentence.
fn symbols(algebra: &Algebra) -> String {
    let unary = [&algebra.inverse, &algebra.homomorphism]
        .into_iter()
        .flatten()
        .map(|name| format!(", `{name}(a)`"));
    let unit = algebra.unit.iter().map(|unit| format!(", `{unit}`"));
    let power = if algebra.has_power { "`g ^ a`, " } else { "" };
    format!(
        ": {power}`a {} b`{}",
        algebra.operator.spelling(),
        unary.chain(unit).collect::<String>()
    )
}

//! Declarations on the terminal.

use super::page::{Line, Page, Role};
use crate::kernel::{Algebra, Declaration, Store, Symbol, SymbolInfo};
use crate::language::declaration;
use crate::language::speller::Speller;

const SHOWN_ROWS: usize = 60;

pub fn declared(page: &mut Page, store: &Store, declaration: &Declaration, is_new: bool) {
    let command = declaration::command(store, declaration);
    let brings = match declaration {
        &Declaration::Symbol(symbol) => match store.signature.info(symbol) {
            SymbolInfo::Sum(algebra) => symbols(algebra),
            SymbolInfo::Function { name, .. }
                if let Some((taken, _)) = Symbol::constructor(name) =>
            {
                let braces = if taken == Symbol::ENC { " or `{m}k`" } else { "" };
                format!(
                    ". Only your rules apply to it; the built-in one is now written `{name}'`{braces}"
                )
            }
            _ => String::new(),
        },
        Declaration::Pki(_) => ": `sk(a)` opens `{m}pk(a)`, and `pk(a)` opens `{m}sk(a)`".into(),
        Declaration::Rewrites(_) | Declaration::SignaturesReveal => String::new(),
    };
    let verb = if is_new { "Declared" } else { "Already declared:" };
    page.say(&format!("{verb} `{command}`{brings}."));
}

/// The symbols that a `theory` brings, as the end of a sentence.
fn symbols(algebra: &Algebra) -> String {
    let unary = algebra.inverse.iter().chain(&algebra.homomorphism);
    let unit = algebra.unit.iter().map(|unit| format!(", `{unit}`"));
    let others: String = unary.map(|name| format!(", `{name}(a)`")).chain(unit).collect();
    let power = if algebra.has_power { "`g ^ a`, " } else { "" };
    format!(": {power}`a {} b`{others}", algebra.operator.spelling())
}

pub fn list(page: &mut Page, speller: Speller) {
    let commands = declaration::commands(speller.store);
    if commands.is_empty() && speller.abbreviations.iter().next().is_none() {
        page.say("Nothing is declared. `theory`, `fun`, `rule` and `let` do that.");
    }
    let row = |page: &mut Page, text: String| page.wrap([0, 4], Line::of(Role::Term, text));
    page.list(commands, (SHOWN_ROWS, "declaration"), row);
    let width = page.most(3 * page.style.width).min(1 << 20);
    page.list(speller.abbreviations.iter(), (SHOWN_ROWS, "abbreviation"), |page, (name, term)| {
        let name = speller.store.name_text(name).unwrap_or_default();
        row(page, format!("let {name} = {}", speller.opened(term, width)))
    });
}

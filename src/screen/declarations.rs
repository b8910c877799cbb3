//! Declarations on the terminal.

use crate::term::{Declaration, Signature, SymbolInfo};

/// The symbols that a `theory` brings, as the end of a sentence.
pub fn theory_symbols(signature: &Signature, declaration: Declaration) -> String {
    let Declaration::Symbol(symbol) = declaration else { return String::new() };
    let SymbolInfo::Sum(algebra) = signature.info(symbol) else { return String::new() };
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

//! What the words and signs of a term stand for under a signature, and what to do if nothing.

pub mod customs;
mod minus;
mod undeclared;

use smallvec::SmallVec;

use super::ast::Statement;
use crate::kernel::{AlgebraKind, Count, Expr, ExprId, Meaning, Signature, Summand, Symbol};
use crate::language::diagnostic::{Diagnostic, Result, Span, code, counted};
pub use undeclared::{DECLARE_PKI, operator as undeclared_operator};

/// What a word followed by `arity` arguments means.
pub fn callee(
    statement: &Statement,
    signature: &Signature,
    word: &str,
    arity: usize,
    span: Span,
) -> Result<Meaning> {
    match signature.callee(word).or((word == "senc").then_some(Meaning::Function(Symbol::ENC, 2))) {
        Some(meaning) if meaning.arity() == arity => Ok(meaning),
        Some(meaning) => Err(wrong_arity(meaning, word, arity, span)),
        None => Err(undeclared::function(statement, signature, word, arity, span)),
    }
}

#[cold]
fn wrong_arity(meaning: Meaning, word: &str, arity: usize, span: Span) -> Diagnostic {
    let takes = counted(meaning.arity(), "argument");
    let error = Diagnostic::refused(format!("`{word}` takes {takes}, not {arity}"));
    error.at(span, format!("{} here", counted(arity, "argument"))).help(match meaning.arity() {
        0 => format!("write just `{word}`"),
        count if arity > count => "to pass several messages as one, make a tuple `<a, b>`".into(),
        count => format!("write `{word}({})`", vec!["…"; count.min(9)].join(", ")),
    })
}

pub fn short_tuple(span: Span) -> Diagnostic {
    let error = Diagnostic::refused("a tuple has two parts or more").at(span, "this has one");
    error.help("leave out the angle brackets")
}

/// The name of a constant that is written `'name'` or `$Name`.
pub fn constant_name(statement: &Statement, span: Span) -> String {
    super::lexer::constant_name(&statement.text[span]).unwrap_or_default()
}

/// The expression for a word's meaning applied to arguments. A homomorphism is applied `times` times.
pub fn applied(meaning: Meaning, args: SmallVec<[ExprId; 4]>, times: u32) -> Expr {
    let single = |degree, count| vec![Summand { atom: args[0], degree, count }];
    match meaning {
        Meaning::Function(head, _) => Expr::Apply(head, args),
        Meaning::Unit(operator) => Expr::Sum(operator, Vec::new()),
        Meaning::Inverse(operator) => Expr::Sum(operator, single(0, Count::NEG_ONE)),
        Meaning::Homomorphism(operator) => Expr::Sum(operator, single(times, Count::ONE)),
    }
}

/// A count in decimal, if the theory has it.
pub fn parse_count(text: &str, kind: AlgebraKind) -> Result<Count, &'static str> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let count =
        text.parse::<Count>().ok().filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit()));
    match count {
        None => Err("is not a whole number"),
        Some(_) if text.starts_with('-') && kind != AlgebraKind::Group => {
            Err("is negative, and only a group has inverses")
        }
        Some(count) if count.is_zero() && kind == AlgebraKind::Ac => {
            Err("is zero, and plain AC has no unit")
        }
        Some(count) => Ok(count),
    }
}

/// The function of `f{…}key`, which stands for `f(<…>, key)`.
pub fn braced_callee(statement: &Statement, signature: &Signature, name: Span) -> Result<Meaning> {
    let word = statement.word(name);
    if signature.callee(&word).is_none() && !statement.text[name.end as usize..].starts_with('{') {
        let error =
            Diagnostic::refused(format!("expected `,` or an operator after {}", code(&word)));
        let error = error.at(name, "another term follows this");
        return Err(error.help("put a comma between two messages"));
    }
    callee(statement, signature, &word, 2, name)
}

/// What `{…}key` stands for, if the key has this head.
pub fn cipher(signature: &Signature, has_bars: bool, key: Symbol) -> Symbol {
    let pki = signature.pki().filter(|pki| !has_bars && pki.keys.contains(&key));
    pki.map_or(Symbol::ENC, |pki| pki.aenc)
}

//! What the words and signs of a term stand for under a signature, and what to do if nothing.

use smallvec::SmallVec;

use super::ast::Statement;
use crate::diagnostic::{Diagnostic, Span, clip, counted};
use crate::term::{
    AlgebraKind, Count, Expr, ExprId, Meaning, Operator, Signature, Summand, Symbol,
};

/// What a word followed by `arity` arguments means.
pub fn callee(
    signature: &Signature,
    word: &str,
    arity: usize,
    span: Span,
) -> Result<Meaning, Diagnostic> {
    let Some(meaning) =
        signature.callee(word).or((word == "senc").then_some(Meaning::Function(Symbol::ENC, 2)))
    else {
        return Err(undeclared_function(signature, word, arity, span));
    };
    if meaning.arity() == arity {
        Ok(meaning)
    } else {
        Err(wrong_arity(meaning, word, arity, span))
    }
}

#[cold]
fn wrong_arity(meaning: Meaning, word: &str, arity: usize, span: Span) -> Diagnostic {
    let takes = counted(meaning.arity(), "argument");
    let error = Diagnostic::refused(format!("`{word}` takes {takes}, not {arity}"));
    let error = error.at(span, format!("{} here", counted(arity, "argument")));
    match meaning.arity() {
        0 => error.help(format!("write just `{word}`")),
        count if arity > count => {
            error.help("to pass several messages as one, make a tuple `<a, b>`")
        }
        count => error.help(format!("write `{word}({})`", vec!["…"; count.min(9)].join(", "))),
    }
}

#[cold]
fn undeclared_function(signature: &Signature, word: &str, arity: usize, span: Span) -> Diagnostic {
    let shown = clip(word, 40);
    let known = ["pair", "enc", "sign", "blind", "pub"].into_iter().chain(signature.words());
    let error = Diagnostic::refused(format!("`{shown}` is not a declared function"))
        .at(span, "unknown function");
    let error = error.did_you_mean(word, known.filter(|other| other.len() > 1));
    let error = match (word, arity) {
        ("inv", 1) => return error.help("`theory group` declares it, with `*` and `1`"),
        ("dec" | "sdec" | "fst" | "snd" | "unblind", _) => {
            error.help("the built-in constructors are opened by the left rules, such as `eL`, not by functions")
        }
        _ => error,
    };
    let error = error.help(format!("declare it first: `fun {shown}/{arity}`"));
    if (word, arity) == ("h", 1) {
        error.help("or, for a homomorphism, `theory xor with h`")
    } else {
        error
    }
}

pub fn undeclared_operator(operator: Operator, span: Span) -> Diagnostic {
    let sign = operator.spelling();
    let error = Diagnostic::refused(format!("`{sign}` is not a declared operator"))
        .at(span, "unknown operator");
    match operator {
        Operator::Xor | Operator::Oplus => error.help("declare it first: `theory xor`"),
        Operator::Star => error.help("declare it first: `theory group`"),
        Operator::Plus => {
            error.help("declare it first: `theory ac`, or for a group `theory group + 0 neg`")
        }
        Operator::Ampersand => error.help("declare it first: `theory ac &`"),
        Operator::Caret => error
            .help("for powers, as in Diffie-Hellman, declare `theory dh`")
            .help("for exclusive or, write `xor` after `theory xor`, or declare `theory xor ^`"),
    }
}

/// The name of a constant that is written `'name'` or `$Name`.
pub fn constant_name(statement: &Statement, span: Span) -> String {
    super::lexer::constant_name(&statement.text[span.range()]).unwrap_or_default()
}

/// The expression for a word's meaning applied to arguments. A homomorphism is applied `times` times.
pub fn applied(meaning: Meaning, args: SmallVec<[ExprId; 4]>, times: u32) -> Expr {
    match meaning {
        Meaning::Function(head, _) => Expr::Apply(head, args),
        Meaning::Unit(operator) => Expr::Sum(operator, Vec::new()),
        Meaning::Inverse(operator) => {
            Expr::Sum(operator, vec![Summand { atom: args[0], degree: 0, count: Count::NEG_ONE }])
        }
        Meaning::Homomorphism(operator) => {
            Expr::Sum(operator, vec![Summand { atom: args[0], degree: times, count: Count::ONE }])
        }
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
pub fn braced_callee(
    statement: &Statement,
    signature: &Signature,
    name: Span,
) -> Result<Meaning, Diagnostic> {
    let word = statement.word(name);
    if signature.callee(&word).is_none() && !statement.text[name.end as usize..].starts_with('{') {
        let error =
            Diagnostic::refused(format!("expected `,` or an operator after `{}`", clip(&word, 40)));
        return Err(error
            .at(name, "another term follows this")
            .help("put a comma between two messages"));
    }
    callee(signature, &word, 2, name)
}

/// What `{…}key` stands for, if the key has this head.
pub fn cipher(signature: &Signature, has_bars: bool, key: Symbol) -> Symbol {
    signature
        .pki()
        .filter(|pki| !has_bars && pki.keys.contains(&key))
        .map_or(Symbol::ENC, |pki| pki.aenc)
}

//! No theory has a minus sign. What to write for one depends on the theories in force.

use crate::kernel::{AlgebraKind, Operator, Signature};
use crate::language::ast::{Form, Node, Statement};
use crate::language::diagnostic::{Diagnostic, Span, clip};
use crate::language::foreign::{INVERSE_KEY, stray};
use crate::language::lexer::is_word;

/// The error for `node`, which is a minus sign and the term after it.
pub fn error(statement: &Statement, signature: &Signature, node: &Node) -> Diagnostic {
    let text = |span: Span| &statement.text[span];
    let sign_len = text(node.span).chars().next().map_or(0, char::len_utf8);
    let sign = Span { end: node.span.start + sign_len as u32, ..node.span };
    let after = text(Span { start: sign.end, ..node.span });
    let operand = after.trim();
    // The term before it in a sum, and what stands between the two.
    let before = statement.nodes.iter().find_map(|sum| {
        let is_it = |pair: &&[u32]| statement.node(pair[1]).span == node.span;
        let pair =
            sum.args.windows(2).find(is_it).filter(|_| matches!(sum.form, Form::Sum { .. }))?;
        let left = statement.node(pair[0]);
        // In `{m}k^-1`, the exponent is meant for the key.
        let key = left.args.last().filter(|_| matches!(left.form, Form::Cipher { .. }));
        let left = key.map_or(left, |&key| statement.node(key)).span;
        Some((text(left), text(Span { start: left.end, end: sign.start })))
    });
    let help = match before {
        Some((base, gap)) if gap.trim() == "^" => {
            exponent(signature, &clip(base, 40), &clip(operand, 40))
        }
        Some((left, "")) if is_word(left) && is_word(after) => {
            let joined = [left, operand].map(|word| clip(word, 40)).join("_");
            let name = format!("a name cannot have a dash: write `{joined}`");
            vec![name, subtraction(signature, Some(left), operand)]
        }
        _ => {
            let left = before.filter(|(_, gap)| gap.trim().is_empty()).map(|(left, _)| left);
            vec![subtraction(signature, left, operand)]
        }
    };
    Diagnostic { help, ..stray(statement.text, sign) }
}

fn exponent(signature: &Signature, base: &str, operand: &str) -> Vec<String> {
    let group = signature.operator(Operator::Star).map(|sum| signature.algebra(sum));
    let (first, inverse) = match group.and_then(|group| group.inverse.as_deref()) {
        Some(inverse) => ("", inverse),
        None => ("declare `theory dh` or `theory group`, and ", "inv"),
    };
    if operand == "1" {
        let inverse =
            format!("for an inverse that anyone can compute, {first}write `{inverse}({base})`");
        return vec![inverse, INVERSE_KEY.into()];
    }
    vec![format!(
        "the exponents of `theory dh` have no minus. `{base} ^ inv({operand})` is the root that undoes `^ {operand}`, and `inv({base} ^ {operand})` is the inverse under `*`"
    )]
}

fn subtraction(signature: &Signature, left: Option<&str>, operand: &str) -> String {
    let is_numeral =
        operand.bytes().all(|byte| byte.is_ascii_digit()) && signature.meaning(operand).is_none();
    let (operand, quotes) = match clip(operand, 40) {
        word if is_numeral => (format!("'{word}'"), "; without quotes, a numeral is a secret name"),
        operand => (operand, ""),
    };
    let left = left.map_or(String::new(), |left| format!("{} + ", clip(left, 40)));
    let written = |inverse: &str| format!("write `{left}{inverse}({operand})`{quotes}");
    let Some(algebra) = signature.operator(Operator::Plus).map(|sum| signature.algebra(sum)) else {
        return format!("to subtract, declare `theory group + 0 neg`, and {}", written("neg"));
    };
    let theory = algebra.command();
    match &algebra.inverse {
        Some(inverse) => format!("to subtract, {}", written(inverse)),
        None if algebra.kind == AlgebraKind::Xor => format!(
            "under `{theory}` each term is its own inverse: write `{left}{operand}`{quotes}"
        ),
        None => format!(
            "`{theory}` cannot subtract. If the intruder can, declare `theory group + 0 neg` in its place, and {}",
            written("neg")
        ),
    }
}

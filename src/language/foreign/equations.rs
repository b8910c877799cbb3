//! Other tools' functions and equations, as `fun` and `rule`.

use super::Advice;
use super::pieces::{self, Piece};
use crate::language::lexer::Token;

/// The constants that other tools have without a declaration.
const TRUTHS: [&str; 2] = ["true", "false"];

const XOR: &str =
    "`theory xor` has all the laws of exclusive or, so it may derive more than one equation does";

/// Advice to declare the functions in `f/2 [private], g(t, t): t, …`, if that is what `list` is.
pub fn functions(list: &[Piece], is_private: bool, is_data: bool) -> Option<Advice> {
    let (mut advice, mut declared, mut rules) = (Advice::default(), Vec::new(), Vec::new());
    for function in pieces::split(list, &[","]) {
        let (function, attributes) = pieces::attributes(function);
        let (name, arity) = match function {
            [name, slash, arity] if slash.text == "/" => (name.text, arity.text.parse().ok()?),
            _ => pieces::call(function).map(|(name, arguments, _)| (name, arguments.len()))?,
        };
        let has = |attribute| attributes.contains(&attribute);
        if name == "pair" {
            advice.note("pairs are built in, as `<a, b>`");
        } else if name == "xor" {
            advice.command("theory xor");
            advice.note(XOR);
        } else if has("typeConverter") {
            advice
                .note(format!("there are no types, so leave `{name}` out, and write its argument"));
        } else if has("AC") {
            advice.note(format!("for `{name}`, declare `theory ac`, and write `a + b`"));
        } else {
            let private = if is_private || has("private") { " private" } else { "" };
            declared.push(format!("{name}/{arity}{private}"));
            if (is_data || has("data")) && (1..=64).contains(&arity) {
                let variables: Vec<_> = (1..=arity).map(|at| format!("?x{at}")).collect();
                for at in 1..=arity {
                    declared.push(format!("{name}_{at}/1"));
                    rules.push(format!("{name}_{at}({name}({})) -> ?x{at}", variables.join(", ")));
                }
            }
        }
    }
    for (command, items) in [("fun", declared), ("rule", rules)] {
        if !items.is_empty() {
            advice.command(format!("{command} {}", items.join(", ")));
        }
    }
    (!advice.commands.is_empty() || !advice.notes.is_empty()).then_some(advice)
}

pub struct Equation<'a> {
    pub left: &'a [Piece<'a>],
    right: &'a [Piece<'a>],
    /// Those that `forall` binds.
    variables: Option<Vec<&'a str>>,
}

impl<'a> Equation<'a> {
    pub fn read(pieces: &'a [Piece<'a>], variables: Option<Vec<&'a str>>) -> Option<Self> {
        let [left, right] = pieces::split(pieces, &["="])[..] else { return None };
        let (left, right) = if left.len() == 1 { (right, left) } else { (left, right) };
        Some(Self { left, right, variables })
    }

    /// Whether its sides differ only in order, so that it cannot be a rule.
    fn only_permutes(&self) -> bool {
        let count = |side: &[Piece], text: &str| side.iter().filter(|own| own.text == text).count();
        let is_kept = |own: &Piece| count(self.left, own.text) == count(self.right, own.text);
        self.left.len() == self.right.len() && self.left.iter().all(is_kept)
    }

    /// Whether it says that two exponents commute.
    fn is_diffie_hellman(&self) -> bool {
        let is_nested =
            |side: &[Piece]| matches!(side, [outer, _, inner, ..] if outer.text == inner.text);
        self.left.iter().any(|piece| piece.text == "^")
            || (self.only_permutes() && is_nested(self.left) && is_nested(self.right))
    }
}

/// Adds the rules for some equations. `before` is the text before them, which may declare constants.
pub fn rules(advice: &mut Advice, equations: &[Equation], before: &str) {
    let mut rules = Vec::new();
    for equation @ Equation { left, right, variables } in equations {
        if left.iter().any(|piece| piece.text == "xor" || piece.text == "XOR") {
            advice.command("theory xor");
            advice.note(XOR);
        } else if equation.is_diffie_hellman() {
            advice.command("theory dh");
            advice.note("a power is then written `g ^ x`, with any base. The intruder can also multiply exponents, and take roots with `inv`");
        } else if equation.only_permutes() {
            advice.note("an equation that only reorders cannot be a rule. `theory ac` has an associative and commutative `+`, and `theory dh` has powers");
        } else {
            let is_variable = |word: &str| match variables {
                Some(variables) => variables.contains(&word),
                None => {
                    left.iter().any(|piece| piece.text == word)
                        && !TRUTHS.contains(&word)
                        && !word.starts_with(|c: char| c.is_ascii_digit())
                        && !is_declared_constant(before, word)
                }
            };
            for truth in left.iter().chain(*right).filter(|piece| TRUTHS.contains(&piece.text)) {
                advice.command(format!("fun {}/0", truth.text));
            }
            let is_marked = |piece: &Piece| piece.token == Token::Word && is_variable(piece.text);
            let sides = [left, right].map(|side| pieces::spelled(side, &is_variable));
            rules.push(sides.join(" -> "));
            if variables.is_none() && left.iter().any(is_marked) {
                advice.note("`?` marks a variable, so leave it off any constant");
            }
        }
    }
    if !rules.is_empty() {
        advice.command(format!("rule {}", rules.join(", ")));
    }
}

fn is_declared_constant(text: &str, word: &str) -> bool {
    text.match_indices(&format!("{word}/0"))
        .any(|(at, _)| text[..at].ends_with([' ', ',', ':', '\n', '\t']))
}

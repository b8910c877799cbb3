//! Text that does not parse. Where it is another tool's notation, the error shows this one's.

mod unknown;

use super::lexer::{Lexer, Token};
use crate::diagnostic::{Class, Diagnostic, Span};
pub use unknown::{stray, unknown_command};

pub const INVERSE_KEY: &str =
    "for the private half of a key pair, write `sk(a)` under `theory pki`";

/// The best error for the command that starts with `word`, and failed with `fault`. Reading goes on
/// at `resume`, which is moved past a statement of several lines.
#[cold]
pub fn reconsider(text: &str, word: Span, fault: Diagnostic, resume: &mut usize) -> Diagnostic {
    let Some((place, _)) = fault.place.as_ref().filter(|_| fault.class == Class::Refused) else {
        return fault;
    };
    let mut tokens = Lexer::new(&text[..*resume], word.end as usize);
    match tokens.find(|&(token, span)| token == Token::Dash && span.start <= place.start) {
        Some((_, dash)) => stray(text, dash),
        None => fault,
    }
}

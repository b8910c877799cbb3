//! Text: bytes to characters, characters to commands, and terms back to characters.

pub mod ast;
pub mod catalog;
pub mod decode;
pub mod directive;
mod grammar;
pub mod lexer;
pub mod naming;
mod parser;
pub mod print;

pub use parser::{Batch, Ending, is_unfinished};

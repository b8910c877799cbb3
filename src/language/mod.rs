//! Text: bytes to characters, characters to commands, and terms back to characters.

pub mod ast;
pub mod blocks;
pub mod catalog;
pub mod conditions;
pub mod declaration;
pub mod decode;
pub mod definitions;
pub mod diagnostic;
pub mod directive;
mod foreign;
mod grammar;
pub mod lexer;
pub mod meaning;
pub mod naming;
mod parser;
pub mod print;
pub mod role;
pub mod speller;

pub use parser::{Batch, Ending, is_unfinished};

//! Text: bytes to characters, characters to commands, those to terms and roles, and back; advice on slips.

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
pub mod reader;
pub mod role;
pub mod security;
pub mod slips;
pub mod speller;
mod stops;

pub use parser::{Batch, Ending, is_unfinished};

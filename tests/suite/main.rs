//! The integration tests, as one program so that they link once.

mod answers;
mod cases;
mod cases_by_hand;
mod charts;
mod command_line;
mod depth;
mod documents;
mod encodings;
mod exports;
mod fuzz;
mod language;
mod limits;
mod names;
mod narrations;
mod proof_files;
mod properties;
mod protocols;
mod reductions;
mod reference;
mod renaming;
mod runs;
mod saving;
mod screens;
mod security_files;
mod support;
#[cfg(unix)]
mod terminal;
mod tools;

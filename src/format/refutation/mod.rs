//! The JSON refutation format.

pub mod report;

use crate::diagnostic::Diagnostic;
use crate::session::Refuted;
use crate::term::Store;

pub fn write(_store: &Store, _refuted: &Refuted) -> Result<String, Diagnostic> {
    Err(Diagnostic::failed("this refutation cannot be written"))
}

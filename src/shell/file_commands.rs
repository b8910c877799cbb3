//! The commands that read or write files.

use crate::diagnostic::{Diagnostic, clip};
use crate::limits::{self, Stop};
use crate::session::{Error, Outcome};
use crate::syntax::ast::Statement;
use crate::syntax::directive::Path;

use super::{Halt, Reply, Shell, Source, files};

impl Shell {
    /// Runs a script as one command: if any of it fails, none of it stays.
    pub(super) fn load(
        &mut self,
        source: &Source,
        statement: &Statement,
        path: &Path,
    ) -> Result<Result<String, Error>, Halt> {
        let refuse = |error: Diagnostic, label: &str| Ok(Err(error.at(path.span, label).into()));
        let script = match Source::read(&source.resolve(&path.text)) {
            Ok(script) => script,
            Err(error) => return refuse(error, "this file"),
        };
        if script.identity.as_ref().is_some_and(|identity| self.loading.contains(identity)) {
            let error = Diagnostic::refused(format!("`{}` loads itself", clip(&path.text, 200)));
            return refuse(
                error.help("take out the `load` that closes the circle"),
                "this script is already running",
            );
        }
        if self.loading.len() >= limits::LOAD_DEPTH {
            return refuse(Stop::LoadDepth.into(), "one too many");
        }
        let (was_saved, is_outermost) =
            (self.session.revision() == self.saved_revision, self.loading.is_empty());
        self.session.begin_load();
        self.load_depth += 1;
        let outcome = self.run(&script);
        self.load_depth -= 1;
        self.session.end_load(matches!(outcome, Ok(_) | Err(Halt::Quit)));
        self.last_outcome = None;
        if was_saved {
            self.mark_saved();
        }
        match outcome {
            Err(Halt::Failed(class)) if is_outermost || self.console.is_json => {
                let error = Diagnostic::new(
                    class,
                    format!("`{}` stopped, so none of it was kept", statement.name),
                );
                refuse(error, "the error above is in this script")
            }
            Ok(_) | Err(Halt::Quit) => Ok(Ok(format!("Loaded `{}`.", path.text))),
            Err(halt) => Err(halt),
        }
    }
}

/// Writes a file, or for `-` gives the text back. What `can_be_read` must stay within the size limit.
pub(super) fn write(
    source: &Source,
    path: &Path,
    text: String,
    can_be_read: bool,
    done: &str,
) -> Result<Reply, Diagnostic> {
    if can_be_read && text.len() > limits::FILE_BYTES {
        return Err(Stop::FileSize.into());
    }
    if path.text == "-" {
        return Ok(Reply::Raw(text));
    }
    files::write_atomically(&source.resolve(&path.text), &text)?;
    Ok(Reply::Outcome(Outcome::Note(format!("{done} `{}`.", path.text))))
}

//! The commands that read or write files.

use crate::diagnostic::{Diagnostic, Span, clip};
use crate::format::proof::ProofFile;
use crate::format::report;
use crate::limits::{self, Stop};
use crate::screen::{self, Location};
use crate::session::{Error, Outcome, Session};
use crate::syntax::ast::Statement;
use crate::syntax::directive::Path;
use serde_json::json;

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

    /// Parses a proof file and hands it to `action`. An error in its text points into it.
    pub(super) fn with_proof_file(
        &mut self,
        file: &Source,
        command: Option<Location>,
        action: fn(&mut Session, &ProofFile, Option<String>) -> Result<String, Error>,
    ) -> Result<String, Halt> {
        let name = Some(if command.is_some() { "import" } else { "verify" });
        let stem = std::path::Path::new(&file.name)
            .file_stem()
            .map(|stem| stem.to_string_lossy().into_owned());
        let proof = ProofFile::parse(&file.text).map_err(|error| {
            let location =
                if error.place.is_some() { Some(file.at(Span::default())) } else { command };
            self.fail(name, &error.into(), location)
        })?;
        action(&mut self.session, &proof, stem).map_err(|mut error| {
            if command.is_none() {
                error.0.diagnostic.message.insert_str(0, &format!("{}: ", file.name));
            }
            self.fail(name, &error, command)
        })
    }

    /// `--verify`.
    pub fn verify(&mut self, path: &std::path::Path) -> Result<(), Halt> {
        self.console.resume();
        self.console.working_on("verify");
        let file = self.read_script(path)?;
        let proves = self.with_proof_file(&file, None, |_, proof, _| Session::verify(proof))?;
        let mut page = self.console.page();
        page.lead(screen::Role::Good, "Valid: ", &format!("{proves}."));
        match (self.console.is_json, self.console.is_quiet) {
            (true, _) => self.console.print_json(report::object(json!({
                "ok": true, "command": "verify", "file": file.name, "text": page.into_text(),
            }))),
            (_, true) => Ok(()),
            _ => self.console.print(&page.into_text()),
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

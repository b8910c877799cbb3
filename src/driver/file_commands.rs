//! The commands that read or write files.

use crate::kernel::limits::{self, Stop};
use crate::language::ast::Statement;
use crate::language::decode::Content;
use crate::language::diagnostic::{Diagnostic, clip};
use crate::language::directive::{Format, Medium, Path};
use crate::session::{Error, Outcome};
use crate::view::export;

use super::{Halt, Reply, Shell, Source};
use crate::cli::files::{self, Written};

impl Shell {
    /// Runs a script as one command: if any of it fails, none of it stays.
    pub(super) fn load(
        &mut self,
        source: &Source,
        statement: &Statement,
        path: &Path,
    ) -> Result<Result<String, Error>, Halt> {
        let refuse = |error: Diagnostic, label: &str| Ok(Err(error.at(path.span, label).into()));
        let script = match Source::read(&source.resolve(&path.text), Content::Script) {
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
        let (was_saved, is_outermost) = (self.is_saved(), self.loading.is_empty());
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

    pub(super) fn save(&mut self, source: &Source, path: &Path) -> Result<Reply, Error> {
        let script = export::script::whole_state(&mut self.session.state)?;
        let (reply, written) = self.write(source, path, script, true, "Saved the state to")?;
        if written == Written::ToFile {
            self.mark_saved();
        }
        Ok(reply)
    }

    pub(super) fn export(
        &mut self,
        source: &Source,
        format: Format,
        path: &Path,
    ) -> Result<Reply, Error> {
        if let Format::Chart(medium) = format {
            return self.export_chart(source, medium, path);
        }
        let text = export::current_proof(&mut self.session, format)?;
        Ok(self.write(source, path, text, format.can_be_read(), "Wrote")?.0)
    }

    fn export_chart(
        &mut self,
        source: &Source,
        medium: Medium,
        path: &Path,
    ) -> Result<Reply, Error> {
        let (story, name) = self.session.story_to_chart(self.last_outcome.as_ref())?;
        let text = export::chart::write(&mut self.session.state, &story, medium)?;
        Ok(match self.write(source, path, text, false, &format!("Wrote {name} to"))?.0 {
            // As text, it leaves the last outcome in place, so that the next export is of the same chart.
            Reply::Outcome(Outcome::Note(note)) => {
                let mut page = self.console.page();
                page.say(&note);
                Reply::Outcome(Outcome::Text(page.into_text()))
            }
            reply => reply,
        })
    }

    /// Writes a file, or for `-` gives the text back. What `can_be_read` must stay within the size limit.
    fn write(
        &mut self,
        source: &Source,
        path: &Path,
        text: String,
        can_be_read: bool,
        done: &str,
    ) -> Result<(Reply, Written), Error> {
        if can_be_read && text.len() > limits::FILE_BYTES {
            return Err(about_file(path, Stop::FileSize.into()));
        }
        if path.text == "-" {
            return Ok((Reply::Raw(text), Written::ToStream));
        }
        // The path may lead to the output, where the text must follow what has been printed.
        let _ = self.console.pause();
        self.console.resume();
        let written = files::write_text(&source.resolve(&path.text), &text);
        let note = Outcome::Note(format!("{done} `{}`.", path.text));
        Ok((Reply::Outcome(note), written.map_err(|error| about_file(path, error))?))
    }
}

pub(super) fn about_file(path: &Path, error: Diagnostic) -> Error {
    error.at(path.span, "this file").into()
}

//! The commands that read or write files.

use super::outside::{self, Written};
use super::{Break, Halt, Manner, Shell, Source};
use crate::kernel::{Stop, limits};
use crate::language::decode::Content;
use crate::language::diagnostic::{Diagnostic, Warning, clip};
use crate::language::directive::{Format, Path};
use crate::session::{Error, Outcome};
use crate::view::export::{self, claims::Export};

impl Shell {
    /// Reads a file that is named outside any script.
    pub fn read(&mut self, path: &std::path::Path, content: Content) -> Result<Source, Halt> {
        Source::read(&*self.outside, path, content, self.session.budget())
            .map_err(|error| self.fail(None, &error.into(), None))
    }

    /// Reads a file that a command of `source` names.
    pub(super) fn read_named(
        &self,
        source: &Source,
        path: &Path,
        content: Content,
    ) -> Result<Source, Error> {
        Source::read(&*self.outside, &source.resolve(&path.text), content, self.session.budget())
            .map_err(|error| about_file(path, error))
    }

    /// Runs a script as one command: if any of it fails, none of it stays.
    pub(super) fn load(&mut self, source: &Source, path: &Path) -> Result<Outcome, Break> {
        let refuse = |error: Diagnostic, label: &str| Err(error.at(path.span, label).into());
        let script = self.read_named(source, path, Content::Script)?;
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
            Err(Halt::Failed(class)) if is_outermost || self.manner == Manner::Json => {
                let error = Diagnostic::new(class, "`load` stopped, so none of it was kept");
                refuse(error, "the error above is in this script")
            }
            Ok(_) | Err(Halt::Quit) => Ok(Outcome::Note(format!("Loaded `{}`.", path.text))),
            Err(halt) => Err(halt.into()),
        }
    }

    pub(super) fn save(&mut self, source: &Source, path: &Path) -> Result<Outcome, Error> {
        let (script, left_out) = export::script::whole_state(&mut self.session.state)?;
        let (outcome, is_kept) = self.write(source, path, script, true, "Saved the state to")?;
        self.session.warnings.extend(left_out.map(|names| Warning {
            message: format!("the model has changed since the proof of {names}, which the file leaves out. `use NAME` and `export script FILE` keep a proof with its own roles and Γ."),
            span: path.span,
        }));
        if is_kept {
            self.mark_saved();
        }
        Ok(outcome)
    }

    pub(super) fn export(
        &mut self,
        source: &Source,
        format: Format,
        path: &Path,
    ) -> Result<Outcome, Error> {
        if export::claims::is_meant(&self.session.state, format) {
            let Export { text, subject, warnings } =
                export::claims::write(&mut self.session, format)?;
            let done = &format!("Wrote {subject} to");
            let (outcome, _) = self.write(source, path, text, format.can_be_read(), done)?;
            let warnings = warnings.into_iter().map(|message| Warning { message, span: path.span });
            self.session.warnings.extend(warnings);
            return Ok(outcome);
        }
        let Format::Chart(medium) = format else {
            let text = export::current_proof(&mut self.session, format)?;
            return Ok(self.write(source, path, text, format.can_be_read(), "Wrote")?.0);
        };
        let (text, name) = match self.session.case_to_chart(self.last_outcome.as_ref()) {
            Some((proof, position)) => (
                export::chart::write_case(&mut self.session.state, (&proof, position), medium)?,
                format!("case {}", position + 1),
            ),
            None => {
                let (story, name) = self.session.story_to_chart(self.last_outcome.as_ref())?;
                (export::chart::write(&mut self.session.state, &story, medium)?, name)
            }
        };
        let (outcome, _) = self.write(source, path, text, false, &format!("Wrote {name} to"))?;
        // As text, it leaves the last outcome in place, so that the next export is of the same chart.
        let Outcome::Note(note) = outcome else { return Ok(outcome) };
        let mut page = self.page();
        page.say(&note);
        Ok(Outcome::Text(page.into_text()))
    }

    /// Writes a file, or for `-` gives the text back, and says whether a file keeps it. What
    /// `can_be_read` must stay within the size limit.
    fn write(
        &mut self,
        source: &Source,
        path: &Path,
        text: String,
        can_be_read: bool,
        done: &str,
    ) -> Result<(Outcome, bool), Error> {
        if can_be_read && text.len() > limits::FILE_BYTES {
            return Err(about_file(path, Stop::FileSize.into()));
        }
        if path.text == "-" {
            return Ok((Outcome::Text(text), false));
        }
        let file = source.resolve(&path.text);
        let written = self.outside.write(&file, &text, self.session.budget()).map_err(|error| {
            about_file(path, outside::cannot("write", &file.display().to_string(), error))
        })?;
        let mut note = format!("{done} `{}`.", path.text);
        if let Written::Over(copy) = &written {
            let kept = format!("had in it before is kept as `{}`.", copy.display());
            note += &format!(" What it {kept}");
            // Nobody may read the note.
            if self.manner != Manner::Text {
                let message = format!("what `{}` {kept}", path.text);
                self.session.warnings.push(Warning { message, span: path.span });
            }
        }
        Ok((Outcome::Note(note), !matches!(written, Written::ToStream)))
    }
}

fn about_file(path: &Path, error: Diagnostic) -> Error {
    error.at(path.span, "this file").into()
}

//! `import` and `--verify`.

use std::path::Path;

use serde_json::json;

use super::{Halt, Shell, Source};
use crate::diagnostic::Span;
use crate::format::proof::{self, ProofFile, Verified};
use crate::format::report;
use crate::screen::verified::Claim;
use crate::screen::{Location, Role};
use crate::session::{Error, Outcome};
use crate::syntax::declaration;
use crate::syntax::decode::Content;
use crate::syntax::speller::Speller;

impl Shell {
    /// Checks a file, for an `import` at `command` or else for `--verify`.
    fn checked(&mut self, file: &Source, command: Option<Location>) -> Result<Verified, Halt> {
        let name = Some(if command.is_some() { "import" } else { "verify" });
        ProofFile::parse(&file.text).and_then(|parsed| proof::verify(&parsed)).map_err(
            |mut error| {
                // An error in the file's text points into it.
                let location =
                    if error.place.is_some() { Some(file.at(Span::default())) } else { command };
                if location.is_none() {
                    error.message.insert_str(0, &format!("{}: ", file.name));
                }
                self.fail(name, &error.into(), location)
            },
        )
    }

    pub(super) fn import(
        &mut self,
        file: &Source,
        command: Location,
    ) -> Result<Result<Outcome, Error>, Halt> {
        let Verified { store, gamma, theorem } = self.checked(file, Some(command))?;
        let name =
            Path::new(&file.name).file_stem().map(|stem| stem.to_string_lossy().into_owned());
        Ok(self.session.import(&store, gamma.members(), &theorem, name))
    }

    pub fn verify(&mut self, path: &Path) -> Result<(), Halt> {
        self.console.resume();
        self.console.working_on("verify");
        let file = self.read(path, Content::Json)?;
        let Verified { store, gamma, theorem } = self.checked(&file, None)?;
        if self.console.is_quiet {
            return Ok(());
        }
        let declarations = declaration::commands(&store);
        let claim = Claim::of(Speller::plain(&store), &declarations, gamma.members(), &theorem);
        let mut page = self.console.page();
        claim.write(&mut page, Role::Good, "Valid: ");
        if !self.console.is_json {
            return self.console.print(&page.into_text());
        }
        let mut fields = report::claim(&claim, page.style.is_full);
        fields.extend(report::object(
            json!({"ok": true, "command": "verify", "file": file.name, "text": page.into_text()}),
        ));
        self.console.print_json(fields)
    }
}

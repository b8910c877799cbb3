//! `import` and `--verify`.

use std::path::Path;

use serde_json::{Map, Value, json};

use super::{Break, Halt, Manner, Shell, Source};
use crate::language::declaration;
use crate::language::decode::Content;
use crate::language::diagnostic::{Diagnostic, Span};
use crate::language::directive;
use crate::language::speller::Speller;
use crate::session::Outcome;
use crate::view::format::proof::{self, Kind, ProofFile};
use crate::view::format::refutation::{self, RefutationFile};
use crate::view::format::{report, security};
use crate::view::screen::verified::{self, Claim};
use crate::view::screen::{Location, Page, Role};

impl Shell {
    /// Reports what is wrong with a file, for an `import` at `command` or else for `--verify`.
    fn refuse_file(
        &mut self,
        file: &Source,
        command: Option<Location>,
        mut error: Diagnostic,
    ) -> Halt {
        let name = Some(if command.is_some() { "import" } else { "verify" });
        // An error in the file's text points into it.
        let location = if error.place.is_some() { Some(file.at(Span::default())) } else { command };
        if location.is_none() {
            error.message.insert_str(0, &format!("{}: ", file.name));
        }
        self.fail(name, &error.into(), location)
    }

    pub(super) fn import(
        &mut self,
        source: &Source,
        path: &directive::Path,
    ) -> Result<Outcome, Break> {
        let (file, command) =
            (&self.read_named(source, path, Content::Json)?, source.at(path.span));
        let checked = ProofFile::parse(&file.text)
            .and_then(|parsed| proof::verify(&parsed, self.session.budget()));
        let (store, theorem) =
            checked.map_err(|error| self.refuse_file(file, Some(command), error))?;
        let name =
            Path::new(&file.name).file_stem().map(|stem| stem.to_string_lossy().into_owned());
        Ok(self.session.import(&store, &theorem, name)?)
    }

    pub fn verify(&mut self, path: &Path) -> Result<(), Halt> {
        self.start(Some("verify"))?;
        let file = self.read(path, Content::Json)?;
        let checked = match ProofFile::parse(&file.text) {
            Err(_) if Kind::of(&file.text) == Kind::Security => return self.verify_secure(&file),
            Err(_) if Kind::of(&file.text) == Kind::Refutation => RefutationFile::parse(&file.text)
                .and_then(|parsed| refutation::verify(&parsed, self.session.budget()))
                .map(|(store, no)| (store, no.sequent().clone(), None)),
            parsed => parsed.and_then(|parsed| proof::verify(&parsed, self.session.budget())).map(
                |(store, theorem)| {
                    (store, theorem.sequent().clone(), Some(theorem.derivation().size()))
                },
            ),
        };
        let (store, sequent, steps) =
            checked.map_err(|error| self.refuse_file(&file, None, error))?;
        let declarations = &declaration::commands(&store);
        let claim =
            Claim { speller: Speller::plain(&store), declarations, sequent: &sequent, steps };
        let mut page = self.page();
        claim.write(
            &mut page,
            Role::Good,
            if steps.is_some() { "Valid: " } else { "Valid refutation: " },
        );
        let verdict = if steps.is_some() { "derivable" } else { "underivable" };
        self.accept_file(&file, page, verdict, &|is_full| report::claim(&claim, is_full))
    }

    fn verify_secure(&mut self, file: &Source) -> Result<(), Halt> {
        let mut session = self.session.blank();
        let proofs = security::verify(&file.text, &mut session)
            .map_err(|error| self.refuse_file(file, None, error))?;
        let mut page = self.page();
        verified::secured(&mut page, &session.state, &proofs);
        self.accept_file(file, page, "secure", &|is_full| {
            security::report(&session.state, &proofs, is_full)
        })
    }

    fn accept_file(
        &mut self,
        file: &Source,
        page: Page,
        verdict: &str,
        fields: &dyn Fn(bool) -> Map<String, Value>,
    ) -> Result<(), Halt> {
        match self.manner {
            Manner::Quiet => Ok(()),
            Manner::Text => self.print(page.into_text()),
            Manner::Json => {
                let mut fields = fields(page.style.is_full);
                fields.extend(report::object(
                    json!({"ok": true, "command": "verify", "file": file.name, "verdict": verdict, "text": page.into_text()}),
                ));
                self.print(format!("{}\n", Value::Object(fields)))
            }
        }
    }
}

//! Proofs and charts as LaTeX, HTML, SVG, DOT and scripts.

pub mod chart;
pub mod claims;
mod dot;
mod html;
mod latex;
mod outline;
pub mod own;
pub mod script;

use crate::language::diagnostic::Diagnostic;
use crate::language::directive::Format;
use crate::session::{Error, Session};
use crate::view::format;

/// The current derivation in an export format.
pub fn current_proof(session: &mut Session, format: Format) -> Result<String, Error> {
    match format {
        Format::Json => {
            let is_open = session.state.draft().is_some();
            let help = is_open.then(|| "`save` and `export script` keep an open proof".into());
            let picture = session.finished_picture("export json").map_err(|mut error| {
                error.0.diagnostic.help.extend(help);
                error
            })?;
            Ok(format::proof::write(&mut session.state, &picture)?)
        }
        Format::Script => {
            let state = &mut session.state;
            if state.finished().is_none() && state.draft().is_none() && state.derived.is_none() {
                let error = Diagnostic::failed("there is no proof yet");
                return Err(error.help("`save` writes the whole state").into());
            }
            Ok(script::current_proof(state)?)
        }
        Format::Latex { view, is_fragment } => {
            let shown = session.show(view)?;
            Ok(latex::write(&mut session.state, &shown, is_fragment)?)
        }
        Format::Dot => {
            let picture = session.picture()?;
            let natural = session.natural_of(&picture)?;
            Ok(dot::write(&session.state, &picture, &natural)?)
        }
        Format::Html => html::write(session),
        Format::Chart(_) | Format::Security => unreachable!("these are of no derivation"),
        Format::Refutation => {
            let refuted = session.last_refutation()?;
            Ok(format::refutation::write(&session.state.store, &refuted)?)
        }
    }
}

//! Which proofs of `secure` an export is of, and the file that has them.

use super::outline;
use super::script::security::{Sequence, gamma, test_of_model};
use super::script::{self, protocol};
use crate::kernel::security::{Proof, Thesis};
use crate::language::ast::View;
use crate::language::declaration;
use crate::language::definitions::Definitions;
use crate::language::diagnostic::Diagnostic;
use crate::language::directive::Format;
use crate::language::role;
use crate::session::protocol::claim_numbers;
use crate::session::{Current, Error, Session, Speller, State};
use crate::view::format::security::{self, Entry, SecurityFile};

pub struct Export {
    pub text: String,
    /// "the proof of claim 2"
    pub subject: String,
    pub warnings: Vec<String>,
}

/// Whether an export in this format is of proofs of `secure`, as things stand.
pub fn is_meant(state: &State, format: Format) -> bool {
    let has_no_proof = matches!(state.current, Current::None) && state.derived.is_none();
    match format {
        Format::Security => true,
        Format::Refutation | Format::Chart(_) => false,
        _ => state.argument().is_some() || has_no_proof && !state.checks.is_empty(),
    }
}

pub fn write(session: &mut Session, format: Format) -> Result<Export, Error> {
    let instead = match format {
        Format::Json => Some("`export security FILE` writes it as JSON, for `--verify`"),
        Format::Dot => Some(
            "`export html FILE` writes its outline, and `export chart FILE` draws an open case",
        ),
        Format::Latex { view: View::Linear | View::Natural, .. } => {
            Some("`export latex FILE` writes its outline")
        }
        _ => None,
    };
    if let Some(help) = instead {
        let error = "that export is of a derivation, and not of a proof of `secure`";
        return Err(Diagnostic::failed(error).help(help).into());
    }
    if format == Format::Security
        && session.state.open_argument().is_some()
        && let Some(mut error) =
            session.open_goals_error("`export security` needs a finished proof")
    {
        error.0.diagnostic.help.push("`save` and `export script` keep an open proof".into());
        return Err(error);
    }
    let (state, mut warnings) = (&mut session.state, Vec::new());
    let is_claim = |proof: &&Proof| matches!(proof.thesis(), Thesis::Claim(_));
    let current = state.argument().filter(|proof| format != Format::Security || is_claim(proof));
    let proofs = match (&state.current, current) {
        (Current::Arguing(proofs), _) if format == Format::Script => proofs.clone(),
        (_, Some(proof)) => vec![proof.clone()],
        (_, None) => checked(state, &mut warnings)?,
    };
    if !proofs[0].setting().is_under(&state.store) {
        let error = Diagnostic::failed("the declarations have changed since this proof was made");
        return Err(error.help("`undo` those changes, or prove it again").into());
    }
    if !test_of_model(state, &Default::default())(&state.store, &proofs[0]) {
        warnings.push("the roles, the agents or Γ have changed since, and the file is about them as they were.".into());
    }
    let proofs: Vec<&Proof> = proofs.iter().collect();
    let (model, sequence) = (proofs[0].setting().model(), Sequence::of(&proofs));
    let text = match format {
        Format::Script => script::security(state, model, sequence)?,
        Format::Latex { .. } | Format::Html => {
            let document = &outline::Document::of(state, model, &sequence)?;
            match format {
                Format::Latex { is_fragment, .. } => outline::latex(state, document, is_fragment)?,
                _ => outline::html(state, document)?,
            }
        }
        _ => {
            let mut definitions = Definitions::new(Speller::plain(&state.store));
            let speller = definitions.speller;
            let lets = definitions.define(&[gamma(model), &sequence.roots(&state.store)].concat());
            let lines = |own| role::block(speller, own).into_iter().map(|line| line.0).collect();
            let entry =
                |(proof, commands)| Entry { proves: security::shown(speller, proof), commands };
            let assume = |&term| format!("assume {}", definitions.spell(term));
            let proofs = sequence.proofs().zip(sequence.commands(&definitions)?);
            security::write(&SecurityFile {
                declarations: declaration::commands(&state.store),
                definitions: lets,
                agents: protocol::agents(&state.store, model.agents()),
                roles: model.roles().iter().map(|own| lines(own)).collect(),
                assumptions: gamma(model).iter().map(assume).collect(),
                proofs: proofs.map(entry).collect(),
                ..SecurityFile::default()
            })
        }
    };
    let number =
        |proof: &&Proof| if let Thesis::Claim(own) = *proof.thesis() { Some(own) } else { None };
    let subject = match &proofs.iter().filter_map(number).collect::<Vec<_>>()[..] {
        [] => "the proof of the lemma".into(),
        numbers @ [_] => format!("the proof of {}", claim_numbers(numbers)),
        numbers => format!("the proofs of {}", claim_numbers(numbers)),
    };
    Ok(Export { text, subject, warnings })
}

/// The proofs behind the last verdicts, by claim. They are all about the model of the latest.
fn checked(state: &State, warnings: &mut Vec<String>) -> Result<Vec<Proof>, Diagnostic> {
    let Some(latest) = state.checks.values().find_map(|check| check.proof.as_ref()) else {
        let start =
            "`attack 3` proves what it can, and `prove secure 3 claim 1` starts a proof by hand";
        let why = "`show secure` says why the last verdict has no proof";
        let help = if state.checks.is_empty() { start } else { why };
        return Err(Diagnostic::failed("no claim has been proved secure").help(help));
    };
    let (mut proofs, mut unproved, mut older) = (Vec::new(), Vec::new(), Vec::new());
    for number in state.protocol.claims().iter().map(|claim| claim.number) {
        match state.checks.get(&number).map(|check| &check.proof) {
            Some(Some(proof)) if proof.setting().model() == latest.setting().model() => {
                proofs.push(Proof::clone(proof));
            }
            Some(Some(_)) => older.push(number),
            Some(None) => unproved.push(number),
            None => {}
        }
    }
    for (numbers, why) in [(unproved, "the kernel has not checked"), (older, "was for another Γ")]
    {
        warnings.extend((!numbers.is_empty()).then(|| {
            format!("the file leaves out {}, with a `secure` that {why}.", claim_numbers(&numbers))
        }));
    }
    Ok(proofs)
}

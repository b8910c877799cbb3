//! What a file establishes, and all that this rests on.

use super::page::{Line, Page, Role};
use super::protocol::{self, security};
use crate::kernel::model::Model;
use crate::kernel::security::{Proof, Security};
use crate::kernel::{Sequent, Term, Theorem};
use crate::language::diagnostic::counted;
use crate::language::speller::Speller;
use crate::language::{declaration, role};
use crate::session::State;

const SHOWN_ASSUMPTIONS: usize = 20;

/// A file's sequent, with the declarations that give it its meaning.
pub struct Claim<'a> {
    pub speller: Speller<'a>,
    pub declarations: &'a [String],
    pub sequent: &'a Sequent,
    /// The size of the proof. A refutation has none.
    pub steps: Option<u64>,
}

impl<'a> Claim<'a> {
    pub fn of(speller: Speller<'a>, declarations: &'a [String], theorem: &'a Theorem) -> Self {
        let (sequent, steps) = (theorem.sequent(), Some(theorem.derivation().size()));
        Self { speller, declarations, sequent, steps }
    }

    pub fn write(&self, page: &mut Page, role: Role, lead: &str) {
        let Self { speller, declarations, sequent, .. } = *self;
        let gamma: Vec<Term> = sequent.gamma().collect();
        let whole = |&term: &Term| speller.with(&|_| None, |printer| printer.within(term, 60));
        let few: Option<Vec<_>> =
            (gamma.len() <= 6).then(|| gamma.iter().map(whole).collect()).flatten();
        let short = few.map(|terms| terms.join(", ")).filter(|short| short.len() <= 120);
        let left = match &short {
            Some(_) if gamma.is_empty() => "∅".into(),
            Some(short) => format!("`{short}`"),
            None => format!("Γ ({})", counted(gamma.len(), "message")),
        };
        let goal = speller.quoted(sequent.goal());
        let sequent = match self.steps {
            Some(steps) => format!("{left} ⊢ {goal} in {}.", counted(steps, "step")),
            None => format!("{goal} is underivable from {left}."),
        };
        page.lead(role, lead, &sequent);
        if short.is_none() {
            list_gamma(page, speller, gamma);
        }
        list_declarations(page, declarations);
    }
}

fn row(page: &mut Page, text: &str) {
    let indent = 2 + text.len() - text.trim_start().len();
    page.wrap([indent, indent + 4], Line::of(Role::Term, text.trim_start()));
}

fn list_gamma(page: &mut Page, speller: Speller, gamma: Vec<Term>) {
    page.say(if gamma.is_empty() { "Γ is empty." } else { "Γ is" });
    let width = if page.style.is_full { 1 << 20 } else { page.room(2) };
    page.list(gamma, (SHOWN_ASSUMPTIONS, "message"), |page, term| {
        row(page, &speller.brief(term, width))
    });
}

fn list_declarations(page: &mut Page, declarations: &[String]) {
    match declarations.len() {
        0 => page.say("It assumes no declarations."),
        count => page.say(&format!("It assumes {}:", counted(count, "declaration"))),
    }
    declarations.iter().for_each(|command| row(page, command));
}

/// The lines of a model's roles, each claim with its number.
pub fn numbered_roles(speller: Speller, model: &Model) -> Vec<String> {
    let mut numbers = 1..;
    let numbered = |(line, is_claim): (String, bool)| match is_claim {
        true => format!("{line}  # claim {}", numbers.next().unwrap_or(0)),
        false => line,
    };
    model.roles().iter().flat_map(|own| role::block(speller, own)).map(numbered).collect()
}

/// A sentence that names the runs of a proof, if they were given.
pub fn given_runs(speller: Speller, proof: &Proof) -> Option<String> {
    let runs = proof.setting().scope().given.as_ref()?.iter();
    let calls: Vec<_> = runs.map(|run| role::call(speller, &run.0.name, run.1.clone())).collect();
    Some(format!("The runs are `{}`.", calls.join(", ")))
}

/// Proofs of `secure`, all about one model, and then that model.
pub fn secured(page: &mut Page, state: &State, proofs: &[Security]) {
    let (speller, model) = (Speller::plain(&state.store), proofs[0].setting().model());
    for proof in proofs {
        page.lead(Role::Good, "Valid: ", &format!("{}.", security::result(speller, proof)));
        given_runs(speller, proof).iter().for_each(|runs| page.say(runs));
    }
    page.say("The proofs do not show that any run gets as far as its claim; `attack` tells that.");
    page.say("The roles are");
    numbered_roles(speller, model).iter().for_each(|line| row(page, line));
    protocol::agents(page, state, model.agents());
    list_gamma(page, speller, model.knowledge().to_vec());
    list_declarations(page, &declaration::commands(&state.store));
}

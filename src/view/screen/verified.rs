//! What a file establishes, and all that this rests on.

use super::page::{Line, Page, Role};
use crate::kernel::term::Term;
use crate::kernel::{Sequent, Theorem};
use crate::language::diagnostic::counted;
use crate::language::speller::Speller;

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
        Self {
            speller,
            declarations,
            sequent: theorem.sequent(),
            steps: Some(theorem.derivation().size()),
        }
    }

    pub fn write(&self, page: &mut Page, role: Role, lead: &str) {
        let Self { speller, declarations, sequent, .. } = *self;
        let gamma: Vec<Term> = sequent.gamma().collect();
        let whole = |&term: &Term| speller.with(&|_| None, |printer| printer.within(term, 60));
        let short = gamma
            .iter()
            .take(7)
            .map(whole)
            .collect::<Option<Vec<_>>>()
            .map(|terms| terms.join(", "));
        let short = short.filter(|short| gamma.len() <= 6 && short.len() <= 120);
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
        let row = |page: &mut Page, text: &str| page.wrap([2, 6], Line::of(Role::Term, text));
        if short.is_none() {
            page.say("Γ is");
            let width = if page.style.is_full { 1 << 20 } else { page.room(2) };
            page.list(gamma, (SHOWN_ASSUMPTIONS, "message"), |page, term| {
                row(page, &speller.brief(term, width))
            });
        }
        match declarations.len() {
            0 => page.say("It assumes no declarations."),
            count => page.say(&format!("It assumes {}:", counted(count, "declaration"))),
        }
        declarations.iter().for_each(|command| row(page, command));
    }
}

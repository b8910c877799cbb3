//! Outcomes and errors as text for a terminal.

pub mod answer;
mod declarations;
mod error;
pub mod goals;
pub mod help;
mod page;
pub mod proof;
pub mod protocol;
pub mod reason;
mod reduction;
pub mod refutation;
mod tree;
pub mod verified;

pub use answer::Recipe;
pub use error::{Location, error_report, warning_report};
pub use page::{Line, Page, Role, Style, paint, sanitized};

use crate::language::diagnostic::counted;
use crate::session::{Error, Outcome, Owner, State};
use protocol::{runs, security, verdicts};

/// The text for an outcome of the latest command. A picture may add terms to the store.
pub fn outcome(page: &mut Page, state: &mut State, outcome: &Outcome) -> Result<(), Error> {
    let speller = state.speller();
    match outcome {
        Outcome::Silent => {}
        Outcome::Text(text) => page.push_raw(text),
        Outcome::Note(note) => page.say(note),
        Outcome::Declared(declarations) => {
            for (declaration, is_new) in declarations {
                declarations::declared(page, &state.store, declaration, *is_new);
            }
        }
        Outcome::Declarations => declarations::list(page, speller),
        Outcome::Abbreviated { name, value } => {
            let name = state.store.name_text(*name).unwrap_or_default();
            let text = speller.opened(*value, page.room(name.len() + 3));
            page.push(Line::of(Role::Term, format!("{name} = {text}")));
        }
        Outcome::Assumed { members, public_cipher, goals } => {
            goals::assumed(page, speller, members, *public_cipher);
            if state.own_gamma.is_some() {
                page.say("The open proof gains that too, under a number of its own.");
            }
            goals.iter().for_each(|report| goals::report(page, state, report));
        }
        Outcome::Forgot(members) => page.list(members, (8, "message"), |page, member| {
            page.say(&format!("Forgot @{}, {}.", member.number, speller.quoted(member.term)))
        }),
        Outcome::NormalForm(term) => answer::normal_form(page, speller, *term),
        Outcome::Asserted { goals, is_derivable, .. } => {
            let verdict = if *is_derivable { "derivable" } else { "underivable" };
            page.list(goals, (20, "term"), |page, &goal| {
                page.lead(Role::Good, "Holds: ", &format!("{} is {verdict}.", speller.quoted(goal)))
            });
        }
        Outcome::Derivable { theorem, recipe } => {
            let goal = speller.quoted(theorem.goal());
            page.lead(Role::Good, "Yes: ", &format!("{goal} is derivable. The recipe:"));
            Recipe::over_gamma(state, *recipe).write(page);
        }
        Outcome::Underivable { goal, reason, grounds } => {
            page.lead(Role::Bad, "No: ", &format!("{} is underivable.", speller.quoted(*goal)));
            reason::write(page, state, Owner::Session, reason);
            refutation::grounds(page, speller, grounds);
        }
        Outcome::Refuted(refuted) => refutation::write(page, state, refuted),
        Outcome::Knowledge(knowledge) => answer::knowledge(page, state, knowledge)?,
        Outcome::Leaks { goal, leaks } => answer::leaks(page, speller, *goal, leaks),
        Outcome::Goals(report) => goals::report(page, state, report),
        Outcome::Hints { goal, hints } => goals::hints(page, state, goal, hints)?,
        Outcome::Proofs => proof::list(page, state),
        Outcome::Imported { declarations, added } => {
            if let Some((name, proof)) = state.proofs.last() {
                let claim = verified::Claim::of(speller, declarations, &proof.theorem);
                claim.write(page, Role::Plain, &format!("Imported {name}: "));
            }
            if *added > 0 {
                let gain = counted(*added, "declaration");
                page.say(&format!("This session gains {gain} from it."));
            }
        }
        Outcome::Tree(picture) => proof::sequents(page, state, picture, None)?,
        Outcome::Linear(picture, was_changed) => {
            let copy = "; the proof is not normal, so this is from a normalized copy";
            proof::sequents(page, state, picture, Some(if *was_changed { copy } else { "" }))?
        }
        Outcome::Natural(picture, natural) => proof::natural(page, state, picture, natural)?,
        Outcome::Recipe(picture, recipe) => proof::recipe(page, state, picture, *recipe),
        Outcome::Installed { roles, cleared, narrated } => {
            roles.iter().for_each(|&position| protocol::declared(page, state, position));
            narrated.iter().for_each(|narrated| protocol::translated(page, state, narrated));
            protocol::ended(page, *cleared);
        }
        Outcome::Agents { agents, cleared } => {
            protocol::agents(page, state, agents);
            protocol::ended(page, *cleared);
        }
        Outcome::Roles => protocol::blocks(page, state),
        Outcome::Verdicts { report, is_assertion: true } => verdicts::held(page, state, report),
        Outcome::Verdicts { report, .. } => verdicts::write(page, state, report),
        Outcome::Moved { proof, from, assumed, broken } => {
            proof.iter().try_for_each(|proof| self::outcome(page, state, proof))?;
            runs::moved(page, state, *from, assumed, broken)?
        }
        Outcome::Replayed(story) => runs::replayed(page, state, story),
        Outcome::NoRuns => page.say(
            "No run has started. `start` begins one, and `replay` plays an attack that was found.",
        ),
        Outcome::Runs(story) => runs::list(page, state, story)?,
        Outcome::Chart(story) => protocol::chart::write(page, state.speller(), story),
        Outcome::Attack(attack) => verdicts::attack(page, state, attack),
        Outcome::Cases(cases) => security::cases(page, state, cases)?,
        Outcome::Case(proof, position) => security::chart(page, state, proof, *position)?,
        Outcome::Steps(splits) => security::hints(page, state, splits),
        Outcome::Argument(proof) => security::argument(page, state, proof)?,
        Outcome::Secured(name, proof) => {
            page.say(&format!("Proved `{name}`: {}.", security::result(speller, proof)))
        }
        Outcome::Broken(story) => runs::broken(page, state, story, true),
        Outcome::Cuts(cuts) => reduction::cuts(page, state, cuts)?,
        Outcome::Transformed(done) => reduction::transformed(page, state, done)?,
        Outcome::Translated { size_before, after } => {
            reduction::translated(page, state, *size_before, after)?
        }
    }
    use Outcome::{Derivable, Knowledge, Leaks, Refuted, Underivable};
    if let Derivable { .. } | Underivable { .. } | Refuted(_) | Knowledge(_) | Leaks { .. } =
        outcome
        && state.own_gamma.is_some()
    {
        page.lead(Role::Warning, "Note: ", "this is about the messages from `assume`. The open proof has a Γ and numbers of its own; `auto` asks about that.");
    }
    page.finish();
    Ok(())
}

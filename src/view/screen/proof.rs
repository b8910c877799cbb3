//! `show` and `proofs`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::answer::Recipe;
use super::goals::all_members;
use super::page::{Line, Page, Role};
use super::protocol::security;
use super::tree::{Artist, ELISION};
use crate::kernel::natural::Natural;
use crate::kernel::{Result, Term};
use crate::language::diagnostic::{clip, listed};
use crate::session::{Current, Picture, State};
use crate::view::drawing::caption::{combines_theories, status, summary, title};
use crate::view::drawing::figure::{Drawing, Figure, Over, pi};
use crate::view::drawing::names::Names;

const SHOWN_STEPS: usize = 200;
const SHOWN_DEFINITIONS: usize = 8;

/// What the names in a figure stand for, unless the list of Γ has said it.
fn definitions(page: &mut Page, state: &State, picture: &Picture, figure: &Figure) {
    let speller = state.speller();
    if state.abbreviations.iter().next().is_none() {
        return;
    }
    let members: FxHashSet<Term> = picture.members.terms().collect();
    let shown = figure.terms().chain(figure.nodes.iter().filter_map(|node| node.term));
    let parts = state.store.subterms(shown, |term| speller.abbreviation(term).is_none());
    let named: Vec<_> = (parts.into_iter().filter(|term| !members.contains(term)))
        .filter_map(|term| Some((speller.abbreviation(term)?, term)))
        .collect();
    let (most, width) = (page.most(SHOWN_DEFINITIONS), page.room(8));
    let texts: Vec<_> = (named.iter().take(most))
        .map(|(name, term)| format!("{} = {}", clip(name, 40), speller.opened(*term, width)))
        .collect();
    if !texts.is_empty() {
        let lead = Line::of(Role::Plain, "where ");
        page.hang(lead, Line::spaces(6), Line::of(Role::Term, texts.join("; ")));
    }
    page.left_out(named.len() - texts.len(), "name");
}

/// `derive` leaves the current proof as it is, which may come as a surprise.
fn note_derived(page: &mut Page, state: &State, picture: &Picture) {
    let Some(derived) = state.derived.as_ref().filter(|_| state.finished().is_some()) else {
        return;
    };
    let [own, other] = [&picture.members, &derived.members].map(|members| members.next_number());
    let may_be_later = other > own || (other == own && picture.name.is_some());
    if may_be_later && derived.theorem.goal() != picture.goal {
        let goal = state.speller().named(derived.theorem.goal(), 40);
        let note = format!(
            "this is the current proof. For that of the last `derive`, type `goal {goal}; auto; show`."
        );
        page.lead(Role::Warning, "Note: ", &note);
    }
}

fn heading(page: &mut Page, state: &State, picture: &Picture, figure: &Figure, about: &str) {
    let about = Line::prose(&format!(": {about}."));
    page.wrap([0, 2], Line::of(Role::Heading, title(picture)).then(about));
    note_derived(page, state, picture);
    page.say(if picture.members.iter().next().is_none() { "Γ is empty." } else { "Γ is" });
    all_members(page, state.speller(), picture.members.iter(), false);
    definitions(page, state, picture, figure);
    page.blank();
}

fn legend(page: &mut Page, figure: &Figure, is_elided: bool) {
    let mut notes = Vec::from_iter(is_elided.then_some(ELISION));
    if figure.nodes.iter().any(|node| node.over == Over::Witness) {
        notes.push("⊩ holds by right rules and id; [M] is a member of the left side.");
    } else if figure.nodes.iter().any(|node| node.context.is_some()) {
        notes.push("[M] is a hole, filled from the left side.");
    }
    if figure.nodes.iter().any(|node| node.is_misplaced) {
        notes.push("(!) is a left rule above a right rule or a left premise, which a normal derivation does not have.");
    }
    if !notes.is_empty() {
        page.blank();
        page.wrap([0, 0], Line::of(Role::Faint, notes.join(" ")));
    }
}

/// The tree; or the derivation in the `linear` system, with a remark on it.
pub fn sequents(
    page: &mut Page,
    state: &mut State,
    picture: &Picture,
    linear: Option<&str>,
) -> Result<()> {
    let system = if combines_theories(state) { "ℒ𝒟" } else { "ℒ" };
    let about = match linear {
        Some(remark) => format!("in the linear system {system}, conclusion first{remark}"),
        None => summary(picture),
    };
    let is_linear = linear.is_some();
    let most_nodes = Some(page.most(SHOWN_STEPS));
    let drawing = Drawing { is_linear, most_nodes, ..Drawing::default() };
    let figure = &Figure::of(&mut state.store, picture, drawing)?;
    heading(page, state, picture, figure, &about);
    let names = &Names::new(state.speller(), &picture.members);
    let artist = Artist { names, figure, reference: pi };
    let all = 0..figure.nodes.len();
    let is_elided = if is_linear { artist.outline(page, all, false) } else { artist.draw(page, 0) };
    page.left_out(figure.left_out as usize, "step");
    legend(page, figure, is_elided);
    Ok(())
}

pub fn natural(
    page: &mut Page,
    state: &mut State,
    picture: &Picture,
    natural: &Natural,
) -> Result<()> {
    let figure = Figure::natural(&mut state.store, natural, page.most(SHOWN_STEPS))?;
    heading(page, state, picture, &figure, "in the natural deduction system 𝒩");
    let names = &Names::new(state.speller(), &picture.members);
    let artist = Artist { names, figure: &figure, reference: |number| format!("lemma {number}") };
    for (index, &(number, root)) in figure.roots.iter().enumerate() {
        if index > 0 {
            page.blank();
        }
        if number.is_some() || index > 0 {
            let heading = number.map_or("Then".into(), |number| format!("Lemma {number}"));
            page.push(Line::of(Role::Heading, heading));
        }
        artist.draw(page, root);
    }
    page.left_out(figure.left_out as usize, "step");
    Ok(())
}

pub fn recipe_over(state: &State, picture: &Picture, recipe: Term) -> Recipe {
    let members: FxHashMap<_, _> = picture.members.iter().map(|own| (own.term, own)).collect();
    Recipe::new(state.speller(), recipe, &|term| Some(members.get(&term)?.reference()))
}

pub fn recipe(page: &mut Page, state: &State, picture: &Picture, recipe: Term) {
    let open = if picture.open_goals > 0 { ", in which `?[M]` is an open goal" } else { "" };
    let goal = Names::new(state.speller(), &picture.members).quoted(picture.goal);
    heading(page, state, picture, &Figure::default(), &format!("the recipe for {goal}{open}"));
    recipe_over(state, picture, recipe).write(page);
}

pub fn list(page: &mut Page, state: &State) {
    if state.proofs.is_empty() && state.arguments.is_empty() {
        page.say("There is no finished proof yet.");
    }
    page.list(state.proofs.iter().enumerate(), (50, "proof"), |page, (index, (name, proof))| {
        let is_current = state.finished() == Some(index);
        let mark = match state.current {
            Current::Complete if is_current => " (current; `qed` names it)",
            _ if is_current => " (current)",
            _ => "",
        };
        let goal = Names::new(state.speller(), &proof.members).quoted(proof.theorem.goal());
        let mut about = format!(": Γ ⊢ {goal}; {}", status(proof.theorem.derivation()));
        let commands: Vec<_> = proof.transformations.iter().map(|own| format!("`{own}`")).collect();
        if !commands.is_empty() {
            about += &format!("; transformed by {}", listed(&commands, "and"));
        }
        page.wrap([2, 6], Line::of(Role::Code, name).then(Line::prose(&(about + mark))));
    });
    page.list(&state.arguments, (50, "proof"), |page, (name, proof)| {
        let about = Line::prose(&format!(": {}", security::result(state.speller(), proof)));
        page.wrap([2, 6], Line::of(Role::Code, name).then(about));
    });
    if let Some(proof) = state.open_argument() {
        page.say(&format!("A proof of {}, is open.", security::subject(state.speller(), proof)));
    }
    if let Some(draft) = state.draft() {
        page.say(&format!("A proof of {} is open.", state.speller().quoted(draft.goal)));
    }
}

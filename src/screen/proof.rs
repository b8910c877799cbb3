//! `show` and `proofs`.

use rustc_hash::FxHashMap;

use super::answer::Recipe;
use super::goals::member_rows;
use super::page::{Line, Page, Role};
use super::tree::{Artist, ELISION, pi};
use crate::diagnostic::{counted, listed};
use crate::export::caption::{linear_system, standing, summary, title};
use crate::export::figure::{Drawing, Figure, Over};
use crate::export::names::Names;
use crate::kernel::natural::Natural;
use crate::limits::Stop;
use crate::session::{Current, Member, Picture, State};
use crate::term::Term;

const SHOWN_STEPS: usize = 200;

fn heading(page: &mut Page, state: &State, picture: &Picture, about: &str) {
    page.hang(
        Line::default(),
        Line::spaces(2),
        Line::of(Role::Heading, title(picture)).then(Line::prose(&format!(": {about}."))),
    );
    let count = picture.members.iter().count();
    page.push(Line::of(Role::Plain, if count == 0 { "Γ is empty." } else { "Γ is" }));
    member_rows(page, state.speller(), picture.members.iter().map(|member| (member, false)), count);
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
        page.hang(Line::default(), Line::default(), Line::of(Role::Faint, notes.join(" ")));
    }
}

pub fn tree(page: &mut Page, state: &mut State, picture: &Picture) -> Result<(), Stop> {
    let drawing = Drawing { most_nodes: Some(page.most(SHOWN_STEPS)), ..Drawing::default() };
    let figure = Figure::of(&mut state.store, picture, drawing)?;
    heading(page, state, picture, &summary(picture));
    let names = &Names::new(state.speller(), &picture.members);
    let is_elided = Artist { names, figure: &figure, reference: pi }.draw(page, 0);
    page.left_out(figure.left_out as usize, "step");
    legend(page, &figure, is_elided);
    Ok(())
}

pub fn linear(
    page: &mut Page,
    state: &mut State,
    picture: &Picture,
    was_changed: bool,
) -> Result<(), Stop> {
    let drawing =
        Drawing { is_linear: true, most_nodes: Some(page.most(SHOWN_STEPS)), ..Drawing::default() };
    let figure = Figure::of(&mut state.store, picture, drawing)?;
    let source = if was_changed {
        "; the proof is not normal, so this is from a normalized copy"
    } else {
        ""
    };
    heading(
        page,
        state,
        picture,
        &format!("in the linear system {}, conclusion first{source}", linear_system(state)),
    );
    let names = &Names::new(state.speller(), &picture.members);
    let is_elided =
        Artist { names, figure: &figure, reference: pi }.outline(page, 0..figure.nodes.len());
    page.left_out(figure.left_out as usize, "step");
    legend(page, &figure, is_elided);
    Ok(())
}

pub fn natural(
    page: &mut Page,
    state: &mut State,
    picture: &Picture,
    natural: &Natural,
) -> Result<(), Stop> {
    let figure = Figure::natural(&mut state.store, natural, page.most(SHOWN_STEPS))?;
    heading(page, state, picture, "in the natural deduction system 𝒩");
    let artist = Artist {
        names: &Names::new(state.speller(), &picture.members),
        figure: &figure,
        reference: |number| format!("lemma {number}"),
    };
    for (index, &(number, root)) in figure.roots.iter().enumerate() {
        if index > 0 {
            page.blank();
        }
        if number.is_some() || index > 0 {
            page.push(Line::of(
                Role::Heading,
                number.map_or("Then".into(), |number| format!("Lemma {number}")),
            ));
        }
        artist.draw(page, root);
    }
    page.left_out(figure.left_out as usize, "step");
    Ok(())
}

pub fn recipe_over(state: &State, picture: &Picture, recipe: Term) -> Recipe {
    let members: FxHashMap<Term, &Member> =
        picture.members.iter().map(|member| (member.term, member)).collect();
    Recipe::new(state.speller(), recipe, &|term| {
        members.get(&term).map(|member| member.reference())
    })
}

pub fn recipe(page: &mut Page, state: &State, picture: &Picture, recipe: Term) {
    let open = if picture.open_goals > 0 { ", in which `?[M]` is an open goal" } else { "" };
    heading(
        page,
        state,
        picture,
        &format!(
            "the recipe for {}{open}",
            Names::new(state.speller(), &picture.members).quoted(picture.goal)
        ),
    );
    recipe_over(state, picture, recipe).write(page);
}

pub fn list(page: &mut Page, state: &State) {
    if state.proofs.is_empty() {
        page.say("There is no finished proof yet.");
    }
    for (index, (name, proof)) in state.proofs.iter().enumerate().take(page.most(50)) {
        let derivation = proof.theorem.derivation();
        let is_current = state.finished() == Some(index);
        let mark = match state.current {
            Current::Complete if is_current => " (current; `qed` names it)",
            _ if is_current => " (current)",
            _ => "",
        };
        let goal = Names::new(state.speller(), &proof.members).quoted(proof.theorem.goal());
        let commands: Vec<_> =
            proof.transformations.iter().map(|command| format!("`{command}`")).collect();
        let history = if commands.is_empty() {
            String::new()
        } else {
            format!("; transformed by {}", listed(&commands, "and"))
        };
        let about = format!(
            ": Γ ⊢ {goal}; {}; {}{history}{mark}",
            counted(derivation.size(), "step"),
            standing(derivation)
        );
        page.hang(
            Line::spaces(2),
            Line::spaces(6),
            Line::of(Role::Code, name).then(Line::prose(&about)),
        );
    }
    page.left_out(state.proofs.len().saturating_sub(page.most(50)), "proof");
    if let Some(draft) = state.draft() {
        page.say(&format!("A proof of {} is open.", state.speller().quoted(draft.goal)));
    }
}

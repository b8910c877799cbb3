//! One self-contained page that plays a chart a row at a time, with the intruder's derivations.

use serde::Serialize;

use super::svg;
use crate::kernel::{Gamma, Result, Store, Term};
use crate::protocol::story::{Proved, Story};
use crate::session::{Member, Members, State};
use crate::view::drawing::chart::phrase::Phrase;
use crate::view::drawing::chart::spelling::Spelling;
use crate::view::drawing::chart::{Chart, Kind, Row, ingredients};
use crate::view::drawing::figure::{Drawing, Figure};
use crate::view::drawing::typeset::Typeset;
use crate::view::export::html::slides::{self, Deck};
use crate::view::export::html::{Data, STYLE, TREE_SCRIPT, embedded};

#[derive(Serialize)]
struct Step {
    caption: Vec<String>,
    proof: Option<Proof>,
}

/// A derivation, and the members of Γ that it draws on, each with its label if it has one.
#[derive(Serialize)]
struct Proof {
    rows: Vec<slides::Row>,
    uses: Vec<(Option<String>, usize)>,
}

/// A case of a proof has no `story`, as it has not been played.
pub fn write(
    state: &mut State,
    chart: &Chart,
    title: String,
    story: Option<&Story>,
) -> Result<String> {
    let members = &story.map(|story| members(state, story)).unwrap_or_default();
    let deck = Deck::new(members);
    let mut proofs = Vec::new();
    for row in &chart.rows {
        let proof = row.proof.map(|proof| Proof::of(&mut state.store, &deck, chart, proof));
        proofs.push(proof.transpose()?);
    }
    let (speller, typeset) = (state.speller(), Typeset::default());
    let spelling = Spelling::new(chart, speller, &typeset);
    let picture = svg::write(chart, &spelling, &typeset)?;
    let mut sentences = chart.sentences.iter().filter(|_| story.is_some());
    let step = |(row, proof): (&Row, _)| {
        let sentence = (row.kind == Kind::Broken).then(|| sentences.next()).flatten();
        let lead = [caption(row, story.is_none())];
        let phrases = sentence.into_iter().chain(&lead).chain(&row.notes);
        Step { caption: phrases.map(|phrase| spelling.text(phrase)).collect(), proof }
    };
    let steps: Vec<Step> = chart.rows.iter().zip(proofs).map(step).collect();
    Ok(format!(
        include_str!("page.html"),
        style = [STYLE, include_str!("page.css")].concat(),
        picture = picture,
        data = embedded(&Data::new(speller, members, title, deck)?),
        steps = embedded(&steps),
        script = [TREE_SCRIPT, include_str!("player.js")].concat(),
    ))
}

/// The story's Γ, with the numbers and labels that the session has for its members.
fn members(state: &State, story: &Story) -> Members {
    let mut unused = state.gamma.members().next_number()..;
    let member = |&term: &Term| {
        let own = state.gamma.find(term).cloned();
        let own = own.unwrap_or_else(|| Member::new(term, unused.next().unwrap_or_default()));
        Member { label: story.labels.get(&term).cloned().map(Into::into).or(own.label), ..own }
    };
    story.gamma.iter().map(member).collect()
}

fn caption(row: &Row, is_case: bool) -> Phrase {
    let run = row.run + 1;
    let lead = match row.kind {
        Kind::Sent => format!("Run {run} sends "),
        Kind::Forwarded { .. } | Kind::Forged => format!("Run {run} receives "),
        Kind::Recorded | Kind::Broken if is_case => format!("Run {run} "),
        Kind::Recorded | Kind::Broken => format!("In run {run}, "),
        Kind::Revealed => "The intruder is given what is ".into(),
    };
    Phrase::of(&lead).then(row.text.clone())
}

impl Proof {
    fn of(store: &mut Store, deck: &Deck, chart: &Chart, proof: &Proved) -> Result<Self> {
        let used = ingredients(store, proof.recipe);
        let gamma = &mut Gamma::of(proof.theorem.sequent().gamma());
        let (goal, derivation) = (proof.theorem.goal(), proof.theorem.derivation());
        let figure = Figure::sequents(store, gamma, goal, derivation, Drawing::default())?;
        let uses = used.iter().map(|term| (chart.labels.get(term).cloned(), deck.number(*term)));
        Ok(Self { uses: uses.collect(), rows: deck.rows(&figure) })
    }
}

//! One self-contained page that plays a chart a row at a time, with the intruder's derivations.

use serde::Serialize;

use super::svg;
use crate::kernel::Gamma;
use crate::kernel::limits::Stop;
use crate::kernel::term::Store;
use crate::session::State;
use crate::session::protocol::{Proved, Story};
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

pub fn write(state: &mut State, story: &Story, chart: &Chart) -> Result<String, Stop> {
    let deck = Deck::new(&story.members);
    let mut proofs = Vec::new();
    for row in &chart.rows {
        let proof = row.proof.map(|proof| Proof::of(&mut state.store, &deck, chart, proof));
        proofs.push(proof.transpose()?);
    }
    let (speller, typeset) = (state.speller(), Typeset::default());
    let spelling = Spelling::new(chart, speller, &typeset);
    let picture = svg::write(chart, &spelling, &typeset)?;
    let mut sentences = chart.sentences.iter();
    let step = |(row, proof): (&Row, _)| {
        let sentence = (row.kind == Kind::Broken).then(|| sentences.next()).flatten();
        let lead = [caption(row)];
        let phrases = sentence.into_iter().chain(&lead).chain(&row.notes);
        Step { caption: phrases.map(|phrase| spelling.text(phrase)).collect(), proof }
    };
    let steps: Vec<Step> = chart.rows.iter().zip(proofs).map(step).collect();
    let title = match &story.broken[..] {
        [only] => format!("An attack on claim {}", only.claim.number),
        _ => "The runs so far".into(),
    };
    Ok(format!(
        include_str!("page.html"),
        style = [STYLE, include_str!("page.css")].concat(),
        picture = picture,
        data = embedded(&Data::new(speller, &story.members, title, deck)?),
        steps = embedded(&steps),
        script = [TREE_SCRIPT, include_str!("player.js")].concat(),
    ))
}

fn caption(row: &Row) -> Phrase {
    let run = row.run + 1;
    let lead = match row.kind {
        Kind::Sent => format!("Run {run} sends "),
        Kind::Forwarded { .. } | Kind::Forged => format!("Run {run} receives "),
        Kind::Recorded | Kind::Broken => format!("In run {run}, "),
        Kind::Revealed => "The intruder is given what is ".into(),
    };
    Phrase::of(&lead).then(row.text.clone())
}

impl Proof {
    fn of(store: &mut Store, deck: &Deck, chart: &Chart, proof: &Proved) -> Result<Self, Stop> {
        let used = ingredients(store, proof.recipe);
        // What is revealed at the end is in no Γ but this derivation's.
        let gamma = &mut Gamma::of(proof.members.terms().chain(used.iter().copied()));
        let (goal, derivation) = (proof.theorem.goal(), proof.theorem.derivation());
        let figure = Figure::sequents(store, gamma, goal, derivation, Drawing::default())?;
        let uses = used.iter().map(|term| (chart.labels.get(term).cloned(), deck.number(*term)));
        Ok(Self { uses: uses.collect(), rows: deck.rows(&figure) })
    }
}

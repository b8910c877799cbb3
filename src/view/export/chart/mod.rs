//! A message chart as a file.

mod html;
pub(super) mod latex;
pub(super) mod svg;

use crate::kernel::security::Proof;
use crate::language::diagnostic::Diagnostic;
use crate::language::directive::Medium;
use crate::protocol::story::Story;
use crate::session::{Error, State};
use crate::view::drawing::chart::spelling::Spelling;
use crate::view::drawing::chart::{Chart, Side};
use crate::view::drawing::security;
use crate::view::drawing::typeset::Typeset;

/// The places of the lanes, and that of the intruder, who has a `gap` on either side.
fn places(chart: &Chart, [first, pitch, gap]: [usize; 3]) -> (Vec<usize>, usize) {
    let lane =
        |run| first + run * pitch + if chart.side(run) == Side::Left { 0 } else { 2 * gap - pitch };
    ((0..chart.lanes.len()).map(lane).collect(), lane(chart.left_lanes() - 1) + gap)
}

/// The text of the file, for runs that have been played.
pub fn write(state: &mut State, story: &Story, medium: Medium) -> Result<String, Error> {
    let title = match &story.broken[..] {
        [only] => format!("An attack on claim {}", only.claim.number),
        _ => "The runs so far".into(),
    };
    draw(state, &Chart::of(&state.store, story), medium, title, Some(story))
}

/// The same for an open case of a proof of `secure`.
pub fn write_case(
    state: &mut State,
    (proof, position): (&Proof, usize),
    medium: Medium,
) -> Result<String, Error> {
    let case = proof.open().iter().nth(position).filter(|case| !case.runs.is_empty());
    let case = case.ok_or_else(|| {
        Diagnostic::failed("this case has no run to draw").help("`goals` tells it in words")
    })?;
    let chart = security::story::Story::of(&mut state.store, proof, case)?.chart();
    let title = format!("Case {} of {}", position + 1, proof.open().len());
    draw(state, &chart, medium, title, None)
}

/// Only a page has a title, and the derivations of a story.
fn draw(
    state: &mut State,
    chart: &Chart,
    medium: Medium,
    title: String,
    story: Option<&Story>,
) -> Result<String, Error> {
    let typeset = &Typeset::default();
    Ok(match medium {
        Medium::Svg => svg::write(chart, &Spelling::new(chart, state.speller(), typeset), typeset)?,
        Medium::Latex => latex::write(chart, state.speller())?,
        Medium::Html => html::write(state, chart, title, story)?,
    })
}

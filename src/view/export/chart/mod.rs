//! A message chart as a file.

mod html;
mod latex;
mod svg;

use crate::language::directive::Medium;
use crate::protocol::story::Story;
use crate::session::{Error, State};
use crate::view::drawing::chart::Chart;
use crate::view::drawing::chart::spelling::Spelling;
use crate::view::drawing::typeset::Typeset;

/// The text of a chart's file.
pub fn write(state: &mut State, story: &Story, medium: Medium) -> Result<String, Error> {
    let (chart, typeset) = (&Chart::of(&state.store, story), &Typeset::default());
    Ok(match medium {
        Medium::Svg => svg::write(chart, &Spelling::new(chart, state.speller(), typeset), typeset)?,
        Medium::Latex => latex::write(chart, state.speller())?,
        Medium::Html => html::write(state, story, chart)?,
    })
}

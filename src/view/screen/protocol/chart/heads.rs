//! The heads of a chart's lanes. Where a side has several, they step down towards the intruder.

use unicode_width::UnicodeWidthStr;

use super::lanes::Lanes;
use super::shown;
use crate::view::drawing::chart::phrase::folded;
use crate::view::drawing::chart::spelling::Spelling;
use crate::view::drawing::chart::{Chart, Side};
use crate::view::screen::page::{Line, Page, Role, abreast};

const INTRUDER: &str = "intruder";
/// What a head leaves free before the intruder's lane, for that name.
const CLEARANCE: usize = INTRUDER.len() / 2 + 1;
const SHOWN_RUNS: usize = 24;

/// A lane's title, and what its run believes.
pub type Head = [String; 2];

pub fn texts(page: &mut Page, chart: &Chart, spelling: &Spelling) -> Vec<Head> {
    let mut text = |phrase| shown(page, &spelling.text(phrase));
    chart.lanes.iter().map(|lane| [text(&lane.title), text(&lane.belief)]).collect()
}

/// The gap in which the heads of a side would need no folding.
pub fn need(chart: &Chart, heads: &[Head], side: Side) -> usize {
    let own = heads.iter().enumerate().filter(|&(run, _)| chart.side(run) == side);
    own.flat_map(|(_, head)| head).map(|text| text.width() + CLEARANCE).max().unwrap_or(0)
}

pub fn write(page: &mut Page, lanes: &Lanes, heads: &[Head]) {
    let name = || Line::of(Role::Warning, INTRUDER);
    let before_name = lanes.width(Side::Left) - INTRUDER.len() / 2;
    if lanes.shared.is_some() {
        page.list(heads, (SHOWN_RUNS, "run"), |page, [title, belief]| {
            page.wrap([0, 2], Line::of(Role::Heading, title).and(Role::Term, format!("  {belief}")))
        });
        return page.push(Line::of(Role::Heading, "run").padded(before_name).then(name()));
    }
    let width = lanes.width(Side::Left) + 1 + lanes.width(Side::Right);
    // Both sides end on the last line, where the intruder has its name.
    let mut rows =
        abreast([Side::Left, Side::Right].map(|side| stairs(lanes, heads, side))).peekable();
    while let Some((left, right)) = rows.next() {
        let line = if rows.peek().is_none() { left.padded(before_name).then(name()) } else { left };
        page.push(line.padded(width.saturating_sub(right.width())).then(right));
    }
    page.push(lanes.join(None, None));
}

/// The heads of one side, from the edge inwards, each past the lanes of those before it.
fn stairs(lanes: &Lanes, heads: &[Head], side: Side) -> Vec<Line> {
    let mut lines = Vec::new();
    for depth in 0..lanes.counts[side as usize] {
        let room = lanes.width(side) - depth * lanes.pitch - CLEARANCE;
        let [title, belief] = &heads[lanes.run_at(side, depth)];
        for (role, text) in [(Role::Heading, title), (Role::Term, belief)] {
            for piece in folded(text, [room; 2]).into_iter().filter(|piece| !piece.is_empty()) {
                let lane = format!(" │{}", " ".repeat(lanes.pitch.saturating_sub(2)));
                let outer = lane.repeat(depth);
                lines.push(match side {
                    Side::Left => Line::of(Role::Faint, outer).and(role, piece),
                    Side::Right => Line::of(role, piece)
                        .and(Role::Faint, outer.chars().rev().collect::<String>()),
                });
            }
        }
    }
    lines
}

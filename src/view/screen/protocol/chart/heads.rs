//! The heads of a chart's lanes. Where a side has several, they step down towards the intruder.

use unicode_width::UnicodeWidthStr;

use super::lanes::Lanes;
use super::shown;
use crate::view::drawing::chart::phrase::folded;
use crate::view::drawing::chart::spelling::Spelling;
use crate::view::drawing::chart::{Chart, Side};
use crate::view::screen::page::{Line, Page, Role};

const INTRUDER: &str = "intruder";
/// What a head leaves free before the intruder's lane, for that name.
const CLEARANCE: usize = INTRUDER.len() / 2 + 1;
const SHOWN_RUNS: usize = 24;

/// A lane's title, and what its run believes.
pub type Head = [String; 2];

pub fn texts(page: &mut Page, chart: &Chart, spelling: &Spelling) -> Vec<Head> {
    let lanes = chart.lanes.iter();
    lanes
        .map(|lane| [&lane.title, &lane.belief].map(|own| shown(page, &spelling.text(own))))
        .collect()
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
        list(page, heads);
        return page.push(Line::of(Role::Heading, "run").padded(before_name).then(name()));
    }
    let [left, right] = [Side::Left, Side::Right].map(|side| stairs(lanes, heads, side));
    let height = left.len().max(right.len());
    // Both sides end on the last line, where the intruder has its name.
    let lowered =
        |lines: Vec<Line>| std::iter::repeat_n(Line::default(), height - lines.len()).chain(lines);
    let width = lanes.width(Side::Left) + 1 + lanes.width(Side::Right);
    for (index, (left, right)) in lowered(left).zip(lowered(right)).enumerate() {
        let line = if index + 1 == height { left.padded(before_name).then(name()) } else { left };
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

fn list(page: &mut Page, heads: &[Head]) {
    let most = page.most(SHOWN_RUNS);
    for [title, belief] in heads.iter().take(most) {
        let line = Line::of(Role::Heading, title).and(Role::Term, format!("  {belief}"));
        page.hang(Line::default(), Line::spaces(2), line);
    }
    page.left_out(heads.len().saturating_sub(most), "run");
}

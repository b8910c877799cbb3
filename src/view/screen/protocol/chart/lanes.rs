//! Where the lanes of a chart are, and the lines and arrows between them.

use crate::view::drawing::chart::{Chart, Kind, Side};
use crate::view::screen::page::{Line, Role};

/// The columns between two lanes that are not for text: an arrow's ends.
pub const MARGINS: usize = 6;
/// With less room than this beside the intruder, the runs give up their own lanes.
const LEAST_GAP: usize = 18;
const USUAL_GAP: usize = 30;

pub struct Lanes {
    /// How many lanes each side has, and the columns from its innermost one to the intruder.
    pub counts: [usize; 2],
    gaps: [usize; 2],
    /// The columns from one lane to the next.
    pub pitch: usize,
    /// If all the runs share one lane, the width of the run's number that each row starts with.
    pub shared: Option<usize>,
}

/// One side of a line, and what it makes of the intruder's lane.
pub struct Half {
    line: Line,
    joint: Option<char>,
}

impl Lanes {
    /// Each side gets the gap that it needs, or else its share of the page.
    pub fn new(chart: &Chart, width: usize, needs: [usize; 2]) -> Self {
        let runs = chart.lanes.len();
        let counts = [chart.left_lanes(), runs - chart.left_lanes()];
        let [left, right] = needs.map(|need| need.max(USUAL_GAP));
        // The intruder's name reaches this far past a lane that is the last.
        let overhang = 4;
        let free = |pitch| width.saturating_sub(5 + (runs - 2) * pitch);
        if let Some(pitch) = [3, 2].into_iter().find(|&own| runs > 1 && free(own) >= 2 * LEAST_GAP)
        {
            let (free, most) = (free(pitch), left.max(right));
            let first = left.min((free / 2).max(free.saturating_sub(right)));
            let gaps = if 2 * most <= free { [most; 2] } else { [first, right.min(free - first)] };
            return Self { counts, gaps, pitch, shared: None };
        }
        let shared = (runs > 1).then(|| runs.to_string().len());
        let free = width.saturating_sub(3 + shared.unwrap_or(0) + overhang);
        let gap = left.max(right).min(free).max(MARGINS + 2);
        Self { counts: [1, 0], gaps: [gap, 0], pitch: 1, shared }
    }

    pub fn side(&self, run: usize) -> Side {
        if self.shared.is_some() || run < self.counts[0] { Side::Left } else { Side::Right }
    }

    /// The columns for the text of a run's rows.
    pub fn room(&self, run: usize) -> usize {
        self.gaps[self.side(run) as usize] - MARGINS
    }

    /// The columns of a whole side, up to the intruder's lane.
    pub fn width(&self, side: Side) -> usize {
        let last = self.counts[side as usize].checked_sub(1);
        last.map_or(0, |depth| self.column(depth) + 1 + self.gaps[side as usize])
    }

    /// The run whose lane is so far from the edge of the page. It also takes a run to that depth.
    pub fn run_at(&self, side: Side, depth: usize) -> usize {
        if side == Side::Left { depth } else { self.counts[0] + self.counts[1] - 1 - depth }
    }

    /// The signs of a side from the edge of the page inwards, with nothing but its lanes.
    fn idle(&self, side: Side) -> Vec<(Role, char)> {
        let mut signs = vec![(Role::Plain, ' '); self.width(side)];
        for depth in 0..self.counts[side as usize] {
            signs[self.column(depth)] = (Role::Faint, '│');
        }
        signs
    }

    fn column(&self, depth: usize) -> usize {
        self.shared.unwrap_or(0) + 1 + depth * self.pitch
    }

    /// The first line of a row: its text on an arrow, or after a mark on its run's lane.
    pub fn marked(&self, run: usize, kind: Kind, text: Line) -> Half {
        let side = self.side(run);
        let facing = |left, right| if side == Side::Left { left } else { right };
        let (role, shaft, foot, joint) = match kind {
            Kind::Sent => (Role::Plain, '─', facing('├', '┤'), None),
            Kind::Forwarded { .. } => (Role::Plain, '╌', '│', None),
            Kind::Forged => (Role::Warning, '═', '│', Some(facing('╣', '╠'))),
            Kind::Recorded => (Role::Heading, ' ', '●', None),
            Kind::Broken => (Role::Bad, ' ', '✗', None),
            Kind::Revealed => (Role::Warning, ' ', '│', Some('●')),
        };
        let depth = if self.shared.is_some() { 0 } else { self.run_at(side, run) };
        let (mut signs, column) = (self.idle(side), self.column(depth));
        if foot != '│' {
            signs[column] = (role, foot);
        }
        if kind.is_message() {
            signs[column + 1..].fill((role, shaft));
            match kind {
                Kind::Sent => signs[self.width(side) - 1].1 = facing('▶', '◀'),
                _ => signs[column + 1].1 = facing('◀', '▶'),
            }
        }
        if let Some(width) = self.shared {
            let number = format!("{:>width$}", run + 1);
            signs.splice(..width, number.chars().map(|digit| (Role::Heading, digit)));
        }
        Half { line: self.lettered(side, signs, text), joint }
    }

    pub fn unmarked(&self, side: Side, text: Line) -> Half {
        Half { line: self.lettered(side, self.idle(side), text), joint: None }
    }

    /// A side from left to right, with text over the signs of its gap.
    fn lettered(&self, side: Side, mut signs: Vec<(Role, char)>, text: Line) -> Line {
        let line = |signs: &[(Role, char)]| {
            let runs = signs.chunk_by(|first, second| first.0 == second.0);
            runs.fold(Line::default(), |line, run| {
                line.and(run[0].0, run.iter().map(|sign| sign.1).collect::<String>())
            })
        };
        let gap_start = if side == Side::Left { signs.len() - self.gaps[0] } else { 0 };
        if side == Side::Right {
            signs.reverse();
        }
        if text.width() == 0 {
            return line(&signs);
        }
        let start = gap_start + MARGINS / 2 - 1;
        let end = (start + text.width() + 2).min(signs.len());
        let text = Line::spaces(1).then(text).then(Line::spaces(1));
        line(&signs[..start]).then(text).then(line(&signs[end..]))
    }

    /// A whole line. A side with nothing on it has just its lanes.
    pub fn join(&self, left: Option<Half>, right: Option<Half>) -> Line {
        let [left, right] = [(Side::Left, left), (Side::Right, right)]
            .map(|(side, half)| half.unwrap_or_else(|| self.unmarked(side, Line::default())));
        let joint = left.joint.or(right.joint).unwrap_or('║');
        left.line.and(Role::Warning, joint).then(right.line)
    }
}

//! Inference trees as rows of text. Premises stand as close as their outlines allow.

use std::ops::Range;

use crate::view::screen::page::{Line, Page, Role};

const GAP: usize = 3;
pub const MARGIN: usize = 2;

#[derive(Clone)]
struct Row {
    columns: Range<usize>,
    line: Line,
}

impl Row {
    fn at(start: usize, line: Line) -> Self {
        Self { columns: start..start + line.width(), line }
    }

    /// Keeps the space over a leaf clear, where a neighbour's sequent would look like its premise.
    fn clearance(&self) -> Self {
        Self { columns: self.columns.clone(), line: Line::default() }
    }

    fn shifted(self, by: usize) -> Self {
        Self { columns: self.columns.start + by..self.columns.end + by, ..self }
    }

    fn join(&mut self, right: Self) {
        let left = std::mem::take(&mut self.line).padded(right.columns.start - self.columns.start);
        (self.line, self.columns.end) = (left.then(right.line), right.columns.end);
    }
}

/// The rows from the conclusion up. The last is always a clearance.
#[derive(Clone)]
pub struct Block(Vec<Row>);

impl Block {
    pub fn text(line: Line) -> Self {
        Self::paragraph(vec![line])
    }

    pub fn paragraph(lines: Vec<Line>) -> Self {
        let width = lines.iter().map(Line::width).max().unwrap_or(0);
        let mut rows: Vec<_> =
            lines.into_iter().rev().map(|line| Row::at(0, line.padded(width))).collect();
        rows.extend(rows.last().map(Row::clearance));
        Self(rows)
    }

    /// Premises over a conclusion. With a label there is a bar between them.
    pub fn infer(page: &Page, premises: Vec<Self>, label: Option<Line>, conclusion: Line) -> Self {
        let mut above: Vec<Row> = Vec::new();
        for Self(premise) in premises {
            let pairs = above.iter().zip(&premise);
            let overlaps = pairs
                .map(|(left, right)| (left.columns.end + GAP).saturating_sub(right.columns.start));
            let offset = overlaps.max().unwrap_or(0);
            for (level, row) in premise.into_iter().enumerate() {
                match above.get_mut(level) {
                    Some(left) => left.join(row.shifted(offset)),
                    None => above.push(row.shifted(offset)),
                }
            }
        }
        let span = above.first().map_or(0..0, |row| row.columns.clone());
        let bar = span.len().max(conclusion.width());
        let overhang = (bar - span.len()) / 2;
        let (shift, start) =
            (overhang.saturating_sub(span.start), span.start.saturating_sub(overhang));
        let mut rows = vec![Row::at(start + (bar - conclusion.width()) / 2, conclusion)];
        rows.extend(label.map(|label| {
            let rule = Line::of(Role::Faint, "─".repeat(bar)).and(Role::Plain, " ").then(label);
            Row::at(start, page.spelled(rule))
        }));
        if above.is_empty() {
            rows.extend(rows.last().map(Row::clearance));
        }
        rows.extend(above.into_iter().map(|row| row.shifted(shift)));
        Self(rows)
    }

    pub fn width(&self) -> usize {
        self.0.iter().map(|row| row.columns.end).max().unwrap_or(0)
    }

    /// The lines from the top down, each with the column in which it starts.
    pub fn lines(self) -> impl Iterator<Item = (usize, Line)> {
        self.0.into_iter().rev().skip(1).map(|row| (MARGIN + row.columns.start, row.line))
    }

    pub fn indented(self) -> Vec<Line> {
        self.lines().map(|(start, line)| Line::spaces(start).then(line)).collect()
    }

    pub fn write(self, page: &mut Page) {
        self.indented().into_iter().for_each(|line| page.push(line));
    }
}

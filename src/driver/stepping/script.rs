//! A script, divided into the lines that `next` runs.

use crate::driver::reading;
use crate::driver::source::{Cursor, Source};
use crate::language::Ending;
use crate::language::diagnostic::Span;

pub struct Script {
    pub source: Source,
    /// Each has the commands that share a line of the text, with all the lines that those span.
    lines: Vec<Span>,
}

impl Script {
    pub fn new(source: Source) -> Self {
        let (text, mut lines) = (&source.text, Vec::<Span>::new());
        let mut add = |span: Span| match lines.last_mut() {
            Some(line) if !text[line.end as usize..span.start as usize].contains('\n') => {
                *line = line.to(span)
            }
            _ => lines.push(span),
        };
        let mut position = 0;
        for batch in reading::in_order(text, 0, true) {
            for (statement, after) in batch.statements(text) {
                add(statement.span);
                position = after;
            }
            // A faulty line is reported only when its turn comes.
            if let Ending::Fault(_) = batch.ending {
                let filler = reading::filler(text, position).last();
                let start = filler.map_or(position, |(_, span)| span.end as usize);
                add(Span::new(start, text[..batch.position].trim_end().len().max(start)));
            }
            position = batch.position;
        }
        Self { source, lines }
    }

    pub fn len(&self) -> usize {
        self.lines.len()
    }

    /// Where a line starts, as an editor counts.
    pub fn line_number(&self, index: usize) -> Option<usize> {
        self.lines.get(index).map(|&line| self.source.line_of(line))
    }

    /// The text between a line and the line before it, without empty lines at its start.
    fn preamble(&self, index: usize) -> Span {
        let start = index.checked_sub(1).map_or(0, |before| self.lines[before].end as usize);
        let end = self.lines.get(index).map_or(self.source.text.len(), |line| line.start as usize);
        let gap = &self.source.text[start..end];
        let own = if index == 0 { gap } else { gap.split_once('\n').unwrap_or_default().1 };
        Span::new(end - own.trim_start().len(), end)
    }

    /// The comments that are shown with a line. The last line has the closing ones too.
    pub fn comments(&self, index: usize) -> impl Iterator<Item = &str> {
        let gaps =
            (index..=index + usize::from(index + 1 == self.len())).map(|at| self.preamble(at));
        let lines = gaps.flat_map(|gap| self.source.text[gap.range()].lines());
        lines.map(str::trim).filter(|line| !line.is_empty())
    }

    /// A cursor that shows and runs just one line.
    pub fn cursor(&self, index: usize) -> Cursor {
        let line = self.lines[index];
        let end = (index + 1 < self.len()).then_some(line.end as usize);
        Cursor::over(self.preamble(index).start as usize, line.start as usize, end)
    }
}

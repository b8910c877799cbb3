//! A chart as a picture. Its type is monospaced, so that the width of a text is known.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use crate::kernel::Stop;
use crate::language::lexer::is_unsafe;
use crate::view::drawing::chart::phrase::{Phrase, folded};
use crate::view::drawing::chart::spelling::Spelling;
use crate::view::drawing::chart::{Chart, Kind, Row};
use crate::view::drawing::typeset::Typeset;

/// Sizes in pixels.
const LETTER: usize = 8;
const LINE: usize = 18;
const MARGIN: usize = 16;
const PADDING: usize = 10;
/// Sizes in characters.
const HEAD_COLUMNS: usize = 30;
const TEXT_COLUMNS: usize = 60;

const INK: &str = "#111827";
const FAINT: &str = "#4b5563";
const LANE: &str = "#9ca3af";
const INTRUDER: &str = "#b45309";
const BAD: &str = "#b91c1c";

/// A row's text and its notes, in lines.
type Lines = [Vec<String>; 2];

struct Drawing {
    /// The width of a lane's head, and from the intruder to the nearest lane on either side.
    head: usize,
    gap: usize,
    lanes: Vec<usize>,
    intruder: usize,
    text: String,
}

/// Each row is a group of the class `row`, and what follows the rows is one of the class `ending`.
pub fn write(chart: &Chart, spelling: &Spelling, typeset: &Typeset) -> Result<String, Stop> {
    let fold = |phrase: &Phrase, width| folded(&spelling.text(phrase), [width; 2]);
    let heads: Vec<Lines> = (chart.lanes.iter())
        .map(|lane| [&lane.title, &lane.belief].map(|phrase| fold(phrase, HEAD_COLUMNS)))
        .collect();
    let mut rows: Vec<Lines> = Vec::new();
    for row in &chart.rows {
        spelling.speller.store.budget.poll()?;
        let notes = row.notes.iter().flat_map(|note| fold(note, TEXT_COLUMNS));
        rows.push([fold(&row.text, TEXT_COLUMNS), notes.collect()]);
    }
    let widest = |all: &[Lines]| {
        all.iter().flatten().flatten().map(|line| line.width() * LETTER).max().unwrap_or(0)
    };
    let head = widest(&heads).max(12 * LETTER) + 2 * PADDING;
    let gap = (widest(&rows) + 6 * PADDING).max(head + MARGIN);
    let (lanes, intruder) = super::places(chart, [MARGIN + head / 2, head + PADDING, gap]);
    let width = intruder.max(lanes[lanes.len() - 1]) + head / 2 + MARGIN;
    let mut drawing = Drawing { head, gap, lanes, intruder, text: String::new() };

    let top = drawing.heads(&heads);
    let (mut bottom, mut level) = (top, top);
    for (index, (row, lines)) in chart.rows.iter().zip(&rows).enumerate() {
        if !chart.goes_through(index) {
            let beside = rows.get(index + 1).filter(|_| chart.goes_through(index + 1));
            level =
                bottom + PADDING + LINE * lines[0].len().max(beside.map_or(0, |own| own[0].len()));
        }
        bottom = bottom.max(drawing.row(row, lines, level + PADDING / 2));
    }
    bottom += PADDING;

    let columns = [(width - 2 * MARGIN) / LETTER; 2];
    let sentences: Vec<String> = chart.sentences.iter().map(|own| spelling.text(own)).collect();
    let mut lines: Vec<String> = sentences.iter().flat_map(|own| folded(own, columns)).collect();
    for (name, value) in spelling.definitions() {
        spelling.speller.store.budget.poll()?;
        lines.extend(folded(&format!("{name} = {value}"), columns));
    }
    for (short, whole) in typeset.words.shortened() {
        lines.extend(folded(&format!("{short} is short for {whole}"), columns));
    }
    drawing.text += "<g class=\"ending\">\n";
    let end = drawing.lines(MARGIN, bottom + PADDING, &lines, INK, " text-anchor=\"start\"");
    let height = end + MARGIN;
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"'DejaVu Sans Mono', Menlo, Consolas, monospace\" \
         font-size=\"13\" text-anchor=\"middle\" xml:space=\"preserve\">\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{}{}</g>\n</svg>\n",
        drawing.lanes(top, bottom),
        drawing.text,
    ))
}

pub fn escaped(text: &str) -> String {
    // XML has no way to write these at all.
    let text = text.replace(|sign| is_unsafe(sign) || matches!(sign, '\u{fffe}' | '\u{ffff}'), "?");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

impl Drawing {
    fn lanes(&self, top: usize, bottom: usize) -> String {
        let runs = self.lanes.iter().map(|&x| (x, LANE, 1));
        let lane = |(x, ink, width)| {
            format!("<path d=\"M{x} {top}V{bottom}\" stroke=\"{ink}\" stroke-width=\"{width}\"/>\n")
        };
        runs.chain([(self.intruder, INTRUDER, 3)]).map(lane).collect()
    }

    /// Writes lines downwards from `top`, and gives where they end.
    fn lines(&mut self, x: usize, top: usize, lines: &[String], colour: &str, more: &str) -> usize {
        for (index, line) in lines.iter().enumerate() {
            let (y, line) = (top + LINE * index + 13, escaped(line));
            self.text +=
                &format!("<text x=\"{x}\" y=\"{y}\" fill=\"{colour}\"{more}>{line}</text>\n");
        }
        top + LINE * lines.len()
    }

    fn frame(&mut self, [x, top, width, height]: [usize; 4], [stroke, fill]: [&str; 2]) {
        let _ = writeln!(
            self.text,
            "<rect x=\"{}\" y=\"{top}\" width=\"{width}\" height=\"{height}\" rx=\"6\" \
             stroke=\"{stroke}\" fill=\"{fill}\"/>",
            x - width / 2
        );
    }

    /// Draws the heads, and gives where the lanes start.
    fn heads(&mut self, heads: &[Lines]) -> usize {
        const BOLD: &str = " font-weight=\"bold\"";
        let most = heads.iter().map(|[title, belief]| title.len() + belief.len()).max();
        let (top, height) = (MARGIN + PADDING / 2, LINE * most.unwrap_or(1) + PADDING);
        for (run, [title, belief]) in heads.iter().enumerate() {
            let x = self.lanes[run];
            self.frame([x, MARGIN, self.head, height], [FAINT, "#f8fafc"]);
            let below = self.lines(x, top, title, INK, BOLD);
            self.lines(x, below, belief, INK, "");
        }
        let x = self.intruder;
        self.frame([x, MARGIN, 12 * LETTER, height], [INTRUDER, "#fffbeb"]);
        self.lines(x, MARGIN + (height - LINE) / 2, &["intruder".into()], INTRUDER, BOLD);
        MARGIN + height
    }

    /// Draws a row whose text ends at `level`, and gives where its notes end.
    fn row(&mut self, row: &Row, [text, notes]: &Lines, level: usize) -> usize {
        let (lane, intruder) = (self.lanes[row.run], self.intruder);
        let middle =
            if lane < intruder { intruder - self.gap / 2 } else { intruder + self.gap / 2 };
        let colour = match row.kind {
            Kind::Sent | Kind::Recorded => INK,
            Kind::Forwarded { .. } => FAINT,
            Kind::Forged | Kind::Revealed => INTRUDER,
            Kind::Broken => BAD,
        };
        self.text += "<g class=\"row\">\n";
        let mut top = level - LINE * text.len() - 3;
        match row.kind {
            Kind::Sent => self.arrow([lane, intruder], level, row.kind, colour),
            Kind::Forwarded { .. } | Kind::Forged => {
                self.arrow([intruder, lane], level, row.kind, colour)
            }
            Kind::Recorded | Kind::Revealed | Kind::Broken => {
                top += PADDING / 2;
                let x = if row.kind == Kind::Revealed { intruder } else { lane };
                let height = LINE * text.len() + 6;
                let y = top - 3 + height / 2;
                let _ = writeln!(self.text, "<path d=\"M{x} {y}H{middle}\" stroke=\"{colour}\"/>");
                let width = text.iter().map(|line| line.width()).max().unwrap_or(0) * LETTER;
                let fill = if row.kind == Kind::Broken { "#fef2f2" } else { "#fff" };
                self.frame([middle, top - 3, width + 2 * PADDING, height], [colour, fill]);
                self.mark(x, y, row.kind, colour);
            }
        }
        let end = self.lines(middle, top, text, colour, "");
        let end = self.lines(middle, end + 7, notes, INTRUDER, "");
        self.text += "</g>\n";
        end
    }

    fn mark(&mut self, x: usize, y: usize, kind: Kind, colour: &str) {
        let radius = if kind == Kind::Broken { 9 } else { 4 };
        let _ =
            writeln!(self.text, "<circle cx=\"{x}\" cy=\"{y}\" r=\"{radius}\" fill=\"{colour}\"/>");
        if kind == Kind::Broken {
            let cross = format!("M{x} {y}m-4 -4l8 8m0 -8l-8 8");
            let _ = writeln!(self.text, "<path d=\"{cross}\" stroke=\"#fff\" stroke-width=\"2\"/>");
        }
    }

    /// The shaft is dashed for a message that is forwarded, and double for one that is forged.
    fn arrow(&mut self, [from, to]: [usize; 2], y: usize, kind: Kind, colour: &str) {
        let (tip, base) = if from < to { (to - 1, to - 11) } else { (to + 1, to + 11) };
        let (shaft, dashes) = match kind {
            Kind::Forged => (format!("M{from} {}H{base}M{from} {}H{base}", y - 2, y + 2), ""),
            Kind::Forwarded { .. } => (format!("M{from} {y}H{base}"), " stroke-dasharray=\"5 4\""),
            _ => (format!("M{from} {y}H{base}"), ""),
        };
        let _ = writeln!(
            self.text,
            "<path d=\"{shaft}\" stroke=\"{colour}\" stroke-width=\"1.3\"{dashes}/>\
             <path d=\"M{tip} {y}L{base} {}v10z\" fill=\"{colour}\"/>",
            y - 5
        );
    }
}

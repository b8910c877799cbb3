//! A chart as a LaTeX document. It is made of boxes and rules, so that TeX breaks its long terms
//! into lines and its rows into pages, and no drawing package is needed.

use std::fmt::Write;

use crate::kernel::Stop;
use crate::language::diagnostic::Diagnostic;
use crate::session::{Error, Speller};
use crate::view::drawing::chart::phrase::{Phrase, Piece};
use crate::view::drawing::chart::spelling::{Signs, Spelling};
use crate::view::drawing::chart::{Chart, Kind, Row, Side};
use crate::view::drawing::names::Name;
use crate::view::export::latex::notation::{Font, Latex, breakable};
use crate::view::export::latex::{paragraph, spell_out};

/// Sizes in millimetres. With two runs, the chart is as wide as the text of an A4 page.
const HEAD: usize = 42;
const PITCH: usize = 44;
const GAP: usize = 69;
const MARGIN: usize = 15;
const A4: usize = 210;
/// TeX has no length over 5.7 metres.
const MOST_LANES: usize = 100;
const LONG_LINE: usize = 4_000;

impl Signs for Latex {
    fn label(&self, label: &str) -> String {
        self.given(&Name::Member(label.into()))
    }

    fn part(&self, stem: &str, number: usize) -> String {
        format!("\\mathbf{{{stem}}}_{{{number}}}")
    }
}

struct Writer<'a> {
    chart: &'a Chart<'a>,
    latex: &'a Latex,
    spelling: Spelling<'a>,
    lanes: Vec<usize>,
    intruder: usize,
    /// From the intruder to the nearest lane.
    gap: usize,
}

pub fn write(chart: &Chart, speller: Speller) -> Result<String, Error> {
    let runs = chart.lanes.len();
    if runs > MOST_LANES {
        let error = format!("a page of LaTeX has room for {MOST_LANES} runs, and there are {runs}");
        let help = "a `.svg` or `.html` chart takes any number";
        return Err(Diagnostic::refused(error).help(help).into());
    }
    let latex = &Latex::new(&speller.store.signature);
    let gap = if runs == 1 { 2 * GAP } else { GAP };
    let (lanes, intruder) = super::places(chart, [HEAD / 2, PITCH, gap]);
    let spelling = Spelling::new(chart, speller, latex);
    let writer = Writer { chart, latex, spelling, lanes, intruder, gap };
    let width = intruder.max(writer.lanes[runs - 1]) + HEAD / 2 + 2 * MARGIN;
    let mut text = format!(
        "\\documentclass{{article}}\n\
         \\usepackage[paperwidth={}mm,paperheight=297mm,margin={MARGIN}mm]{{geometry}}\n{}",
        width.max(A4),
        include_str!("preamble.tex"),
    );
    text += &writer.heads();
    for (index, row) in chart.rows.iter().enumerate() {
        speller.store.budget.poll()?;
        text += if chart.goes_through(index) { "%\n  " } else { "\\chartrow{" };
        text += &writer.row(row);
        text += if chart.goes_through(index + 1) { "" } else { "}\n" };
    }
    text += "\\chartrow{}\n\\bigskip\n";
    for sentence in &chart.sentences {
        let _ = writeln!(text, "{}\\par\\smallskip", writer.phrase(sentence));
    }
    definitions(&mut text, &writer.spelling, latex)?;
    Ok(text + "\\end{document}\n")
}

/// Defines the names of long parts that have been written, and spells out the shortened words.
pub fn definitions(text: &mut String, spelling: &Spelling, latex: &Latex) -> Result<(), Stop> {
    for (name, value) in spelling.definitions() {
        spelling.speller.store.budget.poll()?;
        paragraph(text, &format!("{name} = {value}"));
    }
    spell_out(text, latex);
    Ok(())
}

pub fn phrase(phrase: &Phrase, spelling: &Spelling, latex: &Latex) -> String {
    let piece = |piece: &Piece| match piece {
        Piece::Words(words) => words.clone(),
        Piece::Word(word) => format!("${}$", latex.word(word, Font::Sans)),
        Piece::Label(label) => format!("${}$\\,", latex.label(label)),
        Piece::Term(term) => format!("${}$", breakable(&spelling.term(*term))),
    };
    let mut text = String::new();
    for piece in phrase.0.iter().map(piece) {
        // TeX does not read a line of any length.
        if text.len() - text.rfind('\n').unwrap_or(0) > LONG_LINE {
            text += "{}%\n{}";
        }
        text += &piece;
    }
    text
}

impl Writer<'_> {
    fn phrase(&self, own: &Phrase) -> String {
        phrase(own, &self.spelling, self.latex)
    }

    /// Defines the lanes that every row has, and draws their heads.
    fn heads(&self) -> String {
        let (mut text, intruder) = (String::from("\\newcommand{\\chartlanes}{%\n"), self.intruder);
        text.extend(self.lanes.iter().map(|x| format!("  \\chartlane{{{x}}}{{.4pt}}{{lane}}%\n")));
        let _ = writeln!(text, "  \\chartlane{{{intruder}}}{{1.6pt}}{{intruder}}}}\n\\hbox{{%");
        for (lane, x) in self.chart.lanes.iter().zip(&self.lanes) {
            let [title, belief] = [&lane.title, &lane.belief].map(|phrase| self.phrase(phrase));
            text += &format!("  \\charthead{{{x}}}{{{HEAD}}}{{black}}{{{title}\\par {belief}}}%\n");
        }
        text + &format!("  \\charthead{{{intruder}}}{{24}}{{intruder}}{{\\textbf{{intruder}}}}}}\n")
    }

    fn row(&self, row: &Row) -> String {
        let (lane, intruder, gap) = (self.lanes[row.run], self.intruder, self.gap);
        let is_left = self.chart.side(row.run) == Side::Left;
        let (colour, shaft) = match row.kind {
            Kind::Sent | Kind::Recorded => ("black", "sent"),
            Kind::Forwarded { .. } => ("black", "forwarded"),
            Kind::Forged | Kind::Revealed => ("intruder", "forged"),
            Kind::Broken => ("broken", ""),
        };
        let (from, length) = (lane.min(intruder), lane.abs_diff(intruder));
        let drawn = match row.kind {
            Kind::Recorded => format!("\\chartmark{{{lane}}}{{{colour}}}{{\\bullet}}"),
            Kind::Revealed => format!("\\chartmark{{{intruder}}}{{{colour}}}{{\\blacklozenge}}"),
            Kind::Broken => format!("\\chartmark{{{lane}}}{{{colour}}}{{\\chartcross}}"),
            _ => {
                let way = if is_left == (row.kind == Kind::Sent) { "right" } else { "left" };
                format!("\\chart{way}{{{from}}}{{{length}}}{{{colour}}}{{\\chart{shaft}}}")
            }
        };
        let start = if is_left { intruder - gap } else { intruder };
        let place = if row.kind.is_message() { "above" } else { "framed" };
        let notes: Vec<String> = row.notes.iter().map(|note| self.phrase(note)).collect();
        let (text, notes) = (self.phrase(&row.text), notes.join("\\par\n    "));
        let mut cells =
            format!("{drawn}%\n  \\chart{place}{{{start}}}{{{gap}}}{{{colour}}}{{{text}}}");
        if !notes.is_empty() {
            let _ = write!(cells, "%\n  \\chartbelow{{{start}}}{{{gap}}}{{intruder}}{{{notes}}}");
        }
        cells
    }
}

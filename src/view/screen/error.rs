//! Errors on the terminal. ariadne points into the source, which is first cut to fit the screen.

use std::cell::RefCell;

use ariadne::{CharSet, Color, Config, Label, Report, ReportKind, Source};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::answer::Recipe;
use super::goals;
use super::page::{Line, Page, Role, Style, sanitized};
use crate::language::diagnostic::{Span, Warning};
use crate::session::{Error, State};

/// The bytes from one landmark to the next.
const STRIDE: usize = 256;

/// The line and the column after `bytes`.
fn passing(start: (usize, usize), bytes: &[u8]) -> (usize, usize) {
    bytes.iter().fold(start, |(line, column), &byte| match byte {
        b'\n' => (line + 1, 1),
        // The later bytes of a character.
        0x80..0xc0 => (line, column),
        _ => (line, column + 1),
    })
}

/// Part of a line, and the characters in it that are marked.
type Excerpt = (String, std::ops::Range<usize>);

/// A span in a named text.
#[derive(Clone, Copy)]
pub struct Location<'a> {
    pub name: &'a str,
    pub text: &'a str,
    /// The line and column at regular places in the text, found when first needed. With them, an
    /// error costs the same wherever it is.
    pub landmarks: &'a RefCell<Vec<(usize, usize)>>,
    pub span: Span,
}

impl Location<'_> {
    /// The line and the column, in characters, of a byte. Both count from 1.
    pub fn position(&self, offset: u32) -> (usize, usize) {
        let (bytes, nearest) = (self.text.as_bytes(), offset as usize / STRIDE);
        let mut known = self.landmarks.borrow_mut();
        for next in known.len()..=nearest {
            let after = |&last| passing(last, &bytes[(next - 1) * STRIDE..next * STRIDE]);
            let landmark = known.last().map_or((1, 1), after);
            known.push(landmark);
        }
        passing(known[nearest], &bytes[nearest * STRIDE..offset as usize])
    }

    /// "FILE:LINE:COLUMN"
    fn place(&self) -> String {
        let (line, column) = self.position(self.span.start);
        format!("{}:{line}:{column}", sanitized(self.name))
    }

    /// The part of the span's first line that fits in `room`.
    fn excerpt(&self, room: usize) -> Excerpt {
        let (before, from) = self.text.split_at(self.span.start as usize);
        let fit = |signs: &mut dyn Iterator<Item = char>, mut room: usize| -> (Vec<char>, bool) {
            let mut kept = Vec::new();
            for sign in signs.take_while(|&sign| sign != '\n') {
                match room.checked_sub(sign.width().unwrap_or(1).max(1)) {
                    Some(left) => room = left,
                    None => return (kept, true),
                }
                kept.push(sign);
            }
            (kept, false)
        };
        let (tail, _) = fit(&mut from.chars(), room / 2);
        let (head, is_head_cut) =
            fit(&mut before.chars().rev(), room - tail.iter().collect::<String>().width());
        let mut line: String =
            if is_head_cut { "..." } else { "" }.chars().chain(head.into_iter().rev()).collect();
        let start = line.chars().count();
        let (tail, is_tail_cut) = fit(&mut from.chars(), (room + 3).saturating_sub(line.width()));
        let marked = self.text[self.span.range()].chars().take(tail.len()).count();
        line.extend(tail);
        line += if is_tail_cut { "..." } else { " " };
        (sanitized(&line).into_owned(), start..start + marked.max(1))
    }
}

pub fn warning_report(page: &mut Page, warning: &Warning, location: Location) {
    page.lead(Role::Warning, "Warning: ", &format!("{}: {}", location.place(), warning.message));
}

pub fn error_report(page: &mut Page, state: &State, error: &Error, location: Option<Location>) {
    let failure = &error.0;
    let mut message = failure.diagnostic.message.clone();
    let mut label = failure.diagnostic.place.as_ref().map(|(_, label)| label.clone());
    let excerpt = location.map(|location| {
        let (line, _) = location.position(location.span.start);
        let margin = line.to_string().len() + 4;
        let (text, marked) = location.excerpt(page.room(margin + 16));
        // A label starts after the marked text, so a long one reads better beside the message.
        let start = margin + text.chars().take(marked.end).collect::<String>().width() + 3;
        let spelled = |label: &str| page.spelled(Line::prose(label)).text();
        if let Some(long) = label.take_if(|own| start + spelled(own).width() > page.style.width) {
            message = format!("{message}: {long}");
        }
        let label = spelled(label.as_deref().unwrap_or("here"));
        snippet(page.style, location, (text, marked), label.trim_end())
    });
    page.lead(Role::Bad, "Error: ", &message);
    page.push_raw(&excerpt.unwrap_or_default());
    if let Some(goal) = &failure.goal {
        page.push(Line::of(Role::Heading, "The goal"));
        goals::sequent(page, state, goal);
    }
    if let Some(reason) = &failure.reason {
        super::reason::write(page, state, failure.owner, reason);
    }
    if let Some(recipe) = failure.recipe {
        page.say("The recipe:");
        Recipe::over_gamma(state, recipe).write(page);
    }
    failure.attack.iter().for_each(|attack| super::protocol::verdicts::attack(page, state, attack));
    if let Some(report) = &failure.report {
        super::protocol::verdicts::write(page, state, report);
    }
    failure.diagnostic.help.iter().for_each(|help| page.lead(Role::Good, "Help: ", help));
}

fn snippet(style: Style, location: Location, (text, marked): Excerpt, label: &str) -> String {
    const NAME: &str = "\u{1}";
    const NUMBERED_ROW: usize = 2;
    let (place, (line, _)) = (location.place(), location.position(location.span.start));
    let (signs, bar) =
        if style.is_ascii { (CharSet::Ascii, "-") } else { (CharSet::Unicode, "─") };
    let config = Config::new().with_color(style.has_colour).with_char_set(signs);
    let label = Label::new((NAME, marked.clone())).with_message(label);
    let label = if style.has_colour { label.with_color(Color::Red) } else { label };
    let report = Report::build(ReportKind::Error, (NAME, marked)).with_config(config);
    let mut drawn = Vec::new();
    if report.with_label(label).finish().write((NAME, Source::from(text)), &mut drawn).is_err() {
        return format!("  at {place}\n");
    }
    // The heading is ours, and so is the column, which ariadne would count in the excerpt.
    let is_position = |sign: char| sign == ':' || sign.is_ascii_digit();
    let placed = |line: &str| match line.split_once(NAME) {
        Some((start, end)) => format!("{start}{place}{}\n", end.trim_start_matches(is_position)),
        None => format!("{}\n", line.trim_end()),
    };
    // ariadne numbers the margin by counting lines, so it has drawn line 1.
    let digits = line.to_string().len();
    let drawn = String::from_utf8_lossy(&drawn);
    let rows: Vec<&str> = drawn.lines().skip(1).collect();
    let widened = |(index, row): (usize, &&str)| match index {
        NUMBERED_ROW => placed(&row.replacen("1 ", &format!("{line} "), 1)),
        _ if index + 1 == rows.len() => placed(&row.replacen(bar, &bar.repeat(digits), 1)),
        _ => " ".repeat(digits - 1) + &placed(row),
    };
    rows.iter().enumerate().map(widened).collect()
}

//! A message chart on the terminal. The runs' lanes keep to the edges, so that the room on each
//! side of the intruder is left for the messages.

mod heads;
mod lanes;

use unicode_width::UnicodeWidthStr;

use crate::kernel::Term;
use crate::language::print::Plain;
use crate::protocol::story::{Broken, Story};
use crate::session::Speller;
use crate::view::drawing::chart::phrase::{Phrase, Piece, folded};
use crate::view::drawing::chart::spelling::Spelling;
use crate::view::drawing::chart::{Chart, Kind, Row, Side, sentence};
use crate::view::screen::page::{Line, Page, Role};
use lanes::{Half, Lanes, MARGINS};

const SHOWN_MESSAGES: usize = 60;
const SHOWN_CLAIMS: usize = 12;
const SHOWN_DEFINITIONS: usize = 12;
/// The most characters of one term or recipe that are shown without `more`.
const SHOWN_TEXT: usize = 320;
/// The indent of a text's later lines.
const HANG: usize = 2;

/// Text as it will be shown. Its first `lead` bytes have a colour of their own.
struct Text {
    text: String,
    lead: usize,
    role: Role,
}

/// A row with its text and its notes.
struct Entry<'a> {
    index: usize,
    row: &'a Row<'a>,
    texts: Vec<Text>,
}

pub fn write(page: &mut Page, speller: Speller, story: &Story) {
    draw_all(page, speller, &Chart::of(speller.store, story), &|term| spell(speller, story, term));
}

/// A chart, and then its sentences, with their terms as `spell` writes them.
pub fn draw_all(page: &mut Page, speller: Speller, chart: &Chart, spell: &dyn Fn(Term) -> String) {
    let spelling = Spelling::new(chart, speller, &Plain);
    let is_ending = |row: &Row| matches!(row.kind, Kind::Revealed | Kind::Broken);
    let ending = chart.rows.iter().position(is_ending).unwrap_or(chart.rows.len());
    let shown = ending.min(page.most(SHOWN_MESSAGES));
    let last = chart.rows.len().min(ending.saturating_add(page.most(SHOWN_CLAIMS)));
    let entries: Vec<Entry> = ((0..shown).chain(ending..last))
        .map(|index| Entry::new(page, &spelling, index, &chart.rows[index]))
        .collect();
    let heads = heads::texts(page, chart, &spelling);
    let need = |side| {
        let own = entries.iter().filter(|entry| chart.side(entry.row.run) == side);
        own.map(Entry::need).max().unwrap_or(0).max(heads::need(chart, &heads, side))
    };
    let lanes = Lanes::new(chart, page.style.width, [need(Side::Left), need(Side::Right)]);
    heads::write(page, &lanes, &heads);
    draw(page, chart, &lanes, &entries[..shown]);
    page.left_out(ending - shown, "step");
    if ending < last && shown > 0 {
        page.push(lanes.join(None, None));
    }
    draw(page, chart, &lanes, &entries[shown..]);
    page.left_out(chart.rows.len() - last, "line");
    definitions(page, &spelling);
    for sentence in chart.sentences.iter().take(page.most(SHOWN_CLAIMS)) {
        page.say(&sentence.text(spell));
    }
}

/// What went wrong.
pub fn sentence(speller: Speller, story: &Story, broken: &Broken) -> String {
    sentence::of(speller.store, story, broken).text(&|term| spell(speller, story, term))
}

/// The agents are the people of the story, so their names are not set as code.
fn spell(speller: Speller, story: &Story, term: Term) -> String {
    let is_agent = story.trace.agents().all().any(|agent| agent == term);
    if is_agent { speller.brief(term, 68) } else { speller.quoted(term) }
}

fn draw(page: &mut Page, chart: &Chart, lanes: &Lanes, entries: &[Entry]) {
    let is_level = |_: &Entry, next: &Entry| chart.goes_through(next.index);
    for level in entries.chunk_by(is_level) {
        let mut halves: [Vec<Half>; 2] = Default::default();
        for entry in level {
            halves[lanes.side(entry.row.run) as usize].extend(entry.halves(lanes));
        }
        let height = halves.iter().map(Vec::len).max().unwrap_or(0);
        let [mut left, mut right] = halves.map(Vec::into_iter);
        (0..height).for_each(|_| page.push(lanes.join(left.next(), right.next())));
    }
}

fn definitions(page: &mut Page, spelling: &Spelling) {
    let most = page.most(SHOWN_DEFINITIONS);
    for (index, (name, value)) in spelling.definitions().enumerate() {
        if index == most {
            page.push(Line::of(Role::Faint, "      …"));
            return page.abridged();
        }
        let lead = Line::of(Role::Plain, if index == 0 { "where " } else { "      " });
        let text = shown(page, &format!("{name} = {value}"));
        page.hang(lead, Line::spaces(8), Line::of(Role::Term, text));
    }
}

/// Text in the page's own signs, and no longer than the page would have it.
fn shown(page: &mut Page, text: &str) -> String {
    let short = page.clipped(text, SHOWN_TEXT);
    page.spelled(Line::of(Role::Term, short)).text()
}

impl<'a> Entry<'a> {
    fn new(page: &mut Page, spelling: &Spelling, index: usize, row: &'a Row) -> Self {
        let (role, note_role) = match row.kind {
            Kind::Sent | Kind::Forwarded { .. } => (Role::Code, Role::Warning),
            Kind::Forged | Kind::Revealed => (Role::Warning, Role::Warning),
            Kind::Recorded => (Role::Heading, Role::Plain),
            Kind::Broken => (Role::Bad, Role::Warning),
        };
        let mut text = |phrase: &Phrase, role| {
            let lead = match phrase.0.first() {
                Some(Piece::Words(words)) => words.len(),
                Some(Piece::Label(label)) => label.len() + 1,
                _ => 0,
            };
            Text { text: shown(page, &spelling.text(phrase)), lead, role }
        };
        let mut texts = vec![text(&row.text, role)];
        texts.extend(row.notes.iter().map(|note| text(note, note_role)));
        Self { index, row, texts }
    }

    /// The gap in which none of it would be folded.
    fn need(&self) -> usize {
        let need = |(index, own): (usize, &Text)| own.text.width() + MARGINS - self.bonus(index);
        self.texts.iter().enumerate().map(need).max().unwrap_or(0)
    }

    /// A text that is on no arrow has the room of the arrow's head too.
    fn bonus(&self, text: usize) -> usize {
        if text == 0 && self.row.kind.is_message() { 0 } else { HANG }
    }

    /// Its lines: the first has the arrow or the mark, and the others go on below it.
    fn halves(&self, lanes: &Lanes) -> Vec<Half> {
        let (run, mut halves) = (self.row.run, Vec::new());
        for (position, Text { text, lead, role }) in self.texts.iter().enumerate() {
            let mut lead = *lead;
            let first = lanes.room(run) + self.bonus(position);
            for (index, piece) in folded(text, [first, lanes.room(run)]).iter().enumerate() {
                let (start, rest) = piece.split_at(piece.floor_char_boundary(lead));
                let indent = Line::spaces(if index == 0 { 0 } else { HANG });
                let line = indent.and(*role, start).and(Role::Term, rest);
                lead = lead.saturating_sub(piece.len() + 1);
                halves.push(match halves.is_empty() {
                    true => lanes.marked(run, self.row.kind, line),
                    false => lanes.unmarked(lanes.side(run), line),
                });
            }
        }
        halves
    }
}

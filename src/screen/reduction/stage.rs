//! One reduction: its caption, and the part that changes, before and after, on one screen if it can be.

use crate::export::caption::{Caption, caption_with};
use crate::export::figure::{Change, Drawing, Figure};
use crate::export::names::Names;
use crate::kernel::Gamma;
use crate::screen::page::{Line, Page, Role};
use crate::screen::tree::{Artist, Block, ELISION, MARGIN, pi};
use crate::session::{Error, Members, State};
use crate::transform::{Site, Stage};

const SHOWN_STEPS: usize = 30;
const SHOWN_ADDS: usize = 6;
/// What a screen of 24 lines has left after a comment, the command and the next prompt.
const SCREEN_LINES: usize = 21;
/// The columns between two trees that stand side by side.
const GUTTER: usize = 5;
const HEADINGS: [&str; 2] = ["Before", "After"];
/// The column in which a tree may start on its heading's line.
const HEADED: usize = HEADINGS[0].len() + 3;

fn side_by_side(blocks: [Block; 2], column: usize) -> Vec<Line> {
    let sides = blocks.map(Block::lines);
    let height = sides.iter().map(|lines| lines.len()).max().unwrap_or(0);
    let [left, right] = sides.map(|lines| {
        let above = std::iter::repeat_n(Line::default(), height - lines.len());
        above.chain(lines.map(|(start, line)| Line::spaces(start).then(line)))
    });
    let [before, after] = HEADINGS.map(|heading| Line::of(Role::Heading, heading));
    let rows = [(before, after)].into_iter().chain(left.zip(right));
    rows.map(|(left, right)| left.padded(column).then(right)).collect()
}

/// A tree under its heading, or beside it if the page has room for that.
fn headed(heading: &str, block: Block, has_room: bool) -> Vec<Line> {
    let (mut lead, mut lines) = (Line::of(Role::Heading, heading), Vec::new());
    let indent = if has_room { HEADED - MARGIN } else { 0 };
    for (start, line) in block.lines() {
        if lines.is_empty() && indent + start < HEADED {
            lines.push(std::mem::take(&mut lead));
        }
        lines.push(std::mem::take(&mut lead).padded(indent + start).then(line));
    }
    lines
}

/// The lines of both trees: one group if they stand side by side, and otherwise two.
fn arranged(blocks: [Block; 2], width: usize) -> Vec<Vec<Line>> {
    let widths = blocks.each_ref().map(Block::width);
    let column = widths[0].max(HEADINGS[0].len()) + GUTTER;
    if column + MARGIN + widths[1] <= width {
        return vec![side_by_side(blocks, column)];
    }
    let has_room = HEADED + widths[0].max(widths[1]) <= width;
    HEADINGS
        .into_iter()
        .zip(blocks)
        .map(|(heading, block)| headed(heading, block, has_room))
        .collect()
}

fn write_caption(page: &mut Page, Caption { title, account, lemmas }: &Caption) {
    let title = Line::prose(title).with_role(Role::Plain, Role::Heading);
    page.hang(Line::default(), Line::spaces(2), title);
    page.say(account);
    lemmas.iter().for_each(|lemma| page.lead(Role::Plain, "- ", lemma));
}

/// How to read the pictures.
fn notes(names: &Names, change: &Change, site: &Site, is_elided: bool) -> Line {
    let mut notes = Line::of(Role::Faint, "* marks what changes.");
    if !change.folded.is_empty() {
        notes = notes.and(Role::Faint, " Each Π keeps its steps.");
    }
    if is_elided {
        notes = notes.and(Role::Faint, format!(" {ELISION}"));
    }
    if site.adds.is_empty() {
        return notes;
    }
    let latest = &site.adds[site.adds.len().saturating_sub(SHOWN_ADDS)..];
    let mut adds: Vec<_> = latest.iter().map(|&term| names.shortened(term, 60)).collect();
    adds.splice(..0, (site.adds.len() > latest.len()).then(|| "…".into()));
    notes
        .and(Role::Faint, " Here Γ also has ")
        .and(Role::Term, adds.join(", "))
        .and(Role::Faint, ".")
}

/// The notes and then the standing of the proof, on one line if they fit.
fn write_footer(page: &mut Page, notes: &Line, standing: &str) {
    let joined = notes.clone().and(Role::Plain, format!(" {standing}"));
    if page.spelled(joined.clone()).width() <= page.style.width {
        return page.push(joined);
    }
    page.hang(Line::default(), Line::default(), notes.clone());
    page.say(standing);
}

pub fn write(
    page: &mut Page,
    state: &mut State,
    members: &Members,
    (stage, site): &(Stage, Site),
    standing: &str,
) -> Result<(), Error> {
    let change = Change::between(&stage.before, &stage.after);
    let mut gamma = Gamma::of(members.terms().chain(site.adds.iter().copied()));
    let mut figure = |side| {
        let most_nodes = Some(page.most(SHOWN_STEPS));
        let drawing = Drawing { change: Some(&change), most_nodes, ..Drawing::default() };
        Figure::sequents(&mut state.store, &mut gamma, stage.goal, side, drawing)
    };
    let figures = [figure(&stage.before)?, figure(&stage.after)?];
    let names = &Names::new(state.speller(), members);
    let artists = figures.each_ref().map(|figure| Artist { names, figure, reference: pi });
    let caption = caption_with(&|term| names.quoted(term), stage);
    write_caption(page, &caption);

    // Both sides take the same form, so that the eye can compare them.
    let [Some(before), Some(after)] = artists.map(|artist| artist.tree(page, 0)) else {
        let mut is_elided = false;
        for (heading, artist) in HEADINGS.into_iter().zip(artists) {
            page.push(Line::of(Role::Heading, heading));
            is_elided |= artist.outline(page, 0..artist.figure.nodes.len());
            page.left_out(artist.figure.left_out as usize, "step");
        }
        write_footer(page, &notes(names, &change, site, is_elided), standing);
        return Ok(());
    };
    let notes = notes(names, &change, site, before.is_elided || after.is_elided);
    let groups = arranged([before.block, after.block], page.style.width);

    // Blank lines are put in as far as the screen has room: first between the trees, then around them.
    let mut words = Page::new(page.style);
    write_caption(&mut words, &caption);
    write_footer(&mut words, &notes, standing);
    let used = words.into_text().lines().count() + groups.iter().map(Vec::len).sum::<usize>();
    let (spare, between) = (SCREEN_LINES.saturating_sub(used), groups.len() - 1);
    for (index, group) in groups.into_iter().enumerate() {
        if spare > if index == 0 { between } else { 0 } {
            page.blank();
        }
        group.into_iter().for_each(|line| page.push(line));
    }
    if spare > between + 1 {
        page.blank();
    }
    write_footer(page, &notes, standing);
    Ok(())
}

//! One reduction: its caption, and the part that changes, before and after, on one screen if it can be.

use rustc_hash::FxHashSet;

use crate::deduce::transform::{CutCase, Reduction, Site, Stage};
use crate::kernel::{Derivation, Gamma};
use crate::language::diagnostic::counted;
use crate::session::{Error, Members, State};
use crate::view::drawing::caption::{Caption, caption};
use crate::view::drawing::figure::{Change, Drawing, Figure, pi};
use crate::view::drawing::names::Names;
use crate::view::screen::page::{Line, Page, Role, abreast};
use crate::view::screen::tree::{Artist, Block, ELISION, MARGIN};

const SHOWN_STEPS: usize = 30;
const SHOWN_ADDS: usize = 6;
/// What a screen of 24 lines has left after a comment, the command and the next prompt.
const SCREEN_LINES: usize = 21;
/// The columns between two trees that stand side by side.
const GUTTER: usize = 5;
const HEADINGS: [&str; 2] = ["Before", "After"];
/// The column in which a tree may start on its heading's line.
const HEADED: usize = HEADINGS[0].len() + 3;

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
        let [before, after] = HEADINGS.map(|heading| Line::of(Role::Heading, heading));
        let rows = [(before, after)].into_iter().chain(abreast(blocks.map(Block::indented)));
        return vec![rows.map(|(left, right)| left.padded(column).then(right)).collect()];
    }
    let has_room = HEADED + widths[0].max(widths[1]) <= width;
    blocks.into_iter().zip(HEADINGS).map(|(block, head)| headed(head, block, has_room)).collect()
}

fn write_caption(page: &mut Page, Caption { title, account, lemmas }: &Caption) {
    page.wrap([0, 2], Line::prose(title).with_role(Role::Plain, Role::Heading));
    page.say(account);
    lemmas.iter().for_each(|lemma| page.lead(Role::Plain, "- ", lemma));
}

/// How much of a reduction is drawn.
#[derive(Clone, Copy, PartialEq)]
enum Detail {
    Whole,
    /// Every step, with short notes.
    Steps,
    /// Every step on one line.
    Terse,
}

/// The two sides of a reduction, ready to be drawn.
struct Sides {
    figures: [Figure; 2],
    /// What to say of the parts that are drawn as Π.
    folding: String,
}

/// Folds the right premise that a lemma has changed, and its result, as a textbook would.
fn fold_lemma(change: &mut Change, stage: &Stage) -> Option<String> {
    let (Reduction::Cut(cut), [left, right]) = (&stage.reduction, stage.before.premises()) else {
        return None;
    };
    let result = match cut.case {
        CutCase::Right(_) => stage.after.premises().last()?.premises().last()?,
        CutCase::Id(_) => &stage.after,
        _ => return None,
    };
    if result.address() == right.address() {
        return None;
    }
    let in_left: FxHashSet<usize> = left.steps().map(Derivation::address).collect();
    change.folded.retain(|address, _| in_left.contains(address));
    let [old, new] = [1, 2].map(|offset| change.folded.len() + offset);
    change.folded.extend([(right.address(), old), (result.address(), new)]);
    Some(format!(" The lemma turns {} into {}.", pi(old), pi(new)))
}

struct Slide<'a> {
    names: &'a Names<'a>,
    caption: Caption,
    site: &'a Site,
    standing: &'a str,
}

impl Slide<'_> {
    /// How to read the pictures.
    fn notes(&self, sides: &Sides, detail: Detail, is_elided: bool) -> Line {
        let mut notes = Line::of(Role::Faint, format!("* marks what changes.{}", sides.folding));
        if is_elided {
            notes = notes.and(Role::Faint, format!(" {ELISION}"));
        }
        let all = &self.site.adds;
        if all.is_empty() {
            return notes;
        }
        if detail != Detail::Whole {
            let count = counted(all.len(), "more member");
            return notes.and(Role::Faint, format!(" Here Γ has {count}."));
        }
        let latest = &all[all.len().saturating_sub(SHOWN_ADDS)..];
        let mut adds: Vec<_> = latest.iter().map(|&term| self.names.shortened(term, 60)).collect();
        adds.splice(..0, (all.len() > latest.len()).then(|| "…".into()));
        let notes = notes.and(Role::Faint, " Here Γ also has ");
        notes.and(Role::Term, adds.join(", ")).and(Role::Faint, ".")
    }

    /// The notes and then the standing of the proof, run together if they fit a line or room is short.
    fn write_footer(&self, page: &mut Page, notes: &Line, detail: Detail) {
        let joined = notes.clone().and(Role::Plain, format!(" {}", self.standing));
        if detail != Detail::Whole || page.spelled(joined.clone()).width() <= page.style.width {
            return page.wrap([0, 0], joined);
        }
        page.wrap([0, 0], notes.clone());
        page.say(self.standing);
    }

    /// All but the caption.
    fn write_pictures(&self, page: &mut Page, sides: &Sides, detail: Detail) {
        let artist = |figure| Artist { names: self.names, figure, reference: pi };
        let artists = sides.figures.each_ref().map(artist);
        let tree = |artist: Artist| artist.tree(page, 0).filter(|_| detail != Detail::Terse);

        // Both sides take the same form, so that the eye can compare them.
        let [Some(before), Some(after)] = artists.map(tree) else {
            let mut is_elided = false;
            for (heading, artist) in HEADINGS.into_iter().zip(artists) {
                page.push(Line::of(Role::Heading, heading));
                let steps = 0..artist.figure.nodes.len();
                is_elided |= artist.outline(page, steps, detail == Detail::Terse);
                page.left_out(artist.figure.left_out as usize, "step");
            }
            return self.write_footer(page, &self.notes(sides, detail, is_elided), detail);
        };
        let notes = self.notes(sides, detail, before.is_elided || after.is_elided);
        let groups = arranged([before.block, after.block], page.style.width);

        // Blank lines are put in as far as the screen has room: first between the trees, then around them.
        let words = height(page, |words| {
            write_caption(words, &self.caption);
            self.write_footer(words, &notes, detail);
        });
        let used = words + groups.iter().map(Vec::len).sum::<usize>();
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
        self.write_footer(page, &notes, detail);
    }

    fn write(&self, page: &mut Page, sides: &Sides, detail: Detail) {
        write_caption(page, &self.caption);
        self.write_pictures(page, sides, detail);
    }
}

/// The lines that `write` would take on a page like this one.
fn height(page: &Page, write: impl FnOnce(&mut Page)) -> usize {
    let mut trial = Page::new(page.style);
    write(&mut trial);
    trial.into_text().lines().count()
}

pub fn write(
    page: &mut Page,
    state: &mut State,
    members: &Members,
    (stage, site): &(Stage, Site),
    standing: &str,
) -> Result<(), Error> {
    let mut change = Change::between(&stage.before, &stage.after);
    let mut gamma = Gamma::of(members.terms().chain(site.adds.iter().copied()));
    let mut sides = |change: &Change, folding: String| {
        let [before, after] = [&stage.before, &stage.after].map(|side| {
            let most_nodes = Some(page.most(SHOWN_STEPS));
            let drawing = Drawing { change: Some(change), most_nodes, ..Drawing::default() };
            Figure::sequents(&mut state.store, &mut gamma, stage.goal, side, drawing)
        });
        Ok::<_, Error>(Sides { figures: [before?, after?], folding })
    };
    let folding = if change.folded.is_empty() { "" } else { " Each Π keeps its steps." };
    let whole = sides(&change, folding.into())?;
    let folded = fold_lemma(&mut change, stage).map(|note| sides(&change, note)).transpose()?;
    let names = &Names::new(state.speller(), members);
    let caption = caption(&|term| names.quoted(term), stage);
    let slide = Slide { names, caption, site, standing };

    let lines = |sides, detail| height(page, |trial| slide.write(trial, sides, detail));
    // A whole picture needs no line for `more`.
    if page.style.is_full || lines(&whole, Detail::Whole) <= SCREEN_LINES + 1 {
        slide.write(page, &whole, Detail::Whole);
        return Ok(());
    }
    let mut forms = ([&whole].into_iter().chain(&folded))
        .flat_map(|sides| [(sides, Detail::Steps), (sides, Detail::Terse)]);
    match forms.find(|&(sides, detail)| lines(sides, detail) <= SCREEN_LINES) {
        Some((sides, detail)) => slide.write(page, sides, detail),
        // The top will leave the screen, so the caption comes last.
        None => {
            slide.write_pictures(page, folded.as_ref().unwrap_or(&whole), Detail::Terse);
            write_caption(page, &slide.caption);
        }
    }
    page.abridged();
    Ok(())
}

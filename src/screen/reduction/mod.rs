//! Cuts, reductions and permutations, in words and as before-and-after pictures.

use super::page::{Line, Page, Role};
use super::tree::{Artist, pi};
use crate::diagnostic::{counted, grouped};
use crate::export::caption::{Caption, caption, standing};
use crate::export::figure::{Change, Drawing, Figure};
use crate::kernel::Gamma;
use crate::session::{Error, Series, Session, Speller, Transformed};
use crate::transform::{Cut, Site, Stage};

const SHOWN_ROWS: usize = 40;
const SHOWN_STEPS: usize = 30;

pub fn cuts(page: &mut Page, speller: Speller, cuts: &[Cut]) {
    if cuts.is_empty() {
        return page.say("The proof has no cuts.");
    }
    page.push(Line::of(Role::Heading, "  cut  rank  state             term"));
    for (index, cut) in cuts.iter().enumerate().take(page.most(SHOWN_ROWS)) {
        let state = match cut.cuts_above {
            0 => Line::of(Role::Good, "reducible now"),
            above => Line::of(Role::Plain, format!("{} above", counted(above, "cut"))),
        };
        let row = Line::of(Role::Plain, format!("{:>5}{:>6}  ", index + 1, cut.rank))
            .then(state)
            .padded(31);
        page.push(row.and(Role::Term, speller.brief(cut.term, page.room(31))));
    }
    page.left_out(cuts.len().saturating_sub(page.most(SHOWN_ROWS)), "cut");
    page.say("The rank is the height of the left premise. `cutelim step N` reduces cut N.");
}

fn sizes([before, after]: [u64; 2]) -> String {
    format!("{} → {}", grouped(before), counted(after, "step"))
}

fn series(page: &mut Page, speller: Speller, series: &Series, noun: &str) {
    page.push(Line::of(
        Role::Heading,
        format!("{}: {}", counted(series.count, noun), sizes(series.sizes)),
    ));
    let shown = &series.listed[..series.listed.len().min(page.most(SHOWN_ROWS))];
    for (index, summary) in shown.iter().enumerate() {
        let row = Line::of(Role::Faint, format!("{:>4}  ", index + 1))
            .and(Role::Plain, summary.name)
            .padded(26);
        let row = row.and(Role::Rule, summary.rule).padded(35);
        let row = page.spelled(
            row.and(Role::Plain, format!("{:>5} → {:<5} ", summary.sizes[0], summary.sizes[1])),
        );
        let room = page.room(row.width());
        page.push(
            row.and(
                Role::Term,
                summary
                    .term
                    .map(|term| {
                        speller.abbreviation(term).unwrap_or_else(|| speller.brief(term, room))
                    })
                    .unwrap_or_default(),
            ),
        );
    }
    page.left_out(series.count as usize - shown.len(), noun);
}

fn stage(page: &mut Page, session: &mut Session, stage: &Stage, site: &Site) -> Result<(), Error> {
    let members = session.finished_picture("show")?.members;
    let state = &mut session.state;
    let Caption { title, account, lemmas } = caption(state.speller(), stage);
    page.hang(
        Line::default(),
        Line::spaces(2),
        Line::prose(&title).with_role(Role::Plain, Role::Heading),
    );
    page.say(&account);
    lemmas.iter().for_each(|lemma| page.lead(Role::Plain, "- ", lemma));

    let change = Change::between(&stage.before, &stage.after);
    let mut gamma = Gamma::of(members.terms().chain(site.adds.iter().copied()));
    for (heading, side) in [("Before", &stage.before), ("After", &stage.after)] {
        let drawing = Drawing {
            change: Some(&change),
            most_nodes: Some(page.most(SHOWN_STEPS)),
            ..Drawing::default()
        };
        let figure = Figure::sequents(&mut state.store, &mut gamma, stage.goal, side, drawing)?;
        page.blank();
        page.push(Line::of(Role::Heading, heading));
        Artist { speller: state.speller(), figure: &figure, reference: pi }.draw(page, 0);
        page.left_out(figure.left_out as usize, "step");
    }
    page.blank();
    let mut notes = Line::of(Role::Faint, "* marks what changes.");
    if !change.folded.is_empty() {
        notes = notes.and(Role::Faint, " Each Π keeps its steps.");
    }
    if !site.adds.is_empty() {
        let mut adds: Vec<_> = site
            .adds
            .iter()
            .rev()
            .take(6)
            .rev()
            .map(|&term| state.speller().brief(term, 40))
            .collect();
        adds.splice(..0, (site.adds.len() > 6).then(|| "…".into()));
        notes = notes
            .and(Role::Faint, " Here Γ also has ")
            .and(Role::Term, adds.join(", "))
            .and(Role::Faint, ".");
    }
    page.hang(Line::default(), Line::default(), notes);
    Ok(())
}

pub fn transformed(
    page: &mut Page,
    session: &mut Session,
    done: &Transformed,
) -> Result<(), Error> {
    if done.cuts.is_none() && done.permutations.is_none() && done.stage.is_none() {
        let wanted = if done.is_normalizing { "normal" } else { "cut-free" };
        page.say(&format!("Nothing to do: the proof is already {wanted}."));
        return Ok(());
    }
    if let Some(cuts) = &done.cuts {
        if done.is_normalizing {
            page.say("The proof has cuts, so they are eliminated first.");
        }
        series(page, session.state.speller(), cuts, "reduction");
    }
    done.permutations.iter().for_each(|permutations| {
        series(page, session.state.speller(), permutations, "permutation")
    });
    let mut size = counted(done.result.size(), "step");
    if let Some((single, site)) = &done.stage {
        stage(page, session, single, site)?;
        size = sizes(single.sizes);
    }
    let standing = match done.result.cuts() {
        0 => standing(&done.result),
        cuts => format!("{} left", counted(cuts, "cut")),
    };
    page.say(&format!("The whole proof: {size}; {standing}."));
    Ok(())
}

//! Cuts, reductions and permutations, in words and as before-and-after pictures.

mod stage;

use std::cell::LazyCell;

use super::page::{Line, Page, Role};
use crate::deduce::transform::{Cut, Reduction, Stage, Summary};
use crate::kernel::Derivation;
use crate::language::diagnostic::{counted, grouped};
use crate::session::{Error, Members, Series, State, Transformed};
use crate::view::drawing::caption::{kept_cuts, standing};
use crate::view::drawing::names::Names;

const SHOWN_CUTS: usize = 40;
/// Of a longer series, so many of the first and of the last reductions are listed.
const FIRST_ROWS: usize = 8;
const LAST_ROWS: usize = 8;

pub fn cuts(page: &mut Page, state: &mut State, cuts: &[Cut]) -> Result<(), Error> {
    if cuts.is_empty() {
        page.say("The proof has no cuts.");
        return Ok(());
    }
    let members = members(state);
    let names = Names::new(state.speller(), &members);
    page.push(Line::of(Role::Heading, "  cut  rank  state             term"));
    page.list(cuts.iter().enumerate(), (SHOWN_CUTS, "cut"), |page, (index, cut)| {
        let state = match cut.cuts_above {
            _ if cut.kept_by.is_some() => Line::of(Role::Plain, "kept"),
            0 => Line::of(Role::Good, "reducible now"),
            above => Line::of(Role::Plain, format!("{} above", counted(above, "cut"))),
        };
        let row = Line::of(Role::Plain, format!("{:>5}{:>6}  ", index + 1, cut.rank)).then(state);
        page.push(row.padded(31).and(Role::Term, names.shortened(cut.term, page.room(31))));
    });
    let can_go = cuts.iter().any(|cut| cut.kept_by.is_none());
    let advice = if can_go { " `cutelim step N` reduces cut N." } else { "" };
    page.say(&format!("The rank is the height of the left premise.{advice}"));
    say_kept(page, state, cuts);
    suggest_trivial(page, state)
}

pub fn translated(
    page: &mut Page,
    state: &mut State,
    size_before: u64,
    after: &Derivation,
) -> Result<(), Error> {
    let [before, size] = [size_before, after.size()].map(|size| counted(size, "step"));
    let cuts = counted(after.cuts(), "cut");
    page.say(&format!("Translated to 𝒩 and back: {before} became {size}, with {cuts}."));
    if after.cuts() > 0 {
        page.say("`cuts` lists them, and `cutelim step` reduces one.");
    }
    suggest_trivial(page, state)
}

/// The Γ of the current finished proof.
fn members(state: &State) -> Members {
    state.finished().map(|index| state.proofs[index].members.clone()).unwrap_or_default()
}

fn say_kept(page: &mut Page, state: &State, cuts: &[Cut]) {
    let (members, speller) = (members(state), state.speller());
    let names = LazyCell::new(|| Names::new(speller, &members));
    kept_cuts(&state.store, &|term| names.quoted(term), cuts).iter().for_each(|own| page.say(own));
}

fn sizes([before, after]: [u64; 2]) -> String {
    format!("{} → {}", grouped(before), counted(after, "step"))
}

fn series_row(page: &mut Page, names: &Names, index: usize, summary: &Summary) {
    let row = Line::of(Role::Faint, format!("{:>4}  ", index + 1)).and(Role::Plain, summary.name);
    let row = row.padded(26).and(Role::Rule, summary.rule).padded(35);
    let [before, after] = summary.sizes;
    let row = page.spelled(row.and(Role::Plain, format!("{before:>5} → {after:<5} ")));
    let term = summary.term.map(|term| names.shortened(term, page.room(row.width())));
    page.push(row.and(Role::Term, term.unwrap_or_default()));
}

fn series(page: &mut Page, names: &Names, series: &Series, noun: &str) {
    let heading = format!("{}: {}", counted(series.count, noun), sizes(series.sizes));
    page.push(Line::of(Role::Heading, heading));
    let (count, listed) = (series.count as usize, series.listed.len());
    let is_long = listed > page.most(FIRST_ROWS + LAST_ROWS + 1);
    let first = if is_long { FIRST_ROWS } else { listed };
    let last = if is_long && listed == count { LAST_ROWS } else { 0 };
    let rows = || series.listed.iter().enumerate();
    rows().take(first).for_each(|(index, summary)| series_row(page, names, index, summary));
    page.left_out(count - first - last, noun);
    rows().skip(listed - last).for_each(|(index, summary)| series_row(page, names, index, summary));
}

fn suggest_trivial(page: &mut Page, state: &mut State) -> Result<(), Error> {
    match state.trivial_cuts()? {
        0 => {}
        1 => page.say("1 cut is on a member of Γ, and adds nothing: `cutelim trivial` removes it."),
        count => page.say(&format!(
            "{} are on members of Γ, and add nothing: `cutelim trivial` removes them.",
            counted(count, "cut")
        )),
    }
    Ok(())
}

fn nothing_to_do(done: &Transformed) -> String {
    match done.result.cuts() {
        0 if done.is_normalizing => "the proof is already normal".into(),
        0 => "the proof is already cut-free".into(),
        _ if done.is_trivial_only => "no cut is on a member of Γ".into(),
        cuts => format!("no reduction applies to the {} left", counted(cuts, "cut")),
    }
}

pub fn transformed(page: &mut Page, state: &mut State, done: &Transformed) -> Result<(), Error> {
    if done.is_nothing() {
        page.say(&format!("Nothing to do: {}.", nothing_to_do(done)));
        say_kept(page, state, &done.kept);
        return Ok(());
    }
    if done.is_normalizing && done.cuts.is_some() {
        page.say("The proof has cuts, so they are eliminated first.");
    }
    let members = members(state);
    let noun = if done.is_trivial_only { "trivial cut" } else { "reduction" };
    for (listed, noun) in [(&done.cuts, noun), (&done.permutations, "permutation")] {
        if let Some(listed) = listed {
            series(page, &Names::new(state.speller(), &members), listed, noun);
        }
    }
    let standing = match done.result.cuts() {
        0 => standing(&done.result),
        cuts => format!("{} left", counted(cuts, "cut")),
    };
    let whole = |size| format!("The whole proof: {size}; {standing}.");
    match &done.stage {
        Some(single) => stage::write(page, state, &members, single, &whole(sizes(single.0.sizes)))?,
        None => page.say(&whole(counted(done.result.size(), "step"))),
    }
    say_kept(page, state, &done.kept);
    if let Some((Stage { reduction: Reduction::Cut(cut), .. }, site)) = &done.stage
        && members.terms().chain(site.adds.iter().copied()).any(|member| member == cut.term)
    {
        suggest_trivial(page, state)?;
    }
    Ok(())
}

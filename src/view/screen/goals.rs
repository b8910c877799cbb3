//! Γ, the open goals and hints on the terminal.

use unicode_width::UnicodeWidthStr;

use super::page::{Line, Page, Role};
use crate::deduce::search::Hints;
use crate::kernel::{Result, Rule, Term};
use crate::language::definitions::Definitions;
use crate::language::diagnostic::{clip, counted};
use crate::session::{Current, Goal, Goals, Member, Owner, Speller, State, Verdict};

/// Of a long Γ, so many of the first and of the last members are shown.
const FIRST_MEMBERS: usize = 6;
const LAST_MEMBERS: usize = 14;
const SHOWN_HINTS: usize = 8;
/// A term is shortened to this many lines.
const TERM_LINES: usize = 3;

pub const PUBLIC_KEY_ENCRYPTION: &str =
    "For public-key encryption, declare `theory pki`, and write `{m}pk(a)`, which `sk(a)` opens.";

/// A term after `lead`. One that has a name is written `name = value`.
fn term_after(page: &mut Page, speller: Speller, lead: Line, term: Term) {
    let lead = page.spelled(lead);
    let name = speller.abbreviation(term).map_or(String::new(), |name| clip(&name, 40) + " = ");
    let room = page.room(lead.width() + name.width());
    let most = if page.style.is_full { 1 << 20 } else { TERM_LINES * room - 8 };
    let part = |part| speller.abbreviation(part).filter(|_| part != term);
    let value = speller.with(&part, |printer| printer.within(term, most.max(room)));
    let value = value.unwrap_or_else(|| {
        page.abridged();
        speller.opened(term, room)
    });
    let text = name + &value;
    page.hang(lead.clone(), Line::spaces(lead.width() + 2), Line::of(Role::Term, text));
}

/// `count` members, each with whether it is new. Only the ends of a long list are looked at.
fn member_rows<'a>(
    page: &mut Page,
    speller: Speller,
    mut members: impl DoubleEndedIterator<Item = (&'a Member, bool)>,
    count: usize,
) {
    let hidden = count.saturating_sub(page.most(FIRST_MEMBERS + LAST_MEMBERS + 1));
    let mut rows: Vec<_> =
        members.by_ref().take(if hidden > 0 { FIRST_MEMBERS } else { count }).collect();
    let first = rows.len();
    rows.extend(members.rev().take(LAST_MEMBERS));
    rows[first..].reverse();
    let tag = |member: &Member| match &member.label {
        Some(label) => format!("@{} {}", member.number, clip(label, 20)),
        None => format!("@{}", member.number),
    };
    let tags = rows.iter().map(|(member, _)| tag(member).width()).max().unwrap_or(0);
    for (index, &(member, is_new)) in rows.iter().enumerate() {
        if index == first {
            page.left_out(count - rows.len(), "member");
        }
        let lead =
            Line::of(Role::Good, if is_new { "  + " } else { "    " }).and(Role::Code, tag(member));
        term_after(page, speller, lead.padded(4 + tags + 2), member.term);
    }
}

/// Members that are all new, or all old.
pub fn all_members<'a>(
    page: &mut Page,
    speller: Speller,
    members: impl IntoIterator<Item = &'a Member>,
    are_new: bool,
) {
    let rows: Vec<_> = members.into_iter().map(|member| (member, are_new)).collect();
    member_rows(page, speller, rows.iter().copied(), rows.len());
}

pub fn assumed(
    page: &mut Page,
    speller: Speller,
    members: &[(Member, bool)],
    public_cipher: Option<Term>,
) {
    all_members(page, speller, members.iter().filter(|own| own.1).map(|own| &own.0), true);
    for (member, _) in members.iter().filter(|(_, is_new)| !is_new).take(FIRST_MEMBERS) {
        let term = speller.quoted(member.term);
        page.say(&format!("{term} is already in Γ, as `{}`.", member.reference()));
    }
    if let Some(cipher) = public_cipher {
        let key = speller.store.args(cipher)[1];
        let [cipher, public, private] =
            [cipher, key, speller.store.args(key)[0]].map(|term| speller.quoted(term));
        let warning = format!(
            "`enc` is symmetric: {cipher} opens with {public}, never with {private}. {PUBLIC_KEY_ENCRYPTION}"
        );
        page.lead(Role::Warning, "Warning: ", &warning);
    }
}

/// The latest members of a goal's branch, oldest first, each with whether it is new; and how many
/// there are in all. One that has since been assumed is listed with Γ instead.
pub fn branch_rows<'a>(
    state: &State,
    goal: &'a Goal,
    most: usize,
) -> (Vec<(&'a Member, bool)>, usize) {
    let gamma = state.assumptions(Owner::Proof);
    let listed =
        || goal.branch.iter().enumerate().filter(|(_, member)| gamma.find(member.term).is_none());
    let mut rows: Vec<_> =
        listed().take(most).map(|(at, member)| (member, at < goal.new)).collect();
    rows.reverse();
    let has_late_members = state.draft().is_some_and(|draft| draft.has_late_members);
    (rows, if has_late_members { listed().count() } else { goal.branch.len() })
}

/// An open goal with its Γ.
pub fn sequent(page: &mut Page, state: &State, goal: &Goal) {
    let gamma = state.assumptions(Owner::Proof);
    let (added, count) = branch_rows(state, goal, page.most(FIRST_MEMBERS + LAST_MEMBERS + 1));
    let rows = gamma.members().iter().map(|member| (member, false)).chain(added);
    member_rows(page, state.speller(), rows, gamma.len() + count);
    term_after(page, state.speller(), Line::of(Role::Heading, "  ⊢ "), goal.goal);
}

/// An open goal, by how its Γ differs from that of `first`.
fn later_sequent(page: &mut Page, state: &State, first: &Goal, goal: &Goal) {
    let most = page.most(LAST_MEMBERS);
    let ((rows, count), (above, _)) =
        (branch_rows(state, goal, most), branch_rows(state, first, most));
    let pairs = rows.iter().zip(&above);
    let shared = pairs.take_while(|(own, other)| !own.1 && std::ptr::eq(own.0, other.0)).count();
    let gamma = state.assumptions(Owner::Proof).members();
    let last = rows[..shared].last().map(|row| row.0).or(gamma.iter().next_back());
    if let Some((oldest, last)) = gamma.iter().next().or(rows.first().map(|row| row.0)).zip(last) {
        let [oldest, last] = [oldest, last].map(|member| format!("@{}", member.number));
        let range = if oldest == last { last } else { format!("{oldest} … {last}") };
        page.push(Line::of(Role::Faint, format!("    {range} as above")));
    }
    page.left_out(count - rows.len(), "member");
    member_rows(page, state.speller(), rows[shared..].iter().copied(), rows.len() - shared);
    term_after(page, state.speller(), Line::of(Role::Heading, "  ⊢ "), goal.goal);
}

/// The open goals to show, each with its verdict if it has one.
pub fn shown_goals(state: &State, report: &Goals, most: usize) -> Vec<(Goal, Option<Verdict>)> {
    let open = state.draft().into_iter().flat_map(|draft| draft.open.iter()).take(most).enumerate();
    open.map(|(index, goal)| (goal.clone(), report.shown.get(index).and_then(|shown| shown.1)))
        .collect()
}

pub fn report(page: &mut Page, state: &State, report: &Goals) {
    report.note.iter().for_each(|note| page.say(note));
    if !report.is_hidden || state.draft().is_none() {
        open_goals(page, state, report);
    }
    dead_ends(page, state, report);
}

fn open_goals(page: &mut Page, state: &State, report: &Goals) {
    let Some(draft) = state.draft() else {
        let accepted = "The kernel accepts the proof; `qed` names it.";
        return match state.current {
            Current::Complete => page.lead(Role::Good, "No goals left. ", accepted),
            _ => page.say("No proof is open. `goal TERM` starts one."),
        };
    };
    let goals = shown_goals(state, report, page.most(report.shown.len()));
    let offer = state.play.as_ref().and_then(|play| play.pending.as_ref());
    let run = offer.map_or(String::new(), |offer| format!(", for run {}", offer.run() + 1));
    for (index, (goal, verdict)) in goals.iter().enumerate() {
        let heading = format!("Goal {} of {}{run}", index + 1, draft.open.len());
        let (role, remark) = match verdict {
            Some(Verdict::Underivable) => (Role::Bad, "  ✗ underivable"),
            Some(Verdict::Unknown) => (Role::Warning, "  unknown: a search limit was reached"),
            _ => (Role::Plain, ""),
        };
        page.push(Line::of(Role::Heading, heading).and(role, remark));
        match index {
            0 => sequent(page, state, goal),
            _ => later_sequent(page, state, &goals[0].0, goal),
        }
    }
    page.left_out(draft.open.len() - goals.len(), "goal");
}

fn dead_ends(page: &mut Page, state: &State, report: &Goals) {
    for &index in &report.dead_ends {
        let goal = &report.shown[index].0;
        let advice = match (report.was_derivable, goal.below()) {
            (true, _) => ": this step is a dead end. `undo` takes it back",
            (false, Some(_)) => ", like the goal that it came from",
            (false, None) => "",
        };
        let (number, term) = (index + 1, state.speller().quoted(goal.goal));
        let why = if report.shown.len() > 1 { format!("auto {number}") } else { "auto".into() };
        let warning = format!("goal {number}, {term}, is underivable{advice}. `{why}` says why.");
        page.lead(Role::Warning, "Warning: ", &warning);
    }
}

/// A hint as a line to type. A term that is too large to spell out gets `let`s before it.
pub fn hint_command(state: &State, rule: &Rule) -> Result<String> {
    state.store.budget.poll()?;
    let mut prelude = String::new();
    let command = state.command_for(rule, |term| {
        let mut definitions = Definitions::with_abbreviations(state.speller());
        prelude = definitions.define(&[term]).into_iter().map(|line| line + "; ").collect();
        definitions.spell(term)
    });
    Ok(prelude + &command)
}

pub fn hints(page: &mut Page, state: &State, goal: &Goal, hints: &Hints) -> Result<()> {
    let speller = state.speller();
    let term = speller.quoted(goal.goal);
    page.say(&match (hints.is_derivable, hints.list.is_empty()) {
        (true, _) => format!("Steps for {term}; the first is what `auto` would do:"),
        (false, false) => format!("The goal {term} is underivable, so every step is a dead end:"),
        (false, true) => format!("The goal {term} is underivable, and no step adds anything."),
    });
    let shown = &hints.list[..hints.list.len().min(page.most(SHOWN_HINTS))];
    let commands = shown.iter().map(|hint| hint_command(state, &hint.rule));
    let commands = commands.collect::<Result<Vec<_>, _>>()?;
    let widths = commands.iter().map(|command| command.width());
    let column = widths.filter(|&width| width <= 30).max().unwrap_or(0) + 4;
    for (hint, command) in shown.iter().zip(commands) {
        let room = page.room(column + 30);
        let remark = match (hint.dead_end, &hint.rule) {
            (Some(dead), _) => Line::of(Role::Bad, "# dead end: ")
                .and(Role::Term, speller.named(dead, room))
                .and(Role::Bad, " is underivable"),
            (None, &Rule::Left(_, term)) => {
                Line::of(Role::Faint, "# ").and(Role::Term, speller.named(term, room + 26))
            }
            (None, _) => Line::default(),
        };
        let command =
            Line::spaces(2).and(Role::Code, command).and(Role::Plain, "  ").padded(column);
        if command.width() + remark.width() > page.style.width && remark.width() > 0 {
            page.push(command);
            page.push(Line::spaces(column).then(remark));
        } else {
            page.push(command.then(remark));
        }
    }
    page.left_out(hints.list.len() - shown.len(), "step");
    if !hints.is_complete {
        page.say(&format!("The list stops at {}.", counted(hints.list.len(), "step")));
    }
    Ok(())
}

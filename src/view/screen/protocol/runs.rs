//! Runs that the user drives: what one has just done, and where they all stand.

use crate::kernel::limits::Stop;
use crate::kernel::trace::{Event, Run};
use crate::language::diagnostic::counted;
use crate::language::role;
use crate::protocol::story::Story;
use crate::session::protocol::{claim_numbers, standing};
use crate::session::{Member, State};
use crate::view::screen::goals::member_rows;
use crate::view::screen::page::{Line, Page, Role};

const SHOWN_RUNS: usize = 20;

fn title(state: &State, run: &Run) -> String {
    role::call(state.speller(), &run.role.name, run.agents())
}

pub fn moved(
    page: &mut Page,
    state: &mut State,
    from: usize,
    assumed: &[Member],
    broken: &[usize],
) -> Result<(), Stop> {
    let Some(play) = state.play.clone() else { return Ok(()) };
    let all = play.trace.events();
    let events: Vec<_> = (from..all.len()).map(|position| &all[position]).collect();
    let Some((position, first)) = events.first() else { return Ok(()) };
    let run = &play.trace.runs()[*position];
    let sent = events.iter().filter(|(_, event)| matches!(event, Event::Sent(_))).count();
    let done = if matches!(first, Event::Started) { "starts" } else { "takes the message" };
    let sends =
        if sent == 0 { String::new() } else { format!(", and sends {}", counted(sent, "message")) };
    let gains = match assumed {
        [] if sent > 0 => " Γ has that already.",
        [] => "",
        _ => " Γ gains:",
    };
    page.say(&format!("Run {}, `{}`, {done}{sends}.{gains}", position + 1, title(state, run)));
    member_rows(page, state.speller(), assumed.iter().map(|member| (member, true)), assumed.len());
    page.say(&format!("It {}.", standing(state, run)?));
    if !broken.is_empty() {
        page.lead(
            Role::Bad,
            "Broken: ",
            &format!("{}. `runs` says how, and `show runs` draws it.", claim_numbers(broken)),
        );
    }
    Ok(())
}

pub fn list(page: &mut Page, state: &mut State, story: &Story) -> Result<(), Stop> {
    let (runs, most) = (story.trace.runs(), page.most(SHOWN_RUNS));
    let titles: Vec<_> = runs
        .iter()
        .take(most)
        .zip(1..)
        .map(|(run, number): (_, usize)| {
            Line::of(Role::Heading, format!("Run {number}  ")).and(Role::Code, title(state, run))
        })
        .collect();
    let column = titles.iter().map(Line::width).max().unwrap_or(0).min(30) + 2;
    for (position, (run, title)) in runs.iter().zip(titles).enumerate() {
        let text = standing(state, run)?
            + if story.has_flaw(position) { " (after a type flaw)" } else { "" };
        page.hang(
            title.and(Role::Plain, "  ").padded(column),
            Line::spaces(column),
            Line::prose(&text),
        );
    }
    page.left_out(runs.len().saturating_sub(most), "run");
    if let Some(offer) = state.play.as_ref().and_then(|play| play.pending.as_ref()) {
        let (message, number) = (state.speller().quoted(offer.message()), offer.run() + 1);
        page.say(&format!("Run {number} gets {message} once the open proof is finished."));
    }
    broken(page, state, story, false);
    if !story.undecided.is_empty() {
        page.lead(
            Role::Warning,
            "Unknown: ",
            &format!(
                "{}, as the search for the secret was cut short.",
                claim_numbers(&story.undecided)
            ),
        );
    } else if story.broken.is_empty() {
        page.say("No claim is broken.");
    }
    Ok(())
}

pub fn broken(page: &mut Page, state: &State, story: &Story, is_asserted: bool) {
    for broken in &story.broken {
        let own = &broken.claim;
        let (text, sentence) = (
            role::claim(state.speller(), &own.role, &own.claim),
            super::chart::sentence(state.speller(), story, broken),
        );
        let (colour, lead, verb) = match is_asserted {
            true => (Role::Good, "Holds: ", ", is broken"),
            false => (Role::Bad, "Broken: ", ""),
        };
        page.lead(
            colour,
            lead,
            &format!(
                "claim {}, `{}`{verb}. {sentence}",
                own.number,
                crate::language::diagnostic::clip(&text, 60)
            ),
        );
    }
}

pub fn replayed(page: &mut Page, state: &State, story: &Story) {
    let speller = state.speller();
    for (position, (run, event)) in story.trace.events().iter().enumerate() {
        let spell = |term| speller.named(term, 200);
        let (colour, text) = match event {
            Event::Started => {
                (Role::Typed, format!("start {}", title(state, &story.trace.runs()[*run])))
            }
            Event::Delivered(offer, _) => {
                let theorem = &story.deliveries[&position].theorem;
                let is_it = |proof: &&crate::session::Proof| {
                    proof.theorem.derivation().address() == theorem.derivation().address()
                };
                let name = state
                    .proofs
                    .iter()
                    .rev()
                    .find(|(_, proof)| is_it(proof))
                    .map_or(String::new(), |(name, _)| format!("  # {name}"));
                (
                    Role::Typed,
                    format!("{}; auto{name}", role::delivery(*run, offer.values(), &spell)),
                )
            }
            &Event::Sent(message) => {
                member_rows(
                    page,
                    speller,
                    state.gamma.find(message).map(|member| (member, true)).into_iter(),
                    1,
                );
                continue;
            }
            _ => continue,
        };
        page.hang(Line::default(), Line::spaces(8), Line::of(colour, text));
    }
    broken(page, state, story, false);
    if let Some((name, _)) = state.proofs.last().filter(|_| {
        !story.deliveries.is_empty() || story.broken.iter().any(|own| own.leak.is_some())
    }) {
        page.say(&format!("`show` draws the last proof, `{name}`; `proofs` lists the others."));
    }
}

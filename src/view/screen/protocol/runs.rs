//! Runs that the user drives: what one has just done, and where they all stand.

use crate::kernel::Result;
use crate::kernel::trace::{Event, Run};
use crate::language::diagnostic::{clip, counted};
use crate::language::role;
use crate::protocol::story::Story;
use crate::session::protocol::{claim_numbers, standing};
use crate::session::{Member, State};
use crate::view::screen::goals::all_members;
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
) -> Result<()> {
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
    all_members(page, state.speller(), assumed, true);
    page.say(&format!("It {}.", standing(state, run)?));
    if !broken.is_empty() {
        let advice = "`runs` says how, and `show runs` draws it";
        page.lead(Role::Bad, "Broken: ", &format!("{}. {advice}.", claim_numbers(broken)));
    }
    Ok(())
}

pub fn list(page: &mut Page, state: &mut State, story: &Story) -> Result<()> {
    let (runs, most) = (story.trace.runs(), page.most(SHOWN_RUNS));
    let lead = |(run, number): (&Run, usize)| {
        Line::of(Role::Heading, format!("Run {number}  ")).and(Role::Code, title(state, run))
    };
    let titles: Vec<_> = runs.iter().take(most).zip(1..).map(lead).collect();
    let column = titles.iter().map(Line::width).max().unwrap_or(0).min(30) + 2;
    for (run, title) in runs.iter().zip(titles) {
        let flaw = if run.has_flaw { " (after a type flaw)" } else { "" };
        let text = Line::prose(&(standing(state, run)? + flaw));
        page.hang(title.and(Role::Plain, "  ").padded(column), Line::spaces(column), text);
    }
    page.left_out(runs.len().saturating_sub(most), "run");
    if let Some(offer) = state.play.as_ref().and_then(|play| play.pending.as_ref()) {
        let (message, number) = (state.speller().quoted(offer.message()), offer.run() + 1);
        page.say(&format!("Run {number} gets {message} once the open proof is finished."));
    }
    broken(page, state, story, false);
    if !story.undecided.is_empty() {
        let claims = claim_numbers(&story.undecided);
        let text = format!("{claims}, as the search for the secret was cut short.");
        page.lead(Role::Warning, "Unknown: ", &text);
    } else if story.broken.is_empty() {
        page.say("No claim is broken.");
    }
    Ok(())
}

pub fn broken(page: &mut Page, state: &State, story: &Story, is_asserted: bool) {
    for broken in &story.broken {
        let own = &broken.claim;
        let text = clip(&role::claim(state.speller(), &own.role, &own.claim), 60);
        let sentence = super::chart::sentence(state.speller(), story, broken);
        let (colour, lead, verb) = match is_asserted {
            true => (Role::Good, "Holds: ", ", is broken"),
            false => (Role::Bad, "Broken: ", ""),
        };
        page.lead(colour, lead, &format!("claim {}, `{text}`{verb}. {sentence}", own.number));
    }
}

pub fn replayed(page: &mut Page, state: &State, story: &Story) {
    let speller = state.speller();
    for (position, (run, event)) in story.trace.events().iter().enumerate() {
        let mut typed = |text| page.wrap([0, 8], Line::of(Role::Typed, text));
        match event {
            Event::Started => typed(format!("start {}", title(state, &story.trace.runs()[*run]))),
            Event::Delivered(offer, _) => {
                let address = story.deliveries[&position].theorem.derivation().address();
                let mut proofs = state.proofs.iter().rev();
                let proof = proofs.find(|(_, own)| own.theorem.derivation().address() == address);
                let name = proof.map_or(String::new(), |(name, _)| format!("  # {name}"));
                let command =
                    role::delivery(*run, offer.values(), &|term| speller.named(term, 200));
                typed(format!("{command}; auto{name}"));
            }
            &Event::Sent(message) => all_members(page, speller, state.gamma.find(message), true),
            _ => {}
        }
    }
    broken(page, state, story, false);
    let has_proofs =
        !story.deliveries.is_empty() || story.broken.iter().any(|own| own.leak.is_some());
    if let Some((name, _)) = state.proofs.last().filter(|_| has_proofs) {
        page.say(&format!("`show` draws the last proof, `{name}`; `proofs` lists the others."));
    }
}

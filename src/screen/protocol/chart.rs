//! The messages of some runs, in order.

use crate::kernel::trace::Event;
use crate::screen::Recipe;
use crate::screen::page::Page;
use crate::session::Speller;
use crate::session::protocol::{Broken, Story};
use crate::syntax::role;

pub fn write(page: &mut Page, speller: Speller, story: &Story) {
    let reference = |term| {
        story.members.iter().find(|member| member.term == term).map(|member| member.reference())
    };
    for (position, (run, event)) in story.trace.events().iter().enumerate() {
        let own = &story.trace.runs()[*run];
        let title = format!("{} `{}`", run + 1, role::call(speller, &own.role.name, own.agents()));
        match event {
            &Event::Sent(message) => {
                page.say(&format!("{title} sends {}", speller.quoted(message)))
            }
            Event::Delivered(offer, _) => {
                page.say(&format!("{title} gets {}", speller.quoted(offer.message())));
                Recipe::new(speller, story.deliveries[&position].recipe, &reference).write(page);
            }
            _ => {}
        }
    }
    story.broken.iter().for_each(|broken| page.say(&sentence(speller, story, broken)));
}

/// What went wrong.
pub fn sentence(speller: Speller, story: &Story, broken: &Broken) -> String {
    let (run, Event::Claimed(_, term, _)) = &story.trace.events()[broken.event] else {
        return String::new();
    };
    match broken.leak {
        Some(_) => {
            format!("The intruder learns {}, the secret of run {}.", speller.quoted(*term), run + 1)
        }
        None => format!(
            "Run {} commits to {}, with no record to match.",
            run + 1,
            speller.quoted(*term)
        ),
    }
}

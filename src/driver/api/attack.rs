//! Verdicts on the claims of a protocol, and attacks, as values.

use super::LONGEST_TERM;
use crate::kernel::model::Scope;
use crate::kernel::trace::Event;
use crate::language::role;
use crate::protocol::verdicts::{self as protocol, Finding};
use crate::session::State;
use crate::view::format::claims;
use crate::view::screen::protocol::{chart, verdicts};
use crate::view::screen::{Page, Style};

/// A claim of a role, and what a search has established about it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Claim {
    /// Its number among the claims of all the roles, from 1.
    pub number: usize,
    /// The role that makes it.
    pub role: String,
    /// The word before its colon, if it has one.
    pub label: Option<String>,
    /// Its line, such as `secret nb`.
    pub text: String,
    /// Whether it can be broken.
    pub verdict: Verdict,
    /// Whether a run in which it counts was found to get as far as it. If not, `Secure` may say little.
    pub is_reached: bool,
}

/// Whether a claim can be broken by the runs that were tried.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// It can, by this attack, which the kernel has played.
    Attack(Attack),
    /// It cannot: the search was complete.
    #[non_exhaustive]
    Secure {
        /// Whether the same holds for any number of runs.
        is_unbounded: bool,
        /// Whether the kernel has checked a proof of that, for any number of runs if the verdict says so.
        is_checked: bool,
    },
    /// No attack was found, but the search was not complete.
    #[non_exhaustive]
    Unknown {
        /// The variable, rule or limit to blame.
        reason: String,
    },
}

/// Runs, and the messages between them and the intruder.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Attack {
    /// The runs, in the order in which they start.
    pub runs: Vec<Run>,
    /// The messages, in order.
    pub messages: Vec<Message>,
    /// The commands that play it, for [`Intruder::run`](super::Intruder::run).
    pub script: Vec<String>,
    /// The message chart, as `show attack` draws it.
    pub chart: String,
}

/// One agent's execution of a role.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// The name of the role.
    pub role: String,
    /// The agent for each parameter. The first one plays the role.
    pub agents: Vec<String>,
}

/// A message that a run sends to the intruder, or gets from it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Message {
    /// The position of the run in [`Attack::runs`].
    pub run: usize,
    /// Whether the run sends it.
    pub is_sent: bool,
    /// The message. One over 2,000 characters is shortened.
    pub term: String,
}

impl Claim {
    pub(super) fn of(
        state: &State,
        scope: &Scope,
        Finding { claim: own, verdict, is_reached }: &Finding,
    ) -> Self {
        let verdict = match *verdict {
            protocol::Verdict::Attack(ref attack) => Verdict::Attack(Attack::of(state, attack)),
            protocol::Verdict::Secure { is_unbounded, ref check } => {
                Verdict::Secure { is_unbounded, is_checked: check.unproved.is_none() }
            }
            protocol::Verdict::Unknown { doubt, .. } => {
                Verdict::Unknown { reason: verdicts::doubt(state, scope, doubt) }
            }
        };
        let text = role::claim(state.speller(), &own.role, &own.claim);
        Self {
            number: own.number,
            role: own.role.name.clone(),
            label: own.claim.label.clone(),
            text,
            verdict,
            is_reached: *is_reached == Some(true),
        }
    }
}

impl Attack {
    fn of(state: &State, attack: &protocol::Attack) -> Self {
        let (trace, spell) =
            (&attack.story.trace, |term| state.speller().brief(term, LONGEST_TERM));
        let runs = trace.runs().iter().map(|run| Run {
            role: run.role.name.clone(),
            agents: run.agents().map(spell).collect(),
        });
        let messages = trace.events().iter().filter_map(|&(run, ref event)| match event {
            &Event::Sent(term) => Some(Message { run, is_sent: true, term: spell(term) }),
            Event::Delivered(offer, _) => {
                Some(Message { run, is_sent: false, term: spell(offer.message()) })
            }
            _ => None,
        });
        let mut page = Page::new(Style::default());
        chart::write(&mut page, state.speller(), &attack.story);
        Self {
            runs: runs.collect(),
            messages: messages.collect(),
            script: claims::script(state, attack),
            chart: page.into_text(),
        }
    }
}

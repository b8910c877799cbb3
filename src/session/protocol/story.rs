//! What the runs by hand come to.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Play;
use crate::kernel::model::NumberedClaim;
use crate::kernel::role::Property;
use crate::kernel::trace::Event;
use crate::kernel::{Term, security};
use crate::language::ast::Statement;
use crate::language::diagnostic::{Class, Diagnostic, Span};
use crate::protocol::story::{self, Story};
use crate::protocol::verdicts::Attack;
use crate::session::{Member, Members, Outcome, Reply, Result, Session};

/// A message that was forgotten later has its label in the Γ of an earlier move.
fn labels(play: &Play, now: &Members) -> FxHashMap<Term, String> {
    let (mut unlabelled, mut labels) =
        (play.trace.sent().collect::<FxHashSet<_>>(), FxHashMap::default());
    let mut take = |member: &Member| {
        if let Some(label) = member.label.as_ref().filter(|_| unlabelled.remove(&member.term)) {
            labels.insert(member.term, label.to_string());
        }
    };
    now.iter().for_each(&mut take);
    for turn in &play.turns {
        turn.to.members.since(turn.from.next_number).for_each(&mut take);
    }
    labels
}

fn drawn(last: Option<&Outcome>) -> Option<&Rc<Attack>> {
    match last? {
        Outcome::Attack(attack) => Some(attack),
        Outcome::Verdicts { report, is_assertion: false } => report.attacks().next(),
        Outcome::Cases(cases) => cases.attack.as_ref().map(|own| &own.1),
        _ => None,
    }
}

impl Session {
    /// The story of the runs so far, as to some claims or else to all.
    pub fn story(&mut self, claims: Option<&[NumberedClaim]>) -> Result<Story> {
        let play = self.state.play.clone().ok_or_else(|| {
            Diagnostic::failed("no run has started").help("`start` begins one, as in `start Init(a, i)`, and `replay` plays an attack that was found")
        })?;
        let (all, members) = (self.state.protocol.claims(), self.state.gamma.members().clone());
        let (roles, trace) = (self.state.protocol.roles.clone(), play.trace_with(&members));
        let (store, prover) = self.state.prover();
        let (breaches, undecided) = story::breaches(store, prover, &trace, claims.unwrap_or(&all))?;
        let story =
            Story::of(store, &roles, &trace, members.terms())?.with_breaches(store, &breaches)?;
        Ok(Story { labels: Rc::new(labels(&play, &members)), undecided, ..story })
    }

    /// While a proof of `secure` is open, `export chart` draws the case that has just been drawn, or else the first.
    /// An attack that has just been drawn comes before both.
    pub fn case_to_chart(&self, last: Option<&Outcome>) -> Option<(security::Proof, usize)> {
        let proof = self.state.open_argument().filter(|_| drawn(last).is_none())?;
        Some((
            proof.clone(),
            if let Some(&Outcome::Case(_, position)) = last { position } else { 0 },
        ))
    }

    /// What else it draws, and what to call that: the attack that has just been drawn, or else
    /// the runs so far, or else the latest attack.
    pub fn story_to_chart(&mut self, last: Option<&Outcome>) -> Result<(Story, String)> {
        let drawn = drawn(last);
        if drawn.is_none() && self.state.play.is_some() {
            return Ok((self.story(None)?, "the runs so far".into()));
        }
        let attack = drawn.or(self.state.attacks.first()).ok_or_else(|| {
            let message = "there is no chart yet: no run has started, and no attack has been found";
            Diagnostic::failed(message)
                .help("`attack 2` looks for an attack, and `start` begins a run")
        })?;
        Ok((attack.story.clone(), format!("the attack on claim {}", attack.claim().number)))
    }

    pub(super) fn assert_broken(&mut self, statement: &Statement, span: Span) -> Reply {
        let claims = self.claims_called(statement, span)?;
        let story = self.story(Some(&claims))?;
        if !story.broken.is_empty() {
            return Ok(Outcome::Broken(story.into()));
        }
        let number = claims[0].number;
        if !story.undecided.is_empty() {
            let message =
                format!("unknown: the search for the secret of claim {number} was cut short");
            let error = Diagnostic::new(Class::Limit, message).at(span, "neither broken nor kept");
            return Err(error.help("`derive` on the secret says why").into());
        }
        let (place, role) = (claims[0].place, &claims[0].role);
        let runs = story.trace.runs();
        let made = story.trace.events().iter().find_map(|(run, event)| match event {
            Event::Claimed(at, property) if *at == place && runs[*run].role.name == role.name => {
                Some((run + 1, self.state.speller().quoted(property.term()), property))
            }
            _ => None,
        });
        let help = match made {
            Some((run, term, Property::Secret { .. })) => {
                format!("run {run} keeps {term} secret so far; `derive` on it says why")
            }
            Some((run, term, Property::Commit { .. })) => {
                format!("run {run} commits to {term}, but that had been recorded by a `running`")
            }
            None if runs.iter().any(|run| run.role.name == role.name && run.done > place.stage) => {
                "it counts only in a run whose agents are all honest".into()
            }
            None => format!("no run of `{}` has come as far as that claim", role.name),
        };
        let error = Diagnostic::failed(format!("assertion failed: claim {number} is not broken"));
        Err(error.at(span, "holds so far").help(help).into())
    }
}

//! What the runs so far come to: how each message was made, and which claims are broken.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::News;
use crate::deduce::transform;
use crate::kernel::Theorem;
use crate::kernel::limits::Stop;
use crate::kernel::role::{Property, Role};
use crate::kernel::term::{Store, Term};
use crate::kernel::trace::{Event, Trace};
use crate::language::ast::Statement;
use crate::language::diagnostic::{Diagnostic, Span};
use crate::protocol::NumberedClaim;
use crate::session::{Error, Members, Outcome, Session};

/// A trace, with all that it takes to tell it, whatever becomes of the session.
#[derive(Clone)]
pub struct Story {
    pub trace: Trace,
    /// All the roles, with those that have no run.
    pub roles: Vec<Rc<Role>>,
    /// Γ at the end. What the runs sent has its label here.
    pub members: Members,
    /// For each delivery, by its position among the events.
    pub deliveries: FxHashMap<usize, Proved>,
    pub broken: Vec<Broken>,
    /// The numbers of the secrets of which a search could not tell.
    pub undecided: Vec<usize>,
}

#[derive(Clone)]
pub struct Proved {
    /// Γ at the time. A secret's derivation may also use the terms that it is claimed despite.
    pub members: Members,
    pub theorem: Theorem,
    pub recipe: Term,
}

#[derive(Clone)]
pub struct Broken {
    pub claim: NumberedClaim,
    /// The position of the event at which it was made.
    pub event: usize,
    pub leak: Option<Proved>,
}

impl Story {
    /// Whether the run at this position has taken a value of the wrong sort.
    pub fn has_flaw(&self, run: usize) -> bool {
        self.trace.events().iter().any(|(own, event)| {
            *own == run && matches!(event, Event::Delivered(offer, _) if !offer.flaws().is_empty())
        })
    }
}

fn proved(
    store: &mut Store,
    members: &Members,
    despite: &[Term],
    theorem: &Theorem,
) -> Result<Proved, Stop> {
    let known: rustc_hash::FxHashSet<Term> =
        members.terms().chain(despite.iter().copied()).collect();
    let recipe = transform::recipe(
        store,
        |term| known.contains(&term),
        theorem.goal(),
        theorem.derivation(),
    )?;
    Ok(Proved { members: members.clone(), theorem: theorem.clone(), recipe })
}

impl Session {
    /// The story of the runs so far, as to some claims or else to all.
    pub fn story(&mut self, claims: Option<&[NumberedClaim]>) -> Result<Story, Error> {
        let play = self.state.play.clone().ok_or_else(|| {
            Diagnostic::failed("no run has started").help("`start` begins one, as in `start Init(a, i)`, and `replay` plays an attack that was found")
        })?;
        let (broken, undecided) =
            self.broken_claims(claims.unwrap_or(&self.state.protocol.claims()))?;
        let mut deliveries = FxHashMap::default();
        for turn in &play.turns {
            if let (_, Event::Delivered(_, theorem)) = &play.trace.events()[turn.event] {
                deliveries
                    .insert(turn.event, proved(&mut self.state.store, &turn.before, &[], theorem)?);
            }
        }
        Ok(Story {
            trace: play.trace.clone(),
            roles: self.state.protocol.roles.clone(),
            members: self.state.gamma.members().clone(),
            deliveries,
            broken,
            undecided,
        })
    }

    /// What `export chart` draws, and what to call it: the attack that has just been drawn, or else
    /// the runs so far, or else the latest attack.
    pub fn story_to_chart(&mut self, last: Option<&Outcome>) -> Result<(Story, String), Error> {
        let drawn = last.and_then(|outcome| match outcome {
            Outcome::Protocol(news) => match &**news {
                News::Attack(attack) => Some(attack),
                News::Verdicts { report, is_assertion: false } => report.attacks().next(),
                _ => None,
            },
            _ => None,
        });
        if drawn.is_none() && self.state.play.is_some() {
            return Ok((self.story(None)?, "the runs so far".into()));
        }
        let attack = drawn.or(self.state.attacks.first()).ok_or_else(|| {
            Diagnostic::failed(
                "there is no chart yet: no run has started, and no attack has been found",
            )
            .help("`attack 2` looks for an attack, and `start` begins a run")
        })?;
        Ok((attack.story.clone(), format!("the attack on claim {}", attack.claim().number)))
    }

    /// Those of `claims` that the runs break, each at its first breach; and the numbers of those in doubt.
    pub(super) fn broken_claims(
        &mut self,
        claims: &[NumberedClaim],
    ) -> Result<(Vec<Broken>, Vec<usize>), Error> {
        let (mut broken, mut undecided) = (Vec::new(), Vec::new());
        let Some(play) = self.state.play.clone() else { return Ok((broken, undecided)) };
        let (trace, members) = (&play.trace, self.state.gamma.members().clone());
        let gamma: Vec<Term> = members.terms().collect();
        for claim in claims {
            let mut is_in_doubt = false;
            for (event, (run, own)) in trace.events().iter().enumerate() {
                let Event::Claimed(place, property) = own else { continue };
                if *place != claim.place || trace.runs()[*run].role.name != claim.role.name {
                    continue;
                }
                let (store, prover) = self.state.prover();
                let derive = |store: &mut Store, despite: &[Term], secret| {
                    let before = prover.gamma.len();
                    prover.gamma.extend(despite.iter().copied());
                    let found = prover.prove(store, secret);
                    prover.gamma.truncate(before);
                    match found {
                        Err(stop) if stop.is_inconclusive() => is_in_doubt = true,
                        found => return found.map_err(Error::from),
                    }
                    Ok(None)
                };
                if let Some(breach) = trace.breach(store, &gamma, event, derive)? {
                    let leak = breach
                        .theorem()
                        .map(|theorem| proved(store, &members, property.despite(), theorem))
                        .transpose()?;
                    broken.push(Broken { claim: claim.clone(), event: breach.event(), leak });
                    is_in_doubt = false;
                    break;
                }
            }
            undecided.extend(is_in_doubt.then_some(claim.number));
        }
        Ok((broken, undecided))
    }

    pub(super) fn assert_broken(
        &mut self,
        statement: &Statement,
        span: Span,
    ) -> Result<News, Error> {
        let claims = self.claims_called(statement, span)?;
        let story = self.story(Some(&claims))?;
        if !story.broken.is_empty() {
            return Ok(News::Broken(story));
        }
        let number = claims[0].number;
        if !story.undecided.is_empty() {
            let error = Diagnostic::new(
                crate::language::diagnostic::Class::Limit,
                format!("unknown: the search for the secret of claim {number} was cut short"),
            );
            return Err(error
                .at(span, "neither broken nor kept")
                .help("`derive` on the secret says why")
                .into());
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
        Err(Diagnostic::failed(format!("assertion failed: claim {number} is not broken"))
            .at(span, "holds so far")
            .help(help)
            .into())
    }
}

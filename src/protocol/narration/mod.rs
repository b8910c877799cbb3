//! From Alice-and-Bob notation to roles.
//!
//! A narration tells of one run in which nobody interferes, so its participants and values are names,
//! and deduction says what each participant can compute there. A [`view::View`] then says how that
//! participant holds each such term in any run: as a pattern over what it has received.

mod equations;
mod insiders;
mod openings;
mod repair;
mod script;
mod shut;
mod view;

pub use repair::{Repair, repairs};
pub use view::{prover_of, substituted};

use crate::kernel::role::{self, Action, Claim, Property, Role};
use crate::kernel::{Stop, Store, Symbol, Term};
use script::Script;
use shut::Shut;
use view::View;

#[derive(Clone, Default)]
pub struct Narration {
    pub participants: Vec<Participant>,
    pub messages: Vec<Message>,
    pub goals: Vec<Goal>,
    /// The trusted names, some of which may take no part.
    pub trusted: Vec<Term>,
}

#[derive(Clone)]
pub struct Participant {
    pub name: Term,
    pub knows: Vec<Term>,
    /// Each with its sort.
    pub generates: Vec<(Term, String)>,
}

/// The two ends are positions among the participants.
#[derive(Clone, Copy)]
pub struct Message {
    pub from: usize,
    pub to: usize,
    pub term: Term,
}

#[derive(Clone)]
pub struct Goal {
    pub label: Option<String>,
    pub kind: GoalKind,
}

#[derive(Clone)]
pub enum GoalKind {
    Secret { term: Term, despite: Vec<Term> },
    Agreement { verifier: usize, peer: usize, tag: Term, terms: Vec<Term>, is_once: bool },
}

#[derive(Default)]
pub struct Translation {
    /// One for each participant.
    pub roles: Vec<Role>,
    /// What a participant receives, and can never open or check.
    pub unchecked: Vec<(usize, Term)>,
    /// Those of them that it seems meant to open.
    pub shut: Vec<Shut>,
    /// A `secret`, and a participant that cannot compute it.
    pub unclaimed: Vec<(usize, usize)>,
    /// A goal, a participant, and a term after `despite` that its role has no way to name.
    pub unnamed: Vec<(usize, usize, Term)>,
}

/// A term that does not follow from all that a participant has at some point.
pub struct Lack {
    pub participant: usize,
    pub term: Term,
    pub gamma: Vec<Term>,
}

/// Messages and goals are given by their positions.
pub enum Fault {
    Unsendable(usize, Lack),
    /// No participant can compute the secret, or no message of the peer leads to the verifier's end.
    Unclaimable(usize),
    /// One of the two cannot compute a term to agree on: before this message, or else at its end.
    Unagreed(usize, Option<usize>, Lack),
    /// The participant computes something in a way that the lines of a role cannot say.
    Inexpressible(usize),
    Stop(Stop),
}

impl From<Stop> for Fault {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

fn tuple(store: &mut Store, parts: &[Term]) -> Term {
    store.tuple(parts).expect("a tuple has parts")
}

/// Whether anyone can make `term` from its arguments.
fn is_composed(store: &Store, term: Term) -> bool {
    let head = store.head(term);
    store.signature.can_build(head) || is_algebraic(store, term)
}

fn is_algebraic(store: &Store, term: Term) -> bool {
    store.is_sum(term) || store.head(term) == Symbol::POWER
}

/// The variable of a role for a participant's name, or for a value that it generates.
fn local(store: &mut Store, name: Term) -> Term {
    let word = store.name_text(name).unwrap_or_default().to_owned();
    role::local(store, &word)
}

impl Narration {
    /// The participants that any agent may be.
    pub fn parameters(&self) -> impl Iterator<Item = Term> {
        self.participants.iter().map(|own| own.name).filter(|name| !self.trusted.contains(name))
    }

    /// Who generates `value`, and with what sort.
    pub fn maker(&self, value: Term) -> Option<(usize, &str)> {
        self.participants.iter().enumerate().find_map(|(position, own)| {
            own.generates.iter().find(|made| made.0 == value).map(|made| (position, &*made.1))
        })
    }

    /// The last message of `peer` from which a chain of messages leads to `verifier`.
    fn last_heard(&self, verifier: usize, peer: usize) -> Option<usize> {
        let mut heard = vec![false; self.participants.len()];
        heard[verifier] = true;
        self.messages.iter().rposition(|message| {
            let leads_there = heard[message.to];
            heard[message.from] |= leads_there;
            leads_there && message.from == peer
        })
    }

    pub fn translate(&self, store: &mut Store) -> Result<Translation, Fault> {
        let mut actors = Vec::new();
        for position in 0..self.participants.len() {
            actors.push((View::new(store, self, position)?, Script::default()));
        }
        // A message that cannot be sent is the first thing to mend, so these faults wait.
        let mut unagreed = None;
        let running = |goal: &Goal| match goal.kind {
            GoalKind::Agreement { verifier, peer, .. } => self.last_heard(verifier, peer),
            GoalKind::Secret { .. } => None,
        };
        let running: Vec<_> = self.goals.iter().map(running).collect();
        for (position, &Message { from, to, term }) in self.messages.iter().enumerate() {
            let (view, script) = &mut actors[from];
            let sent = view.express(store, term)?;
            let sent = sent.ok_or_else(|| Fault::Unsendable(position, view.lack(term)))?;
            for goal in (0..running.len()).filter(|&goal| running[goal] == Some(position)) {
                match self.agreed(store, view, goal, Some(position)) {
                    Ok(record) => script.act(Action::Running(record)),
                    Err(fault @ Fault::Unagreed(..)) => drop(unagreed.get_or_insert(fault)),
                    Err(fault) => return Err(fault),
                }
            }
            script.act(Action::Send(sent));
            let (view, script) = &mut actors[to];
            script.receive(view.receive(store, term)?);
        }
        unagreed.map_or(Ok(()), Err)?;
        let mut translation = Translation::default();
        for goal in 0..self.goals.len() {
            self.claim(store, &mut actors, goal, &mut translation)?;
        }
        let mut views: Vec<_> = actors.iter_mut().map(|actor| &mut actor.0).collect();
        for position in 0..views.len() {
            for term in views[position].unchecked(store) {
                store.budget.poll()?;
                translation.unchecked.push((position, term));
                translation.shut.extend(self.shut(store, &mut views, position, term)?);
            }
        }
        for (position, (view, script)) in actors.into_iter().enumerate() {
            translation.roles.push(script.into_role(store, self, position, &view)?);
        }
        Ok(translation)
    }

    /// The term of an agreement's `running` or `commit`, as one participant has it.
    fn agreed(
        &self,
        store: &mut Store,
        view: &mut View,
        goal: usize,
        before: Option<usize>,
    ) -> Result<Term, Fault> {
        let GoalKind::Agreement { verifier, peer, tag, ref terms, .. } = self.goals[goal].kind
        else {
            unreachable!("only an agreement has two sides")
        };
        let mut parts = vec![tag];
        for &term in [peer, verifier].map(|own| self.participants[own].name).iter().chain(terms) {
            let part = view.express(store, term)?;
            parts.push(part.ok_or_else(|| Fault::Unagreed(goal, before, view.lack(term)))?);
        }
        Ok(tuple(store, &parts))
    }

    /// Puts the claims of a goal at the ends of the roles.
    fn claim(
        &self,
        store: &mut Store,
        actors: &mut [(View, Script)],
        goal: usize,
        translation: &mut Translation,
    ) -> Result<(), Fault> {
        let claim =
            |property| Action::Claim(Claim { label: self.goals[goal].label.clone(), property });
        match self.goals[goal].kind {
            GoalKind::Agreement { verifier, peer, is_once, .. } => {
                self.last_heard(verifier, peer).ok_or(Fault::Unclaimable(goal))?;
                let (view, script) = &mut actors[verifier];
                let term = self.agreed(store, view, goal, None)?;
                script.act(claim(Property::Commit { term, is_once }));
                Ok(())
            }
            GoalKind::Secret { term, ref despite } => {
                let mut is_claimed = false;
                for (position, (view, script)) in actors.iter_mut().enumerate() {
                    let Some(secret) = view.express(store, term)? else {
                        translation.unclaimed.push((goal, position));
                        continue;
                    };
                    let mut given = Vec::new();
                    for &term in despite {
                        match view.mention(store, term)? {
                            Some(pattern) => given.push(pattern),
                            None => translation.unnamed.push((goal, position, term)),
                        }
                    }
                    script.act(claim(Property::Secret { term: secret, despite: given }));
                    is_claimed = true;
                }
                if is_claimed { Ok(()) } else { Err(Fault::Unclaimable(goal)) }
            }
        }
    }
}

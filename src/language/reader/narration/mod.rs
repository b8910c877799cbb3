//! From the lines of a `protocol` to a [`Narration`], and from that to its roles.

mod faults;
mod slips;

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};

use crate::kernel::role::{Agents, Origin, Role};
use crate::kernel::{Images, Stop, Term, limits};
use crate::language::ast::{Form, NodeId};
use crate::language::blocks::{NarrationBlock, NarrationLine};
use crate::language::diagnostic::{Class, Diagnostic, Result, Span, code, listed};
use crate::language::reader::{Reader, Unread};
use crate::protocol::narration::{Goal, GoalKind, Message, Narration, Participant, substituted};

/// Ends the name of the role that hands out what a dishonest participant makes anew.
const INSIDER: &str = "_insider";

/// What is in force before the block.
pub struct Setting<'a> {
    pub agents: &'a Agents,
    pub roles: &'a [Rc<Role>],
    pub gamma: &'a [Term],
}

/// What a `protocol` adds to a model.
pub struct Addition {
    /// One for each participant, and then those of the insiders.
    pub roles: Vec<Role>,
    /// The names of the trusted agents, which are public.
    pub trusted: Vec<Term>,
    /// Each term that a dishonest agent knows, with the positions of the roles in which it does.
    pub inside: IndexMap<Term, IndexSet<usize>>,
    /// A role's name, and what it receives but can never open or check.
    pub unchecked: Vec<(String, Vec<Term>)>,
    /// A participant, and the role that hands out what a dishonest one makes anew.
    pub insiders: Vec<(String, String)>,
}

/// A narration that is being read.
struct Reading<'a, 'b> {
    reader: &'a mut Reader<'b>,
    block: &'a NarrationBlock,
    setting: Setting<'a>,
    narration: Narration,
    /// For each participant and each value, its variable while the terms are read, and its name.
    names: Images,
    places: Places,
}

/// Where the parts of a narration are written.
#[derive(Default)]
struct Places {
    messages: Vec<Span>,
    goals: Vec<Span>,
    /// Each term after `despite`.
    given_away: Vec<(Term, Span)>,
    /// Each term after `knows`, and who knows it.
    known: Vec<(usize, Term, Span)>,
}

impl Reader<'_> {
    pub fn protocol(
        &mut self,
        block: &NarrationBlock,
        setting: Setting,
    ) -> Result<Addition, Unread> {
        if let Some(node) = self.statement.nodes.iter().find(|node| node.form == Form::Variable) {
            return Err(Diagnostic::refused("a `protocol` has no variables")
                .at(node.span, "only a `rule` or a `role` has these")
                .help("leave out the `?`: `end` works out what each receiver does not know")
                .into());
        }
        self.resolver.locals = Some(Default::default());
        let (narration, names, places) = Default::default();
        let mut reading = Reading { reader: self, block, setting, narration, names, places };
        reading.read_participants()?;
        reading.reader.resolver.agents = reading.names.keys().copied().collect();
        reading.warn_of_lines();
        reading.read_values()?;
        block.lines.iter().try_for_each(|(span, line)| reading.read_line(line, *span))?;
        reading.check_despite()?;
        reading.translate()
    }
}

impl Reading<'_, '_> {
    fn translate(&mut self) -> Result<Addition, Unread> {
        let translation = self.narration.translate(self.reader.store);
        let translation = translation.map_err(|fault| self.error(fault))?;
        self.warn_of_translation(&translation);
        let (mut roles, mut unchecked, mut insiders) = (translation.roles, Vec::new(), Vec::new());
        for position in 0..roles.len() {
            let own = roles[position].name.clone();
            let terms = translation.unchecked.iter().filter(|part| part.0 == position);
            let terms: Vec<_> = terms.map(|part| part.1).collect();
            unchecked.extend((!terms.is_empty()).then(|| (own.clone(), terms)));
            let mut name = format!("{own}{INSIDER}");
            // A role of the user's is not replaced for the sake of its name.
            let written =
                self.setting.roles.iter().map(Rc::as_ref).filter(|own| own.origin.is_none());
            while roles.iter().chain(written.clone()).any(|role| role.name == name) {
                name += INSIDER;
            }
            let dishonest = &self.setting.agents.dishonest;
            let insider = self.narration.insider(self.reader.store, position, dishonest, name)?;
            insiders.extend(insider.iter().map(|role| (own.clone(), role.name.clone())));
            roles.extend(insider);
        }
        let origin = Origin { protocol: self.name(), inside: Vec::new() };
        roles.iter_mut().for_each(|role| role.origin = Some(origin.clone()));
        let (trusted, inside) = (self.narration.trusted.clone(), self.inside()?);
        Ok(Addition { roles, trusted, inside, unchecked, insiders })
    }

    /// The protocol's name, as one word.
    fn name(&self) -> String {
        self.reader.statement.word(self.block.name).replace(|c: char| !c.is_alphanumeric(), "_")
    }

    fn inside(&mut self) -> Result<IndexMap<Term, IndexSet<usize>>, Unread> {
        let (agents, mut inside) = (self.setting.agents, IndexMap::<_, IndexSet<_>>::new());
        let mut had = Vec::new();
        for &(own, term, span) in &self.places.known {
            let instances = self.narration.instances(self.reader.store, agents, own, term)?;
            let instances = instances.ok_or_else(|| {
                let message = "a dishonest agent would know too many terms like this one";
                Diagnostic::new(Class::Limit, message)
                    .at(span, "one for each choice of agents")
                    .help("name fewer participants in one term, or fewer agents")
            })?;
            had.extend((!instances.is_empty()).then_some((term, span)));
            for instance in instances {
                inside.entry(instance).or_default().insert(own);
            }
        }
        let is_public =
            |term| agents.all().any(|own| own == term) || self.narration.trusted.contains(&term);
        inside.retain(|&term, _| !is_public(term));
        self.warn_of_plain_names(&had);
        Ok(inside)
    }

    /// The name that a participant or a value has in the narrated run.
    fn declare(&mut self, span: Span) -> Result<Term> {
        let name = self.reader.store.name(&self.reader.statement.word(span));
        self.names.insert(self.reader.local(span)?, name);
        Ok(name)
    }

    /// Whoever sends or receives takes part, in the order in which they first head a line or end an arrow.
    fn read_participants(&mut self) -> Result<()> {
        let (statement, block) = (self.reader.statement, self.block);
        let (mut mentioned, mut ends, mut trusted) = (Vec::new(), IndexSet::new(), Vec::new());
        for (_, line) in &block.lines {
            match *line {
                NarrationLine::Message { from, to, .. } => {
                    mentioned.extend([from, to]);
                    ends.extend([from, to].map(|span| statement.word(span)));
                }
                NarrationLine::Knows(ref names, _) => mentioned.extend(names),
                NarrationLine::Generates { maker, .. } => mentioned.push(maker),
                NarrationLine::Trusted(ref names) => trusted.extend(names),
                _ => {}
            }
        }
        if ends.is_empty() {
            return Err(Diagnostic::refused("this protocol has no message")
                .at(block.name, "here")
                .help("add a line such as `A -> B: {na, A}k(A, B)`"));
        }
        let mut seen = IndexSet::new();
        mentioned.retain(|&span| ends.contains(&statement.word(span)));
        for &span in mentioned.iter().chain(&trusted) {
            if seen.insert(statement.word(span)) {
                let (name, takes_part) =
                    (self.declare(span)?, ends.contains(&statement.word(span)));
                let participant = Participant { name, knows: Vec::new(), generates: Vec::new() };
                self.narration.participants.extend(takes_part.then_some(participant));
            }
        }
        for &span in &trusted {
            let name = self.reader.store.name(&statement.word(span));
            if self.setting.agents.dishonest.contains(&name) {
                let error = Diagnostic::refused(format!("`{}` is dishonest", statement.word(span)));
                return Err(error.at(span, "so it cannot be trusted").help("choose another name"));
            }
            self.reader.resolver.used_names.set(name, true);
            let is_new = !self.narration.trusted.contains(&name);
            self.narration.trusted.extend(is_new.then_some(name));
        }
        Ok(())
    }

    fn read_values(&mut self) -> Result<()> {
        for (_, line) in &self.block.lines {
            let NarrationLine::Generates { maker, names, sort } = line else { continue };
            let maker = self.participant(*maker)?;
            for &span in names {
                let made = (self.declare(span)?, self.reader.fresh_sort(*sort)?);
                self.narration.participants[maker].generates.push(made);
            }
        }
        Ok(())
    }

    /// The position of the participant that is named at `span`.
    fn participant(&self, span: Span) -> Result<usize> {
        let word = self.reader.statement.word(span);
        let names = (0..self.narration.participants.len()).map(|own| self.name_of(own));
        names.clone().position(|name| name == word).ok_or_else(|| {
            let all = listed(names.clone().map(code), "and");
            Diagnostic::about(&word, "is not a participant")
                .at(span, "it sends and receives nothing")
                .did_you_mean(&word, names)
                .help(format!("the messages go between {all}"))
        })
    }

    fn name_of(&self, participant: usize) -> &str {
        let name = self.narration.participants[participant].name;
        self.reader.store.name_text(name).unwrap_or_default()
    }

    /// The tuple of some terms, as it is in the narrated run.
    fn tuple(&mut self, nodes: &[NodeId]) -> Result<Term, Unread> {
        let pattern = self.reader.pattern(nodes)?;
        Ok(substituted(self.reader.store, pattern, self.names.clone())?)
    }

    /// Each of some terms, and its place.
    fn each(&mut self, nodes: &[NodeId]) -> Result<Vec<(Term, Span)>, Unread> {
        let statement = self.reader.statement;
        nodes.iter().map(|&node| Ok((self.tuple(&[node])?, statement.node(node).span))).collect()
    }

    fn read_line(&mut self, line: &NarrationLine, span: Span) -> Result<(), Unread> {
        match *line {
            NarrationLine::Trusted(_) | NarrationLine::Generates { .. } => {}
            NarrationLine::Knows(ref names, ref nodes) => {
                let terms = self.each(nodes)?;
                for &name in names {
                    let own = self.participant(name)?;
                    for &(term, span) in &terms {
                        self.check_initial(own, term, span)?;
                        self.narration.participants[own].knows.push(term);
                        self.places.known.push((own, term, span));
                    }
                }
            }
            NarrationLine::Message { from, to, ref terms, .. } => {
                let (from, to) = (self.participant(from)?, self.participant(to)?);
                // Its sender's role would be too deep, whatever the parts are.
                if terms.len() > limits::ATTACK_DEPTH {
                    let error = Diagnostic::from(Stop::AttackSize);
                    return Err(error.at(span, "too many parts").into());
                }
                let term = self.tuple(terms)?;
                self.narration.messages.push(Message { from, to, term });
                self.places.messages.push(span);
            }
            NarrationLine::Secret { label, ref terms, ref despite } => {
                let label = self.reader.claim_label(label)?;
                let (secrets, given) = (self.each(terms)?, self.each(despite)?);
                for (term, span) in secrets {
                    let despite = given.iter().map(|own| own.0).collect();
                    let kind = GoalKind::Secret { term, despite };
                    self.narration.goals.push(Goal { label: label.clone(), kind });
                    self.places.goals.push(span);
                }
                self.places.given_away.extend(given);
            }
            NarrationLine::Agreement { label, verifier, peer: at, ref terms, is_once } => {
                let (verifier, peer) = (self.participant(verifier)?, self.participant(at)?);
                if verifier == peer {
                    let error = Diagnostic::refused("a participant cannot authenticate itself");
                    let help = "name the participant that it believes it has heard from";
                    return Err(error.at(at, "the same as the first").help(help).into());
                }
                let tag = self.tag();
                let terms = self.each(terms)?.into_iter().map(|own| own.0).collect();
                let kind = GoalKind::Agreement { verifier, peer, tag, terms, is_once };
                self.narration.goals.push(Goal { label: self.reader.claim_label(label)?, kind });
                self.places.goals.push(span);
            }
        }
        Ok(())
    }

    /// A constant for the next `authenticates`, so that no other line's `running` answers for it.
    fn tag(&mut self) -> Term {
        let is_agreement = |goal: &&Goal| matches!(goal.kind, GoalKind::Agreement { .. });
        let number = self.narration.goals.iter().filter(is_agreement).count() + 1;
        let word = format!("{}_{number}", self.name());
        let constant = self.reader.store.signature.constant(&word);
        self.reader.store.construct(constant, &[])
    }

    /// Fails if a participant is said to start with a value that another makes anew in each run.
    fn check_initial(&self, participant: usize, term: Term, span: Span) -> Result<()> {
        for part in self.reader.store.subterms([term], |_| true) {
            if let Some((maker, _)) = self.narration.maker(part).filter(|own| own.0 != participant)
            {
                let (own, value) = (self.name_of(participant), self.reader.speller().quoted(part));
                return Err(Diagnostic::refused(format!("`{own}` cannot know {value} at the start"))
                    .at(span, format!("`{}` generates it anew in each run", self.name_of(maker)))
                    .help("send it in a message; a key that two agents share for good is `k(A, B)`, after `fun k/2 private`"));
            }
        }
        Ok(())
    }
}

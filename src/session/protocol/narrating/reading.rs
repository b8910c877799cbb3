//! From the lines of a `protocol` to a [`Narration`].

use crate::kernel::term::{Images, Term};
use crate::language::ast::{Form, NodeId, Statement};
use crate::language::blocks::{NarrationBlock, NarrationLine};
use crate::language::diagnostic::{Diagnostic, Span, clip, listed};
use crate::protocol::narration::{Goal, GoalKind, Message, Narration, Participant, substituted};
use crate::session::{Error, Session};

/// A narration, and where its parts are written.
#[derive(Default)]
pub struct Reading {
    pub narration: Narration,
    /// For each participant, its variable while the terms are read; and so for each value.
    names: Images,
    pub messages: Vec<Span>,
    pub goals: Vec<Span>,
    /// Each term after `despite`.
    pub given_away: Vec<(Term, NodeId)>,
    /// Each term after `knows`, and who knows it.
    pub known: Vec<(usize, Term, Span)>,
}

impl Session {
    pub(super) fn read_narration(
        &mut self,
        statement: &Statement,
        block: &NarrationBlock,
    ) -> Result<Reading, Error> {
        if let Some(node) = statement.nodes.iter().find(|node| node.form == Form::Variable) {
            return Err(Diagnostic::refused("a `protocol` has no variables")
                .at(node.span, "only a `rule` or a `role` has these")
                .help("leave out the `?`: `end` works out what each receiver does not know")
                .into());
        }
        let mut reading = Reading::default();
        self.resolver.locals = Some(Vec::new());
        self.read_participants(statement, block, &mut reading)?;
        for (_, line) in &block.lines {
            let NarrationLine::Generates { maker, names, sort } = line else { continue };
            let maker = self.participant(statement, &reading, *maker)?;
            for &span in names {
                let value = self.narrated_name(statement, span, &mut reading)?;
                let sort = Self::fresh_sort(statement, *sort)?;
                reading.narration.participants[maker].generates.push((value, sort));
            }
        }
        for (span, line) in &block.lines {
            self.read_line(statement, block, &mut reading, line, *span)?;
        }
        Ok(reading)
    }

    /// The name that a participant or a value has in the narrated run.
    fn narrated_name(
        &mut self,
        statement: &Statement,
        span: Span,
        reading: &mut Reading,
    ) -> Result<Term, Diagnostic> {
        let (local, name) =
            (self.local(statement, span)?, self.state.store.name(&statement.word(span)));
        reading.names.insert(local, name);
        Ok(name)
    }

    /// Whoever sends or receives takes part, in the order in which they first head a line or end an arrow.
    fn read_participants(
        &mut self,
        statement: &Statement,
        block: &NarrationBlock,
        reading: &mut Reading,
    ) -> Result<(), Diagnostic> {
        let (mut mentioned, mut ends, mut trusted) = (Vec::new(), Vec::new(), Vec::new());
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
        let mut seen = Vec::new();
        mentioned.retain(|&span| ends.contains(&statement.word(span)));
        for &span in mentioned.iter().chain(&trusted) {
            let word = statement.word(span);
            if !seen.contains(&word) {
                let name = self.narrated_name(statement, span, reading)?;
                let participant = Participant { name, knows: Vec::new(), generates: Vec::new() };
                reading.narration.participants.extend(ends.contains(&word).then_some(participant));
                seen.push(word);
            }
        }
        for &span in &trusted {
            let name = self.state.store.name(&statement.word(span));
            if self.agents().dishonest.contains(&name) {
                return Err(Diagnostic::refused(format!(
                    "`{}` is dishonest",
                    statement.word(span)
                ))
                .at(span, "so it cannot be trusted")
                .help("choose another name"));
            }
            self.resolver.used_names.set(name, true);
            reading.narration.trusted.push(name);
        }
        Ok(())
    }

    /// The position of the participant that is named at `span`.
    fn participant(
        &self,
        statement: &Statement,
        reading: &Reading,
        span: Span,
    ) -> Result<usize, Diagnostic> {
        let (word, store) = (statement.word(span), &self.state.store);
        let names =
            reading.narration.participants.iter().filter_map(|own| store.name_text(own.name));
        names.clone().position(|name| name == word).ok_or_else(|| {
            let all: Vec<_> = names.clone().map(|name| format!("`{}`", clip(name, 40))).collect();
            Diagnostic::refused(format!("`{}` is not a participant", clip(&word, 40)))
                .at(span, "it sends and receives nothing")
                .did_you_mean(&word, names)
                .help(format!("the messages go between {}", listed(&all, "and")))
        })
    }

    /// The tuple of some terms, as it is in the narrated run.
    fn narrated_term(
        &mut self,
        statement: &Statement,
        reading: &Reading,
        nodes: &[NodeId],
    ) -> Result<Term, Error> {
        let pattern = self.pattern(statement, nodes)?;
        Ok(substituted(&mut self.state.store, pattern, reading.names.clone())?)
    }

    fn read_line(
        &mut self,
        statement: &Statement,
        block: &NarrationBlock,
        reading: &mut Reading,
        line: &NarrationLine,
        span: Span,
    ) -> Result<(), Error> {
        let each = |session: &mut Self, reading: &Reading, nodes: &[NodeId]| {
            let terms = nodes.chunks(1).map(|node| session.narrated_term(statement, reading, node));
            terms.collect::<Result<Vec<_>, _>>()
        };
        match *line {
            NarrationLine::Trusted(_) | NarrationLine::Generates { .. } => {}
            NarrationLine::Knows(ref names, ref nodes) => {
                let terms = each(self, reading, nodes)?;
                for &name in names {
                    let own = self.participant(statement, reading, name)?;
                    for (&term, &node) in terms.iter().zip(nodes) {
                        let span = statement.node(node).span;
                        self.check_initial(&reading.narration, own, term, span)?;
                        reading.narration.participants[own].knows.push(term);
                        reading.known.push((own, term, span));
                    }
                }
            }
            NarrationLine::Message { from, to, ref terms } => {
                let message = Message {
                    from: self.participant(statement, reading, from)?,
                    to: self.participant(statement, reading, to)?,
                    term: self.narrated_term(statement, reading, terms)?,
                };
                reading.narration.messages.push(message);
                reading.messages.push(span);
            }
            NarrationLine::Secret { label, ref terms, despite: ref given } => {
                let label = Self::claim_label(statement, label)?;
                let (secrets, despite) = (each(self, reading, terms)?, each(self, reading, given)?);
                reading.given_away.extend(despite.iter().copied().zip(given.iter().copied()));
                for (term, &node) in secrets.into_iter().zip(terms) {
                    let kind = GoalKind::Secret { term, despite: despite.clone() };
                    reading.narration.goals.push(Goal { label: label.clone(), kind });
                    reading.goals.push(statement.node(node).span);
                }
            }
            NarrationLine::Authenticates { label, verifier, peer, ref terms, is_once } => {
                let verifier = self.participant(statement, reading, verifier)?;
                let (at, peer) = (peer, self.participant(statement, reading, peer)?);
                if verifier == peer {
                    return Err(Diagnostic::refused("a participant cannot authenticate itself")
                        .at(at, "the same as the first")
                        .help("name the participant that it believes it has heard from")
                        .into());
                }
                let (tag, terms) =
                    (self.tag(statement, block, reading), each(self, reading, terms)?);
                let kind = GoalKind::Agreement { verifier, peer, tag, terms, is_once };
                let label = Self::claim_label(statement, label)?;
                reading.narration.goals.push(Goal { label, kind });
                reading.goals.push(span);
            }
        }
        Ok(())
    }

    /// A constant for the next `authenticates`, so that no other line's `running` answers for it.
    fn tag(&mut self, statement: &Statement, block: &NarrationBlock, reading: &Reading) -> Term {
        let is_agreement = |goal: &&Goal| matches!(goal.kind, GoalKind::Agreement { .. });
        let number = reading.narration.goals.iter().filter(is_agreement).count() + 1;
        let name = statement.word(block.name).replace(|c: char| !c.is_alphanumeric(), "_");
        let constant = self.state.store.signature.constant(&format!("{name}_{number}"));
        self.state.store.construct(constant, &[])
    }

    /// Fails if a participant is said to start with a value that another makes anew in each run.
    fn check_initial(
        &self,
        narration: &Narration,
        participant: usize,
        term: Term,
        span: Span,
    ) -> Result<(), Diagnostic> {
        for part in self.state.store.subterms([term], |_| true) {
            if let Some((maker, _)) = narration.maker(part).filter(|maker| maker.0 != participant) {
                let name =
                    |own: usize| self.state.speller().quoted(narration.participants[own].name);
                let value = self.state.speller().quoted(part);
                let message = format!("{} cannot know {value} at the start", name(participant));
                return Err(Diagnostic::refused(message)
                    .at(span, format!("{} generates it anew in each run", name(maker)))
                    .help("send it in a message; a key that two agents share for good is `k(A, B)`, after `fun k/2 private`"));
            }
        }
        Ok(())
    }
}

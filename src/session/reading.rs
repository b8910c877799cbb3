//! What a [`Reader`] needs of the session: the members of Γ that `@…` refers to.

use super::state::assumptions::{Assumptions, Branch};
use super::{Current, Error, Owner, Result, Session, State};
use crate::kernel::{Stop, Term};
use crate::language::ast::{NodeId, Statement};
use crate::language::diagnostic::{Diagnostic, Span, clip};
use crate::language::reader::{Reader, Unread};
use crate::language::slips::Question;

impl Session {
    /// Reads some of a command. `@…` in it refers to the Γ of `owner`.
    #[inline]
    pub(super) fn read<T>(
        &mut self,
        statement: &Statement,
        owner: Owner,
        work: impl FnOnce(&mut Reader) -> Result<T, Unread>,
    ) -> Result<T> {
        let Self { state, resolver, warnings, .. } = self;
        let State { store, abbreviations, gamma, own_gamma, current, .. } = state;
        let member = &mut |word: &str, span| {
            let own = own_gamma.as_deref_mut().filter(|_| owner == Owner::Proof);
            let goal = if let Current::Open(draft) = current { draft.open.first() } else { None };
            member(own.unwrap_or(gamma), goal.map(|goal| &goal.branch), word, span)
        };
        Ok(work(&mut Reader { statement, store, abbreviations, member, resolver, warnings })?)
    }

    #[inline]
    pub(super) fn term(
        &mut self,
        statement: &Statement,
        root: NodeId,
        owner: Owner,
    ) -> Result<Term> {
        self.read(statement, owner, |reader| reader.term(root))
    }

    /// Brings what is known about some words into the processor's cache, and changes nothing.
    /// In a tight loop the waits for memory overlap, where one command at a time they add up.
    pub fn anticipate<'a>(&self, words: impl Iterator<Item = &'a str>, are_arguments: bool) {
        let (state, used) = (&self.state, &self.resolver.used_names);
        for name in state.store.likely_names(words) {
            std::hint::black_box((
                state.abbreviations.value(name),
                state.gamma.index_of(name),
                used.get(name),
                self.resolver.usage.mentions.get(name),
                are_arguments.then(|| Some(state.store.head(state.store.first_parent(name)?))),
            ));
        }
    }

    /// Looks over a no to `goal`, which is written at `node`, or else is that of the open proof.
    pub(super) fn warn_of_slips(
        &mut self,
        statement: &Statement,
        node: Option<NodeId>,
        goal: Term,
    ) -> Result<()> {
        let Self { state, resolver, warnings, .. } = self;
        let State { store, abbreviations, gamma, own_gamma, .. } = state;
        let own = own_gamma.as_deref_mut().filter(|_| node.is_none());
        let (prover, usage) =
            (own.unwrap_or(gamma).prover(&Branch::default()), &mut resolver.usage);
        let question =
            Question { statement, node, goal, store, abbreviations, prover, usage, warnings };
        match question.review() {
            Err(stop @ (Stop::Interrupted | Stop::TimedOut)) => return Err(stop.into()),
            // The verdict stands, even if a question on the side is too hard.
            Err(_) => self.state.forget_work(),
            Ok(()) => {}
        }
        Ok(())
    }
}

impl From<Unread> for Error {
    #[cold]
    fn from(unread: Unread) -> Self {
        match unread {
            Unread::Stop(stop) => stop.into(),
            Unread::Refused(diagnostic) => diagnostic.into(),
            Unread::Underivable(lack) => {
                let mut error = Self::from(lack.0);
                error.0.reason = Some(lack.1);
                error
            }
        }
    }
}

fn member(
    gamma: &mut Assumptions,
    branch: Option<&Branch>,
    word: &str,
    span: Span,
) -> Result<Term, Diagnostic> {
    let member = match word.parse() {
        Ok(number) => {
            gamma.numbered(number).cloned().or_else(|| gamma.added_as(branch?, number).cloned())
        }
        Err(_) => gamma.labelled(&word.to_owned()).cloned(),
    };
    let word = clip(word, 40);
    match member {
        Some(member) if !member.is_forgotten => Ok(member.term),
        Some(_) => Err(Diagnostic::refused(format!("`@{word}` was forgotten"))
            .at(span, "no longer in Γ")
            .help("`assume` the message again, or `undo`")),
        None => {
            let labels: Vec<String> =
                gamma.labels().map(|(label, _)| format!("@{label}")).collect();
            Err(Diagnostic::refused(format!("Γ has no member `@{word}`"))
                .at(span, "not in Γ")
                .did_you_mean(&format!("@{word}"), labels.iter().map(String::as_str))
                .help("`knowledge` lists Γ, and `goals` what a proof has added to it"))
        }
    }
}

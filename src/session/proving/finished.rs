//! The finished proofs, and pictures of the current one.

use rustc_hash::FxHashMap;

use super::no_open_proof;
use crate::kernel::{self, Derivation, Gamma, Rejection, Store, Term, Theorem};
use crate::language::ast::Statement;
use crate::language::diagnostic::{Diagnostic, Span, code, counted};
use crate::session::state::Change;
use crate::session::{
    Current, Error, Members, Outcome, Owner, Proof, Reply, Result, Session, Verdict,
};

/// The open goals of a picture that get a verdict.
const JUDGED_GOALS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    /// The open goal with this number.
    Open(usize, Option<Verdict>),
    /// The step that went from a derivable sequent to an underivable one.
    WrongTurn,
}

/// A derivation, open or finished, with all that is needed to draw it.
#[derive(Clone)]
pub struct Picture {
    pub name: Option<String>,
    pub members: Members,
    pub goal: Term,
    pub derivation: Derivation,
    pub open_goals: usize,
    /// By the address of the step.
    pub marks: FxHashMap<usize, Mark>,
}

impl Picture {
    pub(super) fn of(proof: &Proof, name: Option<String>) -> Self {
        let Proof { members, theorem, .. } = proof.clone();
        let (goal, derivation) = (theorem.goal(), theorem.derivation().clone());
        Self { name, members, goal, derivation, open_goals: 0, marks: FxHashMap::default() }
    }

    pub fn gamma(&self) -> Gamma {
        Gamma::of(self.members.terms())
    }

    /// Checks another derivation of its sequent.
    pub(super) fn check(&self, store: &mut Store, other: Derivation) -> Result<Theorem, Rejection> {
        kernel::check(store, &mut self.gamma(), self.goal, other)
    }
}

impl Session {
    /// Adds a proof under `name` if that is free, and otherwise under a number.
    pub(in crate::session) fn keep_proof(
        &mut self,
        name: Option<String>,
        members: Members,
        theorem: Theorem,
    ) {
        debug_assert!({
            let gamma = Gamma::of(members.terms());
            theorem.holds_in(&self.state.store, |term| gamma.contains(term), None)
        });
        let numbered = (self.state.proofs.len() + 1..).map(|number| format!("proof{number}"));
        let name =
            name.into_iter().chain(numbered).find(|name| !self.state.proofs.contains_key(name));
        self.change(Change::Proof(name.map(|name| Box::new((name, Proof::new(members, theorem))))));
    }

    pub(in crate::session) fn make_current(&mut self, index: Option<usize>) {
        self.set_current(index.map_or(Current::None, Current::Finished));
    }

    pub(in crate::session) fn make_last_current(&mut self) {
        self.make_current(self.state.proofs.len().checked_sub(1));
    }

    /// The error for a command that needs all goals closed, if some are open.
    pub fn open_goals_error(&self, message: &str) -> Option<Error> {
        if let Some(proof) = self.state.open_argument() {
            let cases = counted(proof.open().len(), "open case");
            let help = "close them with steps or `auto`, or drop the proof with `abort`";
            return Some(
                Diagnostic::failed(format!("{message}: it has {cases}")).help(help).into(),
            );
        }
        let open = &self.state.draft()?.open;
        let mut goals: Vec<_> =
            open.iter().take(4).map(|goal| self.state.speller().quoted(goal.goal)).collect();
        goals.extend((open.len() > 4).then(|| "…".into()));
        let some = counted(open.len(), "goal") + if open.len() == 1 { " is" } else { " are" };
        let error =
            Diagnostic::failed(format!("{message}: {some} still open: {}", goals.join(", ")))
                .help("close the goals with rules or `auto`, or drop the proof with `abort`");
        Some(Error::from(error).on(open.first()?))
    }

    /// The position of the current proof, which must have no open goal.
    pub(in crate::session) fn closed_proof(&self, command: &str) -> Result<usize> {
        if let Some(index) = self.state.finished() {
            return Ok(index);
        } else if let Some(error) =
            self.open_goals_error(&format!("`{command}` needs a finished proof"))
        {
            return Err(error);
        }
        let help = match &self.state.derived {
            Some(proof) => {
                let goal = self.state.speller().named(proof.theorem.goal(), 40);
                format!("`derive` only answers; to work on its proof, type `goal {goal}; auto`")
            }
            None => "start one with `goal TERM`, or `import` one".into(),
        };
        Err(Diagnostic::failed("there is no proof yet").help(help).into())
    }

    pub(in crate::session) fn qed(&mut self, statement: &Statement, span: Option<Span>) -> Reply {
        let (Current::Complete, Some((old_name, proof))) =
            (&self.state.current, self.state.proofs.last())
        else {
            let error = self.open_goals_error("the proof is not finished");
            return Err(error.unwrap_or_else(|| no_open_proof().into()));
        };
        let name = span.map_or(old_name.clone(), |span| statement.word(span).into_owned());
        let proof = proof.clone();
        self.change(Change::Proof(None));
        if span.is_some() && self.is_proof_name(&name) {
            let error =
                Diagnostic::failed(format!("there is already a proof named {}", code(&name)))
                    .at(span.unwrap_or(statement.span), "taken");
            return Err(error.help("choose another name").into());
        }
        let size = counted(proof.theorem.derivation().size(), "step");
        let goal = self.state.speller().quoted(proof.theorem.goal());
        let note = format!("Proved `{name}`: Γ ⊢ {goal} in {size}.");
        self.change(Change::Proof(Some(Box::new((name, proof)))));
        self.make_last_current();
        Ok(Outcome::Note(note))
    }

    pub(in crate::session) fn abort(&mut self) -> Reply {
        match self.state.current {
            Current::Open(_) => {
                self.change(Change::OwnGamma(None));
                self.drop_delivery();
            }
            Current::Complete => self.change(Change::Proof(None)),
            _ => {
                let error = Diagnostic::failed("no proof is open");
                return Err(error.help("`undo` takes back a `qed`").into());
            }
        }
        self.make_last_current();
        Ok(Outcome::Note("Dropped the proof. `undo` brings it back.".into()))
    }

    pub(in crate::session) fn choose(&mut self, statement: &Statement, span: Span) -> Reply {
        self.require_no_open_proof()?;
        let name = statement.word(span);
        if let Some(index) = self.state.arguments.iter().rposition(|own| own.0 == name)
            && !self.state.proofs.contains_key(&*name)
        {
            self.set_current(Current::Argued(index));
            let note = format!("The current proof is `{name}`; `show` gives it in words.");
            return Ok(Outcome::Note(note));
        }
        let index = self.state.proofs.get_index_of(&*name).ok_or_else(|| {
            Diagnostic::failed(format!("there is no proof named {}", code(&name)))
                .at(span, "unknown")
                .did_you_mean(&name, self.state.proofs.keys().map(String::as_str))
                .help("`proofs` lists them")
        })?;
        self.make_current(Some(index));
        let goal = self.state.speller().quoted(self.state.proofs[index].theorem.goal());
        Ok(Outcome::Note(format!("The current proof is `{name}`: Γ ⊢ {goal}.")))
    }

    /// The current proof, or with none the one from the last `derive`.
    pub fn finished_picture(&self, command: &str) -> Result<Picture> {
        let (name, proof) = match (&self.state.current, &self.state.derived) {
            (Current::None, Some(derived)) => (None, derived),
            (current, _) => {
                let index = self.closed_proof(command)?;
                let name = self.state.proofs.get_index(index).map(|(name, _)| name.clone());
                (name.filter(|_| !matches!(current, Current::Complete)), &self.state.proofs[index])
            }
        };
        Ok(Picture::of(proof, name))
    }

    /// The current proof, with its open goals, dead goals and wrong turns marked.
    pub fn picture(&mut self) -> Result<Picture> {
        let Some(draft) = self.state.draft().cloned() else { return self.finished_picture("show") };
        let mut by_id = FxHashMap::default();
        for (index, goal) in draft.open.iter().enumerate() {
            let verdict = (index < JUDGED_GOALS).then(|| self.verdict(goal)).transpose()?;
            by_id.insert(goal.id, Mark::Open(index + 1, verdict));
            if verdict == Some(Verdict::Underivable) {
                by_id.extend(self.wrong_turn(goal)?.map(|sequent| (sequent.id, Mark::WrongTurn)));
            }
        }
        let mut marks = FxHashMap::default();
        let derivation = draft.derivation(|id, step| {
            marks.extend(by_id.get(&id).map(|&mark| (step.address(), mark)))
        });
        let members = self.state.assumptions(Owner::Proof).members().clone();
        let (goal, open_goals) = (draft.goal, draft.open.len());
        Ok(Picture { name: None, members, goal, derivation, open_goals, marks })
    }
}

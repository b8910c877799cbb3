//! Proofs of `secure` at the prompt: opening one, moving through it, and keeping it.

mod steps;

use std::rc::Rc;

use super::state::{Change, Current};
use super::{Error, Outcome, Session};
use crate::kernel::model::{Model, Scope};
use crate::kernel::security::{Case, Proof, Security, Setting, Split, Thesis};
use crate::language::ast::{Command, Number, Statement, View};
use crate::language::blocks::{ProtocolCommand, Request};
use crate::language::diagnostic::{Class, Diagnostic, Span, Warning, clip, counted, listed};
use crate::language::security::{self, SecurityCommand};
use crate::protocol::proving::{self, Adviser, Obstacle};
use crate::protocol::verdicts::{Attack, Check, Unproved};
pub use steps::unproved;

/// The first few open cases are tried as attacks after each step.
const TRIED_CASES: usize = 8;

/// The state of a proof of `secure` after a command.
pub struct Cases {
    pub proof: Proof,
    pub note: Option<String>,
    /// The step that was just taken.
    pub split: Option<Split>,
    /// How many of the open cases are to be told.
    pub shown: usize,
    /// An open case that has been played as an attack, by its position.
    pub attack: Option<(usize, Rc<Attack>)>,
    /// Whether a proof that this lemma interrupted is still open.
    pub is_nested: bool,
}

impl Session {
    pub(super) fn security_command(
        &mut self,
        statement: &Statement,
        command: &SecurityCommand,
    ) -> Result<Outcome, Error> {
        match *command {
            SecurityCommand::Prove(ref request) => self.prove_secure(statement, request),
            SecurityCommand::Lemma(ref line) => self.state_lemma(statement, line),
            SecurityCommand::ShowSecure(claim) => {
                let proof = self.verdict_proof(statement, claim)?;
                self.in_words(statement, Proof::clone(&proof))
            }
            SecurityCommand::ShowCase(number) => {
                let (proof, position) = self.numbered_case(number)?;
                Ok(Outcome::Case(proof.into(), position))
            }
            _ => self.take_security_step(statement, command),
        }
    }

    /// What a command of every proof does while a proof of `secure` is current; none if it is as usual.
    pub(super) fn while_securing(
        &mut self,
        statement: &Statement,
        command: &Command,
    ) -> Result<Option<Outcome>, Error> {
        let Some(proof) = self.state.argument().cloned() else { return Ok(None) };
        let (is_open, is_unnamed) = (
            self.state.open_argument().is_some(),
            matches!(self.state.current, Current::Arguing(_)),
        );
        let changes_model = match command {
            Command::Protocol(own) => matches!(
                **own,
                ProtocolCommand::Role(_)
                    | ProtocolCommand::Narration(_)
                    | ProtocolCommand::Agents { .. }
            ),
            Command::Theory(_)
            | Command::Fun(_)
            | Command::Pki
            | Command::Rewrites(_)
            | Command::SignaturesReveal => true,
            _ => matches!(command, Command::Assume(_) | Command::Forget(_)),
        };
        Ok(Some(match *command {
            _ if changes_model && is_open => {
                let error =
                    Diagnostic::refused("the model cannot change while a proof about it is open");
                return Err(error.help("finish the proof, or drop it with `abort`").into());
            }
            Command::Show(View::Tree) => self.in_words(statement, proof)?,
            Command::Show(_)
            | Command::Cuts
            | Command::CutElim
            | Command::CutElimTrivial
            | Command::CutElimStep(_)
            | Command::Normalize
            | Command::NormalizeStep
            | Command::Natural
            | Command::Apply { .. } => {
                let error = Diagnostic::failed(
                    "this is for a derivation, and the current proof is one of `secure`",
                );
                return Err(error
                    .help("`help prove` lists its steps, and `show` gives it in words")
                    .into());
            }
            Command::Auto(number) if is_open => self.auto_secure(number)?,
            Command::Hint if is_open => self.hint_secure()?,
            Command::Focus(number) if is_open => {
                let (proof, position) = self.numbered_case(Some(number))?;
                self.go_on_with(proof.focus(position).unwrap_or(proof), None, None)?
            }
            Command::Goals | Command::Auto(None) | Command::Hint if is_unnamed => self.cases(
                self.state.open_argument().cloned().unwrap_or(proof),
                None,
                None,
                usize::MAX,
            )?,
            Command::Qed(name) if is_unnamed => self.name_argument(statement, proof, name)?,
            Command::Abort if is_unnamed => {
                if proof.open().len() == 0 {
                    self.change(Change::Argument(None));
                }
                self.leave_argument(None);
                Outcome::Note("Dropped the proof. `undo` brings it back.".into())
            }
            // The attack shows that there is no proof.
            Command::Protocol(ref own)
                if is_open && matches!(**own, ProtocolCommand::Replay(_)) =>
            {
                // A terse session has not tried its cases yet.
                self.cases(self.numbered_case(None)?.0, None, None, 0)?;
                self.make_last_current();
                return Ok(None);
            }
            Command::Protocol(ref own) if is_open && matches!(**own, ProtocolCommand::ShowRuns) => {
                self.security_command(statement, &SecurityCommand::ShowCase(None))?
            }
            _ => return Ok(None),
        }))
    }

    fn in_words(&mut self, statement: &Statement, proof: Proof) -> Result<Outcome, Error> {
        if !proof.setting().is_under(&self.state.store) {
            let error =
                Diagnostic::failed("the declarations have changed since this proof was made");
            return Err(error.help("`undo` those changes, or prove it again").into());
        }
        if !self.model().is_ok_and(|now| now == *proof.setting().model()) {
            let message = "the roles, the agents or Γ have changed, and this proof is about them as they were.";
            self.warnings.push(Warning { message: message.into(), span: statement.span });
        }
        Ok(Outcome::Argument(proof.into()))
    }

    fn prove_secure(&mut self, statement: &Statement, request: &Request) -> Result<Outcome, Error> {
        self.require_free_hands()?;
        let (scope, claims) =
            (self.scope(statement, request)?, self.chosen_claims(statement, request)?);
        let [claim] = &claims[..] else {
            let numbers: Vec<_> =
                claims.iter().take(8).map(|claim| format!("`claim {}`", claim.number)).collect();
            let error = Diagnostic::refused(format!(
                "a proof is of one claim, and this names {}",
                claims.len()
            ));
            let place = request.claims.last().copied().unwrap_or(statement.span);
            return Err(error
                .at(place, "which one?")
                .help(format!("end with {}; `show roles` lists them", listed(&numbers, "or")))
                .into());
        };
        let model = self.model()?;
        self.warn_of_model(statement, &scope);
        let proof = self.first_cases(statement, (model, scope), Thesis::Claim(claim.number))?;
        self.change(Change::Current(Box::new(Current::Arguing(vec![proof.clone()]))));
        self.go_on_with(proof, None, None)
    }

    fn first_cases(
        &mut self,
        statement: &Statement,
        (model, scope): (Model, Scope),
        thesis: Thesis,
    ) -> Result<Proof, Error> {
        let setting = Setting::new(&mut self.state.store, model, scope).map_err(|outside| {
            let why = unproved(&self.state.store, Unproved::Outside(outside));
            Diagnostic::new(Class::Limit, format!("there can be no proof here, as {why}"))
                .help("`attack` still searches, and says what it has not checked")
        })?;
        Proof::new(&mut self.state.store, setting.into(), thesis)
            .map_err(|misstep| self.misstep(statement.span, None, misstep))
    }

    /// The proofs that are open, outermost first.
    fn open_arguments(&self) -> Vec<Proof> {
        let Current::Arguing(proofs) = &self.state.current else { return Vec::new() };
        proofs.iter().filter(|proof| proof.open().len() > 0).cloned().collect()
    }

    /// Makes `proof` the innermost open one, in place of its earlier self, and keeps it if it is finished.
    fn go_on_with(
        &mut self,
        mut proof: Proof,
        split: Option<Split>,
        note: Option<String>,
    ) -> Result<Outcome, Error> {
        let mut proofs = self.open_arguments();
        proofs.pop_if(|last| Rc::ptr_eq(last.setting(), proof.setting()));
        proofs.push(proof.clone());
        self.change(Change::Current(Box::new(Current::Arguing(proofs))));
        if let Some(mut finished) = proof.finished() {
            let name = match *proof.thesis() {
                Thesis::Lemma(ref lemma) => {
                    finished = self.without_sorts(&finished)?.unwrap_or(finished);
                    lemma.name.clone()
                }
                Thesis::Claim(number) => {
                    let check = Check { proof: Some(finished.clone()), unproved: None };
                    self.state.checks.shift_insert(0, number, check);
                    let mut names =
                        (self.state.arguments.len() + 1..).map(|number| format!("secure{number}"));
                    names.find(|name| !self.is_proof_name(name)).unwrap_or_default()
                }
            };
            proof = Proof::clone(&finished);
            self.change(Change::Argument(Some(Box::new((name, finished)))));
        }
        if self.is_terse {
            return Ok(Outcome::Silent);
        }
        self.cases(proof, split, note, usize::from(!self.hides_goals))
    }

    /// The same lemma for `untyped` too, if the same steps prove that.
    fn without_sorts(&mut self, lemma: &Security) -> Result<Option<Security>, Error> {
        let (store, setting) = (&mut self.state.store, lemma.setting());
        let scope = Scope { is_untyped: true, ..setting.scope().clone() };
        let Ok(untyped) = Setting::new(store, setting.model().clone(), scope) else {
            return Ok(None);
        };
        let proof = proving::replay(store, untyped.into(), lemma, &mut |_, _, _| Ok(()))?;
        Ok(proof.and_then(|proof| proof.finished()).filter(|proof| !proof.is_bounded()))
    }

    pub(super) fn is_proof_name(&self, name: &str) -> bool {
        self.state.proofs.contains_key(name) || self.state.arguments.iter().any(|own| own.0 == name)
    }

    pub(super) fn cases(
        &mut self,
        proof: Proof,
        split: Option<Split>,
        note: Option<String>,
        shown: usize,
    ) -> Result<Outcome, Error> {
        let mut attack = None;
        for (position, case) in proof.open().iter().take(TRIED_CASES).enumerate() {
            if attack.is_none() {
                attack = self.attack_in(&proof, case)?.map(|found| (position, found));
            }
        }
        let is_nested = proof.open().len() == 0 && self.state.open_argument().is_some();
        Ok(Outcome::Cases(Box::new(Cases { proof, note, split, shown, attack, is_nested })))
    }

    fn attack_in(&mut self, proof: &Proof, case: &Case) -> Result<Option<Rc<Attack>>, Error> {
        let attack = proving::attack_in(&mut self.state.store, proof.thesis(), case)?;
        attack.iter().for_each(|attack| self.state.note_attacks(vec![attack.clone()]));
        Ok(attack)
    }

    /// The open proof, and the position of one of its cases.
    pub fn numbered_case(&self, number: Option<Number>) -> Result<(Proof, usize), Diagnostic> {
        let proof =
            self.state.open_argument().cloned().ok_or_else(|| match self.state.current {
                Current::Arguing(_) => Diagnostic::failed("no goals are left")
                    .help("`qed` finishes the proof, and `undo` steps back"),
                _ => Diagnostic::failed("no proof of `secure` is open")
                    .help("start one, as in `prove secure 3 claim 1`"),
            })?;
        match number {
            Some(Number { value, span }) if !(1..=proof.open().len()).contains(&value) => {
                let error = Diagnostic::failed(format!("there is no case {value}"));
                Err(error
                    .at(span, format!("the proof has {}", counted(proof.open().len(), "open case")))
                    .help("`goals` lists them"))
            }
            _ => Ok((proof, number.map_or(0, |number| number.value - 1))),
        }
    }

    fn adviser(&self, proof: &Proof) -> Adviser {
        let mut adviser = Adviser::new(proof.setting().model());
        let latest =
            |name: &str| self.state.lemma(name).filter(|lemma| !lemma.is_bounded()).cloned();
        let names: indexmap::IndexSet<_> = self.state.arguments.iter().map(|own| &*own.0).collect();
        adviser.lemmas = names.into_iter().filter_map(latest).collect();
        adviser
    }

    fn auto_secure(&mut self, number: Option<Number>) -> Result<Outcome, Error> {
        let (start, position) = self.numbered_case(number)?;
        let count = if number.is_some() { 1 } else { usize::MAX };
        let focused = start.focus(position).filter(|_| position > 0).unwrap_or(start.clone());
        let before = focused.steps().len();
        let (mut adviser, store) = (self.adviser(&start), &mut self.state.store);
        let (mut proof, mut obstacle) =
            adviser.auto(store, focused.clone(), count, proving::WORK)?;
        // A false claim may have endless cases before the one that is an attack, which the search would find at once.
        if matches!(obstacle, Some(Obstacle::Stuck | Obstacle::Work))
            && let Some(attack) = self.searched_attack(&proof)?
        {
            obstacle = Some(Obstacle::Attack(attack));
        }
        if let Some(Obstacle::Work) = obstacle {
            // Nothing else would tell that a lemma is false.
            let work = security::lemma_of(&proof).map_or(u64::MAX, |_| 4 * proving::WORK);
            (proof, obstacle) = adviser.auto(&mut self.state.store, focused, count, work)?;
        }
        let (closed, steps) = (start.open().len().min(count), proof.steps().len() - before);
        let error = match obstacle {
            None => {
                let note = format!(
                    "`auto` closed {} in {}.",
                    counted(closed, "case"),
                    counted(steps, "step")
                );
                return self.go_on_with(proof, None, Some(note));
            }
            Some(Obstacle::Attack(attack)) => {
                self.state.note_attacks(vec![attack.clone()]);
                let error = Diagnostic::failed(format!(
                    "claim {} is not secure: a case cannot be closed, as it is an attack",
                    attack.claim().number
                ));
                let mut error = Error::from(error.help("`replay` plays it, and ends this proof"));
                error.0.attack = Some(attack);
                return Err(error);
            }
            Some(Obstacle::Work) => Diagnostic::new(
                Class::Limit,
                format!("unknown: {}", unproved(&self.state.store, Unproved::Size)),
            )
            .help("it may be false; if not, take the first steps by hand, or prove a lemma first"),
            Some(_) if security::lemma_of(&proof).is_some() => Diagnostic::failed(
                "a case of this lemma cannot be closed: the intruder may well get its term",
            )
            .help("go on by hand to see that case; or `abort`, and try with more agents `honest`"),
            Some(_) => Diagnostic::new(
                Class::Limit,
                format!("unknown: {}", unproved(&self.state.store, Unproved::Stuck)),
            )
            .help("`hint` gives the steps that lead to that case"),
        };
        Err(error.into())
    }

    fn searched_attack(&mut self, proof: &Proof) -> Result<Option<Rc<Attack>>, Error> {
        let (setting, &Thesis::Claim(number)) = (proof.setting(), proof.thesis()) else {
            return Ok(None);
        };
        let (model, scope) = (setting.model().clone(), setting.scope().clone());
        let claims = setting.claim(number).into_iter().cloned().collect();
        let report =
            crate::protocol::attack(&mut self.state.store, self.tasks, model, scope, claims);
        Ok(report.ok().and_then(|report| report.attacks().next().cloned()))
    }

    fn hint_secure(&mut self) -> Result<Outcome, Error> {
        let (proof, _) = self.numbered_case(None)?;
        let case =
            proof.open().first().cloned().ok_or_else(|| super::outcome::internal("a hint"))?;
        if self.attack_in(&proof, &case)?.is_some() {
            return self.cases(proof, None, None, 1);
        }
        Ok(Outcome::Steps(self.adviser(&proof).ranked(&mut self.state.store, &case)?))
    }

    /// Leaves the current proof, for the one that it interrupted or else for the finished one at `index`.
    fn leave_argument(&mut self, index: Option<usize>) {
        let Current::Arguing(mut proofs) = self.state.current.clone() else { return };
        proofs.pop();
        match index {
            _ if !proofs.is_empty() => {
                self.change(Change::Current(Box::new(Current::Arguing(proofs))))
            }
            Some(index) => self.change(Change::Current(Box::new(Current::Argued(index)))),
            None => self.make_last_current(),
        }
    }

    fn name_argument(
        &mut self,
        statement: &Statement,
        proof: Proof,
        span: Option<Span>,
    ) -> Result<Outcome, Error> {
        let last = self.state.arguments.last().cloned().filter(|_| proof.open().len() == 0);
        let Some((mut name, finished)) = last else {
            return Err(self
                .open_goals_error("the proof is not finished")
                .unwrap_or_else(|| super::outcome::internal("`qed`")));
        };
        if let Some(span) = span.filter(|&span| statement.word(span) != name) {
            let error = |message: String| Diagnostic::failed(message).at(span, "this name");
            if security::lemma_of(&proof).is_some() {
                return Err(error(format!("this lemma is called `{}` already", clip(&name, 40)))
                    .help("write `qed` alone")
                    .into());
            }
            name = statement.word(span).into_owned();
            if self.is_proof_name(&name) {
                return Err(error(format!("there is already a proof named `{}`", clip(&name, 40)))
                    .help("choose another name")
                    .into());
            }
            self.change(Change::Argument(None));
            self.change(Change::Argument(Some(Box::new((name.clone(), finished)))));
        }
        self.leave_argument(Some(self.state.arguments.len() - 1));
        Ok(Outcome::Secured(
            name,
            Proof::clone(&self.state.arguments[self.state.arguments.len() - 1].1).into(),
        ))
    }

    /// The proof behind the last verdict on a claim, or else on the first that has one.
    fn verdict_proof(
        &self,
        statement: &Statement,
        span: Option<Span>,
    ) -> Result<Security, Diagnostic> {
        let claims = span.map(|span| self.claims_called(statement, span)).transpose()?;
        let is_it = |number: usize| {
            claims.as_ref().is_none_or(|claims| claims.iter().any(|own| own.number == number))
        };
        let mut checks = self.state.checks.iter().filter(|own| is_it(*own.0));
        let proof = checks.clone().find_map(|own| own.1.proof.clone());
        proof.ok_or_else(|| {
            let mut error = match checks.find_map(|(number, check)| Some((number, check.unproved?))) {
                Some((number, why)) => Diagnostic::failed(format!("claim {number} has no proof, as {}", unproved(&self.state.store, why))),
                None if span.is_some() => Diagnostic::failed("the last verdict on that claim, if any, was not `secure`"),
                None => Diagnostic::failed("no claim has been found secure"),
            };
            error.place = span.map(|span| (span, "this claim".into()));
            error.help("`attack 3` proves what it can, and `prove secure 3 claim 1` starts a proof by hand")
        })
    }
}

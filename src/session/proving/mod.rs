//! Working on the open proof: rules by hand, `auto`, hints, and the warnings about dead ends.

mod advice;
pub mod finished;
mod import;
mod transfer;
pub mod transform;

use crate::deduce::search::Prover;
use crate::kernel::{self, Context, Premises, Rule, RuleName, Stop, Store, Term};
use crate::language::ast::{Item, NodeId, Number, Statement};
use crate::language::diagnostic::{Diagnostic, Span, counted};
use crate::session::state::Change;
use crate::session::state::draft::{Draft, Sequent};
use crate::session::{
    Current, Error, Goal, Goals, Member, Move, Outcome, Owner, Reply, Result, Session, Verdict,
};

/// The open goals that are looked at and shown after a command.
const SHOWN_GOALS: usize = 6;

impl Session {
    pub(super) fn start_proof(
        &mut self,
        statement: &Statement,
        gamma: Option<&[Item]>,
        goal: NodeId,
    ) -> Reply {
        self.require_no_open_proof()?;
        if let Some(items) = gamma {
            self.change(Change::OwnGamma(Some(Box::default())));
            for item in items {
                let term = self.term(statement, item.term, Owner::Session)?;
                self.add_member(statement, Owner::Proof, term, &item.tags)?;
            }
        }
        let goal = self.term(statement, goal, Owner::Session)?;
        self.open_goal(goal)
    }

    pub(super) fn open_goal(&mut self, goal: Term) -> Reply {
        self.set_current(Current::Open(Draft::new(goal)));
        self.report_premises(1, Goals::default())
    }

    pub(super) fn require_no_open_proof(&self) -> Result<()> {
        if self.state.open_goals() == 0 {
            return Ok(());
        }
        let error = Diagnostic::failed("a proof is still open");
        let mut error =
            Error::from(error.help("finish it, perhaps with `auto`, or drop it with `abort`"));
        error.0.goal = self.state.first_goal().cloned();
        Err(error)
    }

    /// The open proof, and its first goal.
    fn open_proof(&self) -> Result<(Draft, Goal), Diagnostic> {
        let open = self.state.draft().cloned().zip(self.state.first_goal().cloned());
        open.ok_or_else(|| match self.state.current {
            Current::Complete => Diagnostic::failed("no goals are left")
                .help("`qed` finishes the proof, and `undo` steps back"),
            _ => no_open_proof(),
        })
    }

    pub(super) fn prover_at(&mut self, goal: &Goal) -> (&mut Store, &mut Prover) {
        let (store, gamma) = self.state.split(Owner::Proof);
        (store, gamma.prover(&goal.branch))
    }

    pub(super) fn apply(
        &mut self,
        statement: &Statement,
        name: RuleName,
        argument: Option<NodeId>,
    ) -> Reply {
        let (draft, goal) = self.open_proof()?;
        let span = argument.map_or(statement.span, |node| statement.node(node).span);
        let rule = match (name, argument) {
            (RuleName::Id, Some(node)) => {
                Rule::Id(self.read(statement, Owner::Proof, |reader| reader.context(node))?)
            }
            (RuleName::Id, None) => {
                let (store, prover) = self.prover_at(&goal);
                match prover.context_for(store, goal.goal)? {
                    Some(context) => Rule::Id(context),
                    None => return Err(self.no_context(&goal, span)),
                }
            }
            (RuleName::Right(rule), _) => Rule::Right(rule),
            (RuleName::Left(rule), None) => {
                Rule::Left(rule, self.only_principal(&goal, rule, span)?)
            }
            (_, node) => {
                let term = node.map(|node| self.term(statement, node, Owner::Proof)).transpose()?;
                term.and_then(|term| name.on(term))
                    .expect("the grammar gives these rules their term")
            }
        };
        let (store, prover) = self.prover_at(&goal);
        match prover.premises(store, goal.goal, &rule) {
            Ok(premises) => self.take_step(draft, &goal, rule, premises),
            Err(violation) => Err(self.refusal(&goal, &rule, violation, span)),
        }
    }

    fn take_step(
        &mut self,
        mut draft: Draft,
        goal: &Goal,
        rule: Rule,
        premises: Premises,
    ) -> Reply {
        let first_free = self.state.assumptions(Owner::Proof).members().next_number();
        let ids = draft.next_id..draft.next_id + premises.len() as u32;
        let (count, mut is_idle) = (premises.len(), false);
        draft.open = draft.open.rest().clone();
        for (id, mut premise) in ids.clone().zip(premises).rev() {
            let is_main = !premise.adds.is_empty();
            premise.adds.dedup();
            let (_, prover) = self.prover_at(goal);
            let mut branch = goal.branch.clone();
            for term in premise.adds.into_iter().filter(|&term| !prover.gamma.contains(term)) {
                let number = branch.first().map_or(0, |last| last.number + 1).max(first_free);
                draft.highest_number = draft.highest_number.max(number);
                branch = branch.with(Member::new(term, number));
            }
            let (new, verdict) = (branch.len() - goal.branch.len(), Default::default());
            is_idle |= is_main && new == 0;
            let premise = Sequent { id, goal: premise.goal, branch, new, is_main, verdict };
            draft.open = draft.open.with(goal.above(premise));
        }
        let mut report = Goals::default();
        if !self.is_terse {
            report.was_derivable = self.verdict(goal)? == Verdict::Derivable;
            report.note = match &rule {
                Rule::Id(context) => Some(self.context_note(goal.goal, context)?),
                _ => is_idle.then(|| format!("`{}` adds nothing new here.", rule.spelling())),
            };
        }
        draft.next_id = ids.end;
        draft.moves = draft.moves.with(Move::Apply { goal: goal.id, rule, premises: ids });
        self.continue_with(draft)?;
        self.report_premises(count, report)
    }

    fn context_note(&mut self, goal: Term, context: &Context) -> Result<String, Stop> {
        let filled = context.with_holes(&mut self.state.store)?;
        let speller = self.state.speller();
        let goal = speller.quoted(goal);
        Ok(match context.theory() {
            None => format!("`id`: {goal} is in Γ."),
            Some(_) => format!("`id`: {goal} is `{}`.", speller.named(filled, 400)),
        })
    }

    /// Makes `draft` the current proof. With no goals left, it goes to the kernel.
    fn continue_with(&mut self, draft: Draft) -> Result<()> {
        if draft.open.len() > 0 {
            self.set_current(Current::Open(draft));
            return Ok(());
        }
        let (store, prover) = self.prover_at(&Goal::root(draft.goal));
        let theorem =
            kernel::check(store, &mut prover.gamma, draft.goal, draft.derivation(|_, _| ()))?;
        let members = self.state.assumptions(Owner::Proof).members().clone();
        self.change(Change::OwnGamma(None));
        self.keep_proof(None, members, theorem);
        self.set_current(Current::Complete);
        Ok(())
    }

    pub(super) fn auto(&mut self, number: Option<Number>) -> Reply {
        if number.is_none() && matches!(self.state.current, Current::Complete) {
            return self.report(Goals::default());
        }
        let (mut draft, _) = self.open_proof()?;
        let (position, count) = match number {
            Some(number) => (position(&draft, number)?, 1),
            None => (0, draft.open.len()),
        };
        let mut steps = 0;
        for (index, goal) in draft.open.clone().iter().enumerate().skip(position).take(count) {
            let (store, prover) = self.prover_at(goal);
            let Some(derivation) = prover.prove(store, goal.goal)? else {
                let grounds = self.grounds(Owner::Proof, goal)?;
                let mut error = self.auto_failure(goal, index, number.map(|number| number.span))?;
                error.0.diagnostic.help.extend(grounds.caveat().map(String::from));
                let (store, prover) = self.prover_at(goal);
                return Err(error.because(prover.explain(store, goal.goal)?));
            };
            // A proof that this finishes is checked whole.
            if count < draft.open.len() && number.is_some() {
                kernel::check(store, &mut prover.gamma, goal.goal, derivation.clone())?;
            }
            steps += derivation.size();
            draft.open = draft.open.without(position);
            draft.moves = draft.moves.with(Move::Close { goal: goal.id, position, derivation });
        }
        self.continue_with(draft)?;
        let note =
            format!("`auto` closed {} in {}.", counted(count, "goal"), counted(steps, "step"));
        self.report(Goals { note: Some(note), ..Goals::default() })
    }

    fn auto_failure(&mut self, goal: &Goal, index: usize, span: Option<Span>) -> Result<Error> {
        let term = self.state.speller().quoted(goal.goal);
        let mut error = Diagnostic::failed(format!("goal {}, {term}, is underivable", index + 1));
        error.place = span.map(|span| (span, "this goal".into()));
        goal.verdict.set(Some((self.state.edition, Verdict::Underivable)));
        Ok(Error::from(match self.wrong_turn(goal)? {
            Some(_) => error.help("an earlier step led here from a derivable goal: `show` marks it, and `undo` steps back"),
            None => error.help("`assume` what is missing, or `abort`"),
        }))
    }

    pub(super) fn focus(&mut self, number: Number) -> Reply {
        let (mut draft, _) = self.open_proof()?;
        let position = position(&draft, number)?;
        if let Some(goal) = draft.open.clone().iter().nth(position) {
            draft.open = draft.open.without(position).with(goal.clone());
        }
        draft.moves = draft.moves.with(Move::Focus(position));
        self.continue_with(draft)?;
        self.report(Goals::default())
    }

    pub(super) fn hint(&mut self) -> Reply {
        if matches!(self.state.current, Current::Complete) {
            return self.report(Goals::default());
        }
        let (_, goal) = self.open_proof()?;
        let (store, prover) = self.prover_at(&goal);
        Ok(Outcome::Hints { hints: prover.hints(store, goal.goal)?, goal })
    }

    pub(super) fn verdict(&mut self, goal: &Goal) -> Result<Verdict, Stop> {
        let edition = self.state.edition;
        // More of Γ never loses a proof, so most steps need no search.
        let below = || goal.below().filter(|_| goal.is_main)?.verdict_in(edition);
        let inherited = || below().filter(|&verdict| verdict == Verdict::Derivable);
        let verdict = match goal.verdict_in(edition).or_else(inherited) {
            Some(verdict) => verdict,
            None => {
                let (store, prover) = self.prover_at(goal);
                match prover.is_derivable(store, goal.goal) {
                    Ok(true) => Verdict::Derivable,
                    Ok(false) => Verdict::Underivable,
                    Err(stop @ (Stop::Interrupted | Stop::TimedOut)) => return Err(stop),
                    Err(stop) if stop.is_inconclusive() => Verdict::Unknown,
                    Err(_) => {
                        prover.forget_work();
                        Verdict::Unknown
                    }
                }
            }
        };
        goal.verdict.set(Some((edition, verdict)));
        Ok(verdict)
    }

    /// The derivable sequent whose step led to an underivable goal.
    pub(super) fn wrong_turn(&mut self, dead: &Goal) -> Result<Option<Goal>, Stop> {
        let mut goal = dead.clone();
        while let Some(below) = goal.below() {
            if !goal.is_main && self.verdict(&below)? == Verdict::Derivable {
                return Ok(Some(below));
            }
            goal = below;
        }
        Ok(None)
    }

    pub(super) fn with_verdicts(&mut self, mut report: Goals) -> Result<Box<Goals>, Stop> {
        report.is_hidden = self.hides_goals && !report.is_asked_for;
        let open = self.state.draft().map(|draft| draft.open.clone()).unwrap_or_default();
        for goal in open.iter().take(SHOWN_GOALS) {
            // A later goal on another long branch would make each step cost the way there and back.
            let first = report.shown.first().map_or(goal, |(first, _)| first);
            let verdict = match first.branch.len().abs_diff(goal.branch.len()) {
                ..64 => Some(self.verdict(goal)?),
                _ => goal.verdict_in(self.state.edition),
            };
            report.shown.push((goal.clone(), verdict));
        }
        Ok(Box::new(report))
    }

    pub(super) fn report(&mut self, report: Goals) -> Reply {
        self.report_premises(0, report)
    }

    /// The open goals, with a warning for each underivable one among the first `count`.
    fn report_premises(&mut self, count: usize, report: Goals) -> Reply {
        if self.is_terse {
            return Ok(Outcome::Silent);
        }
        let mut report = self.with_verdicts(report)?;
        let is_dead = |&index: &usize| {
            matches!(report.shown.get(index), Some((_, Some(Verdict::Underivable))))
        };
        report.dead_ends = (0..count).filter(is_dead).collect();
        Ok(Outcome::Goals(report))
    }
}

fn no_open_proof() -> Diagnostic {
    Diagnostic::failed("no proof is open").help("start one with `goal TERM`")
}

fn position(draft: &Draft, number: Number) -> Result<usize, Diagnostic> {
    number.value.checked_sub(1).filter(|&position| position < draft.open.len()).ok_or_else(|| {
        Diagnostic::failed(format!("there is no goal {}", number.value))
            .at(number.span, format!("the proof has {}", counted(draft.open.len(), "open goal")))
            .help("`goals` lists them")
    })
}

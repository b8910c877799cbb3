//! From what the user wrote to a step or a lemma, and from the kernel's refusal to what to do about it.

use crate::kernel::model::Scope;
use crate::kernel::role::{LOCAL, local_name};
use crate::kernel::security::{
    Case, Lemma, Misstep, Outside, Proof, Setting, Sort, Split, Step, Tally, Thesis,
};
use crate::kernel::{Images, Store, Substitution, Symbol, Term, limits};
use crate::language::ast::{NodeId, Statement};
use crate::language::declaration;
use crate::language::diagnostic::{Diagnostic, Span, clip, listed};
use crate::language::security::{Counting, LemmaLine, SecurityCommand};
use crate::protocol::verdicts::Unproved;
use crate::session::state::{Change, Current};
use crate::session::{Error, Outcome, Owner, Session};

/// Why a claim has no proof, to follow "as".
pub fn unproved(store: &Store, why: Unproved) -> String {
    match why {
        Unproved::Outside(Outside::Rule(position)) => {
            let rule = store.signature.rewrites().nth(position as usize);
            let rule =
                rule.map(|rule| declaration::rewrite_command(store, &[rule])).unwrap_or_default();
            format!("proofs cover only subterm rules, and not `{}`", clip(&rule, 200))
        }
        Unproved::Outside(Outside::PlainAc) => "proofs do not cover sums under `theory ac`".into(),
        Unproved::Outside(Outside::Stop(stop)) => format!("proving was stopped ({stop})"),
        Unproved::Stuck => "a case is neither absurd nor an attack that could be played. It may depend on a variable with no sort".into(),
        Unproved::Size | Unproved::LargerAttack => "the proof grew past its size limit".into(),
    }
}

impl Session {
    /// A term over the variables and the fresh names in `known`. With or without its `?`, a run's word is the same.
    fn term_over(
        &mut self,
        statement: &Statement,
        node: NodeId,
        known: &[(Term, Sort)],
    ) -> Result<Term, Error> {
        let (store, warnings) = (&mut self.state.store, self.warnings.len());
        let (mut locals, mut respelt) = (rustc_hash::FxHashMap::default(), Substitution::default());
        for &(own, _) in known {
            let word = store
                .name_text(own)
                .unwrap_or(store.signature.name(store.head(own)))
                .trim_start_matches(LOCAL)
                .to_owned();
            let variable = store.variable(&word);
            if known.iter().all(|other| other.0 != variable) {
                respelt.0.push((variable, own));
            }
            if word.contains('.')
                && (!store.is_variable(own)
                    || local_name(store, own).is_some()
                    || !locals.contains_key(&word))
            {
                locals.insert(word, own);
            }
        }
        let term =
            self.read(statement, Owner::Session, |reader| reader.pattern_over(node, locals))?;
        // The terms are the model's own, and any doubt about them was raised when it was declared.
        self.warnings.truncate(warnings);
        Ok(respelt.normal(&mut self.state.store, term, &mut Images::default())?)
    }

    pub(super) fn take_security_step(
        &mut self,
        statement: &Statement,
        command: &SecurityCommand,
    ) -> Result<Outcome, Error> {
        let (proof, _) = self.numbered_case(None)?;
        let case = proof
            .open()
            .first()
            .cloned()
            .ok_or_else(|| crate::session::outcome::internal("a step"))?;
        let read = |session: &mut Self, node: NodeId| -> Result<(Term, Span), Error> {
            let term = session.term_over(statement, node, &case.sorts)?;
            let store = &mut session.state.store;
            let mut term = case.current(store, term)?;
            // The case has a variable for each application that a rule might rewrite.
            let is_call = matches!(command, SecurityCommand::Rewrite(_));
            for call in &case.calls {
                if is_call && call.term == term {
                    break;
                }
                let leaf = |store: &mut Store, part| {
                    Some(call.result).filter(|&own| part == call.term && store.is_variable(own))
                };
                term =
                    store.rebuild(term, &mut Images::default(), &leaf, Store::normal_with_args)?;
            }
            Ok((term, statement.node(node).span))
        };
        let (step, span) = match *command {
            SecurityCommand::Source(node) => {
                read(self, node).map(|(term, span)| (Step::Source(term), span))?
            }
            SecurityCommand::Cases(node) => {
                read(self, node).map(|(term, span)| (Step::Cases(term), span))?
            }
            SecurityCommand::Rewrite(node) => {
                let (term, span) = read(self, node)?;
                // The variable that stands for an application will do for it.
                let call = case.calls.iter().find(|call| call.result == term && !call.is_normal);
                (Step::Rewrite(call.map_or(term, |call| call.term)), span)
            }
            SecurityCommand::Span(node, ref counting) => {
                let (term, span) = read(self, node)?;
                let operator = case
                    .operator_for(&self.state.store, term)
                    .ok_or_else(|| self.not_a_sum(&case, term, span))?;
                let tally = match *counting {
                    Some(Counting { weights, modulus, depths }) => {
                        Tally { operator, weights: read(self, weights)?.0, modulus, depths }
                    }
                    None => self
                        .adviser(&proof)
                        .tally_for(&mut self.state.store, &case, term)?
                        .ok_or_else(|| {
                            Diagnostic::failed(format!(
                                "no count tells {} from what the intruder has",
                                self.state.speller().quoted(term)
                            ))
                            .at(span, "it can be made from that")
                            .help("ask about another goal; `hint` lists those that matter")
                        })?,
                };
                (Step::Span(term, tally), span)
            }
            SecurityCommand::By(span) => {
                let name = statement.word(span);
                let lemma = self.state.lemma(&name).cloned().ok_or_else(|| {
                    Diagnostic::failed(format!("no lemma `{}` has been proved", clip(&name, 40)))
                        .at(span, "unknown")
                        .did_you_mean(&name, self.state.arguments.iter().map(|own| &*own.0))
                        .help("state and prove one, as in `lemma key: never sk(?X), honest ?X`")
                })?;
                (Step::By(lemma), span)
            }
            _ => return Err(crate::session::outcome::internal("a step")),
        };
        let store = &mut self.state.store;
        let taken = Split::of(store, &case, step.clone())
            .and_then(|split| Ok((proof.after(store, split.clone())?, split)));
        let (next, split) =
            taken.map_err(|misstep| self.misstep(span, Some((&case, &step)), misstep))?;
        let note = (next.claimants() > proof.claimants() && next.open().len() > 0).then(|| {
            format!("That rules out fewer commits. Now suppose a replay, in which {} runs commit to one term.", next.claimants())
        });
        self.go_on_with(next, Some(split), note)
    }

    pub(super) fn state_lemma(
        &mut self,
        statement: &Statement,
        line: &LemmaLine,
    ) -> Result<Outcome, Error> {
        let mut proofs = self.open_arguments();
        if proofs.is_empty() {
            self.require_free_hands()?;
        }
        let name = statement.word(line.name).into_owned();
        if self.state.lemma(&name).is_some_and(|old| proofs.iter().any(|proof| uses(proof, old))) {
            let error =
                Diagnostic::failed(format!("the open proof uses a lemma `{}`", clip(&name, 40)));
            return Err(error.at(line.name, "taken").help("choose another name").into());
        }
        let is_untyped =
            line.is_untyped || proofs.iter().any(|proof| proof.setting().scope().is_untyped);
        let (model, scope) = (
            self.model()?,
            Scope { most_runs: limits::ATTACK_RUNS, is_untyped, ..Scope::default() },
        );
        let runs = line
            .runs
            .iter()
            .map(|&span| self.role_called(statement, span))
            .collect::<Result<Vec<_>, _>>()?;
        let mut known = Vec::new();
        if let Ok(setting) = Setting::new(&mut self.state.store, model.clone(), scope.clone()) {
            for (position, &role) in runs.iter().enumerate() {
                known.extend(&setting.instance(&mut self.state.store, role, position)?.sorts);
            }
        }
        let term = self.term_over(statement, line.term, &known)?;
        let honest = line
            .honest
            .iter()
            .map(|&node| self.term_over(statement, node, &known))
            .collect::<Result<Vec<_>, _>>()?;
        let store = &self.state.store;
        if store.head(term) == Symbol::PAIR {
            let error = Diagnostic::refused("a lemma's term is no pair, as pairs split at once");
            return Err(error
                .at(statement.node(line.term).span, "a pair")
                .help("state it of the part that stays secret")
                .into());
        }
        let is_own =
            |agent: Term| store.contains(term, agent) || known.iter().any(|own| own.0 == agent);
        if let Some(at) =
            honest.iter().position(|&agent| !store.is_variable(agent) || !is_own(agent))
        {
            let error = Diagnostic::refused("`honest` takes a variable of the lemma");
            return Err(error
                .at(statement.node(line.honest[at]).span, "not one of them")
                .help("as in `never sk(?X), honest ?X`")
                .into());
        }
        let proof = self.first_cases(
            statement,
            (model, scope),
            Thesis::Lemma(Lemma { name, runs, term, honest }),
        )?;
        proofs.push(proof.clone());
        self.change(Change::Current(Box::new(Current::Arguing(proofs))));
        self.go_on_with(proof, None, None)
    }

    /// "the goals are …", for those that pass a test.
    fn choices(&self, lead: &str, terms: impl Iterator<Item = Term>) -> String {
        let terms: Vec<_> = terms.take(6).map(|term| self.state.speller().quoted(term)).collect();
        if terms.is_empty() {
            "`hint` lists the steps that apply".into()
        } else {
            format!("{lead} {}", listed(&terms, "or"))
        }
    }

    fn not_a_sum(&self, case: &Case, term: Term, span: Span) -> Diagnostic {
        let sums = case.goals().filter(|&goal| self.state.store.is_sum(goal));
        Diagnostic::failed(format!(
            "{} is no sum that the intruder must make",
            self.state.speller().quoted(term)
        ))
        .at(span, "not in this case")
        .help(self.choices(
            "`span` takes",
            sums.chain(case.spans.iter().filter(|own| own.is_first).map(|own| own.term)),
        ))
    }

    pub(super) fn misstep(
        &self,
        span: Span,
        step: Option<(&Case, &Step)>,
        misstep: Misstep,
    ) -> Error {
        let (store, quoted) = (&self.state.store, |term| self.state.speller().quoted(term));
        let (message, label, help): (String, _, String) = match (misstep, step) {
            (Misstep::Stop(stop), _) => return stop.into(),
            (Misstep::Stranger(atom), Some(_)) => (
                format!("the intruder has nothing with {} in this case", quoted(atom)),
                "its count has that",
                "count only atoms of the terms that `goals` shows".into(),
            ),
            (Misstep::Stranger(part), None) if store.is_open(part) && !store.is_variable(part) => (
                format!("a lemma cannot have {}, as its shape depends on its variables", quoted(part)),
                "in this",
                "state it of what that comes to".into(),
            ),
            (Misstep::Stranger(part), None) => (
                format!("{} means nothing here", quoted(part)),
                "in this",
                "a run's words end in its number, as `nb.1` does; in a lemma, `run ROLE` adds a run".into(),
            ),
            (Misstep::Loose(part), _) => (
                format!("{} may be any message, so this term has no shape yet", quoted(part)),
                "it may be a sum or a power",
                "first use `source` on a message that has it, or give it a sort in its role".into(),
            ),
            (Misstep::Tally, _) => ("the count comes to zero on this term".into(), "not counted", "leave out `counting`, and the program finds one".into()),
            (Misstep::LemmaScope, _) => (
                "this lemma is about other executions".into(),
                "proved for another model, with sorts, or up to a bound",
                "state it again here, and prove it".into(),
            ),
            (Misstep::NoInstance, Some((case, Step::By(lemma)))) => (
                "this case has no instance of the lemma".into(),
                "does not apply",
                format!(
                    "it says `{}`, so the intruder must have such a term here{}",
                    crate::language::security::lemma_of(lemma).map(|own| crate::language::security::statement(lemma.setting(), own, &|term| self.state.speller().brief(term, 80))).unwrap_or_default(),
                    if case.leaks.is_empty() { "" } else { ", before anything is given away" }
                ),
            ),
            (Misstep::Term, Some((case, &Step::Source(term)))) => {
                let goals = self.choices("`source` takes", case.goals().filter(|&goal| !store.is_variable(goal) && !store.is_sum(goal)));
                let (fault, label, help) = if store.head(term) == Symbol::PAIR {
                    ("is a pair, and pairs split at once", "ask about a part", goals)
                } else if store.is_variable(term) {
                    ("is a variable, whose value the intruder may choose", "it has no shape", goals)
                } else if store.is_sum(term) {
                    ("is a sum, which the intruder may add up from others", "a sum", "`span` asks what went into it".into())
                } else if case.needs.iter().any(|need| need.0 == term) {
                    ("has its source in this case already", "no goal any more", goals)
                } else {
                    ("is not something that the intruder must have in this case", "no goal", goals)
                };
                (format!("{} {fault}", quoted(term)), label, help)
            }
            (Misstep::Term, Some((case, &Step::Rewrite(term)))) => (
                format!("{} is no application that a rule might still rewrite", quoted(term)),
                "not in this case",
                self.choices("`rewrite` takes", case.calls.iter().filter(|call| !call.is_normal).map(|call| call.term)),
            ),
            (Misstep::Term, Some((case, &Step::Cases(term)))) => {
                let is_open = |own: &&(Term, Sort)| matches!(own.1, Sort::Agents(_)) && case.values.resolve(own.0) == own.0;
                let help = self.choices("`cases` takes", case.sorts.iter().filter(is_open).map(|own| own.0));
                (format!("{} is no variable for an agent", quoted(term)), "not in this case", help)
            }
            (Misstep::Term, Some((case, &Step::Span(term, _)))) => return self.not_a_sum(case, term, span).into(),
            _ => return crate::session::outcome::internal(&format!("a step ({misstep:?})")),
        };
        Diagnostic::failed(message).at(span, label).help(help).into()
    }
}

fn uses(proof: &Proof, lemma: &Proof) -> bool {
    crate::language::security::lemmas(proof)
        .into_iter()
        .any(|own| std::ptr::eq::<Proof>(&**own, lemma))
}

//! The decomposition lemmas: from a cut-free derivation of Γ, N ⊢ M to one of Γ ⊢ M, where Γ has
//! what N is made of. They are the paper's Lemmas 2 to 4, with the cases that its appendix omits.

use smallvec::SmallVec;

use crate::kernel::{
    Context, Derivation, Gamma, Left, Premises, Result, Right, Rule, Store, Symbol, Term, Theory,
};

/// How the removed term can be had from Γ.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    /// It is f(X, Y) for a constructor f, and X and Y are in Γ.
    Parts,
    /// It is this context, filled from Γ.
    Context(&'a Context),
}

/// What became of a step that used the removed term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// The term is in Γ anyway, so nothing changes.
    AlreadyMember,
    /// A left rule on it would add only what is there, and is dropped.
    LeftRuleDropped(Left),
    /// `blind_L2` on it became `blind_L1` on its body.
    UnblindedInstead,
    /// `id` with it as the goal became its right rule.
    Rebuilt(Right),
    /// Its context took its place in a context of the same theory.
    ContextsMerged,
    /// `gs` or `cs` now supplies it for a hole.
    AbstractedForHole { is_guarded: bool },
    /// It cancels out in a context, so another term fills its holes.
    CancelledOut,
    /// `gs` now supplies it as the principal term of a left rule.
    AbstractedForRule(Left),
    /// `gs` now supplies it as the public key of `sign_L`.
    AbstractedForPublicKey,
    /// `gs` or `cs` on the term itself is dropped.
    AbstractionDropped { is_guarded: bool },
    /// `cs` on a member of Γ that was a cross-theory subterm only of this term is dropped.
    CrossSubtermDropped,
}

enum Task<'a> {
    /// Leaves a mended derivation of this goal among the results.
    Visit(&'a Derivation, Term),
    /// Sets Γ and the absent terms back to these lengths, and then adds to Γ.
    Enter { gamma_len: usize, absent_len: usize, adds: SmallVec<[Term; 2]> },
    /// Joins the last results with this step's rule.
    Rebuild(&'a Derivation),
    /// Joins the last two results with `blind_L1` on this term.
    Unblind(Term),
    /// From here on, this term is not to be taken from Γ.
    MarkAbsent(Term),
}

struct Remover<'a> {
    store: &'a mut Store,
    gamma: &'a mut Gamma,
    source: Source<'a>,
    /// The terms that the old derivation may take from Γ here, but the new one may not have.
    absent: Vec<Term>,
    tasks: Vec<Task<'a>>,
    results: Vec<Derivation>,
    effects: Vec<(Effect, usize)>,
}

/// Turns a derivation of Γ, `term` ⊢ `goal` into one of Γ ⊢ `goal`. Steps that stay are shared.
pub fn remove<'a>(
    store: &'a mut Store,
    gamma: &'a mut Gamma,
    goal: Term,
    derivation: &'a Derivation,
    term: Term,
    source: Source<'a>,
    work: &mut u64,
) -> Result<(Derivation, Vec<(Effect, usize)>)> {
    if gamma.contains(term) {
        return Ok((derivation.clone(), vec![(Effect::AlreadyMember, 1)]));
    }
    let (base, tasks) = (gamma.len(), vec![Task::Visit(derivation, goal)]);
    let (absent, results, effects) = (vec![term], Vec::new(), Vec::new());
    let mut remover = Remover { store, gamma, source, absent, tasks, results, effects };
    let outcome = remover.run(work);
    remover.gamma.truncate(base);
    outcome.map(|result| (result, remover.effects))
}

impl<'a> Remover<'a> {
    fn run(&mut self, work: &mut u64) -> Result<Derivation> {
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Visit(step, goal) => {
                    self.store.budget.poll()?;
                    *work += 1;
                    self.visit(step, goal)?;
                }
                Task::Enter { gamma_len, absent_len, adds } => {
                    self.gamma.truncate(gamma_len);
                    self.absent.truncate(absent_len);
                    self.gamma.extend(adds);
                }
                Task::MarkAbsent(term) => self.absent.push(term),
                Task::Rebuild(step) => {
                    let first = self.results.len() - step.premises().len();
                    let rebuilt = step.with_premises(&self.results[first..]);
                    self.results.truncate(first);
                    self.results.push(rebuilt);
                }
                Task::Unblind(blinded) => {
                    let premises = self.results.drain(self.results.len() - 2..);
                    let rebuilt = Derivation::new(Rule::Left(Left::Blind1, blinded), premises);
                    self.results.push(rebuilt);
                }
            }
        }
        Ok(self.results.swap_remove(0))
    }

    fn note(&mut self, effect: Effect) {
        match self.effects.iter_mut().find(|(seen, _)| *seen == effect) {
            Some((_, times)) => *times += 1,
            None => self.effects.push((effect, 1)),
        }
    }

    fn visit(&mut self, step: &'a Derivation, goal: Term) -> Result<()> {
        // Only `blind_L2` makes the list longer, so a long one is not worth checking.
        if matches!(self.absent[..], [only] if self.gamma.contains(only)) {
            self.results.push(step.clone());
            return Ok(());
        }
        // The old derivation is valid, so whatever it takes from Γ and is not there now is absent.
        match *step.rule() {
            Rule::Id(ref context)
                if context.holes(self.store).iter().any(|&hole| !self.gamma.contains(hole)) =>
            {
                let result = self.mend_id(context.clone(), goal)?;
                self.results.push(result);
            }
            Rule::Id(_) => self.results.push(step.clone()),
            Rule::Left(rule, principal) if !self.gamma.contains(principal) => {
                self.mend_principal(step, goal, rule, principal);
            }
            Rule::Left(Left::Sign, signed) if self.lacks_public_key(signed) => {
                self.note(Effect::AbstractedForPublicKey);
                self.results.push(self.abstracted(self.absent[0], step.clone()));
            }
            Rule::Gs(term) | Rule::Cs(term)
                if !self.gamma.contains(term) && self.absent.contains(&term) =>
            {
                self.note(Effect::AbstractionDropped { is_guarded: self.store.is_guarded(term) });
                self.skip(step, goal);
            }
            Rule::Cs(term)
                if self.gamma.contains(term)
                    && !self.gamma.has_cross_subterm(self.store, Some(goal), term) =>
            {
                self.note(Effect::CrossSubtermDropped);
                self.skip(step, goal);
            }
            _ => {
                let sequents = step.rule().unchecked_premises(self.store, goal);
                self.tasks.push(Task::Rebuild(step));
                self.descend(step, sequents, None);
            }
        }
        Ok(())
    }

    /// Queues the premises. In the last one, `absent` is not to be taken from Γ.
    fn descend(&mut self, step: &'a Derivation, sequents: Premises, mut absent: Option<Term>) {
        let (gamma_len, absent_len) = (self.gamma.len(), self.absent.len());
        for (premise, sequent) in step.premises().iter().zip(sequents).rev() {
            self.tasks.push(Task::Visit(premise, sequent.goal));
            self.tasks.extend(absent.take().map(Task::MarkAbsent));
            self.tasks.push(Task::Enter { gamma_len, absent_len, adds: sequent.adds });
        }
    }

    /// Drops a left rule, and goes on with its main premise.
    fn skip(&mut self, step: &'a Derivation, goal: Term) {
        self.tasks.extend(step.premises().last().map(|main| Task::Visit(main, goal)));
    }

    fn lacks_public_key(&self, signed: Term) -> bool {
        let public_key = self.store.find_application(Symbol::PUB, &self.store.args(signed)[1..]);
        !self.store.signature.signatures_reveal()
            && !public_key.is_some_and(|key| self.gamma.contains(key))
    }

    fn mend_principal(&mut self, step: &'a Derivation, goal: Term, rule: Left, principal: Term) {
        if let Source::Context(_) = self.source {
            // A guarded term that comes out of a context is a subterm of what fills the holes.
            self.note(Effect::AbstractedForRule(rule));
            self.results.push(self.abstracted(principal, step.clone()));
        } else if rule == Left::Blind2 {
            // sign(M, K) is now the one to do without, and its parts M and K are in Γ.
            self.note(Effect::UnblindedInstead);
            let blinded = self.store.args(principal)[0];
            let signed = step.rule().adds(self.store).next();
            let sequents = Rule::Left(Left::Blind1, blinded).unchecked_premises(self.store, goal);
            self.tasks.push(Task::Unblind(blinded));
            self.descend(step, sequents, signed);
        } else {
            self.note(Effect::LeftRuleDropped(rule));
            self.skip(step, goal);
        }
    }

    /// A derivation of an absent term from what Γ has.
    fn supply(&self, term: Term) -> Derivation {
        match (self.source, Right::building(self.store.head(term))) {
            (Source::Context(context), _) => Derivation::id(context.clone()),
            (Source::Parts, Some(rule)) => {
                let parts = self.store.args(term).iter().map(|&part| Derivation::member(part));
                Derivation::new(Rule::Right(rule), parts)
            }
            (Source::Parts, None) => unreachable!("a right rule made the term"),
        }
    }

    /// `rest`, above a `gs` or `cs` that puts an absent term into Γ.
    fn abstracted(&self, term: Term, rest: Derivation) -> Derivation {
        Derivation::new(Rule::abstracting(self.store, term), [self.supply(term), rest])
    }

    fn mend_id(&mut self, mut context: Context, goal: Term) -> Result<Derivation> {
        let mut missing = context.holes(self.store);
        missing.retain(|hole| !self.gamma.contains(*hole));
        missing.sort_unstable();
        missing.dedup();
        if let Source::Context(inner) = self.source
            && let Some(merged) = context.substitute(self.store, missing[0], inner)?
        {
            self.note(Effect::ContextsMerged);
            return Ok(Derivation::id(merged));
        }
        if missing.contains(&goal) {
            let supplied = self.supply(goal);
            self.note(match *supplied.rule() {
                Rule::Right(rule) => Effect::Rebuilt(rule),
                _ => Effect::ContextsMerged,
            });
            return Ok(supplied);
        }
        let mut to_abstract = Vec::new();
        for term in missing {
            if let Source::Parts = self.source
                && self.store.signature.can_apply(Theory::Rewriting, self.store.head(term))
            {
                let holes = [0, 1].map(|at| self.store.hole(self.store.args(term)[at]));
                let built = Context::Nested(Theory::Rewriting, self.store.with_args(term, &holes)?);
                if let Some(merged) = context.substitute(self.store, term, &built)? {
                    self.note(Effect::ContextsMerged);
                    context = merged;
                    continue;
                }
            }
            let is_guarded = self.store.is_guarded(term);
            let is_subterm = if is_guarded { Gamma::has_subterm } else { Gamma::has_cross_subterm };
            if is_subterm(self.gamma, self.store, Some(goal), term) {
                self.note(Effect::AbstractedForHole { is_guarded });
                to_abstract.push(term);
            } else {
                // It is an atom of nothing else here, so the equation holds whatever stands for it.
                self.note(Effect::CancelledOut);
                let filler = self.filler(term, &context, goal);
                context = context.substitute(self.store, term, &filler)?.unwrap_or(context);
            }
        }
        let id = Derivation::id(context);
        Ok(to_abstract.into_iter().fold(id, |rest, term| self.abstracted(term, rest)))
    }

    /// Something to put in the holes of a term that cancels out.
    fn filler(&self, term: Term, context: &Context, goal: Term) -> Context {
        let preferred = match self.source {
            Source::Parts => Some(self.store.args(term)[0]),
            Source::Context(inner) => inner.holes(self.store).first().copied(),
        };
        match (preferred.or(self.gamma.members().first().copied()), context.theory()) {
            (Some(member), _) => Context::Hole(member),
            (None, Some(Theory::Sum(operator))) => Context::sum(operator, Vec::new()),
            // From an empty Γ the goal is built of constants, and its oldest subterm is one.
            (None, _) => {
                Context::Nested(Theory::Rewriting, self.store.subterms([goal], |_| true)[0])
            }
        }
    }
}

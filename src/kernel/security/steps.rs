//! The steps of a proof, each with all its cases.

use std::rc::Rc;

use super::sums::{atoms, collapse};
use super::{
    Call, Case, Chain, Closing, Fact, Origin, Sort, Span, Step, Tally, Target, Unblinding,
};
use crate::kernel::limits::{self, Result, Stop};
use crate::kernel::term::{AlgebraKind, Bindings, Images, Store, Symbol, Term};

/// What sets one case of a step apart from the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    Start,
    Built,
    /// A power is its own base.
    Collapsed,
    /// The chain starts at this member of Γ, result of a rule, or term that is given away at the end.
    Gamma(Term),
    Result(Term),
    Leak(Term),
    /// The chain starts at this message of the run at that position, as its role has it.
    Sent(usize, Term),
    /// The rule with this left side applies, or none does.
    Rewritten(Option<Term>),
    Equal([Term; 2]),
    /// This counted atom was had by itself.
    Alone(Term),
}

/// Why a step does not apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Misstep {
    NoCase,
    Declarations,
    /// There is no such claim or role.
    Thesis,
    /// This part of a lemma or a tally is nothing that its case has.
    Stranger(Term),
    /// The term is not one that this step asks about.
    Term,
    /// This atom of a sum, or base of a power, may become a sum or a power itself.
    Loose(Term),
    /// The tally is zero on the term.
    Tally,
    /// The lemma is about another model, or fewer executions.
    LemmaScope,
    NoInstance,
    Stop(Stop),
}

/// All the cases of one step. Only the kernel makes one.
#[derive(Clone, Debug, Default)]
pub struct Split {
    step: Option<(Rc<Case>, Step)>,
    cases: Vec<(Way, Rc<Case>)>,
    pub(super) closed: Vec<(Way, Closing)>,
}

impl Split {
    /// What a step makes of a case.
    pub fn of(store: &mut Store, case: &Rc<Case>, step: Step) -> Result<Self, Misstep> {
        case.setting.require_declarations(store)?;
        let mut split = Self::default();
        match step {
            Step::Source(goal) => split.source(store, case, goal),
            Step::Rewrite(term) => split.rewrite(store, case, term),
            Step::Cases(variable) => split.agents(store, case, variable),
            Step::Span(term, tally) => split.span(store, case, term, tally),
            Step::By(ref lemma) => split.by(store, case, lemma),
            Step::Focus(_) => Err(Misstep::NoCase),
        }?;
        Ok(Self { step: Some((case.clone(), step)), ..split })
    }

    pub fn cases(&self) -> &[(Way, Rc<Case>)] {
        &self.cases
    }

    /// Those that the kernel has closed. It does not list a way in which the terms plainly do not fit.
    pub fn closed(&self) -> &[(Way, Closing)] {
        &self.closed
    }

    /// The case that was split, and how.
    pub fn step(&self) -> Option<(&Rc<Case>, &Step)> {
        self.step.as_ref().map(|(case, step)| (case, step))
    }

    /// Solves a case's equations, and follows its chains until all of them wait.
    pub(super) fn add(
        &mut self,
        store: &mut Store,
        way: Way,
        case: Case,
        known: usize,
    ) -> Result<()> {
        let (setting, before) = (case.setting.clone(), case.setting.work());
        let (mut pending, start) = (vec![(case, known)], self.cases.len() + self.closed.len());
        while setting.work() - before < limits::STEP_WORK {
            let Some((mut case, known)) = pending.pop() else {
                let is_clash = self.cases.len() + self.closed.len() == start;
                self.closed.extend(is_clash.then_some((way, Closing::Clash)));
                return Ok(());
            };
            store.budget.poll()?;
            case.setting.spend(case.needs.len() + case.sorts.len() / 4 + 1);
            let mut others = Vec::new();
            let is_solved = case.solve(store, &mut others)?;
            pending.extend(others.into_iter().rev().map(|other| (other, known)));
            let now = case.values.0.len();
            if !is_solved || now > known && case.substitute(store, known)?.is_some() {
                continue;
            }
            if now > known {
                case.equations.append(&mut case.unsolved);
            }
            if !case.evaluate(store)? {
                continue;
            }
            if !case.equations.is_empty() {
                pending.push((case, now));
            } else if let Some(at) = case.chains.iter().position(|chain| !case.waits(store, chain))
            {
                // Chains that wait for each other's values could go on for ever.
                if case.chains.len() > 1 && case.has_cycle(true) {
                    self.closed.push((way, Closing::Cycle));
                    continue;
                }
                let chain = case.chains.remove(at);
                pending
                    .extend(case.follow(store, chain)?.into_iter().rev().map(|next| (next, now)));
            } else {
                case.note_unblindings(store);
                match case.closing(store)? {
                    Some(closing) => self.closed.push((way, closing)),
                    None => self.cases.push((way, Rc::new(case))),
                }
            }
        }
        Err(Stop::StepCases)
    }

    /// Adds a case that differs from `old` in what `change` does.
    fn branch(
        &mut self,
        store: &mut Store,
        (old, way): (&Case, Way),
        change: impl FnOnce(&mut Store, &mut Case),
    ) -> Result<()> {
        let mut case = old.clone();
        change(store, &mut case);
        self.add(store, way, case, old.values.0.len())
    }

    /// A goal was built, or else its parents lead back to an output: moments fall along the way.
    fn source(&mut self, store: &mut Store, case: &Case, goal: Term) -> Result<(), Misstep> {
        if store.is_variable(goal) || store.is_sum(goal) || case.goals().all(|own| own != goal) {
            return Err(Misstep::Term);
        }
        let base = store.binary(goal, Symbol::POWER).map(|sides| sides[0]);
        if let Some(base) = base.filter(|&base| case.may_become(store, base, Symbol::POWER)) {
            return Err(Misstep::Loose(base));
        }
        if base.is_some() || store.signature.can_build(store.head(goal)) {
            self.branch(store, (case, Way::Built), |store, case| {
                let point = case.point();
                case.facts.push(Fact { term: goal, point, origin: Origin::Built });
                store.args(goal).iter().for_each(|&arg| case.need(store, arg, point));
            })?;
        }
        if let Some(base) = base.filter(|_| store.is_open(goal)) {
            let sides = collapse(store, goal, base)?;
            self.branch(store, (case, Way::Collapsed), |_, case| case.equations.push(sides))?;
        }
        Ok(self.chains(store, case, Target::Term(goal))?)
    }

    /// The chains to a target from every output. The run that sends one is either in the case, or not.
    fn chains(&mut self, store: &mut Store, case: &Case, target: Target) -> Result<()> {
        let (setting, known) = (case.setting.clone(), case.values.0.len());
        let chain =
            |at, point, origin| Chain { at, point, origin, target, unblinding: Unblinding::No };
        let gamma =
            setting.model().knowledge().iter().map(|&term| (Way::Gamma(term), term, Case::START));
        let leaks = case.leaks.iter().map(|&term| (Way::Leak(term), term, Case::LEAK));
        for (way, term, point) in gamma.chain(leaks) {
            if case.may_yield(store, term, target) {
                let chain = chain(term, point, Origin::Stage(point));
                self.branch(store, (case, way), |_, case| case.chains.push(chain))?;
            }
        }
        for (position, opening) in setting.openings.iter().enumerate() {
            if opening.principal.is_none() && case.may_yield(store, opening.result, target) {
                self.branch(store, (case, Way::Result(opening.result)), |store, case| {
                    let (point, keys) =
                        (case.point(), case.rename(store, &opening.keys, Bindings::new()));
                    keys.into_iter().for_each(|key| case.need(store, key, point));
                    case.chains.push(chain(opening.result, point, Origin::Rule(position)))
                })?;
            }
        }
        let mut larger = Vec::new();
        for role in 0..setting.model().roles().len() {
            larger.extend(case.with_run(store, role)?);
        }
        let (old, images) = ((0..case.runs.len()).map(|run| (case, run)), &mut Images::default());
        for (base, run) in old.chain(larger.iter().map(|base| (base, case.runs.len()))) {
            for (stage, own) in base.runs[run].instance.stages.iter().enumerate() {
                for &written in &own.sent {
                    let message = base.values.normal(store, written, images)?;
                    if base.may_yield(store, message, target) {
                        let mut case = base.clone();
                        let point = case.extend(store, run, stage)?;
                        case.chains.push(chain(message, point, Origin::Stage(point)));
                        self.add(store, Way::Sent(run, written), case, known)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// The rules converge, so the result is that of any rule that applies, or else the term itself.
    fn rewrite(&mut self, store: &mut Store, case: &Case, term: Term) -> Result<(), Misstep> {
        let is_it = |call: &Call| call.term == term && !call.is_normal;
        let at = case.calls.iter().position(is_it).ok_or(Misstep::Term)?;
        let result = case.calls[at].result;
        for rule in store.signature.rewrites_for(store.head(term)).to_vec() {
            let right = if rule.is_subterm { rule.right } else { store.rewrite(rule.right)? };
            self.branch(store, (case, Way::Rewritten(Some(rule.left))), |store, case| {
                let sides = case.rename(store, &[rule.left, right], Bindings::new());
                case.calls.remove(at);
                case.equations.push([result, sides[1]]);
                let pairs = store.args(sides[0]).iter().zip(store.args(term));
                case.equations.extend(pairs.map(|(&pattern, &arg)| [pattern, arg]))
            })?;
        }
        Ok(self.branch(store, (case, Way::Rewritten(None)), |_, case| {
            case.calls[at].is_normal = true;
            case.equations.push([result, term])
        })?)
    }

    /// There are no agents but the declared ones.
    fn agents(&mut self, store: &mut Store, case: &Case, variable: Term) -> Result<(), Misstep> {
        if !store.is_variable(variable)
            || !matches!(case.sort(store, variable), Some(Sort::Agents(_)))
        {
            return Err(Misstep::Term);
        }
        let equations: Vec<_> =
            case.setting.model().agents().all().map(|agent| [variable, agent]).collect();
        Ok(self.equations(store, case, equations)?)
    }

    fn equations(
        &mut self,
        store: &mut Store,
        case: &Case,
        equations: Vec<[Term; 2]>,
    ) -> Result<()> {
        for sides in equations {
            if case.may_fit(store, sides[0], sides[1], &case.sorts) {
                self.branch(store, (case, Way::Equal(sides)), |_, case| {
                    case.equations.push(sides)
                })?;
            }
        }
        Ok(())
    }

    /// The tally is not zero on `term`, unless two atoms coincide. So it is not zero on one of the terms that were
    /// added up to make it. That is a counted atom by itself, or a sum that was got from some chain.
    fn span(
        &mut self,
        store: &mut Store,
        case: &Case,
        term: Term,
        tally: Tally,
    ) -> Result<(), Misstep> {
        let (operator, mut case) = (tally.operator, case.clone());
        let old = case.spans.iter().rfind(|span| (span.term, span.operator) == (term, operator));
        let serves = |span: &&Span| {
            case.needs.iter().all(|need| need.0 != term || case.precedes(span, need.1))
        };
        let point = match old.filter(serves).map(|span| span.point) {
            Some(point) => point,
            None if case.operator_for(store, term) == Some(operator) => {
                let point = case.point();
                case.spans.push(Span { term, operator, point, is_first: false });
                point
            }
            None => return Err(Misstep::Term),
        };
        if let Some(atom) =
            [term, tally.weights].into_iter().find_map(|sum| case.loose_atom(store, operator, sum))
        {
            return Err(Misstep::Loose(atom));
        }
        // Only the case's own terms are sure to stay normal.
        let had =
            case.needs.iter().map(|need| need.0).chain(case.facts.iter().map(|fact| fact.term));
        let parts = store.subterms(had.chain([term]), |_| true);
        if let Some(&atom) =
            atoms(store, operator, tally.weights).iter().find(|atom| !parts.contains(atom))
        {
            return Err(Misstep::Stranger(atom));
        }
        if store.signature.algebra(operator).kind == AlgebraKind::Ac || !tally.counts(store, term) {
            return Err(Misstep::Tally);
        }
        self.equations(store, &case, tally.coincidences(store, term))?;
        for atom in atoms(store, operator, tally.weights) {
            self.branch(store, (&case, Way::Alone(atom)), |store, case| {
                case.primitives.push((atom, operator));
                case.need(store, atom, point)
            })?;
        }
        Ok(self.chains(store, &case, Target::Counted(tally, point))?)
    }
}

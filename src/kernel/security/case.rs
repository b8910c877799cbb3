//! A case: some runs, equations between their terms, and what the intruder had before what.

use std::rc::Rc;

use super::setting::{Instance, is_algebraic};
use super::{Closing, Setting, Tally};
use crate::kernel::limits::Result;
use crate::kernel::role::Place;
use crate::kernel::term::{Images, Store, Substitution, Symbol, Term};

/// A moment: that of a stage, or of a step of the intruder's. Two points may be one moment.
pub type Point = usize;

/// Its terms are up to date with its `values`.
#[derive(Clone, Debug)]
pub struct Case {
    pub setting: Rc<Setting>,
    /// All distinct. Those that make the claim come first.
    pub runs: Vec<Run>,
    pub values: Substitution,
    /// The variables and the fresh names, oldest first.
    pub sorts: Vec<(Term, Sort)>,
    /// Those that are still to be solved, and those that wait for a variable's value.
    pub(super) equations: Vec<[Term; 2]>,
    pub unsolved: Vec<[Term; 2]>,
    pub calls: Vec<Call>,
    /// Each term was had before its point. None is a pair.
    pub needs: Vec<(Term, Point)>,
    pub facts: Vec<Fact>,
    pub chains: Vec<Chain>,
    pub spans: Vec<Span>,
    /// Each term was not first got by adding under its operator.
    pub(super) primitives: Vec<(Term, Symbol)>,
    /// Each first point is before the second.
    pub(super) order: Vec<[Point; 2]>,
    pub points: usize,
    /// For a `commit`: the place at which the execution is cut, the term, and how many runs claim it.
    pub(super) commit: Option<(Place, Term, usize)>,
    pub(super) records: Vec<Term>,
    /// What is given away at [`Case::LEAK`].
    pub leaks: Vec<Term>,
}

#[derive(Clone, Debug)]
pub struct Run {
    pub instance: Rc<Instance>,
    /// Those of the stages that it has done.
    pub points: smallvec::SmallVec<[Point; 4]>,
    /// Which of the scope's given runs it is.
    given: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Any,
    /// One of the agents with these bits.
    Agents(u64),
    /// A variable of the sort with this number, and a fresh name of it.
    Of(usize),
    Fresh(usize),
}

/// `result` is the normal form of `term`, whose arguments are normal.
#[derive(Clone, Copy, Debug)]
pub struct Call {
    pub result: Term,
    pub term: Term,
    /// Whether this is the case in which no rule applies.
    pub is_normal: bool,
}

/// `term` was first had at `point`. If it is a sum or a power, this is the case in which it does not collapse.
#[derive(Clone, Copy, Debug)]
pub struct Fact {
    pub term: Term,
    pub point: Point,
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Built,
    Stage(Point),
    /// The result of the opening at this position, which has no principal.
    Rule(usize),
}

/// A chain of parents that leads to its target from `at`, or from a part of that pair, first had at `point`.
#[derive(Clone, Copy, Debug)]
pub struct Chain {
    pub at: Term,
    pub point: Point,
    pub origin: Origin,
    pub target: Target,
    pub unblinding: Unblinding,
}

/// What unblinding has to do with the term that a chain is at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unblinding {
    No,
    /// The term came from it.
    Done,
    /// The term is unblinded next. Unless a rule opens signatures, that ends with the target, at this point.
    Next(Point),
}

#[derive(Clone, Copy, Debug)]
pub enum Target {
    Term(Term),
    /// Any sum that was had before the point, and on which the tally is not zero.
    Counted(Tally, Point),
}

/// `term` is a sum of terms that were had before `point`.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub term: Term,
    pub operator: Symbol,
    pub point: Point,
    /// Whether that is how it was first got. If not, the point is just after its moment.
    pub is_first: bool,
}

impl Case {
    pub const START: Point = 0;
    /// After every stage.
    pub const LEAK: Point = 1;
    pub const END: Point = 2;

    pub(super) fn new(setting: Rc<Setting>) -> Self {
        let (runs, values, sorts, equations, unsolved, calls, needs, facts) = Default::default();
        let (chains, spans, primitives, commit, records, leaks) = Default::default();
        let (order, points) = (vec![[Self::LEAK, Self::END]], Self::END + 1);
        Self {
            setting,
            runs,
            values,
            sorts,
            equations,
            unsolved,
            calls,
            needs,
            facts,
            chains,
            spans,
            primitives,
            order,
            points,
            commit,
            records,
            leaks,
        }
    }

    /// A term over the runs' variables, with the values that those have here.
    pub fn current(&self, store: &mut Store, term: Term) -> Result<Term> {
        let images = &mut Images::default();
        self.values.normal(store, term, images).inspect(|_| self.setting.spend(images.len()))
    }

    /// The terms that were had, but have no origin yet, oldest first. Some may be variables.
    pub fn goals(&self) -> impl Iterator<Item = Term> {
        let is_sought = |term| {
            self.facts.iter().any(|fact| fact.term == term)
                || self
                    .chains
                    .iter()
                    .any(|chain| matches!(chain.target, Target::Term(own) if own == term))
        };
        let is_first = |at: usize| self.needs[..at].iter().all(|own| own.0 != self.needs[at].0);
        (0..self.needs.len())
            .filter(move |&at| is_first(at) && !is_sought(self.needs[at].0))
            .map(|at| self.needs[at].0)
    }

    /// The operator under which the intruder must add `term` up, if `span` can ask about that.
    pub fn operator_for(&self, store: &Store, term: Term) -> Option<Symbol> {
        let is_sum = store.is_sum(term) && self.goals().any(|goal| goal == term);
        let first = self.spans.iter().find(|span| span.term == term && span.is_first);
        first.map(|span| span.operator).or(is_sum.then(|| store.head(term)))
    }

    pub(super) fn point(&mut self) -> Point {
        self.points += 1;
        self.points - 1
    }

    pub(super) fn need(&mut self, store: &Store, term: Term, point: Point) {
        for part in components(store, term) {
            if !self.needs.contains(&(part, point)) {
                self.needs.push((part, point));
            }
        }
    }

    /// A variable that is no run's. No run has the number 0.
    pub(super) fn variable(&mut self, store: &mut Store) -> Term {
        let variable = store.variable(&format!("v{}.0", self.sorts.len()));
        self.sorts.push((variable, Sort::Any));
        variable
    }

    /// The cases with one more run of the role at this position, which has started.
    pub(super) fn with_run(&self, store: &mut Store, role: usize) -> Result<Vec<Self>> {
        let instance = self.setting.instance(store, role, self.runs.len())?;
        let choices: Vec<Option<usize>> = match &self.setting.scope().given {
            None => vec![None],
            // Runs that are alike can be used in order.
            Some(given) => {
                let is_unused = |at: usize| self.runs.iter().all(|run| run.given != Some(at));
                let is_next = |&at: &usize| {
                    (0..=at).find(|&own| given[own] == given[at] && is_unused(own)) == Some(at)
                };
                (0..given.len())
                    .filter(|&at| given[at].0 == instance.role)
                    .filter(is_next)
                    .map(Some)
                    .collect()
            }
        };
        let with_choice = |given: Option<usize>| {
            let mut case = self.clone();
            case.sorts.extend(&instance.sorts);
            for (given, all) in given.iter().zip(&self.setting.scope().given) {
                let pairs = instance.role.parameters.iter().zip(&all[*given].1);
                case.equations.extend(pairs.map(|(&own, &agent)| [instance.image(own), agent]));
            }
            case.runs.push(Run { instance: instance.clone(), points: Default::default(), given });
            case.extend(store, self.runs.len(), 0).map(|_| case)
        };
        choices.into_iter().map(with_choice).collect()
    }

    /// Has a run do its stages up to this one, and gives the point of that.
    pub(super) fn extend(&mut self, store: &mut Store, run: usize, last: usize) -> Result<Point> {
        let (instance, images) = (self.runs[run].instance.clone(), &mut Images::default());
        for stage in self.runs[run].points.len()..=last {
            let (own, point) = (&instance.stages[stage], self.point());
            self.order.push([*self.runs[run].points.last().unwrap_or(&Self::START), point]);
            self.order.push([point, Self::LEAK]);
            self.runs[run].points.push(point);
            if let Some(message) = own.message {
                let message = self.values.normal(store, message, images)?;
                self.need(store, message, point);
            }
            self.equations.extend(&own.matches);
            for call in &own.calls {
                self.calls.push(call.remade(store, &self.values, images)?);
            }
            for &(action, term) in &own.records {
                if self.commit.is_some_and(|(cut, ..)| run > 0 || Place { stage, action } < cut) {
                    self.records.push(self.values.normal(store, term, images)?);
                }
            }
        }
        self.setting.spend(images.len());
        Ok(self.runs[run].points[last])
    }

    /// Brings the terms up to date with the values from this position on.
    pub(super) fn substitute(&mut self, store: &mut Store, from: usize) -> Result<Option<Closing>> {
        let (new, images) = (Substitution(self.values.0[from..].into()), &mut Images::default());
        for call in &mut self.calls {
            *call = call.remade(store, &new, images)?;
        }
        for (term, point) in std::mem::take(&mut self.needs) {
            let term = new.normal(store, term, images)?;
            self.need(store, term, point);
        }
        for fact in &mut self.facts {
            let term = new.normal(store, fact.term, images)?;
            if is_algebraic(store, fact.term) && store.head(term) != store.head(fact.term) {
                return Ok(Some(Closing::Clash));
            }
            fact.term = term;
        }
        let ends = self.chains.iter_mut().flat_map(|chain| match &mut chain.target {
            Target::Term(term) | Target::Counted(Tally { weights: term, .. }, _) => {
                [&mut chain.at, term]
            }
        });
        for term in ends
            .chain(self.spans.iter_mut().map(|span| &mut span.term))
            .chain(self.primitives.iter_mut().map(|own| &mut own.0))
            .chain(self.commit.iter_mut().map(|own| &mut own.1))
            .chain(&mut self.records)
            .chain(&mut self.leaks)
        {
            *term = new.normal(store, *term, images)?;
        }
        self.setting.spend(images.len() + self.needs.len().pow(2) / 128);
        Ok(None)
    }
}

impl Call {
    /// The same with other values. It is not rewritten at its root.
    fn remade(
        &self,
        store: &mut Store,
        values: &Substitution,
        images: &mut Images,
    ) -> Result<Self> {
        let mut args = store.args(self.term).to_vec();
        for arg in &mut args {
            *arg = values.normal(store, *arg, images)?;
        }
        let term = store.construct(store.head(self.term), &args);
        Ok(Self { result: values.normal(store, self.result, images)?, term, ..*self })
    }
}

/// The parts of a tuple that are no pairs, from the left, each once.
pub(super) fn components(store: &Store, term: Term) -> smallvec::SmallVec<[Term; 8]> {
    let (mut pending, mut seen): (smallvec::SmallVec<[Term; 8]>, smallvec::SmallVec<[Term; 8]>) =
        (smallvec::smallvec![term], Default::default());
    while let Some(part) = pending.pop() {
        if !seen.contains(&part) {
            seen.push(part);
            pending.extend(store.binary(part, Symbol::PAIR).into_iter().flatten().rev());
        }
    }
    seen.retain(|part| store.head(*part) != Symbol::PAIR);
    seen
}

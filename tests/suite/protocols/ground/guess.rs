//! A finite pool of values for a variable with no sort. A poor guess can only miss an attack.

use std::cell::{OnceCell, RefCell};

use fastrand::Rng;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::model::{Role, Verb};
use super::state::{Run, State};
use super::term::{Op, Shape, Term, name};
use super::theory::{Values, value_of};

type Pool = IndexSet<Term, FxBuildHasher>;

const GUESSES_OF_A_KIND: usize = 25;

pub struct Guesses<'a> {
    state: &'a State<'a>,
    rng: RefCell<Rng>,
    targets: OnceCell<Vec<Term>>,
}

impl<'a> Guesses<'a> {
    pub fn new(state: &'a State<'a>, seed: u64) -> Self {
        Self { state, rng: RefCell::new(Rng::with_seed(seed)), targets: OnceCell::new() }
    }

    /// The best come first: those that make a term of the run look like one that is about.
    pub fn for_variable(&self, run: &Run, variable: &Term, values: &Values) -> Vec<Term> {
        let (role, targets) = (self.state.role(run), self.targets.get_or_init(|| self.targets()));
        let values = &self.completed(role, values.clone(), false);
        let (mut exact, mut fitting) = (Vec::new(), Vec::new());
        for line in role.lines.iter().filter(|line| line.verb == Verb::Match) {
            let left = self.state.protocol.theory.instance(&line.terms[0], values);
            self.align(&line.terms[1], &left, variable, values, &mut exact);
        }
        let parts: Pool = role.terms().flat_map(Term::subterms).cloned().collect();
        let is_shaped = |part: &&Term| !part.is_name() && part.split("pair").is_none();
        for part in parts.iter().filter(is_shaped).filter(|part| part.contains(variable)) {
            for target in targets {
                let mut found = Vec::new();
                self.align(part, target, variable, values, &mut found);
                for guess in found {
                    let values = [&[(variable.clone(), guess.clone())], &values[..]].concat();
                    let is_exact = self.state.protocol.theory.instance(part, &values) == *target;
                    if is_exact && !target.is_name() {
                        exact.push(guess)
                    } else {
                        fitting.push(guess)
                    }
                }
            }
        }
        let mut rng = self.rng.borrow_mut();
        let mut pool = Pool::from_iter([name(format!("$any{}", run.number))]);
        for kind in [exact, fitting, targets.clone()] {
            let mut kind: Vec<_> = Pool::from_iter(kind).into_iter().collect();
            rng.shuffle(&mut kind);
            pool.extend(kind.into_iter().take(GUESSES_OF_A_KIND));
        }
        pool.into_iter().collect()
    }

    /// What has been sent, what the runs may come to, and what the intruder might forge.
    fn targets(&self) -> Vec<Term> {
        let State { protocol, runs, knowledge, .. } = self.state;
        let mut targets: Pool = knowledge.subterms().cloned().collect();
        let started = runs.iter().map(|run| (self.state.role(run), run.values.clone()));
        for (role, values) in started.chain(protocol.roles.iter().map(|role| (role, Values::new())))
        {
            for is_random in [false, true] {
                let values = self.completed(role, values.clone(), is_random);
                for term in role.terms() {
                    targets.extend(
                        protocol.theory.instance(term, &values).subterms().into_iter().cloned(),
                    );
                }
            }
        }
        targets.into_iter().collect()
    }

    /// Gives a value to all that has none yet: one of the intruder's own, or any of the right sort.
    fn completed(&self, role: &Role, mut values: Values, is_random: bool) -> Values {
        let declared = role.parameters.iter().chain(role.sorts.iter().map(|(own, _)| own));
        for own in declared.chain(role.terms().flat_map(Term::variables)) {
            if value_of(&values, own).is_none() {
                let sort =
                    if role.parameters.contains(own) { Some("agent") } else { role.sort_of(own) };
                let existing: Vec<_> = self
                    .state
                    .sorted
                    .iter()
                    .filter(|(_, same)| sort.is_none_or(|sort| sort == *same))
                    .collect();
                let value = match self.rng.borrow_mut().choice(existing) {
                    Some((value, _)) if is_random || sort == Some("agent") => value.clone(),
                    _ => name(format!("${}0", sort.unwrap_or("any"))),
                };
                values.push((own.clone(), value));
            }
        }
        values
    }

    /// Follows the way down to the variable in both terms, undoing sums and powers.
    fn align(
        &self,
        part: &Term,
        target: &Term,
        variable: &Term,
        values: &Values,
        found: &mut Vec<Term>,
    ) {
        if part == variable {
            return found.push(target.clone());
        }
        if !part.contains(variable) {
            return;
        }
        let value = |term: &Term| self.state.protocol.theory.instance(term, values);
        let mut go = |part: &Term, target: &Term| self.align(part, target, variable, values, found);
        match (part.shape(), target.shape()) {
            (Shape::Apply("^", args), _) => {
                go(&args[0], &target.raised(&value(&args[1]), -1));
                let ((base, first), (same, exponent)) =
                    (value(&args[0]).as_power(), target.as_power());
                if base == same {
                    go(&args[1], &exponent.minus(Op::Times, &first).unwrap());
                }
            }
            (Shape::Apply(head, parts), Shape::Apply(same, args)) if head == same => {
                parts.iter().zip(args).for_each(|(part, arg)| go(part, arg));
            }
            (Shape::Sum(op, summands), _) => {
                for own in summands.iter().filter(|(atom, ..)| atom.contains(variable)) {
                    let others =
                        Term::sum(*op, summands.iter().filter(|other| *other != own).cloned());
                    for whole in [target, &Term::sum(*op, [])] {
                        let rest = whole.minus(*op, &value(&others));
                        rest.iter().for_each(|rest| {
                            go(&own.0, &Term::sum(*op, [(rest.clone(), 0, own.2.signum())]))
                        });
                    }
                    go(&own.0, target);
                }
            }
            _ => {}
        }
    }
}

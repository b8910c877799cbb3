//! Solving a case's equations. One that depends on the shape of an unsorted variable waits for its value.

use smallvec::{SmallVec, smallvec};

use super::setting::is_algebraic;
use super::sums::{atoms, difference, split_power};
use super::{Case, Sort};
use crate::kernel::limits::Result;
use crate::kernel::term::{Store, Summand, Symbol, Term};

/// The pairs of terms that are compared, before two terms are taken to be perhaps equal.
const GLANCE: usize = 64;

impl Case {
    /// The sort of a variable, a fresh name or an agent. A variable that has none here is a rule's.
    fn sort_among(&self, store: &Store, sorts: &[(Term, Sort)], term: Term) -> Option<Sort> {
        if store.args(term).is_empty() {
            let agent = || self.setting.model().agents().all().position(|own| own == term);
            let sort = sorts.iter().find(|own| own.0 == term).map(|own| own.1);
            sort.or_else(|| Some(Sort::Agents(1 << agent()?)))
                .or(store.is_variable(term).then_some(Sort::Any))
        } else {
            None
        }
    }

    pub fn sort(&self, store: &Store, term: Term) -> Option<Sort> {
        self.sort_among(store, &self.sorts, term)
    }

    /// Whether some instance of `term` may have this head, though `term` has another.
    pub fn may_become(&self, store: &Store, term: Term, head: Symbol) -> bool {
        if !is_algebraic(store, term) {
            return self.sort(store, term) == Some(Sort::Any);
        }
        // A sum may collapse to one of its atoms, and a power to its base.
        let inner = |own: Term| is_algebraic(store, own) && store.is_open(own);
        let parts = store.subterms(self.setting.inner(store, term).filter(|_| inner(term)), inner);
        parts
            .into_iter()
            .any(|part| store.head(part) == head || self.sort(store, part) == Some(Sort::Any))
    }

    /// An atom of `term`, as a sum of `operator`, that might itself become such a sum.
    pub fn loose_atom(&self, store: &Store, operator: Symbol, term: Term) -> Option<Term> {
        let mut atoms = store.summands(operator, term).map(|part| part.atom);
        atoms.find(|&atom| self.may_become(store, atom, operator))
    }

    /// False only if no instance of `term` is one of `other`, whose variables have these sorts.
    pub fn may_fit(&self, store: &Store, term: Term, other: Term, sorts: &[(Term, Sort)]) -> bool {
        let mut pending: SmallVec<[(Term, Term); 8]> = smallvec![(term, other)];
        for _ in 0..GLANCE {
            let Some((left, right)) = pending.pop() else { break };
            let is_variable = store.is_variable(left) || store.is_variable(right);
            let fits = if left == right || !(store.is_open(left) || store.is_open(right)) {
                left == right
            } else if is_variable {
                match (self.sort(store, left), self.sort_among(store, sorts, right)) {
                    (Some(Sort::Any), _) | (_, Some(Sort::Any)) => true,
                    (Some(left), Some(right)) => meet(left, right).is_some(),
                    _ => is_algebraic(store, left) || is_algebraic(store, right),
                }
            } else if is_algebraic(store, left) || is_algebraic(store, right) {
                true
            } else {
                pending.extend(
                    store.args(left).iter().copied().zip(store.args(right).iter().copied()),
                );
                store.head(left) == store.head(right)
            };
            if !fits {
                return false;
            }
        }
        true
    }

    /// Solves the equations, and says whether this case has a solution. Any others go to `rest`.
    pub(super) fn solve(&mut self, store: &mut Store, rest: &mut Vec<Self>) -> Result<bool> {
        let mut seen = Vec::new();
        while let Some(sides) = self.equations.pop() {
            store.budget.poll()?;
            self.setting.spend(1);
            let [mut left, mut right] = sides.map(|side| self.values.resolve(side));
            if is_algebraic(store, left) || is_algebraic(store, right) {
                (left, right) = (self.current(store, left)?, self.current(store, right)?);
            }
            let sorts = [left, right].map(|side| self.sort(store, side));
            let age = |term| self.sorts.iter().position(|own| own.0 == term);
            let is_solvable = match sorts {
                _ if left == right || !(store.is_open(left) || store.is_open(right)) => {
                    left == right
                }
                [Some(Sort::Any), Some(Sort::Any)] if age(left) < age(right) => {
                    self.bind(store, right, left)?
                }
                [Some(Sort::Any), _] => self.bind(store, left, right)?,
                [_, Some(Sort::Any)] => self.bind(store, right, left)?,
                _ if store.is_sum(left) => {
                    self.solve_sum(store, store.head(left), [left, right], rest)?
                }
                _ if store.is_sum(right) => {
                    self.solve_sum(store, store.head(right), [left, right], rest)?
                }
                _ if is_algebraic(store, left) || is_algebraic(store, right) => {
                    self.solve_power(store, [left, right])?
                }
                [Some(first), Some(second)] => {
                    let is_later = !store.is_variable(right)
                        || store.is_variable(left) && age(left) > age(right);
                    let (variable, value) = if is_later { (left, right) } else { (right, left) };
                    self.values.0.push((variable, value));
                    meet(first, second).inspect(|&sort| self.narrow(store, value, sort)).is_some()
                }
                _ => {
                    // Shared parts are compared once.
                    if !seen.contains(&(left, right)) {
                        seen.push((left, right));
                        let pairs = store.args(left).iter().zip(store.args(right)).rev();
                        self.equations.extend(pairs.map(|(&left, &right)| [left, right]));
                    }
                    store.head(left) == store.head(right)
                }
            };
            if !is_solvable {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Settles each call to which a rule applies as it stands, or none can. It fails if one applies that was not to.
    pub(super) fn evaluate(&mut self, store: &mut Store) -> Result<bool> {
        for at in (0..self.calls.len()).rev() {
            let (call, head) = (self.calls[at], store.head(self.calls[at].term));
            let args = store.args(call.term).to_vec();
            let may_apply = |left: Term| {
                args.iter()
                    .zip(store.args(left))
                    .all(|(&arg, &pattern)| self.may_fit(store, arg, pattern, &[]))
            };
            let is_redex = store.redex(head, &args).is_some();
            let twin = self.calls[..at]
                .iter()
                .find(|other| other.term == call.term && (other.is_normal || !call.is_normal));
            let value = match twin {
                _ if is_redex && call.is_normal => return Ok(false),
                _ if is_redex => store.apply(head, &args)?,
                Some(twin) => twin.result,
                None if store
                    .signature
                    .rewrites_for(head)
                    .iter()
                    .any(|rule| may_apply(rule.left)) =>
                {
                    continue;
                }
                None => call.term,
            };
            self.calls.remove(at);
            self.equations.push([call.result, value]);
        }
        Ok(true)
    }

    /// Gives a variable fewer agents. If one is left, that is its value.
    pub(super) fn narrow(&mut self, store: &Store, variable: Term, sort: Sort) {
        if let Sort::Agents(bits) = sort
            && store.is_variable(variable)
        {
            self.sorts.iter_mut().filter(|own| own.0 == variable).for_each(|own| own.1 = sort);
            let only = self.setting.model().agents().all().nth(bits.trailing_zeros() as usize);
            self.values
                .0
                .extend(only.filter(|_| bits.is_power_of_two()).map(|agent| (variable, agent)));
        }
    }

    fn bind(&mut self, store: &mut Store, variable: Term, value: Term) -> Result<bool> {
        let value = self.current(store, value)?;
        if !store.variables(&[value]).contains(&variable) {
            self.values.0.push((variable, value));
        } else if store
            .subterms([value], |_| true)
            .into_iter()
            .any(|part| is_algebraic(store, part))
        {
            self.unsolved.push([variable, value]);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// If no atom of the difference can become a sum, its first atom must be equal to another, to cancel.
    fn solve_sum(
        &mut self,
        store: &mut Store,
        operator: Symbol,
        [left, right]: [Term; 2],
        rest: &mut Vec<Self>,
    ) -> Result<bool> {
        let sum = difference(store, operator, left, right)?;
        let (parts, atoms) =
            (store.summands(operator, sum).collect::<Vec<_>>(), atoms(store, operator, sum));
        let unit = store.sum(operator, &[])?;
        if self.loose_atom(store, operator, sum).is_some() {
            // An unsorted variable that occurs just once, and is not multiplied, is the inverse of the rest.
            let is_unsorted = |atom: &Term| self.sort(store, *atom) == Some(Sort::Any);
            for atom in atoms.into_iter().filter(is_unsorted).collect::<Vec<_>>() {
                for sides in [[atom, sum], [atom, difference(store, operator, unit, sum)?]] {
                    let value = difference(store, operator, sides[0], sides[1])?;
                    if !store.contains(value, atom) {
                        self.values.0.push((atom, value));
                        return Ok(true);
                    }
                }
            }
            self.unsolved.push([left, right]);
            return Ok(true);
        }
        for &other in atoms.iter().skip(1) {
            if !self.may_fit(store, atoms[0], other, &self.sorts) {
                continue;
            }
            let merged = |part: &Summand| {
                part.with_atom(if part.atom == other { atoms[0] } else { part.atom })
            };
            let mut case = self.clone();
            case.equations
                .push([store.sum(operator, &parts.iter().map(merged).collect::<Vec<_>>())?, unit]);
            case.equations.push([atoms[0], other]);
            rest.push(case);
        }
        Ok(atoms.is_empty())
    }

    /// Any term is a power of a base that is no power, perhaps with the exponent 1, and in just one way.
    fn solve_power(&mut self, store: &mut Store, sides: [Term; 2]) -> Result<bool> {
        let [left, right] = [split_power(store, sides[0])?, split_power(store, sides[1])?];
        if [left[0], right[0]].iter().any(|&base| self.may_become(store, base, Symbol::POWER)) {
            self.unsolved.push(sides);
        } else {
            self.equations.extend([[left[1], right[1]], [left[0], right[0]]]);
        }
        Ok(true)
    }
}

/// The sort of what has both sorts, of which one is a variable's. A value of the intruder's own has just one.
pub(super) fn meet(first: Sort, second: Sort) -> Option<Sort> {
    match (first, second) {
        (Sort::Any, sort) | (sort, Sort::Any) => Some(sort),
        (Sort::Agents(first), Sort::Agents(second)) => {
            (first & second != 0).then_some(Sort::Agents(first & second))
        }
        (Sort::Of(own), Sort::Of(other) | Sort::Fresh(other))
        | (Sort::Fresh(own), Sort::Of(other)) => (own == other).then_some(Sort::Of(own)),
        _ => None,
    }
}

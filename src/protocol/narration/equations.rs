//! A receiver's checks, as equations between its patterns.
//!
//! All of them hold in the narrated run, so none fails. Those that can be solved give a variable its
//! shape; the others stay, and become `match` lines.

use std::cell::RefCell;

use indexmap::IndexMap;

use crate::kernel::{AlgebraKind, Count, Images, Result, Store, Summand, Symbol, Term};
use crate::protocol::fit::is_rigid;

pub struct Variable {
    /// What it is in the narrated run.
    pub value: Term,
    pub sort: Option<String>,
}

#[derive(Default)]
pub struct Equations {
    /// Oldest first.
    pub variables: IndexMap<Term, Variable>,
    /// A value may have other variables that are solved, but there is no cycle.
    solved: IndexMap<Term, Term>,
    /// What [`Self::current`] has given since a variable was last solved.
    currents: RefCell<Images>,
    unsolved: Vec<[Term; 2]>,
    /// The unsolved ones of earlier receptions.
    checked: Vec<[Term; 2]>,
    /// How many variables there were, and how many were solved, before this reception.
    settled: (usize, usize),
}

fn times(atom: Term, count: Count) -> Summand {
    Summand { atom, degree: 0, count }
}

fn difference(store: &mut Store, operator: Symbol, [left, right]: [Term; 2]) -> Result<Term> {
    store.sum(operator, &[Summand::once(left), times(right, Count::NEG_ONE)])
}

impl Equations {
    pub fn variable(&mut self, store: &mut Store, value: Term, sort: Option<&str>) -> Term {
        // No word has this sign, so no rule has the variable.
        let variable = store.variable(&format!("#{}", self.variables.len()));
        self.variables.insert(variable, Variable { value, sort: sort.map(String::from) });
        variable
    }

    /// A pattern, with all that has been found out about its variables.
    pub fn current(&self, store: &mut Store, mut pattern: Term) -> Result<Term> {
        while let Some(&value) = self.solved.get(&pattern) {
            pattern = value;
        }
        if !store.is_open(pattern) || store.is_variable(pattern) {
            return Ok(pattern);
        } else if let Some(&current) = self.currents.borrow().get(&pattern) {
            return Ok(current);
        }
        store.budget.poll()?;
        let mut args = store.args(pattern).to_vec();
        for arg in &mut args {
            *arg = self.current(store, *arg)?;
        }
        let current = store.normal_with_args(pattern, &args)?;
        self.currents.borrow_mut().insert(pattern, current);
        Ok(current)
    }

    /// Whether `pattern` is a variable for any message.
    pub fn is_blank(&self, pattern: Term) -> bool {
        self.variables.get(&pattern).is_some_and(|variable| variable.sort.is_none())
    }

    pub fn equate(&mut self, store: &mut Store, left: Term, right: Term) -> Result<()> {
        let mut pending = vec![[left, right]];
        while let Some([left, right]) = pending.pop() {
            let sides = [self.current(store, left)?, self.current(store, right)?];
            if sides[0] == sides[1] || self.solve(store, sides) {
                continue;
            }
            match self.simpler(store, sides)? {
                Some(parts) => pending.extend(parts.into_iter().rev()),
                None => self.unsolved.push(sides),
            }
        }
        Ok(())
    }

    /// Gives a variable on one side the other as its value. The newer variable yields.
    fn solve(&mut self, store: &Store, [left, right]: [Term; 2]) -> bool {
        let can_take = |&[variable, value]: &[Term; 2]| {
            let is_atom = store.is_variable(value) && !self.is_blank(value);
            (self.is_blank(variable) || (self.variables.contains_key(&variable) && is_atom))
                && !store.contains(value, variable)
        };
        let ways = [[left, right], [right, left]].into_iter().filter(can_take);
        let way = ways.max_by_key(|way| self.variables.get_index_of(&way[0]));
        if let Some([variable, value]) = way {
            self.solved.insert(variable, value);
            self.currents.take();
        }
        way.is_some()
    }

    /// Smaller equations that say the same.
    fn simpler(&self, store: &mut Store, sides: [Term; 2]) -> Result<Option<Vec<[Term; 2]>>> {
        let [left, right] = sides;
        if let Some(&sum) = sides.iter().find(|&&side| store.is_sum(side)) {
            return Ok(self.cancelled(store, store.head(sum), sides)?.map(|sides| vec![sides]));
        }
        for [power, other] in [[left, right], [right, left]] {
            if let Some(([base, exponent], group)) =
                store.binary(power, Symbol::POWER).zip(store.signature.exponents())
                && self.is_blank(base)
                && !store.contains(exponent, base)
                && !store.contains(other, base)
            {
                let inverse = store.sum(group, &[times(exponent, Count::NEG_ONE)])?;
                return Ok(Some(vec![[base, store.apply(Symbol::POWER, &[other, inverse])?]]));
            }
        }
        let parts = store.args(left).iter().zip(store.args(right));
        let parts: Vec<_> = parts.map(|(&own, &other)| [own, other]).collect();
        let is_injective = is_rigid(store, left)
            || (store.head(left) == Symbol::POWER && parts.iter().any(|part| part[0] == part[1]));
        Ok((store.head(left) == store.head(right) && is_injective).then_some(parts))
    }

    /// An equation between sums as one between two atoms, or with a variable alone on one side.
    fn cancelled(
        &self,
        store: &mut Store,
        operator: Symbol,
        sides: [Term; 2],
    ) -> Result<Option<[Term; 2]>> {
        let [left, right] = sides.map(|side| store.summands(operator, side).collect::<Vec<_>>());
        let only = |own: &[Summand], other: &[Summand]| -> Vec<Summand> {
            own.iter().filter(|part| !other.contains(part)).cloned().collect()
        };
        if let ([own], [other]) = (&only(&left, &right)[..], &only(&right, &left)[..])
            && own.with_atom(()) == other.with_atom(())
        {
            return Ok(Some([own.atom, other.atom]));
        }
        if store.signature.algebra(operator).kind == AlgebraKind::Ac {
            return Ok(None);
        }
        let difference = difference(store, operator, sides)?;
        let parts: Vec<_> = store.summands(operator, difference).collect();
        let is_free = |part: &&Summand| {
            self.is_blank(part.atom)
                && part.degree == 0
                && (part.count == Count::ONE || part.count == Count::NEG_ONE)
                && parts.iter().filter(|other| store.contains(other.atom, part.atom)).count() == 1
                && !sides.contains(&part.atom)
        };
        let newest = |part: &&Summand| self.variables.get_index_of(&part.atom);
        let Some(free) = parts.iter().filter(is_free).max_by_key(newest) else { return Ok(None) };
        let value = [Summand::once(free.atom), times(difference, -free.count.clone())];
        Ok(Some([free.atom, store.sum(operator, &value)?]))
    }

    /// Whether an earlier `match` says the same, perhaps with some summands on the other side.
    fn is_checked(&self, store: &mut Store, sides: [Term; 2]) -> Result<bool> {
        let operator = sides.iter().find(|&&side| store.is_sum(side)).map(|&sum| store.head(sum));
        let group = operator.filter(|&own| store.signature.algebra(own).kind != AlgebraKind::Ac);
        for &[left, right] in &self.checked {
            let [left, right] = [self.current(store, left)?, self.current(store, right)?];
            for old in [[left, right], [right, left]] {
                let is_same = match group {
                    Some(own) => difference(store, own, old)? == difference(store, own, sides)?,
                    None => old == sides,
                };
                if is_same {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Ends a reception, and gives the checks that the pattern of its message does not show.
    pub fn settle(&mut self, store: &mut Store) -> Result<Vec<[Term; 2]>> {
        // A later solution may have made one of these simple.
        for [left, right] in std::mem::take(&mut self.unsolved) {
            self.equate(store, left, right)?;
        }
        let mut matches = Vec::new();
        for (&variable, &value) in &self.solved[self.settled.1..] {
            if self.variables.get_index_of(&variable) < Some(self.settled.0) {
                matches.push([variable, self.current(store, value)?]);
            }
        }
        for [left, right] in std::mem::take(&mut self.unsolved) {
            let sides = [self.current(store, left)?, self.current(store, right)?];
            if !self.is_checked(store, sides)? {
                self.checked.push(sides);
                matches.push(sides);
            }
        }
        self.settled = (self.variables.len(), self.solved.len());
        Ok(matches)
    }
}

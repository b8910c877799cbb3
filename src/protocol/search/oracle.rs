//! Asks the solvers of `id` whether a sum of unknown atoms is in the span of others.
//!
//! If it is not, atoms are given away one by one for as long as it stays out of reach. Any resource that
//! helps must have one of the atoms that are left, or it would be a sum of those that were given.

use rustc_hash::FxHashMap;

use super::compiled::Compiled;
use crate::deduce::search::Prover;
use crate::kernel::{Gamma, Result, Store, Summand, Symbol, SymbolInfo, Term};

/// The rows in all the problems whose answers are kept. With more, they are forgotten, so that memory stays small.
const KEPT: usize = 300_000;

/// Each atom by its number, with its degree and its count.
pub type Vector = Vec<(usize, u32, i64)>;

#[derive(PartialEq, Eq, Hash)]
pub struct Problem {
    pub operator: Symbol,
    pub atoms: usize,
    /// The atoms that are not rows themselves, but that a further resource might have.
    pub easiest_first: Vec<usize>,
    pub rows: Vec<Vector>,
    pub target: Vector,
}

impl Problem {
    /// For each atom, whether it is neither a row nor to be given away.
    pub fn never_given(&self) -> Vec<bool> {
        let mut never = vec![true; self.atoms];
        let rows = self
            .rows
            .iter()
            .filter_map(|row| if let [(at, 0, 1)] = row[..] { Some(at) } else { None });
        rows.chain(self.easiest_first.iter().copied()).for_each(|at| never[at] = false);
        never
    }
}

#[derive(Default)]
pub struct Oracle {
    answers: FxHashMap<Problem, Option<Vec<usize>>>,
    rows: usize,
}

impl Oracle {
    /// None, if the target is in the span; or else the atoms that stand in the way.
    pub fn obstacles(
        &mut self,
        compiled: &Compiled,
        problem: Problem,
    ) -> Result<Option<Vec<usize>>> {
        if let Some(answer) = self.answers.get(&problem) {
            return Ok(answer.clone());
        }
        self.rows += problem.rows.len() + 1;
        if self.rows > KEPT {
            *self = Self::default();
        }
        let answer = solve(compiled, &problem)?;
        self.answers.insert(problem, answer.clone());
        Ok(answer)
    }
}

fn solve(compiled: &Compiled, problem: &Problem) -> Result<Option<Vec<usize>>> {
    let mut store = Store::new(compiled.budget.clone());
    let operator =
        store.signature.declare(SymbolInfo::Sum(compiled.algebra(problem.operator).clone()));
    let atoms: Vec<Term> =
        (0..problem.atoms).map(|number| store.name(&number.to_string())).collect();
    let mut sum = |vector: &Vector| {
        let parts: Vec<_> = vector
            .iter()
            .map(|&(atom, degree, count)| Summand {
                atom: atoms[atom],
                degree,
                count: count.into(),
            })
            .collect();
        store.sum(operator, &parts)
    };
    let (target, mut prover) = (sum(&problem.target)?, Prover::default());
    prover.gamma = Gamma::of(problem.rows.iter().map(sum).collect::<Result<Vec<_>, _>>()?);
    if prover.is_derivable(&mut store, target)? {
        return Ok(None);
    }
    let mut obstacles = Vec::new();
    for &number in &problem.easiest_first {
        let before = prover.gamma.len();
        prover.gamma.push(atoms[number]);
        if prover.is_derivable(&mut store, target)? {
            prover.gamma.truncate(before);
            obstacles.insert(0, number);
        }
    }
    Ok(Some(obstacles))
}

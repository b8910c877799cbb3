//! From the plan that a search found to `start` and `deliver` commands.

use std::rc::Rc;

use super::search::{Piece, Plan};
use crate::kernel::role::Role;
use crate::kernel::trace::fresh_name;
use crate::kernel::{Bindings, Result, Store, Summand, Term};

#[derive(Clone, PartialEq, Eq)]
pub enum Move {
    Start(Rc<Role>, Vec<Term>),
    /// To the run at this position, with these values for its new variables.
    Deliver(usize, Bindings),
}

struct Writer<'a> {
    store: &'a mut Store,
    roles: &'a [Rc<Role>],
    plan: &'a Plan,
    terms: Vec<Option<Term>>,
    /// The plan's runs, in the order in which they start.
    started: Vec<usize>,
    own_values: usize,
    moves: Vec<Move>,
}

/// The moves of a plan, less those at the positions `left_out`. A run that another move needs still starts.
pub fn moves(
    store: &mut Store,
    roles: &[Rc<Role>],
    plan: &Plan,
    left_out: &[usize],
) -> Result<Vec<Move>> {
    let (terms, started, moves) = (vec![None; plan.pieces.len()], Vec::new(), Vec::new());
    let mut writer = Writer { store, roles, plan, terms, started, own_values: 0, moves };
    for (_, own) in plan.moves.iter().enumerate().filter(|(at, _)| !left_out.contains(at)) {
        let run = writer.start(own.run)?;
        if let Some(reception) = &roles[own.role].stages[own.stage].reception {
            let values = reception.variables.iter().copied().zip(writer.values(&own.values)?);
            writer.moves.push(Move::Deliver(run, values.collect()));
        }
    }
    Ok(writer.moves)
}

impl Writer<'_> {
    /// Starts a run of the plan, unless it has started, and gives its position.
    fn start(&mut self, run: usize) -> Result<usize> {
        if !self.started.contains(&run)
            && let Some(first) = self.plan.moves.iter().find(|own| own.run == run)
        {
            let agents = self.values(&first.values)?;
            self.started.push(run);
            self.moves.push(Move::Start(self.roles[first.role].clone(), agents));
        }
        Ok(self.started.iter().position(|&own| own == run).unwrap_or_default())
    }

    fn values(&mut self, pieces: &[usize]) -> Result<Vec<Term>> {
        pieces.iter().map(|&piece| self.term(piece)).collect()
    }

    fn term(&mut self, piece: usize) -> Result<Term> {
        if let Some(term) = self.terms[piece] {
            return Ok(term);
        }
        let term = match &self.plan.pieces[piece] {
            &Piece::Term(term) => term,
            &Piece::Fresh(name, run) => {
                let run = self.start(run)?;
                fresh_name(self.store, name, run)
            }
            Piece::Own => {
                self.own_values += 1;
                let constant = self.store.signature.constant(&format!("${}", self.own_values));
                self.store.construct(constant, &[])
            }
            Piece::Apply(head, args) => {
                let args = self.values(args)?;
                self.store.apply(*head, &args)?
            }
            Piece::Sum(operator, parts) => {
                let part = |&(atom, degree, count): &(usize, u32, i64)| {
                    Ok(Summand { atom: self.term(atom)?, degree, count: count.into() })
                };
                let parts = parts.iter().map(part).collect::<Result<Vec<_>>>()?;
                self.store.sum(*operator, &parts)?
            }
        };
        Ok(*self.terms[piece].insert(term))
    }
}

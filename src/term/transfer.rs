//! Copying terms from one store to another, where other rules may be in force.

use super::{Context, Gate, Store, Symbol, Term, TermMap};
use crate::limits::Stop;

pub struct Transfer<'a> {
    from: &'a Store,
    pub to: &'a mut Store,
    copies: TermMap<Option<Term>>,
}

/// Why a term has no copy.
pub enum TransferFault {
    /// The rules of the other store would rewrite this term of the first.
    Rewritten(Term),
    Stop(Stop),
}

impl<'a> Transfer<'a> {
    pub fn new(from: &'a Store, to: &'a mut Store) -> Self {
        Self { from, to, copies: TermMap::default() }
    }

    fn symbol(&mut self, symbol: Symbol) -> Symbol {
        self.to.signature.symbol(self.from.signature.info(symbol).clone())
    }

    /// The same term, symbol for symbol.
    pub fn term(&mut self, root: Term) -> Result<Term, TransferFault> {
        let from = self.from;
        if let Some(copy) = self.copies.get(root) {
            return Ok(copy);
        }
        let mut copy = root;
        for term in from.subterms([root], |term| self.copies.get(term).is_none()) {
            if self.copies.get(term).is_some() {
                continue;
            }
            let head = self.symbol(from.head(term));
            let args: Vec<Term> =
                from.args(term).iter().filter_map(|&arg| self.copies.get(arg)).collect();
            copy = if let Some(name) = from.name_text(term) {
                self.to.name(name)
            } else if from.is_sum(term) {
                let parts = from.summands(from.head(term), term).zip(args);
                let parts: Vec<_> = parts.map(|(part, atom)| part.with_atom(atom)).collect();
                self.to.sum(head, &parts).map_err(TransferFault::Stop)?
            } else if self.to.is_redex(head, &args) {
                return Err(TransferFault::Rewritten(term));
            } else {
                self.to.construct(head, &args)
            };
            self.copies.set(term, Some(copy));
        }
        Ok(copy)
    }

    pub fn context(&mut self, context: &Context) -> Result<Context, TransferFault> {
        Ok(match context {
            Context::Hole(term) => Context::Hole(self.term(*term)?),
            Context::Sum(operator, holes) => {
                let operator = self.symbol(*operator);
                let holes = holes.iter().map(|hole| Ok(hole.with_atom(self.term(hole.atom)?)));
                Context::sum(operator, holes.collect::<Result<_, _>>()?)
            }
            Context::Circuit(gates) => {
                let gates = gates.iter().map(|gate| match gate {
                    Gate::Hole(term) => self.term(*term).map(Gate::Hole),
                    Gate::Apply(head, inputs) => {
                        Ok(Gate::Apply(self.symbol(*head), inputs.clone()))
                    }
                });
                Context::circuit(gates.collect::<Result<_, _>>()?)
            }
        })
    }
}

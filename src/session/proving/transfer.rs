//! Copying a proof from one store to another, where other rules may be in force.

use crate::kernel::{Context, Derivation, Rule, Stop, Store, Symbol, Term, TermMap, Theory};

pub struct Transfer<'a> {
    from: &'a Store,
    to: &'a mut Store,
    copies: TermMap<Option<Term>>,
    /// The copies of the parts of contexts.
    parts: TermMap<Option<Term>>,
}

/// Why a term has no copy.
pub enum TransferFault {
    /// The rules of the other store would rewrite this term of the first.
    Rewritten(Term),
    Stop(Stop),
}

impl<'a> Transfer<'a> {
    pub fn new(from: &'a Store, to: &'a mut Store) -> Self {
        Self { from, to, copies: TermMap::default(), parts: TermMap::default() }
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
            self.to.budget.poll().map_err(TransferFault::Stop)?;
            let head = self.symbol(from.head(term));
            let args: Vec<Term> =
                from.args(term).iter().filter_map(|&arg| self.copies.get(arg)).collect();
            copy = if let Some(name) = from.name_text(term) {
                self.to.name(name)
            } else if from.is_sum(term) {
                self.to.sum(head, &from.summands_with(term, &args)).map_err(TransferFault::Stop)?
            } else if self.to.redex(head, &args).is_some() {
                return Err(TransferFault::Rewritten(term));
            } else {
                self.to.construct(head, &args)
            };
            self.copies.set(term, Some(copy));
        }
        Ok(copy)
    }

    /// A term over holes, which no rule applies to.
    fn unreduced(&mut self, root: Term) -> Result<Term, TransferFault> {
        let from = self.from;
        let is_new = |part| self.parts.get(part).is_none();
        for part in from.subterms([root], |part| is_new(part) && from.hole_content(part).is_none())
        {
            if self.parts.get(part).is_some() {
                continue;
            }
            let head = self.symbol(from.head(part));
            let args: Vec<Term> = match from.hole_content(part) {
                Some(content) => vec![self.term(content)?],
                None => from.args(part).iter().filter_map(|&arg| self.parts.get(arg)).collect(),
            };
            let copy = if from.is_sum(part) {
                let summands = from.summands_with(part, &args);
                self.to.construct_sum(head, &summands).map_err(TransferFault::Stop)?
            } else {
                self.to.construct(head, &args)
            };
            self.parts.set(part, Some(copy));
        }
        Ok(self.parts.get(root).unwrap_or(root))
    }

    pub fn derivation(&mut self, derivation: &Derivation) -> Result<Derivation, TransferFault> {
        let mut copies: Vec<Derivation> = Vec::new();
        for step in derivation.steps().collect::<Vec<_>>().into_iter().rev() {
            let mut rule = step.rule().clone();
            match &mut rule {
                Rule::Id(context) => *context = self.context(context)?,
                Rule::Left(_, term) | Rule::Gs(term) | Rule::Cs(term) | Rule::Cut(term) => {
                    *term = self.term(*term)?
                }
                Rule::Right(_) | Rule::Open => {}
            }
            let copy =
                Derivation::new(rule, copies.drain(copies.len() - step.premises().len()..).rev());
            copies.push(copy);
        }
        Ok(copies.swap_remove(0))
    }

    fn context(&mut self, context: &Context) -> Result<Context, TransferFault> {
        Ok(match context {
            Context::Hole(term) => Context::Hole(self.term(*term)?),
            Context::Sum(operator, holes) => {
                let operator = self.symbol(*operator);
                let holes = holes.iter().map(|hole| Ok(hole.with_atom(self.term(hole.atom)?)));
                Context::sum(operator, holes.collect::<Result<_, _>>()?)
            }
            &Context::Nested(theory, root) => {
                let theory = match theory {
                    Theory::Sum(operator) => Theory::Sum(self.symbol(operator)),
                    Theory::Rewriting => theory,
                };
                Context::Nested(theory, self.unreduced(root)?)
            }
        })
    }
}

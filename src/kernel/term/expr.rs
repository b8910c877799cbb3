//! Expressions as a command or a proof file writes them, and their reading as terms or contexts.
//!
//! Nested sums are flattened from the top, so `xor(a, xor(b, …))` costs its length, not the square.

use std::collections::BTreeMap;

use dashu_int::ops::BitTest;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Context, Count, Store, Summand, Symbol, Term, Theory, product};
use crate::kernel::budget::Budget;
use crate::kernel::limits::{self, Result, Stop};

/// A position in [`Exprs`]. An expression refers only to earlier ones.
pub type ExprId = u32;
type Operands = Vec<Summand<ExprId>>;

#[derive(Clone, Debug)]
pub enum Expr {
    Term(Term),
    /// `@2`: a term, or in a context a hole.
    Member(Term),
    Hole(ExprId),
    Apply(Symbol, SmallVec<[ExprId; 4]>),
    Sum(Symbol, Operands),
}

/// Why an expression is not what it is used as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ContextFault {
    /// A hole stands inside a message.
    StrayHole(ExprId),
    /// A context has a name, a constructor or a symbol of a second theory outside its holes.
    Foreign(ExprId),
    Stop(Stop),
}

impl From<Stop> for ContextFault {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

#[derive(Debug, Default)]
pub struct Exprs {
    exprs: Vec<Expr>,
    values: Vec<Option<Term>>,
    /// The expressions that have been read as parts of contexts.
    parts: FxHashMap<(Theory, ExprId), Term>,
    /// Summands flattened so far, which sharing can make far more than the input has.
    work: usize,
}

impl Exprs {
    #[inline]
    pub fn clear(&mut self) {
        self.exprs.clear();
        self.values.clear();
        self.parts.clear();
        self.work = 0;
    }

    /// Adds an expression. One whose arguments have values gets its own at once.
    #[inline(always)]
    pub fn push(&mut self, store: &mut Store, expr: Expr) -> ExprId {
        let value = match &expr {
            Expr::Term(term) | Expr::Member(term) => Some(*term),
            // If this reaches a limit, it does so again when its value is asked for.
            Expr::Apply(head, args) => self.applied(store, *head, args).and_then(Result::ok),
            Expr::Hole(_) | Expr::Sum(..) => None,
        };
        self.exprs.push(expr);
        self.values.push(value);
        self.exprs.len() as ExprId - 1
    }

    /// The same for a term, which is most of what is written.
    #[inline]
    pub fn push_term(&mut self, term: Term) -> ExprId {
        // This writes it in place. Copying it from the stack would wait for earlier stores.
        self.exprs.extend(std::iter::once_with(|| Expr::Term(term)));
        self.values.push(Some(term));
        self.exprs.len() as ExprId - 1
    }

    /// `head(args)`, if all the arguments have their values.
    #[inline(always)]
    fn applied(&self, store: &mut Store, head: Symbol, args: &[ExprId]) -> Option<Result<Term>> {
        let value = |&id: &ExprId| self.values[id as usize];
        Some(match args {
            [first, second] => store.apply(head, &[value(first)?, value(second)?]),
            _ => {
                store.apply(head, &args.iter().map(value).collect::<Option<SmallVec<[Term; 4]>>>()?)
            }
        })
    }

    /// The normal form of an expression.
    #[inline]
    pub fn term(&mut self, store: &mut Store, root: ExprId) -> Result<Term, ContextFault> {
        if let Some(term) = self.values[root as usize] {
            Ok(term)
        } else {
            self.evaluate(store, root)
        }
    }

    /// The head of an expression's normal form; or, if it has holes, the head as written.
    pub fn head(&mut self, store: &mut Store, id: ExprId) -> Symbol {
        match self.exprs[id as usize] {
            Expr::Apply(head, _) if self.values[id as usize].is_none() => head,
            _ => self.term(store, id).map_or(Symbol::HOLE, |term| store.head(term)),
        }
    }

    fn evaluate(&mut self, store: &mut Store, root: ExprId) -> Result<Term, ContextFault> {
        let mut waiting: SmallVec<[(ExprId, Option<Operands>); 4]> = SmallVec::new();
        loop {
            if let Some(term) = self.values[root as usize] {
                return Ok(term);
            }
            store.budget.poll()?;
            let (id, flat) = waiting.pop().unwrap_or((root, None));
            if self.values[id as usize].is_some() {
                continue;
            }
            match (&self.exprs[id as usize], flat) {
                (Expr::Term(_) | Expr::Member(_) | Expr::Hole(_), _) => {
                    return Err(ContextFault::StrayHole(id));
                }
                (Expr::Apply(head, args), _) => match self.applied(store, *head, args) {
                    Some(term) => self.values[id as usize] = Some(term?),
                    None => waiting.extend([id].iter().chain(args).map(|&id| (id, None))),
                },
                (&Expr::Sum(operator, _), None) => {
                    let flat = self.flatten(&store.budget, operator, id, true)?;
                    let at = waiting.len();
                    waiting.push((id, None));
                    for part in flat.iter().filter(|part| self.values[part.atom as usize].is_none())
                    {
                        waiting.push((part.atom, None));
                    }
                    waiting[at].1 = Some(flat);
                }
                (Expr::Sum(operator, _), Some(flat)) => {
                    let value = |part: &Summand<ExprId>| self.values[part.atom as usize];
                    let parts: Vec<_> =
                        flat.iter().filter_map(|part| Some(part.with_atom(value(part)?))).collect();
                    self.values[id as usize] = Some(store.sum(*operator, &parts)?);
                }
            }
        }
    }

    /// The operands of a sum and of the sums of the same operator inside it. Nothing cancels.
    fn flatten(
        &mut self,
        budget: &Budget,
        operator: Symbol,
        root: ExprId,
        use_values: bool,
    ) -> Result<Operands> {
        let mut flat = Vec::new();
        // The latest expression goes first, so that a shared one is opened once.
        let mut inner = BTreeMap::new();
        let mut next = Some(((root, 0, Count::ONE.sign()), Count::ONE));
        while let Some(((id, degree, _), count)) = next {
            budget.poll()?;
            let Expr::Sum(_, parts) = &self.exprs[id as usize] else { break };
            for part in parts {
                let degree: u32 = part.degree.checked_add(degree).ok_or(Stop::Degree)?;
                let count = product(&part.count, &count);
                self.work += 1 + count.bit_len() / 64;
                let is_done = use_values && self.values[part.atom as usize].is_some();
                match self.exprs[part.atom as usize] {
                    Expr::Sum(same, _) if same == operator && !is_done => {
                        *inner.entry((part.atom, degree, count.sign())).or_default() += count;
                    }
                    _ => flat.push(Summand { atom: part.atom, degree, count }),
                }
            }
            if self.work > limits::SUMMANDS || flat.len() > limits::SUMMANDS / 4 {
                return Err(Stop::Summands);
            }
            next = inner.pop_last();
        }
        Ok(flat)
    }

    /// Reads an expression as a context over one theory.
    pub fn context(&mut self, store: &mut Store, root: ExprId) -> Result<Context, ContextFault> {
        let theory = match self.exprs[root as usize] {
            Expr::Sum(operator, _) => {
                let flat = self.operands(store, operator, root)?;
                let contents: Option<Vec<_>> =
                    flat.iter().map(|part| self.content(part.atom)).collect();
                if let Some(contents) = contents {
                    let mut holes = Vec::with_capacity(flat.len());
                    for (part, content) in flat.iter().zip(contents) {
                        holes.push(part.with_atom(self.term(store, content)?));
                    }
                    return Ok(Context::sum(operator, holes));
                }
                Theory::Sum(operator)
            }
            Expr::Apply(head, _) => store.signature.theory(head).unwrap_or(Theory::Rewriting),
            _ => Theory::Rewriting,
        };
        let nested = self.nested(store, theory, root)?;
        Ok(Context::nested(store, theory, nested))
    }

    /// What fills a hole. A member of Γ is a hole by itself.
    fn content(&self, id: ExprId) -> Option<ExprId> {
        match self.exprs[id as usize] {
            Expr::Hole(content) => Some(content),
            Expr::Member(_) => Some(id),
            _ => None,
        }
    }

    /// The operands of a sum in a context, in the order written.
    fn operands(&mut self, store: &Store, operator: Symbol, sum: ExprId) -> Result<Operands> {
        let mut flat = self.flatten(&store.budget, operator, sum, false)?;
        flat.sort_by_key(|part| part.atom);
        Ok(flat)
    }

    fn nested(
        &mut self,
        store: &mut Store,
        theory: Theory,
        root: ExprId,
    ) -> Result<Term, ContextFault> {
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            if self.parts.contains_key(&(theory, id)) {
                continue;
            }
            if let Some(content) = self.content(id) {
                let content = self.term(store, content)?;
                self.parts.insert((theory, id), store.hole(content));
                continue;
            }
            let (head, operands) = match self.exprs[id as usize] {
                Expr::Apply(head, ref args) if store.signature.can_apply(theory, head) => {
                    (head, args.iter().copied().map(Summand::once).collect())
                }
                Expr::Sum(operator, _) if theory == Theory::Sum(operator) => {
                    (operator, self.operands(store, operator, id)?)
                }
                _ => return Err(ContextFault::Foreign(id)),
            };
            let done = |part: &Summand<ExprId>| {
                Some(part.with_atom(*self.parts.get(&(theory, part.atom))?))
            };
            let Some(parts) = operands.iter().map(done).collect::<Option<Vec<_>>>() else {
                pending.extend([id].into_iter().chain(operands.iter().rev().map(|part| part.atom)));
                continue;
            };
            let part = match theory == Theory::Sum(head) {
                true => store.construct_sum(head, &parts)?,
                false => {
                    store.construct(head, &parts.iter().map(|part| part.atom).collect::<Vec<_>>())
                }
            };
            self.parts.insert((theory, id), part);
        }
        Ok(self.parts[&(theory, root)])
    }
}

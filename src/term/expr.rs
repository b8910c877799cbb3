//! Expressions as a command or a proof file writes them, and their reading as terms or contexts.
//!
//! Nested sums are flattened from the top, so `xor(a, xor(b, …))` costs its length, not the square.

use std::collections::BTreeMap;

use dashu_int::ops::BitTest;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Context, Count, Store, Summand, Symbol, Term, Theory};
use crate::interrupt;
use crate::limits::{self, Stop};

/// A position in [`Exprs`]. An expression refers only to earlier ones.
pub type ExprId = u32;
type Operands = Vec<Summand<ExprId>>;

#[derive(Clone, Debug)]
pub enum Expr {
    Term(Term),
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
    parts: FxHashMap<ExprId, Term>,
    /// Summands flattened so far, which sharing can make far more than the input has.
    work: usize,
}

impl Exprs {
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
            Expr::Term(term) => Some(*term),
            Expr::Apply(head, args) => self.applied(store, *head, args),
            Expr::Hole(_) | Expr::Sum(..) => None,
        };
        self.exprs.push(expr);
        self.values.push(value);
        self.exprs.len() as ExprId - 1
    }

    /// `head(args)`, if all the arguments have their values.
    fn applied(&self, store: &mut Store, head: Symbol, args: &[ExprId]) -> Option<Term> {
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
        self.values[root as usize].map_or_else(|| self.evaluate(store, root), Ok)
    }

    fn evaluate(&mut self, store: &mut Store, root: ExprId) -> Result<Term, ContextFault> {
        let mut waiting: SmallVec<[(ExprId, Option<Operands>); 4]> = SmallVec::new();
        loop {
            if let Some(term) = self.values[root as usize] {
                return Ok(term);
            }
            interrupt::poll()?;
            let (id, flat) = waiting.pop().unwrap_or((root, None));
            if self.values[id as usize].is_some() {
                continue;
            }
            match (&self.exprs[id as usize], flat) {
                (Expr::Term(_) | Expr::Hole(_), _) => return Err(ContextFault::StrayHole(id)),
                (Expr::Apply(head, args), _) => match self.applied(store, *head, args) {
                    Some(term) => self.values[id as usize] = Some(term),
                    None => waiting.extend([id].iter().chain(args).map(|&id| (id, None))),
                },
                (&Expr::Sum(operator, _), None) => {
                    let flat = self.flatten(operator, id, true)?;
                    let missing = flat.iter().map(|part| part.atom);
                    let missing: Vec<_> =
                        missing.filter(|&atom| self.values[atom as usize].is_none()).collect();
                    waiting.push((id, Some(flat)));
                    waiting.extend(missing.into_iter().map(|atom| (atom, None)));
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
        operator: Symbol,
        root: ExprId,
        use_values: bool,
    ) -> Result<Operands, Stop> {
        let mut flat = Vec::new();
        // The latest expression goes first, so that a shared one is opened once.
        let mut inner = BTreeMap::new();
        let mut next = Some(((root, 0, Count::ONE.sign()), Count::ONE));
        while let Some(((id, degree, _), count)) = next {
            interrupt::poll()?;
            let Expr::Sum(_, parts) = &self.exprs[id as usize] else { break };
            for part in parts {
                let degree: u32 = part.degree.checked_add(degree).ok_or(Stop::Degree)?;
                let count = &part.count * &count;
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
        match self.exprs[root as usize] {
            Expr::Sum(operator, _) => {
                let mut flat = self.flatten(operator, root, false)?;
                flat.sort_by_key(|part| part.atom);
                let mut holes = Vec::with_capacity(flat.len());
                for part in flat {
                    let Expr::Hole(content) = self.exprs[part.atom as usize] else {
                        return Err(ContextFault::Foreign(part.atom));
                    };
                    holes.push(part.with_atom(self.term(store, content)?));
                }
                Ok(Context::sum(operator, holes))
            }
            Expr::Hole(content) => Ok(Context::Hole(self.term(store, content)?)),
            _ => Ok(Context::Nested(Theory::Rewriting, self.nested(store, root)?)),
        }
    }

    fn nested(&mut self, store: &mut Store, root: ExprId) -> Result<Term, ContextFault> {
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            let part = match &self.exprs[id as usize] {
                _ if self.parts.contains_key(&id) => continue,
                &Expr::Hole(content) => {
                    let content = self.term(store, content)?;
                    store.hole(content)
                }
                Expr::Apply(head, args)
                    if store.signature.theory(*head) == Some(Theory::Rewriting) =>
                {
                    match args
                        .iter()
                        .map(|arg| self.parts.get(arg).copied())
                        .collect::<Option<Vec<_>>>()
                    {
                        Some(parts) => store.construct(*head, &parts),
                        None => {
                            pending.extend([id].iter().chain(args.iter().rev()));
                            continue;
                        }
                    }
                }
                _ => return Err(ContextFault::Foreign(id)),
            };
            self.parts.insert(id, part);
        }
        Ok(self.parts[&root])
    }
}

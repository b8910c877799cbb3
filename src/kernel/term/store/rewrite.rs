//! Normal forms under the rewrite rules.
//!
//! A term is made from arguments that are normal already, so only its root can be rewritten. The right
//! side is then made in the same way, from the inside out, over the values of the rule's variables.

use smallvec::SmallVec;

use super::{Bindings, Images, Store, Term};
use crate::kernel::limits::{self, Result, Stop};
use crate::kernel::term::{RewriteRule, Rewrites, Symbol};

enum Task {
    /// Leaves the normal form of a part of a right side, under the latest bindings.
    Evaluate(Term),
    /// Applies the head of this pattern to the last values.
    Apply(Term),
    /// The last value is the normal form of this redex, and the latest bindings are done with.
    Finish(Term),
}

impl Store {
    /// The normal form of `head(args)`.
    #[inline]
    pub fn apply(&mut self, head: Symbol, args: &[Term]) -> Result<Term> {
        if head.is_constructor() {
            Ok(self.construct(head, args))
        } else {
            self.apply_function(head, args)
        }
    }

    fn apply_function(&mut self, head: Symbol, args: &[Term]) -> Result<Term> {
        if head == Symbol::POWER
            && let Some(group) = self.signature.exponents()
        {
            return self.power(group, args[0], args[1]);
        }
        match self.redex(head, args) {
            None => Ok(self.construct(head, args)),
            Some((rule, bindings)) if rule.is_subterm => {
                Ok(self.instantiate(rule.right, &bindings))
            }
            Some((rule, bindings)) => self.evaluate(rule.right, bindings),
        }
    }

    /// The first rule that applies to `head(args)` itself.
    pub fn redex(&self, head: Symbol, args: &[Term]) -> Option<(RewriteRule, Bindings)> {
        self.signature.rewrites_for(head).iter().find_map(|&rule| {
            let mut bindings = Bindings::new();
            let mut pairs = self.args(rule.left).iter().zip(args);
            pairs
                .all(|(&pattern, &arg)| self.matches(pattern, arg, &mut bindings))
                .then_some((rule, bindings))
        })
    }

    /// Earlier results are kept. Without them a term that shares its parts would be rewritten as a tree,
    /// and rewriting each tail of a list would take quadratic time.
    fn evaluate(&mut self, right: Term, bindings: Bindings) -> Result<Term> {
        let (edition, mut results) = std::mem::take(&mut self.reducts);
        if edition != self.signature.edition() {
            results = Images::default();
        }
        let value = self.evaluate_with(right, bindings, &mut results)?;
        self.reducts = (self.signature.edition(), results);
        Ok(value)
    }

    fn evaluate_with(
        &mut self,
        right: Term,
        bindings: Bindings,
        results: &mut Images,
    ) -> Result<Term> {
        let (mut tasks, mut scopes, mut values) =
            (vec![Task::Evaluate(right)], vec![bindings], Vec::new());
        let mut steps = 0;
        while let Some(task) = tasks.pop() {
            match task {
                Task::Evaluate(pattern) if self.is_variable(pattern) => {
                    values.push(self.instantiate(pattern, &scopes[scopes.len() - 1]))
                }
                Task::Evaluate(pattern) => {
                    tasks.push(Task::Apply(pattern));
                    tasks.extend(self.args(pattern).iter().rev().map(|&arg| Task::Evaluate(arg)));
                }
                Task::Apply(pattern) => {
                    self.budget.poll()?;
                    steps += 1;
                    if steps > limits::REWRITE_STEPS {
                        return Err(Stop::RewriteSteps);
                    }
                    let args: SmallVec<[Term; 4]> =
                        values.drain(values.len() - self.args(pattern).len()..).collect();
                    let term = self.construct(self.head(pattern), &args);
                    match (results.get(&term), self.redex(self.head(pattern), &args)) {
                        (None, Some((rule, bindings))) => {
                            scopes.push(bindings);
                            tasks.extend([Task::Finish(term), Task::Evaluate(rule.right)]);
                        }
                        (result, _) => values.push(*result.unwrap_or(&term)),
                    }
                }
                Task::Finish(redex) => {
                    scopes.pop();
                    results.insert(redex, values[values.len() - 1]);
                }
            }
        }
        Ok(values[0])
    }

    /// Extends `bindings` so that `pattern` becomes `term`. It recurses only as deep as the pattern.
    pub fn matches(&self, pattern: Term, term: Term, bindings: &mut Bindings) -> bool {
        if !self.is_open(pattern) {
            return pattern == term;
        }
        if self.is_variable(pattern) {
            return match bindings.iter().find(|(variable, _)| *variable == pattern) {
                Some(&(_, value)) => value == term,
                None => {
                    bindings.push((pattern, term));
                    true
                }
            };
        }
        self.head(pattern) == self.head(term)
            && (self.args(pattern).iter().zip(self.args(term)))
                .all(|(&pattern, &arg)| self.matches(pattern, arg, bindings))
    }

    /// `pattern` with its bound variables replaced, not rewritten.
    pub fn instantiate(&mut self, pattern: Term, bindings: &[(Term, Term)]) -> Term {
        if !self.is_open(pattern) {
            return pattern;
        }
        if let Some(&(_, value)) = bindings.iter().find(|(variable, _)| *variable == pattern) {
            return value;
        }
        let mut args: SmallVec<[Term; 4]> = self.args(pattern).into();
        for arg in &mut args {
            *arg = self.instantiate(*arg, bindings);
        }
        self.construct(self.head(pattern), &args)
    }

    /// The normal form of a term that was built with [`Self::construct`].
    pub fn rewrite(&mut self, term: Term) -> Result<Term> {
        self.rebuild(term, &mut Images::default(), &|_, _| None, Self::normal_with_args)
    }

    /// The rules with these sides.
    pub fn rewrites(&self, sides: &[[Term; 2]]) -> Rewrites {
        let rule = |&[left, right]: &[Term; 2]| RewriteRule {
            head: self.head(left),
            left,
            right,
            is_subterm: left != right && self.contains(left, right),
        };
        let parts = self.subterms(sides.iter().flatten().copied(), |_| true);
        Rewrites {
            rules: sides.iter().map(rule).collect(),
            symbols: parts.into_iter().map(|part| self.head(part)).collect(),
        }
    }
}

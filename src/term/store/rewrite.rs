//! Normal forms under the rewrite rules.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Bindings, Store, Term};
use crate::limits::Stop;
use crate::term::Symbol;

impl Store {
    /// The normal form of `head(args)`.
    pub fn apply(&mut self, head: Symbol, args: &[Term]) -> Result<Term, Stop> {
        if head == Symbol::POWER
            && let Some(group) = self.signature.exponents()
        {
            return self.power(group, args[0], args[1]);
        }
        // One step is enough: a right side is a subterm of the normal arguments, or ground and normal.
        for rule in self.signature.rewrites_for(head) {
            let mut bindings = Bindings::new();
            let mut pairs = self.args(rule.left).iter().zip(args);
            if pairs.all(|(&pattern, &arg)| self.matches(pattern, arg, &mut bindings)) {
                return Ok(self.instantiate(rule.right, &bindings));
            }
        }
        Ok(self.construct(head, args))
    }

    /// Whether a rule applies to `head(args)` itself.
    pub fn is_redex(&self, head: Symbol, args: &[Term]) -> bool {
        self.signature.rewrites_for(head).iter().any(|rule| {
            let mut bindings = Bindings::new();
            let mut pairs = self.args(rule.left).iter().zip(args);
            pairs.all(|(&pattern, &arg)| self.matches(pattern, arg, &mut bindings))
        })
    }

    /// Extends `bindings` so that `pattern` becomes `term`. It recurses only as deep as the pattern.
    pub fn matches(&self, pattern: Term, term: Term, bindings: &mut Bindings) -> bool {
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
        if let Some(&(_, value)) = bindings.iter().find(|(variable, _)| *variable == pattern) {
            return value;
        }
        let mut args: SmallVec<[Term; 4]> = self.args(pattern).into();
        for arg in &mut args {
            *arg = self.instantiate(*arg, bindings);
        }
        self.construct(self.head(pattern), &args)
    }

    /// The normal form of a term over public functions that was built with [`Self::construct`].
    pub fn rewrite(&mut self, term: Term) -> Term {
        let mut normal = FxHashMap::default();
        for subterm in self.subterms([term], |_| true) {
            let args: Vec<Term> = self.args(subterm).iter().map(|arg| normal[arg]).collect();
            normal.insert(subterm, self.apply(self.head(subterm), &args).unwrap_or(subterm));
        }
        normal[&term]
    }
}

//! The declarations in force, and normal forms under them.

use super::term::{Op, Shape, Term, Word};

/// What some names stand for.
pub type Values = Vec<(Term, Term)>;

pub fn value_of<'a>(values: &'a Values, key: &Term) -> Option<&'a Term> {
    values.iter().find(|(own, _)| own == key).map(|(_, value)| value)
}

#[derive(Clone, Default)]
pub struct Theory {
    pub declarations: Vec<String>,
    pub rules: Vec<(Term, Term)>,
    pub private: Vec<Word>,
    /// The operators that have a homomorphism.
    pub mapped: Vec<Op>,
    pub has_pki: bool,
    pub reveals: bool,
}

impl Theory {
    pub fn is_public(&self, head: Word) -> bool {
        head != "pub" && !self.private.contains(&head)
    }

    pub fn has_only_subterm_rules(&self) -> bool {
        let is_subterm =
            |(left, right): &(Term, Term)| left.contains(right) || right.variables().count() == 0;
        self.rules.iter().all(is_subterm)
    }

    pub fn apply(&self, head: Word, args: Vec<Term>) -> Term {
        let sum =
            |op, degree, count| Term::sum(op, args.iter().map(|arg| (arg.clone(), degree, count)));
        if let Some(op) = Op::ALL.into_iter().find(|op| op.sign() == head) {
            return sum(op, 0, 1);
        }
        if let Some(&op) = self.mapped.iter().find(|op| op.image() == head) {
            return sum(op, 1, 1);
        }
        match head {
            "inv" => sum(Op::Times, 0, -1),
            "^" => args[0].raised(&args[1], 1),
            _ => self.rewritten(Term::new(Shape::Apply(head, args))),
        }
    }

    fn rewritten(&self, term: Term) -> Term {
        let result = self.rules.iter().find_map(|(left, right)| {
            let mut values = Values::new();
            matches(left, &term, &mut values).then(|| self.instance(right, &values))
        });
        result.unwrap_or(term)
    }

    pub fn instance(&self, term: &Term, values: &Values) -> Term {
        match term.is_name() {
            true => value_of(values, term).unwrap_or(term).clone(),
            false => self.map_args(term, &mut |arg| self.instance(arg, values)),
        }
    }

    pub fn map_args(&self, term: &Term, change: &mut dyn FnMut(&Term) -> Term) -> Term {
        match term.shape() {
            Shape::Name(_) => term.clone(),
            Shape::Apply(head, args) => self.apply(head, args.iter().map(change).collect()),
            Shape::Sum(op, summands) => Term::sum(
                *op,
                summands.iter().map(|(atom, degree, count)| (change(atom), *degree, *count)),
            ),
        }
    }
}

/// Syntactic matching, for the sides of a rule.
pub fn matches(pattern: &Term, term: &Term, values: &mut Values) -> bool {
    match (pattern.shape(), term.shape()) {
        (Shape::Apply(head, patterns), Shape::Apply(same, args)) => {
            head == same && patterns.iter().zip(args).all(|(own, arg)| matches(own, arg, values))
        }
        _ if !pattern.starts_with('?') => pattern == term,
        _ => value_of(values, pattern).map(|value| value == term).unwrap_or_else(|| {
            values.push((pattern.clone(), term.clone()));
            true
        }),
    }
}

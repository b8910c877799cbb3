//! The question that a verdict answers. It shares its Γ and declarations, and no later change alters them.

use std::rc::Rc;

use super::Gamma;
use super::list::List;
use super::term::{Declarations, Signature, Store, Term};

/// Γ ⊢ `goal`, under some declarations. Only the checkers make one.
#[derive(Clone, Debug)]
pub struct Sequent {
    gamma: Hypotheses,
    declarations: Declarations,
    goal: Term,
}

impl Sequent {
    pub(super) fn new(store: &Store, gamma: &Gamma, goal: Term) -> Self {
        Self { gamma: gamma.share(), declarations: store.signature.in_force().clone(), goal }
    }

    /// The members of Γ, in order.
    pub fn gamma(&self) -> impl Iterator<Item = Term> {
        let stretches: Vec<&Stretch> = self.gamma.0.iter().collect();
        let stretches = stretches.into_iter().rev();
        stretches.flat_map(|stretch| &stretch.terms[..stretch.end - stretch.start]).copied()
    }

    /// The members of Γ after a start that it shares with that of `other`. This costs only their difference.
    pub fn gamma_beyond(&self, other: Option<&Self>) -> Vec<Term> {
        let (mut own, mut members, none) = (&self.gamma.0, Vec::new(), List::default());
        let mut other = other.map_or(&none, |other| &other.gamma.0);
        while let Some(stretch) = own.first().filter(|_| !own.is_same_as(other)) {
            if other.len() >= own.len() {
                other = other.rest();
            } else {
                members.extend(&stretch.terms[..stretch.end - stretch.start]);
                own = own.rest();
            }
        }
        members
    }

    pub fn goal(&self) -> Term {
        self.goal
    }

    /// Whether it was checked in the store of `signature`, under just the declarations now in force.
    pub fn is_under(&self, signature: &Signature) -> bool {
        self.declarations == *signature.in_force()
    }
}

/// The members that a Γ had. They are in stretches, so that each is copied once for all verdicts.
#[derive(Clone, Debug, Default)]
pub(super) struct Hypotheses(List<Stretch>);

/// The members from `start` to `end`, which may be only the first of `terms`.
#[derive(Clone, Debug)]
struct Stretch {
    terms: Rc<[Term]>,
    start: usize,
    end: usize,
}

impl Hypotheses {
    /// All of `members`, whose first `kept` are also the first of these.
    pub fn followed(&self, members: &[Term], kept: usize) -> Self {
        let mut stretches = self.0.clone();
        while let Some(last) = stretches.first().filter(|last| last.end > kept).cloned() {
            stretches = stretches.rest().clone();
            if last.start < kept {
                stretches = stretches.with(Stretch { end: kept, ..last });
            }
        }
        if kept < members.len() {
            let terms = members[kept..].into();
            stretches = stretches.with(Stretch { terms, start: kept, end: members.len() });
        }
        Self(stretches)
    }
}

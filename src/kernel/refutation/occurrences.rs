//! Refuting with a witness that speaks only of the part of Γ around the goal.
//!
//! A closed set stays closed, and keeps its verdicts, if it also holds *inert* terms that it has neither
//! judged nor listed: names, and terms that cannot be built or opened and that no rule can match. Let it
//! hold all such subterms of Γ. Then, by induction, an unjudged subterm of Γ is inside as well, provided
//! that these have been judged: each listed atom, each subterm that is neither inert nor can be built,
//! and each subterm with an argument that is outside. So the rest of Γ need not be looked at.

use rustc_hash::FxHashMap;

use super::paged::Paged;
use super::rewrites::can_build;
use super::{Adviser, ClosedSet, Flaw, Refutation, Witness, require};
use crate::interrupt;
use crate::kernel::{Gamma, Prefix};
use crate::term::{Store, Symbol, Term};

/// Where each subterm of a [`Gamma`] occurs. Those of former members stay, which does no harm.
#[derive(Default)]
pub struct Occurrences {
    members: Prefix,
    is_entered: Paged<bool>,
    /// A list of parents for each term. A link is one more than a position.
    latest: Paged<u32>,
    links: Vec<(Term, u32)>,
    by_head: FxHashMap<Symbol, Vec<Term>>,
}

impl Occurrences {
    /// Takes in the members that are new.
    pub fn follow(&mut self, store: &Store, gamma: &Gamma) -> Result<(), Flaw> {
        let start = if gamma.starts_with(self.members) { self.members.len } else { 0 };
        let mut pending = Vec::new();
        for &member in &gamma.members()[start..] {
            interrupt::poll()?;
            require(!store.is_open(member), Flaw::MemberOutside(member))?;
            pending.push(member);
            while let Some(term) = pending.pop() {
                if std::mem::replace(self.is_entered.entry(term), true) {
                    continue;
                }
                let head = store.head(term);
                if !store.is_sum(term) && head != Symbol::NAME && head != Symbol::POWER {
                    self.by_head.entry(head).or_default().push(term);
                }
                for &arg in store.args(term) {
                    let next = self.links.len() as u32 + 1;
                    self.links.push((term, std::mem::replace(self.latest.entry(arg), next)));
                    pending.push(arg);
                }
            }
        }
        self.members = gamma.prefix(gamma.len());
        Ok(())
    }

    pub fn count(&self) -> usize {
        self.links.len()
    }

    /// The subterms that have `term` as an argument.
    pub fn parents(&self, term: Term) -> impl Iterator<Item = Term> {
        let at = |link: u32| Some(self.links[link.checked_sub(1)? as usize]);
        std::iter::successors(at(self.latest.get(term)), move |link| at(link.1)).map(|link| link.0)
    }

    /// The subterms that are neither inert nor can be built.
    pub fn rigid(&self, store: &Store, has_schemas: bool) -> impl Iterator<Item = Term> {
        let is_rigid = move |head| {
            !can_build(store, head) && (has_schemas || store.signature.is_mentioned(head))
        };
        self.by_head
            .iter()
            .filter(move |terms| is_rigid(*terms.0))
            .flat_map(|terms| terms.1)
            .copied()
    }

    /// Checks that `witness`, with the inert terms that it has no use for, has Γ and lacks `goal`.
    pub fn refute(
        &mut self,
        store: &mut Store,
        gamma: &Gamma,
        goal: Term,
        witness: Witness,
        adviser: Adviser,
    ) -> Result<Refutation, Flaw> {
        self.follow(store, gamma)?;
        let mut due: Vec<Term> = self.rigid(store, !witness.schemas.is_empty()).collect();
        due.extend(witness.spans.iter().flat_map(|span| &span.1.atoms));
        let mut set = ClosedSet::check(store, witness, adviser)?;
        let refutation = set.refute(store, &Gamma::default(), goal, adviser)?;
        for term in due {
            set.has(store, term, adviser)?;
        }
        let mut next = 0;
        while let Some(&term) = set.judged.get(next) {
            next += 1;
            if set.verdict(term) == Some(false) {
                require(!gamma.contains(term), Flaw::MemberOutside(term))?;
                for parent in self.parents(term) {
                    set.has(store, parent, adviser)?;
                }
            }
        }
        Ok(refutation)
    }
}

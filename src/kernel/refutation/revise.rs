//! Letting a closed set grow without checking all of it again.
//!
//! What is inside stays inside. So each use of a term's being outside is noted, and is looked at again
//! if that term may have come in.

use std::rc::Rc;

use super::inside::Standing;
use super::paged::Paged;
use super::rewrites::Case;
use super::{Adviser, ClosedSet, Flaw, require};
use crate::interrupt;
use crate::limits::Stop;
use crate::term::{Store, Symbol, Term};

/// In sums of `operator`, the atom `name` is to count as `value`. This lets a set hold a sum with a new
/// secret.
#[derive(Clone, Copy, Debug)]
pub struct Alias {
    pub operator: Symbol,
    pub name: Term,
    pub value: Term,
}

/// What rests on a term's being outside.
#[derive(Clone)]
pub(super) enum Use {
    /// That this term is outside too.
    Verdict(Term),
    /// That this held term stays shut.
    Lock(Term),
    Case(Rc<Case>),
    /// That no alias depends on itself. The term is in a value, so what it rests on must not change.
    Value,
    /// The very meaning of the witness.
    Fixed,
}

/// A list of uses for each term. A link is one more than a position.
#[derive(Default)]
pub(super) struct Uses {
    latest: Paged<u32>,
    links: Vec<(Use, u32)>,
}

impl Uses {
    pub fn note(&mut self, outside: Term, made: Use) {
        let next = self.links.len() as u32 + 1;
        self.links.push((made, std::mem::replace(self.latest.entry(outside), next)));
    }
}

impl ClosedSet {
    /// Drops what rests on `root`'s being outside. Held terms to be checked again go to `unchecked`.
    /// Returns the atoms of values that have lost their verdicts.
    pub(super) fn doubt(
        &mut self,
        root: Term,
        unchecked: &mut Vec<Term>,
    ) -> Result<Vec<Term>, Flaw> {
        let (mut pending, mut loose) = (vec![root], Vec::new());
        while let Some(term) = pending.pop() {
            if self.standings.get(term) != Standing::Outside {
                continue;
            }
            self.standings.set(term, Standing::Unjudged);
            let mut link = std::mem::take(self.uses.latest.entry(term));
            while link > 0 {
                let made;
                (made, link) = self.uses.links[link as usize - 1].clone();
                match made {
                    Use::Verdict(whole) => pending.push(whole),
                    Use::Lock(holder) => unchecked.push(holder),
                    Use::Case(case) => self.rewrites.reopen(&case),
                    Use::Value => loose.push(term),
                    Use::Fixed => return Err(Flaw::Stale(root)),
                }
            }
        }
        Ok(loose)
    }

    /// Whether `term` is a message that nothing in the witness speaks of, and no sum.
    pub fn is_free(&self, store: &Store, term: Term) -> bool {
        !store.is_sum(term)
            && !store.is_open(term)
            && self.verdict(term) != Some(true)
            && self.listings(term).next().is_none()
            && !self.aliases.contains_key(&term)
    }

    pub(super) fn add_alias(
        &mut self,
        store: &mut Store,
        alias: Alias,
        unchecked: &mut Vec<Term>,
        adviser: Adviser,
    ) -> Result<(), Flaw> {
        let Alias { operator, name, value } = alias;
        let is_plain =
            self.linear(operator).is_some() && store.signature.exponents() != Some(operator);
        require(is_plain && self.is_free(store, name) && !store.is_open(value), Flaw::Stale(name))?;
        let value = self.unaliased(store, operator, value)?;
        for part in store.summands(operator, value).collect::<Vec<_>>() {
            require(part.atom != name, Flaw::Stale(name))?;
            if !self.has(store, part.atom, adviser)? {
                self.uses.note(part.atom, Use::Value);
            }
        }
        // Unlike a name, an atom that could be built or opened must stay outside, as must its value.
        let is_compound = store.head(name) != Symbol::NAME;
        if is_compound {
            self.fix_outside(store, value, adviser)?;
        }
        // The atom may be in older values: its own has no older alias, so that makes no cycle.
        let loose = self.doubt(name, unchecked)?;
        require(loose.iter().all(|&atom| atom == name), Flaw::Stale(name))?;
        if is_compound {
            self.fix_outside(store, name, adviser)?;
        }
        self.aliases.insert(name, Alias { value, ..alias });
        Ok(())
    }

    /// `term`, read as a sum of `operator`, with the values of its aliases put in.
    pub fn unaliased(
        &self,
        store: &mut Store,
        operator: Symbol,
        mut term: Term,
    ) -> Result<Term, Stop> {
        if self.aliases.is_empty() {
            return Ok(term);
        }
        let value = |atom| {
            self.aliases
                .get(&atom)
                .filter(|alias| alias.operator == operator)
                .map_or(atom, |alias| alias.value)
        };
        while store.summands(operator, term).any(|part| value(part.atom) != part.atom) {
            interrupt::poll()?;
            let parts: Vec<_> = store
                .summands(operator, term)
                .map(|part| part.with_atom(value(part.atom)))
                .collect();
            term = store.sum(operator, &parts)?;
        }
        Ok(term)
    }
}

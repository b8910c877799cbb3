//! Whether a message is in the set that a witness describes.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use super::closed::Linear;
use super::revise::{Lack, Use};
use super::span::{Extent, Residue};
use super::{Adviser, ClosedSet, Flaw, Result};
use crate::kernel::term::{Bindings, Store, Summand, Symbol, Term};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Standing {
    #[default]
    Unjudged,
    Held,
    Inside,
    Outside,
}

/// An exponent modulo the set: its parts that cancel against nothing, and the residue of the others.
pub(super) type Class = (Vec<Summand>, Residue);

/// A sum of up to so many atoms rests on each of them.
const SHORT_SUM: usize = 8;

/// The terms that wait to be judged. Each is a proper subterm of one before it.
type Pending = SmallVec<[Term; 8]>;

impl Linear {
    pub fn position(&self, atom: Term) -> Option<u32> {
        self.positions.get(atom).checked_sub(1)
    }

    /// The parts of `sum` over listed atoms, and those over others that are not inside.
    fn split(
        &self,
        store: &Store,
        sum: Term,
        is_inside: &dyn Fn(Term) -> bool,
    ) -> (SmallVec<[Summand<u32>; 4]>, Vec<Summand>) {
        let (mut listed, mut others) = (SmallVec::new(), Vec::new());
        for part in store.summands(self.operator, sum) {
            match self.position(part.atom) {
                Some(position) => listed.push(part.with_atom(position)),
                None if is_inside(part.atom) => {}
                None => others.push(part),
            }
        }
        (listed, others)
    }
}

impl ClosedSet {
    pub fn is_held(&self, term: Term) -> bool {
        self.standings.get(term) == Standing::Held
    }

    /// Whether `term` is inside, if it has been judged.
    pub fn verdict(&self, term: Term) -> Option<bool> {
        let standing = self.standings.get(term);
        (standing != Standing::Unjudged).then_some(standing != Standing::Outside)
    }

    /// The terms that had to be looked into.
    pub fn judged(&self) -> &[Term] {
        &self.judged
    }

    /// Whether a message is inside.
    pub fn has(&mut self, store: &mut Store, term: Term, adviser: Adviser) -> Result<bool> {
        if let Some(verdict) = self.verdict(term) {
            return Ok(verdict);
        }
        let verdict = self.judge(store, term, adviser)?;
        self.record(term, verdict);
        Ok(verdict)
    }

    fn record(&mut self, term: Term, is_inside: bool) {
        self.set_standing(term, if is_inside { Standing::Inside } else { Standing::Outside });
        self.judged.push(term);
    }

    /// Whether `root` is inside for a reason other than that it is held.
    pub(super) fn judge(
        &mut self,
        store: &mut Store,
        root: Term,
        adviser: Adviser,
    ) -> Result<bool> {
        let mut pending: Pending = smallvec![root];
        loop {
            store.budget.poll()?;
            let term = pending[pending.len() - 1];
            if term != root && self.verdict(term).is_some() {
                pending.pop();
            } else if let Some(verdict) = self.step(store, term, &mut pending, adviser)? {
                if term == root {
                    return Ok(verdict);
                }
                self.record(term, verdict);
            }
        }
    }

    /// Judges `term`, or asks for parts of it to be judged first.
    fn step(
        &mut self,
        store: &mut Store,
        term: Term,
        pending: &mut Pending,
        adviser: Adviser,
    ) -> Result<Option<bool>> {
        let (head, made) = (store.head(term), Use::Verdict(term));
        if let Some((at, position)) = self.sole_span(store, term) {
            return self.span_has(at, &[Summand::once(position)], made).map(Some);
        }
        if store.is_sum(term) {
            if self.asks_for_atoms(store, head, term, pending) {
                return Ok(None);
            }
            return self.has_sum(store, term, adviser).map(Some);
        }
        if head == Symbol::POWER || store.signature.can_build(head) {
            match self.has_all(term, store.args(term), pending) {
                Some(false) => {}
                verdict => return Ok(verdict),
            }
        }
        if let Some([base, exponent]) = store.binary(term, Symbol::POWER) {
            let group = self.exponents(store)?;
            if self.asks_for_atoms(store, self.linears[group].operator, exponent, pending) {
                return Ok(None);
            }
            let class = self.class(store, exponent, &|atom| self.verdict(atom) == Some(true))?;
            class.0.iter().for_each(|part| self.rely_on_stray(part.atom, made.clone()));
            self.rely_on_residue(group, &class.1, made.clone());
            let entry = self.powers.entry((base, class));
            let (family, has) = (entry.index(), *entry.or_insert(false));
            self.rely(Lack::Power(family), made);
            return Ok(Some(has));
        }
        if self.rewrites.takes_schemas && head != Symbol::NAME {
            for schema in self.rewrites.schemas.near(store, term, false) {
                let mut values = Bindings::new();
                if store.matches(schema, term, &mut values) {
                    let values: Pending = values.iter().map(|value| value.1).collect();
                    match self.has_all(term, &values, pending) {
                        Some(false) => {}
                        verdict => return Ok(verdict),
                    }
                }
            }
            // That lack never ends, so a term that is judged again is still filed under it.
            if self.verdict(term).is_none() {
                self.rely(Lack::Schema(head), made);
            }
        }
        Ok(Some(false))
    }

    /// Judges a sum whose unlisted atoms have been judged.
    fn has_sum(&mut self, store: &mut Store, sum: Term, adviser: Adviser) -> Result<bool> {
        let (operator, made) = (store.head(sum), Use::Verdict(sum));
        let is_inside = &|atom| self.verdict(atom) == Some(true);
        let Some(at) = self.position_of(operator) else {
            return self.has_plain_sum(store, sum, adviser);
        };
        let (listed, strays) = self.linears[at].split(store, sum, is_inside);
        if strays.is_empty() {
            return self.span_has(at, &listed, made);
        }
        if listed.is_empty() && strays.len() <= SHORT_SUM {
            // Even once they are listed, it takes a row that leads with one of them to reduce the sum.
            for part in strays {
                self.rely(Lack::Outside(part.atom), made.clone());
                self.rely(Lack::Row(operator, part.atom), made.clone());
            }
        } else {
            self.rely_on_stray(strays[self.scattered(strays.len())].atom, made);
        }
        Ok(false)
    }

    fn has_plain_sum(&mut self, store: &mut Store, sum: Term, adviser: Adviser) -> Result<bool> {
        let (inside, outside): (Vec<Term>, Vec<Term>) =
            store.args(sum).iter().partition(|&&atom| self.verdict(atom) == Some(true));
        let strays: Vec<_> = outside.iter().filter(|&&atom| !self.covers.atoms.get(atom)).collect();
        let made = Use::Verdict(sum);
        if store.args(sum).len() > SHORT_SUM && !strays.is_empty() {
            self.rely_on_stray(*strays[self.scattered(strays.len())], made);
            return Ok(false);
        }
        let has = strays.is_empty() && self.covers.has(store, sum, &inside, adviser)?;
        if !has {
            outside.into_iter().for_each(|atom| self.rely(Lack::Outside(atom), made.clone()));
            store.args(sum).iter().for_each(|&atom| self.rely(Lack::Piece(atom), made.clone()));
        }
        Ok(has)
    }

    /// An atom that is outside, and that nothing can cancel, keeps a sum out by itself.
    fn rely_on_stray(&mut self, atom: Term, made: Use) {
        self.rely(Lack::Outside(atom), made.clone());
        self.rely(Lack::Mention(atom), made);
    }

    /// A choice that has a long sum judged about log n times, in whatever order its atoms come in.
    fn scattered(&self, choices: usize) -> usize {
        FxBuildHasher.hash_one(self.uses.count()) as usize % choices
    }

    /// Whether the span at position `at` has `sum`. If it does not, `made` rests on that.
    pub(super) fn span_has(&mut self, at: usize, sum: &[Summand<u32>], made: Use) -> Result<bool> {
        let front = self.linears[at].span.residue(sum, Extent::Front)?;
        self.rely_on_residue(at, &front, made);
        Ok(front.is_empty())
    }

    /// A residue stays what it is until a new row leads with one of its atoms.
    pub(super) fn rely_on_residue(&mut self, at: usize, residue: &Residue, made: Use) {
        for part in &residue.parts {
            let Linear { operator, atoms, .. } = &self.linears[at];
            self.rely(Lack::Row(*operator, atoms[part.atom as usize]), made.clone());
        }
    }

    /// Whether all of some `parts` of `whole` are inside, unless one is still to be judged.
    fn has_all(&mut self, whole: Term, parts: &[Term], pending: &mut Pending) -> Option<bool> {
        let Some(&first) = parts.iter().find(|&&part| self.verdict(part) != Some(true)) else {
            return Some(true);
        };
        match self.verdict(first) {
            None => pending.push(first),
            Some(_) => self.rely(Lack::Outside(first), Use::Verdict(whole)),
        }
        self.verdict(first)
    }

    /// Asks for the unjudged atoms of a sum that no span lists, and says whether there are any.
    fn asks_for_atoms(
        &self,
        store: &Store,
        operator: Symbol,
        sum: Term,
        pending: &mut Pending,
    ) -> bool {
        let (before, linear) = (pending.len(), self.linear(operator));
        let atoms = if store.head(sum) == operator { store.args(sum) } else { &[sum] };
        let is_unlisted = |atom| linear.is_none_or(|own| own.position(atom).is_none());
        let unjudged = atoms.iter().copied().filter(|&atom| self.verdict(atom).is_none());
        pending.extend(unjudged.filter(|&atom| is_unlisted(atom)));
        pending.len() > before
    }

    pub(super) fn linear(&self, operator: Symbol) -> Option<&Linear> {
        self.position_of(operator).map(|at| &self.linears[at])
    }

    pub(super) fn position_of(&self, operator: Symbol) -> Option<usize> {
        self.linears.iter().position(|linear| linear.operator == operator)
    }

    /// The position of the span of exponents.
    pub(super) fn exponents(&self, store: &Store) -> Result<usize> {
        let group = store.signature.exponents().and_then(|group| self.position_of(group));
        group.ok_or(Flaw::Malformed("a power needs `theory dh`"))
    }

    pub(super) fn class(
        &self,
        store: &Store,
        exponent: Term,
        is_inside: &dyn Fn(Term) -> bool,
    ) -> Result<Class> {
        let group = &self.linears[self.exponents(store)?];
        let (listed, others) = group.split(store, exponent, is_inside);
        Ok((others, group.span.residue(&listed, Extent::Whole)?))
    }

    /// The position of each span that lists `atom`, and the atom's position there.
    pub(super) fn listings(&self, atom: Term) -> impl Iterator<Item = (usize, u32)> {
        let linears = self.linears.iter().enumerate();
        linears.filter_map(move |(at, linear)| Some((at, linear.position(atom)?)))
    }

    /// The span that decides on a name, if it is the only one to list it, and the name's position there.
    pub(super) fn sole_span(&self, store: &Store, term: Term) -> Option<(usize, u32)> {
        let mut listings = self.listings(term);
        listings.next().filter(|_| store.head(term) == Symbol::NAME && listings.next().is_none())
    }

    pub fn lists(&self, operator: Symbol, atom: Term) -> bool {
        self.linear(operator).is_some_and(|linear| linear.position(atom).is_some())
    }
}

//! Whether a message is in the set that a witness describes.

use smallvec::{SmallVec, smallvec};

use super::closed::Linear;
use super::revise::Use;
use super::span::Residue;
use super::{Adviser, ClosedSet, Flaw};
use crate::interrupt;
use crate::limits::Stop;
use crate::term::{Bindings, Store, Summand, Symbol, Term};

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

/// The terms that wait to be judged. Each is a proper subterm of one before it, but for aliases.
type Pending = SmallVec<[Term; 8]>;

impl Linear {
    fn position(&self, atom: Term) -> Option<u32> {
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
    pub fn has(&mut self, store: &mut Store, term: Term, adviser: Adviser) -> Result<bool, Flaw> {
        if let Some(verdict) = self.verdict(term) {
            return Ok(verdict);
        }
        let verdict = self.judge(store, term, adviser)?;
        self.record(term, verdict);
        Ok(verdict)
    }

    fn record(&mut self, term: Term, is_inside: bool) {
        self.standings.set(term, if is_inside { Standing::Inside } else { Standing::Outside });
        self.judged.push(term);
    }

    /// Whether `root` is inside for a reason other than that it is held.
    pub(super) fn judge(
        &mut self,
        store: &mut Store,
        root: Term,
        adviser: Adviser,
    ) -> Result<bool, Flaw> {
        let mut pending: Pending = smallvec![root];
        loop {
            interrupt::poll()?;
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
    ) -> Result<Option<bool>, Flaw> {
        let head = store.head(term);
        if let Some((linear, position)) = self.sole_span(store, term) {
            return Ok(Some(linear.span.has(&[Summand::once(position)])?));
        }
        let meaning = match self.aliases.get(&term) {
            Some(alias) => alias.value,
            None if self.linear(head).is_some() => self.unaliased(store, head, term)?,
            None => term,
        };
        if meaning != term {
            return Ok(self.has_all(term, [meaning].into_iter(), pending));
        }
        if store.is_sum(term) {
            if self.asks_for_atoms(store, term, head, term, pending) {
                return Ok(None);
            }
            let is_inside = &|atom| self.standings.get(atom) != Standing::Outside;
            return Ok(Some(if let Some(linear) = self.linear(head) {
                let (listed, others) = linear.split(store, term, is_inside);
                others.is_empty() && linear.span.has(&listed)?
            } else {
                let atoms: Vec<Term> =
                    store.args(term).iter().copied().filter(|&atom| is_inside(atom)).collect();
                self.covers.has(store, term, &atoms, adviser)?
            }));
        }
        if head == Symbol::POWER || store.signature.can_build(head) {
            match self.has_all(term, store.args(term).iter().copied(), pending) {
                Some(false) => {}
                verdict => return Ok(verdict),
            }
        }
        if let Some([base, exponent]) = store.binary(term, Symbol::POWER) {
            if self.asks_for_atoms(store, term, self.exponents(store)?.operator, exponent, pending)
            {
                return Ok(None);
            }
            let class = self.class(store, exponent, &|atom| self.verdict(atom) == Some(true))?;
            return Ok(Some(*self.powers.entry((base, class)).or_insert(false)));
        }
        for schema in self.rewrites.schemas.near(store, term, false) {
            let mut values = Bindings::new();
            if store.matches(schema, term, &mut values) {
                match self.has_all(term, values.iter().map(|value| value.1), pending) {
                    Some(false) => {}
                    verdict => return Ok(verdict),
                }
            }
        }
        Ok(Some(false))
    }

    /// Whether all of some `parts` of `whole` are inside, unless one is still to be judged.
    fn has_all(
        &mut self,
        whole: Term,
        mut parts: impl Iterator<Item = Term>,
        pending: &mut Pending,
    ) -> Option<bool> {
        let Some(first) = parts.find(|&part| self.verdict(part) != Some(true)) else {
            return Some(true);
        };
        self.consult(whole, first, pending);
        self.verdict(first)
    }

    /// Asks for the unjudged atoms of a sum that no span lists, and says whether there are any.
    fn asks_for_atoms(
        &mut self,
        store: &Store,
        whole: Term,
        operator: Symbol,
        sum: Term,
        pending: &mut Pending,
    ) -> bool {
        let before = pending.len();
        for &atom in
            if store.head(sum) == operator { store.args(sum) } else { std::slice::from_ref(&sum) }
        {
            if self.linear(operator).is_none_or(|linear| linear.position(atom).is_none()) {
                self.consult(whole, atom, pending);
            }
        }
        pending.len() > before
    }

    fn consult(&mut self, whole: Term, part: Term, pending: &mut Pending) {
        match self.verdict(part) {
            None => pending.push(part),
            Some(false) => self.uses.note(part, Use::Verdict(whole)),
            Some(true) => {}
        }
    }

    pub(super) fn linear(&self, operator: Symbol) -> Option<&Linear> {
        self.linears.iter().find(|linear| linear.operator == operator)
    }

    fn exponents(&self, store: &Store) -> Result<&Linear, Flaw> {
        let group = store.signature.exponents().and_then(|group| self.linear(group));
        group.ok_or(Flaw::Malformed("a power needs `theory dh`"))
    }

    pub(super) fn class(
        &self,
        store: &Store,
        exponent: Term,
        is_inside: &dyn Fn(Term) -> bool,
    ) -> Result<Class, Flaw> {
        let group = self.exponents(store)?;
        let (listed, others) = group.split(store, exponent, is_inside);
        Ok((others, group.span.residue(&listed, usize::MAX)?))
    }

    pub(super) fn listings(&self, atom: Term) -> impl Iterator<Item = (&Linear, u32)> {
        self.linears.iter().filter_map(move |linear| Some((linear, linear.position(atom)?)))
    }

    /// The span that decides on a name, if it is the only one to list it.
    pub(super) fn sole_span(&self, store: &Store, term: Term) -> Option<(&Linear, u32)> {
        let mut listings = self.listings(term);
        listings.next().filter(|_| store.head(term) == Symbol::NAME && listings.next().is_none())
    }

    /// Whether each span that lists `atom` gives it this verdict.
    pub(super) fn spans_agree(&self, atom: Term, verdict: bool) -> Result<bool, Stop> {
        for (linear, position) in self.listings(atom) {
            if linear.span.has(&[Summand::once(position)])? != verdict {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

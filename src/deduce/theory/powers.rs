//! Diffie-Hellman, by saturating the subterms (Chevalier, Küsters, Rusinowitch and Turuani, 2003).
//!
//! A subterm comes within reach in one of two ways. It is a product of known terms, which is a question
//! for the lattice solver, to which a power is an atom. Or a known term has the same base, and an
//! exponent of the same class modulo the lattice: with `x` known, `y` and `x * y` are in one class, so
//! `g ^ y` gives `g ^ (x * y)`. A base counts as its own power, with the exponent 1. Each new power joins
//! the lattice, and that may merge more classes.

use super::linear::{Class, Difference, Linear, Residue};
use super::nesting::{Step, nest};
use super::{IsSpent, Solver, Supply};
use crate::deduce::trail::{Head, Keyed, Lists, Marks, Trail, undo_fields};
use crate::kernel::refutation::Growth;
use crate::kernel::{Budget, Context, Count, Result, Store, Summand, Symbol, Term, Theory};

#[derive(Clone, Copy)]
enum Source {
    Held,
    Multiplied,
    Raised(Term, Difference),
}

#[derive(Clone, Copy, Default)]
struct Fact {
    source: Option<Source>,
    is_tracked: bool,
    is_watched: bool,
    is_base: bool,
    /// For a power, the class of its exponent.
    exponent: Option<Residue>,
}

/// The powers of one base whose exponents are in one class. One that is known gives all the others.
#[derive(Clone, Copy, Default)]
struct Family {
    known: Option<Term>,
    waiting: Head,
}

pub struct Powers {
    group: Symbol,
    pub(super) lattice: Linear<Count>,
    facts: Marks<Fact>,
    families: Keyed<(Term, Class), Family>,
    lists: Lists<Term>,
    /// The powers that came within reach with nobody watching.
    unreported: Trail<Term>,
    /// The powers and bases that are newly known, or in a new class.
    unplaced: Vec<Term>,
    found: Vec<Term>,
}

impl Powers {
    pub fn new(group: Symbol, budget: &Budget) -> Self {
        let (facts, families, lists, unreported, unplaced, found) = Default::default();
        let lattice = Linear::new(group, budget);
        Self { group, lattice, facts, families, lists, unreported, unplaced, found }
    }

    /// Sees to it that `root`, and each power and base in it, is learned when it comes within reach.
    fn track(&mut self, store: &Store, root: Term) {
        let mut pending = vec![root];
        while let Some(term) = pending.pop() {
            if self.facts.update(term, |fact| std::mem::replace(&mut fact.is_tracked, true)) {
                continue;
            }
            if self.facts.get(term).source.is_none() {
                self.lattice.watch(store, term);
            }
            let mut product = term;
            if let Some([base, exponent]) = store.binary(term, Symbol::POWER) {
                let residue = self.lattice.follow(store, exponent, term);
                self.facts.update(term, |fact| fact.exponent = Some(residue));
                if !self.facts.update(base, |fact| std::mem::replace(&mut fact.is_base, true)) {
                    self.unplaced.push(base);
                }
                pending.push(base);
                product = exponent;
            }
            let factors = store.summands(self.group, product).map(|part| part.atom);
            pending.extend(factors.filter(|&factor| store.head(factor) == Symbol::POWER));
        }
    }

    fn learn(&mut self, store: &Store, term: Term, source: Source) {
        let fact = self.facts.get(term);
        if fact.source.is_some() {
            return;
        }
        self.facts.set(term, Fact { source: Some(source), ..fact });
        if !matches!(source, Source::Multiplied) {
            self.lattice.hold(store, term);
        }
        match source {
            Source::Held => {}
            _ if fact.is_watched => self.found.push(term),
            _ if fact.exponent.is_some() => _ = self.unreported.push(term),
            _ => {}
        }
        if (fact.is_base || fact.exponent.is_some()) && !matches!(source, Source::Raised(..)) {
            self.unplaced.push(term);
        }
    }

    /// Puts a power or a base in its family.
    fn place(&mut self, store: &Store, term: Term) -> Result<()> {
        let fact = self.facts.get(term);
        let key = match fact.exponent {
            Some(residue) => (store.args(term)[0], self.lattice.class(residue)),
            None => (term, Class::default()),
        };
        let index = self.families.index(key);
        let Family { known, mut waiting } = *self.families.values.at(index);
        match (known, fact.source) {
            (Some(known), _) => self.raise(store, known, term)?,
            (None, None) => self.lists.prepend(term, &mut self.families.values.edit(index).waiting),
            (None, Some(_)) => {
                self.families.values.edit(index).known = Some(term);
                while let Some(other) = self.lists.advance(&mut waiting) {
                    self.raise(store, term, other)?;
                }
            }
        }
        Ok(())
    }

    fn raise(&mut self, store: &Store, from: Term, to: Term) -> Result<()> {
        if self.facts.get(to).source.is_none() {
            let exponent =
                self.lattice.difference([to, from].map(|term| self.facts.get(term).exponent))?;
            self.learn(store, to, Source::Raised(from, exponent));
        }
        Ok(())
    }
}

impl Solver for Powers {
    fn hold(&mut self, store: &Store, term: Term) {
        self.learn(store, term, Source::Held);
        self.track(store, term);
    }

    fn watch(&mut self, store: &Store, term: Term) {
        self.facts.update(term, |fact| fact.is_watched = true);
        if self.facts.get(term).source.is_some() {
            self.found.push(term)
        } else {
            self.track(store, term)
        }
    }

    fn settle(&mut self, store: &mut Store, found: &mut Vec<Term>) -> Result<()> {
        loop {
            let mut products = Vec::new();
            self.lattice.settle(store, &mut products)?;
            products.into_iter().for_each(|product| self.learn(store, product, Source::Multiplied));
            let mut unplaced = std::mem::take(&mut self.unplaced);
            let moved = std::mem::take(&mut self.lattice.moved);
            unplaced.extend(moved.into_iter().map(|residue| self.lattice.owner(residue)));
            if unplaced.is_empty() {
                found.append(&mut self.found);
                return Ok(());
            }
            unplaced.into_iter().try_for_each(|term| self.place(store, term))?;
        }
    }

    fn witness(&self, store: &mut Store, root: Term, supply: &mut Supply) -> Result<Context> {
        nest(store, Theory::Sum(self.group), root, supply, &|_, term, at_hand| {
            Ok(match self.facts.get(term).source {
                Some(Source::Multiplied) => {
                    Step::Sum(self.group, self.lattice.combination(term, at_hand)?)
                }
                Some(Source::Raised(from, exponent)) => {
                    Step::Raise(from, self.group, self.lattice.spell(exponent, at_hand)?)
                }
                _ => Step::Held,
            })
        })
    }

    fn add_news(&self, store: &Store, is_spent: IsSpent, growth: &mut Growth) -> bool {
        growth.held.extend_from_slice(self.unreported.recent());
        self.lattice.add_news(store, is_spent, growth)
    }

    fn leftover(&self, term: Term) -> Option<Vec<Summand>> {
        self.lattice.leftover(term)
    }
}

undo_fields!(Powers: lattice, facts, families, lists, unreported);

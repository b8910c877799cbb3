//! The names that `let` has given to terms, and the printing that knows about them.

use super::print::{Alias, Plain, Printer};
use crate::kernel::{Store, Term, TermMap};

#[derive(Default)]
pub struct Abbreviations {
    /// Each name with its value and the value that it had before, oldest first.
    log: Vec<(Term, Term, Option<Term>)>,
    values: TermMap<Option<Term>>,
    names: TermMap<Option<Term>>,
}

impl Abbreviations {
    #[inline]
    pub fn value(&self, name: Term) -> Option<Term> {
        self.values.get(name)
    }

    /// A name that stands for `value`.
    pub fn name_for(&self, value: Term) -> Option<Term> {
        self.names.get(value).filter(|&name| self.value(name) == Some(value))
    }

    /// Each name and its value, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = (Term, Term)> {
        let pairs = self.log.iter().map(|&(name, value, _)| (name, value));
        pairs.filter(|&(name, value)| self.value(name) == Some(value))
    }

    pub fn push(&mut self, name: Term, value: Term) {
        self.log.push((name, value, self.values.entry(name).replace(value)));
        if self.name_for(value).is_none() {
            self.names.set(value, Some(name));
        }
    }

    pub fn pop(&mut self) -> Option<(Term, Term)> {
        let (name, value, before) = self.log.pop()?;
        self.values.set(name, before);
        Some((name, value))
    }
}

/// Prints terms so that they read back the same under the current abbreviations.
#[derive(Clone, Copy)]
pub struct Speller<'a> {
    pub store: &'a Store,
    pub abbreviations: &'a Abbreviations,
}

impl<'a> Speller<'a> {
    /// For a store that no session has, and so no abbreviation.
    pub fn plain(store: &'a Store) -> Self {
        static NONE: Abbreviations =
            Abbreviations { log: Vec::new(), values: TermMap::EMPTY, names: TermMap::EMPTY };
        Self { store, abbreviations: &NONE }
    }

    /// Runs `print` with a printer that writes `alias` in place of the terms that have one.
    pub fn with<T>(self, alias: Alias, print: impl FnOnce(Printer) -> T) -> T {
        let is_abbreviation = &|name| self.abbreviations.value(name).is_some();
        print(Printer { store: self.store, notation: &Plain, is_abbreviation, alias })
    }

    /// The name that `let` gave to a compound term.
    pub fn abbreviation(self, term: Term) -> Option<String> {
        let name =
            self.abbreviations.name_for(term).filter(|_| !self.store.args(term).is_empty())?;
        self.store.name_text(name).map(String::from)
    }

    /// A term in `width` columns: in full, or else with abbreviations, or else with parts left out.
    pub fn brief(self, term: Term, width: usize) -> String {
        let shortened = || self.named(term, width);
        self.with(&|_| None, |printer| printer.within(term, width)).unwrap_or_else(shortened)
    }

    /// A term in `width` columns, with the user's names for it and its parts.
    pub fn named(self, term: Term, width: usize) -> String {
        self.with(&|term| self.abbreviation(term), |printer| printer.shortened(term, width))
    }

    /// The same, but opened one level: never the term's own name.
    pub fn opened(self, term: Term, width: usize) -> String {
        let part = |part| self.abbreviation(part).filter(|_| part != term);
        self.with(&part, |printer| printer.shortened(term, width))
    }

    /// A term as code inside a message.
    pub fn quoted(self, term: Term) -> String {
        format!("`{}`", self.named(term, 68))
    }

    /// A term that is known to be small.
    pub fn whole(self, term: Term) -> String {
        self.with(&|_| None, |printer| printer.full(term))
    }
}

/// A schema over `?x1`, `?x2`, ….
pub fn schema_text(speller: Speller, schema: Term, width: usize) -> String {
    let variables = speller.store.variables(&[schema]);
    let name =
        |term| Some(format!("?x{}", variables.iter().position(|&variable| variable == term)? + 1));
    speller.with(&name, |printer| printer.shortened(schema, width))
}

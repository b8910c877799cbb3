//! Names for the parts of large terms.

use rustc_hash::FxHashMap;

use super::print::Printer;
use super::speller::Speller;
use crate::kernel::Term;
use crate::language::naming::Naming;

const NAMING: Naming = Naming { repeated_over: 100, single_over: 2_000 };

/// The `let`s in force in a script. With them no term is exponential, or deeper than the parser allows.
pub struct Definitions<'a> {
    pub speller: Speller<'a>,
    has_abbreviations: bool,
    names: FxHashMap<Term, String>,
    next: usize,
}

impl<'a> Definitions<'a> {
    pub fn new(speller: Speller<'a>) -> Self {
        Self { speller, has_abbreviations: false, names: FxHashMap::default(), next: 1 }
    }

    /// For commands that run in the present session, where its abbreviations are in force.
    pub fn with_abbreviations(speller: Speller<'a>) -> Self {
        Self { has_abbreviations: true, ..Self::new(speller) }
    }

    fn name(&self, term: Term) -> Option<String> {
        let abbreviation = || self.speller.abbreviation(term).filter(|_| self.has_abbreviations);
        self.names.get(&term).cloned().or_else(abbreviation)
    }

    pub fn spell(&self, term: Term) -> String {
        self.speller.with(&|part| self.name(part), |printer| printer.full(term))
    }

    /// None, if that takes more than so many bytes. `let` cannot share the parts that have variables.
    pub fn spell_within(&self, term: Term, bytes: usize) -> Option<String> {
        let written = |printer: Printer| printer.definition_within(term, bytes);
        self.name(term).or_else(|| self.speller.with(&|part| self.name(part), written))
    }

    fn bind(&mut self, name: String, term: Term) -> String {
        let command = format!("let {name} = {}", self.spell(term));
        if !self.speller.store.args(term).is_empty() {
            self.names.entry(term).or_insert(name);
        }
        command
    }

    /// The `let` commands that must come before `roots` are spelled.
    pub fn define(&mut self, roots: &[Term]) -> Vec<String> {
        let parts = NAMING.parts(self.speller.store, roots, &|part| self.name(part).is_some());
        self.define_parts(parts)
    }

    fn define_parts(&mut self, parts: Vec<Term>) -> Vec<String> {
        let named: Vec<_> = parts.into_iter().map(|part| (self.fresh_name(), part)).collect();
        named.into_iter().map(|(name, part)| self.bind(name, part)).collect()
    }

    pub fn fresh_name(&mut self) -> String {
        let store = self.speller.store;
        loop {
            let name = format!("_{}", self.next);
            self.next += 1;
            if store.find_name(&name).is_none() && store.signature.meaning(&name).is_none() {
                return name;
            }
        }
    }

    /// The commands for one of the user's own abbreviations.
    pub fn abbreviation(&mut self, name: &str, value: Term) -> Vec<String> {
        let mut parts =
            NAMING.parts(self.speller.store, &[value], &|part| self.name(part).is_some());
        parts.pop_if(|last| *last == value);
        let mut commands = self.define_parts(parts);
        commands.push(self.bind(name.into(), value));
        commands
    }
}

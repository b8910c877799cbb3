//! The terms of a chart as text. Recipes name messages by their labels, and long parts get names.

use std::cell::RefCell;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::Chart;
use super::phrase::{Phrase, Piece};
use crate::kernel::{Symbol, Term};
use crate::language::naming::Naming;
use crate::language::print::{Notation, Plain, Printer};
use crate::session::Speller;
use crate::view::drawing::typeset::Typeset;

/// A message of a textbook is written out, even if it takes a few lines.
const NAMING: Naming = Naming { repeated_over: 90, single_over: 160 };
const MOST_ARGUMENTS: usize = 4;

/// How a chart writes what stands for a term.
pub trait Signs: Notation {
    fn label(&self, label: &str) -> String {
        format!("@{label}")
    }

    fn part(&self, stem: &str, number: usize) -> String {
        format!("{stem}{number}")
    }
}

impl Signs for Plain {}

impl Signs for Typeset {}

pub struct Spelling<'a> {
    chart: &'a Chart<'a>,
    pub speller: Speller<'a>,
    signs: &'a dyn Signs,
    long: FxHashSet<Term>,
    /// Starts the names of long parts. No word of the chart is this with a number.
    stem: String,
    /// The long parts that have been written, in that order.
    used: RefCell<IndexSet<Term>>,
}

impl<'a> Spelling<'a> {
    pub fn new(chart: &'a Chart, speller: Speller<'a>, signs: &'a dyn Signs) -> Self {
        let store = speller.store;
        let rows = chart.rows.iter().flat_map(|row| row.notes.iter().chain([&row.text]));
        let pieces = rows.chain(&chart.sentences).flat_map(|phrase| &phrase.0);
        let term = |piece: &Piece| if let Piece::Term(term) = *piece { Some(term) } else { None };
        let roots = Vec::from_iter(pieces.filter_map(term).collect::<IndexSet<_>>());
        let is_label =
            |term| store.hole_content(term).is_some_and(|own| chart.labels.contains_key(&own));
        let long = NAMING.parts(store, &roots, &is_label).into_iter().collect();
        let parts = store.subterms(roots, |_| true);
        let word = |&part| store.name_text(part).unwrap_or(store.signature.name(store.head(part)));
        let mut stem = String::from("P");
        let is_taken = |stem: &str| {
            let mut ends = parts.iter().filter_map(|part| word(part).strip_prefix(stem));
            ends.any(|end| end.parse::<usize>().is_ok())
        };
        while is_taken(&stem) {
            stem.push('P');
        }
        Self { chart, speller, signs, long, stem, used: RefCell::default() }
    }

    fn name(&self, position: usize) -> String {
        self.signs.part(&self.stem, position + 1)
    }

    fn alias(&self, term: Term) -> Option<String> {
        let store = self.speller.store;
        let Some(known) = store.hole_content(term) else {
            let position = || self.used.borrow_mut().insert_full(term).0;
            return self.long.contains(&term).then(position).map(|position| self.name(position));
        };
        let label = self.chart.labels.get(&known).map(|label| self.signs.label(label));
        label.or_else(|| self.alias(known)).or_else(|| {
            let is_infix = store.head(known) == Symbol::POWER
                || store.is_sum(known) && !store.args(known).is_empty();
            let text = self.value(known);
            Some(if is_infix { format!("({text})") } else { text })
        })
    }

    /// A term shows at least its outermost symbol, unless that is a sum of very many.
    pub fn term(&self, term: Term) -> String {
        let store = self.speller.store;
        let is_named = store.head(term) == Symbol::HOLE || store.args(term).len() > MOST_ARGUMENTS;
        is_named.then(|| self.alias(term)).flatten().unwrap_or_else(|| self.value(term))
    }

    fn value(&self, term: Term) -> String {
        let alias = |part| self.alias(part);
        self.speller
            .with(&alias, |plain| Printer { notation: self.signs, ..plain }.definition(term))
    }

    pub fn text(&self, phrase: &Phrase) -> String {
        phrase.text(&|term| self.term(term))
    }

    /// Each name that has been written, with its value. Those that a value brings in come too.
    pub fn definitions(&self) -> impl Iterator<Item = (String, String)> {
        (0..).map_while(|position| {
            let part = *self.used.borrow().get_index(position)?;
            Some((self.name(position), self.value(part)))
        })
    }
}

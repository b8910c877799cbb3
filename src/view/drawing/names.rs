//! What a picture calls its terms: the user's names first, and a new one only where nothing else fits.

use std::cell::RefCell;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::typeset::Typeset;
use crate::kernel::{Stop, Symbol, Term};
use crate::session::{Member, Members, Speller};

/// Sizes in characters. A short member says more than its label does.
const LABELLED_OVER: usize = 24;
const WIDEST_TERM: usize = 48;
/// The context of an `id` is the step itself, so it gets several lines before it gets a name.
pub const WIDEST_CONTEXT: usize = 600;

/// The user's `let` names and labels.
pub struct Names<'a> {
    pub speller: Speller<'a>,
    labels: FxHashMap<Term, &'a str>,
}

impl<'a> Names<'a> {
    pub fn new(speller: Speller<'a>, members: &'a Members) -> Self {
        let label = |member: &'a Member| Some((member.term, member.label.as_deref()?.as_str()));
        Self { speller, labels: members.iter().filter_map(label).collect() }
    }

    /// The label of a member that is too long to read at a glance.
    fn label(&self, term: Term) -> Option<&'a str> {
        let label = self.labels.get(&term).filter(|_| !self.speller.store.args(term).is_empty())?;
        let width = LABELLED_OVER.max(label.len() + 1);
        let abbreviation = |term| self.speller.abbreviation(term);
        let whole = self.speller.with(&abbreviation, |printer| printer.within(term, width));
        whole.is_none().then_some(label)
    }

    pub fn alias(&self, term: Term) -> Option<String> {
        self.speller.abbreviation(term).or_else(|| Some(format!("@{}", self.label(term)?)))
    }

    /// All of a term, if it is no wider than `width`.
    pub fn within(&self, term: Term, width: usize) -> Option<String> {
        self.speller.with(&|term| self.alias(term), |printer| printer.within(term, width))
    }

    pub fn shortened(&self, term: Term, width: usize) -> String {
        self.speller.with(&|term| self.alias(term), |printer| printer.shortened(term, width))
    }

    /// A term as code inside a sentence.
    pub fn quoted(&self, term: Term) -> String {
        format!("`{}`", self.shortened(term, 68))
    }
}

#[derive(Clone, Debug)]
pub enum Name {
    Let(String),
    /// A member of Γ, by its label or its number.
    Member(String),
    /// A name of the picture's own. They count from 1, in the order of their first use.
    New(usize),
}

/// Names for the terms of an export, in which nothing is left out and nothing is too long.
///
/// It keeps track of the names that were asked for, so that just those can be defined.
pub struct Glossary {
    /// A term with no name here gets a new one when it is first used.
    named: FxHashMap<Term, Option<Name>>,
    used: RefCell<IndexMap<Term, Name>>,
    new_names: std::cell::Cell<usize>,
}

impl Glossary {
    /// The members in `numbered` are listed for the reader, and so can go by their numbers.
    pub fn new<'a>(
        names: &Names,
        roots: impl IntoIterator<Item = Term>,
        numbered: impl IntoIterator<Item = &'a Member>,
    ) -> Result<Self, Stop> {
        let (speller, store, typeset) = (names.speller, names.speller.store, Typeset::default());
        let members: FxHashMap<Term, &Member> =
            numbered.into_iter().map(|member| (member.term, member)).collect();
        let mut glossary =
            Self { named: Default::default(), used: Default::default(), new_names: 0.into() };
        let mut contexts = FxHashSet::default();
        for term in store.subterms(roots, |_| true) {
            store.budget.poll()?;
            let (args, is_hole) = (store.args(term), store.head(term) == Symbol::HOLE);
            if is_hole || args.iter().any(|arg| contexts.contains(arg)) {
                contexts.insert(term);
            }
            if is_hole || args.is_empty() {
                continue;
            }
            let widest = if contexts.contains(&term) { WIDEST_CONTEXT } else { WIDEST_TERM };
            let fits = || {
                speller.with(&|term| glossary.stand_in(term), |printer| {
                    let text = typeset.printer(printer).definition_within(term, 4 * widest);
                    text.is_some_and(|text| text.chars().count() <= widest)
                })
            };
            let name = match (speller.abbreviation(term), names.label(term)) {
                (Some(name), _) => Some(Name::Let(name)),
                (_, Some(label)) => Some(Name::Member(label.into())),
                _ if fits() => continue,
                _ => members.get(&term).map(|member| Name::Member(member.reference()[1..].into())),
            };
            glossary.named.insert(term, name);
        }
        Ok(glossary)
    }

    /// Text that is as wide as a term's name, for measuring. This is no use of the name.
    pub fn stand_in(&self, term: Term) -> Option<String> {
        let width = match self.named.get(&term)? {
            Some(Name::Let(name) | Name::Member(name)) => name.chars().take(WIDEST_TERM).count(),
            _ => 3,
        };
        Some("x".repeat(width))
    }

    /// Uses a term's name, if it has one. It comes with its position among the names in use.
    pub fn name(&self, term: Term) -> Option<(usize, Name)> {
        let given = self.named.get(&term)?;
        let mut used = self.used.borrow_mut();
        let entry = used.entry(term);
        let position = entry.index();
        let name = entry.or_insert_with(|| {
            given.clone().unwrap_or_else(|| {
                self.new_names.set(self.new_names.get() + 1);
                Name::New(self.new_names.get())
            })
        });
        Some((position, name.clone()))
    }

    /// The names in use. Those that come into use meanwhile, as in a definition, come too.
    pub fn in_use(&self) -> impl Iterator<Item = (Term, Name)> {
        (0..).map_while(|position| {
            self.used.borrow().get_index(position).map(|(&term, name)| (term, name.clone()))
        })
    }
}

/// How many brackets a sign opens.
pub fn nesting(sign: char) -> isize {
    isize::from("([<⟨{".contains(sign)) - isize::from(")]>⟩}".contains(sign))
}

/// Text in lines of about `width` characters, broken at spaces in as few brackets as can be.
pub fn wrapped(text: &str, width: usize) -> Vec<String> {
    let signs: Vec<char> = text.chars().collect();
    let mut depth = 0_isize;
    let deepen = |&sign: &char| {
        depth += nesting(sign);
        depth
    };
    let depths: Vec<isize> = signs.iter().map(deepen).collect();
    let (mut lines, mut start) = (Vec::new(), 0);
    while signs.len() - start > width {
        let spaces = (start + width / 3..=start + width).rev().filter(|&at| signs[at] == ' ');
        let Some(end) = spaces.min_by_key(|&at| depths[at]) else { break };
        lines.push(signs[start..end].iter().collect());
        start = end + 1;
    }
    lines.push(signs[start..].iter().collect());
    lines
}

//! Answers to questions: normal forms, recipes, knowledge and leaks.

use rustc_hash::FxHashMap;

use super::goals::all_members;
use super::page::{Line, Page, Role, column};
use super::reason::lock_text;
use crate::deduce::search::{How, Knowledge, Leaks, Lock, MOST_LEAKS};
use crate::kernel::{Left, Result, RuleName, Store, Symbol, Term, Theory};
use crate::language::definitions::Definitions;
use crate::language::diagnostic::{counted, grouped};
use crate::language::naming::Naming;
use crate::session::{Member, Speller, State};

/// The longest normal form that is printed whole, usually and on request.
const LONG_TERM: usize = 10_000;
const LONGEST_TERM: usize = 20_000_000;
const SHOWN_DEFINITIONS: usize = 24;
const SHOWN_FACTS: usize = 40;
const CUT_SHORT: &str = "the rules give ever new terms, so the search was cut short";

/// A term that reads back: `let` commands for its repeated parts if it needs them, and the term.
pub fn readable(speller: Speller, term: Term) -> (Vec<String>, String) {
    match speller.with(&|_| None, |printer| printer.definition_within(term, LONGEST_TERM)) {
        Some(text) => (Vec::new(), text),
        None => {
            let mut definitions = Definitions::new(speller);
            (definitions.define(&[term]), definitions.spell(term))
        }
    }
}

pub fn normal_form(page: &mut Page, speller: Speller, term: Term) {
    if page.style.is_full {
        let (definitions, text) = readable(speller, term);
        let lines = definitions.into_iter().chain([text]);
        return lines.for_each(|line| page.push(Line::of(Role::Term, line)));
    }
    let whole = speller.with(&|_| None, |printer| printer.definition_within(term, LONG_TERM));
    let text = whole.unwrap_or_else(|| {
        page.abridged();
        speller.opened(term, page.style.width)
    });
    page.push(Line::of(Role::Term, text));
}

/// The attacker's computation over the labels of Γ, with its repeated and long parts named.
pub struct Recipe {
    pub result: String,
    /// Each name with its value, after those that it uses.
    pub parts: Vec<(String, String)>,
}

impl Recipe {
    pub fn new(speller: Speller, recipe: Term, reference: &dyn Fn(Term) -> Option<String>) -> Self {
        let store = speller.store;
        let is_leaf = |term| matches!(store.head(term), Symbol::HOLE | Symbol::OPEN);
        let mut named =
            Naming { repeated_over: 10, single_over: 200 }.parts(store, &[recipe], &is_leaf);
        named.pop_if(|last| *last == recipe);
        let free = (1..).map(|number| format!("r{number}"));
        let free = free.filter(|name| store.signature.meaning(name).is_none());
        let names: FxHashMap<Term, String> = named.iter().copied().zip(free).collect();
        let alias = |term| match store.head(term) {
            Symbol::HOLE => reference(store.args(term)[0]),
            Symbol::OPEN => Some(format!("?[{}]", speller.brief(store.args(term)[0], 60))),
            _ => names.get(&term).cloned(),
        };
        speller.with(&alias, |printer| {
            let define = |&part: &Term| (names[&part].clone(), printer.definition(part));
            Self { result: printer.full(recipe), parts: named.iter().map(define).collect() }
        })
    }

    pub fn over_gamma(state: &State, recipe: Term) -> Self {
        Self::new(state.speller(), recipe, &|term| state.gamma.find(term).map(Member::reference))
    }

    pub fn write(&self, page: &mut Page) {
        let write = |page: &mut Page, lead: String, text: &str| {
            let shown = page.clipped(text, 8 * page.style.width);
            let indent = Line::spaces(lead.len() + 2);
            page.hang(Line::of(Role::Term, lead), indent, Line::of(Role::Term, shown));
        };
        write(page, "  ".into(), &self.result);
        if !self.parts.is_empty() {
            page.say("where");
        }
        page.list(&self.parts, (SHOWN_DEFINITIONS, "definition"), |page, (name, value)| {
            write(page, format!("  {name} = "), value)
        });
    }
}

/// What was learned and how, and what is locked and why.
pub type Facts = [Vec<(Term, String)>; 2];

pub fn facts(state: &mut State, knowledge: &Knowledge) -> Result<Facts> {
    described(
        state,
        knowledge,
        &Vec::from_iter(&knowledge.learned),
        &FxHashMap::default(),
        usize::MAX,
    )
}

/// The tails of the tuples that were split, each with its whole tuple.
fn tails(store: &Store, knowledge: &Knowledge) -> FxHashMap<Term, Term> {
    let mut wholes = FxHashMap::default();
    for &(term, ref how) in &knowledge.learned {
        if let &How::Opened(Left::Pair, tuple) = how
            && store.head(term) == Symbol::PAIR
            && store.args(tuple)[0] != term
        {
            wholes.insert(term, *wholes.get(&tuple).unwrap_or(&tuple));
        }
    }
    wholes
}

fn described(
    state: &mut State,
    knowledge: &Knowledge,
    shown: &[&(Term, How)],
    wholes: &FxHashMap<Term, Term>,
    most: usize,
) -> Result<Facts> {
    let mut learned = Vec::new();
    for (term, how) in shown.iter().take(most) {
        let context = match how {
            How::Solved(_, Some(context)) => Some(context.with_holes(&mut state.store)?),
            _ => None,
        };
        let speller = state.speller();
        let reference = |term| state.gamma.find(term).map(Member::reference);
        let in_hole = |hole| reference(state.store.hole_content(hole)?);
        let how = match (how, context) {
            (How::Opened(rule, from), _) => {
                let from = *wholes.get(from).unwrap_or(from);
                let member = reference(from).map(|member| format!("`{member}`"));
                let from = member.unwrap_or_else(|| speller.quoted(from));
                format!("by `{}` from {from}", RuleName::Left(*rule).spelling())
            }
            (_, Some(context)) => {
                let context = speller.with(&in_hole, |printer| printer.shortened(context, 120));
                format!("by `id` as `{context}`")
            }
            (How::Solved(Theory::Sum(operator), _), _) => {
                format!("by `id` with `{}`", state.store.signature.name(*operator))
            }
            (How::Solved(Theory::Rewriting, _), _) => "by `id` with the rewrite rules".into(),
        };
        learned.push((*term, how));
    }
    let locked = knowledge.locked.iter().take(most);
    let doubt = if knowledge.is_cut_short { ", as far as the search went" } else { "" };
    let why =
        |(term, lock): &(Term, Lock)| (*term, lock_text(state.speller(), *term, lock) + doubt);
    Ok([learned, locked.map(why).collect()])
}

pub fn knowledge(page: &mut Page, state: &mut State, knowledge: &Knowledge) -> Result<()> {
    let wholes = tails(&state.store, knowledge);
    let (mut learned, compound): (Vec<_>, Vec<_>) = (knowledge.learned.iter())
        .filter(|(term, _)| !wholes.contains_key(term))
        .partition(|(term, _)| state.store.head(*term) == Symbol::NAME);
    learned.extend(compound);
    let facts = described(state, knowledge, &learned, &wholes, page.most(SHOWN_FACTS))?;
    if state.gamma.len() == 0 {
        page.say("Γ is empty. `assume` adds messages to it.");
        return Ok(());
    }
    page.push(Line::of(Role::Heading, "Γ"));
    all_members(page, state.speller(), state.gamma.members().iter(), false);
    let sections = [("Learned", learned.len()), ("Locked", knowledge.locked.len())];
    for ((heading, count), facts) in sections.into_iter().zip(facts) {
        let nothing = if count == 0 { ": nothing" } else { "" };
        page.push(Line::of(Role::Heading, heading).and(Role::Plain, nothing));
        let terms = facts.iter().map(|&(term, _)| state.speller().named(term, page.room(4)));
        let terms: Vec<_> = terms.map(|term| Line::spaces(4).and(Role::Term, term)).collect();
        let column = column(&terms, 32).unwrap_or(6) + 2;
        for (term, (_, text)) in terms.into_iter().zip(&facts) {
            page.beside(term.and(Role::Plain, "  "), column, text);
        }
        page.left_out(count - facts.len(), "term");
    }
    if knowledge.is_cut_short {
        page.say(&format!("This may be incomplete: {CUT_SHORT}. What is learned is certain."));
    }
    Ok(())
}

pub fn leaks(page: &mut Page, speller: Speller, goal: Term, leaks: &Leaks) {
    let goal = speller.quoted(goal);
    match &leaks.sets[..] {
        [only] if only.is_empty() => {
            return page.say(&format!("{goal} is derivable already: nothing has to leak."));
        }
        [] if leaks.stopped_at_size.is_none() => {
            let none = format!("No set of other secrets gives {goal} away.");
            return page.say(&format!("{none} The search is complete."));
        }
        [] => page.say(&format!("No leak of {goal} was found.")),
        _ => page.say(&format!("{goal} becomes derivable if any one of these sets leaks:")),
    }
    page.list(&leaks.sets, (SHOWN_FACTS, "set"), |page, names| {
        let width = page.most(200).min(LONGEST_TERM);
        let names: Vec<_> = names.iter().map(|&name| speller.brief(name, width)).collect();
        page.wrap([2, 4], Line::of(Role::Term, format!("{{{}}}", names.join(", "))));
    });
    page.say(&match leaks.stopped_at_size {
        None => "The list is complete.".into(),
        Some(_) if leaks.is_cut_short => {
            format!("The list may be incomplete, and a set in it may be larger than it need be: {CUT_SHORT}.")
        }
        Some(_) if leaks.is_partial => "The list may be incomplete: the rules can use secrets that were not tried.".into(),
        Some(size) => {
            let bound = if leaks.sets.len() == MOST_LEAKS { format!("{} sets", grouped(MOST_LEAKS as u64)) } else { "effort".into() };
            format!("The list may be incomplete: the search reached its bound on {bound}, while trying sets of {}. No set below that size is missing.", counted(size, "secret"))
        }
    });
}

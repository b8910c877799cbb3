//! Any convergent rules, by saturating conditional facts (Ciobâcă, Delaune and Kremer, 2009).
//!
//! Each rule starts as a *clause*: `unveil(stamp(veil(?m, ?r), ?k), ?r) -> stamp(?m, ?k)` gives
//! `stamp(?m, ?k)` from the hypotheses `stamp(veil(?m, ?r), ?k)` and `?r`. A ground hypothesis waits
//! until it is known. Any other that is no variable is supplied in each way that there is: it is built,
//! or is a known term, or is an instance of a schema. When only variables are left, the conclusion is a
//! new known term, or else a *schema*, such as "`box(?n, k)`, for any derivable `?n`". A schema is dropped
//! if it can be put together from what there is; otherwise the rules are tried inside it too.
//!
//! If this ends, every derivable term is built from known terms by functions and schemas. It need not
//! end, so steps that make ever larger terms have a budget. Past that, the rules are also run backwards
//! from each wanted term, and there is no longer any no.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::Strategy;
use super::clause::{Bank, Clause, Terms};
use super::facts::{Facts, Source, Task};
use super::index::Index;
use crate::limits::{self, Stop};
use crate::term::{Bindings, Store, Substitution, Term};
use crate::theory::Reach;
use crate::trail::{Backtrack, Copied, Keyed, Marks, Trail, Undo};

/// Work up to this level is always done.
const FREE_LEVELS: u32 = 3;
/// The budget for the rest: to start with, and more for each held term.
const BUDGET: u64 = 150_000;
const BUDGET_PER_TERM: u64 = 16;
/// The open symbols in a clause may exceed those of the largest rule by this many.
const GROWTH: usize = 150;
/// How often a search backwards may go to a term that is no smaller.
const BACKWARD_GROWTH: u32 = 2;

#[derive(Clone, Default)]
struct Progress {
    is_started: bool,
    /// The clauses that are put off, lowest level first.
    agenda: BinaryHeap<Reverse<(u32, u32)>>,
    earned: u64,
    spent: u64,
    /// Whether the calculus has been handed a term from past the free levels. What it gives back earns nothing.
    has_fed_back: bool,
    /// Whether a clause was dropped for its size.
    is_cut: bool,
    /// The highest level that gave anything new, and the rule that did.
    furthest: (u32, u32),
    /// How many of the wanted terms have been searched from.
    searched: usize,
}

#[derive(Clone, Copy, Default)]
struct Pedigree {
    level: u32,
    largest_held: u64,
    backward_growth: u32,
}

#[derive(Default)]
pub struct Closure {
    rules: Vec<Clause>,
    largest_clause: usize,
    /// The size of each term of the store, as a tree.
    sizes: Vec<u64>,
    progress: Copied<Progress>,
    clauses: Trail<Clause>,
    seen: Keyed<Vec<Term>, ()>,
    pedigrees: Marks<Pedigree>,
    known: Index<Term>,
    wanted: Index<Term>,
    all_wanted: Trail<Term>,
    schemas: Index<u32>,
    all_schemas: Trail<Term>,
    /// Clauses, each with the hypothesis that it is to be supplied with.
    subscribers: Index<(u32, Term)>,
}

impl Closure {
    fn size(&mut self, store: &Store, term: Term) -> u64 {
        for term in store.terms_from(self.sizes.len()) {
            self.sizes.push(
                store
                    .args(term)
                    .iter()
                    .fold(1, |size, arg| self.sizes[arg.index()].saturating_add(size)),
            );
        }
        self.sizes[term.index()]
    }

    fn start(&mut self, facts: &mut Facts, store: &mut Store) -> Result<(), Stop> {
        self.progress.is_started = true;
        for (rule, position) in store.signature.rewrites().zip(0..).collect::<Vec<_>>() {
            self.largest_clause = self.largest_clause.max(
                GROWTH + 2 * (self.size(store, rule.left) + self.size(store, rule.right)) as usize,
            );
            let args = Terms::from_slice(store.args(rule.left));
            let normal_args =
                args.iter().map(|&arg| store.rewrite(arg)).collect::<Result<Terms, _>>()?;
            if store.signature.is_public_function(rule.head) && normal_args == args {
                self.rules.push(Clause::new(store.rewrite(rule.right)?, rule.left, args, position));
            }
        }
        self.rules.clone().into_iter().try_for_each(|rule| self.pursue(facts, store, rule))
    }

    fn keep(&mut self, clause: Clause) -> Result<u32, Stop> {
        if self.clauses.len() >= limits::REWRITE_MATCHES {
            return Err(Stop::RewriteMatches);
        }
        Ok(self.clauses.push(clause))
    }

    fn put_off(&mut self, clause: Clause) -> Result<(), Stop> {
        let entry = Reverse((clause.level, self.keep(clause)?));
        self.progress.agenda.push(entry);
        Ok(())
    }

    fn charge(&mut self, clause: &Clause) {
        self.progress.spent +=
            if clause.level > FREE_LEVELS { clause.steps.len() as u64 } else { 0 };
    }

    /// Supplies hypotheses until one has to wait.
    fn pursue(
        &mut self,
        facts: &mut Facts,
        store: &mut Store,
        mut clause: Clause,
    ) -> Result<(), Stop> {
        self.charge(&clause);
        let conclusion = store.instantiate(clause.conclusion, &clause.bindings);
        while !facts.is_known(conclusion) && !clause.hypotheses.contains(&conclusion) {
            clause.hypotheses.retain(|hypothesis| !facts.is_known(*hypothesis));
            if let Some(&ground) =
                clause.hypotheses.iter().find(|&&hypothesis| !store.is_open(hypothesis))
            {
                let kept = self.keep(clause)?;
                facts.wait(store, ground, Task::Continue(kept));
                break;
            }
            // The more a hypothesis says, the fewer terms fit it.
            let patterns = clause
                .hypotheses
                .iter()
                .copied()
                .filter(|&hypothesis| !store.is_variable(hypothesis));
            let Some(selected) = patterns.max_by_key(|&pattern| self.size(store, pattern)) else {
                return self.conclude(facts, store, clause, conclusion);
            };
            let kept = self.keep(clause.clone())?;
            self.subscribers.insert_open(store, selected, (kept, selected));
            for term in self.known.ground_candidates(store, selected) {
                self.join(facts, store, kept, selected, term)?;
            }
            for schema in self.schemas.open_candidates(store, selected) {
                self.resolve(store, &clause, selected, schema)?;
            }
            if !facts.can_build(store, store.head(selected)) {
                break;
            }
            clause = clause.building(store, selected);
        }
        Ok(())
    }

    fn queue(&mut self, facts: &mut Facts, clause: Option<Clause>) -> Result<(), Stop> {
        facts.queue.extend(clause.map(|clause| self.keep(clause)).transpose()?.map(Task::Continue));
        Ok(())
    }

    /// Supplies a hypothesis with a known term.
    fn join(
        &mut self,
        facts: &mut Facts,
        store: &mut Store,
        clause: u32,
        hypothesis: Term,
        term: Term,
    ) -> Result<(), Stop> {
        crate::interrupt::poll()?;
        let (mut bindings, pedigree) = (Bindings::new(), self.pedigrees.get(term));
        if !store.matches(hypothesis, term, &mut bindings) {
            return Ok(());
        }
        let joined =
            self.clauses.at(clause).bound(store, &bindings, Some(hypothesis)).map(|clause| {
                Clause {
                    level: clause.level.max(pedigree.level),
                    largest_held: clause.largest_held.max(pedigree.largest_held),
                    ..clause
                }
            });
        self.queue(facts, joined)
    }

    /// Supplies a hypothesis with an instance of a schema.
    fn resolve(
        &mut self,
        store: &mut Store,
        clause: &Clause,
        hypothesis: Term,
        schema: u32,
    ) -> Result<(), Stop> {
        crate::interrupt::poll()?;
        let schema = self.clauses.at(schema);
        let Some(unifier) = Substitution::unifier(store, hypothesis, schema.conclusion) else {
            return Ok(());
        };
        let resolvent = clause.resolving(hypothesis, schema);
        self.put_off_instance(store, &resolvent, unifier)
    }

    fn put_off_instance(
        &mut self,
        store: &mut Store,
        clause: &Clause,
        unifier: Substitution,
    ) -> Result<(), Stop> {
        self.charge(clause);
        let Some(instance) = clause.instance(store, unifier)? else { return Ok(()) };
        if self.is_too_large(store, &instance) {
            return Ok(());
        }
        let (instance, count) = (instance.renamed(store, Bank::Working)?, self.seen.values.len());
        let is_new = self.seen.index([&[instance.conclusion][..], &instance.hypotheses].concat())
            as usize
            == count;
        if is_new { self.put_off(instance) } else { Ok(()) }
    }

    fn is_too_large(&mut self, store: &Store, clause: &Clause) -> bool {
        let mut pending: Vec<Term> =
            clause.hypotheses.iter().copied().chain([clause.conclusion]).collect();
        let mut open = std::iter::from_fn(|| {
            let term = pending.pop()?;
            pending.extend(store.args(term).iter().filter(|&&arg| store.is_open(arg)));
            Some(term)
        });
        let is_too_large = open.nth(self.largest_clause).is_some();
        if is_too_large {
            self.progress.is_cut = true;
            self.note_progress(clause);
        }
        is_too_large
    }

    /// Deals with a clause whose hypotheses are all variables.
    fn conclude(
        &mut self,
        facts: &mut Facts,
        store: &mut Store,
        mut clause: Clause,
        conclusion: Term,
    ) -> Result<(), Stop> {
        clause.fill_idle_variables(store, conclusion);
        if store.is_open(conclusion) {
            // Whether it is a new schema depends on which of its ground parts are derivable.
            let (values, mut images) = (Substitution(clause.bindings.clone()), Default::default());
            for part in store.subterms([clause.conclusion], |part| store.is_open(part)) {
                if store.is_variable(part) || !store.is_open(part) {
                    let value = values.normal(store, part, &mut images)?;
                    (!store.is_open(value)).then(|| facts.track(store, value));
                }
            }
            return self.put_off(clause);
        }
        let result = Substitution(clause.bindings.clone()).normal(
            store,
            clause.conclusion,
            &mut Default::default(),
        )?;
        if facts.is_known(result) {
            Ok(())
        } else if facts.is_tracked(result) || self.size(store, result) <= clause.largest_held {
            self.perform(facts, store, &clause)
        } else {
            // It may yet turn out to be built from known terms, and then it is no use.
            facts.track(store, result);
            self.put_off(Clause { level: clause.level + 1, ..clause })
        }
    }

    fn perform(
        &mut self,
        facts: &mut Facts,
        store: &mut Store,
        clause: &Clause,
    ) -> Result<(), Stop> {
        for result in clause.perform(facts, store)? {
            self.pedigrees.update(result, |own| {
                *own = Pedigree { level: clause.level, largest_held: clause.largest_held, ..*own }
            });
        }
        Ok(())
    }

    fn note_progress(&mut self, clause: &Clause) {
        self.progress.furthest = self.progress.furthest.max((clause.level, clause.rule));
    }

    /// Takes up a clause that was put off.
    fn take_up(
        &mut self,
        facts: &mut Facts,
        store: &mut Store,
        mut clause: Clause,
    ) -> Result<(), Stop> {
        self.charge(&clause);
        let conclusion = store.instantiate(clause.conclusion, &clause.bindings);
        if self.follows(facts, store, conclusion, &clause.hypotheses, &mut FxHashMap::default()) {
            return Ok(());
        }
        if clause.hypotheses.iter().any(|&hypothesis| !store.is_variable(hypothesis)) {
            return self.pursue(facts, store, clause);
        }
        // Rewriting may take variables out of the conclusion.
        let normal = Substitution(clause.bindings.clone()).normal(
            store,
            clause.conclusion,
            &mut Default::default(),
        )?;
        clause.fill_idle_variables(store, normal);
        if !store.is_open(normal) {
            if !facts.is_known(normal) {
                self.note_progress(&clause);
                self.progress.has_fed_back |= clause.level > 0 && facts.reach == Reach::Detours;
                self.perform(facts, store, &clause)?;
            }
            return Ok(());
        }
        let Some(schema) = clause.instance(store, Substitution::default())? else { return Ok(()) };
        if self.is_too_large(store, &schema)
            || self.follows(
                facts,
                store,
                schema.conclusion,
                &schema.hypotheses,
                &mut FxHashMap::default(),
            )
        {
            return Ok(());
        }
        let schema = schema.renamed(store, Bank::Schemas)?;
        self.admit(facts, store, schema)
    }

    /// Whether `term` is put together from `given` and known terms, by functions and schemas.
    fn follows(
        &self,
        facts: &Facts,
        store: &Store,
        term: Term,
        given: &[Term],
        memo: &mut FxHashMap<Term, bool>,
    ) -> bool {
        if given.contains(&term) || facts.is_known(term) {
            return true;
        }
        if !store.is_open(term) || store.is_variable(term) {
            return false;
        }
        if let Some(&follows) = memo.get(&term) {
            return follows;
        }
        let follows = (facts.can_build(store, store.head(term))
            && store.args(term).iter().all(|&arg| self.follows(facts, store, arg, given, memo)))
            || self.schemas.open_candidates(store, term).into_iter().any(|schema| {
                let mut bindings = Bindings::new();
                store.matches(self.clauses.at(schema).conclusion, term, &mut bindings)
                    && bindings
                        .iter()
                        .all(|&(_, value)| self.follows(facts, store, value, given, memo))
            });
        memo.insert(term, follows);
        follows
    }

    fn admit(&mut self, facts: &mut Facts, store: &mut Store, schema: Clause) -> Result<(), Stop> {
        self.note_progress(&schema);
        let (conclusion, kept) = (schema.conclusion, self.keep(schema.clone())?);
        self.schemas.insert_open(store, conclusion, kept);
        self.all_schemas.push(conclusion);
        for term in self.wanted.ground_candidates(store, conclusion) {
            self.aim(facts, store, &schema, term)?;
        }
        for (clause, hypothesis) in self.subscribers.open_candidates(store, conclusion) {
            self.resolve(store, &self.clauses.at(clause).clone(), hypothesis, kept)?;
        }
        for (opening, principal) in
            schema.openings(store).into_iter().filter(|_| facts.reach == Reach::Detours)
        {
            self.resolve(store, &opening, principal, kept)?;
        }
        // Some instances of the schema are not normal, and their normal forms are derivable too.
        for part in store.subterms([conclusion], |part| store.is_open(part)) {
            for rule in store.signature.rewrites_for(store.head(part)).to_vec() {
                if let Some(unifier) = Substitution::unifier(store, part, rule.left) {
                    self.put_off_instance(
                        store,
                        &Clause { level: schema.level + 1, ..schema.clone() },
                        unifier,
                    )?;
                }
            }
        }
        Ok(())
    }

    /// The instance of a clause that would give a wanted term.
    fn aimed(store: &mut Store, clause: &Clause, term: Term) -> Option<Clause> {
        let mut bindings = Bindings::new();
        let fits = store.matches(clause.conclusion, term, &mut bindings);
        fits.then(|| clause.bound(store, &bindings, None))
            .flatten()
            .map(|clause| Clause { level: 0, ..clause })
    }

    fn aim(
        &mut self,
        facts: &mut Facts,
        store: &mut Store,
        schema: &Clause,
        term: Term,
    ) -> Result<(), Stop> {
        let aimed = (!facts.is_known(term)).then(|| Self::aimed(store, schema, term)).flatten();
        self.queue(facts, aimed)
    }

    /// Runs the rules backwards from a wanted term.
    fn search_from(
        &mut self,
        facts: &mut Facts,
        store: &mut Store,
        term: Term,
    ) -> Result<(), Stop> {
        for index in 0..self.rules.len() {
            let rule = Some(&self.rules[index])
                .filter(|rule| !store.is_variable(rule.conclusion) && !facts.is_known(term));
            let Some(clause) = rule.and_then(|rule| Self::aimed(store, rule, term)) else {
                continue;
            };
            let grows = clause
                .hypotheses
                .iter()
                .any(|&hypothesis| self.size(store, hypothesis) >= self.size(store, term));
            let growth = self.pedigrees.get(term).backward_growth + u32::from(grows);
            if growth <= BACKWARD_GROWTH {
                let parts =
                    clause.hypotheses.iter().copied().filter(|&part| !facts.is_tracked(part));
                parts.for_each(|part| {
                    self.pedigrees.update(part, |pedigree| pedigree.backward_growth = growth)
                });
                self.queue(facts, Some(clause))?;
            }
        }
        Ok(())
    }

    fn is_cut_short(&self) -> bool {
        self.progress.is_cut || !self.progress.agenda.is_empty()
    }
}

impl Strategy for Closure {
    fn use_term(&mut self, facts: &mut Facts, store: &mut Store, term: Term) -> Result<(), Stop> {
        if facts.source(term) == Some(Source::Held) {
            let size = self.size(store, term);
            self.pedigrees.update(term, |pedigree| pedigree.largest_held = size);
            self.progress.earned += if self.progress.has_fed_back { 0 } else { BUDGET_PER_TERM };
        }
        if store.signature.is_mentioned(store.head(term)) || store.head(term).is_constructor() {
            self.known.insert_ground(store, term, term);
            for (clause, hypothesis) in self.subscribers.open_candidates(store, term) {
                self.join(facts, store, clause, hypothesis, term)?;
            }
        }
        Ok(())
    }

    fn resume(&mut self, facts: &mut Facts, store: &mut Store, clause: u32) -> Result<(), Stop> {
        self.pursue(facts, store, self.clauses.at(clause).clone())
    }

    fn expand(&mut self, facts: &mut Facts, store: &mut Store, term: Term) -> Result<(), Stop> {
        if !facts.is_known(term) {
            self.wanted.insert_ground(store, term, term);
            self.all_wanted.push(term);
            for schema in self.schemas.open_candidates(store, term) {
                self.aim(facts, store, &self.clauses.at(schema).clone(), term)?;
            }
        }
        Ok(())
    }

    fn advance(&mut self, facts: &mut Facts, store: &mut Store) -> Result<bool, Stop> {
        let has_budget = self.progress.spent < BUDGET + self.progress.earned;
        if !self.progress.is_started {
            self.start(facts, store)?;
        } else if let Some(&Reverse((level, clause))) = self.progress.agenda.peek()
            && (level <= FREE_LEVELS || has_budget)
        {
            self.progress.agenda.pop();
            self.take_up(facts, store, self.clauses.at(clause).clone())?;
        } else if let Some(&term) =
            self.all_wanted.get(self.progress.searched).filter(|_| self.is_cut_short())
        {
            self.progress.searched += 1;
            self.search_from(facts, store, term)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn doubt(&self) -> Option<Stop> {
        self.is_cut_short().then_some(Stop::Unsaturated(self.progress.furthest.1))
    }

    fn schemas(&self) -> Vec<Term> {
        self.all_schemas.to_vec()
    }
}

impl Backtrack for Closure {
    fn parts(&mut self, visit: &mut dyn FnMut(&mut dyn Undo)) {
        visit(&mut self.progress);
        visit(&mut self.clauses);
        visit(&mut self.seen);
        visit(&mut self.pedigrees);
        visit(&mut self.all_wanted);
        visit(&mut self.all_schemas);
        self.known.parts(visit);
        self.wanted.parts(visit);
        self.schemas.parts(visit);
        self.subscribers.parts(visit);
    }
}

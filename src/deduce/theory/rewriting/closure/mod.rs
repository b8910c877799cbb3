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
//! end, so whatever leaves the given problem goes through an [`agenda`] with a budget. Past that, the
//! rules are also run [`backward`], and there is no longer any no.

mod agenda;
mod backward;
mod clause;
mod index;
mod lineage;
mod schemas;
mod sizes;

use super::Strategy;
use super::facts::{Facts, Task};
use crate::deduce::theory::Reach;
use crate::deduce::trail::{Copied, Keyed, Trail, undo_fields};
use crate::kernel::{Bindings, Result, Stop, Store, Term, limits};
use agenda::{Agenda, NEAR};
use backward::Backward;
use clause::{Clause, Purpose, Terms};
use index::Index;
use lineage::{Cause, Lineage, Lineages};
pub use schemas::is_spent;
use sizes::Sizes;

/// The open symbols in a clause may exceed twice those of the largest rule by this many.
const GROWTH: usize = 150;

#[derive(Default)]
pub struct Closure {
    rules: Vec<Clause>,
    largest_clause: usize,
    is_started: Copied<bool>,
    agenda: Copied<Agenda>,
    lineages: Lineages,
    sizes: Sizes,
    backward: Backward,
    clauses: Trail<Clause>,
    /// The clauses that have been put off, each by whether it saturates, its conclusion and its hypotheses.
    seen: Keyed<(bool, Vec<Term>), ()>,
    known: Index<Term>,
    wanted: Index<Term>,
    schemas: Index<u32>,
    all_schemas: Trail<Term>,
    /// Clauses, each with the hypothesis that it is to be supplied with.
    subscribers: Index<(u32, Term)>,
}

impl Closure {
    fn start(&mut self, facts: &mut Facts, store: &mut Store) -> Result<()> {
        self.rules.clear();
        self.agenda.is_frugal =
            facts.reach == Reach::Contexts && store.signature.rewrites_constructors();
        for (rule, position) in store.signature.rewrites().zip(0..).collect::<Vec<_>>() {
            let size = self.sizes.whole(store, rule.left) + self.sizes.whole(store, rule.right);
            self.largest_clause = self.largest_clause.max(GROWTH + 2 * size as usize);
            let args = Terms::from_slice(store.args(rule.left));
            let normal_args =
                args.iter().map(|&arg| store.rewrite(arg)).collect::<Result<Terms, _>>()?;
            if store.signature.is_public_function(rule.head) && normal_args == args {
                let cause = Cause::of(store, rule, position);
                self.rules.push(Clause::new(store.rewrite(rule.right)?, rule.left, args, cause));
            }
        }
        for rule in self.rules.clone() {
            if !self.sets_aside(store, &rule)? {
                self.pursue(facts, store, rule)?;
            }
        }
        Ok(())
    }

    fn keep(&mut self, clause: Clause) -> Result<u32> {
        if self.clauses.len() >= limits::REWRITE_MATCHES {
            return Err(Stop::RewriteMatches);
        }
        Ok(self.clauses.push(clause))
    }

    fn put_off(&mut self, clause: Clause) -> Result<()> {
        let (level, kept) = (clause.lineage.level, self.keep(clause)?);
        self.agenda.push(level, kept);
        Ok(())
    }

    fn queue(&mut self, facts: &mut Facts, clause: Clause) -> Result<()> {
        self.keep(clause).map(|kept| facts.queue.push_back(Task::Continue(kept)))
    }

    fn charge(&mut self, clause: &Clause, work: usize) {
        if let Purpose::Backward { .. } = clause.purpose {
            self.backward.charge(work);
        }
        self.agenda.charge(clause.lineage.level, work);
    }

    fn open_size(&mut self, store: &Store, clause: &Clause) -> usize {
        let terms = clause.hypotheses.iter().chain([&clause.conclusion]);
        terms.map(|&term| self.sizes.open(store, term)).sum()
    }

    /// Charges for going once through all of a clause.
    fn charge_pass(&mut self, store: &Store, clause: &Clause) {
        let work = clause.steps.len() + self.open_size(store, clause) / 3;
        self.charge(clause, work);
    }

    /// The hypothesis to supply next. The more it says, the fewer terms fit it.
    fn select(&mut self, store: &Store, clause: &Clause) -> Option<Term> {
        let is_pattern = |&own: &Term| store.is_open(own) && !store.is_variable(own);
        let patterns = clause.hypotheses.iter().copied().filter(is_pattern);
        patterns.max_by_key(|&pattern| self.sizes.whole(store, pattern))
    }

    /// Supplies hypotheses until one has to wait.
    fn pursue(&mut self, facts: &mut Facts, store: &mut Store, mut clause: Clause) -> Result<()> {
        self.charge_pass(store, &clause);
        let conclusion = store.instantiate(clause.conclusion, &clause.bindings);
        while !facts.is_known(conclusion) && !clause.hypotheses.contains(&conclusion) {
            clause.hypotheses.retain(|hypothesis| !facts.is_known(*hypothesis));
            if let Some(&ground) = clause.hypotheses.iter().find(|&&own| !store.is_open(own)) {
                match clause.purpose {
                    Purpose::Backward { growth } => self.backward.seek(store, ground, growth),
                    Purpose::Forward if clause.lineage.level == 0 => {
                        self.backward.seek(store, ground, 0)
                    }
                    _ => 0,
                };
                let kept = self.keep(clause)?;
                facts.wait(store, ground, Task::Continue(kept));
                break;
            }
            let Some(selected) = self.select(store, &clause) else {
                return self.conclude(facts, store, clause, conclusion);
            };
            self.subscribe(facts, store, &clause, selected)?;
            if !facts.can_build(store, store.head(selected)) {
                break;
            }
            clause = clause.building(store, selected);
        }
        Ok(())
    }

    /// Supplies a hypothesis with each known term and each schema, now and from now on.
    fn subscribe(
        &mut self,
        facts: &mut Facts,
        store: &mut Store,
        clause: &Clause,
        hypothesis: Term,
    ) -> Result<()> {
        let kept = self.keep(clause.clone())?;
        self.subscribers.insert_open(store, hypothesis, (kept, hypothesis));
        for term in self.known.ground_candidates(store, hypothesis) {
            self.join(facts, store, kept, hypothesis, term)?;
        }
        for schema in self.schemas.open_candidates(store, hypothesis) {
            if clause.accepts(self.clauses.at(schema).lineage)
                && !is_spent(facts, store, self.clauses.at(schema).conclusion)
            {
                self.resolve(store, clause, hypothesis, schema)?;
            }
        }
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
    ) -> Result<()> {
        store.budget.poll()?;
        let (clause, own) = (self.clauses.at(clause), self.lineages.get(term).unwrap_or_default());
        let (mut bindings, lineage) = (Bindings::new(), clause.lineage.merged(own));
        let work = 1 + self.sizes.open(store, hypothesis) / 8;
        match clause.purpose {
            Purpose::Backward { .. } => self.backward.charge(work),
            _ => self.agenda.charge(lineage.level, work),
        }
        if clause.accepts(own)
            && store.matches(hypothesis, term, &mut bindings)
            && let Some(joined) = clause.bound(store, &bindings, Some(hypothesis))
        {
            let largest_input = joined.largest_input.max(self.sizes.whole(store, term));
            self.queue(facts, Clause { lineage, largest_input, ..joined })?;
        }
        Ok(())
    }

    /// Deals with a clause whose hypotheses are all variables.
    fn conclude(
        &mut self,
        facts: &mut Facts,
        store: &mut Store,
        mut clause: Clause,
        conclusion: Term,
    ) -> Result<()> {
        clause.fill_idle_variables(store, conclusion);
        if store.is_open(conclusion) {
            return self.put_off(clause);
        }
        let result = clause.result(store)?;
        if facts.is_known(result) {
            return Ok(());
        }
        let is_sought = self.backward.is_sought(result);
        let grows = is_sought || self.sizes.whole(store, result) > clause.largest_input;
        let lineage = clause.lineage;
        clause.lineage = if grows { lineage.grown(clause.cause) } else { lineage.outside() };
        if is_sought || clause.purpose == Purpose::Instance {
            self.perform(facts, store, &clause)
        } else {
            self.put_off(clause)
        }
    }

    fn perform(&mut self, facts: &mut Facts, store: &mut Store, clause: &Clause) -> Result<()> {
        for result in clause.perform(facts, store)? {
            self.lineages.mark(store, result, clause.lineage.outside());
        }
        Ok(())
    }

    /// Takes up a clause that was put off.
    fn take_up(&mut self, facts: &mut Facts, store: &mut Store, mut clause: Clause) -> Result<()> {
        self.charge_pass(store, &clause);
        if self.is_redundant(facts, store, &clause) {
            return Ok(());
        }
        if clause.hypotheses.iter().any(|&hypothesis| !store.is_variable(hypothesis)) {
            return self.pursue(facts, store, clause);
        }
        // It is of no use if its ground parts turn out to be derivable, so they are tried first.
        let result = clause.result(store)?;
        let mut parts = store.subterms([result], |part| store.is_open(part));
        parts.retain(|&part| !store.is_open(part) && !facts.is_known(part));
        if parts.into_iter().filter(|&part| facts.track(store, part)).count() > 0 {
            return self.put_off(clause);
        }
        // Rewriting may have taken variables out of the conclusion.
        clause.fill_idle_variables(store, result);
        if store.is_open(result) {
            return self.admit(facts, store, &clause);
        }
        if !facts.is_known(result) {
            self.agenda.note_progress(&clause);
            self.perform(facts, store, &clause)?;
        }
        Ok(())
    }

    /// Takes up the first clause of the agenda, or drops it. It says whether it could do either.
    fn work_on_agenda(&mut self, facts: &mut Facts, store: &mut Store) -> Result<bool> {
        let Some((level, clause)) = self.agenda.first() else { return Ok(false) };
        let clause = self.clauses.at(clause).clone();
        if self.agenda.can_afford(level) {
            self.agenda.pop();
            self.take_up(facts, store, clause)?;
        } else if self.is_redundant(facts, store, &clause) {
            // A later message can end a saturation that had used up its budget.
            self.agenda.pop();
        } else {
            return Ok(false);
        }
        Ok(true)
    }
}

impl Strategy for Closure {
    fn meet(&mut self, store: &Store, term: Term, is_wanted: bool) {
        self.agenda.given_terms += self.lineages.mark(store, term, Lineage::default());
        // Each sought term brings fuel, so the keys of derived ciphers count only within the budget.
        let level = self.lineages.level(term);
        if level == 0 || (is_wanted && self.agenda.overdraft(level) <= 1) {
            self.backward.seek_given(store, term);
        }
    }

    fn use_term(&mut self, facts: &mut Facts, store: &mut Store, term: Term) -> Result<()> {
        let (head, level) = (store.head(term), self.lineages.level(term));
        if !store.signature.is_mentioned(head) && !head.is_constructor() {
            return Ok(());
        }
        if level > 0 && !self.backward.is_sought(term) {
            // What follows from an instance of a schema follows from the schema.
            if self.is_instance(facts, store, term) {
                return Ok(());
            }
            // A term can be learned on the way to another, and so without the agenda's leave.
            if self.agenda.overdraft(level) > 1 {
                self.agenda.cut();
                return Ok(());
            }
        }
        self.known.insert_ground(store, term, term);
        for (clause, hypothesis) in self.subscribers.open_candidates(store, term) {
            self.join(facts, store, clause, hypothesis, term)?;
        }
        Ok(())
    }

    fn resume(&mut self, facts: &mut Facts, store: &mut Store, clause: u32) -> Result<()> {
        self.pursue(facts, store, self.clauses.at(clause).clone())
    }

    fn expand(&mut self, facts: &mut Facts, store: &mut Store, term: Term) -> Result<()> {
        if !facts.is_known(term) {
            self.wanted.insert_ground(store, term, term);
            for schema in self.schemas.open_candidates(store, term) {
                self.aim(facts, store, schema, term)?;
            }
        }
        Ok(())
    }

    fn advance(&mut self, facts: &mut Facts, store: &mut Store) -> Result<bool> {
        if !std::mem::replace(&mut *self.is_started, true) {
            return self.start(facts, store).map(|()| true);
        }
        // What the calculus makes of the terms found so far may make far work needless.
        if !facts.found.is_empty() && self.agenda.first().is_some_and(|(level, _)| level > NEAR) {
            return Ok(false);
        }
        Ok(self.work_on_agenda(facts, store)?
            || (self.agenda.unfinished().is_some() && self.search_backward(facts, store)?))
    }

    fn doubt(&self) -> Option<Stop> {
        self.agenda.unfinished().map(Stop::Unsaturated)
    }

    fn schemas(&self) -> Option<&Trail<Term>> {
        Some(&self.all_schemas)
    }
}

undo_fields!(Closure: is_started, agenda, clauses, seen, all_schemas, lineages, backward, known, wanted, schemas, subscribers);

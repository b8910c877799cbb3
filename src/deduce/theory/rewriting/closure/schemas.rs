//! Schemas: whether one is new, and all that follows when it is.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::Closure;
use super::agenda::TOO_LARGE;
use super::clause::{Bank, Clause, Purpose};
use crate::deduce::theory::Reach;
use crate::deduce::theory::rewriting::facts::Facts;
use crate::kernel::{Bindings, Result, Store, Substitution, Term};

/// The work of an instance that the problem did not ask for: the calculus then takes all of it in.
const OUTSIDE_INSTANCE: usize = 60;

/// One question to [`Closure::follows`].
struct Inquiry<'a> {
    given: &'a [Term],
    answers: FxHashMap<Term, bool>,
    /// The schemas that were tried.
    tries: usize,
}

/// Whether a schema has come to be built from its variables and known terms, and so gives no more.
pub fn is_spent(facts: &Facts, store: &Store, schema: Term) -> bool {
    let mut pending: SmallVec<[Term; 8]> = smallvec![schema];
    while let Some(part) = pending.pop() {
        if store.is_open(part) && facts.can_build(store, store.head(part)) {
            pending.extend_from_slice(store.args(part));
        } else if !store.is_variable(part) && !facts.is_known(part) {
            return false;
        }
    }
    true
}

impl Closure {
    /// Whether the conclusion is put together from the hypotheses and known terms, by functions and schemas.
    pub(super) fn is_redundant(
        &mut self,
        facts: &Facts,
        store: &mut Store,
        clause: &Clause,
    ) -> bool {
        let conclusion = store.instantiate(clause.conclusion, &clause.bindings);
        let mut inquiry =
            Inquiry { given: &clause.hypotheses, answers: Default::default(), tries: 0 };
        let follows = self.follows(facts, store, conclusion, &mut inquiry);
        let work = inquiry.tries * (1 + self.sizes.open(store, conclusion) / 16) / 8;
        self.charge(clause, work);
        follows
    }

    fn follows(&self, facts: &Facts, store: &Store, term: Term, inquiry: &mut Inquiry) -> bool {
        if inquiry.given.contains(&term) || facts.is_known(term) {
            return true;
        }
        if !store.is_open(term) || store.is_variable(term) {
            return false;
        }
        if let Some(&follows) = inquiry.answers.get(&term) {
            return follows;
        }
        let follows = (facts.can_build(store, store.head(term))
            && store.args(term).iter().all(|&arg| self.follows(facts, store, arg, inquiry)))
            || self.schemas.open_candidates(store, term).into_iter().any(|schema| {
                inquiry.tries += 1;
                self.values(store, schema, term).is_some_and(|values| {
                    values.iter().all(|&(_, value)| self.follows(facts, store, value, inquiry))
                })
            });
        inquiry.answers.insert(term, follows);
        follows
    }

    /// The values under which a schema gives `term`.
    fn values(&self, store: &Store, schema: u32, term: Term) -> Option<Bindings> {
        let mut values = Bindings::new();
        store.matches(self.clauses.at(schema).conclusion, term, &mut values).then_some(values)
    }

    /// Whether a schema gives `term` from known terms.
    pub(super) fn is_instance(&mut self, facts: &Facts, store: &Store, term: Term) -> bool {
        let schemas = self.schemas.open_candidates(store, term);
        self.agenda.charge(self.lineages.level(term), schemas.len() / 8);
        let mut ways = schemas.into_iter().filter_map(|schema| self.values(store, schema, term));
        ways.any(|values| values.iter().all(|&(_, value)| facts.is_known(value)))
    }

    /// Supplies a hypothesis with an instance of a schema.
    pub(super) fn resolve(
        &mut self,
        store: &mut Store,
        clause: &Clause,
        hypothesis: Term,
        schema: u32,
    ) -> Result<()> {
        store.budget.poll()?;
        let schema = self.clauses.at(schema);
        let sizes = [hypothesis, schema.conclusion].map(|term| self.sizes.open(store, term));
        let work = 1 + sizes[0].min(sizes[1]) / 4;
        self.agenda.charge(clause.lineage.level.max(schema.lineage.level), work);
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
    ) -> Result<()> {
        self.charge_pass(store, clause);
        let Some(instance) = clause.instance(store, unifier)? else { return Ok(()) };
        if self.sets_aside(store, &instance)? {
            return Ok(());
        }
        let (instance, count) = (instance.renamed(store, Bank::Working)?, self.seen.values.len());
        let terms = [&[instance.conclusion][..], &instance.hypotheses].concat();
        let key = (instance.purpose == Purpose::Forward, terms);
        if self.seen.index(key) as usize == count { self.put_off(instance) } else { Ok(()) }
    }

    /// Sets a clause aside if it is too large. It stands in the way of a no until it is redundant.
    pub(super) fn sets_aside(&mut self, store: &Store, clause: &Clause) -> Result<bool> {
        let size = self.open_size(store, clause);
        if size <= self.largest_clause {
            return Ok(false);
        }
        self.agenda.note_progress(clause);
        if size > 2 * self.largest_clause {
            self.agenda.cut();
        } else {
            let kept = self.keep(clause.clone())?;
            self.agenda.push(TOO_LARGE, kept);
        }
        Ok(true)
    }

    /// Makes a schema of a clause whose hypotheses are the variables of its conclusion, if it is new.
    pub(super) fn admit(
        &mut self,
        facts: &mut Facts,
        store: &mut Store,
        clause: &Clause,
    ) -> Result<()> {
        let Some(schema) = clause.instance(store, Substitution::default())? else { return Ok(()) };
        if self.sets_aside(store, &schema)? || self.is_redundant(facts, store, &schema) {
            return Ok(());
        }
        let schema = Clause { purpose: Purpose::Forward, ..schema.renamed(store, Bank::Schemas)? };
        self.agenda.note_progress(&schema);
        let (conclusion, kept) = (schema.conclusion, self.keep(schema.clone())?);
        self.schemas.insert_open(store, conclusion, kept);
        self.all_schemas.push(conclusion);
        for term in self.wanted.ground_candidates(store, conclusion) {
            self.aim(facts, store, kept, term)?;
        }
        for (clause, hypothesis) in self.subscribers.open_candidates(store, conclusion) {
            let clause = self.clauses.at(clause).clone();
            if clause.accepts(schema.lineage) {
                self.resolve(store, &clause, hypothesis, kept)?;
            }
        }
        if facts.reach == Reach::Detours {
            for (opening, principal) in schema.openings(store) {
                self.resolve(store, &opening, principal, kept)?;
            }
        }
        // Some instances of the schema are not normal, and their normal forms are derivable too.
        let narrowed = Clause { lineage: schema.lineage.grown(schema.cause), ..schema };
        for part in store.subterms([conclusion], |part| store.is_open(part)) {
            for rule in store.signature.rewrites_for(store.head(part)).to_vec() {
                if let Some(unifier) = Substitution::unifier(store, part, rule.left) {
                    self.put_off_instance(store, &narrowed, unifier)?;
                }
            }
        }
        Ok(())
    }

    /// Tries a schema on a wanted term.
    pub(super) fn aim(
        &mut self,
        facts: &mut Facts,
        store: &mut Store,
        schema: u32,
        term: Term,
    ) -> Result<()> {
        store.budget.poll()?;
        if facts.is_known(term) {
            return Ok(());
        }
        let (schema, term_level) = (self.clauses.at(schema), self.lineages.level(term));
        // One instance can bring a cipher whose key calls for a larger instance, and so on for ever.
        if self.agenda.overdraft(term_level) > 1 {
            self.agenda.note_progress(schema);
            self.agenda.cut();
            return Ok(());
        }
        let (level, mut work) =
            (schema.lineage.level.max(term_level), self.sizes.open(store, schema.conclusion) / 8);
        if let Some(clause) = schema.aimed(store, term) {
            work += clause.steps.len() + if term_level > 0 { OUTSIDE_INSTANCE } else { 0 };
            self.queue(facts, Clause { purpose: Purpose::Instance, ..clause })?;
        }
        self.agenda.charge(level, work);
        Ok(())
    }
}

//! Users' functions under convergent rewrite rules.
//!
//! The known ground terms are kept in [`facts`]. Subterm rules add to them in the way of [`anchored`],
//! which always ends. Any others need the conditional facts of [`closure`], which may not.

mod anchored;
mod closure;
mod facts;

pub use anchored::{anchors, is_bound};

use super::nesting::{Step, nest};
use super::{IsSpent, Reach, Solver, Supply, Theories};
use crate::deduce::trail::{Trail, Undo, undo_fields};
use crate::kernel::refutation::Growth;
use crate::kernel::{Context, Result, Stop, Store, Term, Theory};
use facts::{Facts, Source, Task};

/// A way to draw the consequences of known terms.
trait Strategy: Undo {
    /// Takes note of a term that the calculus holds or wants.
    fn meet(&mut self, _store: &Store, _term: Term, _is_wanted: bool) {}

    fn use_term(&mut self, facts: &mut Facts, store: &mut Store, term: Term) -> Result<()>;

    /// Goes on with work that waited on a term.
    fn resume(&mut self, facts: &mut Facts, store: &mut Store, work: u32) -> Result<()>;

    /// Looks for ways to a wanted term, other than to build it.
    fn expand(&mut self, _facts: &mut Facts, _store: &mut Store, _term: Term) -> Result<()> {
        Ok(())
    }

    /// Does some of the work that is left until there is no other, and says whether there was any.
    fn advance(&mut self, _facts: &mut Facts, _store: &mut Store) -> Result<bool> {
        Ok(false)
    }

    fn doubt(&self) -> Option<Stop> {
        None
    }

    fn schemas(&self) -> Option<&Trail<Term>> {
        None
    }
}

pub struct Rewriting {
    pub(super) facts: Facts,
    strategy: Box<dyn Strategy>,
    /// If it is to report only some terms: those, in order.
    confines: Option<Vec<Term>>,
}

impl Theories {
    /// Solvers under which the rules give only `subterms`, which are in order: what `gs` may add to Γ.
    pub fn confined(store: &Store, subterms: Vec<Term>) -> Self {
        let mut theories = Self::new(store, Reach::Contexts);
        let solver =
            Rewriting { confines: Some(subterms), ..Rewriting::new(store, Reach::Contexts) };
        let slot = theories.slot(Theory::Rewriting);
        theories.solvers[slot].1 = Box::new(solver);
        theories
    }
}

/// Whether no rule has a constructor, and each gives a subterm or what anyone can build.
fn has_only_subterm_rules(store: &Store) -> bool {
    let has_public_head = |&part: &Term| store.signature.is_public_function(store.head(part));
    let is_public = |term| store.subterms([term], |_| true).iter().all(has_public_head);
    !store.signature.rewrites_constructors()
        && store.signature.rewrites().all(|rule| rule.is_subterm || is_public(rule.right))
}

impl Rewriting {
    pub fn new(store: &Store, reach: Reach) -> Self {
        let is_simple = has_only_subterm_rules(store);
        let strategy: Box<dyn Strategy> = if is_simple {
            Box::new(anchored::Anchored::new(store))
        } else {
            Box::new(closure::Closure::default())
        };
        Self { facts: Facts::new(reach, !is_simple), strategy, confines: None }
    }

    /// Patterns that are derivable whenever the values of their variables are.
    pub fn schemas(&self, store: &Store) -> Vec<Term> {
        self.unspent(store, self.strategy.schemas().map_or(&[], |all| all))
    }

    /// The ground terms that it knows and did not merely build, the held ones too.
    pub fn ground_facts(&self) -> &[Term] {
        &self.facts.unbuilt
    }

    fn unspent(&self, store: &Store, schemas: &[Term]) -> Vec<Term> {
        let is_unspent = |&schema: &Term| !closure::is_spent(&self.facts, store, schema);
        schemas.iter().copied().filter(is_unspent).collect()
    }
}

impl Solver for Rewriting {
    fn hold(&mut self, store: &Store, term: Term) {
        self.strategy.meet(store, term, false);
        self.facts.learn(store, term, Source::Held);
    }

    fn watch(&mut self, store: &Store, term: Term) {
        if self.confines.as_ref().is_none_or(|terms| terms.binary_search(&term).is_ok()) {
            self.strategy.meet(store, term, true);
            self.facts.watch(store, term);
        }
    }

    fn settle(&mut self, store: &mut Store, found: &mut Vec<Term>) -> Result<()> {
        let Self { facts, strategy, .. } = self;
        loop {
            store.budget.poll()?;
            match facts.queue.pop_front() {
                Some(Task::Use(term)) => strategy.use_term(facts, store, term)?,
                Some(Task::Build(term)) => facts.build(store, term),
                Some(Task::Expand(term)) => strategy.expand(facts, store, term)?,
                Some(Task::Continue(work)) => strategy.resume(facts, store, work)?,
                None if strategy.advance(facts, store)? => {}
                None => break,
            }
        }
        found.append(&mut facts.found);
        Ok(())
    }

    fn witness(&self, store: &mut Store, root: Term, supply: &mut Supply) -> Result<Context> {
        nest(store, Theory::Rewriting, root, supply, &|store, term, _| {
            Ok(match self.facts.source(term) {
                Some(Source::Applied(redex))
                    if store.signature.can_apply(Theory::Rewriting, store.head(redex)) =>
                {
                    Step::Apply(redex)
                }
                _ => Step::Held,
            })
        })
    }

    fn doubt(&self, _is_known: &dyn Fn(Term) -> bool) -> Option<Stop> {
        self.strategy.doubt()
    }

    fn add_news(&self, store: &Store, _is_spent: IsSpent, growth: &mut Growth) -> bool {
        growth.held.extend_from_slice(self.facts.unbuilt.recent());
        growth.schemas = self.unspent(store, self.strategy.schemas().map_or(&[], Trail::recent));
        true
    }
}

undo_fields!(Rewriting: facts, strategy);

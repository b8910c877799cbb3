//! Users' functions under subterm-convergent rules, decided by saturating the subterms.
//!
//! A rule gives something new only when its right side lies inside a held term, the *anchor*,
//! and the intruder supplies the rest of the left side: by building it, or from other held terms.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::nesting::{Step, nest};
use super::{Solver, Supply};
use crate::interrupt;
use crate::limits::{self, Stop};
use crate::term::{Bindings, Context, RewriteRule, Store, Symbol, Term, Theory};
use crate::trail::{Backtrack, Head, Keyed, Lists, Marks, Trail, Undo};

type Patterns = SmallVec<[Term; 4]>;

/// A place on the way from the root of a left side to its right side, and what lies beside that way.
#[derive(Clone)]
pub struct Anchor {
    pub rule: RewriteRule,
    pub pattern: Term,
    pub beside: Patterns,
}

/// The anchors of a rule. One occurrence of the right side is enough: if the intruder supplied any
/// of them, the rule gave nothing new.
pub fn anchors(store: &Store, rule: RewriteRule) -> Vec<Anchor> {
    let mut found = Vec::new();
    let (mut pattern, mut beside) = (rule.left, Patterns::new());
    while let Some(way) =
        store.args(pattern).iter().position(|&arg| store.contains(arg, rule.right))
    {
        let args = store.args(pattern);
        beside.extend(args[..way].iter().chain(&args[way + 1..]).copied());
        pattern = args[way];
        if pattern != rule.right {
            found.push(Anchor { rule, pattern, beside: beside.clone() });
        }
    }
    found
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    Held,
    /// The head of this term applied to its arguments: the term itself, or a redex that gives it.
    Applied(Term),
}

#[derive(Clone, Copy, Default)]
struct Fact {
    source: Option<Source>,
    is_tracked: bool,
    is_watched: bool,
    waiting: Head,
}

#[derive(Clone, Copy)]
enum Task {
    /// Draw the consequences of a term that is now known.
    Use(Term),
    /// See whether all the arguments of a term are known.
    Build(Term),
    Continue(u32),
}

/// A left side that is matched in part.
#[derive(Clone)]
struct Attempt {
    rule: RewriteRule,
    anchor: Term,
    result: Term,
    bindings: Bindings,
    /// The patterns still to supply.
    missing: Patterns,
}

/// A head symbol, and perhaps one argument at its position.
type Shape = (Symbol, Option<(usize, Term)>);

#[derive(Clone, Copy, Default)]
struct Bucket {
    terms: Head,
    /// Attempts whose last missing pattern has this shape.
    attempts: Head,
}

pub struct Rewriting {
    anchors: FxHashMap<Symbol, Vec<Anchor>>,
    /// The symbols that may have to be looked up by shape.
    joined: FxHashSet<Symbol>,
    facts: Marks<Fact>,
    tasks: Lists<Task>,
    attempts: Trail<Attempt>,
    buckets: Keyed<Shape, Bucket>,
    bucket_terms: Lists<Term>,
    bucket_attempts: Lists<u32>,
    queue: VecDeque<Task>,
    found: Vec<Term>,
}

impl Rewriting {
    pub fn new(store: &Store) -> Self {
        let (mut by_head, mut joined) = (FxHashMap::<_, Vec<_>>::default(), FxHashSet::default());
        for anchor in store.signature.rewrites().flat_map(|rule| anchors(store, rule)) {
            let beside = store.subterms(anchor.beside.iter().copied(), |_| true);
            if beside.iter().any(|&p| store.is_variable(p) && !store.contains(anchor.pattern, p)) {
                joined.extend(beside.iter().map(|&pattern| store.head(pattern)));
            }
            by_head.entry(store.head(anchor.pattern)).or_default().push(anchor);
        }
        Self {
            anchors: by_head,
            joined,
            facts: Marks::default(),
            tasks: Lists::default(),
            attempts: Trail::default(),
            buckets: Keyed::default(),
            bucket_terms: Lists::default(),
            bucket_attempts: Lists::default(),
            queue: VecDeque::new(),
            found: Vec::new(),
        }
    }

    fn is_known(&self, term: Term) -> bool {
        self.facts.get(term).source.is_some()
    }

    fn learn(&mut self, term: Term, source: Source) {
        let fact = self.facts.get(term);
        if fact.source.is_some() {
            return;
        }
        self.facts.set(term, Fact { source: Some(source), ..fact });
        self.queue.extend(self.tasks.list(fact.waiting));
        // A term that was built holds nothing that its parts do not.
        if source != Source::Applied(term) {
            self.queue.push_back(Task::Use(term));
        }
        if fact.is_watched && source != Source::Held {
            self.found.push(term);
        }
    }

    /// Sees to it that `term` is learned if it can be built.
    fn track(&mut self, store: &Store, term: Term) {
        if store.theory(term) == Some(Theory::Rewriting) && !self.facts.get(term).is_tracked {
            self.facts.update(term, |fact| fact.is_tracked = true);
            self.queue.push_back(Task::Build(term));
        }
    }

    fn wait(&mut self, store: &Store, term: Term, task: Task) {
        self.track(store, term);
        self.facts.update(term, |fact| self.tasks.prepend(task, &mut fact.waiting));
    }

    fn keep(&mut self, attempt: Attempt) -> Result<u32, Stop> {
        if self.attempts.len() >= limits::REWRITE_MATCHES {
            return Err(Stop::RewriteMatches);
        }
        Ok(self.attempts.push(attempt))
    }

    fn use_term(&mut self, store: &mut Store, term: Term) -> Result<(), Stop> {
        let head = store.head(term);
        for index in 0..self.anchors.get(&head).map_or(0, Vec::len) {
            let Anchor { rule, pattern, beside } = &self.anchors[&head][index];
            let mut bindings = Bindings::new();
            if store.matches(*pattern, term, &mut bindings) {
                let result = store.instantiate(rule.right, &bindings);
                let missing = beside.clone();
                self.pursue(
                    store,
                    Attempt { rule: *rule, anchor: term, result, bindings, missing },
                )?;
            }
        }
        if self.joined.contains(&head) {
            let arguments = store.args(term).iter().copied().enumerate().map(Some);
            for argument in arguments.chain([None]).collect::<Vec<_>>() {
                let index = self.buckets.index((head, argument));
                let bucket = self.buckets.values.edit(index);
                self.bucket_terms.prepend(term, &mut bucket.terms);
                let mut attempts = bucket.attempts;
                while let Some(attempt) = self.bucket_attempts.advance(&mut attempts) {
                    self.join(store, attempt, term)?;
                }
            }
        }
        Ok(())
    }

    /// Supplies the last missing pattern of an attempt with a known term.
    fn join(&mut self, store: &Store, attempt: u32, term: Term) -> Result<(), Stop> {
        interrupt::poll()?;
        let mut attempt = self.attempts.at(attempt).clone();
        if !self.is_known(attempt.result)
            && let Some(pattern) = attempt.missing.pop()
            && store.matches(pattern, term, &mut attempt.bindings)
        {
            let kept = self.keep(attempt)?;
            self.queue.push_back(Task::Continue(kept));
        }
        Ok(())
    }

    fn pursue(&mut self, store: &mut Store, mut attempt: Attempt) -> Result<(), Stop> {
        while !self.is_known(attempt.result) {
            let Attempt { missing, bindings, anchor, .. } = &mut attempt;
            if let Some(at) = missing.iter().position(|&pattern| is_bound(store, pattern, bindings))
            {
                let needed = store.instantiate(missing.swap_remove(at), bindings);
                if !self.is_known(needed) {
                    let kept = self.keep(attempt)?;
                    self.wait(store, needed, Task::Continue(kept));
                    break;
                }
            } else if let Some(at) = missing.iter().position(|&pattern| !store.is_variable(pattern))
            {
                // The pattern is either matched by a known term, or built from its arguments.
                let pattern = missing.swap_remove(at);
                let mut matching = attempt.clone();
                matching.missing.push(pattern);
                self.subscribe(store, pattern, matching)?;
                attempt.missing.extend_from_slice(store.args(pattern));
            } else {
                // Any known term will do for a variable that nothing constrains.
                bindings.extend(missing.iter().map(|&variable| (variable, *anchor)));
                let args: Patterns = store.args(attempt.rule.left).into();
                args.into_iter().for_each(|arg| self.build_instance(store, arg, &attempt.bindings));
                let redex = store.instantiate(attempt.rule.left, &attempt.bindings);
                self.learn(attempt.result, Source::Applied(redex));
            }
        }
        Ok(())
    }

    fn subscribe(
        &mut self,
        store: &mut Store,
        pattern: Term,
        attempt: Attempt,
    ) -> Result<(), Stop> {
        let args: Patterns = store.args(pattern).into();
        let bound = args.iter().position(|&arg| is_bound(store, arg, &attempt.bindings));
        let argument = bound.map(|at| (at, store.instantiate(args[at], &attempt.bindings)));
        let kept = self.keep(attempt)?;
        let index = self.buckets.index((store.head(pattern), argument));
        let bucket = self.buckets.values.edit(index);
        self.bucket_attempts.prepend(kept, &mut bucket.attempts);
        let mut terms = bucket.terms;
        while !self.is_known(self.attempts.at(kept).result)
            && let Some(term) = self.bucket_terms.advance(&mut terms)
        {
            self.join(store, kept, term)?;
        }
        Ok(())
    }

    /// Learns the parts of a left side that the intruder builds.
    fn build_instance(&mut self, store: &mut Store, pattern: Term, bindings: &Bindings) {
        let instance = store.instantiate(pattern, bindings);
        if !self.is_known(instance) {
            let args: Patterns = store.args(pattern).into();
            args.into_iter().for_each(|arg| self.build_instance(store, arg, bindings));
            self.learn(instance, Source::Applied(instance));
        }
    }
}

fn is_bound(store: &Store, pattern: Term, bindings: &Bindings) -> bool {
    if store.is_variable(pattern) {
        return bindings.iter().any(|&(variable, _)| variable == pattern);
    }
    store.args(pattern).iter().all(|&arg| is_bound(store, arg, bindings))
}

impl Solver for Rewriting {
    fn hold(&mut self, _store: &Store, term: Term) {
        self.learn(term, Source::Held);
    }

    fn watch(&mut self, store: &Store, term: Term) {
        self.facts.update(term, |fact| fact.is_watched = true);
        if self.is_known(term) { self.found.push(term) } else { self.track(store, term) }
    }

    fn settle(&mut self, store: &mut Store, found: &mut Vec<Term>) -> Result<(), Stop> {
        while let Some(task) = self.queue.pop_front() {
            interrupt::poll()?;
            match task {
                Task::Use(term) => self.use_term(store, term)?,
                Task::Build(term) if self.is_known(term) => {}
                Task::Build(term) => {
                    match store.args(term).iter().find(|&&arg| !self.is_known(arg)) {
                        Some(&arg) => self.wait(store, arg, task),
                        None => self.learn(term, Source::Applied(term)),
                    }
                }
                Task::Continue(attempt) => self.pursue(store, self.attempts.at(attempt).clone())?,
            }
        }
        found.append(&mut self.found);
        Ok(())
    }

    fn witness(&self, store: &mut Store, root: Term, supply: &mut Supply) -> Result<Context, Stop> {
        nest(store, Theory::Rewriting, root, supply, &|_, term, _| {
            Ok(match self.facts.get(term).source {
                Some(Source::Applied(redex)) => Step::Apply(redex),
                _ => Step::Held,
            })
        })
    }
}

impl Backtrack for Rewriting {
    fn parts(&mut self, visit: &mut dyn FnMut(&mut dyn Undo)) {
        visit(&mut self.facts);
        visit(&mut self.tasks);
        visit(&mut self.attempts);
        visit(&mut self.buckets);
        visit(&mut self.bucket_terms);
        visit(&mut self.bucket_attempts);
    }
}

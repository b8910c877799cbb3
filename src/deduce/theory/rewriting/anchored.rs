//! Subterm rules, decided by saturating the subterms (Abadi and Cortier, 2006).
//!
//! A rule gives something new only when its right side lies inside a known term, the *anchor*,
//! and the intruder supplies the rest of the left side: by building it, or from other known terms.
//! For `adec(aenc(?m, pk(?k)), ?k) -> ?m`, the anchor `aenc(s, pk(b))` starts an attempt that waits on `b`.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Strategy;
use super::facts::{Facts, Source, Task};
use crate::deduce::trail::{Head, Keyed, Lists, Trail, undo_fields};
use crate::kernel::{Bindings, Result, RewriteRule, Stop, Store, Symbol, Term, limits};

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
    while store.signature.is_public_function(store.head(pattern))
        && let Some(way) =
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

#[derive(Default)]
pub struct Anchored {
    anchors: FxHashMap<Symbol, Vec<Anchor>>,
    /// The symbols that may have to be looked up by shape.
    joined: FxHashSet<Symbol>,
    attempts: Trail<Attempt>,
    buckets: Keyed<Shape, Bucket>,
    bucket_terms: Lists<Term>,
    bucket_attempts: Lists<u32>,
}

impl Anchored {
    pub fn new(store: &Store) -> Self {
        let (mut by_head, mut joined) = (FxHashMap::<_, Vec<_>>::default(), FxHashSet::default());
        for anchor in store.signature.rewrites().flat_map(|rule| anchors(store, rule)) {
            let beside = store.subterms(anchor.beside.iter().copied(), |_| true);
            if beside.iter().any(|&p| store.is_variable(p) && !store.contains(anchor.pattern, p)) {
                joined.extend(beside.iter().map(|&pattern| store.head(pattern)));
            }
            by_head.entry(store.head(anchor.pattern)).or_default().push(anchor);
        }
        Self { anchors: by_head, joined, ..Self::default() }
    }

    fn keep(&mut self, attempt: Attempt) -> Result<u32> {
        if self.attempts.len() >= limits::REWRITE_MATCHES {
            return Err(Stop::RewriteMatches);
        }
        Ok(self.attempts.push(attempt))
    }

    /// Supplies the last missing pattern of an attempt with a known term.
    fn join(&mut self, facts: &mut Facts, store: &Store, attempt: u32, term: Term) -> Result<()> {
        store.budget.poll()?;
        let mut attempt = self.attempts.at(attempt).clone();
        if !facts.is_known(attempt.result)
            && let Some(pattern) = attempt.missing.pop()
            && store.matches(pattern, term, &mut attempt.bindings)
        {
            let kept = self.keep(attempt)?;
            facts.queue.push_back(Task::Continue(kept));
        }
        Ok(())
    }

    fn pursue(&mut self, facts: &mut Facts, store: &mut Store, mut attempt: Attempt) -> Result<()> {
        while !facts.is_known(attempt.result) {
            let Attempt { missing, bindings, anchor, .. } = &mut attempt;
            if let Some(at) = missing.iter().position(|&pattern| is_bound(store, pattern, bindings))
            {
                let needed = store.instantiate(missing.swap_remove(at), bindings);
                if !facts.is_known(needed) {
                    let kept = self.keep(attempt)?;
                    facts.wait(store, needed, Task::Continue(kept));
                    break;
                }
            } else if let Some(at) = missing.iter().position(|&pattern| !store.is_variable(pattern))
            {
                // The pattern is either matched by a known term, or built from its arguments.
                let pattern = missing.swap_remove(at);
                let mut matching = attempt.clone();
                matching.missing.push(pattern);
                self.subscribe(facts, store, pattern, matching)?;
                if !store.signature.is_public_function(store.head(pattern)) {
                    break;
                }
                attempt.missing.extend_from_slice(store.args(pattern));
            } else {
                // Any known term will do for a variable that nothing constrains.
                bindings.extend(missing.iter().map(|&variable| (variable, *anchor)));
                let args: Patterns = store.args(attempt.rule.left).into();
                args.into_iter()
                    .for_each(|arg| build_instance(facts, store, arg, &attempt.bindings));
                let redex = store.instantiate(attempt.rule.left, &attempt.bindings);
                facts.learn(store, attempt.result, Source::Applied(redex));
            }
        }
        Ok(())
    }

    fn subscribe(
        &mut self,
        facts: &mut Facts,
        store: &mut Store,
        pattern: Term,
        attempt: Attempt,
    ) -> Result<()> {
        let args: Patterns = store.args(pattern).into();
        let bound = args.iter().position(|&arg| is_bound(store, arg, &attempt.bindings));
        let argument = bound.map(|at| (at, store.instantiate(args[at], &attempt.bindings)));
        let kept = self.keep(attempt)?;
        let bucket = self.buckets.entry((store.head(pattern), argument));
        self.bucket_attempts.prepend(kept, &mut bucket.attempts);
        let mut terms = bucket.terms;
        while !facts.is_known(self.attempts.at(kept).result)
            && let Some(term) = self.bucket_terms.advance(&mut terms)
        {
            self.join(facts, store, kept, term)?;
        }
        Ok(())
    }
}

/// Learns the parts of a left side that the intruder builds.
fn build_instance(facts: &mut Facts, store: &mut Store, pattern: Term, bindings: &Bindings) {
    let instance = store.instantiate(pattern, bindings);
    if !facts.is_known(instance) {
        let args: Patterns = store.args(pattern).into();
        args.into_iter().for_each(|arg| build_instance(facts, store, arg, bindings));
        facts.learn(store, instance, Source::Applied(instance));
    }
}

/// Whether each variable of `pattern` has a value.
pub fn is_bound(store: &Store, pattern: Term, bindings: &Bindings) -> bool {
    if store.is_variable(pattern) {
        return bindings.iter().any(|&(variable, _)| variable == pattern);
    }
    store.args(pattern).iter().all(|&arg| is_bound(store, arg, bindings))
}

impl Strategy for Anchored {
    fn use_term(&mut self, facts: &mut Facts, store: &mut Store, term: Term) -> Result<()> {
        let head = store.head(term);
        for index in 0..self.anchors.get(&head).map_or(0, Vec::len) {
            let Anchor { rule, pattern, beside } = &self.anchors[&head][index];
            let mut bindings = Bindings::new();
            if store.matches(*pattern, term, &mut bindings) {
                let result = store.instantiate(rule.right, &bindings);
                let (rule, anchor, missing) = (*rule, term, beside.clone());
                self.pursue(facts, store, Attempt { rule, anchor, result, bindings, missing })?;
            }
        }
        if self.joined.contains(&head) {
            let arguments = store.args(term).iter().copied().enumerate().map(Some);
            for argument in arguments.chain([None]).collect::<Vec<_>>() {
                let bucket = self.buckets.entry((head, argument));
                self.bucket_terms.prepend(term, &mut bucket.terms);
                let mut attempts = bucket.attempts;
                while let Some(attempt) = self.bucket_attempts.advance(&mut attempts) {
                    self.join(facts, store, attempt, term)?;
                }
            }
        }
        Ok(())
    }

    fn resume(&mut self, facts: &mut Facts, store: &mut Store, attempt: u32) -> Result<()> {
        self.pursue(facts, store, self.attempts.at(attempt).clone())
    }
}

undo_fields!(Anchored: attempts, buckets, bucket_terms, bucket_attempts);

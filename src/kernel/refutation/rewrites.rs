//! The check that no rewrite rule leads out of the set, and that no instance of a schema does.
//!
//! A [`Case`] claims that the normal form of its conclusion is inside whenever its hypotheses are normal
//! and inside. A hypothesis can be inside in three ways: it is held, built, or an instance of a schema.
//! Each gives a case whose hypotheses stand for smaller terms, so by induction a case that comes up
//! again needs no second look. A case is closed by a hypothesis that is outside, or when its conclusion
//! is put together from what is inside. Putting together may rewrite once more, but only a reduct of
//! the term that the first case was about, and the rules terminate.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::journal::Journal;
use super::revise::{Lack, Use};
use super::schemas::Schemas;
use super::{Adviser, ClosedSet, Flaw, Result, openings, require};
use crate::kernel::limits::{self, Stop};
use crate::kernel::term::{Bindings, Images, RewriteRule, Store, Substitution, Symbol, Term};

/// The most symbols above the variables of a pattern, as a tree. That bounds all recursion here.
const PATTERN_SYMBOLS: usize = 2_500;
/// The symbols that the cases which schemas bring may have in all: to start with, and for each held term.
const SCHEMA_SYMBOLS: usize = 5_000_000;
const SCHEMA_SYMBOLS_PER_TERM: usize = 500;

type Terms = SmallVec<[Term; 4]>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Case {
    conclusion: Term,
    hypotheses: Terms,
}

/// A head, and perhaps one argument at its position.
type Shape = (Symbol, Option<(u32, Term)>);

#[derive(Default)]
struct Bucket {
    held: SmallVec<[Term; 2]>,
    /// Cases, each with one more hypothesis that has this shape.
    cases: Vec<(Rc<Case>, Term)>,
}

#[derive(Default)]
pub(super) struct Rewrites {
    pub schemas: Schemas,
    /// Whether there are schemas, or the rules are of a kind that may call for some later.
    pub takes_schemas: bool,
    rules: Vec<RewriteRule>,
    /// The cases that a further schema would give more of, by the head of their extra hypothesis.
    splits: FxHashMap<Symbol, Vec<(Rc<Case>, Term)>>,
    buckets: FxHashMap<Shape, Bucket>,
    seen: FxHashSet<Rc<Case>>,
    pending: Vec<Case>,
    /// Cases whose extra hypothesis may be the held term that comes last.
    joins: Vec<(Rc<Case>, Term, Term)>,
    pub allowance: usize,
}

/// The number of symbols in a pattern, with each ground part as one.
fn size(store: &Store, pattern: Term) -> Result<usize> {
    let (mut pending, mut size) = (Terms::from_slice(&[pattern]), 0);
    while let Some(term) = pending.pop() {
        size += 1;
        if store.is_open(term) {
            let is_plain = !store.is_sum(term) && store.head(term) != Symbol::POWER;
            require(is_plain, Flaw::Malformed("a schema has a variable in a sum or a power"))?;
            pending.extend_from_slice(store.args(term));
        }
        require(size <= PATTERN_SYMBOLS, Flaw::Endless)?;
    }
    Ok(size)
}

impl Case {
    /// The same over numbered variables of a family that no user can type.
    fn renamed(&self, store: &mut Store, family: char) -> Self {
        let variables = store.variables(&[&[self.conclusion][..], &self.hypotheses].concat());
        let numbered = |(at, variable)| (variable, store.variable(&format!("#{family}{at}")));
        let names: Bindings = variables.into_iter().enumerate().map(numbered).collect();
        let mut renamed = |&term: &Term| store.instantiate(term, &names);
        let conclusion = renamed(&self.conclusion);
        Self { conclusion, hypotheses: self.hypotheses.iter().map(renamed).collect() }
    }

    /// The case under `values`, with `more` hypotheses. There is none if a hypothesis is not normal.
    fn instance(
        &self,
        store: &mut Store,
        values: &Substitution,
        more: &[Term],
    ) -> Result<Option<Self>, Stop> {
        let (mut images, mut hypotheses) = (Images::default(), Terms::new());
        for &hypothesis in self.hypotheses.iter().chain(more) {
            let normal = values.normal(store, hypothesis, &mut images)?;
            if normal != values.apply(store, hypothesis)? {
                return Ok(None);
            }
            hypotheses.extend((!hypotheses.contains(&normal)).then_some(normal));
        }
        let conclusion = values.normal(store, self.conclusion, &mut images)?;
        Ok(Some(Self { conclusion, hypotheses }))
    }
}

impl Rewrites {
    pub fn new(store: &mut Store, has_schemas: bool) -> Result<Self> {
        let builds = |rule: RewriteRule| !rule.is_subterm && store.is_open(rule.right);
        let takes_schemas = has_schemas || store.signature.rewrites().any(builds);
        let mut this = Self { allowance: SCHEMA_SYMBOLS, takes_schemas, ..Self::default() };
        // Rewriting goes from the inside out, so it never meets a left side with a reducible argument.
        for rule in store.signature.rewrites().collect::<Vec<_>>() {
            let hypotheses = Terms::from_slice(store.args(rule.left));
            let normal: Result<Terms, _> =
                hypotheses.iter().map(|&arg| store.rewrite(arg)).collect();
            if normal? == hypotheses {
                if store.signature.can_build(rule.head) {
                    this.pending.push(Case { conclusion: store.rewrite(rule.right)?, hypotheses });
                }
                this.rules.push(rule);
            }
        }
        Ok(this)
    }

    /// Adds a schema, with the cases that say that its instances give nothing more.
    pub fn admit(
        &mut self,
        store: &mut Store,
        schema: Term,
        journal: &mut Journal,
    ) -> Result<Term> {
        let is_pattern = self.takes_schemas && store.is_open(schema) && !store.is_variable(schema);
        require(is_pattern, Flaw::Malformed("a schema is a function over variables"))?;
        size(store, schema)?;
        let hypotheses = store.variables(&[schema]).into();
        let schema = Case { conclusion: schema, hypotheses }.renamed(store, 'd');
        let pattern = schema.conclusion;
        let filed = self.schemas.add(store, pattern);
        journal.on_rewind(move |set| set.rewrites.schemas.remove(filed));
        for (case, hypothesis) in self.splits.get(&store.head(pattern)).cloned().unwrap_or_default()
        {
            self.resolve(store, &case, hypothesis, pattern)?;
        }
        for part in store.subterms([pattern], |part| store.is_open(part)) {
            for rule in &self.rules {
                store.budget.poll()?;
                if rule.head == store.head(part)
                    && let Some(unifier) = Substitution::unifier(store, part, rule.left)
                {
                    self.pending.extend(schema.instance(store, &unifier, &[])?);
                }
            }
        }
        let mut forms = vec![schema.clone()];
        // A variable under a signature may stand for something blinded.
        if let Some([body, _]) = store.binary(pattern, Symbol::SIGN)
            && store.is_variable(body)
        {
            let parts = ["#m", "#r"].map(|name| store.variable(name));
            let blinded = Substitution(smallvec![(body, store.construct(Symbol::BLIND, &parts))]);
            forms.extend(schema.instance(store, &blinded, &[])?);
        }
        for Case { conclusion: term, hypotheses } in forms {
            for (key, conclusion) in openings(store, term) {
                let hypotheses = hypotheses.iter().copied().chain(key).collect();
                self.pending.push(Case { conclusion, hypotheses });
            }
        }
        Ok(pattern)
    }

    /// Adds the case in which one more hypothesis is an instance of a schema.
    fn resolve(
        &mut self,
        store: &mut Store,
        case: &Case,
        hypothesis: Term,
        schema: Term,
    ) -> Result<()> {
        store.budget.poll()?;
        if let Some(unifier) = Substitution::unifier(store, hypothesis, schema) {
            let symbols = size(store, hypothesis)? + size(store, case.conclusion)?;
            self.allowance = self.allowance.checked_sub(symbols).ok_or(Flaw::Endless)?;
            self.pending.extend(case.instance(store, &unifier, &store.variables(&[schema]))?);
        }
        Ok(())
    }

    pub fn reopen(&mut self, case: &Case) {
        self.pending.push(case.clone());
    }

    pub fn hold(&mut self, store: &Store, term: Term, journal: &mut Journal) -> Result<(), Stop> {
        let head = store.head(term);
        // With no schema, each hypothesis comes from the left side of a rule.
        if head != Symbol::NAME && (store.signature.is_mentioned(head) || self.takes_schemas) {
            self.allowance += SCHEMA_SYMBOLS_PER_TERM;
            for argument in (0..).zip(store.args(term).iter().copied()).map(Some).chain([None]) {
                store.budget.poll()?;
                let bucket = self.buckets.entry((head, argument)).or_default();
                bucket.held.push(term);
                journal.on_rewind(move |set| _ = set.rewrites.bucket((head, argument)).held.pop());
                let cases = bucket.cases.iter().cloned();
                self.joins.extend(cases.map(|(case, pattern)| (case, pattern, term)));
            }
        }
        Ok(())
    }

    /// Replaces a case by those for each way in which one of its hypotheses can be inside.
    fn split(&mut self, store: &mut Store, case: &Case, journal: &mut Journal) -> Result<()> {
        let mut case = case.renamed(store, 'c');
        let seen = Rc::new(case.clone());
        if !self.seen.insert(seen.clone()) {
            return Ok(());
        }
        require(self.seen.len() <= limits::REWRITE_MATCHES, Flaw::Endless)?;
        let ground_argument = |store: &Store, pattern| {
            (0..).zip(store.args(pattern).iter().copied()).find(|arg| !store.is_open(arg.1))
        };
        // Any choice is sound. This one keeps the cases few.
        let sought = store.variables(&[case.conclusion]);
        let merit = |pattern| {
            let has_sought = store.variables(&[pattern]).iter().any(|own| sought.contains(own));
            let hints = (ground_argument(store, pattern).is_some(), has_sought);
            (self.schemas.is_empty().then_some(hints), size(store, pattern).ok())
        };
        let patterns = case.hypotheses.iter().zip(0..).filter(|own| !store.is_variable(*own.0));
        let chosen = patterns.max_by_key(|own| merit(*own.0)).map(|own| own.1);
        let pattern = case.hypotheses.remove(chosen.ok_or(Flaw::Escapes(case.conclusion))?);
        let (case, head) = (Rc::new(case), store.head(pattern));
        if store.signature.can_build(head) {
            let args = Terms::from_slice(store.args(pattern));
            self.pending.extend(case.instance(store, &Substitution::default(), &args)?);
        }
        for schema in self.schemas.near(store, pattern, true) {
            self.resolve(store, &case, pattern, schema)?;
        }
        let shape = (head, ground_argument(store, pattern));
        let bucket = self.buckets.entry(shape).or_default();
        self.joins.extend(bucket.held.iter().map(|&term| (case.clone(), pattern, term)));
        bucket.cases.push((case.clone(), pattern));
        self.splits.entry(head).or_default().push((case, pattern));
        journal.on_rewind(move |set| {
            set.rewrites.seen.remove(&seen);
            set.rewrites.bucket(shape).cases.pop();
            set.rewrites.splits.entry(head).or_default().pop();
        });
        Ok(())
    }

    fn bucket(&mut self, shape: Shape) -> &mut Bucket {
        self.buckets.entry(shape).or_default()
    }

    fn next_case(&mut self, store: &mut Store) -> Result<Option<Case>, Stop> {
        while self.pending.is_empty()
            && let Some((case, pattern, term)) = self.joins.pop()
        {
            store.budget.poll()?;
            let mut values = Substitution::default();
            if store.matches(pattern, term, &mut values.0) {
                self.pending.extend(case.instance(store, &values, &[])?);
            }
        }
        Ok(self.pending.pop())
    }
}

impl ClosedSet {
    /// Goes through the cases that are not yet closed.
    pub(super) fn check_rewrites(&mut self, store: &mut Store, adviser: Adviser) -> Result<()> {
        'cases: while let Some(mut case) = self.rewrites.next_case(store)? {
            store.budget.poll()?;
            for &hypothesis in &case.hypotheses {
                if !store.is_open(hypothesis) && !self.has(store, hypothesis, adviser)? {
                    self.rely(Lack::Outside(hypothesis), Use::Case(Rc::new(case)));
                    continue 'cases;
                }
            }
            case.hypotheses.retain(|hypothesis| store.is_open(*hypothesis));
            for &term in case.hypotheses.iter().chain([&case.conclusion]) {
                size(store, term)?;
            }
            let mut verdicts = case.hypotheses.iter().map(|&given| (given, true)).collect();
            if !self.follows(store, case.conclusion, &mut verdicts, adviser)? {
                self.rewrites.split(store, &case, &mut self.journal)?;
            }
        }
        Ok(())
    }

    /// Whether a pattern is put together from what is inside, and from those that have a verdict of yes.
    fn follows(
        &mut self,
        store: &mut Store,
        pattern: Term,
        verdicts: &mut FxHashMap<Term, bool>,
        adviser: Adviser,
    ) -> Result<bool> {
        if !store.is_open(pattern) {
            return self.has(store, pattern, adviser);
        }
        if let Some(&verdict) = verdicts.get(&pattern) {
            return Ok(verdict);
        }
        store.budget.poll()?;
        let head = store.head(pattern);
        let mut ways = Vec::<Terms>::new();
        ways.extend(store.signature.can_build(head).then(|| store.args(pattern).into()));
        for schema in self.rewrites.schemas.near(store, pattern, false) {
            let mut values = Bindings::new();
            if store.matches(schema, pattern, &mut values) {
                ways.push(values.iter().map(|value| value.1).collect());
            }
        }
        let mut follows = false;
        'ways: for parts in ways {
            for part in parts {
                if !self.follows(store, part, verdicts, adviser)? {
                    continue 'ways;
                }
            }
            follows = true;
            break;
        }
        verdicts.insert(pattern, follows);
        Ok(follows)
    }
}

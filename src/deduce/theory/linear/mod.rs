//! Xor and abelian groups, with or without a homomorphism: `id` is membership of a submodule.
//!
//! Read each sum as a vector with one coordinate for each atom. Then `a xor c` follows from `a xor b`
//! and `b xor c` because (1, 0, 1) = (1, 1, 0) + (0, 1, 1), and the context is that combination. The
//! held terms are kept as an echelon [`basis`], a large batch of them in the order of a [`plan`], and a
//! [`ledger`] remembers how each row was made. A watched term is reduced by the basis as far as it
//! goes. What is left waits on its leading atoms, and is looked at again only when one gets a pivot.

mod basis;
mod dense;
mod echelon;
mod invariant;
mod ledger;
mod plan;
mod queue;
mod residue;
mod ring;

use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::FxBuildHasher;

use super::{IsSpent, Solver, Supply};
use crate::deduce::sorting;
use crate::deduce::trail::{Head, Lists, Marks, Trail, undo_fields};
use crate::kernel::refutation::Growth;
use crate::kernel::{Budget, Context, Result, Store, Summand, Symbol, Term};
use basis::{Basis, Entry, Row};
pub use echelon::Echelon;
pub use invariant::Balanced;
use ledger::{Multiple, Record, RecordId};
pub use residue::{Class, Difference, Residue};
pub use ring::Bit;
use ring::Ring;

/// A batch with fewer rows is not worth planning.
const PLANNED_BATCH: usize = 8;
/// Once one row of the core takes this many additions, the rest are packed into bits.
const DENSE_EFFORT: usize = 1_000;
/// A target with more leading atoms than this waits on one of them instead of on all.
const WATCHED_ATOMS: usize = 8;

#[derive(Clone, Copy)]
struct Atom {
    term: Term,
    /// The targets to look at again when this atom gets a new pivot.
    on_pivot: Head,
    /// The targets to look at again when any new pivot has this atom.
    on_mention: Head,
}

/// A watched term, which is the value of `reached` plus `rest`.
#[derive(Clone)]
struct Target<R> {
    term: Term,
    reached: Option<RecordId>,
    rest: Rc<[Entry<R>]>,
    /// Changes whenever the target is woken, which cancels its other watches.
    round: u32,
    /// Whether `rest` is to be kept fully reduced, as the name of the term's class modulo the held terms.
    is_residue: bool,
}

#[derive(Clone, Copy, Default)]
struct Place {
    column: Option<u32>,
    target: Option<u32>,
}

pub struct Linear<R> {
    operator: Symbol,
    basis: Basis<R>,
    places: Marks<Place>,
    atoms: Trail<Atom>,
    targets: Trail<Target<R>>,
    watches: Lists<(u32, u32)>,
    new_rows: Vec<(Term, Vec<Entry<R>>)>,
    woken: Vec<u32>,
    /// The rest of each target that has been reached.
    nothing: Rc<[Entry<R>]>,
    /// An entry for each time that rows were packed into bits.
    packings: Trail<()>,
    /// The residues that have changed, for the owner to take.
    pub moved: Vec<Residue>,
}

impl<R: Ring> Linear<R> {
    pub fn new(operator: Symbol, budget: &Budget) -> Self {
        Self {
            operator,
            basis: Basis::new(budget),
            places: Marks::default(),
            atoms: Trail::default(),
            targets: Trail::default(),
            watches: Lists::default(),
            new_rows: Vec::new(),
            woken: Vec::new(),
            nothing: Rc::default(),
            packings: Trail::default(),
            moved: Vec::new(),
        }
    }

    fn vector<V: FromIterator<Entry<R>>>(&mut self, store: &Store, term: Term) -> V {
        let operator = self.operator;
        let entry =
            |Summand { atom, degree, count }| Entry::new(self.loaded_column(atom), degree, count);
        store.summands(operator, term).map(entry).collect()
    }

    fn loaded_column(&mut self, atom: Term) -> u32 {
        let column = self.places.get(atom).column.unwrap_or_else(|| {
            let (column, unwatched) = (self.basis.add_column(), Head::default());
            self.atoms.push(Atom { term: atom, on_pivot: unwatched, on_mention: unwatched });
            self.places.update(atom, |place| place.column = Some(column));
            column
        });
        self.basis.add_load(column, 1);
        column
    }

    fn add_target(&mut self, store: &Store, vector: Term, term: Term, is_residue: bool) -> u32 {
        let rest = self.vector(store, vector);
        let target = self.targets.push(Target { term, reached: None, rest, round: 0, is_residue });
        self.woken.push(target);
        target
    }

    fn insert_new_rows(&mut self) -> Result<()> {
        let first_rank = self.basis.ranks();
        // Along a chain rows come one at a time, and need none of the lists below.
        if self.new_rows.len() == 1
            && let Some((term, entries)) = self.new_rows.pop()
        {
            let record = self.basis.ledger.record(Record::Held(term), entries.len())?;
            self.basis.insert(Row { entries, record })?;
            self.wake_for_news();
            return self.basis.shorten_from(first_rank);
        }
        let is_batch = self.new_rows.len() >= PLANNED_BATCH;
        let (mut planned, mut single) = (Vec::new(), Vec::new());
        for (term, entries) in std::mem::take(&mut self.new_rows) {
            let record = self.basis.ledger.record(Record::Held(term), entries.len())?;
            let mut row = Row { entries, record };
            if is_batch && row.entries.iter().any(|entry| self.basis.is_ranked(entry.column)) {
                let reduction = self.basis.reduce(&row.entries)?;
                row = self.basis.remainder(record, reduction)?;
            }
            let is_fresh =
                |entry: &Entry<R>| entry.degree == 0 && !self.basis.is_ranked(entry.column);
            if is_batch && row.entries.iter().all(is_fresh) { &mut planned } else { &mut single }
                .push(row);
        }
        if !planned.is_empty() {
            self.insert_planned(planned, first_rank)?;
        }
        // Low and short rows first: they make the shortest contexts.
        sorting::sort_by_key(&mut single, |row| (row.degree(), row.entries.len()));
        for row in single {
            self.basis.insert(row)?;
            self.wake_for_news();
        }
        self.basis.shorten_from(first_rank)
    }

    fn insert_planned(&mut self, mut rows: Vec<Row<R>>, first_rank: usize) -> Result<()> {
        let plan = plan::plan(&rows);
        let mut take = |index: usize| {
            let Row { entries, record } = &mut rows[index];
            Row { entries: std::mem::take(entries), record: *record }
        };
        for (row, lead) in plan.pivots {
            self.basis.install(take(row), lead, false, &mut Vec::new());
            // In a first batch nothing waits, and coming back to each pivot would miss the cache.
            if self.watches.is_empty() {
                self.basis.news.clear();
            }
        }
        let mut core = plan.core.into_iter().map(take);
        while let Some(row) = core.next() {
            if self.basis.insert(row)? > DENSE_EFFORT && R::IS_BINARY {
                let rest: Vec<_> = core.by_ref().collect();
                dense::eliminate(&mut self.basis, first_rank, &rest)?;
                self.packings.push(());
            }
            self.wake_for_news();
        }
        self.wake_for_news();
        Ok(())
    }

    fn wake_for_news(&mut self) {
        while let Some(pivot) = self.basis.news.pop() {
            self.wake(pivot.lead.column, |atom| &mut atom.on_pivot);
            for entry in pivot.tail.iter().chain([&pivot.lead]) {
                self.wake(entry.column, |atom| &mut atom.on_mention);
            }
        }
    }

    fn wake(&mut self, column: u32, list: fn(&mut Atom) -> &mut Head) {
        if *list(&mut { *self.atoms.at(column) }) == Head::default() {
            return;
        }
        let mut head = std::mem::take(list(self.atoms.edit(column)));
        while let Some((target, round)) = self.watches.advance(&mut head) {
            if self.targets.at(target).round == round {
                self.targets.edit(target).round += 1;
                self.woken.push(target);
            }
        }
    }

    /// Reduces a target further. If it is reached, gives the latest record that this took.
    fn advance(&mut self, index: u32) -> Result<Option<RecordId>> {
        let Target { term, mut reached, ref rest, round, is_residue } = *self.targets.at(index);
        // Most targets start as one atom that leads no row.
        if let [only] = &rest[..]
            && !is_residue
            && !self.basis.is_ranked(only.column)
        {
            let only = only.clone();
            self.wait_for_pivots(&[only], index, round);
            return Ok(None);
        }
        let basis::Reduction { rest, mut used, .. } = self.basis.reduce(rest)?;
        let latest = used.iter().map(|part| part.record).max();
        if latest.is_some() {
            reached.into_iter().for_each(|earlier| used.push(Multiple::once(earlier)));
            if let ([only], [], false) = (&used[..], &rest[..], is_residue) {
                self.basis.ledger.identify(term, only);
            }
            reached = Some(self.basis.ledger.record(Record::Sum(used), 0)?);
        }
        if is_residue {
            self.moved.push(Residue(index));
            self.wait_for_pivots(&rest, index, round);
        } else if !rest.is_empty() {
            self.wait(&rest, index, round);
        }
        let outcome = (rest.is_empty() && !is_residue).then_some(latest.unwrap_or(0));
        let rest = if rest.is_empty() { self.nothing.clone() } else { rest.into() };
        *self.targets.edit(index) = Target { term, reached, rest, round, is_residue };
        Ok(outcome)
    }

    /// Watches enough atoms that the target cannot come within reach unnoticed.
    fn wait(&mut self, rest: &[Entry<R>], target: u32, round: u32) {
        let top = || rest.partition_point(|entry| entry.degree == rest[0].degree);
        let leading = if self.basis.is_ranked(rest[0].column) { 1 } else { top() };
        if leading <= WATCHED_ATOMS {
            self.wait_for_pivots(&rest[..leading], target, round);
        } else {
            // A scattered choice wakes a long sum about log n times, in whatever order rows arrive.
            let entry = &rest[FxBuildHasher.hash_one((target, round, leading)) as usize % leading];
            self.watches.prepend((target, round), &mut self.atoms.edit(entry.column).on_mention);
        }
    }

    fn wait_for_pivots(&mut self, entries: &[Entry<R>], target: u32, round: u32) {
        for entry in entries {
            self.watches.prepend((target, round), &mut self.atoms.edit(entry.column).on_pivot);
        }
    }

    /// A reached term, as a sum of terms that are held or `at_hand`.
    pub fn combination(&self, term: Term, at_hand: &dyn Fn(Term) -> bool) -> Result<Vec<Summand>> {
        let reached = self.target(term).and_then(|target| target.reached);
        let Some(record) = reached else { return Ok(Vec::new()) };
        let at_hand = |other| other != term && at_hand(other);
        self.basis.ledger.expand(record, &self.basis.budget, &at_hand)
    }

    fn target(&self, term: Term) -> Option<&Target<R>> {
        Some(self.targets.at(self.places.get(term).target?))
    }
}

impl<R: Ring> Solver for Linear<R> {
    fn hold(&mut self, store: &Store, term: Term) {
        let entries = self.vector(store, term);
        self.new_rows.push((term, entries));
    }

    fn watch(&mut self, store: &Store, term: Term) {
        let target = self.add_target(store, term, term, false);
        self.places.update(term, |place| place.target = Some(target));
    }

    fn settle(&mut self, _store: &mut Store, found: &mut Vec<Term>) -> Result<()> {
        if !self.new_rows.is_empty() {
            self.insert_new_rows()?;
        }
        if self.woken.is_empty() {
            return Ok(());
        }
        let mut reached = smallvec::SmallVec::<[_; 4]>::new();
        while let Some(target) = self.woken.pop() {
            self.basis.budget.poll()?;
            if let Some(latest) = self.advance(target)? {
                reached.push((latest, target));
            }
        }
        // In this order a context can use the terms that were found on the way to it.
        reached.sort_unstable();
        found.extend(reached.iter().map(|&(_, target)| self.targets.at(target).term));
        Ok(())
    }

    fn witness(&self, _: &mut Store, term: Term, supply: &mut Supply) -> Result<Context> {
        let holes = self.combination(term, &|other| supply.at_hand(other).is_some())?;
        Ok(Context::sum(self.operator, holes))
    }

    fn add_news(&self, _store: &Store, is_spent: IsSpent, growth: &mut Growth) -> bool {
        if !self.packings.recent().is_empty() {
            return false;
        }
        let rows = self.recent_rows(&|atom| is_spent(self.operator, atom));
        growth.rows.push((self.operator, rows));
        true
    }

    fn leftover(&self, term: Term) -> Option<Vec<Summand>> {
        let summand = |entry: &Entry<R>| entry.summand(self.atoms.at(entry.column).term);
        Some(self.target(term)?.rest.iter().map(summand).collect())
    }
}

undo_fields!(Linear<R>: basis, places, atoms, targets, watches, packings);

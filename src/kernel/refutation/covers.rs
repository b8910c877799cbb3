//! Plain AC: whether pieces add up to a sum. That is NP-complete, so the answer comes as advice.

use dashu_int::ops::Gcd;
use rustc_hash::{FxHashMap, FxHashSet};

use super::journal::Journal;
use super::span::Checked;
use super::{Flaw, Result, Row, Span};
use crate::kernel::budget::Budget;
use crate::kernel::limits::Stop;
use crate::kernel::term::{Count, Store, Summand, Term, TermMap};

/// Gives advice on a sum, from the terms that are inside and fit into it.
pub type Adviser<'a, 'b> =
    &'a mut (dyn FnMut(&mut Store, Term, &[Term]) -> Result<Option<Advice>, Stop> + 'b);

#[derive(Clone, Debug)]
pub enum Advice {
    /// These pieces add up to the sum.
    Cover(Vec<Summand>),
    /// This has every piece but not the sum, which even subtracting would not give.
    Span(Span),
    /// A tree of cases in which each leaf fails, with each node before its children.
    Cases(Vec<Split>),
}

/// Either what is left of `atom` cannot be made from the pieces that still fit, or there is a case for
/// each number of times that `piece` is taken, the highest first.
#[derive(Clone, Copy, Debug)]
pub struct Split {
    pub atom: Term,
    pub piece: Option<Term>,
}

#[derive(Default)]
pub(super) struct Covers {
    /// Each held sum, under one of its atoms.
    held: FxHashMap<Term, Vec<Term>>,
    /// The atoms of the held sums.
    pub atoms: TermMap<bool>,
}

impl Covers {
    pub fn hold(&mut self, store: &Store, sum: Term, journal: &mut Journal) -> Result<()> {
        let atoms = store.args(sum).iter();
        let rarest = atoms.min_by_key(|atom| self.held.get(atom).map_or(0, Vec::len));
        let rarest = *rarest.ok_or(Flaw::Malformed("plain AC has no unit"))?;
        self.held.entry(rarest).or_default().push(sum);
        journal.on_rewind(move |set| _ = set.covers.held.entry(rarest).or_default().pop());
        for &atom in store.args(sum) {
            let before = std::mem::replace(self.atoms.entry(atom), true);
            journal.on_rewind(move |set| set.covers.atoms.set(atom, before));
        }
        Ok(())
    }

    /// Whether held sums and `inside`, which are some of its atoms, add up to `sum`.
    pub fn has(
        &self,
        store: &mut Store,
        sum: Term,
        inside: &[Term],
        adviser: Adviser,
    ) -> Result<bool> {
        if inside.len() == store.args(sum).len() {
            return Ok(true);
        }
        let problem = Problem::new(store, sum, inside, self);
        if problem.suppliers.iter().any(Vec::is_empty) {
            return Ok(false);
        }
        let (is_valid, has) = match adviser(store, sum, &problem.terms)? {
            Some(Advice::Cover(parts)) => {
                let pieces: FxHashSet<_> = problem.terms.iter().collect();
                let is_piece = |part: &Summand| {
                    pieces.contains(&part.atom) && part.count > Count::ZERO && part.degree == 0
                };
                (parts.iter().all(is_piece) && store.sum(store.head(sum), &parts)? == sum, true)
            }
            Some(Advice::Span(span)) => (problem.is_separated_by(span, &store.budget)?, false),
            Some(Advice::Cases(splits)) => (problem.fails_in_all(&splits, &store.budget)?, false),
            None => (false, false),
        };
        is_valid.then_some(has).ok_or(Flaw::Undecided(sum))
    }
}

/// A sum and the pieces that fit into it, over the positions of its atoms.
struct Problem {
    atoms: Vec<Term>,
    need: Vec<Count>,
    terms: Vec<Term>,
    pieces: Vec<Vec<(usize, Count)>>,
    /// For each atom, the pieces that have it, and how often.
    suppliers: Vec<Vec<(usize, Count)>>,
}

impl Problem {
    fn new(store: &Store, sum: Term, inside: &[Term], covers: &Covers) -> Self {
        let (operator, atoms) = (store.head(sum), store.args(sum).to_vec());
        let need: Vec<Count> = store.summands(operator, sum).map(|part| part.count).collect();
        let cell = |part: Summand| {
            let position = atoms.binary_search(&part.atom).ok()?;
            (part.count <= need[position]).then_some((position, part.count))
        };
        let fitted =
            |&term| Some((term, store.summands(operator, term).map(cell).collect::<Option<_>>()?));
        let held = atoms.iter().filter_map(|atom| covers.held.get(atom)).flatten();
        let (terms, pieces): (_, Vec<Vec<_>>) = held.chain(inside).filter_map(fitted).unzip();
        let mut suppliers = vec![Vec::new(); atoms.len()];
        for (at, piece) in pieces.iter().enumerate() {
            piece.iter().for_each(|(atom, count)| suppliers[*atom].push((at, count.clone())));
        }
        Self { atoms, need, terms, pieces, suppliers }
    }

    fn is_separated_by(&self, Span { atoms, test }: Span, budget: &Budget) -> Result<bool> {
        let span = Checked::new(test, atoms.len(), false, budget.clone())?;
        let listed: FxHashMap<Term, u32> = atoms.into_iter().zip(0..).collect();
        // Any additive map will do, so an atom that is not listed counts for nothing.
        let has = |parts: &[(usize, Count)]| {
            let part = |(atom, count): &(usize, Count)| {
                let atom = *listed.get(&self.atoms[*atom])?;
                Some(Summand { atom, degree: 0, count: count.clone() })
            };
            span.has(&parts.iter().filter_map(part).collect::<Row>())
        };
        for piece in &self.pieces {
            if !has(piece)? {
                return Ok(false);
            }
        }
        Ok(!has(&self.need.iter().cloned().enumerate().collect::<Vec<_>>())?)
    }

    fn fails_in_all(&self, splits: &[Split], budget: &Budget) -> Result<bool, Stop> {
        let (mut need, mut is_taken) = (self.need.clone(), vec![false; self.pieces.len()]);
        // The pieces that are taken: how often, and how often in the last case.
        let mut taken: Vec<(usize, Count, Count)> = Vec::new();
        for split in splits {
            budget.poll()?;
            let Ok(atom) = self.atoms.binary_search(&split.atom) else { break };
            let fits =
                |piece: usize| self.pieces[piece].iter().all(|(atom, count)| *count <= need[*atom]);
            let is_live = |(piece, _): &&(usize, Count)| !is_taken[*piece] && fits(*piece);
            let live: Vec<_> = self.suppliers[atom].iter().filter(is_live).collect();
            let divisor = live.iter().map(|live| live.1.clone()).reduce(|a, b| a.gcd(b).into());
            let mut case = None;
            if divisor.map_or(need[atom].is_zero(), |divisor| (&need[atom] % divisor).is_zero()) {
                let chosen = live.iter().find(|live| Some(self.terms[live.0]) == split.piece);
                let Some((piece, supply)) = chosen else { break };
                let most =
                    self.pieces[*piece].iter().map(|(atom, count)| &need[*atom] / count).min();
                let least = if live.len() == 1 { &need[atom] / supply } else { Count::ZERO };
                case = most.filter(|most| *most >= least).map(|most| (*piece, most, least));
            }
            while case.is_none() {
                let Some((piece, times, least)) = taken.pop() else { return Ok(true) };
                self.pieces[piece].iter().for_each(|(atom, count)| need[*atom] += count * &times);
                is_taken[piece] = false;
                case = (times > least).then(|| (piece, times - Count::ONE, least));
            }
            taken.extend(case.inspect(|(piece, times, _)| {
                self.pieces[*piece].iter().for_each(|(atom, count)| need[*atom] -= count * times);
                is_taken[*piece] = true;
            }));
        }
        Ok(false)
    }
}

//! The term store: hash-consing, so that equal terms are one handle.

mod names;
mod rebuild;
mod rewrite;
mod sums;

use std::hash::BuildHasher;
use std::num::NonZeroU32;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use super::{Count, Signature, Symbol, SymbolInfo, TermMap, Theory};
use crate::kernel::budget::Budget;
use names::NameSlot;
pub use rebuild::Images;
use sums::Weight;
pub use sums::{Summand, product};

/// A handle into a [`Store`]. A term's arguments always have smaller handles than the term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(NonZeroU32);

impl Term {
    #[inline]
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }

    fn at(index: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index as u32))
    }
}

/// Values for the variables of a rewrite rule.
pub type Bindings = SmallVec<[(Term, Term); 4]>;

#[derive(Clone, Copy, Debug)]
enum Node {
    Name { start: u32, len: u32 },
    Narrow { head: Symbol, is_open: bool, len: u8, args: [Term; 2] },
    Wide { head: Symbol, is_open: bool, start: u32, len: u32 },
    Sum { head: Symbol, is_open: bool, start: u32, len: u32 },
}

/// A term with its hash, so that growing the table never touches the term itself.
#[derive(Clone, Copy, Debug)]
struct Slot {
    hash: u32,
    term: Term,
}

/// The table takes its tag from the high bits of a hash and its position from the low ones.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

/// The newest argument, and then the oldest.
#[inline(always)]
fn hosts(args: &[Term]) -> Option<[Term; 2]> {
    Some(match *args {
        [first, second] => [first.max(second), first.min(second)],
        _ => [*args.iter().max()?, *args.iter().min()?],
    })
}

#[derive(Debug, Default)]
pub struct Store {
    pub signature: Signature,
    /// All long work is on terms, so the budget is passed down with them.
    pub budget: Budget,
    nodes: Vec<Node>,
    /// Each term has room for one application over it. Most applications find room at one of their
    /// [`hosts`], and are then looked up close to what was just used.
    first_parents: TermMap<Option<Term>>,
    /// The other applications, and the sums.
    table: HashTable<Slot>,
    names: HashTable<NameSlot>,
    text: String,
    wide_args: Vec<Term>,
    atoms: Vec<Term>,
    weights: Vec<Weight>,
    large_counts: Vec<Count>,
    large_words: usize,
    /// Room to put the next sum together in.
    spare_parts: Vec<Summand>,
    /// Until there is a variable, making a term need not look at its arguments.
    has_variables: bool,
    /// The normal forms of redexes met inside right sides, under this edition of the rules.
    reducts: (u64, Images),
}

impl Store {
    pub fn new(budget: Budget) -> Self {
        Self { budget, ..Self::default() }
    }

    /// How many terms there are. Later terms have this index or a higher one.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub fn head(&self, term: Term) -> Symbol {
        match self.nodes[term.index()] {
            Node::Name { .. } => Symbol::NAME,
            Node::Narrow { head, .. } | Node::Wide { head, .. } | Node::Sum { head, .. } => head,
        }
    }

    /// The immediate subterms. For a sum they are its atoms.
    #[inline(always)]
    pub fn args(&self, term: Term) -> &[Term] {
        match &self.nodes[term.index()] {
            Node::Name { .. } => &[],
            Node::Narrow { len, args, .. } => &args[..*len as usize],
            Node::Wide { start, len, .. } => &self.wide_args[*start as usize..][..*len as usize],
            Node::Sum { start, len, .. } => &self.atoms[*start as usize..][..*len as usize],
        }
    }

    /// The two arguments of `term`, if `symbol` heads it.
    #[inline]
    pub fn binary(&self, term: Term, symbol: Symbol) -> Option<[Term; 2]> {
        match self.nodes[term.index()] {
            Node::Narrow { head, len: 2, args, .. } if head == symbol => Some(args),
            _ => None,
        }
    }

    /// `[M, R, K]`, if `term` is `sign(blind(M, R), K)`.
    pub fn signed_blind(&self, term: Term) -> Option<[Term; 3]> {
        let [body, key] = self.binary(term, Symbol::SIGN)?;
        let [message, factor] = self.binary(body, Symbol::BLIND)?;
        Some([message, factor, key])
    }

    #[inline]
    pub fn name_text(&self, term: Term) -> Option<&str> {
        match self.nodes[term.index()] {
            Node::Name { start, len } => Some(&self.text[start as usize..][..len as usize]),
            _ => None,
        }
    }

    #[inline]
    pub fn theory(&self, term: Term) -> Option<Theory> {
        self.signature.theory(self.head(term))
    }

    /// Whether `term` is a name or is headed by a constructor.
    #[inline]
    pub fn is_guarded(&self, term: Term) -> bool {
        self.theory(term).is_none()
    }

    pub fn is_sum(&self, term: Term) -> bool {
        matches!(self.nodes[term.index()], Node::Sum { .. })
    }

    #[inline]
    pub fn is_variable(&self, term: Term) -> bool {
        matches!(self.nodes[term.index()], Node::Narrow { is_open: true, len: 0, .. })
    }

    /// Whether `term` has a variable in it.
    #[inline]
    pub fn is_open(&self, term: Term) -> bool {
        match self.nodes[term.index()] {
            Node::Name { .. } => false,
            Node::Narrow { is_open, .. }
            | Node::Wide { is_open, .. }
            | Node::Sum { is_open, .. } => is_open,
        }
    }

    #[inline]
    fn any_is_open(&self, mut terms: impl Iterator<Item = Term>) -> bool {
        self.has_variables && terms.any(|term| self.is_open(term))
    }

    pub fn variable(&mut self, name: &str) -> Term {
        let symbol = self.signature.symbol(SymbolInfo::Variable(name.into()));
        self.construct(symbol, &[])
    }

    /// The variables of some terms, in the order in which they are first written.
    pub fn variables(&self, roots: &[Term]) -> Vec<Term> {
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        let mut pending: Vec<Term> = roots.iter().rev().copied().collect();
        while let Some(term) = pending.pop() {
            if self.is_open(term) && seen.insert(term) {
                found.extend(self.is_variable(term).then_some(term));
                pending.extend(self.args(term).iter().rev());
            }
        }
        found
    }

    /// The subterms of `roots`, each once, arguments first. It looks inside a term if `enter` says so.
    pub fn subterms(
        &self,
        roots: impl IntoIterator<Item = Term>,
        enter: impl Fn(Term) -> bool,
    ) -> Vec<Term> {
        self.with_subterms(roots.into_iter().collect(), &enter)
    }

    fn with_subterms(&self, mut found: Vec<Term>, enter: &dyn Fn(Term) -> bool) -> Vec<Term> {
        let mut seen = FxHashSet::default();
        found.retain(|&root| seen.insert(root));
        let mut next = 0;
        while let Some(&term) = found.get(next) {
            next += 1;
            if enter(term) {
                found.extend(self.args(term).iter().filter(|&&arg| seen.insert(arg)));
            }
        }
        found.sort_unstable();
        found
    }

    /// Whether `part` is a subterm of `whole`.
    pub fn contains(&self, whole: Term, part: Term) -> bool {
        self.subterms([whole], |term| term > part).binary_search(&part).is_ok()
    }

    /// Whether `term`, written out, has at most `most` symbols.
    pub fn is_within(&self, term: Term, most: usize) -> bool {
        let mut pending = vec![term];
        (0..=most).any(|_| pending.pop().map(|part| pending.extend(self.args(part))).is_none())
    }

    /// Every term, oldest first, from the given index on.
    pub fn terms_from(&self, index: usize) -> impl Iterator<Item = Term> + use<> {
        (index..self.len()).map(Term::at)
    }

    #[inline]
    fn find(&self, hash: u32, is_it: impl Fn(Term) -> bool) -> Option<Term> {
        let slot = self.table.find(spread(hash), |slot| slot.hash == hash && is_it(slot.term))?;
        Some(slot.term)
    }

    fn insert(&mut self, hash: u32, node: Node) -> Term {
        let term = Term::at(self.nodes.len());
        self.nodes.push(node);
        self.table.insert_unique(spread(hash), Slot { hash, term }, |slot| spread(slot.hash));
        term
    }

    fn application_hash(head: Symbol, args: &[Term]) -> u32 {
        FxBuildHasher.hash_one((head, args)) as u32
    }

    /// The application that a look-up of one over `term` tries first.
    #[inline]
    pub fn first_parent(&self, term: Term) -> Option<Term> {
        self.first_parents.get(term)
    }

    #[inline(always)]
    fn is_application(&self, term: Term, head: Symbol, args: &[Term]) -> bool {
        match *args {
            [first, second] => self.binary(term, head) == Some([first, second]),
            _ => self.head(term) == head && self.args(term) == args,
        }
    }

    /// `head(args)`, or else the host that has room for it, if one has.
    #[inline(always)]
    fn look_up(&self, head: Symbol, args: &[Term]) -> Result<Term, Option<Term>> {
        for &host in hosts(args).as_ref().map_or(&[][..], |hosts| hosts) {
            let first = self.first_parents.get(host).ok_or(Some(host))?;
            if self.is_application(first, head, args) {
                return Ok(first);
            }
        }
        let is_it = |term| self.is_application(term, head, args);
        self.find(Self::application_hash(head, args), is_it).ok_or(None)
    }

    /// `head(args)`, if the store has it.
    pub fn find_application(&self, head: Symbol, args: &[Term]) -> Option<Term> {
        self.look_up(head, args).ok()
    }

    /// `head(args)` as written, with no rewriting: for constructors, patterns and recipes.
    pub fn construct(&mut self, head: Symbol, args: &[Term]) -> Term {
        let host = match self.look_up(head, args) {
            Ok(term) => return term,
            Err(host) => host,
        };
        let is_variable =
            args.is_empty() && matches!(self.signature.info(head), SymbolInfo::Variable(_));
        self.has_variables |= is_variable;
        let is_open = is_variable || self.any_is_open(args.iter().copied());
        let node = if args.len() <= 2 {
            let arg = |at: usize| args.get(at).copied().unwrap_or(Term::at(0));
            Node::Narrow { head, is_open, len: args.len() as u8, args: [arg(0), arg(1)] }
        } else {
            let start = self.wide_args.len() as u32;
            self.wide_args.extend_from_slice(args);
            Node::Wide { head, is_open, start, len: args.len() as u32 }
        };
        let Some(host) = host else { return self.insert(Self::application_hash(head, args), node) };
        self.nodes.push(node);
        *self.first_parents.entry(host).insert(Term::at(self.nodes.len() - 1))
    }

    /// `<a, b, c>`, which is `<a, <b, c>>`. One part is itself, and with none there is no tuple.
    pub fn tuple(&mut self, parts: &[Term]) -> Option<Term> {
        parts
            .iter()
            .copied()
            .rev()
            .reduce(|rest, first| self.construct(Symbol::PAIR, &[first, rest]))
    }

    /// Drops the terms from index `len` on, to make room after a command that hit a size limit.
    pub fn truncate(&mut self, len: usize) {
        self.reducts = Default::default();
        self.drop_sums_from(len);
        for term in self.terms_from(0) {
            self.first_parents.entry(term).take_if(|parent| parent.index() >= len);
        }
        self.nodes.truncate(len);
        self.table.retain(|slot| slot.term.index() < len);
        self.names.retain(|slot| slot.term.index() < len);
    }
}

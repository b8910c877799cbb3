//! Finds the terms that may unify with another, by the head and one ground argument.

use crate::deduce::trail::{Head, Keyed, Lists, undo_fields};
use crate::kernel::{Store, Symbol, Term};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shelf {
    /// Every entry with this head.
    All(Symbol),
    /// Those with no ground argument.
    Vague(Symbol),
    /// Those that are filed by the argument at this position, and of them those with this argument.
    Position(Symbol, usize),
    Argument(Symbol, usize, Term),
}

/// Entries that are all ground, or else all open. A ground one is filed by each of its arguments, and
/// an open one by its rarest ground argument.
pub struct Index<T> {
    shelves: Keyed<Shelf, (Head, u32)>,
    lists: Lists<T>,
}

impl<T> Default for Index<T> {
    fn default() -> Self {
        Self { shelves: Keyed::default(), lists: Lists::default() }
    }
}

fn ground_arguments(store: &Store, term: Term) -> impl Iterator<Item = Shelf> {
    let args = store.args(term).iter().enumerate().filter(|&(_, &arg)| !store.is_open(arg));
    args.map(move |(at, &arg)| Shelf::Argument(store.head(term), at, arg))
}

impl<T: Copy> Index<T> {
    fn file(&mut self, shelf: Shelf, entry: T) {
        let (head, count) = self.shelves.entry(shelf);
        *count += 1;
        self.lists.prepend(entry, head);
    }

    fn rarest(&self, store: &Store, term: Term) -> Option<Shelf> {
        ground_arguments(store, term)
            .min_by_key(|shelf| self.shelves.get(shelf).map_or(0, |shelf| shelf.1))
    }

    fn on(&self, shelf: Shelf) -> impl Iterator<Item = T> {
        self.lists.list(self.shelves.get(&shelf).map_or_else(Head::default, |shelf| shelf.0))
    }

    pub fn insert_ground(&mut self, store: &Store, term: Term, entry: T) {
        ground_arguments(store, term).for_each(|shelf| self.file(shelf, entry));
        self.file(Shelf::All(store.head(term)), entry);
    }

    pub fn ground_candidates(&self, store: &Store, pattern: Term) -> Vec<T> {
        self.on(self.rarest(store, pattern).unwrap_or(Shelf::All(store.head(pattern)))).collect()
    }

    pub fn insert_open(&mut self, store: &Store, pattern: Term, entry: T) {
        let Some(shelf @ Shelf::Argument(head, at, _)) = self.rarest(store, pattern) else {
            return self.file(Shelf::Vague(store.head(pattern)), entry);
        };
        self.file(shelf, entry);
        self.file(Shelf::Position(head, at), entry);
    }

    pub fn open_candidates(&self, store: &Store, term: Term) -> Vec<T> {
        let head = store.head(term);
        let shelf = |(at, &arg): (usize, &Term)| match store.is_open(arg) {
            true => Shelf::Position(head, at),
            false => Shelf::Argument(head, at, arg),
        };
        let shelves = store.args(term).iter().enumerate().map(shelf).chain([Shelf::Vague(head)]);
        shelves.flat_map(|shelf| self.on(shelf)).collect()
    }
}

undo_fields!(Index<T>: shelves, lists);

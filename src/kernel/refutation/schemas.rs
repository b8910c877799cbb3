//! The schemas of a witness, each filed under one of its ground parts.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::kernel::term::{Store, Symbol, Term};

/// The schemas that are filed under their part at one path. For those that have no ground part, the
/// path is empty.
struct Shelf {
    path: Vec<usize>,
    all: Vec<Term>,
    by_part: FxHashMap<Term, SmallVec<[Term; 2]>>,
}

/// Where a schema is: its head, its shelf, and its part.
pub type Filed = (Symbol, usize, Term);

#[derive(Default)]
pub struct Schemas(FxHashMap<Symbol, Vec<Shelf>>);

impl Schemas {
    pub fn is_empty(&self) -> bool {
        self.0.values().flatten().all(|shelf| shelf.all.is_empty())
    }

    pub fn add(&mut self, store: &Store, schema: Term) -> Filed {
        let shelves = self.0.entry(store.head(schema)).or_default();
        let (mut pending, mut grounds) = (vec![(Vec::new(), schema)], Vec::new());
        while let Some((path, part)) = pending.pop() {
            if store.is_open(part) {
                let below = |(at, &arg)| ([&path[..], &[at]].concat(), arg);
                pending.extend(store.args(part).iter().enumerate().map(below));
            } else {
                grounds.push((path, part));
            }
        }
        // Any choice is sound. The rarest part tells the most.
        let find = |path: &[usize]| shelves.iter().position(|shelf| shelf.path == path);
        let rarest = grounds.into_iter().min_by_key(|(path, part)| {
            find(path).and_then(|at| shelves[at].by_part.get(part)).map_or(0, SmallVec::len)
        });
        let (path, part) = rarest.unwrap_or((Vec::new(), schema));
        let at = find(&path).unwrap_or(shelves.len());
        if at == shelves.len() {
            shelves.push(Shelf { path, all: Vec::new(), by_part: FxHashMap::default() });
        }
        shelves[at].all.push(schema);
        shelves[at].by_part.entry(part).or_default().push(schema);
        (store.head(schema), at, part)
    }

    /// Takes out the schema that was added last.
    pub fn remove(&mut self, (head, at, part): Filed) {
        let shelf = &mut self.0.entry(head).or_default()[at];
        shelf.all.pop();
        shelf.by_part.entry(part).or_default().pop();
    }

    /// At least the schemas that match `term`, or with `unifies`, that unify with it.
    pub fn near(&self, store: &Store, term: Term, unifies: bool) -> SmallVec<[Term; 4]> {
        let mut near = SmallVec::new();
        for shelf in self.0.get(&store.head(term)).into_iter().flatten() {
            // Where the path leads out of the term, any part will do.
            let step = |part, &at: &usize| store.args(part).get(at).copied().unwrap_or(part);
            let part = shelf.path.iter().fold(term, step);
            if shelf.path.is_empty() || unifies && store.is_open(part) {
                near.extend_from_slice(&shelf.all);
            } else if let Some(filed) = shelf.by_part.get(&part) {
                near.extend_from_slice(filed);
            }
        }
        near
    }
}

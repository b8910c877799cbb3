//! Writing the sequent and the terms of a proof or a refutation, one entry to a line.

use rustc_hash::FxHashMap;
use serde::Serialize;
use smallvec::{SmallVec, smallvec};

use super::{Kind, TermEntry, Text, VERSION};
use crate::deduce::sorting;
use crate::kernel::{Result, Stop, Store, Summand, Symbol, Term, TermMap, limits};
use crate::language::declaration;
use crate::language::print::spelling;

/// A JSON array under construction.
#[derive(Default)]
pub struct Array {
    pub text: String,
    len: u32,
}

impl Array {
    pub fn push(&mut self, entry: &impl Serialize) -> Result<u32> {
        if self.text.len() > limits::FILE_BYTES {
            return Err(Stop::FileSize);
        }
        self.text += if self.len == 0 { "\n  " } else { ",\n  " };
        self.text += &json(entry);
        self.len += 1;
        Ok(self.len - 1)
    }
}

pub fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("these entries have only strings, numbers and lists")
}

pub struct TermTable<'a> {
    store: &'a Store,
    array: Array,
    indices: TermMap<u32>,
    /// For a theory and an entry, the entries of its images under the homomorphism.
    images: FxHashMap<(Symbol, u32), Vec<u32>>,
}

impl<'a> TermTable<'a> {
    /// The entries for `roots` and their subterms.
    pub fn of(store: &'a Store, roots: Vec<Term>) -> Result<Self> {
        let (array, indices, images) = Default::default();
        let mut table = Self { store, array, indices, images };
        store.subterms(roots, |_| true).into_iter().try_for_each(|term| table.add(term))?;
        Ok(table)
    }

    pub fn index(&self, term: Term) -> u32 {
        self.indices.get(term)
    }

    /// The start of a file, up to the comma after its goal.
    pub fn sequent(&self, kind: Kind, gamma: &[Term], goal: Term) -> String {
        format!(
            "{{\"format\": \"{}\", \"version\": {VERSION},\n \"declarations\": {},\n \"terms\": [{}],\n \"assumptions\": {},\n \"goal\": {},",
            kind.format(),
            json(&declaration::commands(self.store)),
            self.array.text,
            json(&gamma.iter().map(|&member| self.index(member)).collect::<Vec<_>>()),
            self.index(goal),
        )
    }

    fn op(&mut self, op: &str, args: SmallVec<[u32; 4]>) -> Result<u32> {
        self.array.push(&TermEntry { op: Some(Text(op.into())), args, ..TermEntry::default() })
    }

    fn name(&mut self, name: &str) -> Result<u32> {
        self.array.push(&TermEntry { name: Some(Text(name.into())), ..TermEntry::default() })
    }

    fn add(&mut self, term: Term) -> Result<()> {
        let (store, head) = (self.store, self.store.head(term));
        store.budget.poll()?;
        let args: SmallVec<[u32; 4]> =
            store.args(term).iter().map(|&arg| self.indices.get(arg)).collect();
        let index = match store.name_text(term) {
            Some(name) => self.name(name)?,
            None if store.is_variable(term) => self.name(&format!("?x{}", self.array.len))?,
            None if head == Symbol::HOLE => {
                self.array.push(&TermEntry { hole: Some(args[0]), ..TermEntry::default() })?
            }
            None if store.is_sum(term) => {
                let parts = store.summands(head, term).zip(args);
                self.sum(head, parts.map(|(part, atom)| part.with_atom(atom)).collect())?
            }
            None => self.op(&spelling(store, head), args)?,
        };
        self.indices.set(term, index);
        Ok(())
    }

    /// Horner's rule, so that n parts of degrees up to n take n entries, not n².
    fn sum(&mut self, operator: Symbol, mut parts: Vec<Summand<u32>>) -> Result<u32> {
        let algebra = self.store.signature.algebra(operator);
        sorting::sort_by_key(&mut parts, |part| std::cmp::Reverse(part.degree));
        let mut higher: Option<(u32, u32)> = None;
        for level in parts.chunk_by(|a, b| a.degree == b.degree) {
            let mut args: SmallVec<_> = level.iter().map(|part| part.atom).collect();
            if let Some((entry, degree)) = higher {
                args.push(self.image(operator, entry, degree - level[0].degree)?);
            }
            let counts =
                level.iter().map(|part| part.count.to_string()).chain(higher.map(|_| "1".into()));
            let counts = level.iter().any(|part| !part.count.is_one()).then(|| counts.collect());
            let op = Some(Text(algebra.operator.spelling().into()));
            let entry = match args[..] {
                [only] if counts.is_none() => only,
                _ => self.array.push(&TermEntry { op, args, counts, ..TermEntry::default() })?,
            };
            higher = Some((entry, level[0].degree));
        }
        match higher {
            Some((entry, degree)) => self.image(operator, entry, degree),
            None => self.op(algebra.unit.as_deref().unwrap_or_default(), SmallVec::new()),
        }
    }

    fn image(&mut self, operator: Symbol, entry: u32, degree: u32) -> Result<u32> {
        let homomorphism = &self.store.signature.algebra(operator).homomorphism;
        let Some(name) = homomorphism.as_ref().filter(|_| degree > 0) else { return Ok(entry) };
        let mut chain = self.images.remove(&(operator, entry)).unwrap_or_else(|| vec![entry]);
        while chain.len() <= degree as usize {
            chain.push(self.op(name, smallvec![chain[chain.len() - 1]])?);
        }
        let image = chain[degree as usize];
        self.images.insert((operator, entry), chain);
        Ok(image)
    }
}

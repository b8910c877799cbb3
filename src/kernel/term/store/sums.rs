//! Sums: the normal forms of xor, groups and plain AC, as sorted lists of atoms with counts.

use super::{Node, Store, Term};
use crate::kernel::limits::{self, Result, Stop};
use crate::kernel::term::{AlgebraKind, Count, Symbol};
use dashu_int::DoubleWord;
use dashu_int::ops::BitTest;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// Room for more parts than this is not kept.
const SPARE_PARTS: usize = 64;

/// `count` copies of `atom` under `degree` applications of the homomorphism.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Summand<A = Term> {
    pub atom: A,
    pub degree: u32,
    pub count: Count,
}

impl<A> Summand<A> {
    pub fn once(atom: A) -> Self {
        Self { atom, degree: 0, count: Count::ONE }
    }

    pub fn with_atom<B>(&self, atom: B) -> Summand<B> {
        Summand { atom, degree: self.degree, count: self.count.clone() }
    }
}

/// Most counts fit a word, and are multiplied here without a call.
#[inline]
pub fn product(left: &Count, right: &Count) -> Count {
    match (left.as_sign_words(), right.as_sign_words()) {
        ((left_sign, &[left]), (right_sign, &[right])) => Count::from_parts_const(
            left_sign * right_sign,
            DoubleWord::from(left) * DoubleWord::from(right),
        ),
        _ => left * right,
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Weight {
    degree: u32,
    count: PackedCount,
}

#[derive(Clone, Copy, Debug)]
enum PackedCount {
    Small(i32),
    Large(u32),
}

impl Store {
    /// `term` read as a sum of `operator`. Any other term is a sum of itself alone.
    #[inline]
    pub fn summands(&self, operator: Symbol, term: Term) -> impl Iterator<Item = Summand> {
        let (range, is_own) = match self.nodes[term.index()] {
            Node::Sum { head, start, len, .. } if head == operator => (start..start + len, true),
            _ => (0..1, false),
        };
        range.map(move |at| if is_own { self.summand(at as usize) } else { Summand::once(term) })
    }

    #[inline]
    fn summand(&self, at: usize) -> Summand {
        let Weight { degree, count } = self.weights[at];
        let count = match count {
            PackedCount::Small(count) => count.into(),
            PackedCount::Large(index) => self.large_counts[index as usize].clone(),
        };
        Summand { atom: self.atoms[at], degree, count }
    }

    /// The summands of `sum`, over other atoms.
    pub fn summands_with(&self, sum: Term, atoms: &[Term]) -> Vec<Summand> {
        self.summands(self.head(sum), sum)
            .zip(atoms)
            .map(|(part, &atom)| part.with_atom(atom))
            .collect()
    }

    /// The normal form of a sum. Operands that are sums of the same operator merge into it.
    pub fn sum(&mut self, operator: Symbol, operands: &[Summand]) -> Result<Term> {
        let mut parts = std::mem::take(&mut self.spare_parts);
        parts.clear();
        for operand in operands {
            for part in self.summands(operator, operand.atom) {
                let degree = part.degree.checked_add(operand.degree).ok_or(Stop::Degree)?;
                parts.push(Summand {
                    atom: part.atom,
                    degree,
                    count: product(&part.count, &operand.count),
                });
            }
            if parts.len() > limits::SUMMANDS / 4 {
                return Err(Stop::Summands);
            }
        }
        parts.sort_by_key(|part| (part.atom, part.degree));
        parts.dedup_by(|later, kept| {
            let is_like = (later.atom, later.degree) == (kept.atom, kept.degree);
            if is_like {
                kept.count += &later.count;
            }
            is_like
        });
        if self.signature.algebra(operator).kind == AlgebraKind::Xor {
            parts.iter_mut().for_each(|part| part.count = u8::from(part.count.bit(0)).into());
        }
        parts.retain(|part| !part.count.is_zero());
        let sum = self.construct_sum(operator, &parts);
        if parts.capacity() <= SPARE_PARTS {
            self.spare_parts = parts;
        }
        sum
    }

    /// The normal form of `base ^ exponent`: its base is no power, and its exponent is not 1.
    pub(super) fn power(
        &mut self,
        group: Symbol,
        mut base: Term,
        mut exponent: Term,
    ) -> Result<Term> {
        if let Some([root, first]) = self.binary(base, Symbol::POWER) {
            (base, exponent) = (root, self.sum(group, &[first, exponent].map(Summand::once))?);
        }
        let is_one = self.head(exponent) == group && self.args(exponent).is_empty();
        Ok(if is_one { base } else { self.construct(Symbol::POWER, &[base, exponent]) })
    }

    /// A sum as written, with nothing merged or cancelled: for contexts and recipes.
    pub fn construct_sum(&mut self, head: Symbol, parts: &[Summand]) -> Result<Term> {
        if let [Summand { atom, degree: 0, count }] = parts
            && count.is_one()
        {
            return Ok(*atom);
        }
        let hash = FxBuildHasher.hash_one((head, parts)) as u32;
        let is_it =
            |term| self.head(term) == head && self.summands(head, term).eq(parts.iter().cloned());
        if let Some(term) = self.find(hash, is_it) {
            return Ok(term);
        }
        let words: usize = parts.iter().map(|part| part.count.bit_len() / 64).sum();
        if self.atoms.len() + self.large_words + parts.len() + words > limits::SUMMANDS {
            return Err(Stop::Summands);
        }
        self.weights
            .try_reserve(parts.len())
            .and(self.atoms.try_reserve(parts.len()))
            .map_err(|_| Stop::Summands)?;
        self.large_words += words;
        let start = self.atoms.len() as u32;
        for part in parts {
            let count = i32::try_from(&part.count).map(PackedCount::Small).unwrap_or_else(|_| {
                self.large_counts.push(part.count.clone());
                PackedCount::Large(self.large_counts.len() as u32 - 1)
            });
            self.atoms.push(part.atom);
            self.weights.push(Weight { degree: part.degree, count });
        }
        let is_open = self.any_is_open(parts.iter().map(|part| part.atom));
        Ok(self.insert(hash, Node::Sum { head, is_open, start, len: parts.len() as u32 }))
    }

    pub(super) fn drop_sums_from(&mut self, len: usize) {
        let first_sum = self.nodes[len..].iter().find_map(|node| match node {
            Node::Sum { start, .. } => Some(*start as usize),
            _ => None,
        });
        if let Some(start) = first_sum {
            for weight in self.weights.drain(start..) {
                if let PackedCount::Large(_) = weight.count {
                    self.large_words -= self.large_counts.pop().map_or(0, |n| n.bit_len() / 64);
                }
            }
            self.atoms.truncate(start);
        }
    }
}

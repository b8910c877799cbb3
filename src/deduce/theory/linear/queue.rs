//! The entries of a vector that is being reduced, in the order in which they are taken.

use std::collections::BinaryHeap;

use super::basis::Entry;
use super::ring::Ring;

/// Like entries are mostly added up as they come, and the heap moves only numbers.
#[derive(Default)]
pub struct Queue<R> {
    /// The degree, the complements of the rank and the column, and the slot.
    keys: BinaryHeap<u128>,
    slots: Vec<Option<Entry<R>>>,
    free: Vec<u32>,
    /// For each column, the slot that it was last put in.
    latest: Vec<u32>,
}

impl<R: Ring> Queue<R> {
    /// Empties the queue, for a vector over so many columns.
    pub fn reset(&mut self, columns: usize) {
        self.keys.clear();
        self.slots.clear();
        self.free.clear();
        self.latest.resize(columns, 0);
    }

    pub fn len(&self) -> usize {
        self.keys.len()
    }

    #[inline]
    pub fn push(&mut self, entry: Entry<R>, rank: impl FnOnce(u32) -> u32) {
        let (column, degree) = (entry.column, entry.degree);
        let latest = &mut self.latest[column as usize];
        if let Some(Some(like)) = self.slots.get_mut(*latest as usize)
            && (like.column, like.degree) == (column, degree)
        {
            return like.factor.add(entry.factor);
        }
        *latest = self.free.pop().unwrap_or(self.slots.len() as u32);
        match self.slots.get_mut(*latest as usize) {
            Some(slot) => *slot = Some(entry),
            None => self.slots.push(Some(entry)),
        }
        let high = u64::from(degree) << 32 | u64::from(!rank(column));
        let low = u64::from(!column) << 32 | u64::from(*latest);
        self.keys.push(u128::from(high) << 64 | u128::from(low));
    }

    /// The sum of the entries at the first coordinate.
    #[inline]
    pub fn pop(&mut self) -> Option<Entry<R>> {
        let key = *self.keys.peek()?;
        let mut entry = self.take()?;
        while self.keys.peek().is_some_and(|next| next >> 32 == key >> 32) {
            entry.factor.add(self.take()?.factor);
        }
        Some(entry)
    }

    #[inline]
    fn take(&mut self) -> Option<Entry<R>> {
        let slot = self.keys.pop()? as u32;
        self.free.push(slot);
        self.slots[slot as usize].take()
    }
}

//! Containers that can return to a checkpoint at a cost in proportion to what changed since.

use std::hash::Hash;
use std::ops::{Deref, DerefMut};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::kernel::{Term, TermMap};

/// A container with a stack of checkpoints.
pub trait Undo {
    fn checkpoint(&mut self);
    /// Returns to the latest checkpoint, and drops it.
    fn rollback(&mut self);
}

/// Implements [`Undo`] for a structure whose lasting state is all in these fields. Its queues are empty
/// at a checkpoint.
macro_rules! undo_fields {
    ($name:ident $(<$parameter:ident>)?: $($field:ident),+) => {
        impl $(<$parameter>)? $crate::deduce::trail::Undo for $name $(<$parameter>)? {
            fn checkpoint(&mut self) {
                $(self.$field.checkpoint();)+
            }

            fn rollback(&mut self) {
                $(self.$field.rollback();)+
            }
        }
    };
}
pub(super) use undo_fields;

/// A vector.
pub struct Trail<T> {
    items: Vec<T>,
    overwritten: Vec<(u32, T)>,
    checkpoints: Vec<(usize, usize)>,
}

impl<T> Default for Trail<T> {
    fn default() -> Self {
        Self { items: Vec::new(), overwritten: Vec::new(), checkpoints: Vec::new() }
    }
}

impl<T> Deref for Trail<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> Trail<T> {
    #[inline]
    pub fn push(&mut self, item: T) -> u32 {
        self.items.push(item);
        self.items.len() as u32 - 1
    }

    #[inline]
    pub fn at(&self, index: u32) -> &T {
        &self.items[index as usize]
    }

    /// The items pushed since the last checkpoint but one.
    pub fn recent(&self) -> &[T] {
        &self.items[self.last_but_one().0..]
    }

    /// What the edits since then overwrote, and where.
    pub fn recently_overwritten(&self) -> &[(u32, T)] {
        &self.overwritten[self.last_but_one().1..]
    }

    fn last_but_one(&self) -> (usize, usize) {
        self.checkpoints.iter().nth_back(1).copied().unwrap_or_default()
    }

    #[inline]
    pub fn edit(&mut self, index: u32) -> &mut T
    where
        T: Clone,
    {
        let item = &mut self.items[index as usize];
        if self.checkpoints.last().is_some_and(|&(len, _)| (index as usize) < len) {
            self.overwritten.push((index, item.clone()));
        }
        item
    }
}

impl<T> Undo for Trail<T> {
    fn checkpoint(&mut self) {
        self.checkpoints.push((self.items.len(), self.overwritten.len()));
    }

    fn rollback(&mut self) {
        let Some((len, logged)) = self.checkpoints.pop() else { return };
        for (index, item) in self.overwritten.drain(logged..).rev() {
            self.items[index as usize] = item;
        }
        self.items.truncate(len);
    }
}

/// A dense map from terms.
#[derive(Default)]
pub struct Marks<T> {
    values: TermMap<T>,
    overwritten: Vec<(Term, T)>,
    checkpoints: Vec<usize>,
}

impl<T: Copy + Default> Marks<T> {
    #[inline]
    pub fn get(&self, term: Term) -> T {
        self.values.get(term)
    }

    #[inline(always)]
    pub fn update<R>(&mut self, term: Term, change: impl FnOnce(&mut T) -> R) -> R {
        let value = self.values.entry(term);
        if !self.checkpoints.is_empty() {
            self.overwritten.push((term, *value));
        }
        change(value)
    }

    #[inline]
    pub fn set(&mut self, term: Term, new: T) {
        self.update(term, |value| *value = new);
    }
}

impl<T: Copy + Default> Undo for Marks<T> {
    fn checkpoint(&mut self) {
        self.checkpoints.push(self.overwritten.len());
    }

    fn rollback(&mut self) {
        let Some(logged) = self.checkpoints.pop() else { return };
        for (term, value) in self.overwritten.drain(logged..).rev() {
            self.values.set(term, value);
        }
    }
}

/// The start of one list in a [`Lists`]. The default is the empty list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Head(u32);

/// Many singly linked lists in one vector.
pub type Lists<T> = Trail<(T, Head)>;

impl<T: Copy> Lists<T> {
    #[inline]
    pub fn prepend(&mut self, item: T, head: &mut Head) {
        *head = Head(self.push((item, *head)) + 1);
    }

    /// The first item, after which `head` is the rest of the list.
    #[inline]
    pub fn advance(&self, head: &mut Head) -> Option<T> {
        let (item, rest) = *self.at(head.0.checked_sub(1)?);
        *head = rest;
        Some(item)
    }

    pub fn list(&self, mut head: Head) -> impl Iterator<Item = T> {
        std::iter::from_fn(move || self.advance(&mut head))
    }
}

/// A hash table that numbers its keys.
pub struct Keyed<K, T> {
    keys: IndexSet<K, FxBuildHasher>,
    pub values: Trail<T>,
}

impl<K, T> Default for Keyed<K, T> {
    fn default() -> Self {
        Self { keys: IndexSet::default(), values: Trail::default() }
    }
}

impl<K: Hash + Eq, T: Default> Keyed<K, T> {
    /// The position of `key` in `values`, where a new key gets the default.
    pub fn index(&mut self, key: K) -> u32 {
        let (index, is_new) = self.keys.insert_full(key);
        if is_new {
            self.values.push(T::default());
        }
        index as u32
    }

    pub fn entry(&mut self, key: K) -> &mut T
    where
        T: Clone,
    {
        let index = self.index(key);
        self.values.edit(index)
    }

    pub fn get(&self, key: &K) -> Option<&T> {
        Some(&self.values[self.keys.get_index_of(key)?])
    }
}

impl<K, T> Undo for Keyed<K, T> {
    fn checkpoint(&mut self) {
        self.values.checkpoint();
    }

    fn rollback(&mut self) {
        self.values.rollback();
        self.keys.truncate(self.values.len());
    }
}

/// A small value, which is copied whole at each checkpoint.
#[derive(Default)]
pub struct Copied<T> {
    value: T,
    earlier: Vec<T>,
}

impl<T> Deref for Copied<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Copied<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

impl<T: Clone> Undo for Copied<T> {
    fn checkpoint(&mut self) {
        self.earlier.push(self.value.clone());
    }

    fn rollback(&mut self) {
        if let Some(value) = self.earlier.pop() {
            self.value = value;
        }
    }
}

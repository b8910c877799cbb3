//! A persistent list. Keeping an old version, for a verdict or for `undo`, costs nothing.

use std::rc::Rc;

pub struct List<T>(Option<Rc<Link<T>>>);

struct Link<T> {
    item: T,
    rest: List<T>,
    len: usize,
}

impl<T> List<T> {
    pub fn with(&self, item: T) -> Self {
        Self(Some(Rc::new(Link { item, rest: self.clone(), len: self.len() + 1 })))
    }

    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.len)
    }

    pub fn first(&self) -> Option<&T> {
        self.0.as_ref().map(|link| &link.item)
    }

    pub fn rest(&self) -> &Self {
        self.0.as_ref().map_or(self, |link| &link.rest)
    }

    /// The items, newest first.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.0.as_deref(), |link| link.rest.0.as_deref())
            .map(|link| &link.item)
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        self.0.as_ref().map(Rc::as_ptr) == other.0.as_ref().map(Rc::as_ptr)
    }
}

impl<T: Clone> List<T> {
    /// The list without the item at `index`.
    pub fn without(&self, index: usize) -> Self {
        let before: Vec<&T> = self.iter().take(index).collect();
        let after = (0..=index).fold(self, |list, _| list.rest()).clone();
        before.into_iter().rfold(after, |list, item| list.with(item.clone()))
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Clone for List<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: std::fmt::Debug> std::fmt::Debug for List<T> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_list().entries(self.iter()).finish()
    }
}

impl<T> Drop for List<T> {
    // The default drop would recurse once for each item.
    fn drop(&mut self) {
        while let Some(mut link) = self.0.take().and_then(Rc::into_inner) {
            self.0 = link.rest.0.take();
        }
    }
}

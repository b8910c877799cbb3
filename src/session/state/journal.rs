//! The journal: what takes each command back, for `undo`, `redo` and failure.

use super::{Change, Proof, State};

/// Reversing changes, in groups of one command each.
#[derive(Default)]
struct Stack {
    changes: Vec<Change>,
    /// Where each command's changes end.
    ends: Vec<u32>,
    /// The command words, each with the number of commands before its run. Long scripts repeat few.
    words: Vec<(&'static str, usize)>,
}

impl Stack {
    fn closed(&self) -> usize {
        self.ends.last().map_or(0, |&end| end as usize)
    }

    /// Makes the changes since the last command into one.
    #[inline]
    fn close(&mut self, word: &'static str) {
        if self.words.last().is_none_or(|&(last, _)| !std::ptr::eq(last, word) && last != word) {
            self.words.push((word, self.ends.len()));
        }
        self.ends.push(self.changes.len() as u32);
    }

    /// Keeps `count` commands, and leaves the changes of the others open.
    fn reopen_after(&mut self, count: usize) {
        self.ends.truncate(count);
        self.words.truncate(self.words.partition_point(|&(_, before)| before < count));
    }

    /// Applies the last group, and puts what reverses it on `other`.
    fn unwind(&mut self, state: &mut State, other: &mut Self) -> Option<&'static str> {
        let &(name, _) = self.words.last()?;
        self.reopen_after(self.ends.len() - 1);
        let group = self.changes.drain(self.closed()..).rev();
        other.changes.extend(group.map(|change| state.apply(change)));
        other.close(name);
        Some(name)
    }
}

/// What is on show but is no change of state, and so is kept only at a bookmark.
pub struct Bookmark {
    pub derived: Option<Proof>,
    pub hides_goals: bool,
}

/// One thing that happened to the journal itself. With these even an `undo` can be taken back.
enum Event {
    Bookmark(Box<Bookmark>),
    /// A command, with what could have been redone before it.
    Made(Option<Box<Stack>>),
    Undone,
    Redone,
}

#[derive(Default)]
pub struct Journal {
    past: Stack,
    future: Stack,
    /// For each script that is being loaded, where it began and what could be redone then.
    loading: Vec<(usize, Stack)>,
    /// All that has happened since the first bookmark.
    events: Vec<Event>,
    /// Counts every change of state, `undo` too.
    pub revision: u64,
}

impl Journal {
    #[inline]
    pub fn change(&mut self, state: &mut State, change: Change) {
        self.past.changes.push(state.apply(change));
    }

    /// Ends a command that succeeded.
    #[inline]
    pub fn commit(&mut self, name: &'static str) {
        if self.past.changes.len() > self.past.closed() {
            self.past.close(name);
            if self.is_recording() {
                let future = (self.redoable() > 0).then(|| std::mem::take(&mut self.future).into());
                self.events.push(Event::Made(future));
            }
            self.future.changes.clear();
            self.future.reopen_after(0);
            self.revision += 1;
        }
    }

    /// Ends a command that failed, taking back what it did.
    pub fn roll_back(&mut self, state: &mut State) {
        for change in self.past.changes.drain(self.past.closed()..).rev() {
            state.apply(change);
        }
    }

    /// A script that is being loaded cannot undo what came before it.
    pub fn undoable(&self) -> usize {
        self.past.ends.len() - self.loading.last().map_or(0, |&(start, _)| start)
    }

    pub fn redoable(&self) -> usize {
        self.future.ends.len()
    }

    pub fn undo(&mut self, state: &mut State) -> Option<&'static str> {
        self.past.unwind(state, &mut self.future).inspect(|_| self.moved(Event::Undone))
    }

    pub fn redo(&mut self, state: &mut State) -> Option<&'static str> {
        self.future.unwind(state, &mut self.past).inspect(|_| self.moved(Event::Redone))
    }

    fn moved(&mut self, event: Event) {
        self.revision += 1;
        if self.is_recording() {
            self.events.push(event);
        }
    }

    /// A group leaves one command or none, so what happens within it is not recorded.
    fn is_recording(&self) -> bool {
        !self.events.is_empty() && self.loading.is_empty()
    }

    pub fn place(&mut self, bookmark: Bookmark) {
        self.events.push(Event::Bookmark(Box::new(bookmark)));
    }

    /// Returns the state and the journal to the latest bookmark, and takes that out.
    pub fn rewind(&mut self, state: &mut State) -> Option<Bookmark> {
        loop {
            match self.events.pop()? {
                Event::Bookmark(bookmark) => return Some(*bookmark),
                Event::Made(future) => {
                    self.past.unwind(state, &mut self.future);
                    self.future = future.map_or_else(Stack::default, |future| *future);
                }
                Event::Undone => drop(self.future.unwind(state, &mut self.past)),
                Event::Redone => drop(self.past.unwind(state, &mut self.future)),
            }
            self.revision += 1;
        }
    }

    /// Starts a run of commands that will count as one.
    pub fn begin_group(&mut self) {
        self.loading.push((self.past.ends.len(), std::mem::take(&mut self.future)));
    }

    pub fn end_group(&mut self, state: &mut State, name: &'static str, succeeded: bool) {
        let Some((start, future)) = self.loading.pop() else { return };
        self.past.reopen_after(start);
        self.future = future;
        if succeeded { self.commit(name) } else { self.roll_back(state) }
    }
}

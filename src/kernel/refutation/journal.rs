//! Taking a closed set back to what it was, when members leave Γ.

use super::ClosedSet;

type Undo = Box<dyn FnOnce(&mut ClosedSet)>;

/// How to take back each change since the first checkpoint.
#[derive(Default)]
pub(super) struct Journal {
    undos: Vec<Undo>,
    checkpoints: Vec<usize>,
}

impl Journal {
    #[inline]
    pub fn on_rewind(&mut self, undo: impl FnOnce(&mut ClosedSet) + 'static) {
        if !self.checkpoints.is_empty() {
            self.undos.push(Box::new(undo));
        }
    }
}

impl ClosedSet {
    pub fn checkpoint(&mut self) {
        self.journal.checkpoints.push(self.journal.undos.len());
        let (members, judged, allowance) =
            (self.members, self.judged.len(), self.rewrites.allowance);
        self.journal.on_rewind(move |set| {
            (set.members, set.rewrites.allowance) = (members, allowance);
            set.judged.truncate(judged);
        });
    }

    /// Returns to the latest checkpoint, and drops it.
    pub fn rewind(&mut self) {
        if let Some(len) = self.journal.checkpoints.pop() {
            self.journal.undos.split_off(len).into_iter().rev().for_each(|undo| undo(self));
        }
    }
}

//! Reads a text in batches. A long one is parsed on a second thread while its commands run.

use std::sync::mpsc;
use std::thread::{Builder, Scope};

use crate::syntax::{Batch, Ending};

/// Less text than this is parsed too quickly for anyone to notice a gain.
const LONG_TEXT: usize = 1 << 20;
const BATCHES_AHEAD: usize = 16;

pub fn batches<'scope>(
    scope: &'scope Scope<'scope, '_>,
    text: &'scope str,
    position: usize,
    is_whole: bool,
) -> Box<dyn Iterator<Item = Batch> + 'scope> {
    let in_order = move || {
        let mut next = Some(position);
        std::iter::from_fn(move || {
            let batch = Batch::read(text, next?, is_whole);
            next =
                matches!(batch.ending, Ending::More | Ending::Fault(_)).then_some(batch.position);
            Some(batch)
        })
    };
    if text.len() - position >= LONG_TEXT {
        let (sender, receiver) = mpsc::sync_channel(BATCHES_AHEAD);
        let produce = move || in_order().try_for_each(|batch| sender.send(batch).ok());
        if Builder::new().spawn_scoped(scope, produce).is_ok() {
            return Box::new(receiver.into_iter());
        }
    }
    Box::new(in_order())
}

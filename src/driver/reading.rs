//! Reads a text in batches. A long one is parsed on a second thread while its commands run.

use std::sync::mpsc;
use std::thread::{Builder, Scope};

use crate::language::diagnostic::Span;
use crate::language::lexer::{Lexer, Token, is_space};
use crate::language::{Batch, Ending};

/// Less text than this is parsed too quickly for anyone to notice a gain.
const LONG_TEXT: usize = 1 << 20;
const BATCHES_AHEAD: usize = 6;
const NEAR: [usize; 2] = [128, 1024];

pub fn batches<'scope>(
    scope: &'scope Scope<'scope, '_>,
    text: &'scope str,
    position: usize,
    is_whole: bool,
) -> Box<dyn Iterator<Item = Batch> + 'scope> {
    let in_order = move || in_order(text, position, is_whole);
    if text.len() - position >= LONG_TEXT {
        let (sender, receiver) = mpsc::sync_channel(BATCHES_AHEAD);
        let produce = move || in_order().try_for_each(|batch| sender.send(batch).ok());
        if Builder::new().spawn_scoped(scope, produce).is_ok() {
            return Box::new(receiver.into_iter());
        }
    }
    Box::new(in_order())
}

pub fn in_order(text: &str, position: usize, is_whole: bool) -> impl Iterator<Item = Batch> {
    let (mut next, mut was_fault) = (Some(position), false);
    std::iter::from_fn(move || {
        let position = next?;
        let near = was_fault.then(|| up_to_near_fault(text, position)).flatten();
        let batch = near.unwrap_or_else(|| Batch::read(text, position, is_whole));
        was_fault = matches!(batch.ending, Ending::Fault(_));
        next = (was_fault || matches!(batch.ending, Ending::More)).then_some(batch.position);
        Some(batch)
    })
}

/// The next batch, if it ends in a fault that is near. What has been read beyond a fault is read
/// again later, so where faults are dense it pays to look only a little way ahead.
fn up_to_near_fault(text: &str, position: usize) -> Option<Batch> {
    NEAR.into_iter().find_map(|reach| {
        let end = text.floor_char_boundary(position + reach);
        let batch = (end < text.len()).then(|| Batch::read(&text[..end], position, false))?;
        // A fault that reaches the cut may be due to the cut.
        (matches!(batch.ending, Ending::Fault(_)) && batch.position < end).then_some(batch)
    })
}

/// The line ends, comments and semicolons from `position` up to the next command.
pub fn filler(text: &str, position: usize) -> impl Iterator<Item = (Token, Span)> {
    Lexer::new(text, position).take_while(|(token, _)| {
        matches!(token, Token::LineEnd | Token::Semicolon | Token::Comment)
    })
}

/// The empty lines from `position` up to the next command.
pub fn empty_lines(text: &str, position: usize) -> impl Iterator<Item = Span> {
    let is_empty = move |&(token, span): &(Token, Span)| {
        let before = text[..span.start as usize].trim_end_matches(is_space);
        token == Token::LineEnd && (before.is_empty() || before.ends_with('\n'))
    };
    filler(text, position).filter(is_empty).map(|(_, span)| span)
}

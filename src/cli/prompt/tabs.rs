//! Tells a pasted tab, which separates words, from the Tab key, in a terminal that does not mark pastes.
//!
//! The editor does not show what input is waiting, and keys that are typed over a slow line come
//! together too. So a tab first completes. That is taken back if the whole rest of the line follows
//! with no pause.

use std::ops::Range;
use std::time::{Duration, Instant};

use rustyline::completion::{Pair, longest_common_prefix};

/// Nobody types two keys within this time.
const PAUSE: Duration = Duration::from_millis(50);
/// A list of more choices may wait for a key, which it would take from the paste.
const LONGEST_LIST: usize = 40;

#[derive(Default)]
pub struct Tabs {
    last_key: Option<Instant>,
    /// Since the last pause: what each tab has left in the line, and the word that was there before.
    completed: Vec<(Range<usize>, String)>,
}

impl Tabs {
    /// Notes a key, and says whether it came with the one before.
    pub fn press(&mut self) -> bool {
        let is_pasted =
            self.last_key.replace(Instant::now()).is_some_and(|at| at.elapsed() < PAUSE);
        if !is_pasted {
            self.completed.clear();
        }
        is_pasted
    }

    /// What a tab that came with the key before it does to `word`, which is at `start`.
    pub fn complete(&mut self, start: usize, word: &str, choices: Vec<Pair>) -> Vec<Pair> {
        self.last_key = Some(Instant::now());
        let common = longest_common_prefix(&choices).unwrap_or_default();
        let adds_nothing = common.len() <= word.len();
        if adds_nothing && !(2..=LONGEST_LIST).contains(&choices.len()) {
            return vec![Pair { display: String::new(), replacement: format!("{word} ") }];
        }
        self.completed.push((start..start + common.len().max(word.len()), word.into()));
        choices
    }

    /// `line`, with a space for each tab that was pasted between two words or signs.
    pub fn restored(&self, line: &str) -> String {
        let mut line = line.to_owned();
        for (place, word) in self.completed.iter().rev() {
            let Some((left, rest)) = line.get(place.clone()).zip(line.get(place.end..)) else {
                continue;
            };
            let is_as_meant = left.strip_suffix(' ').unwrap_or(left) == word
                && (word.is_empty() || left.ends_with(' '));
            if !is_as_meant && rest.starts_with(|next: char| !next.is_whitespace()) {
                line.replace_range(place.clone(), &format!("{word} "));
            }
        }
        line
    }
}

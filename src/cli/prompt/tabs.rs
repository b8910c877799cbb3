//! Tells a pasted tab, which separates words, from the Tab key, in a terminal that does not mark pastes.
//!
//! The editor does not show what input is waiting, and keys that are typed over a slow line come
//! together too. So a tab first completes. That is taken back if the whole rest of the line follows
//! with no pause, and the line makes sense with spaces for its tabs.

use std::ops::Range;
use std::time::{Duration, Instant};

use rustyline::completion::{Pair, longest_common_prefix};

/// Nobody types two keys within this time.
const PAUSE: Duration = Duration::from_millis(50);
/// A list of more choices may wait for a key, which it would take from the paste.
const LONGEST_LIST: usize = 100;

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
        let is_idle = match choices.len() {
            1 => common == word,
            2..=LONGEST_LIST => false,
            _ => common.len() <= word.len(),
        };
        if is_idle {
            return vec![Pair { display: String::new(), replacement: format!("{word} ") }];
        }
        self.completed.push((start..start + common.len().max(word.len()), word.into()));
        choices
    }

    /// `line`, with a space for each tab that stands where a gap would.
    pub fn restored(&self, line: &str) -> String {
        let mut line = line.to_owned();
        for (place, word) in self.completed.iter().rev() {
            let Some((left, rest)) = line.get(place.clone()).zip(line.get(place.end..)) else {
                continue;
            };
            let is_as_meant = left.is_empty()
                || left.strip_suffix(' ').is_some_and(|left| word.is_empty() || left == word);
            let is_gap = rest.starts_with(|next| !" ,)>}".contains(next)) && !left.ends_with('/');
            if is_gap && !is_as_meant {
                line.replace_range(place.clone(), &format!("{word} "));
            }
        }
        line
    }
}

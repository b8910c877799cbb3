//! Short forms for words and numbers that no page has room for. Different words stay different.

use std::borrow::Cow;
use std::cell::RefCell;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

/// Sizes in characters.
const LONGEST: usize = 48;
const HEAD: usize = 16;
const TAIL: usize = 8;

#[derive(Default)]
pub struct Words {
    short_forms: RefCell<IndexMap<String, String>>,
    /// How many words have each pair of ends.
    alike: RefCell<FxHashMap<String, usize>>,
}

impl Words {
    /// A word as it is, or its two ends, with a number between them if another word has the same.
    pub fn short<'a>(&self, word: &'a str) -> Cow<'a, str> {
        if word.chars().nth(LONGEST).is_none() {
            return word.into();
        }
        let mut short_forms = self.short_forms.borrow_mut();
        if let Some(known) = short_forms.get(word) {
            return known.clone().into();
        }
        let head: String = word.chars().take(HEAD).collect();
        let tail = &word[word.char_indices().nth_back(TAIL - 1).map_or(0, |(at, _)| at)..];
        let ends = format!("{head}…{tail}");
        let mut alike = self.alike.borrow_mut();
        let count = alike.entry(ends.clone()).or_default();
        *count += 1;
        let short = if *count == 1 { ends } else { format!("{head}…{count}…{tail}") };
        short_forms.insert(word.into(), short.clone());
        short.into()
    }

    /// Each short form that was given out, with its word.
    pub fn shortened(&self) -> Vec<(String, String)> {
        let short_forms = self.short_forms.borrow();
        short_forms.iter().map(|(word, short)| (short.clone(), word.clone())).collect()
    }
}

//! Interning names.

use super::{Node, Store, Term};
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// A name, under a key that for a short name is its whole text, so that finding it reads nothing else.
#[derive(Clone, Copy, Debug)]
pub(super) struct NameSlot {
    key: [u8; 8],
    pub term: Term,
}

impl NameSlot {
    #[inline(always)]
    fn key(text: &str) -> [u8; 8] {
        let (bytes, len) = (text.as_bytes(), text.len());
        let word = |four: &[u8; 4]| u64::from(u32::from_le_bytes(*four));
        let packed = match (bytes.first_chunk(), bytes.last_chunk()) {
            (None, _) | (_, None) => {
                bytes.iter().rfold(0, |packed, &byte| packed << 8 | u64::from(byte))
            }
            // Where the two halves overlap, they agree.
            (Some(first), Some(last)) if len <= 8 => word(first) | word(last) << (8 * (len - 4)),
            // No text starts with the byte 0xff, so this is the key of no short name.
            _ => FxBuildHasher.hash_one(text) | 0xff,
        };
        packed.to_le_bytes()
    }

    #[inline]
    fn hash(key: [u8; 8]) -> u64 {
        // Generated names count up, so those that differ only in a last digit are put side by side.
        let key = u64::from_le_bytes(key);
        let shift = (key | 1).ilog2() & !7;
        let digit = key >> shift & 0xf;
        // A multiplication alone carries nothing downwards.
        let product = u128::from(key ^ digit << shift) * 0x9e37_79b9_7f4a_7c15;
        // The table takes its position from the low bits, and its tag from the top seven.
        (product as u64 ^ (product >> 64) as u64).wrapping_add(digit | digit << 57)
    }
}

impl Store {
    #[inline]
    pub fn find_name(&self, text: &str) -> Option<Term> {
        self.find_keyed(text, NameSlot::key(text))
    }

    #[inline(always)]
    fn find_keyed(&self, text: &str, key: [u8; 8]) -> Option<Term> {
        let is_it = |slot: &NameSlot| {
            slot.key == key && (text.len() <= 8 || self.name_text(slot.term) == Some(text))
        };
        self.names.find(NameSlot::hash(key), is_it).map(|slot| slot.term)
    }

    /// Mostly the names among `words` that the store has. No key is compared, so that no look-up has
    /// to wait for the one before it.
    pub fn likely_names<'a>(&self, words: impl Iterator<Item = &'a str>) -> Vec<Term> {
        let mut hashes = Vec::with_capacity(1_024);
        words.for_each(|word| hashes.push(NameSlot::hash(NameSlot::key(word))));
        let mut names = Vec::with_capacity(hashes.len());
        for hash in hashes {
            if let Some(slot) = self.names.find(hash, |_| true) {
                names.push(slot.term);
            }
        }
        names
    }

    #[inline]
    pub fn name(&mut self, text: &str) -> Term {
        let key = NameSlot::key(text);
        self.find_keyed(text, key).unwrap_or_else(|| {
            let term = Term::at(self.nodes.len());
            self.nodes.push(Node::Name { start: self.text.len() as u32, len: text.len() as u32 });
            self.text.push_str(text);
            self.names.insert_unique(NameSlot::hash(key), NameSlot { key, term }, |slot| {
                NameSlot::hash(slot.key)
            });
            term
        })
    }
}

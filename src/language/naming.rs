//! Chooses the parts of terms to name, so that printing them is neither exponential nor too long.

use super::print::MOST_REPEATS;
use crate::kernel::{Count, Store, Symbol, Term};
use dashu_int::ops::{BitTest, UnsignedAbs};
use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

/// Which parts of some terms get names of their own.
#[derive(Clone, Copy)]
pub struct Naming {
    /// A part that occurs twice is named if it is longer than this.
    pub repeated_over: usize,
    /// Any part is named if it is longer than this.
    pub single_over: usize,
}

impl Naming {
    /// The parts to name, each after its own. Parts that already have an alias are not entered.
    pub fn parts(
        self,
        store: &Store,
        roots: &[Term],
        has_alias: &dyn Fn(Term) -> bool,
    ) -> Vec<Term> {
        let subterms = store.subterms(roots.iter().copied(), |term| !has_alias(term));
        let mut uses: FxHashMap<Term, u32> = FxHashMap::default();
        roots.iter().for_each(|&root| *uses.entry(root).or_default() += 1);
        let copies = |term: Term| -> Vec<(Term, u32)> {
            if !store.is_sum(term) {
                return store.args(term).iter().map(|&arg| (arg, 1)).collect();
            }
            let repeats = |count: Count| {
                u32::try_from(count.unsigned_abs()).ok().filter(|&n| n <= MOST_REPEATS)
            };
            let parts = store.summands(store.head(term), term);
            parts.map(|part| (part.atom, repeats(part.count).unwrap_or(1))).collect()
        };
        for (arg, times) in subterms.iter().copied().filter(|&own| !has_alias(own)).flat_map(copies)
        {
            *uses.entry(arg).or_default() += times;
        }
        const ALIAS_LENGTH: usize = 3;
        let (mut named, mut lengths) = (Vec::new(), FxHashMap::<Term, usize>::default());
        for term in subterms {
            let mut length = ALIAS_LENGTH;
            if !has_alias(term) {
                let (head, is_sum) = (store.head(term), store.is_sum(term));
                let own = match store.name_text(term) {
                    Some(name) => name.width(),
                    None if head == Symbol::PAIR || head == Symbol::POWER || is_sum => 0,
                    None => store.signature.name(head).len(),
                };
                let gap = if is_sum { 5 } else { 2 };
                let parts = copies(term).into_iter();
                let parts = parts.map(|(arg, times)| (lengths[&arg] + gap) * times as usize);
                let summands = store.summands(head, term).filter(|_| is_sum);
                let digits = summands.map(|part| part.count.bit_len() / 4);
                length = own + parts.chain(digits).sum::<usize>();
                let most = if uses[&term] > 1 { self.repeated_over } else { self.single_over };
                if length > most && !store.args(term).is_empty() {
                    named.push(term);
                    length = ALIAS_LENGTH;
                }
            }
            lengths.insert(term, length);
        }
        named
    }
}

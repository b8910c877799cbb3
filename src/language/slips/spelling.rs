//! What the spelling of names gives away.

use unicode_normalization::UnicodeNormalization;

use crate::language::diagnostic::clip;

/// The names of one block that are each compared with all the others.
pub const MOST_CHECKED: usize = 50;

/// What to write for a word such as `Na·A` or `gˣ`, which is one name but looks like a term.
pub fn glued(word: &str) -> Option<String> {
    let word = clip(word, 40);
    if word.contains('·') {
        let [tuple, product] = [", ", " * "].map(|sign| word.replace('·', sign));
        return Some(format!(
            "`{word}` is one name. To join messages, write `<{tuple}>`, and for a product `{product}`"
        ));
    }
    let is_raised = |sign| matches!(sign, '²' | '³' | '⁰'..='⁹' | 'ⁿ' | 'ʰ'..='ʸ' | 'ˡ'..='ˣ' | 'ᴬ'..='ᵡ' | 'ᶛ'..='ᶿ');
    let (base, raised) = word.split_at(word.find(is_raised).filter(|&at| at > 0)?);
    let factors: Vec<String> = raised.nfkc().map(String::from).collect();
    let exponent = factors.join(if raised.contains(char::is_numeric) { "" } else { " ^ " });
    Some(format!(
        "`{word}` is one name. For a power, write `{base} ^ {exponent}` under `theory dh`"
    ))
}

/// Whether two different words were probably meant as one, as `NA` and `Na` or `N_a` were. One letter may
/// well be both an agent and its exponent.
pub fn are_alike(first: &str, second: &str) -> bool {
    let fold = |word: &str| word.to_lowercase().replace('_', "");
    let letters = |word: &str| word.chars().collect::<Vec<_>>();
    first != second
        && (fold(first) == fold(second) && fold(first).chars().count() > 1
            || are_twins(&letters(first), &letters(second)))
}

/// Whether two names differ by a slip of the hand, and not by an index, as do `key1` and `key2`,
/// `noncea` and `nonceb`, `anonce` and `snonce`, or `key_ab` and `key_ba`.
pub(super) fn are_twins(first: &[char], second: &[char]) -> bool {
    let (short, long) = if first.len() <= second.len() { (first, second) } else { (second, first) };
    let start = short.iter().zip(long).take_while(|(own, other)| own == other).count();
    let ends = short[start..].iter().rev().zip(long.iter().rev());
    let end = ends.take_while(|(own, other)| own == other).count();
    // The length of the run of small letters that has the difference.
    let is_small = |letter: &&char| letter.is_lowercase();
    let after = long[start..].iter().take_while(is_small).count();
    let run = long[..start].iter().rev().take_while(is_small).count() + after;
    let is_inside = start > 0 && after > 1;
    match (&short[start..short.len() - end], &long[start..long.len() - end]) {
        ([own], [other]) if own.to_lowercase().eq(other.to_lowercase()) => start > 0 && end > 0,
        ([], ['_']) => start > 0 && end > 0,
        ([], [_]) => (is_inside && run >= 5) || (after > 0 && run >= 8),
        ([own], [_]) => own.is_lowercase() && is_inside && after > 2 && run >= 6,
        ([a, b], [c, d]) => (a, b) == (d, c) && is_inside && run >= if after > 2 { 5 } else { 6 },
        _ => false,
    }
}

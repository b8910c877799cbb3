//! Tells real UTF-8 from Windows-1252 that is valid UTF-8 by accident.
//!
//! That happens where an accented letter is followed by punctuation: the bytes of `ß“` in `„Gruß“`
//! are also one letter of the N'Ko script. Such a character is taken for an accident only if it stands
//! alone, and either closes a Windows-1252 quotation, or ends a word and would be a rare character
//! there. All else counts as real, since to refuse a file is better than to misread it.

use encoding_rs::WINDOWS_1252;

/// `„ “ ” « »` in Windows-1252.
const DOUBLE_QUOTES: [u8; 5] = [0x84, 0x93, 0x94, 0xab, 0xbb];
const AFTER_A_WORD: &str = "…†‡‘’“”•–—™‹›«»®©°¹²³·´\u{a0}\u{ad}";

/// Whether bytes that are not all UTF-8 have a character that is meant as UTF-8.
pub fn has_true_utf8(bytes: &[u8]) -> bool {
    bytes.split(|byte| matches!(byte, b'\n' | b'\r')).any(|line| !is_windows_line(line))
}

/// Whether it matters that `text` was read as UTF-8, should Windows-1252 follow it in a stream.
pub fn commits_to_utf8(text: &str) -> bool {
    let is_harmless = |line: &str| {
        let plain = &line[..line.bytes().take_while(u8::is_ascii).count()];
        let code = plain.split(['\'', '"']).next().unwrap_or_default();
        let is_in_comment = ["#", "//"]
            .iter()
            .any(|mark| code.trim_start().starts_with(mark) || code.contains(&format!(" {mark}")));
        is_in_comment && is_windows_line(line.as_bytes())
    };
    !text.is_ascii() && text.split(['\n', '\r']).any(|line| !line.is_ascii() && !is_harmless(line))
}

fn is_windows_line(line: &[u8]) -> bool {
    let (mut start, mut is_quoting, mut last_end) = (0, false, None);
    for chunk in line.utf8_chunks() {
        for (at, sign) in chunk.valid().char_indices().filter(|(_, sign)| !sign.is_ascii()) {
            let (from, end) = (start + at, start + at + sign.len_utf8());
            let ends_in_quote = DOUBLE_QUOTES.contains(&line[end - 1]);
            let is_word_over =
                line.get(end).is_none_or(|next| next.is_ascii() && !next.is_ascii_alphanumeric());
            let is_accident = last_end != Some(from)
                && is_punctuation(&line[from + 1..end])
                && ((is_quoting && ends_in_quote && is_word_over)
                    || (is_rare(sign) && from > 0 && continues_a_word(line[from - 1], line[from])));
            if !is_accident {
                return false;
            }
            (is_quoting, last_end) = (is_quoting ^ ends_in_quote, Some(end));
        }
        let quotes = chunk.invalid().iter().filter(|byte| DOUBLE_QUOTES.contains(byte)).count();
        is_quoting ^= quotes % 2 == 1;
        start += chunk.valid().len() + chunk.invalid().len();
    }
    true
}

fn is_punctuation(bytes: &[u8]) -> bool {
    let (text, _) = WINDOWS_1252.decode_without_bom_handling(bytes);
    text.chars().all(|sign| AFTER_A_WORD.contains(sign))
}

/// Whether two Windows-1252 bytes can be neighbours in a word: no capital follows a small letter.
fn continues_a_word(before: u8, letter: u8) -> bool {
    let is_capital = letter < 0xdf;
    !before.is_ascii()
        || before.is_ascii_uppercase()
        || (before.is_ascii_lowercase() && !is_capital)
}

/// Not a European letter with an accent, a Greek or Russian letter, or a sign of mathematics.
fn is_rare(sign: char) -> bool {
    !matches!(sign, '\u{80}'..='ſ' | 'Ș'..='ț' | 'Α'..='ω' | 'А'..='я' | '\u{1e00}'..='\u{2bff}')
}

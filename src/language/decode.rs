//! Bytes to text, in the encodings and with the line ends that people's files have.

mod accidents;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Why bytes are not text, and the line where that shows.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Undecodable {
    #[error("line {0} is not UTF-8, though other text in it is: it mixes encodings")]
    Mixed(usize),
    #[error("line {0} is not valid UTF-16")]
    BrokenUtf16(usize),
    #[error("it is in UTF-32")]
    Utf32,
    #[error("line {0} has a NUL byte: this is not a text file")]
    Binary(usize),
}

const UNICODE_LINE_ENDS: [char; 3] = ['\u{85}', '\u{2028}', '\u{2029}'];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Content {
    #[default]
    Script,
    /// Its strings may hold Unicode's own line ends, which are then just characters.
    Json,
}

/// Decodes input that may arrive in pieces. Every line end becomes `\n`.
#[derive(Default)]
pub struct Decoder {
    content: Content,
    encoding: Option<&'static Encoding>,
    /// Bytes after the last whole line.
    held: Vec<u8>,
    /// Whether some of the text so far can only be taken as UTF-8.
    has_utf8: bool,
    /// The first line with bytes that are not UTF-8.
    legacy_line: Option<usize>,
    ended_in_return: bool,
    lines: usize,
}

pub fn decode(bytes: Vec<u8>, content: Content) -> Result<String, Undecodable> {
    Decoder { content, held: bytes, ..Decoder::default() }.feed(&[], true)
}

impl Decoder {
    /// The whole lines that `bytes` completes; if they are the last, all that is left.
    pub fn feed(&mut self, bytes: &[u8], is_last: bool) -> Result<String, Undecodable> {
        let unsearched = self.held.len().saturating_sub(4);
        self.held.extend_from_slice(bytes);
        if self.encoding.is_none() && self.held.len() < 4 && !is_last && !self.held.ends_with(b"\n")
        {
            return Ok(String::new());
        }
        let encoding = match self.encoding {
            Some(encoding) => encoding,
            None => self.sniff()?,
        };
        let end = if is_last { self.held.len() } else { self.last_line_end(encoding, unsearched) };
        if end == 0 {
            return Ok(String::new());
        }
        let rest = self.held.split_off(end);
        let bytes = std::mem::replace(&mut self.held, rest);
        let text = if encoding == UTF_8 {
            self.single_bytes(bytes)?
        } else {
            let (text, is_broken) = encoding.decode_without_bom_handling(&bytes);
            if is_broken {
                return Err(Undecodable::BrokenUtf16(self.line_at(text.split('\u{fffd}').next())));
            }
            text.into_owned()
        };
        if text.contains('\0') {
            return Err(Undecodable::Binary(self.line_at(text.split('\0').next())));
        }
        let text = self.with_plain_line_ends(text);
        self.lines += if is_last { 0 } else { text.matches('\n').count() };
        Ok(text)
    }

    fn sniff(&mut self) -> Result<&'static Encoding, Undecodable> {
        let (encoding, mark) = match self.held[..] {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => return Err(Undecodable::Utf32),
            // With no mark, UTF-16 shows in the zero half of the first, ASCII, character.
            [1..0x80, 0, ..] => (UTF_16LE, 0),
            [0, 1..0x80, ..] => (UTF_16BE, 0),
            _ => Encoding::for_bom(&self.held).unwrap_or((UTF_8, 0)),
        };
        self.held.drain(..mark);
        self.has_utf8 = mark > 0;
        Ok(self.encoding.insert(encoding))
    }

    fn last_line_end(&self, encoding: &'static Encoding, from: usize) -> usize {
        let width = if encoding == UTF_8 { 1 } else { 2 };
        let from = from.saturating_sub(3) / width * width;
        let is_line_end = |unit: &[u8]| match *unit {
            [byte] => matches!(byte, b'\n' | b'\r'),
            [b'\n' | b'\r', 0] => encoding == UTF_16LE,
            [0, b'\n' | b'\r'] => encoding == UTF_16BE,
            _ => false,
        };
        let last = self.held[from..].chunks_exact(width).rposition(is_line_end);
        last.map_or(0, |last| from + (last + 1) * width)
    }

    /// UTF-8, or else Windows-1252. Text that has both could be read in two ways, and is refused.
    fn single_bytes(&mut self, bytes: Vec<u8>) -> Result<String, Undecodable> {
        let bytes = match String::from_utf8(bytes) {
            Ok(text) if self.legacy_line.is_none() => {
                self.has_utf8 = self.has_utf8 || accidents::commits_to_utf8(&text);
                return Ok(text);
            }
            Ok(text) => text.into_bytes(),
            Err(error) => {
                let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
                let line = self.line_at(str::from_utf8(valid).ok());
                self.legacy_line.get_or_insert(line);
                error.into_bytes()
            }
        };
        match self.legacy_line {
            Some(line) if self.has_utf8 || accidents::has_true_utf8(&bytes) => {
                Err(Undecodable::Mixed(line))
            }
            _ => Ok(WINDOWS_1252.decode_without_bom_handling(&bytes).0.into_owned()),
        }
    }

    fn line_at(&self, before: Option<&str>) -> usize {
        self.lines + 1 + before.unwrap_or_default().matches('\n').count()
    }

    fn with_plain_line_ends(&mut self, mut text: String) -> String {
        if std::mem::replace(&mut self.ended_in_return, text.ends_with('\r'))
            && text.starts_with('\n')
        {
            text.remove(0);
        }
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        match self.content {
            _ if text.is_ascii() || !text.contains(UNICODE_LINE_ENDS) => text,
            Content::Script => text.replace(UNICODE_LINE_ENDS, "\n"),
            Content::Json => with_line_ends_between_strings(&text),
        }
    }
}

fn with_line_ends_between_strings(json: &str) -> String {
    let (mut is_in_string, mut is_escaped) = (false, false);
    let plain = |sign: char| {
        is_in_string ^= sign == '"' && !is_escaped;
        is_escaped = sign == '\\' && !is_escaped;
        if !is_in_string && UNICODE_LINE_ENDS.contains(&sign) { '\n' } else { sign }
    };
    json.chars().map(plain).collect()
}

//! Lines of marked-up text. Width, plain characters and colour are all settled here.

use std::borrow::Cow;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::language::diagnostic::{clip, counted};
use crate::language::lexer::{is_unsafe, is_word_char};

/// What a piece of text is. Colour follows from it, and never says anything that the text does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// The user's own text, which keeps its letters even on a plain terminal.
    Term,
    Code,
    /// A command that is echoed from a script.
    Typed,
    Rule,
    Heading,
    Faint,
    Good,
    Bad,
    Warning,
    Changed,
}

#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub width: usize,
    pub is_ascii: bool,
    pub has_colour: bool,
    /// Whether long output is given whole.
    pub is_full: bool,
}

impl Default for Style {
    fn default() -> Self {
        Self { width: 80, is_ascii: false, has_colour: false, is_full: false }
    }
}

#[cfg(feature = "cli")]
pub fn paint(role: Role, text: &str) -> String {
    use colored::Colorize;
    match role {
        Role::Plain | Role::Term => return text.into(),
        Role::Code => text.cyan(),
        Role::Rule => text.blue().bold(),
        Role::Heading | Role::Typed => text.bold(),
        Role::Faint => text.bright_black(),
        Role::Good => text.green().bold(),
        Role::Bad => text.red().bold(),
        Role::Warning => text.yellow().bold(),
        Role::Changed => text.magenta().bold(),
    }
    .to_string()
}

/// Only a terminal has colours.
#[cfg(not(feature = "cli"))]
pub fn paint(_: Role, text: &str) -> String {
    text.into()
}

/// `text` with nothing in it that a terminal would act on. It has as many characters as before.
pub fn sanitized(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unsafe) {
        return text.into();
    }
    text.replace('\t', " ").replace(is_unsafe, "?").into()
}

/// The plain spelling of a sign. Letters are left alone in the user's text, where they may be names.
fn plain_spelling(sign: char, is_users: bool) -> Option<&'static str> {
    Some(match sign {
        '⊢' => "|-",
        '⊩' => "||-",
        '⊕' => "xor",
        '…' => "...",
        '→' => "->",
        '←' => "<-",
        '≈' => "~=",
        '─' => "-",
        '╌' => ".",
        '═' => "=",
        '│' => "|",
        '║' | '╠' | '╣' => "#",
        '├' | '┤' | '└' => "+",
        '▶' => ">",
        '◀' => "<",
        '●' => "*",
        '✗' => "x",
        '✓' => "+",
        '∅' => "{}",
        '⟨' => "<",
        '⟩' => ">",
        _ if is_users => return None,
        'Γ' => "Gamma",
        'Π' => "Pi",
        '𝒩' => "N",
        '𝒮' => "S",
        '𝒟' => "D",
        'ℒ' => "L",
        '₀'..='₉' => &"0123456789"[sign as usize - '₀' as usize..][..1],
        _ => return None,
    })
}

#[derive(Clone, Debug, Default)]
pub struct Line(Vec<(Role, String)>);

impl Line {
    pub fn of(role: Role, text: impl Into<String>) -> Self {
        Self::default().and(role, text)
    }

    pub fn spaces(count: usize) -> Self {
        Self::of(Role::Plain, " ".repeat(count))
    }

    pub fn and(mut self, role: Role, text: impl Into<String>) -> Self {
        self.0.push((role, text.into()));
        self
    }

    pub fn then(mut self, rest: Self) -> Self {
        self.0.extend(rest.0);
        self
    }

    /// Prose in which code stands between backticks. Whatever the code has in it, no character is
    /// added or lost.
    pub fn prose(mut text: &str) -> Self {
        let mut line = Self::default();
        while let Some(start) = text.find('`')
            && let Some(len) = code_len(&text[start..])
        {
            line = line.and(Role::Plain, &text[..start]).and(Role::Code, &text[start..start + len]);
            text = &text[start + len..];
        }
        line.and(Role::Plain, text)
    }

    /// The line with spaces after it, up to `width`.
    pub fn padded(self, width: usize) -> Self {
        let missing = width.saturating_sub(self.width());
        self.then(Self::spaces(missing))
    }

    /// Prose without the backticks around its first piece of code.
    pub fn with_first_code_bare(mut self) -> Self {
        if let Some((_, code)) = self.0.iter_mut().find(|(role, _)| *role == Role::Code) {
            *code = code[1..code.len() - 1].into();
        }
        self
    }

    pub fn with_role(mut self, old: Role, new: Role) -> Self {
        self.0.iter_mut().filter(|(role, _)| *role == old).for_each(|(role, _)| *role = new);
        self
    }

    pub fn text(&self) -> String {
        self.0.iter().map(|(_, text)| text.as_str()).collect()
    }

    pub fn width(&self) -> usize {
        self.0.iter().map(|(_, text)| text.width()).sum()
    }
}

/// The width of a column for `lines`. One that is wider than `most` has to overhang.
pub fn column(lines: &[Line], most: usize) -> Option<usize> {
    lines.iter().map(Line::width).filter(|&width| width <= most).max()
}

/// The rows of two columns that end on the same line.
pub fn abreast(sides: [Vec<Line>; 2]) -> impl Iterator<Item = (Line, Line)> {
    let height = sides[0].len().max(sides[1].len());
    let above = |side: &[Line]| vec![Line::default(); height - side.len()];
    let [left, right] = sides.map(|side| [above(&side), side].concat());
    left.into_iter().zip(right)
}

/// The length of the code at the start of `text`, with its backticks. One in a quoted constant does
/// not end it, and nor does one in the middle of a word, as a path may have.
fn code_len(text: &str) -> Option<usize> {
    let mut at = 1;
    loop {
        at += text[at..].find(['`', '\''])?;
        let (before, after) = (&text[..at], &text[at + 1..]);
        if text[at..].starts_with('`') {
            if at > 1 && !after.starts_with(is_word_char) {
                return Some(at + 1);
            }
        } else if !before.ends_with(|c| is_word_char(c) || c == '\'')
            && let Some(len) = after.find('\'').filter(|&len| after[len..].contains('`'))
        {
            at += len + 1;
        }
        at += 1;
    }
}

pub struct Page {
    pub style: Style,
    text: String,
    /// Whether something was left out that `more` would show.
    is_abridged: bool,
}

impl Page {
    pub fn new(style: Style) -> Self {
        Self { style, text: String::new(), is_abridged: false }
    }

    pub fn into_text(self) -> String {
        self.text
    }

    /// The columns that are left after `used`.
    pub fn room(&self, used: usize) -> usize {
        self.style.width.saturating_sub(used).max(16)
    }

    /// How many items of a list to show.
    pub fn most(&self, usual: usize) -> usize {
        if self.style.is_full { usize::MAX } else { usual }
    }

    pub fn abridged(&mut self) {
        self.is_abridged = true;
    }

    /// `text`, cut short if it has more than `usual` characters.
    pub fn clipped(&mut self, text: &str, usual: usize) -> String {
        let shown = clip(text, self.most(usual));
        self.is_abridged |= shown != text;
        shown
    }

    /// Says that `count` items are not shown, if any.
    pub fn left_out(&mut self, count: usize, noun: &str) {
        if count > 0 {
            let more = counted(count, &format!("more {noun}"));
            self.push(Line::of(Role::Faint, format!("  … {more}")));
            self.abridged();
        }
    }

    /// Writes the first of `items`, and says how many are left out.
    pub fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        (usual, noun): (usize, &str),
        mut write: impl FnMut(&mut Self, T),
    ) {
        let mut items = items.into_iter();
        items.by_ref().take(self.most(usual)).for_each(|item| write(self, item));
        self.left_out(items.count(), noun);
    }

    pub fn finish(&mut self) {
        if std::mem::take(&mut self.is_abridged) && !self.style.is_full {
            let note = Line::of(Role::Faint, "(shortened: `more` shows all of it, as does --full)");
            self.wrap([0, 0], note);
        }
    }

    /// A line as it will be shown, so that its width is final.
    pub fn spelled(&self, mut line: Line) -> Line {
        for (role, text) in &mut line.0 {
            if let Cow::Owned(safe) = sanitized(text) {
                *text = safe;
            }
            if self.style.is_ascii && !text.is_ascii() {
                let is_users = matches!(role, Role::Term | Role::Code | Role::Typed);
                let (mut is_quoted, mut previous) = (false, ' ');
                let spell = |sign: char| {
                    // A quoted constant is kept as it is. After a word, the quote is a prime.
                    is_quoted ^= is_users
                        && sign == '\''
                        && (is_quoted || !(is_word_char(previous) || previous == '\''));
                    previous = sign;
                    plain_spelling(sign, is_users)
                        .filter(|_| !is_quoted)
                        .map_or_else(|| sign.to_string(), String::from)
                };
                *text = text.chars().map(spell).collect();
            }
        }
        line
    }

    pub fn push(&mut self, line: Line) {
        let mut pieces = self.spelled(line).0;
        // A space after a full row would wrap, and once it has colour it cannot be trimmed.
        for (_, text) in pieces.iter_mut().rev() {
            text.truncate(text.trim_end_matches(' ').len());
            if !text.is_empty() {
                break;
            }
        }
        for (role, text) in pieces.into_iter().filter(|(_, text)| !text.is_empty()) {
            self.text += &if self.style.has_colour { paint(role, &text) } else { text };
        }
        self.text.push('\n');
    }

    /// Adds text that is ready for the terminal.
    pub fn push_raw(&mut self, text: &str) {
        self.text += text;
    }

    pub fn blank(&mut self) {
        self.text.push('\n');
    }

    pub fn say(&mut self, prose: &str) {
        self.wrap([0, 0], Line::prose(prose));
    }

    /// Wraps `body`, with so many spaces before its first line and before the later ones.
    pub fn wrap(&mut self, [first, rest]: [usize; 2], body: Line) {
        self.hang(Line::spaces(first), Line::spaces(rest), body);
    }

    /// Prose that starts in `column`: beside `lead` if there is room, and otherwise under it.
    pub fn beside(&mut self, lead: Line, column: usize, prose: &str) {
        let mut lead = self.spelled(lead).padded(column);
        if lead.width() > column {
            self.push(std::mem::replace(&mut lead, Line::spaces(column)));
        }
        self.hang(lead, Line::spaces(column), Line::prose(prose));
    }

    /// Prose after a lead-in, under which its later lines are indented.
    pub fn lead(&mut self, role: Role, lead: &str, prose: &str) {
        let lead = self.spelled(Line::of(role, lead));
        self.hang(lead.clone(), Line::spaces(lead.width()), Line::prose(prose));
    }

    /// Wraps `body` at its spaces, after `first` and then after `rest`. Code stays whole if it can.
    pub fn hang(&mut self, first: Line, rest: Line, body: Line) {
        let (mut line, rest) = (self.spelled(first), self.spelled(rest));
        let room = self.room(rest.width());
        let (mut used, mut is_empty) = (line.width(), true);
        for word in words(self.spelled(body), room) {
            let trailing = word.0.last().map_or(0, |(_, text)| text.len() - text.trim_end().len());
            if !is_empty && used + word.width() - trailing > rest.width() + room {
                self.push(std::mem::replace(&mut line, rest.clone()));
                used = rest.width();
            }
            (used, is_empty) = (used + word.width(), false);
            for (role, text) in word.0 {
                match line.0.last_mut() {
                    Some((last, joined)) if *last == role => *joined += &text,
                    _ => line.0.push((role, text)),
                }
            }
        }
        self.push(line);
    }
}

/// The pieces between which a line may break, each with its trailing space and none wider than `room`.
fn words(line: Line, room: usize) -> Vec<Line> {
    let (mut words, mut word, mut width) = (Vec::new(), Line::default(), 0);
    for (role, text) in line.0 {
        let is_kept_whole = role == Role::Code && text.width() + 2 <= room;
        let mut piece = String::new();
        for sign in text.chars() {
            let columns = sign.width().unwrap_or(0);
            if width + columns > room && sign != ' ' {
                words.push(std::mem::take(&mut word).and(role, std::mem::take(&mut piece)));
                width = 0;
            }
            piece.push(sign);
            width += columns;
            if sign == ' ' && !is_kept_whole {
                words.push(std::mem::take(&mut word).and(role, std::mem::take(&mut piece)));
                width = 0;
            }
        }
        word = word.and(role, piece);
    }
    words.push(word);
    words.retain(|word| word.0.iter().any(|(_, text)| !text.is_empty()));
    words
}

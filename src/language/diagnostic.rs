//! What went wrong, where, and what to do about it. Code inside a message is in backticks.

pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// A range of bytes in the text that a command came from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }
}

impl std::ops::Index<Span> for str {
    type Output = Self;

    #[inline]
    fn index(&self, span: Span) -> &Self {
        &self[span.start as usize..span.end as usize]
    }
}

/// The kinds of failure. Each has its own exit status.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    /// An assertion or a rule failed, a proof is open, or a proof file is invalid.
    #[default]
    Failed = 1,
    /// Bad syntax, a refused declaration, an unreadable file or wrong usage.
    Refused = 2,
    /// A limit was reached.
    Limit = 3,
}

#[derive(Clone, Debug, Default)]
pub struct Diagnostic {
    pub class: Class,
    pub message: String,
    /// The place at fault, and a few words on it. With none, the whole command is.
    pub place: Option<(Span, String)>,
    pub help: Vec<String>,
}

impl Diagnostic {
    pub fn new(class: Class, message: impl Into<String>) -> Self {
        Self { class, message: message.into(), place: None, help: Vec::new() }
    }

    pub fn failed(message: impl Into<String>) -> Self {
        Self::new(Class::Failed, message)
    }

    pub fn refused(message: impl Into<String>) -> Self {
        Self::new(Class::Refused, message)
    }

    /// Refuses a word that the user wrote: "`k` is declared twice".
    pub fn about(word: &str, fault: &str) -> Self {
        Self::refused(format!("{} {fault}", code(word)))
    }

    pub fn at(self, span: Span, label: impl Into<String>) -> Self {
        Self { place: Some((span, label.into())), ..self }
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help.push(help.into());
        self
    }

    pub fn helps(self, helps: impl IntoIterator<Item: Into<String>>) -> Self {
        helps.into_iter().fold(self, Self::help)
    }

    /// Suggests the one of the `known` words that `word` may be a misspelling of.
    pub fn did_you_mean<'a>(self, word: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        self.helps(closest(word, known).map(|meant| format!("did you mean `{meant}`?")))
    }
}

pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let fold = |text: &str| clip(text, 64).to_lowercase().replace('_', "");
    let word = fold(word);
    let distance = |candidate: &str| match fold(candidate) {
        other if word.len() >= 3 && other.len() > word.len() && other.starts_with(&word) => 0,
        other => strsim::damerau_levenshtein(&word, &other),
    };
    let allowed = ((word.chars().count() + 1) / 3).min(3);
    let scored = candidates.into_iter().map(|candidate| (distance(candidate), candidate));
    scored.filter(|pair| pair.0 <= allowed).min_by_key(|pair| pair.0).map(|pair| pair.1)
}

/// `text`, cut to `most` characters with a mark at the cut.
pub fn clip(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

/// A word of the user's, as code inside a message.
pub fn code(word: &str) -> String {
    format!("`{}`", clip(word, 40))
}

/// A number with its noun: "1 step", "8,191 steps".
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

pub fn grouped(count: u64) -> String {
    let digits = count.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// "a, b or c", with the given last word.
pub fn listed(items: impl IntoIterator<Item: ToString>, conjunction: &str) -> String {
    let mut items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} {conjunction} {last}", items.join(", ")) }
}

/// A likely slip in the model. It changes no verdict, and no exit status.
#[derive(Clone, Debug)]
pub struct Warning {
    /// What is wrong, and what to write instead.
    pub message: String,
    pub span: Span,
}

//! A text that commands come from, and the place that has been reached in it.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use super::outside::{self, Outside};
use crate::kernel::Budget;
use crate::language::catalog;
use crate::language::decode::{self, Content, Undecodable};
use crate::language::diagnostic::{Diagnostic, Span, clip};
use crate::language::lexer::{Lexer, Token};
use crate::view::screen::{Line, Location, Page, Role};

const ECHOED_LINES: usize = 12;
/// A block is there to be read, while another long command is mostly data.
const ECHOED_BLOCK_LINES: usize = 100;

#[derive(Default)]
pub struct Source {
    pub name: String,
    pub text: String,
    /// Whether the text is arriving on standard input, where it can stand in for the prompt.
    pub is_stream: bool,
    /// For a file, a path that is the same however the file is reached.
    pub identity: Option<PathBuf>,
    folder: PathBuf,
    landmarks: RefCell<Vec<(usize, usize)>>,
}

#[derive(Default)]
pub struct Cursor {
    pub position: usize,
    /// The latest command.
    pub last: Span,
    /// The length of the unfinished command at the end of the text.
    pub unfinished: usize,
    /// Where to stop, if not at the end of the text.
    pub end: Option<usize>,
    echoed: usize,
    /// Whether the rest of the line at `echoed` has been shown too.
    is_in_line: bool,
}

impl Cursor {
    /// A cursor for a part of a text, whose comments start at `echoed`.
    pub fn over(echoed: usize, position: usize, end: Option<usize>) -> Self {
        Self { echoed, position, end, ..Self::default() }
    }
}

impl Source {
    pub fn inline(name: &str, text: &str) -> Self {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        Self { name: name.into(), text, ..Self::default() }
    }

    pub fn read(
        outside: &dyn Outside,
        path: &Path,
        content: Content,
        budget: &Budget,
    ) -> Result<Self, Diagnostic> {
        let name = path.display().to_string();
        let (bytes, identity) =
            outside.read(path, budget).map_err(|error| outside::cannot("read", &name, error))?;
        let text = decode::decode(bytes, content).map_err(|fault| undecodable(&name, &fault))?;
        let folder = path.parent().map(Path::to_path_buf).unwrap_or_default();
        Ok(Self { name, text, identity: Some(identity), folder, ..Self::default() })
    }

    pub fn at(&self, span: Span) -> Location<'_> {
        Location { name: &self.name, text: &self.text, landmarks: &self.landmarks, span }
    }

    pub fn line_of(&self, span: Span) -> usize {
        self.at(span).position(span.start).0
    }

    /// Where a path in this text leads: a script's paths start from its own folder.
    pub fn resolve(&self, path: &str) -> PathBuf {
        match path.strip_prefix("~/").zip(std::env::home_dir()) {
            Some((rest, home)) => home.join(rest),
            None => self.folder.join(path),
        }
    }

    /// Shows the comments since the last echo, and then the command, so that a script reads as a transcript.
    pub fn echo(&self, page: &mut Page, cursor: &mut Cursor, command: Option<Span>) {
        let comment = |line: &'_ str| {
            let rest = line.trim_start_matches(|c: char| c.is_whitespace() || c == ';' || c == '.');
            // Inside `/* … */`, a line may start with any sign.
            let is_whole = !rest.is_empty() && !rest.starts_with(['#', '/']);
            (!rest.is_empty()).then(|| if is_whole { line } else { rest }.trim_end().to_owned())
        };
        let start = command.map_or(self.text.len(), |span| span.start as usize);
        let gap = self.text[cursor.echoed..start].split_inclusive('\n');
        for line in gap.skip(usize::from(cursor.is_in_line)) {
            match comment(line) {
                Some(text) => {
                    let has_mark = text.starts_with(['#', '/']) && !text.starts_with("/*");
                    let indent = Line::of(Role::Faint, if has_mark { "# " } else { "   " });
                    page.hang(Line::default(), indent, Line::of(Role::Faint, text));
                }
                None if line.ends_with('\n') && command.is_some() => page.blank(),
                None => {}
            }
        }
        let Some(span) = command else { return };
        (cursor.echoed, cursor.is_in_line) = (span.end as usize, true);
        let after: String =
            self.text[cursor.echoed..].chars().take(200).take_while(|&c| c != '\n').collect();
        let remark = remark(&after).map_or(String::new(), |text| format!("  {text}"));
        let whole = &self.text[span.range()];
        let word = whole.split(char::is_whitespace).next().and_then(catalog::find);
        let is_block = word.is_some_and(|entry| entry.verb.is_block());
        let most = if is_block { ECHOED_BLOCK_LINES } else { ECHOED_LINES };
        let typed = clip(whole, most * page.style.width);
        let lines: Vec<&str> = typed.lines().take(most).collect();
        for (index, line) in lines.iter().enumerate() {
            let body = Line::of(Role::Typed, *line)
                .and(Role::Faint, if index + 1 == lines.len() { &remark } else { "" });
            let lead = Line::of(Role::Heading, if index == 0 { "> " } else { "  " });
            page.hang(lead, Line::spaces(4), body);
        }
    }
}

pub fn undecodable(name: &str, fault: &Undecodable) -> Diagnostic {
    Diagnostic::refused(format!("cannot read `{}`: {fault}", clip(name, 300)))
        .help("save it as UTF-8 text")
}

/// The comments in the rest of a command's line, up to any other command.
fn remark(rest: &str) -> Option<&str> {
    let is_comment = |token| matches!(token, Token::Comment | Token::OpenComment);
    let filler = Lexer::new(rest, 0).take_while(|&(token, _)| {
        is_comment(token) || matches!(token, Token::Semicolon | Token::Dot)
    });
    let comments = filler.filter(|&(token, _)| is_comment(token)).map(|(_, span)| span);
    comments.reduce(Span::to).map(|span| rest[span.range()].trim_end())
}

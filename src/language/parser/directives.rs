//! The arguments of the shell's commands. A path may have spaces, with or without quotes.

use super::arguments::Arguments;
use super::keyword;
use super::words::VIEWS;
use crate::language::ast::View;
use crate::language::catalog::{Entry, ShellVerb};
use crate::language::diagnostic::{Diagnostic, Result, Span};
use crate::language::directive::{Directive, Format, LATEX_OPTIONS, Medium, Path};
use crate::language::foreign::OUTSIDE_PROTOCOL;
use crate::language::lexer::{SINGLE_QUOTES, is_space};

const DOUBLE_QUOTES: [char; 3] = ['"', '“', '”'];

/// The rest of a command that ends in a path, which is read as text and not as tokens.
pub struct Line<'a> {
    pub entry: &'static Entry,
    pub text: &'a str,
    pub position: usize,
    /// The last word so far.
    pub last: Span,
}

impl Arguments<'_, '_> {
    /// A directive that takes no path.
    pub fn directive(&mut self, verb: ShellVerb) -> Result<Directive> {
        let directive = match verb {
            ShellVerb::Help => {
                let words = std::iter::from_fn(|| self.take()).map(|(_, span)| span);
                Directive::Help(words.reduce(Span::to))
            }
            ShellVerb::Tutorial => Directive::Tutorial(self.optional(Self::number)?),
            ShellVerb::Next => Directive::Next,
            ShellVerb::Continue => Directive::Continue,
            ShellVerb::More => Directive::More,
            ShellVerb::Quit => Directive::Quit,
            other => unreachable!("{other:?} takes a path"),
        };
        self.end().map(|()| directive)
    }
}

/// Whether this follows `Step` in a narration, as `1:` does.
fn is_heading(rest: &str) -> bool {
    let after = rest.trim_start_matches(|c: char| c.is_ascii_digit());
    after.len() < rest.len()
        && (after == ":" || after.starts_with(": ") || after.contains("->") || after.contains('→'))
}

impl<'a> Line<'a> {
    pub fn directive(&mut self, verb: ShellVerb) -> Result<Directive> {
        match verb {
            ShellVerb::Load => self.path().map(Directive::Load),
            ShellVerb::Step if is_heading(self.rest()) => {
                let message = "`step` opens a script, and this is the number of a message";
                Err(Diagnostic::refused(message).at(self.last, "a command").help(OUTSIDE_PROTOCOL))
            }
            ShellVerb::Step => self.path().map(Directive::Step),
            ShellVerb::Save => self.path().map(Directive::Save),
            ShellVerb::Import => self.path().map(Directive::Import),
            _ => self.export(),
        }
    }

    /// What is left of the command, up to `;` or a comment, and without a closing `.`.
    fn rest(&mut self) -> &'a str {
        let rest = self.text[self.position..].trim_start_matches(is_space);
        self.position = self.text.len() - rest.len();
        let starts_comment = |at: usize| {
            (rest[at..].starts_with('#') || (at > 0 && rest[at..].starts_with("//")))
                && self.text[..self.position + at].ends_with(is_space)
        };
        let end = rest.char_indices().find(|&(at, c)| c == ';' || c == '\n' || starts_comment(at));
        let rest = rest[..end.map_or(rest.len(), |(at, _)| at)].trim_end_matches(is_space);
        let stopped = rest.strip_suffix('.').filter(|_| !rest.ends_with(".."));
        stopped.unwrap_or(rest).trim_end_matches(is_space)
    }

    fn take(&mut self, len: usize) -> &'a str {
        if len > 0 {
            self.last = Span::new(self.position, self.position + len);
        }
        self.position += len;
        &self.text[self.position - len..self.position]
    }

    fn export(&mut self) -> Result<Directive> {
        let (mut format, path) = (self.format()?, self.path()?);
        if let Format::Chart(medium) = &mut format {
            *medium = Medium::of(&path.text).ok_or_else(|| {
                Diagnostic::refused("a chart's file must end in `.svg`, `.tex` or `.html`")
                    .at(path.span, "this name")
                    .help("the ending chooses a picture, a LaTeX document, or a page that plays it")
            })?;
        }
        Ok(Directive::Export(format, path))
    }

    fn format(&mut self) -> Result<Format> {
        let len = self.rest().split(is_space).next().map_or(0, str::len);
        let word = self.take(len);
        use Format::{Chart, Dot, Html, Json, Latex, Refutation, Script, Security};
        let latex = Latex { view: View::Tree, is_fragment: false };
        let formats = [Json, Script, latex, Dot, Html, Refutation, Security, Chart(Medium::Svg)];
        let mut format = formats[keyword(self.entry, self.entry.keywords(), word, self.last)?];
        while let Latex { view, is_fragment } = &mut format
            && let Some(word) = self.rest().split(is_space).next()
            && let Ok(option) =
                keyword(self.entry, &LATEX_OPTIONS, word.trim_start_matches('-'), self.last)
        {
            self.take(word.len());
            match LATEX_OPTIONS[option] {
                "fragment" => *is_fragment = true,
                _ => *view = VIEWS[option],
            }
        }
        Ok(format)
    }

    fn path(&mut self) -> Result<Path> {
        let bare = self.rest();
        let quotes = [DOUBLE_QUOTES, SINGLE_QUOTES].into_iter().find(|&own| bare.starts_with(own));
        let text = match quotes {
            Some(quotes) => {
                let rest = &self.text[self.position..];
                let closing = rest.match_indices(|c| c == '\n' || quotes.contains(&c)).nth(1);
                let Some((at, quote)) = closing.filter(|&(_, sign)| sign != "\n") else {
                    self.take(closing.map_or(rest.len(), |(at, _)| at));
                    return Err(self.entry.misuse("this quote is never closed", self.last, "here"));
                };
                self.take(at + quote.len()).trim_matches(quotes)
            }
            None => self.take(bare.len()),
        };
        let (span, extra) = (self.last, self.rest().len());
        if text.is_empty() {
            return Err(self.entry.misuse("expected a file name", span, "after this"));
        }
        if !self.take(extra).is_empty() {
            return Err(self.entry.misuse("expected one file name", self.last, "unexpected"));
        }
        self.position += usize::from(self.text[self.position..].starts_with('.'));
        Ok(Path { text: text.into(), span })
    }
}

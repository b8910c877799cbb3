//! What rustyline asks while a line is typed: its colours, its hint, and whether it is finished.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};

use rustyline::Context;
use rustyline::completion::{Completer, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::{Hint, Hinter};
use rustyline::validate::{ValidationContext, ValidationResult, Validator};

use super::tabs::Tabs;
use crate::driver::Shell;
use crate::driver::block::{self, Block};
use crate::driver::completion::{self, Choice};
use crate::language::catalog;
use crate::language::diagnostic::Span;
use crate::language::is_unfinished;
use crate::language::lexer::{Lexer, Token};
use crate::view::screen::{Line, Page, Role, Style, paint};

/// A longer line is not coloured, since that is redone at every key.
const LONGEST_COLOURED: usize = 10_000;

pub struct Helper {
    pub shell: RefCell<Shell>,
    /// False for the last drawing of a line, which stays on the screen.
    is_editing: Cell<bool>,
    /// The lines of an open block that came before this one, and this one so far.
    earlier: RefCell<String>,
    typed: RefCell<String>,
    tabs: RefCell<Tabs>,
}

impl Helper {
    pub fn new(shell: Shell) -> Self {
        let (earlier, typed, tabs) = Default::default();
        Self { shell: shell.into(), is_editing: true.into(), earlier, typed, tabs }
    }

    /// Starts a line after those of a block, if there are any.
    pub fn begin_line(&self, block: &str) {
        self.earlier.replace(block.lines().map(|line| format!("{line}\n")).collect());
        self.typed.take();
        self.tabs.take();
    }

    pub fn note_typed(&self, line: &str) {
        line.clone_into(&mut self.typed.borrow_mut());
    }

    /// All that has been typed of a command that has not run.
    pub fn unfinished(&self) -> String {
        self.earlier.borrow().clone() + &self.typed.borrow()
    }

    pub fn as_it_came(&self, line: &str) -> String {
        let spaced = self.tabs.borrow().restored(line);
        let is_meant = spaced != line && block::is_well_formed(&self.earlier.borrow(), &spaced);
        if is_meant { spaced } else { line.into() }
    }

    /// Whether Enter only breaks the line. An empty one is the way out of a command that cannot be finished.
    pub fn goes_on(&self, line: &str) -> bool {
        !line.ends_with('\n')
            && self.earlier.borrow().is_empty()
            && is_unfinished(line)
            && Block::after(line).is_none()
    }
}

impl rustyline::Helper for &Helper {}

impl Completer for &Helper {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let (earlier, mut tabs) = (self.earlier.borrow(), self.tabs.borrow_mut());
        let (is_pasted, text) = (tabs.press(), earlier.clone() + &line[..cursor]);
        let (start, choices) = completion::candidates(&mut self.shell.borrow_mut(), &text);
        let start = start.checked_sub(earlier.len());
        let pair = |Choice { display, replacement }| Pair { display, replacement };
        let pairs = choices.into_iter().filter(|_| start.is_some()).map(pair).collect();
        let start = start.unwrap_or(cursor);
        let word = &line[start..cursor];
        Ok((start, if is_pasted { tabs.complete(start, word, pairs) } else { pairs }))
    }
}

/// A hint to read, which the right arrow does not insert.
pub struct Reminder(String);

impl Hint for Reminder {
    fn display(&self) -> &str {
        &self.0
    }

    fn completion(&self) -> Option<&str> {
        None
    }
}

impl Hinter for &Helper {
    type Hint = Reminder;

    fn hint(&self, line: &str, cursor: usize, _: &Context) -> Option<Reminder> {
        self.tabs.borrow_mut().press();
        self.note_typed(line);
        let shell = self.shell.borrow();
        let style = shell.page().style;
        let command = line[completion::command_start(line)..].trim_start();
        let whole = self.unfinished();
        let block = Block::around(&whole);
        let text = match shell.on_empty_line().filter(|_| line.is_empty()) {
            _ if let Some((own, line_so_far)) = block => {
                own.hint(line_so_far).filter(|_| cursor == line.len())?.into()
            }
            Some(_) if shell.has_line_to_step() => "Enter runs that line".into(),
            Some(_) if shell.is_between_lessons() => "Enter goes on".into(),
            Some(repeated) => format!("Enter repeats {repeated}"),
            _ => catalog::find(command.strip_suffix(' ').filter(|_| cursor == line.len())?)?
                .arguments
                .into(),
        };
        // Without grey, brackets tell the hint from what was typed.
        let text = if style.has_colour || text.is_empty() { text } else { format!(" ({text})") };
        let mut page = Page::new(Style { has_colour: false, ..style });
        page.push(Line::of(Role::Plain, text));
        Some(Reminder(page.into_text().trim_end().into()))
    }
}

impl Validator for &Helper {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        self.tabs.borrow_mut().press();
        let goes_on = self.goes_on(&self.as_it_came(context.input()));
        Ok(if goes_on { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl Highlighter for &Helper {
    fn highlight<'l>(&self, line: &'l str, cursor: usize) -> Cow<'l, str> {
        if line.len() > LONGEST_COLOURED {
            return line.into();
        }
        let block = Block::after(&self.earlier.borrow()).map(|block| block.entry);
        if block.is_some() && block::is_end(line) && !self.is_editing.get() {
            let indent = &line[..line.len() - line.trim_start().len()];
            return (paint(Role::Rule, line.trim_start()) + indent).into();
        }
        coloured(line, self.is_editing.get().then_some(cursor), block).into()
    }

    fn highlight_prompt<'b, 's: 'b, 'p: 'b>(
        &'s self,
        prompt: &'p str,
        _is_default: bool,
    ) -> Cow<'b, str> {
        paint(Role::Heading, prompt).into()
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        paint(Role::Faint, hint).into()
    }

    fn highlight_char(&self, line: &str, _cursor: usize, kind: CmdKind) -> bool {
        self.is_editing.set(kind != CmdKind::ForcedRefresh);
        line.len() <= LONGEST_COLOURED
    }
}

/// `block` is the one that is open where the line starts.
fn coloured(line: &str, cursor: Option<usize>, mut block: Option<&catalog::Entry>) -> String {
    let tokens: Vec<(Token, Span)> = Lexer::new(line, 0).collect();
    let matched = cursor.and_then(|cursor| brackets_at(&tokens, cursor as u32));
    let (mut text, mut done, mut entry, mut is_first) = (String::new(), 0, None, true);
    for (index, &(token, span)) in tokens.iter().enumerate() {
        let word = &line[span.range()];
        let ends_command = token == Token::Semicolon
            || (token == Token::LineEnd
                && (block.is_some() || !is_unfinished(&line[..span.end as usize])))
            || (token == Token::Colon && block.is_some_and(|block| block.name == "role"));
        let role = match token {
            Token::Word
                if block.is_some_and(|own| Block::keywords(own, is_first).contains(&word)) =>
            {
                block = block.filter(|_| word != "end");
                Role::Rule
            }
            Token::Word if is_first && block.is_none() => {
                entry = catalog::find(word);
                block = entry.filter(|entry| entry.verb.is_block());
                if entry.is_some() { Role::Rule } else { Role::Plain }
            }
            Token::Comment => Role::Faint,
            _ if entry.is_some_and(|entry| entry.verb.takes_path()) => Role::Plain,
            _ if matched.is_some_and(|pair| pair.contains(&index)) => Role::Warning,
            Token::Word if line[span.end as usize..].starts_with('(') => Role::Code,
            Token::Member | Token::Constant | Token::Variable => Role::Good,
            Token::Operator(_) | Token::Doubled(_) | Token::Turnstile | Token::Arrow => {
                Role::Changed
            }
            Token::Stray => Role::Bad,
            _ => Role::Plain,
        };
        is_first = ends_command;
        text += &line[done..span.start as usize];
        text += &paint(role, word);
        done = span.end as usize;
    }
    text + &line[done..]
}

/// The bracket at or just before the cursor, and its partner.
fn brackets_at(tokens: &[(Token, Span)], cursor: u32) -> Option<[usize; 2]> {
    let (mut open, mut pairs) = (Vec::new(), Vec::new());
    for (index, &(token, _)) in tokens.iter().enumerate() {
        match token {
            Token::Open(bracket) => open.push((bracket, index)),
            Token::Close(bracket) => pairs.extend(
                open.pop().filter(|opener| opener.0 == bracket).map(|opener| [opener.1, index]),
            ),
            _ => {}
        }
    }
    let find = |edge: fn(Span) -> u32| {
        pairs.iter().find(|pair| pair.iter().any(|&at| edge(tokens[at].1) == cursor))
    };
    find(|span| span.start).or_else(|| find(|span| span.end)).copied()
}

//! The prompt: it reads a command, runs it, and keeps the unsaved work on the way out.

mod helper;
mod history;
mod tabs;
mod unsaved;

use std::cell::RefCell;
use std::io::{self, BufRead, BufReader, ErrorKind, IsTerminal, Write};

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Behavior, ColorMode, CompletionType, Config, Editor};

use super::{Console, Signals, files, system};
use crate::driver::{Halt, Manner, Shell, Source, block};
use crate::kernel::Budget;
use crate::language::diagnostic::{Diagnostic, clip, counted};
use crate::session::Current;
use helper::Helper;
use history::HistoryFile;

const HISTORY_LINES: usize = 5_000;
/// The line editor gives up on these, and then cannot be interrupted.
const PLAIN_TERMINALS: [&str; 3] = ["dumb", "cons25", "emacs"];

struct Prompt<'a> {
    helper: &'a Helper,
    editor: Editor<&'a Helper, FileHistory>,
    /// The input, where lines cannot be edited.
    plain: Option<Box<dyn BufRead>>,
    console: &'a Console,
    signals: &'a Signals,
    budget: Budget,
}

pub fn run(mut shell: Shell, console: &Console, signals: &Signals) -> Result<(), Halt> {
    if shell.manner == Manner::Quiet {
        (shell.manner, shell.session.is_terse) = (Manner::Text, false);
    }
    shell.mark_saved();
    let helper = Helper::new(shell);
    let outcome = Prompt::open(&helper, console, signals).and_then(Prompt::converse);
    signals.leave_prompt();
    let shell = &mut helper.shell.borrow_mut();
    let outcome = outcome.unwrap_or_else(|error| {
        let error = Diagnostic::refused(format!("cannot read from the terminal: {error}"));
        Err(shell.fail(None, &error.into(), None))
    });
    match unsaved::keep(shell, &helper.unfinished(), is_cut_off(signals)) {
        Ok(notice) => console.tell(notice),
        Err(error) => drop(shell.fail(None, &error.into(), None)),
    }
    outcome
}

/// Whether the conversation is over, though the user has not left it.
fn is_cut_off(signals: &Signals) -> bool {
    signals.ending().is_some() || !io::stdin().is_terminal()
}

impl<'a> Prompt<'a> {
    fn open(
        helper: &'a Helper,
        console: &'a Console,
        signals: &'a Signals,
    ) -> rustyline::Result<Self> {
        let has_colour = helper.shell.borrow().page().style.has_colour;
        let config = Config::builder()
            .max_history_size(HISTORY_LINES)?
            .completion_type(CompletionType::List)
            .color_mode(if has_colour { ColorMode::Forced } else { ColorMode::Disabled })
            .behavior(if cfg!(unix) { Behavior::Stdio } else { Behavior::PreferTerm })
            .build();
        let mut editor = system::on_terminal(|| Editor::with_config(config))?;
        editor.set_helper(Some(helper));
        let budget = helper.shell.borrow().session.budget().clone();
        let kind = std::env::var("TERM").unwrap_or_default().to_lowercase();
        let input = PLAIN_TERMINALS.contains(&&*kind).then(|| files::input(&budget)).transpose()?;
        let plain = input.map(|input| Box::new(BufReader::new(input)) as _);
        Ok(Self { helper, editor, plain, console, signals, budget })
    }

    fn converse(mut self) -> rustyline::Result<Result<(), Halt>> {
        let mut history = HistoryFile::load(self.editor.history_mut());
        self.greet();
        loop {
            if let Err(halt) = self.console.pause() {
                return Ok(Err(halt));
            }
            let read = self.read_command();
            if self.has_to_end() {
                return Ok(Ok(()));
            }
            self.helper.begin_line("");
            let mut line = match read {
                Err(ReadlineError::Interrupted) => continue,
                Err(ReadlineError::Eof) => return Ok(Ok(())),
                line => line?,
            };
            if line.trim().is_empty() {
                line = self.helper.shell.borrow().on_empty_line().unwrap_or_default().into();
            } else if self.editor.add_history_entry(&line)?
                && let Err(complaint) = history.append(self.editor.history_mut())
            {
                self.say(&complaint);
            }
            let outcome = self.helper.shell.borrow_mut().run(&Source::inline("input", &line));
            match outcome {
                _ if self.has_to_end() => return Ok(Ok(())),
                Ok(_) | Err(Halt::Failed(_)) => {}
                Err(Halt::Quit) => return Ok(Ok(())),
                Err(halt) => return Ok(Err(halt)),
            }
        }
    }

    /// Forgets a Ctrl-C, and says whether more than that has happened.
    fn has_to_end(&self) -> bool {
        self.budget.resume();
        is_cut_off(self.signals)
    }

    fn greet(&self) {
        let shell = self.helper.shell.borrow();
        if !shell.is_in_tutorial() && shell.stepper.is_none() && shell.manner != Manner::Json {
            let version = env!("CARGO_PKG_VERSION");
            let advice = "Type `tutorial` for a lesson, `help` for the commands.";
            self.say(&format!("eavesdrop {version}. {advice}"));
        }
        self.console.tell(unsaved::reminder());
    }

    fn say(&self, prose: &str) {
        let mut page = self.helper.shell.borrow().page();
        page.say(prose);
        self.console.tell(page.into_text());
    }

    /// Reads a line, or all the lines of a block.
    fn read_command(&mut self) -> rustyline::Result<String> {
        let prompt = prompt(&self.helper.shell);
        let continuation = format!("{:>1$}", "...> ", prompt.chars().count());
        let mut lines = String::new();
        loop {
            self.helper.begin_line(&lines);
            let (prompt, indent) =
                if lines.is_empty() { (&prompt, "") } else { (&continuation, block::INDENT) };
            match system::on_terminal(|| self.read_line(prompt, indent)) {
                read if is_cut_off(self.signals) => return read,
                Ok(typed) if block::extend(&mut lines, &typed) => {}
                Ok(_) => return Ok(lines),
                // The block's own error says what is missing.
                Err(ReadlineError::Eof) if !lines.is_empty() => return Ok(lines),
                Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::InvalidData => {
                    // The editor has lost a part of what was pasted, so the rest must not run.
                    system::drop_pending_input();
                    let kept = lines.lines().last().map_or(String::new(), |last| {
                        format!(" The block is still open, after `{}`.", clip(last.trim(), 60))
                    });
                    self.say(&format!("That line was not UTF-8, so it was dropped, with all that was pasted along with it.{kept} Set the terminal to UTF-8, or `load` the text from a file."));
                }
                Err(error) => return Err(error),
            }
        }
    }

    /// Reads a line, which goes on while its command is unfinished.
    fn read_line(&mut self, prompt: &str, indent: &str) -> rustyline::Result<String> {
        let Some(input) = &mut self.plain else {
            let shown = self.editor.readline_with_initial(prompt, (indent, ""))?;
            let line = self.helper.as_it_came(&shown);
            if line != shown {
                self.say(&format!("Its tabs were pasted, so that line is `{}`.", line.trim()));
            }
            return Ok(line);
        };
        let show = |text: &str| io::stdout().write_all(text.as_bytes()).and(io::stdout().flush());
        show(prompt)?;
        let mut text = String::new();
        loop {
            let end = match input.read_line(&mut text) {
                Ok(0) => Some(ReadlineError::Eof),
                Err(_) if self.budget.poll().is_err() => Some(ReadlineError::Interrupted),
                read => read.map(|_| None)?,
            };
            if let Some(end) = end {
                let _ = show("\n");
                return Err(end);
            }
            self.helper.note_typed(&text);
            let line = text.strip_suffix('\n').unwrap_or(&text).trim_end_matches('\r');
            if !self.helper.goes_on(line) {
                return Ok(line.into());
            }
        }
    }
}

fn prompt(shell: &RefCell<Shell>) -> String {
    let shell = shell.borrow();
    let name = match shell.stepper.as_ref().map(|stepper| stepper.next_line()) {
        Some(Some(line)) => format!("eavesdrop (line {line})"),
        Some(None) => "eavesdrop (end)".into(),
        None if shell.is_in_tutorial() => "tutorial".into(),
        None => "eavesdrop".into(),
    };
    let state = &shell.session.state;
    let offer = state.play.as_ref().and_then(|play| play.pending.as_ref());
    let run = offer.map_or(String::new(), |offer| format!(" for run {}", offer.run() + 1));
    match &state.current {
        Current::Open(draft) => format!("{name} [{}{run}]> ", counted(draft.open.len(), "goal")),
        Current::Complete => format!("{name} [0 goals]> "),
        Current::Arguing(_) => format!("{name} [{}]> ", counted(state.open_goals(), "case")),
        Current::None | Current::Finished(_) | Current::Argued(_) => format!("{name}> "),
    }
}

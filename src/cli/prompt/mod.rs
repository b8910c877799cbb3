//! The prompt: line editing, history, Ctrl-C, and a copy of unsaved work on the way out.

mod helper;
mod history;

use std::cell::RefCell;
use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config, Editor};

use super::{Console, Signals, files};
use crate::driver::outside::{self, Message, Outside};
use crate::driver::{Halt, Manner, Shell, Source, block};
use crate::language::diagnostic::{Diagnostic, counted};
use crate::session::Current;
use helper::Helper;
use history::HistoryFile;

const HISTORY_LINES: usize = 5_000;

pub fn run(mut shell: Shell, console: &Console, signals: &Signals) -> Result<(), Halt> {
    if shell.manner == Manner::Quiet {
        (shell.manner, shell.session.is_terse) = (Manner::Text, false);
    }
    shell.mark_saved();
    let shell = RefCell::new(shell);
    let outcome = converse(&shell, console, signals).unwrap_or_else(|error| {
        let error = Diagnostic::refused(format!("cannot read from the terminal: {error}"));
        Err(shell.borrow_mut().fail(None, &error.into(), None))
    });
    signals.leave_prompt();
    keep_unsaved_work(&mut shell.into_inner(), console);
    outcome
}

fn converse(
    shell: &RefCell<Shell>,
    console: &Console,
    signals: &Signals,
) -> rustyline::Result<Result<(), Halt>> {
    let has_colour = console.screen().style.has_colour;
    let budget = shell.borrow().session.budget().clone();
    let config = Config::builder()
        .max_history_size(HISTORY_LINES)?
        .completion_type(CompletionType::List)
        .color_mode(if has_colour { ColorMode::Forced } else { ColorMode::Disabled })
        .build();
    let mut editor = Editor::<Helper, FileHistory>::with_config(config)?;
    editor.set_helper(Some(Helper::new(shell)));
    let mut history = HistoryFile::load(editor.history_mut());
    if !shell.borrow().is_in_tutorial() && shell.borrow().stepper.is_none() {
        say(
            &shell.borrow(),
            console,
            &format!(
                "eavesdrop {}. Type `tutorial` for a lesson, `help` for the commands.",
                env!("CARGO_PKG_VERSION")
            ),
        );
    }
    loop {
        if let Err(halt) = console.pause() {
            return Ok(Err(halt));
        }
        let prompt = prompt(&shell.borrow());
        let read = read_command(&mut editor, &prompt, signals);
        budget.resume();
        let mut line = match read {
            _ if signals.ending().is_some() => return Ok(Ok(())),
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(Ok(())),
            Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::InvalidData => {
                say(
                    &shell.borrow(),
                    console,
                    "That input was not UTF-8. Set the terminal to UTF-8, or `load` it from a file.",
                );
                continue;
            }
            Err(error) => return Err(error),
        };
        let shell = &mut *shell.borrow_mut();
        if line.trim().is_empty() {
            line = if shell.has_line_to_step() || shell.is_between_lessons() {
                "next"
            } else {
                shell.repeatable.unwrap_or_default()
            }
            .into();
        } else if editor.add_history_entry(&line)?
            && let Err(complaint) = history.append(editor.history_mut())
        {
            say(shell, console, &complaint);
        }
        match shell.run(&Source::inline("input", &line)) {
            _ if signals.ending().is_some() => return Ok(Ok(())),
            Ok(_) | Err(Halt::Failed(_)) => budget.resume(),
            Err(Halt::Quit) => return Ok(Ok(())),
            Err(halt) => return Ok(Err(halt)),
        }
    }
}

/// Reads a line, or all the lines of a block.
fn read_command(
    editor: &mut Editor<Helper, FileHistory>,
    prompt: &str,
    signals: &Signals,
) -> rustyline::Result<String> {
    let continuation = format!("{:>1$}", "...> ", prompt.chars().count());
    let (mut lines, mut read) = (String::new(), editor.readline(prompt));
    let outcome = loop {
        match read {
            Ok(typed) if block::extend(&mut lines, &typed) && signals.ending().is_none() => {}
            Ok(_) => break Ok(lines),
            // The block's own error says what is missing.
            Err(ReadlineError::Eof) if !lines.is_empty() => break Ok(lines),
            Err(error) => break Err(error),
        }
        editor.helper_mut().into_iter().for_each(|helper| helper.earlier = format!("{lines}\n"));
        read = editor.readline_with_initial(&continuation, (block::INDENT, ""));
    };
    editor.helper_mut().into_iter().for_each(|helper| helper.earlier.clear());
    outcome
}

fn prompt(shell: &Shell) -> String {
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
        Current::None | Current::Finished(_) => format!("{name}> "),
    }
}

fn say(shell: &Shell, console: &Console, prose: &str) {
    if shell.manner != Manner::Json {
        let mut page = shell.page();
        page.say(prose);
        let _ = console.emit(Message::Output(page.into_text()));
    }
}

fn keep_unsaved_work(shell: &mut Shell, console: &Console) {
    let write = |script: String| {
        let folder = files::data_folder().ok_or_else(|| {
            Diagnostic::refused("there is no data folder for a copy of the unsaved work")
        })?;
        // The name is claimed first, since another session may be leaving too.
        let mut options = File::options();
        options.write(true).create_new(true);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        let _ = std::fs::create_dir_all(&folder);
        let is_taken = |path: &PathBuf| {
            options.open(path).is_err_and(|error| error.kind() == ErrorKind::AlreadyExists)
        };
        let mut paths = (1..).map(|number| folder.join(format!("unsaved-{number}.eve")));
        let path = paths.find(|path| !is_taken(path)).unwrap_or_default();
        match files::write(&path, &script, &Default::default()) {
            Ok(_) => Ok(path),
            Err(error) => Err(outside::cannot("write", &path.display().to_string(), error)),
        }
    };
    match shell
        .unsaved_work()
        .map_err(Diagnostic::from)
        .and_then(|script| script.map(write).transpose())
    {
        Ok(Some(path)) => {
            // One line, however long, so that it can be copied.
            let line = format!("Unsaved work was kept: load {}\n", typeable(&path));
            let _ = console.emit(if console.is_seen {
                Message::Output(line)
            } else {
                Message::Warning(line)
            });
        }
        Ok(None) => {}
        Err(error) => drop(shell.fail(None, &error.into(), None)),
    }
}

fn typeable(path: &Path) -> String {
    let text = crate::view::screen::sanitized(&path.display().to_string()).into_owned();
    if text.contains([';', '#']) { format!("\"{text}\"") } else { text }
}

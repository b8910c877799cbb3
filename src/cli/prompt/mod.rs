//! The prompt: line editing, history, Ctrl-C, and a copy of unsaved work on the way out.

mod helper;
mod history;
mod signals;

use std::cell::RefCell;
use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config, Editor};

use crate::cli::files;
use crate::driver::{Halt, Shell, Source, block};
use crate::language::diagnostic::{Diagnostic, counted};
use crate::session::Current;
use helper::Helper;
use history::HistoryFile;
use signals::Signals;

const HISTORY_LINES: usize = 5_000;

pub fn run(shell: Shell) -> Result<(), Halt> {
    let shell = RefCell::new(shell);
    shell.borrow_mut().mark_saved();
    super::ctrl_c::leave_to_prompt();
    let signals = Signals::watch();
    let outcome = converse(&shell, &signals).unwrap_or_else(|error| {
        let error = Diagnostic::refused(format!("cannot read from the terminal: {error}"));
        Err(shell.borrow_mut().fail(None, &error.into(), None))
    });
    signals.leave(|| keep_unsaved_work(&mut shell.into_inner()));
    outcome
}

fn converse(shell: &RefCell<Shell>, signals: &Signals) -> rustyline::Result<Result<(), Halt>> {
    let has_colour = shell.borrow().console.style().has_colour;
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
            &mut shell.borrow_mut(),
            &format!(
                "eavesdrop {}. Type `tutorial` for a lesson, `help` for the commands.",
                env!("CARGO_PKG_VERSION")
            ),
        );
    }
    loop {
        if let Err(halt) = shell.borrow_mut().console.pause() {
            return Ok(Err(halt));
        }
        let prompt = prompt(&shell.borrow());
        let read = read_command(&mut editor, &prompt, signals);
        crate::cli::ctrl_c::budget().resume();
        let mut line = match read {
            _ if signals.is_ending() => return Ok(Ok(())),
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(Ok(())),
            Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::InvalidData => {
                say(
                    &mut shell.borrow_mut(),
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
            say(shell, &complaint);
        }
        match shell.run(&Source::inline("input", &line)) {
            _ if signals.is_ending() => return Ok(Ok(())),
            Ok(_) | Err(Halt::Failed(_)) => crate::cli::ctrl_c::budget().resume(),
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
            Ok(typed) if block::extend(&mut lines, &typed) && !signals.is_ending() => {}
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

fn say(shell: &mut Shell, prose: &str) {
    if !shell.console.is_json {
        let mut page = shell.console.page();
        page.say(prose);
        let _ = shell.console.print(&page.into_text());
    }
}

fn keep_unsaved_work(shell: &mut Shell) {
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
        files::write_text(&path, &script).map(|_| path)
    };
    match shell
        .unsaved_work()
        .map_err(Diagnostic::from)
        .and_then(|script| script.map(write).transpose())
    {
        Ok(Some(path)) => {
            // One line, however long, so that it can be copied.
            let line = format!("Unsaved work was kept: load {}\n", typeable(&path));
            if shell.console.is_json {
                shell.console.print_error(&line);
            } else {
                let _ = shell.console.print(&line);
            }
        }
        Ok(None) => {}
        Err(error) => drop(shell.fail(None, &error.into(), None)),
    }
    let _ = shell.console.pause();
}

fn typeable(path: &Path) -> String {
    let text = crate::view::screen::sanitized(&path.display().to_string()).into_owned();
    if text.contains([';', '#']) { format!("\"{text}\"") } else { text }
}

//! The program: arguments, the prompt, signals and the file system.

mod console;
mod files;
mod prompt;
mod signals;
mod spinner;
#[cfg_attr(unix, path = "system/unix.rs")]
#[cfg_attr(not(unix), path = "system/other.rs")]
mod system;

use std::io::{self, IsTerminal, Read};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::{ColorChoice, Parser};

use crate::driver::{Break, Halt, Manner, Shell, Source, outside};
use crate::kernel::Budget;
use crate::language::decode::Content;
use crate::language::diagnostic::{Class, Diagnostic, Span};
use console::Console;
pub use files::WithFiles;
use signals::Signals;

/// Can an eavesdropper who holds some messages compute another? Prove it by hand or automatically.
#[derive(Parser)]
#[command(
    version,
    after_help = "\
With no FILE and no -e it gives a prompt, or reads a script from a pipe.
At the prompt, `tutorial` starts a lesson and `help` lists the commands.

Exit status:
  0  all held
  1  an assertion or a rule failed, a proof is open, or a proof file is invalid
  2  bad syntax, a refused declaration, an unreadable file or wrong usage
  3  a limit was reached"
)]
struct Arguments {
    /// Scripts, each run in a fresh state; - is standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Run these commands, after the last FILE and in its state
    #[arg(short, long, value_name = "COMMANDS")]
    execute: Vec<String>,
    /// Then stay at the prompt, where errors do not stop the run
    #[arg(short, long)]
    interactive: bool,
    /// Open a script to run a line at a time, and stay at the prompt
    #[arg(long, value_name = "FILE", conflicts_with_all = ["verify", "timeout"])]
    step: Option<PathBuf>,
    /// Print only errors, and the output of show, nf and export
    #[arg(short, long)]
    quiet: bool,
    /// Print one JSON object for each command
    #[arg(long)]
    json: bool,
    /// Check proof files with the kernel alone
    #[arg(long, value_name = "PROOF", num_args = 1.., conflicts_with_all = ["files", "execute", "interactive"])]
    verify: Vec<PathBuf>,
    /// Stop the scripts after this long, with status 3
    #[arg(long, value_name = "SECONDS", value_parser = seconds, conflicts_with = "interactive")]
    timeout: Option<Duration>,
    /// When to use colour; auto also heeds NO_COLOR
    #[arg(long, alias = "colour", value_name = "WHEN", default_value = "auto")]
    color: ColorChoice,
    /// Draw with ASCII characters only
    #[arg(long)]
    ascii: bool,
    /// Lay text out for this many columns
    #[arg(long, value_name = "COLUMNS")]
    width: Option<usize>,
    /// Never shorten long output
    #[arg(long)]
    full: bool,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration
        .filter(|duration| !duration.is_zero())
        .ok_or_else(|| "give a number of seconds above 0, such as 2.5 or 3600".into())
}

/// Runs the `eavesdrop` program on the arguments of this process.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let (console, budget) = (Console::new(&arguments), Budget::default());
    let signals = Signals::watch(&console, &budget);
    console.show_progress(&budget);
    let manner = match arguments {
        Arguments { json: true, .. } => Manner::Json,
        Arguments { quiet: true, .. } => Manner::Quiet,
        _ => Manner::Text,
    };
    let shell = Shell::new(Box::new(console.clone()), manner, budget);
    let mut outcomes = run(&arguments, shell, &console, &signals);
    outcomes.push(console.pause());
    if let Some(signal) = signals.ending() {
        system::die_of(signal);
    }
    let status = |outcome| if let Err(Halt::Failed(class)) = outcome { class as u8 } else { 0 };
    ExitCode::from(outcomes.into_iter().map(status).max().unwrap_or(0))
}

/// How each part of the run has ended.
fn run(
    arguments: &Arguments,
    mut shell: Shell,
    console: &Console,
    signals: &Signals,
) -> Vec<Result<(), Halt>> {
    let Arguments { files, execute, verify, .. } = arguments;
    if arguments.timeout.is_some_and(|limit| !signals.stop_after(limit)) {
        let error = Diagnostic::new(Class::Limit, "the system gave no thread for `--timeout`");
        return vec![Err(shell.fail(None, &error.into(), None))];
    }
    let stepped = match arguments.step.as_ref().map(|path| shell.read(path, Content::Script)) {
        Some(Err(halt)) => return vec![Err(halt)],
        read => read.and_then(Result::ok),
    };
    let mut outcomes: Vec<_> = verify.iter().map(|path| shell.verify(path)).collect();
    let (earlier, last) = files.split_at(files.len().saturating_sub(1));
    for path in earlier {
        let outcome = script(&mut shell, console, Some(path), None, &[]);
        outcomes.push(finish(&mut shell, outcome));
        // If a stop came too late for this script, the next one reports it.
        let is_stopped = shell.worst.is_some() && shell.session.budget().poll().is_err();
        if outcomes.contains(&Err(Halt::Unheard)) || is_stopped {
            return outcomes;
        }
        shell = shell.restarted();
    }
    let mut outcome = script(&mut shell, console, last.first(), stepped, execute);
    let is_bare = files.is_empty() && execute.is_empty() && verify.is_empty();
    let stays = arguments.interactive || arguments.step.is_some();
    if (is_bare || stays || shell.is_in_tutorial())
        && !matches!(outcome, Err(Halt::Quit | Halt::Unheard))
    {
        if io::stdin().is_terminal() {
            return vec![match signals.enter_prompt() {
                Ok(()) => prompt::run(shell, console, signals),
                Err(stop) => outcome.and_then(|_| Err(shell.fail(None, &stop.into(), None))),
            }];
        }
        shell.keeps_going = stays;
        let failure = outcome.err();
        outcome = script(&mut shell, console, Some(&"-".into()), None, &[]);
        outcomes.extend(failure.or(shell.worst.map(Halt::Failed)).map(Err));
    }
    outcomes.push(finish(&mut shell, outcome));
    // The process is about to end, and taking a large state apart would only delay that.
    std::mem::forget(shell);
    outcomes
}

/// The text that ran last, and its last command.
type End = Option<(Source, Span)>;

fn script(
    shell: &mut Shell,
    console: &Console,
    file: Option<&PathBuf>,
    stepped: Option<Source>,
    commands: &[String],
) -> Result<End, Halt> {
    let mut end = None;
    if let Some(path) = file {
        let is_piped = path.as_os_str() == "-";
        let mut source = if is_piped {
            Source::inline("stdin", "")
        } else {
            shell.read(path, Content::Script)?
        };
        let last = if is_piped {
            shell.run_stream(&mut source, &mut |buffer| read_input(console, buffer))
        } else {
            shell.run(&source)
        };
        // `quit` ends its own script, and no more than that.
        if last != Err(Halt::Quit) || (commands.is_empty() && stepped.is_none()) {
            end = Some((source, last?));
        }
    }
    if let Some(source) = stepped {
        shell.open_at_start(source)?;
    }
    for text in commands {
        let source = Source::inline("-e", text);
        let last = shell.run(&source)?;
        end = Some((source, last));
    }
    Ok(end)
}

fn read_input(console: &Console, buffer: &mut [u8]) -> Result<usize, Break> {
    console.pause()?;
    loop {
        match io::stdin().read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            len => return Ok(len.map_err(|error| outside::cannot("read", "stdin", error))?),
        }
    }
}

fn finish(shell: &mut Shell, outcome: Result<End, Halt>) -> Result<(), Halt> {
    let end = outcome.or_else(|halt| if halt == Halt::Quit { Ok(None) } else { Err(halt) })?;
    shell.finish(end.as_ref().map(|(source, last)| source.at(*last)))
}

/// Starts a thread for light work, and says whether the system gave one.
fn in_background(work: impl FnOnce() + Send + 'static) -> bool {
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).is_ok()
}

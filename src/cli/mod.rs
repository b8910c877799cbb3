//! Arguments and exit status.

pub mod console;
pub mod ctrl_c;
pub mod files;
pub mod progress;
mod prompt;

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::{ColorChoice, Parser};

use crate::cli::console::{Console, Settings};
use crate::cli::progress::Progress;
use crate::driver::{Halt, Shell, Source};
use crate::kernel::limits::Stop;
use crate::language::decode::Content;
use crate::language::diagnostic::{Class, Span};

/// How long work gets to notice a time-out, before the process ends without it.
const GRACE: Duration = Duration::from_millis(500);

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
    let colour = match arguments.color {
        ColorChoice::Auto => None,
        choice => Some(choice == ColorChoice::Always),
    };
    let Arguments { width, ascii: is_ascii, full: is_full, quiet: is_quiet, json: is_json, .. } =
        arguments;
    let console =
        Console::standard(Settings { colour, width, is_ascii, is_full, is_quiet, is_json });
    ExitCode::from(
        run(&arguments, Shell::new(console, ctrl_c::budget().clone()))
            .map_or(0, |class| class as u8),
    )
}

/// The worst failure, if there is any.
fn run(arguments: &Arguments, mut shell: Shell) -> Option<Class> {
    let Arguments { files, execute, verify, .. } = arguments;
    let has_terminal = io::stdin().is_terminal();
    let is_bare = files.is_empty() && execute.is_empty() && verify.is_empty();
    if let Some(limit) = arguments.timeout.filter(|_| !(is_bare && has_terminal)) {
        stop_after(limit, shell.console.progress().cloned());
    }
    let stepped = match arguments.step.as_ref().map(|path| shell.read(path, Content::Script)) {
        Some(Err(halt)) => return worst(vec![Err(halt)]),
        read => read.and_then(Result::ok),
    };
    let mut outcomes: Vec<_> = verify.iter().map(|path| shell.verify(path)).collect();
    let (earlier, last) = files.split_at(files.len().saturating_sub(1));
    for path in earlier {
        outcomes.push(
            script(&mut shell, Some(path), None, &[])
                .or_else(quitting)
                .and_then(|end| finish(&mut shell, end)),
        );
        if outcomes.contains(&Err(Halt::Unheard)) || crate::cli::ctrl_c::budget().poll().is_err() {
            return worst(outcomes);
        }
        shell = shell.restarted();
    }
    let mut outcome = script(&mut shell, last.first(), stepped, execute);
    let stays = arguments.interactive || arguments.step.is_some();
    let is_interactive = stays || shell.is_in_tutorial();
    if (is_bare || is_interactive) && !matches!(outcome, Err(Halt::Quit | Halt::Unheard)) {
        if has_terminal {
            (shell.console.is_quiet, shell.session.is_terse) = (false, false);
            return worst(vec![prompt::run(shell)]);
        }
        shell.keeps_going = stays;
        let failure = outcome.err();
        outcome = script(&mut shell, Some(&"-".into()), None, &[]);
        outcomes.extend(failure.or(shell.worst.map(Halt::Failed)).map(Err));
    }
    outcomes.push(outcome.or_else(quitting).and_then(|end| finish(&mut shell, end)));
    outcomes.push(shell.console.pause());
    // The process is about to end, and taking a large state apart would only delay that.
    std::mem::forget(shell);
    worst(outcomes)
}

/// The text that ran last, and its last command.
type End = Option<(Source, Span)>;

fn script(
    shell: &mut Shell,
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
            shell.run_stream(&mut source, io::stdin().lock())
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

fn quitting(halt: Halt) -> Result<End, Halt> {
    if halt == Halt::Quit { Ok(None) } else { Err(halt) }
}

fn finish(shell: &mut Shell, end: End) -> Result<(), Halt> {
    shell.finish(end.as_ref().map(|(source, last)| source.at(*last)))
}

fn worst(outcomes: Vec<Result<(), Halt>>) -> Option<Class> {
    outcomes
        .into_iter()
        .filter_map(
            |outcome| if let Err(Halt::Failed(class)) = outcome { Some(class) } else { None },
        )
        .max()
}

fn stop_after(limit: Duration, progress: Option<Progress>) {
    std::thread::spawn(move || {
        std::thread::sleep(limit);
        crate::cli::ctrl_c::budget().time_out();
        // A wait for input, or one huge multiplication, never looks at the flag.
        std::thread::sleep(GRACE);
        progress.iter().for_each(Progress::pause);
        let _ = writeln!(io::stderr(), "Error: {}", Stop::TimedOut);
        std::process::exit(Class::Limit as i32);
    });
}

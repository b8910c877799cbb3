//! Ways to run the product.

use std::path::{Path, PathBuf};

use assert_cmd::Command;
use eavesdrop::{Answer, Intruder};
use serde_json::Value;
use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_eavesdrop");

pub fn project_file(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The scripts in a folder of the project, in order.
pub fn scripts_in(folder: &str) -> Vec<PathBuf> {
    let entries = project_file(folder).read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut scripts: Vec<_> =
        entries.filter(|path| path.extension().is_some_and(|ending| ending == "eve")).collect();
    scripts.sort();
    assert!(!scripts.is_empty(), "{folder} has no scripts");
    scripts
}

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub output: String,
    pub errors: String,
}

impl Run {
    /// The output of a run that must have succeeded.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, 0, "{}", self.errors);
        self.output
    }

    /// Asserts the status, and that the errors say `words`, however they are wrapped.
    #[track_caller]
    pub fn fails(&self, status: i32, words: &str) {
        assert_eq!(self.status, status, "{}", self.errors);
        assert!(unwrapped(&self.errors).contains(words), "no {words:?} in:\n{}", self.errors);
    }

    pub fn objects(&self) -> Vec<Value> {
        self.output.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

pub fn unwrapped(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// An empty folder to run the program in.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        self.pipe(arguments, "")
    }

    pub fn pipe(&self, arguments: &[&str], input: impl Into<Vec<u8>>) -> Run {
        self.start(PROGRAM, arguments, input.into())
    }

    /// Runs a shell command in which `$0` is the program.
    #[cfg(unix)]
    pub fn shell(&self, command: &str) -> Run {
        self.start("sh", &["-c", command, PROGRAM], Vec::new())
    }

    fn start(&self, program: &str, arguments: &[&str], input: Vec<u8>) -> Run {
        let mut command = Command::new(program);
        command
            .args(arguments)
            .current_dir(self.0.path())
            .env_remove("COLUMNS")
            .env_remove("NO_COLOR");
        let done = command.write_stdin(input).output().unwrap();
        let [output, errors] =
            [done.stdout, done.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run {
            status: done.status.code().unwrap_or_else(|| panic!("killed by a signal:\n{errors}")),
            output,
            errors,
        }
    }
}

/// Runs commands in a process of their own.
pub fn program(commands: &str) -> Run {
    Folder::new().pipe(&[], commands)
}

/// What `-q` prints for commands that must succeed.
#[track_caller]
pub fn quietly(commands: &str) -> String {
    Folder::new().pipe(&["-q"], commands).ok()
}

/// Runs commands that must succeed in a library session.
#[track_caller]
pub fn run(intruder: &mut Intruder, commands: &str) -> String {
    intruder.run(commands).unwrap_or_else(|error| panic!("{commands}\n{error}"))
}

#[track_caller]
pub fn session(commands: &str) -> Intruder {
    let mut intruder = Intruder::new();
    run(&mut intruder, commands);
    intruder
}

#[track_caller]
pub fn is_derivable(intruder: &mut Intruder, goal: &str) -> bool {
    matches!(intruder.decide(goal).unwrap_or_else(|error| panic!("{error}")), Answer::Derivable(_))
}

/// `usual` times `EAVESDROP_SEEDS`: a longer run must meet as many more cases of interest.
pub fn scaled(usual: usize) -> usize {
    usual * std::env::var("EAVESDROP_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

/// The seeds that a property is tried on.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..usual * scaled(1) as u64
}

/// Γ and a goal that ask for a perfect matching of three odd cliques around a hub. There is none,
/// but only an exponential search shows that.
pub fn hard_ac_problem() -> (String, String) {
    let atoms =
        || ["a", "b", "c"].into_iter().flat_map(|clique| (0..19).map(move |at| (clique, at)));
    let edges = atoms().flat_map(|(clique, at)| {
        let neighbours = (0..at).map(move |other| format!("{clique}{other}")).chain(["hub".into()]);
        neighbours.map(move |other| format!("assume {clique}{at} + {other}\n"))
    });
    let goal = atoms().fold("hub".to_owned(), |sum, (clique, at)| format!("{sum} + {clique}{at}"));
    (format!("theory ac\n{}", edges.collect::<String>()), goal)
}

/// A script that takes minutes, in one command.
pub fn slow_script() -> String {
    let (gamma, goal) = hard_ac_problem();
    let sums = (0..1_000).map(|at| format!("x{at}, enc(s, hard + x{at})"));
    format!("{gamma}let hard = {goal}\nassume {}\nderive s", sums.collect::<Vec<_>>().join(", "))
}

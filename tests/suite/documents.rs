//! The transcripts in the README and the manual are what the program prints.

use eavesdrop::Intruder;

use crate::support::{Folder, project_file};

/// The fenced blocks of a language.
fn blocks(document: &str, language: &str) -> Vec<String> {
    let text = std::fs::read_to_string(project_file(document)).unwrap();
    text.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| Some(block.strip_prefix(&format!("{language}\n"))?.into()))
        .collect()
}

#[test]
fn each_session_is_a_real_one() {
    for document in ["README.md", "MANUAL.md"] {
        let sessions = blocks(document, "text");
        assert!(!sessions.is_empty());
        for expected in sessions {
            let mut intruder = Intruder::new();
            let replay = |command: &str| {
                format!(
                    "> {command}\n{}",
                    intruder.run(command).unwrap_or_else(|error| error.to_string())
                )
            };
            let actual: String =
                expected.lines().filter_map(|line| line.strip_prefix("> ")).map(replay).collect();
            assert_eq!(actual, expected, "in {document}, the real session is\n{actual}");
        }
    }
}

#[test]
fn each_shell_transcript_is_a_real_one() {
    let transcripts = blocks("MANUAL.md", "console");
    assert!(!transcripts.is_empty());
    for transcript in transcripts {
        let (command, expected) = transcript.split_once('\n').unwrap();
        let (flags, commands) =
            command.strip_prefix("$ eavesdrop ").unwrap().split_once(" '").unwrap();
        let arguments: Vec<&str> =
            flags.split(' ').chain([commands.trim_end_matches('\'')]).collect();
        assert_eq!(Folder::new().run(&arguments).output, expected);
    }
}

#[test]
fn the_manual_has_every_command_and_every_flag() {
    let manual = std::fs::read_to_string(project_file("MANUAL.md")).unwrap();
    let commands = Intruder::new().run("help all").unwrap();
    let commands = commands.lines().filter_map(|line| {
        line.strip_prefix("  ")?.split(' ').next().filter(|word| !word.is_empty())
    });
    let flags = Folder::new().run(&["--help"]).ok();
    let flags = flags
        .split_whitespace()
        .filter(|word| word.starts_with("--") && !["--help", "--version"].contains(word));
    for word in commands.chain(flags) {
        assert!(manual.contains(&format!("`{word}")), "{word}");
    }
}

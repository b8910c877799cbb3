//! What the README and the manual show is what the program prints, and what they point to is there.

use eavesdrop::Intruder;

use crate::support::{Folder, project_file};

const DOCUMENTS: [&str; 2] = ["README.md", "MANUAL.md"];

fn read(document: &str) -> String {
    std::fs::read_to_string(project_file(document)).unwrap()
}

/// The fenced blocks of a language: the rest of each one's first line, and its other lines.
fn blocks<'a>(text: &'a str, language: &str) -> Vec<(&'a str, &'a str)> {
    let fenced = text.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.strip_prefix(language)?.split_once('\n')).collect()
}

/// What was typed in a session. A `role` or a `protocol` goes on to its `end`.
fn commands(session: &str) -> Vec<String> {
    let (mut lines, mut commands) = (session.lines(), Vec::new());
    while let Some(first) = lines.find_map(|line| line.strip_prefix("> ")) {
        let mut command = first.to_owned();
        let is_block = ["role ", "protocol "].iter().any(|word| first.starts_with(word));
        while is_block && !command.ends_with(" end") {
            command = format!("{command}\n{}", lines.next().expect("the block has an end"));
        }
        commands.push(command);
    }
    commands
}

#[test]
fn each_session_is_a_real_one() {
    for document in DOCUMENTS {
        let (text, mut intruder) = (read(document), Intruder::new());
        let sessions = blocks(&text, "text");
        assert!(!sessions.is_empty());
        for (mark, expected) in sessions {
            if mark != " continued" {
                intruder = Intruder::new();
            }
            let replay = |command: &String| {
                let output = intruder.run(command).unwrap_or_else(|error| error.to_string());
                format!("> {command}\n{output}")
            };
            let actual: String = commands(expected).iter().map(replay).collect();
            assert_eq!(actual, expected, "in {document}, the real session is\n{actual}");
        }
    }
}

#[test]
fn each_shell_transcript_is_a_real_one() {
    let texts = DOCUMENTS.map(read).concat();
    let transcripts = blocks(&texts, "console");
    assert!(!transcripts.is_empty());
    for (_, transcript) in transcripts {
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
    let manual = read("MANUAL.md");
    let commands = Intruder::new().run("help all").unwrap();
    let commands = commands.lines().filter_map(|line| {
        line.strip_prefix("  ")?.split(' ').next().filter(|word| !word.is_empty())
    });
    let flags = Folder::new().run(&["--help"]).ok();
    let flags = flags
        .split_whitespace()
        .filter(|word| word.starts_with("--") && !["--help", "--version"].contains(word));
    for word in commands.chain(flags) {
        assert!([' ', '`'].iter().any(|end| manual.contains(&format!("`{word}{end}"))), "{word}");
    }
}

#[test]
fn the_manual_has_every_folder_of_the_source() {
    let manual = read("MANUAL.md");
    let (_, section) = manual.split_once("## Source\n").unwrap();
    let entries = project_file("src").read_dir().unwrap().map(|entry| entry.unwrap().path());
    for folder in entries.filter(|path| path.is_dir()) {
        let name = folder.file_name().unwrap().to_str().unwrap();
        assert!(section.contains(&format!("| `{name}` |")), "{name}");
    }
}

#[test]
fn each_link_within_the_project_leads_somewhere() {
    let anchor = |heading: &str| {
        let kept = heading.trim_start_matches('#').trim().replace(' ', "-").to_lowercase();
        kept.replace(|sign: char| sign != '-' && !sign.is_alphanumeric(), "")
    };
    for document in DOCUMENTS {
        let text = read(document);
        let targets = text.split("](").skip(1).map(|rest| rest.split_once(')').unwrap().0);
        for target in targets.filter(|target| !target.starts_with("https://")) {
            let (path, part) = target.split_once('#').unwrap_or((target, ""));
            let path = if path.is_empty() { document } else { path };
            assert!(project_file(path).exists(), "{target} in {document}");
            let is_its_heading = |line: &str| line.starts_with('#') && anchor(line) == part;
            assert!(part.is_empty() || read(path).lines().any(is_its_heading), "{target}");
        }
    }
}

//! Arguments, streams, exit statuses and `--json`.

mod help;
mod stepping;
pub mod tutorial;
#[cfg(unix)]
mod writing;

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::support::{Folder, PROGRAM, program, slow_script};

pub fn spawn(arguments: &[&str]) -> std::process::Child {
    Command::new(PROGRAM)
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

#[test]
fn the_exit_status_says_what_happened() {
    program("assume a; derive b; derive a; goal a; id").ok();
    program("assert derivable a").fails(1, "stdin:1:18");
    program("assume a; assert underivable a").fails(1, "The recipe: @1");
    program("goal a\n").fails(1, "in the middle of a proof");
    program("goal a; quit").fails(1, "in the middle of a proof");
    program("assume a\n\n  asume b").fails(2, "stdin:3:3");
    Folder::new().run(&["missing.eve"]).fails(2, "cannot read `missing.eve`");
    Folder::new().run(&["--nonsense"]).fails(2, "--nonsense");
}

#[test]
fn each_script_has_a_fresh_state_and_stops_at_its_first_error() {
    let folder = Folder::new();
    folder
        .write("a.eve", "assume a; nf one; nf <; nf never")
        .write("b.eve", "assert underivable a; nf two; assume b");
    let run = folder.run(&["-q", "a.eve", "b.eve", "-e", "assert derivable b; nf three"]);
    run.fails(2, "a.eve:1:22");
    assert_eq!(run.output, "one\ntwo\nthree\n");
}

#[test]
fn interactive_input_goes_on_after_an_error() {
    let folder = Folder::new();
    let run = folder
        .write("a.eve", "assume a")
        .pipe(&["-q", "-i", "a.eve"], "nonsense\nnf a b\nassert derivable a; nf @1\n");
    run.fails(2, "unknown command");
    assert_eq!(run.output, "a\n");
}

#[test]
fn a_path_in_a_script_starts_from_the_script() {
    let folder = Folder::new();
    folder.write(
        "my work/main.eve",
        "load lib/keys and more.eve # a comment\ngoal k; id; export json \"the proof.json\".",
    );
    folder.write("my work/lib/keys and more.eve", "assume k");
    folder.run(&["my work/main.eve"]).ok();
    assert!(folder.run(&["--verify", "my work/the proof.json"]).ok().starts_with("Valid"));
    assert_eq!(
        folder
            .run(&["-qe", "assume z; load ‘my work/main.eve’; undo; nf @1; assert underivable k"])
            .ok(),
        "z\n"
    );
}

#[test]
fn loading_cannot_go_on_for_ever() {
    let folder = Folder::new();
    folder
        .write("a.eve", "load b.eve")
        .write("b.eve", "load ./a.eve")
        .run(&["a.eve"])
        .fails(2, "loads itself");
    for depth in 0..70 {
        folder.write(&format!("{depth}.eve"), format!("load {}.eve", depth + 1));
    }
    folder.run(&["0.eve"]).fails(3, "load depth limit");
}

#[test]
fn json_has_one_object_for_each_command() {
    let script = "theory xor\nassume key: k, enc(s, <k, k>), enc(s, x)\nderive s\nderive t\ngoal s\neL @3\nhint\nnf a xor κ(b)";
    let run = Folder::new().pipe(&["--json"], script);
    let objects = run.objects();
    assert_eq!((run.status, objects.len()), (2, 8));
    assert!(
        objects[..7]
            .iter()
            .zip(1..)
            .all(|(object, line)| object["ok"] == true && object["line"] == line)
    );
    assert_eq!(
        (&objects[2]["verdict"], &objects[2]["recipe"]),
        (&json!("derivable"), &json!("dec(@2, <@key, @key>)"))
    );
    assert_eq!(
        (&objects[3]["verdict"], &objects[3]["reason"][0]["stuck_goal"]),
        (&json!("underivable"), &json!(true))
    );
    assert_eq!((&objects[5]["dead_ends"], &objects[5]["open_goals"]), (&json!([1]), &json!(2)));
    assert_eq!(
        objects[5]["goals"][1]["gamma"][3],
        json!({"number": 4, "label": null, "term": "s", "new": true})
    );
    assert_eq!(objects[6]["hints"][0]["dead_end"], true);
    assert_eq!(
        objects[7]["error"]["span"],
        json!({"file": "stdin", "line": 8, "column": 10, "end_line": 8, "end_column": 14})
    );
}

#[test]
fn json_is_flushed_while_the_input_is_still_open() {
    let mut child = spawn(&["--json"]);
    let (mut input, mut output) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for (command, field, value) in
        [("assume <a,\nb>\n", "command", "assume"), ("derive a\n", "recipe", "fst(@1)")]
    {
        input.write_all(command.as_bytes()).unwrap();
        assert_eq!(
            serde_json::from_str::<Value>(&output.next().unwrap().unwrap()).unwrap()[field],
            value
        );
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn colour_is_for_terminals_unless_it_is_asked_for() {
    let colours = |flags: &[&str]| {
        let run = Folder::new().pipe(flags, "assume a; nonsense");
        [run.output, run.errors].map(|text| text.contains('\u{1b}'))
    };
    assert_eq!((colours(&[]), colours(&["--color", "always"])), ([false; 2], [true; 2]));
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let folder = Folder::new();
    folder.write("a.eve", "# \u{1b}[2J\nassume a # \u{7}\nnf 'x\u{1b}[31m\u{202e}'");
    let run = folder.run(&["a.eve"]);
    assert_eq!(run.status, 2);
    assert!(!(run.output + &run.errors).contains(['\u{1b}', '\u{7}', '\u{202e}']));
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let mut child = spawn(&[]);
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all("help\n".repeat(1_000).as_bytes()).unwrap();
    let done = child.wait_with_output().unwrap();
    assert_eq!((done.status.code(), &done.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn a_timeout_stops_work_and_waiting_alike() {
    Folder::new().pipe(&["-q", "--timeout", "0.2"], slow_script()).fails(3, "time limit");
    let stopped = Folder::new().pipe(&["--json", "--timeout", "0.2"], slow_script());
    assert_eq!(stopped.objects().last().unwrap()["error"]["status"], 3);
    let mut waiting = spawn(&["--json", "--timeout", "0.1"]);
    let _input = waiting.stdin.take();
    let done = waiting.wait_with_output().unwrap();
    let line: Value = serde_json::from_slice(&done.stdout).unwrap();
    assert_eq!(
        (done.status.code(), &line["ok"], &line["depth"]),
        (Some(3), &json!(false), &json!(0))
    );
}

#[test]
fn quit_ends_only_its_own_script() {
    Folder::new()
        .write("a.eve", "assume a; quit; nonsense")
        .run(&["a.eve", "-e", "assert derivable z"])
        .fails(1, "assertion failed");
}

#[test]
fn json_keeps_its_fields_and_marks_loaded_commands() {
    let folder = Folder::new();
    let objects = folder
        .write("a.eve", "goal a |- a; id")
        .run(&["--json", "-e", "load a.eve; cutelim"])
        .objects();
    assert_eq!(objects.iter().map(|object| &object["depth"]).collect::<Vec<_>>(), [1, 1, 0, 0]);
    assert_eq!(
        (&objects[3]["reduction_count"], &objects[3]["proof"]["cuts"]),
        (&json!(0), &json!(0))
    );
}

#[test]
fn plain_output_reads_back() {
    let printed = Folder::new().run(&["--ascii", "-qe", "theory ac ⊕; nf <k', a ⊕⊕ 30, '…'>"]).ok();
    assert_eq!(printed, "<k', a xor** 30, '…'>\n");
    program(&format!("theory ac ⊕; goal <k', a ⊕⊕ 30, '…'> |- {printed}id")).ok();
}

#[test]
fn errors_far_into_a_text_keep_their_place() {
    let lines = "nf é b\nnf <a,\n b>\n".repeat(400) + &"nf é b; ".repeat(100);
    let run = Folder::new().pipe(&["--json", "-i"], lines);
    let objects = run.objects();
    assert_eq!(objects.len(), 900);
    for (index, object) in objects.iter().enumerate() {
        let span = &object["error"]["span"];
        match index {
            800.. => assert_eq!(
                (&span["line"], &span["column"]),
                (&json!(1201), &json!((index - 800) * 8 + 6))
            ),
            _ if index % 2 == 0 => {
                assert_eq!((&span["line"], &span["column"]), (&json!(index / 2 * 3 + 1), &json!(6)))
            }
            _ => assert_eq!(object["line"], index / 2 * 3 + 2),
        }
    }
    let drawn = "      ╭─[ stdin:1198:6 ]\n      │\n 1198 │ nf é b\n      │      ┬\n      │      ╰── unexpected\n──────╯\n";
    let coloured = Folder::new().pipe(&["--color", "always"], "\n".repeat(120) + "nf 1 b");
    assert!(coloured.errors.contains("121 │"));
    assert!(
        run.errors.contains(drawn),
        "{}",
        &run.errors[run.errors.find("stdin:1198").unwrap()..]
    );
}

#[test]
fn colour_adds_no_space_at_the_end_of_a_line() {
    let folder = Folder::new();
    folder.write("a.eve", format!("# {}\nnf a", "word ".repeat(40)));
    let output = folder.run(&["--color", "always", "a.eve"]).ok();
    assert!(output.lines().count() > 3 && !output.contains(" \u{1b}[0m\n"), "{output:?}");
}

#[test]
fn the_library_gives_only_the_failed_command_as_its_error() {
    let mut intruder = eavesdrop::Intruder::new();
    let error = intruder.run("assume key; derive kye; nf <").unwrap_err();
    let report = error.to_string();
    assert!(error.status() == 2 && report.starts_with("Error: ") && !report.contains("Warning"));
    assert!(program("assume key; derive kye").errors.starts_with("Warning"));
    assert_eq!(intruder.run("nf key").unwrap(), "key\n");
}

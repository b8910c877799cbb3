//! `step`, `next`, `continue`, and `undo` among them.

use std::io::{BufRead, BufReader, Write};

use eavesdrop::Intruder;
use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::{Folder, Run, run, scripts_in, seeds, unwrapped};

fn stepped(script: &str, flags: &[&str], input: &str) -> Run {
    Folder::new().write("a.eve", script).pipe(&[flags, &["--step", "a.eve"]].concat(), input)
}

fn opened(folder: &Folder, script: &str) -> Intruder {
    let mut intruder = Intruder::new();
    run(&mut intruder, &format!("step {}", folder.write("a.eve", script).path("a.eve").display()));
    intruder
}

#[test]
fn next_shows_the_comments_and_runs_one_line() {
    let folder = Folder::new();
    let script = "# First.\nnf a; nf b # two\n\n# Second,\n\n# in parts.\nnf <c,\n  d>; nf e\nnf f.\n# Last.\n";
    let mut intruder = opened(&folder, script);
    for expected in [
        "# First.\n> nf a\na\n> nf b  # two\nb\n",
        "# Second,\n\n# in parts.\n> nf <c,\n    d>\n<c, d>\n> nf e\ne\n",
        "> nf f\nf\n# Last.\nThat is the end of the script.\n",
    ] {
        assert_eq!(run(&mut intruder, "next"), expected);
        assert!(run(&mut intruder, "undo").starts_with("Undid line"));
        assert_eq!(run(&mut intruder, "next"), expected);
    }
    assert_eq!(run(&mut intruder, "next"), "That is the end of the script.\n");
    assert_eq!(run(&mut intruder, "undo 3"), "Undid line 9, line 7 and line 2.\n");
    assert!(intruder.run("undo").unwrap_err().to_string().contains("nothing to undo"));
}

#[test]
fn an_empty_line_in_a_pipe_is_next() {
    let script = "nf one\nnf two\nnf three\nnf four\nnf five";
    let input = "\nnf typed # no step\n# nor this\nsave b.eve\n  \n\nundo\nnext\n";
    assert_eq!(stepped(script, &["-q"], input).ok(), "one\ntyped\ntwo\nthree\nthree\n");
    assert_eq!(stepped(script, &["-q"], "\ncontinue\n\n\n").ok(), "one\ntwo\nthree\nfour\nfive\n");
}

#[test]
fn typed_commands_are_taken_back_first_and_can_be_redone() {
    let folder = Folder::new();
    let mut intruder = opened(&folder, "assume a\nassume b\nassume c");
    run(&mut intruder, "next; assume typed; next; assume last");
    assert_eq!(run(&mut intruder, "undo 3"), "Undid `assume`, line 2 and `assume`.\n");
    run(&mut intruder, "assert derivable a; assert underivable typed; assert underivable b");
    run(&mut intruder, "redo 2; assert derivable <typed, b>; assert underivable c");
    assert!(intruder.run("redo").is_err() && intruder.run("undo 4").is_err());
}

#[test]
fn a_line_that_fails_leaves_nothing() {
    for (line, status) in
        [("assume b; assert derivable z", 1), ("undo; nonsense", 2), ("reset; nf <a,\n b c>", 2)]
    {
        let input = "continue\nnext\nassert derivable a; assert underivable b; assert underivable c; nf held; undo\nnf @1";
        let done = stepped(&format!("assume a\n{line}\nassume c"), &[], input);
        assert_eq!(unwrapped(&done.errors).matches("line 2 stopped").count(), 2, "{}", done.errors);
        assert!(done.output.ends_with("held\nUndid line 1.\n"), "{}", done.output);
        assert!(done.errors.matches("Error").count() == 3 && done.status >= status);
    }
}

/// Whatever the lines do to the history, taking them back gives the state from before them.
#[test]
fn undo_returns_to_each_earlier_state() {
    const COMMANDS: [&str; 14] = [
        "assume a",
        "assume <b, c>",
        "assume enc(s, b)",
        "undo",
        "undo 2",
        "redo",
        "reset",
        "theory xor",
        "goal b",
        "pL",
        "auto",
        "forget @1",
        "nf a",
        "load b.eve",
    ];
    let folder = Folder::new();
    folder.write("b.eve", "assume p; assume q; undo");
    let load = format!("load {}", folder.path("b.eve").display());
    for seed in seeds(8) {
        let (mut rng, mut plain) = (Rng::with_seed(seed), Intruder::new());
        let (mut lines, mut states) = (Vec::new(), vec![run(&mut plain, "save -")]);
        for _ in 0..10 {
            let tried =
                (0..3).map(|_| COMMANDS[rng.usize(..COMMANDS.len())].replace("load b.eve", &load));
            let held: Vec<_> = tried.filter(|command| plain.run(command).is_ok()).collect();
            lines.push(format!("nf a; {}", held.join("; ")));
            states.push(run(&mut plain, "save -"));
        }
        let (mut intruder, mut done) = (opened(&folder, &lines.join("\n")), 0);
        for _ in 0..40 {
            if done == lines.len() || (done > 0 && rng.usize(..4) == 0) {
                let count = rng.usize(1..=done.min(3));
                run(&mut intruder, &format!("assume typed; undo {}", count + 1));
                done -= count;
            } else {
                run(&mut intruder, "next");
                done += 1;
            }
            assert_eq!(run(&mut intruder, "save -"), states[done], "seed {seed}: {lines:#?}");
        }
    }
}

#[test]
fn each_script_runs_again_as_it_did_after_it_is_taken_back() {
    for path in
        scripts_in("scripts").iter().filter(|path| !path.ends_with("lecture_exponential.eve"))
    {
        let mut intruder = Intruder::new();
        let opened = unwrapped(&run(&mut intruder, &format!("step {}", path.display())));
        let lines = opened.split("`: ").nth(1).unwrap().split(' ').next().unwrap();
        let first = run(&mut intruder, "continue");
        run(&mut intruder, &format!("undo {lines}"));
        assert_eq!(run(&mut intruder, "continue"), first, "{}", path.display());
    }
}

#[test]
fn a_script_can_be_edited_and_opened_again() {
    let folder = Folder::new();
    let step = format!("step {}", folder.path("a.eve").display());
    let mut intruder = Intruder::new();
    folder.write("a.eve", "let t = <a, b>\nassume t\ngoal b\nnonsense");
    assert!(
        intruder.run(&format!("assume before; {step}; next; assume during; continue")).is_err()
    );
    folder.write("a.eve", "let t = <b, c>\nassume t\ngoal b\nauto");
    assert!(unwrapped(&run(&mut intruder, &step)).contains("with 1 change that you typed"));
    run(&mut intruder, "continue; assert derivable <before, c>; assert underivable a");
    assert!(run(&mut intruder, "undo 4; undo").contains("Undid `step`"));
    run(&mut intruder, "assert derivable <before, during, a>");
}

#[test]
fn stepping_is_refused_where_it_makes_no_sense() {
    Folder::new().run(&["-e", "next"]).fails(1, "no script is being stepped");
    Folder::new().run(&["--step", "missing.eve"]).fails(2, "cannot read `missing.eve`");
    for line in ["next", "continue", "step a.eve"] {
        stepped(line, &[], "next").fails(2, "cannot be used in a script");
    }
    stepped("load a.eve", &[], "next").fails(2, "loads itself");
    assert_eq!(stepped("nf a; quit\nnf b", &["-q"], "continue\nnf c").ok(), "a\nc\n");
}

#[test]
fn json_gives_the_place_and_the_comments() {
    let folder = Folder::new();
    let path = folder.write("a.eve", "# Why.\nassume a; nf a\n\nnonsense").path("a.eve");
    let mut child = super::spawn(&["--json", "--step", path.to_str().unwrap()]);
    let (mut input, output) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    let mut objects =
        output.lines().map(|line| serde_json::from_str::<Value>(&line.unwrap()).unwrap());
    let mut after = |keys: &str, inner: usize| {
        input.write_all(keys.as_bytes()).unwrap();
        assert!(objects.by_ref().take(inner).all(|object| object["depth"] == 1));
        objects.next().unwrap()
    };
    assert_eq!(
        after("", 0)["script"],
        json!({"file": path, "next_line": 2, "done": 0, "total": 2})
    );
    let next = after("\n", 2);
    assert_eq!((&next["command"], &next["comments"]), (&json!("next"), &json!(["# Why."])));
    let failed = after("next\n", 1);
    assert_eq!((&failed["ok"], &failed["script"]["next_line"]), (&json!(false), &json!(4)));
    assert_eq!(after("undo\n", 0)["script"]["done"], 0);
    drop(input);
    assert_eq!(child.wait().unwrap().code(), Some(2));
}

//! Roles, and playing the intruder by hand.

mod roles;
mod saving;

use serde_json::json;

use crate::support::{Folder, Run, is_derivable, program, run, seeds, session, unwrapped};

pub const NEEDHAM_SCHROEDER: &str = "theory pki
role Init(A, B)
  fresh na
  var ?nb: nonce
  send {na, A}pk(B)
  recv {na, ?nb}pk(A)
  running <A, B, na, ?nb>
  send {?nb}pk(B)
  secret na
end
role Resp(B, A)
  fresh nb
  var ?na: nonce
  recv {?na, A}pk(B)
  send {?na, nb}pk(A)
  recv {nb}pk(B)
  key: secret nb
  commit <A, B, ?na, nb>
end
assume sk(i)
";
/// There is no attack, but each further run takes several times as long to rule out.
pub const SLOW: &str = "role Mix(); recv {?x, ?y}k; recv {?y, ?z}k; send {?z, ?x}k; end
role Swap(); recv {?x, ?y}k; recv {?z, ?x}k; send {?y, ?z}k; end
role First(); fresh n; send {n, n}k; end
role Last(); recv {?x, never}k; secret a; end
";
const STARTED: &str = "start Init(a, i); start Resp(b, a)\n";
const LOWE: &str = "deliver 2 {na.1, a}pk(b); auto; deliver 1 @m2; id; deliver 2; auto\n";

fn started(commands: &str) -> Run {
    program(&format!("{NEEDHAM_SCHROEDER}{STARTED}{commands}"))
}

/// The text that an error underlines.
fn underlined(run: &Run) -> String {
    let lines: Vec<&str> = run.errors.lines().collect();
    let at = lines.iter().position(|line| line.contains('┬')).expect(&run.errors);
    let marked = lines[at - 1].chars().zip(lines[at].chars());
    marked.filter(|(_, mark)| "─┬".contains(*mark)).map(|(sign, _)| sign).collect()
}

#[test]
fn lowes_attack_can_be_played_by_hand() {
    let said = unwrapped(&started(&format!("{LOWE}assert broken key; assert broken 3; runs")).ok());
    assert!(said.contains("m3 {nb.2}pk(i)") && said.contains("Broken: claims 2 and 3"), "{said}");
    started(&format!("{LOWE}assert broken 1")).fails(1, "whose agents are all honest");
    started("assert broken key").fails(1, "claim 2 is not broken");
    started("assert broken 9").fails(2, "there is no claim `9`");
}

#[test]
fn a_run_moves_only_when_its_goal_is_proved() {
    let mut intruder = session(&format!("{NEEDHAM_SCHROEDER}{STARTED}deliver 2 ?na = na.1"));
    assert!(run(&mut intruder, "runs").contains("Run 2 gets `{na.1, a}pk(b)` once"));
    assert!(run(&mut intruder, "goals").contains("Goal 1 of 1, for run 2"));
    assert!(intruder.run("nf @m2").is_err());
    run(&mut intruder, "abort; goal {na.1, a}pk(b); auto");
    assert!(intruder.run("nf @m2").is_err());
    run(&mut intruder, "deliver 2 ?na = na.1; cut na.1; auto 1; id");
    assert_eq!(run(&mut intruder, "nf @m2"), "{na.1, nb.2}pk(a)\n");
    assert_eq!(intruder.run("deliver 2; auto").unwrap_err().status(), 1);
}

#[test]
fn each_mistake_is_pointed_at() {
    for (commands, status, words, place) in [
        ("start", 2, "expected a role", "start"),
        ("start Init", 2, "in round brackets", "Init"),
        ("start Init(a)", 2, "takes 2 agents", "Init(a)"),
        ("start init(a, i)", 2, "did you mean `Init`", "init"),
        ("start Init(a, eve)", 2, "`eve` is not an agent", "eve"),
        ("deliver @m1", 2, "the number of a run", "@m1"),
        ("deliver 3 a", 1, "there is no run 3", "3"),
        ("deliver 2", 1, "no value for `?na`", "deliver 2"),
        ("deliver 2 ?nb = a", 1, "not a new variable", "?nb"),
        ("deliver 2 ?na = a, ?na = b", 1, "given twice", "?na"),
        ("deliver 2 {?na, a}pk(b)", 2, "write a message in place of `?na`", "?na"),
        ("deliver 2 {na.1, b}pk(b)", 1, "has `b` where `a` should be", "b"),
        ("deliver 2 @m1", 1, "has `i` where `b` should be", "@m1"),
        ("deliver 2 {na.1, a}sk(b)", 1, "has `sk(b)` where `pk(b)` should be", "sk(b)"),
        ("deliver 2 ?na = $1\ndeliver 1 a", 1, "delivery to run 2 is still open", "deliver 1 a"),
        ("deliver 2 ?na = $1\nstart Init(a, b)", 1, "to run 2 is still open", "start Init(a, b)"),
        ("replay", 1, "no attack on these roles", "replay"),
    ] {
        let run = started(commands);
        run.fails(status, words);
        assert_eq!(underlined(&run), place, "{commands}");
    }
    started(&format!("{LOWE}deliver 1 a")).fails(1, "run 1 has ended");
}

#[test]
fn a_fresh_name_that_no_run_has_made_is_pointed_out() {
    for (name, is_slip) in [("na", true), ("na.7", true), ("na.1", false), ("$1", false)] {
        let errors = unwrapped(&started(&format!("deliver 2 {{{name}, a}}pk(b); abort")).errors);
        assert_eq!(errors.contains("Did you mean `na.1`?"), is_slip, "{errors}");
    }
}

#[test]
fn a_message_fits_modulo_the_theories() {
    let matching = "recv ?c; match adec(?c, sk(A)) = <?x, A>";
    for (theory, lines, message, value) in [
        ("xor", "recv ?x xor n", "a", Ok("a xor n.1")),
        ("xor", "recv ?x, ?x xor b", "a, b xor a", Ok("a")),
        ("xor", "recv ?x, ?x xor b", "a, b", Err("has `b` where `a xor b` should be")),
        ("xor", "recv ?x xor ?y", "a", Err("`deliver 1 ?x = …, ?y = …`")),
        ("xor", "var ?x: nonce; var ?B: agent; recv ?x xor ?B", "b xor $1", Ok("$1")),
        ("xor", "var ?x, ?y: nonce; recv ?x xor ?y", "$1 xor $2", Err("give the values")),
        ("dh", "var ?x: nonce; var ?B: agent; recv a ^ (?x * ?B)", "a ^ b ^ $1", Ok("$1")),
        ("group + 0 neg", "recv ?x + n", "a", Ok("a + neg(n.1)")),
        ("ac", "recv ?x + a", "a + b + b", Ok("b + b")),
        ("ac", "recv ?x + a", "b + b", Err("does not fit")),
        ("dh", "recv a ^ ?x", "a ^ $1", Ok("$1")),
        ("dh", "recv ?x ^ n", "a", Ok("a ^ inv(n.1)")),
        ("dh", "recv a ^ ?x", "b", Err("does not fit")),
        ("pki", matching, "{b, a}pk(a)", Ok("b")),
        ("pki", matching, "{b, b}pk(a)", Err("its `match` finds `b` where `a` should be")),
        ("pki", matching, "{b, a}pk(b)", Err("where `adec(?c, sk(a)) = <?x, a>`")),
        ("pki", matching, "?c = a, ?x = b", Err("`adec(a, sk(a))` is not `<b, a>`")),
    ] {
        let role = format!("theory {theory}; role R(A); fresh n; {lines}; send <?x, A>; end");
        let script = format!("{role}; start R(a); deliver 1 {message}; auto");
        match value {
            Ok(value) => {
                let mut intruder = session(&script);
                assert_eq!(
                    run(&mut intruder, "nf @m1"),
                    run(&mut intruder, &format!("nf <{value}, a>"))
                );
            }
            Err(words) => program(&script).fails(1, words),
        }
    }
}

#[test]
fn a_value_of_the_wrong_sort_is_accepted_as_a_type_flaw() {
    let role = "role R(); fresh k: key; var ?B: agent; var ?n: nonce; var ?k: key; send k; recv ?B, ?n, ?k; end";
    for (message, flaws) in
        [("i, $1, k.1", 0), ("a, $1, $2", 0), ("a, $1, $1", 1), ("$3, k.1, <a, b>", 3)]
    {
        let run = program(&format!("{role}; start R(); deliver 1 {message}; auto; runs"));
        assert_eq!(unwrapped(&run.errors).matches("type flaw").count(), flaws, "{message}");
        assert_eq!(run.ok().contains("has ended (after a type flaw)"), flaws > 0);
    }
}

#[test]
fn clearing_forgets_only_what_the_runs_brought() {
    let mut intruder =
        session(&format!("{NEEDHAM_SCHROEDER}assume b\n{STARTED}{LOWE}assume @m1; runs clear"));
    for (term, is_kept) in [("b", true), ("na.1", true), ("a", true), ("i", false), ("nb.2", false)]
    {
        assert_eq!(is_derivable(&mut intruder, term), is_kept, "{term}");
    }
    run(&mut intruder, "undo; assert broken key; undo 2");
    assert!(intruder.run("assert broken key").is_err());
    run(&mut intruder, "redo; assert broken key");
}

#[test]
fn a_replay_is_one_command_and_leaves_its_proofs() {
    let mut intruder = session(&format!("{NEEDHAM_SCHROEDER}start Init(b, b); attack 2"));
    let before = run(&mut intruder, "save -");
    run(&mut intruder, "replay key; assert broken key; assert derivable nb.2");
    assert_eq!(run(&mut intruder, "proofs").matches("proof").count(), 4);
    assert_eq!(run(&mut intruder, "undo; save -").split_once('#').unwrap().1, &before[1..]);
}

#[test]
fn json_has_one_answer_for_a_block_and_the_state_of_the_runs() {
    let script = format!("{NEEDHAM_SCHROEDER}{STARTED}runs\n{LOWE}runs; attack 2");
    let objects = Folder::new().pipe(&["--json"], script).objects();
    let of =
        |word: &str| -> Vec<_> { objects.iter().filter(|own| own["command"] == word).collect() };
    assert_eq!(of("role").iter().map(|own| &own["line"]).collect::<Vec<_>>(), [2, 11]);
    assert_eq!(
        of("runs")[0]["runs"][1],
        json!({"number": 2, "role": "Resp", "agents": ["b", "a"], "waits_for": "{?na, a}pk(b)", "type_flaw": false})
    );
    assert_eq!(of("deliver")[0]["open_goals"], 1);
    assert_eq!([&of("auto")[1]["broken"], &of("runs")[1]["broken"]], [&json!([2, 3]); 2]);
    let claim = &of("attack")[0]["claims"][1];
    assert_eq!((&claim["verdict"], &claim["runs"]), (&json!("attack"), &json!(2)));
    let moves = claim["script"].as_array().unwrap().iter().map(|own| own.as_str().unwrap());
    session(&format!(
        "{NEEDHAM_SCHROEDER}{}; assert broken 2",
        moves.collect::<Vec<_>>().join("; ")
    ));
}

#[test]
fn a_block_is_one_line_to_step() {
    let folder = Folder::new();
    folder.write("ns.eve", NEEDHAM_SCHROEDER);
    let run = folder.pipe(&["--step", "ns.eve"], "next\nnext\nundo\n").ok();
    assert!(run.contains("4 lines to run") && run.contains("Undid line 2"), "{run}");
    assert!(run.contains("send {?nb}pk(B)") && !run.contains("Resp"), "{run}");
}

#[test]
fn the_limits_are_stated() {
    let list = |count: usize, word: &str, joint: &str| {
        (0..count).map(|at| format!("{word}{at}")).collect::<Vec<_>>().join(joint)
    };
    let role = "role R(); secret s; end\n";
    program(&format!("{role}attack 32")).ok();
    program(&format!("{role}attack 33")).fails(3, "at most 32 runs");
    program(&format!("honest {}", list(31, "p", ", "))).ok();
    program(&format!("honest {}", list(32, "p", ", "))).fails(3, "more than 32 agents");
    let starts = format!("role R(); end\n{}", "start R()\n".repeat(1_001));
    let last = Folder::new().pipe(&["-q"], starts);
    last.fails(3, "1000 runs have been started");
    assert!(last.errors.contains(":1002:"), "{}", last.errors);
    let doubled: String = (0..15).map(|at| format!("let t{} = <t{at}, t{at}>\n", at + 1)).collect();
    program(&format!("{doubled}role R(); send t13; end")).ok();
    program(&format!("{doubled}role R(); send t15; end")).fails(3, "more than 20000 symbols");
    program(&format!("{doubled}{role}assume t15; attack 1")).fails(3, "more than 20000 symbols");
    let deep = |depth| {
        format!("fun h/1; role R(); send {}a{}; end", "h(".repeat(depth), ")".repeat(depth))
    };
    let saved = run(&mut session(&deep(490)), "save -");
    assert_eq!(run(&mut session(&saved), "save -"), saved);
    program(&deep(501)).fails(3, "over 500 deep");
}

#[test]
fn a_time_limit_leaves_the_verdicts_so_far() {
    let run = Folder::new().pipe(&["--timeout", "0.5"], format!("{SLOW}attack 32"));
    run.fails(3, "secret a unknown");
}

#[test]
fn mangled_commands_get_an_answer_or_a_clean_refusal() {
    let commands = [
        "start Resp ( b , a )",
        "deliver 2 { na.1 , a } pk ( b ) ; auto",
        "deliver 1 ?nb = $1 , ?na = @m1",
        "assert broken key",
        "assert secure Init ( a , i ) , Resp ( b , a ) untyped distinct claim 2",
        "attack 1 claim key ; replay 2 ; show attack 2",
        "runs clear ; show runs ; show roles ; honest a , c ; dishonest b",
        "role R ( A ) ; fresh n : key ; var ?x : agent ; recv ?x xor n ; match ?x = < ?y , A > ; l : secret n despite A ; commit once ?y ; end",
    ];
    let words: Vec<&str> = commands.iter().flat_map(|command| command.split(' ')).collect();
    for seed in seeds(3) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut intruder = session(&format!("theory xor\n{NEEDHAM_SCHROEDER}{STARTED}"));
        for _ in 0..40 {
            let mut own: Vec<&str> = commands[rng.usize(..commands.len())].split(' ').collect();
            let (at, word) = (rng.usize(..own.len()), words[rng.usize(..words.len())]);
            match rng.u8(..4) {
                0 => drop(own.remove(at)),
                1 => own.insert(at, word),
                2 => own[at] = word,
                _ => own.truncate(at),
            }
            let command = own.join(" ").replace(" ( ", "(");
            if let Err(error) = intruder.run(&command) {
                assert!(!error.to_string().contains("internal"), "{command}\n{error}");
            }
        }
        let saved = run(&mut intruder, "save -");
        assert_eq!(run(&mut session(&saved), "save -"), saved);
    }
}

#[test]
fn a_long_block_is_echoed_to_its_end() {
    let (folder, lines) = (Folder::new(), "  send a\n".repeat(20));
    folder.write("long.eve", format!("role R()\n{lines}end\n"));
    let output = folder.run(&["long.eve"]).ok();
    assert!(
        output.matches("    send a\n").count() == 20 && output.contains("\n  end\n"),
        "{output}"
    );
}

#[test]
fn with_no_run_there_is_nothing_to_list() {
    let answers = Folder::new().pipe(&["--json"], "runs; show runs").objects();
    assert!(answers.len() == 2 && answers.iter().all(|answer| answer["runs"] == json!([])));
}

#[test]
fn a_clash_with_an_agent_is_shown_at_the_fresh_name() {
    let answers = Folder::new().pipe(&["--json"], "role R(A)\n  send A\n  fresh b\nend").objects();
    assert_eq!(answers[0]["error"]["span"]["line"], 3);
}

#[test]
fn any_number_of_runs_is_said_only_if_no_larger_attack_exists() {
    let mut intruder = session(NEEDHAM_SCHROEDER);
    let claims = intruder.attack("1").unwrap();
    let is_unbounded = |at: usize| {
        matches!(claims[at].verdict, eavesdrop::Verdict::Secure { is_unbounded: true, .. })
    };
    assert_eq!([0, 1, 2].map(is_unbounded), [true, false, false]);
}

#[test]
fn what_a_protocol_assumes_looks_the_same_after_a_load() {
    let folder = Folder::new();
    let script = "theory pki; protocol p; A knows sk(A); A generates n; A -> B: {n}sk(A); end; save a.eve; load a.eve; save b.eve";
    folder.pipe(&["-q"], script).ok();
    assert_eq!(folder.read("a.eve"), folder.read("b.eve"));
}

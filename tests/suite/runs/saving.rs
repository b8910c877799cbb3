//! `save`, `undo` and the exports, with runs under way.

use eavesdrop::Intruder;

use super::{LOWE, NEEDHAM_SCHROEDER, STARTED};
use crate::support::{Folder, project_file, run, scaled, seeds, session};

/// What a session shows. It is left as it was, unless `is_last`.
fn views(intruder: &mut Intruder, is_last: bool) -> Vec<Result<String, u8>> {
    let looks = ["save -", "show roles", "runs", "show runs", "knowledge", "goals"];
    let changes = ["abort", "assume newest", "start Echo(b)", "runs clear", "knowledge", "save -"];
    let commands = looks.iter().chain(changes.iter().filter(|_| is_last));
    // What was learned from Γ is listed in the order in which the session came upon it.
    let known = |text: String| text.split("\nLearned").next().unwrap().to_owned();
    let view = |command: &&str| intruder.run(command).map(known).map_err(|error| error.status());
    commands.map(view).collect()
}

#[track_caller]
fn assert_restored(intruder: &mut Intruder, script: &str) {
    let saved = run(intruder, "save -");
    let mut loaded = Intruder::new();
    loaded.run(&saved).unwrap_or_else(|error| panic!("{script}\n\n{saved}\n{error}"));
    let verdicts = |intruder: &mut Intruder| {
        intruder.run("assert secure 1").map(drop).map_err(|error| error.status())
    };
    assert_eq!(verdicts(intruder), verdicts(&mut loaded), "{script}");
    for (old, new) in views(intruder, true).iter().zip(views(&mut loaded, true)) {
        assert_eq!(*old, new, "{script}\n\n{saved}");
    }
}

#[test]
fn a_script_of_format_1_restores_roles_and_runs() {
    let fixture = std::fs::read_to_string(project_file("tests/fixtures/saved-runs-1.eve")).unwrap();
    let mut intruder = session(&fixture);
    assert_eq!(run(&mut intruder, "save -"), fixture);
    assert_eq!(run(&mut intruder, "nf <@m2, @hello>"), "<{na.1, nb.2}pk(a), {na.1, a}pk(eve)>\n");
    run(&mut intruder, "auto; assert broken key; use forged");
}

#[test]
fn agents_and_awkward_names_are_restored() {
    for script in [
        "honest i, x",
        "dishonest",
        "dishonest a, b",
        "honest x; dishonest x; dishonest",
        "honest b, a; dishonest i",
        "let a = <c, d>; dishonest e",
        "fun i/1; honest x",
        "honest x; role R(); fresh a; send a; end; start R()",
        "role R(); fresh n; send n; end; assume n; start R()",
        "role R(); send a; end; assume 'unused', b; forget b; start R(); assume c; forget c",
        "role R(); send s; end; assume x: m1: c; start R(); start R()",
        "theory xor; role R(); recv ?y xor ?x; end; start R(); deliver 1 ?x = a, ?y = b; auto",
        "role R(); recv ?x; end; start R(); assume <c, d>, e; forget e; deliver 1 c; pL; assume f",
        "role R(); recv ?x; send ?x; end; start R(); let t = <a, b, $1>; deliver 1 t; auto",
    ] {
        assert_restored(&mut session(script), script);
    }
}

#[test]
fn an_attack_on_a_protocol_block_is_restored() {
    let block = "protocol p; trusted S; A knows k(A, S); S knows k(A, S); A generates n; \
        A -> S: {n}k(A, S); S authenticates A on n once; end";
    let mut first = session(&format!("fun k/2 private; {block}; attack 3; replay; {block}"));
    let mut second = session(&run(&mut first, "save -"));
    for command in ["show roles", "assert broken 1", "runs", "nf <@1, @2, @m1>"] {
        assert_eq!(run(&mut first, command), run(&mut second, command));
    }
}

const ROLES: &str = "role Echo(A); fresh n; var ?k: nonce; send <n, A>; recv ?x, ?k; send {?x}n, ?k; \
    send ?x; recv n; secret s; send s; end; role Ask(A, B); recv ?y; running ?y; send {s}?y; recv ?z; commit ?z; end; \
    start Echo(a); start Ask(a, b)";

#[rustfmt::skip]
const COMMANDS: &[&str] = &[
    "start Echo(a)", "start Echo(i)", "start Ask(a, b)", "start Ask(b, b)",
    "deliver # a, $1; auto", "deliver # <a, b>, n.1; auto", "deliver # n.#; auto", "deliver # @m#; auto",
    "deliver # ?y = <b, n.1>", "deliver # <n.1, i>", "deliver # $2; auto; qed p#", "deliver # a, b; pR",
    "auto", "auto", "auto 2", "pR", "pL @m1", "id", "cut a", "cut <a, b>; pR; id; id; auto", "abort", "abort",
    "qed", "qed p#", "use p#", "use proof#", "cutelim", "natural", "normalize",
    "assume c#", "assume m#: c#", "assume x#: @m#", "assume @m#", "assume a", "assume 4#: d#",
    "forget c#", "forget @m#", "forget b", "forget d#", "goal a", "goal <b, a>; auto", "goal e, <f, g> |- f",
    "runs clear", "attack 1; replay", "attack 1; replay #", "honest a, b, c", "dishonest i, e",
    "role Ask(A, B); recv ?y; send <?y, c#>; end", "let t# = <a, n.1>", "undo", "undo 2", "redo",
];

fn command(rng: &mut fastrand::Rng) -> String {
    let pattern = COMMANDS[rng.usize(..if rng.clone().bool() { 14 } else { COMMANDS.len() })];
    pattern.chars().map(|sign| if sign == '#' { rng.char('1'..='3') } else { sign }).collect()
}

#[test]
fn any_play_is_restored() {
    let mut deliveries = 0;
    for seed in seeds(8) {
        let (mut rng, mut intruder) = (fastrand::Rng::with_seed(seed), session(ROLES));
        let mut script = String::from(ROLES);
        for _ in 0..rng.usize(5..50) {
            let command = command(&mut rng);
            if let Err(error) = intruder.run(&command) {
                assert!(
                    error.status() < 3 && !error.to_string().contains("internal"),
                    "{script}\n{error}"
                );
            }
            script += &format!("\n{command}");
        }
        deliveries += run(&mut intruder, "save -").matches("deliver").count();
        assert_restored(&mut intruder, &script);
    }
    assert!(deliveries > scaled(6), "{deliveries}");
}

#[test]
fn undo_and_redo_pass_through_the_same_states() {
    for seed in seeds(2) {
        let (mut rng, mut intruder) = (fastrand::Rng::with_seed(seed), session(ROLES));
        let mut states = Vec::new();
        for _ in 0..30 {
            let command = command(&mut rng);
            for step in command.split_inclusive(|sign| sign == ';' && !command.starts_with("role"))
            {
                let before = views(&mut intruder, false);
                if step.starts_with("undo") || step == "redo" {
                } else if intruder.run(step).is_err() {
                    assert_eq!(views(&mut intruder, false), before, "{step}");
                } else if views(&mut intruder, false) != before {
                    states.push(before);
                }
            }
        }
        // A command may change nothing that shows, so each state need only come in its turn.
        let last = views(&mut intruder, false);
        let mut steps = 0;
        for state in states.iter().rev() {
            while views(&mut intruder, false) != *state {
                run(&mut intruder, "undo");
                steps += 1;
            }
        }
        run(&mut intruder, &"redo\n".repeat(steps));
        assert_eq!(views(&mut intruder, false), last, "seed {seed}");
    }
}

#[test]
fn the_proof_of_a_delivery_can_be_exported() {
    let (folder, own) = (Folder::new(), "start Resp(b, a); deliver 3 {$1, a}pk(b); auto");
    for (last, goal) in [("", "{nb.2}pk(b)"), (own, "{$1, a}pk(b)")] {
        let exports = "export script p.eve; export json p.json";
        folder.pipe(&["-q"], format!("{NEEDHAM_SCHROEDER}{STARTED}{LOWE}{last}\n{exports}")).ok();
        assert!(folder.run(&["p.eve", "-e", "proofs"]).ok().contains(goal));
        assert!(folder.run(&["--verify", "p.json"]).ok().contains(goal));
        assert!(folder.run(&["-e", "import p.json; proofs"]).ok().contains(goal));
    }
}

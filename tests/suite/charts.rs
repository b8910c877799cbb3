//! Message charts on the terminal: how they look, that they fit, and what their sentences say.

mod files;

use unicode_width::UnicodeWidthStr;

use crate::support::{Folder, quietly, unwrapped};

const LOWE: &str = "theory pki; assume sk(i)
role Init(A, B)
  fresh na
  var ?nb: nonce
  send {na, A}pk(B)
  recv {na, ?nb}pk(A)
  running <A, B, na, ?nb>
  send {?nb}pk(B)
end
role Resp(B, A)
  fresh nb
  var ?na: nonce
  recv {?na, A}pk(B)
  send {?na, nb}pk(A)
  recv {nb}pk(B)
  secret nb
  commit <A, B, ?na, nb>
end
";

const OTWAY_REES: &str = "fun k/2 private; assume s, k(i, s)
role Init(A, B)
  fresh m, na
  var ?kab: key
  send <m, A, B, {na, m, A, B}k(A, s)>
  recv <m, {na, ?kab}k(A, s)>
  secret ?kab
  commit <A, B, ?kab>
end
role Resp(B, A)
  fresh nb
  var ?m: nonce
  var ?kab: key
  recv <?m, A, B, ?t1>
  send <?m, A, B, ?t1, {nb, ?m, A, B}k(B, s)>
  recv <?m, ?t2, {nb, ?kab}k(B, s)>
  running <A, B, ?kab>
  send <?m, ?t2>
end
role Third(A, B)
  fresh kab: key
  var ?m, ?na, ?nb: nonce
  recv <?m, A, B, {?na, ?m, A, B}k(A, s), {?nb, ?m, A, B}k(B, s)>
  send <?m, {?na, kab}k(A, s), {?nb, kab}k(B, s)>
end
";

const TRANSPORT: &str = "theory pki
role Sender(A, B)
  fresh k: key
  send {k}pk(B)
  secret k despite sk(B)
end
attack 1
";

/// So many runs, each of which is given what the one before it sent.
fn relay(runs: usize) -> String {
    let run = |run| {
        let value = if run == 1 { "a".into() } else { format!("n.{}", run - 1) };
        format!("start Relay(a, b)\ndeliver {run} ?x = {value}\nauto\n")
    };
    let role = "role Relay(A, B)\n fresh n\n recv ?x\n send n\n secret n\nend\n";
    role.to_owned() + &(1..=runs).map(run).collect::<String>()
}

/// A run that is given a term of 2^60 leaves, one that is 2,000 deep, a wide sum and a long word.
fn long_terms() -> String {
    let doubled: String =
        (1..=60).map(|at| format!("let t{at} = <t{0}, t{0}>\n", at - 1)).collect();
    let deep = format!("{}a{}", "h(".repeat(2_000), ")".repeat(2_000));
    let names: Vec<String> = (0..300).map(|at| format!("x{at}")).collect();
    let word = "w".repeat(500);
    let deliveries = ["t60", &deep, &names.join(" xor "), &word]
        .map(|term| format!("deliver 1 {term}\nauto\n"))
        .concat();
    format!(
        "theory xor; fun h/1; assume {word}, {}\nlet t0 = <a, b>\n{doubled}\
         role R()\n recv ?w\n recv ?x\n recv ?y\n recv ?z\n send h(?w)\n secret ?y\nend\n\
         start R()\n{deliveries}",
        names.join(", ")
    )
}

fn drawn(arguments: &[&str], commands: &str) -> String {
    Folder::new().pipe(&[&["-q"], arguments].concat(), commands).ok()
}

#[test]
fn lowes_attack() {
    let commands = format!("{LOWE}attack 2; show attack 1; show attack 2");
    insta::assert_snapshot!(drawn(&[], &commands) + &drawn(&["--ascii"], &commands));
}

#[test]
fn a_server_a_type_flaw_and_a_revealed_key() {
    let commands = "attack 3 distinct; show attack 2; attack 1 untyped; show attack 1";
    let [first, second] = [format!("{OTWAY_REES}{commands}"), format!("{TRANSPORT}show attack")];
    insta::assert_snapshot!(quietly(&first) + &quietly(&second));
}

#[test]
fn many_runs_share_a_lane_only_if_they_must() {
    let commands = relay(6).replace(" secret n\n", "") + "show runs";
    insta::assert_snapshot!(drawn(&[], &commands) + &drawn(&["--width", "40"], &commands));
}

#[test]
fn a_chart_fits_its_page() {
    let wide = "honest 爱丽丝, b\nrole 发送者(A, B)\n fresh 随机数\n send <随机数, '一二三四五六七八九十一二三四五六七八九十'>\n secret 随机数\nend\nstart 发送者(爱丽丝, b)\nstart 发送者(b, i)\n";
    let mut scripts = vec![format!("{OTWAY_REES}attack 3 distinct; replay 2\n"), wide.into()];
    scripts.extend([1, 2, 3, 8, 17, 30].map(relay));
    for (script, width) in
        scripts.iter().flat_map(|own| [40, 44, 80, 132].map(|width| (own, width)))
    {
        let signs = if width == 44 { "--ascii" } else { "--full" };
        let chart = drawn(&["--width", &width.to_string(), signs], &format!("{script}show runs"));
        assert!(chart.lines().all(|line| line.width() <= width), "at {width}:\n{chart}");
        // The intruder's lane is straight.
        let column = |line: &str| Some(line[..line.find(['║', '╠', '╣', '#'])?].width());
        let mut columns: Vec<usize> = chart.lines().filter_map(column).collect();
        columns.dedup();
        assert_eq!(columns.len(), 1, "at {width}:\n{chart}");
    }
}

#[test]
fn long_terms_are_named_and_shortened_until_all_is_asked_for() {
    let commands = long_terms() + "show runs";
    let [short, full] = [&[][..], &["--full"]].map(|arguments| drawn(arguments, &commands));
    assert!(short.lines().count() < 120 && short.contains("(shortened"), "{short}");
    assert!(full.contains("where P1 = ") && full.contains("x299") && !full.contains("(shortened"));
    assert!(short.lines().chain(full.lines()).all(|line| line.width() <= 80));
}

#[test]
fn the_sentence_says_what_the_trace_shows() {
    let sender = |lines: &str| format!("role Init(A, B)\n fresh n\n {lines}\nend\n");
    let receiver = |lines: &str| format!("role Resp(B, A)\n var ?n: nonce\n {lines}\nend\n");
    let keyed = "recv {A, ?n}k(A, B)\n commit <A, B, ?n>";
    let cases = [
        (receiver("recv ?n\n commit <A, B>"), "start Resp(b, a); deliver 1 $1; auto", "b ends a run with a, but a never ran."),
        (
            receiver("recv ?n\n commit <A, B>\n recv A"),
            "start Resp(b, a); deliver 1 $1; auto",
            "b believes that it runs with a, but a never ran.",
        ),
        (
            sender("running <A, B, n>\n send k(A, B)") + &receiver("recv <k(A, B), ?n>\n commit <A, B, ?n>"),
            "start Init(a, b); start Resp(b, a); deliver 2 ?n = $1; auto",
            "b ends a run with a, but they disagree on `?n`: b in run 2 has `$1`, where a in run 1 has `n.1`.",
        ),
        (
            sender("running <A, B, n>\n send {A, n}k(A, B)") + &receiver(&keyed.replace("commit", "commit once")),
            "start Init(a, b); start Resp(b, a); deliver 2 @m1; auto; start Resp(b, a); deliver 3 @m1; auto",
            "b accepts `<a, b, n.1>` twice, in runs 2 and 3, but a recorded it only once: a replay.",
        ),
        (
            sender("send {A, n}k(A, B)\n recv B\n running <A, B, n>") + &receiver(keyed),
            "start Init(a, b); start Resp(b, a); deliver 2 @m1; auto",
            "but no run has recorded `<a, b, n.1>`; a in run 1 has not reached its record.",
        ),
        (
            sender("send {n}key\n recv {n}key\n commit <A, B>"),
            "start Init(a, b); deliver 1; auto",
            "a ends a run with b, but b never ran: it was answered from its own messages, a reflection.",
        ),
        (
            "assume key\n".to_owned() + &sender("send n\n recv {n}key\n commit <A, B>"),
            "start Init(a, b); deliver 1; auto",
            "a ends a run with b, but b never ran.",
        ),
        (
            "assume key\n".to_owned() + &sender("send n\n recv <n, key>\n commit <A, B>"),
            "start Init(a, b); deliver 1; auto",
            "a ends a run with b, but b never ran.",
        ),
        (
            sender("send <A, {n}key>\n recv <B, 'ok', {n}key>\n commit <A, B>"),
            "start Init(a, b); deliver 1; auto",
            "it was answered from its own messages, a reflection.",
        ),
        (
            "assume key\n".to_owned() + &sender("running <A, B>\n send n") + &receiver("recv {?n}key\n commit once <A, B>"),
            "start Init(a, b); start Resp(b, a); deliver 2 ?n = n.1; auto; start Resp(b, a); deliver 3 ?n = $1; auto",
            "b accepts `<a, b>` twice, in runs 2 and 3, but a recorded it only once.",
        ),
        (
            sender("send k(A, s)\n secret k(A, s)"),
            "start Init(a, b)",
            "a believes that `k(a, s)` is secret in its run with b, but the intruder has it.",
        ),
        (
            "role Client(C, S)\n recv k(S, S)\n commit <C, S>\nend\nrole Server(S, C)\n running <C, S>\n send k(S, S)\nend\n".into(),
            "start Client(a, b); start Server(b, i); deliver 1; auto",
            "a ends a run with b, but b ran with i.",
        ),
        (
            "role P()\n fresh n\n running n\n send key\nend\nrole Q()\n recv <key, ?x>\n commit ?x\nend\n".into(),
            "start P(); start Q(); deliver 2 ?x = $1; auto",
            "Run 2 makes its claim, but no run has recorded `$1`; run 1 has `n.1`.",
        ),
        (
            "role P()\n fresh n\n send n\n secret n\nend\n".into(),
            "start P()",
            "Run 1 believes that `n.1` is secret, but the intruder has it.",
        ),
        (
            sender("send n\n secret n despite key"),
            "start Init(a, b)",
            "a believes that `n.1` is secret in its run with b, but the intruder has it.",
        ),
    ];
    for (roles, moves, sentence) in cases {
        let chart = quietly(&format!("fun k/2 private\n{roles}{moves}; show runs"));
        assert!(unwrapped(&chart).ends_with(sentence), "{chart}");
    }
}

#[test]
fn a_record_that_comes_too_late_is_not_called_missing() {
    let roles = "role Init(A, B)\n running <A, B>\nend\nrole Resp(B, A)\n commit <A, B>\nend\n";
    let chart = quietly(&format!("{roles}start Resp(b, a); start Init(a, b); show runs"));
    assert!(chart.contains("but a in run 2 records `<a, b>` only afterwards."), "{chart}");
}

#[test]
fn a_claim_about_a_trusted_agent_blames_that_agent() {
    let script = "protocol p; trusted S; S generates n; A -> S: B; S -> A: n; A -> B: n; A authenticates S on n; end";
    let said = unwrapped(&quietly(&format!("{script}; attack 1; show attack")));
    assert!(said.contains("with `S`, but `S` never ran."), "{said}");
}

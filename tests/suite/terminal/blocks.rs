//! Blocks and runs at the prompt.

use super::*;
use crate::runs::{NEEDHAM_SCHROEDER, SLOW};
use crate::support::unwrapped;

impl Terminal {
    /// Presses keys, and waits until the cursor is just after `text`.
    #[track_caller]
    fn type_to(&mut self, keys: &str, text: &str) {
        self.press(keys);
        self.until(|screen| {
            let (row, column) = screen.cursor_position();
            screen.contents_between(row, 0, row, column).ends_with(text)
        });
    }
}

#[test]
fn a_block_goes_on_until_its_end_and_is_one_entry() {
    let mut terminal = Terminal::open(&Folder::new(), &[], &[]);
    terminal.type_to("role R(Alice)\r", "      ...>   ");
    terminal.expect("`end` closes the block");
    terminal.type_to("fre\t", "fresh ");
    terminal.expect("NAME, … [: SORT]");
    terminal.until(|screen| Terminal::colour(screen, 14) != vt100::Color::Default);
    terminal.type_to("nonce1\r\rrecv ?value\rsend Al\t, ?v\t, non\t", "send Alice, ?value, nonce1");
    terminal.submit("\rend\r");
    terminal.expect("...> end");
    terminal.expect("Role `R(Alice)` sends 1 message");
    terminal.type_to("\u{1b}[A", "end");
    terminal.expect("role R(Alice)\n  fresh nonce1\n  recv ?value\n");
    terminal.submit("\u{3}");

    terminal.type_to("role Dropped()\rsend a\rsend", "send");
    terminal.submit("\u{3}");
    terminal.enter("start Dropped()");
    terminal.expect("there is no role `Dropped`");
    terminal.enter("role Bad()\rsend a\rsend ?x\rend");
    terminal.expect("input:3:8");
    terminal.enter("role Bad()\rsend <a\rend");
    terminal.expect("never closed");
    terminal.type_to("protocol p\rAlice gen\tna: no\t", "Alice generates na: nonce");
    terminal.type_to(
        "\rAl\t -> Bob: na\rBo\t au\tAl\t on na onc\t",
        "Bob authenticates Alice on na once ",
    );
    terminal.submit("\ren\t\r");
    terminal.enter("start Bob(b, a)");
    terminal.expect("Run 1, `Bob(b, a)`, starts.");
}

#[test]
fn tab_knows_the_roles_the_runs_and_the_claims() {
    let folder = Folder::new();
    folder.write("ns.eve", NEEDHAM_SCHROEDER);
    let mut terminal = Terminal::open(&folder, &["-qi", "ns.eve"], &[]);
    terminal.enter("honest alice, bob");
    for (keys, line) in [
        (
            "attack I\tal\t, i), R\tb\t, i) un\tc\tk\t",
            "attack Init(alice, i), Resp(bob, i) untyped claim key",
        ),
        ("assert secure 1 d\t", "assert secure 1 distinct "),
        ("replay k\t", "replay key"),
        ("show attack k\t", "show attack key"),
        ("assert broken k\t", "assert broken key"),
        ("start R\tb\t, al\t)", "start Resp(bob, alice)"),
        ("deliver \t\tali\t", "deliver 1 ?na = alice"),
    ] {
        terminal.type_to(keys, line);
        terminal.submit("\r");
    }
    terminal.expect("eavesdrop [1 goal for run 1]> ");
}

#[test]
fn tab_knows_the_goals_and_the_lemmas_of_a_proof_of_secure() {
    let folder = Folder::new();
    folder.write("ns.eve", NEEDHAM_SCHROEDER);
    let mut terminal = Terminal::open(&folder, &["-qi", "ns.eve"], &[]);
    for (keys, line) in [
        ("lem\tsafe: n\tsk(?X), h\t?X", "lemma safe: never sk(?X), honest ?X"),
        ("sou\t\t", "source sk(?X)"),
        ("prov\t\t3 c\tk\t", "prove secure 3 claim key"),
        ("source nb\t", "source nb.1"),
        ("by \t", "by safe"),
        ("cases B\t", "cases B.1"),
    ] {
        terminal.type_to(keys, line);
        terminal.submit("\r");
    }
    terminal.type_to("source {nb.1}\t", "source {nb.1}pk(a)");
}

#[test]
fn ctrl_c_ends_a_search_with_the_verdicts_so_far() {
    let folder = Folder::new();
    folder.write("slow.eve", SLOW);
    let mut terminal = Terminal::open(&folder, &["-qi", "slow.eve"], &[]);
    terminal.press("attack 32\r");
    terminal.expect("done with up to");
    terminal.submit("\u{3}");
    assert!(terminal.text().contains("unknown") && !terminal.text().contains("working on"));
    terminal.enter("nf still_here");

    folder.write("other.eve", slow_script());
    for (arguments, report) in
        [(&["slow.eve", "-e", "attack 32"][..], "unknown"), (&["-q", "other.eve"], "")]
    {
        let mut terminal = Terminal::spawn(&folder, arguments, &[]);
        terminal.expect("working on");
        terminal.press("\u{3}");
        terminal.until(|screen| {
            !screen.contents().contains("working on") && screen.contents().contains(report)
        });
        assert!(terminal.child.wait().unwrap().signal().is_some());
    }
}

#[test]
fn a_bad_byte_costs_one_line_and_ctrl_c_the_block() {
    for kind in ["xterm", "dumb"] {
        let mut terminal = Terminal::open(&Folder::new(), &[], &[("TERM", kind)]);
        let indent = if kind == "dumb" { "...> " } else { "...>   " };
        terminal.type_to("role Kept()\r", indent);
        terminal.press("send a\r");
        terminal.input.write_all(b"send caf\xe9\r").unwrap();
        terminal
            .until(|screen| unwrapped(&screen.contents()).contains("still open, after `send a`"));
        terminal.type_to("", indent);
        terminal.submit("send b\rend\r");
        terminal.expect("Role `Kept()` sends 2 messages");

        terminal.type_to("role Dropped()\r", indent);
        terminal.submit("\u{3}");
        terminal.enter("start Dropped(\r)");
        terminal.expect("there is no role `Dropped`");
    }
}

#[test]
fn a_pasted_tab_separates_words() {
    let block = "protocol p\r\tAlice\tknows\tkab,\tAlice\r\tA\tgenerates\tk\t# its own\r\tA\t->\tAlice:\tk\rend\r";
    let mut terminal = Terminal::open(&Folder::new(), &["-qie", "assume kab"], &[]);
    terminal.press(&format!("nf first\r{block}show roles\r"));
    terminal.expect("role Alice(");
    let text = terminal.text();
    assert!(
        text.contains("role A(") && text.contains("fresh k\n") && !text.contains("Error"),
        "{text}"
    );
}

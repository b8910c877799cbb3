//! Signals, and waits that only a signal can end.

use std::os::unix::fs::PermissionsExt;

use nix::sys::signal::{Signal, kill};
use nix::sys::termios::{LocalFlags, tcgetattr};
use nix::unistd::Pid;

use super::*;
use crate::runs::SLOW;

impl Terminal {
    fn send(&self, signal: Signal) {
        kill(Pid::from_raw(self.child.process_id().unwrap() as i32), signal).unwrap();
    }
}

#[test]
fn a_signal_keeps_the_work_privately_and_gives_the_terminal_back() {
    for (signal, kind, is_busy) in [
        (Signal::SIGTERM, "xterm", false),
        (Signal::SIGHUP, "xterm", false),
        (Signal::SIGTERM, "dumb", false),
        (Signal::SIGHUP, "xterm", true),
    ] {
        let folder = Folder::new();
        folder.write("slow.eve", format!("nf begun\n{}", slow_script()));
        let data = folder.path("data");
        let variables = [("TERM", kind), ("XDG_DATA_HOME", data.to_str().unwrap())];
        let mut terminal = Terminal::open(&folder, &[], &variables);
        terminal.enter("assume precious; lemma safe: never s; source s");
        if is_busy {
            terminal.press("load slow.eve\r");
            terminal.expect("begun");
        }
        let device = std::fs::File::open(terminal.master.tty_name().unwrap()).unwrap();
        terminal.send(signal);
        terminal.until(|screen| screen.contents().contains("Unsaved work was kept"));
        assert!(terminal.child.wait().unwrap().signal().is_some());
        let modes = tcgetattr(&device).unwrap().local_flags;
        assert!(modes.contains(LocalFlags::ECHO | LocalFlags::ICANON));
        assert!(!terminal.screen.screen().bracketed_paste());
        let copy = data.join("eavesdrop/unsaved-1.eve");
        assert_eq!(copy.metadata().unwrap().permissions().mode() & 0o777, 0o600);
        let script = std::fs::read_to_string(copy).unwrap();
        assert!(script.contains("precious") && !script.contains("hub"), "{script}");
        assert!(script.contains("never s\nsource s\n"), "{script}");
    }
}

#[test]
fn the_next_start_tells_once_of_the_work_and_the_lines_that_were_being_typed() {
    let folder = Folder::new();
    let mut first = Terminal::open(&folder, &[], &[]);
    first.enter("assume precious");
    first.press("role R()\rfresh n\rsend half");
    first.expect("send half");
    first.send(Signal::SIGHUP);
    first.child.wait().unwrap();

    let mut second = Terminal::open(&folder, &[], &[]);
    let text = second.text().replace('\n', "");
    let command = text.split_once("was kept: ").unwrap().1.split_once("eavesdrop>").unwrap().0;
    second.enter(&format!("{command}; derive precious"));
    second.expect("# role R()\n#   fresh n\n#   send half\n");
    second.expect("Yes: ");
    assert!(!Terminal::open(&folder, &[], &[]).text().contains("was kept"));
}

#[test]
fn a_script_says_what_was_stopped_and_dies_of_the_signal() {
    for (signal, script, field) in [
        (Signal::SIGINT, slow_script(), "\"command\":\"derive\""),
        (Signal::SIGTERM, format!("{SLOW}attack 32"), "\"verdict\":\"unknown\""),
    ] {
        let folder = Folder::new();
        let mut terminal =
            Terminal::in_shell(folder.write("a.eve", script), "exec $0 --json a.eve > out");
        terminal.until(|screen| {
            ["on derive", "on attack"].iter().any(|own| screen.contents().contains(own))
        });
        terminal.send(signal);
        assert!(terminal.child.wait().unwrap().signal().is_some());
        let output = folder.read("out");
        let last = output.lines().last().unwrap();
        assert!(last.contains(field) && last.contains("interrupted"), "{last}");
    }
}

#[test]
fn a_waiting_script_dies_of_a_signal_unless_it_was_started_to_ignore_that() {
    let role = "role R(); fresh n; secret n; end; attack 1";
    let mut terminal = Terminal::in_shell(&Folder::new(), "trap '' INT HUP; exec $0 -");
    terminal.press(&format!("{role}\r"));
    terminal.expect("secure");
    [Signal::SIGINT, Signal::SIGHUP].into_iter().for_each(|signal| terminal.send(signal));
    terminal.press("assume a; derive a\r");
    terminal.expect("Yes: ");
    terminal.send(Signal::SIGTERM);
    assert!(terminal.child.wait().unwrap().signal().unwrap().starts_with("Terminated"));
}

#[test]
fn ctrl_c_stops_a_wait_on_a_pipe_and_clears_the_spinner() {
    let folder = Folder::new();
    nix::unistd::mkfifo(&folder.path("pipe"), nix::sys::stat::Mode::S_IRWXU).unwrap();
    let commands = ["load pipe", "import pipe", "save pipe"];
    let mut terminals = commands.map(|_| Terminal::open(&folder, &[], &[]));
    for (terminal, command) in terminals.iter_mut().zip(commands) {
        terminal.press(&format!("{command}\r"));
        terminal.expect("Ctrl-C stops it");
        terminal.press("\u{3}");
        terminal.expect("interrupted");
        terminal.expect_prompt();
        assert!(!terminal.text().contains("working on"), "{}", terminal.text());
    }
    // No wait that was given up is still there to take the text.
    let [reader, _, writer] = &mut terminals;
    reader.press("load pipe; derive sent\r");
    writer.enter("assume sent; save pipe");
    reader.expect("Yes: ");
}

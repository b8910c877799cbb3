//! Signals, and waits that only a signal can end.

use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;

use nix::sys::signal::{Signal, kill};
use nix::sys::termios::{LocalFlags, tcgetattr};
use nix::unistd::Pid;

use super::*;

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
        terminal.enter("assume precious");
        if is_busy {
            terminal.press("load slow.eve\r");
            terminal.expect("begun");
        }
        let device = std::fs::File::open(terminal.master.tty_name().unwrap()).unwrap();
        kill(Pid::from_raw(terminal.child.process_id().unwrap() as i32), signal).unwrap();
        terminal.until(|screen| screen.contents().contains("Unsaved work was kept"));
        assert!(terminal.child.wait().unwrap().signal().is_some());
        let modes = tcgetattr(&device).unwrap().local_flags;
        assert!(modes.contains(LocalFlags::ECHO | LocalFlags::ICANON));
        assert!(!terminal.screen.screen().bracketed_paste());
        let copy = data.join("eavesdrop/unsaved-1.eve");
        assert_eq!(copy.metadata().unwrap().permissions().mode() & 0o777, 0o600);
        let script = std::fs::read_to_string(copy).unwrap();
        assert!(script.contains("precious") && !script.contains("hub"), "{script}");
    }
}

#[test]
fn a_script_dies_of_a_signal() {
    for signal in [Signal::SIGTERM, Signal::SIGHUP] {
        let mut child = std::process::Command::new(PROGRAM)
            .arg("--json")
            .stdin(std::process::Stdio::piped())
            .stdout(std::process::Stdio::piped())
            .spawn()
            .unwrap();
        let mut input = child.stdin.take().unwrap();
        input.write_all(b"assume a\n").unwrap();
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        kill(Pid::from_raw(child.id() as i32), signal).unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(signal as i32));
    }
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

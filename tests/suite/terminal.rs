//! The prompt, through a pseudo-terminal.

mod blocks;
#[cfg(unix)]
mod signals;

use std::io::{Read, Write};
use std::num::NonZeroU16;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::support::{Folder, PROGRAM, slow_script};

/// How long to wait for a screen before the test fails. No test depends on how soon it comes.
const PATIENCE: Duration = Duration::from_secs(60);
const ROWS: NonZeroU16 = NonZeroU16::new(200).unwrap();
const COLUMNS: NonZeroU16 = NonZeroU16::new(80).unwrap();

struct Terminal {
    screen: vt100::Parser,
    output: Receiver<Vec<u8>>,
    input: Box<dyn Write + Send>,
    child: Box<dyn Child + Send + Sync>,
    master: Box<dyn MasterPty + Send>,
}

impl Terminal {
    fn open(folder: &Folder, arguments: &[&str], variables: &[(&str, &str)]) -> Self {
        let mut terminal = Self::spawn(folder, arguments, variables);
        terminal.expect_prompt();
        terminal
    }

    fn spawn(folder: &Folder, arguments: &[&str], variables: &[(&str, &str)]) -> Self {
        Self::of(PROGRAM, folder, arguments, variables)
    }

    /// Runs a shell command in which `$0` is the program. No signal is ignored at its start.
    fn in_shell(folder: &Folder, command: &str) -> Self {
        Self::of("/bin/sh", folder, &["-c", command, PROGRAM], &[])
    }

    fn of(program: &str, folder: &Folder, arguments: &[&str], variables: &[(&str, &str)]) -> Self {
        let pair = native_pty_system()
            .openpty(PtySize { rows: ROWS.get(), cols: COLUMNS.get(), ..PtySize::default() })
            .unwrap();
        let mut command = CommandBuilder::new(program);
        command.args(arguments);
        command.cwd(folder.path(""));
        command.env_clear();
        command.env("HOME", folder.path("home"));
        [("TERM", "xterm")]
            .iter()
            .chain(variables)
            .for_each(|(name, value)| command.env(name, value));
        let child = pair.slave.spawn_command(command).unwrap();
        let (mut reader, (sender, output)) =
            (pair.master.try_clone_reader().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(len @ 1..) = reader.read(&mut buffer) {
                let _ = sender.send(buffer[..len].to_vec());
            }
        });
        let input = pair.master.take_writer().unwrap();
        Self {
            screen: vt100::Parser::new(ROWS, COLUMNS, 0),
            output,
            input,
            child,
            master: pair.master,
        }
    }

    #[track_caller]
    fn until(&mut self, holds: impl Fn(&vt100::Screen) -> bool) {
        let deadline = Instant::now() + PATIENCE;
        while !holds(self.screen.screen()) {
            match self.output.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(bytes) => self.screen.process(&bytes),
                Err(_) => panic!("the screen is\n{}", self.text()),
            }
        }
    }

    fn text(&self) -> String {
        self.screen.screen().contents()
    }

    #[track_caller]
    fn expect(&mut self, text: &str) {
        self.until(|screen| screen.contents().contains(text));
    }

    #[track_caller]
    fn expect_prompt(&mut self) {
        self.until(|screen| {
            let (row, column) = screen.cursor_position();
            let line = screen.contents_between(row, 0, row, column);
            (line.starts_with("eavesdrop") || line.starts_with("tutorial")) && line.ends_with("> ")
        });
    }

    fn press(&mut self, keys: &str) {
        self.input.write_all(keys.as_bytes()).unwrap();
    }

    /// Presses keys that end a line, and waits for the next prompt.
    #[track_caller]
    fn submit(&mut self, keys: &str) {
        let row = self.screen.screen().cursor_position().0;
        self.press(keys);
        self.until(|screen| screen.cursor_position().0 > row);
        self.expect_prompt();
    }

    #[track_caller]
    fn enter(&mut self, line: &str) {
        self.submit(&format!("{line}\r"));
    }

    /// The colour of a column on the cursor's row.
    fn colour(screen: &vt100::Screen, column: u16) -> vt100::Color {
        screen.cell(screen.cursor_position().0, column).unwrap().fgcolor()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}

#[test]
fn the_prompt_counts_goals_and_survives_errors() {
    let mut terminal = Terminal::open(&Folder::new(), &["-ie", "assume a"], &[]);
    terminal.enter("goal <a,\r a>");
    terminal.enter("nonsense");
    terminal.enter("nf <a\r");
    terminal.expect("never closed");
    terminal.enter("pR");
    terminal.expect("eavesdrop [2 goals]> ");
    terminal.submit("auto\u{3}");
    terminal.enter("id; id");
    terminal.expect("eavesdrop [0 goals]> ");
}

#[test]
fn tab_completes_what_fits() {
    let folder = Folder::new();
    folder.write(
        "my notes/keys.eve",
        "assume token: enc(secret, kab), <left, right>, enc(done, x), done, x",
    );
    let mut terminal = Terminal::open(&folder, &[], &[]);
    for (keys, completed) in [
        ("lo\tmy\tk\t", "> load my notes/keys.eve"),
        ("ass\tu\tenc(a, ka\t)", "> assume enc(a, kab)"),
        ("forget @6; go\t sec\t", "> forget @6; goal secret"),
        ("nf @t\t", "> nf @token"),
        ("eL \t", "> eL enc(secret, kab)"),
        ("show lin\t", "> show linear"),
        ("help homo\t", "> help homomorphism"),
        ("help blind_l2; blind_r\t", "; blind_R"),
    ] {
        terminal.press(keys);
        terminal.expect(completed);
        terminal.enter("");
    }
}

#[test]
fn typing_is_coloured_and_hinted() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &[], &[]);
    terminal.press("derive ");
    terminal.expect("derive TERM");
    terminal.until(|screen| {
        Terminal::colour(screen, 11) == vt100::Color::Idx(4)
            && Terminal::colour(screen, 18) == vt100::Color::Idx(8)
    });
    terminal.press("<a, <b, c>");
    let matched = |screen: &vt100::Screen| {
        [18, 22, 27].map(|column| Terminal::colour(screen, column) == vt100::Color::Idx(3))
    };
    terminal.until(|screen| matched(screen) == [false, true, true]);

    for (arguments, variables) in
        [(&[][..], &[("NO_COLOR", "1")][..]), (&["--color", "never"], &[])]
    {
        let mut plain = Terminal::open(&folder, arguments, variables);
        plain.enter("assume a; derive a; nonsense");
        let screen = plain.screen.screen();
        let mut cells =
            (0..20).flat_map(|row| (0..80).map(move |column| screen.cell(row, column).unwrap()));
        assert!(
            plain.text().contains("Error")
                && cells.all(|cell| cell.fgcolor() == vt100::Color::Default)
        );
    }
}

#[test]
fn enter_repeats_a_step_command_and_nothing_else() {
    let mut terminal = Terminal::open(
        &Folder::new(),
        &["-qie", "goal a, b |- b; cut <a, b>; pR; id; id; pL; id"],
        &[],
    );
    terminal.enter("cutelim step");
    terminal.enter("");
    terminal.expect("1 cut left");
    terminal.enter("undo");
    terminal.enter("");
    assert_eq!(terminal.text().matches("Undid").count(), 1);
}

#[test]
fn history_and_unsaved_work_outlive_the_session() {
    let folder = Folder::new();
    let mut first = Terminal::open(&folder, &[], &[]);
    first.enter("assume kept: a; goal <a, a>; pR");
    first.press("\u{4}");
    first.expect(".eve");
    assert!(first.child.wait().unwrap().success());
    let command = first.text().split_once("was kept: ").unwrap().1.replace('\n', "");

    let mut second = Terminal::open(&folder, &[], &[]);
    second.press("\u{1b}[A");
    second.expect("> assume kept: a");
    second.submit("\u{3}");
    second.enter(command.trim());
    second.expect("eavesdrop [2 goals]> ");
    second.enter("id; save work.eve");
    second.press("quit\r");
    assert!(second.child.wait().unwrap().success());
    second.output.iter().for_each(|bytes| second.screen.process(&bytes));
    assert!(!second.text().contains("Unsaved"));
}

#[test]
fn long_work_shows_progress_and_ctrl_c_takes_it_back() {
    let folder = Folder::new();
    folder.write("slow.eve", format!("assume late\n{}", slow_script()));
    let mut terminal = Terminal::open(&folder, &["-ie", "assume early"], &[]);
    terminal.press("load slow.eve\r");
    terminal.expect("Ctrl-C stops it");
    terminal.press("\u{3}");
    terminal.expect("interrupted");
    terminal.expect_prompt();
    terminal.press("\u{c}");
    terminal.until(|screen| screen.cursor_position().0 == 0);
    terminal.enter("assert derivable early; assert underivable late; nf done");
    terminal.expect("\ndone");
}

#[test]
fn the_tutorial_answers_each_step_and_gives_the_session_back() {
    let mut terminal = Terminal::open(&Folder::new(), &["-e", "assume mine; tutorial"], &[]);
    terminal.enter("id");
    terminal.expect("would work here");
    terminal.enter("pL");
    terminal.expect("Lesson 2 of");
    terminal.enter("quit");
    terminal.enter("derive mine");
    terminal.expect("Yes: ");
}

#[test]
fn work_counts_as_saved_only_when_a_file_has_it() {
    for commands in ["save -", "tutorial; save lesson.eve; quit"] {
        let folder = Folder::new();
        let mut terminal = Terminal::open(&folder, &[], &[]);
        terminal.enter(&format!("assume mine; {commands}"));
        terminal.press("\u{4}");
        terminal.expect("Unsaved work was kept");
    }
}

#[test]
fn lines_that_arrive_together_all_run() {
    let mut terminal = Terminal::open(&Folder::new(), &[], &[]);
    terminal.press("assume enc(s, k)\rassume <k,\r k>\rderive s\r");
    terminal.expect("Yes: ");
}

#[test]
fn a_resize_in_the_middle_of_a_key_is_harmless() {
    let mut terminal = Terminal::open(&Folder::new(), &[], &[]);
    terminal.press("nf ab\u{16}");
    terminal.expect("nf ab");
    // Nothing shows when the editor has begun to wait, so the size changes several times.
    for cols in 70..=80 {
        terminal.master.resize(PtySize { rows: ROWS.get(), cols, ..PtySize::default() }).unwrap();
        std::thread::sleep(Duration::from_millis(10));
    }
    terminal.press("c\r");
    terminal.expect("\nabc\n");
}

#[test]
fn a_bad_byte_does_not_stop_the_history() {
    let folder = Folder::new();
    let (data, file) = (folder.path("data"), "data/eavesdrop/history");
    folder.write(file, b"#V2\nnf caf\xe9\nnf later\n");
    let mut terminal = Terminal::open(&folder, &[], &[("XDG_DATA_HOME", data.to_str().unwrap())]);
    terminal.submit("\u{1b}[A\r");
    terminal.expect("\nlater\n");
    folder.write(file, b"#V2\nnf \xff\n");
    terminal.enter("nf newest");
    assert!(folder.read(file).ends_with("nf newest\n"));
}

#[test]
fn a_history_that_cannot_be_kept_is_mentioned_once() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(folder.write("home", "not a folder"), &[], &[]);
    terminal.enter("nf a");
    terminal.enter("nf b");
    assert_eq!(terminal.text().matches("The history will not be kept").count(), 1);
}

#[test]
fn enter_steps_a_script_and_the_prompt_shows_the_place() {
    let folder = Folder::new();
    folder.write("a.eve", "# A pair.\ngoal <a, b> |- b\npL; id");
    let mut terminal = Terminal::open(&folder, &["--step", "a.eve"], &[]);
    terminal.expect("eavesdrop (line 2)> Enter runs that line");
    terminal.enter("");
    terminal.expect("eavesdrop (line 3) [1 goal]> ");
    terminal.enter("");
    terminal.expect("eavesdrop (end) [0 goals]> ");
    terminal.enter("undo");
    terminal.expect("Undid line 3.");
    terminal.press("quit\r");
    assert!(terminal.child.wait().unwrap().success());
    terminal.output.iter().for_each(|bytes| terminal.screen.process(&bytes));
    assert!(!terminal.text().contains("Unsaved"));
}

#[test]
fn nothing_in_the_tutorial_scrolls_off_a_small_screen() {
    let mut terminal = Terminal::open(&Folder::new(), &[], &[]);
    // The program is told of 24 rows, while the test still sees all that it prints.
    terminal
        .master
        .resize(PtySize { rows: 24, cols: COLUMNS.get(), ..PtySize::default() })
        .unwrap();
    let commands =
        crate::command_line::tutorial::SOLUTIONS.iter().flat_map(|steps| steps.split("; "));
    for mut command in ["tutorial"].into_iter().chain(commands) {
        loop {
            terminal.press("\u{c}");
            terminal.until(|screen| screen.cursor_position().0 == 0);
            terminal.enter(command);
            assert!(terminal.screen.screen().cursor_position().0 <= 24, "{}", terminal.text());
            let text = terminal.text();
            if !text.contains("Good. ") || text.contains("\nLesson ") || text.contains("the end of")
            {
                break;
            }
            terminal.expect("Enter goes on");
            command = "";
        }
    }
    assert!(terminal.text().contains("That is the end of the tutorial"));
}

#[test]
fn redirected_output_has_no_prompt_in_it() {
    for (setting, flag, expected) in [
        ("TERM=xterm", "--json", "{\"command\":\"nf\""),
        ("TERM=dumb", "--json", "{"),
        ("", "", "a\n"),
    ] {
        let folder = Folder::new();
        let mut terminal = Terminal::in_shell(&folder, &format!("{setting} $0 {flag} > out"));
        terminal.expect_prompt();
        terminal.enter("nf a");
        terminal.press("\u{4}");
        assert!(terminal.child.wait().unwrap().success());
        let output = folder.read("out");
        assert!(output.starts_with(expected) && output.lines().count() == 1, "{output:?}");
    }
}

#[test]
fn a_time_limit_does_not_reach_the_prompt() {
    let mut terminal = Terminal::open(&Folder::new(), &["--timeout", "2", "-e", "tutorial"], &[]);
    std::thread::sleep(Duration::from_secs(3));
    terminal.enter("pL");
    terminal.expect("Lesson 2 of");
}

#[test]
fn ctrl_c_stops_work_in_the_tutorial_too() {
    let folder = Folder::new();
    let mut terminal =
        Terminal::open(folder.write("slow.eve", slow_script()), &["-e", "tutorial"], &[]);
    terminal.press("reset; load slow.eve\r");
    terminal.expect("working on derive");
    terminal.press("\u{3}");
    terminal.expect("interrupted");
}

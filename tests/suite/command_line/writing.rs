//! A write changes a file's content, and nothing else.

use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::CommandExt;
use std::process::Command;

use eavesdrop::Intruder;

use crate::support::{Folder, run, unwrapped};

#[test]
fn a_descriptor_is_added_to() {
    let mut cases = vec![
        ("/dev/stdout", 1),
        ("/dev/stderr", 2),
        ("/dev/fd/1", 1),
        ("/dev/fd/7", 7),
        ("link", 7),
        ("log", 1),
    ];
    cases.extend(cfg!(target_os = "linux").then_some(("/proc/self/fd/7", 7)));
    for (path, number) in cases {
        let folder = Folder::new();
        symlink("/dev/fd/7", folder.write("log", "earlier\n").path("link")).unwrap();
        let command = format!("$0 -qe 'assume secret; save {path}' {number}>>log");
        assert_eq!(folder.shell(&command).status, 0, "{path}");
        let log = folder.read("log");
        assert!(log.starts_with("earlier\n") && log.contains("secret"), "{path}: {log}");
    }
}

#[test]
fn a_write_to_the_output_keeps_its_place() {
    let folder = Folder::new();
    folder.shell("$0 -qe 'assume secret; nf one; save /dev/stdout; nf two' >log");
    let log = folder.read("log");
    assert!(
        log.starts_with("one\n") && log.contains("secret") && log.ends_with("\ntwo\n"),
        "{log}"
    );
}

#[test]
fn a_descriptor_that_is_open_for_reading_is_left_alone() {
    let folder = Folder::new();
    assert_eq!(folder.write("a.eve", "save /dev/stdin").shell("$0 <a.eve").status, 2);
    assert_eq!(folder.read("a.eve"), "save /dev/stdin");
}

#[test]
fn links_stay_links() {
    for old in ["short".into(), "long\n".repeat(1_000)] {
        let folder = Folder::new();
        std::fs::hard_link(folder.write("one", old).path("one"), folder.path("two")).unwrap();
        symlink("../new", folder.write("deep/other", "").path("deep/dangling")).unwrap();
        folder.run(&["-e", "assume secret; save one; save deep/dangling"]).ok();
        assert!(folder.path("deep/dangling").is_symlink() && folder.read("new").contains("secret"));
        assert_eq!(folder.read("two"), folder.read("new"));
        assert_eq!(folder.path("").read_dir().unwrap().count(), 5);
    }
    let folder = Folder::new();
    symlink("circle", folder.path("circle")).unwrap();
    folder.run(&["-e", "save circle"]).fails(2, "cannot write `circle`");
}

#[test]
fn the_owner_and_the_permissions_stay() {
    let folder = Folder::new();
    let path = folder.write("a.eve", "old").path("a.eve");
    std::fs::set_permissions(&path, PermissionsExt::from_mode(0o640)).unwrap();
    // Only the administrator can give a file away; for others the owner is their own.
    let _ = chown(&path, Some(1234), Some(5678));
    let marks = || path.metadata().map(|file| (file.uid(), file.gid(), file.mode())).unwrap();
    let before = marks();
    folder.run(&["-e", "assume secret; save a.eve"]).ok();
    assert!(marks() == before && folder.read("a.eve").contains("secret"));
}

#[test]
fn a_failed_write_leaves_the_old_content() {
    for is_linked in [false, true] {
        let folder = Folder::new();
        folder
            .write("old", "precious")
            .write("a.eve", format!("assume {}; save old", "n".repeat(9_000)));
        if is_linked {
            std::fs::hard_link(folder.path("old"), folder.path("other")).unwrap();
        }
        assert_eq!(folder.shell("trap '' XFSZ; ulimit -f 2; $0 -q a.eve").status, 2);
        assert_eq!(folder.read("old"), "precious");
    }
}

#[test]
fn what_a_person_wrote_is_copied_before_it_is_replaced() {
    let saved = Folder::new().run(&["-qe", "assume a; save -"]).ok();
    let scripts = ["assume a\n".into(), format!("{saved}# why\n"), format!("{saved}derive a\n")];
    let cases = scripts.iter().map(|script| (script, "save")).chain([
        (&scripts[0], "export latex"),
        (&saved, "export json"),
        (&saved, "export script"),
    ]);
    for (script, command) in cases {
        let folder = Folder::new();
        folder.write("mine.eve", script).write("mine.eve.1.bak", "older");
        let commands =
            format!("goal a; id; {command} mine.eve; goal <a, a>; auto; {command} mine.eve");
        folder.run(&["-q", "mine.eve", "-e", &commands]).fails(0, "is kept as `mine.eve.2.bak`");
        assert_eq!(
            (&folder.read("mine.eve.2.bak"), &*folder.read("mine.eve.1.bak")),
            (script, "older")
        );
        assert_eq!(folder.path("").read_dir().unwrap().count(), 3);
    }
}

#[test]
fn the_library_has_files_too_and_tells_of_the_copy() {
    let folder = Folder::new();
    let path = folder.write("mine.eve", "assume a").path("mine.eve");
    let said = run(&mut Intruder::new(), &format!("load {0}; save {0}", path.display()));
    assert!(unwrapped(&said).contains("is kept as") && folder.read("mine.eve.1.bak") == "assume a");
}

#[test]
fn earlier_output_of_the_same_kind_is_just_replaced() {
    let folder = Folder::new();
    let exports = ["json", "script", "latex", "latex fragment", "dot", "html", "refutation"]
        .map(|format| format!("export {format} {}.out;", format.replace(' ', "_")));
    let charts = ["svg", "tex", "html"].map(|ending| format!("export chart c.{ending};"));
    for name in ["a", "b"] {
        let scene = format!(
            "assume {name}, enc(s, k); role R(); send <{name}, k1>; end; start R(); derive s; goal {name}; id"
        );
        let run = folder
            .run(&["-qe", &format!("{scene}; {} {} save s", exports.concat(), charts.concat())]);
        assert!(run.status == 0 && !run.errors.contains("is kept"), "{}", run.errors);
    }
    assert_eq!(folder.path("").read_dir().unwrap().count(), 11);
}

#[test]
#[cfg(target_os = "linux")]
fn an_access_control_list_is_neither_lost_nor_gained() {
    const OWN: &str = "system.posix_acl_access";
    // The owner and user 1234 may read and write, and nobody else may.
    let entries: [[u32; 2]; 5] =
        [[0x6_0001, !0], [0x6_0002, 1234], [0x4, !0], [0x6_0010, !0], [0x20, !0]];
    let list: Vec<u8> =
        [2].iter().chain(entries.as_flattened()).flat_map(|word| word.to_le_bytes()).collect();
    for (holder, name) in [("a.eve", OWN), ("", "system.posix_acl_default")] {
        let folder = Folder::new();
        let path = folder.write("a.eve", "").path("a.eve");
        if let Err(error) = xattr::set(folder.path(holder), name, &list) {
            return assert_eq!(error.kind(), std::io::ErrorKind::Unsupported);
        }
        let before = xattr::get(&path, OWN).unwrap();
        folder.run(&["-e", "assume secret; save a.eve"]).ok();
        assert!(
            xattr::get(&path, OWN).unwrap() == before && folder.read("a.eve").contains("secret")
        );
    }
}

#[test]
fn a_file_is_written_in_a_folder_that_takes_no_new_one() {
    let folder = Folder::new();
    folder.write("shut/a.eve", "assume mine").write("data/other", "");
    folder.shell("cp $0 program; chmod 755 . program; chmod 777 data; chmod 666 shut/a.eve; chmod 555 shut").ok();
    let mut command = Command::new(folder.path("program"));
    // No folder is shut to the administrator.
    if folder.path("").metadata().unwrap().uid() == 0 {
        command.uid(65_534);
    }
    command.args(["-e", "assume secret; save shut/a.eve"]).current_dir(folder.path(""));
    command.env_clear().env("HOME", folder.path("data"));
    let errors = String::from_utf8(command.output().unwrap().stderr).unwrap();
    folder.shell("chmod 755 shut").ok();
    assert!(folder.read("shut/a.eve").contains("secret"), "{errors}");
    assert_eq!(folder.shell("find data -name replaced-1.eve -exec cat {} +").ok(), "assume mine");
}

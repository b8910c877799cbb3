//! A write changes a file's content, and nothing else.

use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

use crate::support::{Folder, PROGRAM};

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
        assert_eq!(folder.path("").read_dir().unwrap().count(), 4);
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

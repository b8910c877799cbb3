//! Declaring roles: errors, warnings, and declaring one again.

use super::{LOWE, NEEDHAM_SCHROEDER, STARTED, started, underlined};
use crate::support::{is_derivable, program, run, session, unwrapped};

#[test]
fn a_bad_role_is_pointed_at_and_changes_nothing() {
    for (lines, words, place, line) in [
        ("send a\nsend ?x\nend", "used before it is received", "?x", 3),
        ("recv ?x\nmatch ?y = ?x\nend", "used before it is received", "?y", 3),
        ("send a\nsend na\nend", "both fresh and global", "na", 3),
        ("fresh x: agent\nend", "an agent cannot be fresh", "agent", 2),
        ("send na.1\nend", "cannot name `na.1`", "na.1", 2),
        ("\nsend $1\nend", "cannot name `$1`", "$1", 3),
        ("fresh x\nfresh x\nend", "declared twice", "x", 3),
        ("send a\nmatch a = b\nend", "straight after a `recv`", "match a = b", 3),
        ("var ?x\nend", "needs a sort", "?x", 2),
        ("send a\nsned a\nend", "did you mean `send`", "sned", 3),
        ("send a", "has no `end`", "role", 1),
        ("send a\nattack 2", "before `attack 2`", "role", 1),
    ] {
        let block = format!("role Other(A)\n{lines}");
        let failed = started(&block);
        failed.fails(2, words);
        let line = (NEEDHAM_SCHROEDER.to_owned() + STARTED).lines().count() + line;
        assert!(failed.errors.contains(&format!("stdin:{line}:")), "{}", failed.errors);
        assert_eq!(underlined(&failed), place);
        let mut intruder = session(&format!("{NEEDHAM_SCHROEDER}{STARTED}"));
        let before = run(&mut intruder, "save -");
        assert!(intruder.run(&block.replace("Other(A)", "Resp(B, A)")).is_err());
        assert_eq!(run(&mut intruder, "save -"), before);
    }
}

#[test]
fn likely_slips_get_a_warning() {
    for (lines, warning) in [
        ("recv ?x xor ?y; send ?x", Some("does not fix `?x`")),
        ("recv ?x xor ?y; send ?x xor ?y xor a", None),
        ("recv ?x xor ?y, ?y; send ?x", None),
        ("recv ?x xor a; send ?x", None),
        ("var ?x: nonce; recv ?y", Some("`?x` is never received")),
        ("recv ?y; send y", Some("Is the `?` missing?")),
    ] {
        let run = program(&format!("theory xor; role R(); {lines}; end"));
        let errors = unwrapped(&run.errors);
        assert!(
            warning.map_or(errors.is_empty(), |words| errors.contains(words)),
            "{lines}: {errors}"
        );
        run.ok();
    }
}

#[test]
fn declaring_a_role_again_replaces_it_and_ends_its_runs() {
    let mut intruder = session(&format!("{NEEDHAM_SCHROEDER}{STARTED}{LOWE}"));
    let roles = run(&mut intruder, "show roles");
    run(&mut intruder, &format!("{roles}\nassert broken key"));
    run(&mut intruder, "role Init(A, B); fresh na; send {na, A}pk(B); end; assert secure 3");
    assert!(!is_derivable(&mut intruder, "nb.2"));
    assert_eq!(run(&mut intruder, "show roles").matches("role Init").count(), 1);
    run(&mut intruder, "undo; assert broken key; assert attack 2");
    assert_eq!(run(&mut intruder, "show roles"), roles);
}

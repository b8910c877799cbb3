//! `save` and `export script`.

use crate::reference::generate::{assume, problems};
use crate::reference::proof::Proof;
use crate::support::{
    Folder, is_derivable, project_file, run, scripts_in, seeds, session, unwrapped,
};

#[test]
fn a_script_of_format_1_restores_everything() {
    let fixture = std::fs::read_to_string(project_file("tests/fixtures/saved-1.eve")).unwrap();
    let mut intruder = session(&fixture);
    assert_eq!(
        run(&mut intruder, "nf <@token, @alias, @5, ticket>"),
        "<sign(blind(vote, r), k), pad, aenc(m, pk(k)), enc(<a, 'tag'>, key(a))>\n"
    );
    assert_eq!(run(&mut intruder, "proofs").matches("steps").count(), 2);
    assert!(run(&mut intruder, "goals").contains("Goal 1 of 2"));
    assert_eq!(run(&mut intruder, "save -"), fixture);
}

#[test]
fn saving_and_loading_changes_nothing_that_can_be_seen() {
    let scripts =
        scripts_in("scripts").into_iter().map(|path| std::fs::read_to_string(path).unwrap());
    let open = "assume a, <b, c>; goal x: a, <b, c> |- <a, b, c, d>; pR; focus 2; pR; auto 3; focus 2; cut a; assume e";
    for script in
        scripts.chain([open.into(), "goal a |- a; id; qed p; goal b |- b; id; use p".into()])
    {
        // The answer to the last question, and the way that a proof came about, are no part of the state.
        let mut first = session(&format!("{script}\nderive unheard_of"));
        let mut second = session(&format!("assume stale\n{}", run(&mut first, "save -")));
        for command in ["save -", "show", "goals"] {
            let [expected, actual] = [&mut first, &mut second]
                .map(|intruder| intruder.run(command).map_err(|error| error.status()));
            assert_eq!(expected, actual, "{command} after {script}");
        }
        let [expected, actual] = [&mut first, &mut second].map(|intruder| {
            let list = unwrapped(&run(intruder, "proofs"));
            let words = list.split([' ', ';', ',']).filter(|word| !word.is_empty());
            let is_history =
                |word: &&str| word.contains('`') || ["transformed", "by", "and"].contains(word);
            words.filter(|word| !is_history(word)).map(String::from).collect::<Vec<_>>()
        });
        assert_eq!(expected, actual, "proofs after {script}");
    }
}

#[test]
fn an_exported_script_replays_the_proof() {
    for (world, gamma, mut rng) in problems(seeds(3)) {
        let (mut intruder, goal) =
            (session(&(world.declarations() + &assume(&gamma))), world.goal(&mut rng, &gamma));
        if is_derivable(&mut intruder, &goal.to_string()) {
            run(
                &mut intruder,
                &format!("goal {goal}; auto; {}", if rng.bool() { "natural" } else { "qed" }),
            );
            let mut replayed = session(&run(&mut intruder, "export script -"));
            let [old, new] = [&mut intruder, &mut replayed].map(Proof::of);
            assert_eq!(
                (old.root.shape(), old.gamma, old.goal),
                (new.root.shape(), new.gamma, new.goal)
            );
        }
    }
}

#[cfg(unix)]
#[test]
fn a_failed_write_leaves_the_old_file_whole() {
    let folder = Folder::new();
    let members: Vec<String> = (0..5_000).map(|at| format!("member{at}")).collect();
    folder
        .write("work.eve", "assume old\n")
        .write("big.eve", format!("assume {}; save work.eve", members.join(", ")));
    let limited =
        format!("trap '' XFSZ; ulimit -f 4; exec '{}' -q big.eve", crate::support::PROGRAM);
    let done = std::process::Command::new("sh")
        .args(["-c", &limited])
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    assert_eq!((done.status.code(), folder.read("work.eve")), (Some(2), "assume old\n".into()));
    assert_eq!(folder.path("").read_dir().unwrap().count(), 2);
    folder.run(&["-e", "save nowhere/work.eve"]).fails(2, "cannot write");
}

#[test]
fn members_keep_their_numbers_across_a_save() {
    for (script, question, answer) in [
        ("assume <a, b, c>; goal c; pL; assume late: z", "nf <@3, @4, @late>", "<<b, c>, z, z>\n"),
        ("assume <a, b>; goal c; pL; assume one: two: z", "nf <@one, @two>", "<z, z>\n"),
        ("assume y; goal <a, b> |- c; pL; assume z", "nf <@2, @4>", "<a, z>\n"),
        ("assume <a, b>; goal c; pL; assume 40: z; assume y", "nf <@40, @41>", "<z, y>\n"),
        ("assume <a, b, c, d>; goal <d, e>; pR; auto 1; pL; assume z", "nf <@2, @4>", "<a, z>\n"),
        ("goal <a, b, c, d> |- <d, e>; pL; pR; auto 1; assume z", "nf <@2, @4>", "<a, z>\n"),
        ("assume <a, b>, c; forget c; goal b; pL", "nf <@3, @4>", "<a, b>\n"),
    ] {
        let saved = run(&mut session(script), "save -");
        assert_eq!(run(&mut session(&saved), question), answer, "{saved}");
    }
}

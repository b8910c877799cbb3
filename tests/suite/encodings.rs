//! Files as people save them give the same result as a clean one.

use std::io::{BufRead, BufReader, Write};

use crate::support::Folder;

const CLEAN: &str =
    "# Zoë's key\nassume enc(<café, 'tag'>, k'),\n  k'\nassert derivable café\nnf @1\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn each_variant_reads_as_the_clean_file() {
    let pasted = CLEAN.replace("'tag'", "‘tag’").replace("k'", "k’").replace(' ', "\u{a0}");
    let marked = format!("\u{feff}{}", CLEAN.replace('\n', "\r\n"));
    let variants: [Vec<u8>; 12] = [
        CLEAN.into(),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        encoding_rs::WINDOWS_1252.encode(&pasted).0.into(),
        pasted.into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.replace(' ', "\t").into(),
        CLEAN.replacen('é', "e\u{301}", 1).into(),
        CLEAN.trim_end().into(),
    ];
    for (index, bytes) in variants.into_iter().enumerate() {
        let folder = Folder::new();
        for run in
            [folder.write("a b.eve", &bytes).run(&["-q", "a b.eve"]), folder.pipe(&["-q"], bytes)]
        {
            assert_eq!(run.ok(), "enc(<café, 'tag'>, k')\n", "variant {index}");
        }
    }
}

#[test]
fn a_proof_file_may_be_in_utf16() {
    let folder = Folder::new();
    let proof = folder.run(&["-qe", "goal café |- café; id; export json -"]).ok();
    folder.write("p.json", utf16(&format!("\u{feff}{proof}"), u16::to_le_bytes));
    assert!(folder.run(&["--verify", "p.json"]).ok().contains("`café` ⊢ `café`"));
}

#[test]
fn what_is_ambiguous_or_not_text_is_named() {
    for (bytes, words) in [
        (&b"assume caf\xc3\xa9\nderive caf\xe9\n"[..], "line 2 is not UTF-8"),
        (b"\xff\xfe\0\0a\0\0\0", "UTF-32"),
        (b"assume a\n\0\0\0", "line 2 has a NUL byte"),
        (b"\xff\xfea\0\n\0\0\xd8b\0", "line 2 is not valid UTF-16"),
    ] {
        Folder::new().write("a.eve", bytes).run(&["a.eve"]).fails(2, words);
    }
}

/// Runs the lines from a file, and from a pipe in which each arrives only after the last has run.
fn from_a_file_and_line_by_line(lines: &[Vec<u8>]) -> [(Option<i32>, String); 2] {
    let file = Folder::new().write("a.eve", lines.concat()).run(&["--json", "a.eve"]);
    let mut child = crate::command_line::spawn(&["--json"]);
    let (mut input, mut output) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    let mut printed = String::new();
    for line in lines {
        let _ = input.write_all(line);
        output.read_line(&mut printed).unwrap();
    }
    drop(input);
    [(Some(file.status), file.output), (child.wait().unwrap().code(), printed)]
}

fn windows(text: &str) -> Vec<u8> {
    encoding_rs::WINDOWS_1252.encode(text).0.into()
}

#[test]
fn windows_text_may_be_utf8_by_accident() {
    for words in [
        "„Gruß“",
        "Gruß…",
        "«CAFÉ»",
        "«\u{a0}café\u{a0}»",
        "„MENÜ“",
        "”PÅ”",
        "“IRMÃ”",
        "Fuß\u{ad}ball",
    ] {
        let remark = windows(&format!("nf a # {words}\n"));
        let lines = [remark.clone(), windows("nf café\n"), remark];
        for (status, output) in from_a_file_and_line_by_line(&lines) {
            assert!(status == Some(0) && output.contains("\"café"), "{words}: {output}");
        }
    }
    let lines = [windows("nf café\n"), windows("nf Gruß’\n")];
    for (_, output) in from_a_file_and_line_by_line(&lines) {
        assert!(output.contains("Gruß'"), "{output}");
    }
}

#[test]
fn true_utf8_beside_windows_text_is_refused_in_either_order() {
    for words in
        ["café", "AVÔ", "KΓ", "a→b", "ключ", "密", "key密", "ב", "kɔ", "Nguyễn", "“a”", "🔑"]
    {
        let mut lines = [format!("nf a # {words}\n").into_bytes(), windows("nf café\n")];
        for line in [2, 1] {
            for (status, output) in from_a_file_and_line_by_line(&lines) {
                assert_eq!(status, Some(2), "{words}");
                assert!(output.contains(&format!("line {line} is not UTF-8")), "{words}: {output}");
            }
            lines.reverse();
        }
    }
    // A stream has run this name as UTF-8 by the time that the doubt arises.
    let [_, (status, _)] =
        from_a_file_and_line_by_line(&[windows("nf Gruß’\n"), windows("nf café\n")]);
    assert_eq!(status, Some(2));
}

#[test]
fn a_json_string_may_hold_unicode_line_ends() {
    let folder = Folder::new();
    let proof = folder.run(&["-qe", "goal a |- a; id; export json -"]).ok();
    for end in ['\u{85}', '\u{2028}', '\u{2029}'] {
        let field = format!("{{{end}\"note\": \"a \\\" {end} \\\\\",{end}");
        folder.write("p.json", proof.replacen('{', &field, 1));
        assert!(folder.run(&["--verify", "p.json"]).ok().starts_with("Valid"));
        folder.run(&["-e", "import p.json"]).ok();
        assert_eq!(folder.pipe(&["-q"], format!("nf a{end}nf b")).ok(), "a\nb\n");
    }
}

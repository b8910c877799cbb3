//! Files as people save them give the same result as a clean one.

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

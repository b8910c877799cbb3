//! `protocol` blocks, and the library that is written with them.

use crate::support::{Folder, scripts_in};

#[test]
fn every_narration_has_its_known_answers() {
    for script in scripts_in("tests/cases/narrations") {
        let text = std::fs::read_to_string(&script).unwrap();
        let asserted = text.lines().filter(|line| line.starts_with("assert")).count();
        let output = Folder::new().run(&[script.to_str().unwrap()]).ok();
        assert_eq!(output.matches("Holds: ").count(), asserted, "{}", script.display());
    }
}

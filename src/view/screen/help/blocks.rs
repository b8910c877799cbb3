//! Help on `protocol` and `role`: their lines, and a whole example. The tests run each example.

use super::row;
use crate::language::catalog::{self, Entry, NARRATION_LINES, ROLE_LINES, Verb};
use crate::view::screen::page::{Line, Page, Role};

const PROTOCOL: &str = "\
theory pki
protocol needham_schroeder
  A knows sk(A); B knows sk(B)
  A generates na; B generates nb
  1. A -> B: {na, A}pk(B)
  2. B -> A: {na, nb}pk(A)
  3. A -> B: {nb}pk(B)
  secret na, nb
end
attack 2";

const ROLE: &str = "\
theory pki
role Resp(B, A)
  fresh nb
  recv {?na, A}pk(B)
  send {nb}?na
  secret nb
end
attack 1";

/// The first block that has a line with this word.
pub fn with_line(word: &str) -> impl Iterator<Item = &'static Entry> {
    let has_word = |line: &&Entry| {
        let words =
            [line.name, line.arguments].into_iter().flat_map(|part| part.split([' ', '[', ']']));
        words.filter(|own| own.starts_with(char::is_lowercase)).any(|own| own == word)
    };
    let line = NARRATION_LINES.iter().chain(&ROLE_LINES).find(has_word);
    line.and_then(|line| catalog::entries().find(|entry| entry.verb == line.verb)).into_iter()
}

pub fn write(page: &mut Page, entry: &Entry) {
    let (lines, example) = match entry.verb {
        Verb::Narration => (&NARRATION_LINES[..], PROTOCOL),
        _ => (&ROLE_LINES[..], ROLE),
    };
    page.say(&format!("`{}`: {}.", entry.usage(), entry.summary));
    lines.iter().for_each(|line| row(page, &line.usage(), line.summary));
    page.push(Line::of(Role::Heading, "Try it in a fresh session:"));
    example.lines().for_each(|line| page.push(Line::spaces(2).and(Role::Code, line)));
}

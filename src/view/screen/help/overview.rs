//! The first screen of help. It stays one screen however many commands there are.

use super::ideas::{IDEAS, Kind};
use super::section_word;
use crate::language::catalog::Section;
use crate::view::screen::page::{Line, Page, Role};

/// The rows for the sections: a screen of 24, less the other rows here, the command and the prompt.
const ROWS: usize = 16;
const COLUMN: usize = 20;

pub fn write(page: &mut Page, sections: &[Section]) {
    page.say("New here? Type `tutorial`. `help eL` explains a command; `help all` lists them.");
    let room = page.room(COLUMN);
    let mut rows: Vec<Vec<String>> = sections
        .iter()
        .map(|(_, entries)| filled(entries.iter().map(|entry| entry.name), room))
        .collect();
    while rows.iter().map(Vec::len).sum::<usize>() > ROWS
        && let Some(longest) =
            rows.iter_mut().filter(|rows| rows.len() > 1).max_by_key(|rows| rows.len())
    {
        longest.pop();
        if let Some(last) = longest.last_mut() {
            last.replace_range(last.rfind(' ').unwrap_or(0).., " …");
        }
    }
    page.push(Line::of(Role::Heading, "Commands, with a page for each group"));
    for ((heading, _), rows) in sections.iter().zip(rows) {
        labelled(page, Line::of(Role::Code, format!("help {}", section_word(heading))), rows);
    }
    page.push(
        Line::of(Role::Heading, "Topics, each with an example, as in ")
            .and(Role::Code, "help sequent"),
    );
    for (kind, label) in
        [(Kind::Proof, "proofs"), (Kind::Message, "messages"), (Kind::Theory, "theories")]
    {
        let names = IDEAS.iter().filter(|idea| idea.kind == kind).map(|idea| idea.name());
        let names = (kind == Kind::Message).then_some("terms").into_iter().chain(names);
        labelled(page, Line::of(Role::Plain, label), filled(names, room));
    }
}

/// Words in rows of at most `room` columns.
fn filled<'a>(words: impl Iterator<Item = &'a str>, room: usize) -> Vec<String> {
    let mut rows = Vec::<String>::new();
    for word in words {
        match rows.last_mut() {
            Some(row) if row.len() + 2 + word.len() <= room => *row += &format!(", {word}"),
            _ => rows.push(word.into()),
        }
    }
    rows
}

fn labelled(page: &mut Page, label: Line, rows: Vec<String>) {
    let mut lead = Line::spaces(2).then(label).and(Role::Plain, " ").padded(COLUMN);
    for row in rows {
        page.push(std::mem::replace(&mut lead, Line::spaces(COLUMN)).and(Role::Plain, row));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::catalog;
    use crate::view::screen::Style;

    #[test]
    fn a_much_larger_catalog_still_fits() {
        let mut sections: Vec<Section> = catalog::sections().collect();
        let longest = sections.iter().max_by_key(|(_, entries)| entries.len()).unwrap().1;
        sections.extend([("Extras", longest); 4]);
        let mut page = Page::new(Style::default());
        write(&mut page, &sections);
        let text = page.into_text();
        assert!(
            text.lines().count() <= 22 && text.lines().all(|line| line.chars().count() <= 80),
            "{text}"
        );
        assert_eq!(text.matches("help extras").count(), 4);
    }
}

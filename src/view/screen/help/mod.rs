//! `help`: one screen that leads to a page for each section, command and idea.

mod blocks;
mod command;
mod ideas;
mod overview;

use super::page::{Line, Page, Role};
use crate::language::ast::Statement;
use crate::language::catalog::{self, Entry, Section};
use crate::language::diagnostic::{Diagnostic, Span, clip, listed};
use ideas::{IDEAS, Idea};

const TERMS: [(&str, &str); 16] = [
    ("na, K_{AB}, k', 42, ~n", "names, which are secret until Γ gives them"),
    ("'tag', $A", "public constants, which everyone knows"),
    ("<a, b, c>", "a tuple; also `(a, b)` and `pair(a, b)`"),
    ("enc(m, k)", "symmetric encryption; also `{m}k` and `senc(m, k)`"),
    ("{|m|}k, f{a, b}k", "other tools' `enc(m, k)` and `f(<a, b>, k)`"),
    ("sign(m, k), pub(k)", "a signature, and the key that reads it"),
    ("blind(m, r)", "a message blinded with the factor `r`"),
    ("a xor b, 0", "after `theory xor`; also `xor(a, b)`"),
    ("a * b, inv(a), 1", "after `theory group`"),
    ("a + b", "after `theory ac`"),
    ("g ^ x", "after `theory dh`"),
    ("{m}pk(a), {m}sk(a)", "after `theory pki`"),
    ("a ** 20, h^20(a)", "a repeated operand, and a repeated homomorphism"),
    ("(a xor b) * c", "two different operators need brackets"),
    ("@2, @label", "a member of Γ"),
    ("# …, // …, /* … */", "comments"),
];

pub enum Topic {
    Overview,
    All,
    Terms,
    Command(&'static Entry),
    Idea(&'static Idea),
    Section(Section),
}

/// The word that asks for a section: the last of its heading.
fn section_word(heading: &str) -> String {
    heading.rsplit(' ').next().unwrap_or_default().to_lowercase()
}

/// The words that may follow `help`.
pub fn words() -> Vec<String> {
    let fixed = catalog::entries().map(|entry| entry.name).chain(IDEAS.iter().map(Idea::name));
    let mut words: Vec<String> = fixed.chain(["all", "terms"]).map(String::from).collect();
    words.extend(catalog::sections().map(|(heading, _)| section_word(heading)));
    words.sort_unstable();
    words.dedup();
    words
}

/// All that goes by a name: `cut` is both a command and an idea.
fn named(name: &str) -> Vec<Topic> {
    match name {
        "all" | "commands" => return vec![Topic::All],
        "terms" => return vec![Topic::Terms],
        _ => {}
    }
    let is_meant = |(heading, _): &Section| {
        heading.eq_ignore_ascii_case(name) || section_word(heading) == name
    };
    let command = catalog::find(name).map(Topic::Command);
    let idea = IDEAS.iter().find(|idea| idea.names.contains(&name)).map(Topic::Idea);
    let section = catalog::sections().find(is_meant).map(Topic::Section);
    let topics: Vec<_> = [command, idea, section].into_iter().flatten().collect();
    if topics.is_empty() { blocks::with_line(name).map(Topic::Command).collect() } else { topics }
}

/// The topics that the words after `help` name.
pub fn find(statement: &Statement, topic: Option<Span>) -> Result<Vec<Topic>, Diagnostic> {
    let Some(span) = topic else { return Ok(vec![Topic::Overview]) };
    let asked = clip(&statement.word(span), 40);
    let lowered = asked.to_lowercase();
    let parts: Vec<&str> = lowered.split_whitespace().collect();
    // `theory xor` is about xor, and `cutelim step` about `cutelim`.
    let part = parts.iter().find(|&&part| part != "theory").copied().unwrap_or_default();
    let found = [&parts.join(" "), part].into_iter().map(named).find(|topics| !topics.is_empty());
    found.ok_or_else(|| {
        Diagnostic::refused(format!("there is no help on `{asked}`"))
            .at(span, "not a command or a topic")
            .did_you_mean(&asked, words().iter().map(String::as_str))
            .help("`help` lists the commands and the topics")
    })
}

pub fn write(page: &mut Page, topics: &[Topic]) {
    for (index, topic) in topics.iter().enumerate() {
        if index > 0 {
            page.blank();
        }
        match topic {
            Topic::Overview => overview::write(page, &catalog::sections().collect::<Vec<_>>()),
            Topic::All => catalog::sections().for_each(|each| section(page, each)),
            Topic::Terms => TERMS.iter().for_each(|(example, meaning)| row(page, example, meaning)),
            Topic::Command(entry) if entry.verb.is_block() => blocks::write(page, entry),
            Topic::Command(entry) => {
                command::write(page, entry);
                related_ideas(page, entry);
            }
            Topic::Idea(idea) => idea.write(page),
            Topic::Section(each) => section(page, *each),
        }
    }
}

fn section(page: &mut Page, (heading, entries): Section) {
    page.push(Line::of(Role::Heading, heading));
    entries.iter().for_each(|entry| row(page, &entry.usage(), entry.summary));
}

fn related_ideas(page: &mut Page, entry: &Entry) {
    let related = IDEAS.iter().filter(|idea| idea.commands.contains(&entry.name));
    let pages: Vec<_> = related.map(|idea| format!("`help {}`", idea.name())).collect();
    if !pages.is_empty() {
        page.say(&format!("See also {}.", listed(&pages, "and")));
    }
}

fn row(page: &mut Page, code: &str, prose: &str) {
    const COLUMN: usize = 28;
    page.beside(Line::spaces(2).and(Role::Code, code).and(Role::Plain, " "), COLUMN, prose);
}

//! Tab completion.

mod runs;
mod security;

use super::block::Block;
use crate::driver::{Shell, Source, outside::Outside};
use crate::kernel::{Left, RuleName};
use crate::language::catalog::{self, ShellVerb, Verb};
use crate::language::directive::LATEX_OPTIONS;
use crate::language::lexer::{is_unsafe, is_word_char};
use crate::session::{Owner, Session};

const MOST_CANDIDATES: usize = 300;
/// A longer term is completed by its number.
const LONGEST_TERM: usize = 70;

pub struct Choice {
    /// What a list of them shows.
    pub display: String,
    pub replacement: String,
}

/// Where the last command in `line` starts.
pub fn command_start(line: &str) -> usize {
    let is_boundary =
        |&(at, sign): &(usize, &str)| sign == ";" || !crate::language::is_unfinished(&line[..=at]);
    line.rmatch_indices([';', '\n']).take(50).find(is_boundary).map_or(0, |(at, _)| at + 1)
}

pub fn plain(word: impl Into<String>) -> Choice {
    let word = word.into();
    Choice { display: word.trim_end().into(), replacement: word }
}

/// What can replace the end of `line`, and where that end starts.
pub fn candidates(shell: &mut Shell, line: &str) -> (usize, Vec<Choice>) {
    let (session, outside) = (&mut shell.session, &*shell.outside);
    let command = line[command_start(line)..].trim_start();
    let before = |end: &str| line.len() - end.len();
    let typed = &line[line.trim_end_matches(|c| is_word_char(c) || "?.'".contains(c)).len()..];
    let about_runs = match Block::around(line) {
        Some((block, own)) => Some(runs::in_block(session, block, own, typed)),
        None => runs::in_command(session, command, typed),
    };
    if let Some(mut choices) = about_runs.filter(|_| !line[..before(typed)].ends_with('@')) {
        choices.retain(|choice| choice.replacement.starts_with(typed));
        choices.truncate(MOST_CANDIDATES);
        return (before(typed), choices);
    }
    let Some((word, rest)) = command.split_once(char::is_whitespace) else {
        let fold = |word: &str| word.to_lowercase().replace('_', "");
        let entries =
            catalog::entries().filter(|entry| fold(entry.name).starts_with(&fold(command)));
        let spaced = |entry: &catalog::Entry| {
            plain(format!("{}{}", entry.name, if entry.arguments.is_empty() { "" } else { " " }))
        };
        return (before(command), entries.map(spaced).collect());
    };
    let (Some(entry), rest) = (catalog::find(word), rest.trim_start()) else {
        return (0, Vec::new());
    };
    let last_word =
        &rest[rest.trim_end_matches(|c| is_word_char(c) || c == '@' || c == '\'').len()..];
    let words = |words: &mut dyn Iterator<Item = &str>| {
        words.map(|word| plain(format!("{word} "))).collect()
    };
    let (typed, mut choices): (&str, Vec<Choice>) = match entry.verb {
        _ if !entry.keywords().is_empty() && !rest.contains(' ') => {
            (rest, words(&mut entry.keywords().iter().copied()))
        }
        Verb::Shell(ShellVerb::Export) => {
            let (format, mut path) = rest.split_once(' ').unwrap_or_default();
            while let Some((_, after)) = path
                .split_once(' ')
                .filter(|(word, _)| word.is_empty() || LATEX_OPTIONS.contains(word))
            {
                path = after;
            }
            let mut choices = words(
                &mut LATEX_OPTIONS.into_iter().filter(|_| format.eq_ignore_ascii_case("latex")),
            );
            choices.extend(paths(outside, path));
            (path, choices)
        }
        verb if verb.takes_path() => {
            (rest.trim_start_matches('"'), paths(outside, rest.trim_start_matches('"')))
        }
        Verb::Shell(ShellVerb::Help) => {
            (rest, crate::view::screen::help::words().into_iter().map(plain).collect())
        }
        Verb::Use => {
            let claims = session.state.arguments.iter().map(|own| &own.0);
            let names: indexmap::IndexSet<_> = session.state.proofs.keys().chain(claims).collect();
            (rest, names.into_iter().map(plain).collect())
        }
        Verb::Security(verb) => security::candidates(session, verb, [rest, last_word]),
        Verb::Option => (last_word, vec![plain("reveal")]),
        Verb::Theory => (last_word, vec![plain("with ")]),
        Verb::Fun => (last_word, vec![plain("private")]),
        Verb::Apply(RuleName::Left(rule)) => {
            (rest, principals(session, rule, rest.starts_with('@')))
        }
        _ if last_word.starts_with('@') => (last_word, members(session, last_word)),
        _ if entry.arguments.is_empty()
            || !entry.keywords().is_empty() && entry.verb != Verb::Assert =>
        {
            return (0, Vec::new());
        }
        _ => (last_word, names(session, last_word)),
    };
    choices.retain(|choice| choice.replacement.starts_with(typed));
    choices.truncate(MOST_CANDIDATES);
    (before(typed), choices)
}

/// The terms that a left rule applies to at the first goal.
fn principals(session: &mut Session, rule: Left, by_reference: bool) -> Vec<Choice> {
    let terms = session.principals(rule);
    let (speller, gamma) = (session.state.speller(), session.state.assumptions(Owner::Proof));
    let choice = |&term| {
        let reference = gamma.find_on_branch(term)?.reference();
        Some(
            match speller
                .with(&|_| None, |printer| printer.within(term, LONGEST_TERM))
                .filter(|_| !by_reference)
            {
                Some(spelled) => plain(spelled),
                None => Choice {
                    display: format!("{reference} {}", speller.brief(term, LONGEST_TERM / 2)),
                    replacement: reference,
                },
            },
        )
    };
    terms.iter().take(100 * MOST_CANDIDATES).filter_map(choice).collect()
}

fn members(session: &Session, typed: &str) -> Vec<Choice> {
    let (state, gamma) = (&session.state, session.state.assumptions(Owner::Proof));
    let branch = state
        .draft()
        .and_then(|draft| draft.open.first())
        .into_iter()
        .flat_map(|goal| goal.branch.iter());
    let numbered = gamma
        .members()
        .iter()
        .chain(branch)
        .map(|member| (format!("@{}", member.number), member.term));
    let labelled = gamma.labels().map(|(label, member)| (format!("@{label}"), member.term));
    let matching = labelled
        .chain(numbered)
        .filter(|(reference, _)| reference.starts_with(typed))
        .take(MOST_CANDIDATES);
    let choice = |(reference, term)| Choice {
        display: format!("{reference} {}", state.speller().brief(term, 30)),
        replacement: reference,
    };
    matching.map(choice).collect()
}

/// The functions, the abbreviations, and the names in Γ and in the goal.
pub fn names(session: &Session, typed: &str) -> Vec<Choice> {
    let (state, store) = (&session.state, &session.state.store);
    let members = [Owner::Session, Owner::Proof]
        .into_iter()
        .flat_map(|owner| state.assumptions(owner).members().terms());
    let in_use = store.subterms(members.chain(state.draft().map(|draft| draft.goal)), |_| true);
    let names = in_use
        .into_iter()
        .chain(state.abbreviations.iter().map(|(name, _)| name))
        .filter_map(|term| store.name_text(term));
    let functions = ["enc", "sign", "blind", "pub"].into_iter().chain(store.signature.words());
    let is_constant =
        |word| store.signature.meaning(word).is_some_and(|meaning| meaning.arity() == 0);
    let mut words: Vec<String> = functions
        .map(|word| format!("{word}{}", if is_constant(word) { "" } else { "(" }))
        .collect();
    words.extend(names.filter(|name| name.starts_with(typed)).map(String::from));
    words.sort_unstable();
    words.dedup();
    words.into_iter().map(plain).collect()
}

/// The entries of the folder that `typed` is in. Paths here take spaces as they are, with no escapes.
fn paths(outside: &dyn Outside, typed: &str) -> Vec<Choice> {
    let (folder, start) =
        typed.split_at(typed.rfind(std::path::is_separator).map_or(0, |at| at + 1));
    let mut names =
        outside.list(&Source::default().resolve(if folder.is_empty() { "." } else { folder }));
    names.retain(|name| {
        !name.contains(is_unsafe) && (start.starts_with('.') || !name.starts_with('.'))
    });
    names.sort_unstable();
    let candidate = |name| Choice { replacement: format!("{folder}{name}"), display: name };
    names.into_iter().map(candidate).collect()
}

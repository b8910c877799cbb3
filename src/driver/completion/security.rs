//! Tab completion in the steps of a proof of `secure`.

use super::{Choice, names, plain};
use crate::kernel::Term;
use crate::kernel::security::Sort;
use crate::language::catalog::SecurityVerb;
use crate::language::security::LEMMA_WORDS;
use crate::session::Session;

/// A term here has no number to go by, so it is spelled out even if it takes a few lines.
const LONGEST_TERM: usize = 1_000;

/// The choices for the end of `rest`, which is all that follows the command word; and that end.
pub fn candidates<'a>(
    session: &Session,
    verb: SecurityVerb,
    [rest, last_word]: [&'a str; 2],
) -> (&'a str, Vec<Choice>) {
    let (state, store) = (&session.state, &session.state.store);
    let case = state.open_argument().and_then(|proof| proof.open().first());
    let terms: Vec<Term> = match (verb, case) {
        (SecurityVerb::Lemma, _) => return (last_word, in_lemma(session, rest, last_word)),
        (SecurityVerb::By, _) => {
            let names: indexmap::IndexSet<_> = state.arguments.iter().map(|own| &own.0).collect();
            let lemmas = names.into_iter().filter(|name| state.lemma(name).is_some());
            return (rest, lemmas.map(plain).collect());
        }
        (SecurityVerb::Source, Some(case)) => {
            case.goals().filter(|&goal| !store.is_variable(goal) && !store.is_sum(goal)).collect()
        }
        (SecurityVerb::Span, Some(case)) => {
            let terms = case.goals().chain(case.spans.iter().map(|span| span.term));
            terms.filter(|&term| case.operator_for(store, term).is_some()).collect()
        }
        (SecurityVerb::Rewrite, Some(case)) => {
            case.calls.iter().filter(|call| !call.is_normal).map(|call| call.term).collect()
        }
        (SecurityVerb::Cases, Some(case)) => {
            let agents = case.sorts.iter().filter(|own| matches!(own.1, Sort::Agents(_)));
            let is_open = |&own: &Term| store.is_variable(own) && case.values.resolve(own) == own;
            agents.map(|own| own.0).filter(is_open).collect()
        }
        _ => Vec::new(),
    };
    let speller = state.speller();
    let spell = |term| {
        speller.with(&|part| speller.abbreviation(part), |own| own.within(term, LONGEST_TERM))
    };
    let texts: indexmap::IndexSet<_> = terms.into_iter().filter_map(spell).collect();
    (rest, texts.into_iter().map(plain).collect())
}

fn in_lemma(session: &Session, rest: &str, last_word: &str) -> Vec<Choice> {
    let before = rest[..rest.len() - last_word.len()].trim_end();
    let is_in_term =
        before.matches(['(', '{', '<']).count() > before.matches([')', '}', '>']).count();
    match before {
        "" => Vec::new(),
        _ if !before.contains(':') => vec![plain("untyped: ")],
        _ if before.ends_with([':', ',']) && !is_in_term => {
            LEMMA_WORDS.iter().map(|word| plain(format!("{word} "))).collect()
        }
        _ if before.rsplit([' ', ':', ',']).next() == Some("run") => {
            session.state.protocol.roles.iter().map(|role| plain(&role.name)).collect()
        }
        _ => names(session, last_word),
    }
}

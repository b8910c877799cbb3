//! A refutation in words.

use super::page::{Line, Page, Role, column};
use crate::deduce::search::{Argument, Invariant, Obstacle, Sums};
use crate::kernel::refutation::Depths;
use crate::kernel::{AlgebraKind, Count, Operator, Symbol, Term};
use crate::language::diagnostic::{clip, counted, listed};
use crate::language::speller::schema_text;
use crate::session::{Grounds, Speller, State};

/// The items shown of a list down the page, and of one inside a sentence.
const SHOWN_ROWS: usize = 12;
const SHOWN_ATOMS: usize = 12;

/// A list inside a sentence.
fn several(items: impl ExactSizeIterator<Item = String>, most: usize) -> String {
    let rest = items.len().saturating_sub(most);
    listed(items.take(most).chain((rest > 0).then(|| counted(rest, "other"))), "and")
}

fn number(count: &Count) -> String {
    clip(&count.to_string(), 40)
}

fn is_parity(invariant: &Invariant) -> bool {
    invariant.modulus == 2.into()
}

/// What a theory's sums are called, as in "`xor` sum".
fn sum_noun(speller: Speller, operator: Symbol) -> String {
    match speller.store.signature.algebra(operator).operator {
        Operator::Star => "product".into(),
        sign => format!("`{}` sum", sign.spelling()),
    }
}

/// An invariant as a sentence without its end, about `subject`.
fn invariant_text(speller: Speller, invariant: &Invariant, subject: &str, most: usize) -> String {
    let Invariant { operator, weights, modulus, depths } = invariant;
    let depths = match (&speller.store.signature.algebra(*operator).homomorphism, depths) {
        (None, _) => String::new(),
        (Some(name), Depths::Together) => format!(" (those under `{name}` count too)"),
        (Some(name), Depths::Outermost) => format!(" (those under `{name}` do not count)"),
        (Some(name), Depths::Apart) => format!(" (at each depth of `{name}`)"),
    };
    if is_parity(invariant) {
        let atoms = several(weights.iter().map(|(atom, _)| speller.quoted(*atom)), most);
        return format!("{subject} has an even number of {atoms}{depths}");
    }
    let weighed =
        |(atom, weight): &(Term, Count)| format!("{} as {}", speller.quoted(*atom), number(weight));
    let zero =
        if modulus.is_zero() { "0".into() } else { format!("a multiple of {}", number(modulus)) };
    let weights = several(weights.iter().map(weighed), most);
    format!("counting {weights}{depths}, {subject} comes to {zero}")
}

/// What an invariant comes to in a term that breaks it, as the end of a sentence about that term.
fn breach_text(invariant: &Invariant, total: &Count) -> String {
    match is_parity(invariant) {
        true => "has an odd number".into(),
        false if invariant.modulus.is_zero() => format!("comes to {}", number(total)),
        false => format!("leaves the remainder {}", number(total)),
    }
}

fn known_sums_text(speller: Speller, invariant: &Invariant, most: usize) -> String {
    let subject = format!("every known {}", sum_noun(speller, invariant.operator));
    let mut text = invariant_text(speller, invariant, &subject, most);
    text[..1].make_ascii_uppercase();
    text
}

/// A sentence for each invariant that the goal of a no breaks.
pub fn invariant_lines(speller: Speller, grounds: &Grounds) -> Vec<String> {
    let line = |(invariant, total): &(Invariant, Count)| {
        let known = known_sums_text(speller, invariant, SHOWN_ATOMS);
        format!("{known}, but the goal {}.", breach_text(invariant, total))
    };
    grounds.invariants.iter().map(line).collect()
}

/// What there is to say under the reason for a no.
pub fn grounds(page: &mut Page, speller: Speller, grounds: &Grounds) {
    invariant_lines(speller, grounds).iter().for_each(|line| page.say(line));
    grounds.caveat().into_iter().for_each(|caveat| page.say(caveat));
}

/// The sentence for each of an argument's invariants.
pub fn invariants(speller: Speller, argument: &Argument, most: usize) -> Vec<String> {
    argument.invariants.iter().map(|own| known_sums_text(speller, own, most) + ".").collect()
}

/// Why a term is outside, as the end of a sentence about it.
pub fn obstacles_text(
    speller: Speller,
    argument: &Argument,
    obstacles: &[Obstacle],
    most: usize,
) -> String {
    let text = |obstacle: &Obstacle| match obstacle {
        Obstacle::Secret => "is not listed, and cannot be built".into(),
        Obstacle::Lacks(part) => format!("cannot be built without {}", speller.quoted(*part)),
        Obstacle::Stray(atom) => {
            format!("has {}, which nothing known can cancel or supply", speller.quoted(*atom))
        }
        Obstacle::Breaks(at, total) => {
            format!("breaks ({}): it {}", at + 1, breach_text(&argument.invariants[*at], total))
        }
        Obstacle::Unspanned(operator) => {
            format!("fails the test for a {}", sum_noun(speller, *operator))
        }
        Obstacle::NoPower => "is no listed power raised to anything known".into(),
        Obstacle::NoInstance => "fits no pattern with known terms".into(),
        Obstacle::Uncovered(atom) => format!(
            "has {}, which is in no known term that fits into it, and nothing subtracts",
            speller.quoted(*atom)
        ),
        Obstacle::Weighed(invariant, total) => {
            let weights =
                invariant_text(speller, invariant, "each known term that fits into it", most);
            format!("cannot be added up: {weights}, but it {}", breach_text(invariant, total))
        }
        Obstacle::NoCombination => {
            "is no sum of the known terms that fit into it, even with subtraction".into()
        }
        Obstacle::Cases(count) => format!(
            "is no sum of the known terms that fit into it: trying how often each is taken fails, in {}",
            counted(*count, "case")
        ),
    };
    obstacles.iter().map(text).collect::<Vec<_>>().join("; it ")
}

/// Terms down the page, each with its number if it is in Γ.
fn terms(page: &mut Page, state: &State, terms: &[Term]) {
    let lead = |&term: &Term| {
        let text = state.gamma.find(term).map_or(String::new(), |member| member.reference() + " ");
        page.spelled(Line::spaces(2).and(Role::Faint, text))
    };
    let leads: Vec<_> = terms.iter().take(page.most(SHOWN_ROWS)).map(lead).collect();
    let hidden = terms.len() - leads.len();
    let column = column(&leads, 16).unwrap_or(0);
    for (&term, lead) in terms.iter().zip(leads) {
        let lead = lead.padded(column);
        let width = if page.style.is_full { 1 << 20 } else { page.room(lead.width()) };
        page.push(lead.and(Role::Term, state.speller().named(term, width)));
    }
    page.left_out(hidden, "term");
}

fn granted(page: &mut Page, state: &State, argument: &Argument) {
    let (speller, witness, most) = (state.speller(), &argument.witness, page.most(SHOWN_ATOMS));
    if witness.held.is_empty() {
        page.say("Count as known only what anyone can build.");
    } else {
        page.say("Count as known these terms, and all that can be built from known terms:");
        terms(page, state, &witness.held);
    }
    if !witness.schemas.is_empty() {
        page.say("Also these, with any known terms for the variables:");
        let width = page.most(page.room(2)).min(1 << 20);
        page.list(&witness.schemas, (SHOWN_ROWS, "pattern"), |page, &schema| {
            page.push(Line::spaces(2).and(Role::Term, schema_text(speller, schema, width)))
        });
    }
    let sentences = invariants(speller, argument, most);
    for ((operator, span), sums) in witness.spans.iter().zip(&argument.sums) {
        let mut atoms = span.atoms.clone();
        atoms.sort_unstable();
        if atoms.len() > most {
            page.abridged();
        }
        let atoms = several(atoms.into_iter().map(|atom| speller.quoted(atom)), most);
        let start = format!("Also each {} of {atoms}", sum_noun(speller, *operator));
        match sums {
            Sums::Keeping(range) if range.is_empty() => page.say(&format!("{start}.")),
            Sums::Keeping(range) => {
                let these = if range.len() == 1 { "this" } else { "these" };
                page.say(&format!("{start} that keeps to {these}:"));
                range.clone().for_each(|at| {
                    page.lead(Role::Plain, &format!("  ({}) ", at + 1), &sentences[at])
                });
            }
            Sums::Reducible(rows) => {
                let algebra = speller.store.signature.algebra(*operator);
                let verb = if algebra.kind == AlgebraKind::Xor { "adding" } else { "dividing by" };
                let images = algebra.homomorphism.iter();
                let images: String =
                    images.map(|h| format!(", or their images under `{h}`")).collect();
                let test = format!("it vanishes on {verb} these{images}");
                page.say(&format!("{start} that passes this test: {test}:"));
                terms(page, state, rows);
            }
            Sums::Even => page.say(&format!(
                "{start} that passes a test of 64 parities, which `export refutation` writes out."
            )),
        }
    }
}

pub fn write(page: &mut Page, state: &State, argument: &Argument) {
    let speller = state.speller();
    let goal = speller.quoted(argument.goal());
    let verdict = format!("{goal} is underivable. The kernel has checked this argument.");
    page.lead(Role::Bad, "No: ", &verdict);
    granted(page, state, argument);
    let steps = match speller.store.signature.rewrites().next() {
        Some(_) => "Neither taking apart nor a rewrite rule gives anything",
        None => "Taking apart gives nothing",
    };
    let end = if argument.shut.is_empty() { "." } else { ":" };
    page.say(&format!("That includes Γ. {steps} more{end}"));
    page.list(&argument.shut, (SHOWN_ROWS, "term"), |page, &(holder, key)| {
        let [holder, key] = [holder, key].map(|term| speller.quoted(term));
        page.wrap([2, 4], Line::prose(&format!("{holder} stays shut without {key}.")))
    });
    let others = if argument.outside.len() == 1 { "" } else { ", and nor are the terms after it" };
    page.say(&format!("But the goal is not known{others}:"));
    page.list(&argument.outside, (SHOWN_ROWS, "term"), |page, (term, obstacles)| {
        let why = obstacles_text(speller, argument, obstacles, page.most(SHOWN_ATOMS));
        page.wrap([2, 4], Line::prose(&format!("{} {why}.", speller.quoted(*term))))
    });
}

//! Proofs of `secure` on the terminal.

use crate::kernel::Result;
use crate::kernel::security::{Case, Closing, Proof, Split, Step, Thesis};
use crate::language::diagnostic::{clip, counted};
use crate::language::{role, security};
use crate::session::securing::Cases;
use crate::session::{Speller, State};
use crate::view::drawing::chart::phrase::{Phrase, Piece};
use crate::view::drawing::security::outline::{self, Kind};
use crate::view::drawing::security::story::Story;
use crate::view::drawing::security::{branch, closed, conclusion, question};
use crate::view::screen::page::{Line, Page, Role};

const SHOWN_CASES: usize = 4;
const SHOWN_BRANCHES: usize = 12;
const SHOWN_EVENTS: usize = 24;
const SHOWN_ITEMS: usize = 120;
const TERM_WIDTH: usize = 200;

fn line(page: &Page, speller: Speller, phrase: &Phrase) -> Line {
    phrase.0.iter().fold(Line::default(), |line, piece| match piece {
        Piece::Words(text) => line.and(Role::Plain, text),
        Piece::Word(text) | Piece::Label(text) => line.and(Role::Term, clip(text, 40)),
        &Piece::Term(term) => {
            line.and(Role::Term, speller.brief(term, page.most(TERM_WIDTH).min(1 << 20)))
        }
    })
}

fn indented(page: &mut Page, speller: Speller, indent: usize, phrase: &Phrase) {
    let body = line(page, speller, phrase);
    page.hang(Line::spaces(indent), Line::spaces(indent + 2), body);
}

/// "claim 2 of `Resp`, `secret nb`", or a lemma with its statement.
pub fn subject(speller: Speller, proof: &Proof) -> String {
    match proof.thesis() {
        Thesis::Lemma(lemma) => {
            let statement = security::statement(proof.setting(), lemma, &|term| {
                speller.brief(term, TERM_WIDTH)
            });
            format!("lemma `{}`, `{statement}`", clip(&lemma.name, 40))
        }
        &Thesis::Claim(number) => proof.setting().claim(number).map_or(String::new(), |own| {
            let text = role::claim(speller, &own.role, &own.claim);
            format!("claim {number} of `{}`, `{}`", clip(&own.role.name, 40), clip(&text, 80))
        }),
    }
}

/// What a finished proof shows, and in how many steps.
pub fn result(speller: Speller, proof: &Proof) -> String {
    let steps = proof.steps().iter().filter(|step| !matches!(step, Step::Focus(_))).count();
    format!("{}, is {} ({})", subject(speller, proof), conclusion(proof), counted(steps, "step"))
}

pub fn cases(page: &mut Page, state: &mut State, cases: &Cases) -> Result<()> {
    let Cases { proof, note, split, shown, attack, is_nested } = cases;
    if let Some(split) = split {
        step(page, state, split)?;
    }
    note.iter().for_each(|note| page.say(note));
    if proof.open().len() == 0 {
        if proof.steps().len() == 0 || proof.claimants() > 1 {
            let why = outline::closed_at_once(&mut state.store, proof)?;
            why.iter().for_each(|why| indented(page, state.speller(), 0, why));
        }
        let next = match security::lemma_of(proof) {
            Some(lemma) if *is_nested => {
                format!("`by {}` uses it, in the proof that is still open.", clip(&lemma.name, 40))
            }
            Some(lemma) => format!("`by {}` uses it.", clip(&lemma.name, 40)),
            None => "`qed` names the proof.".into(),
        };
        let conclusion = conclusion(proof);
        let text = format!(
            "{}{}. The kernel has checked it; {next}",
            conclusion[..1].to_uppercase(),
            &conclusion[1..]
        );
        page.lead(Role::Good, "No goals left. ", &text);
        return Ok(());
    }
    if let Some((position, attack)) = attack {
        let text = format!(
            "It is an attack, which the kernel has played, so claim {} is not secure.",
            attack.claim().number
        );
        page.push(Line::of(Role::Bad, format!("Case {} cannot be closed.", position + 1)));
        page.say(&text);
        super::chart::write(page, state.speller(), &attack.story);
        page.say("`replay` plays it with its proofs, and ends this proof.");
        if *shown < usize::MAX {
            return Ok(());
        }
    }
    let count = (*shown).min(page.most(SHOWN_CASES));
    for (position, case) in proof.open().iter().take(count).enumerate() {
        page.push(Line::of(
            Role::Heading,
            format!("Case {} of {}", position + 1, proof.open().len()),
        ));
        story(page, state, proof, case)?;
    }
    if *shown == usize::MAX {
        page.left_out(proof.open().len().saturating_sub(count), "case");
    }
    Ok(())
}

fn step(page: &mut Page, state: &mut State, split: &Split) -> Result<()> {
    let Some((parent, step)) = split.step() else { return Ok(()) };
    indented(page, state.speller(), 0, &question(&state.store, step));
    let most = page.most(SHOWN_BRANCHES);
    for ((way, child), number) in split.cases().iter().take(most).zip(1_usize..) {
        let phrase = branch(&mut state.store, parent, *way, child)?;
        let body = line(page, state.speller(), &phrase);
        page.hang(Line::of(Role::Heading, format!("{number:>3}  ")), Line::spaces(7), body);
    }
    page.left_out(split.cases().len().saturating_sub(most), "case");
    let closed = closed(&state.store, parent, step, split);
    for phrase in closed.iter().take(most) {
        let body = line(page, state.speller(), phrase).with_role(Role::Plain, Role::Faint);
        page.hang(Line::of(Role::Good, "  ✓  "), Line::spaces(7), body);
    }
    page.left_out(closed.len().saturating_sub(most), "closed case");
    Ok(())
}

fn story(page: &mut Page, state: &mut State, proof: &Proof, case: &Case) -> Result<()> {
    let story = Story::of(&mut state.store, proof, case)?;
    let (speller, most) = (state.speller(), page.most(SHOWN_EVENTS));
    if !story.cast.is_empty() {
        indented(
            page,
            speller,
            2,
            &Phrase::default()
                .list(story.cast.iter().map(|lane| lane.title.clone()).collect(), ", "),
        );
    }
    let column = story.events.iter().map(|event| event.verb.len()).max().unwrap_or(0) + 12;
    for event in story.events.iter().take(most) {
        let lead = Line::of(Role::Plain, format!("    run {} {} ", event.run + 1, event.verb))
            .padded(column);
        let body = line(page, speller, &Phrase::default().term(event.term));
        page.hang(lead, Line::spaces(column + 2), body);
    }
    page.left_out(story.events.len().saturating_sub(most), "event");
    let sentences = story.sentences().into_iter().reduce(|text, more| text.words(" ").then(more));
    let body = line(page, speller, &sentences.unwrap_or_default());
    page.hang(Line::spaces(2), Line::spaces(2), body);
    for (position, &goal) in story.goals.iter().take(most).enumerate() {
        let lead =
            Line::of(Role::Heading, if position == 0 { "  To explain: " } else { "" }).padded(14);
        let body = line(page, speller, &Phrase::default().term(goal));
        page.hang(lead, Line::spaces(16), body);
    }
    page.left_out(story.goals.len().saturating_sub(most), "term");
    Ok(())
}

pub fn hints(page: &mut Page, state: &State, splits: &[Split]) {
    if splits.is_empty() {
        return page.say("No step helps here. `focus` picks another case, `undo` steps back, and `abort` drops the proof.");
    }
    page.say("Steps for case 1, best first:");
    let most = page.most(SHOWN_BRANCHES);
    for split in splits.iter().take(most) {
        let Some((_, step)) = split.step() else { continue };
        let outcome = match split.cases().len() {
            0 => "closes it".into(),
            count => format!("leaves {}", counted(count, "case")),
        };
        let bound = if split.closed().iter().any(|own| own.1 == Closing::Bound) {
            ", by the bound"
        } else {
            ""
        };
        let command = security::step(step, &|term| state.speller().named(term, 2_000));
        page.hang(
            Line::spaces(2),
            Line::spaces(6),
            Line::of(Role::Typed, command).and(Role::Faint, format!("  # {outcome}{bound}")),
        );
    }
    page.left_out(splits.len().saturating_sub(most), "step");
}

pub fn chart(page: &mut Page, state: &mut State, proof: &Proof, position: usize) -> Result<()> {
    let Some(case) = proof.open().iter().nth(position) else { return Ok(()) };
    page.push(Line::of(Role::Heading, format!("Case {} of {}", position + 1, proof.open().len())));
    if case.runs.is_empty() {
        return story(page, state, proof, case);
    }
    let chart = Story::of(&mut state.store, proof, case)?.chart();
    super::chart::draw_all(page, state.speller(), &chart, &|term| state.speller().quoted(term));
    Ok(())
}

/// A proof in words, after the lemmas that it uses.
pub fn argument(page: &mut Page, state: &mut State, proof: &Proof) -> Result<()> {
    for proof in security::lemmas(proof).into_iter().map(|lemma| &**lemma).chain([proof]) {
        match proof.open().len() {
            0 => page.lead(Role::Good, "Proved: ", &format!("{}.", result(state.speller(), proof))),
            count => page.say(&format!(
                "The proof of {}, with {}:",
                subject(state.speller(), proof),
                counted(count, "open case")
            )),
        }
        let (items, most) = (outline::outline(&mut state.store, proof)?, page.most(SHOWN_ITEMS));
        let mut numbers: Vec<String> = Vec::new();
        for item in items.iter().take(most) {
            let mut body = line(page, state.speller(), &item.text);
            // Past a few levels the numbers tell the depth, and the text keeps its room.
            let indent = 2 + 2 * item.depth.min(page.style.width / 10);
            let lead = match item.kind {
                Kind::Supposed => Line::default(),
                Kind::Question => Line::spaces(indent),
                Kind::Closed => {
                    body = body.with_role(Role::Plain, Role::Faint);
                    Line::spaces(indent).and(Role::Good, "✓ ")
                }
                Kind::Case(None) => Line::spaces(indent).and(Role::Heading, "So "),
                Kind::Case(Some(number)) => {
                    numbers.truncate(item.depth - 1);
                    numbers.push(number.to_string());
                    Line::spaces(indent - 2)
                        .and(Role::Heading, format!("Case {}: ", numbers.join(".")))
                }
                Kind::Open(number) => {
                    Line::spaces(indent).and(Role::Warning, format!("? open case {number}"))
                }
            };
            page.hang(
                lead,
                Line::spaces(if item.kind == Kind::Supposed { 0 } else { indent + 2 }),
                body,
            );
        }
        page.left_out(items.len().saturating_sub(most), "line");
    }
    Ok(())
}

//! One self-contained page: the derivation as a tree, and a player for the elimination of its cuts.
//!
//! The page gets data, never markup, and its script puts that data into text nodes.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::caption::{caption, standing, summary, title};
use super::figure::{Change, Drawing, Figure, Over};
use crate::diagnostic::counted;
use crate::kernel::{Derivation, Gamma};
use crate::session::{Error, Film, Session, Verdict};
use crate::syntax::naming::Naming;
use crate::syntax::print::{Notation, Printer};
use crate::term::{Operator, Symbol, Term};

/// The steps of all the stages in the player. Past this, it jumps to the end.
const FILM_STEPS: u64 = 400_000;
const TERM_WIDTH: usize = 44;
/// Stands on both sides of an abbreviation's number. No term can contain it.
const REFERENCE: char = '\u{1}';

struct Typeset;

impl Notation for Typeset {
    fn special(&self, head: Symbol) -> Option<[&'static str; 3]> {
        if head == Symbol::PAIR {
            Some(["⟨", ", ", "⟩"])
        } else {
            crate::syntax::print::Plain.special(head)
        }
    }

    fn operator(&self, operator: Operator) -> String {
        format!(
            " {} ",
            if operator == Operator::Xor { Operator::Oplus } else { operator }.spelling()
        )
    }
}

#[derive(Serialize)]
struct Data {
    title: String,
    gamma: Vec<(String, usize)>,
    terms: Vec<String>,
    abbreviations: Vec<(String, String)>,
    stages: Vec<Slide>,
}

#[derive(Default, Serialize)]
struct Slide {
    title: String,
    text: Vec<String>,
    status: String,
    /// The premises to follow to the part that changed, and to the cut that is reduced next.
    site: Option<Vec<u8>>,
    next: Option<Vec<u8>>,
    nodes: Vec<Row>,
}

/// A step: its parent, label, class, goal, additions to Γ, and context. Terms are indices.
#[derive(Serialize)]
struct Row(Option<usize>, String, &'static str, usize, Vec<usize>, Option<usize>);

fn rows(figure: &Figure, terms: &mut IndexSet<Term>) -> Vec<Row> {
    let mut index = |term| terms.insert_full(term).0;
    let number =
        |number: Option<usize>| number.map_or(String::new(), |number| format!(" {number}"));
    let row = |node: &super::figure::Node| {
        let (label, class) = match node.over {
            Over::Open(goal, Some(Verdict::Underivable)) => {
                (format!("✗ dead goal{}", number(goal)), "dead")
            }
            Over::Rule(name) if node.is_wrong_turn => (format!("{name} ← wrong turn"), "wrong"),
            Over::Rule(name) => (name.into(), if node.is_changed { "changed" } else { "" }),
            Over::Open(goal, _) => (format!("? open goal{}", number(goal)), "open"),
            Over::Reference(_) | Over::Witness => (String::new(), ""),
        };
        Row(
            node.parent,
            label,
            class,
            index(node.goal),
            node.adds.iter().map(|&t| index(t)).collect(),
            node.context.map(&mut index),
        )
    };
    figure.nodes.iter().map(row).collect()
}

pub fn write(session: &mut Session) -> Result<String, Error> {
    let picture = session.picture()?;
    let Film { stages, rest } = session.film(&picture, FILM_STEPS)?;
    let state = &mut session.state;
    let mut terms: IndexSet<Term> = picture.members.terms().collect();
    let mut gamma = Gamma::of(picture.members.terms());
    let status = |derivation: &Derivation| {
        format!("{}; {}", counted(derivation.size(), "step"), standing(derivation))
    };

    let nodes = rows(&Figure::of(&mut state.store, &picture, Drawing::default())?, &mut terms);
    let mut slides = vec![Slide {
        title: "The derivation".into(),
        status: summary(&picture),
        nodes,
        ..Slide::default()
    }];
    for (stage, site, whole) in &stages {
        let change =
            Change { folded: FxHashMap::default(), ..Change::between(&stage.before, &stage.after) };
        let drawing = Drawing { change: Some(&change), ..Drawing::default() };
        let nodes = rows(
            &Figure::sequents(&mut state.store, &mut gamma, picture.goal, whole, drawing)?,
            &mut terms,
        );
        let caption = caption(state.speller(), stage);
        let text = [caption.account].into_iter().chain(caption.lemmas).collect();
        slides.last_mut().into_iter().for_each(|last| last.next = Some(site.path.clone()));
        slides.push(Slide {
            title: caption.title,
            text,
            status: status(whole),
            site: Some(site.path.clone()),
            next: None,
            nodes,
        });
    }
    match rest {
        Some(Ok((count, result))) => {
            let figure = Figure::sequents(
                &mut state.store,
                &mut gamma,
                picture.goal,
                &result,
                Drawing::default(),
            )?;
            let title = format!("The end, {} later", counted(count, "reduction"));
            let text = vec![format!(
                "The stages between are left out, as a page keeps {} in all.",
                counted(FILM_STEPS, "step")
            )];
            slides.push(Slide {
                title,
                text,
                status: status(&result),
                nodes: rows(&figure, &mut terms),
                ..Slide::default()
            });
        }
        Some(Err(stop)) => slides
            .last_mut()
            .into_iter()
            .for_each(|last| last.text.push(format!("The player stops here: {stop}."))),
        None => {}
    }

    let (store, speller) = (&state.store, state.speller());
    let roots: Vec<Term> = terms.iter().copied().collect();
    let named =
        Naming { repeated_over: TERM_WIDTH, single_over: TERM_WIDTH }
            .parts(store, &roots, &|_| false);
    let numbers: FxHashMap<Term, usize> = named.iter().copied().zip(0..).collect();
    let alias = |term| numbers.get(&term).map(|number| format!("{REFERENCE}{number}{REFERENCE}"));
    let printer = Printer { store, notation: &Typeset, is_abbreviation: &|_| false, alias: &alias };
    let name = |term| {
        speller
            .abbreviation(term)
            .unwrap_or_else(|| format!("T{}", super::figure::subscript(numbers[&term] + 1)))
    };
    let data = Data {
        title: title(&picture),
        gamma: picture.members.iter().map(|member| member.reference()).zip(0..).collect(),
        terms: roots.iter().map(|&term| printer.full(term)).collect(),
        abbreviations: named.iter().map(|&term| (name(term), printer.definition(term))).collect(),
        stages: slides,
    };
    // With no `<` in it, the data cannot end its own element.
    let json = serde_json::to_string(&data)
        .expect("the data has only strings, numbers and lists")
        .replace('<', "\\u003c");
    Ok(format!(
        include_str!("page.html"),
        style = include_str!("page.css"),
        data = json,
        script = include_str!("player.js")
    ))
}

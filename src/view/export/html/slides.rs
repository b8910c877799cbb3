//! The player's slides, as data in which a term is a number.

use std::cell::RefCell;

use indexmap::IndexSet;
use serde::Serialize;

use super::FILM_STEPS;
use crate::kernel::{Derivation, Gamma, RuleName, Stop, Store, Term};
use crate::language::diagnostic::counted;
use crate::session::{Film, Members, Picture, Verdict};
use crate::view::drawing::caption::{self, Caption, kept_cuts, status, summary, trivial_caption};
use crate::view::drawing::figure::{Change, Drawing, Figure, Inference, Node, Over, pi, spaced};

/// In a sentence, this stands on both sides of a term's number.
const TERM: char = '\u{2}';

#[derive(Default, Serialize)]
pub struct Slide {
    title: String,
    text: Vec<String>,
    status: String,
    /// The whole derivation at this point.
    whole: Vec<Row>,
    /// The part that changes, as it was and as it is.
    sides: Option<[Vec<Row>; 2]>,
    /// Whether the marked cuts go with their left premises, and nothing else changes.
    is_trivial: bool,
    /// The premises to follow to that part, and what they add to Γ.
    site: Vec<u8>,
    adds: Vec<usize>,
}

/// A step: its parent, label, class, goal, additions to Γ, and context.
#[derive(Serialize)]
pub struct Row(Option<usize>, String, &'static str, usize, Vec<usize>, Option<usize>);

pub struct Deck {
    pub slides: Vec<Slide>,
    /// The terms by their numbers. The members of Γ come first.
    pub terms: RefCell<IndexSet<Term>>,
}

fn label_and_class(node: &Node) -> (String, &'static str) {
    match node.over {
        Over::Open(goal, Some(Verdict::Underivable)) => {
            (format!("✗ dead goal{}", spaced(goal)), "dead")
        }
        Over::Open(goal, _) => (format!("? open goal{}", spaced(goal)), "open"),
        Over::Rule(rule) if node.is_wrong_turn => {
            (format!("{} ← wrong turn", rule.name()), "wrong")
        }
        Over::Rule(rule) if node.is_changed => (rule.name().into(), "changed"),
        Over::Rule(rule @ Inference::Sequent(RuleName::Cut)) => (rule.name().into(), "cut"),
        Over::Rule(rule) => (rule.name().into(), ""),
        Over::Reference(number) => (pi(number), "kept"),
        Over::Witness => (String::new(), ""),
    }
}

fn captioned(Caption { title, account, lemmas }: Caption, sides: [Vec<Row>; 2]) -> Slide {
    let text = [account].into_iter().chain(lemmas).collect();
    Slide { title, text, sides: Some(sides), ..Slide::default() }
}

impl Deck {
    pub fn new(members: &Members) -> Self {
        Self { slides: Vec::new(), terms: RefCell::new(members.terms().collect()) }
    }

    pub fn of(store: &mut Store, picture: &Picture, film: Film) -> Result<Self, Stop> {
        let mut deck = Self::new(&picture.members);
        let whole = deck.rows(&Figure::of(store, picture, Drawing::default())?);
        let title = "The derivation".into();
        deck.slides.push(Slide { title, status: summary(picture), whole, ..Slide::default() });

        let (gamma, goal, mut slides) = (&mut picture.gamma(), picture.goal, Vec::new());
        let draw = |store: &mut Store, gamma: &mut Gamma, goal, root, change: Option<&Change>| {
            let drawing = Drawing { change, ..Drawing::default() };
            Figure::sequents(store, gamma, goal, root, drawing).map(|figure| deck.rows(&figure))
        };
        let mut last = &picture.derivation;
        for scene in &film.scenes {
            let (trivial_cuts, result) = (&scene.trivial_cuts, &scene.result);
            let (slide, changed) = match &scene.stage {
                Some((stage, site)) => {
                    let (change, base) =
                        (Change::between(&stage.before, &stage.after), gamma.len());
                    gamma.extend(site.adds.iter().copied());
                    let [before, after] = [&stage.before, &stage.after]
                        .map(|side| draw(store, gamma, stage.goal, side, Some(&change)));
                    gamma.truncate(base);
                    let caption = caption::caption(&|term| deck.quote(term), stage);
                    let slide = captioned(caption, [before?, after?]);
                    let adds = site.adds.iter().map(|&term| deck.number(term)).collect();
                    (Slide { site: site.path.clone(), adds, ..slide }, change.changed)
                }
                None => {
                    let changed = trivial_cuts.iter().map(Derivation::address).collect();
                    let change = Change { changed, ..Change::default() };
                    let [before, after] =
                        [last, result].map(|side| draw(store, gamma, goal, side, Some(&change)));
                    let slide = captioned(trivial_caption(trivial_cuts.len()), [before?, after?]);
                    (Slide { is_trivial: true, ..slide }, Default::default())
                }
            };
            let change = Change { changed, ..Change::default() };
            let whole = draw(store, gamma, goal, result, Some(&change))?;
            slides.push(Slide { status: status(result), whole, ..slide });
            last = result;
        }

        let (title, note) = match &film.rest {
            Some(Ok((count, result))) => {
                last = result;
                let kept = counted(FILM_STEPS, "step");
                let note =
                    format!("The stages between are left out, as a page keeps {kept} in all.");
                (format!("The result, {} later", counted(*count, "reduction")), Some(note))
            }
            Some(Err(stop)) => {
                ("The last stage".into(), Some(format!("The player stops here: {stop}.")))
            }
            None if film.scenes.is_empty() && film.kept.is_empty() => return Ok(deck),
            None => ("The result".into(), None),
        };
        let mut text = Vec::from_iter(note);
        text.extend(kept_cuts(store, &|term| deck.quote(term), &film.kept));
        let whole = draw(store, gamma, picture.goal, last, None)?;
        slides.push(Slide { title, text, status: status(last), whole, ..Slide::default() });
        deck.slides.extend(slides);
        Ok(deck)
    }

    pub fn number(&self, term: Term) -> usize {
        self.terms.borrow_mut().insert_full(term).0
    }

    pub fn rows(&self, figure: &Figure) -> Vec<Row> {
        let row = |node: &Node| {
            let (label, class) = label_and_class(node);
            let adds = node.adds.iter().map(|&term| self.number(term)).collect();
            let context = node.context.map(|term| self.number(term));
            Row(node.parent, label, class, self.number(node.goal), adds, context)
        };
        figure.nodes.iter().map(row).collect()
    }

    fn quote(&self, term: Term) -> String {
        format!("`{TERM}{}{TERM}`", self.number(term))
    }
}

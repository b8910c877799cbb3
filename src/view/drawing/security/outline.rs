//! A whole proof, finished or not, as an outline. The terminal, LaTeX and the web page all set this one model.

use super::story::Story;
use super::{branch, closed, question, reason};
use crate::kernel::security::{Case, Proof, Split, Step};
use crate::kernel::{Result, Store};
use crate::protocol::proving;
use crate::view::drawing::chart::phrase::Phrase;

pub struct Item {
    /// How many choices among several cases lead here.
    pub depth: usize,
    pub kind: Kind,
    pub text: Phrase,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// What is supposed at the start.
    Supposed,
    Question,
    /// A case that the kernel has closed.
    Closed,
    /// The case with this number among those of its step, or the only one.
    Case(Option<usize>),
    /// The open case with this number.
    Open(usize),
}

/// A case: what leads to it, what was done with it, and the cases that came of that.
#[derive(Default)]
struct Node {
    lead: Vec<(Kind, Phrase)>,
    step: Vec<(Kind, Phrase)>,
    children: Vec<usize>,
}

pub fn outline(store: &mut Store, proof: &Proof) -> Result<Vec<Item>> {
    // The open nodes are in the reverse of the order of the proof's cases.
    let (mut nodes, mut roots, mut open) = (Vec::<Node>::new(), Vec::new(), Vec::<usize>::new());
    let mut visit = |store: &mut Store, now: &Proof, taken: Option<(&Case, &Step, &Split)>| {
        if let Some((parent, step, split)) = taken {
            let at = open.pop().unwrap_or_default();
            nodes[at].step.push((Kind::Question, question(store, step)));
            nodes[at].step.extend(
                closed(store, parent, step, split).into_iter().map(|text| (Kind::Closed, text)),
            );
            for ((way, child), number) in split.cases().iter().zip(1..) {
                let lead = vec![(
                    Kind::Case((split.cases().len() > 1).then_some(number)),
                    branch(store, parent, *way, child)?,
                )];
                let next = nodes.len();
                nodes[at].children.push(next);
                nodes.push(Node { lead, ..Node::default() });
            }
            open.extend(nodes[at].children.iter().rev());
        } else if let Some(&Step::Focus(position)) = now.steps().first() {
            let chosen = open.remove(open.len() - 1 - position);
            open.push(chosen);
        }
        if open.is_empty() {
            for case in now.open().iter() {
                roots.push(nodes.len());
                open.insert(0, nodes.len());
                nodes.push(Node {
                    lead: supposed(Story::of(store, now, case)?, now.claimants()),
                    ..Node::default()
                });
            }
        }
        Ok(())
    };
    proving::replay(store, proof.setting().clone(), proof, &mut visit)?;
    for (&at, number) in open.iter().rev().zip(1..) {
        nodes[at].step.push((Kind::Open(number), Phrase::default()));
    }
    let (mut items, mut pending): (_, Vec<_>) =
        (Vec::new(), roots.into_iter().rev().map(|root| (root, 0)).collect());
    while let Some((at, depth)) = pending.pop() {
        let Node { lead, step, children } = std::mem::take(&mut nodes[at]);
        items.extend(lead.into_iter().chain(step).map(|(kind, text)| Item { depth, kind, text }));
        pending.extend(
            children.iter().rev().map(|&child| (child, depth + usize::from(children.len() > 1))),
        );
    }
    if proof.open().len() == 0 && (items.is_empty() || proof.claimants() > 1) {
        items.extend(closed_at_once(store, proof)?.map(|text| Item {
            depth: 0,
            kind: Kind::Supposed,
            text,
        }));
    }
    Ok(items)
}

fn supposed(story: Story, claimants: usize) -> Vec<(Kind, Phrase)> {
    let runs = story.cast.iter().map(|lane| lane.title.clone()).collect::<Vec<_>>();
    let mut text = if claimants > 1 {
        Phrase::of(&format!("Now suppose a replay, with {claimants} commits: "))
            .list(runs, " and ")
            .words(".")
    } else if runs.is_empty() {
        Phrase::of("Suppose not.")
    } else {
        Phrase::of("Suppose an attack, with ").list(runs, " and ").words(".")
    };
    for event in &story.events {
        text = text
            .words(&format!(" Run {} {} ", event.run + 1, event.verb))
            .term(event.term)
            .words(".");
    }
    vec![(
        Kind::Supposed,
        story.sentences().into_iter().fold(text, |text, more| text.words(" ").then(more)),
    )]
}

/// Why the last cases that a proof started from took no step.
pub fn closed_at_once(store: &mut Store, proof: &Proof) -> Result<Option<Phrase>> {
    let first = Split::first(store, proof.setting(), proof.thesis(), proof.claimants())
        .map_err(proving::stop_of)?;
    let lead = match proof.claimants() {
        1 => "There is no case to start from".into(),
        count => format!("Nor can {count} runs commit to one term with fewer records"),
    };
    let why = first.closed().first().map(|closed| Phrase::of(": ").then(reason(closed.1)));
    Ok(first.cases().is_empty().then(|| Phrase::of(&lead).then(why.unwrap_or_default()).words(".")))
}

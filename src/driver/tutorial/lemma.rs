//! Whether a student's cut does the work of a lemma.

use crate::kernel::RuleName;
use crate::session::Session;
use crate::view::drawing::figure::{Drawing, Figure, Inference, Node, Over};

/// What is wrong with the cuts of the finished proof, unless one is on a new term that closes `uses` goals.
pub fn fault(session: &mut Session, uses: usize) -> Option<&'static str> {
    let picture = session.finished_picture("show").ok()?;
    let Figure { nodes, .. } =
        Figure::of(&mut session.state.store, &picture, Drawing::default()).ok()?;
    let adds_nothing = |node: &Node| {
        node.is_chain && node.children.last().is_some_and(|&main| nodes[main].adds.is_empty())
    };
    let is_shared = |cut: &Node| {
        let start = cut.children[1];
        let above = nodes[start + 1..].iter().take_while(|node| node.parent >= Some(start));
        let premise = &nodes[start..=start + above.count()];
        let is_use = |node: &&Node| node.over == by(RuleName::Id) && Some(node.goal) == cut.term;
        // A step that adds nothing proves the lemma once more.
        premise.iter().filter(is_use).count() >= uses && !premise.iter().any(adds_nothing)
    };
    let cuts = || nodes.iter().filter(|node| node.over == by(RuleName::Cut));
    let lemmas = || cuts().filter(|cut| !adds_nothing(cut));
    if cuts().next().is_none() {
        Some("that is a proof, but it has no cut. `tutorial` starts again.")
    } else if lemmas().next().is_none() {
        Some("a cut on a member of Γ adds nothing. `tutorial` starts again.")
    } else if uses > 0 && !lemmas().any(is_shared) {
        Some("no lemma there is proved once and used twice. `tutorial` starts again.")
    } else {
        None
    }
}

fn by(rule: RuleName) -> Over {
    Over::Rule(Inference::Sequent(rule))
}

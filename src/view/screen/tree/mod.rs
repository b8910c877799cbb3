//! Figures on the terminal: an inference tree where it fits, and otherwise an indented outline.

mod block;
mod outline;

use std::ops::Range;

use super::page::{Line, Page, Role};
use crate::kernel::Term;
use crate::session::Verdict;
use crate::view::drawing::figure::{Figure, Node, Over, spaced};
use crate::view::drawing::names::{Names, WIDEST_CONTEXT, wrapped};
pub use block::{Block, MARGIN};

/// A figure with more nodes is not tried as a tree.
const TREE_NODES: usize = 120;
pub const ELISION: &str = "… is the left side of the step's conclusion.";

#[derive(Clone, Copy)]
pub struct Artist<'a> {
    pub names: &'a Names<'a>,
    pub figure: &'a Figure,
    /// What a numbered derivation is called.
    pub reference: fn(usize) -> String,
}

/// Writes a term, unless it is too wide.
type Spell<'a> = &'a mut dyn FnMut(Term) -> Option<String>;

/// A tree that fits the page.
pub struct Tree {
    pub block: Block,
    /// Whether `…` stands for part of a sequent.
    pub is_elided: bool,
}

/// The texts of one inference, ready to be laid out.
struct Inference {
    sequent: Line,
    /// The sequent with all of its left side, if that is not yet in use.
    written_out: Option<Line>,
    label: Line,
    context: Option<Block>,
}

impl Artist<'_> {
    /// Draws the tree that starts at `root`, and says whether `…` stands for part of a sequent.
    pub fn draw(self, page: &mut Page, root: usize) -> bool {
        let Some(Tree { block, is_elided }) = self.tree(page, root) else {
            return self.outline(page, self.extent(root), false);
        };
        block.write(page);
        is_elided
    }

    fn extent(self, root: usize) -> Range<usize> {
        let nodes = &self.figure.nodes;
        root..root + 1 + nodes[root + 1..].iter().take_while(|node| node.parent.is_some()).count()
    }

    /// The tree that starts at `root`, if it fits, with as many sequents written out as there is room for.
    pub fn tree(self, page: &Page, root: usize) -> Option<Tree> {
        let extent = self.extent(root);
        let is_cut_off = self.figure.left_out > 0 && extent.end == self.figure.nodes.len();
        if extent.len() > TREE_NODES || is_cut_off {
            return None;
        }
        let room = page.style.width.saturating_sub(MARGIN);
        // A long context is first tried on one line, and then on more and more.
        [room, room * 2 / 3, room / 3].into_iter().find_map(|context_width| {
            let inferences = extent.clone().map(|index| self.inference(page, index, context_width));
            let mut inferences = inferences.collect::<Option<Vec<_>>>()?;
            let fitting = |inferences: &[Inference]| {
                Some(self.block(page, inferences, root, root)).filter(|block| block.width() <= room)
            };
            let mut tree = Tree { block: fitting(&inferences)?, is_elided: false };
            for (at, index) in extent.clone().enumerate() {
                let Some(written_out) = inferences[at].written_out.take() else {
                    tree.is_elided |= !self.figure.nodes[index].is_on_gamma();
                    continue;
                };
                let elided = std::mem::replace(&mut inferences[at].sequent, written_out);
                match fitting(&inferences) {
                    Some(block) => tree.block = block,
                    None => (inferences[at].sequent, tree.is_elided) = (elided, true),
                }
            }
            Some(tree)
        })
    }

    /// There is none if one of its terms is too wide for any tree.
    fn inference(self, page: &Page, index: usize, context_width: usize) -> Option<Inference> {
        let node = &self.figure.nodes[index];
        let mut spell = |term| self.names.within(term, page.style.width);
        let context = match node.context {
            Some(context) => {
                let lines = wrapped(&self.names.within(context, WIDEST_CONTEXT)?, context_width);
                let lines = lines.iter().map(|line| page.spelled(Line::of(Role::Term, line)));
                Some(Block::paragraph(lines.collect()))
            }
            None => None,
        };
        Some(Inference {
            sequent: page.spelled(self.sequent(node, &mut spell)?),
            written_out: self.written_out(page, node),
            label: page.spelled(self.label(node)),
            context,
        })
    }

    /// This recurses no deeper than [`TREE_NODES`].
    fn block(self, page: &Page, inferences: &[Inference], root: usize, index: usize) -> Block {
        let (node, inference) = (&self.figure.nodes[index], &inferences[index - root]);
        let premises = node.children.iter().map(|&child| self.block(page, inferences, root, child));
        let premises = premises.chain(inference.context.clone()).collect();
        let (sequent, label) = (inference.sequent.clone(), inference.label.clone());
        match node.over {
            Over::Rule(_) => Block::infer(page, premises, Some(label), sequent),
            Over::Witness => Block::infer(page, premises, None, sequent),
            _ => {
                // It takes the whole width of its sequent, or it would read as a neighbour's rule.
                let margin = Line::spaces(sequent.width().saturating_sub(label.width()) / 2);
                let label = margin.then(label).padded(sequent.width());
                Block::infer(page, vec![Block::text(label)], None, sequent)
            }
        }
    }

    /// A sequent in which `…` stands for what it has from the steps below.
    fn sequent(self, node: &Node, spell: Spell) -> Option<Line> {
        sequent(if node.is_on_gamma() { "Γ" } else { "…" }, &node.adds, node, spell)
    }

    /// The same sequent without its `…`, if it has one and might fit a line.
    fn written_out(self, page: &Page, node: &Node) -> Option<Line> {
        let adds = self.figure.all_adds(node).filter(|_| !node.is_on_gamma())?;
        let line =
            sequent("Γ", &adds, node, &mut |term| self.names.within(term, page.style.width))?;
        Some(page.spelled(line)).filter(|line| line.width() <= page.style.width)
    }

    fn label(self, node: &Node) -> Line {
        match node.over {
            Over::Rule(rule) => {
                let (role, mark) =
                    if node.is_changed { (Role::Changed, "*") } else { (Role::Rule, "") };
                Line::of(role, format!("{}{}{mark}", rule.name(), spaced(node.cut_number)))
                    .and(Role::Warning, if node.is_misplaced { " (!)" } else { "" })
                    .and(Role::Bad, if node.is_wrong_turn { " ← wrong turn" } else { "" })
            }
            Over::Open(goal, Some(Verdict::Underivable)) => {
                Line::of(Role::Bad, format!("✗ dead goal{}", spaced(goal)))
            }
            Over::Open(goal, _) => Line::of(Role::Warning, format!("? open goal{}", spaced(goal))),
            Over::Reference(number) => Line::of(Role::Heading, (self.reference)(number)),
            Over::Witness => Line::default(),
        }
    }
}

fn sequent(base: &str, adds: &[Term], node: &Node, spell: Spell) -> Option<Line> {
    let mut line = Line::of(Role::Plain, base);
    for &term in adds {
        line = line.and(Role::Plain, ", ").and(Role::Term, spell(term)?);
    }
    let turnstile = if node.over == Over::Witness { " ⊩ " } else { " ⊢ " };
    Some(line.and(Role::Plain, turnstile).and(Role::Term, spell(node.goal)?))
}

//! Where to cut a figure into trees that fit a page.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use crate::deduce::sorting;
use crate::kernel::{Budget, Result, Term};
use crate::view::drawing::figure::{Figure, Node};

pub const MOST_PREMISES: usize = 6;
/// A context that is wider than this, in characters, takes several lines.
pub const CONTEXT_WIDTH: usize = 64;
/// The room beside a premise, and that for a rule's name.
const GAP: usize = 3;

/// Sizes in characters and in inferences.
#[derive(Clone, Copy)]
pub struct Extent {
    pub width: usize,
    pub height: usize,
}

pub struct Layout {
    /// The number of the part that starts at a node, in reading order.
    pub parts: FxHashMap<usize, usize>,
    /// The width of the tree over each node.
    pub widths: Vec<usize>,
    /// The sequents that have room for all of their left side, with all that they add to Γ.
    pub written_out: FxHashMap<usize, Vec<Term>>,
}

struct Ruler<'a> {
    figure: &'a Figure,
    budget: &'a Budget,
    width: &'a dyn Fn(Term) -> usize,
}

impl Ruler<'_> {
    fn sequent(&self, node: &Node, adds: &[Term]) -> usize {
        4 + adds.iter().map(|&term| 2 + (self.width)(term)).sum::<usize>() + (self.width)(node.goal)
    }

    /// The width of the tree over a node, given that of its sequent and of each premise.
    fn tree(&self, node: &Node, own: usize, premise: &dyn Fn(usize) -> usize) -> usize {
        let context = node.context.map_or(0, self.width).min(CONTEXT_WIDTH);
        let premises = match node.children[..] {
            [only] => premise(only),
            _ if node.children.len() > MOST_PREMISES => 0,
            _ => node.children.iter().map(|&child| premise(child) + GAP).sum(),
        };
        premises.max(own.max(context) + GAP)
    }

    /// Writes out each sequent that leaves its tree within `room`, or no wider than it is.
    fn write_out(&self, layout: &mut Layout, own: &mut [usize], room: usize) -> Result<()> {
        let nodes = &self.figure.nodes;
        for (index, node) in nodes.iter().enumerate().filter(|(_, node)| !node.is_on_gamma()) {
            self.budget.poll()?;
            let Some(adds) = self.figure.all_adds(node) else { continue };
            let elided = std::mem::replace(&mut own[index], self.sequent(node, &adds));
            // The conclusion of a part stands in two trees.
            let mut starts = vec![index];
            starts.extend(node.parent.filter(|_| layout.parts.contains_key(&index)));
            let mut old_widths = Vec::new();
            let fits = starts.into_iter().all(|mut at| {
                loop {
                    let Layout { parts, widths, .. } = &*layout;
                    let premise =
                        |child| if parts.contains_key(&child) { own[child] } else { widths[child] };
                    let (old, new) = (widths[at], self.tree(&nodes[at], own[at], &premise));
                    old_widths.push((at, old));
                    layout.widths[at] = new;
                    match nodes[at].parent.filter(|_| !layout.parts.contains_key(&at)) {
                        Some(parent) => at = parent,
                        None => break new <= room.max(old),
                    }
                }
            });
            if fits {
                layout.written_out.insert(index, adds);
            } else {
                own[index] = elided;
                old_widths.into_iter().rev().for_each(|(at, old)| layout.widths[at] = old);
            }
        }
        Ok(())
    }
}

/// Splits a figure, from the leaves down, so that no tree exceeds `most` if it can be helped.
/// Sequents are then written out while their tree stays within `room`.
pub fn layout(
    figure: &Figure,
    width: &dyn Fn(Term) -> usize,
    most: Extent,
    room: usize,
    budget: &Budget,
) -> Result<Layout> {
    let (nodes, ruler) = (&figure.nodes, Ruler { figure, budget, width });
    let mut own: Vec<usize> = nodes.iter().map(|node| ruler.sequent(node, &node.adds)).collect();
    let (mut widths, mut starts) = (vec![0; nodes.len()], vec![false; nodes.len()]);
    // What each node takes up in the tree of the node below it.
    let mut extents = vec![Extent { width: 0, height: 0 }; nodes.len()];
    for (index, node) in nodes.iter().enumerate().rev() {
        budget.poll()?;
        let is_crowded = node.children.len() > MOST_PREMISES;
        let mut children = node.children.clone();
        sorting::sort_by_key(&mut children, |&child| Reverse(extents[child].width - own[child]));
        for child in children {
            let is_leaf = nodes[child].children.is_empty() && nodes[child].context.is_none();
            let width = || node.children.iter().map(|&own| extents[own].width + GAP).sum::<usize>();
            let is_large = || width() > most.width || extents[child].height >= most.height;
            if is_crowded || (!is_leaf && is_large()) {
                (starts[child], extents[child]) = (true, Extent { width: own[child], height: 1 });
            }
        }
        let height = node.children.iter().map(|&child| extents[child].height).max().unwrap_or(0);
        widths[index] = ruler.tree(node, own[index], &|child| extents[child].width);
        extents[index] = Extent { width: widths[index], height: height + 1 };
    }
    let parts = (0..nodes.len()).filter(|&index| starts[index]).zip(1..).collect();
    let mut layout = Layout { parts, widths, written_out: FxHashMap::default() };
    ruler.write_out(&mut layout, &mut own, room)?;
    Ok(layout)
}

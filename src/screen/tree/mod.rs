//! Figures on the terminal: an inference tree where it fits, and otherwise an indented outline.

use super::page::{Line, Page, Role};
use crate::export::figure::{Figure, Node, Over, subscript};
use crate::session::{Speller, Verdict};
use crate::term::Term;

const GAP: usize = 3;
/// A figure with more nodes is not tried as a tree.
const TREE_NODES: usize = 120;
/// The outline stops indenting at this depth.
const DEEPEST: usize = 8;
/// A longer term is written with the user's abbreviations, if it has any.
const SHORT_TERM: usize = 5;

/// A rectangle of text, and where its conclusion lies in the last line.
pub struct Block {
    lines: Vec<Line>,
    width: usize,
    conclusion: std::ops::Range<usize>,
}

impl Block {
    pub fn text(line: Line) -> Self {
        Self { width: line.width(), conclusion: 0..line.width(), lines: vec![line] }
    }

    /// Premises over a conclusion. With a label there is a bar between them.
    pub fn infer(page: &Page, premises: Vec<Self>, label: Option<Line>, conclusion: Line) -> Self {
        let height = premises.iter().map(|premise| premise.lines.len()).max().unwrap_or(0);
        let mut lines = vec![Line::default(); height];
        let (mut offset, mut above) = (0, None::<std::ops::Range<usize>>);
        for premise in premises {
            let skipped = height - premise.lines.len();
            for (line, part) in lines[skipped..].iter_mut().zip(premise.lines) {
                *line = std::mem::take(line).padded(offset).then(part);
            }
            above = Some(
                above.map_or(offset + premise.conclusion.start, |range| range.start)
                    ..offset + premise.conclusion.end,
            );
            offset += premise.width + GAP;
        }
        let (above, width) = (above.unwrap_or_default(), conclusion.width());
        let bar = above.len().max(width);
        let overhang = (bar - above.len()) / 2;
        let (shift, start) =
            (overhang.saturating_sub(above.start), above.start.saturating_sub(overhang));
        let mut lines: Vec<Line> =
            lines.into_iter().map(|line| Line::spaces(shift).then(line)).collect();
        let rule = |label| {
            Line::spaces(start).and(Role::Faint, "─".repeat(bar)).and(Role::Plain, " ").then(label)
        };
        lines.extend(label.map(|label| page.spelled(rule(label))));
        let start = start + (bar - width) / 2;
        lines.push(Line::spaces(start).then(conclusion));
        Self {
            width: lines.iter().map(Line::width).max().unwrap_or(0),
            lines,
            conclusion: start..start + width,
        }
    }

    pub fn write(self, page: &mut Page) {
        self.lines.into_iter().for_each(|line| page.push(Line::spaces(2).then(line)));
    }
}

#[derive(Clone, Copy)]
pub struct Artist<'a> {
    pub speller: Speller<'a>,
    pub figure: &'a Figure,
    /// What a numbered derivation is called.
    pub reference: fn(usize) -> String,
}

pub fn pi(number: usize) -> String {
    format!("Π{}", subscript(number))
}

impl Artist<'_> {
    pub fn draw(self, page: &mut Page, root: usize) {
        let nodes = &self.figure.nodes;
        let end = (root + 1..nodes.len())
            .find(|&index| nodes[index].parent.is_none())
            .unwrap_or(nodes.len());
        let is_small = end - root <= TREE_NODES && (self.figure.left_out == 0 || end < nodes.len());
        match is_small.then(|| self.block(page, root)).flatten() {
            Some(block) => block.write(page),
            None => self.outline(page, root..end),
        }
    }

    /// A term, and whether any of it had to be left out.
    fn term(self, term: Term, width: usize) -> (String, bool) {
        let abbreviation = |term| self.speller.abbreviation(term);
        self.speller.with(&|_| None, |plain| {
            let printer = plain.aliased(&abbreviation);
            match plain.within(term, SHORT_TERM).or_else(|| printer.within(term, width)) {
                Some(text) => (text, false),
                None => (printer.shortened(term, width), true),
            }
        })
    }

    fn sequent(self, node: &Node, spell: &mut impl FnMut(Term) -> String) -> Line {
        let mut line = Line::of(Role::Plain, if node.is_on_gamma { "Γ" } else { "…" });
        for &term in &node.adds {
            line = line.and(Role::Plain, ", ").and(Role::Term, spell(term));
        }
        line.and(Role::Plain, if node.over == Over::Witness { " ⊩ " } else { " ⊢ " })
            .and(Role::Term, spell(node.goal))
    }

    fn label(self, node: &Node) -> Line {
        let number =
            |number: Option<usize>| number.map_or(String::new(), |number| format!(" {number}"));
        match node.over {
            Over::Rule(name) => {
                let name = format!("{name}{}", number(node.cut_number.map(|cut| cut as usize)));
                let line = if node.is_changed {
                    Line::of(Role::Changed, name + "*")
                } else {
                    Line::of(Role::Rule, name)
                };
                line.and(Role::Warning, if node.is_misplaced { " (!)" } else { "" })
                    .and(Role::Bad, if node.is_wrong_turn { " ← wrong turn" } else { "" })
            }
            Over::Open(goal, Some(Verdict::Underivable)) => {
                Line::of(Role::Bad, format!("✗ dead goal{}", number(goal)))
            }
            Over::Open(goal, _) => Line::of(Role::Warning, format!("? open goal{}", number(goal))),
            Over::Reference(number) => Line::of(Role::Heading, (self.reference)(number)),
            Over::Witness => Line::default(),
        }
    }

    /// The tree over a node, if it fits. This recurses no deeper than [`TREE_NODES`].
    fn block(self, page: &Page, index: usize) -> Option<Block> {
        let (node, mut is_cut_short) = (&self.figure.nodes[index], false);
        let mut spell = |term| {
            let (text, is_shortened) = self.term(term, page.style.width);
            is_cut_short |= is_shortened;
            text
        };
        let sequent = page.spelled(self.sequent(node, &mut spell));
        let context = node
            .context
            .map(|context| Block::text(page.spelled(Line::of(Role::Term, spell(context)))));
        let mut premises = node
            .children
            .iter()
            .map(|&child| self.block(page, child))
            .collect::<Option<Vec<_>>>()?;
        premises.extend(context);
        let label = page.spelled(self.label(node));
        let block = match node.over {
            Over::Rule(_) => Block::infer(page, premises, Some(label), sequent),
            Over::Witness => Block::infer(page, premises, None, sequent),
            _ => Block::infer(page, vec![Block::text(label)], None, sequent),
        };
        (block.width + 2 <= page.style.width && !is_cut_short).then_some(block)
    }

    /// One line for each sequent, conclusion first. The main premise of a left rule is not indented.
    pub fn outline(self, page: &mut Page, range: std::ops::Range<usize>) {
        let nodes = &self.figure.nodes;
        // For each node, its depth, and for each shown level whether more is to come there.
        let mut margins: Vec<(usize, u16)> = Vec::with_capacity(range.len());
        for index in range.clone() {
            let node = &nodes[index];
            let (mut depth, mut bars) =
                node.parent.map_or((0, 0), |parent| margins[parent - range.start]);
            let parent = node.parent.map(|parent| &nodes[parent]);
            let is_last = parent.is_none_or(|parent| parent.children.last() == Some(&index));
            let is_main = parent.is_none_or(|parent| {
                parent.is_chain && is_last && !self.is_side_of_cut_off(parent, node)
            });
            let margin = |depth: usize, bars: u16| -> String {
                (0..depth.min(DEEPEST))
                    .map(|level| if bars >> level & 1 == 1 { "│  " } else { "   " })
                    .collect()
            };
            let mut first = margin(depth, bars);
            if !is_main {
                let is_last = is_last && !parent.is_some_and(|parent| parent.is_chain);
                first = margin(depth.min(DEEPEST - 1), bars)
                    + if is_last { "└─ " } else { "├─ " };
                if depth < DEEPEST {
                    bars |= u16::from(!is_last) << depth;
                }
                depth += 1;
            }
            margins.push((depth, bars));
            if depth > DEEPEST {
                first += &format!("({depth}) ");
            }
            let rest =
                margin(depth, bars) + if node.children.is_empty() { "    " } else { "│   " };
            self.outline_line(
                page,
                node,
                Line::of(Role::Faint, format!("  {first}")),
                Line::of(Role::Faint, format!("  {rest}")),
            );
        }
    }

    /// Whether `node` is a left premise that looks last only because the figure stops before the next.
    fn is_side_of_cut_off(self, parent: &Node, node: &Node) -> bool {
        self.figure.left_out > 0 && parent.children.len() == 1 && node.goal != parent.goal
    }

    fn outline_line(self, page: &mut Page, node: &Node, first: Line, rest: Line) {
        let room = page.room(rest.width() + 12);
        let (width, mut is_shortened) = (if page.style.is_full { 400 } else { room }, false);
        let mut spell = |term| {
            let (text, is_cut) = self.term(term, width);
            is_shortened |= is_cut;
            text
        };
        let sequent = self.sequent(node, &mut spell);
        let mut how = match node.over {
            Over::Rule(_) | Over::Reference(_) => {
                Line::of(Role::Faint, "by ").then(self.label(node))
            }
            _ => self.label(node),
        };
        if let Some(term) = node.term {
            how = how.and(Role::Faint, " on ").and(Role::Term, spell(term));
        }
        if let Some(context) = node.context {
            how = how
                .and(Role::Faint, if node.over == Over::Witness { "as " } else { " as " })
                .and(Role::Term, spell(context));
        }
        let whole = page
            .spelled(first.clone().then(sequent.clone()).and(Role::Plain, "   ").then(how.clone()));
        if whole.width() <= page.style.width {
            page.push(whole);
        } else {
            page.hang(first, rest.clone(), sequent);
            page.hang(rest.clone(), rest, how);
        }
        if is_shortened {
            page.abridged();
        }
    }
}

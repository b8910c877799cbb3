//! A figure as an indented list, for when its tree is too wide.

use std::ops::Range;

use super::Artist;
use crate::view::drawing::figure::{Node, Over};
use crate::view::drawing::names::WIDEST_CONTEXT;
use crate::view::screen::page::{Line, Page, Role};

/// The outline stops indenting at this depth.
const DEEPEST: usize = 8;
/// A term up to this width is wrapped, and a wider one is shortened.
const WRAPPED_TERM: usize = 120;
/// The widest term and context that `more` shows whole.
const FULL_TERM: usize = 400;
const FULL_CONTEXT: usize = 100_000;
/// The widths that are tried for the terms of a step that must keep to one line.
const TERSE_TERMS: [usize; 5] = [60, 40, 30, 22, 16];
const SHORTEST_TERM: usize = 10;

impl Artist<'_> {
    /// One line for each sequent, conclusion first. The main premise of a left rule is not indented.
    /// If it `is_terse`, terms are shortened so that no sequent takes a second line. It says whether `…`
    /// stands for part of a sequent.
    pub fn outline(self, page: &mut Page, range: Range<usize>, is_terse: bool) -> bool {
        let (nodes, mut is_elided) = (&self.figure.nodes, false);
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
                let bar = |level| if bars >> level & 1 == 1 { "│  " } else { "   " };
                (0..depth.min(DEEPEST)).map(bar).collect()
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
            let margins = [first, rest].map(|margin| Line::of(Role::Faint, format!("  {margin}")));
            is_elided |= self.write_step(page, node, margins, is_terse);
        }
        is_elided
    }

    /// Whether `node` is a left premise that looks last only because the figure stops before the next.
    fn is_side_of_cut_off(self, parent: &Node, node: &Node) -> bool {
        self.figure.left_out > 0 && parent.children.len() == 1 && node.goal != parent.goal
    }

    /// A step on one line. The rule's term is left out, as the next sequents show what it does.
    fn terse_line(self, page: &Page, node: &Node, first: &Line) -> Line {
        let line = |width| {
            let sequent = self.sequent(node, &mut |term| Some(self.names.shortened(term, width)));
            let line = first.clone().then(sequent.unwrap_or_default());
            page.spelled(line.and(Role::Faint, "   by ").then(self.label(node)))
        };
        let fitting =
            TERSE_TERMS.into_iter().map(line).find(|line| line.width() <= page.style.width);
        let line = fitting.unwrap_or_else(|| line(SHORTEST_TERM));
        let room = page.style.width.saturating_sub(line.width() + " as ".len());
        match node.context.filter(|_| room >= SHORTEST_TERM) {
            Some(context) => {
                line.and(Role::Faint, " as ").and(Role::Term, self.names.shortened(context, room))
            }
            None => line,
        }
    }

    fn write_step(self, page: &mut Page, node: &Node, margins: [Line; 2], is_terse: bool) -> bool {
        let [first, rest] = margins;
        let [term_width, context_width] = match page.style.is_full {
            true => [FULL_TERM, FULL_CONTEXT],
            false => [WRAPPED_TERM.max(page.style.width), WIDEST_CONTEXT],
        };
        let room = if page.style.is_full { FULL_TERM } else { page.room(rest.width() + 12) };
        let mut is_shortened = false;
        let mut spell = |term, width| {
            self.names.within(term, width).unwrap_or_else(|| {
                is_shortened = true;
                self.names.shortened(term, room)
            })
        };
        let elided =
            self.sequent(node, &mut |term| Some(spell(term, term_width))).unwrap_or_default();
        let by = if matches!(node.over, Over::Rule(_) | Over::Reference(_)) { "by " } else { "" };
        let mut how = Line::of(Role::Faint, by).then(self.label(node));
        if let Some(term) = node.term {
            how = how.and(Role::Faint, " on ").and(Role::Term, spell(term, term_width));
        }
        if let Some(context) = node.context {
            let link = if node.over == Over::Witness { "as " } else { " as " };
            how = how.and(Role::Faint, link).and(Role::Term, spell(context, context_width));
        }
        let end = Line::spaces(3).then(how.clone());
        let whole =
            |sequent: &Line| page.spelled(first.clone().then(sequent.clone()).then(end.clone()));
        let is_one_line = whole(&elided).width() <= page.style.width;
        if is_terse && !is_one_line {
            page.push(self.terse_line(page, node, &first));
            return !node.is_on_gamma();
        }
        let written_out = self.written_out(page, node).filter(|sequent| {
            let width =
                if is_one_line { whole(sequent).width() } else { first.width() + sequent.width() };
            width <= page.style.width
        });
        let is_elided = written_out.is_none() && !node.is_on_gamma();
        let sequent = written_out.unwrap_or(elided);
        if is_one_line {
            page.push(whole(&sequent));
        } else {
            page.hang(first, rest.clone(), sequent);
            page.hang(rest.clone(), rest, how);
        }
        if is_shortened {
            page.abridged();
        }
        is_elided
    }
}

//! A derivation as a LaTeX document. Long terms get names, and a large tree is split into parts.

mod notation;

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_width::UnicodeWidthStr;

use super::caption::{linear_system, summary};
use super::figure::{Drawing, Figure, Node, Over};
use crate::interrupt;
use crate::limits::Stop;
use crate::session::{Outcome, Picture, State, Verdict};
use crate::syntax::naming::Naming;
use crate::syntax::print::{Plain, Printer};
use crate::term::Term;
use notation::{BREAK, Font, Latex, letters};

/// Sizes in characters and in inferences.
const TERM_WIDTH: usize = 34;
const PAGE_WIDTH: usize = 105;
const PART_HEIGHT: usize = 16;
const MOST_PREMISES: usize = 6;

const PREAMBLE: &str = "\\documentclass{article}\n\\usepackage[a4paper,margin=18mm]{geometry}\n\
    \\usepackage{amsmath,amssymb,graphicx,ebproof}\n\\begin{document}\n";
const FRAGMENT_NOTE: &str = "% Needs \\usepackage{amsmath,amssymb,graphicx,ebproof}.\n";
/// The widths above are estimates, so a tree that is still too wide is scaled to the line.
const FIT: &str = "\\providecommand{\\eavesdropfit}[1]{\\par\\medskip\\noindent\\sbox0{#1}%\n  \
    \\ifdim\\wd0>\\linewidth\\resizebox{\\linewidth}{!}{\\usebox0}%\n  \
    \\else\\makebox[\\linewidth]{\\usebox0}\\fi\\par\\medskip}\n";

struct Writer<'a> {
    figure: &'a Figure,
    latex: &'a Latex,
    printer: Printer<'a>,
    /// The number of the part that starts at a node.
    parts: FxHashMap<usize, usize>,
    text: String,
}

pub fn write(state: &mut State, shown: &Outcome, is_fragment: bool) -> Result<String, Stop> {
    let store = &mut state.store;
    let (picture, figure, system) = match shown {
        Outcome::Linear(picture, _) => {
            let figure =
                Figure::of(store, picture, Drawing { is_linear: true, ..Drawing::default() })?;
            let name = if linear_system(state) == "ℒ" { "L" } else { "LD" };
            (picture, figure, format!("in the linear system $\\mathcal{{{name}}}$"))
        }
        Outcome::Natural(picture, natural) => (
            picture,
            Figure::natural(store, natural, usize::MAX)?,
            "in natural deduction, $\\mathcal{N}$".into(),
        ),
        Outcome::Tree(picture) => {
            (picture, Figure::of(store, picture, Drawing::default())?, summary(picture))
        }
        _ => unreachable!("the grammar has no other view for LaTeX"),
    };
    let store = &state.store;
    let roots: Vec<Term> = figure.terms().chain(picture.members.terms()).collect();
    let mut named =
        Naming { repeated_over: TERM_WIDTH, single_over: TERM_WIDTH }
            .parts(store, &roots, &|_| false);
    let numbers: FxHashMap<Term, usize> = named.iter().copied().zip(1..).collect();
    let alias = |term| numbers.get(&term).map(|number| format!("\\mathbf{{T}}_{{{number}}}"));
    let latex = &Latex::default();
    let printer = Printer { store, notation: latex, is_abbreviation: &|_| false, alias: &alias };
    let short_alias = |term| numbers.get(&term).map(|_| "T12".into());
    let measure = Printer { notation: &Plain, alias: &short_alias, ..printer };

    let mut writer = Writer {
        figure: &figure,
        latex,
        printer,
        parts: split(&figure, measure)?,
        text: String::new(),
    };
    writer.text += if is_fragment { FRAGMENT_NOTE } else { PREAMBLE };
    writer.text += FIT;
    writer.text += "\\begingroup\\raggedright\\setlength{\\parindent}{0pt}\n";
    writer.introduction(picture, &system);
    writer.trees()?;
    let members: FxHashSet<Term> = picture.members.terms().collect();
    named.retain(|term| !members.contains(term));
    if !named.is_empty() {
        writer.text += "\\medskip The abbreviations:\\par\n";
    }
    for term in named {
        interrupt::poll()?;
        writer.formula(&format!("{} = {}", printer.full(term), printer.definition(term)));
    }
    for (short, whole) in latex.words.shortened() {
        let [short, whole] = [short, whole].map(|text| letters(&text, Font::Sans));
        writer.formula(&format!("{short}\\text{{ is short for }}{BREAK}{whole}"));
    }
    Ok(writer.text + "\\endgroup\n" + if is_fragment { "" } else { "\\end{document}\n" })
}

/// Chooses where to split the figure, from the leaves down, and numbers the parts in reading order.
fn split(figure: &Figure, measure: Printer) -> Result<FxHashMap<usize, usize>, Stop> {
    let nodes = &figure.nodes;
    let width = |term| measure.full(term).width();
    let own: Vec<usize> = nodes
        .iter()
        .map(|node| 4 + node.adds.iter().map(|&t| 2 + width(t)).sum::<usize>() + width(node.goal))
        .collect();
    let (mut extents, mut starts) = (vec![(0, 0); nodes.len()], vec![false; nodes.len()]);
    for (index, node) in nodes.iter().enumerate().rev() {
        interrupt::poll()?;
        let above = |extents: &[(usize, usize)]| {
            node.children.iter().map(|&child| extents[child].0 + 3).sum::<usize>()
        };
        let mut children = node.children.clone();
        children.sort_by_key(|&child| std::cmp::Reverse(extents[child].0 - own[child]));
        for child in children {
            let is_leaf = nodes[child].children.is_empty() && nodes[child].context.is_none();
            let is_crowded = node.children.len() > MOST_PREMISES;
            if is_crowded
                || (!is_leaf && (above(&extents) > PAGE_WIDTH || extents[child].1 >= PART_HEIGHT))
            {
                (starts[child], extents[child]) = (true, (own[child], 1));
            }
        }
        let height = node.children.iter().map(|&child| extents[child].1).max().unwrap_or(0);
        let premises = if node.children.len() > MOST_PREMISES { 0 } else { above(&extents) };
        extents[index] =
            (premises.max(own[index]).max(node.context.map_or(0, width)) + 3, height + 1);
    }
    Ok((0..nodes.len()).filter(|&index| starts[index]).zip(1..).collect())
}

fn rule_name(name: &str) -> String {
    let (stem, index) = match name {
        "≈" => return "\\approx".into(),
        "pL" | "pR" | "eL" | "eR" => name.split_at(1),
        _ => name.split_once('_').unwrap_or((name, "")),
    };
    let font = if matches!(stem, "sign" | "blind") { "mathsf" } else { "mathit" };
    format!(
        "\\{font}{{{stem}}}{}",
        if index.is_empty() { String::new() } else { format!("_{{{index}}}") }
    )
}

impl Writer<'_> {
    /// A formula as a paragraph. TeX holds a paragraph in memory, so a very long one becomes several.
    fn formula(&mut self, formula: &str) {
        let (mut depth, mut length) = (0_isize, 0);
        self.text += "\\hangindent=3em\\quad $";
        for piece in formula.split_inclusive(BREAK) {
            self.text += piece;
            // Nor does it read a line of any length.
            if self.text.len() - self.text.rfind('\n').unwrap_or(0) > 200 {
                self.text.push('\n');
            }
            depth += piece.matches('{').count() as isize - piece.matches('}').count() as isize;
            length += piece.len();
            if length > 20_000 && depth == 0 {
                self.text += "$\\par\n\\hangindent=3em\\hspace*{3em}$";
                length = 0;
            }
        }
        self.text += "$\\par\n";
    }

    fn introduction(&mut self, picture: &Picture, about: &str) {
        let kind = if picture.open_goals > 0 { "Open proof" } else { "Proof" };
        let name = picture
            .name
            .as_ref()
            .map_or(String::new(), |name| format!(" ${}$", self.latex.word(name, Font::Sans)));
        let is_empty = picture.members.iter().next().is_none();
        let _ = writeln!(
            self.text,
            "\\textbf{{{kind}}}{name}: {about}. $\\Gamma$ is{}\\par\\smallskip",
            if is_empty { " empty." } else { "" }
        );
        for member in picture.members.iter() {
            let label = member.label.as_ref().map_or(String::new(), |label| {
                format!("\\ {}", self.latex.word(label, Font::Sans))
            });
            let name = (self.printer.alias)(member.term).map_or(String::new(), |name| name + " = ");
            let term = self.printer.definition(member.term);
            self.formula(&format!("({}){label}\\quad {name}{term}", member.number));
        }
        if self.figure.nodes.iter().any(|node| !node.is_on_gamma) {
            self.text +=
                "\\smallskip In a premise, $\\ldots$ is the left side of the conclusion.\\par\n";
        }
    }

    fn trees(&mut self) -> Result<(), Stop> {
        let lemmas: FxHashMap<usize, usize> =
            self.figure.roots.iter().filter_map(|&(number, root)| Some((root, number?))).collect();
        for (index, node) in self.figure.nodes.iter().enumerate() {
            let title = match (self.parts.get(&index), lemmas.get(&index)) {
                (Some(part), _) => format!("$\\Pi_{{{part}}}$ is"),
                (_, Some(lemma)) => format!("Lemma {lemma} is"),
                _ if node.parent.is_none() => {
                    if index == 0 { "" } else { "The derivation is" }.into()
                }
                _ => continue,
            };
            interrupt::poll()?;
            let _ = writeln!(
                self.text,
                "\\medskip\\vbox{{{title}\\eavesdropfit{{\\small\\begin{{prooftree}}"
            );
            self.tree(index, true);
            self.text += "\\end{prooftree}}}\n";
        }
        Ok(())
    }

    fn sequent(&self, node: &Node) -> String {
        let adds: String =
            node.adds.iter().map(|&term| format!(", {}", self.printer.full(term))).collect();
        let turnstile =
            if node.over == Over::Witness { "\\Vdash_{\\mathcal{R}}" } else { "\\vdash" };
        let left = if node.is_on_gamma { "\\Gamma" } else { "\\ldots" };
        format!("{left}{adds} {turnstile} {}", self.printer.full(node.goal)).replace(BREAK, " ")
    }

    /// This recurses no deeper than [`PART_HEIGHT`].
    fn tree(&mut self, index: usize, is_root: bool) {
        let node = &self.figure.nodes[index];
        let context = node.context.map(|context| self.printer.full(context).replace(BREAK, " "));
        let number = |goal: Option<usize>| goal.map_or(String::new(), |goal| format!(" {goal}"));
        let over = match (node.over, self.parts.get(&index).filter(|_| !is_root)) {
            (_, Some(part)) => format!("\\Pi_{{{part}}}"),
            (Over::Open(goal, Some(Verdict::Underivable)), _) => {
                format!("\\text{{\\bfseries dead goal{}}}", number(goal))
            }
            (Over::Open(goal, _), _) => format!("\\text{{\\itshape open goal{}}}", number(goal)),
            (Over::Reference(lemma), _) => format!("\\text{{Lemma {lemma}}}"),
            (Over::Witness, _) => context.unwrap_or_default(),
            (Over::Rule(name), _) => return self.inference(node, name, context),
        };
        let _ =
            writeln!(self.text, "  \\hypo{{{over}}}\\infer[no rule]1{{{}}}", self.sequent(node));
    }

    fn inference(&mut self, node: &Node, name: &str, mut text_premise: Option<String>) {
        let mut count = 0;
        match node.children[..] {
            [first, .., last] if node.children.len() > MOST_PREMISES => {
                text_premise = Some(format!(
                    "\\Pi_{{{}}} \\quad\\cdots\\quad \\Pi_{{{}}}",
                    self.parts[&first], self.parts[&last]
                ));
            }
            _ => count = node.children.iter().map(|&child| self.tree(child, false)).count(),
        }
        if let Some(text) = text_premise {
            let _ = writeln!(self.text, "  \\hypo{{{text}}}");
            count += 1;
        }
        let mark = if node.is_wrong_turn { " \\textbf{wrong turn}" } else { "" };
        let _ = writeln!(
            self.text,
            "  \\infer{count}[${}${mark}]{{{}}}",
            rule_name(name),
            self.sequent(node)
        );
    }
}

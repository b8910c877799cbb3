//! One tree of a figure, for `ebproof`.

use std::fmt::Write;

use super::Writer;
use super::notation::{BREAK, breakable};
use super::split::{CONTEXT_WIDTH, MOST_PREMISES};
use crate::kernel::{Symbol, Term};
use crate::session::Verdict;
use crate::view::drawing::figure::{Inference, Node, Over, spaced};

fn rule_name(rule: Inference) -> String {
    let (name, constructor) = (rule.name(), rule.constructor());
    let (stem, index) = match (rule, constructor) {
        (Inference::Equality, _) => return "\\approx".into(),
        (Inference::Sequent(_), Some(Symbol::PAIR | Symbol::ENC)) => name.split_at(1),
        _ => name.split_once('_').unwrap_or((name, "")),
    };
    let font =
        if matches!(constructor, Some(Symbol::SIGN | Symbol::BLIND)) { "mathsf" } else { "mathit" };
    let index = if index.is_empty() { String::new() } else { format!("_{{{index}}}") };
    format!("\\{font}{{{stem}}}{index}")
}

impl Writer<'_> {
    pub fn prooftree(&mut self, root: usize) {
        self.text += "\\begin{prooftree}\n";
        self.tree(root, true);
        self.text += "\\end{prooftree}";
    }

    fn sequent(&self, index: usize) -> String {
        let node = &self.figure.nodes[index];
        let (left, adds) = match self.layout.written_out.get(&index) {
            Some(adds) => ("\\Gamma", &adds[..]),
            None => (if node.is_on_gamma() { "\\Gamma" } else { "\\ldots" }, &node.adds[..]),
        };
        let adds: String =
            adds.iter().map(|&term| format!(", {}", self.printer.full(term))).collect();
        let turnstile =
            if node.over == Over::Witness { "\\Vdash_{\\mathcal{R}}" } else { "\\vdash" };
        format!("{left}{adds} {turnstile} {}", self.printer.full(node.goal)).replace(BREAK, "")
    }

    fn context(&self, context: Term) -> String {
        let (text, width) = (self.printer.full(context), (self.width)(context));
        if width <= CONTEXT_WIDTH {
            return text.replace(BREAK, "");
        }
        // A line breaks between holes rather than inside one.
        let mut depth = 0_isize;
        let piece = |piece: &str| {
            depth += piece.matches('[').count() as isize - piece.matches(']').count() as isize;
            piece.replace(BREAK, if depth > 0 { "\\penalty9000 " } else { "\\penalty0\n" })
        };
        let text: String = breakable(&text).split_inclusive(BREAK).map(piece).collect();
        // The lines come out about even, with some room to spare. A character is half an em.
        let ems = (width / width.div_ceil(CONTEXT_WIDTH) + 8).min(CONTEXT_WIDTH) / 2;
        format!("\\parbox[b]{{{ems}em}}{{\\centering\\binoppenalty=10000 ${text}$}}")
    }

    /// This recurses no deeper than a part is high.
    fn tree(&mut self, index: usize, is_root: bool) {
        let node = &self.figure.nodes[index];
        let over = match (node.over, self.layout.parts.get(&index).filter(|_| !is_root)) {
            (_, Some(part)) => format!("\\Pi_{{{part}}}"),
            (Over::Open(goal, Some(Verdict::Underivable)), _) => {
                format!("\\text{{\\bfseries dead goal{}}}", spaced(goal))
            }
            (Over::Open(goal, _), _) => format!("\\text{{\\itshape open goal{}}}", spaced(goal)),
            (Over::Reference(lemma), _) => format!("\\text{{Lemma {lemma}}}"),
            (Over::Witness, _) => {
                node.context.map(|context| self.context(context)).unwrap_or_default()
            }
            (Over::Rule(rule), _) => return self.inference(index, node, rule),
        };
        let sequent = self.sequent(index);
        let _ = writeln!(self.text, "  \\hypo{{{over}}}\\infer[no rule]1{{{sequent}}}");
    }

    fn inference(&mut self, index: usize, node: &Node, rule: Inference) {
        let (mut count, mut text_premise) = (0, node.context.map(|context| self.context(context)));
        match node.children[..] {
            [first, .., last] if node.children.len() > MOST_PREMISES => {
                let [first, last] = [first, last].map(|child| self.layout.parts[&child]);
                text_premise =
                    Some(format!("\\Pi_{{{first}}} \\quad\\cdots\\quad \\Pi_{{{last}}}"));
            }
            _ => count = node.children.iter().map(|&child| self.tree(child, false)).count(),
        }
        if let Some(text) = text_premise {
            let _ = writeln!(self.text, "  \\hypo{{{text}}}");
            count += 1;
        }
        let mark = if node.is_wrong_turn { " \\textbf{wrong turn}" } else { "" };
        let sequent = self.sequent(index);
        let _ = writeln!(self.text, "  \\infer{count}[${}${mark}]{{{sequent}}}", rule_name(rule));
    }
}

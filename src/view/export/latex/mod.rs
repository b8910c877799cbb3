//! A derivation as a LaTeX document, or as a bare tree. A large tree is split into parts.

pub mod notation;
mod split;
mod tree;

use std::cell::RefCell;
use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::{Result, Term};
use crate::language::print::Printer;
use crate::session::{Outcome, Picture, State};
use crate::view::drawing::caption::{combines_theories, summary};
use crate::view::drawing::figure::{Drawing, Figure};
use crate::view::drawing::names::{Glossary, Name, Names};
use crate::view::drawing::typeset::Typeset;
use notation::{BREAK, Font, Latex, breakable, letters};
use split::{Extent, Layout};

/// A tree in the document. Its line has room for about this many characters.
const PAGE: Extent = Extent { width: 115, height: 16 };
/// A fragment stays in one piece for longer. It is scaled down if it is wider than a usual line.
const FRAGMENT: Extent = Extent { width: 160, height: 30 };
const FRAGMENT_LINE: usize = 76;
const SHRINK: &str =
    "\\noindent\\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{%\n";

pub const PREAMBLE: &str = "\\documentclass{article}\n\\usepackage[a4paper,margin=18mm]{geometry}\n\
    \\usepackage{amsmath,amssymb,graphicx,ebproof}\n\\begin{document}\n";
pub const FRAGMENT_NOTE: &str = "% Needs \\usepackage{amsmath,amssymb,graphicx,ebproof}.\n";
/// The widths above are estimates, so a tree that is still too wide is scaled to the line.
const FIT: &str = "\\providecommand{\\eavesdropfit}[1]{\\par\\medskip\\noindent\\sbox0{#1}%\n  \
    \\ifdim\\wd0>\\linewidth\\resizebox{\\linewidth}{!}{\\usebox0}%\n  \
    \\else\\makebox[\\linewidth]{\\usebox0}\\fi\\par\\medskip}\n";

struct Writer<'a> {
    figure: &'a Figure,
    layout: Layout,
    glossary: &'a Glossary,
    latex: &'a Latex,
    printer: Printer<'a>,
    /// About how many characters a term takes.
    width: &'a dyn Fn(Term) -> usize,
    text: String,
}

pub fn write(state: &mut State, shown: &Outcome, is_fragment: bool) -> Result<String> {
    let linear = if combines_theories(state) { "LD" } else { "L" };
    let (store, is_linear) = (&mut state.store, matches!(shown, Outcome::Linear(..)));
    let drawing = Drawing { is_linear, ..Drawing::default() };
    let (picture, figure, system) = match shown {
        Outcome::Linear(picture, _) => {
            let system = format!("in the linear system $\\mathcal{{{linear}}}$");
            (picture, Figure::of(store, picture, drawing)?, system)
        }
        Outcome::Natural(picture, natural) => {
            let system = "in natural deduction, $\\mathcal{N}$".into();
            (picture, Figure::natural(store, natural, usize::MAX)?, system)
        }
        Outcome::Tree(picture) => (picture, Figure::of(store, picture, drawing)?, summary(picture)),
        _ => unreachable!("the grammar has no other view for LaTeX"),
    };
    let latex = &Latex::new(&state.store.signature);
    let (speller, typeset) = (state.speller(), Typeset::default());
    let listed = picture.members.iter().filter(|_| !is_fragment);
    let roots = figure.terms().chain(listed.clone().map(|member| member.term));
    let glossary = &Glossary::new(&Names::new(speller, &picture.members), roots, listed)?;
    let widths = RefCell::new(FxHashMap::default());
    let width = &|term| {
        *widths.borrow_mut().entry(term).or_insert_with(|| {
            let stand_in = |term| glossary.stand_in(term);
            speller.with(&stand_in, |plain| typeset.printer(plain).full(term)).chars().count()
        })
    };
    let (most, room) = if is_fragment { (FRAGMENT, FRAGMENT_LINE) } else { (PAGE, PAGE.width) };
    let layout = split::layout(&figure, width, most, room, &speller.store.budget)?;
    let alias = |term| glossary.name(term).map(|(_, name)| latex.given(&name));
    speller.with(&alias, |plain| {
        let (printer, text) = (Printer { notation: latex, ..plain }, String::new());
        let mut writer = Writer { figure: &figure, layout, glossary, latex, printer, width, text };
        if is_fragment { writer.fragment() } else { writer.document(picture, &system) }?;
        Ok(writer.text)
    })
}

/// A formula as a paragraph. TeX holds a paragraph in memory, so a very long one becomes several.
pub fn paragraph(text: &mut String, formula: &str) {
    let (mut depth, mut length) = (0_isize, 0);
    *text += "\\hangindent=3em\\quad $";
    for piece in breakable(formula).split_inclusive(BREAK) {
        *text += piece;
        // Nor does it read a line of any length.
        if text.len() - text.rfind('\n').unwrap_or(0) > 200 {
            text.push('\n');
        }
        depth += piece.matches('{').count() as isize - piece.matches('}').count() as isize;
        length += piece.len();
        if length > 20_000 && depth == 0 {
            *text += "$\\par\n\\hangindent=3em\\hspace*{3em}$";
            length = 0;
        }
    }
    *text += "$\\par\n";
}

/// Says what each shortened word stands for.
pub fn spell_out(text: &mut String, latex: &Latex) {
    for (short, whole) in latex.words.shortened() {
        let [short, whole] = [short, whole].map(|word| letters(&word, Font::Sans));
        paragraph(text, &format!("{short}\\text{{ is short for }}{BREAK}{whole}"));
    }
}

impl Writer<'_> {
    fn document(&mut self, picture: &Picture, about: &str) -> Result<()> {
        self.text = format!("{PREAMBLE}{FIT}\\raggedright\\setlength{{\\parindent}}{{0pt}}\n");
        self.introduction(picture, about)?;
        for (root, title) in self.trees() {
            self.printer.store.budget.poll()?;
            let _ = write!(self.text, "\\medskip\\vbox{{{title}\\eavesdropfit{{");
            self.prooftree(root);
            self.text += "}}\n";
        }
        let mut elided =
            self.figure.nodes.iter().enumerate().filter(|(_, node)| !node.is_on_gamma());
        if elided.any(|(index, _)| !self.layout.written_out.contains_key(&index)) {
            self.text += "In a premise, $\\ldots$ is the left side of the conclusion.\\par\n";
        }
        let members: FxHashSet<Term> = picture.members.terms().collect();
        self.definitions(&|term, _| !members.contains(&term))?;
        self.text += "\\end{document}\n";
        Ok(())
    }

    /// The tree alone. Only what it could not be read without comes after it.
    fn fragment(&mut self) -> Result<()> {
        self.text += FRAGMENT_NOTE;
        for (root, title) in self.trees() {
            self.printer.store.budget.poll()?;
            if !title.is_empty() {
                let _ =
                    writeln!(self.text, "\\par\\medskip\\noindent {title}\\par\\nobreak\\noindent");
            }
            let is_wide = self.layout.widths[root] > FRAGMENT_LINE;
            self.text += if is_wide { SHRINK } else { "" };
            self.prooftree(root);
            self.text += if is_wide { "}%\n" } else { "\n" };
        }
        self.definitions(&|_, name| matches!(name, Name::New(_)))
    }

    fn introduction(&mut self, picture: &Picture, about: &str) -> Result<()> {
        let kind = if picture.open_goals > 0 { "Open proof" } else { "Proof" };
        let name = (picture.name.as_ref())
            .map_or(String::new(), |name| format!(" ${}$", self.latex.word(name, Font::Sans)));
        let empty = if picture.members.iter().next().is_none() { " empty." } else { "" };
        self.text +=
            &format!("\\textbf{{{kind}}}{name}: {about}. $\\Gamma$ is{empty}\\par\\smallskip\n");
        for member in picture.members.iter() {
            self.printer.store.budget.poll()?;
            let label = member.label.as_ref().map(|label| self.latex.word(label, Font::Sans));
            let label = label.map_or(String::new(), |label| format!("\\ {label}"));
            let name = match self.glossary.name(member.term) {
                Some((_, name @ Name::Let(_))) => self.latex.given(&name) + " = ",
                _ => String::new(),
            };
            let term = self.printer.definition(member.term);
            paragraph(&mut self.text, &format!("{{@}}{}{label}\\quad {name}{term}", member.number));
        }
        Ok(())
    }

    /// The node at which each tree starts, and the words before it.
    fn trees(&self) -> Vec<(usize, String)> {
        let lemmas: FxHashMap<usize, usize> =
            self.figure.roots.iter().filter_map(|&(number, root)| Some((root, number?))).collect();
        let titled = self.figure.nodes.iter().enumerate().filter_map(|(index, node)| {
            let title = match (self.layout.parts.get(&index), lemmas.get(&index)) {
                (Some(part), _) => format!("$\\Pi_{{{part}}}$ is"),
                (_, Some(lemma)) => format!("Lemma {lemma} is"),
                _ if index == 0 => String::new(),
                _ => node.parent.is_none().then(|| "The derivation is".into())?,
            };
            Some((index, title))
        });
        titled.collect()
    }

    /// Defines the names that were used and are wanted, and spells out the shortened words.
    fn definitions(&mut self, is_wanted: &dyn Fn(Term, &Name) -> bool) -> Result<()> {
        let mut formulas = String::new();
        for (term, name) in self.glossary.in_use().filter(|(term, name)| is_wanted(*term, name)) {
            self.printer.store.budget.poll()?;
            let (name, value) = (self.latex.given(&name), self.printer.definition(term));
            paragraph(&mut formulas, &format!("{name} = {value}"));
        }
        spell_out(&mut formulas, self.latex);
        if !formulas.is_empty() {
            let _ = writeln!(self.text, "\\par\\medskip{{\\raggedright where\\par\n{formulas}}}");
        }
        Ok(())
    }
}

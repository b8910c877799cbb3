//! An outline as plain paragraphs. LaTeX's lists nest only a few deep.

use std::fmt::Write;

use super::{Document, MOST_INDENTS, marked_up};
use crate::kernel::Stop;
use crate::session::State;
use crate::view::drawing::chart::spelling::Spelling;
use crate::view::drawing::security::outline::Kind;
use crate::view::export::chart::latex::{definitions, phrase};
use crate::view::export::latex::notation::{Latex, prose};

pub const NOTE: &str = "% An outline of a proof. It needs \\usepackage{amsmath,amssymb}.\n";
const PREAMBLE: &str = "\\documentclass{article}\n\\usepackage[a4paper,margin=22mm]{geometry}\n\
    \\usepackage{amsmath,amssymb}\n\\begin{document}\n";
const START: &str = "\\begingroup\\frenchspacing\\raggedright\\setlength{\\parindent}{0pt}\\setlength{\\parskip}{2pt}\n\
    \\def\\outlineitem#1{\\par\\leftskip=#1em\\hangindent=1em\\noindent}\n";

pub fn latex(state: &State, document: &Document, is_fragment: bool) -> Result<String, Stop> {
    let (terms, latex) = (document.terms(), &Latex::new(&state.store.signature));
    let spelling = &Spelling::new(&terms, state.speller(), latex);
    let code = &|text: &str| format!("\\texttt{{{}}}", prose(text));
    let mut text = format!("{NOTE}{}{START}", if is_fragment { "" } else { PREAMBLE });
    if !is_fragment {
        text += "\\textbf{The model}\\par\n{\\setlength{\\parskip}{0pt}\n";
        for line in &document.code {
            let indent = if line.starts_with(' ') { 2 } else { 1 };
            let _ = writeln!(text, "\\outlineitem{{{indent}}}{}", code(line.trim_start()));
        }
        let _ = writeln!(text, "\\par}}\\smallskip {}", phrase(&document.start, spelling, latex));
    }
    for section in &document.sections {
        let title = marked_up(&section.title, [&prose, code]);
        let _ = writeln!(text, "\\par\\bigskip\\outlineitem{{0}}\\textbf{{{title}}}\\par\\nobreak");
        for (lead, item) in &section.items {
            state.store.budget.poll()?;
            let (depth, lead) = match item.kind {
                Kind::Closed => (item.depth + 1, "$\\checkmark$ ".into()),
                Kind::Supposed => (0, String::new()),
                Kind::Question => (item.depth + 1, String::new()),
                kind => {
                    let lead = format!("\\textbf{{{}}} ", lead.replace('.', ".\\allowbreak{}"));
                    (item.depth + usize::from(!matches!(kind, Kind::Case(Some(_)))), lead)
                }
            };
            let indent = depth - item.depth.saturating_sub(MOST_INDENTS);
            let body = phrase(&item.text, spelling, latex);
            let _ = writeln!(text, "\\outlineitem{{{indent}}}{lead}{body}");
        }
    }
    text += "\\par\\medskip\\leftskip=0pt\n";
    definitions(&mut text, spelling, latex)?;
    Ok(text + "\\endgroup\n" + if is_fragment { "" } else { "\\end{document}\n" })
}

//! An outline as one self-contained page, on which each case folds.

use std::fmt::Write;

use super::{Document, MOST_INDENTS, marked_up};
use crate::kernel::Stop;
use crate::session::State;
use crate::view::drawing::chart::phrase::{Phrase, Piece};
use crate::view::drawing::chart::spelling::Spelling;
use crate::view::drawing::security::outline::Kind;
use crate::view::drawing::typeset::Typeset;
use crate::view::export::chart::svg::escaped;

/// A longer proof starts with its cases folded, unless some are open.
const UNFOLDED_ITEMS: usize = 200;

pub fn html(state: &State, document: &Document) -> Result<String, Stop> {
    let (terms, typeset) = (document.terms(), Typeset::default());
    let spelling = Spelling::new(&terms, state.speller(), &typeset);
    let code = &|text: &str| format!("<code>{}</code>", escaped(text));
    let piece = |piece: &Piece| match piece {
        Piece::Words(words) => escaped(words),
        Piece::Word(word) | Piece::Label(word) => code(word),
        &Piece::Term(term) => code(&spelling.term(term)),
    };
    let phrase = |phrase: &Phrase| phrase.0.iter().map(piece).collect::<String>();
    let lines: Vec<_> = document.code.iter().map(|line| escaped(line)).collect();
    let mut body = format!(
        "<details open><summary><h2>The model</h2></summary>\n<pre>{}</pre>\n<p>{}</p></details>\n",
        lines.join("\n"),
        phrase(&document.start)
    );
    for section in &document.sections {
        let title = marked_up(&section.title, [&escaped, code]);
        let _ = writeln!(body, "<details open><summary><h2>{title}</h2></summary>");
        let is_unfolded = section.items.len() <= UNFOLDED_ITEMS
            || section.items.iter().any(|own| matches!(own.1.kind, Kind::Open(_)));
        let (mut depth, open) = (0, if is_unfolded { " open" } else { "" });
        for (lead, item) in &section.items {
            state.store.budget.poll()?;
            let is_case = matches!(item.kind, Kind::Case(Some(_)));
            body += &"</details>".repeat(depth + usize::from(is_case) - item.depth);
            depth = item.depth;
            let text = phrase(&item.text);
            let class = if depth > MOST_INDENTS { "case deep" } else { "case" };
            let _ = match item.kind {
                Kind::Case(Some(_)) => writeln!(
                    body,
                    "<details class=\"{class}\"{open}><summary><b>{lead}</b> {text}</summary>"
                ),
                Kind::Case(None) => writeln!(body, "<p><b>{lead}</b> {text}</p>"),
                Kind::Open(_) => writeln!(body, "<p class=\"open\">{lead}</p>"),
                Kind::Closed => writeln!(body, "<p class=\"closed\">{text}</p>"),
                Kind::Supposed | Kind::Question => writeln!(body, "<p>{text}</p>"),
            };
        }
        body += &"</details>".repeat(depth + 1);
    }
    for (name, value) in spelling.definitions() {
        state.store.budget.poll()?;
        let _ = writeln!(body, "<p>{}</p>", code(&format!("{name} = {value}")));
    }
    for (short, whole) in typeset.words.shortened() {
        let _ = writeln!(body, "<p>{} is short for {}</p>", code(&short), code(&whole));
    }
    Ok(format!(include_str!("page.html"), style = include_str!("page.css"), body = body))
}

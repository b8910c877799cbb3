//! Proofs of `secure` in words, after the model that they are about: as LaTeX, and as a page that folds.

mod html;
mod latex;

pub use html::html;
pub use latex::{NOTE, latex};

use super::script::security::{Sequence, gamma};
use crate::kernel::Stop;
use crate::kernel::model::Model;
use crate::language::declaration;
use crate::language::diagnostic::counted;
use crate::session::State;
use crate::view::drawing::chart::Chart;
use crate::view::drawing::chart::phrase::Phrase;
use crate::view::drawing::security::outline::{Item, Kind, outline};
use crate::view::screen::protocol::security::{result, subject};
use crate::view::screen::verified::{given_runs, numbered_roles};

/// Deeper cases are indented no further. Their numbers tell the depth.
const MOST_INDENTS: usize = 8;

pub struct Document {
    /// The declarations and the roles, as they are typed.
    code: Vec<String>,
    /// Who the agents are, and what the intruder starts with.
    start: Phrase,
    sections: Vec<Section>,
}

struct Section {
    /// Prose, with code in backticks.
    title: String,
    /// Each with the words that lead to its text, such as "Case 2.1:".
    items: Vec<(String, Item)>,
}

impl Document {
    pub fn of(state: &mut State, model: &Model, sequence: &Sequence) -> Result<Self, Stop> {
        let mut sections = Vec::new();
        for proof in sequence.proofs() {
            let mut title = match proof.open().len() {
                0 => format!("Proved: {}.", result(state.speller(), proof)),
                count => {
                    let subject = subject(state.speller(), proof);
                    format!("Not yet proved: {subject}, with {}.", counted(count, "open case"))
                }
            };
            title.extend(given_runs(state.speller(), proof).map(|runs| format!(" {runs}")));
            let mut numbers = Vec::new();
            let lead = |item: Item| match item.kind {
                Kind::Case(None) => ("So".into(), item),
                Kind::Case(Some(number)) => {
                    numbers.truncate(item.depth - 1);
                    numbers.push(number.to_string());
                    (format!("Case {}:", numbers.join(".")), item)
                }
                Kind::Open(number) => (format!("Open case {number}."), item),
                _ => (String::new(), item),
            };
            let items = outline(&mut state.store, proof)?.into_iter().map(lead).collect();
            sections.push(Section { title, items });
        }
        let sentence = |lead: &str, terms: &[_], none: &str| {
            let none = if terms.is_empty() { none } else { "" };
            Phrase::of(lead).terms(terms, " and ").words(none).words(".")
        };
        let known = " Beside their names, the intruder starts with ";
        let start = sentence("Honest: ", &model.agents().honest, "nobody")
            .then(sentence(" Dishonest: ", &model.agents().dishonest, "nobody"))
            .then(sentence(known, gamma(model), "nothing"));
        let code = [declaration::commands(&state.store), numbered_roles(state.speller(), model)];
        Ok(Self { code: code.concat(), start, sections })
    }

    /// All its terms as those of a chart, whose spelling names the long parts.
    fn terms(&self) -> Chart<'static> {
        let items = self.sections.iter().flat_map(|section| &section.items);
        let sentences = items.map(|item| &item.1.text).chain([&self.start]).cloned().collect();
        Chart { lanes: Vec::new(), rows: Vec::new(), sentences, labels: Default::default() }
    }
}

/// Prose in some markup, given those of its words and of its code.
fn marked_up(prose: &str, markups: [&dyn Fn(&str) -> String; 2]) -> String {
    prose.split('`').zip(markups.into_iter().cycle()).map(|(text, markup)| markup(text)).collect()
}

//! The attack as a Graphviz graph, from the messages of Γ down to the goal.

use std::cell::RefCell;
use std::fmt::Write;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::natural::{self, Natural};
use crate::kernel::{Count, Stop, Store, Symbol, Term};
use crate::language::diagnostic::clip;
use crate::language::print::spelling;
use crate::session::{Picture, Speller, State};
use crate::view::drawing::names::wrapped;

/// A term takes lines of this width, and is shortened if it would take more than a few.
const LABEL_WIDTH: usize = 48;
const TERM_BYTES: usize = 4 * LABEL_WIDTH;
/// The `let` names that are explained under the graph.
const MOST_DEFINITIONS: usize = 12;
/// Later uses of a term start from a small copy of it. Many long edges are unreadable, and take
/// Graphviz minutes to lay out.
const MOST_EDGES: usize = 4;

/// The styles of nodes.
const MEMBER: &str = ", style=filled, fillcolor=\"#dbeafe\"";
const OPEN: &str = ", style=\"rounded,dashed\"";
const GOAL: &str = ", peripheries=2, fillcolor=\"#dcfce7\"";

/// Graphviz refuses a long string, whatever its width on the page.
const LINE_CHARACTERS: usize = 200;

/// A string in which nothing is special to Graphviz, which also reads entities.
fn quoted(lines: &[String]) -> String {
    let escape = |line: &String| {
        clip(line, LINE_CHARACTERS).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
    };
    format!("\"{}\"", lines.iter().map(escape).collect::<Vec<_>>().join("\\n"))
}

/// What is done to each premise of a step on its way in, if anything.
fn edge_labels(store: &Store, step: Term) -> Vec<String> {
    let head = store.head(step);
    if !store.is_sum(step) {
        let second = match head {
            Symbol::DEC | Symbol::ENC | Symbol::SIGN | Symbol::READ_SIGNED => "key",
            Symbol::BLIND | Symbol::UNBLIND | Symbol::UNBLIND_SIGNED => "factor",
            _ => "",
        };
        let label = |index| if index == 1 { second } else { "" }.into();
        return (0..store.args(step).len()).map(label).collect();
    }
    let homomorphism = store.signature.algebra(head).homomorphism.as_deref();
    let homomorphism = clip(homomorphism.unwrap_or_default(), 20);
    let label = |degree: u32, count: Count| {
        let image = match degree {
            0 => String::new(),
            1 => homomorphism.clone(),
            _ => format!("{homomorphism}^{degree}"),
        };
        if count.is_one() { image } else { format!("{image} × {}", clip(&count.to_string(), 20)) }
    };
    store.summands(head, step).map(|part| label(part.degree, part.count)).collect()
}

/// Spells the terms of a graph, and keeps the `let` names that it has used.
struct Labels<'a> {
    speller: Speller<'a>,
    used: RefCell<IndexMap<Term, String>>,
}

impl Labels<'_> {
    /// A term's parts, with the user's names for them.
    fn parts(&self, term: Term) -> String {
        let met = RefCell::new(Vec::new());
        let alias = |part| {
            let name = self.speller.abbreviation(part).filter(|_| part != term)?;
            met.borrow_mut().push((part, name.clone()));
            Some(name)
        };
        let text = self.speller.with(&alias, |printer| {
            let whole = printer.definition_within(term, TERM_BYTES);
            whole.unwrap_or_else(|| printer.shortened(term, LABEL_WIDTH))
        });
        // The printer may have met a name in a part that it then left out.
        let shown = met.take().into_iter().filter(|(_, name)| text.contains(name));
        self.used.borrow_mut().extend(shown);
        text
    }

    /// A term after its own name, if it has one.
    fn lines(&self, term: Term, width: usize) -> Vec<String> {
        let name = self.speller.abbreviation(term).map(|name| clip(&name, LABEL_WIDTH) + " = ");
        wrapped(&(name.unwrap_or_default() + &self.parts(term)), width)
    }

    /// The definitions of the names that were used, and that no node has.
    fn legend(&self, has_node: &dyn Fn(Term) -> bool) -> Vec<String> {
        let used = (0..).map_while(|at| self.used.borrow().get_index(at).map(|(&term, _)| term));
        let missing = used.filter(|&term| !has_node(term)).take(MOST_DEFINITIONS);
        missing.flat_map(|term| self.lines(term, 2 * LABEL_WIDTH)).collect()
    }
}

pub fn write(state: &State, picture: &Picture, natural: &Natural) -> Result<String, Stop> {
    let store = &state.store;
    let members: FxHashMap<_, _> = picture.members.iter().map(|own| (own.term, own)).collect();
    let mut graph = String::from(
        "digraph attack {\n  node [shape=box, style=\"rounded,filled\", fillcolor=white, fontname=\"Helvetica\"];\n  \
         edge [fontname=\"Helvetica\", fontsize=11];\n",
    );
    let numbers: FxHashMap<Term, usize> = natural.steps().zip(1..).collect();
    let labels = Labels { speller: state.speller(), used: RefCell::default() };
    let mut uses: FxHashMap<Term, usize> = FxHashMap::default();
    for step in natural.steps() {
        store.budget.poll()?;
        let conclusion = natural.conclusion(step);
        let (mut caption, mut style) = match store.head(step) {
            Symbol::HOLE => (members[&conclusion].reference(), MEMBER),
            Symbol::OPEN => ("open goal".into(), OPEN),
            head => (format!("by {}", spelling(store, head)), ""),
        };
        if step == natural.recipe() && store.head(step) != Symbol::OPEN {
            (caption, style) = (format!("the goal, {caption}"), GOAL);
        }
        let lines = [vec![clip(&caption, LABEL_WIDTH)], labels.lines(conclusion, LABEL_WIDTH)];
        let _ =
            writeln!(graph, "  n{} [label={}{style}];", numbers[&step], quoted(&lines.concat()));
        let edges = natural::premises(store, step).iter().zip(edge_labels(store, step));
        for (premise, mut label) in edges {
            if !label.is_empty() {
                label = format!(" [label={}]", quoted(&[format!(" {}", label.trim())]));
            }
            let mut source = format!("n{}", numbers[premise]);
            let used = uses.entry(*premise).or_default();
            *used += 1;
            if *used > MOST_EDGES {
                source += &format!("_{used}");
                let lines = labels.lines(natural.conclusion(*premise), LABEL_WIDTH);
                let copy = quoted(&[lines, vec!["as above".into()]].concat());
                let _ = writeln!(graph, "  {source} [label={copy}, shape=plaintext, fontsize=11];");
            }
            let _ = writeln!(graph, "  {source} -> n{}{label};", numbers[&step]);
        }
    }
    let drawn: FxHashSet<Term> = natural.steps().map(|step| natural.conclusion(step)).collect();
    let legend = labels.legend(&|term| drawn.contains(&term));
    if !legend.is_empty() {
        let label = quoted(&[vec![" ".into()], legend].concat());
        let _ = writeln!(graph, "  fontname=\"Helvetica\";\n  label={label};");
    }
    Ok(graph + "}\n")
}

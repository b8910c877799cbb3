//! One self-contained page: the derivation as a tree, and a player for its way to normal form.
//!
//! The page gets data, never markup, and its script puts that data into text nodes.

pub mod slides;

use serde::Serialize;

use crate::kernel::Stop;
use crate::language::diagnostic::clip;
use crate::session::{Error, Members, Session, Speller};
use crate::view::drawing::caption::title;
use crate::view::drawing::figure::subscript;
use crate::view::drawing::names::{Glossary, Name, Names};
use crate::view::drawing::typeset::Typeset;
use slides::{Deck, Slide};

/// The steps of all the stages in the player. Past this, it jumps to the end.
const FILM_STEPS: u64 = 400_000;
const TITLE_WIDTH: usize = 80;
/// In a term, this stands on both sides of a name's position. No term can contain it.
const NAME: char = '\u{1}';
pub const STYLE: &str = include_str!("page.css");
/// Draws a derivation. A page adds its own `draw` and `choose`.
pub const TREE_SCRIPT: &str =
    concat!(include_str!("tree.js"), include_str!("layout.js"), include_str!("folding.js"));

#[derive(Serialize)]
pub struct Data {
    title: String,
    /// Each member's reference and term.
    gamma: Vec<(String, usize)>,
    terms: Vec<String>,
    /// Each name with its value.
    names: Vec<(String, String)>,
    /// Each shortened word with its full spelling.
    words: Vec<(String, String)>,
    slides: Vec<Slide>,
}

pub fn write(session: &mut Session) -> Result<String, Error> {
    let picture = session.picture()?;
    let film = session.film(&picture, FILM_STEPS)?;
    let deck = Deck::of(&mut session.state.store, &picture, film)?;
    let title = clip(&title(&picture), TITLE_WIDTH);
    Ok(format!(
        include_str!("page.html"),
        style = STYLE,
        data = embedded(&Data::new(session.state.speller(), &picture.members, title, deck)?),
        script = [TREE_SCRIPT, include_str!("player.js")].concat()
    ))
}

/// JSON for a page. With no `<` in it, it cannot end its own element.
pub fn embedded(data: &impl Serialize) -> String {
    let json = serde_json::to_string(data).expect("the data has only strings, numbers and lists");
    json.replace('<', "\\u003c")
}

impl Data {
    pub fn new(
        speller: Speller,
        members: &Members,
        title: String,
        deck: Deck,
    ) -> Result<Self, Stop> {
        let (slides, terms, typeset) = (deck.slides, deck.terms.into_inner(), Typeset::default());
        let names = Names::new(speller, members);
        let glossary = Glossary::new(&names, terms.iter().copied(), members.iter())?;
        let alias =
            |term| glossary.name(term).map(|(position, _)| format!("{NAME}{position}{NAME}"));
        let member = |reference: &str| format!("@{}", typeset.words.short(reference));
        let spelled = |name| match name {
            Name::Let(name) => typeset.words.short(&name).into_owned(),
            Name::Member(reference) => member(&reference),
            Name::New(number) => format!("T{}", subscript(number)),
        };
        Ok(speller.with(&alias, |plain| {
            let printer = typeset.printer(plain);
            let gamma = members.iter().map(|m| member(&m.reference()[1..])).zip(0..).collect();
            let terms = terms.iter().map(|&term| printer.full(term)).collect();
            let names =
                glossary.in_use().map(|(term, name)| (spelled(name), printer.definition(term)));
            Self {
                title,
                gamma,
                terms,
                names: names.collect(),
                words: typeset.words.shortened(),
                slides,
            }
        }))
    }
}

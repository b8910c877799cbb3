//! A message chart: a lane for each run, the intruder between them, and what passes in order.
//! The terminal, SVG, LaTeX and the web page all draw this one model.

mod cast;
pub mod phrase;
pub mod sentence;
pub mod spelling;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::role::Property;
use crate::kernel::trace::{Event, Offer};
use crate::kernel::{Store, Symbol, Term};
use crate::protocol::story::{Broken, Proved, Story};
use cast::Cast;
use phrase::Phrase;

pub struct Chart<'a> {
    /// One for each run. The first half are to the left of the intruder.
    pub lanes: Vec<Lane>,
    pub rows: Vec<Row<'a>>,
    /// What went wrong, for each broken claim.
    pub sentences: Vec<Phrase>,
    /// The labels by which recipes name the messages that were sent.
    pub labels: FxHashMap<Term, String>,
}

pub struct Lane {
    /// "run 1: Init(a, i)"
    pub title: Phrase,
    /// "a, talking to i (dishonest)"
    pub belief: Phrase,
}

pub struct Row<'a> {
    pub run: usize,
    pub kind: Kind,
    pub text: Phrase,
    /// How the intruder did it.
    pub notes: Vec<Phrase>,
    pub proof: Option<&'a Proved>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Sent,
    /// Delivered as it was sent. It `is_at_once` if that was in the row before.
    Forwarded {
        is_at_once: bool,
    },
    Forged,
    /// The `running` record that a broken `commit` is compared with.
    Recorded,
    /// What the intruder is given at the end, for a secret that is claimed despite it.
    Revealed,
    Broken,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

impl Kind {
    pub fn is_delivery(self) -> bool {
        matches!(self, Self::Forwarded { .. } | Self::Forged)
    }

    pub fn is_message(self) -> bool {
        self == Self::Sent || self.is_delivery()
    }
}

impl<'a> Chart<'a> {
    pub fn of(store: &Store, story: &'a Story) -> Self {
        let cast = Cast { store, story };
        let mut chart = Self {
            lanes: (0..story.trace.runs().len()).map(|run| cast.lane(run)).collect(),
            rows: Vec::new(),
            sentences: Vec::new(),
            labels: (*story.labels).clone(),
        };
        let mut compared = FxHashSet::default();
        for broken in &story.broken {
            let (sentence, records) = sentence::explain(&cast, broken);
            let lead = (story.broken.len() > 1).then(|| format!("Claim {}: ", broken.claim.number));
            chart.sentences.push(Phrase::of(&lead.unwrap_or_default()).then(sentence));
            compared.extend(records);
        }
        chart.add_events(store, story, &compared);
        story.broken.iter().for_each(|broken| chart.add_ending(store, story, broken));
        // An agent's name says more than the label of a message that was just that name.
        story.trace.agents().all().for_each(|agent| drop(chart.labels.remove(&agent)));
        chart
    }

    /// How many lanes are to the left of the intruder.
    pub fn left_lanes(&self) -> usize {
        self.lanes.len().div_ceil(2)
    }

    pub fn side(&self, run: usize) -> Side {
        if run < self.left_lanes() { Side::Left } else { Side::Right }
    }

    /// Whether this row's message goes straight on through the intruder, level with the row before.
    pub fn goes_through(&self, row: usize) -> bool {
        self.rows.get(row).is_some_and(|own| {
            own.kind == Kind::Forwarded { is_at_once: true }
                && self.side(own.run) != self.side(self.rows[row - 1].run)
        })
    }

    fn add_events(&mut self, store: &Store, story: &'a Story, compared: &FxHashSet<usize>) {
        // For each message that was sent, whether it has been delivered since.
        let mut is_spent: FxHashMap<Term, bool> = FxHashMap::default();
        let mut just_sent = None;
        for (position, &(run, ref event)) in story.trace.events().iter().enumerate() {
            let row = |kind, text| Row { run, kind, text, notes: Vec::new(), proof: None };
            let row = match *event {
                Event::Sent(message) => {
                    is_spent.insert(message, false);
                    let label = self.labels.get(&message);
                    let lead = label.map(|label| Phrase::default().label(label).words(" "));
                    row(Kind::Sent, lead.unwrap_or_default().term(message))
                }
                Event::Delivered(ref offer, _) => {
                    let (message, proof) = (offer.message(), &story.deliveries[&position]);
                    let mut row = match is_spent.get_mut(&message) {
                        Some(is_spent) => {
                            let is_replay = std::mem::replace(is_spent, true);
                            let name = match self.labels.get(&message) {
                                Some(label) => Phrase::default().label(label),
                                None => Phrase::default().term(message),
                            };
                            let verb = if is_replay { " replayed" } else { " forwarded" };
                            let is_at_once = just_sent == Some(message);
                            row(Kind::Forwarded { is_at_once }, name.words(verb))
                        }
                        None => Row {
                            notes: vec![self.making(store, story, "forged", proof)],
                            ..row(Kind::Forged, Phrase::default().term(message))
                        },
                    };
                    row.notes.extend(flaws(story, offer));
                    Row { proof: Some(proof), ..row }
                }
                Event::Running(term) if compared.contains(&position) => {
                    row(Kind::Recorded, Phrase::of("running ").term(term))
                }
                _ => continue,
            };
            just_sent = if let Event::Sent(message) = *event { Some(message) } else { None };
            self.rows.push(row);
        }
    }

    fn add_ending(&mut self, store: &Store, story: &Story, broken: &'a Broken) {
        let &(run, Event::Claimed(_, ref property)) = &story.trace.events()[broken.event] else {
            return;
        };
        let (term, despite) = (property.term(), property.despite());
        if !despite.is_empty() {
            let text = Phrase::of("revealed at the end: ").terms(despite, ", ");
            self.rows.push(Row { run, kind: Kind::Revealed, text, notes: Vec::new(), proof: None });
        }
        let word = match property {
            Property::Secret { .. } => "secret",
            Property::Commit { is_once: false, .. } => "commit",
            Property::Commit { is_once: true, .. } => "commit once",
        };
        let text = Phrase::of(&format!("claim {} fails: {word} ", broken.claim.number)).term(term);
        let proof = broken.leak.as_ref();
        let notes = proof.iter().map(|leak| self.making(store, story, "derived", leak)).collect();
        self.rows.push(Row { run, kind: Kind::Broken, text, notes, proof });
    }

    /// "forged as RECIPE". A recipe that would only repeat the term is put in words.
    fn making(&self, store: &Store, story: &Story, verb: &str, proof: &Proved) -> Phrase {
        let parts: FxHashSet<Term> =
            store.subterms([proof.theorem.goal()], |_| true).into_iter().collect();
        let heads: FxHashSet<Symbol> = parts.iter().map(|&part| store.head(part)).collect();
        let only_builds = |step: Term| match store.hole_content(step) {
            Some(known) => {
                let is_agent = story.trace.agents().all().any(|agent| agent == known);
                parts.contains(&known) && (is_agent || !self.labels.contains_key(&known))
            }
            None => heads.contains(&store.head(step)),
        };
        let steps = store.subterms([proof.recipe], |term| store.head(term) != Symbol::HOLE);
        match steps.into_iter().all(only_builds) {
            true => Phrase::of(&format!("{verb} from known terms")),
            false => Phrase::of(&format!("{verb} as ")).term(proof.recipe),
        }
    }
}

/// The members of Γ that a recipe uses.
pub fn ingredients(store: &Store, recipe: Term) -> Vec<Term> {
    let parts = store.subterms([recipe], |term| store.head(term) != Symbol::HOLE);
    parts.into_iter().filter_map(|part| store.hole_content(part)).collect()
}

fn flaws<'a>(story: &'a Story, offer: &'a Offer) -> impl Iterator<Item = Phrase> + 'a {
    let role = &story.trace.runs()[offer.run()].role;
    let flawed = offer.values().iter().filter(|value| offer.flaws().contains(&value.0));
    flawed.map(|&(variable, value)| {
        let taken = Phrase::of("type flaw: ").term(value).words(" taken for the ");
        taken.word(role.sort_of(variable).unwrap_or_default()).words(" ").term(variable)
    })
}

//! A case as a story about runs and messages, and as a chart.

use super::{is_honest, shown};
use crate::kernel::role::Property;
use crate::kernel::security::{Case, Proof, Sort, Target, Thesis};
use crate::kernel::{Stop, Store, Term};
use crate::protocol::proving::stages_in_order;
use crate::view::drawing::chart::phrase::Phrase;
use crate::view::drawing::chart::{Chart, Kind, Lane, Row};

pub struct Story {
    /// Who plays each run.
    pub cast: Vec<Lane>,
    pub honest: Vec<Term>,
    /// What happens, in an order that the case allows.
    pub events: Vec<Event>,
    /// What is supposed beside that.
    pub notes: Vec<Phrase>,
    /// The terms whose sources are still to be found.
    pub goals: Vec<Term>,
}

pub struct Event {
    pub run: usize,
    pub kind: Kind,
    pub term: Term,
    /// "receives", "sends", and so on.
    pub verb: &'static str,
}

impl Story {
    pub fn of(store: &mut Store, proof: &Proof, case: &Case) -> Result<Self, Stop> {
        let (mut cast, mut events, mut notes) = (Vec::new(), Vec::new(), Vec::new());
        for (position, run) in case.runs.iter().enumerate() {
            let own = &run.instance;
            let agents: Vec<_> = own
                .role
                .parameters
                .iter()
                .map(|&agent| case.values.resolve(own.image(agent)))
                .collect();
            let title = Phrase::of(&format!("run {}: ", position + 1))
                .word(&own.role.name)
                .words("(")
                .terms(&agents, ", ")
                .words(")");
            let belief =
                if run.points.len() == own.stages.len() { "ends" } else { "may stop here" };
            cast.push(Lane { title, belief: Phrase::of(belief) });
        }
        let claim = if let Thesis::Claim(number) = *proof.thesis() {
            case.setting.claim(number)
        } else {
            None
        };
        let is_commit = claim.is_some_and(|own| match own.claim.property {
            Property::Secret { .. } => false,
            Property::Commit { .. } => true,
        });
        for (run, stage) in stages_in_order(case) {
            let (instance, is_claimant) = (&case.runs[run].instance, run < proof.claimants());
            let (own, claim) = (
                &instance.stages[stage],
                claim.filter(|own| is_claimant && own.place.stage == stage),
            );
            let is_cut = |action| run == 0 && claim.is_some_and(|own| own.place.action < action);
            let received = own.message.iter().map(|&term| (Kind::Forged, "receives", term));
            let records = own
                .records
                .iter()
                .filter(|own| is_commit && !is_cut(own.0))
                .map(|own| (Kind::Recorded, "records", own.1));
            let sent = own.sent.iter().map(|&term| (Kind::Sent, "sends", term));
            let claimed = claim.map(|own| match own.claim.property {
                Property::Secret { term, .. } => {
                    (Kind::Broken, "claims as secret", instance.image(term))
                }
                Property::Commit { term, .. } => (Kind::Broken, "commits to", instance.image(term)),
            });
            for (kind, verb, term) in received.chain(records).chain(sent).chain(claimed) {
                let term = case.current(store, term)?;
                events.push(Event { run, kind, verb, term: shown(store, case, term)? });
            }
        }
        if !case.leaks.is_empty() {
            notes.push(
                Phrase::of("At the end the intruder is given ")
                    .terms(&case.leaks, " and ")
                    .words("."),
            );
        }
        let wanted: Vec<_> =
            case.needs.iter().filter(|need| need.1 == Case::END).map(|need| need.0).collect();
        notes.push(match proof.claimants() {
            _ if !is_commit => {
                Phrase::of("Yet the intruder has ").terms(&wanted, " and ").words(".")
            }
            1 => Phrase::of("Yet no run has recorded the committed term."),
            count => {
                Phrase::of(&format!("Yet those {count} commits have fewer than {count} records."))
            }
        });
        if case.runs.is_empty() {
            notes = vec![Phrase::of("The intruder has ").terms(&wanted, " and ").words(".")];
        }
        for call in &case.calls {
            let term = shown(store, case, call.term)?;
            notes.push(match shown(store, case, call.result)? {
                _ if call.is_normal => Phrase::of("No rule applies to ").term(term).words("."),
                result if result == term => {
                    Phrase::of("A rule may yet rewrite ").term(term).words(".")
                }
                result => Phrase::default().term(term).words(" comes to ").term(result).words("."),
            });
        }
        let sums: Vec<_> =
            case.facts.iter().map(|fact| fact.term).filter(|&term| store.is_sum(term)).collect();
        if !sums.is_empty() {
            notes.push(Phrase::of("From messages it has ").terms(&sums, " and ").words("."));
        }
        for chain in &case.chains {
            let lead = match chain.target {
                Target::Term(goal) => Phrase::default().term(goal),
                Target::Counted(..) => Phrase::of("A sum"),
            };
            let at = shown(store, case, chain.at)?;
            notes.push(lead.words(" comes out of ").term(at).words(", whatever its value is."));
        }
        for span in case.spans.iter().filter(|span| span.is_first) {
            notes.push(
                Phrase::default()
                    .term(span.term)
                    .words(" was left over when some terms were added up."),
            );
        }
        for &[left, right] in &case.unsolved {
            let [left, right] = [case.current(store, left)?, case.current(store, right)?];
            notes.push(Phrase::default().term(left).words(" is equal to ").term(right).words("."));
        }
        let is_open =
            |own: &&(Term, Sort)| store.is_variable(own.0) && case.values.resolve(own.0) == own.0;
        let honest = case
            .sorts
            .iter()
            .filter(is_open)
            .map(|own| own.0)
            .filter(|&own| is_honest(store, case, own))
            .collect();
        let is_plain = |goal: Term| {
            store.is_variable(goal)
                || store.args(goal).is_empty()
                    && (store.signature.can_build(store.head(goal))
                        || case.setting.model().knowledge().contains(&goal))
        };
        let left_over = case.spans.iter().filter(|span| span.is_first).map(|span| span.term);
        let goals: Vec<_> = case.goals().filter(|&goal| !is_plain(goal)).chain(left_over).collect();
        let goals =
            goals.into_iter().map(|goal| shown(store, case, goal)).collect::<Result<_, _>>()?;
        Ok(Self { cast, honest, events, notes, goals })
    }

    /// "A.1 and B.1 are honest.", and the notes.
    pub fn sentences(&self) -> Vec<Phrase> {
        let verb = if self.honest.len() == 1 { " is honest." } else { " are honest." };
        let honest = (!self.honest.is_empty())
            .then(|| Phrase::default().terms(&self.honest, " and ").words(verb));
        honest.into_iter().chain(self.notes.iter().cloned()).collect()
    }

    pub fn chart(self) -> Chart<'static> {
        let row = |event: &Event| {
            let lead = if event.kind.is_message() {
                Phrase::default()
            } else {
                Phrase::of(&format!("{} ", event.verb))
            };
            Row {
                run: event.run,
                kind: event.kind,
                text: lead.term(event.term),
                notes: Vec::new(),
                proof: None,
            }
        };
        let (rows, sentences) = (self.events.iter().map(row).collect(), self.sentences());
        Chart { lanes: self.cast, rows, sentences, labels: Default::default() }
    }
}

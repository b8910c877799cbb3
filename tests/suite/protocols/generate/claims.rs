//! The claims at the end of each role, and the records that they rest on.

use super::Writer;
use crate::protocols::ground::model::{Line, Verb};
use crate::protocols::ground::term::name;
use crate::protocols::ground::theory::{Values, value_of};

impl Writer<'_> {
    pub(super) fn add_claims(&mut self) {
        let last = self.turn;
        for turn in 0..self.players.len() {
            self.turn = turn;
            let mut terms: Vec<_> = (0..6).map(|at| self.term(at % 2, false)).collect();
            terms.retain(|term| !self.player().role.parameters.contains(term));
            let leaked = terms.iter().filter(|term| self.knowledge.derives(&self.value(term)));
            let leaked = leaked.min_by_key(|term| {
                (self.earlier.derives(&self.value(term)), term.variables().count() == 0)
            });
            let secret = if self.recipe.is_planted { leaked } else { terms.first() };
            let mut terms = vec![secret.cloned().unwrap_or(name("'c'"))];
            if self.chance(15) {
                terms.push(if self.chance(70) {
                    self.long_term_key()
                } else {
                    self.term(1, false)
                });
            }
            self.player().role.lines.push(Line { verb: Verb::Secret, terms });
        }
        let count = self.players.len();
        for turn in [last, (last + 1) % count] {
            let partner = (turn + self.rng.usize(1..count)) % count;
            if self.chance(70) {
                self.add_agreement(turn, partner);
            }
        }
    }

    /// On some of the values that both hold.
    fn add_agreement(&mut self, claimant: usize, partner: usize) {
        let [own, other] = [claimant, partner].map(|turn| {
            self.turn = turn;
            self.players[turn]
                .held
                .iter()
                .map(|term| (self.value(term), term.clone()))
                .collect::<Values>()
        });
        let tag = name(format!("'t{}'", claimant % 2));
        let (mut claimed, mut recorded) = (tag.clone(), tag);
        for (value, term) in &own {
            if let Some(same) = value_of(&other, value).filter(|_| self.chance(70)) {
                claimed = self.theory.apply("pair", vec![term.clone(), claimed]);
                recorded = self.theory.apply("pair", vec![same.clone(), recorded]);
            }
        }
        let verb = if self.chance(40) { Verb::CommitOnce } else { Verb::Commit };
        self.players[claimant].role.lines.push(Line::new(verb, claimed));
        let role = &mut self.players[partner].role;
        let mut places = (0..=role.lines.len()).filter_map(|at| {
            let mut changed = role.clone();
            changed.lines.insert(at, Line::new(Verb::Running, recorded.clone()));
            changed.is_well_formed().then_some(changed)
        });
        let changed = if self.rng.u8(..4) == 0 { places.next_back() } else { places.next() };
        *role = changed.unwrap_or(role.clone());
    }
}

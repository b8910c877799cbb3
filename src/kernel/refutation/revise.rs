//! Letting a closed set grow without checking all of it again.
//!
//! What is inside stays inside, so only a no can go out of date. Each no is filed under the [`Lack`]s
//! that it rests on, and is looked at again when one of them ends. From `enc(s, <a, b>)` and `a`, the
//! cipher stays shut since `<a, b>` is outside, and that is outside since `b` is. Holding `b` has the
//! pair judged again, and then the cipher checked again.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::inside::Standing;
use super::rewrites::Case;
use super::{Adviser, ClosedSet, Result};
use crate::kernel::term::{Store, Symbol, Term, TermMap};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Lack {
    Outside(Term),
    /// No further span lists this atom, and no held plain AC sum has it.
    Mention(Term),
    /// No further row of this operator leads with this atom.
    Row(Symbol, Term),
    /// No further plain AC sum that is held fits into one with this atom.
    Piece(Term),
    /// No power of this family is held.
    Power(usize),
    /// No further schema has this head.
    Schema(Symbol),
}

/// What rests on a lack.
#[derive(Clone)]
pub(super) enum Use {
    /// That this term is outside.
    Verdict(Term),
    /// That this held term or listed atom passed its check.
    Check(Term),
    Case(Rc<Case>),
}

#[derive(Default)]
pub(super) struct Uses {
    /// A list of uses for each lack, with the commonest kind apart. A link is one more than a position.
    latest: FxHashMap<Lack, u32>,
    latest_outside: TermMap<u32>,
    links: Vec<(Use, u32)>,
    /// The terms to judge again.
    doubted: Agenda,
    /// The terms to check, once all verdicts are right.
    pub unchecked: Agenda,
}

/// Terms in the order in which they came, each once.
#[derive(Default)]
pub(super) struct Agenda {
    terms: VecDeque<Term>,
    has: TermMap<bool>,
}

impl Agenda {
    pub fn insert(&mut self, term: Term) {
        if !std::mem::replace(self.has.entry(term), true) {
            self.terms.push_back(term);
        }
    }

    pub fn get(&self, position: usize) -> Option<Term> {
        self.terms.get(position).copied()
    }

    pub fn pop(&mut self) -> Option<Term> {
        self.terms.pop_front().inspect(|&term| self.has.set(term, false))
    }
}

impl Uses {
    /// A number that is higher for a lack that was relied on more lately, and 0 if it never was.
    pub fn recency(&self, lack: Lack) -> u32 {
        match lack {
            Lack::Outside(term) => self.latest_outside.get(term),
            _ => self.latest.get(&lack).copied().unwrap_or(0),
        }
    }

    fn latest(&mut self, lack: Lack) -> &mut u32 {
        match lack {
            Lack::Outside(term) => self.latest_outside.entry(term),
            _ => self.latest.entry(lack).or_default(),
        }
    }

    pub fn count(&self) -> usize {
        self.links.len()
    }

    fn resting_on(&self, lack: Lack) -> Vec<Use> {
        let at = |link: u32| self.links.get(link.checked_sub(1)? as usize);
        let links = std::iter::successors(at(self.recency(lack)), |link| at(link.1));
        links.map(|link| link.0.clone()).collect()
    }
}

impl ClosedSet {
    pub(super) fn rely(&mut self, lack: Lack, made: Use) {
        let link = self.uses.links.len() as u32 + 1;
        let older = std::mem::replace(self.uses.latest(lack), link);
        self.uses.links.push((made, older));
        self.journal.on_rewind(move |set| {
            set.uses.links.pop();
            *set.uses.latest(lack) = older;
        });
    }

    /// Queues all that rests on a lack, which may no longer hold.
    pub(super) fn doubt(&mut self, lack: Lack) {
        let latest = self.uses.recency(lack);
        if latest == 0 {
            return;
        }
        for made in self.uses.resting_on(lack) {
            match made {
                Use::Verdict(term) => self.doubt_verdict(term),
                Use::Check(term) => self.uses.unchecked.insert(term),
                Use::Case(case) => self.rewrites.reopen(&case),
            }
        }
        *self.uses.latest(lack) = 0;
        self.journal.on_rewind(move |set| *set.uses.latest(lack) = latest);
    }

    /// Queues the terms that a new schema may bring in.
    pub(super) fn doubt_instances(&mut self, store: &Store, schema: Term) {
        for made in self.uses.resting_on(Lack::Schema(store.head(schema))) {
            if let Use::Verdict(term) = made
                && store.matches(schema, term, &mut Default::default())
            {
                self.doubt_verdict(term);
            }
        }
    }

    pub(super) fn doubt_verdict(&mut self, term: Term) {
        if self.verdict(term) == Some(false) {
            self.uses.doubted.insert(term);
        }
    }

    /// Judges the doubted terms again. One may be judged by a part that is still to come in, but then
    /// it rests on that part, and will be doubted once more.
    pub(super) fn revise(&mut self, store: &mut Store, adviser: Adviser) -> Result<()> {
        while let Some(term) = self.uses.doubted.pop() {
            if self.verdict(term) == Some(false) && self.judge(store, term, adviser)? {
                self.set_standing(term, Standing::Inside);
            }
        }
        Ok(())
    }

    pub(super) fn set_standing(&mut self, term: Term, standing: Standing) {
        let before = std::mem::replace(self.standings.entry(term), standing);
        self.journal.on_rewind(move |set| set.standings.set(term, before));
        if before == Standing::Outside {
            self.doubt(Lack::Outside(term));
        }
    }
}

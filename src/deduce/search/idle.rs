//! Dropping the left rules that a normal derivation can do without.
//!
//! `pL` gives two terms, so two steps can give the same one, and then one of them may be of no use.
//! Reading the steps backwards, each is kept only if it gives something that a kept one is owed.

use rustc_hash::{FxHashMap, FxHashSet};

use super::extract::LinearStep;
use super::saturate::key_for;
use crate::kernel::{Context, Derivation, Gamma, Left, Result, Rule, Store, Term};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Need {
    Member(Term),
    /// A part of a context. Contexts share these, so each has one row, before its first use.
    Part(Term),
}

struct Row {
    step: Option<LinearStep>,
    gives: Vec<Need>,
    uses: Vec<Need>,
}

#[derive(Default)]
struct Table {
    rows: Vec<Row>,
    parts: FxHashSet<Term>,
}

impl Table {
    /// What the `id`s of a derivation use. Parts that have no row yet get one.
    fn uses(&mut self, store: &Store, derivation: &Derivation) -> Vec<Need> {
        let need = |&part: &Term| store.hole_content(part).map_or(Need::Part(part), Need::Member);
        let mut uses = Vec::new();
        for step in derivation.steps() {
            match step.rule() {
                Rule::Id(Context::Nested(_, root)) => {
                    let is_new =
                        |part| store.hole_content(part).is_none() && !self.parts.contains(&part);
                    let mut new = store.subterms([*root], is_new);
                    new.retain(|&part| is_new(part));
                    for part in new {
                        self.parts.insert(part);
                        let uses = store.args(part).iter().map(need).collect();
                        self.rows.push(Row { step: None, gives: vec![Need::Part(part)], uses });
                    }
                    uses.push(need(root));
                }
                Rule::Id(context) => {
                    uses.extend(context.holes(store).into_iter().map(Need::Member))
                }
                _ => {}
            }
        }
        uses
    }

    fn push(&mut self, store: &mut Store, gamma: &Gamma, (rule, side): LinearStep) {
        let mut uses = side.as_ref().map(|side| self.uses(store, side)).unwrap_or_default();
        if let Rule::Left(left, principal) = rule {
            let member = key_for(store, left, principal).filter(|_| left == Left::Sign);
            uses.extend([principal].into_iter().chain(member).map(Need::Member));
        }
        let new = rule.adds(store).filter(|&term| !gamma.contains(term)).map(Need::Member);
        let gives = new.filter(|need| !uses.contains(need)).collect();
        self.rows.push(Row { step: Some((rule, side)), gives, uses });
    }

    /// Keeps the last row that gives each used term, or else the first.
    fn keep_needed(&mut self, final_uses: &[Need], prefers_first: bool) {
        let mut first_giver = FxHashMap::default();
        for (index, row) in self.rows.iter().enumerate().rev().filter(|_| prefers_first) {
            first_giver.extend(row.gives.iter().map(|&need| (need, index)));
        }
        let mut owed: FxHashSet<Need> = final_uses.iter().copied().collect();
        let mut keep = vec![false; self.rows.len()];
        for (index, row) in self.rows.iter().enumerate().rev() {
            let is_its_turn =
                |need: &&Need| first_giver.get(*need).is_none_or(|&first| first == index);
            keep[index] =
                row.gives.iter().filter(is_its_turn).filter(|need| owed.remove(*need)).count() > 0;
            if keep[index] {
                owed.extend(&row.uses);
            }
        }
        let mut keep = keep.into_iter();
        self.rows.retain(|_| keep.next() == Some(true));
    }
}

/// Drops steps until each is needed by a later one, or by `last`.
pub fn drop_idle_steps(
    store: &mut Store,
    gamma: &Gamma,
    steps: &mut Vec<LinearStep>,
    last: &Derivation,
) -> Result<()> {
    loop {
        let (before, mut table) = (steps.len(), Table::default());
        for step in steps.drain(..) {
            store.budget.poll()?;
            table.push(store, gamma, step);
        }
        let final_uses = table.uses(store, last);
        table.keep_needed(&final_uses, false);
        table.keep_needed(&final_uses, true);
        steps.extend(table.rows.into_iter().filter_map(|row| row.step));
        if steps.len() == before {
            return Ok(());
        }
    }
}

//! Refuting from the part of Γ that shares a secret with the goal, when the set for all of Γ is stale.

use rustc_hash::FxHashSet;

use super::{advise, first_accepted};
use crate::kernel::Gamma;
use crate::kernel::refutation::{Flaw, Occurrences, Refutation, openings};
use crate::search::layers::Incremental;
use crate::search::saturate::Saturation;
use crate::term::{Store, Term};
use crate::trail::Backtrack;

/// A slice is worth trying if it has so many occurrences, and one more for each `SHARE` of Γ's.
const SMALL_SLICE: usize = 64;
const SHARE: usize = 8;
/// How often a slice is widened by a member that the kernel missed in it.
const WIDENINGS: usize = 4;

#[derive(Default)]
pub struct Slices {
    occurrences: Occurrences,
    /// Knows nothing between slices. It is kept since its tables are as large as the store.
    blank: Option<Saturation>,
    /// The occurrences gone through since there was a set for all of Γ.
    spent: usize,
}

impl Slices {
    /// There is none if a set for all of Γ is needed, or would by now have been cheaper.
    pub fn refute(
        &mut self,
        store: &mut Store,
        whole: &mut Saturation,
        gamma: &Gamma,
        goal: Term,
    ) -> Result<Option<Refutation>, Flaw> {
        let spent = std::mem::take(&mut self.spent);
        self.occurrences.follow(store, gamma)?;
        let count = self.occurrences.count();
        if spent > SMALL_SLICE + 4 * count {
            return Ok(None);
        }
        let most = SMALL_SLICE + count / SHARE;
        let mut slice = Slice { pending: vec![goal], most, ..Slice::default() };
        slice.pending.extend(self.occurrences.rigid(store, false).take(most + 1));
        for _ in 0..=WIDENINGS {
            if !slice.spread(store, whole, &self.occurrences)? {
                break;
            }
            match self.check(store, &slice, gamma, goal) {
                Err(Flaw::MemberOutside(member)) => slice.pending.push(member),
                checked => {
                    self.spent = checked.as_ref().map_or(0, |_| spent + slice.size);
                    return checked.map(Some);
                }
            }
        }
        Ok(None)
    }

    fn check(
        &mut self,
        store: &mut Store,
        slice: &Slice,
        gamma: &Gamma,
        goal: Term,
    ) -> Result<Refutation, Flaw> {
        let mut local = self.blank.take().unwrap_or_else(|| Saturation::empty(store));
        local.assume(store, &[])?;
        local.checkpoint();
        local.assume(store, &slice.known)?;
        local.consider(store, &[goal])?;
        let checked =
            first_accepted(store, &mut local, &Gamma::default(), &mut |store, witness| {
                self.occurrences.refute(store, gamma, goal, witness, &mut advise)
            });
        if !matches!(checked, Err(Flaw::Stop(_))) {
            local.rollback();
            self.blank = Some(local);
        }
        checked
    }
}

/// Terms with all their parts and keys, and with the parents of those that are underivable.
#[derive(Default)]
struct Slice {
    pending: Vec<Term>,
    seen: FxHashSet<Term>,
    known: Vec<Term>,
    size: usize,
    most: usize,
}

impl Slice {
    /// Takes in what is pending, unless that makes the slice too large.
    fn spread(
        &mut self,
        store: &mut Store,
        whole: &mut Saturation,
        occurrences: &Occurrences,
    ) -> Result<bool, Flaw> {
        while !self.pending.is_empty() {
            let mut layer = std::mem::take(&mut self.pending);
            self.size += layer.len();
            if self.size > self.most {
                return Ok(false);
            }
            layer.retain(|&term| self.seen.insert(term));
            whole.consider(store, &layer)?;
            for term in layer {
                self.pending.extend_from_slice(store.args(term));
                if whole.is_known(term) {
                    self.known.push(term);
                    self.pending.extend(openings(store, term).iter().filter_map(|way| way.0));
                } else {
                    self.pending.extend(occurrences.parents(term).take(self.most));
                }
                if self.size + self.pending.len() > self.most {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}

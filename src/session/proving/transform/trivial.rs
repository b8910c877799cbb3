//! `cutelim trivial`: the cuts on members of Γ, all at once.

use super::{LISTED, Picture, Series, Transformed};
use crate::deduce::transform::{self, Summary};
use crate::kernel::{Derivation, Stop, Store};
use crate::session::{Outcome, Reply, Result, Session, State};

impl Picture {
    /// Its derivation without the trivial cuts, and those cuts.
    pub(super) fn trimmed(&self, store: &mut Store) -> Result<(Derivation, Vec<Derivation>), Stop> {
        transform::without_trivial_cuts(store, self.gamma(), self.goal, &self.derivation)
    }
}

fn series(size: u64, removed: &[Derivation]) -> Series {
    let mut series = Series { listed: Vec::new(), count: removed.len() as u64, sizes: [size; 2] };
    for cut in removed {
        let left = &cut.premises()[0];
        let sizes = [series.sizes[1], series.sizes[1] - 1 - left.size()];
        series.sizes[1] = sizes[1];
        if series.listed.len() < LISTED {
            let (rule, term) = (left.rule().spelling(), cut.rule().term());
            series.listed.push(Summary { name: "trivial cut", rule, term, sizes });
        }
    }
    series
}

impl Session {
    pub(in crate::session) fn drop_trivial_cuts(&mut self) -> Reply {
        const COMMAND: &str = "cutelim trivial";
        let (index, picture) = (self.closed_proof(COMMAND)?, self.finished_picture(COMMAND)?);
        let store = &mut self.state.store;
        let (after, removed) = picture.trimmed(store)?;
        let mut done = Transformed { is_trivial_only: true, ..Transformed::nothing(after.clone()) };
        if !removed.is_empty() {
            done.cuts = Some(series(picture.derivation.size(), &removed));
            let theorem = picture.check(store, after)?;
            self.replace_theorem(index, COMMAND, theorem);
        }
        Ok(Outcome::Transformed(Box::new(done)))
    }
}

impl State {
    /// How many cuts `cutelim trivial` would remove now.
    pub fn trivial_cuts(&mut self) -> Result<usize, Stop> {
        let Some(index) = self.finished() else { return Ok(0) };
        Ok(Picture::of(&self.proofs[index], None).trimmed(&mut self.store)?.1.len())
    }
}

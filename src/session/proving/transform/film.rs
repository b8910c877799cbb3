//! The whole way from a proof to its normal form, for the player.

use super::{Picture, normalize_fully, reducer};
use crate::deduce::transform::{Cut, Reducer, Reduction, Site, Stage, without_trivial_cuts};
use crate::kernel::{Derivation, Gamma, Stop, Store};
use crate::session::{Result, Session};

#[derive(Default)]
pub struct Film {
    pub scenes: Vec<Scene>,
    /// If there were too many to keep: how many more reductions, and their result; or why they stopped.
    pub rest: Option<Result<(u64, Derivation), Stop>>,
    /// The cuts that the last derivation has to keep.
    pub kept: Vec<Cut>,
}

pub struct Scene {
    /// One reduction and its place, or none if trivial cuts went instead.
    pub stage: Option<(Stage, Site)>,
    pub trivial_cuts: Vec<Derivation>,
    /// The whole derivation afterwards, which the kernel has checked.
    pub result: Derivation,
}

/// A reduction of a cut, or with none left to reduce a permutation.
fn advance(reducer: &mut Reducer, store: &mut Store) -> Result<Option<Stage>, Stop> {
    match reducer.reduce_cut(store)? {
        None => reducer.permute(store),
        stage => Ok(stage),
    }
}

/// `whole`, with `part` at the end of `path`.
fn grafted(mut whole: &Derivation, path: &[u8], part: Derivation) -> Derivation {
    let mut below = Vec::new();
    for index in path.iter().map(|&index| usize::from(index)) {
        below.push((whole, index));
        whole = &whole.premises()[index];
    }
    below.into_iter().rfold(part, |part, (step, index)| {
        let mut premises = step.premises().to_vec();
        premises[index] = part;
        step.with_premises(&premises)
    })
}

impl Session {
    /// Eliminates a finished proof's cuts and normalizes it. Scenes are kept while they total `most_steps`.
    pub fn film(&mut self, picture: &Picture, mut most_steps: u64) -> Result<Film> {
        let (store, mut film) = (&mut self.state.store, Film::default());
        if picture.open_goals > 0 {
            return Ok(film);
        }
        let mut current = picture.clone();
        while let Some(left) = most_steps.checked_sub(current.derivation.size()) {
            most_steps = left;
            let (without, trivial_cuts) = current.trimmed(store)?;
            // A single one takes a slide anyway, and so goes by the theorem's own cases.
            let scene = if trivial_cuts.len() > 1 {
                let result = picture.check(store, without)?.derivation().clone();
                Scene { stage: None, trivial_cuts, result }
            } else {
                let mut reducer = reducer(&current);
                let Some(mut stage) = advance(&mut reducer, store)? else {
                    return Ok(Film { kept: reducer.kept_cuts(store)?, ..film });
                };
                let site = reducer.site();
                if let Reduction::Cut(_) = stage.reduction {
                    // A cut that it makes on a member of Γ is not worth a slide of its own.
                    let gamma = Gamma::of(picture.members.terms().chain(site.adds.iter().copied()));
                    let (after, _) = without_trivial_cuts(store, gamma, stage.goal, &stage.after)?;
                    stage.sizes[1] -= stage.after.size() - after.size();
                    stage.after = after;
                }
                let whole = grafted(&current.derivation, &site.path, stage.after.clone());
                let result = picture.check(store, whole)?.derivation().clone();
                Scene { stage: Some((stage, site)), trivial_cuts: Vec::new(), result }
            };
            current.derivation = scene.result.clone();
            film.scenes.push(scene);
        }
        let mut reducer = reducer(&current);
        film.rest = match normalize_fully(&mut reducer, store) {
            Ok(series) => {
                let count: u64 = series.iter().flatten().map(|series| series.count).sum();
                let result = reducer.result(store)?.derivation().clone();
                film.kept = reducer.kept_cuts(store)?;
                (count > 0).then_some(Ok((count, result)))
            }
            Err(stop @ (Stop::Growth(_) | Stop::TransformWork)) => Some(Err(stop)),
            Err(stop) => return Err(stop.into()),
        };
        Ok(film)
    }
}

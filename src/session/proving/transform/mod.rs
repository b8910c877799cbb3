//! The commands that transform the current proof or view it in another system.

mod choice;
mod film;
mod trivial;

use std::rc::Rc;

use super::finished::Picture;
use crate::deduce::transform::{self, Cut, Reducer, Site, Stage, Summary};
use crate::kernel::natural::{self, Natural};
use crate::kernel::{Derivation, Gamma, Stop, Store, Term, Theorem};
use crate::language::ast::{Number, View};
use crate::session::outcome::internal;
use crate::session::state::Change;
use crate::session::{Outcome, Proof, Reply, Result, Session};
pub use film::Film;

/// The reductions of a series that are kept for listing.
const LISTED: usize = 10_000;

type Reduce = fn(&mut Reducer, &mut Store) -> Result<Option<Stage>, Stop>;

/// A series of reductions of one kind.
#[derive(Default)]
pub struct Series {
    /// The first of them.
    pub listed: Vec<Summary>,
    pub count: u64,
    pub sizes: [u64; 2],
}

pub struct Transformed {
    pub is_normalizing: bool,
    pub is_trivial_only: bool,
    pub cuts: Option<Series>,
    pub permutations: Option<Series>,
    /// A single reduction that is to be shown in full.
    pub stage: Option<(Stage, Site)>,
    pub result: Derivation,
    /// The cuts that are left, if they all have to be kept.
    pub kept: Vec<Cut>,
}

impl Transformed {
    fn nothing(result: Derivation) -> Self {
        let (is_normalizing, is_trivial_only, cuts, permutations, stage, kept) = Default::default();
        Self { is_normalizing, is_trivial_only, cuts, permutations, stage, result, kept }
    }

    pub fn is_nothing(&self) -> bool {
        self.cuts.is_none() && self.permutations.is_none() && self.stage.is_none()
    }
}

/// Translates a derivation to 𝒩, and has the kernel check that.
pub(in crate::session) fn checked_natural(
    store: &mut Store,
    gamma: &Gamma,
    goal: Term,
    derivation: &Derivation,
) -> Result<Natural> {
    let recipe = transform::recipe(store, |term| gamma.contains(term), goal, derivation)?;
    natural::check(store, gamma, goal, recipe).map_err(|fault| match fault {
        natural::Fault::Stop(stop) => stop.into(),
        natural::Fault::Invalid(_) => internal("a derivation in 𝒩"),
    })
}

fn reducer(picture: &Picture) -> Reducer {
    Reducer::new(picture.gamma(), picture.goal, picture.derivation.clone())
}

/// Reduces until nothing is left to reduce, and says whether anything was.
fn extend_series(
    series: &mut Option<Series>,
    reducer: &mut Reducer,
    store: &mut Store,
    reduce: Reduce,
) -> Result<bool, Stop> {
    let mut has_grown = false;
    while let Some(stage) = reduce(reducer, store)? {
        let series =
            series.get_or_insert_with(|| Series { sizes: stage.sizes, ..Series::default() });
        series.count += 1;
        series.sizes[1] = stage.sizes[1];
        if series.listed.len() < LISTED {
            series.listed.push(stage.summary());
        }
        has_grown = true;
    }
    Ok(has_grown)
}

/// Reduces all the cuts that can be, and makes all the permutations.
fn normalize_fully(reducer: &mut Reducer, store: &mut Store) -> Result<[Option<Series>; 2], Stop> {
    let [mut cuts, mut permutations] = [None, None];
    loop {
        extend_series(&mut cuts, reducer, store, Reducer::reduce_cut)?;
        // A permutation can open the way to a reduction of a cut that was kept.
        if !extend_series(&mut permutations, reducer, store, Reducer::permute)? {
            return Ok([cuts, permutations]);
        }
    }
}

impl Session {
    pub fn show(&mut self, view: View) -> Reply {
        Ok(match view {
            View::Tree => Outcome::Tree(self.picture()?),
            View::Linear => {
                let mut picture = self.picture()?;
                if picture.derivation.cuts() > 0 {
                    self.closed_proof("show linear")?;
                }
                let mut needs_work = !picture.derivation.is_normal();
                if needs_work {
                    let (mut reducer, store) = (reducer(&picture), &mut self.state.store);
                    needs_work = normalize_fully(&mut reducer, store)?.iter().any(Option::is_some);
                    picture.derivation = match picture.open_goals {
                        0 => reducer.result(store)?.derivation().clone(),
                        _ => reducer.unchecked_result(),
                    };
                }
                Outcome::Linear(picture, needs_work)
            }
            View::Natural | View::Recipe => {
                let picture = self.picture()?;
                let natural = self.natural_of(&picture)?;
                match view {
                    View::Natural => Outcome::Natural(picture, Rc::new(natural)),
                    _ => Outcome::Recipe(picture, natural.recipe()),
                }
            }
        })
    }

    /// The derivation in 𝒩. The open goals of an open proof are hypotheses in it.
    pub fn natural_of(&mut self, picture: &Picture) -> Result<Natural> {
        let store = &mut self.state.store;
        let natural = checked_natural(store, &picture.gamma(), picture.goal, &picture.derivation)?;
        if picture.open_goals == 0 && natural.is_open(store) {
            return Err(internal("an open derivation in 𝒩"));
        }
        Ok(natural)
    }

    pub(in crate::session) fn cuts(&mut self) -> Reply {
        let picture = self.picture()?;
        Ok(Outcome::Cuts(match picture.open_goals {
            0 => reducer(&picture).cuts(&mut self.state.store)?,
            _ => transform::list_cuts(&picture.derivation),
        }))
    }

    fn replace_theorem(&mut self, index: usize, command: &'static str, theorem: Theorem) {
        let mut proof = Proof { theorem, ..self.state.proofs[index].clone() };
        if proof.transformations.last() != Some(&command) {
            proof.transformations.push(command);
        }
        self.change(Change::Transformed(Box::new((index, proof))));
    }

    /// Runs `work` on the current proof, and keeps the result if the kernel accepts it.
    fn transform(
        &mut self,
        command: &'static str,
        work: impl FnOnce(&mut Reducer, &mut Store, &mut Transformed) -> Result<(), Stop>,
    ) -> Reply {
        let (index, picture) = (self.closed_proof(command)?, self.finished_picture(command)?);
        let mut reducer = reducer(&picture);
        let mut done = Transformed::nothing(picture.derivation);
        work(&mut reducer, &mut self.state.store, &mut done)?;
        if done.stage.is_none() {
            done.kept = reducer.kept_cuts(&self.state.store)?;
        }
        if !done.is_nothing() {
            let theorem = reducer.result(&mut self.state.store)?;
            done.result = theorem.derivation().clone();
            self.replace_theorem(index, command, theorem);
        }
        Ok(Outcome::Transformed(Box::new(done)))
    }

    pub(in crate::session) fn eliminate_cuts(&mut self) -> Reply {
        self.transform("cutelim", |reducer, store, done| {
            extend_series(&mut done.cuts, reducer, store, Reducer::reduce_cut).map(drop)
        })
    }

    pub(in crate::session) fn reduce_cut(&mut self, number: Option<Number>) -> Reply {
        let picture = self.finished_picture("cutelim step")?;
        let (number, store) =
            (number.filter(|_| picture.derivation.cuts() > 0), &mut self.state.store);
        let chosen =
            number.map(|number| choice::reducible_cut(store, &picture, number)).transpose()?;
        self.transform("cutelim step", |reducer, store, done| {
            chosen.into_iter().for_each(|index| reducer.focus_on_cut(store, index));
            done.stage = reducer.reduce_cut(store)?.map(|stage| (stage, reducer.site()));
            Ok(())
        })
    }

    pub(in crate::session) fn normalize(&mut self, is_single: bool) -> Reply {
        self.transform("normalize", |reducer, store, done| {
            done.is_normalizing = true;
            if is_single {
                extend_series(&mut done.cuts, reducer, store, Reducer::reduce_cut)?;
                done.stage = reducer.permute(store)?.map(|stage| (stage, reducer.site()));
            } else {
                [done.cuts, done.permutations] = normalize_fully(reducer, store)?;
            }
            Ok(())
        })
    }

    pub(in crate::session) fn natural(&mut self) -> Reply {
        let (index, picture) = (self.closed_proof("natural")?, self.finished_picture("natural")?);
        let natural = self.natural_of(&picture)?;
        let store = &mut self.state.store;
        let after = transform::from_natural(store, &natural)?;
        let theorem = picture.check(store, after.clone())?;
        self.replace_theorem(index, "natural", theorem);
        Ok(Outcome::Translated { size_before: picture.derivation.size(), after })
    }
}

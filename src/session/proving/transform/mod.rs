//! The commands that transform the current proof or view it in another system.

mod film;
mod trivial;

use std::rc::Rc;

use super::finished::Picture;
use crate::diagnostic::{Diagnostic, counted, listed};
use crate::kernel::natural::{self, Natural};
use crate::kernel::{self, Derivation, Gamma, Theorem};
use crate::limits::Stop;
use crate::session::Session;
use crate::session::outcome::{Error, Outcome, internal};
use crate::session::state::{Change, Proof};
use crate::syntax::ast::{Number, View};
use crate::term::{Store, Term};
use crate::transform::{self, Reducer, Site, Stage, Summary};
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
}

impl Transformed {
    fn nothing(result: Derivation) -> Self {
        let (cuts, permutations, stage) = (None, None, None);
        Self { is_normalizing: false, is_trivial_only: false, cuts, permutations, stage, result }
    }

    pub fn is_nothing(&self) -> bool {
        self.cuts.is_none() && self.permutations.is_none() && self.stage.is_none()
    }
}

pub(in crate::session) fn check_natural(
    store: &mut Store,
    gamma: &Gamma,
    goal: Term,
    recipe: Term,
) -> Result<Natural, Error> {
    natural::check(store, gamma, goal, recipe).map_err(|fault| match fault {
        natural::Fault::Stop(stop) => stop.into(),
        natural::Fault::Invalid(_) => internal("a derivation in 𝒩"),
    })
}

fn reducer(picture: &Picture) -> Reducer {
    Reducer::new(Gamma::of(picture.members.terms()), picture.goal, picture.derivation.clone())
}

/// Reduces until nothing is left to reduce. There is no series if nothing was.
fn series(
    reducer: &mut Reducer,
    store: &mut Store,
    reduce: Reduce,
) -> Result<Option<Series>, Stop> {
    let mut series = None;
    while let Some(stage) = reduce(reducer, store)? {
        let series =
            series.get_or_insert_with(|| Series { sizes: stage.sizes, ..Series::default() });
        series.count += 1;
        series.sizes[1] = stage.sizes[1];
        if series.listed.len() < LISTED {
            series.listed.push(stage.summary());
        }
    }
    Ok(series)
}

/// Reduces all the cuts that can be, and if none stays makes all the permutations. It counts both.
fn normalize_fully(reducer: &mut Reducer, store: &mut Store) -> Result<u64, Stop> {
    let cuts = series(reducer, store, Reducer::reduce_cut)?;
    let is_cut_free = reducer.unchecked_result().cuts() == 0;
    let permutations = if is_cut_free { series(reducer, store, Reducer::permute)? } else { None };
    Ok(cuts.iter().chain(&permutations).map(|series| series.count).sum())
}

impl Session {
    pub fn show(&mut self, view: View) -> Result<Outcome, Error> {
        Ok(match view {
            View::Tree => Outcome::Tree(self.picture()?),
            View::Linear => {
                let mut picture = self.picture()?;
                if picture.derivation.cuts() > 0 {
                    self.closed_proof("show linear")?;
                }
                let needs_work = !picture.derivation.is_normal();
                if needs_work {
                    let (mut reducer, store) = (reducer(&picture), &mut self.state.store);
                    normalize_fully(&mut reducer, store)?;
                    picture.derivation = match picture.open_goals {
                        0 => reducer.result(store)?.derivation().clone(),
                        _ => reducer.unchecked_result(),
                    };
                }
                if picture.derivation.cuts() > 0 {
                    let cuts = counted(picture.derivation.cuts(), "cut");
                    let message = format!(
                        "the linear system has no cut, and `cutelim` keeps {cuts} of this proof"
                    );
                    return Err(Diagnostic::failed(message).help("`show` draws it").into());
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
    pub fn natural_of(&mut self, picture: &Picture) -> Result<Natural, Error> {
        let (store, gamma) = (&mut self.state.store, Gamma::of(picture.members.terms()));
        let recipe = transform::recipe(
            store,
            |term| gamma.contains(term),
            picture.goal,
            &picture.derivation,
        )?;
        let natural = check_natural(store, &gamma, picture.goal, recipe)?;
        if picture.open_goals == 0 && natural.is_open(store) {
            Err(internal("an open derivation in 𝒩"))
        } else {
            Ok(natural)
        }
    }

    pub(in crate::session) fn cuts(&mut self) -> Result<Outcome, Error> {
        Ok(Outcome::Cuts(transform::list_cuts(&self.picture()?.derivation)))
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
    ) -> Result<Outcome, Error> {
        let (index, picture) = (self.closed_proof(command)?, self.finished_picture(command)?);
        let mut reducer = reducer(&picture);
        let mut done = Transformed::nothing(picture.derivation);
        work(&mut reducer, &mut self.state.store, &mut done)?;
        if done.is_nothing() {
            return Ok(Outcome::Transformed(Box::new(done)));
        }
        let theorem = reducer.result(&mut self.state.store)?;
        done.result = theorem.derivation().clone();
        self.replace_theorem(index, command, theorem);
        Ok(Outcome::Transformed(Box::new(done)))
    }

    pub(in crate::session) fn eliminate_cuts(&mut self) -> Result<Outcome, Error> {
        self.transform("cutelim", |reducer, store, done| {
            series(reducer, store, Reducer::reduce_cut).map(|series| done.cuts = series)
        })
    }

    pub(in crate::session) fn reduce_cut(
        &mut self,
        number: Option<Number>,
    ) -> Result<Outcome, Error> {
        let derivation = self.finished_picture("cutelim step")?.derivation;
        let number = number.filter(|_| derivation.cuts() > 0);
        let chosen = number.map(|number| reducible_cut(&derivation, number)).transpose()?;
        self.transform("cutelim step", |reducer, store, done| {
            chosen.into_iter().for_each(|index| reducer.focus_on_cut(store, index));
            reducer
                .reduce_cut(store)
                .map(|stage| done.stage = stage.map(|stage| (stage, reducer.site())))
        })
    }

    pub(in crate::session) fn normalize(&mut self, is_single: bool) -> Result<Outcome, Error> {
        self.transform("normalize", |reducer, store, done| {
            done.is_normalizing = true;
            done.cuts = series(reducer, store, Reducer::reduce_cut)?;
            if reducer.unchecked_result().cuts() > 0 {
                return Ok(());
            }
            if is_single {
                done.stage = reducer.permute(store)?.map(|stage| (stage, reducer.site()));
            } else {
                done.permutations = series(reducer, store, Reducer::permute)?;
            }
            Ok(())
        })
    }

    pub(in crate::session) fn natural(&mut self) -> Result<Outcome, Error> {
        let (index, picture) = (self.closed_proof("natural")?, self.finished_picture("natural")?);
        let natural = self.natural_of(&picture)?;
        let store = &mut self.state.store;
        let after = transform::from_natural(store, &natural)?;
        let theorem = kernel::check(
            store,
            &mut Gamma::of(picture.members.terms()),
            picture.goal,
            after.clone(),
        )?;
        self.replace_theorem(index, "natural", theorem);
        Ok(Outcome::Translated { size_before: picture.derivation.size(), after })
    }
}

/// The position of cut `number`, if no cut is above it.
fn reducible_cut(derivation: &Derivation, number: Number) -> Result<u64, Diagnostic> {
    let cuts = transform::list_cuts(derivation);
    let Some(cut) = number.value.checked_sub(1).and_then(|index| cuts.get(index)) else {
        return Err(Diagnostic::failed(format!("there is no cut {}", number.value))
            .at(number.span, format!("the proof has {}", counted(cuts.len(), "cut")))
            .help("`cuts` lists them"));
    };
    let above = number.value..number.value + cut.cuts_above as usize;
    let first: Vec<_> = above
        .filter(|&at| cuts[at].cuts_above == 0)
        .take(6)
        .map(|at| format!("cut {}", at + 1))
        .collect();
    let Some(next) = first.first() else { return Ok(number.value as u64 - 1) };
    Err(Diagnostic::failed(format!(
        "cut {} cannot be reduced yet: {} must go first",
        number.value,
        listed(&first, "and")
    ))
    .at(number.span, format!("this has {} above it", counted(cut.cuts_above, "cut")))
    .help(format!(
        "a reduction needs cut-free premises; try `cutelim step {}`",
        next.trim_start_matches("cut ")
    )))
}

//! An open proof: its moves so far and its open goals. Cloning one is cheap.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::assumptions::Branch;
use crate::kernel::list::List;
use crate::kernel::{Derivation, Rule, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Derivable,
    Underivable,
    /// A limit was reached.
    Unknown,
}

pub struct Sequent {
    pub id: u32,
    pub goal: Term,
    pub branch: Branch,
    /// How many of the branch's members the step below added.
    pub new: usize,
    /// Whether this has the goal of the sequent below, and all of its Γ.
    pub is_main: bool,
    /// The verdict, and the edition of Γ and the declarations that it was reached under.
    pub verdict: Cell<Option<(u64, Verdict)>>,
}

/// A sequent, and then each of those below it.
#[derive(Clone)]
pub struct Goal(List<Sequent>);

impl Goal {
    pub fn root(goal: Term) -> Self {
        let (branch, verdict) = Default::default();
        Self(List::default().with(Sequent { id: 0, goal, branch, new: 0, is_main: false, verdict }))
    }

    pub fn above(&self, premise: Sequent) -> Self {
        Self(self.0.with(premise))
    }

    /// The verdict, if one was reached under this edition.
    pub fn verdict_in(&self, edition: u64) -> Option<Verdict> {
        self.verdict.get().filter(|known| known.0 == edition).map(|known| known.1)
    }

    pub fn below(&self) -> Option<Self> {
        (self.0.len() > 1).then(|| Self(self.0.rest().clone()))
    }
}

impl std::ops::Deref for Goal {
    type Target = Sequent;

    fn deref(&self) -> &Sequent {
        self.0.first().expect("a goal is made with its sequent")
    }
}

pub enum Move {
    /// `assume` added this member to the proof's Γ.
    Weaken(Term),
    /// A rule on the first goal. Its premises have these ids.
    Apply {
        goal: u32,
        rule: Rule,
        premises: std::ops::Range<u32>,
    },
    /// A whole derivation for the goal at this position.
    Close {
        goal: u32,
        position: usize,
        derivation: Derivation,
    },
    Focus(usize),
}

#[derive(Clone)]
pub struct Draft {
    pub goal: Term,
    pub moves: List<Move>,
    pub open: List<Goal>,
    pub next_id: u32,
    /// The highest number that a step has given to a member.
    pub highest_number: u32,
    /// Whether anything was assumed after a step had added to Γ.
    pub has_late_members: bool,
}

impl Draft {
    pub fn new(goal: Term) -> Self {
        let (moves, open) = (List::default(), List::default().with(Goal::root(goal)));
        Self { goal, moves, open, next_id: 1, highest_number: 0, has_late_members: false }
    }

    /// The derivation so far, in which the open goals are [`Rule::Open`]. `each` sees the part that
    /// stands over each sequent that has an id.
    pub fn derivation(&self, mut each: impl FnMut(u32, &Derivation)) -> Derivation {
        let mut parts: FxHashMap<u32, Derivation> = FxHashMap::default();
        let mut take = |parts: &mut FxHashMap<u32, Derivation>, id: u32| {
            let part = parts.remove(&id).unwrap_or_else(|| Derivation::new(Rule::Open, []));
            each(id, &part);
            part
        };
        for step in self.moves.iter() {
            match step {
                Move::Apply { goal, rule, premises } => {
                    let premises = premises.clone().map(|id| take(&mut parts, id));
                    let part = Derivation::new(rule.clone(), premises);
                    parts.insert(*goal, part);
                }
                Move::Close { goal, derivation, .. } => {
                    drop(parts.insert(*goal, derivation.clone()))
                }
                Move::Focus(_) | Move::Weaken(_) => {}
            }
        }
        take(&mut parts, 0)
    }
}

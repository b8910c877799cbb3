//! Walks a derivation and rewrites it one place at a time, topmost and leftmost first.
//!
//! Only the steps between a rewritten place and the root are rebuilt, and only once the walk leaves
//! them, so a run of reductions in one region does not copy the rest of the proof.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::cut::{self, Cut, CutReduction};
use super::kept;
use super::permute::{self, Permutation};
use crate::kernel::{
    self, Derivation, Gamma, Rejection, Result, Rule, Stop, Store, Term, Theorem, limits,
};

#[derive(Clone, Debug)]
pub enum Reduction {
    Cut(CutReduction),
    Permutation(Permutation),
}

/// What a list of reductions keeps of each.
#[derive(Clone, Copy, Debug)]
pub struct Summary {
    /// The case of the theorem, or the kind of permutation.
    pub name: &'static str,
    /// The rule that ends the cut's left premise, or the rule that moves.
    pub rule: &'static str,
    pub term: Option<Term>,
    pub sizes: [u64; 2],
}

impl Stage {
    pub fn summary(&self) -> Summary {
        let (name, rule, term) = match &self.reduction {
            Reduction::Cut(cut) => {
                (cut.case.name(), self.before.premises()[0].rule(), Some(cut.term))
            }
            Reduction::Permutation(swap) => (swap.name(), &swap.moved, swap.moved.term()),
        };
        Summary { name, rule: rule.spelling(), term, sizes: self.sizes }
    }
}

/// One reduction, with the subderivation that it replaced.
#[derive(Clone, Debug)]
pub struct Stage {
    pub reduction: Reduction,
    pub goal: Term,
    pub before: Derivation,
    pub after: Derivation,
    /// The size of the whole derivation, before and after.
    pub sizes: [u64; 2],
}

/// Where in a derivation a reduction was made.
#[derive(Clone, Debug, Default)]
pub struct Site {
    /// The premises to follow from the root.
    pub path: Vec<u8>,
    /// What the steps on the way add to Γ.
    pub adds: Vec<Term>,
}

/// A step below the focus.
struct Frame {
    step: Derivation,
    goal: Term,
    premises: SmallVec<[Derivation; 2]>,
    entered: usize,
    gamma_len: usize,
}

pub struct Reducer {
    gamma: Gamma,
    base: usize,
    frames: Vec<Frame>,
    focus: Derivation,
    goal: Term,
    size: u64,
    largest_size: u64,
    work: u64,
    /// By their addresses, subderivations in which each cut has been tried and kept.
    exhausted: FxHashMap<usize, Derivation>,
    /// The same for those in which no kept cut is misplaced.
    ordered: FxHashMap<usize, Derivation>,
}

impl Reducer {
    /// Starts on a valid derivation of `gamma` ⊢ `goal`.
    pub fn new(gamma: Gamma, goal: Term, derivation: Derivation) -> Self {
        let size = derivation.size();
        let largest_size = (2 * size).clamp(limits::GROWTH_STEPS, limits::PROOF_STEPS);
        let (base, focus, (frames, work, exhausted, ordered)) =
            (gamma.len(), derivation, Default::default());
        Self { gamma, base, frames, focus, goal, size, largest_size, work, exhausted, ordered }
    }

    fn enter(&mut self, store: &mut Store, index: usize) {
        let sequents = self.focus.rule().unchecked_premises(store, self.goal);
        let premises: SmallVec<[Derivation; 2]> = self.focus.premises().into();
        let step = std::mem::replace(&mut self.focus, premises[index].clone());
        let (goal, gamma_len) = (self.goal, self.gamma.len());
        self.goal = sequents[index].goal;
        self.gamma.extend(sequents[index].adds.iter().copied());
        self.frames.push(Frame { step, goal, premises, entered: index, gamma_len });
    }

    /// Moves the focus down one step, unless it is at the root.
    fn leave(&mut self) -> bool {
        let Some(mut frame) = self.frames.pop() else { return false };
        frame.premises[frame.entered] = self.focus.clone();
        self.focus = frame.step.with_premises(&frame.premises);
        self.goal = frame.goal;
        self.gamma.truncate(frame.gamma_len);
        true
    }

    /// Moves the focus to the next step that has work to do, and either none above it or `is_ready`.
    fn seek(
        &mut self,
        store: &mut Store,
        has_work: fn(&Self, &Derivation) -> bool,
        is_ready: fn(&Derivation) -> bool,
    ) -> Result<bool> {
        loop {
            store.budget.poll()?;
            if !has_work(self, &self.focus) {
                if !self.leave() {
                    return Ok(false);
                }
            } else if !is_ready(&self.focus)
                && let Some(index) =
                    self.focus.premises().iter().position(|premise| has_work(self, premise))
            {
                self.enter(store, index);
            } else {
                return Ok(true);
            }
        }
    }

    /// Moves the focus from the root to the cut with this number in [`super::list_cuts`], from 0.
    pub fn focus_on_cut(&mut self, store: &mut Store, mut number: u64) {
        loop {
            if let Rule::Cut(_) = self.focus.rule() {
                let Some(above) = number.checked_sub(1) else { return };
                number = above;
            }
            let Some(in_first) = self.focus.premises().first().map(Derivation::cuts) else {
                return;
            };
            let index = usize::from(number >= in_first);
            number -= index as u64 * in_first;
            self.enter(store, index);
        }
    }

    /// Reduces a cut that has no cut above it, or only such as must be kept; if there is any.
    pub fn reduce_cut(&mut self, store: &mut Store) -> Result<Option<Stage>> {
        let has_work = |this: &Self, step: &Derivation| {
            step.cuts() > 0 && !this.exhausted.contains_key(&step.address())
        };
        while self.seek(store, has_work, |_| false)? {
            if let Rule::Cut(_) = self.focus.rule()
                && let Some((after, reduction)) =
                    cut::reduce(store, &mut self.gamma, self.goal, &self.focus, &mut self.work)?
            {
                return self.replace(after, Reduction::Cut(reduction)).map(Some);
            }
            self.exhausted.insert(self.focus.address(), self.focus.clone());
        }
        Ok(None)
    }

    /// The cuts of a closed derivation, as [`cut::list_cuts`] has them, with those that are kept marked.
    pub fn cuts(mut self, store: &mut Store) -> Result<Vec<Cut>> {
        let mut cuts = cut::list_cuts(&self.focus);
        if !store.signature.rewrites_constructors() {
            return Ok(cuts);
        }
        // How many cuts from each position on are kept.
        let mut kept_from = vec![0; cuts.len() + 1];
        for (index, cut) in cuts.iter_mut().enumerate().rev() {
            let above = index + 1..index + 1 + cut.cuts_above as usize;
            cut.cuts_above -= kept_from[above.start] - kept_from[above.end];
            if cut.cuts_above == 0 {
                store.budget.poll()?;
                self.focus_on_cut(store, index as u64);
                let Self { gamma, goal, focus, work, .. } = &mut self;
                if cut::reduce(store, gamma, *goal, focus, work)?.is_none() {
                    (cut.cuts_above, cut.kept_by) = (1, kept::rule_behind(store, focus));
                }
                while self.leave() {}
            }
            kept_from[index] = kept_from[index + 1] + u64::from(cut.kept_by.is_some());
        }
        Ok(cuts)
    }

    /// The cuts that are left, once [`Self::reduce_cut`] has found nothing to do.
    pub fn kept_cuts(&mut self, store: &Store) -> Result<Vec<Cut>> {
        let whole = self.unchecked_result();
        let steps = whole.steps().filter(|step| matches!(step.rule(), Rule::Cut(_)));
        let kept = |(cut, step)| {
            store.budget.poll()?;
            Ok(Cut { cuts_above: 1, kept_by: kept::rule_behind(store, step), ..cut })
        };
        cut::list_cuts(&whole).into_iter().zip(steps).map(kept).collect()
    }

    /// Makes one permutation, unless no left rule is misplaced. Any cuts must be kept ones.
    pub fn permute(&mut self, store: &mut Store) -> Result<Option<Stage>> {
        let has_work = |this: &Self, step: &Derivation| {
            !step.is_ordered() || (step.cuts() > 0 && !this.ordered.contains_key(&step.address()))
        };
        // Nested left premises unwind in linear time from the root, and in quadratic time from the top.
        let is_nested =
            |step: &Derivation| step.rule().is_left() && permute::misplaced_premise(step).is_some();
        while self.seek(store, has_work, is_nested)? {
            if let Some((after, permutation)) = permute::permute(&self.focus) {
                return self.replace(after, Reduction::Permutation(permutation)).map(Some);
            }
            self.ordered.insert(self.focus.address(), self.focus.clone());
        }
        Ok(None)
    }

    fn replace(&mut self, after: Derivation, reduction: Reduction) -> Result<Stage> {
        let before = std::mem::replace(&mut self.focus, after.clone());
        let sizes = [self.size, self.size - before.size() + after.size()];
        self.size = sizes[1];
        // A reduction costs about as much as this many visits.
        self.work += 16;
        if self.size > self.largest_size {
            return Err(Stop::Growth(self.largest_size));
        }
        if self.work > limits::TRANSFORM_WORK {
            return Err(Stop::TransformWork);
        }
        Ok(Stage { reduction, goal: self.goal, before, after, sizes })
    }

    /// Where the last reduction was made.
    pub fn site(&self) -> Site {
        let path = self.frames.iter().map(|frame| frame.entered as u8).collect();
        Site { path, adds: self.gamma.members()[self.base..].to_vec() }
    }

    /// The whole derivation as it stands, checked. The next reduction starts from its root.
    pub fn result(&mut self, store: &mut Store) -> Result<Theorem, Rejection> {
        let derivation = self.unchecked_result();
        kernel::check(store, &mut self.gamma, self.goal, derivation)
    }

    /// The same for a derivation with open goals, which the kernel would refuse.
    pub fn unchecked_result(&mut self) -> Derivation {
        while self.leave() {}
        self.focus.clone()
    }
}

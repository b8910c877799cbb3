//! The four cases of the cut-elimination theorem (the paper's Section 3).
//!
//! A cut proves a term in its left premise, and uses it in the right. The last rule of the left premise
//! decides the case. If that is `pR` on `<a, b>`, the right premise is mended to do with `a` and `b`, and
//! the cut becomes two, on those. Every new cut has a shorter left premise, so the reductions end.

use smallvec::SmallVec;

use super::kept;
use super::lemma::{self, Effect, Source};
use crate::kernel::{
    self, Context, Derivation, Gamma, Result, RewriteRule, Right, Rule, Store, Term, Violation,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CutCase {
    /// Case 1: a right rule builds the cut term. The cut becomes two, on its parts.
    Right(Right),
    /// Case 2: a left rule on Γ. The cut moves above it.
    Left(Rule),
    /// Case 3: `gs` or `cs` on the cut term itself. That step goes.
    AbstractsWhole(Rule),
    /// Case 3: `gs` or `cs` on a proper subterm of the cut term. That step becomes a cut.
    AbstractsPart(Rule),
    /// Case 4: `id`. The cut goes.
    Id(Context),
    /// No case applies, because of a rule with a constructor. A proof that search found takes its place.
    Searched,
}

impl CutCase {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Right(_) => "case 1, right rule",
            Self::Left(_) => "case 2, left rule",
            Self::AbstractsWhole(_) => "case 3, whole term",
            Self::AbstractsPart(_) => "case 3, subterm",
            Self::Id(_) => "case 4, identity",
            Self::Searched => "no case, by search",
        }
    }
}

#[derive(Clone, Debug)]
pub struct CutReduction {
    pub case: CutCase,
    pub term: Term,
    pub rank: u32,
    /// The cuts that take its place, each with its rank, lowest in the tree first.
    pub new_cuts: SmallVec<[(Term, u32); 2]>,
    /// What the lemma of case 1 or 4 did to the right premise, and how often.
    pub effects: Vec<(Effect, usize)>,
}

#[derive(Clone, Copy, Debug)]
pub struct Cut {
    pub term: Term,
    /// The height of the left premise.
    pub rank: u32,
    /// The cuts in its way: those above it that are not kept, or itself if it is. With none, it can
    /// be reduced.
    pub cuts_above: u64,
    /// If it has to be kept, the rewrite rule that puts it outside the theorem.
    pub kept_by: Option<RewriteRule>,
}

/// The cuts, in the order in which one would type them, as if none had to be kept.
pub fn list_cuts(derivation: &Derivation) -> Vec<Cut> {
    let cut = |step: &Derivation| match *step.rule() {
        Rule::Cut(term) => {
            let (rank, cuts_above) = (step.premises()[0].height(), step.cuts() - 1);
            Some(Cut { term, rank, cuts_above, kept_by: None })
        }
        _ => None,
    };
    derivation.steps().filter_map(cut).collect()
}

/// Reduces a cut of Γ ⊢ `goal`, above which no cut can be reduced.
///
/// Under a rule with a constructor the lemmas may fail, so their result is tried on the kernel. If it is
/// refused and there is no other way, the cut is kept. To the cuts below, it is one more left rule.
pub(super) fn reduce(
    store: &mut Store,
    gamma: &mut Gamma,
    goal: Term,
    step: &Derivation,
    work: &mut u64,
) -> Result<Option<(Derivation, CutReduction)>> {
    let (result, reduction) = reduce_unchecked(store, gamma, goal, step, work)?;
    if store.signature.rewrites_constructors()
        && matches!(reduction.case, CutCase::Id(_) | CutCase::Right(_))
    {
        *work += result.size();
        if let Err(rejection) = kernel::check(store, gamma, goal, result.clone()) {
            if let Violation::Stop(stop) = rejection.violation {
                return Err(stop);
            }
            let (case, (new_cuts, effects)) = (CutCase::Searched, Default::default());
            let searched = CutReduction { case, new_cuts, effects, ..reduction };
            *work += gamma.len() as u64;
            return Ok(kept::cut_free_proof(store, gamma, goal)?.map(|proof| (proof, searched)));
        }
    }
    Ok(Some((result, reduction)))
}

fn reduce_unchecked(
    store: &mut Store,
    gamma: &mut Gamma,
    goal: Term,
    step: &Derivation,
    work: &mut u64,
) -> Result<(Derivation, CutReduction)> {
    let (&Rule::Cut(term), [left, right]) = (step.rule(), step.premises()) else {
        unreachable!("the reducer stops only at cuts");
    };
    let mut new_cuts = SmallVec::new();
    let mut cut = |term, left: &Derivation, right: Derivation| {
        new_cuts.insert(0, (term, left.height()));
        Derivation::new(Rule::Cut(term), [left.clone(), right])
    };
    let (mut effects, rule) = (Vec::new(), left.rule().clone());
    let (result, case) = match (left.rule(), left.premises()) {
        // A context that starts with a constructor does the work of a right rule.
        (&Rule::Id(Context::Nested(theory, root)), _)
            if let Some(rule) = Right::building(store.head(root)) =>
        {
            let id = |&part: &Term| Derivation::id(Context::nested(store, theory, part));
            let built = Derivation::new(Rule::Right(rule), store.args(root).iter().map(id));
            let step = Derivation::new(Rule::Cut(term), [built, right.clone()]);
            return reduce_unchecked(store, gamma, goal, &step, work);
        }
        (Rule::Id(context), _) => {
            let result;
            (result, effects) =
                lemma::remove(store, gamma, goal, right, term, Source::Context(context), work)?;
            (result, CutCase::Id(context.clone()))
        }
        (&Rule::Right(rule), [first, second]) => {
            let (parts, below) = ([store.args(term)[0], store.args(term)[1]], gamma.len());
            gamma.extend(parts);
            let removed = lemma::remove(store, gamma, goal, right, term, Source::Parts, work);
            gamma.truncate(below);
            let rest;
            (rest, effects) = removed?;
            let upper = cut(parts[1], second, rest);
            (cut(parts[0], first, upper), CutCase::Right(rule))
        }
        (&(Rule::Gs(part) | Rule::Cs(part)), [side, main])
            if !acts_on_gamma(store, gamma, &rule) =>
        {
            if part == term {
                (cut(term, side, right.clone()), CutCase::AbstractsWhole(rule))
            } else {
                let upper = cut(term, main, right.clone());
                (cut(part, side, upper), CutCase::AbstractsPart(rule))
            }
        }
        (_, [side @ .., main]) => {
            let premises = side.iter().cloned().chain([cut(term, main, right.clone())]);
            (Derivation::new(rule.clone(), premises), CutCase::Left(rule))
        }
        (_, []) => unreachable!("a checked derivation has no open leaf"),
    };
    Ok((result, CutReduction { case, term, rank: left.height(), new_cuts, effects }))
}

/// Whether Γ meets the side condition of `gs` or `cs` without the help of the goal.
fn acts_on_gamma(store: &Store, gamma: &mut Gamma, rule: &Rule) -> bool {
    match *rule {
        Rule::Gs(term) => gamma.has_subterm(store, None, term),
        Rule::Cs(term) => gamma.has_cross_subterm(store, None, term),
        _ => true,
    }
}

//! The words that go with a figure: a proof's standing, and what a reduction did.

use crate::deduce::transform::{Cut, CutCase, CutReduction, Effect, Permutation, Reduction, Stage};
use crate::kernel::{Context, Derivation, RewriteRule, Rule, RuleName, Store, Term, Theory};
use crate::language::declaration::rewrite_command;
use crate::language::diagnostic::{clip, counted, grouped, listed};
use crate::session::{Mark, Picture, State, Verdict};

/// Whether a derivation is cut-free and normal.
pub fn standing(derivation: &Derivation) -> String {
    match (derivation.cuts(), derivation.is_normal()) {
        (0, true) => "cut-free and normal".into(),
        (0, false) => "cut-free, but not normal".into(),
        (cuts, _) => format!("{}, so not normal", counted(cuts, "cut")),
    }
}

/// The size and standing of a closed derivation.
pub fn status(derivation: &Derivation) -> String {
    format!("{}; {}", counted(derivation.size(), "step"), standing(derivation))
}

pub fn title(picture: &Picture) -> String {
    let name = picture.name.as_ref().map_or(String::new(), |name| format!(" {name}"));
    format!("{}{name}", if picture.open_goals > 0 { "Open proof" } else { "Proof" })
}

/// The size and standing of a picture's derivation.
pub fn summary(picture: &Picture) -> String {
    let is_dead = |mark: &&Mark| matches!(mark, Mark::Open(_, Some(Verdict::Underivable)));
    let dead = match picture.marks.values().filter(is_dead).count() {
        _ if picture.open_goals == 0 => return status(&picture.derivation),
        0 => String::new(),
        dead => format!(" ({dead} dead)"),
    };
    let steps = counted(picture.derivation.size() - picture.open_goals as u64, "step");
    let open = counted(picture.open_goals, "open goal");
    format!("{steps}, {open}{dead}; so far {}", standing(&picture.derivation))
}

/// Whether the linear system is ℒ𝒟, and not ℒ.
pub fn combines_theories(state: &State) -> bool {
    let signature = &state.store.signature;
    let mut meanings = signature.words().filter_map(|word| signature.meaning(word));
    let has_functions =
        meanings.any(|own| signature.theory(own.symbol()) == Some(Theory::Rewriting));
    signature.algebras().len() + usize::from(has_functions) > 1
}

/// A reduction in words: its title, what happened, and the lemmas behind it.
pub struct Caption {
    pub title: String,
    pub account: String,
    pub lemmas: Vec<String>,
}

/// Writes a term as code inside a sentence.
pub type Quote<'a> = &'a dyn Fn(Term) -> String;

/// What happened to the cuts on members of Γ, which went in one move.
pub fn trivial_caption(count: usize) -> Caption {
    Caption {
        title: format!("Trivial cuts: {} on members of Γ", counted(count, "cut")),
        account: "A cut on a term that is in Γ already adds nothing. The marked steps go, and the right premise of each cut takes its place.".into(),
        lemmas: Vec::new(),
    }
}

/// A sentence for each rewrite rule because of which some of these cuts are kept.
pub fn kept_cuts(store: &Store, quote: Quote, cuts: &[Cut]) -> Vec<String> {
    let mut by_rule: Vec<(RewriteRule, Term, usize)> = Vec::new();
    for (rule, term) in cuts.iter().filter_map(|cut| Some((cut.kept_by?, cut.term))) {
        match by_rule.iter_mut().find(|(own, ..)| *own == rule) {
            Some((.., others)) => *others += 1,
            None => by_rule.push((rule, term, 0)),
        }
    }
    let sentence = |(rule, term, others)| {
        let (kept, them) = match others {
            0 => ("is kept".into(), "it"),
            _ => (format!("and {} are kept", counted(others, "other cut")), "them"),
        };
        let (term, rule) = (quote(term), clip(&rewrite_command(store, &[rule]), 200));
        format!(
            "The cut on {term} {kept}: `{rule}` has a constructor, which puts {them} outside the theorem."
        )
    };
    by_rule.into_iter().map(sentence).collect()
}

pub fn caption(quote: Quote, stage: &Stage) -> Caption {
    let summary = stage.summary();
    let name = summary.name[..1].to_uppercase() + &summary.name[1..];
    match &stage.reduction {
        Reduction::Cut(cut) => {
            let (rule, term, rank) = (summary.rule, quote(cut.term), cut.rank);
            let title = format!("{name} (`{rule}`): the cut on {term}, of rank {rank}");
            Caption {
                title,
                account: cut_account(quote, cut),
                lemmas: lemmas(quote, cut, &stage.after),
            }
        }
        Reduction::Permutation(Permutation { moved, passed }) => {
            let (upper, lower) = (moved.spelling(), passed.spelling());
            let (fault, measure) = match passed.is_left() {
                true => ("ended the left premise of", "That left premise is one step shorter."),
                false => {
                    ("stood above the right rule", "One left rule fewer is above that right rule.")
                }
            };
            let account = format!(
                "{} {fault} `{lower}`, where a normal derivation has no left rule. The two change places. {measure}",
                step(quote, moved)
            );
            let lemma =
                format!("Weakening: the other premise of `{lower}` gains what `{upper}` adds.");
            let title = format!("{name}: `{upper}` moves below `{lower}`");
            Caption { title, account, lemmas: vec![lemma] }
        }
    }
}

fn step(quote: Quote, rule: &Rule) -> String {
    let term = rule.term().map_or(String::new(), |term| format!(" on {}", quote(term)));
    format!("`{}`{term}", rule.spelling())
}

fn cut_account(quote: Quote, cut: &CutReduction) -> String {
    let new = cut.new_cuts.iter().map(|&(term, rank)| format!("{} (rank {rank})", quote(term)));
    let (new, rank) = (listed(new, "and"), cut.rank);
    let lower = cut.new_cuts.first().map_or(0, |new| new.1);
    let fell = format!("Its left premise lost a step, so the rank falls from {rank} to {lower}.");
    match &cut.case {
        CutCase::Right(_) => format!(
            "It becomes cuts on the parts, whose proofs are shorter: both ranks are below {rank}."
        ),
        CutCase::Left(rule) => {
let step = step(quote, rule);
format!("{step} acts on Γ, not on the cut term, so the cut moves above it. {fell}")
}
        CutCase::AbstractsWhole(rule) => format!(
            "`{}` proves the cut term only to prove it again, so the cut takes that first proof. {fell}",
            rule.spelling()
        ),
        CutCase::AbstractsPart(rule) => format!(
            "{} needs the cut term as its goal, so it cannot move down. It becomes a cut itself, which leaves cuts on {new}. Their left premises are parts of the old one, so both ranks are below {rank}.",
            step(quote, rule)
        ),
        CutCase::Searched => "A rewrite rule with a constructor puts this cut outside the theorem, and no case removes it. But search finds a cut-free proof of its conclusion, which takes its place.".into(),
        CutCase::Id(context) => format!(
            "The cut term is {} Γ, so the right premise can do without it. The cut is gone: there is one fewer.",
            if context.theory().is_some() { "a context over" } else { "already in" }
        ),
    }
}

/// The new cuts that `after` no longer has: the player drops those on members of Γ at once.
fn dropped_cuts(cut: &CutReduction, after: &Derivation) -> Vec<Term> {
    let mut terms: Vec<Term> = cut.new_cuts.iter().map(|new| new.0).collect();
    for step in after.steps() {
        if let Some(at) = terms.iter().position(|&term| *step.rule() == Rule::Cut(term)) {
            terms.remove(at);
        }
    }
    terms.dedup();
    terms
}

fn lemmas(quote: Quote, cut: &CutReduction, after: &Derivation) -> Vec<String> {
    let dropped = dropped_cuts(cut, after);
    let mut lemmas = Vec::from_iter(replacement(cut));
    match &cut.case {
        // A part that `id` takes straight from Γ is no gain.
        CutCase::Right(_)
            if dropped.is_empty()
                && !matches!(after.premises()[0].rule(), Rule::Id(Context::Hole(_))) =>
        {
            lemmas.push("Weakening: the proof of the second part gains the first.".into())
        }
        CutCase::Left(rule) | CutCase::AbstractsPart(rule) => lemmas
            .push(format!("Weakening: the right premise gains what `{}` adds.", rule.spelling())),
        _ => {}
    }
    if !dropped.is_empty() {
        let terms = listed(dropped.into_iter().map(quote), "or");
        lemmas.push(format!("A cut on {terms} adds nothing to Γ there, so it goes at once."));
    }
    lemmas
}

/// The lemma by which the right premise does without the cut term.
fn replacement(cut: &CutReduction) -> Option<String> {
    let lemma = match cut.case {
        CutCase::Right(_) => "Lemma 2 (a constructor's parts can stand in for it)",
        CutCase::Id(_) => "Lemmas 3 and 4 (what fills a context can stand in for it)",
        _ => return None,
    };
    let text = |&(effect, times): &(Effect, usize)| match times {
        2.. => format!("{} ({} times)", effect_text(effect), grouped(times as u64)),
        _ => effect_text(effect),
    };
    let mut done: Vec<String> = cut.effects.iter().map(text).collect();
    if done.is_empty() {
        done.push("the right premise never uses the cut term, and keeps its steps".into());
    }
    Some(format!("{lemma}: {}.", done.join("; ")))
}

fn effect_text(effect: Effect) -> String {
    let abstraction = |is_guarded| if is_guarded { "gs" } else { "cs" };
    let left = |rule| RuleName::Left(rule).spelling();
    match effect {
        Effect::AlreadyMember => "the cut term is in Γ anyway, so no step changes".into(),
        Effect::LeftRuleDropped(rule) => {
            format!("the `{}` on the cut term was dropped, as its parts are there", left(rule))
        }
        Effect::UnblindedInstead => "the `blind_L2` on the cut term became `blind_L1`".into(),
        Effect::Rebuilt(rule) => {
            format!("the `id` on the cut term became `{}`", RuleName::Right(rule).spelling())
        }
        Effect::ContextsMerged => "the cut term's context took its place in an `id`".into(),
        Effect::AbstractedForHole { is_guarded } => format!(
            "the cut term fills a hole that cannot take its proof, so `{}` now supplies it",
            abstraction(is_guarded)
        ),
        Effect::CancelledOut => {
            "the cut term cancels out in an `id`, so another term fills its holes".into()
        }
        Effect::AbstractedForRule(rule) => {
            format!("`gs` now supplies the cut term for the `{}` on it", left(rule))
        }
        Effect::AbstractedForPublicKey => {
            "the cut term is the public key of a `sign_L`, so `gs` now supplies it".into()
        }
        Effect::AbstractionDropped { is_guarded } => {
            format!("the `{}` on the cut term itself was dropped", abstraction(is_guarded))
        }
        Effect::CrossSubtermDropped => {
            "a `cs` was dropped, as its term is in Γ and no longer a cross-theory subterm".into()
        }
    }
}

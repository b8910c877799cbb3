//! Cuts, reductions and permutations, in words and as before-and-after pictures.

use super::figure::{Change, Drawing, Figure};
use super::page::{Line, Page, Role};
use super::proof::standing;
use super::tree::{Artist, pi};
use crate::diagnostic::{counted, grouped, listed};
use crate::kernel::{Gamma, Rule, RuleName};
use crate::session::{Error, Run, Session, Speller, Transformed};
use crate::transform::{Cut, CutCase, CutReduction, Effect, Permutation, Reduction, Site, Stage};

const SHOWN_ROWS: usize = 40;
const SHOWN_STEPS: usize = 30;

pub fn cuts(page: &mut Page, speller: Speller, cuts: &[Cut]) {
    if cuts.is_empty() {
        return page.say("The proof has no cuts.");
    }
    page.push(Line::of(Role::Heading, "  cut  rank  state             term"));
    for (index, cut) in cuts.iter().enumerate().take(page.most(SHOWN_ROWS)) {
        let state = match cut.cuts_above {
            0 => Line::of(Role::Good, "reducible now"),
            above => Line::of(Role::Plain, format!("{} above", counted(above, "cut"))),
        };
        let row = Line::of(Role::Plain, format!("{:>5}{:>6}  ", index + 1, cut.rank))
            .then(state)
            .padded(31);
        page.push(row.and(Role::Term, speller.brief(cut.term, page.room(31))));
    }
    page.left_out(cuts.len().saturating_sub(page.most(SHOWN_ROWS)), "cut");
    page.say("The rank is the height of the left premise. `cutelim step N` reduces cut N.");
}

/// A reduction in words: its title, what happened, and the lemmas behind it.
pub struct Caption {
    pub title: String,
    pub account: String,
    pub lemmas: Vec<String>,
}

pub fn caption(speller: Speller, stage: &Stage) -> Caption {
    let summary = stage.summary();
    let name = summary.name[..1].to_uppercase() + &summary.name[1..];
    match &stage.reduction {
        Reduction::Cut(cut) => Caption {
            title: format!(
                "{name} (`{}`): the cut on {}, of rank {}",
                summary.rule,
                speller.quoted(cut.term),
                cut.rank
            ),
            account: cut_account(speller, cut),
            lemmas: lemmas(cut),
        },
        Reduction::Permutation(Permutation { moved, passed }) => {
            let (upper, lower) = (moved.spelling(), passed.spelling());
            let (fault, measure) = if passed.is_left() {
                (
                    format!("ended the left premise of `{lower}`"),
                    "That left premise is one step shorter.",
                )
            } else {
                (
                    format!("stood above the right rule `{lower}`"),
                    "One left rule fewer is above that right rule.",
                )
            };
            Caption {
                title: format!("{name}: `{upper}` moves below `{lower}`"),
                account: format!(
                    "{} {fault}, where a normal derivation has no left rule. The two change places. {measure}",
                    step(speller, moved)
                ),
                lemmas: vec![format!(
                    "Weakening: the other premise of `{lower}` gains what `{upper}` adds."
                )],
            }
        }
    }
}

fn step(speller: Speller, rule: &Rule) -> String {
    format!(
        "`{}`{}",
        rule.spelling(),
        rule.term().map_or(String::new(), |term| format!(" on {}", speller.quoted(term)))
    )
}

fn cut_account(speller: Speller, cut: &CutReduction) -> String {
    let new: Vec<_> = cut
        .new_cuts
        .iter()
        .map(|&(term, rank)| format!("{} (rank {rank})", speller.quoted(term)))
        .collect();
    let (new, rank) = (listed(&new, "and"), cut.rank);
    let smaller =
        format!("Their left premises are parts of the old one, so both ranks are below {rank}.");
    let fell = format!(
        "Its left premise lost a step, so the rank falls from {rank} to {}.",
        cut.new_cuts.first().map_or(0, |new| new.1)
    );
    match &cut.case {
        CutCase::Right(rule) => {
            format!(
                "`{}` builds the cut term, so the cut becomes two on its parts, {new}. {smaller}",
                RuleName::Right(*rule).spelling()
            )
        }
        CutCase::Left(rule) => format!(
            "{} acts on Γ, not on the cut term, so the cut moves above it. {fell}",
            step(speller, rule)
        ),
        CutCase::AbstractsWhole(rule) => {
            format!(
                "`{}` proves the cut term only to prove it again, so the cut takes that first proof. {fell}",
                rule.spelling()
            )
        }
        CutCase::AbstractsPart(rule) => format!(
            "{} needs the cut term as its goal, so it cannot move down. It becomes a cut itself, which leaves cuts on {new}. {smaller}",
            step(speller, rule)
        ),
        CutCase::Id(context) => {
            let how = if context.theory().is_some() {
                "is a context over Γ"
            } else {
                "is already in Γ"
            };
            format!(
                "The cut term {how}, so the right premise can do without it. The cut is gone: there is one fewer."
            )
        }
    }
}

fn lemmas(cut: &CutReduction) -> Vec<String> {
    let mut done: Vec<String> = (cut.effects.iter())
        .map(|&(effect, times)| {
            effect_text(effect)
                + &if times > 1 {
                    format!(" ({} times)", grouped(times as u64))
                } else {
                    String::new()
                }
        })
        .collect();
    if done.is_empty() {
        done.push("the right premise never uses the cut term, and keeps its steps".into());
    }
    let done = done.join("; ");
    match &cut.case {
        CutCase::Right(_) => vec![
            format!("Lemma 2 (a constructor's parts can stand in for it): {done}."),
            "Weakening: the proof of the second part gains the first.".into(),
        ],
        CutCase::Id(_) => {
            vec![format!("Lemmas 3 and 4 (what fills a context can stand in for it): {done}.")]
        }
        CutCase::Left(rule) | CutCase::AbstractsPart(rule) => {
            vec![format!("Weakening: the right premise gains what `{}` adds.", rule.spelling())]
        }
        CutCase::AbstractsWhole(_) => Vec::new(),
    }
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
        Effect::AbstractedForHole { is_guarded } => {
            format!(
                "the cut term fills a hole that cannot take its proof, so `{}` now supplies it",
                abstraction(is_guarded)
            )
        }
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

fn sizes([before, after]: [u64; 2]) -> String {
    format!("{} → {}", grouped(before), counted(after, "step"))
}

fn run(page: &mut Page, speller: Speller, run: &Run, noun: &str) {
    page.push(Line::of(
        Role::Heading,
        format!("{}: {}", counted(run.count, noun), sizes(run.sizes)),
    ));
    let shown = &run.listed[..run.listed.len().min(page.most(SHOWN_ROWS))];
    for (index, summary) in shown.iter().enumerate() {
        let row = Line::of(Role::Faint, format!("{:>4}  ", index + 1))
            .and(Role::Plain, summary.name)
            .padded(26);
        let row = row.and(Role::Rule, summary.rule).padded(35);
        let row = page.spelled(
            row.and(Role::Plain, format!("{:>5} → {:<5} ", summary.sizes[0], summary.sizes[1])),
        );
        let room = page.room(row.width());
        page.push(
            row.and(
                Role::Term,
                summary
                    .term
                    .map(|term| {
                        speller.abbreviation(term).unwrap_or_else(|| speller.brief(term, room))
                    })
                    .unwrap_or_default(),
            ),
        );
    }
    page.left_out(run.count as usize - shown.len(), noun);
}

fn stage(page: &mut Page, session: &mut Session, stage: &Stage, site: &Site) -> Result<(), Error> {
    let members = session.finished_picture("show")?.members;
    let state = &mut session.state;
    let Caption { title, account, lemmas } = caption(state.speller(), stage);
    page.hang(
        Line::default(),
        Line::spaces(2),
        Line::prose(&title).with_role(Role::Plain, Role::Heading),
    );
    page.say(&account);
    lemmas.iter().for_each(|lemma| page.lead(Role::Plain, "- ", lemma));

    let change = Change::between(&stage.before, &stage.after);
    let mut gamma = Gamma::of(members.terms().chain(site.adds.iter().copied()));
    for (heading, side) in [("Before", &stage.before), ("After", &stage.after)] {
        let drawing = Drawing {
            change: Some(&change),
            most_nodes: Some(page.most(SHOWN_STEPS)),
            ..Drawing::default()
        };
        let figure = Figure::sequents(&mut state.store, &mut gamma, stage.goal, side, drawing)?;
        page.blank();
        page.push(Line::of(Role::Heading, heading));
        Artist { speller: state.speller(), figure: &figure, reference: pi }.draw(page, 0);
        page.left_out(figure.left_out as usize, "step");
    }
    page.blank();
    let mut notes = Line::of(Role::Faint, "* marks what changes.");
    if !change.folded.is_empty() {
        notes = notes.and(Role::Faint, " Each Π keeps its steps.");
    }
    if !site.adds.is_empty() {
        let mut adds: Vec<_> = site
            .adds
            .iter()
            .rev()
            .take(6)
            .rev()
            .map(|&term| state.speller().brief(term, 40))
            .collect();
        adds.splice(..0, (site.adds.len() > 6).then(|| "…".into()));
        notes = notes
            .and(Role::Faint, " Here Γ also has ")
            .and(Role::Term, adds.join(", "))
            .and(Role::Faint, ".");
    }
    page.hang(Line::default(), Line::default(), notes);
    Ok(())
}

pub fn transformed(
    page: &mut Page,
    session: &mut Session,
    done: &Transformed,
) -> Result<(), Error> {
    if done.cuts.is_none() && done.permutations.is_none() && done.stage.is_none() {
        let wanted = if done.is_normalizing { "normal" } else { "cut-free" };
        page.say(&format!("Nothing to do: the proof is already {wanted}."));
        return Ok(());
    }
    if let Some(cuts) = &done.cuts {
        if done.is_normalizing {
            page.say("The proof has cuts, so they are eliminated first.");
        }
        run(page, session.state.speller(), cuts, "reduction");
    }
    done.permutations
        .iter()
        .for_each(|permutations| run(page, session.state.speller(), permutations, "permutation"));
    let mut size = counted(done.result.size(), "step");
    if let Some((single, site)) = &done.stage {
        stage(page, session, single, site)?;
        size = sizes(single.sizes);
    }
    let standing = match done.result.cuts() {
        0 => standing(&done.result),
        cuts => format!("{} left", counted(cuts, "cut")),
    };
    page.say(&format!("The whole proof: {size}; {standing}."));
    Ok(())
}

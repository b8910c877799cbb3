//! The commands of a proof of `secure`: as they were written, and as a proof writes them back.

use std::cell::Cell;

use super::ast::{NodeId, Number};
use super::blocks::Request;
use super::definitions::Definitions;
use super::diagnostic::Span;
use super::role;
use super::speller::Speller;
use crate::kernel::Term;
use crate::kernel::refutation::Depths;
use crate::kernel::security::{Lemma, Proof, Security, Setting, Step, Thesis};

/// The most bytes that a script in `--json` spends on writing one term in full.
pub const SCRIPT_TERM: usize = 100_000;
/// The words that start the parts of a `lemma`.
pub const LEMMA_WORDS: [&str; 3] = ["never", "honest", "run"];
/// How a tally counts atoms under a homomorphism, unless it counts them all together.
pub const DEPTH_WORDS: [(&str, Depths); 2] =
    [("apart", Depths::Apart), ("outermost", Depths::Outermost)];

#[derive(Clone, Debug)]
pub enum SecurityCommand {
    Prove(Request),
    Source(NodeId),
    Rewrite(NodeId),
    Cases(NodeId),
    Span(NodeId, Option<Counting>),
    Lemma(LemmaLine),
    By(Span),
    ShowSecure(Option<Span>),
    ShowCase(Option<Number>),
}

#[derive(Clone, Debug)]
pub struct Counting {
    pub weights: NodeId,
    pub modulus: u64,
    pub depths: Depths,
}

#[derive(Clone, Debug)]
pub struct LemmaLine {
    pub name: Span,
    pub is_untyped: bool,
    pub runs: Vec<Span>,
    pub term: NodeId,
    pub honest: Vec<NodeId>,
}

pub fn step(step: &Step, spell: &dyn Fn(Term) -> String) -> String {
    match *step {
        Step::Source(term) => format!("source {}", spell(term)),
        Step::Rewrite(term) => format!("rewrite {}", spell(term)),
        Step::Cases(variable) => format!("cases {}", spell(variable)),
        Step::Span(sum, tally) => {
            let modulus = if tally.modulus == 0 {
                String::new()
            } else {
                format!(" modulo {}", tally.modulus)
            };
            let depths = DEPTH_WORDS
                .iter()
                .find(|own| own.1 == tally.depths)
                .map(|own| format!(" {}", own.0));
            format!(
                "span {} counting {}{modulus}{}",
                spell(sum),
                spell(tally.weights),
                depths.unwrap_or_default()
            )
        }
        Step::By(ref proved) => format!("by {}", lemma_of(proved).map_or("", |lemma| &lemma.name)),
        Step::Focus(position) => format!("focus {}", position + 1),
    }
}

pub fn lemma_of(proof: &Proof) -> Option<&Lemma> {
    if let Thesis::Lemma(lemma) = proof.thesis() { Some(lemma) } else { None }
}

/// What follows the colon of a `lemma`.
pub fn statement(setting: &Setting, lemma: &Lemma, spell: &dyn Fn(Term) -> String) -> String {
    let runs = lemma.runs.iter().map(|&role| format!("run {}", setting.model().roles()[role].name));
    let honest = lemma.honest.iter().map(|&agent| format!("honest {}", spell(agent)));
    runs.chain([format!("never {}", spell(lemma.term))])
        .chain(honest)
        .collect::<Vec<_>>()
        .join(", ")
}

/// The command that opens a proof.
pub fn opening(speller: Speller, proof: &Proof, spell: &dyn Fn(Term) -> String) -> String {
    let scope = proof.setting().scope();
    let untyped = if scope.is_untyped { " untyped" } else { "" };
    match proof.thesis() {
        Thesis::Lemma(lemma) => {
            format!("lemma {}{untyped}: {}", lemma.name, statement(proof.setting(), lemma, spell))
        }
        Thesis::Claim(number) => {
            let calls = |runs: &Vec<_>| {
                let call = |(own, agents): &(std::rc::Rc<crate::kernel::role::Role>, Vec<Term>)| {
                    role::call(speller, &own.name, agents.iter().copied())
                };
                runs.iter().map(call).collect::<Vec<_>>().join(", ")
            };
            let runs = scope.given.as_ref().map_or(scope.most_runs.to_string(), calls);
            let distinct = if scope.is_distinct { " distinct" } else { "" };
            format!("prove secure {runs}{untyped}{distinct} claim {number}")
        }
    }
}

/// The steps of a proof, oldest first.
pub fn steps(proof: &Proof) -> Vec<&Step> {
    let mut steps: Vec<_> = proof.steps().iter().collect();
    steps.reverse();
    steps
}

/// The lemmas that a proof rests on, each once, and after those that it uses.
pub fn lemmas(proof: &Proof) -> Vec<&Security> {
    let (mut found, mut pending): (Vec<&Security>, _) =
        (Vec::new(), vec![(None, steps(proof).into_iter())]);
    while let Some((owner, rest)) = pending.last_mut() {
        match rest.next() {
            Some(Step::By(lemma))
                if !found.iter().any(|&own| std::ptr::eq::<Proof>(&**own, &**lemma)) =>
            {
                pending.push((Some(lemma), steps(lemma).into_iter()));
            }
            Some(_) => {}
            None => {
                found.extend(*owner);
                pending.pop();
            }
        }
    }
    found
}

/// All that it takes to prove a claim again, once its model has been declared; unless a term is too long to write.
pub fn script(speller: Speller, proof: &Security) -> Option<Vec<String>> {
    let (definitions, is_too_long) = (Definitions::new(speller), Cell::new(false));
    let spell = &|term| {
        let text = definitions.spell_within(term, SCRIPT_TERM).filter(|_| !is_too_long.get());
        is_too_long.set(text.is_none());
        text.unwrap_or_default()
    };
    let mut commands = Vec::new();
    for own in lemmas(proof).into_iter().chain([proof]) {
        commands.push(opening(speller, own, spell));
        commands.extend(steps(own).into_iter().map(|own| step(own, spell)));
        commands.push("qed".into());
    }
    (!is_too_long.get()).then_some(commands)
}

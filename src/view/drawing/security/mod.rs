//! Proofs of `secure` in words: a case as a story, a step with its cases, and a whole proof as an outline.

pub mod outline;
pub mod story;

use indexmap::IndexSet;

use super::chart::phrase::Phrase;
use crate::kernel::security::{Case, Closing, Proof, Sort, Split, Step, Thesis, Way, atoms};
use crate::kernel::{Result, Store, Substitution, Symbol, Term};
use crate::language::diagnostic::counted;
use crate::language::security::lemma_of;

/// What a finished proof shows: "secure for any number of runs, relying on sorts".
pub fn conclusion(proof: &Proof) -> String {
    let (model, scope) = (proof.setting().model(), proof.setting().scope());
    let runs = match scope.given {
        Some(_) => "for those runs".into(),
        None if proof.is_bounded() => format!("for up to {}", counted(scope.most_runs, "run")),
        None => "for any number of runs".into(),
    };
    let options = [
        (scope.is_untyped && lemma_of(proof).is_none(), ", untyped"),
        (scope.is_distinct, ", with distinct agents in each run"),
        (model.relies_on_sorts(scope), ", relying on sorts"),
    ];
    let lead = if let Thesis::Claim(_) = proof.thesis() { "secure" } else { "true" };
    options
        .iter()
        .filter(|option| option.0)
        .fold(format!("{lead} {runs}"), |text, option| text + option.1)
}

/// What a step asks.
pub fn question(store: &Store, step: &Step) -> Phrase {
    match *step {
        Step::Source(goal) => Phrase::of("Where did the intruder get ").term(goal).words("?"),
        Step::Rewrite(term) => Phrase::of("Does a rule rewrite ").term(term).words("?"),
        Step::Cases(variable) => Phrase::of("Which agent is ").term(variable).words("?"),
        Step::Span(sum, tally) => {
            let counted = atoms(store, tally.operator, tally.weights);
            let lead = Phrase::of("What went into the sum for ")
                .term(sum)
                .words("? Something on which the count of ");
            lead.terms(&counted, " and ").words(" is not zero.")
        }
        Step::By(ref lemma) => Phrase::of("The lemma ")
            .word(lemma_of(lemma).map_or("", |own| &own.name))
            .words(" rules this out."),
        Step::Focus(_) => Phrase::default(),
    }
}

/// One of the open cases of a step on `parent`: "run 1 sent …, with ?x.1 = n.1; needs sk(A.1)".
pub fn branch(store: &mut Store, parent: &Case, way: Way, child: &Case) -> Result<Phrase> {
    let mut phrase = match way {
        Way::Sent(run, message) => {
            let is_old = run < parent.runs.len();
            let message = if is_old { parent } else { child }.current(store, message)?;
            let message = shown(store, child, message)?;
            sender(parent, run, Some(child)).words(" sent ").term(message)
        }
        _ => way_of(parent, way),
    };
    let (mut equations, mut honest) = (Vec::new(), Vec::new());
    for &(variable, sort) in parent.sorts.iter().filter(|own| parent.values.resolve(own.0) == own.0)
    {
        let value = child.current(store, variable)?;
        if value != variable && !matches!(way, Way::Equal(sides) if sides.contains(&variable)) {
            equations.push(Phrase::default().term(variable).words(" = ").term(value));
        } else if value == variable
            && child.sort(store, variable) != Some(sort)
            && is_honest(store, child, variable)
        {
            honest.push(Phrase::default().term(variable).words(" honest"));
        }
    }
    equations.extend(honest);
    if !equations.is_empty() {
        phrase = phrase.words(", with ").list(equations, " and ");
    }
    let is_link = |term: &Term| store.is_sum(*term) || store.head(*term) == Symbol::POWER;
    let links = child.facts[parent.facts.len()..].iter().map(|fact| fact.term).filter(is_link);
    let links: Vec<_> = links.filter(|&link| parent.goals().all(|goal| goal != link)).collect();
    if !links.is_empty() && way != Way::Built {
        phrase = phrase.words(", by way of ").terms(&links, " and ");
    }
    let is_step =
        |point| point >= parent.points && child.runs.iter().all(|run| !run.points.contains(&point));
    let is_key =
        |term| !store.is_variable(term) && child.facts.iter().all(|fact| fact.term != term);
    let keys: IndexSet<Term> = child
        .needs
        .iter()
        .filter(|need| is_step(need.1) && is_key(need.0))
        .map(|need| need.0)
        .collect();
    if !keys.is_empty() && !matches!(way, Way::Alone(_)) {
        phrase = phrase.words("; needs ").terms(&keys.into_iter().collect::<Vec<_>>(), " and ");
    }
    Ok(match child.chains.last().filter(|_| child.chains.len() > parent.chains.len()) {
        Some(chain) => {
            phrase.words("; it comes out of the value of ").term(shown(store, child, chain.at)?)
        }
        None => phrase,
    })
}

/// `term`, with each application in place of the variable that stands for its result.
fn shown(store: &mut Store, case: &Case, mut term: Term) -> Result<Term> {
    for call in case.calls.iter().rev() {
        if store.is_variable(call.result) && !store.contains(call.term, call.result) {
            term = Substitution([(call.result, call.term)].into_iter().collect())
                .apply(store, term)?;
        }
    }
    Ok(term)
}

fn is_honest(store: &Store, case: &Case, agent: Term) -> bool {
    matches!(case.sort(store, agent), Some(Sort::Agents(bits)) if bits & !case.setting.agents(false) == 0)
}

fn sender(parent: &Case, run: usize, child: Option<&Case>) -> Phrase {
    match child.filter(|_| run >= parent.runs.len()) {
        Some(child) => Phrase::of(&format!("a new run {} of ", run + 1))
            .word(&child.runs[run].instance.role.name),
        None if run >= parent.runs.len() => Phrase::of("a new run"),
        None => Phrase::of(&format!("run {}", run + 1)),
    }
}

fn way_of(parent: &Case, way: Way) -> Phrase {
    match way {
        Way::Start => Phrase::of("the claim is made"),
        Way::Built => Phrase::of("the intruder built it"),
        Way::Collapsed => Phrase::of("the exponent is 1"),
        Way::Gamma(member) => Phrase::of("the intruder began with ").term(member),
        Way::Result(result) => Phrase::of("a rule gave ").term(result),
        Way::Leak(term) => Phrase::default().term(term).words(" was given away at the end"),
        Way::Sent(run, _) => sender(parent, run, None).words(" sent it"),
        Way::Rewritten(Some(left)) => Phrase::of("the rule for ").term(left).words(" applies"),
        Way::Rewritten(None) => Phrase::of("no rule applies"),
        Way::Equal([left, right]) => Phrase::default().term(left).words(" = ").term(right),
        Way::Alone(atom) => Phrase::of("the intruder had ").term(atom).words(" by itself"),
    }
}

/// The name of a reason for closing a case, as the manual has it.
pub fn name(closing: Closing) -> &'static str {
    match closing {
        Closing::Clash => "clash",
        Closing::Cycle => "cycle",
        Closing::Twice(_) => "twice",
        Closing::Had => "had",
        Closing::Unsent(_) => "unsent",
        Closing::Recorded => "recorded",
        Closing::Bound => "bound",
        Closing::Lemma => "lemma",
    }
}

pub fn reason(closing: Closing) -> Phrase {
    Phrase::of(&format!("{}, as ", name(closing))).then(match closing {
        Closing::Clash => Phrase::of("the terms cannot be equal"),
        Closing::Cycle => Phrase::of("something would come before itself"),
        Closing::Twice(term) => Phrase::default().term(term).words(" came from elsewhere first"),
        Closing::Had => Phrase::of("the intruder gave the run that part itself"),
        Closing::Unsent(term) => Phrase::of("no role puts ").term(term).words(" in a message"),
        Closing::Recorded => Phrase::of("the committed term has been recorded"),
        Closing::Bound => Phrase::of("that takes too many runs"),
        Closing::Lemma => Phrase::of("that has been proved"),
    })
}

/// The cases of a step that the kernel has closed, each once; or, if it found none at all, why that is.
pub fn closed(store: &Store, parent: &Case, step: &Step, split: &Split) -> Vec<Phrase> {
    let (mut phrases, mut seen) = (Vec::new(), Vec::new());
    for &(way, closing) in split.closed() {
        let alike = match way {
            Way::Sent(run, _) => (None, run, closing),
            way => (Some(way), 0, closing),
        };
        // A message that does not fit is no case worth telling.
        let is_misfit = closing == Closing::Clash
            && matches!(way, Way::Sent(..) | Way::Gamma(_) | Way::Leak(_) | Way::Result(_));
        if !seen.contains(&alike) && !is_misfit && !matches!(step, Step::By(_)) {
            seen.push(alike);
            phrases.push(
                Phrase::of("if ").then(way_of(parent, way)).words(": ").then(reason(closing)),
            );
        }
    }
    let is_unsent = seen.iter().all(|own| matches!(own.2, Closing::Unsent(_)));
    match *step {
        Step::Source(goal) if is_unsent && split.cases().is_empty() => {
            let alike = parent.setting.model().knowledge().iter().copied();
            let alike: Vec<_> = alike
                .filter(|&own| {
                    store.head(own) == store.head(goal) && store.head(own) != Symbol::NAME
                })
                .collect();
            let phrase =
                Phrase::of("nowhere: it cannot be built, nobody sends it, and the intruder began ");
            vec![if (1..=3).contains(&alike.len()) {
                phrase.words("with only ").terms(&alike, " and ")
            } else {
                phrase.words("without it")
            }]
        }
        Step::Source(_) | Step::Span(..)
            if split.cases().is_empty() && seen.iter().all(|own| own.0.is_some()) =>
        {
            phrases.push(Phrase::of("nobody sends it"));
            phrases
        }
        _ => phrases,
    }
}

//! The messages that the intruder can deliver next.

use fastrand::Rng;

use super::guess::Guesses;
use super::model::{Line, Verb};
use super::state::{Run, State, Step};
use super::term::{Term, name};
use super::theory::Values;

/// For a variable with no sort, how many derivable guesses are followed up, and how many others.
const GUESSES: usize = 4;

/// In random order. Each value that is tried costs some of the effort.
pub fn deliveries(
    state: &State,
    tells_own_apart: bool,
    rng: &mut Rng,
    effort: &mut i64,
) -> Vec<Step> {
    let mut deliveries = Vec::new();
    let guesses = Guesses::new(state, rng.u64(..));
    for run in &state.runs {
        let Some((recv, matches)) = state.role(run).reception(run.line).split_first() else {
            continue;
        };
        let parts = recv.terms[0].components().into_iter();
        let checks = parts.map(|part| Line::new(Verb::Recv, part.clone())).chain(matches.to_vec());
        let awaited = state.awaited(run);
        let needs = |line: &Line| {
            let last =
                awaited.iter().rposition(|own| line.terms.iter().any(|term| term.contains(own)));
            last.map_or(0, |last| last + 1)
        };
        let mut choice = Choice {
            state,
            run,
            guesses: &guesses,
            checks: checks.map(|line| (needs(&line), line)).collect(),
            awaited,
            tells_own_apart,
            effort,
            found: Vec::new(),
        };
        choice.extend(&mut run.values.clone());
        deliveries.extend(choice.found.into_iter().map(|values| Step::Deliver(run.number, values)));
    }
    rng.shuffle(&mut deliveries);
    deliveries
}

/// The values that one run may receive next.
struct Choice<'a> {
    state: &'a State<'a>,
    run: &'a Run,
    guesses: &'a Guesses<'a>,
    awaited: Vec<&'a Term>,
    /// Each with the number of variables that must have a value first.
    checks: Vec<(usize, Line)>,
    tells_own_apart: bool,
    effort: &'a mut i64,
    found: Vec<Values>,
}

impl Choice<'_> {
    fn extend(&mut self, values: &mut Values) {
        *self.effort -= 1;
        let chosen = values.len() - self.run.values.len();
        let mut due = self.checks.iter().filter(|(needs, _)| *needs == chosen);
        if *self.effort <= 0 || !due.all(|(_, line)| self.state.holds(line, values)) {
            return;
        }
        let Some(&variable) = self.awaited.get(chosen) else {
            return self.found.push(values[self.run.values.len()..].to_vec());
        };
        let sort = self.state.question.sort_of(self.state.role(self.run), variable);
        let (candidates, mut wanted) = match sort {
            Some(sort) => (self.of_sort(sort, values), [usize::MAX; 2]),
            None => (self.guesses.for_variable(self.run, variable, values), [GUESSES; 2]),
        };
        *self.effort -= if sort.is_none() { 20 } else { 0 };
        for candidate in candidates {
            let wanted = &mut wanted[usize::from(self.state.knowledge.derives(&candidate))];
            if *wanted > 0 {
                let before = self.found.len();
                values.push((variable.clone(), candidate));
                self.extend(values);
                values.pop();
                *wanted -= usize::from(self.found.len() > before);
            }
        }
    }

    /// The values that exist, and one that the intruder makes up.
    fn of_sort(&self, sort: &str, values: &Values) -> Vec<Term> {
        let existing =
            self.state.sorted.iter().filter(|(own, same)| *same == sort && !own.starts_with('$'));
        let mut candidates: Vec<Term> = existing.map(|(own, _)| own.clone()).collect();
        for own in
            (0..).map(|number| name(format!("${sort}{number}"))).take_while(|_| sort != "agent")
        {
            let mut in_use = self.state.runs.iter().flat_map(|run| &run.values).chain(values);
            let is_last = !self.tells_own_apart || !in_use.any(|(_, value)| *value == own);
            candidates.push(own);
            if is_last {
                break;
            }
        }
        candidates
    }
}

//! Tries every set of runs, smallest first, and every order and value of their deliveries.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::deliveries::deliveries;
use super::model::{Cast, Protocol, Question, Verb};
use super::state::{Run, State, Step};

#[derive(Clone, Default)]
pub struct Finding {
    pub is_reached: bool,
    /// The number of runs, and the steps.
    pub attack: Option<(usize, Vec<Step>)>,
}

pub struct Findings {
    pub claims: Vec<Finding>,
    /// Nothing was missed with this many runs or fewer.
    pub exact_up_to: usize,
}

impl Findings {
    pub fn note(&mut self, state: &State) {
        for (finding, claim) in self.claims.iter_mut().zip(state.protocol.claims()) {
            finding.is_reached |= state.made.iter().any(|made| made.0 == claim);
            let runs = state.runs.len();
            if finding.attack.as_ref().is_none_or(|best| runs < best.0) && state.breaks(claim) {
                finding.attack = Some((runs, state.steps.clone()));
            }
        }
    }
}

struct Search {
    findings: Findings,
    seen: FxHashSet<Vec<Run>>,
    /// How many more values may be tried.
    effort: i64,
    rng: Rng,
}

pub fn search(protocol: &Protocol, question: &Question, effort: i64) -> Findings {
    let claims = vec![Finding::default(); protocol.claims().len()];
    let findings = Findings { claims, exact_up_to: 0 };
    let mut search =
        Search { findings, seen: FxHashSet::default(), effort, rng: Rng::with_seed(0) };
    let is_exact = protocol.is_sorted_in(question, |_| true);
    let start = State::new(protocol, question);
    for runs in 1..=question.bound {
        let mut companies = companies(protocol, question, runs);
        search.rng.shuffle(&mut companies);
        for (done, company) in companies.iter().enumerate() {
            if search.effort > 0 && !search.open_claims(protocol, company).is_empty() {
                // Guessing has no end, so there no company may use up what the others need.
                let shares = (companies.len() - done).min(8) + question.bound - runs;
                let kept = if is_exact { 0 } else { search.effort - search.effort / shares as i64 };
                search.effort -= kept;
                search.try_company(start.clone(), company);
                search.effort += kept;
            }
        }
        if is_exact && search.effort > 0 {
            search.findings.exact_up_to = runs;
        }
    }
    search.findings
}

/// The ways to pick that many runs.
fn companies(protocol: &Protocol, question: &Question, runs: usize) -> Vec<Vec<Cast>> {
    let is_given = !question.given.is_empty();
    let mut casts = if is_given { question.given.clone() } else { protocol.casts() };
    casts.retain(|cast| !question.distinct || cast.is_distinct());
    let mut picks = vec![Vec::new()];
    for _ in 0..runs {
        let longer = picks.iter().flat_map(|pick: &Vec<usize>| {
            let first = pick.last().map_or(0, |last| last + usize::from(is_given));
            (first..casts.len()).map(|next| [&pick[..], &[next]].concat())
        });
        picks = longer.collect();
    }
    picks.iter().map(|pick| pick.iter().map(|&at| casts[at].clone()).collect()).collect()
}

impl Search {
    /// The kinds of the unbroken claims that may count in these runs.
    fn open_claims(&self, protocol: &Protocol, company: &[Cast]) -> Vec<Verb> {
        let is_honest = |cast: &&Cast| cast.1.iter().all(|agent| protocol.honest.contains(agent));
        let claims = protocol.claims().into_iter().zip(&self.findings.claims);
        let open = claims.filter(|((role, _), finding)| {
            finding.attack.is_none() && company.iter().filter(is_honest).any(|cast| cast.0 == *role)
        });
        open.map(|((role, line), _)| protocol.roles[role].lines[line].verb).collect()
    }

    /// A run that starts late does nothing that it could not do at once, so all start first.
    fn try_company(&mut self, mut state: State, company: &[Cast]) {
        for (at, cast) in company.iter().enumerate() {
            state.play(&Step::Start(at + 1, cast.clone())).unwrap();
        }
        self.seen.clear();
        self.explore(&state, company);
    }

    fn explore(&mut self, state: &State, company: &[Cast]) {
        self.effort -= 10;
        self.findings.note(state);
        let open = self.open_claims(state.protocol, company);
        if open.is_empty() {
            return;
        }
        // Only a commit can be broken by two values being different.
        let tells_own_apart = open.iter().any(|verb| *verb != Verb::Secret);
        for step in deliveries(state, tells_own_apart, &mut self.rng, &mut self.effort) {
            if self.effort <= 0 {
                return;
            }
            let mut next = state.clone();
            next.play(&step).unwrap();
            match self.seen.insert(next.runs.clone()) {
                true => self.explore(&next, company),
                // Whether a commit fails depends on the last step, too.
                false => self.findings.note(&next),
            }
        }
    }
}

//! For each thing that a trace enforces, a move that breaks only that, beside a valid twin.

use std::rc::Rc;

use crate::kernel::model::{Model, Scope};
use crate::kernel::role::{self, Action, Agents, Claim, Place, Property, Reception, Role, Stage};
use crate::kernel::term::{Store, Term};
use crate::kernel::trace::{Refusal, Trace};
use crate::kernel::{Derivation, Gamma, Theorem, check};

/// `role R(A, B): fresh n; var ?x: SORT; send n; recv ?x; running B; commit [once] A; secret s`
struct Bench {
    store: Store,
    model: Model,
    role: Rc<Role>,
    agents: [Term; 3],
    secret: Term,
}

const COMMIT: Place = Place { stage: 1, action: 1 };
const SECRET: Place = Place { stage: 1, action: 2 };

impl Bench {
    fn new(sort: &str, is_once: bool) -> Self {
        let mut store = Store::default();
        let [a, b, i, secret] = ["a", "b", "i", "s"].map(|name| store.name(name));
        let [own, other, n] = ["A", "B", "n"].map(|word| role::local(&mut store, word));
        let x = store.variable("x");
        let claim = |property| Action::Claim(Claim { label: None, property });
        let last = vec![
            Action::Running(other),
            claim(Property::Commit { term: own, is_once }),
            claim(Property::Secret { term: secret, despite: Vec::new() }),
        ];
        let reception = Reception { message: x, matches: Vec::new(), variables: vec![x] };
        let role = Rc::new(Role {
            name: "R".into(),
            parameters: vec![own, other],
            fresh: vec![(n, "nonce".into())],
            sorts: vec![(x, sort.into())],
            stages: vec![
                Stage { reception: None, actions: vec![Action::Send(n)] },
                Stage { reception: Some(reception), actions: last },
            ],
            ..Role::default()
        });
        let agents = Agents { honest: vec![a, b], dishonest: vec![i] };
        let model = Model::new(&store, vec![role.clone()], agents, []).unwrap();
        Self { store, model, role, agents: [a, b, i], secret }
    }

    fn trace(&self, scope: Scope) -> Trace {
        Trace::within(&self.model, &Scope { most_runs: scope.most_runs.max(1), ..scope })
    }

    fn start(&mut self, trace: &mut Trace, agents: [usize; 2]) -> Result<Term, Refusal> {
        let agents = agents.map(|at| self.agents[at]);
        trace.start(&mut self.store, self.role.clone(), &agents).map(|sent| sent[0])
    }

    /// `term ⊢ term`, which is true whether or not the intruder has it.
    fn assumed(&mut self, term: Term) -> Theorem {
        check(&mut self.store, &mut Gamma::of([term]), term, Derivation::member(term)).unwrap()
    }

    fn deliver(
        &mut self,
        trace: &mut Trace,
        run: usize,
        value: Term,
        proved: Term,
    ) -> Option<Refusal> {
        let values = [(self.store.variable("x"), value)].into_iter().collect();
        let (offer, theorem) =
            (trace.offer(&mut self.store, run, values).unwrap(), self.assumed(proved));
        trace.deliver(&mut self.store, &offer, theorem).err()
    }

    fn breaks_commit(&mut self, trace: &Trace) -> bool {
        trace.breach(&mut self.store, (&self.role, COMMIT), |_, _, _| Ok(None)).unwrap().is_some()
    }
}

#[test]
fn a_run_starts_only_within_the_model_and_the_scope() {
    let mut bench = Bench::new("nonce", false);
    let ([a, b, _], secret, role) = (bench.agents, bench.secret, bench.role.clone());
    let mut trace = bench.trace(Scope { is_distinct: true, ..Scope::default() });
    let other = Rc::new(Role { sorts: Vec::new(), ..Role::clone(&role) });
    assert_eq!(trace.start(&mut bench.store, other, &[a, b]), Err(Refusal::Scope));
    assert_eq!(trace.start(&mut bench.store, role.clone(), &[a]), Err(Refusal::Agents));
    assert_eq!(trace.start(&mut bench.store, role.clone(), &[a, secret]), Err(Refusal::Agents));
    assert_eq!(bench.start(&mut trace, [0, 0]), Err(Refusal::Distinct));
    assert!(trace.events().is_empty() && bench.start(&mut trace, [0, 1]).is_ok());
    assert_eq!(bench.start(&mut trace, [0, 1]), Err(Refusal::Scope));

    let given = Some(vec![(role.clone(), vec![a, b]), (role, vec![b, b])]);
    let mut trace = bench.trace(Scope { most_runs: 2, given, ..Scope::default() });
    let outcomes = [[1, 0], [0, 1], [0, 1], [1, 1]].map(|own| bench.start(&mut trace, own).is_ok());
    assert_eq!(outcomes, [false, true, false, true]);
}

#[test]
fn a_delivery_rests_on_what_the_intruder_has_by_then() {
    let mut bench = Bench::new("nonce", false);
    let mut trace = bench.trace(Scope { most_runs: 2, is_untyped: true, ..Scope::default() });
    let (sent, secret) = (bench.start(&mut trace, [0, 1]).unwrap(), bench.secret);
    let later = bench.start(&mut trace.clone(), [0, 1]).unwrap();
    trace.assume([secret]);
    for (value, proved) in [(secret, secret), (later, later), (secret, sent)] {
        assert_eq!(bench.deliver(&mut trace, 0, value, proved), Some(Refusal::Theorem));
    }
    assert_eq!(bench.deliver(&mut trace, 0, sent, sent), None);
}

#[test]
fn an_offer_is_taken_once() {
    let mut bench = Bench::new("nonce", false);
    let mut trace = bench.trace(Scope::default());
    let sent = bench.start(&mut trace, [0, 1]).unwrap();
    let values = [(bench.store.variable("x"), sent)].into_iter().collect();
    let (offer, theorem) = (trace.offer(&mut bench.store, 0, values).unwrap(), bench.assumed(sent));
    let elsewhere =
        bench.trace(Scope::default()).deliver(&mut bench.store, &offer, theorem.clone());
    assert_eq!(elsewhere, Err(Refusal::Stale));
    assert!(trace.deliver(&mut bench.store, &offer, theorem.clone()).is_ok());
    assert_eq!(trace.deliver(&mut bench.store, &offer, theorem), Err(Refusal::Stale));
}

#[test]
fn untyped_lifts_every_sort_but_agent() {
    for (sort, is_untyped, fits) in [
        ("nonce", false, [true, false]),
        ("key", false, [false, false]),
        ("key", true, [true, true]),
        ("agent", true, [false, true]),
    ] {
        let mut bench = Bench::new(sort, false);
        let mut trace = bench.trace(Scope { is_untyped, ..Scope::default() });
        let values = [bench.start(&mut trace, [0, 1]).unwrap(), bench.agents[0]];
        let refusals = values.map(|value| bench.deliver(&mut trace.clone(), 0, value, value));
        assert_eq!(refusals, fits.map(|fits| (!fits).then_some(Refusal::Sort)), "{sort}");
    }
}

#[test]
fn a_secret_is_broken_only_by_a_theorem_of_it_from_the_traces_own_gamma() {
    let mut bench = Bench::new("nonce", false);
    let by_hand = Trace::by_hand(bench.model.agents().clone());
    for (mut trace, is_by_hand) in [(bench.trace(Scope::default()), false), (by_hand, true)] {
        let (sent, secret) = (bench.start(&mut trace, [0, 1]).unwrap(), bench.secret);
        assert_eq!(bench.deliver(&mut trace, 0, sent, sent), None);
        trace.assume([secret]);
        for (proved, is_accepted) in [(sent, false), (secret, is_by_hand)] {
            let theorem = Some(bench.assumed(proved));
            let breach = trace
                .breach(&mut bench.store, (&bench.role, SECRET), |_, _, _| Ok(theorem.clone()));
            assert_eq!(breach.is_ok_and(|breach| breach.is_some()), is_accepted);
        }
    }
}

#[test]
fn a_commit_is_broken_only_in_an_honest_run_with_too_few_earlier_records() {
    for (runs, is_once, is_broken) in [
        (&[[0, 1]][..], false, true),
        (&[[0, 2]], false, false),
        (&[[0, 0]], false, false),
        (&[[0, 1], [2, 0]], false, true),
        (&[[2, 0], [0, 1], [0, 1]], false, false),
        (&[[2, 0], [0, 1], [0, 1]], true, true),
        (&[[2, 0], [2, 0], [0, 1], [0, 1]], true, false),
    ] {
        let mut bench = Bench::new("nonce", is_once);
        let mut trace = bench.trace(Scope { most_runs: 4, ..Scope::default() });
        for (position, &agents) in runs.iter().enumerate() {
            let sent = bench.start(&mut trace, agents).unwrap();
            assert_eq!(bench.deliver(&mut trace, position, sent, sent), None);
        }
        assert_eq!(bench.breaks_commit(&trace), is_broken, "{runs:?}");
    }
}

#[test]
fn a_model_cannot_know_a_value_of_a_run() {
    let mut bench = Bench::new("nonce", false);
    let (fresh, agents) = (bench.store.name("n.1"), bench.model.agents().clone());
    assert_eq!(Model::new(&bench.store, vec![bench.role], agents, [fresh]).err(), Some(fresh));
}

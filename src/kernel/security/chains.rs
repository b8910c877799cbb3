//! Following a chain from parent to child, in every way that the intruder could have gone.

use smallvec::{SmallVec, smallvec};

use super::case::components;
use super::setting::{Opening, is_algebraic};
use super::sums::{atoms, collapse, difference};
use super::{Case, Chain, Fact, Point, Sort, Span, Target, Unblinding};
use crate::kernel::limits::Result;
use crate::kernel::term::{Bindings, Store, Symbol, Term};

/// The parts of a term that are looked at, before it is taken to perhaps hold the target.
const GLANCE: usize = 256;

impl Case {
    /// Whether the next link depends on the value of an unsorted variable.
    pub(super) fn waits(&self, store: &Store, chain: &Chain) -> bool {
        match (store.head(chain.at), store.args(chain.at)) {
            (_, &[body, _]) if matches!(chain.unblinding, Unblinding::Next(_)) => {
                self.may_become(store, body, Symbol::BLIND)
            }
            (operator, _) if store.is_sum(chain.at) => {
                self.loose_atom(store, operator, chain.at).is_some()
            }
            (Symbol::POWER, &[base, _]) => self.may_become(store, base, Symbol::POWER),
            _ => self.sort(store, chain.at) == Some(Sort::Any),
        }
    }

    /// False only if no chain from `term` reaches `target`.
    pub(super) fn may_yield(&self, store: &Store, term: Term, target: Target) -> bool {
        let mut pending: SmallVec<[Term; 16]> = smallvec![term];
        for _ in 0..GLANCE {
            let Some(part) = pending.pop() else { return false };
            self.setting.spend(1);
            let head = store.head(part);
            let may_end = match target {
                // Unblinding and raising make new terms, but keep the head.
                Target::Term(goal) if [Symbol::SIGN, Symbol::POWER].contains(&head) => {
                    head == store.head(goal)
                }
                Target::Term(goal) => {
                    !store.is_sum(part) && self.may_fit(store, goal, part, &self.sorts)
                }
                Target::Counted(tally, _) => {
                    head == tally.operator || self.sort(store, part) == Some(Sort::Any)
                }
            };
            if may_end {
                return true;
            }
            pending.extend(self.setting.inner(store, part));
        }
        true
    }

    fn with_chain(&self, store: &Store, chain: Chain) -> Option<Self> {
        self.may_yield(store, chain.at, chain.target).then(|| {
            let mut case = self.clone();
            case.chains.push(chain);
            case
        })
    }

    /// The same with a new point, at which a step uses `chain.at` and `keys`, and the chain from its result.
    fn with_step(&self, store: &Store, chain: &Chain, keys: &[Term], result: Term) -> Option<Self> {
        let next = Chain { at: result, point: self.points, unblinding: Unblinding::No, ..*chain };
        let mut case = self.with_chain(store, next)?;
        let point = case.point();
        [chain.at].iter().chain(keys).for_each(|&term| case.need(store, term, point));
        Some(case)
    }

    fn with_equation(&self, store: &Store, sides: [Term; 2]) -> Option<Self> {
        self.may_fit(store, sides[0], sides[1], &self.sorts).then(|| {
            let mut case = self.clone();
            case.equations.push(sides);
            case
        })
    }

    /// The cases for the next link of a chain that does not wait, and that has been taken out of this case.
    pub(super) fn follow(mut self, store: &mut Store, chain: Chain) -> Result<Vec<Self>> {
        let (Chain { at, point, origin, target, .. }, head) = (chain, store.head(chain.at));
        if head == Symbol::PAIR {
            let parts = components(store, at).into_iter();
            return Ok(parts
                .filter_map(|at| self.with_chain(store, Chain { at, ..chain }))
                .collect());
        }
        if matches!(chain.unblinding, Unblinding::Next(_)) {
            let Some([message, factor, key]) = store.signed_blind(at) else {
                return Ok(Vec::new());
            };
            let signed = store.construct(Symbol::SIGN, &[message, key]);
            let mut case = self.with_step(store, &chain, &[factor], signed);
            case.iter_mut()
                .flat_map(|case| case.chains.last_mut())
                .for_each(|own| own.unblinding = Unblinding::Done);
            return Ok(case.into_iter().collect());
        }
        // A sum may be one of its atoms, and a power its base. In the other cases it keeps its head.
        let inner = match head {
            Symbol::POWER => vec![store.args(at)[0]],
            _ if store.is_sum(at) => atoms(store, head, at),
            _ => Vec::new(),
        };
        let mut cases = Vec::new();
        let is_open = store.is_open(at);
        for &part in inner.iter().filter(|_| is_open) {
            if let Some(case) = self.with_chain(store, Chain { at: part, ..chain }) {
                let sides = collapse(store, at, part)?;
                cases.extend(case.with_equation(store, sides));
            }
        }
        self.facts.push(Fact { term: at, point, origin });
        match target {
            Target::Term(goal) if is_algebraic(store, at) || is_algebraic(store, goal) => {
                cases.extend(self.raisings(store, &chain, goal)?.into_iter().flatten());
            }
            Target::Term(goal) => cases.extend(self.ending(store, goal)),
            Target::Counted(tally, before) if head == tally.operator => {
                let mut case = self.clone();
                case.order.push([point, before]);
                if tally.counts(store, at) {
                    cases.push(case);
                } else {
                    let equations = tally.coincidences(store, at).into_iter();
                    cases.extend(equations.filter_map(|sides| case.with_equation(store, sides)));
                }
            }
            Target::Counted(..) => {}
        }
        for part in inner {
            // A root takes the inverse of the exponent, and so the exponent itself.
            let exponent = store.binary(at, Symbol::POWER).map(|sides| sides[1]);
            let mut case = self.with_step(store, &chain, exponent.as_slice(), part);
            let span = Span { term: part, operator: head, point: self.points, is_first: true };
            case.iter_mut().filter(|_| exponent.is_none()).for_each(|case| case.spans.push(span));
            cases.extend(case);
        }
        for opening in &self.setting.openings[usize::from(chain.unblinding == Unblinding::Done)..] {
            if opening.principal.is_some_and(|principal| store.head(principal) == head) {
                cases.extend(self.opened(store, &chain, opening));
            }
        }
        if head == Symbol::SIGN {
            cases.extend(self.unblinded(store, &chain));
        }
        Ok(cases)
    }

    /// The case in which the term that was got last is the goal.
    fn ending(&self, store: &Store, goal: Term) -> Option<Self> {
        let mut case = self.with_equation(store, [self.facts.last()?.term, goal])?;
        case.facts.last_mut()?.term = goal;
        Some(case)
    }

    /// The cases in which a power that does not collapse is `chain.at`, or is that raised to some exponent.
    fn raisings(&self, store: &mut Store, chain: &Chain, goal: Term) -> Result<[Option<Self>; 2]> {
        let [parent, child] = [chain.at, goal].map(|term| store.binary(term, Symbol::POWER));
        let (Some(parent), Some(child), Some(group)) = (parent, child, store.signature.exponents())
        else {
            return Ok([None, None]);
        };
        let mut raised = self.with_equation(store, [parent[0], child[0]]);
        if let Some(case) = &mut raised {
            let (point, exponent) = (case.point(), difference(store, group, child[1], parent[1])?);
            [chain.at, exponent].into_iter().for_each(|term| case.need(store, term, point));
            case.facts.push(Fact { term: goal, point, origin: chain.origin });
        }
        Ok([self.ending(store, goal), raised])
    }

    /// An opening's keys and result, over variables that are new but for those that `bindings` has.
    pub(super) fn rename(
        &mut self,
        store: &mut Store,
        terms: &[Term],
        mut bindings: Bindings,
    ) -> Vec<Term> {
        for variable in store.variables(terms) {
            if bindings.iter().all(|own| own.0 != variable) {
                bindings.push((variable, self.variable(store)));
            }
        }
        terms.iter().map(|&term| store.instantiate(term, &bindings)).collect()
    }

    fn opened(&self, store: &mut Store, chain: &Chain, opening: &Opening) -> Option<Self> {
        let (principal, mut bindings) = (opening.principal?, Bindings::new());
        if !store.matches(principal, chain.at, &mut bindings) {
            bindings.clear();
            self.may_fit(store, chain.at, principal, &[]).then_some(())?;
        }
        let mut case = self.clone();
        let terms = case.rename(
            store,
            &[&[principal, opening.result], &opening.keys[..]].concat(),
            bindings,
        );
        case.equations.push([terms[0], chain.at]);
        case.with_step(store, chain, &terms[2..], terms[1])
    }

    /// Only unblinding follows unblinding, unless a rule opens signatures. So the target has the same key.
    fn unblinded(&self, store: &mut Store, chain: &Chain) -> Option<Self> {
        let [body, key] = store.binary(chain.at, Symbol::SIGN)?;
        (store.head(body) == Symbol::BLIND || self.may_become(store, body, Symbol::BLIND))
            .then_some(())?;
        let (last, mut case): (Point, _) = (self.points, self.clone());
        if !self.setting.opens_signatures(store) {
            let Target::Term(goal) = chain.target else { return None };
            case = self.with_equation(store, [key, store.binary(goal, Symbol::SIGN)?[1]])?;
            case.facts.push(Fact { term: goal, point: last, origin: chain.origin });
        }
        case.point();
        case.need(store, chain.at, last);
        case.chains.push(Chain { unblinding: Unblinding::Next(last), ..*chain });
        Some(case)
    }

    /// If the intruder had what was signed, then it took each blinding off that before it did off the signature.
    pub(super) fn note_unblindings(&mut self, store: &Store) {
        for chain in self.chains.clone() {
            if let (Unblinding::Next(last), Target::Term(goal)) = (chain.unblinding, chain.target)
                && !self.setting.opens_signatures(store)
                && self.had_before(chain.point).contains(&store.args(chain.at)[0])
            {
                self.need(store, store.args(goal)[0], last);
            }
        }
    }
}

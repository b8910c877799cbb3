//! The cases that a proof starts from, and the use of a lemma.

use std::rc::Rc;

use super::equations::meet;
use super::{Case, Closing, Lemma, Misstep, Security, Setting, Sort, Split, Thesis, Way};
use crate::kernel::limits::Result;
use crate::kernel::model::NumberedClaim;
use crate::kernel::role::{AGENT, Property};
use crate::kernel::term::{AlgebraKind, Bindings, Images, Store, Term};
use crate::kernel::trace::{is_fresh_name, run_value_in};

impl Split {
    /// What fits this case would fit the lemma's first one.
    pub(super) fn by(
        &mut self,
        store: &mut Store,
        case: &Case,
        proved: &Security,
    ) -> Result<(), Misstep> {
        let (Thesis::Lemma(lemma), setting) = (proved.thesis(), proved.setting()) else {
            return Err(Misstep::LemmaScope);
        };
        let (own, other) = (case.setting.scope(), setting.scope());
        let covers = setting.is_under(store)
            && setting.model() == case.setting.model()
            && other.given.is_none()
            && (!proved.is_bounded() || other.most_runs >= own.most_runs)
            && (other.is_untyped || !own.is_untyped)
            && (own.is_distinct || !other.is_distinct);
        if !covers {
            return Err(Misstep::LemmaScope);
        }
        // The lemma knows nothing of what is given away at the end.
        let had = case.had_before(if case.leaks.is_empty() { Case::END } else { Case::LEAK });
        if !case.has_instance(store, lemma, &had, &mut Vec::new())? {
            return Err(Misstep::NoInstance);
        }
        self.closed
            .push((Way::Start, if proved.is_bounded() { Closing::Bound } else { Closing::Lemma }));
        Ok(())
    }

    /// The cases in which a thesis fails. A claim is made by that many runs, of which the first is the last to.
    pub fn first(
        store: &mut Store,
        setting: &Rc<Setting>,
        thesis: &Thesis,
        claimants: usize,
    ) -> Result<Self, Misstep> {
        let (mut split, mut cases) = (Self::default(), vec![Case::new(setting.clone())]);
        let roles = setting.model().roles();
        let (claim, runs) = match thesis {
            &Thesis::Claim(number) => {
                let claim = setting.claim(number).ok_or(Misstep::Thesis)?;
                let role = roles.iter().position(|role| Rc::ptr_eq(role, &claim.role));
                let first = setting.instance(store, role.unwrap_or(0), 0)?;
                cases[0].commit = match claim.claim.property {
                    Property::Secret { .. } => None,
                    Property::Commit { term, .. } => {
                        Some((claim.place, first.image(term), claimants))
                    }
                };
                (Some(claim), role.into_iter().cycle().take(claimants).collect())
            }
            Thesis::Lemma(lemma) => (None, lemma.runs.clone()),
        };
        for role in runs {
            roles.get(role).ok_or(Misstep::Thesis)?;
            cases = cases
                .iter()
                .map(|case| case.with_run(store, role))
                .collect::<Result<Vec<_>, _>>()?
                .concat();
        }
        for mut case in cases {
            let honest = match (thesis, claim) {
                (Thesis::Lemma(lemma), _) => case.suppose(store, lemma)?,
                (_, claim) => case.claim(store, claim.ok_or(Misstep::Thesis)?)?,
            };
            if honest.into_iter().all(|agent| case.make_honest(store, agent)) {
                split.add(store, Way::Start, case, 0)?;
            } else {
                split.closed.push((Way::Start, Closing::Clash));
            }
        }
        Ok(split)
    }
}

impl Case {
    /// Takes each run as far as the claim, and gives the agents that must be honest for it to count.
    fn claim(&mut self, store: &mut Store, own: &NumberedClaim) -> Result<Vec<Term>> {
        let (mut parties, first) = (Vec::new(), self.runs[0].instance.clone());
        let received =
            own.role.stages[..=own.place.stage].iter().flat_map(|stage| &stage.reception);
        let told = received
            .flat_map(|reception| &reception.variables)
            .filter(|&&variable| own.role.sort_of(variable) == Some(AGENT));
        for run in 0..self.runs.len() {
            let (point, instance) =
                (self.extend(store, run, own.place.stage)?, self.runs[run].instance.clone());
            parties.extend(
                own.role.parameters.iter().chain(told.clone()).map(|&party| instance.image(party)),
            );
            match own.claim.property {
                Property::Secret { term, ref despite } => {
                    self.need(store, instance.image(term), Self::END);
                    self.leaks.extend(despite.iter().map(|&term| instance.image(term)));
                }
                // The execution is cut at the claim, and whatever a step adds is needed for it.
                Property::Commit { term, .. } if run > 0 => {
                    self.equations.push([instance.image(term), first.image(term)]);
                    self.order.push([point, self.runs[0].points[own.place.stage]]);
                }
                Property::Commit { .. } => {}
            }
        }
        Ok(parties)
    }

    /// Supposes that the intruder has a lemma's term, and gives the agents that are honest.
    fn suppose(&mut self, store: &Store, lemma: &Lemma) -> Result<Vec<Term>, Misstep> {
        for variable in store.variables(&[lemma.term]) {
            if !is_fresh_name(store.signature.name(store.head(variable))) {
                let is_agent = lemma.honest.contains(&variable);
                self.sorts.push((
                    variable,
                    if is_agent { Sort::Agents(self.setting.agents(true)) } else { Sort::Any },
                ));
            }
        }
        if let Some(part) =
            [lemma.term].iter().chain(&lemma.honest).find_map(|&term| self.stranger(store, term))
        {
            return Err(Misstep::Stranger(part));
        }
        self.need(store, lemma.term, Self::END);
        Ok(lemma.honest.clone())
    }

    /// A part of a lemma's term that means nothing here: a variable or a value of no run, an application that
    /// a rule might rewrite, or a sum of plain AC.
    fn stranger(&self, store: &Store, term: Term) -> Option<Term> {
        store.subterms([term], |_| true).into_iter().find(|&part| match store.args(part) {
            _ if store.is_sum(part) => {
                store.signature.algebra(store.head(part)).kind == AlgebraKind::Ac
            }
            [] if store.is_variable(part) || run_value_in(store, [part]).is_some() => {
                self.sorts.iter().all(|own| own.0 != part)
            }
            _ => store.is_open(part) && !store.signature.rewrites_for(store.head(part)).is_empty(),
        })
    }

    fn make_honest(&mut self, store: &Store, agent: Term) -> bool {
        let agent = self.values.resolve(agent);
        let sort = self
            .sort(store, agent)
            .and_then(|sort| meet(sort, Sort::Agents(self.setting.agents(false))));
        sort.inspect(|&sort| self.narrow(store, agent, sort)).is_some()
    }

    /// Whether one of the terms that were `had` is the lemma's, with runs for its runs that start as `chosen` do.
    fn has_instance(
        &self,
        store: &mut Store,
        lemma: &Lemma,
        had: &[Term],
        chosen: &mut Vec<usize>,
    ) -> Result<bool> {
        store.budget.poll()?;
        if let Some(&role) = lemma.runs.get(chosen.len()) {
            for (position, run) in self.runs.iter().enumerate() {
                if run.instance.role == self.setting.model().roles()[role]
                    && !chosen.contains(&position)
                {
                    chosen.push(position);
                    if self.has_instance(store, lemma, had, chosen)? {
                        return Ok(true);
                    }
                    chosen.pop();
                }
            }
            return Ok(false);
        }
        let mut values = Bindings::new();
        for (position, (&role, &run)) in lemma.runs.iter().zip(&*chosen).enumerate() {
            let instance = self.setting.instance(store, role, position)?;
            for (&(own, _), &(value, _)) in
                instance.sorts.iter().zip(&self.runs[run].instance.sorts)
            {
                values.push((own, self.current(store, value)?));
            }
        }
        let put = |store: &mut Store, term, values: &Bindings| {
            let leaf =
                |_: &mut Store, part| values.iter().find(|own| own.0 == part).map(|own| own.1);
            store.rebuild(term, &mut Images::default(), &leaf, Store::with_args)
        };
        let names = values.iter().copied().filter(|own| !store.is_variable(own.0)).collect();
        let pattern = put(store, lemma.term, &names)?;
        for &term in had {
            let mut values = values.clone();
            let is_honest = |store: &Store, values: &Bindings, agent| {
                let value = values
                    .iter()
                    .find(|own| own.0 == agent)
                    .and_then(|own| self.sort(store, own.1));
                matches!(value, Some(Sort::Agents(bits)) if bits & !self.setting.agents(false) == 0)
            };
            // Matching only proposes the values.
            if store.matches(pattern, term, &mut values)
                && put(store, lemma.term, &values)? == term
                && lemma.honest.iter().all(|&agent| is_honest(store, &values, agent))
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

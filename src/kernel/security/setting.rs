//! What a proof is about, and all that the kernel works out from it once: the openings, and each run's terms.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Call, Misstep, Sort};
use crate::kernel::limits::{self, Result, Stop};
use crate::kernel::model::{self, Model, NumberedClaim, Scope};
use crate::kernel::role::{AGENT, Action, Role};
use crate::kernel::term::{AlgebraKind, Declarations, Images, Store, Symbol, Term};
use crate::kernel::trace::{fresh_name, run_value_in};

/// What the calculus has no rule for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outside {
    /// The rule at this position is no subterm rule, or names a value of some run.
    Rule(u32),
    PlainAc,
    Stop(Stop),
}

/// A left rule, or a way to use a subterm rule. Walk from its left side to one place of its result. If the
/// intruder built all on the way, it had the result. Otherwise the first term that it did not build is a
/// `principal`, and it had the arguments beside the way there. A right side with no variable has no principal.
#[derive(Debug)]
pub struct Opening {
    pub principal: Option<Term>,
    pub keys: Vec<Term>,
    pub result: Term,
}

#[derive(Debug)]
pub struct Setting {
    model: Model,
    scope: Scope,
    declarations: Declarations,
    claims: Vec<NumberedClaim>,
    /// `sign_L` is the first.
    pub(super) openings: Vec<Opening>,
    /// The arguments that some opening goes through.
    places: FxHashSet<(Symbol, usize)>,
    sorts: IndexSet<String>,
    instances: RefCell<FxHashMap<[usize; 2], Rc<Instance>>>,
    /// What can be taken out of Γ, or out of the result of a rule.
    pub(super) initial_parts: Vec<Term>,
    work: Cell<u64>,
}

/// A role, in the terms of the run at one position. Each application that a rule might rewrite is replaced by
/// a variable, so whatever values the variables have, the terms are normal but for their sums and powers.
#[derive(Debug)]
pub struct Instance {
    pub role: Rc<Role>,
    /// The role's variables, and their images, in the order in which they are written.
    pub values: Vec<(Term, Term)>,
    pub sorts: Vec<(Term, Sort)>,
    pub stages: Vec<Stage>,
    /// What can be taken out of all that it sends, less the variables that it only passes on.
    pub(super) parts: Vec<Term>,
    images: Images,
}

#[derive(Debug, Default)]
pub struct Stage {
    pub message: Option<Term>,
    pub matches: Vec<[Term; 2]>,
    pub calls: Vec<Call>,
    pub sent: Vec<Term>,
    /// Each with the position of its action.
    pub records: Vec<(usize, Term)>,
}

impl Instance {
    /// One of the role's terms, as this run has it.
    pub fn image(&self, term: Term) -> Term {
        *self.images.get(&term).unwrap_or(&term)
    }
}

impl Setting {
    pub fn new(store: &mut Store, model: Model, scope: Scope) -> Result<Self, Outside> {
        let terms = model.roles().iter().flat_map(|role| role.terms());
        let is_plain_sum = |&part: &Term| {
            store.is_sum(part) && store.signature.algebra(store.head(part)).kind == AlgebraKind::Ac
        };
        if store
            .subterms(terms.chain(model.knowledge().to_vec()), |_| true)
            .iter()
            .any(is_plain_sum)
        {
            return Err(Outside::PlainAc);
        }
        if model.agents().all().count() > limits::AGENTS {
            return Err(Outside::Stop(Stop::Agents));
        }
        let sorts = model.roles().iter().flat_map(|role| role.fresh.iter().chain(&role.sorts));
        let mut setting = Self {
            sorts: sorts.map(|sorted| sorted.1.clone()).collect(),
            claims: model::claims(model.roles()),
            declarations: store.signature.in_force().clone(),
            model,
            scope,
            openings: Vec::new(),
            places: [(Symbol::PAIR, 0), (Symbol::PAIR, 1)].into_iter().collect(),
            instances: RefCell::default(),
            initial_parts: Vec::new(),
            work: Cell::new(0),
        };
        let [message, key] = ["m", "k"].map(|name| store.variable(name));
        for head in [Symbol::SIGN, Symbol::ENC, Symbol::BLIND] {
            let keys = match head {
                Symbol::SIGN if store.signature.signatures_reveal() => Vec::new(),
                Symbol::SIGN => vec![store.construct(Symbol::PUB, &[key])],
                _ => vec![key],
            };
            let principal = Some(store.construct(head, &[message, key]));
            setting.openings.push(Opening { principal, keys, result: message });
            setting.places.insert((head, 0));
        }
        let mut initial = setting.model.knowledge().to_vec();
        for (rule, position) in store.signature.rewrites().collect::<Vec<_>>().into_iter().zip(0..)
        {
            let is_outside = !rule.is_subterm && store.is_open(rule.right);
            if is_outside || run_value_in(store, [rule.left, rule.right]).is_some() {
                return Err(Outside::Rule(position));
            } else if rule.is_subterm {
                setting.add_openings(store, rule.left, rule.right);
            } else if store.signature.can_build(rule.head) {
                let result = store.rewrite(rule.right).map_err(Outside::Stop)?;
                let keys = store.args(rule.left).into();
                setting.openings.push(Opening { principal: None, keys, result });
                initial.push(result);
            }
        }
        setting.initial_parts = setting.parts(store, initial, true);
        Ok(setting)
    }

    fn add_openings(&mut self, store: &Store, left: Term, result: Term) {
        let (mut keys, mut at, mut may_be_built) = (Vec::new(), left, true);
        while at != result {
            let (head, args) = (store.head(at), store.args(at));
            if at != left && head != Symbol::PAIR && may_be_built {
                self.openings.push(Opening { principal: Some(at), keys: keys.clone(), result });
            }
            may_be_built &= store.signature.can_build(head);
            let nearest = args.iter().position(|&arg| arg == result);
            let next = nearest.or_else(|| args.iter().position(|&arg| store.contains(arg, result)));
            let Some(next) = next else { return };
            self.places.extend((at != left).then_some((head, next)));
            keys.extend(args[..next].iter().chain(&args[next + 1..]));
            at = args[next];
        }
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn scope(&self) -> &Scope {
        &self.scope
    }

    pub fn claim(&self, number: usize) -> Option<&NumberedClaim> {
        self.claims.get(number.checked_sub(1)?)
    }

    pub fn is_under(&self, store: &Store) -> bool {
        self.declarations == *store.signature.in_force()
    }

    pub(super) fn require_declarations(&self, store: &Store) -> Result<(), Misstep> {
        self.is_under(store).then_some(()).ok_or(Misstep::Declarations)
    }

    /// A measure of the work done here, which is the same on every machine.
    pub fn work(&self) -> u64 {
        self.work.get()
    }

    pub(super) fn spend(&self, work: usize) {
        self.work.set(self.work.get() + work as u64);
    }

    /// Drops the terms that were made for runs, as is needed before the store drops any.
    pub fn forget_work(&self) {
        self.instances.take();
    }

    /// Whether some rule of the user's opens a signature.
    pub(super) fn opens_signatures(&self, store: &Store) -> bool {
        let mut principals = self.openings[1..].iter().filter_map(|opening| opening.principal);
        principals.any(|principal| store.head(principal) == Symbol::SIGN)
    }

    /// The arguments of `term` that something might be taken out of.
    pub(super) fn inner(&self, store: &Store, term: Term) -> impl Iterator<Item = Term> {
        let (head, is_sum) = (store.head(term), store.is_sum(term));
        let is_inner = move |at| {
            is_sum || (head, at) == (Symbol::POWER, 0) || self.places.contains(&(head, at))
        };
        store.args(term).iter().enumerate().filter(move |arg| is_inner(arg.0)).map(|arg| *arg.1)
    }

    /// All that might be taken out of `terms`. What is inside a sum or a power may cancel, so it is optional.
    pub(super) fn parts(&self, store: &Store, terms: Vec<Term>, with_algebra: bool) -> Vec<Term> {
        let (mut parts, mut next) = (terms.into_iter().collect::<IndexSet<_>>(), 0);
        while let Some(&part) = parts.get_index(next) {
            next += 1;
            if with_algebra || !is_algebraic(store, part) {
                parts.extend(self.inner(store, part));
            }
        }
        parts.into_iter().filter(|&part| !is_algebraic(store, part)).collect()
    }

    /// The role at the position `role`, as the run at the position `run`.
    pub fn instance(&self, store: &mut Store, role: usize, run: usize) -> Result<Rc<Instance>> {
        if let Some(instance) = self.instances.borrow().get(&[role, run]) {
            return Ok(instance.clone());
        }
        let own = self.model.roles()[role].clone();
        let (values, sorts, stages, parts) = Default::default();
        let mut instance =
            Instance { role: own.clone(), values, sorts, stages, parts, images: Images::default() };
        let mut stage = Stage::default();
        for local in own.locals() {
            self.translate(store, &mut instance, &mut stage, run, local)?;
        }
        for written in &own.stages {
            let mut image =
                |stage: &mut Stage, term| self.translate(store, &mut instance, stage, run, term);
            if let Some(reception) = &written.reception {
                stage.message = Some(image(&mut stage, reception.message)?);
                for &[left, right] in &reception.matches {
                    let sides = [image(&mut stage, left)?, image(&mut stage, right)?];
                    stage.matches.push(sides);
                }
            }
            for (position, action) in written.actions.iter().enumerate() {
                let terms = action.terms().into_iter().map(|term| image(&mut stage, term));
                let terms = terms.collect::<Result<Vec<_>, _>>()?;
                match action {
                    Action::Send(_) => stage.sent.push(terms[0]),
                    Action::Running(_) => stage.records.push((position, terms[0])),
                    Action::Claim(_) => {}
                }
            }
            instance.stages.push(std::mem::take(&mut stage));
        }
        let mut passed_on = FxHashSet::default();
        for stage in &instance.stages {
            let received = self.parts(store, stage.message.into_iter().collect(), false);
            passed_on.extend(received.into_iter().filter(|&part| store.is_variable(part)));
            // A variable that was received may be taken apart by a `match`.
            for &[left, right] in &stage.matches {
                for (whole, pattern) in [(left, right), (right, left)] {
                    let parts = self.parts(store, vec![pattern], false).into_iter();
                    let is_received = passed_on.contains(&whole);
                    passed_on.extend(parts.filter(|&part| is_received && store.is_variable(part)));
                }
            }
            let sent = self.parts(store, stage.sent.clone(), true).into_iter();
            instance.parts.extend(sent.filter(|part| !passed_on.contains(part)));
        }
        Ok(self.instances.borrow_mut().entry([role, run]).or_insert(instance.into()).clone())
    }

    /// The image of a term. It goes in the order of writing, so that no name depends on what the store held before.
    fn translate(
        &self,
        store: &mut Store,
        instance: &mut Instance,
        stage: &mut Stage,
        run: usize,
        root: Term,
    ) -> Result<Term> {
        let (role, mut pending) = (instance.role.clone(), vec![(root, false)]);
        while let Some((term, is_entered)) = pending.pop() {
            store.budget.poll()?;
            if !store.is_open(term) || instance.images.contains_key(&term) {
                continue;
            }
            let (head, word) = (store.head(term), store.signature.name(store.head(term)));
            let (image, sort) = if let Some((_, sort)) = role.fresh.iter().find(|own| own.0 == term)
            {
                (fresh_name(store, term, run), self.sorts.get_index_of(sort).map(Sort::Fresh))
            } else if store.is_variable(term) {
                let name = format!("{}.{}", word, run + 1);
                (store.variable(&name), Some(self.sort(&role, term)))
            } else if !is_entered {
                pending.push((term, true));
                pending.extend(store.args(term).iter().rev().map(|&arg| (arg, false)));
                continue;
            } else {
                let args: Vec<_> =
                    store.args(term).iter().map(|&arg| instance.image(arg)).collect();
                if store.signature.rewrites_for(head).is_empty() {
                    (store.normal_with_args(term, &args)?, None)
                } else {
                    let mut stem = format!("{word}_{}", instance.sorts.len());
                    let own = store.variables(&role.terms());
                    while own
                        .iter()
                        .any(|&variable| store.signature.name(store.head(variable)) == stem)
                    {
                        stem.push('\'');
                    }
                    let name = format!("{stem}.{}", run + 1);
                    let (result, term) = (store.variable(&name), store.construct(head, &args));
                    stage.calls.push(Call { result, term, is_normal: false });
                    (result, Some(Sort::Any))
                }
            };
            instance.images.insert(term, image);
            instance.sorts.extend(sort.map(|sort| (image, sort)));
            instance.values.extend(store.is_variable(term).then_some((term, image)));
        }
        Ok(instance.image(root))
    }

    fn sort(&self, role: &Role, variable: Term) -> Sort {
        match role.sort_of(variable).filter(|&sort| !self.scope.is_untyped || sort == AGENT) {
            _ if role.is_party(variable) => Sort::Agents(self.agents(true)),
            sort => sort.and_then(|sort| self.sorts.get_index_of(sort)).map_or(Sort::Any, Sort::Of),
        }
    }

    /// A bit for each honest agent, and perhaps for the others too.
    pub fn agents(&self, with_dishonest: bool) -> u64 {
        let agents = self.model.agents();
        (1 << (agents.honest.len() + usize::from(with_dishonest) * agents.dishonest.len())) - 1
    }
}

pub(super) fn is_algebraic(store: &Store, term: Term) -> bool {
    store.is_sum(term) || store.head(term) == Symbol::POWER
}
